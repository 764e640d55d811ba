// Adds columns to a tile's squared distances, or takes them away, by one matrix product:
// |a − b|² = (−2a, |a|², 1)·(b, 1, |b|²). The host has checked that what cancels here cannot move the kernel.
import { at, clear, doubles, getInt } from "../lib/arrays";
import { ROW_BYTES, SIDE } from "../lib/block";
import { gemm } from "../lib/gemm";
import { Columns } from "./columns";
import { Tile } from "./tile";

/** A strip holds SIDE rows of up to DEPTH − 2 columns, and then their two further entries. */
const DEPTH = 64;
let leftFactors: usize = 0;
let rightFactors: usize = 0;

export function prepareDistances(side: i32): void {
  leftFactors = doubles(side * DEPTH);
  rightFactors = doubles(side * DEPTH);
}

/** Packs factor·a, and puts sign·|a|² and sign in the entries `norms` and `ones`. */
// biome-ignore format: the arguments are grouped
function packStrip(
  x: Columns, columns: usize, count: i32, first: i32,
  strip: usize, factor: f64, sign: f64, norms: i32, ones: i32,
): void {
  const squares = at(strip, norms * SIDE);
  const factors = f64x2.splat(factor);
  const signs = f64x2.splat(sign);
  clear(squares, SIDE);
  for (let c = 0; c < count; c++) {
    const source = at(x.values(getInt(columns, c)), first);
    const target = at(strip, c * SIDE);
    for (let k: usize = 0; k < ROW_BYTES; k += 16) {
      const a = v128.load(source + k);
      v128.store(target + k, f64x2.mul(a, factors));
      v128.store(squares + k, f64x2.add(v128.load(squares + k), f64x2.mul(f64x2.mul(a, a), signs)));
    }
  }
  for (let k: usize = 0; k < ROW_BYTES; k += 16) v128.store(at(strip, ones * SIDE) + k, signs);
}

function moveSome(x: Columns, tile: Tile, columns: usize, count: i32, sign: f64): void {
  for (let i = tile.top; i < tile.bottom; i += SIDE)
    packStrip(
      x,
      columns,
      count,
      i,
      at(leftFactors, (i - tile.top) * DEPTH),
      -2 * sign,
      sign,
      count,
      count + 1,
    );
  for (let j = tile.left; j < tile.right; j += SIDE)
    packStrip(x, columns, count, j, at(rightFactors, (j - tile.left) * DEPTH), 1, 1, count + 1, count);
  for (let b = 0; b < tile.count; b++) {
    const left = at(leftFactors, (tile.topOf(b) - tile.top) * DEPTH);
    const right = at(rightFactors, (tile.leftOf(b) - tile.left) * DEPTH);
    const block = tile.block(b);
    for (let i = 0; i < tile.heightOf(b); i += 4) {
      const width = tile.topOf(b) === tile.leftOf(b) ? i + 4 : SIDE;
      gemm(4, width, count + 2, at(left, i), 1, SIDE, right, SIDE, at(block, i * SIDE), SIDE);
    }
  }
}

export function moveColumns(x: Columns, tile: Tile, columns: usize, count: i32, sign: f64): void {
  for (let first = 0; first < count; first += DEPTH - 2)
    moveSome(x, tile, columns + 4 * usize(first), min(DEPTH - 2, count - first), sign);
}
