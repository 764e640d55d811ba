// Σ_{j<i} x[i][j]·y[π i][π j] for each of several orders π, given one after another in one array.
import PAIRWISE from "../../generated/wasm/pairwise.js";
import { entryCost, type PairMatrix } from "../../kernels/pair-matrix.js";
import { addInto, clamp, roundUp } from "../../math/vector.js";
import {
  allOf,
  CPU_BLOCK,
  CPU_TILE_WORK,
  lengthOf,
  pairsBelow,
  spans,
  triangleBands,
  triangleTiles,
} from "../plan.js";
import type { Run } from "../run.js";
import { matrixArguments, tileArguments } from "./arguments.js";
import { runKernel } from "./jobs.js";

/** Nanoseconds for one gathered product. */
const GATHER_COST = 0.25;

/** RUN in fallback/pairwise/gather.ts: the columns whose products are summed in singles. */
const GATHER_RUN = 96;

/** A gathered sum is off by at most this share of ‖x‖·‖y‖: 3 roundings in a product, and 25 in its run of sums. */
const GATHER_ERROR = 28 * 2 ** -24;

const STREAM_SIDE = 128;

/** The sizes depend on memoryLimit, but not on the number of threads. */
function gatherPlan(x: PairMatrix, y: PairMatrix, count: number, run: Run) {
  const side = roundUp(x.rows, CPU_BLOCK);
  const capacity = Math.min(2 ** 24, run.memoryLimit / 32, (run.settings.tileSide ?? side) * side);
  const fitting = (entries: number) => CPU_BLOCK * Math.max(1, Math.floor(entries / side / CPU_BLOCK));
  // Wide enough that a row of y is gathered from many times over for each slice that it is fetched for, and
  // high enough that each row of a slice is met many times over before the next slice takes the cache.
  const width = Math.min(side, roundUp((16 * side) / count, GATHER_RUN), fitting(capacity));
  const height = Math.min(side, roundUp((12 * side) / count, CPU_BLOCK), fitting(capacity / 16));
  const { bands, most } = triangleBands(side, width, capacity);
  const work = x.rows ** 2 * (bands.length * (entryCost(y) + 0.3) + (entryCost(x) + count * GATHER_COST) / 2);
  return {
    bands,
    sizes: [most, width, height],
    height,
    work,
    scratch: 4 * (most + (height + 4 + 2 * count) * side),
  };
}

function streamWork(y: PairMatrix, count: number): number {
  return (y.rows * y.rows * count * (entryCost(y) + 0.2)) / 2;
}

/** In singles, from stored bands of x. */
async function gatherPermutations(
  x: PairMatrix,
  y: PairMatrix,
  orders: Int32Array,
  { bands, sizes, height, work, scratch }: ReturnType<typeof gatherPlan>,
  run: Run,
) {
  const n = x.rows;
  const count = orders.length / n;
  const rowWork = work / (bands.length * n);
  const totals = new Float64Array(count);
  const collect = (reply: Float64Array) => addInto(totals, 0, reply, 0, count);
  function* steps() {
    for (const band of bands) {
      for (const rows of spans(allOf(n), height)) {
        yield { tile: [band.start, band.end, rows.start, rows.end], work: lengthOf(rows) * rowWork, collect };
      }
    }
  }
  const input = [...matrixArguments(x), ...matrixArguments(y), orders, count, ...sizes];
  const kernel = { program: PAIRWISE, prepare: "prepareGather", tile: "gatherTile", input };
  await runKernel({ ...kernel, title: "The permutation batch", work, scratch, steps: steps() }, run);
  return totals;
}

/** In doubles, with nothing stored. */
export async function streamPermutations(x: PairMatrix, y: PairMatrix, orders: Int32Array, run: Run) {
  const n = x.rows;
  const count = orders.length / n;
  const cost = entryCost(y) + 0.2;
  const side = count < 8 && run.memoryLimit > 2 ** 24 ? 4 * STREAM_SIDE : STREAM_SIDE;
  const together = clamp(Math.floor(CPU_TILE_WORK / (side * side * cost)), 8, count);
  const totals = new Float64Array(count);
  function* steps() {
    for (const tile of triangleTiles(n, side)) {
      for (const some of spans(allOf(count), together)) {
        yield {
          tile: [...tileArguments(tile), some.start, some.end],
          work: pairsBelow(tile) * lengthOf(some) * cost,
          collect: (reply: Float64Array) => addInto(totals, some.start, reply, 0, reply.length),
        };
      }
    }
  }
  const input = [...matrixArguments(x), ...matrixArguments(y), orders, side];
  const kernel = { program: PAIRWISE, prepare: "prepareStream", tile: "streamTile", input };
  const job = {
    ...kernel,
    title: "The permutation batch",
    work: streamWork(y, count),
    scratch: 8 * side * side,
  };
  await runKernel({ ...job, steps: steps() }, run);
  return totals;
}

/** The cheaper of the two kernels, with its work. Its `error` bounds the rounding, as a share of ‖x‖·‖y‖. */
export function cpuPermutations(x: PairMatrix, y: PairMatrix, orders: Int32Array, run: Run) {
  const count = orders.length / x.rows;
  const plan = gatherPlan(x, y, count, run);
  const gathers = plan.scratch <= run.memoryLimit && plan.work < streamWork(y, count);
  return {
    work: gathers ? plan.work : streamWork(y, count),
    cpu: async () =>
      gathers
        ? { values: await gatherPermutations(x, y, orders, plan, run), error: GATHER_ERROR }
        : { values: await streamPermutations(x, y, orders, run), error: 0 },
  };
}
