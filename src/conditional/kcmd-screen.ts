import { fraction, listOf, readOptions } from "../data/options.js";
import { pairedSamples, type Reading } from "../data/read.js";
import type { Numeric, Sample, Variable } from "../data/sample.js";
import { isConstant, requirePoints } from "../data/variable.js";
import { Run } from "../engine/run.js";
import { type Kernel, type KernelReport, kernelRule } from "../kernels/kernel.js";
import { takeColumns } from "../math/dense.js";
import { range } from "../math/vector.js";
import { type Adjustment, adjustmentRule, adjustPValues } from "../resampling/adjust.js";
import { type Multiplier, multiplierRule } from "../resampling/multipliers.js";
import { resample } from "../resampling/resample.js";
import { planTest, type TestOptions, testRules } from "../resampling/test.js";
import { wildResampler, wildWeights } from "../resampling/wild.js";
import { type SelectionResult, selectionResult } from "../selection/result.js";
import { sampleRule } from "./columns.js";
import { fitPredictor, fitResponse, meanStatistic, nothingToFind, unreachable } from "./mean-dependence.js";

export interface KcmdScreenOptions extends Omit<TestOptions, "calibration" | "nullDistribution"> {
  /** The kernel on each predictor. Default: Gaussian, or Laplace for curves. */
  kernel?: Kernel;
  /** Default `"mammen"`. */
  multipliers?: Multiplier;
  /** A predictor is kept if its adjusted p-value is at most this. Default 0.1. */
  level?: number;
  /** The correction for testing many predictors. Default `"none"`. */
  adjust?: Adjustment;
}

/** `scores` are the predictors' KCMD values. `ranking` goes by p-value first. */
export interface KcmdScreenResult
  extends SelectionResult<{
    multipliers: Multiplier;
    resamples: number;
    level: number;
    adjust: Adjustment;
  }> {
  seed: number;
  pValues: number[];
  adjustedPValues: number[];
  /** The kernel that each predictor got. */
  kernels: KernelReport[];
}

function readPredictors(x: unknown, y: Sample, reading: Reading): Variable[] {
  if (typeof x === "object" && x !== null && "blocks" in x) {
    const blocks = listOf(sampleRule)(x.blocks, "x.blocks").map((block, k) => [`x.blocks[${k}]`, block]);
    return pairedSamples({ y, ...Object.fromEntries(blocks) }, reading);
  }
  const [whole, response] = pairedSamples({ x, y }, reading);
  const points = requirePoints(whole);
  const column = (c: number): Variable => ({
    kind: "points",
    name: `column ${c} of x`,
    ...takeColumns(points, [c]),
  });
  return [response, ...Array.from(range(points.columns), column)];
}

/**
 * Tests each predictor on its own by `kcmdTest`, and keeps those that move the mean of y. The predictors are the
 * columns of x, or the samples in `{ blocks: [a, b, …] }`, which may be vectors, labels or curves.
 */
export async function kcmdScreen(
  x: Numeric | { readonly blocks: readonly Sample[] },
  y: Sample,
  options: KcmdScreenOptions = {},
): Promise<KcmdScreenResult> {
  const { calibration: _calibration, nullDistribution: _nullDistribution, ...shared } = testRules;
  const rules = {
    ...shared,
    kernel: kernelRule,
    multipliers: multiplierRule,
    level: fraction,
    adjust: adjustmentRule,
  };
  const checked = readOptions<KcmdScreenOptions>(options, rules);
  const { multipliers = "mammen", level = 0.1, adjust = "none", missing } = checked;
  const warnings: string[] = [];
  const [response, ...predictors] = readPredictors(x, y, { missing, minRows: 4, warnings });
  const [n, count] = [response.rows, predictors.length];
  const plan = planTest(checked, n, ["bootstrap"]);
  const { resamples, seed } = plan;
  warnings.push(...unreachable(adjust === "holm" ? level / count : level, resamples));
  const run = new Run(checked);
  const inner = await fitResponse(response, run);
  const weights = wildWeights(multipliers, seed, n, run);

  const [scores, pValues, kernels]: [number[], number[], KernelReport[]] = [[], [], []];
  const idle: Variable[] = [];
  for (const [j, predictor] of predictors.entries()) {
    const part = run.part(j / count, (j + 1) / count);
    const { matrix, kernel } = await fitPredictor(predictor, checked.kernel, part);
    const statistic = [predictor, response].some(isConstant)
      ? undefined
      : await meanStatistic(matrix, inner, part);
    if (!statistic) idle.push(predictor);
    kernels.push(kernel);
    scores.push(statistic?.observed ?? 0);
    pValues.push(statistic ? (await resample(wildResampler(statistic, weights), plan, part)).pValue : 1);
  }
  warnings.push(...idle.slice(0, 5).map((predictor) => nothingToFind([predictor, response])));

  const adjustedPValues = Array.from(adjustPValues(pValues, adjust));
  const ranking = Array.from(range(count)).sort((a, b) => pValues[a] - pValues[b] || scores[b] - scores[a]);
  const selected = ranking.filter((j) => adjustedPValues[j] <= level);
  const parameters = { multipliers, resamples, level, adjust };
  const findings = { method: "kcmd", selected, ranking, scores, n, parameters, warnings };
  return { ...selectionResult(findings, run), seed, pValues, adjustedPValues, kernels };
}
