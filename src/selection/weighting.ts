// Continuous weights for the columns, by HSIC with a relaxed l₀ penalty (Song et al. 2012, appendix).

import { integer, positive, type Rules, readOptions } from "../data/options.js";
import type { Sample } from "../data/sample.js";
import { Run } from "../engine/run.js";
import { shortcutWanted } from "../engine/shortcuts/choice.js";
import { sweepCandidates } from "../engine/sweep.js";
import { type Dense, takeColumns } from "../math/dense.js";
import { standardisedColumns } from "../math/matrices.js";
import { combine, dot, largestMagnitude, range, sum } from "../math/vector.js";
import { scaleColumns } from "../math/weighting.js";
import { type FeatureOptions, featureRules } from "./bahsic.js";
import { rankUpToRounding } from "./greedy.js";
import { conclude, readProblem } from "./problem.js";
import { fitResponse, hsicWeightsOf, type ResponseReport, type Weights } from "./response.js";
import type { SelectionResult } from "./result.js";

export interface HsicWeightingOptions extends Omit<FeatureOptions, "kernel" | "kernelX"> {
  /** The number of columns to select. Default: those whose weight is not 0. */
  count?: number;
  /** The Gaussian's bandwidth on the weighted columns. Default: the root of their number. */
  bandwidth?: number;
  /** What the penalty on all the columns comes to, as a share of their unweighted HSIC. Default 0.01. */
  penalty?: number;
  /** The most steps of ascent. Default 200. */
  maxIterations?: number;
}

export interface HsicWeightingParameters {
  kernelY: ResponseReport;
  standardize: boolean;
  bandwidth: number;
  penalty: number;
  /** The steps that were taken. */
  iterations: number;
  converged: boolean;
  /** The biased HSIC of the weighted columns. */
  hsic: number;
}

/** A column of weight w costs 1 − exp(−STEEPNESS·w) of its full penalty. */
const STEEPNESS = 5;
const LEAST_GAIN = 1e-8;

interface Point {
  w: Float64Array;
  hsic: number;
  slopes: Float64Array;
}

/** HSIC of the weighted columns and its gradient, which is 0 for a column of weight 0. */
async function hsicAt(x: Dense, w: Float64Array, gain: number, weights: Weights, run: Run): Promise<Point> {
  const active = range(w.length).filter((j) => w[j] > 0);
  const candidates = takeColumns(x, active);
  const set = scaleColumns(
    candidates,
    Float64Array.from(active, (j) => w[j]),
  );
  const { whole, changes } = await sweepCandidates(
    { profile: "slope", gain, set, candidates, weights: weights.matrix },
    run,
  );
  const slopes = new Float64Array(w.length);
  for (const [k, j] of active.entries()) slopes[j] = 2 * w[j] * changes[k];
  return { w, hsic: whole + sum(weights.diagonal), slopes };
}

/** Projected gradient ascent from weights of 1. The step doubles after a success and halves after a failure. */
async function ascend(
  at: (w: Float64Array) => Promise<Point>,
  width: number,
  penalty: number,
  most: number,
  run: Run,
) {
  let point = await at(new Float64Array(width).fill(1));
  const cost = (penalty * point.hsic) / width;
  const objective = ({ w, hsic }: Point) =>
    hsic + cost * sum(w.map((weight) => Math.expm1(-STEEPNESS * weight)));
  const gradientOf = ({ w, slopes }: Point) =>
    slopes.map((slope, j) => slope - cost * STEEPNESS * Math.exp(-STEEPNESS * w[j]));
  let stride = 1 / (largestMagnitude(gradientOf(point)) || 1);
  for (let steps = 0; steps < most; ) {
    const gradient = gradientOf(point);
    const w = point.w.map((weight, j) => Math.max(0, weight + stride * gradient[j]));
    const promised = dot(gradient, combine(1, w, -1, point.w));
    const enough = LEAST_GAIN * Math.abs(objective(point));
    if (!(promised > enough)) return { point, steps, converged: true };
    const next = await at(w);
    const gain = objective(next) - objective(point);
    await run.pause(steps / most);
    stride *= gain < 1e-4 * promised ? 0.5 : 2;
    if (gain < 1e-4 * promised) continue;
    [point, steps] = [next, steps + 1];
    if (gain < enough) return { point, steps, converged: true };
  }
  return { point, steps: most, converged: false };
}

/** Weights w ≥ 0 that maximise HSIC(w∘x, y) less a penalty on the number that are not 0. The scores are w. */
export async function hsicWeighting(
  x: Sample,
  y: Sample,
  options: HsicWeightingOptions = {},
): Promise<SelectionResult<HsicWeightingParameters>> {
  const { kernel: _kernel, kernelX: _kernelX, ...shared } = featureRules;
  const rules: Rules<HsicWeightingOptions> = {
    ...shared,
    bandwidth: positive,
    penalty: positive,
    maxIterations: integer(1),
  };
  const checked = readOptions(options, rules);
  const problem = readProblem({ x, y }, checked, 4);
  const run = new Run(checked);
  shortcutWanted(undefined, run);
  const width = problem.x.columns;
  const {
    standardize = true,
    bandwidth = Math.sqrt(width),
    penalty = 0.01,
    maxIterations: most = 200,
  } = checked;
  const points = standardize ? standardisedColumns(problem.x) : problem.x;
  const response = await fitResponse(problem.y, checked.kernelY, run);
  const weights = await hsicWeightsOf(response.matrix, "biased", run);
  const at = (w: Float64Array) => hsicAt(points, w, 0.5 / bandwidth ** 2, weights, run.part(0, 0));
  const { point, steps, converged } = await ascend(at, width, penalty, most, run);
  if (!converged)
    problem.warnings.push(`The weights were still moving after ${most} steps. Raise maxIterations.`);
  const count = checked.count ?? point.w.filter((weight) => weight > 0).length;
  const parameters = {
    kernelY: response.kernel,
    standardize,
    bandwidth,
    penalty,
    iterations: steps,
    converged,
    hsic: point.hsic,
  };
  const ranked = { ranking: rankUpToRounding(point.w), scores: point.w };
  return conclude("hsic-weighting", { ...problem, count }, ranked, parameters, run);
}
