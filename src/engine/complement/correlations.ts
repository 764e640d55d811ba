// The complement sweep: the distance correlation of each column with all the other columns, in O(n²p).
import type { Dense } from "../../math/dense.js";
import { clamp } from "../../math/vector.js";
import type { Run } from "../run.js";
import { schedule } from "../schedule.js";
import { cpuComplementSums } from "./cpu.js";
import { SUMS } from "./job.js";

/** Nanoseconds for one pair of rows in one column. */
const PAIR_COST = 1.5;

/**
 * The squared distance correlation (V-statistic) of each of the first `scored` columns with all other columns.
 * A column's share is subtracted from the squared distances, so the columns should be of one scale.
 */
export async function complementCorrelations(x: Dense, scored: number, run: Run): Promise<Float64Array> {
  const pairs = x.rows ** 2;
  const job = { x, scored, work: pairs * x.columns * PAIR_COST };
  const sums = await schedule(
    {
      work: job.work,
      algorithm: "complement",
      cpu: () => cpuComplementSums(job, run),
      webgpu: async (gpu) => (await import("./webgpu.js")).gpuComplementSums(gpu, job, run),
    },
    run,
  );
  return new Float64Array(scored).map((_, c) => {
    const [a, b, ab, aa, bb] = sums.subarray(SUMS * c);
    const spread = Math.sqrt((aa + (a * a) / pairs) * (bb + (b * b) / pairs));
    return spread > 0 ? clamp((ab + (a * b) / pairs) / spread, 0, 1) : 0;
  });
}
