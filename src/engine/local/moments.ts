// Local moments: weighted means around each anchor, from one kernel-times-matrix product. Every local fit,
// average, density and quantile is made of these.

import { type Dense, rowOf } from "../../math/dense.js";
import { inSingles } from "../precision.js";
import { kernelProduct } from "../product.js";
import type { Run } from "../run.js";
import { shortcutWanted } from "../shortcuts/choice.js";
import { gridProduct, planGrid } from "./grid.js";
import { addRow, expand, type Monomials } from "./monomials.js";
import { cancellation, logWeight, type Neighbourhoods, weightMatrix } from "./weights.js";

/** With `leaveOut`, each point is an anchor that gives itself no weight. */
export type Weighing = Neighbourhoods & { leaveOut?: boolean };

export interface LocalMoments {
  /** One row an anchor. */
  means: Dense;
  /** The logarithm of each anchor's total weight. */
  logTotals: Float64Array;
  /** Whether the product was in single precision. */
  singles: boolean;
}

/** The least total weight that keeps its digits: near underflow, and once the anchor's own 1 is taken from it. */
const [LEAST_TOTAL, LEAST_REMAINDER] = [1e-20, 1e-2];

/** The most cancellation that leaves a weight enough digits: in singles, and in doubles. */
const [SINGLE_CANCELLATION, DOUBLE_CANCELLATION] = [500, 1e5];

/** A weight this far below the largest, in logarithms, adds nothing to a sum of doubles. */
const NEGLIGIBLE = -50;

async function weightedSums(around: Neighbourhoods, v: Monomials, run: Run): Promise<Dense> {
  const { points, anchors = points, residual } = around;
  const grid = anchors === points && !residual ? planGrid(points, v.left.length, run) : undefined;
  if (shortcutWanted(grid && "low-rank", run) && grid) {
    run.record("cpu", "low-rank");
    return gridProduct(grid, v, run);
  }
  const { matrix, region } = weightMatrix(around, run);
  return kernelProduct(matrix, expand(v), run, region);
}

/** Makes anchor j's sums again, with its weights divided by the largest, whose logarithm it returns. */
function sumRescaled(
  around: Weighing,
  j: number,
  v: Monomials,
  sums: Float64Array,
  logs: Float64Array,
): number {
  let largest = Number.NEGATIVE_INFINITY;
  for (let i = 0; i < logs.length; i++) {
    logs[i] = around.leaveOut && i === j ? Number.NEGATIVE_INFINITY : logWeight(around, j, i);
    if (logs[i] > largest) largest = logs[i];
  }
  sums.fill(0);
  for (let i = 0; i < logs.length; i++)
    if (logs[i] - largest > NEGLIGIBLE) addRow(v, i, Math.exp(logs[i] - largest), sums, 0);
  return largest;
}

/** Divides a row by its first entry, which it returns. */
function normalise(sums: Float64Array, start: number, end: number): number {
  const total = sums[start];
  for (let k = start, share = 1 / total; k < end; k++) sums[k] *= share;
  return total;
}

/**
 * The weighted means of the monomials. An anchor whose weights lost their digits in the product,
 * as one far from every point does, is summed again in doubles and on its own scale.
 */
export async function localMoments(around: Weighing, v: Monomials, run: Run): Promise<LocalMoments> {
  const { points, anchors = points, leaveOut } = around;
  run.requireMemory(
    8 * (points.rows + anchors.rows) * v.left.length,
    `Taking ${v.left.length} local moments`,
  );
  const means = await weightedSums(around, v, run);
  const { data: sums, rows, columns } = means;
  if (leaveOut) for (let j = 0; j < rows; j++) addRow(v, j, -1, sums, j * columns);
  const singles = inSingles(run);
  const least = leaveOut ? LEAST_REMAINDER : LEAST_TOTAL;
  const most = singles ? SINGLE_CANCELLATION : DOUBLE_CANCELLATION;
  const [logTotals, logs] = [new Float64Array(rows), new Float64Array(points.rows)];
  for (let j = 0; j < rows; j++) {
    if (!(sums[j * columns] > least && cancellation(around, j) < most)) {
      logTotals[j] = sumRescaled(around, j, v, rowOf(means, j), logs);
      await run.pause();
    }
    logTotals[j] += Math.log(normalise(sums, j * columns, (j + 1) * columns));
  }
  return { means, logTotals, singles };
}
