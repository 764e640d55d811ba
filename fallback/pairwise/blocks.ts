// The blocks of a matrix, for operations that add them up. With many columns, squared distances come from
// |a|² + |b|² − 2·a·b of the centred rows, which takes two thirds of the arithmetic of subtracting them.
// Equal distances may then differ in their last bits, so this is not for operations that rank them.
import { add, at, clear, doubles, get, roundUp, set, sumLanes } from "../lib/arrays";
import { EUCLIDEAN } from "../lib/bases";
import { AREA, SIDE } from "../lib/block";
import { STRIP_DEPTH, stripProduct } from "../lib/gemm";
import { PairMatrix } from "../lib/pair-matrix";
import { applyProfile } from "../lib/profiles";

const FEWEST_COLUMNS = 24;

/** A result below this share of |a|² + |b|² has lost three bits to cancellation, and is made again by subtraction. */
const LEAST_SHARE = 0.125;

@unmanaged
export class Blocks {
  matrix: PairMatrix;
  rows: i32;
  /** The centred rows in strips of four, or 0 where the matrix makes its own blocks. */
  strips: usize = 0;
  norms: usize = 0;
  offsets: usize = 0;

  constructor(description: usize, data: usize, offsets: usize) {
    const matrix = new PairMatrix(description, data, offsets);
    this.matrix = matrix;
    this.rows = matrix.rows;
    if (matrix.base === EUCLIDEAN && matrix.columns >= FEWEST_COLUMNS) this.pack();
  }

  pack(): void {
    const n = this.rows;
    const columns = this.matrix.columns;
    const data = this.matrix.data;
    const padded = roundUp(n, SIDE);
    const means = doubles(columns);
    for (let i = 0; i < n; i++) for (let c = 0; c < columns; c++) add(means, c, get(data, i * columns + c));
    for (let c = 0; c < columns; c++) set(means, c, get(means, c) / n);
    this.strips = doubles(padded * columns);
    this.norms = doubles(padded);
    this.offsets = doubles(padded);
    if (this.matrix.offsets) memory.copy(this.offsets, this.matrix.offsets, usize(n) << 3);
    for (let i = 0; i < n; i++) {
      const row = at(data, i * columns);
      const target = at(this.strips, (i & -4) * columns + (i & 3));
      let norm = 0.0;
      for (let c = 0; c < columns; c++) {
        const value = get(row, c) - get(means, c);
        set(target, 4 * c, value);
        norm += value * value;
      }
      set(this.norms, i, norm);
    }
  }

  /** The block whose corner is at row `top` and column `left`, both multiples of SIDE. */
  fill(top: i32, left: i32, block: usize): void {
    const matrix = this.matrix;
    if (!this.strips) {
      matrix.fill(top, left, block);
      return;
    }
    this.fillProducts(top, left, block);
    this.expand(top, left, block);
    const offsets = this.offsets;
    applyProfile(
      matrix.profile,
      block,
      matrix.gain,
      matrix.power,
      matrix.shift,
      at(offsets, top),
      at(offsets, left),
    );
  }

  fillProducts(top: i32, left: i32, block: usize): void {
    const columns = this.matrix.columns;
    clear(block, AREA);
    for (let first = 0; first < columns; first += STRIP_DEPTH) {
      const depth = min(STRIP_DEPTH, columns - first);
      const strips = at(this.strips, 4 * first);
      for (let i = 0; i < SIDE; i += 4) {
        const own = at(strips, (top + i) * columns);
        for (let j = 0; j < SIDE; j += 4)
          stripProduct(own, at(strips, (left + j) * columns), depth, at(block, i * SIDE + j), SIDE);
      }
    }
  }

  /** Turns inner products into squared distances. The padding's rows lie at the mean, so they never cancel. */
  expand(top: i32, left: i32, block: usize): void {
    const others = at(this.norms, left);
    const share = f64x2.splat(LEAST_SHARE);
    for (let i = 0; i < SIDE; i++) {
      const own = v128.load64_splat(at(this.norms, top + i));
      const row = at(block, i * SIDE);
      for (let j = 0; j < SIDE; j += 2) {
        const norms = f64x2.add(own, v128.load(at(others, j)));
        const product = v128.load(at(row, j));
        const squared = f64x2.sub(norms, f64x2.add(product, product));
        v128.store(at(row, j), squared);
        const cancelled = i64x2.bitmask(f64x2.lt(squared, f64x2.mul(share, norms)));
        if (!cancelled) continue;
        if (cancelled & 1) set(row, j, this.subtracted(top + i, left + j));
        if (cancelled & 2) set(row, j + 1, this.subtracted(top + i, left + j + 1));
      }
    }
  }

  subtracted(i: i32, j: i32): f64 {
    const columns = this.matrix.columns;
    const a = at(this.matrix.data, i * columns);
    const b = at(this.matrix.data, j * columns);
    let low = f64x2.splat(0);
    let high = low;
    let c = 0;
    for (; c + 4 <= columns; c += 4) {
      const first = f64x2.sub(v128.load(at(a, c)), v128.load(at(b, c)));
      const second = f64x2.sub(v128.load(at(a, c), 16), v128.load(at(b, c), 16));
      low = f64x2.add(low, f64x2.mul(first, first));
      high = f64x2.add(high, f64x2.mul(second, second));
    }
    let total = sumLanes(f64x2.add(low, high));
    for (; c < columns; c++) total += (get(a, c) - get(b, c)) * (get(a, c) - get(b, c));
    return total;
  }
}
