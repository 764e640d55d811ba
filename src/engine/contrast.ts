// The contrast operation. For a sample X and M draws G that imitate it row by row,
//
//     U[j][k] = K(X_j, X_k) − (1/M)·Σ_m [K(X_j, G_k^m) + K(G_j^m, X_k) − K(G_j^m, G_k^m)].

import FORMS from "../generated/wasm/forms.js";
import { entryCost, type PairMatrix } from "../kernels/pair-matrix.js";
import { type Dense, zeros } from "../math/dense.js";
import { addInto, roundUp } from "../math/vector.js";
import { matrixArguments, tileArguments } from "./cpu/arguments.js";
import { runKernel } from "./cpu/jobs.js";
import { areaOf, GPU_BLOCK, lengthOf, type Tile, triangleTiles } from "./plan.js";
import type { Run } from "./run.js";
import { schedule } from "./schedule.js";

/** The rows of a group, which is a whole number of either backend's blocks. */
const GROUP = GPU_BLOCK;

/** A sample and its draws as one: each group of rows is followed by its draws, and the last row fills any gap. */
export function interleave(copies: readonly Dense[]): Dense {
  const [{ rows, columns }] = copies;
  const stacked = zeros(roundUp(rows, GROUP) * copies.length, columns);
  let next = 0;
  for (let first = 0; first < rows; first += GROUP) {
    for (const { data } of copies) {
      for (let i = first; i < first + GROUP; i++, next += columns)
        addInto(stacked.data, next, data, Math.min(i, rows - 1) * columns, columns);
    }
  }
  return stacked;
}

export interface Contrast extends Dense {
  /** How far an entry may be from what doubles would give. */
  error: number;
}

/** U for n rows, from a kernel of at most 1 on what `interleave` made of them. */
export function kernelContrast(kernel: PairMatrix, n: number, run: Run): Promise<Contrast> {
  const draws = kernel.rows / roundUp(n, GROUP) - 1;
  const cost = (3 * draws + 1) * (entryCost(kernel) + 0.3);
  const work = (n * n * cost) / 2;

  /** `fill` adds tiles on and below the diagonal, whose rows are padded to whole groups. */
  async function assemble(
    error: number,
    fill: (add: (tile: Tile, values: ArrayLike<number>) => void) => Promise<void>,
  ) {
    const { data } = zeros(n, n);
    await fill(({ rows, columns }, values) => {
      const width = roundUp(lengthOf(columns), GROUP);
      for (let i = rows.start; i < rows.end; i++)
        addInto(data, i * n + columns.start, values, (i - rows.start) * width, lengthOf(columns));
    });
    for (let i = 0; i < n; i++) for (let j = 0; j < i; j++) data[j * n + i] = data[i * n + j];
    return { data, rows: n, columns: n, error };
  }
  const cpu = () =>
    assemble(0, (add) => {
      const steps = Array.from(triangleTiles(n, GROUP), (tile) => ({
        tile: tileArguments(tile),
        work: areaOf(tile) * cost,
        collect: (values: Float64Array) => add(tile, values),
      }));
      const input = [...matrixArguments(kernel), draws, GROUP];
      const job = { program: FORMS, prepare: "prepareContrast", tile: "contrastTile", input };
      return runKernel({ ...job, title: "The contrast", scratch: kernel.data.byteLength, work, steps }, run);
    });
  return schedule(
    {
      work,
      cpu,
      webgpu: async (gpu) => {
        const { gpuContrast } = await import("./webgpu/contrast.js");
        return assemble(2 ** -19, (add) => gpuContrast(gpu, { kernel, n, draws }, add, run));
      },
    },
    run,
  );
}
