// The sums that each backend returns for a pair of series, and the routine that makes covariances of them.
import { bareValue, type PairMatrix } from "../kernels/pair-matrix.js";
import { median } from "../math/median.js";

/** Pairs of series of one length. Each matrix holds its series one below another; a stored matrix holds one. */
export interface LaggedSeries {
  x: PairMatrix;
  y: PairMatrix;
  length: number;
  lags: number;
}

export interface LagMargin {
  rowSums: Float64Array;
  /** The first `lags` rows of the matrix, then the last `lags`. */
  edges: Float64Array;
}

export interface LagSums {
  /** Σ_ij A[i][j]·B[i + m][j + m] for m = −lags, …, lags. */
  products: Float64Array;
  x: LagMargin;
  y: LagMargin;
}

/** Receives the covariances of the pair of series with this index, or the finished sums that give them. */
export type LagSink = (index: number, found: LagSums | Float64Array) => void;

export function emptySums({ length: n, lags }: LaggedSeries): LagSums {
  const margin = () => ({ rowSums: new Float64Array(n), edges: new Float64Array(0) });
  return { products: new Float64Array(2 * lags + 1), x: margin(), y: margin() };
}

/** An entry of middling size. Centring ignores a constant, and taking this one off saves digits. */
export function typicalEntry(matrix: PairMatrix, n: number): number {
  return median(
    new Float64Array(15).map((_, k) => bareValue(matrix, Math.floor((k * n) / 15), (k * 7919 + 1) % n)),
  );
}

function subtractRow(sums: Float64Array, edges: Float64Array, row: number): void {
  for (let i = 0, from = row * sums.length; i < sums.length; i++) sums[i] -= edges[from + i];
}

/** What centring adds to the sum of products, from the row sums of one matrix and those of the other `lag` rows on. */
function centringTerms(early: Float64Array, late: Float64Array, lag: number): number {
  const size = early.length - lag;
  let products = 0;
  let first = 0;
  let second = 0;
  for (let i = 0; i < size; i++) {
    products += early[i] * late[i + lag];
    first += early[i];
    second += late[i + lag];
  }
  return (first * second) / size ** 2 - (2 * products) / size;
}

/** tr(AHBH)/N² at each lag m, on the N = n − |m| rows that overlap. A lag's row sums lack its edge rows. */
export function covariancesOf({ products, x, y }: LagSums, lags: number): Float64Array {
  const n = x.rowSums.length;
  const covariances = new Float64Array(2 * lags + 1);
  for (const [leader, follower, sign] of [
    [x, y, 1],
    [y, x, -1],
  ] as const) {
    const [early, late] = [leader.rowSums.slice(), follower.rowSums.slice()];
    for (let m = 0; m <= lags; m++) {
      if (m > 0) subtractRow(early, leader.edges, 2 * lags - m);
      if (m > 0) subtractRow(late, follower.edges, m - 1);
      covariances[lags + sign * m] =
        (products[lags + sign * m] + centringTerms(early, late, m)) / (n - m) ** 2;
    }
  }
  return covariances;
}
