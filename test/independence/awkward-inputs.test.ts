import { describe, expect, test } from "vitest";
import {
  dcor,
  dcorSquared,
  dcov,
  dcovSquared,
  dcovTest,
  distanceMatrix,
  distances,
  hsic,
  hsicTest,
  kernelMatrix,
} from "../../src/index.js";
import { Random } from "../../src/math/random.js";
import { permutationOf } from "../../src/resampling/resample.js";
import * as oracle from "../oracle/pairs.js";
import { DEVICES, expectClose, expectRefusal, normalRows, normals, related } from "../support/index.js";

const series = (n, value) => Array.from({ length: n }, (_, i) => value(i));
const trueDcorSquared = (x, y, estimator?, e?) =>
  oracle.correlation(oracle.distanceMatrix(x, e), oracle.distanceMatrix(y, e), estimator);
const trueHsic = (x, y) => oracle.covariance(oracle.gaussianMatrix(x), oracle.gaussianMatrix(y));
const ROUTES = [
  { device: "cpu", tolerance: 1e-10, algorithm: "auto" },
  ...DEVICES.map((each) => ({ ...each, algorithm: "pairwise" })),
];

/** Even steps far from 0, and tight clusters far apart, with their true statistics. */
const CROWDED = (() => {
  const steps = series(513, (i) => 500 + i / 512);
  const noise = normals(1, 513);
  const clusters = noise.map((e, i) => (i % 4 ? 0 : 1e4) + 1e-3 * e);
  const y = noise.map((e, i) => e * e + steps[i]);
  return [steps, clusters].map((x) => ({
    x,
    y,
    truths: [trueDcorSquared(x, y), trueDcorSquared(x, y, "biased", 0.5), trueHsic(x, y)],
  }));
})();

describe.each(ROUTES)("$algorithm on $device", ({ device, algorithm, tolerance }) => {
  const on = { device, algorithm };
  const bothTests = (x, y, options) =>
    Promise.all([hsicTest, dcovTest].map((run) => run(x, y, { ...on, seed: 0, ...options })));

  test("huge offsets", async () => {
    const [x, y] = [series(1000, (i) => 1e12 + i), series(1000, (i) => 5e11 + 3 * i)];
    expectClose(await dcor(x, y, on), 1, tolerance);
    expectClose(await hsic(x, y, on), await hsic(series(1000, Number), series(1000, Number)), tolerance);
  });

  test.each([1e-30, 1e30, 1e-200, 1e200])("data times %d", async (factor) => {
    for (const columns of [1, 3]) {
      const { x, y } = related(1, 50, columns, 1);
      const [a, b] = [x, y].map((rows) => rows.map((row) => row.map((value) => value * factor)));
      expectClose(await dcorSquared(a, b, on), trueDcorSquared(x, y), tolerance);
      expectClose(await dcov(a, b, on), factor * (await dcov(x, y)), tolerance);
      expectClose(await hsic(a, b, on), trueHsic(x, y), tolerance);
    }
  });

  test("even steps far from 0, and tight clusters far apart", async () => {
    for (const { x, y, truths } of CROWDED) {
      expectClose(await dcorSquared(x, y, on), truths[0], tolerance);
      expectClose(await dcorSquared(x, y, { ...on, exponent: 0.5 }), truths[1], tolerance);
      expectClose(await hsic(x, y, on), truths[2], tolerance);
    }
  });

  test("bounds hold at the extremes", async () => {
    const x = normals(2, 200);
    expect(
      await dcor(
        x,
        x.map((value) => value + 1),
        on,
      ),
    ).toSatisfy((r) => r <= 1 && r > 1 - tolerance);
    expect(await dcor(x, new Random(1).shuffle([...x]), on)).toSatisfy((r) => r > 0 && r < 0.3);
    const grid = [series(36, (i) => 0.1 * (i % 6)), series(36, (i) => 0.3 * Math.floor(i / 6))];
    for (const measure of [dcovSquared, dcorSquared, hsic]) {
      expect(await measure(...grid, on)).toSatisfy((value) => value >= 0 && value < tolerance);
    }
  });

  test("unbiased statistics stay negative", async () => {
    const [x, y] = [series(100, (i) => i % 2), series(100, (i) => (i >> 1) % 2)];
    const wanted = trueDcorSquared(x, y, "unbiased");
    expect(wanted).toBeLessThan(0);
    expectClose(await dcorSquared(x, y, { ...on, estimator: "unbiased" }), wanted, tolerance);
    expectClose(await hsic(x, y, { ...on, estimator: "unbiased", normalize: true }), wanted, tolerance);
  });

  test("five known rows", async () => {
    const [x, y] = [
      [1, 2, 3, 4, 5],
      [1, 2, 9, 4, 4],
    ];
    expectClose(await dcor(x, y, on), 0.7626762424, tolerance);
    expectClose(await dcorSquared(x, y, on), 0.5816750507, tolerance);
    expectClose(await dcorSquared(x, y, { ...on, estimator: "unbiased" }), 0.8164965809, tolerance);
  });

  test("mostly equal values get the median of the non-zero distances", async () => {
    const y = normals(3, 250);
    for (const x of [series(250, (i) => +(i >= 50)), series(250, (i) => (i % 5 ? 0 : 1 + (i % 7)))]) {
      const result = await hsicTest(x, y, { ...on, resamples: 9 });
      expect(result.parameters.kernelX.bandwidth).toBe(oracle.medianDistance(x));
      expectClose(result.statistic, trueHsic(x, y), tolerance);
    }
  });

  test("constants", async () => {
    const [flat, y] = [series(1448, () => 1.81), normals(4, 1448)];
    expect([await dcor(flat, y, on), await hsic(y, flat, on)]).toEqual([0, 0]);
    for (const result of await bothTests(flat, y)) {
      expect(result).toMatchObject({
        statistic: 0,
        pValue: 1,
        warnings: [expect.stringMatching(/x is constant/)],
      });
    }
    const sample = related(5, 40, 1, 2);
    const padded = sample.x.map((row) => [1e300, ...row]);
    expect(await dcor(padded, sample.y, on)).toBe(await dcor(sample.x, sample.y, on));
    expect(await hsic(padded, sample.y, on)).toBe(await hsic(sample.x, sample.y, on));
  });

  test("values against their group", async () => {
    const groups = (n) => series(n, (i) => (i < n / 2 ? "a" : "b"));
    for (const { pValue } of await bothTests(
      series(10, (i) => (i < 5 ? 1 : 2)),
      groups(10),
      { resamples: 199 },
    ))
      expect(pValue).toBeLessThan(0.05);
    for (const { pValue } of await bothTests(
      series(8, () => [1, 2]),
      groups(8),
    ))
      expect(pValue).toBe(1);
  });

  test("y = x has the least p-value", async () => {
    const x = normals(6, 25);
    for (const { pValue } of await bothTests(x, x, { resamples: 100 })) expect(pValue).toBe(1 / 101);
  });

  test("rounding does not break the ties of binary data", async () => {
    const [x, y] = [
      [0, 0, 0, 1, 1, 1, 1, 1],
      [0, 0, 1, 0, 1, 1, 1, 1],
    ];
    // Both statistics grow with |n·Σxy − Σx·Σy|, which is exact in integers.
    const reaches = (order) => Math.abs(8 * oracle.total(x.map((value, i) => value * y[order[i]])) - 25) >= 7;
    const drawn = (1 + series(999, (b) => permutationOf(0, b, 8)).filter(reaches).length) / 1000;
    for (const { pValue } of await bothTests(
      x.map((value) => 0.1 * value + 0.7),
      y.map((value) => value / 3),
    ))
      expect(pValue).toBe(drawn);
    const enumerated = [...oracle.allOrders(8)].filter(reaches).length / 40_320;
    expect(Math.abs(drawn - enumerated)).toBeLessThan(3 * Math.sqrt(0.25 / 999));
  });

  test("points and their declared distances", async () => {
    const { x, y } = related(7, 60, 2, 1, 0.3);
    const fromPoints = await bothTests(x, y, { resamples: 199 });
    const declared = await bothTests(
      distances(oracle.distanceMatrix(x)),
      distances(await distanceMatrix(y)),
      { resamples: 199 },
    );
    for (const [k, result] of declared.entries()) {
      expectClose(result.statistic, fromPoints[k].statistic, tolerance);
      expect(result.pValue).toBe(fromPoints[k].pValue);
    }
  });

  test("a square table is data", async () => {
    const table = oracle.distanceMatrix([0, 1, 3, 7]);
    expectClose(await dcorSquared(table, [1, 2, 9, 4], on), trueDcorSquared(table, [1, 2, 9, 4]), tolerance);
  });

  test("the caller's arrays are neither changed nor detached", async () => {
    const values = normals(8, 130);
    const buffer = Float64Array.from(values);
    const frozen = Object.freeze(values.slice(0, 100).map((value) => Object.freeze([value])));
    expectClose(
      await dcorSquared(buffer.subarray(30), frozen, on),
      trueDcorSquared(values.slice(30), frozen),
      tolerance,
    );
    expectClose(await dcor(buffer, buffer, on), 1, tolerance);
    expect(Array.from(buffer)).toEqual(values);
  });
});

test.each([
  [30_000, Int32Array],
  [46_341, Float32Array],
  [65_538, Array],
])("three rows repeated to %i", async (n, Type) => {
  const [x, y] = [
    [1, 2, 4],
    [3, 0, 7],
  ];
  const repeated = [x, y].map((three) => Type.from(series(n, (i) => three[i % 3])));
  expectClose(await dcorSquared(...repeated), trueDcorSquared(x, y));
  if (n > 65_536)
    expectClose(
      await dcorSquared(...repeated, { algorithm: "pairwise", device: "cpu" }),
      trueDcorSquared(x, y),
    );
});

test.each([0, 12_345])(
  "seed %i gives one p-value on every device and the same bits on any threads",
  async (seed) => {
    const large = related(9, 1500, 3, 3, 0.03);
    const options = { seed, resamples: 199, device: "cpu", nullDistribution: true };
    for (const run of [hsicTest, dcovTest]) {
      const [one, ...more] = await Promise.all(
        [1, 2, 4].map(async (threads) => ({
          ...(await run(large.x, large.y, { ...options, threads })),
          run: 0,
        })),
      );
      expect(more).toEqual([one, one]);
      const { x, y } = related(9, 100, 3, 3, 0.1);
      const pValues = await Promise.all(
        DEVICES.map(async ({ device }) => (await run(x, y, { ...options, device })).pValue),
      );
      expect(new Set(pValues).size).toBe(1);
    }
  },
);

test.each(["auto", "pairwise"])(
  "a far outlier costs the unbiased statistic no digits (%s)",
  async (algorithm) => {
    const [x, y] = [normals(1, 300).map((value) => Math.round(value * 64) / 64), normals(2, 300)];
    const options = { algorithm, estimator: "unbiased", device: "cpu" };
    // U-centring removes whatever an extreme point adds by moving further out.
    expectClose(
      await dcorSquared(x.with(0, 2 ** 30), y, options),
      trueDcorSquared(x.with(0, 5), y, "unbiased"),
      1e-8,
    );
    expect(
      await dcorSquared(
        series(300, (i) => (i ? 0.1 : 0.7)),
        y,
        options,
      ),
    ).toBe(0);
  },
);

test("a fractional exponent needs no n² memory, and what does says so first", async () => {
  const x = normals(1, 25_000);
  expectClose(
    await dcor(
      x,
      x.map((value) => 2 * value),
      { exponent: 0.5, memoryLimit: 2e7, device: "cpu" },
    ),
    1,
  );
  await expectRefusal(kernelMatrix(x), "memory-limit", /25000×25000 matrix needs 5 GB/);
  await expectRefusal(hsic(x, x, { kernel: () => expect.fail("called") }), "memory-limit", /needs 10 GB/);
});

test("two and three rows", async () => {
  for (const { device, tolerance } of DEVICES) {
    expectClose(await dcor([1, 2], [5, 3], { device }), 1, tolerance);
    const [x, y] = [normalRows(1, 3, 2), normalRows(2, 3, 2)];
    expectClose((await hsicTest(x, y, { device, resamples: 9 })).statistic, trueHsic(x, y), tolerance);
  }
});
