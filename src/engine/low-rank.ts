// An explicit low-rank factor of a kernel matrix, by pivoted Cholesky. It runs in doubles on the CPU.

import ALGEBRA from "../generated/wasm/algebra.js";
import { bareDiagonal, entryCost, type PairMatrix } from "../kernels/pair-matrix.js";
import type { Dense } from "../math/dense.js";
import { combine, largestMagnitude, sum } from "../math/vector.js";
import { matrixArguments } from "./cpu/arguments.js";
import { runKernel } from "./cpu/jobs.js";
import { allOf, spans } from "./plan.js";
import type { Run } from "./run.js";

export interface RankLimits {
  /** Stops once the trace of K − F·Fᵀ is at most this, in the matrix's own units. Default 0: at rounding. */
  tolerance?: number;
  /** The most columns. Default n. */
  mostRank?: number;
}

/** F, with one row for each of the matrix's and one column for each pivot. A zero matrix has no columns. */
export interface LowRankFactor extends Dense {
  pivots: number[];
  /** The trace of K − F·Fᵀ. */
  residual: number;
}

/** A residual this far below the largest entry of the diagonal is rounding. */
const ROUNDING = 1e-13;

/** Nanoseconds for a multiply-add whose operand comes from main memory. */
const STREAMED_COST = 0.3;

/** Columns side by side, times a factor. */
function sideBySide(columns: Float64Array[], rows: number, factor: number): Dense {
  const rank = columns.length;
  const data = new Float64Array(rows * rank);
  for (const { start, end } of spans(allOf(rows), 256)) {
    for (let k = 0; k < rank; k++) {
      const column = columns[k];
      for (let i = start; i < end; i++) data[i * rank + k] = factor * column[i];
    }
  }
  return { data, rows, columns: rank };
}

/** K ≈ F·Fᵀ for a positive semidefinite K, always pivoting on the largest residual. O(n·rank²) time. */
export async function lowRankFactor(
  matrix: PairMatrix,
  limits: RankLimits,
  run: Run,
): Promise<LowRankFactor> {
  const { rows: n, scale, offsets = new Float64Array(n) } = matrix;
  const [sign, unit] = [Math.sign(scale), Math.abs(scale)];
  const { tolerance = 0 } = limits;
  const mostRank = Math.min(n, limits.mostRank ?? n);
  const diagonal = combine(sign, bareDiagonal(matrix), -2 * sign, offsets);
  const top = largestMagnitude(diagonal);
  const pivots: number[] = [];
  const columns: Float64Array[] = [];
  let [pivot, largest, trace] = [diagonal.indexOf(top), top, sum(diagonal)];
  const costOf = (rank: number) => n * (5 * entryCost(matrix) + rank * STREAMED_COST);

  // The steps run one at a time, so each knows what the one before it found.
  function* steps() {
    while (pivots.length < mostRank && pivot >= 0 && largest > ROUNDING * top && unit * trace > tolerance) {
      pivots.push(pivot);
      run.requireMemory(24 * n * pivots.length, `A factor of ${n} rows and rank ${pivots.length} or more`);
      const collect = (reply: Float64Array) => {
        [pivot, largest, trace] = reply;
        columns.push(reply.subarray(3));
      };
      yield { tile: [pivot], work: costOf(pivots.length), collect };
    }
  }
  const input = [...matrixArguments(matrix), sign, diagonal, mostRank];
  const kernel = { program: ALGEBRA, prepare: "prepareLowRank", tile: "lowRankTile", input, serial: true };
  await runKernel(
    { ...kernel, title: "The low-rank factor", work: mostRank * costOf(mostRank / 2), steps: steps() },
    run,
  );
  return { ...sideBySide(columns, n, Math.sqrt(unit)), pivots, residual: unit * Math.max(0, trace) };
}
