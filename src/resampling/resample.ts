// The one resampling loop: draws in batches, settles close calls in doubles, and may stop early.
import type { Orders } from "../engine/orders.js";
import type { Estimates } from "../engine/permutations.js";
import type { Run } from "../engine/run.js";
import { Random } from "../math/random.js";
import { hooksOf, type Judge, RELAY } from "./hooks.js";
import type { TestPlan, Verdict } from "./test.js";

export interface Resampler {
  observed: number;
  /** A resample this little below the observed value differs only by rounding, and counts as a tie. */
  tie: number;
  /** The statistics of these resamples. Resample b must depend only on the seed and b. */
  draw(indices: number[], run: Run): Promise<Estimates>;
  /** The observed value and these resamples in doubles. Needed if `draw` ever reports an error above 0. */
  exact?(indices: number[], run: Run): Promise<{ observed: number; values: Float64Array }>;
}

/** Resample b's order of n rows. Further permutations for the same resample differ by `component`. */
export function permutationOf(seed: number, b: number, n: number, component = 0): Int32Array {
  return new Random(seed, "permutation", b, component).permutation(n);
}

/** `permutationOf` for each of these resamples, made on demand. */
export function permutationsOf(seed: number, indices: readonly number[], n: number): Orders {
  const stem = new Random(seed, "permutation");
  return { count: indices.length, at: (k, room) => new Random(stem, indices[k], 0).permutation(n, room) };
}

/** Whether each draw reaches the observed value. Those too close to call are replaced by exact ones. */
export async function compare(
  { observed, tie, exact }: Omit<Resampler, "draw">,
  indices: number[],
  { values, error }: Estimates,
  run: Run,
): Promise<boolean[]> {
  const reached = indices.map((_, k) => values[k] >= observed - tie);
  if (error === 0 || !exact) return reached;
  const close = indices.map((_, k) => k).filter((k) => Math.abs(values[k] - observed) <= error + tie);
  if (close.length === 0) return reached;
  const settled = await exact(
    close.map((k) => indices[k]),
    run,
  );
  for (const [position, k] of close.entries()) {
    values[k] = settled.values[position];
    reached[k] = values[k] >= settled.observed - tie;
  }
  return reached;
}

/** The resamples from `start` up to `end`. */
export function indicesBetween(start: number, end: number): number[] {
  const indices: number[] = [];
  for (let b = start; b < end; b++) indices.push(b);
  return indices;
}

/**
 * p = (1 + #{T_b ≥ T})/(1 + B). With early stopping it is Besag and Clifford's (1991) h/L, where the h-th
 * resample to reach T was number L; that depends on the order of the draws, but not on their batches.
 */
export async function resample(resampler: Resampler, plan: TestPlan, run: Run): Promise<Verdict> {
  const { resamples, stopAt } = plan;
  const draws = new Float64Array(resamples);
  const relay = hooksOf(run)[RELAY];
  const judge: Judge = async (indices, part) => {
    const estimates = await resampler.draw(indices, part);
    return { reached: await compare(resampler, indices, estimates, part), values: estimates.values };
  };
  let reaching = 0;
  for (let start = 0; start < resamples; ) {
    const end = Math.min(resamples, start + Math.min(Math.max(3 * stopAt, start), 2 ** 16));
    const indices = indicesBetween(start, end);
    const part = run.part(start / resamples, end / resamples);
    const { values, reached } = await (relay ? relay(judge, indices, part) : judge(indices, part));
    draws.set(values, start);
    const last = reached.findIndex((hit) => hit && ++reaching === stopAt);
    if (last >= 0) return { pValue: stopAt / (start + last + 1), draws: draws.slice(0, start + last + 1) };
    start = end;
  }
  return { pValue: (1 + reaching) / (1 + resamples), draws };
}
