import { range } from "./vector.js";

/** The finaliser of MurmurHash3: every input bit reaches every output bit. */
function scramble(word: number): number {
  const a = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  const b = Math.imul(a ^ (a >>> 13), 0xc2b2ae35);
  return b ^ (b >>> 16);
}

const GOLDEN = 0x9e3779b9 | 0;
const ORIGIN = /* @__PURE__ */ Int32Array.of(0x243f6a88, 0x13198a2e, 0x299f31d0, 0x082efa98);

/** Up to here, a 32-bit word times a count is exact in a double. */
const MOST_EXACT = 2 ** 21;

const rotate = (word: number, bits: number) => (word << bits) | (word >>> (32 - bits));

/**
 * A stream of random numbers (xoshiro128**) that depends only on its seed and path.
 * `new Random(seed, "permutation", b)` is resample b's own stream, whichever thread or machine asks for it.
 */
export class Random {
  /** Four words that are the whole stream; copy them to save it, and set them to resume it. */
  readonly state = new Int32Array(4);

  /** Given a stream that has not been drawn from, in place of a seed, the path goes on from that stream's. */
  constructor(seed: number | Random, ...path: (number | string)[]) {
    const stem = typeof seed === "number" ? ORIGIN : seed.state;
    let a = stem[0];
    let b = stem[1];
    let c = stem[2];
    let d = stem[3];
    if (typeof seed === "number") path.unshift(seed);
    for (const part of path) {
      // A string gives its characters and then its length; a number gives its two halves.
      const last = typeof part === "string" ? part.length : 1;
      for (let k = 0; k <= last; k++) {
        let word: number;
        if (typeof part === "string") word = k < last ? part.charCodeAt(k) : ~last;
        else word = k < last ? part | 0 : Math.floor(part / 2 ** 32) | 0;
        a = scramble((a + word + GOLDEN) | 0) ^ b;
        b = scramble((b + a + GOLDEN) | 0) ^ c;
        c = scramble((c + b + GOLDEN) | 0) ^ d;
        d = scramble((d + c + GOLDEN) | 0) ^ a;
      }
    }
    this.keep(a, b, c, d);
  }

  private keep(a: number, b: number, c: number, d: number): void {
    const { state } = this;
    state[0] = a;
    state[1] = b;
    state[2] = c;
    state[3] = d;
  }

  /** 32 random bits, unsigned. */
  bits(): number {
    const s = this.state;
    const result = Math.imul(rotate(Math.imul(s[1], 5), 7), 9);
    const shifted = s[1] << 9;
    s[2] ^= s[0];
    s[3] ^= s[1];
    s[1] ^= s[2];
    s[0] ^= s[3];
    s[2] ^= shifted;
    s[3] = rotate(s[3], 11);
    return result >>> 0;
  }

  /** Uniform on (0, 1), never either end. */
  uniform(): number {
    return ((this.bits() >>> 6) * 2 ** 26 + (this.bits() >>> 6) + 0.5) / 2 ** 52;
  }

  /** Uniform on 0, …, count − 1. */
  below(count: number): number {
    if (count > MOST_EXACT) return Math.floor(this.uniform() * count);
    // Lemire's method: one word nearly always serves, and the rare rejection removes all bias.
    for (;;) {
      const word = this.bits();
      const low = Math.imul(word, count) >>> 0;
      if (low >= count || low >= 2 ** 32 % count) return (word * count * 2 ** -32) | 0;
    }
  }

  /** Standard normal, by the Box–Muller transform. */
  normal(): number {
    return Math.sqrt(-2 * Math.log(this.uniform())) * Math.cos(2 * Math.PI * this.uniform());
  }

  /** Shuffles in place. */
  shuffle<List extends { length: number; [index: number]: unknown }>(list: List): List {
    for (let i = list.length - 1; i > 0; i--) {
      const j = this.below(i + 1);
      const held = list[i];
      list[i] = list[j];
      list[j] = held;
    }
    return list;
  }

  /** A random order of 0, …, count − 1, written into `order` if that is given. */
  permutation(count: number, order: Int32Array = new Int32Array(count)): Int32Array {
    if (count > 0) order[0] = 0;
    // Resampling spends much of its time here, so `below` is written out with the state in registers.
    const { state } = this;
    let a = state[0];
    let b = state[1];
    let c = state[2];
    let d = state[3];
    let i = 1;
    while (i < count && i < MOST_EXACT) {
      const word = Math.imul(rotate(Math.imul(b, 5), 7), 9) >>> 0;
      const shifted = b << 9;
      c ^= a;
      d ^= b;
      b ^= c;
      a ^= d;
      c ^= shifted;
      d = rotate(d, 11);
      const low = Math.imul(word, i + 1) >>> 0;
      if (low <= i && low < 2 ** 32 % (i + 1)) continue;
      const j = (word * (i + 1) * 2 ** -32) | 0;
      order[i] = order[j];
      order[j] = i++;
    }
    this.keep(a, b, c, d);
    for (; i < count; i++) {
      const j = this.below(i + 1);
      order[i] = order[j];
      order[j] = i;
    }
    return order;
  }

  /** `count` distinct indices below `total`, in rising order. */
  subset(total: number, count: number): Int32Array {
    if (count >= total) return range(total);
    const chosen = new Set<number>();
    for (let top = total - count; top < total; top++) {
      const index = this.below(top + 1);
      chosen.add(chosen.has(index) ? top : index);
    }
    return Int32Array.from(chosen).sort();
  }
}

/** A seed for a caller who gave none. */
export function drawSeed(): number {
  return Math.floor(Math.random() * 2 ** 32);
}

/** At most `count` rows that depend on the sizes alone, for estimates that must not vary with the seed. */
export function fixedSubset(total: number, count: number): Int32Array {
  return new Random(0, "fixed subset").subset(total, count);
}
