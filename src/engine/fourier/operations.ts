// The frequency search, batched over reorderings of y.
import { fromRows } from "../../math/algebra.js";
import type { Dense } from "../../math/dense.js";
import { clamp, range } from "../../math/vector.js";
import { type Orders, packOrders, unpermuted } from "../orders.js";
import { allOf, lengthOf, spans } from "../plan.js";
import { Run } from "../run.js";
import { schedule } from "../schedule.js";
import type { Gpu } from "../webgpu/device.js";
import { type Ascent, type Summit, statesAt, stepWork, summitOf } from "./ascent.js";
import { cpuAscent, leadingPairs } from "./cpu.js";

/** The columns that fourier.wgsl has room for. */
const MOST_GPU_COLUMNS = 510;

export interface Search extends Ascent {
  /** The samples whose product XᵀY gives the warm start; absent if there is none. */
  warmUp?: [Dense, Dense];
  /** The frequencies to climb from, given the leading singular vectors side by side. */
  starts(warm?: Float64Array): Float64Array[];
}

async function startsFor({ x, y, warmUp, starts }: Search, orders: Int32Array, run: Run): Promise<Dense> {
  const size = x.columns + y.columns;
  const warm = warmUp && (await leadingPairs(...warmUp, orders, run));
  const all = Array.from(range(orders.length / x.rows), (b) =>
    starts(warm?.data.subarray(b * size, (b + 1) * size)),
  );
  return fromRows(all.flat());
}

/** The highest point that any climber reaches under each order, and whether any was found in singles. */
export async function searchFrequencies(
  search: Search,
  orders: Orders,
  run: Run,
): Promise<{ summits: Summit[]; single: boolean }> {
  const { x, y, steps } = search;
  const size = x.columns + y.columns;
  const climbers = search.starts(search.warmUp && new Float64Array(size)).length;
  const bytes = 8 * x.rows + 128 * size * climbers;
  run.requireMemory(bytes, "The frequency search");
  const summits: Summit[] = [];
  let single = false;
  for (const some of spans(
    allOf(orders.count),
    clamp(Math.floor(Math.min(run.memoryLimit / 8, 2 ** 27) / bytes), 1, 1024),
  )) {
    const part = run.part(some.start / orders.count, some.end / orders.count);
    const packed = packOrders(orders, some, x.rows);
    const starts = await startsFor(search, packed, part.part(0, 0.05));
    const climb = async (gpu?: Gpu) => {
      const states = statesAt(starts);
      if (gpu) await (await import("./webgpu.js")).gpuAscent(gpu, search, packed, states, part.part(0.05, 1));
      else await cpuAscent(search, packed, states, part.part(0.05, 1));
      single ||= gpu !== undefined;
      return states;
    };
    const webgpu = size > MOST_GPU_COLUMNS ? undefined : climb;
    const states = await schedule(
      { work: starts.rows * steps * stepWork(search), algorithm: "ascent", cpu: climb, webgpu },
      part,
    );
    for (let b = 0; b < lengthOf(some); b++) {
      const own = Array.from(range(climbers), (c) => summitOf(states, b * climbers + c));
      const { value, frequencies } = own.reduce((best, summit) =>
        summit.value > best.value ? summit : best,
      );
      summits.push({ value, frequencies: frequencies.slice() });
    }
  }
  return { summits, single };
}

/** The search on the rows as they stand. One workgroup would leave a GPU idle, so it is in doubles on the CPU. */
export async function searchOnce(search: Search, run: Run): Promise<Summit> {
  const cpu = async () => {
    const inDoubles = new Run({ ...run.aside().settings, onProgress: (done) => run.progress(done) });
    return (await searchFrequencies(search, unpermuted(search.x.rows), inDoubles)).summits[0];
  };
  return schedule({ work: 0, algorithm: "single ascent", cpu }, run);
}
