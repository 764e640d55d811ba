// The uniform Fourier dependence measure (Daniušis, Juneja, Kuzma and Marcinkevičius 2025):
// the largest gap |φ_xy(α, β) − φ_x(α)·φ_y(β)| between characteristic functions.
import { asColumns } from "../conditional/columns.js";
import { readOptions } from "../data/options.js";
import { pairedSamples } from "../data/read.js";
import type { Points, Sample } from "../data/sample.js";
import { isConstant, varyingColumns, withoutConstantColumns } from "../data/variable.js";
import { plural } from "../data/wording.js";
import { searchOnce } from "../engine/fourier/operations.js";
import { type CommonOptions, commonRules, type RunReport } from "../engine/options.js";
import { Run } from "../engine/run.js";
import { shortcutWanted } from "../engine/shortcuts/choice.js";
import { columnMoments } from "../math/matrices.js";
import {
  planTest,
  type TestOptions,
  type TestResult,
  testResult,
  testRules,
  withoutDraws,
} from "../resampling/test.js";
import { constantWarnings } from "./constant-warnings.js";
import {
  permuteSearch,
  type SearchChoices,
  searchFor,
  searchRules,
  settleSearch,
  type UfdmParameters,
} from "./ufdm/search.js";

export interface UfdmOptions extends SearchChoices, CommonOptions {}
export interface UfdmTestOptions extends SearchChoices, TestOptions {}

/** Where the gap sits, in the units of the data: one frequency for each column, or for each label. */
interface Frequencies {
  frequencyX: number[];
  frequencyY: number[];
}

export interface UfdmFit extends Frequencies {
  /** What `ufdm` returns. */
  value: number;
  parameters: UfdmParameters;
  warnings: string[];
  run: RunReport;
}

export interface UfdmTestResult extends TestResult<UfdmParameters>, Frequencies {}

/** With fewer rows than this for each column of the wider sample, the paper found little power. */
const ROWS_PER_COLUMN = 15;

function prepare(x: Sample, y: Sample, options: UfdmOptions, usualMode: "sup" | "paper") {
  const warnings: string[] = [];
  const samples = pairedSamples({ x, y }, { missing: options.missing, minRows: 4, warnings }).map(asColumns);
  const kept = samples.map(withoutConstantColumns);
  const [n, widest] = [samples[0].rows, Math.max(kept[0].columns, kept[1].columns)];
  const parameters = settleSearch(options, usualMode, n);
  const run = new Run(options);
  shortcutWanted(undefined, run);
  warnings.push(...constantWarnings(samples));
  for (const [k, { name, columns }] of samples.entries()) {
    if (kept[k].columns < columns)
      warnings.push(`Left out ${plural(columns - kept[k].columns, "constant column")} of ${name}.`);
  }
  if (n < ROWS_PER_COLUMN * widest)
    warnings.push(
      `With ${n} rows of ${plural(widest, "column")}, UFDM is large by chance and has little power.`,
    );
  return { samples, kept, n, parameters, warnings, run };
}

function inDataUnits(sample: Points, frequencies: Float64Array): number[] {
  const all = new Array<number>(sample.columns).fill(0);
  const { deviations } = columnMoments(sample);
  for (const [k, column] of varyingColumns(sample).entries())
    all[column] = frequencies[k] / deviations[column];
  return all;
}

async function estimate({ samples, kept, parameters }: ReturnType<typeof prepare>, seed: number, run: Run) {
  if (samples.some(isConstant)) {
    const [frequencyX, frequencyY] = samples.map(({ columns }) => new Array<number>(columns).fill(0));
    return { value: 0, frequencyX, frequencyY };
  }
  const search = searchFor(kept[0], kept[1], parameters, seed, run);
  const { value, frequencies } = await searchOnce(search, run);
  const frequencyX = inDataUnits(samples[0], frequencies);
  return {
    value: Math.min(value, 1),
    frequencyX,
    frequencyY: inDataUnits(samples[1], frequencies.subarray(search.x.columns)),
    search,
  };
}

/** UFDM with the frequencies at which it was found. */
export async function ufdmFit(x: Sample, y: Sample, options: UfdmOptions = {}): Promise<UfdmFit> {
  const checked = readOptions<UfdmOptions>(options, { ...commonRules, ...searchRules });
  const problem = prepare(x, y, checked, "sup");
  const { parameters, warnings, run } = problem;
  const { value, frequencyX, frequencyY } = await estimate(problem, checked.seed ?? 0, run);
  return { value, frequencyX, frequencyY, parameters, warnings, run: run.finish() };
}

/** The largest gap that a gradient search finds between the joint characteristic function and the product, from 0 to 1. */
export async function ufdm(x: Sample, y: Sample, options: UfdmOptions = {}): Promise<number> {
  return (await ufdmFit(x, y, options)).value;
}

/** Tests the independence of x and y by UFDM, with permutations. The statistic is `ufdm` in the reported mode. */
export async function ufdmTest(x: Sample, y: Sample, options: UfdmTestOptions = {}): Promise<UfdmTestResult> {
  const checked = readOptions<UfdmTestOptions>(options, { ...testRules, ...searchRules });
  const problem = prepare(x, y, checked, "paper");
  const { n, parameters, warnings, run } = problem;
  const plan = planTest(checked, n, ["permutation"]);
  const share = 1 / (1 + plan.resamples);
  const { value, frequencyX, frequencyY, search } = await estimate(problem, plan.seed, run.part(0, share));
  const verdict = search ? await permuteSearch(search, value, plan, run.part(share, 1)) : withoutDraws(1);
  return {
    ...testResult({ method: "ufdm", statistic: value, n, parameters, warnings }, verdict, plan, run),
    frequencyX,
    frequencyY,
  };
}
