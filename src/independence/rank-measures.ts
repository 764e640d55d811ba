import type { Points } from "../data/sample.js";
import { type Distances, fitRanked } from "../engine/balls/distances.js";
import { jointSums } from "../engine/balls/operations.js";
import { searchOnce } from "../engine/fourier/operations.js";
import type { Run } from "../engine/run.js";
import { arrangePoints } from "../resampling/null-table/arrangement.js";
import { combinerRule, judge } from "../resampling/null-table/judge.js";
import { makeTable, type RankTestOptions } from "../resampling/null-table/scheme.js";
import type { NullTable } from "../resampling/null-table/table.js";
import type { TestPlan } from "../resampling/test.js";
import {
  FEWEST_ROWS,
  findLimits,
  type GapChoices,
  gapRules,
  keptPair,
  limited,
  type MarginPair,
  marginOf,
  observe,
  permuteCount,
} from "./aldg/estimate.js";
import {
  oncePerColumn,
  type PairBatch,
  type PairMeasure,
  type PairScore,
  scoreEachPair,
} from "./all-pairs/measure.js";
import { type PairChoices, pairRules, pairScheme } from "./atoms/schemes.js";
import { type BallWeight, ballAssociation, ballStatistic, weightRule } from "./ball.js";
import { permuteComponents } from "./ball-components.js";
import { hhgStatistic, type ScoringChoices, scoringRules, variantOf, withScoringDefaults } from "./hhg.js";
import { permuteSearch, type SearchChoices, searchFor, searchRules, settleSearch } from "./ufdm/search.js";

const calibrations = ["permutation"] as const;

const seedOf = ({ plan }: PairBatch<unknown>, run: Run) => plan?.seed ?? run.settings.seed ?? 0;
const ranked = (run: Run) => async (column: Points) => (await fitRanked([column], ["euclidean"], run))[0];
const asItIs = (column: Points) => column;

const ball: PairMeasure<{ weight?: BallWeight }> = {
  rules: { weight: weightRule },
  minRows: 3,
  calibrations,
  parameters: ({ weight = "constant" }) => ({ weight }),
  score(batch, run) {
    const { weight = "constant" } = batch.choices;
    async function score(x: Distances, y: Distances, plan: TestPlan | undefined, part: Run) {
      const distances = [x, y];
      const { squaredCorrelation } = await ballAssociation(distances, weight, plan ? part.part(0, 0) : part);
      const verdict =
        plan && (await permuteComponents({ distances, score: "ball" }, ballStatistic, weight, plan, part));
      return { value: Math.sqrt(squaredCorrelation), pValue: verdict?.pValue };
    }
    return scoreEachPair(batch, ranked(run), score, run);
  },
};

const hhg: PairMeasure<ScoringChoices> = {
  rules: scoringRules,
  minRows: 4,
  calibrations,
  parameters: withScoringDefaults,
  score(batch, run) {
    const variant = variantOf(batch.choices);
    async function score(x: Distances, y: Distances, plan: TestPlan | undefined, part: Run) {
      const components = { distances: [x, y], score: "tables" as const };
      if (!plan)
        return { value: (await jointSums(components, part)).sums[hhgStatistic.names.indexOf(variant)] };
      const { statistic, pValue } = await permuteComponents(components, hhgStatistic, variant, plan, part);
      return { value: statistic, pValue };
    }
    return scoreEachPair(batch, ranked(run), score, run);
  },
};

/** The last null table of a call, by its choices. Batches share it while their rows are as many. */
const nullTables = new WeakMap<object, NullTable>();

/** The value is the score of the finest partitions. */
const hhgAtoms: PairMeasure<PairChoices & Pick<RankTestOptions, "combine">> = {
  rules: { ...pairRules, combine: combinerRule },
  minRows: 4,
  calibrations,
  parameters: ({ score = "likelihood-ratio", partitions = "all", combine = "min-p" }) => ({
    score,
    partitions,
    combine: typeof combine === "function" ? "function" : combine,
  }),
  score(batch, run) {
    const { choices, column, pairs } = batch;
    const n = column(pairs[0][0]).rows;
    const scheme = pairScheme(n, choices, run);
    async function score(x: Points, y: Points, plan: TestPlan | undefined, part: Run) {
      const observed = await scheme.observe(arrangePoints(x, y, seedOf(batch, run)).labels, part);
      const value = observed[observed.length - 1];
      const { atoms, maxParts } = scheme.choices;
      if (!plan) return { value, chosen: { atoms, maxParts } };
      const kept = nullTables.get(choices);
      const table = kept?.settings.sizes[0] === n ? kept : await makeTable(scheme, plan, part);
      nullTables.set(choices, table);
      return { value, pValue: judge(table, observed, choices.combine ?? "min-p").pValue };
    }
    return scoreEachPair(batch, asItIs, score, run);
  },
};

/** Scores pairs that are on the same rows together. `n` counts the rows under the cutoff too. */
async function scoreGaps(
  pairs: MarginPair[],
  plans: (TestPlan | undefined)[],
  n: number,
  batch: PairBatch<GapChoices>,
  run: Run,
) {
  const share = batch.plan ? 6 / (6 + batch.plan.resamples) : 1;
  const limits = await findLimits(
    pairs,
    batch.choices.threshold,
    seedOf(batch, run),
    run.part(0, 0.8 * share),
  );
  const counted = pairs.map((pair, k) => limited(pair, limits[k]));
  const scores: PairScore[] = [];
  for (const [k, { above }] of (await observe(counted, false, run.part(0.8 * share, share))).entries()) {
    const plan = plans[k];
    const verdict =
      plan &&
      (await permuteCount(
        counted[k],
        above,
        plan,
        run.part(share, 1).part(k / pairs.length, (k + 1) / pairs.length),
      ));
    scores.push({ value: above / n, pValue: verdict?.pValue });
  }
  return scores;
}

const aldg: PairMeasure<GapChoices> = {
  rules: gapRules,
  minRows: FEWEST_ROWS,
  calibrations,
  parameters: ({ threshold = "uniform", bandwidthFactor = 1, cutoff }) => ({
    threshold,
    bandwidthFactor,
    ...(cutoff !== undefined && { cutoff }),
  }),
  score(batch, run) {
    const { pairs, column, choices, plan } = batch;
    const n = column(pairs[0][0]).rows;
    if (choices.cutoff === undefined) {
      const margin = oncePerColumn((index) => marginOf(column(index).data, choices.bandwidthFactor));
      return scoreGaps(
        pairs.map(([i, j]) => [margin(i), margin(j)]),
        pairs.map(([i, j]) => (i === j ? undefined : plan)),
        n,
        batch,
        run,
      );
    }
    async function score(x: Points, y: Points, own: TestPlan | undefined, part: Run) {
      const { pair } = keptPair(x.data, y.data, choices);
      return pair ? (await scoreGaps([pair], [own], n, batch, part))[0] : { value: 0, pValue: own && 1 };
    }
    return scoreEachPair(batch, asItIs, score, run);
  },
};

const ufdm: PairMeasure<SearchChoices> = {
  rules: searchRules,
  minRows: 4,
  calibrations,
  parameters(choices) {
    const { batchSize: _, ...settled } = settleSearch(choices, "sup", Number.POSITIVE_INFINITY);
    return { ...settled, ...(choices.batchSize && { batchSize: choices.batchSize }) };
  },
  score(batch, run) {
    async function score(x: Points, y: Points, plan: TestPlan | undefined, part: Run) {
      const search = searchFor(x, y, settleSearch(batch.choices, "sup", x.rows), seedOf(batch, run), part);
      const { value } = await searchOnce(search, plan ? part.part(0, 0) : part);
      return {
        value: Math.min(value, 1),
        pValue: plan && (await permuteSearch(search, value, plan, part)).pValue,
      };
    }
    return scoreEachPair(batch, asItIs, score, run);
  },
};

/** The rank-based measures of `dependenceMatrix`, by name. Each entry's type gives that measure's options. */
export const rankMeasures = { ball, hhg, "hhg-atoms": hhgAtoms, aldg, ufdm } satisfies Record<
  string,
  PairMeasure
>;
