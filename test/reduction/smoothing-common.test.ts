// What every local, efficient and cubic-moment reduction must do.
import { describe, expect, test } from "vitest";
import {
  ciseCk,
  cke,
  ckf,
  ckm,
  ckq,
  ckt,
  lmopg,
  localModalRegression,
  mave,
  mdaCk,
  opg,
  restore,
  see,
  sufficientScreen,
} from "../../src/index.js";
import { project, spanGap, times } from "../oracle/smoothing.js";
import { expectAllClose, expectRefusal, hasWebGpu, normalRows, normals } from "../support/index.js";

const n = 90;
const x = normalRows(1, n, 4);
const y = normals(2, n).map((e, i) => x[i][0] * (x[i][1] + 2) + 0.3 * e);

const METHODS = [
  ["opg", opg, { dimension: 2 }],
  ["mave", mave, { dimension: 2 }],
  ["ensemble mave", mave, { dimension: 2, ensemble: "fourier", frequencies: 2 }],
  ["lmopg", lmopg, { dimension: 2 }],
  ["see of the variance", see, { workingDimension: 2, functional: "variance" }],
  ["see of the median", see, { workingDimension: 2, functional: "median" }],
  ["ckm", ckm, { dimension: 2 }],
  ["ckf", ckf, { dimension: 2, center: true, frequencies: 5 }],
  ["ckq", ckq, { dimension: 1, workingDimension: 2 }],
  ["cke", cke, { dimension: 1, workingDimension: 2, workingBasis: "ckf" }],
  ["mdaCk", mdaCk, { dimension: 2 }],
];

/** Runs a call on both devices, and requires that no step was handed to the CPU. */
async function onBothDevices(method, options, data = [x, y]) {
  const cpu = await method(...data, { ...options, seed: 1, device: "cpu" });
  const gpu = await method(...data, { ...options, seed: 1, device: "webgpu" });
  expect(gpu.run.device).toBe("webgpu");
  expect(gpu.run.notes.join()).not.toMatch(/on the CPU/);
  return [cpu, gpu];
}

describe.skipIf(!hasWebGpu)("on WebGPU", () => {
  const given = {
    workingBasis: [
      [1, 0, 0, 0],
      [0, 1, 0, 0],
    ],
  };

  test.each([
    ...METHODS,
    [
      "mave with its dimension cross-validated",
      mave,
      { order: { type: "cross-validation", maxDimension: 2 }, maxIterations: 3 },
    ],
    ["ckq with a light ridge", ckq, { dimension: 1, ...given, quantile: 0.8, ridge: 1e-4 }],
    ["ckt", ckt, { dimension: 1, ...given, fitter: (_, values) => values }],
    ["ciseCk", ciseCk, { dimension: 2 }],
  ])("%s finds the CPU's subspace", async (_, method, options) => {
    const [cpu, gpu] = await onBothDevices(method, options);
    expect(spanGap(gpu.directions, cpu.directions)).toBeLessThan(1e-3);
  });

  test("EM that creeps is followed below the rounding of one step", async () => {
    const options = { dimension: 2, bandwidthX: 3, bandwidthY: 0.3 };
    const [cpu, gpu] = await onBothDevices(lmopg, options);
    const early = await lmopg(x, y, { ...options, tolerance: 1e-4, device: "cpu" });
    const [gap, earlyGap] = [gpu, early].map(({ directions }) => spanGap(directions, cpu.directions));
    expect(gap).toBeLessThan(Math.min(1e-3, earlyGap / 2));
  });

  test("modes at new points are the CPU's", async () => {
    const [cpu, gpu] = await onBothDevices(localModalRegression, { at: normalRows(4, 5, 4) });
    expectAllClose(gpu.gradients, cpu.gradients, 1e-3);
  });

  test.each(["svs1", "svs2"])("%s keeps the CPU's columns", async (method) => {
    const wide = normalRows(5, n, 20).map((row, i) => [...x[i], ...row]);
    const [cpu, gpu] = await onBothDevices(sufficientScreen, { method, count: 20 }, [wide, y]);
    expect(gpu.selected).toEqual(cpu.selected);
    expectAllClose(gpu.secondScores, cpu.secondScores, 1e-5);
  });
});

describe.each(METHODS)("%s", (name, method, own) => {
  const options = { ...own, seed: 1, device: "cpu" };
  const fitted = method(x, y, options);

  test("follows affine maps of x, and ignores the units of y and the order of the rows", async () => {
    const map = normalRows(3, 4, 4).map((row) => row.map((value, c) => value * 1e-30 * 20 ** c));
    const moved = times(x, map).map((row) => row.map((value) => value + 1e-27));
    const shift = name === "cke" ? 0 : 1e33;
    const result = await method(
      moved.toReversed(),
      y.map((value) => shift + 1e30 * value).toReversed(),
      options,
    );
    expect(spanGap(project(result.directions, map), (await fitted).directions)).toBeLessThan(1e-6);
  });

  test("opens whole after saving", async () => {
    const result = await fitted;
    const restored = restore(JSON.stringify(result));
    expect(restored).toEqual(result);
    expect(restored.transform(x)).toEqual(result.transform(x));
  });

  test("reports rising progress, and stops when asked", async () => {
    const shares = [];
    await method(x, y, { ...options, onProgress: (share) => shares.push(share) });
    expect(shares.length).toBeGreaterThan(2);
    expect(shares).toEqual([...shares.toSorted((a, b) => a - b).slice(0, -1), 1]);
    const controller = new AbortController();
    await expectRefusal(
      method(x, y, { ...options, signal: controller.signal, onProgress: () => controller.abort() }),
      "aborted",
    );
  });
});

test.each([opg, mave, lmopg, see, ckm, ckf, ckq, cke, ciseCk, mdaCk])(
  "%o names bad input",
  async (method) => {
    await expectRefusal(method(x.with(3, [0, Number.NaN, 0, 0]), y), "missing-value", /row 3/);
    await expectRefusal(method(x, y.slice(1)), "size-mismatch", /89/);
    await expectRefusal(
      method(
        x,
        y.map(() => 1.81),
      ),
      "invalid-data",
      /constant/,
    );
    await expectRefusal(method(x, y.map(String)), "invalid-data", /labels/);
    await expectRefusal(
      method(
        x.map((row) => row.with(2, row[0])),
        y,
      ),
      "singular",
      /columns 0 and 2/,
    );
    await expectRefusal(method(x, y, { dimension: 5 }), "invalid-option", /4 columns/);
    await expectRefusal(method(x, y, { dimensions: 1 }), "unknown-option", /"dimension"/);
  },
);

test.each([mave, lmopg, ckf, ckq, ciseCk, mdaCk])(
  "%o copes with a binary y, and with one column",
  async (method) => {
    const binary = await method(
      x,
      y.map((value) => +(value > 0)),
      { dimension: 1, seed: 1 },
    );
    expect(Math.abs(binary.directions[0][0])).toBeGreaterThan(0.9);
    expect(
      (
        await method(
          x.map(([a]) => a),
          y,
          { dimension: 1 },
        )
      ).directions,
    ).toEqual([[1]]);
  },
);
