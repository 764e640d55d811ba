// The resampling loop for many tests that share their resamples. Each gets the p-value that `resample` would give it.
import type { Estimates } from "../engine/permutations.js";
import type { Run } from "../engine/run.js";
import { clamp } from "../math/vector.js";
import { compare, indicesBetween } from "./resample.js";
import type { TestPlan } from "./test.js";

export interface ManyResampler {
  /** One statistic for each test. */
  observed: readonly number[];
  tie: number;
  /** The most resamples in a batch. */
  together: number;
  /** These resamples of each of these tests. */
  draw(tests: number[], indices: number[], run: Run): Promise<Estimates[]>;
  /** One test's observed value and these resamples, in doubles. */
  exact(test: number, indices: number[], run: Run): Promise<{ observed: number; values: Float64Array }>;
}

/** The most statistics held at a time. */
const MOST_DRAWS = 2 ** 20;

/** Each test's p-value. A test that stops early leaves the later batches. */
export async function resampleMany(resampler: ManyResampler, plan: TestPlan, run: Run): Promise<number[]> {
  const { resamples, stopAt } = plan;
  const reaching = resampler.observed.map(() => 0);
  const stopped: number[] = [];
  let active = [...reaching.keys()];
  for (let start = 0; start < resamples && active.length > 0; ) {
    const wanted = Math.min(Math.max(2 * stopAt, start), Math.floor(MOST_DRAWS / active.length));
    const end = Math.min(resamples, start + clamp(wanted, 1, resampler.together));
    const indices = indicesBetween(start, end);
    const draws = await resampler.draw(active, indices, run.part(start / resamples, end / resamples));
    for (const [position, test] of active.entries()) {
      const exact = (close: number[], part: Run) => resampler.exact(test, close, part);
      const one = { observed: resampler.observed[test], tie: resampler.tie, exact };
      const reached = await compare(one, indices, draws[position], run);
      const last = reached.findIndex((hit) => hit && ++reaching[test] === stopAt);
      if (last >= 0) stopped[test] = stopAt / (indices[last] + 1);
    }
    active = active.filter((test) => stopped[test] === undefined);
    start = end;
  }
  return reaching.map((count, test) => stopped[test] ?? (1 + count) / (1 + resamples));
}
