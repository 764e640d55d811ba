// Ball covariance and correlation (Zhu, Pan, Zheng and Wang 2021).
import { sampleList } from "../data/groups.js";
import { invalidOption, oneOf, oneOrMany, type Rules, readOptions } from "../data/options.js";
import { pairedSamples } from "../data/read.js";
import type { Sample } from "../data/sample.js";
import { type Distances, fitRanked } from "../engine/balls/distances.js";
import { jointSums } from "../engine/balls/operations.js";
import { type CommonOptions, commonRules } from "../engine/options.js";
import { Run } from "../engine/run.js";
import { type Metric, metricRule } from "../kernels/kernel.js";
import { rowOf } from "../math/dense.js";
import { planTest, type TestOptions, type TestResult, testResult, testRules } from "../resampling/test.js";
import { emptyVerdict, type VariantResult } from "../resampling/variants.js";
import { type BallStatistic, permuteComponents } from "./ball-components.js";
import { constantWarnings } from "./constant-warnings.js";
import { metricName } from "./metric-name.js";

export type BallWeight = "constant" | "probability" | "chi-square";

interface BallChoices {
  /** A ball that holds the share P of the rows weighs 1 (`"constant"`, the default), 1/P, or 1/(P·(1 − P)). */
  weight?: BallWeight;
  /** One metric for all the samples, or one for each. Default `"euclidean"`. */
  metric?: Metric | Metric[];
}

export interface BallOptions extends BallChoices, CommonOptions {}
export interface BallTestOptions extends BallChoices, TestOptions {}

export interface BallTestResult extends TestResult<{ weight: BallWeight; metrics: string[] }> {
  /** The test under each weight, on the same permutations. */
  variants: Record<BallWeight, VariantResult>;
}

export const weightRule = /* @__PURE__ */ oneOf<BallWeight>("constant", "probability", "chi-square");

const rules: Rules<BallChoices> = {
  weight: weightRule,
  metric: /* @__PURE__ */ oneOrMany(metricRule),
};

export const ballStatistic: BallStatistic<BallWeight> = {
  names: ["constant", "probability", "chi-square"],
  fromSums: (sums, n) => [sums[0] / n ** 2, sums[1] / n ** 2, sums[3] > 0 ? sums[2] / sums[3] : 0],
};

/** The ball covariance of `copies` copies of a component, from its count of balls of each size. */
function ballVariance(tally: Float64Array, copies: number, weight: BallWeight): number {
  const n = tally.length;
  let [total, kept] = [0, 0];
  for (let size = 1; size < n; size++) {
    const share = size / n;
    const divisor = weight === "constant" ? 1 : weight === "probability" ? share : share * (1 - share);
    total += (tally[size - 1] * (share - share ** copies) ** 2) / divisor ** copies;
    kept += tally[size - 1];
  }
  return total && total / (weight === "chi-square" ? kept : n * n);
}

/** The covariance, and that over the geometric mean of the variances. */
export async function ballAssociation(distances: Distances[], weight: BallWeight, run: Run) {
  const { sums, tallies } = await jointSums({ distances, score: "ball" }, run);
  const covariance = ballStatistic.fromSums(sums, tallies.columns)[ballStatistic.names.indexOf(weight)];
  const copies = distances.length;
  const scale = distances.reduce(
    (product, _, k) => product * ballVariance(rowOf(tallies, k), copies, weight) ** (1 / copies),
    1,
  );
  const ratio = scale > 0 ? covariance / scale : 0;
  // Two components can pass 1 only by rounding.
  return {
    covariance,
    squaredCorrelation: copies === 2 ? Math.min(ratio, 1) : ratio,
  };
}

function readComponents(samples: unknown, options: BallOptions, warnings?: string[]) {
  const { metric = "euclidean", weight = "constant", missing } = options;
  const named = sampleList(samples, "samples").map((sample, k) => [`samples[${k}]`, sample]);
  const metrics = Array.isArray(metric) ? metric : named.map(() => metric);
  if (metrics.length !== named.length)
    throw invalidOption("The length of metric", String(named.length), metrics.length);
  return {
    variables: pairedSamples(Object.fromEntries(named), { missing, minRows: 3, warnings }),
    metrics,
    weight,
  };
}

async function measure(samples: readonly Sample[], options: BallOptions) {
  const checked = readOptions<BallOptions>(options, { ...commonRules, ...rules });
  const { variables, metrics, weight } = readComponents(samples, checked);
  const run = new Run(checked);
  const found = await ballAssociation(await fitRanked(variables, metrics, run), weight, run);
  run.finish();
  return found;
}

/** The ball covariance of two or more samples on the same rows, as `bcov` in R's Ball. */
export async function ballCovariance(samples: readonly Sample[], options: BallOptions = {}): Promise<number> {
  return (await measure(samples, options)).covariance;
}

/** Ball covariance over the geometric mean of the samples' own, as `bcor` in R's Ball. */
export async function ballCorrelationSquared(
  samples: readonly Sample[],
  options: BallOptions = {},
): Promise<number> {
  return (await measure(samples, options)).squaredCorrelation;
}

/** The root of `ballCorrelationSquared`. It is 1 for copies of one sample, and 0 if a sample is constant. */
export async function ballCorrelation(
  samples: readonly Sample[],
  options: BallOptions = {},
): Promise<number> {
  return Math.sqrt(await ballCorrelationSquared(samples, options));
}

/** Tests the mutual independence of two or more samples by ball covariance, with permutations. */
export async function ballCovarianceTest(
  samples: readonly Sample[],
  options: BallTestOptions = {},
): Promise<BallTestResult> {
  const checked = readOptions<BallTestOptions>(options, { ...testRules, ...rules });
  const warnings: string[] = [];
  const { variables, metrics, weight } = readComponents(samples, checked, warnings);
  const n = variables[0].rows;
  const plan = planTest(checked, n, ["permutation"]);
  const run = new Run(checked);
  const distances = await fitRanked(variables, metrics, run);
  const constants = constantWarnings(variables);
  const verdict =
    variables.length - constants.length < 2
      ? emptyVerdict(ballStatistic.names)
      : await permuteComponents({ distances, score: "ball" }, ballStatistic, weight, plan, run);
  const { statistic, variants } = verdict;
  const parameters = { weight, metrics: variables.map((variable, k) => metricName(metrics[k], variable)) };
  const findings = {
    method: "ball-covariance",
    statistic,
    n,
    parameters,
    warnings: [...warnings, ...constants],
  };
  return { ...testResult(findings, verdict, plan, run), variants };
}
