import { at, doubles, get, getInt, roundUp, set } from "./arrays";
import { EUCLIDEAN, fillBase, fillDistances, STORED } from "./bases";
import { SIDE } from "./block";
import { applyProfile, ROOT } from "./profiles";

/**
 * A matrix of pair values, made one block at a time from two panels. A panel holds SIDE rows of the
 * sample, column by column, and then their offsets. For a stored matrix its one column is the row's index.
 */
@unmanaged
export class PairMatrix {
  base: i32;
  profile: i32;
  gain: f64;
  power: f64;
  shift: f64;
  rows: i32;
  columns: i32;
  data: usize;
  offsets: usize;
  panels: usize;

  /** From the arguments that `matrixArguments` makes in src/engine/cpu/arguments.ts. */
  constructor(description: usize, data: usize, offsets: usize) {
    this.base = i32(get(description, 0));
    this.profile = i32(get(description, 1));
    this.gain = get(description, 2);
    this.power = get(description, 3);
    this.shift = get(description, 4);
    this.rows = i32(get(description, 5));
    this.columns = i32(get(description, 6));
    this.data = data;
    this.offsets = offsets;
    this.panels = 0;
  }

  newPanels(rows: i32): usize {
    return doubles(roundUp(rows, SIDE) * (this.columns + 1));
  }

  /** The panel that starts `row` rows into `panels`; `row` is a multiple of SIDE. */
  within(panels: usize, row: i32): usize {
    return at(panels, row * (this.columns + 1));
  }

  /** Packs rows first, first + 1, … or, given an order, rows order[first], …; the last row fills any gap. */
  pack(panel: usize, first: i32, order: usize): void {
    const columns = this.columns;
    for (let k = 0; k < SIDE; k++) {
      const position = min(first + k, this.rows - 1);
      const row = order ? getInt(order, position) : position;
      if (this.base === STORED) set(panel, k, f64(row));
      else for (let c = 0; c < columns; c++) set(panel, c * SIDE + k, get(this.data, row * columns + c));
      set(panel, columns * SIDE + k, this.offsets ? get(this.offsets, row) : 0);
    }
  }

  /** The panel that starts at `row`, a multiple of SIDE. The first call packs the whole sample. */
  panel(row: i32): usize {
    if (!this.panels) {
      this.panels = this.newPanels(this.rows);
      for (let first = 0; first < this.rows; first += SIDE)
        this.pack(this.within(this.panels, first), first, 0);
    }
    return this.within(this.panels, row);
  }

  /** The block of values between two panels. */
  between(left: usize, right: usize, block: usize): void {
    if (this.base === EUCLIDEAN && this.profile === ROOT) {
      fillDistances(left, right, this.columns, block);
      return;
    }
    if (this.base === STORED) this.lookUp(left, right, block);
    else fillBase(this.base, left, right, this.columns, block);
    const offsets = this.columns * SIDE;
    applyProfile(
      this.profile,
      block,
      this.gain,
      this.power,
      this.shift,
      at(left, offsets),
      at(right, offsets),
    );
  }

  /** The block whose corner is at row `top` and column `left`, both multiples of SIDE. */
  fill(top: i32, left: i32, block: usize): void {
    this.between(this.panel(top), this.panel(left), block);
  }

  lookUp(left: usize, right: usize, block: usize): void {
    for (let i = 0; i < SIDE; i++) {
      const row = at(this.data, i32(get(left, i)) * this.rows);
      for (let j = 0; j < SIDE; j++) set(block, i * SIDE + j, get(row, i32(get(right, j))));
    }
  }
}
