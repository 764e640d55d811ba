// The dominance product I·V, where I[t][s] is 1 if row s exceeds row t in no coordinate.
import program from "../generated/wasm/dominance.js";
import { pairMatrix } from "../kernels/pair-matrix.js";
import { columnOf, type Dense, joinColumns, takeRows, zeros } from "../math/dense.js";
import { sortWithOrder } from "../math/sort.js";
import { addInto, roundUp } from "../math/vector.js";
import { matrixArguments } from "./cpu/arguments.js";
import { runKernel } from "./cpu/jobs.js";
import { MULTIPLY_COST } from "./cpu/product.js";
import { allOf, CPU_BLOCK, CPU_TILE_WORK, lengthOf, spans } from "./plan.js";
import type { Run } from "./run.js";
import { schedule } from "./schedule.js";
import { shortcutWanted } from "./shortcuts/choice.js";

/** The rows in the order of their first coordinate, and how many do not exceed each in it. */
function arrange(points: Dense): { order: Int32Array; reach: Int32Array } {
  const { sorted, order } = sortWithOrder(columnOf(points, 0));
  const reach = new Int32Array(sorted.length);
  for (let t = sorted.length - 1; t >= 0; t--) reach[t] = sorted[t] === sorted[t + 1] ? reach[t + 1] : t + 1;
  return { order, reach };
}

function runningSums(points: Dense, v: Dense): Dense {
  const { order, reach } = arrange(points);
  const [product, width] = [zeros(v.rows, v.columns), v.columns];
  const passed = new Float64Array(width);
  for (let t = 0, next = 0; t < v.rows; t++) {
    for (; next < reach[t]; next++) addInto(passed, 0, v.data, order[next] * width, width);
    addInto(product.data, order[t] * width, passed, 0, width);
  }
  return product;
}

async function byBlocks(points: Dense, v: Dense, cost: number, run: Run): Promise<Dense> {
  const { order, reach } = arrange(points);
  const [n, width, product] = [v.rows, roundUp(v.columns, 4), zeros(v.rows, v.columns)];
  const steps = Array.from(spans(allOf(n), roundUp(CPU_TILE_WORK / (n * cost), CPU_BLOCK)), (span) => ({
    tile: [span.start, span.end, reach[span.end - 1]],
    work: (lengthOf(span) * (span.start + span.end) * cost) / 2,
    collect(reply: Float64Array) {
      for (let t = span.start; t < span.end; t++)
        addInto(product.data, order[t] * v.columns, reply, (t - span.start) * width, v.columns);
    },
  }));
  const padded = joinColumns([takeRows(v, order), zeros(n, width - v.columns)]);
  const input = [...matrixArguments(pairMatrix(takeRows(points, order), {})).slice(0, 2), padded.data, width];
  const kernel = {
    program,
    prepare: "prepareDominance",
    tile: "dominanceTile",
    input,
  };
  await runKernel({ ...kernel, title: "The dominance product", work: (n * n * cost) / 2, steps }, run);
  return product;
}

export async function dominanceProduct(points: Dense, v: Dense, run: Run): Promise<Dense> {
  if (shortcutWanted(points.columns === 1 ? "sorted" : undefined, run)) {
    run.record("cpu", "sorted");
    return runningSums(points, v);
  }
  const cost = 0.3 + 0.15 * points.columns + v.columns * MULTIPLY_COST;
  return schedule({ work: (v.rows ** 2 * cost) / 2, cpu: () => byBlocks(points, v, cost, run) }, run);
}
