import { Matrix, SingularValueDecomposition, solve } from "ml-matrix";
import { describe, expect, test } from "vitest";
import {
  curves,
  distances,
  hsic,
  kcmd,
  kcmdQuantileTest,
  kcmdRegression,
  kcmdScreen,
  kcmdTest,
  mddSquared,
  mddTest,
} from "../../src/index.js";
import { toRows } from "../../src/math/algebra.js";
import { multipliers } from "../../src/resampling/multipliers.js";
import { flip, kcmdByTuples, kcmdDraws } from "../oracle/conditional.js";
import {
  centre,
  covariance,
  distanceMatrix,
  gaussianMatrix,
  inner,
  kernelFunction,
  labelMatrix,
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
  normals,
  readData,
  related,
} from "../support/index.js";

const weightSets = (kind, seed, count, n) =>
  flip(
    toRows(
      multipliers(
        kind,
        seed,
        Array.from({ length: count }, (_, b) => b),
        n,
      ),
    ),
  );
const times = (rows, factor, shift = 0) => rows.map((row) => row.map((value) => factor * value + shift));

describe("the measure", () => {
  test("a worked example of six rows", async () => {
    const [x, y] = [
      [0, 1, 2, 4, 7, 11],
      [1, 3, 2, 5, 4, 9],
    ];
    expectClose(
      await kcmd(x, y, { kernel: { type: "gaussian", factor: Math.SQRT1_2 } }),
      0.690614818566,
      1e-11,
    );
    expectClose(await kcmd(x, y, { kernel: "laplace" }), 0.555240066276, 1e-11);
    expectClose(await mddSquared(x, y), 8.944444444444, 1e-11);
  });

  test("is the mean over 4-tuples, and HSIC with a linear kernel on y", async () => {
    const { x, y } = related(1, 7, 2, 3);
    expectClose(await kcmd(x, y), kcmdByTuples(gaussianMatrix(x), y));
    expectClose(await mddSquared(x, y), kcmdByTuples(times(distanceMatrix(x), -1), y));
    expectClose(await kcmd(x, y), await hsic(x, y, { kernelY: "linear", estimator: "unbiased" }));
  });

  test.each(["biased", "unbiased"])("%s, by every route", async (estimator) => {
    const { x, y } = related(2, 90, 1, 2);
    const kernel = { type: "laplace", bandwidth: 0.7 };
    const expected = covariance(pairwise(kernelFunction(kernel), x), pairwise(inner, y), estimator);
    for (const algorithm of ["sorted", "pairwise"])
      expectClose(await kcmd(x, y, { kernel, estimator, algorithm }), expected);
    for (const { device, tolerance } of DEVICES)
      expectClose(await kcmd(x, y, { kernel, estimator, device }), expected, tolerance);
  });

  test("labels stand for their indicators, and curves get the Laplace kernel of the L² distance", async () => {
    const x = normalRows(1, 30, 3);
    const labels = x.map(([a]) => (a > 0.5 ? "high" : a > -0.5 ? "middle" : "low"));
    expectClose(await kcmd(x, labels), covariance(gaussianMatrix(x), labelMatrix(labels), "unbiased"));
    const weighted = x.map((row) => row.map((value, t) => value * Math.sqrt([0.5, 2, 1.5][t])));
    const sample = curves(x, [0, 1, 4]);
    expectClose(await kcmd(sample, sample), await kcmd(weighted, weighted, { kernel: "laplace" }));
  });
});

describe("the bootstrap", () => {
  const laplace = { type: "laplace", bandwidth: 1.3 };
  const gaussian = { type: "gaussian", bandwidth: 1.3 };
  const routes = [
    ...DEVICES.map(({ device, tolerance }) => [`pairwise on ${device}`, 3, laplace, { device }, tolerance]),
    ["sorted Laplace", 1, laplace, { algorithm: "sorted" }],
    ["sorted distances", 1, { type: "distance" }, { algorithm: "sorted" }],
    ["low-rank", 1, gaussian, { algorithm: "low-rank" }],
    ["linear", 2, { type: "linear" }, { algorithm: "low-rank" }],
    ["Rademacher", 2, gaussian, { multipliers: "rademacher" }],
    ["normal", 2, gaussian, { multipliers: "normal" }],
  ];
  test.each(routes)(
    "%s: the draws match the definition",
    async (_, columns, kernel, options, tolerance = 1e-10) => {
      const { x, y } = related(3, 131, columns, 2, 0.1);
      const sets = weightSets(options.multipliers ?? "mammen", 0, 37, 131);
      const [observed, ...draws] = kcmdDraws(pairwise(kernelFunction(kernel), x), y, [
        x.map(() => 1),
        ...sets,
      ]);
      const result = await kcmdTest(x, y, {
        kernel,
        seed: 0,
        resamples: 37,
        nullDistribution: true,
        ...options,
      });
      expectClose(result.statistic, observed);
      expectAllClose(result.nullDistribution, draws, tolerance);
      expect(result.pValue).toBe((1 + draws.filter((draw) => draw >= observed).length) / 38);
      expect(result.run).toMatchObject({
        device: options.device ?? "cpu",
        algorithm: options.algorithm ?? "pairwise",
      });
    },
  );

  test.each([
    ["sorted", "laplace", (v) => v],
    ["low-rank", "gaussian", (v) => v],
    ["labels", "gaussian", (v) => `${Math.round(v)}`],
  ])("takes the %s route by itself at n = 1,500, with the same draws", async (algorithm, kernel, convert) => {
    const [x, y] = [normals(1, 1500).map(convert), normals(2, 1500)];
    const options = { kernel, seed: 1, resamples: 20, nullDistribution: true };
    const [fast, plain] = [
      await kcmdTest(x, y, options),
      await kcmdTest(x, y, { ...options, algorithm: "pairwise" }),
    ];
    expect(fast.run.algorithm).toBe(algorithm);
    expectAllClose(fast.nullDistribution, plain.nullDistribution);
  });

  test.each(DEVICES)(
    "counts ties on $device: with 5 rows, 1 in 16 sign patterns is the sample itself",
    async ({ device }) => {
      const { x, y } = related(4, 5, 3, 2);
      const [observed, ...draws] = kcmdDraws(pairwise(kernelFunction(laplace), x), y, [
        x.map(() => 1),
        ...weightSets("rademacher", 1, 300, 5),
      ]);
      expect(draws).toContain(observed);
      const result = await kcmdTest(x, y, {
        kernel: laplace,
        multipliers: "rademacher",
        seed: 1,
        resamples: 300,
        device,
      });
      expect(result.pValue).toBe((1 + draws.filter((draw) => draw >= observed).length) / 301);
    },
  );

  test("units, offsets and declared distances leave the p-value alone", async () => {
    const { x, y } = related(5, 60, 2, 2, 0.2);
    const whole = (rows) => rows.map((row) => row.map((value) => Math.round(100 * value)));
    for (const run of [kcmdTest, mddTest]) {
      const plain = await run(whole(x), whole(y), { seed: 1 });
      for (const [a, b] of [
        [times(whole(x), 1e30), times(whole(y), 1e-30)],
        [times(whole(x), 1, 1e12), times(whole(y), 1, 5e11)],
        [distances(distanceMatrix(whole(x))), whole(y)],
      ])
        expect((await run(a, b, { seed: 1 })).pValue).toBe(plain.pValue);
    }
  });

  test.each(DEVICES)("a choice among kernels follows the min-p rule on $device", async ({ device }) => {
    const { x, y } = related(6, 50, 3, 2, 0.15);
    const kernel = [0.3, 1.3, 10].map((bandwidth) => ({ type: "laplace", bandwidth }));
    const sets = [x.map(() => 1), ...weightSets("mammen", 2, 199, 50)];
    const pools = kernel.map((each) => kcmdDraws(pairwise(kernelFunction(each), x), y, sets));
    const ranks = pools.map((pool) =>
      pool.map((value) => pool.filter((other) => other >= value).length / 200),
    );
    const minima = flip(ranks).map((each) => Math.min(...each));
    const margins = (divisor) =>
      pools.map(([s, ...draws]) => (s - draws.sort((a, b) => a - b)[189]) / divisor(s));
    const best = (values) => values.indexOf(Math.max(...values));

    const options = { kernel, seed: 2, resamples: 199, device };
    const result = await kcmdTest(x, y, options);
    expect(result.pValue).toBe(minima.filter((least) => least <= minima[0]).length / 200);
    expect(result.parameters.kernel).toEqual(kernel[best(margins(Math.abs))]);
    expect(result.parameters.candidates.map(({ pValue }) => pValue)).toEqual(ranks.map(([own]) => own));
    expect((await kcmdTest(x, y, { ...options, combine: "paper" })).pValue).toBe(
      ranks[best(margins((s) => s))][0],
    );
  });
});

describe("further uses", () => {
  const x = normalRows(1, 120, 3);
  const noise = normals(2, 120);

  test("the quantile test sees a spread that the mean test does not", async () => {
    const y = noise.map((e, i) => e * Math.exp(1.5 * x[i][0]));
    const result = await kcmdQuantileTest(x, y, { quantile: 0.8, seed: 1 });
    const threshold = y.toSorted((a, b) => a - b)[95];
    expect(result.parameters.threshold).toBe(threshold);
    expectClose(
      result.statistic,
      await kcmd(
        x,
        y.map((value) => 0.8 - (value <= threshold)),
      ),
    );
    expect(result.pValue).toBeLessThan(0.01);
    expect((await kcmdTest(x, y, { seed: 1 })).pValue).toBeGreaterThan(0.01);
  });

  test("the model check tests residuals, and says that it is approximate", async () => {
    const fitted = x.map(([a]) => a * a);
    const result = await kcmdTest(
      x,
      noise.map((e, i) => e + fitted[i]),
      { fitted, seed: 1 },
    );
    expectClose(result.statistic, await kcmd(x, noise));
    expect(result.warnings).toEqual([expect.stringMatching(/approximate/)]);
  });

  test("the screen is one test for each column or block", async () => {
    const y = noise.map((e, i) => e + x[i][1] ** 2);
    const result = await kcmdScreen(
      x.map((row) => [...row, 1]),
      y,
      { seed: 3, adjust: "holm", level: 0.02 },
    );
    const alone = await Promise.all(flip(x).map((column) => kcmdTest(column, y, { seed: 3 })));
    expect(result.pValues).toEqual([...alone.map(({ pValue }) => pValue), 1]);
    expect(result).toMatchObject({
      selected: [1],
      warnings: [expect.stringMatching(/column 3 of x is constant/)],
    });
    expect(result.adjustedPValues[1]).toBe(0.004);
    const blocks = await kcmdScreen({ blocks: [curves(x, [0, 1, 2]), x.map(([a]) => a > 0)] }, y, {
      seed: 3,
    });
    expect(blocks.kernels.map(({ type }) => type)).toEqual(["laplace", "delta"]);
    expect(blocks.ranking).toEqual([0, 1]);
  });

  test("the regression solves its normal equations, and is exact without noise", async () => {
    const line = x.map(([a, b, c]) => 4 + a - 2 * b + 3 * c);
    const exact = await kcmdRegression(x, line);
    expectAllClose([exact.intercept, ...exact.coefficients], [4, 1, -2, 3]);
    const y = line.map((value, i) => [value + noise[i]]);
    const weighted = multiply(flip(x), centre(gaussianMatrix(x)));
    expectAllClose(
      (await kcmdRegression(x, y)).coefficients,
      solve(multiply(weighted, x), multiply(weighted, y)).to1DArray(),
    );
    await expectRefusal(
      kcmdRegression(
        x.map(([a, b]) => [a, b, a - b]),
        y,
      ),
      "singular",
      /Column 2/,
    );
  });
});

describe("awkward input", () => {
  const { x, y } = related(1, 20, 2, 1);

  test.each([
    ["a constant x", x.map(() => 1.81), y, {}, /x is constant/],
    ["a constant y", x, y.map(() => 1.81), {}, /y is constant/],
    ["a kernel that underflows", x, y, { kernel: { type: "gaussian", bandwidth: 1e-9 } }, /bandwidth/],
    ["the same on one column", y, y, { kernel: { type: "laplace", bandwidth: 1e-9 } }, /bandwidth/],
  ])("%s gives p = 1 and a warning", async (_, a, b, options, warning) => {
    expect(await kcmdTest(a, b, options)).toMatchObject({
      statistic: 0,
      pValue: 1,
      warnings: [expect.stringMatching(warning)],
    });
  });

  test("warns when the resamples cannot reach the level", async () => {
    expect((await kcmdTest(x, y, { resamples: 18 })).warnings).toEqual([
      expect.stringMatching(/at least 19/),
    ]);
    expect((await kcmdTest(x, y, { resamples: 19 })).warnings).toEqual([]);
  });

  test.each([
    [() => kcmd(x.slice(0, 3), y.slice(0, 3)), "too-few-rows", /4/],
    [() => kcmdTest(x, y.slice(1)), "size-mismatch", /19 rows/],
    [() => kcmdTest(x, y.with(3, [Number.NaN])), "missing-value", /row 3/],
    [() => kcmdTest(x, y, { kernel: [] }), "invalid-option", /non-empty/],
    [() => kcmdTest(x, y, { kernel: (a, b) => a[0] - 2 * b[0] }), "invalid-data", /not symmetric/],
    [() => kcmdTest(x, y, { level: 1 }), "invalid-option", /level/],
    [() => kcmdTest(x, y, { calibration: "permutation" }), "invalid-option", /bootstrap/],
    [
      () => kcmdTest(x, y, { kernel: ["gaussian", "laplace"], earlyStop: true }),
      "invalid-option",
      /earlyStop/,
    ],
    [() => kcmdTest(x, y, { algorithm: "sorted" }), "invalid-option", /does not apply/],
    [() => kcmdTest(x, y, { fitted: x }), "size-mismatch", /fitted has 2/],
    [() => mddTest(x, y, { kernel: "laplace" }), "unknown-option", /kernel/],
    [() => kcmdQuantileTest(x, y, { quantile: 0.99 }), "invalid-data", /lower quantile/],
    [() => kcmdQuantileTest(x, x), "invalid-data", /one column/],
  ])("refusal %#", (call, code, message) => expectRefusal(call(), code, message));
});

test.skipIf(!hasData)("Tecator: fat, and its residuals on principal components of the spectra", async () => {
  const data = readData("tecator.csv");
  const spectra = flip(Object.keys(data).flatMap((name) => (/^a\d/.test(name) ? [data[name]] : [])));
  const grid = spectra[0].map((_, t) => t / 99);
  const weighted = new Matrix(spectra).mulRowVector(grid.map((_, t) => (t % 99 === 0 ? Math.SQRT1_2 : 1)));
  const scores = new SingularValueDecomposition(weighted.center("column")).leftSingularVectors.to2DArray();
  const fit = (terms) => {
    const design = scores.map((row) => [1, ...terms(row)]);
    return multiply(
      design,
      solve(
        design,
        data.Fat.map((value) => [value]),
      ).to2DArray(),
    );
  };
  const quadratic = (row) => row.slice(0, 5).flatMap((a, k) => [a, ...row.slice(0, k + 1).map((b) => a * b)]);
  // The p-values are those of Lai, Zhang and Wang (2021), from 500 resamples.
  for (const [fitted, statistic, ...published] of [
    [undefined, 5.83199, 0, 0],
    [fit((row) => row.slice(0, 3)), 0.603996, 0, 0.034],
    [fit((row) => row.slice(0, 5)), 0.047482, 0.028, 0.116],
    [fit(quadratic), -0.002015],
  ]) {
    const options = { fitted, seed: 1, resamples: 4999 };
    const results = [
      await kcmdTest(curves(spectra, grid), data.Fat, options),
      await mddTest(curves(spectra, grid), data.Fat, options),
    ];
    expect(results[0].statistic).toBeCloseTo(statistic, 6);
    for (const [k, p] of published.entries()) {
      const middle = total([p, results[k].pValue]) / 2;
      expect(Math.abs(results[k].pValue - p)).toBeLessThan(3 * Math.sqrt((middle * (1 - middle)) / 450));
    }
  }
});
