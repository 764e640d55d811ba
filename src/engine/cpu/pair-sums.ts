import PAIRWISE from "../../generated/wasm/pairwise.js";
import { bareValue, entryCost, type PairMatrix } from "../../kernels/pair-matrix.js";
import { median } from "../../math/median.js";
import { addInto, dot, roundUp, sum } from "../../math/vector.js";
import { CPU_BLOCK, cpuTileSide, lengthOf, pairsBelow, triangleTiles } from "../plan.js";
import type { Run } from "../run.js";
import { centredProduct, centring, diagonalAfter, type Margin, type PairSums } from "../sums.js";
import { matrixArguments, tileArguments } from "./arguments.js";
import { runKernel } from "./jobs.js";

/** Offsets that take a typical value off every entry. */
function typicalOffsets(matrix: PairMatrix): Float64Array {
  const n = matrix.rows;
  const values = new Float64Array(15).map((_, k) => {
    const i = Math.floor((k * n) / 15);
    return bareValue(matrix, i, (i + 1 + ((k * 7919) % Math.max(n - 1, 1))) % n);
  });
  return new Float64Array(n).fill(median(values) / 2);
}

function margin(matrix: PairMatrix, offsets: Float64Array, rowSums: Float64Array, squares: number): Margin {
  const noise = 1e-29 * (squares + 4 * matrix.rows * dot(offsets, offsets));
  return { offsets, diagonal: diagonalAfter(matrix, offsets), rowSums, squares, noise, scale: matrix.scale };
}

async function onePass(
  x: PairMatrix,
  xOffsets: Float64Array,
  y: PairMatrix,
  yOffsets: Float64Array,
  run: Run,
) {
  const n = x.rows;
  const cost = entryCost(x) + entryCost(y) + 0.7;
  const rowSums = [new Float64Array(n), new Float64Array(n)];
  const totals: number[][] = [[], [], []];
  function* steps() {
    for (const tile of triangleTiles(n, cpuTileSide(cost, run.settings.tileSide))) {
      const collect = (reply: Float64Array) => {
        for (const [k, parts] of totals.entries()) parts.push(2 * reply[k]);
        let next = 4;
        for (const span of [tile.rows, tile.columns]) {
          for (const target of rowSums) {
            addInto(target, span.start, reply, next, lengthOf(span));
            next += roundUp(lengthOf(span), CPU_BLOCK);
          }
        }
      };
      yield { tile: tileArguments(tile), work: pairsBelow(tile) * cost, collect };
    }
  }
  const input = [
    ...matrixArguments({ ...x, offsets: xOffsets }),
    ...matrixArguments({ ...y, offsets: yOffsets }),
  ];
  const kernel = { program: PAIRWISE, prepare: "prepareSums", tile: "sumsTile", input };
  await runKernel({ ...kernel, title: "The pair sums", work: (n * n * cost) / 2, steps: steps() }, run);
  const [products, xSquares, ySquares] = totals.map(sum);
  return {
    products,
    x: margin(x, xOffsets, rowSums[0], xSquares),
    y: margin(y, yOffsets, rowSums[1], ySquares),
  };
}

/** One pass serves, unless centring then cancels most of a matrix, as it does around a far outlier. */
export async function cpuPairSums(x: PairMatrix, y: PairMatrix, run: Run): Promise<PairSums> {
  const first = await onePass(x, typicalOffsets(x), y, typicalOffsets(y), run);
  const cancels = (side: Margin) =>
    centredProduct(side.squares, side, side, "unbiased") < 1e-3 * side.squares;
  if (x.rows < 4 || !(cancels(first.x) || cancels(first.y))) return first;
  return onePass(x, centring(first.x, "unbiased").offsets, y, centring(first.y, "unbiased").offsets, run);
}
