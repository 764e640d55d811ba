// The wild bootstrap test of KCMD on checked samples, with one kernel or a choice among several.
import { fraction, oneOf, oneOrMany, type Rules } from "../data/options.js";
import type { Variable } from "../data/sample.js";
import { isConstant } from "../data/variable.js";
import { Run } from "../engine/run.js";
import { CovaryError } from "../errors.js";
import { type Kernel, type KernelReport, kernelRule } from "../kernels/kernel.js";
import { type Multiplier, multiplierRule } from "../resampling/multipliers.js";
import { type Resampler, resample } from "../resampling/resample.js";
import {
  planTest,
  type TestOptions,
  type TestResult,
  testResult,
  testRules,
  type Verdict,
  withoutDraws,
} from "../resampling/test.js";
import { wildResampler, wildWeights } from "../resampling/wild.js";
import { type ChoiceRule, chooseKernel } from "./kernel-choice.js";
import { fitPredictor, fitResponse, meanStatistic, nothingToFind, unreachable } from "./mean-dependence.js";

export interface MeanTestOptions extends TestOptions {
  /** The kernel on x, or several to choose among. Default: Gaussian, or Laplace for curves. */
  kernel?: Kernel | readonly Kernel[];
  /** The law of the bootstrap's weights. Default `"mammen"`. */
  multipliers?: Multiplier;
  /** How several kernels give one p-value. Default `"min-p"`. */
  combine?: ChoiceRule;
  /** The level at which kernels are compared. Default 0.05. */
  level?: number;
}

export interface KcmdParameters {
  /** The kernel behind the statistic. */
  kernel: KernelReport;
  multipliers: Multiplier;
  /** These three are present when several kernels were given. */
  candidates?: { kernel: KernelReport; statistic: number; pValue: number }[];
  combine?: ChoiceRule;
  level?: number;
}

export const meanTestRules: Rules<MeanTestOptions> = {
  ...testRules,
  kernel: /* @__PURE__ */ oneOrMany(kernelRule),
  multipliers: multiplierRule,
  combine: /* @__PURE__ */ oneOf("min-p", "paper"),
  level: fraction,
};

export async function testMean(
  { method, warnings }: { method: string; warnings: string[] },
  x: Variable,
  y: Variable,
  options: MeanTestOptions,
): Promise<TestResult<KcmdParameters>> {
  const { multipliers = "mammen", combine = "min-p", level = 0.05 } = options;
  const kernels = [options.kernel].flat();
  const n = x.rows;
  const plan = planTest(options, n, ["bootstrap"]);
  if (kernels.length > 1 && options.earlyStop)
    throw new CovaryError(
      "invalid-option",
      "A choice among kernels needs every resample. Leave out earlyStop.",
    );
  warnings.push(...unreachable(level, plan.resamples));
  const run = new Run(options);
  const response = await fitResponse(y, run);
  const weights = wildWeights(multipliers, plan.seed, n, run);

  const candidates: { kernel: KernelReport; statistic: number; pValue: number }[] = [];
  const usable: { candidate: (typeof candidates)[0]; resampler: Required<Resampler> }[] = [];
  for (const choice of kernels) {
    const { matrix, kernel } = await fitPredictor(x, choice, run);
    const statistic = [x, y].some(isConstant) ? undefined : await meanStatistic(matrix, response, run);
    const candidate = { kernel, statistic: statistic?.observed ?? 0, pValue: 1 };
    candidates.push(candidate);
    if (statistic) usable.push({ candidate, resampler: wildResampler(statistic, weights) });
  }
  if (usable.length < kernels.length) warnings.push(nothingToFind([x, y]));

  const conclude = ({ kernel, statistic }: (typeof candidates)[0], verdict: Verdict) => {
    const parameters = { kernel, multipliers, ...(kernels.length > 1 && { candidates, combine, level }) };
    return testResult({ method, statistic, n, parameters, warnings }, verdict, plan, run);
  };
  if (usable.length === 0) return conclude(candidates[0], withoutDraws(1));
  if (kernels.length === 1) return conclude(candidates[0], await resample(usable[0].resampler, plan, run));
  const resamplers = usable.map(({ resampler }) => resampler);
  const choice = await chooseKernel(resamplers, { combine, level, resamples: plan.resamples }, run);
  for (const [k, { candidate }] of usable.entries()) candidate.pValue = choice.pValues[k];
  return conclude(usable[choice.chosen].candidate, choice);
}
