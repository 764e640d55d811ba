// The first half of a pair function: a squared distance or an inner product for every pair of two panels.
import { at } from "./arrays";
import { ROW_BYTES, SIDE } from "./block";

// The numbering of BASES in src/kernels/pair-matrix.ts.
export const EUCLIDEAN = 0;
const MANHATTAN = 1;
const CHEBYSHEV = 2;
export const STORED = 4;

// Marker types: each makes its own copy of the loop, with no branch left in it.
class Euclidean {}
class Distance {}
class Manhattan {}
class Chebyshev {}
class Dot {}

function start<Base>(a: v128, b: v128): v128 {
  if (idof<Base>() === idof<Dot>()) return f64x2.mul(a, b);
  const difference = f64x2.sub(a, b);
  if (idof<Base>() === idof<Manhattan>() || idof<Base>() === idof<Chebyshev>()) return f64x2.abs(difference);
  return f64x2.mul(difference, difference);
}

function step<Base>(sum: v128, a: v128, b: v128): v128 {
  const term = inline.always(start<Base>(a, b));
  return idof<Base>() === idof<Chebyshev>() ? f64x2.pmax(sum, term) : f64x2.add(sum, term);
}

/** `own` and `others` are the addresses of the row's offset and of the two columns' offsets. */
function finish<Base>(sum: v128, own: usize, others: usize): v128 {
  if (idof<Base>() === idof<Distance>())
    return f64x2.sub(f64x2.sqrt(sum), f64x2.add(v128.load64_splat(own), v128.load(others)));
  return idof<Base>() === idof<Manhattan>() || idof<Base>() === idof<Chebyshev>() ? f64x2.mul(sum, sum) : sum;
}

/** Two rows by eight columns at a time, in registers. */
function sweep<Base>(left: usize, right: usize, columns: i32, block: usize): void {
  const length = usize(columns) * ROW_BYTES;
  for (let j = 0; j < SIDE; j += 8) {
    const others = at(right, j);
    for (let i = 0; i < SIDE; i += 2) {
      const own = at(left, i);
      let p = v128.load64_splat(own);
      let q = v128.load64_splat(own, 8);
      let b = v128.load(others);
      let p0 = inline.always(start<Base>(p, b));
      let q0 = inline.always(start<Base>(q, b));
      b = v128.load(others, 16);
      let p1 = inline.always(start<Base>(p, b));
      let q1 = inline.always(start<Base>(q, b));
      b = v128.load(others, 32);
      let p2 = inline.always(start<Base>(p, b));
      let q2 = inline.always(start<Base>(q, b));
      b = v128.load(others, 48);
      let p3 = inline.always(start<Base>(p, b));
      let q3 = inline.always(start<Base>(q, b));
      for (let column = ROW_BYTES; column < length; column += ROW_BYTES) {
        p = v128.load64_splat(own + column);
        q = v128.load64_splat(own + column, 8);
        b = v128.load(others + column);
        p0 = inline.always(step<Base>(p0, p, b));
        q0 = inline.always(step<Base>(q0, q, b));
        b = v128.load(others + column, 16);
        p1 = inline.always(step<Base>(p1, p, b));
        q1 = inline.always(step<Base>(q1, q, b));
        b = v128.load(others + column, 32);
        p2 = inline.always(step<Base>(p2, p, b));
        q2 = inline.always(step<Base>(q2, q, b));
        b = v128.load(others + column, 48);
        p3 = inline.always(step<Base>(p3, p, b));
        q3 = inline.always(step<Base>(q3, q, b));
      }
      const out = at(block, i * SIDE + j);
      const mine = own + length;
      const theirs = others + length;
      v128.store(out, inline.always(finish<Base>(p0, mine, theirs)));
      v128.store(out, inline.always(finish<Base>(p1, mine, theirs + 16)), 16);
      v128.store(out, inline.always(finish<Base>(p2, mine, theirs + 32)), 32);
      v128.store(out, inline.always(finish<Base>(p3, mine, theirs + 48)), 48);
      v128.store(out, inline.always(finish<Base>(q0, mine + 8, theirs)), ROW_BYTES);
      v128.store(out, inline.always(finish<Base>(q1, mine + 8, theirs + 16)), ROW_BYTES + 16);
      v128.store(out, inline.always(finish<Base>(q2, mine + 8, theirs + 32)), ROW_BYTES + 32);
      v128.store(out, inline.always(finish<Base>(q3, mine + 8, theirs + 48)), ROW_BYTES + 48);
    }
  }
}

export function fillBase(base: i32, left: usize, right: usize, columns: i32, block: usize): void {
  if (base === EUCLIDEAN) sweep<Euclidean>(left, right, columns, block);
  else if (base === MANHATTAN) sweep<Manhattan>(left, right, columns, block);
  else if (base === CHEBYSHEV) sweep<Chebyshev>(left, right, columns, block);
  else sweep<Dot>(left, right, columns, block);
}

/** Euclidean distances less the panels' offsets. In one loop, the slow roots overlap with the next sums. */
export function fillDistances(left: usize, right: usize, columns: i32, block: usize): void {
  sweep<Distance>(left, right, columns, block);
}
