// Pairs of a predictor and a tensor response, and their MDD matrices.
import { flag, oneOf, type Rules, readOptions } from "../../data/options.js";
import type { Sample, Variable } from "../../data/sample.js";
import { type TensorSample, type Tensors, tensorSample } from "../../data/tensor.js";
import { isConstant, requirePoints } from "../../data/variable.js";
import { fitDistance } from "../../engine/fit.js";
import { mddMatrices } from "../../engine/mdd.js";
import { modeProducts } from "../../engine/modes.js";
import { type CommonOptions, commonRules } from "../../engine/options.js";
import { kernelProduct } from "../../engine/product.js";
import { Run } from "../../engine/run.js";
import type { Estimator } from "../../engine/sums.js";
import { CovaryError } from "../../errors.js";
import { toRows } from "../../math/algebra.js";
import type { Dense } from "../../math/dense.js";
import { standardisedColumns, trace, weightedSum } from "../../math/matrices.js";
import { scaled, sum } from "../../math/vector.js";
import { ones, scaleRows } from "../../math/weighting.js";
import { centreInPlace, everyMode, requireVariation, type Shaped } from "./modes.js";

export interface ResponseOptions extends CommonOptions {
  /** Gives each column of x variance 1 before distances are taken. Default false. */
  standardize?: boolean;
}

export const responseRules: Rules<ResponseOptions> = { ...commonRules, standardize: flag };

export interface Response {
  x: Variable;
  /** Less its mean. */
  y: Tensors;
  mean: Float64Array;
  warnings: string[];
}

export function readPredictor(x: Variable, standardize = false): Variable {
  if (isConstant(x))
    throw new CovaryError("invalid-data", `${x.name} is constant, so no mean can depend on it.`);
  return standardize ? standardisedColumns(requirePoints(x)) : x;
}

export function readResponse(
  x: Sample,
  y: TensorSample,
  { missing, standardize }: ResponseOptions,
  minRows = 3,
): Response {
  const warnings: string[] = [];
  const [tensors, predictor] = tensorSample(y, "y", { missing, minRows, warnings }, { x });
  requireVariation(tensors);
  return { x: readPredictor(predictor, standardize), y: tensors, mean: centreInPlace(tensors), warnings };
}

/** The biased MDD matrix of each mode of a centred response. */
export async function responseMatrices(x: Variable, centred: Shaped, run: Run): Promise<Dense[]> {
  return mddMatrices(await fitDistance(x, {}, run), { ...everyMode(centred), centred: true }, run);
}

/** U-centring takes o_i + o_j off each distance. The rows of Y sum to 0, so only the diagonal's share is left. */
async function unbiasedMatrices({ x, y }: Response, biased: Dense[], run: Run): Promise<Dense[]> {
  const n = y.rows;
  const { data: sums } = await kernelProduct(await fitDistance(x, {}, run), ones(n), run);
  const offsets = scaled(sums, 1 / (n - 2), -sum(sums) / (2 * (n - 1) * (n - 2)));
  const diagonals = await modeProducts(everyMode(y), scaleRows(y, offsets), run);
  return biased.map((matrix, mode) =>
    weightedSum([
      [n / (n - 3), matrix],
      [-2 / (n * (n - 3)), diagonals[mode]],
    ]),
  );
}

export interface TensorMddOptions extends ResponseOptions {
  /** `"biased"` (the default) is positive semidefinite. `"unbiased"` needs 4 rows and may not be. */
  estimator?: Estimator;
}

/** The martingale difference divergence matrix of y given x along each mode (Lee, Zhang and Li). */
export async function tensorMddMatrices(
  x: Sample,
  y: TensorSample,
  options: TensorMddOptions = {},
): Promise<number[][][]> {
  const checked = readOptions<TensorMddOptions>(options, {
    ...responseRules,
    estimator: oneOf("biased", "unbiased"),
  });
  const unbiased = checked.estimator === "unbiased";
  const response = readResponse(x, y, checked, unbiased ? 4 : 3);
  const run = new Run(checked);
  const biased = await responseMatrices(response.x, response.y, run);
  const matrices = unbiased ? await unbiasedMatrices(response, biased, run.aside()) : biased;
  run.finish();
  return matrices.map(toRows);
}

/** Ranks transforms of the predictor by the MDD of y given each, once its columns have variance 1. */
export async function rankMeanTransforms(
  candidates: readonly Sample[],
  y: TensorSample,
  options: CommonOptions = {},
): Promise<{ ranking: number[]; scores: number[] }> {
  const checked = readOptions(options, commonRules);
  if (!Array.isArray(candidates) || candidates.length === 0)
    throw new CovaryError(
      "invalid-data",
      "candidates must be a non-empty array of samples, one for each transform.",
    );
  const named = Object.fromEntries(candidates.map((candidate, k) => [`candidates[${k}]`, candidate]));
  const [tensors, ...samples] = tensorSample(y, "y", { missing: checked.missing, minRows: 3 }, named);
  requireVariation(tensors);
  const predictors = samples.map((sample) => readPredictor(sample, true));
  centreInPlace(tensors);
  const run = new Run(checked);
  // Every mode's matrix has the same trace, and one of length 1 is that trace.
  const whole = { ...tensors, shape: [1, tensors.columns], modes: [0] };
  const scores: number[] = [];
  for (const [k, x] of predictors.entries()) {
    const part = run.part(k / predictors.length, (k + 1) / predictors.length);
    scores.push(trace((await mddMatrices(await fitDistance(x, {}, run), whole, part))[0]));
  }
  run.finish();
  return { ranking: scores.map((_, k) => k).sort((a, b) => scores[b] - scores[a]), scores };
}
