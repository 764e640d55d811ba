// The result of every reduction, which is also its saved form.
import { readNumeric } from "../data/numeric.js";
import { finite, integer, listOf, type Rules, rule } from "../data/options.js";
import type { Numeric } from "../data/sample.js";
import { readStored } from "../data/stored.js";
import { anyLength, hasShape, reportRule, requireConsistent, text } from "../data/stored-rules.js";
import { plural } from "../data/wording.js";
import type { RunReport } from "../engine/options.js";
import { wantsGpu } from "../engine/schedule.js";
import { CovaryError } from "../errors.js";
import { toRows } from "../math/algebra.js";
import { type Dense, rowOf } from "../math/dense.js";
import { dot, largestMagnitude, range, scaled } from "../math/vector.js";
import type { OrderReport } from "./order/rule.js";
import type { Problem } from "./problem.js";

const FORMAT = { format: "covary/reduction", version: 1 } as const;

export interface Convergence {
  converged: boolean;
  iterations: number;
}

interface Fields<Parameters, Details> {
  method: string;
  /** The number of rows used. */
  n: number;
  dimension: number;
  /** One array a direction, of unit length, with its largest entry positive. */
  directions: number[][];
  /** Of the candidate matrix, falling in size. */
  eigenvalues: number[];
  /** The column means that `transform` takes away. */
  mean: number[];
  columnNames?: string[];
  /** The candidate matrix, for predictors whitened by the symmetric Σ^(−1/2). */
  candidate?: number[][];
  sliceSizes?: number[];
  /** How the dimension was chosen, if a rule ran. */
  order?: OrderReport;
  /** For methods that iterate. */
  convergence?: Convergence;
  /** Every value that shaped the fit, including those chosen from the data. */
  parameters: Parameters;
  /** What only this method finds. */
  details: Details;
  seed: number;
  warnings: string[];
  run: RunReport;
}

/** `JSON.stringify` saves it, and `restore` opens it again. */
export interface Reduction<Parameters = object, Details = object> extends Fields<Parameters, Details> {
  format: "covary/reduction";
  version: number;
  /** (x − mean)·directions: one row of `dimension` numbers for each row of x. */
  transform(x: Numeric): number[][];
}

/** The projections of each row. A row with a gap gives NaN. */
export function project({ mean, directions }: Pick<Reduction, "mean" | "directions">, x: Dense): number[][] {
  const p = mean.length;
  if (x.columns !== p && x.rows > 0) {
    const message = `x has ${plural(x.columns, "column")}, but the reduction was fitted on ${p}.`;
    throw new CovaryError("size-mismatch", `${message} Give an array of rows, even for one row.`);
  }
  return Array.from(range(x.rows), (i) =>
    directions.map((direction) => {
      let total = 0;
      for (let c = 0; c < p; c++) total += (x.data[i * p + c] - mean[c]) * direction[c];
      return total;
    }),
  );
}

/** `transform` is not enumerable, so the rest can be cloned and compared as plain data. */
function withTransform<Parameters, Details>(
  fields: Fields<Parameters, Details>,
): Reduction<Parameters, Details> {
  const present = Object.entries({ ...FORMAT, ...fields }).filter(([, value]) => value !== undefined);
  const result = Object.fromEntries(present) as unknown as Reduction<Parameters, Details>;
  return Object.defineProperty(result, "transform", {
    value: (x: Numeric) => project(result, readNumeric(x, "x")),
  });
}

/** Unit length, with the largest entry positive. */
function normalised(direction: Float64Array): number[] {
  const largest = largestMagnitude(direction);
  const bounded = scaled(direction, (direction.includes(largest) ? 1 : -1) / largest);
  return Array.from(scaled(bounded, 1 / Math.sqrt(dot(bounded, bounded))));
}

export function unitRows(directions: Dense): number[][] {
  return Array.from(range(directions.rows), (k) => normalised(rowOf(directions, k)));
}

export interface Findings<Parameters, Details> {
  /** On the scale of x, one a row, of any length. */
  directions: Dense;
  eigenvalues: ArrayLike<number>;
  mean: ArrayLike<number>;
  candidate?: Dense;
  sliceSizes?: number[];
  order?: OrderReport;
  /** A failure to converge becomes a warning. */
  convergence?: Convergence;
  /** Both must be JSON-safe: plain arrays and finite numbers. */
  parameters: Parameters;
  details: Details;
}

/** Messages name the function, and results name the method in lower case with hyphens. */
const reportedName = (method: string) =>
  method === "directionalRegression"
    ? "dr"
    : method.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);

/** Ends a reduction's run and assembles its result. */
export function finishReduction<Parameters, Details>(
  { method, x, columnNames, seed, warnings, run }: Problem,
  findings: Findings<Parameters, Details>,
): Reduction<Parameters, Details> {
  const { eigenvalues, mean, candidate, sliceSizes, order, convergence, parameters, details } = findings;
  const directions = unitRows(findings.directions);
  if (!directions.every((direction) => direction.every(Number.isFinite))) {
    throw new CovaryError(
      "singular",
      `${method} found no usable direction. Try a smaller dimension or more rows.`,
    );
  }
  if (convergence?.converged === false) {
    warnings.push(`${method} had not converged after ${plural(convergence.iterations, "iteration")}.`);
  }
  if (directions.length === 0) warnings.push("No direction was found. Pass dimension to keep some anyway.");
  if (wantsGpu(run) && run.ledger.device === "cpu")
    run.note(`${method} has no step that a GPU would help, so it ran on the CPU.`);
  return withTransform({
    method: reportedName(method),
    n: x.rows,
    dimension: directions.length,
    directions,
    eigenvalues: Array.from(eigenvalues),
    mean: Array.from(mean),
    columnNames: columnNames && [...columnNames],
    candidate: candidate && toRows(candidate),
    sliceSizes,
    order,
    convergence,
    parameters,
    details,
    seed,
    warnings: [...new Set(warnings)],
    run: run.finish(),
  });
}

function fieldRules(): Rules<Fields<object, object>> {
  return {
    method: text,
    n: integer(1),
    dimension: integer(0),
    directions: anyLength(listOf(finite)),
    eigenvalues: anyLength(finite),
    mean: listOf(finite),
    columnNames: listOf(text),
    candidate: listOf(listOf(finite)),
    sliceSizes: listOf(integer(1)),
    order: reportRule,
    convergence: reportRule,
    parameters: reportRule,
    details: reportRule,
    seed: rule("a whole number", Number.isSafeInteger),
    warnings: anyLength(text),
    run: reportRule,
  };
}

/** Opens a reduction that was saved with `JSON.stringify`, from the text or the parsed object. */
export function restoreReduction<Parameters = object, Details = object>(
  saved: string | object,
): Reduction<Parameters, Details> {
  const optional = ["columnNames", "candidate", "sliceSizes", "order", "convergence"];
  const fields = readStored(saved, FORMAT, fieldRules(), optional);
  const { dimension, directions, mean, columnNames = mean } = fields;
  requireConsistent(
    FORMAT.format,
    hasShape(directions, dimension, mean.length) && hasShape(columnNames, mean.length),
  );
  return withTransform(fields as Fields<Parameters, Details>);
}
