// The multivariate test of Heller, Heller and Gorfine (2013).
import { oneOf, type Rules, readOptions } from "../data/options.js";
import { pairedSamples } from "../data/read.js";
import type { Sample } from "../data/sample.js";
import { fitRanked } from "../engine/balls/distances.js";
import { jointSums } from "../engine/balls/operations.js";
import { type CommonOptions, commonRules } from "../engine/options.js";
import { Run } from "../engine/run.js";
import { type Metric, metricRule } from "../kernels/kernel.js";
import { planTest, type TestOptions, type TestResult, testResult, testRules } from "../resampling/test.js";
import { emptyVerdict, type VariantResult } from "../resampling/variants.js";
import { type BallStatistic, permuteComponents } from "./ball-components.js";
import { constantWarnings } from "./constant-warnings.js";
import { metricName } from "./metric-name.js";

export type HhgScore = "pearson" | "likelihood-ratio";
export type HhgAggregation = "sum" | "max";
type HhgVariant = `${HhgAggregation}-${HhgScore}`;

export interface ScoringChoices {
  /** The score of a 2×2 table: `"pearson"` (the default) is its χ², and `"likelihood-ratio"` is Σ O·ln(O/E). */
  score?: HhgScore;
  /** `"sum"` (the default) adds the scores. `"max"` takes the largest among tables whose expected counts exceed 2. */
  aggregation?: HhgAggregation;
}

interface HhgChoices extends ScoringChoices {
  /** The metric of both samples. Default `"euclidean"`. */
  metric?: Metric;
  metricX?: Metric;
  metricY?: Metric;
}

export interface HhgOptions extends HhgChoices, CommonOptions {}
export interface HhgTestOptions extends HhgChoices, TestOptions {}

export interface HhgTestResult
  extends TestResult<Required<ScoringChoices> & { metricX: string; metricY: string }> {
  /** The test under each aggregation and score, on the same permutations. */
  variants: Record<HhgVariant, VariantResult>;
}

export const scoringRules: Rules<ScoringChoices> = {
  score: /* @__PURE__ */ oneOf("pearson", "likelihood-ratio"),
  aggregation: /* @__PURE__ */ oneOf("sum", "max"),
};

const rules: Rules<HhgChoices> = {
  ...scoringRules,
  metric: metricRule,
  metricX: metricRule,
  metricY: metricRule,
};

export const hhgStatistic: BallStatistic<HhgVariant> = {
  names: ["sum-pearson", "sum-likelihood-ratio", "max-pearson", "max-likelihood-ratio"],
  fromSums: (sums) => Array.from(sums),
};

export const withScoringDefaults = ({ score = "pearson", aggregation = "sum" }: ScoringChoices) => ({
  score,
  aggregation,
});

export function variantOf(choices: ScoringChoices): HhgVariant {
  const { score, aggregation } = withScoringDefaults(choices);
  return `${aggregation}-${score}`;
}

function read(x: Sample, y: Sample, options: HhgOptions, warnings?: string[]) {
  const { metric = "euclidean", metricX = metric, metricY = metric, missing } = options;
  return {
    variables: pairedSamples({ x, y }, { missing, minRows: 4, warnings }),
    metrics: [metricX, metricY],
  };
}

/** The HHG statistic of x and y: over every pair of rows, how the others split by nearness in x and in y. */
export async function hhg(x: Sample, y: Sample, options: HhgOptions = {}): Promise<number> {
  const checked = readOptions<HhgOptions>(options, { ...commonRules, ...rules });
  const { variables, metrics } = read(x, y, checked);
  const run = new Run(checked);
  const { sums } = await jointSums(
    { distances: await fitRanked(variables, metrics, run), score: "tables" },
    run,
  );
  run.finish();
  return sums[hhgStatistic.names.indexOf(variantOf(checked))];
}

/** Tests the independence of x and y by the HHG statistic, with permutations. With labels as y it compares groups. */
export async function hhgTest(x: Sample, y: Sample, options: HhgTestOptions = {}): Promise<HhgTestResult> {
  const checked = readOptions<HhgTestOptions>(options, { ...testRules, ...rules });
  const warnings: string[] = [];
  const { variables, metrics } = read(x, y, checked, warnings);
  const n = variables[0].rows;
  const plan = planTest(checked, n, ["permutation"]);
  const run = new Run(checked);
  const distances = await fitRanked(variables, metrics, run);
  const constants = constantWarnings(variables);
  const verdict =
    constants.length > 0
      ? emptyVerdict(hhgStatistic.names)
      : await permuteComponents({ distances, score: "tables" }, hhgStatistic, variantOf(checked), plan, run);
  const { statistic, variants } = verdict;
  const [metricX, metricY] = variables.map((variable, k) => metricName(metrics[k], variable));
  const parameters = { ...withScoringDefaults(checked), metricX, metricY };
  const findings = { method: "hhg", statistic, n, parameters, warnings: [...warnings, ...constants] };
  return { ...testResult(findings, verdict, plan, run), variants };
}
