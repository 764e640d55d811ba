// From a null table and the observed statistics to one p-value (Brill, Heller and Heller 2018).
import { oneOf, type Rule } from "../../data/options.js";
import { show } from "../../data/wording.js";
import { CovaryError } from "../../errors.js";
import { columnOf, type Dense } from "../../math/dense.js";
import { countLeading } from "../../math/search.js";
import { largestMagnitude, range } from "../../math/vector.js";
import { type NullSettings, type NullTable, sealTable, type TableFields } from "./table.js";

/** A function takes the p-values of the statistics, and must return more for stronger evidence. */
export type Combiner = "min-p" | "fisher" | ((pValues: Float64Array) => number);

export const combinerRule: Rule<Combiner> = (value, name) =>
  typeof value === "function" ? (value as Combiner) : oneOf("min-p", "fisher")(value, name);

/** Values closer than this share of the largest null value differ only by rounding. */
const TIE = 1e-9;

/** A compressed table keeps every value in this upper tail, and one for each such step of probability below it. */
const [EXACT_TAIL, STEP] = [0.05, 0.001];

/** Evidence is larger the smaller the p-values are, so for MinP it is minus the statistic. */
function evidence(combine: Combiner, pValues: Float64Array): number {
  if (typeof combine === "function") {
    const value = combine(pValues.slice());
    if (Number.isFinite(value)) return value;
    throw new CovaryError(
      "invalid-option",
      `combine returned ${show(value)}. It must return a finite number.`,
    );
  }
  let total = combine === "min-p" ? -1 : 0;
  for (let k = 0; k < pValues.length; k++)
    total = combine === "min-p" ? Math.max(total, -pValues[k]) : total - Math.log(pValues[k]);
  return total;
}

const statisticOf = (combine: Combiner, value: number) => (combine === "min-p" ? -value : value);

/** Counts the null rows that reach a value. Between the places that were kept, the count is rounded up. */
function counter(falling: ArrayLike<number>, resamples: number, places?: readonly number[]) {
  const tie = TIE * largestMagnitude(falling);
  function reaching(value: number): number {
    const kept = countLeading(falling, (other) => other >= value - tie);
    if (kept === falling.length) return resamples;
    return places ? places[kept] - 1 : kept;
  }
  return { tie, reaching };
}

const falling = (values: ArrayLike<number>) => Float64Array.from(values).sort().reverse();

function indexTable({ scores, resamples, compression }: TableFields) {
  const counters = scores.map((values) => counter(falling(values), resamples, compression?.places));
  const width = scores.length;
  // Row-major copies of an uncompressed table: its values, and the number of rows that reach each.
  const values = new Float64Array(compression ? 0 : resamples * width);
  const counts = new Int32Array(values.length);
  for (const [k, column] of compression ? [] : scores.entries()) {
    for (let b = 0; b < resamples; b++) {
      values[b * width + k] = column[b];
      counts[b * width + k] = counters[k].reaching(column[b]);
    }
  }
  return { counters, values, counts };
}

const indices = new WeakMap<TableFields, ReturnType<typeof indexTable>>();

export interface Judgement {
  /** The p-value of each statistic on its own. */
  pValues: Float64Array;
  /** Their combination, with its p-value and its value in each null row, where the table has them. */
  statistic: number;
  pValue: number;
  draws: Float64Array;
}

/**
 * The data joins an uncompressed table as one more row and all are ranked together, which makes the test exact.
 * A compressed table serves the two named combiners only.
 */
export function judge(table: TableFields, observed: Float64Array, combine: Combiner): Judgement {
  const { resamples, compression } = table;
  const index = indices.get(table) ?? indexTable(table);
  indices.set(table, index);
  const { counters, values, counts } = index;
  const width = counters.length;
  if (width !== observed.length)
    throw new CovaryError(
      "invalid-file",
      `nullTable holds ${width} statistics, but its settings give ${observed.length}.`,
    );
  const pValues = observed.map((value, k) => (1 + counters[k].reaching(value)) / (1 + resamples));
  const own = evidence(combine, pValues);
  const found = { pValues, statistic: statisticOf(combine, own) };
  if (compression && typeof combine === "string") {
    const combined = combine === "min-p" ? compression.minP : compression.fisher;
    const reaching = counter(combined, resamples, compression.places).reaching(own);
    return { ...found, pValue: (1 + reaching) / (1 + resamples), draws: new Float64Array(0) };
  }
  const reach = observed.map((value, k) => value + counters[k].tie);
  const row = new Float64Array(width);
  const draws = new Float64Array(resamples);
  let reaching = 0;
  for (let b = 0; b < resamples; b++) {
    for (let k = 0; k < width; k++)
      row[k] = (counts[b * width + k] + +(reach[k] >= values[b * width + k])) / (1 + resamples);
    const value = evidence(combine, row);
    if (value >= own - 1e-12 * Math.abs(own)) reaching++;
    draws[b] = statisticOf(combine, value);
  }
  return { ...found, pValue: (1 + reaching) / (1 + resamples), draws };
}

/** The verdict on data that cannot show anything. */
export function emptyJudgement(width: number, combine: Combiner): Judgement {
  const pValues = new Float64Array(width).fill(1);
  return {
    pValues,
    statistic: statisticOf(combine, evidence(combine, pValues)),
    pValue: 1,
    draws: new Float64Array(0),
  };
}

/** Each null row is ranked against the compressed table as data would be, so it counts itself. */
function compress(fields: TableFields): TableFields {
  const { resamples } = fields;
  const step = Math.max(1, Math.floor(STEP * resamples));
  const places = Array.from(range(resamples), (k) => k + 1).filter(
    (place) => place <= EXACT_TAIL * resamples + 1 || place % step === 0 || place === resamples,
  );
  const kept = (values: ArrayLike<number>) => {
    const all = falling(values);
    return places.map((place) => all[place - 1]);
  };
  const scores = fields.scores.map(kept);
  const counters = scores.map((values) => counter(values, resamples, places));
  const [minP, fisher, row] = [resamples, resamples, scores.length].map((length) => new Float64Array(length));
  for (let b = 0; b < resamples; b++) {
    for (let k = 0; k < row.length; k++)
      row[k] = (1 + counters[k].reaching(fields.scores[k][b])) / (1 + resamples);
    minP[b] = evidence("min-p", row);
    fisher[b] = evidence("fisher", row);
  }
  return { ...fields, scores, compression: { places, minP: kept(minP), fisher: kept(fisher) } };
}

/** A table from its null rows. */
export function tableOf(settings: NullSettings, rows: Dense, seed: number, compressed: boolean): NullTable {
  const scores = Array.from(range(rows.columns), (k) => Array.from(columnOf(rows, k)));
  const fields = { settings, resamples: rows.rows, seed, scores };
  return sealTable(compressed ? compress(fields) : fields);
}
