// The second half of a pair function: a formula applied to each base value of a block.
import { at } from "./arrays";
import { ROW_BYTES, SIDE } from "./block";
import { decay } from "./decay";
import { binaryLog, halving } from "./elementary";

// The numbering of PROFILES in src/kernels/pair-matrix.ts, which also gives the formulas.
export const IDENTITY = 0;
export const ROOT = 1;
const POWER = 2;
const GAUSSIAN = 3;
const LAPLACE = 4;
const MATERN3 = 5;
const MATERN5 = 6;
const MULTIQUADRIC = 7;
const POLYNOMIAL = 8;
const INVERSE_POWER = 10;

// Marker types: each makes its own copy of the loop, with no branch left in it.
class Identity {}
class Root {}
class Power {}
class Laplace {}
class Matern3 {}
class Matern5 {}
class Multiquadric {}
class Polynomial {}
class Delta {}
class InversePower {}

function evaluate<Profile>(u: v128, gain: v128, power: v128, shift: v128): v128 {
  const zero = f64x2.splat(0);
  const one = f64x2.splat(1);
  if (idof<Profile>() === idof<Identity>()) return u;
  if (idof<Profile>() === idof<Root>()) return f64x2.sqrt(u);
  if (idof<Profile>() === idof<Delta>()) return v128.and(f64x2.eq(u, zero), one);
  if (idof<Profile>() === idof<Power>()) {
    const exponent = f64x2.neg(f64x2.mul(power, inline.always(binaryLog(u))));
    return v128.and(inline.always(halving(exponent)), f64x2.gt(u, zero));
  }
  const t = f64x2.mul(u, gain);
  if (idof<Profile>() === idof<Laplace>()) return inline.always(halving(f64x2.sqrt(t)));
  if (idof<Profile>() === idof<Multiquadric>()) {
    return inline.always(halving(f64x2.mul(power, inline.always(binaryLog(f64x2.add(one, t))))));
  }
  if (idof<Profile>() === idof<InversePower>()) {
    return inline.always(halving(f64x2.mul(power, inline.always(binaryLog(f64x2.add(one, f64x2.sqrt(t)))))));
  }
  if (idof<Profile>() === idof<Polynomial>()) {
    const factor = f64x2.add(t, shift);
    let product = factor;
    for (let k = i32(f64x2.extract_lane(power, 0)); k > 1; k--) product = f64x2.mul(product, factor);
    return product;
  }
  const s = f64x2.sqrt(t);
  let rise = f64x2.add(one, s);
  if (idof<Profile>() === idof<Matern5>()) rise = f64x2.add(rise, f64x2.mul(t, f64x2.splat(1.0 / 3)));
  return f64x2.mul(rise, inline.always(halving(f64x2.mul(s, f64x2.splat(Math.LOG2E)))));
}

function sweep<Profile>(block: usize, g: f64, p: f64, s: f64, left: usize, right: usize): void {
  const gain = f64x2.splat(g);
  const power = f64x2.splat(p);
  const shift = f64x2.splat(s);
  for (let i = 0; i < SIDE; i++) {
    const own = v128.load64_splat(at(left, i));
    const row = at(block, i * SIDE);
    for (let j: usize = 0; j < ROW_BYTES; j += 32) {
      const a = inline.always(evaluate<Profile>(v128.load(row + j), gain, power, shift));
      const b = inline.always(evaluate<Profile>(v128.load(row + j, 16), gain, power, shift));
      v128.store(row + j, f64x2.sub(a, f64x2.add(own, v128.load(right + j))));
      v128.store(row + j, f64x2.sub(b, f64x2.add(own, v128.load(right + j, 16))), 16);
    }
  }
}

/** Replaces each u[i][j] of a block by profile(u) − left[i] − right[j]. */
export function applyProfile(
  profile: i32,
  block: usize,
  g: f64,
  p: f64,
  s: f64,
  left: usize,
  right: usize,
): void {
  const log2e = Math.LOG2E;
  if (profile === IDENTITY) sweep<Identity>(block, g, p, s, left, right);
  else if (profile === ROOT) sweep<Root>(block, g, p, s, left, right);
  else if (profile === POWER) sweep<Power>(block, g, p, s, left, right);
  else if (profile === GAUSSIAN) decay(block, g * log2e, left, right);
  else if (profile === LAPLACE) sweep<Laplace>(block, g * log2e * log2e, p, s, left, right);
  else if (profile === MATERN3) sweep<Matern3>(block, g, p, s, left, right);
  else if (profile === MATERN5) sweep<Matern5>(block, g, p, s, left, right);
  else if (profile === MULTIQUADRIC) sweep<Multiquadric>(block, g, p, s, left, right);
  else if (profile === POLYNOMIAL) sweep<Polynomial>(block, g, p, s, left, right);
  else if (profile === INVERSE_POWER) sweep<InversePower>(block, g, p, s, left, right);
  else sweep<Delta>(block, g, p, s, left, right);
}
