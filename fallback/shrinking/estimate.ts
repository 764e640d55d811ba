// Estimates what each column's leaving changes, in singles and with a sure bound on the error.
//
// With a and b a column's centred values in two rows, times √gain, its leaving multiplies their kernel by
// exp((a − b)²) = exp(a²)·exp(b²)·exp(−2ab). Three terms of the last factor's series give
//   exp((a − b)²) − 1 ≈ g(a) + g(b) − 2·u(a)·u(b) + v(a)·v(b)/3,
// where g(a) = exp(a²) − 1, u(a) = a·exp(a²) and v(a) = g(a) + 2a·u(a). So the sum against P, the weights times the
// kernel, is two quadratic forms and a product with P's margins.
//
// If a² ≤ A in every row, the approximation is off by at most (4/3)·exp(5A)·|ab|³, and its terms' magnitudes sum to
// at most 2·exp(3A)·(a² + b²). The Cauchy–Schwarz inequality turns these into a bound that is a multiple of ‖P‖.
import { at, get, getInt, set } from "../lib/arrays";
import { SIDE } from "../lib/block";
import { allocate } from "../lib/memory";
import { addLanes, PANEL_ROW, PANEL_WIDTH } from "../sweep/panels";
import { Columns } from "./columns";
import { Forms } from "./forms";

/** The largest A. Up to it, six terms give g to single precision. */
const REACH = 0.25;
/** No term passes through more than 128 roundings, of 2⁻²⁴ each, before it joins a sum of doubles. */
const ROUNDING = 128.0 / 16777216.0;
/** A share of ‖P‖ that covers whatever underflows. */
const LEAST_ERROR = 1e-15;

// biome-ignore format: each constant fills a vector
const SERIES = memory.data<f32>([
  1, 1, 1, 1,
  1.0 / 2, 1.0 / 2, 1.0 / 2, 1.0 / 2,
  1.0 / 6, 1.0 / 6, 1.0 / 6, 1.0 / 6,
  1.0 / 24, 1.0 / 24, 1.0 / 24, 1.0 / 24,
  1.0 / 120, 1.0 / 120, 1.0 / 120, 1.0 / 120,
  1.0 / 720, 1.0 / 720, 1.0 / 720, 1.0 / 720,
], 16);

/** For each row of the matrix, u of eight columns and then their v. */
let panel: usize = 0;
const STRETCHES = memory.data(32, 16);

export function prepareEstimates(x: Columns): void {
  panel = allocate(usize(x.stride) * PANEL_ROW);
}

function horner(sum: v128, t: v128, coefficient: v128): v128 {
  return f32x4.mul(f32x4.add(sum, coefficient), t);
}

/** Fills some rows of the panel for the four columns from `lane` on, and adds Σ margin·g to their sums. */
// biome-ignore format: the arguments are grouped
function expand(
  x: Columns, forms: Forms, columns: usize, count: i32,
  lane: i32, from: i32, to: i32, sums: usize,
): void {
  const margins = forms.margins;
  const unit = 1 / forms.norm;
  const first = x.bounded(getInt(columns, min(lane, count - 1)));
  const second = x.bounded(getInt(columns, min(lane + 1, count - 1)));
  const third = x.bounded(getInt(columns, min(lane + 2, count - 1)));
  const fourth = x.bounded(getInt(columns, min(lane + 3, count - 1)));
  const stretch = v128.load(STRETCHES + 4 * usize(lane));
  for (let strip = from; strip < to; strip += SIDE) {
    let total = f32x4.splat(0);
    for (let i = strip, end = min(strip + SIDE, to); i < end; i++) {
      const k = usize(i) * 4;
      let a = v128.load32_lane(second + k, v128.load32_zero(first + k), 1);
      a = f32x4.mul(v128.load32_lane(fourth + k, v128.load32_lane(third + k, a, 2), 3), stretch);
      const t = f32x4.mul(a, a);
      let g = horner(f32x4.mul(t, v128.load(SERIES, 80)), t, v128.load(SERIES, 64));
      g = horner(horner(g, t, v128.load(SERIES, 48)), t, v128.load(SERIES, 32));
      g = horner(horner(g, t, v128.load(SERIES, 16)), t, v128.load(SERIES));
      const u = f32x4.add(a, f32x4.mul(a, g));
      const row = panel + usize(i) * PANEL_ROW + 4 * usize(lane);
      v128.store(row, u);
      v128.store(row, f32x4.add(g, f32x4.mul(f32x4.add(a, a), u)), 32);
      total = f32x4.add(total, f32x4.mul(g, f32x4.splat(f32(unit * get(margins, i)))));
    }
    addLanes<f32>(at(sums, lane), total, f64x2.splat(forms.norm));
  }
}

/** A bound on a column's error over the whole matrix, as a multiple of ‖P‖. */
function errorOf(x: Columns, column: i32, gain: f64): f64 {
  const reach = x.reach(column, gain);
  if (reach > REACH) return Infinity;
  const truncation = (4.0 / 3) * reach * reach * reach * get(x.sixths, column);
  const rounding = ROUNDING * 4 * reach * Math.sqrt(x.rows * get(x.fourths, column));
  return Math.SQRT1_2 * Math.exp(5 * reach) * (truncation + rounding) + LEAST_ERROR;
}

function estimatePanel(x: Columns, forms: Forms, gain: f64, columns: usize, count: i32, sums: usize): void {
  const tile = forms.tile;
  for (let c = 0; c < count; c++) {
    const reach = x.reach(getInt(columns, c), gain);
    store<f32>(STRETCHES + usize(c) * 4, reach > REACH ? 0 : f32(Math.sqrt(reach)));
  }
  for (let lane = 0; lane < PANEL_WIDTH; lane += 4) {
    expand(x, forms, columns, count, lane, tile.top, tile.bottom, sums);
    if (tile.left < tile.top) expand(x, forms, columns, count, lane, tile.left, tile.right, sums);
  }
  forms.addSingles(panel, -2, 1.0 / 3, sums);
}

/** Writes the estimates and, after them, this tile's share of the square of each one's bound. */
export function estimateChanges(
  x: Columns,
  forms: Forms,
  gain: f64,
  columns: usize,
  count: i32,
  out: usize,
): void {
  forms.open();
  for (let first = 0; first < count; first += PANEL_WIDTH)
    estimatePanel(
      x,
      forms,
      gain,
      columns + usize(first) * 4,
      min(PANEL_WIDTH, count - first),
      at(out, first),
    );
  for (let c = 0; c < count; c++) {
    const error = forms.norm * errorOf(x, getInt(columns, c), gain);
    set(out, count + c, error * error);
  }
}
