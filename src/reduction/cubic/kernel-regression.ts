// Conditional quantiles and expectiles in a Gaussian RKHS, by reweighted ridge regression on a low-rank factor.
import { cholesky, choleskySolve } from "../../engine/cholesky.js";
import { fitKernel } from "../../engine/fit.js";
import { lowRankFactor } from "../../engine/low-rank.js";
import { matrixProduct, transposed } from "../../engine/matrix-product.js";
import type { Run } from "../../engine/run.js";
import { multiply, symmetricEigen } from "../../math/algebra.js";
import { centreColumns, type Dense, joinColumns, rowOf } from "../../math/dense.js";
import { asColumn, asRow, rowSpan } from "../../math/matrices.js";
import { combine, dot } from "../../math/vector.js";
import { ones, scaleRows } from "../../math/weighting.js";
import { type AsymmetricLoss, asymmetricLoss, sideOf } from "../local/losses.js";

type Round = Record<"coefficients" | "residuals" | "weights", Float64Array>;

const MOST_ROUNDS = 100;

/** Beyond this rank the decomposition that trims a factor costs more than the rounds would save. */
const MOST_TRIMMED = 400;

/**
 * A column of ones, then F with FFᵀ the centred kernel exp(−d²/median d²) less its eigenvalues under 1e-6 of the
 * largest. The free intercept makes up for the centring, which leaves the columns orthogonal.
 */
export async function kernelFeatures(x: Dense, run: Run): Promise<Dense> {
  const { matrix } = await fitKernel(
    { kind: "points", name: "x", ...x },
    { type: "gaussian", factor: Math.SQRT1_2 },
    run,
  );
  const factor = centreColumns(await lowRankFactor(matrix, { tolerance: 1e-6 * x.rows }, run));
  if (factor.columns > MOST_TRIMMED) return joinColumns([ones(x.rows), factor]);
  const { values, vectors } = symmetricEigen(await matrixProduct(transposed(factor), factor, run));
  const kept = rowSpan(vectors, 0, values.filter((value) => value >= 1e-6 * values[0]).length);
  return joinColumns([ones(x.rows), await matrixProduct(factor, transposed(kept), run)]);
}

export function predict(features: Dense, coefficients: Float64Array): Float64Array {
  return new Float64Array(features.rows).map((_, i) => dot(rowOf(features, i), coefficients));
}

/**
 * The change in the coefficients that solves weighted least squares, with the penalty on all but the first. The
 * gradient is in doubles, so a normal matrix in singles errs only by a share of the change, and moves no minimum.
 */
async function ridgeStep(
  features: Dense,
  { coefficients, residuals, weights }: Round,
  penalty: number,
  run: Run,
) {
  const rooted = scaleRows(features, weights.map(Math.sqrt));
  const normal = await matrixProduct(transposed(rooted), rooted, run);
  const { data: descent } = multiply(asRow(residuals.map((residual, i) => weights[i] * residual)), features);
  for (let j = 1; j < normal.rows; j++) {
    normal.data[j * (normal.rows + 1)] += penalty;
    descent[j] -= penalty * coefficients[j];
  }
  const lower = await cholesky(normal, run, "The kernel regression is singular. Raise ridge.");
  return (await choleskySolve(lower, asColumn(descent), run)).data;
}

/** Minimises mean loss + ridge·‖g‖²/2 over f = intercept + g. y should be on a unit scale. */
export async function fitAsymmetric(
  features: Dense,
  y: Float64Array,
  loss: AsymmetricLoss,
  ridge: number,
  run: Run,
) {
  const { kind, level } = loss;
  const weigh = (r: number) =>
    kind === "expectile" ? 2 * sideOf(level, r) : sideOf(level, r) / Math.max(Math.abs(r), 1e-4);
  let last: Round = {
    coefficients: new Float64Array(features.columns),
    residuals: y,
    weights: y.map(() => 1),
  };
  let objective = Number.POSITIVE_INFINITY;
  for (let round = 1; ; round++) {
    const step = await ridgeStep(
      features,
      last,
      y.length * ridge,
      run.part((round - 1) / MOST_ROUNDS, round / MOST_ROUNDS),
    );
    const coefficients = combine(1, last.coefficients, 1, step);
    const fitted = predict(features, coefficients);
    const residuals = combine(1, y, -1, fitted);
    const weights = residuals.map(weigh);
    const smooth = coefficients.subarray(1);
    const reached = asymmetricLoss(loss, y, fitted) / y.length + (ridge * dot(smooth, smooth)) / 2;
    const converged =
      kind === "expectile"
        ? weights.every((weight, i) => weight === last.weights[i])
        : Math.abs(objective - reached) <= 1e-6 * reached;
    if (converged || round === MOST_ROUNDS) return { coefficients, fitted, converged };
    [last, objective] = [{ coefficients, residuals, weights }, reached];
  }
}
