import { expect, test } from "vitest";
import { stopThreads, takeThreads } from "../../src/engine/cpu/pool.js";
import { openShrinking } from "../../src/engine/cpu/shrinking.js";
import { Run } from "../../src/engine/run.js";
import { ShrinkingSweep } from "../../src/engine/shrinking.js";
import { pairMatrix } from "../../src/kernels/pair-matrix.js";
import { fromRows } from "../../src/math/algebra.js";
import { squaredDistance, upTo } from "../oracle/selection.js";
import { expectAllClose, expectClose, normalRows, normals } from "../support/index.js";

const n = 75;
const response = normals(2, n);
const weightsOf = (values) => pairMatrix(fromRows(values.map((value) => [value])), { base: "dot" });
const KINDS = [(v) => v, (v) => 1e4 + v, Math.sign, (v) => v ** 3 / 4, (v) => +(v > 1), (v) => 1e-3 * v];
const rows = normalRows(1, n, 70).map((row) => row.map((value, c) => KINDS[c % KINDS.length](value)));

/** The sum below the diagonal, and what each column's leaving adds to it. */
function definition(set, gain) {
  const kept = rows.map((row) => set.map((c) => row[c]));
  const found = { whole: 0, changes: set.map(() => 0) };
  for (let i = 0; i < n; i++) {
    for (let k = 0; k < i; k++) {
      const product = response[i] * response[k] * Math.exp(-gain * squaredDistance(kept[i], kept[k]));
      found.whole += product;
      for (const c of set.keys())
        found.changes[c] += product * Math.expm1(gain * (kept[i][c] - kept[k][c]) ** 2);
    }
  }
  return found;
}

test.each([1e-30, 1e-6, 1e-3, 0.01, 0.05, 0.2])(
  "at a gain of %d, estimates keep to their bounds",
  async (gain) => {
    const run = new Run({ tileSide: 64 });
    const set = upTo(70);
    const { step, close } = await openShrinking(fromRows(rows), weightsOf(response), true, run);
    await step("join", gain, set, run);
    const [[whole]] = await step("weigh", gain, [], run);
    const [estimates, squares] = await step("estimate", gain, set, run);
    const [settled] = await step("settle", gain, set, run);
    close();
    const expected = definition(set, gain);
    expectClose(whole, expected.whole);
    expectAllClose(settled, expected.changes);
    for (const c of set) expect((estimates[c] - expected.changes[c]) ** 2).toBeLessThan(squares[c]);
    // A bound is of use only if it is small beside the changes.
    if (gain === 1e-3) expect(Math.sqrt(squares[0])).toBeLessThan(0.01 * Math.abs(expected.changes[0]));
  },
);

test("the distances follow the set as it shrinks, and are made afresh", async () => {
  const run = new Run({ tileSide: 32 });
  const sweep = new ShrinkingSweep(fromRows(rows), weightsOf(response));
  for (const size of [70, 69, 69, 30, 9, 8, 2, 1]) {
    const set = upTo(70).slice(-size);
    const { whole, changes } = await sweep.sweep(set, set, 0.5 / size, 1, run);
    const expected = definition(set, 0.5 / size);
    const best = expected.changes.indexOf(Math.max(...expected.changes));
    expectClose(whole, 2 * expected.whole);
    expect(changes.indexOf(Math.max(...changes))).toBe(best);
    expectClose(changes[best], 2 * expected.changes[best]);
  }
  sweep.close();
});

test("workers change no bit, and their loss only costs time", async () => {
  const [x, weights] = [fromRows(normalRows(3, 300, 300)), weightsOf(normals(4, 300))];
  async function rounds(threads, between = () => {}) {
    const run = new Run({ threads, tileSide: 128 });
    const sweep = new ShrinkingSweep(x, weights);
    await sweep.sweep(upTo(300), [], 0.002, 1, run);
    between();
    const found = await sweep.sweep(upTo(200), upTo(200), 0.002, 20, run);
    sweep.close();
    return { ...found, notes: run.finish().notes };
  }
  const alone = await rounds(1);
  takeThreads(2);
  expect(await rounds(2)).toEqual(alone);
  const lost = await rounds(2, stopThreads);
  expect(lost.notes).toEqual([expect.stringMatching(/worker thread failed/)]);
  expectClose(lost.whole, alone.whole);
  expectClose(Math.max(...lost.changes), Math.max(...alone.changes));
});
