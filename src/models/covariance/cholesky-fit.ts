// The modified Cholesky estimator: ε_k = Σ_{j<k} (β_kj(u) + γ_kjᵀ(x − x̄))·ε_j + e_k, with Var e_k = σ_k²(u).
import type { Run } from "../../engine/run.js";
import { crossProduct, identity, multiply } from "../../math/algebra.js";
import {
  centreColumns,
  columnMeans,
  type Dense,
  joinColumns,
  rowOf,
  takeColumns,
  takeRows,
  zeros,
} from "../../math/dense.js";
import { mean, range } from "../../math/vector.js";
import { scaleRows } from "../../math/weighting.js";
import { inverseOrRefuse, minus, requireFullRank } from "../columns.js";
import { crossValidate } from "./indexed.js";
import { type LocalRegression, linearWindows, localFits, localMeans, localResiduals } from "./local.js";
import { heldOutErrors, type IndexedRows, meansAt, pickRegression } from "./local-mean.js";

/** Shares of the index's range. `mean` is empty if the responses are the errors themselves. */
export interface CholeskyBandwidths {
  mean: number[];
  /** For every response but the first. */
  coefficient: number[];
  variance: number[];
}

/** One response's regression on the errors before it. */
export interface Profile {
  gamma: Dense;
  /** Each row's weight in γ. */
  weights: Dense;
  innovations: Dense;
  /** The error less γ's share, on the earlier errors: what gives β. */
  rest: LocalRegression;
}

export interface CholeskyFit {
  u: Float64Array;
  centre: Float64Array;
  bandwidths: CholeskyBandwidths;
  profiles: Profile[];
  innovations: Dense;
}

export function errorsOf(rows: IndexedRows, bandwidths: readonly number[]): Dense {
  const errors = bandwidths.length === 0 ? rows.y : minus(rows.y, meansAt(rows, bandwidths, rows.u, rows.x));
  requireFullRank(errors, bandwidths.length === 0 ? "y" : "the residuals of y");
  return errors;
}

/** The design is the errors before response k; the targets are its own error, then each earlier one times x. */
function partlyLinear({ u, x }: IndexedRows, errors: Dense, k: number): LocalRegression {
  const centred = centreColumns(x);
  const products = Array.from(range(k), (j) => scaleRows(centred, takeColumns(errors, [j]).data));
  return {
    u,
    design: takeColumns(errors, range(k)),
    targets: joinColumns([takeColumns(errors, [k]), ...products]),
  };
}

const afterFirst = (matrix: Dense) => takeColumns(matrix, range(matrix.columns).subarray(1));
const lessShare = (targets: Dense, gamma: Dense) =>
  minus(takeColumns(targets, [0]), multiply(afterFirst(targets), gamma));

/** Profile least squares: γ from what the smoother leaves of every target. */
function profileFit(regression: LocalRegression, bandwidth: number): Profile {
  const left = localResiduals(regression, bandwidth);
  const products = afterFirst(left);
  const explain = () =>
    `The effect of x on the regression of response ${regression.design.columns} (counting from 0) is not identified. Remove a column of x that is a function of index, or widen coefficientBandwidth.`;
  const moments = crossProduct(products);
  const before = crossProduct(afterFirst(regression.targets));
  for (let k = 0; k < moments.data.length; k += moments.rows + 1)
    if (moments.data[k] < 1e-16 * before.data[k]) moments.data[k] = 0;
  const weights = multiply(products, inverseOrRefuse(moments, explain));
  const gamma = crossProduct(weights, takeColumns(left, [0]));
  return {
    gamma,
    weights,
    innovations: lessShare(left, gamma),
    rest: { ...regression, targets: lessShare(regression.targets, gamma) },
  };
}

export const squaresOf = (matrix: Dense): Dense => ({
  ...matrix,
  data: matrix.data.map((value) => value * value),
});

/** Local means of squares, kept above 0 where a window holds only zeros. */
function variancesAt(u: Float64Array, squares: Dense, at: Float64Array, bandwidth: number): Float64Array {
  const least = 1e-12 * mean(squares.data);
  return localMeans(u, squares, at, bandwidth).data.map((variance) => Math.max(variance, least));
}

export function fitCholesky(
  rows: IndexedRows,
  bandwidths: CholeskyBandwidths,
  errors = errorsOf(rows, bandwidths.mean),
): CholeskyFit {
  const profiles = bandwidths.coefficient.map((bandwidth, k) =>
    profileFit(partlyLinear(rows, errors, k + 1), bandwidth),
  );
  const innovations = joinColumns([
    takeColumns(errors, [0]),
    ...profiles.map((profile) => profile.innovations),
  ]);
  return { u: rows.u, centre: columnMeans(rows.x), bandwidths, profiles, innovations };
}

export async function chooseCoefficientBandwidths(
  rows: IndexedRows,
  errors: Dense,
  run: Run,
): Promise<number[]> {
  const regressions = Array.from(range(errors.columns - 1), (k) => partlyLinear(rows, errors, k + 1));
  const loss = (training: Int32Array, held: Int32Array, bandwidth: number) =>
    regressions.map((whole) => {
      const tested = pickRegression(whole, held);
      try {
        const { gamma, rest } = profileFit(pickRegression(whole, training), bandwidth);
        return (
          held.length *
          mean(
            squaresOf(
              heldOutErrors(rest, { ...tested, targets: lessShare(tested.targets, gamma) }, bandwidth),
            ).data,
          )
        );
      } catch {
        // γ is not identified on this fold, so the bandwidth is no candidate.
        return Number.POSITIVE_INFINITY;
      }
    });
  return crossValidate(rows.u.length, loss, run);
}

/** By the Gaussian likelihood of the innovations that are held out. */
export function chooseVarianceBandwidths({ u, innovations }: CholeskyFit, run: Run): Promise<number[]> {
  const columns = Array.from(range(innovations.columns), (k) => squaresOf(takeColumns(innovations, [k])));
  const loss = (training: Int32Array, held: Int32Array, bandwidth: number) => {
    const [from, at] = [training, held].map((rows) => Float64Array.from(rows, (row) => u[row]));
    return columns.map((squares) =>
      variancesAt(from, takeRows(squares, training), at, bandwidth).reduce(
        (total, variance, i) => total + Math.log(variance) + squares.data[held[i]] / variance,
        0,
      ),
    );
  };
  return crossValidate(u.length, loss, run);
}

/** At each point, Σ = L⁻¹·diag(σ²)·L⁻ᵀ and its inverse, where L is unit lower triangular with L_kj = −φ_kj. */
export function choleskyAt(
  { u, centre, bandwidths, profiles, innovations }: CholeskyFit,
  at: Float64Array,
  x: Dense,
) {
  const [m, d] = [innovations.columns, centre.length];
  const factors = Array.from(at, () => identity(m));
  for (const [k, { gamma, rest }] of profiles.entries()) {
    localFits(rest, linearWindows(rest, at, bandwidths.coefficient[k]), (point, beta) => {
      for (let j = 0; j <= k; j++)
        rowOf(factors[point], k + 1)[j] = -centre.reduce(
          (phi, middle, c) => phi + gamma.data[j * d + c] * (x.data[point * d + c] - middle),
          beta.data[j],
        );
    });
  }
  const variances = bandwidths.variance.map((bandwidth, k) =>
    variancesAt(u, squaresOf(takeColumns(innovations, [k])), at, bandwidth),
  );
  return factors.map((factor, point) => {
    const sd = variances.map((curve) => Math.sqrt(curve[point]));
    // Row i of `root` is the errors' response to one standard deviation of innovation i.
    const root = zeros(m, m);
    for (let i = 0; i < m; i++) {
      const row = rowOf(root, i);
      row[i] = sd[i];
      for (let k = i + 1; k < m; k++) for (let j = i; j < k; j++) row[k] -= factor.data[k * m + j] * row[j];
    }
    return {
      covariance: crossProduct(root),
      precision: crossProduct(
        scaleRows(
          factor,
          sd.map((value) => 1 / value),
        ),
      ),
    };
  });
}
