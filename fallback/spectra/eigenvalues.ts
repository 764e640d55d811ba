// The eigenvalues of a symmetric matrix whose largest entries are near 1, and on request its eigenvectors.
// `basis` is 0, or n rows that undergo every reflection and rotation: from the identity, they end as the eigenvectors.
import { add, at, clear, dot, get, roundUp, set } from "../lib/arrays";

/** An entry this small is rounding. */
const TINY: f64 = 1e-18;

/** Once the rows still to be reduced hold this little of the trace, their eigenvalues count as 0. */
const SPENT: f64 = 1e-14;

/** target += a·x + b·y, for an even `count`. */
function addBoth(target: usize, a: f64, x: usize, b: f64, y: usize, count: i32): void {
  const first = f64x2.splat(a);
  const second = f64x2.splat(b);
  for (let i: usize = 0; i < usize(count) << 3; i += 16) {
    const change = f64x2.add(f64x2.mul(first, v128.load(x + i)), f64x2.mul(second, v128.load(y + i)));
    v128.store(target + i, f64x2.add(v128.load(target + i), change));
  }
}

/** A ← (I − vvᵀ)·A·(I − vvᵀ) on the first m rows, for ‖v‖² = 2. That is A − vwᵀ − wvᵀ, with w = Av − ½(vᵀAv)·v. */
function reflect(lower: usize, stride: i32, diagonal: usize, v: usize, w: usize, m: i32): void {
  const even = roundUp(m, 2);
  clear(w, even);
  for (let i = 0; i < m; i++) {
    const row = at(lower, i * stride);
    add(w, i, dot(row, v, roundUp(i, 2)) + get(diagonal, i) * get(v, i));
    addBoth(w, get(v, i), row, 0, row, roundUp(i, 2));
  }
  addBoth(w, -dot(v, w, even) / 2, v, 0, v, even);
  for (let i = 0; i < m; i++) {
    const row = at(lower, i * stride);
    addBoth(row, -get(v, i), w, -get(w, i), v, roundUp(i, 2));
    set(row, i, 0);
    add(diagonal, i, -2 * get(v, i) * get(w, i));
  }
}

/** B ← (I − vvᵀ)·B on the first m rows. */
function reflectRows(basis: usize, stride: i32, v: usize, w: usize, m: i32): void {
  clear(w, stride);
  for (let i = 0; i < m; i += 2)
    addBoth(w, get(v, i), at(basis, i * stride), get(v, i + 1), at(basis, (i + 1) * stride), stride);
  for (let i = 0; i < m; i++) addBoth(at(basis, i * stride), -get(v, i), w, 0, w, stride);
}

/** Turns a row of the basis and the next one. */
function rotateRows(row: usize, stride: i32, c: f64, s: f64): void {
  const cosine = f64x2.splat(c);
  const sine = f64x2.splat(s);
  const bytes = usize(stride) << 3;
  for (let upper = row; upper < row + bytes; upper += 16) {
    const a = v128.load(upper);
    const b = v128.load(upper + bytes);
    v128.store(upper, f64x2.add(f64x2.mul(cosine, a), f64x2.mul(sine, b)));
    v128.store(upper + bytes, f64x2.sub(f64x2.mul(cosine, b), f64x2.mul(sine, a)));
  }
}

/**
 * Householder's reduction, from the last row up. `lower` holds the entries below the diagonal and zeros on it, in rows
 * of even length. `beside[i]` comes to join rows i − 1 and i. Returns the first row of the result: with no basis, the
 * matrix must be positive semidefinite with trace 1, and one of low rank is spent early, in O(n²·rank) time.
 */
export function tridiagonalise(
  lower: usize,
  diagonal: usize,
  beside: usize,
  room: usize,
  n: i32,
  basis: usize,
): i32 {
  const stride = roundUp(n, 2);
  for (let m = n - 1; m > 0; m--) {
    let left: f64 = 0;
    for (let i = 0; i < m; i++) left += abs(get(diagonal, i));
    if (!basis && left <= SPENT) return m;
    const row = at(lower, m * stride);
    const even = roundUp(m, 2);
    const last = get(row, m - 1);
    const length = copysign(sqrt(dot(row, row, even)), last);
    if (abs(length) <= TINY) continue;
    set(beside, m, -length);
    set(row, m - 1, last + length);
    const scale = 1 / sqrt(length * (last + length));
    for (let i = 0; i < even; i++) set(room, i, scale * get(row, i));
    reflect(lower, stride, diagonal, room, at(room, stride), m);
    if (basis) reflectRows(basis, stride, room, at(room, stride), m);
  }
  return 0;
}

/** One implicit QR step with Wilkinson's shift on rows first…last (Golub and Van Loan, section 8.3). */
function chase(diagonal: usize, beside: usize, first: i32, last: i32, basis: usize, stride: i32): void {
  const half = (get(diagonal, last - 1) - get(diagonal, last)) / 2;
  const corner = get(beside, last) * get(beside, last);
  const shift = get(diagonal, last) - corner / (half + copysign(sqrt(half * half + corner), half));
  let x = get(diagonal, first) - shift;
  let bulge = get(beside, first + 1);
  for (let i = first; i < last; i++) {
    const radius = Math.hypot(x, bulge);
    const c = radius > 0 ? x / radius : 1.0;
    const s = radius > 0 ? bulge / radius : 0.0;
    if (basis) rotateRows(at(basis, i * stride), stride, c, s);
    if (i > first) set(beside, i, radius);
    const turn = s * (get(diagonal, i + 1) - get(diagonal, i)) + 2 * c * get(beside, i + 1);
    add(diagonal, i, s * turn);
    add(diagonal, i + 1, -s * turn);
    x = c * turn - get(beside, i + 1);
    set(beside, i + 1, x);
    if (i + 1 === last) break;
    bulge = s * get(beside, i + 2);
    set(beside, i + 2, c * get(beside, i + 2));
  }
}

function joined(diagonal: usize, beside: usize, i: i32): bool {
  return abs(get(beside, i)) > TINY + f64.EPSILON * (abs(get(diagonal, i - 1)) + abs(get(diagonal, i)));
}

/** Turns the rows from `start` on of a tridiagonal matrix into its eigenvalues. Each takes about two steps. */
export function diagonalise(diagonal: usize, beside: usize, start: i32, n: i32, basis: usize): void {
  let steps = 30 * (n - start);
  for (let last = n - 1; last > start; ) {
    let first = last;
    while (first > start && joined(diagonal, beside, first)) first--;
    if (first === last) last--;
    else if (steps-- > 0) chase(diagonal, beside, first, last, basis, roundUp(n, 2));
    else unreachable();
  }
}
