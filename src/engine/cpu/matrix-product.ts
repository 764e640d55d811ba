import ALGEBRA from "../../generated/wasm/algebra.js";
import { stackRows } from "../../math/dense.js";
import { addInto, roundUp } from "../../math/vector.js";
import { type Batch, type Operand, type Piece, piecesOf, stepsOf, volumeOf } from "../batch.js";
import { CPU_TILE_WORK, lengthOf } from "../plan.js";
import type { Run } from "../run.js";
import { tileArguments } from "./arguments.js";
import { runKernel } from "./jobs.js";
import { MULTIPLY_COST } from "./product.js";

/** A tile's packed strips then stay in the second-level cache. */
const SIDE = 192;

/** The numbers in a step's reply, at most. */
const MOST_REPLIED = 2 ** 17;

/** One side's factors in one array, and where each starts. A factor that all share is held once. */
function gather(factors: readonly Operand[]): [Float64Array, Int32Array] {
  const [{ data }] = factors;
  const shared = factors.every((factor) => factor.data === data);
  return [
    shared ? data : stackRows(factors).data,
    Int32Array.from(factors, (_, t) => (shared ? 0 : t * data.length)),
  ];
}

function addPiece({ products, columns: stride }: Batch, piece: Piece, reply: Float64Array): void {
  const { members, rows, columns } = piece;
  const [height, width] = [rows, columns].map((span) => roundUp(lengthOf(span), 4));
  for (let t = members.start; t < members.end; t++) {
    for (let i = rows.start; i < rows.end; i++) {
      const source = ((t - members.start) * height + i - rows.start) * width;
      addInto(products[t].data, i * stride + columns.start, reply, source, lengthOf(columns));
    }
  }
}

export function cpuBatch(batch: Batch, run: Run): Promise<void> {
  const side = roundUp(run.settings.tileSide ?? SIDE, 4);
  const area = roundUp(Math.min(side, batch.rows), 4) * roundUp(Math.min(side, batch.columns), 4);
  const depth = Math.min(batch.depth, roundUp(CPU_TILE_WORK / (area * MULTIPLY_COST), 256));
  const together = Math.ceil(Math.min(CPU_TILE_WORK / (area * depth * MULTIPLY_COST), MOST_REPLIED / area));
  const steps = Array.from(piecesOf(batch, side, depth, together), (piece) => {
    const { members, terms } = piece;
    return {
      tile: [members.start, members.end, ...tileArguments(piece), terms.start, terms.end, +batch.symmetric],
      work: volumeOf(piece) * MULTIPLY_COST,
      collect: (reply: Float64Array) => addPiece(batch, piece, reply),
    };
  });
  const [a, aStarts] = gather(batch.left);
  const [b, bStarts] = batch.symmetric ? [0, aStarts] : gather(batch.right);
  const input = [a, aStarts, ...stepsOf(batch.left[0]), b, bStarts, ...stepsOf(batch.right[0]), side];
  const kernel = { program: ALGEBRA, prepare: "prepareMultiply", tile: "multiplyTile", input };
  const work = steps.reduce((total, step) => total + step.work, 0);
  return runKernel({ ...kernel, title: "The matrix product", work, serial: steps.length === 1, steps }, run);
}
