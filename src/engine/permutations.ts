// The permutation batch: the correlation of two centred matrices under many reorderings of the second.
import type { PairMatrix } from "../kernels/pair-matrix.js";
import { clamp, combine, dot, scaled } from "../math/vector.js";
import { cpuPairSums } from "./cpu/pair-sums.js";
import { cpuPermutations, streamPermutations } from "./cpu/permutations.js";
import { type Orders, packOrders, reorderedDot } from "./orders.js";
import type { Pairing } from "./pair-sums.js";
import { allOf, spans } from "./plan.js";
import type { Run } from "./run.js";
import { schedule } from "./schedule.js";
import { centredCrossSums } from "./shortcuts/cross.js";
import { centredNorm, centring, type Estimator, type Margin, normaliser, type PairSums } from "./sums.js";

export interface Estimates {
  values: Float64Array;
  /** How far a value may be from what doubles would give; 0 when it was made in doubles. */
  error: number;
}

type Batch = (x: PairMatrix, y: PairMatrix, orders: Int32Array, run: Run) => Promise<Estimates>;

/** Centres the matrices, runs `batch` on as many orders at a time as fit, and adds the diagonals' share. */
async function inBatches(
  pairing: Pairing,
  estimator: Estimator,
  orders: Orders,
  batch: Batch,
  run: Run,
): Promise<Estimates> {
  const { x, y, sums } = pairing;
  const n = x.rows;
  const [a, b] = [centring(sums.x, estimator), centring(sums.y, estimator)];
  const norms = normaliser(sums, estimator);
  const fitting = clamp(Math.floor(Math.min(run.memoryLimit / 8, 2 ** 27) / (12 * n)), 1, 1024);
  const values = new Float64Array(orders.count);
  let error = 0;
  for (const some of spans(
    allOf(orders.count),
    Math.ceil(orders.count / Math.ceil(orders.count / fitting)),
  )) {
    const packed = packOrders(orders, some, n);
    const part = run.part(some.start / orders.count, some.end / orders.count);
    const halves = await batch({ ...x, offsets: a.offsets }, { ...y, offsets: b.offsets }, packed, part);
    error = Math.max(error, halves.error);
    const diagonals = halves.values.map((_, k) => reorderedDot(a.diagonal, b.diagonal, packed, k * n));
    values.set(combine(2 / norms, halves.values, 1 / norms, diagonals), some.start);
  }
  // Singles lose products near 2⁻¹²⁶ altogether, and those are all there is under a very narrow kernel.
  return { values, error: error && error + (n * n * 2 ** -110) / Math.abs(norms) };
}

/**
 * A GPU's error in a permuted correlation. Products and tree sums leave a few roundings of the whole. The
 * errors of single entries meet the other matrix in a random arrangement, so only about 1/n of them survives.
 */
function gpuError({ x, y, single }: PairSums, estimator: Estimator): number {
  const n = x.rowSums.length;
  const entryError = (side: Margin) => {
    // A GPU's own sums measure its rounding. After the CPU's, the offsets give the size of the bare entries.
    const bare = single
      ? Math.sqrt(side.noise)
      : 2 ** -24 * Math.sqrt(side.squares + 4 * n * dot(side.offsets, side.offsets));
    return (16 * bare) / centredNorm(side, estimator);
  };
  return 2 ** -22 + (entryError(x) + entryError(y)) * Math.min(1, 32 / n);
}

/** Permuted correlations, as fast as the device allows. Both centred matrices must be non-zero. */
export async function permutedCorrelations(
  pairing: Pairing,
  estimator: Estimator,
  orders: Orders,
  run: Run,
): Promise<Estimates> {
  const { shortcut, sums } = pairing;
  if (shortcut) {
    const products = await centredCrossSums(shortcut.a, shortcut.b, estimator, orders, run);
    return { values: scaled(products, 1 / normaliser(sums, estimator)), error: 0 };
  }
  const batch: Batch = (x, y, packed, part) => {
    return schedule(
      {
        ...cpuPermutations(x, y, packed, part),
        webgpu: async (gpu) => {
          const { gpuPermutations } = await import("./webgpu/permutations.js");
          return { values: await gpuPermutations(gpu, x, y, packed, part), error: gpuError(sums, estimator) };
        },
        webgl: async (gl) => {
          const { glPermutations } = await import("./webgl/permutations.js");
          return { values: await glPermutations(gl, x, y, packed, part), error: gpuError(sums, estimator) };
        },
      },
      part,
    );
  };
  const estimates = await inBatches(pairing, estimator, orders, batch, run);
  return sums.single
    ? { ...estimates, error: Math.max(estimates.error, gpuError(sums, estimator)) }
    : estimates;
}

/** The pairing with sums made in doubles, which it has already unless they came from a GPU. */
export async function inDoubles(pairing: Pairing, run: Run): Promise<Pairing> {
  return pairing.sums.single
    ? { ...pairing, sums: await cpuPairSums(pairing.x, pairing.y, run.aside()) }
    : pairing;
}

/** Permuted correlations in doubles, on the CPU, for a pairwise pairing that is `inDoubles`. */
export async function exactCorrelations(pairing: Pairing, estimator: Estimator, orders: Orders, run: Run) {
  const batch: Batch = async (x, y, packed, part) => ({
    values: await streamPermutations(x, y, packed, part),
    error: 0,
  });
  return (await inBatches(pairing, estimator, orders, batch, run.aside())).values;
}
