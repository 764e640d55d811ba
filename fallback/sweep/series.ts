// A column multiplies a Gaussian kernel by exp(∓t), and in a wide set t is small. A few terms of the series
// of exp(∓t) − 1 then cost far less than an exponential, and keep the digits that a difference would lose.
import { SIDE } from "../lib/block";
import { addLanes, PANEL_ROW } from "./panels";

/** What the series may leave out, as a share of t. */
const TRUNCATION = 1e-12;

// Marker types: each makes its own unrolled loop.
class One {}
class Three {}
class Four {}
class Six {}
class Eight {}
class Ten {}

/** The series times its last factorial, which spares a multiplication. Each constant fills a vector. */
const COEFFICIENTS = memory.data(160, 16);

/** The fewest terms on offer that serve every t up to `reach`, or 0 if none does. */
export function seriesTerms(reach: f64): i32 {
  let remainder = Math.exp(reach);
  for (let terms = 1; terms <= 10; terms++) {
    remainder *= reach / (terms + 1);
    const offered = terms > 2 && (terms === 3 || terms % 2 === 0);
    if (offered && remainder <= TRUNCATION) return terms;
  }
  return 0;
}

function horner(sum: v128, t: v128, coefficient: v128): v128 {
  return f64x2.mul(f64x2.add(sum, coefficient), t);
}

function series<Terms>(a: v128, b: v128): v128 {
  const difference = f64x2.sub(a, b);
  const t = f64x2.mul(difference, difference);
  if (idof<Terms>() === idof<One>()) return t;
  let sum = inline.always(horner(t, t, v128.load(COEFFICIENTS, 16)));
  sum = inline.always(horner(sum, t, v128.load(COEFFICIENTS, 32)));
  if (idof<Terms>() === idof<Three>()) return sum;
  sum = inline.always(horner(sum, t, v128.load(COEFFICIENTS, 48)));
  if (idof<Terms>() === idof<Four>()) return sum;
  sum = inline.always(horner(sum, t, v128.load(COEFFICIENTS, 64)));
  sum = inline.always(horner(sum, t, v128.load(COEFFICIENTS, 80)));
  if (idof<Terms>() === idof<Six>()) return sum;
  sum = inline.always(horner(sum, t, v128.load(COEFFICIENTS, 96)));
  sum = inline.always(horner(sum, t, v128.load(COEFFICIENTS, 112)));
  if (idof<Terms>() === idof<Eight>()) return sum;
  sum = inline.always(horner(sum, t, v128.load(COEFFICIENTS, 128)));
  return inline.always(horner(sum, t, v128.load(COEFFICIENTS, 144)));
}

function pass<Terms>(
  own: usize,
  others: usize,
  products: usize,
  height: i32,
  diagonal: bool,
  factor: v128,
  sums: usize,
): void {
  for (let i = 0; i < height; i++) {
    const row = own + usize(i) * PANEL_ROW;
    const a0 = v128.load(row);
    const a1 = v128.load(row, 16);
    const a2 = v128.load(row, 32);
    const a3 = v128.load(row, 48);
    let s0 = f64x2.splat(0);
    let s1 = s0;
    let s2 = s0;
    let s3 = s0;
    let product = products + usize(i * SIDE) * 8;
    const end = others + usize(diagonal ? i : SIDE) * PANEL_ROW;
    for (let b = others; b < end; b += PANEL_ROW) {
      const w = v128.load64_splat(product);
      s0 = f64x2.add(s0, f64x2.mul(w, inline.always(series<Terms>(a0, v128.load(b)))));
      s1 = f64x2.add(s1, f64x2.mul(w, inline.always(series<Terms>(a1, v128.load(b, 16)))));
      s2 = f64x2.add(s2, f64x2.mul(w, inline.always(series<Terms>(a2, v128.load(b, 32)))));
      s3 = f64x2.add(s3, f64x2.mul(w, inline.always(series<Terms>(a3, v128.load(b, 48)))));
      product += 8;
    }
    inline.always(addLanes<f64>(sums, s0, factor));
    inline.always(addLanes<f64>(sums + 16, s1, factor));
    inline.always(addLanes<f64>(sums + 32, s2, factor));
    inline.always(addLanes<f64>(sums + 48, s3, factor));
  }
}

/** Adds Σ products[i][k]·(exp(−sign·t) − 1) over a block to the sums of a panel's candidates. */
export function seriesChanges(
  terms: i32,
  sign: f64,
  own: usize,
  others: usize,
  products: usize,
  height: i32,
  diagonal: bool,
  sums: usize,
): void {
  let coefficient = 1.0;
  for (let k = 1; k < terms; k++) {
    coefficient *= -sign * (terms + 1 - k);
    v128.store(COEFFICIENTS + (usize(k) << 4), f64x2.splat(coefficient));
  }
  const factor = f64x2.splat(-sign / coefficient);
  if (terms === 1) pass<One>(own, others, products, height, diagonal, factor, sums);
  else if (terms === 3) pass<Three>(own, others, products, height, diagonal, factor, sums);
  else if (terms === 4) pass<Four>(own, others, products, height, diagonal, factor, sums);
  else if (terms === 6) pass<Six>(own, others, products, height, diagonal, factor, sums);
  else if (terms === 8) pass<Eight>(own, others, products, height, diagonal, factor, sums);
  else pass<Ten>(own, others, products, height, diagonal, factor, sums);
}
