// What all tests on a null table share: their options, how a table is made, and how it is used.
import { flag, integer, invalidOption, listOf, type Rules } from "../../data/options.js";
import { type CommonOptions, commonRules } from "../../engine/options.js";
import { allOf, type Span } from "../../engine/plan.js";
import type { Run } from "../../engine/run.js";
import { shortcutWanted } from "../../engine/shortcuts/choice.js";
import { CovaryError } from "../../errors.js";
import type { Dense } from "../../math/dense.js";
import { drawSeed } from "../../math/random.js";
import { range, sum } from "../../math/vector.js";
import { hooksOf, type Judge, RELAY } from "../hooks.js";
import { planTest, type TestOptions, type TestResult, testResult, testRules } from "../test.js";
import { type Arrangement, FEWEST_ROWS } from "./arrangement.js";
import { type Combiner, combinerRule, emptyJudgement, type Judgement, judge, tableOf } from "./judge.js";
import {
  type NullSettings,
  type NullTable,
  nullTableRule,
  requireSettings,
  restoreNullTable,
} from "./table.js";

/** A list of rank statistics, each larger for stronger evidence. */
export interface Scheme {
  settings: NullSettings;
  /** The number of statistics. */
  width: number;
  observe(labels: Int32Array, run: Run): Promise<Float64Array>;
  /** The statistics of some random arrangements, one a row. Each depends only on the seed and its number. */
  draw(seed: number, arrangements: Span, run: Run): Promise<Dense>;
}

export interface RankTestOptions extends Omit<TestOptions, "earlyStop"> {
  /** How the statistics' p-values become one statistic: their least (`"min-p"`, the default), −Σ ln p, or a function. */
  combine?: Combiner;
  /** A null table or its saved text, in place of fresh resamples. */
  nullTable?: NullTable | string;
}

export interface NullTableOptions extends CommonOptions {
  /** The number of null rows. Default 999. */
  resamples?: number;
  /** Keeps the upper 5% of each statistic and every thousandth of the rest. P-values are rounded up. */
  compress?: boolean;
}

export function tableTestRules(): Rules<RankTestOptions> {
  const { earlyStop: _, ...rules } = testRules;
  return { ...rules, combine: combinerRule, nullTable: nullTableRule };
}

export const tableRules = (): Rules<NullTableOptions> => ({
  ...commonRules,
  resamples: testRules.resamples,
  compress: flag,
});

/** A number of paired rows, or the sizes of groups. */
export function readSizes(sizes: unknown): number[] {
  if (!Array.isArray(sizes)) return [integer(FEWEST_ROWS, 2 ** 28)(sizes, "The number of rows")];
  const read = listOf(integer(1, 2 ** 28))(sizes, "sizes");
  if (read.length < 2) throw invalidOption("The number of group sizes", "at least 2", read.length);
  integer(FEWEST_ROWS, 2 ** 28)(sum(read), "The sum of the sizes");
  return read;
}

/** Drawn here, or wherever the run's relay takes them. */
async function nullRows(scheme: Scheme, seed: number, count: number, run: Run): Promise<Dense> {
  const relay = hooksOf(run)[RELAY];
  if (!relay) return scheme.draw(seed, allOf(count), run);
  const drawRows: Judge = async (indices, part) => {
    const { data } = await scheme.draw(seed, { start: indices[0], end: indices[0] + indices.length }, part);
    return { values: data, reached: [] };
  };
  const { values } = await relay(drawRows, Array.from(range(count)), run);
  return { data: values, rows: count, columns: scheme.width };
}

/** Bytes for each value of a table while it is made and indexed. */
const VALUE_BYTES = 40;

export async function makeTable(scheme: Scheme, options: NullTableOptions, run: Run): Promise<NullTable> {
  const { resamples = 999, seed = drawSeed(), compress = false } = options;
  shortcutWanted(undefined, run);
  run.requireMemory(VALUE_BYTES * resamples * scheme.width, `A null table of ${resamples} rows`);
  return tableOf(scheme.settings, await nullRows(scheme, seed, resamples, run), seed, compress);
}

function givenTable(scheme: Scheme, { nullTable, resamples, combine, nullDistribution }: RankTestOptions) {
  if (nullTable === undefined) return undefined;
  const table = restoreNullTable(nullTable);
  requireSettings(table, { ...scheme.settings, resamples });
  if (table.compression && (typeof combine === "function" || nullDistribution)) {
    const wanted = nullDistribution ? "nullDistribution" : "A function as combine";
    throw new CovaryError(
      "invalid-option",
      `${wanted} needs every null row. Use a table that is not compressed.`,
    );
  }
  return table;
}

export interface TableTest extends Judgement {
  observed: Float64Array;
  /** The first statistic with the least p-value. */
  best: number;
  conclude<Parameters>(method: string, parameters: Parameters): TestResult<Parameters & { combine: string }>;
}

/** `options.seed` must be the one that broke the ties. */
export async function testOnTable(
  scheme: Scheme,
  data: Arrangement,
  options: RankTestOptions,
  run: Run,
): Promise<TableTest> {
  const { combine = "min-p" } = options;
  const { labels, constant, warnings } = data;
  const plan = planTest(options, labels.length, ["permutation"]);
  shortcutWanted(undefined, run);
  const given = givenTable(scheme, options);
  const table = constant ? undefined : (given ?? (await makeTable(scheme, plan, run.part(0, 0.98))));
  const observed = table ? await scheme.observe(labels, run.part(0.98, 1)) : new Float64Array(scheme.width);
  const found = table ? judge(table, observed, combine) : emptyJudgement(scheme.width, combine);
  return {
    ...found,
    observed,
    best: found.pValues.indexOf(found.pValues.reduce((least, p) => Math.min(least, p))),
    conclude(method, own) {
      const parameters = { ...own, combine: typeof combine === "function" ? "function" : combine };
      const findings = { method, statistic: found.statistic, n: labels.length, parameters, warnings };
      return { ...testResult(findings, found, plan, run), resamples: table?.resamples ?? 0 };
    },
  };
}
