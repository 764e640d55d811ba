import type { Sample } from "../data/sample.js";
import { pairsBelow } from "../engine/plan.js";
import { clamp, sum } from "../math/vector.js";
import { assembleMatrix, type DependenceMatrix, startMatrix } from "./all-pairs/assemble.js";
import { columnBlocks, type PairBlock, scoreBlock } from "./all-pairs/block.js";
import { type DependenceMatrixOptions, readMatrixJob } from "./all-pairs/job.js";

/** Bytes that a prepared column holds for each row. */
const ROW_BYTES = 128;

/** A measure of dependence and a p-value for every pair of columns of x, with the p-values adjusted for their number. */
export async function dependenceMatrix(
  x: Sample,
  options: DependenceMatrixOptions = {},
): Promise<DependenceMatrix> {
  const job = readMatrixJob(x, options);
  const run = startMatrix(job);
  const { rows: size, columns: n } = job.variables;
  const tiles = columnBlocks(size, clamp(Math.floor(run.memoryLimit / (4 * ROW_BYTES * n)), 1, 256));
  const all = sum(tiles.map(pairsBelow));
  const blocks: PairBlock[] = [];
  let done = 0;
  for (const tile of tiles) {
    blocks.push(await scoreBlock(job, tile, run.part(done / all, (done + pairsBelow(tile)) / all)));
    done += pairsBelow(tile);
  }
  return assembleMatrix(job, blocks, run);
}
