import program from "../../generated/wasm/neighbours.js";
import { entryCost, type PairMatrix } from "../../kernels/pair-matrix.js";
import { Random } from "../../math/random.js";
import { clamp, roundUp } from "../../math/vector.js";
import { allOf, CPU_BLOCK, CPU_TILE_WORK, lengthOf, type Span, spans } from "../plan.js";
import type { Run } from "../run.js";
import { type Found, type Search, scanCost, suitsNetwork, treeCost } from "../search.js";
import { matrixArguments } from "./arguments.js";
import { runKernel } from "./jobs.js";
import type { Argument } from "./session.js";

interface Searcher {
  prepare: string;
  tile: string;
  /** Nanoseconds, and bytes on each thread, for one row. */
  cost: number;
  bytes: number;
  height: number;
  more?(rows: Span): Argument;
}

async function runSearch(search: Search, searcher: Searcher, network: boolean, run: Run): Promise<Found> {
  const { distances, candidates, kernel, neighbours, ties, seed, remove } = search;
  const { prepare, tile, cost, bytes, height, more } = searcher;
  const n = distances.rows;
  const graphs = candidates?.columns ?? 1;
  const [sums, tied] = [new Float64Array(graphs), new Float64Array(graphs)];
  const lists = new Int32Array(kernel ? 0 : n * neighbours);
  const collect = (reply: Float64Array) => {
    for (let g = 0; g < graphs; g++) {
      sums[g] += reply[2 * g];
      tied[g] += reply[2 * g + 1];
    }
    for (let edge = 0, at = 2 * graphs; at < reply.length; edge++, at += 2)
      lists[reply[at] * neighbours + (edge % neighbours)] = reply[at + 1];
  };
  function* steps() {
    for (const rows of spans(allOf(n), height))
      yield { tile: [rows.start, rows.end, more?.(rows) ?? 0], work: lengthOf(rows) * cost, collect };
  }
  const stream = new Random(seed, "ties").uniform() * 2 ** 52;
  const input = [
    Float64Array.of(neighbours, +(ties === "average"), stream, graphs, remove ? -1 : 1, +network),
    ...matrixArguments(distances),
    ...(kernel ? matrixArguments(kernel) : [0, 0, 0]),
    candidates?.data ?? 0,
  ];
  const job = { title: "The search for neighbours", work: n * cost, scratch: n * bytes, steps: steps() };
  await runKernel({ ...job, program, prepare, tile, input }, run);
  return { sums, tied, lists };
}

export function cpuTree(search: Search, run: Run): Promise<Found> {
  const { distances, neighbours, ties } = search;
  const cost = treeCost(distances.columns, neighbours);
  // A row with averaged ties may meet every other, so such tiles are kept short.
  const height =
    run.settings.tileSide ?? clamp(Math.ceil(CPU_TILE_WORK / cost), 32, ties === "average" ? 512 : 16384);
  const bytes = 40 + 8 * distances.columns;
  return runSearch(search, { prepare: "prepareTree", tile: "treeTile", cost, bytes, height }, false, run);
}

/** `known` lists the neighbours for each row and graph that a GPU found; a list that starts with −1 is in doubt. */
export function cpuScan(search: Search, run: Run, known?: Int32Array): Promise<Found> {
  const { candidates, neighbours, distances } = search;
  const graphs = candidates?.columns ?? 1;
  const cost = known ? 10 * graphs * neighbours + scanCost(search) / 20 : scanCost(search);
  const height = roundUp(run.settings.tileSide ?? clamp(CPU_TILE_WORK / cost, 1, 4096), CPU_BLOCK);
  const bytes = 16 * CPU_BLOCK + 12 * graphs + 8 * distances.columns * +(distances.base !== "stored");
  const more =
    known && (({ start, end }: Span) => known.slice(start * graphs * neighbours, end * graphs * neighbours));
  const searcher = { prepare: "prepareScan", tile: "scanTile", cost, bytes, height, more };
  return runSearch(search, searcher, !known && suitsNetwork(search), run);
}

/** The two ends of each edge of a minimum spanning tree. */
export async function cpuSpanningTree(distances: PairMatrix, run: Run): Promise<Int32Array> {
  const n = distances.rows;
  const ends = new Int32Array(2 * (n - 1));
  const cost = 2 + 4 * entryCost(distances);
  const steps = Array.from(spans(allOf(n - 1), Math.ceil(CPU_TILE_WORK / (n * cost))), (edges) => ({
    tile: [lengthOf(edges)],
    work: lengthOf(edges) * (n - edges.start) * cost,
    collect: (reply: Float64Array) => ends.set(reply, 2 * edges.start),
  }));
  const kernel = {
    program,
    prepare: "prepareSpanning",
    tile: "spanningTile",
    input: matrixArguments(distances),
  };
  await runKernel(
    { ...kernel, title: "The spanning tree", work: (n * n * cost) / 2, serial: true, steps },
    run,
  );
  return ends;
}
