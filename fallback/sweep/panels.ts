// A panel holds a few candidates row by row, four vectors to a row. The lanes of a vector are
// different candidates, so no loop has to pad a triangle or add across lanes.
import { at } from "../lib/arrays";

export const PANEL_ROW: usize = 64;
export const PANEL_WIDTH = 8;

function twoAt(address: usize, next: usize): v128 {
  return v128.load64_lane(address + next, v128.load64_zero(address), 1);
}

/** The largest squared difference within any of a panel's columns, from `first` on. */
export function reachOf(data: usize, rows: i32, columns: i32, first: i32): f64 {
  let widest = f64x2.splat(0);
  for (let c = first; c < min(first + PANEL_WIDTH, columns); c += 2) {
    const next = usize(c + 1 < columns) << 3;
    let lowest = f64x2.splat(Infinity);
    let highest = f64x2.splat(-Infinity);
    for (let i = 0; i < rows; i++) {
      const pair = inline.always(twoAt(at(data, i * columns + c), next));
      lowest = f64x2.pmin(lowest, pair);
      highest = f64x2.pmax(highest, pair);
    }
    widest = f64x2.pmax(widest, f64x2.sub(highest, lowest));
  }
  const range = max(f64x2.extract_lane(widest, 0), f64x2.extract_lane(widest, 1));
  return range * range;
}

/** Packs the columns from `first` on: less their first row and times `stretch`, or as they are if that is 0. */
export function packPanel(
  panel: usize,
  data: usize,
  rows: i32,
  columns: i32,
  first: i32,
  stretch: f64,
): void {
  const width = min(PANEL_WIDTH, columns - first);
  const factor = f64x2.splat(stretch ? stretch : 1);
  for (let c = 0; c < width; c += 2) {
    // An odd last column is paired with itself.
    const next = usize(c + 1 < width) << 3;
    let source = at(data, first + c);
    const origin = stretch ? twoAt(source, next) : f64x2.splat(0);
    for (let i = 0; i < rows; i++) {
      const pair = f64x2.mul(f64x2.sub(inline.always(twoAt(source, next)), origin), factor);
      v128.store(at(panel, i * PANEL_WIDTH + c), pair);
      source = at(source, columns);
    }
  }
}

/** Adds a vector's lanes, times `factor`, to as many doubles. */
export function addLanes<Lane>(sums: usize, lanes: v128, factor: v128): void {
  const low = sizeof<Lane>() === 4 ? f64x2.promote_low_f32x4(lanes) : lanes;
  v128.store(sums, f64x2.add(v128.load(sums), f64x2.mul(low, factor)));
  if (sizeof<Lane>() === 8) return;
  const high = f64x2.promote_low_f32x4(v128.shuffle<f64>(lanes, lanes, 1, 1));
  v128.store(sums, f64x2.add(v128.load(sums, 16), f64x2.mul(high, factor)), 16);
}
