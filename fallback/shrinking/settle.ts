// What each column's leaving changes, to double precision: the whole series that the estimates cut short. Its term m
// is (−2)^m/m! times the quadratic form of P at a^m·exp(a²), which costs far less than an exponential for each pair.
import { at, doubles, get, getInt, set } from "../lib/arrays";
import { directChanges, SetKernel } from "../sweep/direct";
import { addLanes, PANEL_ROW, PANEL_WIDTH } from "../sweep/panels";
import { Columns } from "./columns";
import { demote, Forms } from "./forms";
import { Tile, VALUES, WEIGHTS } from "./tile";

/** The largest a² for the series, whose terms cancel by a factor of up to exp(4a²). */
const REACH = 1.5;
/** Shares of term 1: a term below the first is taken in singles, and one below the second ends the series. */
const SINGLES = 1e-6;
const TRUNCATION = 1e-12;

/** Panels over the rows of the matrix: a, the vectors of the term in hand, and those of two terms in singles. */
let values: usize = 0;
let vectors: usize = 0;
let singles: usize = 0;

export function prepareSettling(x: Columns): void {
  values = doubles(x.stride * PANEL_WIDTH);
  vectors = doubles(x.stride * PANEL_WIDTH);
  singles = doubles(x.stride * PANEL_WIDTH);
}

function packValues(x: Columns, tile: Tile, columns: usize, count: i32, stretch: f64): void {
  for (let c = 0; c < PANEL_WIDTH; c++) {
    const column = x.values(getInt(columns, min(c, count - 1)));
    for (let i = tile.left; i < tile.bottom; i = tile.after(i))
      set(values, i * PANEL_WIDTH + c, stretch * get(column, i));
  }
}

/** The last m, from 2 on, at which t^m/m! is over a share of t. */
function lastTerm(t: f64, share: f64): i32 {
  let m = 2;
  for (let next = (t * t) / 6; next > share; next *= t / (m + 1)) m++;
  return m;
}

/** exp(t) − 1 by its series, which keeps the digits of a small t. */
function excess(t: v128, terms: i32): v128 {
  let term = t;
  let sum = t;
  for (let m = 2; m <= terms; m++) {
    term = f64x2.mul(term, f64x2.mul(t, f64x2.splat(1.0 / m)));
    sum = f64x2.add(sum, term);
  }
  return sum;
}

/** Term 0 less the kernel's own sum: with g = exp(a²) − 1, the form at g and the margins' product with g. */
function addFirstTerm(forms: Forms, terms: i32, sums: usize): void {
  const tile = forms.tile;
  for (let i = tile.left; i < tile.bottom; i = tile.after(i)) {
    const row = usize(i) * PANEL_ROW;
    const margin = f64x2.splat(get(forms.margins, i));
    for (let k: usize = 0; k < PANEL_ROW; k += 16) {
      const a = v128.load(values + row + k);
      const g = inline.always(excess(f64x2.mul(a, a), terms));
      v128.store(vectors + row + k, g);
      inline.always(addLanes<f64>(sums + k, g, margin));
    }
  }
  forms.addDoubles(vectors, 1, sums);
}

/** Moves the vectors on to term m, and copies them to its half of the singles. */
function raiseVectors(tile: Tile, m: i32): void {
  const one = f64x2.splat(1);
  const shift = f64x2.splat(m === 1 ? 1 : 0);
  const half = singles + usize(m & 1) * 32;
  for (let i = tile.left; i < tile.bottom; i = tile.after(i)) {
    const row = usize(i) * PANEL_ROW;
    for (let k = row; k < row + PANEL_ROW; k += 16)
      v128.store(vectors + k, f64x2.mul(f64x2.add(v128.load(vectors + k), shift), v128.load(values + k)));
    v128.store(half + row, inline.always(demote(vectors + row, one)));
    v128.store(half + row, inline.always(demote(vectors + row + 32, one)), 16);
  }
}

/** From m = 3 on, term m is at most about tails·(2·reach)^(m − 1)/m! of term 1. */
function bySeries(forms: Forms, reach: f64, tails: f64, sums: usize): void {
  addFirstTerm(forms, lastTerm(reach, 1e-15), sums);
  let factor = 1.0;
  let m = 1;
  for (const last = lastTerm(2 * reach, SINGLES / tails); m <= last; m++) {
    factor *= -2.0 / m;
    raiseVectors(forms.tile, m);
    forms.addDoubles(vectors, factor, sums);
  }
  for (const last = lastTerm(2 * reach, TRUNCATION / tails); m <= last; m += 2) {
    const first = (factor * -2.0) / m;
    factor = (first * -2.0) / (m + 1);
    raiseVectors(forms.tile, m);
    raiseVectors(forms.tile, m + 1);
    forms.addSingles(singles, m & 1 ? factor : first, m & 1 ? first : factor, sums);
  }
}

function directly(kernel: SetKernel, tile: Tile, sums: usize): void {
  for (let b = 0; b < tile.count; b++) {
    const block = tile.block(b);
    const own = tile.own(b, values);
    const others = tile.others(b, values);
    const height = tile.heightOf(b);
    directChanges(kernel, own, others, block, block + VALUES, block + WEIGHTS, height, own === others, sums);
  }
}

export function settleChanges(
  x: Columns,
  forms: Forms,
  kernel: SetKernel,
  columns: usize,
  count: i32,
  out: usize,
): void {
  forms.open();
  for (let first = 0; first < count; first += PANEL_WIDTH) {
    const width = min(PANEL_WIDTH, count - first);
    let reach = 0.0;
    let tails = 0.0;
    for (let c = first; c < first + width; c++) {
      const column = getInt(columns, c);
      reach = max(reach, x.reach(column, kernel.gain));
      tails = max(tails, get(x.sixths, column) / get(x.squares, column));
    }
    packValues(x, forms.tile, columns + usize(first) * 4, width, reach > REACH ? 1 : Math.sqrt(kernel.gain));
    if (reach > REACH) directly(kernel, forms.tile, at(out, first));
    else bySeries(forms, reach, tails, at(out, first));
  }
}
