import { describe, expect, test } from "vitest";
import {
  ctmdd,
  ctmddForecast,
  ctmddMatrices,
  ctmddRollingErrors,
  distances,
  eigenRatioOrder,
  rankMeanTransforms,
  restore,
  sparseTmddm,
  subspaceDistance,
  tdrrOrder,
  tensorMddMatrices,
  tensorMeanIndependenceTest,
  tmddm,
  tmddmPredict,
  tmddmSequentialOrder,
  topup,
} from "../../src/index.js";
import { fromRows, symmetricEigen } from "../../src/math/algebra.js";
import { multipliers } from "../../src/resampling/multipliers.js";
import {
  centred,
  inverted,
  leastSquares,
  mddMatrix,
  means,
  modeSum,
  subtract,
  transposed,
  unfold,
} from "../oracle/models.js";
import {
  centre,
  distanceMatrix,
  frobenius,
  inner,
  labelMatrix,
  metrics,
  multiply,
  pairwise,
  total,
} from "../oracle/pairs.js";
import {
  DEVICES,
  expectAllClose,
  expectClose,
  expectRefusal,
  hasData,
  normalRows,
  readData,
} from "../support/index.js";

const tensor = (rows, shape) => ({ data: rows.flat(), shape: [rows.length, ...shape] });
const eachMode = (shape, make) => shape.flatMap((_, mode) => make(mode));
const add = (a, b) => a.map((row, i) => row.map((value, j) => value + b[i][j]));

/** Rows of left·core·rightᵀ plus noise, flattened. The loadings have one direction a row. */
function tucker(cores, left, right, noise, seed = 9) {
  const errors = normalRows(seed, cores.length, left[0].length * right[0].length);
  return cores.map((core, i) =>
    multiply(multiply(transposed(left), core), right)
      .flat()
      .map((value, k) => 3 + value + noise * errors[i][k]),
  );
}

describe("tensor MDD matrices", () => {
  const shape = [3, 5, 2];
  const y = normalRows(1, 37, 30);

  test.each(DEVICES)("follow their definitions on $device", async ({ device, tolerance }) => {
    for (const x of [normalRows(2, 37, 3), normalRows(3, 37, 1)]) {
      const a = distanceMatrix(x);
      const unbiased = centre(a, "unbiased").map((row) => row.map((value) => -value / (37 * 34)));
      const found = (estimator) => tensorMddMatrices(x, tensor(y, shape), { device, estimator });
      expectAllClose(
        (await found("biased")).flat(),
        eachMode(shape, (mode) => mddMatrix(a, y, shape, mode)),
        tolerance,
      );
      expectAllClose(
        (await found("unbiased")).flat(),
        eachMode(shape, (mode) => modeSum(unbiased, centred(y), shape, mode)),
        tolerance,
      );
    }
  });

  test("agree across strips, column chunks and algorithms", async () => {
    const [x, wide] = [normalRows(4, 600, 1), tensor(normalRows(5, 600, 135), [27, 5])];
    expectAllClose(
      (await tensorMddMatrices(x, wide, { algorithm: "pairwise" })).flat(),
      (await tensorMddMatrices(x, wide)).flat(),
    );
  });

  test("follow their definition for few rows of large tensors, with and without ties", async () => {
    const large = normalRows(6, 35, 27 * 18);
    const distinct = normalRows(7, 35, 2).map((row) => row.map((value) => 50 * value));
    for (const x of [distinct, distinct.map((_, i) => distinct[i % 9])]) {
      const [, found] = await tensorMddMatrices(x, tensor(large, [27, 18]));
      expectAllClose(found, mddMatrix(distanceMatrix(x), large, [27, 18], 1));
    }
  });

  test("take nested arrays and labels, ignore a large shift, and rank transforms by their trace", async () => {
    const labels = y.map((_, i) => "abc"[i % 3]);
    const rows = y.map((row) => row.slice(0, 4).map((value) => Math.round(8 * value)));
    const nested = rows.map((row) =>
      [row.slice(0, 2), row.slice(2)].map((half) => half.map((value) => value + 1e9)),
    );
    const apart = labelMatrix(labels).map((row) => row.map((same) => 1 - same));
    expectAllClose((await tensorMddMatrices(labels, nested))[1], mddMatrix(apart, rows, [2, 2], 1), 1e-6);
    const signs = y.map((_, i) => (i < 18 ? 1 : -1));
    const { ranking, scores } = await rankMeanTransforms(
      [signs, y.map((row) => row[0])],
      y.map((row) => row[0]),
    );
    const scaled = signs.map((sign) => sign / Math.sqrt(1 - (total(signs) / 37) ** 2));
    expect(ranking).toEqual([1, 0]);
    expectClose(
      scores[0],
      mddMatrix(
        distanceMatrix(scaled),
        y.map((row) => [row[0]]),
        [1],
        0,
      )[0][0],
    );
  });
});

describe("tmddm", () => {
  const x = normalRows(6, 150, 2);
  const left = [
    [1, 1, 1, 0, 0, 0, 0, 0, 0, 0],
    [0, 0, 0, 1, -1, 1, 0, 0, 0, 0],
  ];
  const right = [[0, 2, 1, 0, 0]];
  const cores = (rows) => rows.map(([a, b]) => [[a], [Math.sin(2 * b) + b / 2]]);
  const rows = tucker(cores(x), left, right, 0.2);
  const y = tensor(rows, [10, 5]);

  test("is exact without noise, and survives saving", async () => {
    const clean = tensor(tucker(cores(x), left, right, 0), [10, 5]);
    const fit = await tmddm(x, clean, { order: "eigen-ratio" });
    expect(await subspaceDistance(fit.directions[0], left)).toBeLessThan(1e-10);
    expect(await subspaceDistance(fit.directions[1], right)).toBeLessThan(1e-10);
    const restored = restore(JSON.stringify(fit));
    expect(JSON.stringify(restored)).toBe(JSON.stringify(fit));
    expectAllClose(restored.reconstruct(restored.transform(clean)).data, clean.data);
    expect(() => restored.transform(tensor(rows, [5, 10]))).toThrow(
      /shape 5×10, but this reduction needs 10×5/,
    );
    expect(() => restore({ ...fit, mean: [1] })).toThrow(/damaged/);
  });

  test("every rule finds the dimensions", async () => {
    for (const order of ["ridge-ratio", "eigen-ratio"])
      expect((await tmddm(x, y, { order })).dimensions).toEqual([2, 1]);
    const options = { seed: 1, resamples: 199, holdout: 0.4, level: 0.01 };
    const { dimensions, pValues } = await tmddmSequentialOrder(x, y, options);
    expect(dimensions).toEqual([2, 1]);
    const tested = await tmddm(x, y, { ...options, order: "sequential" });
    expect(restore(JSON.stringify(tested))).toMatchObject({ details: { pValues }, seed: 1 });
    expect(await eigenRatioOrder([9, 8, 1, 0.9, 0.8, 0])).toBe(2);
    expect(await eigenRatioOrder([9, 8, 1, 0.9, 0.8, 0], { maxDimension: 5 })).toBe(5);
    expect([
      await tdrrOrder([5, 3, 1, 0.01, 0.01, 0.01], 100),
      await tdrrOrder([0.01, 0.01, 0.01], 100),
    ]).toEqual([3, 0]);
  });

  test.skipIf(!hasData)("gives the paper's loadings on the bike-sharing data", async () => {
    const data = readData("bike_sharing_day.csv");
    const days = data.yr.map((_, i) => i);
    const mean = (name, some) => total(some.map((i) => data[name][i])) / some.length;
    const months = Array.from({ length: 24 }, (_, m) =>
      days.filter((i) => 12 * data.yr[i] + data.mnth[i] - 1 === m),
    );
    const weather = months.map((month) => [mean("temp", month), mean("windspeed", month)]);
    const riders = months.map((month) =>
      [0, 1, 2, 3, 4, 5, 6].map((day) =>
        ["casual", "registered"].map((name) =>
          mean(
            name,
            month.filter((i) => data.weekday[i] === day),
          ),
        ),
      ),
    );
    const { directions, eigenvalues } = await tmddm(weather, riders, { dimensions: [2, 1] });
    const printed = [
      0.38, 0.36, 0.36, 0.41, 0.39, 0.36, 0.38, 0.56, -0.09, -0.28, -0.36, -0.29, -0.14, 0.6, 0.42, 0.91,
    ];
    for (const [k, value] of directions.flat(2).entries())
      expect(Math.abs(value - printed[k])).toBeLessThan(0.03);
    expectAllClose(eigenvalues[1], [694653.165, 22629.289], 1e-8);
  });

  test("the sparse form finds the support, and with no limit spans the dense directions", async () => {
    const support = (fit) =>
      fit.directions.map((mode) =>
        mode[0].flatMap((_, k) => (mode.some((each) => each[k] !== 0) ? [k] : [])),
      );
    const options = { dimensions: [2, 1] };
    const truth = [
      [0, 1, 2, 3, 4, 5],
      [1, 2],
    ];
    expect(support(await sparseTmddm(x, y, { ...options, nonzeros: [3, 2] }))).toEqual(truth);
    // Of entries that move together the lasso keeps few, so a penalty finds part of the support.
    for (const [mode, found] of support(
      await sparseTmddm(x, y, { ...options, penalties: [0.5, 0.5] }),
    ).entries())
      expect(truth[mode]).toEqual(expect.arrayContaining(found));
    const chosen = await sparseTmddm(x, y, options);
    expect(chosen.details.bic).toHaveLength(10);
    expect(chosen.parameters.nonzeros).toEqual([3, 2]);
    const errors = chosen.reconstruct(chosen.transform(y)).data.map((value, k) => value - y.data[k]);
    const used = chosen.directions.flat(2).filter((value) => value !== 0).length;
    expectClose(
      Math.min(...chosen.details.bic.map(({ value }) => value)),
      Math.log(inner(errors, errors) / errors.length) + (used * Math.log(errors.length)) / errors.length,
    );
    const full = await sparseTmddm(x, y, { ...options, nonzeros: [10, 5] });
    expect(
      await subspaceDistance(full.directions[0], (await tmddm(x, y, options)).directions[0]),
    ).toBeLessThan(1e-5);
  });

  test("the test's statistic and draws follow their definitions", async () => {
    const [n, alpha] = [
      20,
      [
        [1, 0, 2, 0, 0],
        [0, 1, 0, 0, -1],
      ],
    ];
    const result = await tensorMeanIndependenceTest(x.slice(0, n), tensor(rows.slice(0, n), [10, 5]), {
      directions: [null, alpha],
      seed: 3,
      resamples: 5,
      nullDistribution: true,
    });
    const z = rows.slice(0, n).map((row) => multiply(alpha, unfold(row, [10, 5], 1)).flat());
    const a = centre(distanceMatrix(x.slice(0, n)), "unbiased");
    const b = centre(
      pairwise((p, q) => metrics.euclidean(p, q) ** 2 / 2, z),
      "unbiased",
    );
    const form = (w) =>
      frobenius(
        a,
        b.map((row, i) => row.map((value, j) => w[i] * value * w[j])),
      ) /
      (n - 3);
    expectClose(result.statistic, form(Array(n).fill(1)));
    expectAllClose(
      result.nullDistribution,
      [0, 1, 2, 3, 4].map((k) => form(multipliers("mammen", 3, [k], n).data)),
    );
    expect(result.warnings.join()).toMatch(/rejects too often/);
  });

  test("predictions are kernel means within the subspaces, even far away, and beat the whole tensor's", async () => {
    const fresh = normalRows(10, 30, 2);
    const whole = await tmddmPredict(x, y, [...fresh, [1e4, 0]], { dimensions: [10, 5], bandwidth: 0.4 });
    const weights = pairwise((p, q) => Math.exp(-(metrics.euclidean(p, q) ** 2) / 0.32), fresh, x);
    const farthest = x.findIndex(([a]) => a === Math.max(...x.map((row) => row[0])));
    expectAllClose(whole.predictions.data, [
      ...multiply(
        weights.map((row) => row.map((w) => w / total(row))),
        rows,
      ),
      rows[farthest],
    ]);
    const truth = tucker(cores(fresh), left, right, 0).flat();
    const error = ({ predictions }) => total(truth.map((value, k) => (value - predictions.data[k]) ** 2));
    const chosen = await tmddmPredict(x, y, fresh);
    expect(error(chosen)).toBeLessThan(
      error(await tmddmPredict(x, y, fresh, { dimensions: [10, 5], bandwidth: chosen.bandwidth })),
    );
    expect(error(chosen)).toBeLessThan(
      error(await tmddmPredict(x, y, fresh, { reduction: chosen.reduction, bandwidth: 5 })) / 5,
    );
    expectAllClose(
      (await tmddmPredict(x, y, [[0, 0]], { dimensions: [0, 1] })).predictions.data,
      means(rows),
    );
  });

  test.each([
    [
      tmddm,
      { ...y, shape: [150, 10, 4] },
      {},
      "size-mismatch",
      /7500 values, but the shape 150×10×4 needs 6000/,
    ],
    [tmddm, { ...y, shape: [150, 0.5] }, {}, "invalid-data", /y.shape/],
    [tmddm, x.map((row, i) => [row, i === 7 ? [1] : row]), {}, "invalid-data", /y\[7\]\[1\] has length 1/],
    [tmddm, tensor(rows.slice(1), [10, 5]), {}, "size-mismatch", /149 rows/],
    [tmddm, x.map(() => [1, 2, 3]), {}, "invalid-data", /y is constant/],
    [tmddm, y, { dimensions: [2] }, "size-mismatch", /one for each mode/],
    [tmddm, y, { dimensions: [2, 6] }, "invalid-option", /dimensions\[1\] must be from 0 to 5/],
    [tmddm, tensor(rows, [25, 2]), {}, "invalid-option", /Mode 1 of y has length 2/],
    [tmddm, y, { order: "sequential", holdout: 0.01 }, "too-few-rows", /2 rows for the tests/],
    [sparseTmddm, y, { penalties: [1e3, 1] }, "invalid-option", /Lower penalties\[0\]/],
    [tensorMeanIndependenceTest, y, { directions: [right, null] }, "size-mismatch", /length 5/],
    [tensorMeanIndependenceTest, y, { directions: [null, [...right, ...right]] }, "singular", /independent/],
  ])("refuses bad input (%#)", (method, response, options, code, message) =>
    expectRefusal(method(x, response, options), code, message),
  );
});

describe("ctmdd", () => {
  const [shape, n] = [[3, 4], 35];
  const rows = normalRows(11, n, 12);
  const series = tensor(rows, shape);
  const gap = (a, b) => a.map((value, k) => value - b[k]);
  const groups = [[0, 5, 7], [1], [2, 3, 4, 6, 8, 9, 10, 11]];
  const identity = rows.map((_, i) => rows.map((_, j) => +(i === j) / n));
  const [first, second] = [0, 1].map((mode) => inverted(modeSum(identity, centred(rows), shape, mode)));
  const DISTANCES = {
    frobenius: (d) => Math.hypot(...d),
    fiber: (d, mode) =>
      Math.sqrt(total(transposed(unfold(d, shape, mode)).map((fibre) => Math.hypot(...fibre)))),
    mahalanobis: (d) => Math.sqrt(inner(multiply(multiply(first, unfold(d, shape, 0)), second).flat(), d)),
    groups: (d) => Math.sqrt(total(groups.map((group) => Math.hypot(...group.map((k) => d[k]))))),
    declared: (d) => total(d.map(Math.abs)),
  };
  const OPTIONS = {
    groups: { groups },
    declared: { distance: distances(pairwise(metrics.manhattan, rows)) },
  };

  test.each(Object.keys(DISTANCES))(
    "the matrices follow their definition with the %s distance",
    async (name) => {
      const between = (mode, from, to) =>
        pairwise((a, b) => DISTANCES[name](gap(a, b), mode), rows.slice(from, to));
      const options = { lags: 2, ...(OPTIONS[name] ?? { distance: name }) };
      const term = (mode, h) => mddMatrix(between(mode, 0, n - h), rows.slice(h), shape, mode);
      expectAllClose(
        (await ctmddMatrices(series, options)).flat(),
        eachMode(shape, (mode) => add(term(mode, 1), term(mode, 2))),
      );
      const joint = (mode, next = between(mode, 1, n - 1)) =>
        between(mode, 0, n - 2).map((row, i) => row.map((d, j) => Math.hypot(d, next[i][j])));
      expectAllClose(
        (await ctmddMatrices(series, { ...options, joint: true })).flat(),
        eachMode(shape, (mode) => mddMatrix(joint(mode), rows.slice(2), shape, mode)),
      );
    },
  );

  test("topup follows its definition", async () => {
    const weights = pairwise((a, b) => inner(a, b) / (n - 1) ** 2, centred(rows).slice(0, -1));
    const { values } = symmetricEigen(fromRows(modeSum(weights, centred(rows).slice(1), shape, 1)));
    expectAllClose((await topup(series)).eigenvalues[1], values);
  });

  const [left, right] = [normalRows(12, 2, 6), normalRows(13, 1, 5)];
  const factors = normalRows(14, 200, 2);
  for (let t = 1; t < 200; t++) factors[t] = factors[t].map((e, k) => e + [0.9, -0.8][k] * factors[t - 1][k]);
  const cores = factors.map(([a, b]) => [[a], [b]]);

  test("finds noise-free loadings, and forecasts as the factors' own autoregression does", async () => {
    const { forecasts, order, reduction } = await ctmddForecast(
      tensor(tucker(cores, left, right, 0), [6, 5]),
      { horizon: 2 },
    );
    expect([order, ...reduction.details.factors.shape]).toEqual([1, 200, 2, 1]);
    expect(await subspaceDistance(reduction.directions[0], left)).toBeLessThan(1e-9);
    const coefficients = leastSquares(
      factors.slice(0, -1).map((row) => [1, ...row]),
      factors.slice(1),
    );
    const next = (row) => multiply([[1, ...row]], coefficients)[0];
    const ahead = [next(factors[199]), next(next(factors[199]))];
    expectAllClose(
      forecasts.data,
      tucker(
        ahead.map(([a, b]) => [[a], [b]]),
        left,
        right,
        0,
      ),
      1e-9,
    );
  });

  test("rolling errors are those of forecasts from each window", async () => {
    const noisy = tucker(cores, left, right, 0.3);
    const { errors, window, dimensions } = await ctmddRollingErrors(tensor(noisy, [6, 5]), {
      holdout: 0.02,
      horizon: 2,
    });
    expect([errors.length, window]).toEqual([4, 195]);
    const { forecasts } = await ctmddForecast(tensor(noisy.slice(3, 198), [6, 5]), {
      horizon: 2,
      dimensions,
    });
    const [missed] = subtract([noisy[199]], [forecasts.data.slice(30)]);
    expectClose(errors[3], inner(missed, missed) / 30);
  });

  test.each([
    [series, { lags: 33 }, "too-few-rows", /at least 36/],
    [series, { groups: [[0, 1], [1]] }, "invalid-option", /1 comes twice/],
    [series, { groups: [[0, 1]] }, "invalid-option", /2 is missing/],
    [series, { maxDimensions: [3, 1] }, "invalid-option", /from 1 to 2/],
    [series, { distance: distances(distanceMatrix(rows.slice(1))) }, "size-mismatch", /34 rows/],
    [
      rows.map(([a, b]) => [
        [a, a],
        [b, b],
      ]),
      { distance: "mahalanobis" },
      "singular",
      /mode 1.*"fiber"/,
    ],
  ])("refuses bad input (%#)", (data, options, code, message) =>
    expectRefusal(ctmdd(data, options), code, message),
  );
});
