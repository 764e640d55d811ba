import { positive, type Rules, readOptions } from "../../data/options.js";
import type { Numeric } from "../../data/sample.js";
import { readStored } from "../../data/stored.js";
import {
  anyLength,
  arrayRule,
  reportRule,
  requireConsistent,
  text,
  withMethods,
} from "../../data/stored-rules.js";
import { identity, toRows } from "../../math/algebra.js";
import { takeColumns } from "../../math/dense.js";
import { type CoefficientTable, type Fitted, fittedRules, tableRules } from "../coefficients.js";
import type { CorrelationBands } from "./bands.js";
import {
  type CholeskyBandwidths,
  type CholeskyFit,
  choleskyAt,
  fitCholesky,
  squaresOf,
} from "./cholesky-fit.js";
import { type Curve, coefficientCurves, varianceCurve } from "./curves.js";
import { readPositions } from "./indexed.js";
import { type IndexedRows, meanCurves, meansAt } from "./local-mean.js";
import { type CovariancePrediction, predictionOf } from "./matrices.js";
import { isTraining, readNewRows, rowsOf, type TrainingRows, trainingRules } from "./varying.js";

export const CHOLESKY_FORMAT = "covary/cholesky-covariance";

/** The coefficients are the γ: how each column of x moves each response's regression on an earlier one. */
interface CholeskyRecord extends Fitted<typeof CHOLESKY_FORMAT>, CoefficientTable, TrainingRows {
  indexName: string;
  columnNames: string[];
  responseNames: string[];
  bandwidths: CholeskyBandwidths;
  /** The mean of x, at which the regression curves hold. */
  center: number[];
  bands?: CorrelationBands;
}

export interface CholeskyCurves {
  /** For each response, its intercept and then each slope. Empty if the mean is zero. */
  mean: Curve[][];
  /** For each response, its coefficient on each earlier one, where x is `center`. */
  regression: Curve[][];
  /** Of each response's innovation. */
  variance: Curve[];
}

export interface CholeskyCovarianceModel extends CholeskyRecord {
  predict(
    x: Numeric,
    options: { index: Numeric },
  ): CovariancePrediction & { means: number[][]; precisions: number[][][] };
  curves(index: Numeric): CholeskyCurves;
}

export const narrowest = (bandwidths: CholeskyBandwidths) => Math.min(...Object.values(bandwidths).flat());

export function revive(record: CholeskyRecord, rows: IndexedRows, fit: CholeskyFit): CholeskyCovarianceModel {
  const { bandwidths, confidence } = record;
  return withMethods(record, {
    predict(x: Numeric, options: { index: Numeric }) {
      const warnings: string[] = [];
      const at = readNewRows(x, options, record, narrowest(bandwidths), warnings);
      const found = choleskyAt(fit, at.u, at.x);
      const means =
        bandwidths.mean.length > 0
          ? toRows(meansAt(rows, bandwidths.mean, at.u, at.x))
          : found.map(() => bandwidths.variance.map(() => 0));
      return {
        means,
        precisions: found.map(({ precision }) => toRows(precision)),
        ...predictionOf(
          found.map(({ covariance }) => covariance),
          warnings,
        ),
      };
    },
    curves(index: Numeric): CholeskyCurves {
      const at = readPositions(index, record.index, narrowest(bandwidths));
      return {
        mean: meanCurves(rows, bandwidths.mean, at, confidence),
        regression: [
          [],
          ...fit.profiles.map(({ rest }, k) =>
            coefficientCurves(rest, bandwidths.coefficient[k], at, identity(k + 1), confidence),
          ),
        ],
        variance: bandwidths.variance.map((bandwidth, k) =>
          varianceCurve(rows.u, squaresOf(takeColumns(fit.innovations, [k])), bandwidth, at, confidence),
        ),
      };
    },
  });
}

export function restoreCholeskyCovariance(saved: unknown): CholeskyCovarianceModel {
  const header = { format: CHOLESKY_FORMAT, version: 1 } as const;
  const list = anyLength(positive);
  const rules: Rules<Omit<CholeskyRecord, keyof typeof header>> = {
    ...fittedRules(),
    ...tableRules(),
    ...trainingRules(),
    bandwidths: (value, name) => readOptions(value, { mean: list, coefficient: list, variance: list }, name),
    indexName: text,
    columnNames: anyLength(text),
    responseNames: anyLength(text),
    center: arrayRule(1),
    bands: reportRule,
  };
  const fields = readStored(saved, header, rules, ["bands"]);
  const { mean, coefficient, variance } = fields.bandwidths;
  const m = fields.y[0]?.length;
  requireConsistent(
    CHOLESKY_FORMAT,
    isTraining(fields) &&
      [0, m].includes(mean?.length) &&
      coefficient?.length === m - 1 &&
      fields.responseNames.length === m &&
      variance?.length === m,
  );
  const rows = rowsOf(fields);
  return revive({ ...header, ...fields }, rows, fitCholesky(rows, fields.bandwidths));
}
