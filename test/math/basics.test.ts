import fc from "fast-check";
import { expect, test } from "vitest";
import { chiSquareUpperTail, gammaUpperTail, logGamma } from "../../src/math/gamma.js";
import { median } from "../../src/math/median.js";
import { normalQuantile } from "../../src/math/normal-quantile.js";
import { Random } from "../../src/math/random.js";
import { argsort } from "../../src/math/sort.js";
import scipy from "../fixtures/scipy-special.json";
import { expectClose, normals } from "../support/index.js";

test("special functions equal SciPy's", () => {
  for (const [x, shape, value] of scipy.gammaUpperTail) expectClose(gammaUpperTail(x, shape), value);
  for (const [a, value] of scipy.logGamma) expectClose(logGamma(a), value, 1e-13);
  for (const [p, value] of scipy.normalQuantile) expectClose(normalQuantile(p), value, 1e-12);
});

test("argsort is a stable sort", () => {
  const close = fc.integer({ min: -99, max: 99 }).map((k) => Math.sign(k) * (1 + k * 1e-12));
  const value = fc.oneof(
    fc.double({ noNaN: true, noDefaultInfinity: true }),
    close,
    close,
    fc.constantFrom(0, -0),
  );
  const property = fc.property(fc.array(value, { maxLength: 600, size: "max" }), (values) => {
    const wanted = values.map((_, i) => i).sort((i, j) => Math.sign(values[i] - values[j]));
    expect(Array.from(argsort(Float64Array.from(values)))).toEqual(wanted);
  });
  fc.assert(property, { seed: 1 });
});

test("argsort of an array too large for one pass", () => {
  const values = normals(1, 140_000).map((value, i) => (i % 3 ? value : Math.round(value)));
  const wanted = values.map((_, i) => i).sort((i, j) => values[i] - values[j]);
  expect(argsort(Float64Array.from(values)).join()).toBe(wanted.join());
});

test.each([1, 2, 101, 60_000, 60_001])("the median of %i values, with and without ties", (n) => {
  for (const values of [normals(n, n), normals(n, n).map(Math.round)]) {
    const sorted = Float64Array.from(values).sort();
    expect(median(Float64Array.from(values)) + 0).toBe((sorted[(n - 1) >> 1] + sorted[n >> 1]) / 2 + 0);
  }
});

test("the first permutation of neighbouring streams is uniform", () => {
  for (const stream of [
    (k) => new Random(k),
    (k) => new Random(1, "permutation", k, 0),
    (k) => new Random(k * 2 ** 32),
  ]) {
    const counts = new Map();
    for (let k = 0; k < 24_000; k++) {
      const key = stream(k).permutation(4).join();
      counts.set(key, (counts.get(key) ?? 0) + 1);
    }
    const statistic = [...counts.values()].reduce((sum, count) => sum + (count - 1000) ** 2 / 1000, 0);
    expect(counts.size).toBe(24);
    expect(chiSquareUpperTail(statistic, 23)).toBeGreaterThan(0.001);
  }
});

test("the generator is xoshiro128**", () => {
  const random = new Random(0);
  random.state.set([1, 2, 3, 4]);
  expect([random.bits(), random.bits(), random.bits(), random.bits()]).toEqual([
    11_520, 0, 5_927_040, 70_819_200,
  ]);
});

test("a permutation is the inside-out shuffle of the stream's bounded draws", () => {
  // Long enough for the rejection step to be taken.
  const n = 300_000;
  const [stream, plain] = [new Random(5), new Random(5)];
  const wanted = new Int32Array(n);
  for (let i = 1; i < n; i++) {
    const j = plain.below(i + 1);
    wanted[i] = wanted[j];
    wanted[j] = i;
  }
  expect(stream.permutation(n).every((row, i) => row === wanted[i])).toBe(true);
  expect(stream.bits()).toBe(plain.bits());
});

test("a path may be given in two parts", () => {
  expect(new Random(new Random(7, "a"), 3, "b").state).toEqual(new Random(7, "a", 3, "b").state);
});
