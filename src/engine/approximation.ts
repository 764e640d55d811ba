// The opt-in low-rank approximation of a kernel matrix, as callers ask for it.
import { fraction, integer } from "../data/options.js";
import { approximationRule } from "../kernels/approximation.js";
import type { PairMatrix } from "../kernels/pair-matrix.js";
import { sum } from "../math/vector.js";
import { type LowRankFactor, lowRankFactor } from "./low-rank.js";
import type { Run } from "./run.js";
import { diagonalAfter } from "./sums.js";

/** Incomplete Cholesky factors in place of n×n kernel matrices. */
export interface LowRankApproximation {
  type: "low-rank";
  /** The share of a matrix's trace that its factor may leave out. */
  tolerance?: number;
  /** The most columns in a factor. */
  rank?: number;
}

export const lowRankRule = /* @__PURE__ */ approximationRule<LowRankApproximation>({
  "low-rank": { tolerance: fraction, rank: /* @__PURE__ */ integer(1) },
});

/** The option as an object, with these values for what it leaves open. */
export function withLowRankDefaults<Defaults extends object>(
  asked: "low-rank" | LowRankApproximation,
  defaults: Defaults,
) {
  return { type: "low-rank" as const, ...defaults, ...(typeof asked === "object" && asked) };
}

export function approximate(
  matrix: PairMatrix,
  { tolerance = 0, rank }: Omit<LowRankApproximation, "type">,
  run: Run,
): Promise<LowRankFactor> {
  const trace = matrix.scale * sum(diagonalAfter(matrix, matrix.offsets ?? new Float64Array(matrix.rows)));
  return lowRankFactor(matrix, { tolerance: tolerance * trace, mostRank: rank }, run);
}
