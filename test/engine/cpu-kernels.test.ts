// What is the CPU backend's own, checked more closely than the suite for all backends can.
import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { oneSample } from "../../src/data/read.js";
import { fitDistance, fitKernel } from "../../src/engine/fit.js";
import { pairUp } from "../../src/engine/pair-sums.js";
import { exactCorrelations, permutedCorrelations } from "../../src/engine/permutations.js";
import { kernelProduct } from "../../src/engine/product.js";
import { Run } from "../../src/engine/run.js";
import { hsicTest, kernelMatrix } from "../../src/index.js";
import { permutationOf, permutationsOf } from "../../src/resampling/resample.js";
import { covariance, gaussianMatrix, reorder } from "../oracle/pairs.js";
import { expectClose, normalRows } from "../support/index.js";

test("the Gaussian kernel is right to a few roundings of its exponent, and ends at 0", async () => {
  const points = Array.from({ length: 600 }, (_, i) => i / 16 + (i * i) / 2 ** 20);
  const { data } = await kernelMatrix(points, { kernel: { type: "gaussian", bandwidth: 1 }, device: "cpu" });
  expect(data[0]).toBe(1);
  for (const [j, point] of points.entries()) {
    const exponent = (point * point) / 2;
    if (exponent > 350) expect(data[j]).toBe(0);
    if (exponent < 340)
      expect(Math.abs(data[j] / Math.exp(-exponent) - 1)).toBeLessThan(2 ** -51 * (2 + exponent));
  }
});

const wide = normalRows(1, 70, 301);
test.each(
  Object.entries({
    "plain rows": wide,
    "rows far from the origin": wide.map((row) => row.map((value) => value + 1e9)),
    "two distant clusters": wide.map((row, i) => row.map((value) => value + (i % 2) * 1e8)),
    "one far outlier": wide.map((row, i) => row.map((value) => value * (i === 9 ? 1e12 : 1))),
    "repeated and nearly repeated rows": wide.map((row, i) =>
      wide[i % 7].map((value, c) => value + (i < 35 ? 0 : 1e-9 * row[c])),
    ),
    "rows along a line": wide.map((row) => wide[0].map((value) => value * row[0])),
  }),
)("every distance among many columns keeps its digits: %s", async (_, rows) => {
  const n = rows.length;
  const run = new Run({ device: "cpu" });
  const identity = { data: new Float64Array(n * n).map((_, k) => +(k % (n + 1) === 0)), rows: n, columns: n };
  const { data } = await kernelProduct(await fitDistance(oneSample(rows, "x"), {}, run), identity, run);
  const errors = Array.from(data, (value, k) => {
    const exact = Math.hypot(...rows[k % n].map((own, c) => own - rows[Math.floor(k / n)][c]));
    return exact === 0 ? value : Math.abs(value / exact - 1);
  });
  expect(errors.filter((error) => !(error < 1e-14))).toEqual([]);
});

test.each([182, 190, 289, 520])(
  "the median bandwidth of %i rows is that of all pairs, with ties too",
  async (n) => {
    const rows = normalRows(n, n, 2);
    const coarse = rows.map((row) => row.map(Math.round));
    const mostlyEqual = rows.map((row, i) => (i % 8 ? [0, 0] : row));
    for (const x of [rows, coarse, mostlyEqual]) {
      const { kernel } = await fitKernel(oneSample(x, "x"), "gaussian", new Run());
      const all = x.flatMap((a, i) => x.slice(0, i).map((b) => Math.hypot(a[0] - b[0], a[1] - b[1])));
      const sorted = Float64Array.from(x === mostlyEqual ? all.filter(Boolean) : all).sort();
      expectClose(
        kernel.bandwidth,
        (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2,
        1e-14,
      );
    }
  },
);

test.each([
  [5, 200, {}],
  [97, 200, {}],
  [301, 120, {}],
  [301, 120, { tileSide: 128 }],
  [450, 40, { memoryLimit: 2e6 }],
])(
  "gathering %i rows under %i orders, with %j, stays within its bound of doubles",
  async (n, count, settings) => {
    const run = new Run({ device: "cpu", algorithm: "pairwise", ...settings });
    const fit = (seed, columns) => fitDistance(oneSample(normalRows(seed, n, columns), "x"), {}, run);
    const pairing = await pairUp(await fit(1, 2), await fit(2, 30), { estimator: "biased" }, run);
    const orders = permutationsOf(1, [...Array(count).keys()], n);
    const { values, error } = await permutedCorrelations(pairing, "biased", orders, run);
    const exact = await exactCorrelations(pairing, "biased", orders, run);
    expect(error).toBeGreaterThan(0);
    expect(Math.max(...values.map((value, b) => Math.abs(value - exact[b])))).toBeLessThan(error);
  },
);

test.each([0.32, 0.26])(
  "a bandwidth of %f, whose products underflow in singles, gives the p-value of doubles",
  async (bandwidth) => {
    const [x, y] = [normalRows(1, 60, 23), normalRows(2, 60, 23)];
    const [a, b] = [gaussianMatrix(x, bandwidth), gaussianMatrix(y, bandwidth)];
    const under = (order) => covariance(a, reorder(b, order), "unbiased");
    const observed = covariance(a, b, "unbiased");
    const reaching = [...Array(49).keys()].filter((k) => under(permutationOf(1, k, 60)) >= observed).length;
    const options = {
      kernel: { type: "gaussian", bandwidth },
      estimator: "unbiased",
      resamples: 49,
      seed: 1,
    };
    expect((await hsicTest(x, y, options)).pValue).toBe((1 + reaching) / 50);
  },
);

test("jobs too short to start the workers do so once they add up", () => {
  const script = `
    import { dcor } from "./dist/index.js";
    import { runningThreads } from "./dist/engine/cpu/pool.js";
    const x = Array.from({ length: 2000 }, (_, i) => [Math.sin(i), Math.cos(7 * i)]);
    for (let call = 0; call < 30; call++) {
      await dcor(x, x, { device: "cpu", threads: 2 });
      if (call % 29 === 0) process.stdout.write(String(runningThreads()));
    }`;
  const output = execFileSync(process.execPath, ["--input-type=module", "--eval", script], {
    encoding: "utf8",
  });
  expect(output).toBe("02");
});
