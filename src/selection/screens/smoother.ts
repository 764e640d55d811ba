// Nadaraya–Watson smoothers on standardised columns and labels, as Ke (2023) sets them.
import { sampleScores } from "../../conditional/columns.js";
import type { Classes, Points, Variable } from "../../data/sample.js";
import { isConstant, requirePoints, withoutConstantColumns } from "../../data/variable.js";
import { materialise } from "../../engine/matrix.js";
import type { Run } from "../../engine/run.js";
import { pairMatrix } from "../../kernels/pair-matrix.js";
import { type Dense, joinColumns, rowOf } from "../../math/dense.js";
import { range, sum } from "../../math/vector.js";
import { scaleRows } from "../../math/weighting.js";

export type Regressor = Points | Classes;

export function asRegressor(variable: Variable): Regressor {
  return variable.kind === "labels"
    ? variable
    : sampleScores(withoutConstantColumns(requirePoints(variable)));
}

/** The number of continuous columns that vary. */
export function dimensionOf(regressors: readonly Regressor[]): number {
  return sum(regressors.map((each) => (each.kind === "points" && !isConstant(each) ? each.columns : 0)));
}

/** The normal-reference bandwidth for q standardised columns. */
export const referenceSmoothing = (n: number, q: number): number => ((n * (q + 2)) / 4) ** (-1 / (q + 4));

/** The g of exp(−g·d²). The cap keeps g·d² finite; by then only equal rows have any weight. */
export const gainOf = (bandwidth: number): number => Math.min(0.5 / bandwidth ** 2, 1e200);

/** The weights before rows are scaled: Gaussian in the continuous columns, and 0 between unequal labels. */
export async function smootherWeights(
  regressors: readonly Regressor[],
  n: number,
  bandwidth: number,
  run: Run,
): Promise<Dense> {
  const continuous = regressors.filter((each) => each.kind === "points");
  const none = { data: new Float64Array(n), rows: n, columns: 1 };
  const points = continuous.length > 0 ? joinColumns(continuous) : none;
  const weights = await materialise(
    pairMatrix(points, { profile: "gaussian", gain: gainOf(bandwidth) }),
    run.aside(),
  );
  for (const { codes } of regressors.filter((each) => each.kind === "labels")) {
    for (let a = 0; a < n; a++)
      for (let b = 0; b < n; b++) if (codes[a] !== codes[b]) weights.data[a * n + b] = 0;
  }
  return weights;
}

/** The weights with each row scaled to sum to 1. */
export function rowStochastic(weights: Dense): Dense {
  return scaleRows(
    weights,
    Float64Array.from(range(weights.rows), (t) => 1 / sum(rowOf(weights, t))),
  );
}
