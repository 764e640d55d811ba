// The matrix operation: pair values, held in memory.
import { entryCost, type PairMatrix } from "../kernels/pair-matrix.js";
import { type Dense, zeros } from "../math/dense.js";
import { cpuMatrix, type TileSink } from "./cpu/matrix.js";
import { areaOf, lengthOf, square, type Tile } from "./plan.js";
import type { Run } from "./run.js";
import { schedule } from "./schedule.js";

function visitTiles(
  matrix: PairMatrix,
  region: Tile,
  lowerOnly: boolean,
  sink: TileSink,
  run: Run,
): Promise<void> {
  // Writing the result out costs the same on every device, so only the excess counts toward a GPU.
  const work = areaOf(region) * Math.max(0, entryCost(matrix) - 4);
  return schedule(
    {
      work,
      cpu: () => cpuMatrix(matrix, region, lowerOnly, sink, run),
      webgpu: async (gpu) =>
        (await import("./webgpu/matrix.js")).gpuMatrix(gpu, matrix, region, lowerOnly, sink, run),
      webgl: async (gl) =>
        (await import("./webgl/matrix.js")).glMatrix(gl, matrix, region, lowerOnly, sink, run),
    },
    run,
  );
}

/** Copies what a tile has below the diagonal to its place above, writing along rows. */
function mirror({ data, columns: n }: Dense, { rows, columns }: Tile): void {
  for (let j = columns.start; j < columns.end; j++)
    for (let i = Math.max(rows.start, j + 1); i < rows.end; i++) data[j * n + i] = data[i * n + j];
}

/** A region of the matrix, by default all of it. Refuses at once what `memoryLimit` cannot hold. */
export async function materialise(
  matrix: PairMatrix,
  run: Run,
  region = square(matrix.rows),
): Promise<Dense> {
  const [height, width] = [lengthOf(region.rows), lengthOf(region.columns)];
  run.requireMemory(8 * height * width, `A ${height}×${width} matrix`);
  const result = zeros(height, width);
  const { data } = result;
  const { scale } = matrix;
  const symmetric = height === matrix.rows && width === matrix.rows;
  const sink: TileSink = (tile, values) => {
    const { rows, columns } = tile;
    const across = lengthOf(columns);
    for (let i = rows.start; i < rows.end; i++) {
      const source = (i - rows.start) * across - columns.start;
      const target = (i - region.rows.start) * width - region.columns.start;
      const end = symmetric ? Math.min(columns.end, i + 1) : columns.end;
      // Adding 0 turns −0 into 0.
      for (let j = columns.start; j < end; j++) data[target + j] = scale * values[source + j] + 0;
    }
    if (symmetric) mirror(result, tile);
  };
  await visitTiles(matrix, region, symmetric, sink, run);
  return result;
}

/** The entries below the diagonal, before `scale` and in no particular order. */
export async function lowerTriangle(matrix: PairMatrix, run: Run): Promise<Float64Array> {
  const n = matrix.rows;
  const triangle = new Float64Array((n * (n - 1)) / 2);
  let next = 0;
  const sink: TileSink = ({ rows, columns }, values) => {
    const across = lengthOf(columns);
    const parts = rows.start === columns.start ? lengthOf(rows) : 1;
    for (let i = 0; i < parts; i++) {
      const part = rows.start === columns.start ? values.subarray(i * across, i * across + i) : values;
      triangle.set(part, next);
      next += part.length;
    }
  };
  await cpuMatrix(matrix, square(n), true, sink, run);
  return triangle;
}
