// The candidate sweep: one weighted pair sum for each column added to, or removed from, a set of columns.
// Memory is linear in the data.
import type { Sweep, SweepSums } from "../kernels/set-kernel.js";
import { combine, scaled } from "../math/vector.js";
import { cpuSweep, sweepCost } from "./cpu/sweep.js";
import type { Run } from "./run.js";
import { schedule } from "./schedule.js";
import type { Gpu } from "./webgpu/device.js";

export type { Sweep, SweepSums };

const SHADED = ["gaussian", "laplace", "distance"];

export async function sweepCandidates(sweep: Sweep, run: Run): Promise<SweepSums> {
  const { candidates, weights, profile } = sweep;
  const webgpu = async (gpu: Gpu) => (await import("./webgpu/sweep.js")).gpuSweep(gpu, sweep, run);
  const { whole, changes, error } = await schedule(
    {
      work: (candidates.rows ** 2 / 2) * sweepCost(sweep),
      cpu: () => cpuSweep(sweep, run),
      webgpu: SHADED.includes(profile) ? webgpu : undefined,
    },
    run,
  );
  // The backends sum one triangle, before the weights' scale.
  const factor = 2 * weights.scale;
  return { whole: factor * whole, changes: scaled(changes, factor), error: Math.abs(factor) * error };
}

/** The positions that may hold one of the `count` highest values, when each estimate may be off by its error. */
export function contenders(estimates: Float64Array, errors: Float64Array, count: number): number[] {
  const bar = combine(1, estimates, -1, errors).sort()[Math.max(0, estimates.length - count)];
  const close: number[] = [];
  // Written so that an estimate that overflowed stays in contention.
  for (let k = 0; k < estimates.length; k++) if (!(estimates[k] + errors[k] < bar)) close.push(k);
  return close;
}
