import { choleskyCovariance, covarianceLosses, covarianceRegression } from "../../dist/index.js";
import {
  crossProduct,
  fromRows,
  identity,
  multiply,
  symmetricPower,
  toRows,
} from "../../dist/math/algebra.js";
import { joinColumns, transpose } from "../../dist/math/dense.js";
import { truncatedPowerBasis } from "../../dist/math/splines.js";
import { dot, mean } from "../../dist/math/vector.js";
import { rowsOf } from "../draw.js";

const paper = "Conditional covariance (Zhang 2013)";
const KNOTS = [1, 2, 3, 4, 5].map((j) => j / 6);

/** Rows separated by semicolons. */
const table = (text) => text.split(";").map((row) => row.trim().split(/\s+/).map(Number));

const EXAMPLES = {
  1: {
    baseline: identity(4),
    loadings: fromRows(table("0.8 -0.2 -0.2; -0.2 0.8 -0.2; -0.2 -0.2 0.8; -0.2 -0.2 -0.2")),
  },
  3: {
    baseline: fromRows(
      table(`2.4061 1.0373 0.8447 0.2015 0.3466; 1.0373 2.6082 0.8604 0.2627 0.2260; 0.8447 0.8604 2.3373 0.7075 -0.5037;
      0.2015 0.2627 0.7075 0.4411 -0.4116; 0.3466 0.2260 -0.5037 -0.4116 0.6234`),
    ),
    loadings: fromRows(
      table(`-0.2392 0.3585 -0.7545 -0.0776; 0.5216 -0.2955 -0.1202 0.6855; 0.7894 0.0954 -0.2900 -0.4899;
      -0.1618 -0.2555 -0.5585 0.3203; 0.1464 0.8425 0.1424 0.4261`),
    ),
    dummyLoadings:
      table(`-0.4914 0.7658 -0.0029; -0.3150 -0.3145 0.7933; 0.3255 0.0369 0.4117; -0.5783 -0.5486 -0.3846;
      -0.4679 0.1111 0.2306`),
  },
};

/** A draw whose covariance is root·rootᵀ, with that matrix. */
function drawFrom(random, root) {
  const [shocks] = rowsOf(1, root.columns, () => random.normal());
  return { y: toRows(root).map((row) => dot(row, shocks)), truth: toRows(crossProduct(transpose(root))) };
}

const spline = (example, n, [entropy, squared], deviations, replications, note) => ({
  paper,
  title: `Spline regression, example ${example}, n = ${n}`,
  figures: { Δ1: entropy, Δ3: squared },
  figureError: { Δ1: deviations[0] / 10, Δ3: deviations[1] / 10 },
  source: "paper",
  bound: "at most",
  note,
  replications,
  async replicate(random, seed) {
    const { baseline, loadings, dummyLoadings } = EXAMPLES[example];
    const x = rowsOf(n, loadings.columns, () => random.uniform());
    const dummies = dummyLoadings && rowsOf(n, 3, () => random.below(2));
    const constant = symmetricPower(baseline, 0.5);
    const draws = x.map((row, i) => {
      const effects = dummies ? [fromRows(dummyLoadings.map((weights) => [dot(weights, dummies[i])]))] : [];
      return drawFrom(
        random,
        joinColumns([constant, multiply(loadings, truncatedPowerBasis(row, KNOTS)), ...effects]),
      );
    });
    const model = await covarianceRegression(
      x,
      draws.map(({ y }) => y),
      { dummies, mean: "zero", rescale: false, seed, threads: 1 },
    );
    const losses = await covarianceLosses(
      model.predict(x, { dummies }).covariances,
      draws.map(({ truth }) => truth),
    );
    return { Δ1: losses.entropy, Δ3: losses.squared };
  },
});

const C = 2 * Math.LN2 - 1;
const SHAPES = [
  (u) => 1.5 * Math.sqrt(u),
  (u) => 2 * u,
  (u) => -3 * u ** 2,
  (u) => -4 * u ** 3,
  (u) => (Math.PI / 2) * Math.cos((Math.PI * u) / 2),
  (u) => (Math.PI / 2) * Math.sin((Math.PI * u) / 2),
  (u) => -Math.exp(u) / (Math.E - 1),
  (u) => Math.log(1 + u) / C,
  (u) => (1 - u) / ((1 + u) * C),
  (u) => (6 * u * (1 + u)) / 5,
].map((shape) => (u) => shape(u) / 6);

const GAMMA =
  table(`0.1881 -0.0792 -0.0396; -0.1980 0.0495 -0.1287; -0.4554 -0.0990 -0.4950; 0.4158 -0.3069 0.0495;
  0.3465 0.4059 0.4356; -0.1287 0.0693 -0.1683; 0.1287 0.3366 0.2178; 0.1980 -0.1287 0.0099; -0.0990 -0.0792 0.2772;
  -0.0891 0.0990 -0.0099; 0.1980 -0.3861 0.3267; 0.4851 0.1683 0.1782; 0.3069 -0.1386 0.4950; 0.2079 -0.3564 0.4653;
  -0.0198 0.0693 -0.4455`);

const pairAt = (k, j) => (k * (k - 1)) / 2 + j;

/** The mean over the earlier responses j, and then over the responses k. */
const overPairs = (value) =>
  mean([1, 2, 3, 4, 5].map((k) => mean(Array.from({ length: k }, (_, j) => value(k, j)))));

function choleskyData(random, n) {
  const shapes = (rows, columns) => rowsOf(rows, columns, () => SHAPES[random.below(10)]);
  const [alpha, [beta], [variance]] = [shapes(6, 4), shapes(1, 15), shapes(1, 6)];
  const index = Array.from({ length: n }, () => random.uniform());
  const x = index.map(() => {
    const row = [random.normal()];
    while (row.length < 3) row.push(0.25 * row.at(-1) + Math.sqrt(1 - 0.25 ** 2) * random.normal());
    return row;
  });
  const draws = index.map((u, i) => {
    const root = rowsOf(6, 6, (k, c) => (k === c ? 0.1 + Math.sqrt(Math.abs(variance[k](u))) : 0));
    for (let k = 1; k < 6; k++) {
      for (let j = 0; j < k; j++)
        root[k] = root[k].map(
          (value, c) => value + (beta[pairAt(k, j)](u) + dot(GAMMA[pairAt(k, j)], x[i])) * root[j][c],
        );
    }
    return drawFrom(random, fromRows(root));
  });
  return { alpha, beta, index, x, draws };
}

const cholesky = (known, figures, deviations) => ({
  paper,
  title: `Modified Cholesky from ${known ? "the true errors" : "residuals"}, n = 400, all × 100`,
  figures: { ...figures, "γ coverage": 95 },
  figureError: Object.fromEntries(
    Object.keys(figures).map((name, k) => [name, deviations[k] / Math.sqrt(1000)]),
  ),
  source: "paper",
  note: known
    ? "The thesis gives no kernel or bandwidths (these are 0.5, 0.4 and 0.1), and draws the squares s² from functions of which some are negative. Δ1 turns on how that is read. With σ = 0.1 + √|f|, as here, it is 80 on the quarter of the rows where some σ is below 0.25, and 33 on the rest. With σ² = 0.1 + |f|, which has nearly the same mean and no such rows, it is 36."
    : "As from the true errors, Δ1 turns on how the variances are read: with σ² = 0.1 + |f| and a variance bandwidth of 0.2 it is 39. The intervals for γ, compared with their nominal level, ignore the estimated mean.",
  replications: 30,
  async replicate(random) {
    const { alpha, beta, index, x, draws } = choleskyData(random, 400);
    const y = draws.map((draw, i) =>
      draw.y.map(
        (error, k) =>
          error +
          (known
            ? 0
            : dot(
                alpha[k].map((shape) => shape(index[i])),
                [1, ...x[i]],
              )),
      ),
    );
    const options = {
      index,
      coefficientBandwidth: 0.4,
      varianceBandwidth: 0.1,
      ...(known ? { mean: "zero" } : { meanBandwidth: 0.5 }),
    };
    const model = await choleskyCovariance(x, y, options);
    const curves = model.curves(index);
    const gamma = (k, j) => model.coefficients.slice(3 * pairAt(k, j), 3 * pairAt(k, j) + 3);
    const error = ({ estimates }, shape, shift = 0) =>
      mean(estimates.map((value, i) => (value - shift - shape(index[i])) ** 2));
    const outcome = {
      "MSE γ": overPairs((k, j) =>
        mean(gamma(k, j).map((value, c) => (value - GAMMA[pairAt(k, j)][c]) ** 2)),
      ),
      "MSE β": overPairs((k, j) =>
        error(curves.regression[k][j], beta[pairAt(k, j)], dot(gamma(k, j), model.center)),
      ),
      ...(!known && {
        "MSE α": mean(curves.mean.flatMap((row, k) => row.map((curve, c) => error(curve, alpha[k][c])))),
      }),
      Δ1: (
        await covarianceLosses(
          model.predict(x, { index }).covariances,
          draws.map(({ truth }) => truth),
        )
      ).entropy,
      "γ coverage": mean(
        GAMMA.flat().map((value, k) => +(model.intervals[k][0] <= value && value <= model.intervals[k][1])),
      ),
    };
    return Object.fromEntries(Object.entries(outcome).map(([name, value]) => [name, 100 * value]));
  },
});

/** The share of the bands' points and entries that hold the truth. `rootAt` is a root of the covariance at u. */
const coverage = (title, replications, note, rootAt, fit) => ({
  paper,
  title: `Coverage of 95% bands: ${title}, n = 300, 50 refits`,
  figures: { correlations: 0.95, variances: 0.95 },
  source: "theory",
  note,
  replications,
  async replicate(random, seed) {
    const u = Array.from({ length: 300 }, () => random.uniform());
    const y = u.map((value) => drawFrom(random, rootAt(value)).y.map((error) => error + value));
    const at = [0.1, 0.3, 0.5, 0.7, 0.9];
    const { bands } = await fit(u, y, at, { seed, threads: 1 }, random);
    const truths = at.map((value) => toRows(crossProduct(transpose(rootAt(value)))));
    const share = (holds) => mean(truths.flatMap((truth, k) => [0, 1, 2].map((j) => +holds(truth, k, j))));
    return {
      correlations: share((truth, k, j) => {
        const l = (j + 1) % 3;
        const correlation = truth[j][l] / Math.sqrt(truth[j][j] * truth[l][l]);
        return bands.lower[k][j][l] <= correlation && correlation <= bands.upper[k][j][l];
      }),
      variances: share(
        (truth, k, j) =>
          bands.variances[j].lower[k] <= truth[j][j] && truth[j][j] <= bands.variances[j].upper[k],
      ),
    };
  },
});

const splineBands = coverage(
  "spline regression with a loess mean",
  60,
  undefined,
  (u) =>
    joinColumns([identity(3), multiply(fromRows([[1.2], [0.8], [-0.6]]), truncatedPowerBasis([u], KNOTS))]),
  (u, y, x, options) =>
    covarianceRegression(u, y, { ...options, rescale: false, starts: 2, bands: { x, resamples: 50 } }),
);

const choleskyBands = (title, bandwidths, note) =>
  coverage(
    `modified Cholesky with ${title}`,
    60,
    note,
    (u) =>
      fromRows([
        [1 + u / 2, 0, 0],
        [u, 1, 0],
        [0.5 - u, 0.4, 1 - u / 3],
      ]),
    (index, y, at, options, random) =>
      choleskyCovariance(
        index.map(() => random.normal()),
        y,
        { ...options, ...bandwidths, index, bands: { index: at, resamples: 50 } },
      ),
  );

const PRINTED =
  "The thesis's step for dummies is not EM and stops short of the maximum, where Δ1 is about 50/n.";

export default [
  spline(1, 200, [0.1243, 0.8666], [0.0664, 0.5215], 25),
  spline(1, 500, [0.0621, 0.473], [0.0278, 0.2332], 12),
  spline(3, 200, [0.4705, 5.1726], [0.0993, 1.7469], 6, PRINTED),
  spline(3, 1000, [0.2768, 1.5297], [0.0262, 0.4105], 4, PRINTED),
  cholesky(false, { "MSE γ": 0.37, "MSE β": 1.5, "MSE α": 0.53, Δ1: 53.15 }, [0.11, 0.73, 0.19, 18.55]),
  cholesky(true, { "MSE γ": 0.32, "MSE β": 1.63, Δ1: 36.51 }, [0.09, 0.88, 8.51]),
  splineBands,
  choleskyBands(
    "cross-validated bandwidths",
    {},
    "The bands ignore smoothing bias, and cross-validation widens a window until its bias matters. The next row has narrow windows.",
  ),
  choleskyBands(
    "bandwidths 1, 0.5 and 0.2",
    {
      meanBandwidth: 1,
      coefficientBandwidth: 0.5,
      varianceBandwidth: 0.2,
    },
    "A variance rests on about 100 rows. Its estimate is some 3% low, since no degrees of freedom are taken off, and its standard error varies by a sixth, which the normal quantile ignores.",
  ),
];
