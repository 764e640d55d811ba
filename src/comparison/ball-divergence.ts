// Ball divergence (Zhu, Pan, Zheng and Wang 2021).
import { readGroups, type Samples } from "../data/groups.js";
import { oneOf, type Rules, readOptions } from "../data/options.js";
import { isConstant } from "../data/variable.js";
import { fitRanked } from "../engine/balls/distances.js";
import { groupSums, permutedGroupSums } from "../engine/balls/operations.js";
import { type CommonOptions, commonRules } from "../engine/options.js";
import { Run } from "../engine/run.js";
import { metricName } from "../independence/metric-name.js";
import { type Metric, metricRule } from "../kernels/kernel.js";
import { rowOf } from "../math/dense.js";
import { sum } from "../math/vector.js";
import { permutationOf } from "../resampling/resample.js";
import { planTest, type TestOptions, type TestResult, testResult, testRules } from "../resampling/test.js";
import { emptyVerdict, ordersFor, resampleVariants, type VariantResult } from "../resampling/variants.js";

export type BallAggregation = "sum" | "max-sum" | "max";

interface DivergenceChoices {
  /**
   * How the divergences of the pairs of K samples combine: all of them (`"sum"`, the default), those of the sample
   * with the most (`"max-sum"`), or the K − 1 largest (`"max"`).
   */
  aggregation?: BallAggregation;
  /** Default `"euclidean"`. */
  metric?: Metric;
}

export interface BallDivergenceOptions extends DivergenceChoices, CommonOptions {}
export interface BallDivergenceTestOptions extends DivergenceChoices, TestOptions {}

export interface BallDivergenceTestResult
  extends TestResult<{ aggregation: BallAggregation; metric: string; sizes: number[] }> {
  /** The test under each aggregation, on the same permutations. */
  variants: Record<BallAggregation, VariantResult>;
}

const NAMES = ["sum", "max-sum", "max"] as const;

const rules: Rules<DivergenceChoices> = { aggregation: /* @__PURE__ */ oneOf(...NAMES), metric: metricRule };

/** The three aggregations, from the engine's table of sums. */
function aggregate(table: Float64Array, sizes: readonly number[]): number[] {
  const count = sizes.length;
  const oneWay = (s: number, t: number) => table[s * count + t] / (sizes[s] ** 4 * sizes[t] ** 2);
  const divergences = sizes.map((_, s) => sizes.map((_, t) => (s === t ? 0 : oneWay(s, t) + oneWay(t, s))));
  const pairs = Float64Array.from(divergences.flatMap((row, s) => row.slice(0, s))).sort();
  return [sum(pairs), Math.max(...divergences.map(sum)), sum(pairs.subarray(1 - count))];
}

/** The ball divergence of two or more samples, as `bd` in R's Ball. */
export async function ballDivergence(samples: Samples, options: BallDivergenceOptions = {}): Promise<number> {
  const checked = readOptions<BallDivergenceOptions>(options, { ...commonRules, ...rules });
  const { aggregation = "sum", metric = "euclidean", missing } = checked;
  const { pooled, sizes, codes } = readGroups(samples, { missing, minRows: 2 });
  const run = new Run(checked);
  const [distances] = await fitRanked([pooled], [metric], run);
  const values = aggregate(await groupSums(distances, sizes, codes, run), sizes);
  run.finish();
  return values[NAMES.indexOf(aggregation)];
}

/** Tests whether two or more samples share one distribution by ball divergence, with permutations. */
export async function ballDivergenceTest(
  samples: Samples,
  options: BallDivergenceTestOptions = {},
): Promise<BallDivergenceTestResult> {
  const checked = readOptions<BallDivergenceTestOptions>(options, { ...testRules, ...rules });
  const { aggregation = "sum", metric = "euclidean", missing } = checked;
  const warnings: string[] = [];
  const { pooled, sizes, codes } = readGroups(samples, { missing, minRows: 2, warnings });
  const n = pooled.rows;
  const plan = planTest(checked, n, ["permutation"]);
  const run = new Run(checked);
  const [distances] = await fitRanked([pooled], [metric], run);
  const relabelling = (b: number) => permutationOf(plan.seed, b, n).map((row) => codes[row]);
  async function draw(indices: number[], part: Run) {
    const tables = await permutedGroupSums(distances, sizes, ordersFor(indices, relabelling), part);
    return { rows: indices.map((_, k) => aggregate(rowOf(tables, k), sizes)), error: tables.error };
  }

  let verdict = emptyVerdict(NAMES);
  if (isConstant(pooled)) warnings.push("All the rows are equal, so the samples cannot differ.");
  else {
    const share = Math.min(0.5, 10 / plan.resamples);
    const observed = aggregate(await groupSums(distances, sizes, codes, run.part(0, share)), sizes);
    verdict = await resampleVariants({ names: NAMES, observed, draw }, aggregation, plan, run.part(share, 1));
  }
  const { statistic, variants } = verdict;
  const parameters = { aggregation, metric: metricName(metric, pooled), sizes };
  const findings = { method: "ball-divergence", statistic, n, parameters, warnings };
  return { ...testResult(findings, verdict, plan, run), variants };
}
