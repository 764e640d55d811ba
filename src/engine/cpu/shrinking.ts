// The threads of fallback/shrinking.ts. They stay open from round to round, and each keeps its own tiles' state.
import program from "../../generated/wasm/shrinking.js";
import type { PairMatrix } from "../../kernels/pair-matrix.js";
import type { Dense } from "../../math/dense.js";
import { addInto, roundUp } from "../../math/vector.js";
import { allOf, CPU_BLOCK, lengthOf, spans, triangleTiles, workerCount } from "../plan.js";
import type { Run } from "../run.js";
import { matrixArguments, tileArguments } from "./arguments.js";
import { compile, threadLimit } from "./jobs.js";
import { runningThreads, takeThreads } from "./pool.js";
import { openSession } from "./session.js";
import { kernelSettings } from "./sweep.js";

const STEPS = ["clear", "join", "leave", "weigh", "estimate", "settle"] as const;
const TILE_SIDE = 256;
/** The columns in one call, which keeps it short. */
const MOST_COLUMNS = 1024;
/** Rough nanoseconds for one pair of rows and one column, over the first rounds, which are long enough to share. */
const SHARED_COST = 0.5;

export interface ShrinkingKernel {
  /**
   * Takes a step on every tile, and adds up the replies in the tiles' order. Each of the two arrays has an entry for
   * each column, or one entry if there are none.
   */
  step(name: (typeof STEPS)[number], gain: number, columns: number[], run: Run): Promise<Float64Array[]>;
  onWorkers: boolean;
  close(): void;
}

/** What a thread holds of the sample; the tiles take 16n² bytes more, shared out among the threads. */
export const columnBytes = ({ rows, columns }: Dense): number => 20 * roundUp(rows, CPU_BLOCK) * columns;

export async function openShrinking(
  x: Dense,
  weights: PairMatrix,
  alone: boolean,
  run: Run,
): Promise<ShrinkingKernel> {
  const side = roundUp(run.settings.tileSide ?? TILE_SIDE, CPU_BLOCK);
  const tiles = Array.from(triangleTiles(x.rows, side), tileArguments);
  const settings = kernelSettings({ profile: "gaussian", remove: true });
  const opening = {
    module: await compile(program),
    name: "shrinking",
    prepare: "prepareShrinking",
    tile: "shrinkingTile",
    input: [settings, x.data, x.columns, side, ...matrixArguments(weights)],
  };
  const workers = workerCount({
    work: (SHARED_COST * x.columns * x.rows ** 2) / 2,
    bytes: columnBytes(x),
    limit: alone ? 1 : Math.min(tiles.length, await threadLimit(run)),
    memoryLimit: run.memoryLimit / 2,
    warm: runningThreads() > 0,
  });
  const sessions =
    workers > 0 ? takeThreads(workers).map((thread) => thread.open(opening)) : [await openSession(opening)];

  /** One call on each tile. A worker has one tile at a time, so a cancelled search leaves it little to finish. */
  async function onTiles(call: (number | Int32Array)[], part: Run): Promise<Float64Array[]> {
    const replies: Float64Array[] = [];
    const serve = async (_: unknown, thread: number) => {
      for (let t = thread; t < tiles.length; t += sessions.length) {
        replies[t] = (await sessions[thread].run([...call, ...tiles[t]])) as Float64Array;
        await part.pause();
      }
    };
    await Promise.all(sessions.map(serve));
    return replies;
  }

  return {
    onWorkers: workers > 0,
    async step(name, gain, columns, part) {
      const all = Int32Array.from(columns);
      const sums = [0, 1].map(() => new Float64Array(all.length || 1));
      for (const some of spans(allOf(sums[0].length), MOST_COLUMNS)) {
        const share = all.subarray(some.start, some.end);
        const length = lengthOf(some);
        for (const reply of await onTiles([STEPS.indexOf(name), gain, share, share.length], part))
          for (const [k, sum] of sums.entries()) addInto(sum, some.start, reply, k * length, length);
      }
      return sums;
    },
    close() {
      for (const session of sessions) session.close();
    },
  };
}
