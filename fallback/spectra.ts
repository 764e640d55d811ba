// The module of eigenvalues: those of a kernel matrix or of the entrywise product of two, or a whole decomposition.
import { at, clear, doubles, get, getInt, roundUp, set } from "./lib/arrays";
import { reply } from "./lib/memory";
import { diagonalise, tridiagonalise } from "./spectra/eigenvalues";

let first: usize = 0;
let second: usize = 0;
let size = 0;
let lower: usize = 0;
let diagonal: usize = 0;
let beside: usize = 0;
let room: usize = 0;

/** `b` is 0 where `a` stands alone. */
export function prepareSpectra(a: usize, b: usize, n: i32): void {
  first = a;
  second = b;
  size = n;
  lower = doubles(n * roundUp(n, 2));
  diagonal = doubles(n);
  beside = doubles(n);
  room = doubles(2 * roundUp(n, 2));
}

/** Replies the eigenvalues of A∘B/n for each of `count` orders of B's rows and columns. */
export function spectraTile(orders: usize, count: i32): void {
  const n = size;
  const out = reply(count * n);
  for (let k = 0; k < count; k++) {
    for (let i = 0; i < n; i++) {
      const row = at(lower, i * roundUp(n, 2));
      const other = at(second, getInt(orders, k * n + i) * n);
      for (let j = 0; j <= i; j++) {
        const factor = second ? get(other, getInt(orders, k * n + j)) : 1.0;
        set(row, j, (get(first, i * n + j) * factor) / f64(n));
      }
      set(diagonal, i, get(row, i));
      set(row, i, 0);
    }
    clear(beside, n);
    const start = tridiagonalise(lower, diagonal, beside, room, n, 0);
    diagonalise(diagonal, beside, start, n, 0);
    memory.copy(at(out, k * n + start), at(diagonal, start), usize(n - start) << 3);
  }
}

/** Replies the eigenvalues of A/unit and then its eigenvectors, all in rows of even length. */
export function decompositionTile(unit: f64): void {
  const stride = roundUp(size, 2);
  const values = reply((size + 1) * stride);
  const vectors = at(values, stride);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j < i; j++) set(lower, i * stride + j, get(first, i * size + j) / unit);
    set(values, i, get(first, i * size + i) / unit);
    set(vectors, i * stride + i, 1);
  }
  tridiagonalise(lower, values, beside, room, size, vectors);
  diagonalise(values, beside, 0, size, vectors);
}
