// A Gaussian kernel times two columns at a time, through a grid: B-splines spread each point's values to the nodes
// around it, the grid is filtered along each axis, and the same splines read it back. A node is one vector.
import { at, clear, doubles, get, getInt, integers, set, setInt } from "../lib/arrays";
import { reply } from "../lib/memory";

/** As in src/engine/local/grid.ts: the nodes that a spline covers, and the taps on each side of the centre. */
const ORDER = 12;
const REACH = 28;

/** The sums made at once. V8 does the loads of a loop turn first, and more would then spill from the registers. */
const GROUP = 6;

let count = 0;
let width = 0;
let height = 0;
/** The nodes from one row of the grid to the next. It is odd, to keep a column off the same cache sets. */
let stride = 0;
/** The rows of the grid that a point covers: 1 if there is one axis. */
let depth = 0;
let taps: usize = 0;
/** Column c of V is the product of the columns lefts[c] and rights[c] of the base. */
let base: usize = 0;
let baseColumns = 0;
let lefts: usize = 0;
let rights: usize = 0;
/** For the points in the order of their cells: the row of the sample, the first node, and the splines' values. */
let order: usize = 0;
let corners: usize = 0;
let splines: usize = 0;
/** For each row of the grid and each column, the first node that a spline covers and the one after the last. */
let rowSpans: usize = 0;
let columnSpans: usize = 0;
let grid: usize = 0;
let spare: usize = 0;

function node(array: usize, index: i32): usize {
  return array + (usize(index) << 4);
}

function addScaled(sum: v128, weight: v128, value: v128): v128 {
  return f64x2.add(sum, f64x2.mul(weight, value));
}

/** The uniform B-spline's values at the ORDER nodes from ⌊place⌋ on, for both axes, by de Boor's recurrence. */
function fillSplines(place: v128, out: usize): void {
  const one = f64x2.splat(1);
  const t = f64x2.sub(place, f64x2.floor(place));
  // Each degree would divide by itself, so 1/11! stands at the start.
  v128.store(out, f64x2.splat(1.0 / 39916800));
  for (let degree = 1; degree < ORDER; degree++) {
    const whole = f64x2.splat(degree);
    let falling = f64x2.sub(one, t);
    let carried = f64x2.splat(0);
    for (let k = 0; k < degree; k++) {
      const value = v128.load(node(out, k));
      v128.store(node(out, k), addScaled(carried, falling, value));
      carried = f64x2.mul(f64x2.sub(whole, falling), value);
      falling = f64x2.add(falling, one);
    }
    v128.store(node(out, degree), carried);
  }
  if (depth === 1) set(out, 1, 1);
}

function cornerOf(places: usize, i: i32): i32 {
  return i32(get(places, 2 * i + 1)) * stride + i32(get(places, 2 * i));
}

/** Widens the spans of `lines` lines, from `first` on, to hold the `length` nodes from `start` on. */
function cover(spans: usize, first: i32, lines: i32, start: i32, length: i32): void {
  for (let k = 2 * first; k < 2 * (first + lines); k += 2) {
    const end = getInt(spans, k + 1);
    setInt(spans, k, end ? min(getInt(spans, k), start) : start);
    setInt(spans, k + 1, max(end, start + length));
  }
}

/** Sorts the points by cell, so that they walk the grid row by row, and notes the nodes that they cover. */
function arrange(places: usize): void {
  const next = integers(height * stride);
  for (let i = 0; i < count; i++) setInt(next, cornerOf(places, i), getInt(next, cornerOf(places, i)) + 1);
  for (let cell = 0, start = 0; cell < height * stride; cell++) {
    const size = getInt(next, cell);
    if (size === 0) continue;
    setInt(next, cell, start);
    start += size;
    cover(rowSpans, cell / stride, depth, cell % stride, ORDER);
    cover(columnSpans, cell % stride, ORDER, cell / stride, depth);
  }
  for (let i = 0; i < count; i++) {
    const corner = cornerOf(places, i);
    const k = getInt(next, corner);
    setInt(next, corner, k + 1);
    setInt(order, k, i);
    setInt(corners, k, corner);
    fillSplines(v128.load(node(places, i)), node(splines, k * ORDER));
  }
}

/** `places` has each point's position across the grid and down it, in nodes. `filter` has the taps from the centre on. */
// biome-ignore format: the grid's arguments, then those of V
export function prepareGrid(
  places: usize, n: i32, across: i32, down: i32, filter: usize,
  data: usize, columns: i32, left: usize, right: usize,
): void {
  base = data;
  baseColumns = columns;
  lefts = left;
  rights = right;
  count = n;
  width = across;
  height = down;
  stride = (width + GROUP - 1) | 1;
  depth = height === 1 ? 1 : ORDER;
  taps = node(doubles(4 * (REACH + GROUP)), REACH + GROUP);
  for (let k = -REACH; k <= REACH; k++) v128.store(node(taps, k), v128.load64_splat(at(filter, abs(k))));
  order = integers(n);
  corners = integers(n);
  splines = doubles(2 * ORDER * n);
  rowSpans = integers(2 * height);
  columnSpans = integers(2 * width);
  grid = doubles(2 * (height + GROUP) * stride);
  spare = doubles(2 * height * stride);
  arrange(places);
}

/** Adds a point's values to six columns of the nodes that it covers. `across` has the spline's values there. */
function spreadSix(corner: usize, across: usize, down: usize, values: v128): void {
  const v0 = f64x2.mul(values, v128.load64_splat(across));
  const v1 = f64x2.mul(values, v128.load64_splat(across + 16));
  const v2 = f64x2.mul(values, v128.load64_splat(across + 32));
  const v3 = f64x2.mul(values, v128.load64_splat(across + 48));
  const v4 = f64x2.mul(values, v128.load64_splat(across + 64));
  const v5 = f64x2.mul(values, v128.load64_splat(across + 80));
  const bytes = usize(stride) << 4;
  for (let row = corner, spline = down, end = node(down, depth); spline < end; row += bytes, spline += 16) {
    const weight = v128.load64_splat(spline);
    const s0 = addScaled(v128.load(row), weight, v0);
    const s1 = addScaled(v128.load(row, 16), weight, v1);
    const s2 = addScaled(v128.load(row, 32), weight, v2);
    const s3 = addScaled(v128.load(row, 48), weight, v3);
    const s4 = addScaled(v128.load(row, 64), weight, v4);
    const s5 = addScaled(v128.load(row, 80), weight, v5);
    v128.store(row, s0);
    v128.store(row + 16, s1);
    v128.store(row + 32, s2);
    v128.store(row + 48, s3);
    v128.store(row + 64, s4);
    v128.store(row + 80, s5);
  }
}

/** What a point reads from those six columns. */
function gatherSix(corner: usize, across: usize, down: usize): v128 {
  const zero = f64x2.splat(0);
  // biome-ignore format: one accumulator a column
  let s0 = zero, s1 = zero, s2 = zero, s3 = zero, s4 = zero, s5 = zero;
  const bytes = usize(stride) << 4;
  for (let row = corner, spline = down, end = node(down, depth); spline < end; row += bytes, spline += 16) {
    const weight = v128.load64_splat(spline);
    s0 = addScaled(s0, weight, v128.load(row));
    s1 = addScaled(s1, weight, v128.load(row, 16));
    s2 = addScaled(s2, weight, v128.load(row, 32));
    s3 = addScaled(s3, weight, v128.load(row, 48));
    s4 = addScaled(s4, weight, v128.load(row, 64));
    s5 = addScaled(s5, weight, v128.load(row, 80));
  }
  s0 = addScaled(f64x2.mul(s0, v128.load64_splat(across)), s1, v128.load64_splat(across + 16));
  s2 = addScaled(f64x2.mul(s2, v128.load64_splat(across + 32)), s3, v128.load64_splat(across + 48));
  s4 = addScaled(f64x2.mul(s4, v128.load64_splat(across + 64)), s5, v128.load64_splat(across + 80));
  return f64x2.add(f64x2.add(s0, s2), s4);
}

function monomial(row: usize, c: i32): f64 {
  return get(row, getInt(lefts, c)) * get(row, getInt(rights, c));
}

/** Spreads two columns of V. */
function spread(first: i32, second: i32): void {
  clear(grid, 2 * height * stride);
  for (let k = 0; k < count; k++) {
    const row = at(base, getInt(order, k) * baseColumns);
    const values = f64x2(inline.always(monomial(row, first)), inline.always(monomial(row, second)));
    const corner = node(grid, getInt(corners, k));
    const own = node(splines, k * ORDER);
    inline.always(spreadSix(corner, own, at(own, 1), values));
    inline.always(spreadSix(node(corner, 6), node(own, 6), at(own, 1), values));
  }
}

/** Writes the two columns that start at `first` and `second`, with `columns` doubles to a row. */
function gather(first: usize, second: usize, columns: i32): void {
  for (let k = 0; k < count; k++) {
    const corner = node(grid, getInt(corners, k));
    const own = node(splines, k * ORDER);
    const left = inline.always(gatherSix(corner, own, at(own, 1)));
    const values = f64x2.add(left, inline.always(gatherSix(node(corner, 6), node(own, 6), at(own, 1))));
    const place = getInt(order, k) * columns;
    set(first, place, f64x2.extract_lane(values, 0));
    set(second, place, f64x2.extract_lane(values, 1));
  }
}

/**
 * Filters a line whose nodes lie `step` apart, and are 0 outside `start` to `end`. It writes the nodes from `first`
 * to `last`, and on to the end of a group.
 */
function filterLine(from: usize, start: i32, end: i32, to: usize, first: i32, last: i32, step: i32): void {
  const zero = f64x2.splat(0);
  const bytes = usize(step) << 4;
  for (let i = first; i < last; i += GROUP) {
    // biome-ignore format: one accumulator a node
    let s0 = zero, s1 = zero, s2 = zero, s3 = zero, s4 = zero, s5 = zero;
    const lowest = max(start, i - REACH);
    let source = node(from, lowest * step);
    let tap = node(taps, i - lowest);
    for (let left = min(end, i + GROUP + REACH) - lowest; left > 0; left--, source += bytes, tap -= 16) {
      const value = v128.load(source);
      s0 = addScaled(s0, value, v128.load(tap));
      s1 = addScaled(s1, value, v128.load(tap, 16));
      s2 = addScaled(s2, value, v128.load(tap, 32));
      s3 = addScaled(s3, value, v128.load(tap, 48));
      s4 = addScaled(s4, value, v128.load(tap, 64));
      s5 = addScaled(s5, value, v128.load(tap, 80));
    }
    const out = node(to, i * step);
    v128.store(out, s0);
    v128.store(out + bytes, s1);
    v128.store(out + 2 * bytes, s2);
    v128.store(out + 3 * bytes, s3);
    v128.store(out + 4 * bytes, s4);
    v128.store(out + 5 * bytes, s5);
  }
}

/** Only covered nodes are read along the rows, and only covered nodes are made down the columns. */
function filterGrid(): void {
  for (let r = 0; r < height; r++) {
    const start = getInt(rowSpans, 2 * r);
    filterLine(
      node(grid, r * stride),
      start,
      getInt(rowSpans, 2 * r + 1),
      node(spare, r * stride),
      0,
      width,
      1,
    );
  }
  if (height === 1) memory.copy(grid, spare, usize(width) << 4);
  for (let c = 0; height > 1 && c < width; c++) {
    const first = getInt(columnSpans, 2 * c);
    filterLine(node(spare, c), 0, height, node(grid, c), first, getInt(columnSpans, 2 * c + 1), stride);
  }
}

/** Replies the kernel times a span of V's columns. An odd last one fills both lanes. */
export function gridTile(start: i32, end: i32): void {
  const out = reply(count * (end - start));
  for (let c = start; c < end; c += 2) {
    const second = min(c + 1, end - 1);
    spread(c, second);
    filterGrid();
    gather(at(out, c - start), at(out, second - start), end - start);
  }
}
