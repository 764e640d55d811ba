// The covariance's eigenbasis, in which ridge SIR works. Nothing here is p×p when p > n.
import { matrixProduct, transposed } from "../../engine/matrix-product.js";
import type { Run } from "../../engine/run.js";
import { eigenDecomposition } from "../../engine/spectra.js";
import type { Dense } from "../../math/dense.js";
import { rowSpan, times } from "../../math/matrices.js";
import { scaleRows } from "../../math/weighting.js";

export interface Eigenbasis {
  /** The covariance's eigenvalues that are not 0, falling, and their eigenvectors, one a row. */
  values: Float64Array;
  vectors: Dense;
}

/** From the smaller of the two Gram matrices of the centred x. */
export async function eigenbasis(centred: Dense, run: Run): Promise<Eigenbasis> {
  const { rows: n, columns: p } = centred;
  run.requireMemory(40 * Math.min(n, p) ** 2, "The eigenvectors of x");
  const [left, right] = p > n ? [centred, transposed(centred)] : [transposed(centred), centred];
  const eigen = await eigenDecomposition(
    times(1 / n, await matrixProduct(left, right, run.aside())),
    run.aside(),
  );
  const values = eigen.values.filter((value) => value > 1e-13 * eigen.values[0]);
  const kept = rowSpan(eigen.vectors, 0, values.length);
  if (p <= n) return { values, vectors: kept };
  const lengths = values.map((value) => (n * value) ** -0.5);
  return { values, vectors: await matrixProduct(scaleRows(kept, lengths), centred, run.aside()) };
}
