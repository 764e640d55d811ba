// A fitted covariance regression: its saved form, and its predictions.
import { asSample, flag, integer, oneOf, type Rules, readOptions } from "../../data/options.js";
import { pairedSamples } from "../../data/read.js";
import type { Numeric, Points } from "../../data/sample.js";
import { readStored } from "../../data/stored.js";
import {
  anyLength,
  arrayRule,
  hasShape,
  reportRule,
  requireConsistent,
  text,
  withMethods,
} from "../../data/stored-rules.js";
import { requirePoints } from "../../data/variable.js";
import { plural } from "../../data/wording.js";
import { CovaryError } from "../../errors.js";
import { fromRows } from "../../math/algebra.js";
import { joinColumns, zeros } from "../../math/dense.js";
import { type CoefficientTable, type Fitted, fittedRules, tableRules } from "../coefficients.js";
import { requireColumns } from "../columns.js";
import type { CorrelationBands } from "./bands.js";
import { type CovariancePrediction, predictionOf } from "./matrices.js";
import { type Basis, type Covariates, covariancesAt, type MeanRule, rootsOf } from "./spline-model.js";

export const REGRESSION_FORMAT = "covary/covariance-regression";

export interface Scaling {
  /** Each column of x was mapped from its range to [0, 1]. */
  rescale: boolean;
  /** The least and greatest training value of each column of x. */
  ranges: number[][];
}

/** The coefficients are A's lower triangle and then the rows of [B, C]. */
export interface RegressionRecord extends Fitted<typeof REGRESSION_FORMAT>, CoefficientTable, Basis, Scaling {
  columnNames: string[];
  dummyNames: string[];
  responseNames: string[];
  mean: MeanRule | "given";
  /** A, B and C in Σ = A + B·S(x)S(x)ᵀ·Bᵀ + C·zzᵀ·Cᵀ. */
  baseline: number[][];
  loadings: number[][];
  dummyLoadings: number[][];
  /** Of y less its mean, over all rows. */
  residualCorrelation: number[][];
  logLikelihood: number;
  /** The log-likelihood at the best start and after each round from it. */
  trace: number[];
  iterations: number;
  converged: boolean;
  seed: number;
  bands?: CorrelationBands;
}

export interface CovarianceRegressionModel extends RegressionRecord {
  predict(x: Numeric, options?: { dummies?: Numeric }): CovariancePrediction;
}

export function covariatesOf(
  x: Points,
  dummies: Points | undefined,
  { rescale, ranges }: Scaling,
): Covariates {
  const stray = dummies?.data.findIndex((value) => value !== 0 && value !== 1) ?? -1;
  if (dummies && stray >= 0) {
    const place = `row ${Math.floor(stray / dummies.columns)}, column ${stray % dummies.columns} (counting from 0)`;
    throw new CovaryError(
      "invalid-data",
      `dummies must be 0 or 1, but is ${dummies.data[stray]} at ${place}.`,
    );
  }
  const mapped = (value: number, [lowest, highest]: number[]) =>
    rescale ? (value - lowest) / (highest - lowest) : value;
  return {
    x: { ...x, data: x.data.map((value, k) => mapped(value, ranges[k % x.columns])) },
    dummies: dummies ?? zeros(x.rows, 0),
  };
}

/** New rows, checked against a model with this many dummies. */
export function readNewCovariates(
  x: unknown,
  dummies: unknown,
  count: number,
  scaling: Scaling,
  warnings: string[],
): Covariates {
  if ((dummies === undefined) !== (count === 0))
    throw new CovaryError(
      "invalid-option",
      `The model has ${plural(count, "dummy column")}, so ${count > 0 ? "give" : "leave out"} dummies.`,
    );
  const [points, flags] = pairedSamples({ x, ...(count > 0 && { dummies }) }, { minRows: 1 }).map(
    requirePoints,
  );
  const { ranges } = scaling;
  requireColumns(points, ranges.length);
  if (flags) requireColumns(flags, count);
  const outside = points.data.findIndex(
    (value, k) => value < ranges[k % ranges.length][0] || value > ranges[k % ranges.length][1],
  );
  if (outside >= 0)
    warnings.push(
      `Row ${Math.floor(outside / ranges.length)} (counting from 0) of the new x lies outside the training range.`,
    );
  return covariatesOf(points, flags, scaling);
}

export function reviveRegression(record: RegressionRecord): CovarianceRegressionModel {
  const { baseline, loadings, dummyLoadings } = record;
  const state = {
    baseline: fromRows(baseline),
    loadings: joinColumns([fromRows(loadings), fromRows(dummyLoadings)]),
  };
  return withMethods(record, {
    predict(x: Numeric, options: { dummies?: Numeric } = {}): CovariancePrediction {
      const warnings: string[] = [];
      const { dummies } = readOptions<typeof options>(options, { dummies: asSample });
      return predictionOf(
        covariancesAt(
          state,
          rootsOf(readNewCovariates(x, dummies, dummyLoadings[0].length, record, warnings), record),
        ),
        warnings,
      );
    },
  });
}

export function restoreCovarianceRegression(saved: unknown): CovarianceRegressionModel {
  const header = { format: REGRESSION_FORMAT, version: 1 } as const;
  const matrix = arrayRule<number[][]>(2);
  const rules: Rules<Omit<RegressionRecord, keyof typeof header>> = {
    ...fittedRules(),
    ...tableRules(),
    columnNames: anyLength(text),
    dummyNames: anyLength(text),
    responseNames: anyLength(text),
    basis: oneOf("spline", "linear"),
    knots: arrayRule(1),
    rescale: flag,
    ranges: matrix,
    mean: oneOf("loess", "least-squares", "zero", "given"),
    baseline: matrix,
    loadings: matrix,
    dummyLoadings: matrix,
    residualCorrelation: matrix,
    logLikelihood: arrayRule(0),
    trace: arrayRule(1),
    iterations: integer(0),
    converged: flag,
    seed: arrayRule(0),
    bands: reportRule,
  };
  const fields = readStored(saved, header, rules, ["bands"]);
  const { baseline, loadings, dummyLoadings, ranges, basis } = fields;
  const [p, q] = [baseline.length, ranges.length];
  const shapes = [
    hasShape(baseline, p, p),
    hasShape(ranges, q, 2),
    fields.responseNames.length === p && fields.columnNames.length === q,
    hasShape(loadings, p, q + +(basis === "linear")),
    hasShape(dummyLoadings, p, dummyLoadings[0]?.length),
  ];
  requireConsistent(REGRESSION_FORMAT, p > 0 && q > 0 && shapes.every(Boolean));
  return reviveRegression({ ...header, ...fields });
}
