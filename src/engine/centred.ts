import type { PairMatrix } from "../kernels/pair-matrix.js";
import { scaled } from "../math/vector.js";
import { centring, type Estimator, type Margin } from "./sums.js";

/** A matrix of a pairing, centred by its margin. The diagonal is apart, since U-centring sets it to 0. */
export function centredMatrix(
  matrix: PairMatrix,
  margin: Margin,
  estimator: Estimator,
): { matrix: PairMatrix; diagonal: Float64Array } {
  const { offsets, diagonal } = centring(margin, estimator);
  return { matrix: { ...matrix, offsets }, diagonal: scaled(diagonal, matrix.scale) };
}
