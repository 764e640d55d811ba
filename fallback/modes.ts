// Sums over the modes of tensor rows: the mode products, and distances that add up over groups of entries.
import { at, clear, doubles, get, getInt, roundUp, set } from "./lib/arrays";
import { fillBase } from "./lib/bases";
import { AREA, SIDE } from "./lib/block";
import { STRIP_DEPTH, stripProduct } from "./lib/gemm";
import { reply } from "./lib/memory";
import { PairMatrix } from "./lib/pair-matrix";

/** The fibres that are gathered for one product. */
const FIBRES = 128;
/** The columns of K·Y that stay in the cache while a strip of K passes. */
const COLUMNS = 64;

/** A length and a stride for each mode. */
let modes: usize = 0;
let modeCount = 0;
let width = 0;
let replyCount = 0;
let leftFibres: usize = 0;
let rightFibres: usize = 0;

export function prepareModes(lengthsAndStrides: usize, count: i32, columns: i32): void {
  modes = lengthsAndStrides;
  modeCount = count;
  width = columns;
  replyCount = 0;
  let longest = 0;
  for (let k = 0; k < count; k++) {
    const padded = roundUp(getInt(modes, 2 * k), 4);
    longest = max(longest, padded);
    replyCount += padded * padded;
  }
  leftFibres = doubles(FIBRES * longest);
  rightFibres = doubles(FIBRES * longest);
}

/** Writes `length` entries, `step` apart, as one row of strips that are `depth` long. The last fills any gap. */
function spread(source: usize, step: i32, length: i32, target: usize, depth: i32): void {
  const bytes = usize(step) << 3;
  for (let left = length; left > 0; left -= 4, source += 4 * bytes, target += usize(depth) << 5) {
    if (left < 4) for (let k = 0; k < 4; k++) set(target, k, get(source, min(k, left - 1) * step));
    else {
      set(target, 0, load<f64>(source));
      set(target, 1, load<f64>(source + bytes));
      set(target, 2, load<f64>(source + 2 * bytes));
      set(target, 3, load<f64>(source + 3 * bytes));
    }
  }
}

/** Copies `count` fibres, from number `first` on, into strips of 4 of their entries. */
// biome-ignore format: the source, the mode, then the fibres
function gather(
  rows: usize, rowStride: i32,
  length: i32, stride: i32,
  first: i32, count: i32, out: usize,
): void {
  const each = width / length;
  for (let f = 0; f < count; f++) {
    const within = (first + f) % each;
    const source = at(rows, ((first + f) / each) * rowStride + (within / stride) * length * stride + (within % stride));
    spread(source, stride, length, at(out, 4 * f), count);
  }
}

/** Adds Σ_i Y_i·V_iᵀ of each mode's unfoldings to `out`. If Y is V, only the lower triangle is made. */
function contract(y: usize, yStride: i32, v: usize, vStride: i32, rows: i32, out: usize): void {
  let target = out;
  const right = y === v ? leftFibres : rightFibres;
  for (let k = 0; k < modeCount; k++) {
    const length = getInt(modes, 2 * k);
    const stride = getInt(modes, 2 * k + 1);
    const padded = roundUp(length, 4);
    const total = rows * (width / length);
    for (let first = 0; first < total; first += FIBRES) {
      const count = min(FIBRES, total - first);
      gather(y, yStride, length, stride, first, count, leftFibres);
      if (y !== v) gather(v, vStride, length, stride, first, count, rightFibres);
      for (let i = 0; i < padded; i += 4) {
        for (let j = 0; j < (y === v ? i + 4 : padded); j += 4)
          stripProduct(
            at(leftFibres, i * count),
            at(right, j * count),
            count,
            at(target, i * padded + j),
            padded,
          );
      }
    }
    target = at(target, padded * padded);
  }
}

/** Replies each mode's product, padded to a multiple of 4 each way. */
export function modesTile(y: usize, v: usize, rows: i32): void {
  contract(y, width, v, width, rows, reply(replyCount));
}

let matrix = changetype<PairMatrix>(0);
let tensors: usize = 0;
let block: usize = 0;
let weights: usize = 0;
let packed: usize = 0;
let product: usize = 0;

// biome-ignore format: the arguments are grouped by role
export function prepareKernelModes(
  lengthsAndStrides: usize, count: i32, columns: i32,
  y: usize,
  description: usize, data: usize, offsets: usize,
): void {
  prepareModes(lengthsAndStrides, count, columns);
  matrix = new PairMatrix(description, data, offsets);
  tensors = y;
  block = doubles(AREA);
  weights = doubles(SIDE * STRIP_DEPTH);
  packed = doubles(COLUMNS * STRIP_DEPTH);
  product = doubles(SIDE * roundUp(width, 4));
}

/** Packs `depth` columns, from `left` on, of the rows of K at `top`. The first block is multiplied by `lead`. */
function packWeights(top: i32, left: i32, depth: i32, lead: f64): void {
  for (let j = 0; j < depth; j += SIDE) {
    matrix.fill(top, left + j, block);
    if (j === 0) for (let k = 0; k < AREA; k++) set(block, k, lead * get(block, k));
    for (let c = 0; c < min(SIDE, depth - j); c++)
      spread(at(block, c), SIDE, SIDE, at(weights, 4 * (j + c)), depth);
  }
}

/** Adds those columns times their rows of Y to the product. */
function multiplyWeights(left: i32, depth: i32): void {
  const padded = roundUp(width, 4);
  for (let c = 0; c < width; c += COLUMNS) {
    const columns = min(COLUMNS, width - c);
    for (let p = 0; p < depth; p++)
      spread(at(tensors, (left + p) * width + c), 1, columns, at(packed, 4 * p), depth);
    for (let j = 0; j < columns; j += 4) {
      for (let i = 0; i < SIDE; i += 4)
        stripProduct(
          at(weights, i * depth),
          at(packed, j * depth),
          depth,
          at(product, i * padded + c + j),
          padded,
        );
    }
  }
}

/**
 * The same for V = T·Y on these rows, where T is the blocks of K above the diagonal and half of those on it.
 * If the matrix is an upper triangular `factor` U of K = UᵀU, it is the lower triangle of Σ_i V_i·V_iᵀ for V = U·Y.
 */
export function kernelModesTile(top: i32, bottom: i32, factor: bool): void {
  const out = reply(replyCount);
  const padded = roundUp(width, 4);
  for (let i = top; i < bottom; i += SIDE) {
    clear(product, SIDE * padded);
    for (let left = i; left < matrix.rows; left += STRIP_DEPTH) {
      const depth = min(STRIP_DEPTH, matrix.rows - left);
      packWeights(i, left, depth, left === i && !factor ? 0.5 : 1);
      multiplyWeights(left, depth);
    }
    const rows = min(SIDE, bottom - i);
    if (factor) contract(product, padded, product, padded, rows, out);
    else contract(at(tensors, i * width), width, product, padded, rows, out);
  }
}

let groupSizes: usize = 0;
let groupCount = 0;

/** The columns of the points lie group after group. */
export function prepareGroups(sizes: usize, count: i32, description: usize, data: usize): void {
  groupSizes = sizes;
  groupCount = count;
  matrix = new PairMatrix(description, data, 0);
  block = doubles(AREA);
}

/** Replies the blocks of √(Σ_g ‖a_g − b_g‖) in the strip at `top`, from column `left` up to `right`. */
export function groupsTile(top: i32, left: i32, right: i32): void {
  let out = reply(roundUp(right - left, SIDE) * SIDE);
  for (let j = left; j < right; j += SIDE) {
    for (let g = 0, column = 0; g < groupCount; column += getInt(groupSizes, g++)) {
      const rows = at(matrix.panel(top), column * SIDE);
      fillBase(matrix.base, rows, at(matrix.panel(j), column * SIDE), getInt(groupSizes, g), block);
      for (let k = 0; k < AREA; k += 2)
        v128.store(at(out, k), f64x2.add(v128.load(at(out, k)), f64x2.sqrt(v128.load(at(block, k)))));
    }
    for (let k = 0; k < AREA; k++) set(out, k, Math.sqrt(get(out, k)));
    out = at(out, AREA);
  }
}
