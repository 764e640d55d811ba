// A Gaussian kernel on a set of columns that only shrinks. Everything stays here from round to round, and each call
// takes one step on one tile; src/engine/cpu/shrinking.ts puts the steps in order.
import { roundUp, set } from "./lib/arrays";
import { BLOCK_BYTES } from "./lib/block";
import { reply } from "./lib/memory";
import { PairMatrix } from "./lib/pair-matrix";
import { Columns } from "./shrinking/columns";
import { moveColumns, prepareDistances } from "./shrinking/distances";
import { estimateChanges, prepareEstimates } from "./shrinking/estimate";
import { Forms } from "./shrinking/forms";
import { prepareSettling, settleChanges } from "./shrinking/settle";
import { PRODUCTS, Tile, VALUES, WEIGHTS } from "./shrinking/tile";
import { SetKernel, weighBlock } from "./sweep/direct";
import { PANEL_WIDTH } from "./sweep/panels";

// The numbering of STEPS in the host.
const CLEAR = 0;
const JOIN = 1;
const LEAVE = 2;
const WEIGH = 3;
const ESTIMATE = 4;

let kernel = changetype<SetKernel>(0);
let x = changetype<Columns>(0);
let forms = changetype<Forms>(0);
let tile = changetype<Tile>(0);

// biome-ignore format: the arguments are grouped by matrix
export function prepareShrinking(
  settings: usize, data: usize, width: i32, side: i32,
  weightDescription: usize, weightData: usize, weightOffsets: usize,
): void {
  const weights = new PairMatrix(weightDescription, weightData, weightOffsets);
  kernel = new SetKernel(settings);
  x = new Columns(data, weights.rows, width);
  tile = new Tile(weights);
  forms = new Forms(tile, side);
  prepareSettling(x);
  prepareDistances(side);
  prepareEstimates(x);
}

function clearDistances(): void {
  for (let b = 0; b < tile.count; b++) memory.fill(tile.block(b), 0, BLOCK_BYTES);
}

function weigh(): f64 {
  let whole = 0.0;
  for (let b = 0; b < tile.count; b++) {
    const block = tile.block(b);
    whole += weighBlock(kernel, block, block + WEIGHTS, block + VALUES, block + PRODUCTS, tile.heightOf(b));
  }
  return whole;
}

// biome-ignore format: the arguments are grouped
export function shrinkingTile(
  step: i32, gain: f64, columns: usize, count: i32,
  top: i32, bottom: i32, left: i32, right: i32,
): void {
  const out = reply(2 * roundUp(count + 1, PANEL_WIDTH));
  kernel.gain = gain;
  tile.open(top, bottom, left, right);
  if (step === CLEAR) clearDistances();
  else if (step === JOIN || step === LEAVE) moveColumns(x, tile, columns, count, step === JOIN ? 1 : -1);
  else if (step === WEIGH) set(out, 0, weigh());
  else if (step === ESTIMATE) estimateChanges(x, forms, gain, columns, count, out);
  else settleChanges(x, forms, kernel, columns, count, out);
}
