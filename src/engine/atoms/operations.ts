// Sums over the cells of tables of counts, and the same for tables drawn under independence.
// The sums are integers, so every device gives the same bits.
import type { Dense } from "../../math/dense.js";
import { Random } from "../../math/random.js";
import { clamp } from "../../math/vector.js";
import { allOf, lengthOf, type Span, spans } from "../plan.js";
import type { Run } from "../run.js";
import { schedule } from "../schedule.js";
import { cpuCellSums, drawTables } from "./cpu.js";
import { type CellGrid, cellWork, classCount, tableLength } from "./grid.js";

/** One row of weighted sums for each table and row class. */
export function cellSums(grid: CellGrid, tables: Int32Array, run: Run): Promise<Dense> {
  return schedule(
    {
      work: (tables.length / tableLength(grid)) * cellWork(grid),
      algorithm: "atoms",
      cpu: () => cpuCellSums(grid, tables, run),
      webgpu: async (gpu) => (await import("./webgpu.js")).gpuCellSums(gpu, grid, tables, run),
    },
    run,
  );
}

export interface NullDraws {
  rowSizes: Int32Array;
  columnSizes: Int32Array;
  seed: number;
  /** The numbers of the tables to draw. */
  tables: Span;
}

/** The null-row operation: gives `sink` the cell sums of each drawn table. Table b depends only on the seed and b. */
export async function nullCellSums(
  grid: CellGrid,
  draws: NullDraws,
  sink: (sums: Dense, place: number) => void,
  run: Run,
): Promise<void> {
  const { rowSizes, columnSizes, seed } = draws;
  const count = lengthOf(draws.tables);
  const [rows, columns] = [classCount(grid.rows), grid.weights.columns];
  const bytes = 4 * tableLength(grid) + 8 * rows * columns;
  run.requireMemory(bytes, "One row of the null table");
  for (const some of spans(
    allOf(count),
    clamp(Math.floor(Math.min(run.memoryLimit / 8, 2 ** 25) / bytes), 1, 4096),
  )) {
    const part = run.part(some.start / count, some.end / count);
    const states = new Int32Array(4 * lengthOf(some));
    for (let b = some.start; b < some.end; b++)
      states.set(new Random(seed, "atom table", draws.tables.start + b).state, 4 * (b - some.start));
    const tables = await drawTables(rowSizes, columnSizes, states, part.part(0, 0.2));
    const { data } = await cellSums(grid, tables, part.part(0.2, 1));
    for (let k = 0; k < lengthOf(some); k++) {
      sink(
        { data: data.subarray(k * rows * columns, (k + 1) * rows * columns), rows, columns },
        some.start + k,
      );
      if (k % 16 === 0) await run.pause();
    }
  }
}
