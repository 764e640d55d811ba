import fc from "fast-check";
import { expect, test } from "vitest";
import * as plan from "../../src/engine/plan.js";

const check = (...parts) => fc.assert(fc.property(...parts), { seed: 1 });

test("triangle tiles cover each pair once", () =>
  check(fc.integer({ min: 1, max: 60 }), fc.integer({ min: 1, max: 70 }), (n, side) => {
    const seen = new Uint8Array(n * n);
    for (const { rows, columns } of plan.triangleTiles(n, side)) {
      for (let i = rows.start; i < rows.end; i++)
        for (let j = columns.start; j < columns.end; j++) seen[i * n + j]++;
    }
    return seen.every((count, k) => (k % n <= Math.floor(k / n) ? count === 1 : count <= 1));
  }));

test("bands follow on from each other and stay within their capacity", () =>
  check(fc.integer({ min: 1, max: 5000 }), fc.integer({ min: 1, max: 40 }), (n, slices) => {
    const capacity = slices * 64 * n;
    const { bands, most } = plan.triangleBands(n, 64, capacity);
    expect(bands.map((band) => band.start)).toEqual([0, ...bands.slice(0, -1).map((band) => band.end)]);
    expect(bands.at(-1).end).toBe(n);
    const entries = (band) =>
      [...plan.spans(band, 64)].reduce((sum, slice) => sum + 64 * (n - slice.start), 0);
    expect(most).toBe(Math.max(...bands.map(entries)));
    expect(most).toBeLessThanOrEqual(capacity);
  }));

test("GPU tiles fit the binding size and the memory limit", () =>
  check(fc.integer({ min: 1e6, max: 2e9 }), fc.integer({ min: 1, max: 5000 }), (memoryLimit, columns) => {
    const limits = plan.gpuLimits(2 ** 27, memoryLimit, false);
    const bytes = (side) => 8 * side * columns;
    const side = plan.gpuTileSide(limits, 1, bytes);
    return side > 0 && bytes(side) <= Math.min(2 ** 27, memoryLimit / 8);
  }));

test("threads follow the work, the limit and the memory", () => {
  const demand = { work: 1e10, bytes: 1e6, limit: 8, memoryLimit: 1e9, warm: false };
  expect(plan.workerCount(demand)).toBe(8);
  expect(plan.workerCount({ ...demand, work: 1e6 })).toBe(0);
  expect(plan.workerCount({ ...demand, limit: 1 })).toBe(0);
  expect(plan.workerCount({ ...demand, bytes: 3e8 })).toBe(3);
  expect(plan.workerCount({ ...demand, work: 1e7 })).toBe(0);
  expect(plan.workerCount({ ...demand, work: 1e7, warm: true })).toBeGreaterThan(1);
});

test("the GPU gets large jobs, until it proves slow", () => {
  const speeds = { cpu: 1, gpu: 30 };
  expect(plan.gpuPays(1e7, 4, speeds, true)).toBe(false);
  expect(plan.gpuPays(5e8, 4, speeds, false)).toBe(false);
  expect(plan.gpuPays(5e8, 4, speeds, true)).toBe(true);
  expect(plan.gpuDisappoints(1e11, 1e9, 4, speeds)).toBe(false);
  for (let submit = 0; submit < 10; submit++) speeds.gpu = plan.learn(speeds.gpu, 2e7, 40);
  expect(speeds.gpu).toBeCloseTo(0.5, 1);
  expect(plan.gpuPays(1e11, 4, speeds, true)).toBe(false);
  expect(plan.gpuDisappoints(1e11, 1e9, 4, speeds)).toBe(true);
  expect(plan.gpuDisappoints(1e11, 0.99e11, 4, speeds)).toBe(false);
});
