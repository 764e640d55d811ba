import type { Dense } from "../../math/dense.js";

export interface Complement {
  x: Dense;
  /** The leading columns that get sums. */
  scored: number;
  /** Nanoseconds on one core. */
  work: number;
}

/**
 * With a one column's distances and b those of all the others, the column's sums are Σa, Σb, and Σab, Σa² and Σb²,
 * each less 2/n times the products of the row sums.
 */
export const SUMS = 5;
