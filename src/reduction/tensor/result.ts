// The result of every tensor reduction, which is also its saved form.
import { integer, listOf, rule } from "../../data/options.js";
import { readStored } from "../../data/stored.js";
import {
  anyLength,
  arrayRule,
  hasShape,
  reportRule,
  requireConsistent,
  text,
  withMethods,
} from "../../data/stored-rules.js";
import { showShape, sizeOf, type TensorSample, type Tensors, tensorSample } from "../../data/tensor.js";
import type { RunReport } from "../../engine/options.js";
import type { Run } from "../../engine/run.js";
import { CovaryError } from "../../errors.js";
import { crossProduct, fromRows, multiply, symmetricPower, toRows } from "../../math/algebra.js";
import { type Dense, transpose } from "../../math/dense.js";
import { asTensorData, multiplyModes, type Shaped, shiftRows, type TensorData } from "./modes.js";

const HEADER = { format: "covary/tensor-reduction", version: 1 } as const;

interface Fields<Parameters, Details> {
  method: string;
  n: number;
  /** Of one observation. */
  shape: number[];
  /** The shape of a reduced observation. */
  dimensions: number[];
  /** For each mode, one array a direction, of unit length and with its largest entry positive. */
  directions: number[][][];
  /** For each mode, those of its matrix, falling. */
  eigenvalues: number[][];
  /** The mean observation, flattened, which `transform` takes away. */
  mean: number[];
  /** Every value that shaped the fit, including those chosen from the data. */
  parameters: Parameters;
  /** What only this method finds. */
  details: Details;
  /** Of the sequential tests, if they chose the dimensions. */
  seed?: number;
  warnings: string[];
  run: RunReport;
}

/** `JSON.stringify` saves it, and `restore` opens it again. */
export interface TensorReduction<Parameters = object, Details = object> extends Fields<Parameters, Details> {
  format: "covary/tensor-reduction";
  version: number;
  /** Each observation less the mean, multiplied along every mode by that mode's directions. */
  transform(tensors: TensorSample): TensorData;
  /** The way back: the mean plus the tensors within the directions' spans that reduce to these. */
  reconstruct(reduced: TensorSample): TensorData;
}

type Basis = Pick<TensorReduction, "shape" | "directions" | "mean">;

const loadingsOf = ({ shape, directions }: Basis): Dense[] =>
  directions.map((rows, mode) => ({ ...fromRows(rows), columns: shape[mode] }));

export function requireShape({ name, shape }: Tensors, expected: readonly number[]): void {
  if (showShape(shape) === showShape(expected)) return;
  const message = `${name} has observations of shape ${showShape(shape)}, but this reduction needs ${showShape(expected)}.`;
  throw new CovaryError(
    "size-mismatch",
    `${message} The first index counts observations, even if there is one.`,
  );
}

export const reduceCentred = (basis: Basis, centred: Shaped): Shaped =>
  multiplyModes(centred, loadingsOf(basis));

export function expand(basis: Basis, reduced: Shaped): Shaped {
  // Sparse directions are not orthogonal, so the way back is the pseudo-inverse Bᵀ(BBᵀ)⁺.
  const inverses = loadingsOf(basis)
    .map(transpose)
    .map((b) => (b.columns > 0 ? multiply(b, symmetricPower(crossProduct(b), -1, 1e-12)) : b));
  return shiftRows(multiplyModes(reduced, inverses), basis.mean, 1);
}

function revive<Parameters, Details>(
  fields: Fields<Parameters, Details>,
): TensorReduction<Parameters, Details> {
  function read(input: TensorSample, name: string, shape: number[]): Tensors {
    const [tensors] = tensorSample(input, name, { minRows: 1 });
    requireShape(tensors, shape);
    return tensors;
  }
  const record = { ...HEADER, ...fields };
  return withMethods(record, {
    transform: (tensors: TensorSample) =>
      asTensorData(reduceCentred(record, shiftRows(read(tensors, "tensors", record.shape), record.mean, -1))),
    reconstruct: (reduced: TensorSample) =>
      asTensorData(expand(record, read(reduced, "reduced", record.dimensions))),
  });
}

export interface TensorFindings<Parameters, Details>
  extends Pick<Fields<Parameters, Details>, "method" | "parameters" | "details" | "seed" | "warnings"> {
  /** For each mode, one direction a row. */
  loadings: Dense[];
  eigenvalues: Float64Array[];
  mean: Float64Array;
}

/** Ends a run and assembles its result. */
export function finishTensorReduction<Parameters, Details>(
  y: Tensors,
  findings: TensorFindings<Parameters, Details>,
  run: Run,
) {
  const { method, loadings, eigenvalues, mean, parameters, details, seed, warnings } = findings;
  return revive({
    method,
    n: y.rows,
    shape: y.shape,
    dimensions: loadings.map(({ rows }) => rows),
    directions: loadings.map(toRows),
    eigenvalues: eigenvalues.map((values) => Array.from(values)),
    mean: Array.from(mean),
    parameters,
    details,
    ...(seed !== undefined && { seed }),
    warnings,
    run: run.finish(),
  });
}

/** Opens a tensor reduction that was saved with `JSON.stringify`, from the text or the parsed object. */
export function restoreTensorReduction<Parameters = object, Details = object>(
  saved: string | object,
): TensorReduction<Parameters, Details> {
  const fields = readStored<Fields<object, object>>(
    saved,
    HEADER,
    {
      method: text,
      n: integer(1),
      shape: listOf(integer(1)),
      dimensions: listOf(integer(0)),
      directions: arrayRule(3),
      eigenvalues: arrayRule(2),
      mean: arrayRule(1),
      parameters: reportRule,
      details: reportRule,
      seed: rule("a whole number", Number.isSafeInteger),
      warnings: anyLength(text),
      run: reportRule,
    },
    ["seed"],
  );
  const { shape, dimensions, directions, mean } = fields;
  const fitting = shape.every((length, mode) => hasShape(directions[mode], dimensions[mode], length));
  requireConsistent(
    HEADER.format,
    fitting && hasShape([dimensions, directions], 2, shape.length) && mean.length === sizeOf(shape),
  );
  return revive(fields as Fields<Parameters, Details>);
}
