// One test from several kernels that share their multipliers.
import type { Run } from "../engine/run.js";
import { sortWithOrder } from "../math/sort.js";
import { range } from "../math/vector.js";
import type { Resampler } from "../resampling/resample.js";
import type { Verdict } from "../resampling/test.js";

/** `"min-p"` allows for the choice. `"paper"` takes the chosen kernel's own p-value, which rejects too often. */
export type ChoiceRule = "min-p" | "paper";

export interface Choice extends Verdict {
  chosen: number;
  /** Each kernel's own p-value. */
  pValues: number[];
}

/** A kernel's observed value followed by its draws. Those near a value that matters can be redone in doubles. */
async function drawAll(resampler: Required<Resampler>, resamples: number, run: Run) {
  const indices = Array.from(range(resamples));
  const { values: draws, error } = await resampler.draw(indices, run);
  const values = new Float64Array(resamples + 1).fill(resampler.observed);
  values.set(draws, 1);
  const { tie } = resampler;
  async function settle(near: number): Promise<void> {
    const close = indices.filter((b) => error > 0 && Math.abs(values[b + 1] - near) <= 2 * error + tie);
    const exact = close.length > 0 ? (await resampler.exact(close, run)).values : [];
    for (const [k, b] of close.entries()) values[b + 1] = exact[k];
  }
  await settle(resampler.observed);
  return { values, tie, settle };
}

/** How many of the values reach each one, itself included. */
function upperRanks({ values, tie }: { values: Float64Array; tie: number }): Int32Array {
  const { sorted, order } = sortWithOrder(values);
  const ranks = new Int32Array(values.length);
  for (let k = 0, below = 0; k < ranks.length; k++) {
    while (sorted[below] < sorted[k] - tie) below++;
    ranks[order[k]] = ranks.length - below;
  }
  return ranks;
}

/**
 * Chooses the kernel whose statistic S is furthest above its critical value Q, by (S − Q)/|S|; the paper divides
 * by S itself. Under "min-p", the smallest p-value over the kernels is compared with the same for each resample.
 */
export async function chooseKernel(
  resamplers: Required<Resampler>[],
  { combine, level, resamples }: { combine: ChoiceRule; level: number; resamples: number },
  run: Run,
): Promise<Choice> {
  const pools: Awaited<ReturnType<typeof drawAll>>[] = [];
  for (const [k, resampler] of resamplers.entries())
    pools.push(
      await drawAll(resampler, resamples, run.part(k / resamplers.length, (k + 1) / resamplers.length)),
    );
  const counts = pools.map((pool) => upperRanks(pool)[0]);
  const least = Math.min(...counts);

  const margins: number[] = [];
  for (const { values, settle } of pools) {
    const critical = () => values.slice(1).sort()[Math.max(0, Math.ceil((1 - level) * resamples - 1e-9) - 1)];
    await settle(critical());
    await settle(values.slice().sort()[resamples + 1 - least]);
    margins.push(
      (values[0] - critical()) /
        ((combine === "paper" ? values[0] : Math.abs(values[0])) || Number.MIN_VALUE),
    );
  }
  const chosen = margins.indexOf(Math.max(...margins));
  const ranks = pools.map(upperRanks);
  const asExtreme = range(resamples + 1).filter((b) => ranks.some((rank) => rank[b] <= least)).length;
  const pValues = counts.map((count) => count / (resamples + 1));
  const pValue = combine === "paper" ? pValues[chosen] : asExtreme / (resamples + 1);
  return { chosen, pValues, pValue, draws: pools[chosen].values.slice(1) };
}
