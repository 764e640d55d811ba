// Pair sums in singles keep their digits only if the matrices are nearly centred first. Both GPU backends use this.
import { CovaryError } from "../../errors.js";
import type { PairMatrix } from "../../kernels/pair-matrix.js";
import { dot } from "../../math/vector.js";
import { centredProduct, diagonalAfter, type Estimator, type Margin, type PairSums } from "../sums.js";
import { Side } from "./side.js";

export interface Centred {
  matrix: PairMatrix & { offsets: Float64Array };
  /** The part of the offsets that the shader subtracts: all but `liftOffsets`. */
  further: Float64Array;
  /** Each row's sum without its diagonal entry. */
  rowSums: Float64Array;
}

/** The offsets that leave a shader's values as it makes them. */
export function liftOffsets(matrix: PairMatrix): Float64Array {
  return new Float64Array(matrix.rows).fill(new Side(matrix, 0, { centred: true }).lift / 2);
}

function marginOf({ matrix, further, rowSums }: Centred, squares: number, estimator: Estimator): Margin {
  const { offsets, scale, rows: n } = matrix;
  const noise = 2 ** -48 * (squares + 4 * n * dot(further, further));
  const margin = { offsets, diagonal: diagonalAfter(matrix, offsets), rowSums, squares, noise, scale };
  if (noise <= Math.max(0, 1e-9 * centredProduct(squares, margin, margin, estimator))) return margin;
  const reason = "Centring cancels more of a matrix than single precision can bear, as around a far outlier.";
  throw new CovaryError("precision", `${reason} Use device: "cpu".`);
}

/** `halves` holds Σxy, Σx² and Σy² below the diagonal. */
export function singleSums(x: Centred, y: Centred, halves: Float64Array, estimator: Estimator): PairSums {
  return {
    single: true,
    products: 2 * halves[0],
    x: marginOf(x, 2 * halves[1], estimator),
    y: marginOf(y, 2 * halves[2], estimator),
  };
}
