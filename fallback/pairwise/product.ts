// The kernel-times-matrix operation: each block of K is multiplied while it is in the cache, then dropped.
import { at, doubles, roundUp } from "../lib/arrays";
import { AREA, SIDE } from "../lib/block";
import { gemm } from "../lib/gemm";
import { reply } from "../lib/memory";
import { Blocks } from "./blocks";

let kernel = changetype<Blocks>(0);
let factor: usize = 0;
let factorTop = 0;
let width = 0;
let block: usize = 0;

/** `v` has `columns` columns, a multiple of 4, and whole blocks of rows starting at the kernel's row `top`. */
export function prepareProduct(
  description: usize,
  data: usize,
  offsets: usize,
  v: usize,
  top: i32,
  columns: i32,
): void {
  kernel = new Blocks(description, data, offsets);
  factor = v;
  factorTop = top;
  width = columns;
  block = doubles(AREA);
}

/**
 * Replies the tile times its rows of V, padded to whole blocks. With `mirror`, only blocks on and below the
 * diagonal are made, and the share of the transposed ones follows.
 */
export function productTile(top: i32, bottom: i32, left: i32, right: i32, mirror: bool): void {
  const height = roundUp(bottom - top, SIDE);
  const out = reply((height + (mirror ? roundUp(right - left, SIDE) : 0)) * width);
  for (let i = top; i < bottom; i += SIDE) {
    for (let j = left; j < right && (!mirror || j <= i); j += SIDE) {
      kernel.fill(i, j, block);
      const own = at(out, (i - top) * width);
      gemm(SIDE, width, SIDE, block, SIDE, 1, at(factor, (j - factorTop) * width), width, own, width);
      if (!mirror || i === j) continue;
      const mirrored = at(out, (height + j - left) * width);
      gemm(SIDE, width, SIDE, block, 1, SIDE, at(factor, (i - factorTop) * width), width, mirrored, width);
    }
  }
}
