// Measures of a fit, and their use on rows that it has not seen.

import { associate } from "../../engine/pair-sums.js";
import type { Run } from "../../engine/run.js";
import { CovaryError } from "../../errors.js";
import { plainDistances } from "../../kernels/formulas.js";
import type { Dense } from "../../math/dense.js";
import { Random } from "../../math/random.js";
import { dot, range } from "../../math/vector.js";
import { squaredError } from "./losses.js";
import { kernelAverage, neighbourhoods } from "./smoother.js";

export async function squaredDistanceCorrelation(a: Dense, b: Dense, run: Run): Promise<number> {
  const [x, y] = [a, b].map((values) => plainDistances({ kind: "points", name: "x", ...values }));
  return Math.max(0, (await associate(x, y, "biased", run)).correlation);
}

/** The mean leave-one-out squared error of the Nadaraya–Watson fit of centred y on x, at its best bandwidth. */
export async function leaveOneOutError(x: Dense, y: Dense, run: Run): Promise<number> {
  const n = y.rows;
  if (x.columns === 0) return (n * dot(y.data, y.data)) / (n - 1) ** 2;
  let least = Number.POSITIVE_INFINITY;
  for (const [k, factor] of [0.5, 0.75, 1, 1.5].entries()) {
    const around = { ...neighbourhoods(x, factor), leaveOut: true };
    const fitted = await kernelAverage(around, y, run.part(k / 4, (k + 1) / 4));
    least = Math.min(least, squaredError(fitted.data, y.data) / n);
  }
  return least;
}

export interface Fold {
  kept: Int32Array;
  held: Int32Array;
}

const FOLDS = 5;

export function drawFolds(rows: number, seed: number): Fold[] {
  const order = new Random(seed, "folds").permutation(rows);
  return Array.from(range(FOLDS), (fold) => ({
    kept: range(rows).filter((i) => order[i] % FOLDS !== fold),
    held: range(rows).filter((i) => order[i] % FOLDS === fold),
  }));
}

function worstIfSingular(error: unknown): number {
  if (error instanceof CovaryError && error.code === "singular") return Number.POSITIVE_INFINITY;
  throw error;
}

/** The value whose loss, summed over the folds, is least. Ties go to the first. */
export async function crossValidated(
  values: readonly number[],
  folds: readonly Fold[],
  loss: (value: number, fold: Fold, run: Run) => Promise<number>,
  run: Run,
): Promise<number> {
  if (values.length === 1) return values[0];
  const share = 1 / (values.length * folds.length);
  let [best, least, done] = [values[0], Number.POSITIVE_INFINITY, 0];
  for (const value of values) {
    let total = 0;
    for (const fold of folds)
      total += await loss(value, fold, run.part(share * done, share * ++done)).catch(worstIfSingular);
    if (total < least) [best, least] = [value, total];
  }
  return best;
}
