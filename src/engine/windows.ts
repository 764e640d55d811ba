// The window-count operation: how many points lie near each point in x (a), in y (b) and in both (c).
// A sweep takes O(n log n) time, so it runs on the CPU.
import program from "../generated/wasm/windows.js";
import { invert, sortWithOrder } from "../math/sort.js";
import { clamp } from "../math/vector.js";
import { runKernel } from "./cpu/jobs.js";
import { type Orders, packOrders } from "./orders.js";
import { allOf, CPU_TILE_WORK, lengthOf, spans } from "./plan.js";
import type { Run } from "./run.js";
import { schedule } from "./schedule.js";

/** One column in rising order, where each value's window is a run of places. */
export interface Windows {
  /** The row at each place, and the place of each row. */
  order: Int32Array;
  places: Int32Array;
  /** For each place, the first place in its window and the first beyond it. */
  lows: Int32Array;
  highs: Int32Array;
}

/** Windows are closed: they hold the values at most `halfWidth` away. */
export function windowsOf(values: Float64Array, halfWidth: number): Windows {
  const { sorted, order } = sortWithOrder(values);
  const n = values.length;
  const [lows, highs] = [new Int32Array(n), new Int32Array(n)];
  for (let k = 0, low = 0, high = 0; k < n; k++) {
    while (sorted[k] - sorted[low] > halfWidth) low++;
    while (high < n && sorted[high] - sorted[k] <= halfWidth) high++;
    lows[k] = low;
    highs[k] = high;
  }
  return { order, places: invert(order), lows, highs };
}

/** The number of points in each row's window. */
export const windowSizes = ({ places, lows, highs }: Windows): Int32Array =>
  places.map((place) => highs[place] - lows[place]);

export interface WindowPair {
  x: Windows;
  y: Windows;
  /** Gaps above this are counted. */
  limit: number;
}

/** A point's gap is (n·c − a·b)/√(a·b). */
export interface Sweep {
  largest: number;
  above: number;
  /** By row of x. Empty unless the sweep is detailed. */
  gaps: Float64Array;
}

/** Sweeps each pair, all on the same number of rows, under each order of y's rows. */
export function sweepWindows(
  pairs: readonly WindowPair[],
  orders: Orders,
  detailed: boolean,
  collect: (sweep: Sweep, pair: number, order: number) => void,
  run: Run,
): Promise<void> {
  const n = pairs[0].x.order.length;
  const columns = new Map(
    [...new Set(pairs.flatMap(({ x, y }) => [x, y]))].map((windows, k) => [windows, k]),
  );
  run.requireMemory(16 * n * (columns.size + 2), `The windows of ${columns.size} columns`);
  const packed = new Int32Array(4 * n * columns.size);
  for (const [{ order, places, lows, highs }, k] of columns)
    for (const [part, array] of [order, places, lows, highs].entries()) packed.set(array, (4 * k + part) * n);
  const described = Float64Array.from(
    pairs.flatMap(({ x, y, limit }) => [columns.get(x), columns.get(y), limit] as number[]),
  );
  const [sweepWork, length] = [2 * n * Math.log2(n), detailed ? 2 + n : 2];
  const together = clamp(Math.floor(CPU_TILE_WORK / sweepWork), 1, orders.count);
  function* steps() {
    for (const some of spans(allOf(orders.count), together)) {
      const [reorderings, count] = [packOrders(orders, some, n), lengthOf(some)];
      for (const own of spans(allOf(pairs.length), Math.ceil(CPU_TILE_WORK / (sweepWork * count)))) {
        yield {
          tile: [described.slice(3 * own.start, 3 * own.end), lengthOf(own), reorderings, count, +detailed],
          work: lengthOf(own) * count * sweepWork,
          collect(reply: Float64Array) {
            for (let k = 0, at = 0; at < reply.length; k++, at += length) {
              const sweep = {
                largest: reply[at],
                above: reply[at + 1],
                gaps: reply.subarray(at + 2, at + length),
              };
              collect(sweep, own.start + Math.floor(k / count), some.start + (k % count));
            }
          },
        };
      }
    }
  }
  const work = pairs.length * orders.count * sweepWork;
  const kernel = {
    program,
    prepare: "prepareWindows",
    tile: "windowsTile",
    input: [packed, n],
  };
  const cpu = () => runKernel({ ...kernel, title: "Counting the windows", work, steps: steps() }, run);
  return schedule({ work, algorithm: "sorted", cpu }, run);
}
