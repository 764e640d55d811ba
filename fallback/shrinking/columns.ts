import { at, doubles, get, integers, roundUp, set } from "../lib/arrays";
import { SIDE } from "../lib/block";

/** A sample's columns, centred and one after another, each padded with zeros to whole blocks. */
@unmanaged
export class Columns {
  rows: i32;
  stride: i32;
  data: usize;
  /** Each column's largest magnitude. */
  extents: usize;
  /** The columns over their extents, as singles, and the sums of those values' second, fourth and sixth powers. */
  singles: usize;
  squares: usize;
  fourths: usize;
  sixths: usize;

  /** From row-major data with no constant column. */
  constructor(source: usize, rows: i32, width: i32) {
    const stride = roundUp(rows, SIDE);
    this.rows = rows;
    this.stride = stride;
    this.data = doubles(stride * width);
    this.extents = doubles(width);
    this.singles = integers(stride * width);
    this.squares = doubles(width);
    this.fourths = doubles(width);
    this.sixths = doubles(width);
    for (let c = 0; c < width; c++) {
      this.centre(c, at(source, c), width);
      this.bound(c);
    }
  }

  values(column: i32): usize {
    return at(this.data, column * this.stride);
  }

  bounded(column: i32): usize {
    return this.singles + 4 * usize(column * this.stride);
  }

  /** The largest gain·value² in a column. */
  reach(column: i32, gain: f64): f64 {
    return gain * get(this.extents, column) * get(this.extents, column);
  }

  centre(column: i32, source: usize, step: i32): void {
    const values = this.values(column);
    const rows = this.rows;
    let total = 0.0;
    for (let i = 0; i < rows; i++) {
      const value = get(source, i * step) - get(source, 0);
      set(values, i, value);
      total += value;
    }
    const mean = total / rows;
    let extent = 0.0;
    for (let i = 0; i < rows; i++) {
      const value = get(values, i) - mean;
      set(values, i, value);
      if (abs(value) > extent) extent = abs(value);
    }
    set(this.extents, column, extent);
  }

  bound(column: i32): void {
    const values = this.values(column);
    const bounded = this.bounded(column);
    const extent = get(this.extents, column);
    let squares = 0.0;
    let fourths = 0.0;
    let sixths = 0.0;
    for (let i = 0, rows = this.rows; i < rows; i++) {
      const value = get(values, i) / extent;
      const square = value * value;
      store<f32>(bounded + 4 * usize(i), f32(value));
      squares += square;
      fourths += square * square;
      sixths += square * square * square;
    }
    set(this.squares, column, squares);
    set(this.fourths, column, fourths);
    set(this.sixths, column, sixths);
  }
}
