// The smoothers operation. With S a row-stochastic smoother and K a kernel with a unit diagonal, what S leaves
// unexplained is
//
//     SSE = 1 − tr(S·K·Sᵀ)/n = Σ_ab (SᵀS)[a][b]·(1 − K[a][b])/n.
//
// Each column has two smoothers and a kernel of its own, so this is a batch of n×n products whose factors are made
// on the spot, and whose results are summed without being stored.
import program from "../../generated/wasm/smoothers.js";
import { type Dense, transpose } from "../../math/dense.js";
import { roundUp, scaled } from "../../math/vector.js";
import { runKernel } from "../cpu/jobs.js";
import { MULTIPLY_COST } from "../cpu/product.js";
import { allOf, CPU_TILE_WORK, lengthOf, spans } from "../plan.js";
import type { Run } from "../run.js";
import { schedule } from "../schedule.js";
import { paddedToFours, type Smoothing } from "./job.js";

/** Nanoseconds for one column: half a dense product, a low-rank one, and the exponentials. */
const columnCost = (n: number) => n * n * ((n / 2 + 50) * MULTIPLY_COST + 2);

/** The bytes that a thread works in. */
export const smoothingBytes = (n: number): number => 64 * n * n;

async function cpuSums(
  smoothing: Smoothing,
  columns: Float64Array,
  count: number,
  run: Run,
): Promise<Float64Array> {
  const { exponents, removal, loneGain, response, jointGain } = smoothing;
  const n = response.rows;
  const [size, cost] = [roundUp(n, 4), columnCost(n)];
  const sums = new Float64Array(2 * count);
  const steps = Array.from(spans(allOf(count), Math.ceil(CPU_TILE_WORK / cost)), (some) => ({
    tile: [columns.slice(some.start * size, some.end * size), lengthOf(some)],
    work: lengthOf(some) * cost,
    collect: (reply: Float64Array) => sums.set(reply, 2 * some.start),
  }));
  const binary = scaled(paddedToFours(exponents, true), Math.LOG2E);
  const [removed, lone, joint] = [removal, loneGain, jointGain].map((gain) => gain * Math.LOG2E);
  const input = [n, binary, removed, lone, paddedToFours(response, true), joint];
  const kernel = {
    program,
    prepare: "prepareSmoothers",
    tile: "smoothersTile",
    input,
  };
  await runKernel(
    { ...kernel, title: "The conditional screen", scratch: smoothingBytes(n), work: count * cost, steps },
    run,
  );
  return sums;
}

/** Two numbers for each column: the SSE of its own smoother, then that of its smoother with the response. */
export async function smoothingErrors(smoothing: Smoothing, columns: Dense, run: Run): Promise<Float64Array> {
  const { rows: n, columns: count } = columns;
  const padded = paddedToFours(transpose(columns));
  const sums = await schedule(
    {
      work: count * columnCost(n),
      cpu: () => cpuSums(smoothing, padded, count, run),
      webgpu: async (gpu) => (await import("./webgpu.js")).gpuSums(gpu, smoothing, padded, count, run),
    },
    run,
  );
  return scaled(sums, 1 / n);
}
