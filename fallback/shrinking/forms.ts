// Sums of a tile of P, the weights times the kernel, against vectors: its margins, and its quadratic forms.
import { add, at, clear, doubles, integers, sumLanes } from "../lib/arrays";
import { AREA, ROW_BYTES, SIDE } from "../lib/block";
import { addLanes, PANEL_ROW } from "../sweep/panels";
import { PRODUCTS, Tile } from "./tile";

/** It covers the entries whose squares underflow. */
const LEAST_NORM = 1e-100;
/** What `blockForms` found, laid out as a row of its panel. */
const FORMS = memory.data(64, 16);

function plusProduct<Lane>(sum: v128, a: v128, b: v128): v128 {
  return v128.add<Lane>(sum, v128.mul<Lane>(a, b));
}

function addRows<Lane>(form: usize, own: usize, upper: v128, lower: v128): void {
  const both = plusProduct<Lane>(v128.mul<Lane>(upper, v128.load(own)), lower, v128.load(own, PANEL_ROW));
  v128.store(form, v128.add<Lane>(v128.load(form), both));
}

/** Σ block[i][k]·own[i]·others[k] in each of a panel's lanes, taking the block's rows two at a time. */
function blockForms<Lane>(block: usize, own: usize, others: usize, height: i32): void {
  const zero = f64x2.splat(0);
  for (let k: usize = 0; k < PANEL_ROW; k += 16) v128.store(FORMS + k, zero);
  for (let i = 0; i < height; i += 2) {
    let s0 = zero,
      s1 = zero,
      s2 = zero,
      s3 = zero,
      t0 = zero,
      t1 = zero,
      t2 = zero,
      t3 = zero;
    let entry = block + usize(i * SIDE) * sizeof<Lane>();
    const end = others + usize(own === others ? i + 1 : SIDE) * PANEL_ROW;
    for (let b = others; b < end; b += PANEL_ROW) {
      const p = v128.load_splat<Lane>(entry);
      const q = v128.load_splat<Lane>(entry, SIDE * sizeof<Lane>());
      let value = v128.load(b);
      s0 = plusProduct<Lane>(s0, p, value);
      t0 = plusProduct<Lane>(t0, q, value);
      value = v128.load(b, 16);
      s1 = plusProduct<Lane>(s1, p, value);
      t1 = plusProduct<Lane>(t1, q, value);
      value = v128.load(b, 32);
      s2 = plusProduct<Lane>(s2, p, value);
      t2 = plusProduct<Lane>(t2, q, value);
      value = v128.load(b, 48);
      s3 = plusProduct<Lane>(s3, p, value);
      t3 = plusProduct<Lane>(t3, q, value);
      entry += sizeof<Lane>();
    }
    const row = own + usize(i) * PANEL_ROW;
    inline.always(addRows<Lane>(FORMS, row, s0, t0));
    inline.always(addRows<Lane>(FORMS + 16, row + 16, s1, t1));
    inline.always(addRows<Lane>(FORMS + 32, row + 32, s2, t2));
    inline.always(addRows<Lane>(FORMS + 48, row + 48, s3, t3));
  }
}

@unmanaged
export class Forms {
  tile: Tile;
  /** The tile's Frobenius norm, and its blocks over that norm in singles. */
  norm: f64 = 0;
  singles: usize;
  /** For each row of the matrix, the sum of the tile's entries in that row or in that column. */
  margins: usize;

  constructor(tile: Tile, side: i32) {
    this.tile = tile;
    this.singles = integers(side * side);
    this.margins = doubles(tile.strips * SIDE);
  }

  /** Takes up the tile in hand. */
  open(): void {
    const tile = this.tile;
    clear(this.margins, tile.strips * SIDE);
    let squares = 0.0;
    for (let b = 0; b < tile.count; b++) squares += this.addMargins(b);
    this.norm = Math.sqrt(squares) + LEAST_NORM;
    for (let b = 0; b < tile.count; b++) this.round(b);
  }

  /** Returns the block's sum of squares. */
  addMargins(b: i32): f64 {
    const tile = this.tile;
    const across = at(this.margins, tile.leftOf(b));
    const block = tile.block(b) + PRODUCTS;
    let squares = 0.0;
    for (let i = 0; i < tile.heightOf(b); i++) {
      let total = f64x2.splat(0);
      let square = total;
      for (let k: usize = 0; k < ROW_BYTES; k += 16) {
        const product = v128.load(at(block, i * SIDE) + k);
        v128.store(across + k, f64x2.add(v128.load(across + k), product));
        total = f64x2.add(total, product);
        square = plusProduct<f64>(square, product, product);
      }
      add(this.margins, tile.topOf(b) + i, sumLanes(total));
      squares += sumLanes(square);
    }
    return squares;
  }

  round(b: i32): void {
    const source = this.tile.block(b) + PRODUCTS;
    const target = this.singles + usize(b * AREA) * 4;
    const factor = f64x2.splat(1 / this.norm);
    for (let k: usize = 0; k < usize(AREA) * 4; k += 16)
      v128.store(target + k, demote(source + 2 * k, factor));
  }

  /** Adds factor·vᵀPv to eight sums, for a panel of eight vectors v in doubles. */
  addDoubles(panel: usize, factor: f64, sums: usize): void {
    const tile = this.tile;
    for (let b = 0; b < tile.count; b++) {
      blockForms<f64>(tile.block(b) + PRODUCTS, tile.own(b, panel), tile.others(b, panel), tile.heightOf(b));
      for (let k: usize = 0; k < PANEL_ROW; k += 16)
        inline.always(addLanes<f64>(sums + k, v128.load(FORMS + k), f64x2.splat(factor)));
    }
  }

  /** The same for a panel in singles, which holds eight vectors for the `first` factor and eight for the `second`. */
  addSingles(panel: usize, first: f64, second: f64, sums: usize): void {
    const firsts = f64x2.splat(first * this.norm);
    const seconds = f64x2.splat(second * this.norm);
    const tile = this.tile;
    for (let b = 0; b < tile.count; b++) {
      const block = this.singles + usize(b * AREA) * 4;
      blockForms<f32>(block, tile.own(b, panel), tile.others(b, panel), tile.heightOf(b));
      for (let k: usize = 0; k < 32; k += 16) {
        inline.always(addLanes<f32>(sums + 2 * k, v128.load(FORMS + k), firsts));
        inline.always(addLanes<f32>(sums + 2 * k, v128.load(FORMS + k, 32), seconds));
      }
    }
  }
}

/** Four doubles times a factor, as singles. */
export function demote(source: usize, factor: v128): v128 {
  const low = f32x4.demote_f64x2_zero(f64x2.mul(v128.load(source), factor));
  const high = f32x4.demote_f64x2_zero(f64x2.mul(v128.load(source, 16), factor));
  return v128.shuffle<f64>(low, high, 0, 2);
}
