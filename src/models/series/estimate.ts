// Fits a model to a series, with every check that the data and the fit must pass.

import { readNumeric } from "../../data/numeric.js";
import { pairedSamples } from "../../data/read.js";
import type { Points } from "../../data/sample.js";
import { requirePoints } from "../../data/variable.js";
import type { CommonOptions } from "../../engine/options.js";
import type { Run } from "../../engine/run.js";
import { CovaryError } from "../../errors.js";
import { centreColumns, type Dense, transpose } from "../../math/dense.js";
import { columnMoments, rowSpan } from "../../math/matrices.js";
import { columnScales, requireFullRank, requireRows, requireVarying, singular } from "../columns.js";
import { coefficientsOf, orderByAic, rowsForOrder } from "./autoregression.js";
import { modelOf, recursionOf } from "./built-in.js";
import type { BuiltInModel, Estimate, SeriesModel, SettledModel } from "./model.js";
import { checkPersistence, checkRoots, companionRadius } from "./stationarity.js";
import { fitVolatility } from "./volatility.js";

export interface FittedSeries {
  model: SettledModel | SeriesModel;
  fit: Estimate;
  residuals: Dense;
  /** The largest root of a VAR, or the largest sum of weights of a variance model. */
  persistence?: number;
}

export const GAP_WARNING = "The rows on either side of a dropped row are taken as neighbours in time.";

/** Series of one length, by argument name. */
export function readSeries(
  inputs: Record<string, unknown>,
  { missing }: CommonOptions,
  warnings: string[],
): Points[] {
  const series = pairedSamples(inputs, { missing, minRows: 4, warnings }).map(requirePoints);
  if (warnings.length > 0) warnings.push(GAP_WARNING);
  series.forEach(requireVarying);
  return series;
}

function settle(choice: BuiltInModel, series: Points): SettledModel {
  if (choice.type === "none") return choice;
  const { intercept = true } = choice;
  requireFullRank(intercept ? centreColumns(series) : series, series.name);
  if (choice.type === "ccc-garch") return { type: choice.type, intercept };
  if (choice.type === "bekk")
    return { type: choice.type, arch: choice.arch ?? 1, garch: choice.garch ?? 1, intercept };
  // AIC overfits wildly when the largest order leaves few rows for each coefficient.
  const most = Math.min(10, Math.floor(series.rows / (5 * series.columns)));
  const { order = "aic" } = choice;
  return {
    type: choice.type,
    order: order === "aic" ? orderByAic(series, intercept, most) : order,
    intercept,
  };
}

function rowsNeeded(model: SettledModel, columns: number): number {
  if (model.type === "none") return 0;
  if (model.type === "var") return rowsForOrder(model.order, columns);
  return recursionOf(model, columns).names(Array(columns).fill("")).length + 2;
}

/** The slopes of an autoregression, with a row for each equation. */
export const slopesOf = (fit: Estimate, intercept: boolean): Dense =>
  transpose(rowSpan(coefficientsOf(fit), +intercept));

function fitOwnModel(series: Points, model: SeriesModel): FittedSeries {
  const copy = () => ({ data: series.data.slice(), rows: series.rows, columns: series.columns });
  const fit = model.fit(copy());
  const residuals = readNumeric(model.residuals(copy(), fit), `The residuals of ${series.name}`);
  if (residuals.rows > series.rows) {
    const message = `The model gave ${residuals.rows} residuals for the ${series.rows} rows of ${series.name}.`;
    throw new CovaryError("size-mismatch", `${message} It may give at most one a row.`);
  }
  if (model.whiten) requireFullRank(centreColumns(residuals), `the residuals of ${series.name}`);
  return { model, fit: fit as Estimate, residuals };
}

export async function estimateSeries(
  series: Points,
  choice: BuiltInModel | SeriesModel,
  warnings: string[],
  run: Run,
): Promise<FittedSeries> {
  if ("fit" in choice) return fitOwnModel(series, choice);
  const { name, rows, columns } = series;
  const model = settle(choice, series);
  requireRows(rows, rowsNeeded(model, columns), `the ${model.type} model of ${name}`);
  const steps = modelOf(model, columns);
  const fit =
    model.type === "none" || model.type === "var"
      ? steps.fit(series)
      : await fitVolatility(recursionOf(model, columns), model.intercept, series, run);
  const residuals = steps.residuals(series, fit);
  if (model.type === "none") return { model, fit, residuals };
  if (model.type !== "var") {
    const persistence = recursionOf(model, columns).persistence(fit.parameters);
    warnings.push(...checkPersistence(name, persistence));
    return { model, fit, residuals, persistence: Math.max(...persistence) };
  }
  const scales = columnMoments(series).deviations;
  const persistence = companionRadius(slopesOf(fit, model.intercept), scales);
  warnings.push(...checkRoots(name, persistence, rows));
  const exact = columnScales(residuals).findIndex((scale, c) => scale < 1e-10 * scales[c]);
  if (exact >= 0)
    throw singular(
      `Column ${exact} (counting from 0) of ${name} is an exact function of the past, so it has no innovations. Remove it.`,
    );
  requireFullRank(residuals, `the residuals of ${name}`);
  return { model, fit, residuals, persistence };
}
