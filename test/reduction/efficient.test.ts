import { describe, expect, test } from "vitest";
import { bootstrapError, see, seeLowerBound } from "../../src/index.js";
import * as oracle from "../oracle/smoothing.js";
import { expectAllClose, expectRefusal, normalRows, normals } from "../support/index.js";

const { axes, dot, flip, mean, minus, project, spanGap, standard, times, whitened } = oracle;

const n = 80;
const x = normalRows(1, n, 4);
const y = normals(2, n).map((e, i) => 2 * x[i][0] + x[i][2] ** 2 + 0.5 * Math.exp(x[i][1] / 2) * e);
const workingBasis = axes(4, 0, 1, 2);

describe("see", () => {
  const { z, root } = whitened(x.map((row) => row.slice(0, 3)));
  const t = standard(y);
  const around = (i) => oracle.weightsAround(z[i], z, 1.2 * n ** (-1 / 7));

  test.each([
    ["mean", 1, () => t],
    ["mean", 2, () => t],
    ["variance", 1, () => z.map((anchor, i) => (t[i] - oracle.plane(anchor, z, t, around(i), 1e-3)[0]) ** 2)],
    [{ type: "quantile", quantile: 0.7 }, 1, () => z.map((_, i) => oracle.kernelQuantile(around(i), t, 0.7))],
  ])(
    "the Newton step for %j in dimension %i follows its definition",
    async (functional, dimension, proxyOf) => {
      const { directions, details } = await see(x, y, { functional, dimension, workingBasis });
      const toZ = (rows) =>
        times(
          rows.map((row) => row.slice(0, 3)),
          oracle.power(root, -1),
        );
      const start = toZ(details.start);
      const stepped = oracle.efficientStep(z, t, proxyOf(), start, 1.2, functional.quantile);
      expect(spanGap(toZ(directions), stepped)).toBeLessThan(1e-8);
      expect(spanGap(start, stepped)).toBeGreaterThan(1e-3);
      // The step is orthogonal to the start, so each direction has no part along the other starting ones.
      if (dimension === 2) expect(dot(toZ(directions)[0], start[1])).toBeCloseTo(0, 10);
    },
  );

  test("a moment, a function and a custom functional agree with the mean of the same proxy", async () => {
    const fit = async (response, functional) =>
      (await see(x, response, { functional, workingBasis })).directions;
    const expected = await fit(
      y.map((value) => value ** 3),
      "mean",
    );
    expectAllClose(await fit(y, { type: "moment", power: 3 }), expected);
    expectAllClose(await fit(y, (value) => value ** 3), expected);
    const custom = {
      type: "custom",
      proxy: (context) => context.y.map((value) => value ** 3),
      async influence({ proxy, fitted, smooth }) {
        const residuals = minus(proxy, fitted);
        const variances = await smooth(residuals.map((e) => e * e));
        return { residuals, weights: variances.map((value) => 1 / Math.max(value, 0.05 * mean(variances))) };
      },
    };
    expectAllClose(await fit(y, custom), expected, 1e-8);
  });

  test("with nothing to search, it returns the working subspace", async () => {
    const given = [
      [1, 1, 0, 0],
      [0, 1, 2, 0],
    ];
    expect(spanGap((await see(x, y, { dimension: 2, workingBasis: given })).directions, given)).toBeLessThan(
      1e-12,
    );
  });

  test("cross-validation tunes each step, and passes over a hopeless bandwidth", async () => {
    const result = await see(
      x.map((row) => row.slice(0, 3)),
      y,
      {
        functional: "median",
        workingDimension: 2,
        workingBasis: "indicator",
        bandwidthFactor: [0.02, 1.5],
        seed: 1,
      },
    );
    expect(result.parameters.bandwidthFactors).toEqual({ working: 1.5, proxy: 1.5, start: 1.5, score: 1.5 });
  });

  test.each([
    [{ dimension: 3, workingDimension: 2 }, "invalid-option", /above the working dimension 2/],
    [{ workingDimension: 5 }, "invalid-option", /x has 4 columns/],
    [
      {
        workingBasis: [
          [1, 0, 0],
          [0, 1, 0],
        ],
      },
      "size-mismatch",
      /length 3/,
    ],
    [
      {
        workingBasis: [
          [1, 0, 0, 0],
          [2, 0, 0, 0],
        ],
      },
      "singular",
      /linearly independent/,
    ],
    [{ functional: { type: "quantile", quantile: 1 } }, "invalid-option", /functional.quantile/],
    [{ functional: { type: "moment" } }, "invalid-option", /functional.power/],
    [{ functional: Math.log }, "invalid-option", /functional gave NaN for row \d+/],
    [{ functional: () => 1 }, "invalid-data", /constant/],
    [{ bandwidthFactor: 0 }, "invalid-option", /bandwidthFactor/],
  ])("refuses %j", (options, code, message) => expectRefusal(see(x, y, options), code, message));

  test("refuses too few rows, and a quantile of too few values", async () => {
    await expectRefusal(see(x.slice(0, 29), y.slice(0, 29)), "too-few-rows", /at least 30/);
    await expectRefusal(
      see(x, y.map(Math.sign), { functional: "median" }),
      "invalid-data",
      /2 distinct values/,
    );
  });
});

describe("seeLowerBound", () => {
  test("is the mean of a χ variable where the information is spherical", async () => {
    // Information 4 along each of 3 free directions: √2·E χ₃/√(4n), with E χ₃ = √(8/π) and a Monte Carlo error of 0.3%.
    const information = axes(4, 0, 1, 2, 3).map((row) => row.map((value) => 4 * value));
    const bound = await seeLowerBound({ directions: axes(4, 0), information, n: 100 });
    expect(Math.abs(bound / ((Math.SQRT2 * Math.sqrt(8 / Math.PI)) / 20) - 1)).toBeLessThan(0.01);
  });

  test("from a fit, nears the least-squares bound of a linear model on correlated, scaled predictors", async () => {
    const mixing = [
      [10, 3, 0],
      [0, 2, 0.5],
      [0, 0, 1],
    ];
    const rows = times(normalRows(3, 4000, 3), mixing);
    const slope = [0.1, -0.5, 1];
    const response = normals(4, 4000).map((e, i) => dot(rows[i], slope) + e);
    const result = await see(rows, response, { bandwidthFactor: 3 });
    const covariance = oracle
      .power(times(flip(mixing), mixing), -1)
      .map((row) => row.map((value) => value / 4000));
    const exact = await seeLowerBound({ directions: [slope], details: { covariance } });
    expect(Math.abs((await seeLowerBound(JSON.parse(JSON.stringify(result)))) / exact - 1)).toBeLessThan(0.1);
  });

  test("refuses an information matrix of the wrong size", () =>
    expectRefusal(
      seeLowerBound({ directions: axes(3, 0), information: axes(2, 0, 1), n: 10 }),
      "size-mismatch",
      /3×3/,
    ));
});

describe("bootstrapError", () => {
  test("is 1 less the mean absolute correlation of the projections", async () => {
    const found = [];
    const fit = (rows, response) => {
      found.push(oracle.plane(rows[0], rows, response).slice(1));
      return [found.at(-1)];
    };
    const error = await bootstrapError(x, y, fit, { resamples: 20, seed: 1 });
    const [whole, ...drawn] = flip(project(x, found)).map((index) => standard(index));
    expect(drawn).toHaveLength(20);
    expect(error).toBeCloseTo(1 - mean(drawn.map((index) => Math.abs(dot(index, whole)) / n)), 12);
    expect(error).toBeGreaterThan(1e-3);
  });

  test("refuses a fit whose dimension changes", () => {
    let calls = 0;
    return expectRefusal(
      bootstrapError(x, y, () => (calls++ ? axes(4, 0, 1) : axes(4, 0))),
      "invalid-option",
      /Fix its dimension/,
    );
  });
});
