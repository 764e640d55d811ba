import { fraction, integer, listOf, oneOf, type Rules, readOptions } from "../../data/options.js";
import type { Sample } from "../../data/sample.js";
import type { TensorSample } from "../../data/tensor.js";
import { Run } from "../../engine/run.js";
import { CovaryError } from "../../errors.js";
import type { Dense } from "../../math/dense.js";
import { rowSpan } from "../../math/matrices.js";
import { checkPerMode, modeSpectra } from "./modes.js";
import { ratioOrder, ridgeRatioOrder, unitsWarning } from "./order.js";
import {
  type Response,
  type ResponseOptions,
  readResponse,
  responseMatrices,
  responseRules,
} from "./response.js";
import { finishTensorReduction, type TensorFindings, type TensorReduction } from "./result.js";
import { type SequentialChoices, sequentialOrder, sequentialRules } from "./sequential.js";

type TensorOrderRule = "ridge-ratio" | "eigen-ratio" | "sequential";

export interface TmddmOptions extends ResponseOptions, SequentialChoices {
  /** How many directions to keep in each mode. Default: what `order` chooses. */
  dimensions?: readonly number[];
  /** `"ridge-ratio"` (the default) depends on the data's units, and needs modes of length 3 or more. */
  order?: TensorOrderRule;
  /** Of the ridge ratio. Default 0.8. */
  threshold?: number;
}

export interface TmddmParameters {
  standardize: boolean;
  /** Absent if the dimensions were given. */
  order?: TensorOrderRule;
  threshold?: number;
}

export interface TmddmDetails {
  /** The sequential tests' p-values, by mode. */
  pValues?: number[][];
}

export function tmddmRules(): Rules<TmddmOptions> {
  const order = oneOf("ridge-ratio", "eigen-ratio", "sequential");
  return {
    ...responseRules,
    ...sequentialRules(),
    dimensions: listOf(integer(0)),
    order,
    threshold: fraction,
  };
}

function checkOrder({ y }: Response, options: TmddmOptions): TensorOrderRule | undefined {
  const { dimensions, order = dimensions ? undefined : "ridge-ratio" } = options;
  const idle = [
    ...(dimensions ? ["order"] : []),
    ...(order === "ridge-ratio" ? [] : ["threshold"]),
    ...(order === "sequential" ? [] : Object.keys(sequentialRules())),
  ].find((name) => name in options);
  if (idle)
    throw new CovaryError(
      "invalid-option",
      `${idle} does not apply ${dimensions ? "when dimensions are given" : `to order "${order}"`}.`,
    );
  if (dimensions) checkPerMode(dimensions, "dimensions", y, 0);
  const short = y.shape.findIndex((length) => length < 3);
  if (order !== "ridge-ratio" || short < 0) return order;
  const message = `Mode ${short} of y has length ${y.shape[short]}, and the ridge ratio needs at least 3.`;
  throw new CovaryError(
    "invalid-option",
    `${message} Give dimensions, or use order "eigen-ratio" or "sequential".`,
  );
}

/** The leading eigenvectors of each mode's matrix, with the matrices themselves. */
export async function denseLoadings(response: Response, options: TmddmOptions, run: Run) {
  const { x, y, mean, warnings } = response;
  const order = checkOrder(response, options);
  const { standardize = false, threshold = 0.8 } = options;
  const tested =
    order === "sequential" ? await sequentialOrder(response, options, run.part(0, 0.7)) : undefined;
  const matrices = await responseMatrices(x, y, run.part(tested ? 0.7 : 0, 1));
  const spectra = await modeSpectra(matrices, run);
  const loadings = spectra.map(({ values, vectors }, mode): Dense => {
    if (order === "ridge-ratio") warnings.push(...unitsWarning(values, y.rows, mode));
    const rank = ((y.rows - 1) * y.columns) / values.length;
    const chosen = () =>
      order === "eigen-ratio"
        ? ratioOrder(values, Math.min(values.length >> 1, rank - 1))
        : ridgeRatioOrder(values, y.rows, threshold);
    return rowSpan(vectors, 0, (options.dimensions ?? tested?.dimensions)?.[mode] ?? chosen());
  });
  if (order && loadings.some(({ rows }) => rows === 0))
    warnings.push("Some mode has no direction. Pass dimensions to keep some anyway.");
  const findings: TensorFindings<TmddmParameters, TmddmDetails> = {
    method: "tmddm",
    loadings,
    eigenvalues: spectra.map(({ values }) => values),
    mean,
    parameters: {
      standardize,
      ...(order && { order }),
      ...(order === "ridge-ratio" && { threshold }),
    },
    ...(tested && { seed: tested.seed }),
    details: tested ? { pValues: tested.pValues } : {},
    warnings,
  };
  return { findings, matrices };
}

/** For each mode of a tensor response, the subspace that carries all of E(y | x) (Lee, Zhang and Li). */
export async function tmddm(
  x: Sample,
  y: TensorSample,
  options: TmddmOptions = {},
): Promise<TensorReduction<TmddmParameters, TmddmDetails>> {
  const checked = readOptions(options, tmddmRules());
  const response = readResponse(x, y, checked);
  const run = new Run(checked);
  return finishTensorReduction(response.y, (await denseLoadings(response, checked, run)).findings, run);
}
