import { describe, expect, test } from "vitest";
import { evidence, perColumnKernel } from "../../src/conditional/kci-tuning.js";
import { Run } from "../../src/engine/run.js";
import { hsic, kciTest } from "../../src/index.js";
import { fromRows, toRows } from "../../src/math/algebra.js";
import { gammaUpperTail } from "../../src/math/gamma.js";
import { multipliers } from "../../src/resampling/multipliers.js";
import { beside, entrywise, flip, kciMatrices, quadratic, standardise } from "../oracle/conditional.js";
import { frobenius, gaussianMatrix, labelMatrix, total } from "../oracle/pairs.js";
import {
  DEVICES,
  expectAllClose,
  expectClose,
  expectRefusal,
  normalRows,
  normals,
} from "../support/index.js";

/** x and y both follow a fast wave in the first of the given columns, and share `link` of their noise. */
function design(n, columns, link) {
  const given = normalRows(1, n, columns);
  const [a, b] = [normals(2, n), normals(3, n)];
  const wave = given.map(([z]) => Math.sin(3 * z));
  return {
    given,
    x: wave.map((w, i) => w + 0.3 * a[i]),
    y: wave.map((w, i) => w + 0.3 * (b[i] + link * a[i])),
  };
}

const { x, y, given } = design(70, 2, 0.3);
const z = standardise(given);
const kx = gaussianMatrix(
  beside(
    standardise(x),
    z.map((row) => row.map((value) => value / 2)),
  ),
);
const ky = gaussianMatrix(standardise(y));

function definition(sides, leverage) {
  const w = entrywise(sides[0].residual, sides[1].residual);
  const weights = sides[0].kept.map((share, i) => (leverage ? (share * sides[1].kept[i]) ** -0.25 : 1));
  const restored = w.map((row, i) => row.map((value, j) => value * weights[i] * weights[j]));
  const n = w.length;
  const statistic = total(w.flat()) / n;
  const [mean, variance] = [
    total(restored.map((row, i) => row[i])) / n,
    (2 * frobenius(restored, restored)) / n ** 2,
  ];
  return { statistic, restored, pValue: gammaUpperTail((statistic * mean) / variance, mean ** 2 / variance) };
}

// From causal-learn 0.1.4.7's KCI_CInd with manual widths and its eigenvalue threshold lowered to 1e-15. Its
// statistic is n times ours.
test.each([
  [0, 1.3027335960448694, 0.232400201458261],
  [0.25, 5.684310697060802, 4.0885674410851e-5],
])("the plain test equals causal-learn's at a link of %d", async (link, statistic, pValue) => {
  const known = Array.from({ length: 80 }, (_, i) => [Math.sin(i * i), Math.cos(3 * i)]);
  const first = known.map(([a], i) => a + Math.cos(7 * i) / 2);
  const second = known.map(([a, b], i) => a ** 3 + b / 2 + Math.sin(i ** 3) / 2 + link * Math.cos(7 * i));
  const [kernelX, kernelY, kernelGiven] = [1.2, 0.9, 1.5].map((bandwidth) => ({
    type: "gaussian",
    bandwidth,
  }));
  const result = await kciTest(first, second, {
    given: known,
    kernelX,
    kernelY,
    kernelGiven,
    ridge: 1e-3,
    leverage: false,
  });
  expectClose(80 * result.statistic, statistic);
  expectClose(result.pValue, pValue, 1e-9);
});

describe("against the dense definition", () => {
  const fixed = { matrix: gaussianMatrix(z, 0.8), ridge: 1e-3 };
  const paper = { given, kernelGiven: { type: "gaussian", bandwidth: 0.8 }, ridge: 1e-3, leverage: false };

  test("the paper's statistic and gamma null", async () => {
    const expected = definition(kciMatrices(kx, ky, [fixed, fixed]), false);
    const result = await kciTest(x, y, paper);
    expectClose(result.statistic, expected.statistic);
    expectClose(result.pValue, expected.pValue, 1e-9);
    expect(result.calibration).toBe("asymptotic");
  });

  test.each(DEVICES)("the simulated null on $device", async ({ device, tolerance }) => {
    const { restored, statistic } = definition(kciMatrices(kx, ky, [fixed, fixed]), true);
    const sets = flip(
      toRows(
        multipliers(
          "normal",
          4,
          Array.from({ length: 30 }, (_, b) => b),
          70,
        ),
      ),
    );
    const draws = sets.map((weights) => quadratic(restored, weights) / 70);
    const result = await kciTest(x, y, {
      ...paper,
      leverage: true,
      resamples: 30,
      seed: 4,
      nullDistribution: true,
      device,
    });
    expectAllClose(result.nullDistribution, draws, tolerance);
    expect(result.pValue).toBe((1 + draws.filter((draw) => draw >= statistic).length) / 31);
    expect(result.run.device).toBe(device);
  });

  test("the learnt regressions are the ones reported", async () => {
    const result = await kciTest(x, y, { given });
    const regressions = [result.parameters.x, result.parameters.y].map(
      ({ regression: { bandwidths, ridge } }) => ({
        matrix: gaussianMatrix(
          z.map((row) => row.map((value, c) => value / bandwidths[c])),
          1,
        ),
        ridge,
      }),
    );
    const expected = definition(kciMatrices(kx, ky, regressions), true);
    expectClose(result.statistic, expected.statistic);
    expectClose(result.pValue, expected.pValue, 1e-9);
  });

  test("labels as the condition", async () => {
    const labels = given.map(([a]) => a > 0);
    const both = gaussianMatrix(
      beside(
        standardise(x),
        labels.map((label) => [label / 2, !label / 2]),
      ),
    );
    const regression = { matrix: labelMatrix(labels), ridge: 0.1 };
    const result = await kciTest(x, y, { given: labels, ridge: 0.1 });
    expectClose(
      result.pValue,
      definition(kciMatrices(both, ky, [regression, regression]), true).pValue,
      1e-9,
    );
  });

  test("without standardising, bandwidths are in the data's units", async () => {
    const kernel = { type: "gaussian", bandwidth: 0.4 };
    expectClose(
      (await kciTest(x, y, { kernel, standardize: false })).statistic,
      70 * (await hsic(x, y, { kernel })),
    );
  });

  test("with no condition, or a constant one, the statistic is n times HSIC", async () => {
    for (const options of [{}, { given: x.map(() => 3) }])
      expectClose((await kciTest(x, y, options)).statistic, 70 * (await hsic(x, y)));
  });
});

test("the marginal likelihood's gradient matches finite differences", async () => {
  const features = fromRows(beside(x, y));
  const at = (logs) =>
    evidence(
      perColumnKernel(fromRows(z), logs.slice(1).map(Math.exp)),
      true,
      Math.exp(logs[0]),
      features,
      new Run(),
    );
  const point = [-2, -0.5, 0.7];
  const slopes = point.map(
    async (value, k) =>
      ((await at(point.with(k, value + 1e-5))).value - (await at(point.with(k, value - 1e-5))).value) / 2e-5,
  );
  expectAllClose((await at(point)).gradient, await Promise.all(slopes), 1e-7);
});

test("learning finds the column that matters, where a median bandwidth raises a false alarm", async () => {
  const none = design(200, 3, 0);
  const result = await kciTest(none.x, none.y, { given: none.given });
  const [wave, ...idle] = result.parameters.y.regression.bandwidths;
  expect(Math.min(...idle)).toBeGreaterThan(5 * wave);
  expect(result.pValue).toBeGreaterThan(0.01);
  expect(
    (await kciTest(none.x, none.y, { given: none.given, kernelGiven: "gaussian", ridge: 1e-3 })).pValue,
  ).toBeLessThan(1e-6);
  expect((await kciTest(none.x, design(200, 3, 1).y, { given: none.given })).pValue).toBeLessThan(1e-4);
});

test("the low-rank route stays near the exact one", async () => {
  const data = design(1200, 1, 0.08);
  const options = { given: data.given, seed: 1 };
  const exact = await kciTest(data.x, data.y, options);
  const rough = await kciTest(data.x, data.y, { ...options, approximation: { type: "low-rank" } });
  expect(rough.parameters.x.rank).toBeLessThan(exact.parameters.x.rank / 2);
  expectClose(rough.statistic, exact.statistic, 0.02);
  expectClose(Math.log(rough.pValue), Math.log(exact.pValue), 0.1);
  const starved = await kciTest(data.x, data.y, { ...options, approximation: { type: "low-rank", rank: 4 } });
  expect(starved.warnings).toEqual([expect.stringMatching(/Raise approximation.rank/)]);
});

test("units do not matter, and degenerate samples are reported", async () => {
  const plain = await kciTest(x, y, { given });
  const moved = await kciTest(
    x.map((v) => v * 1e30),
    y.map((v) => v * 1e-30),
    { given: given.map(([a, b]) => [1e3 - a, 5, 1e9 * b]) },
  );
  expectClose(moved.pValue, plain.pValue, 1e-6);
  expect(
    await kciTest(
      x,
      y.map(() => 2),
      { given },
    ),
  ).toMatchObject({ pValue: 1, warnings: [expect.stringMatching(/y is constant/)] });
  expect(
    (
      await kciTest(
        x,
        given.map(([a]) => a),
        { given },
      )
    ).warnings,
  ).toEqual([expect.stringMatching(/nearly a function/)]);
});

test.each([
  [{ given: given.slice(1) }, "size-mismatch", /69 rows/],
  [{ ridge: 0 }, "invalid-option", /ridge/],
  [{ approximation: { rank: 5 } }, "invalid-option", /approximation.type/],
  [{ calibration: "permutation" }, "invalid-option", /no permutation/],
])("refuses %o", (options, code, message) => expectRefusal(kciTest(x, y, options), code, message));
