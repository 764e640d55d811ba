// The frequency search on batches. The CPU's climb is checked against its definition in independence/ufdm.test.ts.
import { expect, test } from "vitest";
import { statesAt, summitOf } from "../../src/engine/fourier/ascent.js";
import { cpuAscent } from "../../src/engine/fourier/cpu.js";
import { gpuAscent } from "../../src/engine/fourier/webgpu.js";
import { Run } from "../../src/engine/run.js";
import { ownGpu } from "../../src/engine/webgpu/open.js";
import { fromRows } from "../../src/math/algebra.js";
import { Random } from "../../src/math/random.js";
import { expectAllClose, hasWebGpu, normalRows, related } from "../support/index.js";

test.runIf(hasWebGpu).each([
  { n: 60, columns: 2, batchSize: 13, steps: 20, trainsScales: true },
  { n: 300, columns: 3, batchSize: 150, steps: 10, trainsScales: false },
  { n: 40, columns: 70, batchSize: 20, steps: 3, trainsScales: false },
])("a GPU climbs as the CPU does on batches of $batchSize rows of $columns columns", async (design) => {
  const { n, columns, batchSize, steps, trainsScales } = design;
  const { x, y } = related(1, n, columns, columns);
  // Most batches see one value in this column.
  for (const [i, row] of y.entries()) row[0] = i === 7 ? 5 : -0.1;
  const random = new Random(2);
  const draw = (count, one) => Int32Array.from(Array.from({ length: count }, () => [...one()]).flat());
  const batches = draw(steps, () => random.subset(n, batchSize));
  const orders = draw(2, () => random.permutation(n));
  const stepping = { steps, learningRate: 0.025, weightDecay: 0.5, radius: 25, trainsScales };
  const ascent = { x: fromRows(x), y: fromRows(y), batches, ...stepping };
  const starts = fromRows(
    normalRows(3, 4, 2 * columns).map((row) => row.map((value) => value / Math.sqrt(columns))),
  );
  const [found, wanted] = [statesAt(starts), statesAt(starts)];
  await gpuAscent(await ownGpu(), ascent, orders, found, new Run());
  await cpuAscent(ascent, orders, wanted, new Run());
  const summits = (states) => [0, 1, 2, 3].map((k) => summitOf(states, k));
  expect(Math.min(...summits(wanted).map(({ value }) => value))).toBeGreaterThan(0);
  for (const part of [({ value }) => value, ({ frequencies }) => [...frequencies]])
    expectAllClose(summits(found).map(part), summits(wanted).map(part), 1e-5);
});
