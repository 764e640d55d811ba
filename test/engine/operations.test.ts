// The one suite that every backend must pass, against the brute-force definitions.
import { afterAll, describe, expect, test } from "vitest";
import { oneSample } from "../../src/data/read.js";
import { fitKernel } from "../../src/engine/fit.js";
import { Run } from "../../src/engine/run.js";
import { gram } from "../../src/index.js";
import { permutationOf } from "../../src/resampling/resample.js";
import * as oracle from "../oracle/pairs.js";
import { pageWith } from "../support/browser.js";
import { DEVICES, expectAllClose, expectClose, normalRows, related } from "../support/index.js";
import { perform } from "./perform.js";

const KERNELS = [
  { type: "gaussian", bandwidth: 1.5 },
  { type: "gaussian", bandwidth: 200 },
  { type: "laplace", bandwidth: 2, metric: "manhattan" },
  { type: "matern", bandwidth: 2, smoothness: 1.5, metric: "chebyshev" },
  { type: "matern", bandwidth: 2, smoothness: 2.5 },
  { type: "imq", bandwidth: 1, exponent: 0.7 },
  { type: "imq", bandwidth: 1, exponent: 0.7, power: 1 },
  { type: "polynomial", degree: 3, scale: 0.5, offset: 2 },
  { type: "linear" },
  { type: "distance" },
  { type: "distance", exponent: 0.5 },
];
const GAUSSIAN = KERNELS[0];
// Compiling takes most of a software adapter's time, so the kernels are tried two to a shader.
const KERNEL_PAIRS = KERNELS.slice(0, 6).map((kernel, k) => [KERNELS.at(-1 - k), kernel]);

const fit = async (rows, kernel?) => (await fitKernel(oneSample(rows, "x"), kernel, new Run())).matrix;
const truth = (rows, kernel) => oracle.pairwise(oracle.kernelFunction(kernel), rows);
const dense = (rows) => ({
  data: Float64Array.from(rows.flat()),
  rows: rows.length,
  columns: rows[0].length,
});

/** The product of the centred matrices' norms, and their correlation with b in any order. */
function centred(a, b, estimator) {
  const [p, q] = [a, b].map((matrix) => oracle.centre(matrix, estimator));
  const norms = Math.sqrt(oracle.frobenius(p, p) * oracle.frobenius(q, q));
  return {
    norms,
    correlationUnder: (order?) => oracle.frobenius(p, order ? oracle.reorder(q, order) : q) / norms,
  };
}

/** Independent samples, sorted so that no run of rows is like the whole, with their true correlations. */
const LARGE = [(value) => value, Math.sign].map((round) => {
  const { x, y } = related(10, 700, 3, 3, 0);
  const [p, q] = [x.toSorted((a, b) => a[0] - b[0]), y].map((rows) => rows.map((row) => row.map(round)));
  const { correlationUnder } = centred(truth(p, GAUSSIAN), truth(q, GAUSSIAN), "biased");
  const permuted = Array.from({ length: 12 }, (_, k) => correlationUnder(permutationOf(7, k, 700)));
  return { p, q, observed: correlationUnder(), permuted };
});

// WebGL exists only in a browser, so its operations are sent to a page.
const { call, close } = pageWith(new URL("./perform.ts", import.meta.url));
afterAll(close);

describe.each([...DEVICES, { device: "webgl", tolerance: 1e-5 }])("on $device", ({ device, tolerance }) => {
  async function operate(name, settings, ...args) {
    const request = [name, { device, algorithm: "pairwise", ...settings }, args];
    const { result, report } = await (device === "webgl" ? call("perform", ...request) : perform(...request));
    expect(report.device).toBe(device);
    return result;
  }

  /** Runs the operations on one matrix, whose true values are a. */
  async function checkOne(x, a, settings = {}) {
    const n = a.length;
    if (8 * n * n <= new Run(settings).memoryLimit)
      expectAllClose((await operate("matrix", settings, x)).data, a, tolerance);
    const v = normalRows(3, n, 3);
    expectAllClose((await operate("product", settings, x, dense(v))).data, oracle.multiply(a, v), tolerance);
  }

  /** Runs all four operations on the two matrices, whose true values are a and b. */
  async function checkAll(x, y, a, b, settings = {}, orders = 6) {
    const n = a.length;
    await checkOne(x, a, settings);
    // The estimators differ only in their offsets, so one of them is enough for a long batch.
    for (const [estimator, count] of [
      ["biased", orders],
      ["unbiased", Math.min(orders, 3)],
    ]) {
      const { norms, correlationUnder } = centred(a, b, estimator);
      const { correlation, spread } = await operate("association", settings, x, y, estimator);
      expectClose(correlation, correlationUnder(), tolerance);
      expectClose(
        correlation * spread,
        (correlationUnder() * norms) / (n * (estimator === "biased" ? n : n - 3)),
        tolerance,
      );

      const { values, error } = await operate("permutations", settings, x, y, estimator, 7, count);
      expect(error).toBeLessThan(2e-5);
      for (const k of [0, count >> 1, count - 1])
        expect(Math.abs(values[k] - correlationUnder(permutationOf(7, k, n)))).toBeLessThanOrEqual(
          error + 1e-11,
        );
    }
  }

  async function checkRows({ x, y }, kernel, settings?, count?) {
    await checkAll(
      await fit(x, kernel),
      await fit(y, GAUSSIAN),
      truth(x, kernel),
      truth(y, GAUSSIAN),
      settings,
      count,
    );
  }

  test.each(KERNEL_PAIRS)("every operation under %j and %j", async (first, second) => {
    const { x, y } = related(1, 70, 3, 2);
    const [p, q, a, b] = [await fit(x, first), await fit(y, second), truth(x, first), truth(y, second)];
    await checkAll(p, q, a, b);
    await checkOne(q, b);
  });

  test.each([4, 31, 32, 33, 63, 64, 65, 127, 128, 129])(
    "%i rows, around the sides of blocks and tiles",
    (n) => checkRows(related(n, n, 2, 2), GAUSSIAN, { tileSide: 64 }),
  );

  test.each([20, 60])("%i columns, for which a workgroup takes fewer blocks", async (columns) => {
    const { x, y } = related(2, 200, columns, 1);
    const kernel = { type: "gaussian", bandwidth: Math.sqrt(columns) };
    const matrices = [await fit(x, kernel), await fit(y, GAUSSIAN)];
    const { correlation } = await operate("association", {}, ...matrices, "unbiased");
    expectClose(correlation, oracle.correlation(truth(x, kernel), truth(y, GAUSSIAN), "unbiased"), tolerance);
  });

  test.each([1, 4, 7, 8, 9, 17, 300])("%i columns", (columns) =>
    checkRows(related(2, 40, columns, 1), { type: "gaussian", bandwidth: Math.sqrt(columns) }),
  );

  test.each([32, 96, 192, 1024])("tiles of side %i", (tileSide) =>
    checkRows(related(3, 200, 2, 3), GAUSSIAN, { tileSide }, 37),
  );

  test("a single order, which is not worth storing anything for", () =>
    checkRows(related(3, 150, 2, 3), GAUSSIAN, {}, 1));

  test.each([{}, { memoryLimit: 1e6 }])("stored matrices, with settings %j", async (settings) => {
    const { x, y } = related(4, 210, 2, 2);
    const [a, b] = [truth(x, GAUSSIAN), truth(y, KERNELS[2])];
    await checkAll(await fit(gram(a)), await fit(gram(b)), a, b, settings);
  });

  test("points that fit in no buffer", async () => {
    // The CPU has no buffers. Its limit is met by the matrices, which need more rows.
    const { y } = device === "cpu" ? related(5, 400, 2, 90) : related(5, 160, 2, 200);
    const [near, far] = [15, 25].map((bandwidth) => ({ type: "gaussian", bandwidth }));
    await checkAll(
      await fit(y, near),
      await fit(y, far),
      truth(y, near),
      truth(y, far),
      { memoryLimit: 1e6 },
      3,
    );
  });

  test("matrices and orders that do not fit in memoryLimit", () => {
    const { x } = related(5, 360, 2, 1);
    return checkRows({ x, y: x.map(([a, b]) => [a * b, b]) }, GAUSSIAN, { memoryLimit: 1e6 }, 30);
  });

  test("labels", async () => {
    const { x, y } = related(6, 90, 1, 2);
    const labels = x.map(([value]) => `class ${Math.round(value)}`);
    await checkAll(await fit(labels), await fit(y, GAUSSIAN), oracle.labelMatrix(labels), truth(y, GAUSSIAN));
  });

  test.each([1, 5, 9, 70, 300])("an unaligned region times %i columns", async (width) => {
    const rows = normalRows(8, 170, 3);
    const region = { rows: { start: 5, end: 76 }, columns: { start: 41, end: 169 } };
    const block = oracle.pairwise(oracle.kernelFunction(GAUSSIAN), rows.slice(5, 76), rows.slice(41, 169));
    const v = normalRows(9, 128, width).map((row) => row.map((value) => value * 1e40));
    const [matrix, product] = [await fit(rows, GAUSSIAN), oracle.multiply(block, v)];
    for (const settings of [{ tileSide: 64 }, { memoryLimit: 1e6 }]) {
      expectAllClose((await operate("matrix", settings, matrix, region)).data, block, tolerance);
      expectAllClose((await operate("product", settings, matrix, dense(v), region)).data, product, tolerance);
    }
  });

  test("the error bound of a batch holds at a size where it is tight, with and without ties", async () => {
    for (const { p, q, permuted } of LARGE) {
      const matrices = [await fit(p, GAUSSIAN), await fit(q, GAUSSIAN)];
      const { values, error } = await operate("permutations", {}, ...matrices, "biased", 7, 12);
      expect(error).toBeLessThan(2e-6);
      for (const [k, exact] of permuted.entries())
        expect(Math.abs(values[k] - exact)).toBeLessThan(error / 2);
    }
  });

  test.each([320, 4096])("independent samples keep their digits in tiles of side %i", async (tileSide) => {
    const { p, q, observed } = LARGE[0];
    const matrices = [await fit(p, GAUSSIAN), await fit(q, GAUSSIAN)];
    expectClose(
      (await operate("association", { tileSide }, ...matrices, "biased")).correlation,
      observed,
      tolerance,
    );
  });
});
