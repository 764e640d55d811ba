// All pairs of columns, spread over machines in blocks.
import { integer, type Rule, readOptions } from "../data/options.js";
import type { Sample } from "../data/sample.js";
import type { Span, Tile } from "../engine/plan.js";
import { Run } from "../engine/run.js";
import { CovaryError } from "../errors.js";
import { assembleMatrix, type DependenceMatrix, startMatrix } from "../independence/all-pairs/assemble.js";
import { columnBlocks, type PairBlock, pairsIn, scoreBlock } from "../independence/all-pairs/block.js";
import { type DependenceMatrixOptions, readMatrixJob } from "../independence/all-pairs/job.js";
import { drawSeed } from "../math/random.js";
import { clamp } from "../math/vector.js";
import type { JobKind } from "./kind.js";
import { portable, splitOptions, withoutLocalOptions } from "./portable.js";
import { type ClusterOptions, Spreader } from "./spread.js";

export type ClusterDependenceMatrixOptions = DependenceMatrixOptions & ClusterOptions;

function checkBlock(result: unknown, tile: Tile): PairBlock {
  const block = { ...(result as PairBlock), tile };
  const count = [...pairsIn(tile)].length;
  const whole = [block.values, block.pValues, block.counts].every((list) => list?.length === count);
  if (whole && Array.isArray(block.chosen) && Array.isArray(block.constants)) return block;
  throw new CovaryError("unavailable", "A worker sent something that is not a block of these pairs.");
}

/** As `dependenceMatrix`, on the workers that serve `redis`. */
export async function clusterDependenceMatrix(
  x: Sample,
  options: ClusterDependenceMatrixOptions,
): Promise<DependenceMatrix> {
  const { cluster, local, sent } = splitOptions({ ...options, seed: options.seed ?? drawSeed() });
  const job = readMatrixJob(x, { ...sent, ...local });
  const run = startMatrix(job);
  const { rows: size, columns: n } = job.variables;
  // About 500 blocks, each small enough for a worker's default memory.
  const tiles = columnBlocks(size, clamp(Math.min(Math.ceil(size / 32), Math.floor(4e6 / n)), 1, 128));
  return Spreader.with(cluster, "pairs", { x: portable(x, "x"), options: sent }, async (spreader) => {
    const blocks: PairBlock[] = [];
    await spreader.spread(tiles, (result, place) => blocks.push(checkBlock(result, tiles[place])), run);
    run.record("cpu", "cluster");
    return assembleMatrix(job, blocks, run);
  });
}

export const pairsJob: JobKind = async (shared, { settings }) => {
  const { x, options } = shared as { x: Sample; options: object };
  const job = readMatrixJob(x, { ...withoutLocalOptions(options), ...settings });
  const column = integer(0, job.variables.rows);
  const span: Rule<Span> = (value, name) => readOptions<Span>(value, { start: column, end: column }, name);
  return (part) =>
    scoreBlock(job, readOptions<Tile>(part, { rows: span, columns: span }, "part"), new Run(job.settings));
};
