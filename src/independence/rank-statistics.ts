// Null tables and combined tests for a caller's own rank statistics (Brill, Heller and Heller 2018).
import type { Samples } from "../data/groups.js";
import { callback, invalidOption, readOptions } from "../data/options.js";
import type { Sample } from "../data/sample.js";
import { show } from "../data/wording.js";
import { Run } from "../engine/run.js";
import { CovaryError } from "../errors.js";
import { zeros } from "../math/dense.js";
import { drawSeed } from "../math/random.js";
import { range } from "../math/vector.js";
import { type Arrangement, arrangeGroups, arrangePair } from "../resampling/null-table/arrangement.js";
import {
  makeTable,
  type NullTableOptions,
  type RankTestOptions,
  readSizes,
  type Scheme,
  tableRules,
  tableTestRules,
  testOnTable,
} from "../resampling/null-table/scheme.js";
import type { NullTable } from "../resampling/null-table/table.js";
import { permutationOf } from "../resampling/resample.js";
import type { TestResult } from "../resampling/test.js";

/**
 * Statistics by name, each larger for stronger evidence. One gets, for the points in rising order of x, the rank of
 * each y from 1 or, for groups, the number of each point's group from 0.
 */
export type RankStatistics = Record<string, (arrangement: Int32Array) => number>;

export interface RankTestResult extends TestResult<{ best: string; combine: string }> {
  /** Each statistic with its own p-value. */
  scores: { name: string; statistic: number; pValue: number }[];
}

function readStatistics(statistics: RankStatistics): string[] {
  const names = typeof statistics === "object" && statistics !== null ? Object.keys(statistics).sort() : [];
  if (names.length === 0) throw invalidOption("statistics", "an object of one or more functions", statistics);
  for (const name of names) callback()(statistics[name], `statistics.${name}`);
  return names;
}

function schemeOf(statistics: RankStatistics, names: string[], sizes: number[]): Scheme {
  const paired = sizes.length === 1;
  const evaluate = (labels: Int32Array) =>
    Float64Array.from(names, (name) => {
      const value = statistics[name](labels.map((label) => label + +paired));
      if (Number.isFinite(value)) return value;
      throw new CovaryError(
        "invalid-option",
        `statistics.${name} returned ${show(value)}. It must return a finite number.`,
      );
    });
  return {
    settings: { test: paired ? "rank-independence" : "rank-k-sample", sizes, statistics: names },
    width: names.length,
    observe: async (labels) => evaluate(labels),
    async draw(seed, { start, end }, run) {
      const count = end - start;
      const labels = paired
        ? range(sizes[0])
        : Int32Array.from(sizes.flatMap((size, k) => new Array<number>(size).fill(k)));
      const rows = zeros(count, names.length);
      for (let b = 0; b < count; b++) {
        rows.data.set(
          evaluate(permutationOf(seed, start + b, labels.length).map((row) => labels[row])),
          b * names.length,
        );
        await run.pause(b / count);
      }
      return rows;
    },
  };
}

async function rankTest(
  arrange: (options: RankTestOptions, seed: number) => Arrangement,
  statistics: RankStatistics,
  options: RankTestOptions,
): Promise<RankTestResult> {
  const names = readStatistics(statistics);
  const checked = { seed: drawSeed(), ...readOptions<RankTestOptions>(options, tableTestRules()) };
  const run = new Run(checked);
  const data = arrange(checked, checked.seed);
  const scheme = schemeOf(statistics, names, data.sizes);
  const test = await testOnTable(scheme, data, checked, run);
  const scores = names.map((name, k) => ({ name, statistic: test.observed[k], pValue: test.pValues[k] }));
  return { ...test.conclude(scheme.settings.test, { best: names[test.best] }), scores };
}

/** Tests the independence of two single columns by a combination of the caller's rank statistics. */
export function rankIndependenceTest(
  x: Sample,
  y: Sample,
  statistics: RankStatistics,
  options: RankTestOptions = {},
): Promise<RankTestResult> {
  return rankTest((checked, seed) => arrangePair(x, y, checked, seed), statistics, options);
}

/** Tests whether single columns share one distribution by a combination of the caller's rank statistics. */
export function rankKSampleTest(
  samples: Samples,
  statistics: RankStatistics,
  options: RankTestOptions = {},
): Promise<RankTestResult> {
  return rankTest((checked, seed) => arrangeGroups(samples, checked, seed), statistics, options);
}

/** A null table for `rankIndependenceTest` on this many rows, or for `rankKSampleTest` on groups of these sizes. */
export async function rankNullTable(
  size: number | readonly number[],
  statistics: RankStatistics,
  options: NullTableOptions = {},
): Promise<NullTable> {
  const scheme = schemeOf(statistics, readStatistics(statistics), readSizes(size));
  const checked = readOptions<NullTableOptions>(options, tableRules());
  const run = new Run(checked);
  const table = await makeTable(scheme, checked, run);
  run.finish();
  return table;
}
