// Estimates along the index, with pointwise sandwich errors. Smoothing bias is ignored.
import { type Dense, joinColumns, rowOf } from "../../math/dense.js";
import { asColumn } from "../../math/matrices.js";
import { solveFactored } from "../../math/positive-definite.js";
import { dot } from "../../math/vector.js";
import { ones, scaleRows } from "../../math/weighting.js";
import { SQUARED_EPANECHNIKOV, windowSums } from "../../math/window-sums.js";
import { criticalValue } from "../coefficients.js";
import {
  type LocalRegression,
  linearWindows,
  localFits,
  localResiduals,
  normalLayout,
  rowProducts,
  windowsAt,
} from "./local.js";

/** A function's estimate and pointwise band, with one number for each point asked for. */
export interface Curve {
  estimates: number[];
  standardErrors: number[];
  lower: number[];
  upper: number[];
}

function curveOf(values: ArrayLike<number>, variances: ArrayLike<number>, confidence: number): Curve {
  const estimates = Array.from(values);
  const standardErrors = Array.from(variances, (variance) => Math.sqrt(Math.max(0, variance)));
  const [lower, upper] = [-1, 1]
    .map((sign) => sign * criticalValue(confidence))
    .map((z) => estimates.map((value, k) => value + z * standardErrors[k]));
  return { estimates, standardErrors, lower, upper };
}

/** A curve for each row of `contrasts`, which combines the coefficients of a regression with one target. */
export function coefficientCurves(
  regression: LocalRegression,
  bandwidth: number,
  at: Float64Array,
  contrasts: Dense,
  confidence: number,
): Curve[] {
  const { u, design } = regression;
  const [windows, size] = [linearWindows(regression, at, bandwidth), 2 * design.columns];
  const found = Array.from({ length: contrasts.rows }, () => ({
    values: at.slice(),
    variances: at.slice(),
    influences: [] as Float64Array[],
  }));
  localFits(regression, windows, (window, solution, factor) => {
    for (const [c, { values, influences }] of found.entries()) {
      values[window] = dot(rowOf(contrasts, c), solution.data);
      influences[window] = new Float64Array(size);
      influences[window].set(rowOf(contrasts, c));
      solveFactored(factor, size, influences[window]);
    }
  });
  const products = rowProducts(scaleRows(design, localResiduals(regression, bandwidth).data));
  const layout = normalLayout(design.columns, 1, products.columns);
  windowSums(u, products, windows, SQUARED_EPANECHNIKOV, 2, (window, sums) => {
    for (const { variances, influences } of found) {
      const v = influences[window];
      variances[window] = layout.reduce(
        (total, position, k) => total + v[Math.floor(k / size)] * sums[position] * v[k % size],
        0,
      );
    }
  });
  return found.map(({ values, variances }) => curveOf(values, variances, confidence));
}

/** The local mean of squares, whose variance is Σ K²·(e² − σ²)²/(Σ K)². */
export function varianceCurve(
  u: Float64Array,
  squares: Dense,
  bandwidth: number,
  at: Float64Array,
  confidence: number,
): Curve {
  const [windows, design] = [windowsAt(u, at, bandwidth, 3), ones(u.length)];
  const [values, variances] = [at.slice(), at.slice()];
  localFits(
    { u, design, targets: squares },
    windows,
    (window, { data }, factor) => {
      values[window] = data[0];
      variances[window] = factor[0] ** -4;
    },
    0,
  );
  const powers = joinColumns([design, squares, asColumn(squares.data.map((square) => square * square))]);
  windowSums(u, powers, windows, SQUARED_EPANECHNIKOV, 0, (window, [weight, first, second]) => {
    variances[window] *= second - 2 * values[window] * first + values[window] ** 2 * weight;
  });
  const curve = curveOf(values, variances, confidence);
  return { ...curve, lower: curve.lower.map((limit) => Math.max(0, limit)) };
}
