// The linear tests that the HSIC tests are measured against.

import { flag, oneOf, positive, type Rules, readOptions } from "../../data/options.js";
import type { Numeric } from "../../data/sample.js";
import { Run } from "../../engine/run.js";
import { CovaryError } from "../../errors.js";
import { centreColumns, type Dense, rowOf, transpose, zeros } from "../../math/dense.js";
import { chiSquareUpperTail, normalUpperTail } from "../../math/gamma.js";
import { rowSpan } from "../../math/matrices.js";
import { dot } from "../../math/vector.js";
import {
  planTest,
  type TestOptions,
  type TestResult,
  testResult,
  testRules,
  withoutDraws,
} from "../../resampling/test.js";
import { requireFullRank, whiten } from "../columns.js";
import { fitPair, pairRules, type SeriesPairOptions, type SeriesPairParameters } from "./pair.js";
import { lowerPairs } from "./recursions.js";

type Features = "residuals" | "norms" | "products";

export interface CrossCorrelationOptions extends SeriesPairOptions, TestOptions {
  /** What to correlate: the residuals η (the default), ‖η‖², or the distinct entries of ηηᵀ. */
  features?: Features;
  /** `"daniell"` weights every lag m by sinc²(m/bandwidth), where `"equal"` (the default) stops at `lags`. */
  weight?: "equal" | "daniell";
  /** Of the Daniell weights. Default 3·n^0.2, rounded. */
  bandwidth?: number;
  /** Allows for the n − |m| rows that lag m has. Default true. */
  corrected?: boolean;
}

export interface CrossCorrelationParameters extends SeriesPairParameters {
  features: Features;
  weight: "equal" | "daniell";
  corrected: boolean;
  degreesOfFreedom?: number;
  bandwidth?: number;
}

function featuresOf(residuals: Dense, kind: Features): Dense {
  if (kind === "residuals") return residuals;
  const pairs = lowerPairs(residuals.columns, true);
  const features = zeros(residuals.rows, kind === "norms" ? 1 : pairs.length);
  for (let t = 0; t < residuals.rows; t++) {
    const row = rowOf(residuals, t);
    rowOf(features, t).set(kind === "norms" ? [dot(row, row)] : pairs.map(([i, j]) => row[i] * row[j]));
  }
  return features;
}

/** Z(m) = n·‖C(m)‖² for the cross-covariance C(m) of whitened series, given one column a row. */
function portmanteau(u: Dense, v: Dense, lag: number): number {
  if (lag < 0) return portmanteau(v, u, -lag);
  let total = 0;
  for (let a = 0; a < u.rows; a++) {
    for (let b = 0; b < v.rows; b++) total += dot(rowOf(v, b).subarray(lag), rowOf(u, a)) ** 2;
  }
  return total / u.columns;
}

/** Σ k²·Z(m) over all lags, centred and scaled to be standard normal (Hong 1996; Bouhaddioui and Roy 2006). */
async function daniellStatistic(
  u: Dense,
  v: Dense,
  bandwidth: number,
  corrected: boolean,
  run: Run,
): Promise<number> {
  const n = u.columns;
  let [total, mean, variance] = [0, 0, 0];
  for (let m = 1 - n; m < n; m++) {
    const angle = (Math.PI * m) / bandwidth;
    const weight = m === 0 ? 1 : (Math.sin(angle) / angle) ** 2;
    total += weight * portmanteau(u, v, m);
    mean += (1 - Math.abs(m) / n) * weight;
    variance += (1 - Math.abs(m) / n) * (1 - (Math.abs(m) + 1) / n) * weight ** 2;
    await run.pause((m + n) / (2 * n));
  }
  if (!corrected) [mean, variance] = [bandwidth, (2 * bandwidth) / 3];
  return (total - u.rows * v.rows * mean) / Math.sqrt(2 * u.rows * v.rows * variance);
}

/** Tests two series for cross-correlation between their residuals, or between the residuals' squares. */
export async function crossCorrelationTest(
  x: Numeric,
  y: Numeric,
  options: CrossCorrelationOptions = {},
): Promise<TestResult<CrossCorrelationParameters>> {
  const rules: Rules<CrossCorrelationOptions> = {
    ...testRules,
    ...pairRules(),
    features: oneOf("residuals", "norms", "products"),
    weight: oneOf("equal", "daniell"),
    bandwidth: positive,
    corrected: flag,
  };
  const checked = readOptions(options, rules);
  const { features = "residuals", weight = "equal", corrected = true } = checked;
  const idle = (weight === "daniell" ? ["lags", "lag", "direction"] : ["bandwidth"]).find(
    (name) => name in checked,
  );
  if (idle) throw new CovaryError("invalid-option", `${idle} does not apply with weight "${weight}".`);
  const plan = planTest(checked, 0, ["asymptotic"]);
  const run = new Run(checked);
  const { fits, kept: n, parameters, warnings } = await fitPair(x, y, checked, run.part(0, 0.9));
  const [u, v] = fits.map(({ residuals }, side) => {
    const values = featuresOf(rowSpan(residuals, residuals.rows - n), features);
    requireFullRank(
      centreColumns(values),
      `the ${features === "residuals" ? "" : "residuals' "}${features} of ${"xy"[side]}`,
    );
    return transpose(whiten(values));
  });
  function conclude(statistic: number, pValue: number, chosen: Partial<CrossCorrelationParameters>) {
    const all = { ...parameters, features, weight, corrected, ...chosen };
    return testResult(
      { method: "cross-correlation", statistic, n, parameters: all, warnings },
      withoutDraws(pValue),
      plan,
      run,
    );
  }
  if (weight === "daniell") {
    const { bandwidth = Math.round(3 * n ** 0.2) } = checked;
    const statistic = await daniellStatistic(u, v, bandwidth, corrected, run);
    return conclude(statistic, normalUpperTail(statistic), { bandwidth, lagRange: [1 - n, n - 1] });
  }
  const [from, to] = parameters.lagRange;
  let statistic = 0;
  for (let m = from; m <= to; m++)
    statistic += portmanteau(u, v, m) * (corrected ? n / (n - Math.abs(m)) : 1);
  const degreesOfFreedom = (to - from + 1) * u.rows * v.rows;
  return conclude(statistic, chiSquareUpperTail(statistic, degreesOfFreedom), { degreesOfFreedom });
}
