// The matrix operation: pair values, written out.
import { at, doubles, set } from "../lib/arrays";
import { AREA, SIDE } from "../lib/block";
import { reply, shortenReply } from "../lib/memory";
import { PairMatrix } from "../lib/pair-matrix";

let matrix = changetype<PairMatrix>(0);
let block: usize = 0;

export function prepareMatrix(description: usize, data: usize, offsets: usize): void {
  matrix = new PairMatrix(description, data, offsets);
  block = doubles(AREA);
}

/** Rows top…bottom by columns left…right, row-major. The tile may start anywhere. */
export function matrixTile(top: i32, bottom: i32, left: i32, right: i32): void {
  const width = right - left;
  const out = reply((bottom - top) * width);
  for (let i = top & -SIDE; i < bottom; i += SIDE) {
    for (let j = left & -SIDE; j < right; j += SIDE) {
      matrix.fill(i, j, block);
      const from = max(j, left);
      const bytes = usize(min(j + SIDE, right) - from) << 3;
      for (let row = max(i, top); row < min(i + SIDE, bottom); row++) {
        const target = at(out, (row - top) * width + from - left);
        const source = at(block, (row - i) * SIDE + from - j);
        for (let k: usize = 0; k < bytes; k += 8) store<f64>(target + k, load<f64>(source + k));
      }
    }
  }
}

/** Of the tile's entries below the diagonal, replies how many are under `least`, then those from there to `most`. */
export function bracketTile(top: i32, bottom: i32, left: i32, right: i32, least: f64, most: f64): void {
  const out = reply(2 + (bottom - top) * (right - left));
  let below = 0;
  let next = 1;
  for (let i = top; i < bottom; i += SIDE) {
    for (let j = left; j < right && j <= i; j += SIDE) {
      matrix.fill(i, j, block);
      for (let k = 0; k < min(SIDE, bottom - i); k++) {
        for (let entry = at(block, k * SIDE), end = at(entry, j < i ? SIDE : k); entry < end; entry += 8) {
          // No branch, since each comparison is a coin toss.
          const value = load<f64>(entry);
          set(out, next, value);
          below += i32(value < least);
          next += i32(value >= least) & i32(value <= most);
        }
      }
    }
  }
  set(out, 0, below);
  shortenReply(next);
}
