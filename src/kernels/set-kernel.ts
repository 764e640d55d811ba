// Kernels on a set of columns that a single column can join or leave, by adding or subtracting its own term.
import type { Dense } from "../math/dense.js";
import type { PairMatrix } from "./pair-matrix.js";

/**
 * In terms of t = gain·(the squared distance in the set): exp(−t), exp(−√t), √t and 1/(√t + shift). The polynomial
 * is (t + shift)^power, with the inner product in place of the squared distance. The slope is the Gaussian,
 * with its first-order change in place of the change itself. The kernels number these in the same order.
 */
export const SET_PROFILES = ["gaussian", "laplace", "distance", "inverse", "polynomial", "slope"] as const;

export interface SetKernel {
  profile: (typeof SET_PROFILES)[number];
  /** Default 1. To give each candidate its own bandwidth beside an empty set, rescale the columns. */
  gain?: number;
  shift?: number;
  power?: number;
}

/** A kernel, its set, and the columns that each join or leave it alone. */
export interface Sweep extends SetKernel {
  /** Absent, or with no columns, for the empty set. */
  set?: Dense;
  candidates: Dense;
  /** Each candidate is a copy of a column of the set, and leaves it. */
  remove?: boolean;
  weights: PairMatrix;
}

/** Sums of weights[i][k]·kernel(row i, row k) over i ≠ k: both triangles, and no diagonal. */
export interface SweepSums {
  /** The sum for the set as it stands. */
  whole: number;
  /** What each candidate adds to `whole`. Kept apart, since in a wide set the sums share their leading digits. */
  changes: Float64Array;
  /** How far any change may be off through single precision; 0 if the work was in doubles. */
  error: number;
}
