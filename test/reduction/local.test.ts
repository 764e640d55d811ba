import { describe, expect, test } from "vitest";
import { lmopg, localModalRegression, mave, opg } from "../../src/index.js";
import { Random } from "../../src/math/random.js";
import * as oracle from "../oracle/smoothing.js";
import { expectAllClose, expectRefusal, hasData, normalRows, normals, readData } from "../support/index.js";

const { dot, eigen, flip, mean, minus, project, spanGap, standard, sum, times, whitened } = oracle;

const n = 50;
const x = normalRows(1, n, 4).map(([a, b, c, d]) => [a, 10 * b + a, c, d - 5]);
const y = normals(2, n).map((e, i) => x[i][0] * (x[i][2] + 1) + 0.2 * e);
const { z, root } = whitened(x);
const leading = (matrix) => eigen(matrix).vectors.slice(0, 2);
const [wide, narrow] = [1.5 * n ** (-1 / 10), 1.5 * n ** (-1 / 6)];
const first = oracle.gradientMatrix(z, [standard(y)], z, wide, n ** -2);

describe("OPG and MAVE", () => {
  test("plain OPG is the mean outer product of local gradients", async () => {
    const result = await opg(x, y, { dimension: 2, refine: false });
    expectAllClose(result.candidate, first);
    expect(spanGap(result.directions, times(leading(first), root))).toBeLessThan(1e-10);
  });

  test("a refined round of each follows its definition", async () => {
    const shrunk = Math.max(narrow, wide * n ** (-1 / 20));
    const second = oracle.gradientMatrix(z, [standard(y)], project(z, leading(first)), shrunk, n ** -2);
    expectAllClose((await opg(x, y, { dimension: 2, maxIterations: 1 })).candidate, second);
    const basis = oracle.maveRound(
      z,
      [standard(y)],
      leading(second),
      project(z, leading(second)),
      narrow,
      n ** -2,
    );
    const result = await mave(x, y, { dimension: 2, maxIterations: 1 });
    expect(spanGap(result.directions, times(basis, root))).toBeLessThan(1e-8);
    expect(result.convergence).toEqual({ converged: false, iterations: 1 });
    expect(result.warnings.join()).toMatch(/mave had not converged after 1 iteration/);
  });

  test("plain MAVE on the indicator ensemble follows its definition", async () => {
    const sorted = y.toSorted((a, b) => a - b);
    const responses = [1, 2, 3, 4, 5, 6, 7, 8, 9].map((k) => y.map((value) => +(value <= sorted[5 * k - 1])));
    const start = leading(oracle.gradientMatrix(z, responses, z, wide, 1e-3));
    const basis = oracle.maveRound(z, responses, start, z, wide, 1e-3);
    const result = await mave(x, y, { dimension: 2, ensemble: "indicator", refine: false, maxIterations: 1 });
    expect(spanGap(result.directions, times(basis, root))).toBeLessThan(1e-8);
  });

  test.each([opg, mave])("%o returns the direction of a linear response without noise", async (method) => {
    const slope = [1, -2, 0.5, 0];
    const linear = project(x, [slope]).flat();
    const { directions } = await method(x, linear, { dimension: 1, ridge: 0, bandwidthFactor: 3 });
    expect(spanGap(directions, [slope])).toBeLessThan(1e-8);
    const spare = await method(x, linear, { dimension: 2, ridge: 0, bandwidthFactor: 3 });
    expect(spanGap([spare.directions[0]], [slope])).toBeLessThan(1e-6);
  });

  test("the Fourier ensemble is waves of standardised y at frequencies below 4", async () => {
    const random = new Random(1, "frequencies");
    const angles = [1, 2].map(() => 4 * random.uniform()).map((t) => standard(y).map((value) => t * value));
    const waves = angles.flatMap((each) => [each.map(Math.cos), each.map(Math.sin)]);
    const result = await opg(x, y, {
      dimension: 1,
      refine: false,
      ensemble: "fourier",
      frequencies: 2,
      seed: 1,
    });
    expectAllClose(result.candidate, oracle.gradientMatrix(z, waves, z, wide, 1e-3));
  });

  test("the dimension minimises the leave-one-out error", async () => {
    const result = await opg(x, y, { refine: false });
    const t = standard(y);
    const errorOf = (weightsOf) =>
      mean(
        t.map((value, j) => {
          const weights = weightsOf(j).with(j, 0);
          return (value - dot(weights, t) / sum(weights)) ** 2;
        }),
      );
    const errors = [1, 2, 3, 4].map((k) => {
      const index = project(z, eigen(first).vectors.slice(0, k));
      const at = (c) => errorOf((j) => oracle.weightsAround(index[j], index, c * n ** (-1 / (k + 4))));
      return Math.min(...[0.5, 0.75, 1, 1.5].map(at));
    });
    const curve = [errorOf(() => t.map(() => 1)), ...errors];
    expectAllClose(
      result.order.curve.map(({ criterion }) => criterion),
      curve,
    );
    expect(result.dimension).toBe(curve.indexOf(Math.min(...curve)));
  });

  test("the grid changes nothing beyond rounding", async () => {
    const many = normalRows(5, 900, 4);
    const response = normals(6, 900).map((e, i) => many[i][0] * (many[i][1] + 1) + e / 2);
    const fit = (algorithm) => mave(many, response, { dimension: 2, algorithm, device: "cpu" });
    const [fast, plain] = [await fit("auto"), await fit("pairwise")];
    expect([fast.run.algorithm, plain.run.algorithm]).toEqual(["low-rank", "pairwise"]);
    expectAllClose(fast.directions, plain.directions);
  });

  test("thin neighbourhoods are named", async () => {
    const lonely = await opg([...x, [40, 0, 0, -5]], [...y, 0], { dimension: 1, refine: false });
    expect(lonely.warnings.join()).toMatch(/neighbourhood is empty at 1 of the 51 rows/);
    const binary = x.map((row, i) => [...row, i % 2]);
    const flat = await opg(binary, y, { dimension: 1, refine: false, bandwidthFactor: 0.6 });
    expect(flat.warnings.join()).toMatch(/local fit is singular at \d+ of the 50 rows/);
    for (const method of [opg, mave])
      await expectRefusal(
        method(x, y, { dimension: 1, bandwidthFactor: 0.01 }),
        "singular",
        /empty.*Raise bandwidthFactor/,
      );
    await expectRefusal(lmopg(x, y, { bandwidthX: 0.01 }), "singular", /empty.*Raise bandwidthX/);
  });
});

describe("the modal estimators", () => {
  const sample = whitened(x, n - 1);
  const t = standard(y, n - 1);
  const deviation = (y[0] - y[1]) / (t[0] - t[1]);
  const bandwidths = { bandwidthX: 1.5, bandwidthY: 0.4 };
  const planes = sample.z.map((anchor) => oracle.modalPlane(anchor, sample.z, t, 1.5, 0.4, 3));
  const slopes = planes.map((theta) => theta.slice(1));

  test("EM steps follow their definition", async () => {
    const options = { ...bandwidths, maxIterations: 3, tolerance: 1e-300 };
    const fit = await localModalRegression(x, y, options);
    expectAllClose(
      fit.modes,
      planes.map(([value]) => mean(y) + deviation * value),
      1e-7,
    );
    expectAllClose(
      fit.gradients,
      times(slopes, sample.root)
        .flat()
        .map((value) => deviation * value),
      1e-7,
    );
    expect(fit.warnings.join()).toMatch(/EM had not converged at 50 of the 50 points after 3 steps/);
    expectAllClose((await lmopg(x, y, options)).candidate, oracle.meanOuter(slopes), 1e-7);

    const residuals = sample.z.map((row, i) => t[i] - dot(planes[7], [1, ...minus(row, sample.z[7])]));
    const weights = sample.z.map((row, i) =>
      Math.exp(-((Math.hypot(...minus(row, sample.z[7])) / 1.5) ** 2 + (residuals[i] / 0.4) ** 2) / 2),
    );
    expect(fit.objectives[7]).toBeCloseTo(mean(weights), 8);
    expect(fit.effectiveSizes[7]).toBeCloseTo(sum(weights) ** 2 / dot(weights, weights), 6);
    expectAllClose(
      (await localModalRegression(x, y, { ...options, at: x.slice(5, 9) })).modes,
      fit.modes.slice(5, 9),
    );
  });

  test("the objective never falls", async () => {
    let before = y.map(() => 0);
    for (const maxIterations of [1, 2, 3, 4, 50]) {
      const { objectives } = await localModalRegression(x, y, { ...bandwidths, maxIterations });
      expect(Math.min(...minus(objectives, before))).toBeGreaterThan(-1e-12);
      before = objectives;
    }
  });

  test("wide bandwidths give mean OPG, and then least squares", async () => {
    const meanOpg = await lmopg(x, y, { bandwidthX: 1.5, bandwidthY: 1e8 });
    expectAllClose(meanOpg.candidate, oracle.gradientMatrix(sample.z, [t], sample.z, 1.5, 1e-10));
    const global = await lmopg(x, y, { bandwidthX: 1e8, bandwidthY: 1e8 });
    expect(global.details.shares[0]).toBeCloseTo(1, 10);
    expect(spanGap(global.directions, [oracle.plane(x[0], x, y).slice(1)])).toBeLessThan(1e-8);
    expect(global.warnings.join()).toMatch(/rule of thumb/);
  });

  test("a linear response has its slope everywhere, whatever a few outliers do", async () => {
    const linear = project(x, [[1, -0.2, 0.5, 0]]).flat();
    const everywhere = x.map(() => [1, -0.2, 0.5, 0]);
    expectAllClose((await localModalRegression(x, linear, { bandwidthX: 2 })).gradients, everywhere, 1e-8);
    const spoilt = linear.map((value, i) => (i % 17 === 3 ? value + 15 : value));
    expectAllClose(
      (await localModalRegression(x, spoilt, { bandwidthX: 4, bandwidthY: 0.3 })).gradients,
      everywhere,
      1e-6,
    );
  });

  test("a new point far from every row is warned of, and still fitted", async () => {
    const { modes, warnings } = await localModalRegression(x, y, { at: [x[0], x[1], [900, 0, 0, 0]] });
    expect(warnings.join()).toMatch(/neighbourhood is empty at 1 of the 3/);
    expect(modes.every(Number.isFinite)).toBe(true);
  });

  test("few neighbours and few values are warned of", async () => {
    const { warnings } = await lmopg(x, y.map(Math.sign), { dimension: 1, bandwidthX: 0.5 });
    expect(warnings.join()).toMatch(/typical local fit rests on .* Raise bandwidthX.*only 2 distinct values/);
  });

  test.skipIf(!hasData)("the gas turbine direction is the paper's", async () => {
    const data = readData("gas_turbine_2011.csv");
    const rows = flip(
      ["AT", "AP", "AH", "AFDP", "GTEP", "TIT", "TAT", "CDP"].map((name) => data[name].slice(0, 1500)),
    );
    const [train, energy] = [rows.slice(0, 1000), data.TEY.slice(0, 1000)];
    const result = await lmopg(train, energy, { bandwidthX: 8, bandwidthY: 8 });
    expect(result.dimension).toBe(1);
    const printed = [0.0072, -0.0055, -0.0474, 0.0286, 0.3115, 0.5647, -0.7574, 0.0849];
    expect(
      Math.abs(dot(result.details.whitenedDirections[0], printed)) / Math.hypot(...printed),
    ).toBeGreaterThan(0.9999);
    const index = result.transform(rows).flat();
    const [intercept, slope] = oracle.leastSquares(
      index.slice(0, 1000).map((value) => [1, value]),
      energy,
    );
    expect(
      Math.abs((Math.abs(slope) * Math.hypot(...index.slice(0, 1000))) / Math.sqrt(999) - 14.07),
    ).toBeLessThan(0.02);
    expect(
      mean(index.slice(1000).map((value, i) => (data.TEY[1000 + i] - intercept - slope * value) ** 2)),
    ).toBeLessThan(0.8);
  });
});
