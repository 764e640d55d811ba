import PAIRWISE from "../../generated/wasm/pairwise.js";
import { entryCost, type PairMatrix } from "../../kernels/pair-matrix.js";
import { type Dense, zeros } from "../../math/dense.js";
import { addInto, clamp, roundUp } from "../../math/vector.js";
import {
  allOf,
  areaOf,
  CPU_BLOCK,
  CPU_TILE_WORK,
  gridTiles,
  lengthOf,
  pairsBelow,
  type Span,
  spans,
  type Tile,
  triangleTiles,
} from "../plan.js";
import type { Run } from "../run.js";
import { matrixArguments, tileArguments } from "./arguments.js";
import { runKernel } from "./jobs.js";

/** Nanoseconds for one multiply-add. */
export const MULTIPLY_COST = 0.09;

/** Kernels work on whole blocks, so a span is widened back to the start of its first. */
const aligned = ({ start, end }: Span): Span => ({ start: start - (start % CPU_BLOCK), end });

/** The region of the matrix, before `scale`, times v. */
export async function cpuProduct(matrix: PairMatrix, region: Tile, v: Dense, run: Run): Promise<Dense> {
  const product = zeros(lengthOf(region.rows), v.columns);
  // Each thread holds a copy of the columns in hand, and a block's rows of them should stay in the cache.
  const fitting = Math.floor(
    Math.min(run.memoryLimit / 8, 2 ** 27) / (32 * roundUp(v.rows + CPU_BLOCK, CPU_BLOCK)),
  );
  for (const some of spans(allOf(v.columns), 4 * clamp(fitting, 1, 64))) {
    await multiplyColumns(
      matrix,
      region,
      v,
      some,
      product,
      run.part(some.start / v.columns, some.end / v.columns),
    );
  }
  return product;
}

async function multiplyColumns(
  matrix: PairMatrix,
  region: Tile,
  v: Dense,
  some: Span,
  product: Dense,
  run: Run,
) {
  const blocks = { rows: aligned(region.rows), columns: aligned(region.columns) };
  const count = lengthOf(some);
  const width = roundUp(count, 4);
  const padded = new Float64Array(roundUp(lengthOf(blocks.columns), CPU_BLOCK) * width);
  const skipped = region.columns.start - blocks.columns.start;
  for (let j = 0; j < v.rows; j++)
    addInto(padded, (skipped + j) * width, v.data, j * v.columns + some.start, count);

  const addRows = (span: Span, reply: Float64Array, from: number) => {
    for (let i = Math.max(span.start, region.rows.start); i < span.end; i++) {
      const target = (i - region.rows.start) * v.columns + some.start;
      addInto(product.data, target, reply, (from + i - span.start) * width, count);
    }
  };
  const mirror = [region.rows, region.columns].every((span) => lengthOf(span) === matrix.rows);
  const cost = entryCost(matrix) + (mirror ? 2 : 1) * width * MULTIPLY_COST;
  const side = roundUp(run.settings.tileSide ?? clamp(Math.sqrt(CPU_TILE_WORK / cost), 256, 1024), CPU_BLOCK);
  function* steps() {
    for (const tile of mirror ? triangleTiles(matrix.rows, side) : gridTiles(blocks, side)) {
      const collect = (reply: Float64Array) => {
        addRows(tile.rows, reply, 0);
        if (mirror) addRows(tile.columns, reply, roundUp(lengthOf(tile.rows), CPU_BLOCK));
      };
      yield {
        tile: [...tileArguments(tile), +mirror],
        work: (mirror ? pairsBelow(tile) : areaOf(tile)) * cost,
        collect,
      };
    }
  }
  const input = [...matrixArguments(matrix), padded, blocks.columns.start, width];
  const kernel = { program: PAIRWISE, prepare: "prepareProduct", tile: "productTile", input };
  const work = (areaOf(blocks) * cost) / (mirror ? 2 : 1);
  await runKernel({ ...kernel, title: "The kernel product", work, steps: steps() }, run);
}
