// The ball operations on the CPU. Rows are ranked as they are met, so only what is reordered is held.
import program from "../../generated/wasm/balls.js";
import { addInto, roundUp } from "../../math/vector.js";
import { matrixArguments, tileArguments } from "../cpu/arguments.js";
import { runKernel } from "../cpu/jobs.js";
import { allOf, CPU_BLOCK, CPU_TILE_WORK, gridTiles, lengthOf, type Tile } from "../plan.js";
import type { Run } from "../run.js";
import { type Components, centreTiles, groupCost, jointCost, mergeSums } from "./batch.js";
import { type Distances, rankCost } from "./distances.js";

/** Bytes that a thread needs for each row of a matrix that it ranks. */
const RANKER_BYTES = 400;

/** The matrices one after another, as the Ranker in fallback/balls/ranker.ts reads them. */
function packDistances(all: readonly Distances[]): Float64Array {
  const lengthFor = ({ rows, data }: Distances) => 9 + 2 * rows + data.length;
  const packed = new Float64Array(all.reduce((total, matrix) => total + lengthFor(matrix), 0));
  let at = 0;
  for (const matrix of all) {
    const { rows, data, offsets = [], order } = matrix;
    packed.set([...matrixArguments(matrix)[0], data.length, order ? 1 : 0], at);
    packed.set(offsets, at + 9);
    packed.set(order ?? [], at + 9 + rows);
    packed.set(data, at + 9 + 2 * rows);
    at += lengthFor(matrix);
  }
  return packed;
}

/** Distances are made CPU_BLOCK rows at a time, so a lone pass, which does little else, takes whole strips. */
function tilesFor(n: number, count: number, rowWork: (count: number) => number): Iterable<Tile> {
  if (count > 1) return centreTiles(n, count, rowWork, CPU_TILE_WORK);
  return gridTiles({ rows: allOf(n), columns: allOf(1) }, roundUp(CPU_TILE_WORK / rowWork(1), CPU_BLOCK));
}

export function cpuRowRanks(matrix: Distances, ranks: Uint16Array, run: Run): Promise<void> {
  const n = matrix.rows;
  const rowWork = n * rankCost(matrix);
  function* steps() {
    for (const { rows } of tilesFor(n, 1, () => rowWork)) {
      yield {
        tile: [rows.start, rows.end],
        work: lengthOf(rows) * rowWork,
        collect: (reply: Float64Array) =>
          ranks.set(new Uint16Array(reply.buffer, 0, lengthOf(rows) * n), rows.start * n),
      };
    }
  }
  const kernel = { program, prepare: "prepareRanks", tile: "ranksTile", input: [packDistances([matrix])] };
  const job = { title: "The row ranks", work: n * n * rankCost(matrix), scratch: RANKER_BYTES * n };
  return runKernel({ ...kernel, ...job, steps: steps() }, run);
}

/** With `tallies`, also counts each component's balls by size: n counts each, from size 1 up. */
export async function cpuJointSums(
  components: Components,
  orders: Uint16Array,
  run: Run,
  tallies?: Float64Array,
) {
  const { distances, held, score } = components;
  const n = distances[0].rows;
  const count = orders.length / (n * (distances.length - 1));
  const ranked = held ? distances.slice(0, 1) : distances;
  const ranking = ranked.reduce((total, matrix) => total + rankCost(matrix), 0);
  const rowWork = (some: number) => n * (ranking + some * jointCost(components));
  const sums = new Float64Array(4 * count);
  function* steps() {
    for (const tile of tilesFor(n, count, rowWork)) {
      const { start, end } = tile.columns;
      yield {
        tile: [...tileArguments(tile), tallies ? 1 : 0],
        work: lengthOf(tile.rows) * rowWork(end - start),
        collect(reply: Float64Array) {
          for (let b = start; b < end; b++) mergeSums(score, sums, b, reply, 4 * (b - start));
          if (tallies) addInto(tallies, 0, reply, 4, tallies.length);
        },
      };
    }
  }
  const input = [packDistances(ranked), distances.length, held ?? 0, orders, +(score === "tables")];
  const kernel = { program, prepare: "prepareJoint", tile: "jointTile", input };
  const job = {
    title: "The joint ball counts",
    work: n * rowWork(count),
    scratch: RANKER_BYTES * n * ranked.length,
  };
  await runKernel({ ...kernel, ...job, steps: steps() }, run);
  return sums;
}

export async function cpuGroupSums(
  matrix: Distances,
  sizes: readonly number[],
  labels: Uint16Array,
  run: Run,
) {
  const n = matrix.rows;
  const [count, cells] = [labels.length / n, sizes.length ** 2];
  const rowWork = (some: number) => n * (rankCost(matrix) + some * groupCost(sizes.length));
  const sums = new Float64Array(count * cells);
  function* steps() {
    for (const tile of tilesFor(n, count, rowWork)) {
      yield {
        tile: tileArguments(tile),
        work: lengthOf(tile.rows) * rowWork(lengthOf(tile.columns)),
        collect: (reply: Float64Array) => addInto(sums, tile.columns.start * cells, reply, 0, reply.length),
      };
    }
  }
  const input = [packDistances([matrix]), Int32Array.from(sizes), sizes.length, labels, count];
  const kernel = { program, prepare: "prepareGroups", tile: "groupsTile", input };
  const job = {
    title: "The ball counts of the groups",
    work: n * rowWork(count),
    scratch: (RANKER_BYTES + 4 * count) * n + sums.byteLength,
  };
  await runKernel({ ...kernel, ...job, steps: steps() }, run);
  return sums;
}
