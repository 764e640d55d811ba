import program from "../../generated/wasm/fourier.js";
import { type Dense, joinColumns, takeColumns, zeros } from "../../math/dense.js";
import { clamp, range, roundUp } from "../../math/vector.js";
import { runKernel } from "../cpu/jobs.js";
import { allOf, CPU_TILE_WORK, lengthOf, spans } from "../plan.js";
import type { Run } from "../run.js";
import { type Ascent, stepWork } from "./ascent.js";

const sampleArguments = (x: Dense, y: Dense) => [x.data, y.data, x.rows, x.columns, y.columns];
const scratchFor = (x: Dense, y: Dense) => 8 * x.rows * (x.columns + y.columns + 6);

/** The leading left and right singular vectors of XᵀY under each order of y, side by side in a row. */
export async function leadingPairs(x: Dense, y: Dense, orders: Int32Array, run: Run): Promise<Dense> {
  const [a, b] = [x, y].map((side) =>
    joinColumns([side, zeros(side.rows, roundUp(side.columns, 4) - side.columns)]),
  );
  const [n, count] = [x.rows, orders.length / x.rows];
  const orderWork = a.columns * b.columns * (0.1 * n + 200) + n * b.columns;
  const pairs = zeros(count, a.columns + b.columns);
  const steps = Array.from(spans(allOf(count), Math.ceil(CPU_TILE_WORK / orderWork)), (some) => ({
    tile: [orders.slice(some.start * n, some.end * n), lengthOf(some)],
    work: lengthOf(some) * orderWork,
    collect: (reply: Float64Array) => pairs.data.set(reply, some.start * pairs.columns),
  }));
  const kernel = { program, prepare: "prepareWarmUp", tile: "warmUpTile", input: sampleArguments(a, b) };
  const job = {
    title: "The warm-up",
    work: count * orderWork,
    scratch: 8 * b.columns * (n + 2 * a.columns),
    serial: count === 1,
  };
  await runKernel({ ...kernel, ...job, steps }, run);
  return takeColumns(pairs, [...range(x.columns), ...range(y.columns).map((c) => a.columns + c)]);
}

/** A climber's steps cannot be shared among threads, so a long climb goes in rounds of about this much work. */
const ROUND_WORK = 1e8;

export async function cpuAscent(ascent: Ascent, orders: Int32Array, states: Dense, run: Run): Promise<void> {
  const { x, y, steps: total, learningRate, weightDecay, radius, trainsScales, batches } = ascent;
  const [n, count] = [x.rows, orders.length / x.rows];
  const [climbers, length] = [states.rows / count, states.data.length / count];
  const settings = Float64Array.of(learningRate, weightDecay, radius, +trainsScales, total);
  const input = [...sampleArguments(x, y), settings, batches ?? 0, (batches?.length ?? 0) / total];
  const kernel = { program, prepare: "prepareAscent", tile: "ascentTile", input, serial: count === 1 };
  for (const round of spans(
    allOf(total),
    clamp(Math.floor(ROUND_WORK / (climbers * stepWork(ascent))), 10, total),
  )) {
    const orderWork = climbers * lengthOf(round) * stepWork(ascent);
    const steps = Array.from(spans(allOf(count), Math.ceil(CPU_TILE_WORK / orderWork)), (some) => {
      const own = states.data.subarray(some.start * length, some.end * length);
      return {
        tile: [
          orders.slice(some.start * n, some.end * n),
          lengthOf(some),
          own.slice(),
          climbers,
          round.start,
          round.end,
        ],
        work: lengthOf(some) * orderWork,
        collect: (reply: Float64Array) => own.set(reply),
      };
    });
    const job = { title: "The frequency search", work: count * orderWork, scratch: scratchFor(x, y), steps };
    await runKernel({ ...kernel, ...job }, run.part(round.start / total, round.end / total));
  }
}

export interface Gap {
  real: number;
  imaginary: number;
  /** Of |Δ|, by α and then by β. */
  gradient: Float64Array;
}

/** Measures the gap `count` times, each at the frequencies that `where` gives after `visit` has seen the last. */
export function followGap(
  x: Dense,
  y: Dense,
  count: number,
  where: () => Float64Array,
  visit: (gap: Gap) => void,
  run: Run,
): Promise<void> {
  const work = x.rows * (8 + 0.3 * (x.columns + y.columns));
  const collect = (reply: Float64Array) =>
    visit({ real: reply[0], imaginary: reply[1], gradient: reply.subarray(2) });
  function* steps() {
    for (let k = 0; k < count; k++) yield { tile: [where()], work, collect };
  }
  const kernel = { program, prepare: "prepareGap", tile: "gapTile", input: sampleArguments(x, y) };
  const job = { title: "The Fourier gap", work: count * work, scratch: scratchFor(x, y), serial: true };
  return runKernel({ ...kernel, ...job, steps: steps() }, run);
}
