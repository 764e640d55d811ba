// The steps of aLDG (Tian, Lei and Roeder 2022), for any number of pairs on the same rows.
// Gaps and limits are the engine's, which have no units; dividing by `gapUnit` gives the paper's T and t.
import { finite, nonNegative, oneOf, positive, type Rules } from "../../data/options.js";
import { unpermuted } from "../../engine/orders.js";
import type { Run } from "../../engine/run.js";
import { type Sweep, sweepWindows, type WindowPair, type Windows, windowsOf } from "../../engine/windows.js";
import { median } from "../../math/median.js";
import { normalQuantile } from "../../math/normal-quantile.js";
import { Random } from "../../math/random.js";
import { dot, largestMagnitude, mean, range, scaled, unitNear } from "../../math/vector.js";
import { permutationsOf, resample } from "../../resampling/resample.js";
import type { TestPlan, Verdict } from "../../resampling/test.js";

export type ThresholdRule = "uniform" | "asymptotic" | "inflection" | "paper";

export interface WindowChoices {
  /** Multiplies the half-width of the windows, which is sd·n^(−1/6). Default 1. */
  bandwidthFactor?: number;
  /** For sparse data: uses only the rows in which both values exceed this, but divides counts by all the rows. */
  cutoff?: number;
}

export interface GapChoices extends WindowChoices {
  /**
   * A gap counts if it exceeds this number, or one found by a rule: the median largest gap of shuffled data
   * (`"uniform"`, the default), a normal bound, the elbow of the shuffled curve, or the paper's switch between the
   * first two at 200 rows.
   */
  threshold?: number | ThresholdRule;
}

export const windowRules: Rules<WindowChoices> = { bandwidthFactor: positive, cutoff: finite };

export const gapRules: Rules<GapChoices> = {
  ...windowRules,
  threshold: (value, name) =>
    typeof value === "string"
      ? oneOf("uniform", "asymptotic", "inflection", "paper")(value, name)
      : nonNegative(value, name),
};

export const FEWEST_ROWS = 11;

export interface Margin extends Windows {
  bandwidth: number;
}

export type MarginPair = readonly [Margin, Margin];

function standardDeviation(values: Float64Array): number {
  const unit = unitNear(largestMagnitude(values));
  const bounded = scaled(values, 1 / unit);
  const centred = scaled(bounded, 1, -mean(bounded));
  return unit * Math.sqrt(dot(centred, centred) / (values.length - 1));
}

export function marginOf(values: Float64Array, bandwidthFactor = 1, given?: number): Margin {
  const bandwidth = bandwidthFactor * (given ?? standardDeviation(values) * values.length ** (-1 / 6));
  return { ...windowsOf(values, bandwidth), bandwidth };
}

/** The rows that the cutoff keeps, with their windows; none if they are too few or a variable is constant on them. */
export function keptPair(
  x: Float64Array,
  y: Float64Array,
  choices: WindowChoices & { bandwidthX?: number; bandwidthY?: number },
): { rows: Int32Array; pair?: MarginPair } {
  const { cutoff = Number.NEGATIVE_INFINITY, bandwidthFactor, bandwidthX, bandwidthY } = choices;
  const rows = range(x.length).filter((i) => x[i] > cutoff && y[i] > cutoff);
  const [a, b] = [x, y].map((values) =>
    rows.length === x.length ? values : Float64Array.from(rows, (i) => values[i]),
  );
  if (rows.length < FEWEST_ROWS || [a, b].some((values) => values.every((value) => value === values[0])))
    return { rows };
  return { rows, pair: [marginOf(a, bandwidthFactor, bandwidthX), marginOf(b, bandwidthFactor, bandwidthY)] };
}

export const gapUnit = ([x, y]: MarginPair): number =>
  2 * x.order.length * Math.sqrt(x.bandwidth) * Math.sqrt(y.bandwidth);

/** A gap that equals the limit but for rounding does not exceed it. */
export const strictly = (limit: number): number => limit * (1 + 1e-12);

export const limited = ([x, y]: MarginPair, limit: number): WindowPair => ({ x, y, limit: strictly(limit) });

/** The positive gap at which their sorted sequence last bends the most, if it bends at all. */
function elbow(gaps: Float64Array): number | undefined {
  const v = gaps.filter((gap) => gap > 0).sort();
  const bend = (k: number) => 2 * v[k + 1] - v[k] - v[k + 2];
  for (let k = v.length - 4; k > 0; k--) if (bend(k) > bend(k - 1) && bend(k) > bend(k + 1)) return v[k];
  return undefined;
}

export function ruleFor(threshold: GapChoices["threshold"] = "uniform", n: number) {
  return threshold === "paper" ? (n <= 200 ? "uniform" : "asymptotic") : threshold;
}

/** Each pair's limit. Every pair meets the same shuffles of its rows, so it gets what it would get alone. */
export async function findLimits(
  pairs: readonly MarginPair[],
  threshold: GapChoices["threshold"],
  seed: number,
  run: Run,
): Promise<number[]> {
  const n = pairs[0][0].order.length;
  const rule = ruleFor(threshold, n);
  if (typeof rule === "number") return pairs.map((pair) => rule * gapUnit(pair));
  const asymptotic = 2 * Math.sqrt(n) * normalQuantile(1 - 1 / n);
  if (rule === "asymptotic") return pairs.map(() => asymptotic);
  const shuffles = {
    count: Math.max(Math.floor(1000 / n), 5),
    at: (r: number) => new Random(seed, "threshold", r).permutation(n),
  };
  const found = pairs.map((): number[] => []);
  const collect = ({ largest, gaps }: Sweep, pair: number) => {
    const value = rule === "uniform" ? largest : elbow(gaps);
    if (value !== undefined) found[pair].push(value);
  };
  await sweepWindows(
    pairs.map((pair) => limited(pair, 0)),
    shuffles,
    rule === "inflection",
    collect,
    run,
  );
  return found.map((values) =>
    values.length > 0 ? Math.max(0, median(Float64Array.from(values))) : asymptotic,
  );
}

/** The sweep of each pair as it stands. */
export async function observe(pairs: readonly WindowPair[], detailed: boolean, run: Run): Promise<Sweep[]> {
  const sweeps: Sweep[] = [];
  await sweepWindows(
    pairs,
    unpermuted(pairs[0].x.order.length),
    detailed,
    (sweep) => sweeps.push(sweep),
    run,
  );
  return sweeps;
}

/** The permutation test of a count of gaps. Windows and limit depend on the margins alone, so they stay fixed. */
export function permuteCount(pair: WindowPair, observed: number, plan: TestPlan, run: Run): Promise<Verdict> {
  async function draw(indices: number[], part: Run) {
    const values = new Float64Array(indices.length);
    const orders = permutationsOf(plan.seed, indices, pair.x.order.length);
    await sweepWindows([pair], orders, false, ({ above }, _, k) => values.fill(above, k, k + 1), part);
    return { values, error: 0 };
  }
  return resample({ observed, tie: 0, draw }, plan, run);
}
