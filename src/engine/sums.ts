// The few sums that every algorithm returns, and the one routine that makes statistics of them.
import { bareDiagonal, type PairMatrix } from "../kernels/pair-matrix.js";
import { clamp, combine, dot, scaled, sum } from "../math/vector.js";

/** The V-statistic, from doubly centred matrices, or the U-statistic, from U-centred ones. */
export type Estimator = "biased" | "unbiased";

/**
 * Sums of A[i][j] = (a pair's bare value) − offsets[i] − offsets[j]. Centring removes any offsets, so an
 * algorithm picks those that cost it the fewest digits.
 */
export interface Margin {
  offsets: Float64Array;
  diagonal: Float64Array;
  /** Σ_{j≠i} A[i][j] */
  rowSums: Float64Array;
  /** Σ_{i≠j} A[i][j]² */
  squares: number;
  /** The squared norm that rounding alone could give the centred matrix. */
  noise: number;
  /** The matrix's `scale`, which the sums leave out. */
  scale: number;
}

export interface PairSums {
  x: Margin;
  y: Margin;
  /** Σ_{i≠j} A[i][j]·B[i][j] */
  products: number;
  /** The sums were made in single precision. */
  single?: boolean;
}

export function diagonalAfter(matrix: PairMatrix, offsets: Float64Array): Float64Array {
  return combine(1, bareDiagonal(matrix), -2, offsets);
}

/** Σ_ij Ã[i][j]·B̃[i][j] of the centred matrices, from the sum of their products off the diagonal. */
export function centredProduct(products: number, a: Margin, b: Margin, estimator: Estimator): number {
  const n = a.rowSums.length;
  const rows = dot(a.rowSums, b.rowSums);
  if (estimator === "unbiased") {
    return products - (2 * rows) / (n - 2) + (sum(a.rowSums) * sum(b.rowSums)) / ((n - 1) * (n - 2));
  }
  const diagonals = dot(a.diagonal, b.diagonal);
  const wholeRows = rows + dot(a.rowSums, b.diagonal) + dot(a.diagonal, b.rowSums) + diagonals;
  const totals = (sum(a.rowSums) + sum(a.diagonal)) * (sum(b.rowSums) + sum(b.diagonal));
  return products + diagonals - (2 * wholeRows) / n + totals / (n * n);
}

/** ‖Ã‖, or 0 where it cannot be told from rounding. */
export function centredNorm(margin: Margin, estimator: Estimator): number {
  const squared = centredProduct(margin.squares, margin, margin, estimator);
  return squared > margin.noise + 1e-14 * margin.squares ? Math.sqrt(squared) : 0;
}

/** The offsets that centre the bare matrix, and the centred diagonal (0 for the U-statistic). */
export function centring(margin: Pick<Margin, "offsets" | "diagonal" | "rowSums">, estimator: Estimator) {
  const n = margin.rowSums.length;
  const biased = estimator === "biased";
  const rows = biased ? combine(1, margin.rowSums, 1, margin.diagonal) : margin.rowSums;
  const further = biased
    ? scaled(rows, 1 / n, -sum(rows) / (2 * n * n))
    : scaled(rows, 1 / (n - 2), -sum(rows) / (2 * (n - 1) * (n - 2)));
  return {
    offsets: combine(1, margin.offsets, 1, further),
    diagonal: biased ? combine(1, margin.diagonal, -2, further) : new Float64Array(n),
  };
}

/** The offsets that bring these sums of rows, which leave out the diagonal, to 0. */
export function centringOffsets(rowSums: Float64Array): Float64Array {
  const none = new Float64Array(rowSums.length);
  return centring({ offsets: none, diagonal: none, rowSums }, rowSums.length > 2 ? "unbiased" : "biased")
    .offsets;
}

/** Two centred matrices, by the cosine of their angle and the product of their sizes. */
export interface Association {
  /** The normalised statistic; 0 when either matrix is 0. */
  correlation: number;
  /** What turns a correlation into the covariance: the root of the product of the two variances. */
  spread: number;
  /** The root of `spread`, which stays finite in units where that overflows. */
  rootSpread: number;
}

/** ‖Ã‖·‖B̃‖ with the sign of the scales: what divides a centred product to give a correlation. */
export function normaliser({ x, y }: PairSums, estimator: Estimator): number {
  return Math.sign(x.scale) * Math.sign(y.scale) * centredNorm(x, estimator) * centredNorm(y, estimator);
}

export function association(sums: PairSums, estimator: Estimator): Association {
  const { x, y, products } = sums;
  const n = x.rowSums.length;
  const norms = normaliser(sums, estimator);
  const pairs = estimator === "biased" ? n * n : n * (n - 3);
  const rootSpread =
    Math.sqrt(Math.abs(x.scale)) * Math.sqrt(Math.abs(y.scale)) * Math.sqrt(Math.abs(norms) / pairs);
  const cosine = norms === 0 ? 0 : centredProduct(products, x, y, estimator) / norms;
  // A V-statistic of valid kernels is never negative, so a trace below 0 is rounding.
  const correlation = estimator === "biased" && cosine < 0 && cosine > -1e-6 ? 0 : clamp(cosine, -1, 1);
  return { correlation, spread: rootSpread * rootSpread, rootSpread };
}
