import { expect, test } from "vitest";
import { Run } from "../../src/engine/run.js";
import { dcorSquared, dcovTest, hsicTest } from "../../src/index.js";
import { chiSquareUpperTail } from "../../src/math/gamma.js";
import { resample } from "../../src/resampling/resample.js";
import { expectClose, normalRows, normals, related } from "../support/index.js";

const SETS = 1000;
const MARGIN = 3 * Math.sqrt((0.05 * 0.95) / SETS);

async function nullRate(run, options) {
  let rejections = 0;
  for (let seed = 0; seed < SETS; seed++) {
    const { pValue } = await run(normalRows(seed, 40, 2), normalRows(SETS + seed, 40, 2), {
      ...options,
      seed,
    });
    if (pValue <= 0.05) rejections++;
  }
  return rejections / SETS;
}

test.each([
  [hsicTest, {}],
  [dcovTest, {}],
  [dcovTest, { earlyStop: 5 }],
])("permutations hold their level (%#)", async (run, options) => {
  expect(Math.abs((await nullRate(run, { resamples: 99, ...options })) - 0.05)).toBeLessThan(MARGIN);
});

test.each([hsicTest, dcovTest])("the asymptotic null does not over-reject (%#)", async (run) => {
  expect(await nullRate(run, { calibration: "asymptotic" })).toSatisfy(
    (rate) => rate > 0 && rate < 0.05 + MARGIN,
  );
});

test("the gamma p-value is near that of many permutations", async () => {
  const { x, y } = related(1, 400, 5, 5, 0.1);
  const permuted = await hsicTest(x, y, { seed: 1, resamples: 20_000, estimator: "unbiased" });
  expect(permuted.pValue).toSatisfy((p) => p > 0.005 && p < 0.95);
  expectClose((await hsicTest(x, y, { calibration: "asymptotic" })).pValue, permuted.pValue, 0.15);
});

test("the chi-square p-value follows its formula far into the tail", async () => {
  const { x, y } = related(2, 2000, 1, 1);
  const { pValue } = await dcovTest(x, y, { calibration: "asymptotic" });
  expect(pValue).toSatisfy((p) => p > 0 && p < 1e-30);
  expectClose(pValue, chiSquareUpperTail(2000 * (await dcorSquared(x, y, { estimator: "unbiased" })) + 1, 1));
});

test("early stopping gives h over the draws used, and leaves small p-values alone", async () => {
  const { x, y } = related(3, 60, 2, 2, 0);
  const full = await dcovTest(x, y, { seed: 1, nullDistribution: true });
  const used = full.nullDistribution.flatMap((value, b) => (value >= full.statistic ? [b + 1] : []))[19];
  expect(await dcovTest(x, y, { seed: 1, earlyStop: true })).toMatchObject({
    resamples: used,
    pValue: 20 / used,
  });
  expect(await dcovTest(x, x, { seed: 1, earlyStop: true })).toMatchObject({ resamples: 999, pValue: 0.001 });
});

test("only the draws within the error bound are made again", async () => {
  const exact = async (indices) => ({
    observed: 1,
    values: Float64Array.from(indices, (b) => ({ 1: 1.001, 2: 0.999, 3: 1 })[b]),
  });
  const draw = async () => ({ values: Float64Array.of(0.5, 0.999, 1.001, 0.995, 2), error: 0.01 });
  const plan = { resamples: 5, stopAt: Number.POSITIVE_INFINITY };
  const verdict = await resample({ observed: 1, tie: 1e-12, draw, exact }, plan, new Run());
  expect(verdict).toEqual({ pValue: 4 / 6, draws: Float64Array.of(0.5, 1.001, 0.999, 1, 2) });
});

test("a result is plain data, and its seed repeats it", async () => {
  const { x, y } = related(4, 50, 2, 2, 0.2);
  const result = await hsicTest(x, y, { nullDistribution: true });
  expect(JSON.parse(JSON.stringify(result))).toStrictEqual(result);
  expect((await hsicTest(x, y, { seed: result.seed, nullDistribution: true })).nullDistribution).toEqual(
    result.nullDistribution,
  );
});

test('"auto" calibration goes by size, unless resamples are asked for', async () => {
  const calibrationAt = async (n, options?) =>
    (await dcovTest(normals(1, n), normals(2, n), options)).calibration;
  expect(await calibrationAt(10_000)).toBe("permutation");
  expect(await calibrationAt(10_001)).toBe("asymptotic");
  expect(await calibrationAt(10_001, { resamples: 9 })).toBe("permutation");
});

test("the gamma p-value is a number when the kernel's values are too small to cube", async () => {
  const [x, y] = [normalRows(1, 80, 23), normalRows(2, 80, 23)];
  const at = (bandwidth) =>
    hsicTest(x, y, { kernel: { type: "gaussian", bandwidth }, calibration: "asymptotic" });
  // One pair of rows outweighs all others at both bandwidths, so the p-value no longer depends on it.
  expect((await at(0.14)).pValue).toBeCloseTo((await at(0.22)).pValue, 3);
});
