// What the tests between two series share: their models, their lags and their common residuals.
import { integer, numberRule, oneOf, type Rules } from "../../data/options.js";
import type { Numeric } from "../../data/sample.js";
import type { CommonOptions } from "../../engine/options.js";
import type { Run } from "../../engine/run.js";
import { CovaryError } from "../../errors.js";
import { requireRows } from "../columns.js";
import { estimateSeries, type FittedSeries, readSeries } from "./estimate.js";
import { type LagDirection, type LagRange, rangeOf } from "./lag-profile.js";
import { type ModelChoice, modelRule, type SeriesModel, type SettledModel } from "./model.js";

export interface SeriesPairOptions {
  /** The model of both series. Default `"var"`. */
  model?: ModelChoice | SeriesModel;
  modelX?: ModelChoice | SeriesModel;
  modelY?: ModelChoice | SeriesModel;
  /** The largest lag. Default 3. */
  lags?: number;
  /** Which lags the test sums over, beside lag 0. Default `"both"`. */
  direction?: LagDirection;
  /** Tests this lag alone. At a positive lag x leads. */
  lag?: number;
}

export interface SeriesPairParameters {
  modelX: SettledModel | { type: "custom" };
  modelY: SettledModel | { type: "custom" };
  /** The first and last lag in the statistic. */
  lagRange: LagRange;
}

export function pairRules(): Rules<SeriesPairOptions> {
  return {
    model: modelRule,
    modelX: modelRule,
    modelY: modelRule,
    lags: integer(0),
    direction: oneOf("both", "x-leads", "y-leads"),
    lag: numberRule("a whole number", Number.isSafeInteger),
  };
}

export interface SeriesPair {
  fits: FittedSeries[];
  /** The rows of the series, and how many of the last of them have residuals in both. */
  rows: number;
  kept: number;
  /** The largest lag to compute. */
  lags: number;
  parameters: SeriesPairParameters;
  warnings: string[];
}

export async function fitPair(
  x: Numeric,
  y: Numeric,
  options: SeriesPairOptions & CommonOptions,
  run: Run,
): Promise<SeriesPair> {
  const { model = "var", modelX = model, modelY = model, direction, lag } = options;
  const { lags = Math.max(3, Math.abs(lag ?? 0)) } = options;
  if (lag !== undefined && (direction !== undefined || Math.abs(lag) > lags)) {
    const reason = direction
      ? "Its sign gives the direction, so leave out direction."
      : `It must lie within lags, which is ${lags}.`;
    throw new CovaryError("invalid-option", `lag is ${lag}. ${reason}`);
  }
  const warnings: string[] = [];
  const series = readSeries({ x, y }, options, warnings);
  requireRows(series[0].rows, lags + 4, `a test up to lag ${lags}`);
  const fits: FittedSeries[] = [];
  for (const [side, choice] of [modelX, modelY].entries())
    fits.push(
      await estimateSeries(
        series[side],
        modelRule(choice, "model"),
        warnings,
        run.part(side / 2, (side + 1) / 2),
      ),
    );
  const kept = Math.min(...fits.map(({ residuals }) => residuals.rows));
  requireRows(kept, lags + 4, `a test of the residuals up to lag ${lags}`);
  const [first, second] = fits.map((fit) => ("fit" in fit.model ? { type: "custom" as const } : fit.model));
  const [from, to] = lag === undefined ? rangeOf(direction ?? "both", lags) : [lag, lag];
  return {
    fits,
    rows: series[0].rows,
    kept,
    lags,
    parameters: { modelX: first, modelY: second, lagRange: [from + 0, to + 0] },
    warnings,
  };
}
