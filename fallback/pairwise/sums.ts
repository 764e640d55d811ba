// The pair-sums operation: row sums and products of two symmetric matrices, over the lower triangle.
import { accumulate, add, at, doubles, roundUp, set, sumLanes, takeSum } from "../lib/arrays";
import { AREA, keepLowerTriangle, ROW_BYTES, SIDE } from "../lib/block";
import { reply } from "../lib/memory";
import { Blocks } from "./blocks";

let x = changetype<Blocks>(0);
let y = changetype<Blocks>(0);
let xBlock: usize = 0;
let yBlock: usize = 0;
let totals: usize = 0;

// biome-ignore format: the arguments are grouped by matrix
export function prepareSums(
  xDescription: usize, xData: usize, xOffsets: usize,
  yDescription: usize, yData: usize, yOffsets: usize,
): void {
  x = new Blocks(xDescription, xData, xOffsets);
  y = new Blocks(yDescription, yData, yOffsets);
  xBlock = doubles(AREA);
  yBlock = doubles(AREA);
  totals = doubles(6);
}

/** Adds the sums of the two current blocks, two rows at a time. */
function addBlocks(xRows: usize, yRows: usize, xColumns: usize, yColumns: usize): void {
  const zero = f64x2.splat(0);
  let xy = zero;
  let xx = zero;
  let yy = zero;
  for (let i = 0; i < SIDE; i += 2) {
    const a = at(xBlock, i * SIDE);
    const b = at(yBlock, i * SIDE);
    let aSum0 = zero;
    let aSum1 = zero;
    let bSum0 = zero;
    let bSum1 = zero;
    for (let j: usize = 0; j < ROW_BYTES; j += 16) {
      const a0 = v128.load(a + j);
      const a1 = v128.load(a + j, ROW_BYTES);
      const b0 = v128.load(b + j);
      const b1 = v128.load(b + j, ROW_BYTES);
      aSum0 = f64x2.add(aSum0, a0);
      aSum1 = f64x2.add(aSum1, a1);
      bSum0 = f64x2.add(bSum0, b0);
      bSum1 = f64x2.add(bSum1, b1);
      xy = f64x2.add(xy, f64x2.add(f64x2.mul(a0, b0), f64x2.mul(a1, b1)));
      xx = f64x2.add(xx, f64x2.add(f64x2.mul(a0, a0), f64x2.mul(a1, a1)));
      yy = f64x2.add(yy, f64x2.add(f64x2.mul(b0, b0), f64x2.mul(b1, b1)));
      v128.store(xColumns + j, f64x2.add(v128.load(xColumns + j), f64x2.add(a0, a1)));
      v128.store(yColumns + j, f64x2.add(v128.load(yColumns + j), f64x2.add(b0, b1)));
    }
    add(xRows, i, sumLanes(aSum0));
    add(xRows, i + 1, sumLanes(aSum1));
    add(yRows, i, sumLanes(bSum0));
    add(yRows, i + 1, sumLanes(bSum1));
  }
  accumulate(totals, sumLanes(xy));
  accumulate(at(totals, 2), sumLanes(xx));
  accumulate(at(totals, 4), sumLanes(yy));
}

/** Replies Σxy, Σx², Σy², a gap, then x's and y's row sums and column sums, each padded to whole blocks. */
export function sumsTile(top: i32, bottom: i32, left: i32, right: i32): void {
  const height = roundUp(bottom - top, SIDE);
  const width = roundUp(right - left, SIDE);
  const out = reply(4 + 2 * (height + width));
  for (let i = top; i < bottom; i += SIDE) {
    for (let j = left; j < right && j <= i; j += SIDE) {
      x.fill(i, j, xBlock);
      y.fill(i, j, yBlock);
      keepLowerTriangle(xBlock, i, j, x.rows);
      keepLowerTriangle(yBlock, i, j, x.rows);
      const rows = at(out, 4 + i - top);
      const columns = at(out, 4 + 2 * height + j - left);
      addBlocks(rows, at(rows, height), columns, at(columns, width));
    }
  }
  for (let k = 0; k < 3; k++) set(out, k, takeSum(at(totals, 2 * k)));
}
