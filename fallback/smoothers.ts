// The smoothers operation; src/engine/smoothers/errors.ts gives the formula. For each column, every 4×4 tile of
// SᵀS is made for both smoothers, meets its tile of 1 − K, and is dropped.
import { at, doubles, roundUp, set, sumLanes } from "./lib/arrays";
import { halving } from "./lib/elementary";
import { stripProduct } from "./lib/gemm";
import { reply } from "./lib/memory";
import { JointSmoother } from "./smoothers/joint";
import { LoneSmoother } from "./smoothers/lone";

/** The rows whose strips stay in the second-level cache while all the others pass. */
const BAND = 32;

let size = 0;
let exponents: usize = 0;
let removal: f64 = 0;
let lone = changetype<LoneSmoother>(0);
let joint = changetype<JointSmoother>(0);
/** The two smoothers' tiles, and the two running sums. */
let tiles: usize = 0;
let sums: usize = 0;

/** Both matrices are padded with zeros to a multiple of 4. All exponents and gains are for base 2. */
// biome-ignore format: the arguments are grouped by subject
export function prepareSmoothers(
  rows: i32, kernel: usize, removalGain: f64,
  loneGain: f64,
  response: usize, jointGain: f64,
): void {
  size = roundUp(rows, 4);
  exponents = kernel;
  removal = removalGain;
  lone = new LoneSmoother(rows, loneGain);
  joint = new JointSmoother(rows, response, jointGain);
  tiles = doubles(32);
  sums = doubles(4);
}

/** Adds the tile at (a, b) of both SᵀS, times that of 1 − K and a weight, to the sums. */
function meet(x: usize, a: i32, b: i32, weight: f64): void {
  const zero = f64x2.splat(0);
  for (let k = 0; k < 32; k += 2) v128.store(at(tiles, k), zero);
  stripProduct(at(lone.mixed, a * lone.width), at(lone.strips, b * lone.width), lone.width, tiles, 4);
  joint.multiply(a, b, at(tiles, 16));
  const gain = f64x2.splat(removal);
  let alone = zero;
  let both = zero;
  for (let k = 0; k < 16; k += 2) {
    const gap = f64x2.sub(v128.load64_splat(at(x, a + (k >> 2))), v128.load(at(x, b + (k & 3))));
    const whole = v128.load(at(exponents, (a + (k >> 2)) * size + b + (k & 3)));
    const rest = f64x2.pmax(f64x2.sub(whole, f64x2.mul(gain, f64x2.mul(gap, gap))), zero);
    const cost = f64x2.sub(f64x2.splat(1), inline.always(halving(rest)));
    alone = f64x2.add(alone, f64x2.mul(cost, v128.load(at(tiles, k))));
    both = f64x2.add(both, f64x2.mul(cost, v128.load(at(tiles, 16 + k))));
  }
  v128.store(sums, f64x2.add(v128.load(sums), f64x2.mul(f64x2.splat(weight), alone)));
  v128.store(sums, f64x2.add(v128.load(sums, 16), f64x2.mul(f64x2.splat(weight), both)), 16);
}

/** Takes some padded columns, one after another. Replies the two sums of each. */
export function smoothersTile(columns: usize, count: i32): void {
  const out = reply(2 * count);
  for (let c = 0; c < count; c++) {
    const x = at(columns, c * size);
    lone.fit(x);
    joint.fit(x);
    memory.fill(sums, 0, 32);
    for (let top = 0; top < size; top += BAND) {
      const bottom = min(top + BAND, size);
      for (let b = 0; b < bottom; b += 4) {
        for (let a = max(top, b); a < bottom; a += 4) meet(x, a, b, a === b ? 1 : 2);
      }
    }
    set(out, 2 * c, sumLanes(v128.load(sums)));
    set(out, 2 * c + 1, sumLanes(v128.load(sums, 16)));
  }
}
