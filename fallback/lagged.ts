// The lagged-sums operation. A lag moves an entry along its diagonal, so each diagonal of the two matrices is made
// once, and its cross-correlation serves every lag.
import { centreLags } from "./lagged/centre";
import { correlate } from "./lagged/lines";
import { bytesOf, Side } from "./lagged/side";
import { at, doubles, roundUp } from "./lib/arrays";
import { AREA } from "./lib/block";
import { reply } from "./lib/memory";

/** The most diagonals in a row sum before it moves into doubles. */
const RUN = 128;

let n = 0;
let lags = 0;
let singles = false;
/** The entries of diagonals that are in hand at once. */
let capacity = 0;
let first: usize = 0;
let second: usize = 0;
/** The sums of a pair that is finished here. */
let held: usize = 0;

function sideOf(description: usize, data: usize, typical: f64): usize {
  if (singles) return changetype<usize>(new Side<f32>(description, data, typical, n, lags + 4, capacity));
  return changetype<usize>(new Side<f64>(description, data, typical, n, lags + 4, capacity));
}

// biome-ignore format: the arguments are grouped by matrix
export function prepareLagged(
  length: i32, mostLags: i32, inSingles: bool,
  xDescription: usize, xData: usize, xTypical: f64,
  yDescription: usize, yData: usize, yTypical: f64,
): void {
  n = length;
  lags = mostLags;
  singles = inSingles;
  capacity = roundUp(n + lags + 4, AREA) + AREA;
  first = sideOf(xDescription, xData, xTypical);
  second = sideOf(yDescription, yData, yTypical);
  held = 0;
}

function sumDiagonals<T>(x: Side<T>, y: Side<T>, index: i32, from: i32, to: i32, out: usize): void {
  const count = roundUp(2 * lags + 1, 4);
  x.take(index);
  y.take(index);
  for (let start = from, flushed = from; start < to; ) {
    // The main diagonal has no mirror image, so it goes alone and counts half.
    const weight = start === 0 ? 0.5 : 1;
    let end = start;
    let used = 0;
    while (end < (start === 0 ? 1 : to) && used + n - end + x.gap <= capacity) used += n - end++ + x.gap;
    x.diagonals(start, end, used);
    y.diagonals(start, end, used);
    for (let k = 0; k < used - x.gap; k += AREA) {
      const bytes = bytesOf<T>(min(AREA, used - x.gap - k));
      for (let m = 0; m < count; m += 4)
        correlate<T>(
          x.values + bytesOf<T>(k),
          y.values + bytesOf<T>(k + m) - bytesOf<T>(lags),
          bytes,
          2 * weight,
          at(out, m),
        );
    }
    if (start === 0 || end === to || end - flushed >= RUN) {
      x.flush(at(out, count), weight);
      y.flush(at(out, count + n), weight);
      flushed = end;
    }
    start = end;
  }
  if (from > 0) return;
  x.edges(lags, capacity, at(out, count + 2 * n));
  y.edges(lags, capacity, at(out, count + 2 * n + 2 * lags * n));
}

function sumsLength(withEdges: bool): i32 {
  return roundUp(2 * lags + 1, 4) + 2 * n + (withEdges ? 4 * lags * n : 0);
}

function sumInto(out: usize, index: i32, from: i32, to: i32): void {
  if (singles)
    sumDiagonals<f32>(changetype<Side<f32>>(first), changetype<Side<f32>>(second), index, from, to, out);
  else sumDiagonals<f64>(changetype<Side<f64>>(first), changetype<Side<f64>>(second), index, from, to, out);
}

/**
 * Diagonals `from` up to `to` of one pair of series. Replies the products at each lag, padded to a multiple of 4,
 * then x's and y's row sums. The first tile adds the edge rows of each.
 */
export function laggedTile(index: i32, from: i32, to: i32): void {
  sumInto(reply(sumsLength(from === 0)), index, from, to);
}

/** Pairs of series `from` up to `to`, whole. Replies each one's covariances at every lag. */
export function laggedPairs(from: i32, to: i32): void {
  if (held === 0) held = doubles(sumsLength(true) + 2 * n);
  const width = 2 * lags + 1;
  const out = reply((to - from) * width);
  for (let index = from; index < to; index++) {
    memory.fill(held, 0, bytesOf<f64>(sumsLength(false)));
    sumInto(held, index, 0, n);
    centreLags(held, at(held, sumsLength(true)), n, lags, at(out, (index - from) * width));
  }
}
