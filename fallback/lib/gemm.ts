import { at } from "./arrays";

function addTo(address: usize, low: v128, high: v128): void {
  v128.store(address, f64x2.add(v128.load(address), low));
  v128.store(address, f64x2.add(v128.load(address, 16), high), 16);
}

/**
 * C += A·B in doubles, for an m×k A and a k×n B; m and n are multiples of 4.
 * A[i][p] is at i·aRow + p·aColumn, so either order serves. B and C are row-major with the given strides.
 */
// biome-ignore format: the arguments are grouped by matrix
export function gemm(
  m: i32, n: i32, k: i32,
  a: usize, aRow: i32, aColumn: i32,
  b: usize, bRow: i32,
  c: usize, cRow: i32,
): void {
  const down = usize(aRow) << 3;
  const aStep = usize(aColumn) << 3;
  const bStep = usize(bRow) << 3;
  const zero = f64x2.splat(0);
  for (let j = 0; j < n; j += 4) {
    for (let i = 0; i < m; i += 4) {
      let c00 = zero, c01 = zero, c10 = zero, c11 = zero, c20 = zero, c21 = zero, c30 = zero, c31 = zero;
      let left = at(a, i * aRow);
      let right = at(b, j);
      for (let p = 0; p < k; p++) {
        const b0 = v128.load(right);
        const b1 = v128.load(right, 16);
        let s = v128.load64_splat(left);
        c00 = f64x2.add(c00, f64x2.mul(s, b0));
        c01 = f64x2.add(c01, f64x2.mul(s, b1));
        s = v128.load64_splat(left + down);
        c10 = f64x2.add(c10, f64x2.mul(s, b0));
        c11 = f64x2.add(c11, f64x2.mul(s, b1));
        s = v128.load64_splat(left + 2 * down);
        c20 = f64x2.add(c20, f64x2.mul(s, b0));
        c21 = f64x2.add(c21, f64x2.mul(s, b1));
        s = v128.load64_splat(left + 3 * down);
        c30 = f64x2.add(c30, f64x2.mul(s, b0));
        c31 = f64x2.add(c31, f64x2.mul(s, b1));
        left += aStep;
        right += bStep;
      }
      addTo(at(c, i * cRow + j), c00, c01);
      addTo(at(c, (i + 1) * cRow + j), c10, c11);
      addTo(at(c, (i + 2) * cRow + j), c20, c21);
      addTo(at(c, (i + 3) * cRow + j), c30, c31);
    }
  }
}

/** Terms of a sum that `stripProduct` should take at a time: two strips then fill half of a first-level cache. */
export const STRIP_DEPTH = 256;

/** Adds Aᵀ·B to a 4×4 square of C. A and B are strips, `depth` rows of 4, which are read in order. */
// biome-ignore format: the sums are grouped by row
export function stripProduct(a: usize, b: usize, depth: i32, c: usize, cRow: i32): void {
  const zero = f64x2.splat(0);
  let c00 = zero, c01 = zero, c10 = zero, c11 = zero, c20 = zero, c21 = zero, c30 = zero, c31 = zero;
  for (const end = a + (usize(depth) << 5); a < end; a += 32, b += 32) {
    const b0 = v128.load(b);
    const b1 = v128.load(b, 16);
    let s = v128.load64_splat(a);
    c00 = f64x2.add(c00, f64x2.mul(s, b0));
    c01 = f64x2.add(c01, f64x2.mul(s, b1));
    s = v128.load64_splat(a, 8);
    c10 = f64x2.add(c10, f64x2.mul(s, b0));
    c11 = f64x2.add(c11, f64x2.mul(s, b1));
    s = v128.load64_splat(a, 16);
    c20 = f64x2.add(c20, f64x2.mul(s, b0));
    c21 = f64x2.add(c21, f64x2.mul(s, b1));
    s = v128.load64_splat(a, 24);
    c30 = f64x2.add(c30, f64x2.mul(s, b0));
    c31 = f64x2.add(c31, f64x2.mul(s, b1));
  }
  addTo(c, c00, c01);
  addTo(at(c, cRow), c10, c11);
  addTo(at(c, 2 * cRow), c20, c21);
  addTo(at(c, 3 * cRow), c30, c31);
}
