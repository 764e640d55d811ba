import { readNumeric } from "../../data/numeric.js";
import { type Rules, readOptions } from "../../data/options.js";
import type { Numeric } from "../../data/sample.js";
import { readStored } from "../../data/stored.js";
import { arrayRule, hasShape, requireConsistent, withMethods } from "../../data/stored-rules.js";
import { type CommonOptions, commonRules } from "../../engine/options.js";
import { Run } from "../../engine/run.js";
import { crossProduct, fromRows, multiply, toRows } from "../../math/algebra.js";
import { centreColumns, type Dense, rowOf, takeColumns, transpose } from "../../math/dense.js";
import { factorInPlace, logDeterminant, tryInverse } from "../../math/positive-definite.js";
import { meanOuterProduct } from "../../math/scatter.js";
import { dot, range } from "../../math/vector.js";
import {
  type CoefficientTable,
  coefficientTable,
  confidenceRules,
  type Fitted,
  fittedRules,
  lagNames,
  namesFor,
  namesRule,
  type TableOptions,
  tableRules,
} from "../coefficients.js";
import { requireColumns, requireRows } from "../columns.js";
import { sandwich } from "../sandwich.js";
import { type Autoregression, coefficientsOf, regressionOf } from "./autoregression.js";
import { modelOf, recursionOf, type VarianceModel } from "./built-in.js";
import { estimateSeries, type FittedSeries, readSeries } from "./estimate.js";
import { builtInRule, type Estimate, type ModelChoice, type SettledModel } from "./model.js";
import { quasiLoss } from "./volatility.js";

const SERIES_FORMAT = "covary/series-model";

export interface TimeSeriesFitOptions extends CommonOptions, TableOptions {
  /** Default `"var"`. */
  model?: ModelChoice;
  /** The columns' names, for the coefficient table. */
  columnNames?: string[];
}

interface SeriesRecord extends Fitted<typeof SERIES_FORMAT>, CoefficientTable {
  model: SettledModel;
  /** The sample mean, or zeros without an intercept. A variance model describes the series less this. */
  center: number[];
  /** The second moments about `center`, at which a variance model's recursion starts. */
  presample: number[][];
  /** The largest root of a VAR, or the largest sum of weights of a variance model. */
  persistence: number;
  /** Gaussian. */
  logLikelihood: number;
}

export interface TimeSeriesFit extends SeriesRecord {
  /** The innovations of a series under this model. A VAR loses its first `order` rows. */
  residuals(series: Numeric): number[][];
  /** The series that these innovations drive. */
  simulate(innovations: Numeric): number[][];
}

interface Inference {
  names: string[];
  estimates: Float64Array;
  covariance?: Dense;
  loss: number;
}

/** What the slopes of an equation, which follow its intercept, make of lags that all equal `centre`. */
function interceptShift(equation: Float64Array, centre: ArrayLike<number>): number {
  return dot(
    equation.subarray(1),
    equation.subarray(1).map((_, k) => centre[k % centre.length]),
  );
}

function autoregressionInference(
  series: Dense,
  model: Autoregression,
  { fit, residuals }: FittedSeries,
  names: string[],
): Inference {
  const design = takeColumns(regressionOf(series, model, fit.centre), range(coefficientsOf(fit).rows));
  const weights = multiply(design, tryInverse(crossProduct(design), 0) as Dense);
  const equations = transpose(coefficientsOf(fit));
  if (model.intercept) {
    for (let t = 0; t < weights.rows; t++)
      rowOf(weights, t)[0] -= interceptShift(rowOf(weights, t), fit.centre);
    for (const [e, mean] of fit.centre.entries())
      rowOf(equations, e)[0] += mean - interceptShift(rowOf(equations, e), fit.centre);
  }
  const terms = [...(model.intercept ? ["intercept"] : []), ...lagNames(names, model.order)];
  const { data: factor, rows: d } = meanOuterProduct(residuals);
  factorInPlace(factor, d, 0);
  return {
    names: names.flatMap((name) => terms.map((term) => `${name}: ${term}`)),
    estimates: equations.data,
    covariance: sandwich(
      names.map(() => weights),
      residuals,
    ),
    loss: (residuals.rows * (logDeterminant(factor, d) + d)) / 2,
  };
}

/** Bollerslev and Wooldridge's (1992) covariance I⁻¹·(Σ ssᵀ)·I⁻¹, which needs no normality. */
function varianceInference(
  series: Dense,
  model: VarianceModel,
  { fit }: FittedSeries,
  names: string[],
): Inference {
  const recursion = recursionOf(model, series.columns);
  const found = quasiLoss(
    recursion,
    centreColumns(series, fit.centre),
    fit.parameters,
    fit.presample as Float64Array,
    "information",
  );
  const inverse = tryInverse(found.information, 1e-9);
  const covariance = typeof inverse === "number" ? undefined : crossProduct(multiply(found.scores, inverse));
  return { names: recursion.names(names), estimates: fit.parameters, covariance, loss: found.value };
}

function estimateOf({ model, coefficients, center, presample }: SeriesRecord): Estimate {
  const [parameters, centre] = [Float64Array.from(coefficients), Float64Array.from(center)];
  if (model.type !== "var") return { parameters, centre, presample: fromRows(presample).data };
  const equations = { data: parameters, rows: centre.length, columns: parameters.length / centre.length };
  for (const [e, mean] of model.intercept ? centre.entries() : [])
    rowOf(equations, e)[0] -= mean - interceptShift(rowOf(equations, e), centre);
  return { parameters: transpose(equations).data, centre };
}

function revive(record: SeriesRecord): TimeSeriesFit {
  const { model, center } = record;
  const [steps, fit] = [modelOf(model, center.length), estimateOf(record)];
  function read(input: Numeric, name: string, least: number): Dense {
    const points = { kind: "points" as const, name, ...readNumeric(input, name) };
    requireColumns(points, center.length);
    requireRows(points.rows, least, "this model");
    return points;
  }
  return withMethods(record, {
    residuals: (series: Numeric) =>
      toRows(steps.residuals(read(series, "series", model.type === "var" ? model.order + 1 : 1), fit)),
    simulate: (innovations: Numeric) => toRows(steps.simulate(read(innovations, "innovations", 1), fit)),
  });
}

/** Fits a vector autoregression, a constant-correlation GARCH or a diagonal BEKK model, with robust standard errors. */
export async function fitTimeSeries(
  series: Numeric,
  options: TimeSeriesFitOptions = {},
): Promise<TimeSeriesFit> {
  const rules: Rules<TimeSeriesFitOptions> = {
    ...commonRules,
    ...confidenceRules,
    model: builtInRule,
    columnNames: namesRule,
  };
  const checked = readOptions(options, rules);
  const warnings: string[] = [];
  const [points] = readSeries({ series }, checked, warnings);
  const columnNames = namesFor(checked.columnNames, points.columns, "columnNames", "y");
  const choice = builtInRule(checked.model ?? "var", "model");
  const run = new Run(checked);
  const fitted = await estimateSeries(
    points,
    choice.type === "none" ? { type: "var", order: 0, intercept: false } : choice,
    warnings,
    run.part(0, 0.95),
  );
  const model = fitted.model as Exclude<SettledModel, { type: "none" }>;
  const { names, estimates, covariance, loss } =
    model.type === "var"
      ? autoregressionInference(points, model, fitted, columnNames)
      : varianceInference(points, model, fitted, columnNames);
  if (!covariance)
    warnings.push(
      "The parameters are not identified at this estimate, as when there is no ARCH effect, so they have no standard errors.",
    );
  const n = fitted.residuals.rows;
  return revive({
    format: SERIES_FORMAT,
    version: 1,
    model,
    n,
    ...coefficientTable(names, estimates, covariance, checked.confidence),
    center: Array.from(fitted.fit.centre),
    presample: toRows(meanOuterProduct(centreColumns(points, fitted.fit.centre))),
    persistence: fitted.persistence as number,
    logLikelihood: -loss - (n * points.columns * Math.log(2 * Math.PI)) / 2,
    warnings,
    run: run.finish(),
  });
}

export function restoreSeriesModel(saved: unknown): TimeSeriesFit {
  const header = { format: SERIES_FORMAT, version: 1 } as const;
  const fields = readStored<Omit<SeriesRecord, keyof typeof header>>(saved, header, {
    ...fittedRules(),
    ...tableRules(),
    model: (value, name) => builtInRule(value, name) as SettledModel,
    center: arrayRule(1),
    presample: arrayRule(2),
    persistence: arrayRule(0),
    logLikelihood: arrayRule(0),
  });
  const { model, center, presample, coefficients } = fields;
  const d = center.length;
  const count =
    model.type === "var"
      ? d * (model.order * d + +model.intercept)
      : model.type !== "none" && recursionOf(model, d).names(center.map(String)).length;
  requireConsistent(SERIES_FORMAT, d > 0 && hasShape(presample, d, d) && coefficients.length === count);
  return revive({ ...header, ...fields });
}
