import { describe, expect, test } from "vitest";
import { dlEstimate, mddEstimate, mddLinear, mddObjective, mddVar, restore } from "../../src/index.js";
import { centred, inverted, leastSquares, mddMatrix, means, subtract, transposed } from "../oracle/models.js";
import { distanceMatrix, multiply, pairwise } from "../oracle/pairs.js";
import {
  DEVICES,
  expectAllClose,
  expectClose,
  expectRefusal,
  hasData,
  normalRows,
  normals,
  readData,
} from "../support/index.js";

const n = 70;
const given = normalRows(1, n, 3);
const x = normalRows(2, n, 2).map(([a, b], t) => [3 + given[t][0] + a / 2, Math.sin(given[t][1]) + b / 2]);
const y = normalRows(3, n, 2).map(([a, b], t) => [
  1 + 2 * x[t][0] - x[t][1] + a * given[t][2],
  x[t][1] + a / 2 + b,
]);
const data = x.map((row, t) => [...row, ...y[t]]);
const design = x.map((row) => [1, ...row]);

function expectWithin(actual, printed, allowed) {
  expect(actual.length).toBe(printed.length);
  for (const [k, value] of actual.entries())
    expect(Math.abs(value - printed[k]), `entry ${k}`).toBeLessThanOrEqual(allowed);
}

/** The estimates weights·y of every equation, with White's covariance. */
function expectSandwich(model, weights, tolerance) {
  const coefficients = multiply(weights, y);
  const residuals = subtract(y, multiply(design, coefficients));
  const influences = [0, 1].flatMap((e) => weights.map((row) => row.map((w, t) => w * residuals[t][e])));
  expectAllClose(model.coefficients, transposed(coefficients), tolerance);
  expectAllClose(model.coefficientCovariance, multiply(influences, transposed(influences)), tolerance);
}

describe("linear models", () => {
  test("match a worked example", async () => {
    const model = await mddLinear([1, 2, 3, 4, 5, 6], [1, 3, 2, 5, 4, 8]);
    expectAllClose(
      [...model.coefficients, ...model.standardErrors, model.objective],
      [-0.18018018, 1.146718147, 0.749987982, 0.251052543, 0.150960484],
      1e-9,
    );
    expectClose(model.intervals[1][1], 1.146718147 + 1.959963985 * 0.251052543, 1e-8);
    expectClose(model.pValues[0], 0.810141, 1e-5);
  });

  test.each(DEVICES)("MDD follows its definition on $device", async ({ device, tolerance }) => {
    const u = transposed(centred(multiply(distanceMatrix(given), centred(x))));
    const slopes = multiply(inverted(multiply(u, centred(x))), u);
    const level = multiply([means(x)], slopes)[0].map((w) => 1 / n - w);
    expectSandwich(await mddLinear(x, y, { given, device }), [level, ...slopes], tolerance);
  });

  test.each([1, 3])("Domínguez–Lobato follows its definition on %i columns with ties", async (columns) => {
    const tied = given.map((row) => row.slice(0, columns).map((value) => Math.round(3 * value)));
    const indicators = pairwise((t, s) => +s.every((value, c) => value <= t[c]), tied);
    expectSandwich(
      await mddLinear(x, y, { given: tied, estimator: "dl" }),
      leastSquares(multiply(indicators, design), indicators),
      1e-9,
    );
  });

  test("least squares is the third estimator, and MDD on one binary regressor", async () => {
    expectSandwich(
      await mddLinear(x, y, { estimator: "least-squares" }),
      leastSquares(
        design,
        pairwise((a, b) => +(a[0] === b[0]), x),
      ),
    );
    const binary = x.map(([a]) => +(a > 3));
    const [mdd, squares] = [
      await mddLinear(binary, y),
      await mddLinear(binary, y, { estimator: "least-squares" }),
    ];
    expectAllClose([mdd.coefficients, mdd.standardErrors].flat(), [
      squares.coefficients,
      squares.standardErrors,
    ]);
  });

  test.each(["mdd", "dl"])(
    "%s: equations with and without an intercept match the general estimator",
    async (estimator) => {
      const linear = await mddLinear(x, y, { given, estimator, intercept: [1] });
      const moment = ([a, b, c, d], p) => [c - p[0] * a - p[1] * b, d - p[2] * a - p[3] * b - (p[4] ?? 0)];
      const general =
        estimator === "mdd"
          ? await mddEstimate(data, { given, moment, start: [0, 0, 0, 0], intercept: [1] })
          : await dlEstimate(data, { given, moment, start: [0, 0, 0, 0, 0] });
      const order = [0, 1, 4, 2, 3];
      expectAllClose(
        linear.coefficients,
        order.map((k) => general.coefficients[k]),
        1e-8,
      );
      expectAllClose(
        linear.coefficientCovariance,
        order.map((a) => order.map((b) => general.coefficientCovariance[a][b])),
        1e-8,
      );
      expectClose(linear.objective, general.objective, 1e-8);
      expect(general).toMatchObject({ iterations: 1, converged: true });
      expect(restore(JSON.stringify(general))).toEqual(general);
    },
  );

  test("ignore the position and scale of given, predict, and survive saving", async () => {
    const model = await mddLinear(x, y, { given });
    const moved = await mddLinear(x, y, {
      given: given.map(([a, b, c]) => [1e30 * (b + 100), -1e30 * a, 1e30 * c]),
    });
    expectAllClose(moved.standardErrors, model.standardErrors);
    const restored = restore(JSON.stringify(model));
    expect(restored).toEqual(model);
    expectAllClose(
      restored.predict([[0, 1]]),
      [0, 3].map((k) => model.coefficients[k] + model.coefficients[k + 2]),
    );
    expect(() => restore({ ...model, version: 2 })).toThrow(/Upgrade/);
    expect(() => restore({ ...model, slopes: [[1]] })).toThrow(/damaged/);
    expect(() => restore('{"format":"constructor"}')).toThrow(/its format is "constructor"/);
  });

  const halves = x.map((_, t) => t % 2);
  test.each([
    [x.map(([a]) => [a, 1]), {}, "singular", /"x1" is not identified.*intercept option/],
    [halves.map((f) => [f, 1 - f]), { given }, "singular", /"x1".*dummies/],
    [x, { given: halves }, "singular", /"x1".*too few distinct values/],
    [halves, { given: x.map((_, t) => t >> 1) }, "singular", /say nothing about that regressor/],
    [x, { given: x.map(() => 2) }, "invalid-data", /given is constant/],
    [x, { intercept: [2] }, "invalid-option", /equation 2/],
    [normalRows(4, n, n), {}, "too-few-rows", /at least 72/],
  ])("name what is not identified (%#)", (predictors, options, code, message) =>
    expectRefusal(mddLinear(predictors, y, options), code, message),
  );

  test("an explosive autoregression is refused", () =>
    expectRefusal(mddVar(normals(5, n).map((e, t) => 1.1 ** t + e)), "invalid-data", /not stationary/));
});

describe.skipIf(!hasData)("the tables of Song, Jiang and Zhu (2024)", () => {
  const returns = (name) =>
    readData(`prices_${name}.csv`)
      .Close.map((close, t, all) => Math.log(close / all[t - 1]))
      .slice(1);

  test("a VAR(3) of three daily returns", async () => {
    const series = transposed(["sp500", "csco", "intc"].map(returns));
    const [mdd, dl] = [
      await mddVar(series, { order: 3 }),
      await mddVar(series, { order: 3, estimator: "dl" }),
    ];
    const thousandths = (text) => text.split(" ").map((word) => word / 1000);
    expect(mdd.n).toBe(2271);
    expectWithin(
      mdd.coefficients,
      thousandths(
        "1 12 17 -10 15 -6 1 -92 5 9 3 -31 25 41 306 -107 -33 -79 -38 26 2 -193 -2 61 -12 -5 -5 -37 -4 -21",
      ),
      0.001,
    );
    expectWithin(
      mdd.standardErrors,
      thousandths("0 33 8 9 34 8 9 30 7 9 1 97 30 29 95 30 29 92 30 29 1 86 23 26 82 21 27 81 22 27"),
      0.001,
    );
    const firstLag = (values) => values.filter((_, k) => / lag 1$/.test(dl.names[k]));
    expectWithin(firstLag(dl.coefficients), thousandths("-50 22 3 -457 65 161 -276 -47 123"), 0.001);
    expectWithin(firstLag(dl.standardErrors), thousandths("120 17 22 264 56 62 262 55 57"), 0.001);
  });

  test("a threshold autoregression of the Hang Seng index", async () => {
    const series = returns("hsi").map((value) => 100 * value);
    const lags = series.slice(4).map((_, t) => [3, 2, 1, 0].map((k) => series[t + k]));
    const regimes = lags.map(([a, b]) => [a <= 0, a > 0].flatMap((on) => [+on, on * a, on * b]));
    const dl = await mddLinear(regimes, series.slice(4), { given: lags, estimator: "dl", intercept: false });
    expectWithin(
      [...dl.coefficients, ...dl.standardErrors],
      [-0.974, -0.346, -0.079, -0.043, 0.022, -0.018, 0.597, 0.272, 0.252, 0.559, 0.349, 0.231],
      0.001,
    );
    await expectRefusal(mddLinear(regimes, series.slice(4), { given: lags }), "singular");
    const mdd = await mddLinear(
      regimes.map((row) => row.slice(1)),
      series.slice(4),
      { given: lags },
    );
    expectWithin(mdd.slopes[0], [-0.391, 0.225, 2 * 0.608, 0.012, -0.094], 0.001);
    expectWithin(
      [mdd.intercepts[0], ...mdd.standardErrors],
      [-0.9463, 0.5879, 0.22, 0.1352, 1.0417, 0.2083, 0.0995],
      0.0001,
    );
  });
});

describe("mddEstimate", () => {
  const z = given.map(([a]) => a);
  const curved = (noise) =>
    normals(6, n).map((e, t) => [z[t], 1.25 ** 2 * z[t] + 1.25 * z[t] ** 2 + noise * e]);
  const moment = ([a, b], [theta]) => b - theta ** 2 * a - theta * a * a;
  const options = { given, moment, start: [0.3] };

  test.each(DEVICES)("finds the minimum of the criterion on $device", async ({ device }) => {
    const rows = curved(1);
    const criterion = (theta) =>
      mddMatrix(
        distanceMatrix(given),
        rows.map((row) => [moment(row, [theta])]),
        [1],
        0,
      )[0][0];
    const model = await mddEstimate(rows, {
      ...options,
      device,
      jacobian: ([a], [theta]) => [-2 * theta * a - a * a],
    });
    const [theta] = model.coefficients;
    expectClose(model.objective, criterion(theta));
    expect(Math.abs(criterion(theta + 1e-5) - criterion(theta - 1e-5)) / 2e-5).toBeLessThan(1e-5);
    expectClose(await mddObjective(rows, [2], { given, moment }), criterion(2));
    expectAllClose((await mddEstimate(rows, options)).standardErrors, model.standardErrors, 1e-6);
  });

  test("is exact without noise, takes the best start, and flags bounds and early ends", async () => {
    expectClose(
      (await mddEstimate(curved(0), { ...options, start: [[-2], [3]] })).coefficients[0],
      1.25,
      1e-7,
    );
    expect((await mddEstimate(curved(0), { ...options, start: [-2] })).coefficients[0]).toBeLessThan(0);
    expect(await mddEstimate(curved(1), { ...options, upper: [1] })).toMatchObject({
      coefficients: [1],
      onBoundary: true,
      converged: true,
    });
    expect((await mddEstimate(curved(1), { ...options, maxIterations: 1 })).warnings.join()).toMatch(
      /not converged/,
    );
  });

  test.each([
    [
      { moment: ([a, b], p) => b - p[0] * a - p[1], start: [1, 1] },
      "singular",
      /"theta1" is not identified.*intercept/,
    ],
    [{ moment: ([a, b], p) => b - p[0] * p[1] * a, start: [1, 1] }, "singular", /"theta1" is not identified/],
    [{ moment: ([a]) => Math.log(a) }, "invalid-option", /moment is NaN at row/],
    [{ moment: ([a]) => (a > 0 ? [a, a] : [a]) }, "size-mismatch", /moment returned/],
    [{ moment: () => undefined }, "invalid-option", /returned undefined/],
    [{ jacobian: () => [1, 2] }, "size-mismatch", /jacobian returned 2 numbers/],
    [{ lower: [1] }, "invalid-option", /start\[0\] is 0.3/],
    [{ start: undefined }, "invalid-option", /start/],
    [{ given: undefined }, "invalid-option", /given/],
  ])("refuses bad input (%#)", (changes, code, message) =>
    expectRefusal(mddEstimate(curved(1), { ...options, ...changes }), code, message),
  );
});
