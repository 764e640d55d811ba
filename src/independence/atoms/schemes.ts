// The atom-based HHG statistics as lists of rank statistics.
import { integer, invalidOption, oneOf, type Rules } from "../../data/options.js";
import type { Span } from "../../engine/plan.js";
import type { Run } from "../../engine/run.js";
import { invert } from "../../math/sort.js";
import { range, sum } from "../../math/vector.js";
import type { Scheme } from "../../resampling/null-table/scheme.js";
import { type NullTable, requireSettings, restoreNullTable } from "../../resampling/null-table/table.js";
import { type HhgAggregation, type HhgScore, scoringRules } from "../hhg.js";
import { evenCuts, groupAxis, intervalAxis, splitAxis } from "./axis.js";
import { bestScorer, meanScorer, nullScores, observedSums, type Scorer } from "./scores.js";

export interface AtomChoices {
  /** The number of nearly equal runs of ranks between which partitions may cut. Default 40, or 50 for groups; at most n. */
  atoms?: number;
  /** Partitions have from 2 to this many parts on an axis. Default 10, or the number of atoms if that is less. */
  maxParts?: number;
  /** Default `"likelihood-ratio"`. */
  score?: HhgScore;
}

export interface PairChoices extends AtomChoices {
  /** `"all"` (the default) scores every m×l, and `"square"` only m×m. */
  partitions?: "all" | "square";
}

export interface GroupChoices extends AtomChoices {
  /** Over the partitions of one size: their mean (`"sum"`, the default) or the best. */
  aggregation?: HhgAggregation;
}

export const atomRules: Rules<AtomChoices> = {
  atoms: /* @__PURE__ */ integer(2),
  maxParts: /* @__PURE__ */ integer(2),
  score: scoringRules.score,
};
export const pairRules: Rules<PairChoices> = {
  ...atomRules,
  partitions: /* @__PURE__ */ oneOf("all", "square"),
};
export const groupRules: Rules<GroupChoices> = { ...atomRules, aggregation: scoringRules.aggregation };

export interface AtomScheme<Choices> extends Scheme {
  choices: Required<Choices>;
  /** For each statistic, its number of parts on each axis. */
  parts: number[][];
}

/** The choices, with those left open taken from the table, if there is one for this test and these sizes. */
function inherit<Choices extends object>(
  given: Choices & { nullTable?: NullTable | string },
  test: string,
  sizes: number[],
  rules: Rules<Choices>,
): Choices {
  if (given.nullTable === undefined) return given;
  const table = restoreNullTable(given.nullTable);
  requireSettings(table, { test, sizes });
  const own = Object.entries<(value: unknown, name: string) => unknown>(rules).map(([key, check]) => [
    key,
    check(table.settings[key], `nullTable.settings.${key}`),
  ]);
  return { ...Object.fromEntries(own), ...given };
}

function settle(choices: AtomChoices, n: number, usualAtoms: number, run: Run): Required<AtomChoices> {
  const {
    atoms = Math.min(usualAtoms, n),
    maxParts = Math.min(10, atoms),
    score = "likelihood-ratio",
  } = choices;
  if (atoms > n) throw invalidOption("atoms", `at most the number of rows, ${n}`, atoms);
  if (maxParts > atoms) throw invalidOption("maxParts", `at most the number of atoms, ${atoms}`, maxParts);
  run.requireMemory(8 * n + 100 * atoms * atoms, `A grid of ${atoms} atoms on ${n} rows`);
  return { atoms, maxParts, score };
}

function onScorer(scorer: Scorer, width: number, atomOf: (label: number) => number) {
  return {
    width,
    observe: async (labels: Int32Array, run: Run) =>
      scorer.finish(await observedSums(scorer, labels.map(atomOf), run)),
    draw: (seed: number, tables: Span, run: Run) => nullScores(scorer, width, seed, tables, run),
  };
}

export function pairScheme(n: number, given: PairChoices, run: Run): AtomScheme<PairChoices> {
  const identity = { test: "hhg-independence", sizes: [n] };
  const wanted = inherit(given, identity.test, identity.sizes, pairRules);
  const choices = { ...settle(wanted, n, 40, run), partitions: wanted.partitions ?? "all" };
  const { atoms, maxParts, score, partitions } = choices;
  const axis = splitAxis(evenCuts(n, atoms), maxParts, score === "pearson");
  const scorer = meanScorer(axis, axis, score);
  const side = maxParts - 1;
  const kept = range(side * side).filter((k) => partitions === "all" || k % (side + 1) === 0);
  const finish: Scorer["finish"] = (sums) => {
    const all = scorer.finish(sums);
    return partitions === "all" ? all : Float64Array.from(kept, (k) => all[k]);
  };
  return {
    ...onScorer({ ...scorer, finish }, kept.length, (rank) => Math.ceil(((rank + 1) * atoms) / n) - 1),
    settings: { ...identity, ...choices },
    choices,
    parts: Array.from(kept, (k) => [2 + Math.floor(k / side), 2 + (k % side)]),
  };
}

export interface GroupScheme extends AtomScheme<GroupChoices> {
  /** Under `"max"`: the number of points before each cut of the best partition into this many parts. */
  bestCuts?(labels: Int32Array, parts: number, run: Run): Promise<number[]>;
}

export function groupScheme(groupSizes: readonly number[], given: GroupChoices, run: Run): GroupScheme {
  // The scores do not depend on the order of the groups, so one table serves every order.
  const order = range(groupSizes.length).sort((a, b) => groupSizes[a] - groupSizes[b]);
  const [places, sizes] = [invert(order), Array.from(order, (k) => groupSizes[k])];
  const identity = { test: "hhg-k-sample", sizes };
  const wanted = inherit(given, identity.test, sizes, groupRules);
  const choices = { ...settle(wanted, sum(sizes), 50, run), aggregation: wanted.aggregation ?? "sum" };
  const { atoms, maxParts, score, aggregation } = choices;
  const [cuts, groups] = [evenCuts(sum(sizes), atoms), groupAxis(sizes)];
  const best = aggregation === "max" ? bestScorer(intervalAxis(cuts), groups, score, maxParts) : undefined;
  const scorer = best ?? meanScorer(splitAxis(cuts, maxParts, score === "pearson"), groups, score);
  const placeOf = (group: number) => places[group];
  return {
    ...onScorer(scorer, maxParts - 1, placeOf),
    settings: { ...identity, ...choices },
    choices,
    parts: Array.from(range(maxParts - 1), (k) => [k + 2]),
    bestCuts:
      best &&
      (async (labels, parts, part) =>
        best.cuts(await observedSums(best, labels.map(placeOf), part), parts).map((atom) => cuts[atom])),
  };
}
