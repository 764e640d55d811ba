// The varying-coefficient mean: y_j = α_j0(u) + xᵀα_j(u) + ε_j.
import type { Points } from "../../data/sample.js";
import type { Run } from "../../engine/run.js";
import { identity } from "../../math/algebra.js";
import {
  centreColumns,
  columnMeans,
  type Dense,
  joinColumns,
  takeColumns,
  takeRows,
} from "../../math/dense.js";
import { ones } from "../../math/weighting.js";
import { columnScales, minus, requireFullRank, requireVarying } from "../columns.js";
import { type Curve, coefficientCurves } from "./curves.js";
import { crossValidate } from "./indexed.js";
import { type LocalRegression, linearWindows, localPredictions } from "./local.js";

/** Rows sorted by an index u that runs from 0 to 1. */
export interface IndexedRows {
  u: Float64Array;
  x: Dense;
  y: Dense;
}

export function checkCovariates(x: Points): void {
  requireVarying(x);
  requireFullRank(centreColumns(x), "x, less its mean,");
}

export function pickRegression({ u, design, targets }: LocalRegression, rows: Int32Array): LocalRegression {
  return {
    u: Float64Array.from(rows, (row) => u[row]),
    design: takeRows(design, rows),
    targets: takeRows(targets, rows),
  };
}

/** What a fit to some rows leaves of the targets in others. */
export function heldOutErrors(training: LocalRegression, held: LocalRegression, bandwidth: number): Dense {
  return minus(
    held.targets,
    localPredictions(training, linearWindows(training, held.u, bandwidth), held.design),
  );
}

/** x is centred, so that an offset in it costs no digits. */
const designAt = (training: Dense, x: Dense): Dense =>
  joinColumns([ones(x.rows), centreColumns(x, columnMeans(training))]);

const responseOn = ({ u, x, y }: IndexedRows, response: number): LocalRegression => ({
  u,
  design: designAt(x, x),
  targets: takeColumns(y, [response]),
});

export function chooseMeanBandwidths({ u, x, y }: IndexedRows, run: Run): Promise<number[]> {
  const whole = { u, design: designAt(x, x), targets: y };
  const loss = (training: Int32Array, held: Int32Array, bandwidth: number) =>
    columnScales(heldOutErrors(pickRegression(whole, training), pickRegression(whole, held), bandwidth)).map(
      (scale) => held.length * scale ** 2,
    );
  return crossValidate(u.length, loss, run);
}

export function meansAt(rows: IndexedRows, bandwidths: readonly number[], u: Float64Array, x: Dense): Dense {
  return joinColumns(
    bandwidths.map((bandwidth, response) => {
      const regression = responseOn(rows, response);
      return localPredictions(regression, linearWindows(regression, u, bandwidth), designAt(rows.x, x));
    }),
  );
}

/** For each response, the curves of its intercept and then of each slope. */
export function meanCurves(
  rows: IndexedRows,
  bandwidths: readonly number[],
  at: Float64Array,
  confidence: number,
): Curve[][] {
  const contrasts = identity(rows.x.columns + 1);
  contrasts.data.set(
    columnMeans(rows.x).map((mean) => -mean),
    1,
  );
  return bandwidths.map((bandwidth, response) =>
    coefficientCurves(responseOn(rows, response), bandwidth, at, contrasts, confidence),
  );
}
