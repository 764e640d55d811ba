import program from "../../generated/wasm/row-products.js";
import type { PairMatrix } from "../../kernels/pair-matrix.js";
import { addInto, roundUp } from "../../math/vector.js";
import { CPU_BLOCK, cpuTileSide, lengthOf, pairsBelow, triangleTiles } from "../plan.js";
import type { Run } from "../run.js";
import { matrixArguments, tileArguments } from "./arguments.js";
import { runKernel } from "./jobs.js";

/** The sums before the scales. `cost` is that of one pair. */
export async function cpuRowProducts(
  a: PairMatrix,
  b: PairMatrix,
  cost: number,
  run: Run,
): Promise<Float64Array> {
  const sums = new Float64Array(a.rows);
  function* steps() {
    for (const tile of triangleTiles(a.rows, cpuTileSide(cost, run.settings.tileSide))) {
      const { rows, columns } = tile;
      const collect = (reply: Float64Array) => {
        addInto(sums, rows.start, reply, 0, lengthOf(rows));
        addInto(sums, columns.start, reply, roundUp(lengthOf(rows), CPU_BLOCK), lengthOf(columns));
      };
      yield { tile: tileArguments(tile), work: pairsBelow(tile) * cost, collect };
    }
  }
  const kernel = {
    program,
    prepare: "prepareRowProducts",
    tile: "rowProductsTile",
  };
  const input = [...matrixArguments(a), ...matrixArguments(b)];
  await runKernel(
    { ...kernel, input, title: "The row products", work: (a.rows ** 2 * cost) / 2, steps: steps() },
    run,
  );
  return sums;
}
