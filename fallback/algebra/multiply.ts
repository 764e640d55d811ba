// The batched product. Both factors are packed into strips four wide, which the inner loop reads in order.
import { at, doubles, getInt, roundUp } from "../lib/arrays";
import { STRIP_DEPTH, stripProduct } from "../lib/gemm";
import { reply } from "../lib/memory";

let aData: usize = 0;
let aStarts: usize = 0;
let aRow = 0;
let aColumn = 0;
let bData: usize = 0;
let bStarts: usize = 0;
let bRow = 0;
let bColumn = 0;
let aStrips: usize = 0;
let bStrips: usize = 0;

/** Entry (i, j) of a side's matrix number t is data[starts[t] + i·row + j·column]. No tile exceeds `side`. */
// biome-ignore format: the arguments are grouped by side
export function prepareMultiply(
  a: usize, aAt: usize, aRowStep: i32, aColumnStep: i32,
  b: usize, bAt: usize, bRowStep: i32, bColumnStep: i32,
  side: i32,
): void {
  aData = a; aStarts = aAt; aRow = aRowStep; aColumn = aColumnStep;
  bData = b ? b : a; bStarts = bAt; bRow = bRowStep; bColumn = bColumnStep;
  aStrips = doubles(roundUp(side, 4) * STRIP_DEPTH);
  bStrips = doubles(roundUp(side, 4) * STRIP_DEPTH);
}

/** Packs `count` lines of `depth` terms. The last line fills any gap, and what that adds is never read. */
function pack(source: usize, count: i32, lineStep: i32, depth: i32, termStep: i32, strips: usize): void {
  const step = usize(termStep) << 3;
  let target = strips;
  for (let line = 0; line < count; line += 4) {
    const first = at(source, line * lineStep);
    const second = at(source, min(line + 1, count - 1) * lineStep);
    const third = at(source, min(line + 2, count - 1) * lineStep);
    const fourth = at(source, min(line + 3, count - 1) * lineStep);
    for (let p = 0, offset: usize = 0; p < depth; p++, offset += step, target += 32) {
      store<f64>(target, load<f64>(first + offset));
      store<f64>(target, load<f64>(second + offset), 8);
      store<f64>(target, load<f64>(third + offset), 16);
      store<f64>(target, load<f64>(fourth + offset), 24);
    }
  }
}

/**
 * Replies a tile of products first…last, summed over terms from…to, with rows and columns padded to fours.
 * With `lower`, what lies wholly above the diagonal is left out.
 */
// biome-ignore format: the arguments are grouped by span
export function multiplyTile(
  first: i32, last: i32, top: i32, bottom: i32, left: i32, right: i32, from: i32, to: i32, lower: bool,
): void {
  const height = roundUp(bottom - top, 4);
  const width = roundUp(right - left, 4);
  const out = reply((last - first) * height * width);
  for (let t = first; t < last; t++) {
    const product = at(out, (t - first) * height * width);
    for (let p = from; p < to; p += STRIP_DEPTH) {
      const depth = min(STRIP_DEPTH, to - p);
      pack(at(aData, getInt(aStarts, t) + top * aRow + p * aColumn), bottom - top, aRow, depth, aColumn, aStrips);
      pack(at(bData, getInt(bStarts, t) + p * bRow + left * bColumn), right - left, bColumn, depth, bRow, bStrips);
      for (let i = 0; i < height; i += 4) {
        const end = lower ? min(width, top + i + 4 - left) : width;
        for (let j = 0; j < end; j += 4) {
          stripProduct(at(aStrips, i * depth), at(bStrips, j * depth), depth, at(product, i * width + j), width);
        }
      }
    }
  }
}
