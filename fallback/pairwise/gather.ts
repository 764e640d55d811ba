// The permutation batch in singles. Four rows of y are interleaved, so that one load gathers from all four. Under
// each order π they meet the four rows of x that π sends to them, whose 4×4 squares are transposed in registers.
// A band of the columns of x's lower triangle is stored, in slices that stay in the cache while a strip of y passes.
import { add, at, doubles, getInt, integers, roundUp, setInt, sumLanes } from "../lib/arrays";
import { AREA, keepLowerTriangle, SIDE } from "../lib/block";
import { reply } from "../lib/memory";
import { Blocks } from "./blocks";

/** Columns whose products are summed in singles, before the sum moves to a double. */
const RUN = 96;

let x = changetype<Blocks>(0);
let y = changetype<Blocks>(0);
let count = 0;
let stride = 0;
let width = 0;
/** For each order, the address in `yRows` of every column. */
let addresses: usize = 0;
/** For each four rows of y, the rows of x that they meet under every order. */
let partners: usize = 0;
let band: usize = 0;
let bandLeft = -1;
let yStrip: usize = 0;
let yRows: usize = 0;
let block: usize = 0;

// biome-ignore format: the arguments are grouped by matrix
export function prepareGather(
  xDescription: usize, xData: usize, xOffsets: usize,
  yDescription: usize, yData: usize, yOffsets: usize,
  orders: usize, orderCount: i32, bandCapacity: i32, sliceWidth: i32, stripHeight: i32,
): void {
  x = new Blocks(xDescription, xData, xOffsets);
  y = new Blocks(yDescription, yData, yOffsets);
  count = orderCount;
  stride = roundUp(x.rows, SIDE);
  width = sliceWidth;
  block = doubles(AREA);
  yRows = integers(4 * stride);
  yStrip = integers(stripHeight * stride);
  band = integers(bandCapacity);
  bandLeft = -1;
  addresses = integers(count * stride);
  partners = integers(count * stride);
  for (let b = 0; b < count; b++) placeOrder(b, orders + (usize(b * x.rows) << 2));
}

/** The rows that pad y keep row 0 of x as their partner, which has nothing below the diagonal. */
function placeOrder(b: i32, order: usize): void {
  const n = x.rows;
  const own = addresses + (usize(b * stride) << 2);
  for (let i = 0; i < n; i++) {
    const row = getInt(order, i);
    setInt(own, i, i32(yRows) + 16 * row);
    setInt(partners, (row & -4) * count + 4 * b + (row & 3), i);
  }
  for (let i = n; i & 3; i++) setInt(own, i, i32(yRows));
}

/** Four doubles as singles. */
function narrow(source: usize): v128 {
  const low = f32x4.demote_f64x2_zero(v128.load(source));
  return v128.shuffle<f64>(low, f32x4.demote_f64x2_zero(v128.load(source, 16)), 0, 2);
}

/** The columns of x from `left`, in its rows from `left` down. The first of those rows is all zeros. */
function storeSlice(left: i32, slice: usize): void {
  for (let i = left; i < stride; i += SIDE) {
    for (let j = left; j < min(left + width, stride); j += SIDE) {
      if (j <= i) x.fill(i, j, block);
      keepLowerTriangle(block, i, j, j <= i ? x.rows : i);
      for (let k = 0; k < SIDE; k++) {
        const target = slice + (usize((i - left + k) * width + j - left) << 2);
        for (let l = 0; l < SIDE; l += 4) v128.store(target + 4 * l, narrow(at(block, k * SIDE + l)));
      }
    }
  }
}

/** SIDE rows of y, interleaved in fours. They are made as columns, which lie side by side in a block. */
function storeRows(top: i32, rows: usize): void {
  for (let j = 0; j < stride; j += SIDE) {
    y.fill(j, top, block);
    for (let l = 0; l < SIDE; l += 4) {
      const target = rows + (usize(l * stride + 4 * j) << 2);
      for (let k = 0; k < SIDE; k++) v128.store(target + 16 * k, narrow(at(block, k * SIDE + l)));
    }
  }
}

/** The products of four rows of x with the singles whose addresses are listed at from…end. */
function gatheredProduct(x0: usize, x1: usize, x2: usize, x3: usize, from: usize, end: usize): v128 {
  let s0 = f32x4.splat(0);
  let s1 = s0;
  for (; from < end; from += 16, x0 += 16, x1 += 16, x2 += 16, x3 += 16) {
    const a0 = v128.load(x0);
    const a1 = v128.load(x1);
    const a2 = v128.load(x2);
    const a3 = v128.load(x3);
    const low01 = v128.shuffle<f32>(a0, a1, 0, 4, 1, 5);
    const low23 = v128.shuffle<f32>(a2, a3, 0, 4, 1, 5);
    const high01 = v128.shuffle<f32>(a0, a1, 2, 6, 3, 7);
    const high23 = v128.shuffle<f32>(a2, a3, 2, 6, 3, 7);
    const p0 = f32x4.mul(v128.shuffle<f64>(low01, low23, 0, 2), v128.load(load<u32>(from)));
    const p1 = f32x4.mul(v128.shuffle<f64>(low01, low23, 1, 3), v128.load(load<u32>(from, 4)));
    const p2 = f32x4.mul(v128.shuffle<f64>(high01, high23, 0, 2), v128.load(load<u32>(from, 8)));
    const p3 = f32x4.mul(v128.shuffle<f64>(high01, high23, 1, 3), v128.load(load<u32>(from, 12)));
    s0 = f32x4.add(s0, f32x4.add(p0, p1));
    s1 = f32x4.add(s1, f32x4.add(p2, p3));
  }
  const sum = f32x4.add(s0, s1);
  const upper = v128.shuffle<f64>(sum, sum, 1, 1);
  return f64x2.add(f64x2.promote_low_f32x4(sum), f64x2.promote_low_f32x4(upper));
}

/** The address of a slice's entry (i, j). Past the diagonal it is in row 0, whose zeros stay in the cache. */
function entry(slice: usize, i: i32, j: i32): usize {
  return slice + (usize((i & ((j - i) >> 31)) * width + j) << 2);
}

/** Adds to each order's sum the share of a slice and of y's rows r…r + 3, which `yRows` holds. */
function addRows(r: i32, left: i32, slice: usize, out: usize): void {
  for (let b = 0; b < count; b++) {
    const rows = partners + (usize(r * count + 4 * b) << 2);
    const i0 = getInt(rows, 0) - left;
    const i1 = getInt(rows, 1) - left;
    const i2 = getInt(rows, 2) - left;
    const i3 = getInt(rows, 3) - left;
    const from = addresses + (usize(b * stride + left) << 2);
    const length = min(max(max(i0, i1), max(i2, i3)), width);
    let total = f64x2.splat(0);
    for (let j = 0; j < length; j += RUN) {
      const x0 = entry(slice, i0, j);
      const x1 = entry(slice, i1, j);
      const x2 = entry(slice, i2, j);
      const x3 = entry(slice, i3, j);
      total = f64x2.add(
        total,
        gatheredProduct(x0, x1, x2, x3, from + 4 * j, from + 4 * min(j + RUN, length)),
      );
    }
    add(out, b, sumLanes(total));
  }
}

/** Replies each order's sum over x's columns start…end, in the rows that meet y's rows first…last. */
export function gatherTile(start: i32, end: i32, first: i32, last: i32): void {
  const out = reply(count);
  const rowBytes = usize(stride) << 2;
  for (let r = first; r < last; r += SIDE) storeRows(r, yStrip + usize(r - first) * rowBytes);
  let slice = band;
  for (let left = start; left < end; left += width) {
    if (start !== bandLeft) storeSlice(left, slice);
    for (let r = first; r < last; r += 4) {
      memory.copy(yRows, yStrip + usize(r - first) * rowBytes, 4 * rowBytes);
      addRows(r, left, slice, out);
    }
    slice += usize((stride - left) * width) << 2;
  }
  bandLeft = start;
}
