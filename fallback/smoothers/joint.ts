import { at, doubles, get, getInt, integers, roundUp, setInt } from "../lib/arrays";
import { halving } from "../lib/elementary";
import { stripProduct } from "../lib/gemm";

/** Terms of SᵀS that the response's weights alone put below this are left out. */
const NEGLIGIBLE = 1e-14;

/**
 * The smoother on the response and one column, held as strips of four columns. With the rows sorted by the
 * response, only a stretch of two strips overlaps: for labels that is one class, or nothing.
 */
@unmanaged
export class JointSmoother {
  n: i32;
  size: i32;
  gain: f64;
  /** The response's weights, row-major. */
  response: usize;
  strips: usize;
  inverses: usize;
  /** For each two strips, the first row of their overlap and the one after its last. */
  overlaps: usize;

  constructor(n: i32, response: usize, gain: f64) {
    const size = roundUp(n, 4);
    this.n = n;
    this.size = size;
    this.gain = gain;
    this.response = response;
    this.strips = doubles(size * size);
    this.inverses = doubles(size);
    this.overlaps = integers((size * size) / 8);
    for (let a = 0; a < size; a += 4) {
      for (let b = 0; b <= a; b += 4) {
        let from = 0;
        let to = n;
        while (from < to && this.peak(a, from) * this.peak(b, from) < NEGLIGIBLE) from++;
        while (from < to && this.peak(a, to - 1) * this.peak(b, to - 1) < NEGLIGIBLE) to--;
        setInt(this.overlap(a, b), 0, from);
        setInt(this.overlap(a, b), 1, to);
      }
    }
  }

  /** The largest of the response's weights in row t of a strip. */
  peak(strip: i32, t: i32): f64 {
    const four = at(this.response, t * this.size + strip);
    return max(max(get(four, 0), get(four, 1)), max(get(four, 2), get(four, 3)));
  }

  overlap(a: i32, b: i32): usize {
    return this.overlaps + usize((a >> 2) * (this.size >> 2) + (b >> 2)) * 8;
  }

  /** Fills the weights of a strip on and above the diagonal, and mirrors them. */
  fillStrip(x: usize, a: i32): void {
    const size = this.size;
    const gain = f64x2.splat(this.gain);
    const zero = f64x2.splat(0);
    for (let i = a; i < a + 4; i += 2) {
      const upper = v128.load64_splat(at(x, i));
      const lower = v128.load64_splat(at(x, i + 1));
      const weights = at(this.response, i * size);
      for (let t = 0; t < i + 2; t += 2) {
        let p = v128.load(at(weights, t));
        let q = v128.load(at(weights, size + t));
        if (v128.any_true(f64x2.gt(f64x2.add(p, q), zero))) {
          const above = f64x2.sub(upper, v128.load(at(x, t)));
          const below = f64x2.sub(lower, v128.load(at(x, t)));
          p = f64x2.mul(p, inline.always(halving(f64x2.mul(gain, f64x2.mul(above, above)))));
          q = f64x2.mul(q, inline.always(halving(f64x2.mul(gain, f64x2.mul(below, below)))));
        }
        const mirrored = at(this.strips, (t & -4) * size + 4 * i + (t & 3));
        v128.store(mirrored, p);
        v128.store(mirrored, q, 32);
        const own = at(this.strips, a * size + 4 * t + i - a);
        v128.store(own, v128.shuffle<f64>(p, q, 0, 2));
        v128.store(own, v128.shuffle<f64>(p, q, 1, 3), 32);
      }
    }
  }

  fit(x: usize): void {
    const n = this.n;
    const size = this.size;
    const inverses = this.inverses;
    for (let a = 0; a < size; a += 4) this.fillStrip(x, a);
    // The weights are symmetric, so a column's sum is its row's.
    for (let a = 0; a < size; a += 4) {
      const strip = at(this.strips, a * size);
      let low = f64x2.splat(0);
      let high = low;
      for (let t = 0; t < n; t++) {
        low = f64x2.add(low, v128.load(at(strip, 4 * t)));
        high = f64x2.add(high, v128.load(at(strip, 4 * t), 16));
      }
      v128.store(at(inverses, a), f64x2.div(f64x2.splat(1), low));
      v128.store(at(inverses, a), f64x2.div(f64x2.splat(1), high), 16);
    }
    for (let a = 0; a < size; a += 4) {
      const strip = at(this.strips, a * size);
      for (let t = 0; t < n; t++) {
        const inverse = v128.load64_splat(at(inverses, t));
        v128.store(at(strip, 4 * t), f64x2.mul(inverse, v128.load(at(strip, 4 * t))));
        v128.store(at(strip, 4 * t), f64x2.mul(inverse, v128.load(at(strip, 4 * t), 16)), 16);
      }
    }
  }

  /** Adds the 4×4 tile of SᵀS at (a, b), where b ≤ a. */
  multiply(a: i32, b: i32, tile: usize): void {
    const from = getInt(this.overlap(a, b), 0);
    const first = at(this.strips, 4 * from);
    const length = getInt(this.overlap(a, b), 1) - from;
    stripProduct(at(first, a * this.size), at(first, b * this.size), length, tile, 4);
  }
}
