import { determinant, Matrix } from "ml-matrix";
import { describe, expect, test } from "vitest";
import {
  choleskyCovariance,
  covarianceLosses,
  covarianceRegression,
  kernelCovariance,
  restore,
  varyingCoefficient,
} from "../../src/index.js";
import { fromRows, toRows } from "../../src/math/algebra.js";
import { Random } from "../../src/math/random.js";
import { emStep } from "../../src/models/covariance/em.js";
import { loessResiduals } from "../../src/models/covariance/local.js";
import { rootsOf } from "../../src/models/covariance/spline-model.js";
import { centred, inverted, leastSquares, subtract, transposed } from "../oracle/models.js";
import { frobenius, inner, multiply, total } from "../oracle/pairs.js";
import {
  expectAllClose,
  expectClose,
  expectRefusal,
  hasData,
  normalRows,
  readData,
} from "../support/index.js";

const add = (a, b) => a.map((row, i) => row.map((value, j) => value + b[i][j]));
const outer = (a, b = a) => a.map((p) => b.map((q) => p * q));
const times = (factor, a) => a.map((row) => row.map((value) => factor * value));
const column = (values) => values.map((value) => [value]);

function uniformRows(seed, n, columns) {
  const random = new Random(seed, "uniform");
  return Array.from({ length: n }, () => Array.from({ length: columns }, () => random.uniform()));
}

describe("covarianceRegression", () => {
  const n = 400;
  const knots = [1, 2, 3, 4, 5].map((j) => j / 6);
  const spline = (row) =>
    row.map((v) => [v, v ** 2, v ** 3, ...knots.map((knot) => Math.max(0, v - knot) ** 3)]);
  const x = uniformRows(1, n, 2);
  const dummies = uniformRows(2, n, 1).map(([v]) => [+(v < 0.5)]);
  const loadings = [
    [1.5, -0.5, 1],
    [-0.5, 1.5, 1],
    [0.5, 0.5, -1],
  ];
  const y = normalRows(3, n, 12).map((draws, i) => {
    const effects = [...spline(x[i]).map((row) => inner(row, draws.slice(4))), dummies[i][0] * draws[3]];
    return loadings.map((row, j) => draws[j] + inner(row, effects));
  });
  const gram = (i) => [
    ...multiply(spline(x[i]), transposed(spline(x[i]))).map((row) => [...row, 0]),
    [0, 0, dummies[i][0]],
  ];
  const sigma = (a, d, i) => add(a, multiply(multiply(d, gram(i)), transposed(d)));
  const logLikelihood = (a, d) =>
    -total(
      y.map(
        (e, i) =>
          3 * Math.log(2 * Math.PI) +
          Math.log(determinant(new Matrix(sigma(a, d, i)))) +
          frobenius(inverted(sigma(a, d, i)), outer(e)),
      ),
    ) / 2;
  const options = { dummies, mean: "zero", rescale: false, seed: 1, threads: 1 };

  test("one EM step follows its definition", () => {
    const [a, d] = [
      [
        [2, 0.5, 0],
        [0.5, 1, 0.2],
        [0, 0.2, 1],
      ],
      normalRows(4, 3, 3),
    ];
    const parts = y.map((e, i) => {
      const f = multiply(d, gram(i));
      const gain = multiply(transposed(f), inverted(sigma(a, d, i)));
      const w = gain.map((row) => inner(row, e));
      return { cross: outer(e, w), second: add(outer(w), subtract(gram(i), multiply(gain, f))) };
    });
    const [cross, second] = ["cross", "second"].map((name) => parts.map((part) => part[name]).reduce(add));
    const [scatter, moved] = [multiply(transposed(y), y), multiply(cross, inverted(second))];
    const roots = rootsOf({ x: fromRows(x), dummies: fromRows(dummies) }, { basis: "spline", knots });
    const found = emStep({ errors: fromRows(y), roots, terms: 3 }, fromRows(scatter), {
      baseline: fromRows(a),
      loadings: fromRows(d),
    });
    expectClose(found.logLikelihood, logLikelihood(a, d));
    expectAllClose(found.next.loadings.data, moved);
    expectAllClose(
      found.next.baseline.data,
      times(1 / n, subtract(scatter, multiply(moved, transposed(cross)))),
    );
  });

  test("the likelihood never falls, ends at a stationary point, and gives Fisher's errors", async () => {
    const model = await covarianceRegression(x, y, { ...options, tolerance: 1e-12 });
    expect(model.converged).toBe(true);
    expect(model.trace).toEqual(model.trace.toSorted((a, b) => a - b));
    const [a, d] = [model.baseline, model.loadings.map((row, j) => [...row, ...model.dummyLoadings[j]])];
    expectClose(model.logLikelihood, logLikelihood(a, d));
    expectAllClose(
      model.predict(x.slice(0, 2), { dummies: dummies.slice(0, 2) }).covariances[1],
      sigma(a, d, 1),
    );
    const at = (theta, i) =>
      sigma(
        [
          [0, 1, 3],
          [1, 2, 4],
          [3, 4, 5],
        ].map((row) => row.map((k) => theta[k])),
        [6, 9, 12].map((k) => theta.slice(k, k + 3)),
        i,
      );
    const theta = model.coefficients;
    const rows = y.map((e, i) => {
      const precision = inverted(at(theta, i));
      const slopes = theta.map((value, k) =>
        multiply(precision, subtract(at(theta.with(k, value + 0.5), i), at(theta.with(k, value - 0.5), i))),
      );
      const excess = multiply(subtract(outer(e), at(theta, i)), precision);
      return {
        score: [slopes.map((slope) => frobenius(slope, excess) / 2)],
        information: slopes.map((p) => slopes.map((q) => frobenius(p, transposed(q)) / 2)),
      };
    });
    expect(Math.hypot(...rows.map((row) => row.score).reduce(add)[0])).toBeLessThan(1e-2);
    expectAllClose(
      model.coefficientCovariance,
      inverted(rows.map((row) => row.information).reduce(add)),
      1e-8,
    );
  });

  test("plain steps alone never lower the likelihood", () => {
    const roots = rootsOf({ x: fromRows(x), dummies: fromRows(dummies) }, { basis: "spline", knots });
    const [problem, scatter] = [
      { errors: fromRows(y), roots, terms: 3 },
      fromRows(multiply(transposed(y), y)),
    ];
    let step = emStep(problem, scatter, { baseline: scatter, loadings: fromRows(normalRows(4, 3, 3)) });
    for (let k = 0; k < 60; k++) {
      const next = emStep(problem, scatter, step.next);
      expect(next.logLikelihood).toBeGreaterThan(step.logLikelihood);
      step = next;
    }
  });

  test("the printed step for dummies falls short of the maximum", async () => {
    const [full, printed] = [
      await covarianceRegression(x, y, options),
      await covarianceRegression(x, y, { ...options, blockDiagonal: true }),
    ];
    const stoppingGain = 1e-7 * n;
    expect(full.logLikelihood - printed.logLikelihood).toBeGreaterThan(100 * stoppingGain);
  });

  test("units, a given mean, threads and saving change nothing, and bands cover the truth", async () => {
    const bands = { x: [[0.9, 0.2]], dummies: [1], resamples: 30 };
    const model = await covarianceRegression(x, y, { ...options, bands });
    const scaled = await covarianceRegression(
      x,
      y.map(([a, b, c]) => [2 ** 80 * a, 2 ** -80 * b, c + 8]),
      { ...options, bands, mean: y.map(() => [0, 0, 8]), threads: 2 },
    );
    expectAllClose(scaled.bands.lower[0], model.bands.lower[0], 1e-3);
    const s = spline([0.9, 0.2]);
    const truth = add(
      [
        [1, 0, 0],
        [0, 1, 0],
        [0, 0, 1],
      ],
      multiply(
        multiply(loadings, [...multiply(s, transposed(s)).map((row) => [...row, 0]), [0, 0, 1]]),
        transposed(loadings),
      ),
    );
    const error = model.bands.standardErrors[0][0][1];
    expect(error).toBeLessThan(0.15);
    expect(
      Math.abs(model.bands.correlations[0][0][1] - truth[0][1] / Math.sqrt(truth[0][0] * truth[1][1])),
    ).toBeLessThan(3 * error);
    for (const [j, { estimates, standardErrors }] of model.bands.variances.entries()) {
      expect(standardErrors[0]).toBeLessThan(0.3 * truth[j][j]);
      expect(Math.abs(estimates[0] - truth[j][j])).toBeLessThan(3 * standardErrors[0]);
    }
    expectClose(scaled.bands.variances[0].upper[0] / 2 ** 160, model.bands.variances[0].upper[0], 1e-3);
    const restored = restore(JSON.stringify(model));
    expect(restored).toEqual(model);
    expect(restored.predict([[2, 0.5]], { dummies: [0] })).toEqual(
      model.predict([[2, 0.5]], { dummies: [0] }),
    );
    expect(model.predict([[2, 0.5]], { dummies: [0] }).warnings.join()).toMatch(/outside the training range/);
    expect(() => model.predict([[0.5, 0.5]])).toThrow(/give dummies/);
  });

  test("the linear basis is Hoff and Niu's model, on least-squares residuals", async () => {
    const model = await covarianceRegression(x, y, { basis: "linear", rescale: false, seed: 1 });
    const effect = model.loadings.map((row) => inner(row, [1, 0.3, 0.6]));
    expectAllClose(model.predict([[0.3, 0.6]]).covariances[0], add(model.baseline, outer(effect)));
    const design = x.map((row) => [1, ...row]);
    const [a, b] = transposed(subtract(y, multiply(design, leastSquares(design, y))));
    expectClose(model.residualCorrelation[0][1], inner(a, b) / Math.hypot(...a) / Math.hypot(...b));
  });

  test("loess follows its definition on skewed values with ties", () => {
    const u = normalRows(5, 90, 1).map(([v]) => Math.round(10 * Math.exp(v)));
    const expected = u.map((centre, i) => {
      const reach = u.map((v) => Math.abs(v - centre)).sort((a, b) => a - b)[66];
      const weights = u.map((v) => Math.max(0, 1 - (Math.abs(v - centre) / reach) ** 3) ** 3);
      return subtract(
        [y[i]],
        leastSquares(
          u.map((v) => [0, 1, 2].map((k) => ((v - centre) / reach) ** k)),
          y.slice(0, 90),
          weights,
        ),
      )[0];
    });
    expectAllClose(
      toRows(loessResiduals(Float64Array.from(u), fromRows(y.slice(0, 90)))).flat(),
      expected,
      1e-9,
    );
  });

  test.skipIf(!hasData)("gives the thesis's residual correlations on the Boston data", async () => {
    const { crim, tax, ptratio, medv, nox, lstat } = readData("boston_housing.csv");
    const model = await covarianceRegression(
      lstat.map(Math.sqrt),
      transposed([crim, tax, ptratio, medv, nox]),
      { seed: 1, starts: 1 },
    );
    const printed = [0.4597, 0.1709, -0.178, 0.2234, 0.3192, -0.1414, 0.485, -0.3228, -0.0842, 0.0469];
    for (const [k, value] of model.residualCorrelation.flatMap((row, i) => row.slice(i + 1)).entries())
      expect(Math.abs(value - printed[k])).toBeLessThan(0.002);
  });

  test.each([
    [x.map(([a]) => [a, 1]), y, {}, "invalid-data", /Column 1.*of x is constant/],
    [x, y.map(([a, b]) => [a, b, a + b]), {}, "singular", /Column 2.*residuals of y/],
    [x, y, { dummies: x }, "invalid-data", /0 or 1/],
    [x, y, { dummies: dummies.map(([z]) => [z, z]) }, "singular", /dummies/],
    [x, y, { knots: [0.5, 0.4] }, "invalid-option", /knots must rise/],
    [x, y, { mean: "loess" }, "invalid-option", /one column/],
    [x.slice(0, 5), y.slice(0, 5), {}, "too-few-rows", /at least 6/],
  ])("refuses bad input (%#)", (a, b, choices, code, message) =>
    expectRefusal(covarianceRegression(a, b, choices), code, message),
  );
});

describe("models along an index", () => {
  const n = 90;
  const index = [0, 1, ...uniformRows(6, n - 2, 1).flat()];
  const x = normalRows(7, n, 2).map(([a, b]) => [a + 5, b]);
  const y = normalRows(8, n, 3).map(([a, b, c], i) => [
    a + x[i][1] * index[i],
    b + a * (index[i] + x[i][1] / 2),
    c * (1 + index[i]) - b,
  ]);
  const weightsAt = (u, h) => index.map((v) => Math.max(0, 1 - ((v - u) / h) ** 2));
  const identity = index.map((_, i) => index.map((_, j) => +(i === j)));
  /** Each row's weight in the coefficients at u. */
  const local = (w, u, h) =>
    leastSquares(
      w.map((row, i) => [...row, ...row.map((v) => (v * (index[i] - u)) / h)]),
      identity,
      weightsAt(u, h),
    ).slice(0, w[0].length);
  const lessSmooth = (w, h) =>
    subtract(
      identity,
      w.map((row, i) => multiply([row], local(w, index[i], h))[0]),
    );
  const sandwich = (weights, residuals) =>
    weights.map((row) => Math.hypot(...row.map((w, i) => w * residuals[i][0])));
  const design = x.map((row) => [1, ...row]);
  const errors = multiply(lessSmooth(design, 0.5), y);
  const fixed = { index, meanBandwidth: 0.5, coefficientBandwidth: 0.4, varianceBandwidth: 0.3 };

  test("varyingCoefficient follows its definition, and narrows its window for a wavy curve", async () => {
    const model = restore(JSON.stringify(await varyingCoefficient(x, y, { index, bandwidth: 0.5 })));
    expectAllClose(model.predict(x, { index }).flat(), subtract(y, errors), 1e-9);
    const [curves] = model.curves([0.3]);
    expectAllClose(
      curves.map((curve) => curve.estimates[0]),
      multiply(local(design, 0.3, 0.5), y).map(([first]) => first),
      1e-9,
    );
    expectAllClose(
      curves.map((curve) => curve.standardErrors[0]),
      sandwich(local(design, 0.3, 0.5), errors),
      1e-9,
    );
    const { bandwidths } = await varyingCoefficient(
      x,
      y.map(([a], i) => [a, a / 10 + Math.sin(12 * index[i])]),
      { index },
    );
    expect(bandwidths[1]).toBeLessThan(bandwidths[0] / 3);
  });

  test("choleskyCovariance follows its definition", async () => {
    const [u, at, xc] = [0.6, 3, centred(x)];
    const steps = [1, 2].map((k) => {
      const [w, own] = [errors.map((row) => row.slice(0, k)), errors.map((row) => [row[k]])];
      const [v, rest] = [w.map((row, i) => outer(row, xc[i]).flat()), lessSmooth(w, 0.4)];
      const weights = leastSquares(multiply(rest, v), identity);
      const gamma = multiply(weights, multiply(rest, own));
      const target = subtract(own, multiply(v, gamma));
      const beta = multiply(local(w, u, 0.4), target).flat();
      const innovations = multiply(rest, target);
      const phi = beta.map((value, j) => value + inner(gamma.flat().slice(2 * j, 2 * j + 2), xc[at]));
      return {
        gamma,
        beta,
        phi,
        innovations,
        gammaErrors: sandwich(weights, innovations),
        betaErrors: sandwich(local(w, u, 0.4), innovations),
      };
    });
    const shares = weightsAt(u, 0.3).map((weight, _, all) => weight / total(all));
    const squares = [errors, ...steps.map((step) => step.innovations)].map((rows) =>
      rows.map(([e]) => e * e),
    );
    const variances = squares.map((values) => inner(shares, values));
    const factor = [
      [1, 0, 0],
      [-steps[0].phi[0], 1, 0],
      [-steps[1].phi[0], -steps[1].phi[1], 1],
    ];
    const precision = multiply(
      transposed(factor),
      factor.map((row, k) => row.map((value) => value / variances[k])),
    );

    const model = restore(JSON.stringify(await choleskyCovariance(x, y, fixed)));
    expectAllClose(
      model.coefficients,
      steps.flatMap((step) => step.gamma),
      1e-8,
    );
    expectAllClose(
      model.standardErrors,
      steps.flatMap((step) => step.gammaErrors),
      1e-8,
    );
    const found = model.predict([x[at]], { index: [u] });
    expectAllClose(found.precisions[0], precision, 1e-8);
    expectAllClose(found.covariances[0], inverted(precision), 1e-8);
    const { regression, variance } = model.curves([u]);
    expectAllClose(
      regression[2].map((curve) => [curve.estimates[0], curve.standardErrors[0]]),
      transposed([steps[1].beta, steps[1].betaErrors]),
      1e-8,
    );
    expectClose(
      variance[1].standardErrors[0],
      sandwich([shares], column(squares[1].map((square) => square - variances[1])))[0],
      1e-8,
    );
    const known = await choleskyCovariance(x, errors, { ...fixed, mean: "zero", meanBandwidth: undefined });
    expectAllClose(known.coefficients, model.coefficients, 1e-8);
    expect(() => model.predict([x[0]], { index: [1.5] })).toThrow(/window holds none/);
  });

  test("chosen bandwidths ignore affine maps of x and the index, and bands surround the estimate", async () => {
    const model = await choleskyCovariance(x, y, { index, bands: { index: [0.5], resamples: 20 }, seed: 1 });
    const moved = await choleskyCovariance(
      x.map(([a, b]) => [1e6 + a + b, 3 * b]),
      y,
      { index: index.map((u) => 1e4 + 8 * u) },
    );
    expect(moved.bandwidths).toEqual(model.bandwidths);
    expectAllClose(
      moved.predict([[1e6 + 5, 3]], { index: [1e4 + 4] }).covariances[0],
      model.predict([[4, 1]], { index: [0.5] }).covariances[0],
      1e-7,
    );
    const { correlations, lower, upper } = model.bands;
    expectAllClose(correlations[0], model.predict([model.center], { index: [0.5] }).correlations[0]);
    expect(
      lower[0][0][1] < correlations[0][0][1] - 0.05 && correlations[0][0][1] + 0.05 < upper[0][0][1],
    ).toBe(true);
  });

  test("windows that hold one value of the index, or one value of a dummy, still give a fit", async () => {
    const steps = index.map((u) => Math.floor(9.99 * u));
    const dummy = x.map(([a], i) => [a, +(a > 5 && steps[i] > 4)]);
    const model = await choleskyCovariance(dummy, y, {
      ...fixed,
      index: steps,
      meanBandwidth: 0.01,
      coefficientBandwidth: 0.01,
    });
    expect(
      model
        .predict(dummy, { index: steps })
        .covariances.every((matrix) => determinant(new Matrix(matrix)) > 0),
    ).toBe(true);
    const line = dummy.map(([a, b], i) => a * steps[i] + b);
    expectAllClose(
      (await varyingCoefficient(dummy, line, { index: steps, bandwidth: 0.01 })).predict(dummy, {
        index: steps,
      }),
      line,
      1e-8,
    );
  });

  test("kernelCovariance follows its definition, and finds a changing variance", async () => {
    const smooth = (u, h, values) =>
      multiply([weightsAt(u, h).map((weight, _, all) => weight / total(all))], values)[0];
    const residuals = subtract(
      y,
      index.map((u) => smooth(u, 0.4, y)),
    );
    const model = restore(
      JSON.stringify(await kernelCovariance(index, y, { meanBandwidth: 0.4, bandwidth: 0.3 })),
    );
    expectAllClose(
      model.predict([0.7]).covariances[0],
      smooth(
        0.7,
        0.3,
        residuals.map((row) => outer(row).flat()),
      ),
    );
    expect(
      (
        await kernelCovariance(
          index,
          y.map(([a], i) => a * Math.exp(6 * index[i])),
        )
      ).bandwidth,
    ).toBeLessThan(0.3);
  });

  test.each([
    [x, y, { index: index.map(Math.round) }, "invalid-data", /2 distinct values/],
    [x, y, {}, "invalid-option", /index/],
    [x.map(([a]) => [a, 2 - a]), y, { index }, "singular", /Column 1.*of x/],
    [x.map(([a], i) => [a, index[i]]), y, fixed, "singular", /function of index/],
    [x, y.map(([a, b]) => [a, b, a - b]), fixed, "singular", /Column 2.*of y/],
    [x, y.map(([a, b]) => [a, b, a - b]), { index }, "singular", /Column 2.*of y/],
    [x, y, { index, varianceBandwidth: [1, 1] }, "size-mismatch", /needs one, or 3/],
    [x, y, { index, meanBandwidth: 0 }, "invalid-option", /positive/],
  ])("choleskyCovariance refuses bad input (%#)", (a, b, options, code, message) =>
    expectRefusal(choleskyCovariance(a, b, options), code, message),
  );
});

test("covarianceLosses matches a worked example", async () => {
  const losses = await covarianceLosses(
    [
      [
        [2, 1],
        [1, 3],
      ],
    ],
    [
      [
        [1, 0],
        [0, 2],
      ],
    ],
  );
  expectAllClose([losses.entropy, losses.quadratic, losses.squared], [1.5 - Math.log(2.5), 2.25, 4]);
  await expectRefusal(covarianceLosses([[[1]]], [[[0]]]), "singular", /truths\[0\]/);
});
