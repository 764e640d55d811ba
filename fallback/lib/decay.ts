// 2^(−t) over a whole block, for the Gaussian kernel. A table takes all but a cubic's worth of the
// work, so the loop's constants fit in registers, which those of `halving` do not.
import { at } from "./arrays";
import { ROW_BYTES, SIDE } from "./block";
import { halving } from "./elementary";

const BITS = 10;
const STEPS = 1 << BITS;

/** 2^(k/STEPS), less the bits that k adds to it when it is shifted into the exponent. */
const TABLE = memory.data(STEPS << 3, 16);

const STEP = Math.LN2 / STEPS;
// biome-ignore format: each constant fills both lanes
const CONSTANTS = memory.data<f64>([
  6755399441055744.0, 6755399441055744.0, // 1.5·2⁵²: rounds to an integer, which its low bits then carry
  -500.0 * STEPS, -500.0 * STEPS, // below 2⁻⁵⁰⁰ the result is 0, as in `halving`
  STEP, STEP, // 2^(r/STEPS) − 1 for |r| ≤ ½; the square's coefficient stands in for the fourth power too
  STEP * STEP * (0.5 + STEP * STEP / 116), STEP * STEP * (0.5 + STEP * STEP / 116),
  STEP * STEP * STEP / 6, STEP * STEP * STEP / 6,
], 16);

function fillTable(): void {
  for (let k = 0; k < STEPS; k++) {
    const power = i64x2.extract_lane(halving(f64x2.splat(-f64(k) / STEPS)), 0);
    store<i64>(at(TABLE, k), power - (i64(k) << (52 - BITS)));
  }
}

/** 2^(s/STEPS) for s below 1000·STEPS. */
function power(s: v128, rounder: v128, least: v128, c1: v128, c2: v128, c3: v128): v128 {
  const shifted = f64x2.add(s, rounder);
  const r = f64x2.sub(s, f64x2.sub(shifted, rounder));
  const low = v128.load64_zero(usize(i32x4.extract_lane(shifted, 0) & (STEPS - 1)) << 3, TABLE);
  const both = v128.load64_lane(usize(i32x4.extract_lane(shifted, 2) & (STEPS - 1)) << 3, low, 1, TABLE);
  const near = v128.and(i64x2.add(both, i64x2.shl(shifted, 52 - BITS)), f64x2.gt(s, least));
  const rest = f64x2.mul(r, f64x2.add(c1, f64x2.mul(r, f64x2.add(c2, f64x2.mul(r, c3)))));
  return f64x2.add(near, f64x2.mul(near, rest));
}

/** Replaces each u[i][j] of a block by 2^(−gain·u) − left[i] − right[j]. */
export function decay(block: usize, gain: f64, left: usize, right: usize): void {
  if (!load<i64>(TABLE)) fillTable();
  const scale = f64x2.splat(-gain * STEPS);
  const rounder = v128.load(CONSTANTS);
  const least = v128.load(CONSTANTS, 16);
  const c1 = v128.load(CONSTANTS, 32);
  const c2 = v128.load(CONSTANTS, 48);
  const c3 = v128.load(CONSTANTS, 64);
  for (let i = 0; i < SIDE; i++) {
    const own = v128.load64_splat(at(left, i));
    let others = right;
    for (const end = block + ROW_BYTES; block < end; block += 32, others += 32) {
      const a = inline.always(power(f64x2.mul(v128.load(block), scale), rounder, least, c1, c2, c3));
      const b = inline.always(power(f64x2.mul(v128.load(block, 16), scale), rounder, least, c1, c2, c3));
      v128.store(block, f64x2.sub(a, f64x2.add(own, v128.load(others))));
      v128.store(block, f64x2.sub(b, f64x2.add(own, v128.load(others, 16))), 16);
    }
  }
}
