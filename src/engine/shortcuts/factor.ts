// Low-rank factors K = F·Fᵀ, exact to rounding. F is never stored: a few pivot rows define it.

import SHORTCUTS from "../../generated/wasm/shortcuts.js";
import { bareDiagonal, bareValue, entryCost, type PairMatrix } from "../../kernels/pair-matrix.js";
import { columnMeans, takeRows } from "../../math/dense.js";
import { fixedSubset } from "../../math/random.js";
import { argsort } from "../../math/sort.js";
import { addInto, combine, dot, roundUp, scaled } from "../../math/vector.js";
import { matrixArguments } from "../cpu/arguments.js";
import { runKernel, type Step } from "../cpu/jobs.js";
import { MULTIPLY_COST } from "../cpu/product.js";
import type { Argument } from "../cpu/session.js";
import { allOf, CPU_BLOCK, CPU_TILE_WORK, lengthOf, type Span, spans } from "../plan.js";
import type { Run } from "../run.js";
import type { Structure } from "./structure.js";

/** Every entry of K − F·Fᵀ ends below this; the kernel's own entries are at most 1. */
const RESIDUAL = 2e-13;

/** Pivots are sought among this many rows at first, and this many more join after each check of all rows. */
const CANDIDATES = 512;
const MOST_ROUNDS = 8;

export interface Factor {
  matrix: PairMatrix;
  rank: number;
  /** The features' means, which are taken off them. */
  means: Float64Array;
  /** The Cholesky factor at the pivots (rank×rank), then the pivots' coordinates. Empty for a linear kernel. */
  pivots: Float64Array;
}

export const widthOf = (factor: Factor): number => roundUp(factor.rank, 4);

/** Nanoseconds to make one row's features. */
export function featureCost({ matrix, rank, pivots }: Factor): number {
  if (pivots.length === 0) return 2 * rank;
  return roundUp(rank, CPU_BLOCK) * entryCost(matrix) + rank * (1 + (rank * MULTIPLY_COST) / 2);
}

/** The arguments of the Factor constructor in fallback/shortcuts/factor.ts. */
export function factorArguments({ matrix, rank, means, pivots }: Factor): Argument[] {
  const basis = new Float64Array(1 + rank + pivots.length);
  basis[0] = rank;
  basis.set(means, 1);
  basis.set(pivots, 1 + rank);
  return [...matrixArguments(matrix).slice(0, 2), basis];
}

/** Pivoted Cholesky on some rows, always taking the largest residual. Gives up past `mostRank`. */
function factorise(matrix: PairMatrix, rows: number[], mostRank: number): Factor | undefined {
  const features: Float64Array[] = [];
  const chosen: number[] = [];
  const residuals = Float64Array.from(rows, (row) => bareValue(matrix, row, row));
  for (;;) {
    let pivot = 0;
    for (let i = 1; i < rows.length; i++) if (residuals[i] > residuals[pivot]) pivot = i;
    if (residuals[pivot] <= RESIDUAL / 10 && chosen.length > 0) break;
    if (chosen.length >= mostRank || residuals[pivot] <= 0) return undefined;
    const column = new Float64Array(rows.length);
    for (let i = 0; i < rows.length; i++) column[i] = bareValue(matrix, rows[i], rows[pivot]);
    for (const earlier of features) {
      const weight = earlier[pivot];
      for (let i = 0; i < column.length; i++) column[i] -= weight * earlier[i];
    }
    const root = Math.sqrt(residuals[pivot]);
    for (let i = 0; i < column.length; i++) {
      column[i] /= root;
      residuals[i] -= column[i] * column[i];
    }
    column[pivot] = root;
    residuals[pivot] = 0;
    features.push(column);
    chosen.push(pivot);
  }
  const rank = chosen.length;
  const pivots = new Float64Array(rank * (rank + matrix.columns));
  for (let k = 0; k < rank; k++) for (let l = 0; l <= k; l++) pivots[k * rank + l] = features[l][chosen[k]];
  pivots.set(
    takeRows(
      matrix,
      chosen.map((pivot) => rows[pivot]),
    ).data,
    rank * rank,
  );
  return { matrix, rank, means: new Float64Array(rank), pivots };
}

/** Runs a tile function of fallback/shortcuts/factor-passes.ts over all rows. */
function overRows(
  tile: string,
  factors: Factor[],
  rowCost: number,
  collect: (rows: Span, reply: Float64Array) => void,
  run: Run,
) {
  const n = factors[0].matrix.rows;
  const steps = [...spans(allOf(n), roundUp(CPU_TILE_WORK / rowCost, CPU_BLOCK))].map(
    (rows): Step<Argument[], Float64Array> => ({
      tile: [rows.start, rows.end],
      work: lengthOf(rows) * rowCost,
      collect: (reply) => collect(rows, reply),
    }),
  );
  const input = [...factors.flatMap(factorArguments), 0, 0, 0].slice(0, 6);
  const kernel = { program: SHORTCUTS, prepare: "prepareFactors", tile, input };
  return runKernel({ ...kernel, title: "The low-rank factor", work: n * rowCost, steps }, run);
}

/** The rows with the least and greatest value of each column, which a subsample would miss. */
function extremeRows({ data, rows, columns }: PairMatrix): number[] {
  const extremes = new Array<number>(2 * columns).fill(0);
  for (let i = 1; i < rows; i++) {
    for (let c = 0; c < columns; c++) {
      if (data[i * columns + c] < data[extremes[2 * c] * columns + c]) extremes[2 * c] = i;
      if (data[i * columns + c] > data[extremes[2 * c + 1] * columns + c]) extremes[2 * c + 1] = i;
    }
  }
  return extremes;
}

/** A factor of rank at most `mostRank` whose residual has been checked on every row, if there is one. */
export async function findFactor(
  matrix: PairMatrix,
  mostRank: number,
  run: Run,
): Promise<Factor | undefined> {
  const n = matrix.rows;
  if (matrix.profile === "identity") {
    const rank = matrix.columns;
    return rank > mostRank
      ? undefined
      : { matrix, rank, means: columnMeans(matrix), pivots: new Float64Array(0) };
  }
  const diagonal = bareDiagonal(matrix);
  const candidates = new Set([...fixedSubset(n, CANDIDATES), ...extremeRows(matrix)]);
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const factor = factorise(matrix, [...candidates], mostRank);
    if (!factor) return undefined;
    const sums = new Float64Array(factor.rank);
    const missed: number[] = [];
    const misses: number[] = [];
    const check = (rows: Span, reply: Float64Array) => {
      addInto(sums, 0, reply, 0, factor.rank);
      for (let i = rows.start, norm = widthOf(factor); i < rows.end; i++, norm++) {
        const miss = Math.abs(diagonal[i] - reply[norm]);
        if (miss <= RESIDUAL) continue;
        missed.push(i);
        misses.push(-miss);
      }
    };
    await overRows("residualsTile", [factor], featureCost(factor), check, run);
    if (missed.length === 0) return { ...factor, means: scaled(sums, 1 / n) };
    // The worst rows tend to lie together, so half of the newcomers are spread over all that were missed.
    const worst = argsort(Float64Array.from(misses)).subarray(0, CANDIDATES / 2);
    for (const k of [...worst, ...fixedSubset(missed.length, CANDIDATES / 2)]) candidates.add(missed[k]);
  }
  return undefined;
}

/** One pass over one or two factors: their structures and, for two, Σ_ij A[i][j]·B[i][j] = ‖FᵀG‖². */
export async function factorStructures(
  factors: Factor[],
  run: Run,
): Promise<{ structures: Structure[]; cross: number }> {
  const n = factors[0].matrix.rows;
  const [r, s = 0] = factors.map(widthOf);
  const moments = new Float64Array(r * r + s * s + r * s);
  const diagonals = factors.map(() => new Float64Array(n));
  const collect = (rows: Span, reply: Float64Array) => {
    addInto(moments, 0, reply, 0, moments.length);
    for (const [k, diagonal] of diagonals.entries()) {
      addInto(
        diagonal,
        rows.start,
        reply,
        moments.length + k * roundUp(lengthOf(rows), CPU_BLOCK),
        lengthOf(rows),
      );
    }
  };
  const cost = factors.reduce(
    (total, factor) => total + featureCost(factor),
    ((r + s) ** 2 * MULTIPLY_COST) / 2,
  );
  await overRows("momentsTile", factors, cost, collect, run);

  const structures = factors.map((factor, k): Structure => {
    const width = widthOf(factor);
    const gram = moments.subarray(k * r * r);
    let all = 0;
    for (let a = 0; a < width; a++)
      for (let b = 0; b <= a; b++) all += (a === b ? 1 : 2) * gram[a * width + b] ** 2;
    // The features are centred, so whole rows sum to 0. The diagonal shows what centring took off.
    const diagonal = diagonals[k];
    const sums = { diagonal, rowSums: scaled(diagonal, -1), squares: all - dot(diagonal, diagonal) };
    const offsets = combine(0.5, bareDiagonal(factor.matrix), -0.5, diagonal);
    const margin = { ...sums, offsets, noise: 1e-14 * all, scale: factor.matrix.scale };
    return {
      kind: "low-rank",
      margin,
      counted: diagonal,
      size: factor.rank,
      arrays: factorArguments(factor),
    };
  });
  const cross = moments.subarray(r * r + s * s);
  return { structures, cross: dot(cross, cross) };
}
