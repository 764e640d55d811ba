import { describe, expect, test } from "vitest";
import {
  ballCorrelation,
  ballCorrelationSquared,
  ballCovariance,
  ballCovarianceTest,
  ballDivergence,
  ballDivergenceTest,
  distances,
  groupBy,
  hhg,
  hhgTest,
} from "../../src/index.js";
import { permutationOf } from "../../src/resampling/resample.js";
import { distanceMatrix, metrics, pairwise, reorder } from "../oracle/pairs.js";
import * as oracle from "../oracle/ranks.js";
import {
  DEVICES,
  expectAllClose,
  expectClose,
  expectRefusal,
  hasData,
  hasWebGpu,
  normalRows,
  normals,
  readData,
  reference,
  related,
} from "../support/index.js";

const { inputs, cases } = reference;
const WEIGHTS = ["constant", "probability", "chi-square"];
const AGGREGATIONS = ["sum", "max-sum", "max"];
const statistics = ({ variants }) => Object.values(variants).map(({ statistic }) => statistic);
const pValues = ({ variants }) => Object.values(variants).map(({ pValue }) => pValue);
const underEach = (samples) => Promise.all(WEIGHTS.map((weight) => ballCovariance(samples, { weight })));

describe("the authors' packages", () => {
  const { x, y, u, v, tiedU, tiedV, a1, a2, a3 } = inputs;
  test.each([
    ["bcov_constant", () => ballCovariance([x, y])],
    ["bcov_probability", () => ballCovariance([x, y], { weight: "probability" })],
    ["bcov_chisquare", () => ballCovariance([x, y], { weight: "chi-square" })],
    ["bcor", () => ballCorrelationSquared([x, y])],
    ["bcov1d", () => ballCovariance([u, v])],
    ["bcovTied", () => ballCovariance([tiedU, tiedV])],
    ["ballDivergence", () => ballDivergence([a1, a2])],
    ["ballDivergence3", () => ballDivergence([a1, a2, a3])],
  ])("%s", async (name, call) => expectClose(await call(), cases[name].value));

  test("hhg.test", async () => {
    for (const [k, value] of statistics(await hhgTest(x, y, { resamples: 1 })).entries())
      expectClose(value, cases.hhg.value[k]);
    expectClose(await hhg(x, y, { score: "likelihood-ratio", aggregation: "max" }), cases.hhg.value[3]);
  });

  // The outputs of HHG 2.3.7.
  test("hhg.test under ties, and hhg.test.k.sample", async () => {
    const tied = [22774.1357552319, 10573.5358087413, 17.9161387631976, 11.075838114618];
    expectAllClose(statistics(await hhgTest(tiedU, tiedV, { resamples: 1 })), tied);
    expectClose(await hhg(x, tiedV.map(String)), 432.425854499487);
  });
});

describe.skipIf(!hasData)("the paper's printed results", () => {
  test("two samples, and three components", async () => {
    const [first, second] = Object.values(readData("seed1_ball_two_sample.csv"));
    const [values, labels] = new Set(first).size === 2 ? [second, first] : [first, second];
    const result = await ballDivergenceTest(groupBy(values, labels), { resamples: 99, seed: 1 });
    expect([result.statistic.toFixed(8), result.pValue]).toEqual(["0.09221488", 0.01]);
    const found = await underEach(Object.values(readData("seed1_ball_mutual.csv")));
    for (const [k, value] of [0.000638082473, 1.02861021, 1.37147844].entries())
      expectClose(found[k], value, 1e-8);
  });

  test("wind directions, on the line and on the circle", async () => {
    const { Day, Month, Year, Direction } = readData("wind_speed.csv");
    const week = (year, month, first) =>
      Direction.filter(
        (d, i) =>
          Year[i] === year && Month[i] === month && Day[i] >= first && Day[i] < first + 7 && !Number.isNaN(d),
      );
    const weeks = [week(2007, 11, 1), week(2008, 1, 25)];
    expect(weeks.map(({ length }) => length)).toEqual([168, 167]);
    expect(await ballDivergence(weeks)).toBeCloseTo(0.294774, 6);
    const compass = weeks.map((w) =>
      w.map((d) => [Math.cos((d * Math.PI) / 180), Math.sin((d * Math.PI) / 180)]),
    );
    expect(await ballDivergence(compass, { metric: "great-circle" })).toBeCloseTo(0.313915, 6);
  });
});

test("small cases worked by brute force", async () => {
  const [x, y, z] = ["1 2 2 4 7 11", "3 1 4 4 9 2", "0 1 0 1 1 0"].map((text) => text.split(" ").map(Number));
  expectAllClose(await underEach([x, y]), [0.006622942387, 0.088032407407, 0.309884259259], 1e-11);
  expectAllClose(await underEach([x, y, z]), [0.012635030864, 0.239637345679, 2.669814814815], 1e-11);
  expectClose(
    await ballCorrelation([x, y]),
    Math.sqrt(0.006622942387 / Math.sqrt(0.033200445816 * 0.033671982167)),
  );
  const groups = ["1 2 4", "2 5 6 9", "0 3 3", "7 8 12"].map((text) => text.split(" ").map(Number));
  const found = await Promise.all(AGGREGATIONS.map((aggregation) => ballDivergence(groups, { aggregation })));
  expectAllClose(found, [3.28395062, 2.17824074, 2.37654321], 1e-8);
  const parity = ["0011", "0101", "1001"].map((text) => [...text].map(Number));
  expect([await ballCovariance(parity), await ballCovariance(parity.slice(0, 2))]).toEqual([1 / 256, 0]);
});

test.each(WEIGHTS)("under the %s weight, copies correlate at 1 and a constant at 0", async (weight) => {
  const x = normals(1, 40).map((value) => Math.round(4 * value));
  expectClose(await ballCorrelation([x, x.map((value) => 1e12 - 3 * value)], { weight }), 1);
  expectClose(await ballCorrelation([x, x, x], { weight }), 1);
  expect(await ballCorrelation([x, x.map(() => 1.81)], { weight })).toBe(0);
});

test("only the ranks of distances matter", async () => {
  const { x, y } = related(2, 50, 3, 1);
  const options = { resamples: 49, seed: 0 };
  const { variants } = await ballCovarianceTest([x, y], { ...options, metric: ["chebyshev", "euclidean"] });
  const warped = pairwise((a, b) => Math.expm1(metrics.chebyshev(a, b)), x);
  const tiny = y.map(([value]) => value * 1e-30);
  const again = await ballCovarianceTest([distances(warped), tiny], { ...options, algorithm: "pairwise" });
  expectAllClose(statistics(again), statistics({ variants }));
  expect(pValues(again)).toEqual(pValues({ variants }));
  const labels = y.map(([value]) => value > 1);
  expect(await ballDivergence(groupBy(distances(warped), labels))).toBe(
    await ballDivergence(groupBy(x, labels), { metric: "chebyshev" }),
  );
  expect(await ballDivergence([x, x])).toBe(0);
});

test("a line of 4,200 points, past one vector of running totals, gives its own variance", async () => {
  const x = normals(3, 4200).map((value) => Math.round(500 * value));
  expect(await ballCorrelationSquared([x, x.map((value) => -value)], { weight: "chi-square" })).toBeCloseTo(
    1,
    11,
  );
});

describe.each(DEVICES)("p-values on $device are the definition's, ties included", ({ device }) => {
  const [n, resamples, seed] = [12, 39, 5];
  const [x, y, z] = [4, 5, 6].map((k) => normals(k, n).map(Math.round));
  const [dx, dy, dz] = [x, y, z].map((sample) => distanceMatrix(sample));
  const expected = (statistic) => {
    const observed = statistic(() => x.map((_, i) => i));
    const draws = Array.from({ length: resamples }, (_, b) => statistic((c) => permutationOf(seed, b, n, c)));
    return observed.map(
      (value, k) => (1 + draws.filter((draw) => draw[k] >= value * (1 - 1e-9)).length) / (1 + resamples),
    );
  };
  const options = { device, resamples, seed };

  test("ball covariance", async () => {
    const result = await ballCovarianceTest([x, y, z], options);
    expect(pValues(result)).toEqual(
      expected((order) => oracle.ballCovariances([dx, reorder(dy, order(0)), reorder(dz, order(1))])),
    );
    expect([result.run.device, result.statistic]).toEqual([device, await ballCovariance([x, y, z])]);
  });

  test("HHG", async () => {
    expect(pValues(await hhgTest(x, y, options))).toEqual(
      expected((order) => oracle.hhgStatistics(dx, reorder(dy, order(0)))),
    );
  });

  test("ball divergence", async () => {
    const labels = x.map((_, i) => Math.floor(i / 3));
    const result = await ballDivergenceTest(groupBy(x, labels), options);
    expect(pValues(result)).toEqual(
      expected((order) =>
        oracle.ballDivergences(
          dx,
          Array.from(order(0), (i) => labels[i]),
        ),
      ),
    );
  });
});

test.skipIf(!hasWebGpu)("a measure has the same bits on both devices", async () => {
  const { x, y } = related(7, 70, 2, 2);
  expect(await ballCovariance([x, y], { device: "webgpu" })).toBe(
    await ballCovariance([x, y], { device: "cpu" }),
  );
});

test("threads change nothing", async () => {
  const { x, y } = related(8, 300, 2, 2, 0.1);
  const [one, two] = [
    await hhgTest(x, y, { resamples: 149, seed: 0, threads: 1, nullDistribution: true }),
    await hhgTest(x, y, { resamples: 149, seed: 0, threads: 2, nullDistribution: true }),
  ];
  expect({ ...two, run: 0 }).toEqual({ ...one, run: 0 });
});

test("an early stop leaves a p-value for the chosen variant only", async () => {
  const result = await ballCovarianceTest([normals(1, 30), normals(2, 30)], {
    earlyStop: 5,
    seed: 1,
    weight: "probability",
  });
  expect(result.resamples).toBeLessThan(200);
  expect(pValues(result)).toEqual([undefined, result.pValue, undefined]);
});

test("the plainest cases", async () => {
  const x = Array.from({ length: 25 }, (_, i) => i ** 1.5);
  for (const result of [
    await ballCovarianceTest([x, x], { resamples: 100, seed: 1 }),
    await hhgTest(x, x, { resamples: 100, seed: 1 }),
  ])
    expect(result.pValue).toBe(1 / 101);
  for (const result of [
    await ballCovarianceTest([x, x.map(() => 1)]),
    await hhgTest(
      x.map(() => 1),
      x,
    ),
    await ballDivergenceTest([Array(4).fill(2), Array(4).fill(2)]),
  ])
    expect(result).toMatchObject({
      statistic: 0,
      pValue: 1,
      warnings: [expect.stringMatching(/constant|equal/)],
    });
  expect((await ballDivergenceTest([Array(5).fill(1), Array(5).fill(2)], { seed: 1 })).pValue).toBeLessThan(
    0.05,
  );
});

test.each([
  [() => ballCovariance([normals(1, 9)]), "invalid-data", /at least 2 samples/],
  [() => ballCovariance([normals(1, 9), normals(1, 8)]), "size-mismatch", /samples\[1\] has 8 rows/],
  [
    () =>
      ballCovariance([
        [1, 2],
        [3, 4],
      ]),
    "too-few-rows",
    /at least 3/,
  ],
  [
    () => ballCovariance([normals(1, 9), normals(1, 9)], { metric: ["euclidean"] }),
    "invalid-option",
    /length of metric must be 2/,
  ],
  [() => ballDivergence([[1], [2, 3]]), "too-few-rows", /samples\[0\]/],
  [() => ballDivergence([normalRows(1, 5, 2), normalRows(1, 5, 3)]), "size-mismatch", /3 columns/],
  [
    () => hhgTest(normals(1, 9), normals(2, 9), { calibration: "asymptotic" }),
    "invalid-option",
    /permutation/,
  ],
  [() => hhgTest(normals(1, 30_000), normals(2, 30_000)), "memory-limit", /needs 3.6 GB/],
  [() => hhg(new Float64Array(65_536), new Float64Array(65_536)), "memory-limit", /at most 65535 rows/],
  [() => hhg(normals(1, 9), normals(2, 9), { signal: AbortSignal.abort() }), "aborted", /cancelled/],
])("refusal %#", (call, code, message) => expectRefusal(call(), code, message));
