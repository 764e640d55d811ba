import productsCode from "../../generated/webgl/pair-sums.js";
import rowSumsCode from "../../generated/webgl/row-sums.js";
import { entryCost, type PairMatrix } from "../../kernels/pair-matrix.js";
import { addInto, combine, sum } from "../../math/vector.js";
import { areaOf, gridTiles, lengthOf, pairsBelow, square, triangleTiles } from "../plan.js";
import type { Run } from "../run.js";
import { centringOffsets, type Estimator } from "../sums.js";
import { liftOffsets, singleSums } from "../webgpu/margins.js";
import { Side } from "../webgpu/side.js";
import type { Gl } from "./context.js";
import { bindTile, fours, packed, runDraws, stripsIn, tileSideFor } from "./tiles.js";

const outputBytes = (side: number) => (side * side) / 16;

async function rowSums(gl: Gl, matrix: PairMatrix, run: Run): Promise<Float64Array> {
  const n = matrix.rows;
  const x = new Side(matrix, 0, { centred: true });
  const cost = entryCost(matrix);
  const sums = new Float64Array(n);
  function* draws() {
    for (const tile of gridTiles(square(n), tileSideFor(gl, [x], cost, outputBytes, run))) {
      const height = lengthOf(tile.rows);
      const output = gl.run(rowSumsCode, stripsIn(tile), bindTile(tile, packed(x, x.window(tile))));
      for (let k = 0; k < output.length; k += 4 * fours(height))
        addInto(sums, tile.rows.start, output, k, height);
      yield areaOf(tile) * cost;
    }
  }
  await runDraws(gl, n * n * cost, draws(), run);
  return sums;
}

async function products(gl: Gl, a: PairMatrix, b: PairMatrix, run: Run): Promise<Float64Array> {
  const sides = [a, b].map((matrix) => new Side(matrix, 0, { centred: true }));
  const cost = entryCost(a) + entryCost(b);
  const totals = new Float64Array(3);
  function* draws() {
    for (const tile of triangleTiles(a.rows, tileSideFor(gl, sides, cost, outputBytes, run))) {
      const [x, y] = sides.map((side) => packed(side, side.window(tile)));
      const output = gl.run(productsCode, stripsIn(tile), bindTile(tile, x, y));
      for (let k = 0; k < output.length; k += 4) addInto(totals, 0, output, k, 3);
      yield pairsBelow(tile) * cost;
    }
  }
  await runDraws(gl, (a.rows ** 2 * cost) / 2, draws(), run);
  return totals;
}

/** The matrix with its U-centring offsets, and the row sums that those leave. */
async function centre(gl: Gl, matrix: PairMatrix, run: Run) {
  const start = liftOffsets(matrix);
  const sums = await rowSums(gl, { ...matrix, offsets: start }, run);
  const further = centringOffsets(sums);
  return {
    matrix: { ...matrix, offsets: combine(1, start, 1, further) },
    further,
    rowSums: combine(1, sums, 2 - matrix.rows, further, -sum(further)),
  };
}

/** A fragment cannot add into a column's sum, so the row sums take passes of their own. */
export async function glPairSums(gl: Gl, a: PairMatrix, b: PairMatrix, estimator: Estimator, run: Run) {
  const x = await centre(gl, a, run.part(0, 1 / 3));
  const y = await centre(gl, b, run.part(1 / 3, 2 / 3));
  return singleSums(x, y, await products(gl, x.matrix, y.matrix, run.part(2 / 3, 1)), estimator);
}
