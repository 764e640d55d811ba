// The mode-products operation. Y_i stands for row i's tensor unfolded along one mode.
import { CovaryError } from "../errors.js";
import { storedMatrix } from "../kernels/formulas.js";
import { type PairMatrix, pairMatrix } from "../kernels/pair-matrix.js";
import { centreColumns, type Dense, takeColumns, transpose } from "../math/dense.js";
import { trace } from "../math/matrices.js";
import { scaled, sum } from "../math/vector.js";
import { cholesky } from "./cholesky.js";
import {
  cpuGroupedDistances,
  cpuKernelModes,
  cpuModeProducts,
  kernelModesCost,
  type Unfolding,
} from "./cpu/modes.js";
import { materialise } from "./matrix.js";
import { square } from "./plan.js";
import { kernelProduct } from "./product.js";
import type { Run } from "./run.js";
import { schedule } from "./schedule.js";
import { shortcutWanted } from "./shortcuts/choice.js";
import { linearShortcut } from "./shortcuts/product.js";

export type { Unfolding };

const timesEach = (matrices: Dense[], factor: number) =>
  matrices.map((matrix) => ({ ...matrix, data: scaled(matrix.data, factor) }));

/** The symmetric part of Σ_i Y_i·V_iᵀ for each mode, in doubles. */
export async function modeProducts(y: Unfolding, v: Dense, run: Run): Promise<Dense[]> {
  return timesEach(await cpuModeProducts(y, v, run), 1 / 2);
}

/**
 * A triangular U for which UᵀU acts on centred rows as K does, before `scale`. Each mode's sum is then one of squares,
 * which takes half the work. There is none if it would cost more than that, or if K is not definite, as with tied rows.
 */
async function centredFactor(matrix: PairMatrix, y: Unfolding, run: Run): Promise<PairMatrix | undefined> {
  const n = y.rows;
  const saved = (y.columns * sum(y.modes.map((mode) => y.shape[mode]))) / 2;
  if (!y.centred || n * n + 200 * n > saved || 64 * n * n > run.memoryLimit) return undefined;
  const sign = Math.sign(matrix.scale);
  const gram = centreColumns(
    transpose(centreColumns(await materialise({ ...matrix, scale: sign }, run.aside()))),
  );
  // A constant lifts the eigenvalue that centring made 0, and centred rows do not see it.
  const lifted = { ...gram, data: scaled(gram.data, 1, trace(gram) / n ** 2) };
  try {
    return storedMatrix(transpose(await cholesky(lifted, run.aside())));
  } catch (error) {
    if (error instanceof CovaryError && error.code === "singular") return undefined;
    throw error;
  }
}

/** Σ_ij K[i][j]·Y_i·Y_jᵀ for each mode. */
export async function kernelModeProducts(matrix: PairMatrix, y: Unfolding, run: Run): Promise<Dense[]> {
  const [first, rest] = [run.part(0, 0.7), run.part(0.7, 1)];
  if (shortcutWanted(linearShortcut(matrix), run))
    return modeProducts(y, await kernelProduct(matrix, y, first), rest);
  const bare = await schedule(
    {
      work: (y.rows ** 2 * kernelModesCost(matrix, y)) / 2,
      async cpu() {
        const factor = await centredFactor(matrix, y, run);
        if (!factor) return cpuKernelModes(matrix, y, run);
        return timesEach(
          await cpuKernelModes(factor, y, run, true),
          Math.sign(matrix.scale) * factor.scale ** 2,
        );
      },
      async webgpu(gpu) {
        run.requireMemory(y.data.byteLength, "The kernel product");
        const { gpuProduct } = await import("./webgpu/product.js");
        return modeProducts(y, await gpuProduct(gpu, matrix, square(y.rows), y, first), rest);
      },
    },
    run,
  );
  return timesEach(bare, matrix.scale);
}

/** The stored matrix of √(Σ_g ‖a_g − b_g‖), over groups of columns. */
export async function groupedDistances(
  points: Dense,
  groups: readonly number[][],
  run: Run,
): Promise<PairMatrix> {
  run.requireMemory(24 * points.rows ** 2, `The ${points.rows}×${points.rows} matrix of grouped distances`);
  const sizes = Int32Array.from(groups, (group) => group.length);
  return storedMatrix(
    await cpuGroupedDistances(pairMatrix(takeColumns(points, groups.flat()), {}), sizes, run),
  );
}
