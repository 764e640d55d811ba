import { expect, test } from "vitest";
import { aldg, aldgCurve, aldgTest, avgCsn, localDensityGaps } from "../../src/index.js";
import { Random } from "../../src/math/random.js";
import { permutationOf } from "../../src/resampling/resample.js";
import { bandwidth, densityGaps } from "../oracle/ranks.js";
import {
  expectAllClose,
  expectClose,
  expectRefusal,
  normalRows,
  normals,
  related,
} from "../support/index.js";

const pair = (seed, n, strength = 1) =>
  Object.values(related(seed, n, 1, 1, strength)).map((rows) => rows.flat());
const shuffled = (y, order) => Array.from(order, (row) => y[row]);
const middle = (values) => {
  const sorted = Float64Array.from(values).sort();
  return (sorted[(values.length - 1) >> 1] + sorted[values.length >> 1]) / 2;
};

test("a worked case", async () => {
  const y = [0, 1, 2, 3, 9, 5, 11, 7, 4, 6, 10, 8];
  const x = y.map((_, i) => i);
  const found = await localDensityGaps(x, y, { threshold: "asymptotic" });
  const gaps = [
    0.15737, 0.139885, 0.080434, 0.080434, -0.003497, 0.038468, 0.040633, 0.038468, -0.003497, 0.080434,
    0.034971, 0.09481,
  ];
  expect(found.gaps.map((gap) => +gap.toFixed(6))).toEqual(gaps);
  expectAllClose(
    [found.parameters.bandwidthX, found.parameters.threshold, found.meanGap],
    [2.38291272, 0.16754118, 0.06490943],
    1e-8,
  );
  expect([
    found.value,
    await aldg(x, y, { threshold: 0 }),
    await aldg(x, y, { threshold: 0.05 }),
    await avgCsn(x, y),
  ]).toEqual([0, 10 / 12, 0.5, 0.5]);
  expect(await aldgCurve(x, y, { thresholds: [0.05, 0] })).toEqual({
    thresholds: [0.05, 0],
    values: [0.5, 10 / 12],
  });
});

test.each([11, 63, 64, 65, 512, 700])(
  "the sweep of %i rows equals the double loop, with ties on the windows' edges",
  async (n) => {
    const [x, y] = pair(n, n);
    expectAllClose((await localDensityGaps(x, y)).gaps, densityGaps(x, y));
    const [u, v] = [x, y].map((values) => values.map((value) => Math.round(2 * value)));
    expectAllClose(
      (await localDensityGaps(u, v, { bandwidthX: 1, bandwidthY: 2 })).gaps,
      densityGaps(u, v, 1, 2),
    );
  },
);

test("on 40,000 rows, y = x gives (1 − a/n)/2h, and a product grid gives 0", async () => {
  const x = Array.from({ length: 40_000 }, (_, i) => i);
  const { gaps } = await localDensityGaps(x, x, { bandwidthX: 700, bandwidthY: 700, threshold: 0 });
  expectAllClose(
    gaps,
    x.map((i) => (1 - (Math.min(i, 700) + Math.min(39_999 - i, 700) + 1) / 40_000) / 1400),
  );
  expect(
    await aldg(
      x.map((i) => i % 200),
      x.map((i) => Math.floor(i / 200)),
      { threshold: 0 },
    ),
  ).toBe(0);
});

test("the shuffling rules follow their definitions", async () => {
  const [x, y] = pair(1, 150);
  const shuffles = Array.from({ length: 6 }, (_, r) =>
    densityGaps(x, shuffled(y, new Random(7, "threshold", r).permutation(150))),
  );
  const thresholdOf = async (threshold) =>
    (await localDensityGaps(x, y, { threshold, seed: 7 })).parameters.threshold;
  expectClose(await thresholdOf("uniform"), middle(shuffles.map((gaps) => Math.max(...gaps))));
  const elbows = shuffles.map((gaps) => {
    const v = gaps.filter((gap) => gap > 0).sort((a, b) => a - b);
    const g = v.slice(2).map((_, k) => 2 * v[k + 1] - v[k] - v[k + 2]);
    return v[g.findLastIndex((value, k) => value > g[k - 1] && value > g[k + 1])];
  });
  expectClose(await thresholdOf("inflection"), middle(elbows));
  const ruleAt = async (n) => (await localDensityGaps(...pair(1, n), { threshold: "paper" })).parameters.rule;
  expect([await ruleAt(200), await ruleAt(201)]).toEqual(["uniform", "asymptotic"]);
});

test.each(["uniform", "asymptotic", "inflection"])(
  "under the %s rule, units change nothing",
  async (threshold) => {
    const [x, y] = pair(2, 300, 3);
    const value = await aldg(x, y, { threshold });
    expect(value).toBeGreaterThan(0);
    expect(
      await aldg(
        x.map((v) => -1e-30 * v),
        y.map((v) => 1e200 * (v + 5)),
        { threshold },
      ),
    ).toBe(value);
  },
);

test("the curve steps down at every gap, and a reported threshold gives the value again", async () => {
  const [x, y] = pair(3, 60);
  const { gaps, flags, value, parameters } = await localDensityGaps(x, y);
  const { thresholds, values } = await aldgCurve(x, y);
  expect(values).toEqual(thresholds.map((t) => gaps.filter((gap) => gap > t).length / 60));
  expect(values.at(-1)).toBe(0);
  expect(flags).toEqual(gaps.map((gap) => gap > parameters.threshold));
  expect(await aldg(x, y, { threshold: parameters.threshold })).toBe(value);
});

test("a cutoff measures the rows that pass it, over all the rows", async () => {
  const [x, y] = pair(4, 200, 2).map((values) => values.map((value) => Math.max(value, 0)));
  const [u, v] = [x, y].map((values) => values.filter((_, i) => x[i] > 0 && y[i] > 0));
  const { value, parameters } = await localDensityGaps(x, y, { cutoff: 0, bandwidthFactor: 1.5 });
  expectClose(value, ((await aldg(u, v, { bandwidthFactor: 1.5 })) * u.length) / 200);
  expectClose(parameters.bandwidthX, 1.5 * bandwidth(u));
  expect(value).toBeGreaterThan(0);
  expect(await aldgTest(x, y, { cutoff: 2.4 })).toMatchObject({
    statistic: 0,
    pValue: 1,
    warnings: [expect.stringMatching(/pass the cutoff/)],
  });
});

test("the test counts permutations at a fixed threshold", async () => {
  const [x, y] = pair(5, 50, 0.5);
  const result = await aldgTest(x, y, { resamples: 49, seed: 2, nullDistribution: true });
  const share = (values) =>
    densityGaps(x, values).filter((gap) => gap > result.parameters.threshold + 1e-12).length / 50;
  const draws = Array.from({ length: 49 }, (_, b) => share(shuffled(y, permutationOf(2, b, 50))));
  expect(result).toMatchObject({
    statistic: share(y),
    nullDistribution: draws,
    pValue: (1 + draws.filter((draw) => draw >= share(y)).length) / 50,
  });
  expect(result.statistic).toBe(await aldg(x, y, { seed: 2 }));
  expect(
    await aldgTest(
      x,
      y.map(() => 3),
    ),
  ).toMatchObject({ statistic: 0, pValue: 1, warnings: [expect.stringMatching(/constant/)] });
});

test.each([
  [normals(1, 10), {}, "too-few-rows", /at least 11/],
  [normalRows(1, 20, 2), {}, "invalid-data", /x has 2 columns/],
  [normals(1, 20), { threshold: -1 }, "invalid-option", /threshold/],
  [normals(1, 20), { bandwidthFactor: 0 }, "invalid-option", /bandwidthFactor/],
  [normals(1, 20), { algorithm: "low-rank" }, "invalid-option", /does not apply/],
])("refusal %#", (x, options, code, message) => expectRefusal(aldg(x, x, options), code, message));
