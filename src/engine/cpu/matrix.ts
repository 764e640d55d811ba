import PAIRWISE from "../../generated/wasm/pairwise.js";
import { entryCost, type PairMatrix } from "../../kernels/pair-matrix.js";
import { concatenate } from "../../math/vector.js";
import { areaOf, cpuTileSide, gridTiles, pairsBelow, type Tile, triangleTiles } from "../plan.js";
import type { Run } from "../run.js";
import { matrixArguments, tileArguments } from "./arguments.js";
import { runKernel } from "./jobs.js";

/** Receives a tile's values, row-major and before `scale`. */
export type TileSink = (tile: Tile, values: Float64Array | Float32Array) => void;

/** With `lowerOnly`, the region is the whole matrix and only tiles on and below its diagonal are made. */
export function cpuMatrix(matrix: PairMatrix, region: Tile, lowerOnly: boolean, sink: TileSink, run: Run) {
  const cost = entryCost(matrix) + 0.5;
  const side = Math.min(128, cpuTileSide(cost, run.settings.tileSide));
  function* steps() {
    for (const tile of lowerOnly ? triangleTiles(matrix.rows, side) : gridTiles(region, side)) {
      yield {
        tile: tileArguments(tile),
        work: areaOf(tile) * cost,
        collect: (values: Float64Array) => sink(tile, values),
      };
    }
  }
  const work = (areaOf(region) * cost) / (lowerOnly ? 2 : 1);
  const kernel = {
    program: PAIRWISE,
    prepare: "prepareMatrix",
    tile: "matrixTile",
    input: matrixArguments(matrix),
  };
  return runKernel({ ...kernel, title: "The matrix", work, steps: steps() }, run);
}

/** Of the entries below the diagonal, before `scale`: how many are under `least`, and those from there to `most`. */
export async function cpuBracket(matrix: PairMatrix, least: number, most: number, run: Run) {
  const cost = entryCost(matrix) + 1;
  const parts: Float64Array[] = [];
  let below = 0;
  const steps = Array.from(triangleTiles(matrix.rows, 256), (tile) => ({
    tile: [...tileArguments(tile), least, most],
    work: pairsBelow(tile) * cost,
    collect(reply: Float64Array) {
      below += reply[0];
      parts.push(reply.subarray(1));
    },
  }));
  const kernel = {
    program: PAIRWISE,
    prepare: "prepareMatrix",
    tile: "bracketTile",
    input: matrixArguments(matrix),
  };
  await runKernel({ ...kernel, title: "The median", work: (matrix.rows ** 2 * cost) / 2, steps }, run);
  return { below, kept: concatenate(parts) };
}
