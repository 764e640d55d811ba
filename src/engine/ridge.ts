// Ridge regression in doubles: what a fit leaves of its targets, from a kernel matrix or from a factor of one.
import type { Dense } from "../math/dense.js";
import { combine, scaled } from "../math/vector.js";
import { cholesky, choleskyInverse, choleskySolve } from "./cholesky.js";
import { matrixProduct, transposed } from "./matrix-product.js";
import type { Run } from "./run.js";

/** The Cholesky factor of gram + penalty·I. The penalty is added in place. */
export function ridgeFactor(gram: Dense, penalty: number, run: Run): Promise<Dense> {
  for (let i = 0; i < gram.rows; i++) gram.data[i * (gram.rows + 1)] += penalty;
  const refusal =
    "A kernel matrix plus its ridge is not positive definite. Use a larger ridge, or a valid kernel.";
  return cholesky(gram, run, refusal);
}

/** λ·(K + λI)⁻¹·targets, or that matrix itself if there are no targets. It changes `gram`. */
export async function kernelResiduals(
  gram: Dense,
  targets: Dense | undefined,
  penalty: number,
  run: Run,
): Promise<Dense> {
  const lower = await ridgeFactor(gram, penalty, run);
  const solved = await (targets ? choleskySolve(lower, targets, run) : choleskyInverse(lower, run));
  return { ...solved, data: scaled(solved.data, penalty) };
}

/** The same for K = F·Fᵀ, by the smaller of its two systems. */
export async function factorResiduals(f: Dense, targets: Dense, penalty: number, run: Run): Promise<Dense> {
  if (f.columns === 0) return targets;
  if (f.columns > f.rows)
    return kernelResiduals(await matrixProduct(f, transposed(f), run), targets, penalty, run);
  const lower = await ridgeFactor(await matrixProduct(transposed(f), f, run), penalty, run);
  const coefficients = await choleskySolve(lower, await matrixProduct(transposed(f), targets, run), run);
  return { ...targets, data: combine(1, targets.data, -1, (await matrixProduct(f, coefficients, run)).data) };
}
