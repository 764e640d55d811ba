// A candidate's change in any kernel: its term joins or leaves the set's, and the profile is applied afresh.
import { at, get, sumLanes } from "../lib/arrays";
import { ROW_BYTES, SIDE } from "../lib/block";
import { halving } from "../lib/elementary";
import { addLanes, PANEL_ROW } from "./panels";

// The numbering of SET_PROFILES in src/kernels/set-kernel.ts, which also gives the formulas.
export const GAUSSIAN = 0;
const LAPLACE = 1;
const DISTANCE = 2;
const INVERSE = 3;
const POLYNOMIAL = 4;
export const SLOPE = 5;

// Marker types: each makes its own copy of the loop. The last two serve an empty set, and take no root.
class Gaussian {}
class Laplace {}
class Distance {}
class Inverse {}
class Polynomial {}
class LoneLaplace {}
class LoneDistance {}

@unmanaged
export class SetKernel {
  profile: i32;
  gain: f64;
  shift: f64;
  power: i32;
  /** 1 if candidates join the set, and −1 if they leave it. */
  sign: f64;
  empty: bool;

  /** From `kernelSettings` in src/engine/cpu/sweep.ts. */
  constructor(settings: usize) {
    this.profile = i32(get(settings, 0));
    this.gain = get(settings, 1);
    this.shift = get(settings, 2);
    this.power = i32(get(settings, 3));
    this.sign = get(settings, 4);
    this.empty = get(settings, 5) !== 0;
  }
}

/** What multiplies the profile's argument, with exponentials in base 2. */
function rateOf<Profile>(gain: f64): v128 {
  const rooted = idof<Profile>() !== idof<Gaussian>() && idof<Profile>() !== idof<Polynomial>();
  const decays =
    idof<Profile>() === idof<Gaussian>() ||
    idof<Profile>() === idof<Laplace>() ||
    idof<Profile>() === idof<LoneLaplace>();
  return f64x2.splat((rooted ? Math.sqrt(gain) : gain) * (decays ? Math.LOG2E : 1));
}

function evaluate<Profile>(u: v128, rate: v128, shift: v128, power: i32): v128 {
  if (idof<Profile>() === idof<Gaussian>()) return inline.always(halving(f64x2.mul(f64x2.abs(u), rate)));
  if (idof<Profile>() === idof<Polynomial>()) {
    const factor = f64x2.add(f64x2.mul(u, rate), shift);
    let product = factor;
    for (let k = power; k > 1; k--) product = f64x2.mul(product, factor);
    return product;
  }
  const length = f64x2.mul(f64x2.sqrt(f64x2.abs(u)), rate);
  if (idof<Profile>() === idof<Laplace>()) return inline.always(halving(length));
  return idof<Profile>() === idof<Distance>() ? length : f64x2.div(f64x2.splat(1), f64x2.add(length, shift));
}

function fill<Profile>(kernel: SetKernel, bases: usize, values: usize, height: i32): void {
  const rate = rateOf<Profile>(kernel.gain);
  const shift = f64x2.splat(kernel.shift);
  const power = kernel.power;
  for (let k: usize = 0; k < usize(height) * ROW_BYTES; k += 16)
    v128.store(values + k, inline.always(evaluate<Profile>(v128.load(bases + k), rate, shift, power)));
}

/** The kernel's values on a block's first `height` rows of the set's squared distances or inner products. */
function setValues(kernel: SetKernel, bases: usize, values: usize, height: i32): void {
  if (kernel.profile === LAPLACE) fill<Laplace>(kernel, bases, values, height);
  else if (kernel.profile === DISTANCE) fill<Distance>(kernel, bases, values, height);
  else if (kernel.profile === INVERSE) fill<Inverse>(kernel, bases, values, height);
  else if (kernel.profile === POLYNOMIAL) fill<Polynomial>(kernel, bases, values, height);
  else fill<Gaussian>(kernel, bases, values, height);
}

/** Makes a block's kernel values and their products with the weights, and returns the products' sum. */
// biome-ignore format: the arguments are grouped
export function weighBlock(
  kernel: SetKernel, bases: usize, weights: usize,
  values: usize, products: usize, height: i32,
): f64 {
  setValues(kernel, bases, values, height);
  let whole = f64x2.splat(0);
  for (let k: usize = 0; k < usize(height) * ROW_BYTES; k += 16) {
    const product = f64x2.mul(v128.load(weights + k), v128.load(values + k));
    v128.store(products + k, product);
    whole = f64x2.add(whole, product);
  }
  return sumLanes(whole);
}

// biome-ignore format: the arguments are grouped
function change<Profile>(
  a: v128, b: v128, base: v128, value: v128,
  sign: v128, rate: v128, shift: v128, power: i32,
): v128 {
  const difference = f64x2.sub(a, b);
  if (idof<Profile>() === idof<LoneDistance>()) return f64x2.abs(difference);
  if (idof<Profile>() === idof<LoneLaplace>())
    return f64x2.sub(inline.always(halving(f64x2.mul(f64x2.abs(difference), rate))), value);
  const term = idof<Profile>() === idof<Polynomial>() ? f64x2.mul(a, b) : f64x2.mul(difference, difference);
  const u = f64x2.add(base, v128.xor(term, sign));
  return f64x2.sub(inline.always(evaluate<Profile>(u, rate, shift, power)), value);
}

// biome-ignore format: the arguments are grouped
function pass<Profile>(
  kernel: SetKernel, own: usize, others: usize,
  bases: usize, values: usize, weights: usize,
  height: i32, diagonal: bool, sums: usize,
): void {
  const sign = f64x2.splat(0 * kernel.sign);
  const rate = rateOf<Profile>(kernel.gain);
  const shift = f64x2.splat(kernel.shift);
  const power = kernel.power;
  const factor = idof<Profile>() === idof<LoneDistance>() ? rate : f64x2.splat(1);
  for (let i = 0; i < height; i++) {
    const a = own + usize(i) * PANEL_ROW;
    const a0 = v128.load(a), a1 = v128.load(a, 16), a2 = v128.load(a, 32), a3 = v128.load(a, 48);
    let s0 = f64x2.splat(0), s1 = s0, s2 = s0, s3 = s0;
    let entry = at(0, i * SIDE);
    const end = others + usize(diagonal ? i : SIDE) * PANEL_ROW;
    for (let b = others; b < end; b += PANEL_ROW) {
      const u = v128.load64_splat(bases + entry);
      const v = v128.load64_splat(values + entry);
      const w = v128.load64_splat(weights + entry);
      s0 = f64x2.add(s0, f64x2.mul(w, inline.always(change<Profile>(a0, v128.load(b), u, v, sign, rate, shift, power))));
      s1 = f64x2.add(s1, f64x2.mul(w, inline.always(change<Profile>(a1, v128.load(b, 16), u, v, sign, rate, shift, power))));
      s2 = f64x2.add(s2, f64x2.mul(w, inline.always(change<Profile>(a2, v128.load(b, 32), u, v, sign, rate, shift, power))));
      s3 = f64x2.add(s3, f64x2.mul(w, inline.always(change<Profile>(a3, v128.load(b, 48), u, v, sign, rate, shift, power))));
      entry += 8;
    }
    inline.always(addLanes<f64>(sums, s0, factor));
    inline.always(addLanes<f64>(sums + 16, s1, factor));
    inline.always(addLanes<f64>(sums + 32, s2, factor));
    inline.always(addLanes<f64>(sums + 48, s3, factor));
  }
}

/** Adds Σ weights[i][k]·(the kernel with the candidate − values[i][k]) to the sums of a panel's candidates. */
// biome-ignore format: the arguments are grouped
export function directChanges(
  kernel: SetKernel, own: usize, others: usize,
  bases: usize, values: usize, weights: usize,
  height: i32, diagonal: bool, sums: usize,
): void {
  const profile = kernel.profile;
  if (profile === GAUSSIAN) pass<Gaussian>(kernel, own, others, bases, values, weights, height, diagonal, sums);
  else if (profile === INVERSE) pass<Inverse>(kernel, own, others, bases, values, weights, height, diagonal, sums);
  else if (profile === POLYNOMIAL) pass<Polynomial>(kernel, own, others, bases, values, weights, height, diagonal, sums);
  else if (profile === LAPLACE && kernel.empty) pass<LoneLaplace>(kernel, own, others, bases, values, weights, height, diagonal, sums);
  else if (profile === LAPLACE) pass<Laplace>(kernel, own, others, bases, values, weights, height, diagonal, sums);
  else if (kernel.empty) pass<LoneDistance>(kernel, own, others, bases, values, weights, height, diagonal, sums);
  else pass<Distance>(kernel, own, others, bases, values, weights, height, diagonal, sums);
}
