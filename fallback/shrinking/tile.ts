import { getInt, integers, roundUp, setInt } from "../lib/arrays";
import { BLOCK_BYTES, keepLowerTriangle, SIDE } from "../lib/block";
import { allocate } from "../lib/memory";
import { PairMatrix } from "../lib/pair-matrix";
import { PANEL_ROW } from "../sweep/panels";

// Where a block's weights, kernel values and their products lie, after its squared distances.
export const WEIGHTS: usize = BLOCK_BYTES;
export const VALUES: usize = 2 * BLOCK_BYTES;
export const PRODUCTS: usize = 3 * BLOCK_BYTES;

/** The tile in hand, as a list of its blocks on and below the diagonal. A block is kept once it has been made. */
@unmanaged
export class Tile {
  top: i32 = 0;
  bottom: i32 = 0;
  left: i32 = 0;
  right: i32 = 0;
  count: i32 = 0;
  weights: PairMatrix;
  strips: i32;
  /** The address of every block of the matrix, or 0. */
  addresses: usize;
  /** The first row and the first column of each of the tile's blocks. */
  corners: usize;

  constructor(weights: PairMatrix) {
    const strips = roundUp(weights.rows, SIDE) / SIDE;
    this.weights = weights;
    this.strips = strips;
    this.addresses = integers(strips * strips);
    this.corners = integers(2 * strips * strips);
  }

  open(top: i32, bottom: i32, left: i32, right: i32): void {
    this.top = top;
    this.bottom = bottom;
    this.left = left;
    this.right = right;
    this.count = 0;
    for (let i = top; i < bottom; i += SIDE) {
      for (let j = left; j < right && j <= i; j += SIDE) {
        setInt(this.corners, 2 * this.count, i);
        setInt(this.corners, 2 * this.count++ + 1, j);
      }
    }
  }

  topOf(b: i32): i32 {
    return getInt(this.corners, 2 * b);
  }

  leftOf(b: i32): i32 {
    return getInt(this.corners, 2 * b + 1);
  }

  heightOf(b: i32): i32 {
    return min(SIDE, this.bottom - this.topOf(b));
  }

  /** Where a block's rows start in a panel of all the matrix's rows, and where its columns do. */
  own(b: i32, panel: usize): usize {
    return panel + usize(this.topOf(b)) * PANEL_ROW;
  }

  others(b: i32, panel: usize): usize {
    return panel + usize(this.leftOf(b)) * PANEL_ROW;
  }

  /** Steps from `left` through the tile's columns, and on through its rows if those are others. */
  after(i: i32): i32 {
    return i + 1 === this.right ? max(i + 1, this.top) : i + 1;
  }

  block(b: i32): usize {
    const top = this.topOf(b);
    const left = this.leftOf(b);
    const index = (top * this.strips + left) / SIDE;
    if (!getInt(this.addresses, index)) {
      const block = allocate(4 * BLOCK_BYTES);
      this.weights.fill(top, left, block + WEIGHTS);
      keepLowerTriangle(block + WEIGHTS, top, left, this.weights.rows);
      setInt(this.addresses, index, i32(block));
    }
    return usize(getInt(this.addresses, index));
  }
}
