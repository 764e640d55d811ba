// Pointwise bands for correlations and variances, from refits to resampled rows.
import { integer, type Rule, type Rules, readOptions } from "../../data/options.js";
import { runTask, type TaskJob } from "../../engine/cpu/jobs.js";
import type { Run } from "../../engine/run.js";
import { CovaryError } from "../../errors.js";
import { toRows } from "../../math/algebra.js";
import type { Dense } from "../../math/dense.js";
import { clamp, range } from "../../math/vector.js";
import { criticalValue } from "../coefficients.js";
import type { Curve } from "./curves.js";
import { correlationOf } from "./matrices.js";

/** The points at which bands hold. */
export interface BandPoints {
  x: number[][];
  index?: number[];
  dummies?: number[][];
}

export interface CorrelationBands extends BandPoints {
  /** These four have one matrix a point. The band is the estimate ± z standard errors, kept within ±1. */
  correlations: number[][][];
  standardErrors: number[][][];
  lower: number[][][];
  upper: number[][][];
  /** One for each response. The band is symmetric in the logarithm. */
  variances: Curve[];
  /** The refits that succeeded. */
  resamples: number;
  seed: number;
}

export interface BandPlan {
  points: BandPoints;
  /** The estimates at those points. */
  covariances: Dense[];
  resamples?: number;
  seed: number;
  confidence?: number;
}

/** A task that gives resample b's covariance matrices, in any fixed units, or nothing if its fit failed. */
export type Refits<Input> = Pick<
  TaskJob<Input, number, Dense[] | undefined>,
  "task" | "source" | "input" | "work"
>;

/** The option `bands`, which is a flag or an object with `resamples` and these fields. */
export function bandsRule<Points extends object>(rules: Rules<Points>): Rule<Points | false> {
  return (value, name) =>
    value !== false &&
    readOptions<Points>(value === true ? {} : value, { ...rules, resamples: integer(2, 1e6) }, name);
}

/** Correlations, with the logarithms of the variances on the diagonal. */
function unitFree(covariance: Dense): Float64Array {
  const { data, rows } = covariance;
  return correlationOf(covariance).data.map((value, k) => (k % (rows + 1) === 0 ? Math.log(data[k]) : value));
}

/** The standard deviation of each entry of `unitFree` at each point, by Welford's updates. */
async function bootstrapErrors<Input>(refits: Refits<Input>, plan: BandPlan, run: Run) {
  const { resamples = 200, covariances } = plan;
  const sums = covariances.map(({ data }) => ({ means: data.map(() => 0), squares: data.map(() => 0) }));
  let count = 0;
  function collect(refitted: Dense[] | undefined): void {
    const found = refitted?.map(unitFree);
    if (!found?.every((values) => values.every(Number.isFinite))) return;
    count++;
    for (const [point, { means, squares }] of sums.entries()) {
      for (const [k, value] of found[point].entries()) {
        const gap = value - means[k];
        means[k] += gap / count;
        squares[k] += gap * (value - means[k]);
      }
    }
  }
  const steps = Array.from(range(resamples), (tile) => ({ tile, work: refits.work, collect }));
  await runTask({ ...refits, title: "The bootstrap", work: resamples * refits.work, steps }, run);
  if (count < 0.9 * resamples)
    throw new CovaryError(
      "not-converged",
      `${resamples - count} of ${resamples} bootstrap refits failed, so there are no bands. The model needs more rows.`,
    );
  return { count, errors: sums.map(({ squares }) => squares.map((total) => Math.sqrt(total / (count - 1)))) };
}

export async function correlationBands<Input>(
  refits: Refits<Input>,
  plan: BandPlan,
  run: Run,
): Promise<CorrelationBands> {
  const { points, covariances, seed, confidence } = plan;
  const { count, errors } = await bootstrapErrors(refits, plan, run);
  const [reach, size] = [criticalValue(confidence), covariances[0].rows];
  const each = (make: (value: number, error: number) => number) =>
    covariances.map(correlationOf).map((matrix, point) => {
      const data = matrix.data.map((value, k) => make(value, k % (size + 1) === 0 ? 0 : errors[point][k]));
      return toRows({ ...matrix, data });
    });
  const variances = Array.from(range(size), (j): Curve => {
    const along = (make: (value: number, error: number) => number) =>
      covariances.map(({ data }, point) => make(data[j * (size + 1)], errors[point][j * (size + 1)]));
    return {
      estimates: along((value) => value),
      standardErrors: along((value, error) => value * error),
      lower: along((value, error) => value * Math.exp(-reach * error)),
      upper: along((value, error) => value * Math.exp(reach * error)),
    };
  });
  return {
    ...points,
    correlations: each((value) => value),
    standardErrors: each((_, error) => error),
    lower: each((value, error) => clamp(value - reach * error, -1, 1)),
    upper: each((value, error) => clamp(value + reach * error, -1, 1)),
    variances,
    resamples: count,
    seed,
  };
}
