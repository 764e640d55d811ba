// Vector autoregressions by least squares. The parameters are a matrix with a column for each equation, and
// rows for the intercept, if any, and then for each lag of each column.

import { columnMeans, type Dense, takeColumns, transpose, zeros } from "../../math/dense.js";
import { rowSpan } from "../../math/matrices.js";
import { factorInPlace, logDeterminant, solveFactored } from "../../math/positive-definite.js";
import { meanOuterProduct } from "../../math/scatter.js";
import { range } from "../../math/vector.js";
import { DEPENDENT, singular } from "../columns.js";
import type { Estimate, SeriesModel } from "./model.js";

export interface Autoregression {
  order: number;
  intercept: boolean;
}

export const coefficientsOf = ({ parameters, centre }: Estimate): Dense => ({
  data: parameters,
  rows: parameters.length / centre.length,
  columns: centre.length,
});

/** The regressors of each time from `order` on, followed by its own values, all less `centre`; in `spare` if it fits. */
export function regressionOf(
  { data, rows, columns: d }: Dense,
  { order, intercept }: Autoregression,
  centre: Float64Array,
  spare?: Dense,
): Dense {
  const width = +intercept + (order + 1) * d;
  const joined = spare?.rows === rows - order && spare.columns === width ? spare : zeros(rows - order, width);
  const cells = joined.data;
  for (let t = order, next = 0; t < rows; t++) {
    if (intercept) cells[next++] = 1;
    for (let lag = 1; lag <= order; lag++)
      for (let c = 0; c < d; c++) cells[next++] = data[(t - lag) * d + c] - centre[c];
    for (let c = 0; c < d; c++) cells[next++] = data[t * d + c] - centre[c];
  }
  return joined;
}

/** The fitted value of equation e at row t of a series, from the rows before it. */
function fittedAt(
  data: Float64Array,
  t: number,
  e: number,
  { order, intercept }: Autoregression,
  { parameters, centre }: Estimate,
): number {
  const d = centre.length;
  let value = intercept ? parameters[e] : 0;
  for (let lag = 1, row = +intercept; lag <= order; lag++) {
    for (let c = 0; c < d; c++) value += parameters[row++ * d + e] * (data[(t - lag) * d + c] - centre[c]);
  }
  return centre[e] + value;
}

/** Continues `history` by one row for each innovation. An empty history rests at the centre. */
export function continueSeries(
  history: Dense,
  innovations: Dense,
  model: Autoregression,
  fit: Estimate,
): Dense {
  const { order } = model;
  const d = fit.centre.length;
  const path = zeros(order + innovations.rows, d);
  const { data } = path;
  for (let k = 0; k < order * d; k++)
    data[k] = history.rows > 0 ? history.data[(history.rows - order) * d + k] : fit.centre[k % d];
  for (let t = order; t < path.rows; t++) {
    for (let e = 0; e < d; e++)
      data[t * d + e] = fittedAt(data, t, e, model, fit) + innovations.data[(t - order) * d + e];
  }
  return rowSpan(path, order);
}

export function autoregression(model: Autoregression): SeriesModel<Estimate> {
  // A bootstrap would otherwise spend more on collecting these than on fitting them.
  let regression: Dense | undefined;
  return {
    fit(series) {
      const d = series.columns;
      const centre = model.intercept ? columnMeans(series) : new Float64Array(d);
      regression = regressionOf(series, model, centre, regression);
      const moments = meanOuterProduct(regression);
      const size = moments.rows - d;
      const regressors = takeColumns(moments, range(size));
      if (factorInPlace(regressors.data, size, DEPENDENT) >= 0) {
        const advice = "Remove a redundant column or an exact trend, or lower the order.";
        throw singular(
          `The lags of the series are linearly dependent, so the autoregression is not identified. ${advice}`,
        );
      }
      for (let e = 0; e < d; e++) solveFactored(regressors.data, size, regressors.data, (size + e) * size);
      return { centre, parameters: transpose(rowSpan(regressors, size)).data };
    },
    residuals({ data, rows, columns: d }, fit) {
      const { order } = model;
      const residuals = zeros(rows - order, d);
      for (let t = order; t < rows; t++) {
        for (let e = 0; e < d; e++)
          residuals.data[(t - order) * d + e] = data[t * d + e] - fittedAt(data, t, e, model, fit);
      }
      return residuals;
    },
    simulate: (innovations, fit) => continueSeries(zeros(0, 0), innovations, model, fit),
  };
}

/** The fewest rows that leave an autoregression a residual covariance of full rank. */
export const rowsForOrder = (order: number, columns: number): number => order + order * columns + columns + 2;

/**
 * The order from 1 to `most` that minimises ln det Σ̂ + 2(order·d² + d)/N on a common sample of N rows.
 * One Cholesky factor of [regressors, responses] holds the residual covariance of every order.
 */
export function orderByAic(series: Dense, intercept: boolean, most = 10): number {
  const d = series.columns;
  for (let order = most; order > 1; order--) {
    if (series.rows < rowsForOrder(order, d)) continue;
    const joined = regressionOf(
      series,
      { order, intercept },
      intercept ? columnMeans(series) : new Float64Array(d),
    );
    const { data: factor, rows: size } = meanOuterProduct(joined);
    if (factorInPlace(factor, size, DEPENDENT) >= 0) continue;
    const criteria = Array.from({ length: order }, (_, k) => {
      const used = +intercept + (k + 1) * d;
      const residual = new Float64Array(d * d);
      for (let i = 0; i < d; i++) {
        for (let j = 0; j <= i; j++) {
          const [a, b] = [(size - d + i) * size, (size - d + j) * size];
          for (let c = used; c <= size - d + j; c++) residual[i * d + j] += factor[a + c] * factor[b + c];
        }
      }
      factorInPlace(residual, d, 0);
      return logDeterminant(residual, d) + (2 * used * d) / joined.rows;
    });
    return 1 + criteria.indexOf(Math.min(...criteria));
  }
  return 1;
}
