import program from "../../generated/wasm/atoms.js";
import { type Dense, zeros } from "../../math/dense.js";
import { sum } from "../../math/vector.js";
import { runKernel } from "../cpu/jobs.js";
import { allOf, CPU_TILE_WORK, lengthOf, spans } from "../plan.js";
import type { Run } from "../run.js";
import { type CellGrid, cellTiles, cellWork, classCount, type Intervals, tableLength } from "./grid.js";

/** One table with these margins for each four words of a `Random` state, as independence would fill it. */
export async function drawTables(
  rowSizes: Int32Array,
  columnSizes: Int32Array,
  states: Int32Array,
  run: Run,
): Promise<Int32Array> {
  const [count, length, n] = [
    states.length / 4,
    (rowSizes.length + 1) * (columnSizes.length + 1),
    sum(rowSizes),
  ];
  const tableWork = length * (60 + 4 * Math.sqrt(n / length));
  const tables = new Int32Array(count * length);
  const steps = Array.from(spans(allOf(count), Math.ceil(CPU_TILE_WORK / tableWork)), (some) => ({
    tile: [states.slice(4 * some.start, 4 * some.end), lengthOf(some)],
    work: lengthOf(some) * tableWork,
    collect: (reply: Float64Array) =>
      tables.set(new Int32Array(reply.buffer, 0, lengthOf(some) * length), some.start * length),
  }));
  const input = [rowSizes, rowSizes.length, columnSizes, columnSizes.length, n];
  const kernel = { program, prepare: "prepareDraws", tile: "drawsTile", input };
  await runKernel({ ...kernel, title: "Drawing the null tables", work: count * tableWork, steps }, run);
  return tables;
}

export async function cpuCellSums(grid: CellGrid, tables: Int32Array, run: Run): Promise<Dense> {
  const { rows, columns, values, weights } = grid;
  const [length, classes] = [tableLength(grid), classCount(rows)];
  const count = tables.length / length;
  const sums = zeros(count * classes, weights.columns);
  function* steps() {
    for (const { rows: some, columns: part } of cellTiles(grid, allOf(count), CPU_TILE_WORK, 2 ** 16)) {
      yield {
        tile: [tables.slice(some.start * length, some.end * length), lengthOf(some), part.start, part.end],
        work: lengthOf(some) * cellWork(grid, part),
        collect: (reply: Float64Array) =>
          sums.data.set(reply, (some.start * classes + part.start) * sums.columns),
      };
    }
  }
  const axis = (intervals: Intervals) => [
    intervals.atoms,
    intervals.bounds,
    intervals.starts,
    classCount(intervals),
  ];
  const input = [...axis(rows), ...axis(columns), values, weights.data, weights.columns];
  const kernel = { program, prepare: "prepareCells", tile: "cellsTile", input };
  const scratch = 8 * classes * classCount(columns) + 2 * columns.bounds.byteLength;
  await runKernel(
    { ...kernel, title: "Scoring the cells", work: count * cellWork(grid), scratch, steps: steps() },
    run,
  );
  return sums;
}
