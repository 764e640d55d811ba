// The lagged-sums operation: HSIC of many pairs of series at every lag, from one pass over each pair.
import { type Dense, zeros } from "../math/dense.js";
import { largestMagnitude, scaled } from "../math/vector.js";
import { cpuLagSums, laggedCost, suitsSingles } from "./cpu/lagged.js";
import { covariancesOf, type LaggedSeries, type LagSink } from "./lag-sums.js";
import type { Run } from "./run.js";
import { schedule } from "./schedule.js";
import { shortcutWanted } from "./shortcuts/choice.js";

export interface LagCovariances {
  /** A row for each pair of series. Column lags + m is the biased covariance of x at t with y at t + m. */
  values: Dense;
  /** How far a value may be from what doubles would give; 0 when it was made in doubles. */
  error: number;
}

/** Rounding in singles, as a share of a typical covariance. */
const SINGLE_ERROR = 2e-5;

/** With `exact`, the CPU keeps to doubles. */
export function laggedCovariances(series: LaggedSeries, run: Run, exact = false): Promise<LagCovariances> {
  const { x, y, length: n, lags } = series;
  shortcutWanted(undefined, run);
  const singles = !exact && suitsSingles(series);
  const scale = x.scale * y.scale;
  async function attempt(findSums: (sink: LagSink) => Promise<void>, precision: number) {
    const values = zeros(x.rows / n, 2 * lags + 1);
    await findSums((index, found) => {
      const covariances = found instanceof Float64Array ? found : covariancesOf(found, lags);
      values.data.set(scaled(covariances, scale), index * values.columns);
    });
    // Rounding errors of short runs are independent, so they shrink with n as the covariance does under the null.
    return { values, error: precision * (largestMagnitude(values.data) + Math.abs(scale) / (n - lags)) };
  }
  return schedule(
    {
      work: (x.rows * n * laggedCost(series)) / 2,
      cpu: () => attempt((sink) => cpuLagSums(series, singles, sink, run), singles ? SINGLE_ERROR : 0),
      webgpu: (gpu) =>
        attempt(
          async (sink) => (await import("./webgpu/lagged.js")).gpuLagSums(gpu, series, sink, run),
          SINGLE_ERROR,
        ),
    },
    run,
  );
}
