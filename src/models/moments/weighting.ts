// Every estimator here minimises hᵀWh over the moments h, for a positive semidefinite n×n matrix W of its own.

import { flag, type Rules } from "../../data/options.js";
import type { Sample, Variable } from "../../data/sample.js";
import { isConstant, requirePoints } from "../../data/variable.js";
import { dominanceProduct } from "../../engine/dominance.js";
import { fitDistance } from "../../engine/fit.js";
import { mddProduct } from "../../engine/mdd.js";
import { type CommonOptions, commonRules } from "../../engine/options.js";
import type { Run } from "../../engine/run.js";
import { CovaryError } from "../../errors.js";
import { type Dense, transpose } from "../../math/dense.js";
import { standardisedColumns, times, weightedSum } from "../../math/matrices.js";
import { confidenceRules, type TableOptions } from "../coefficients.js";
import { inverseOrRefuse } from "../columns.js";

export type MomentEstimator = "mdd" | "dl" | "least-squares";

export interface ConditioningOptions extends CommonOptions, TableOptions {
  /** The variables X in E(h | X) = 0. */
  given?: Sample;
  /** Gives each column of `given` variance 1 before distances are taken, which changes the estimate. Default false. */
  standardize?: boolean;
}

export function conditioningRules(): Rules<ConditioningOptions> {
  return { ...commonRules, ...confidenceRules, given: (value) => value as Sample, standardize: flag };
}

export interface Weighting {
  /** W·V */
  apply(v: Dense, run: Run): Promise<Dense>;
  /** W·1 = 0, so a constant in h is not identified. */
  ignoresConstants: boolean;
  /** Roughly the largest eigenvalue of W. */
  size: number;
}

export async function weightingOf(
  estimator: MomentEstimator,
  given: Variable,
  standardize: boolean,
  run: Run,
): Promise<Weighting> {
  const n = given.rows;
  if (estimator === "least-squares")
    return { apply: async (v) => times(1 / n, v), ignoresConstants: false, size: 1 / n };
  if (isConstant(given))
    throw new CovaryError(
      "invalid-data",
      `${given.name} is constant, so conditioning on it identifies nothing.`,
    );
  if (estimator === "dl") {
    // W = IᵀI/n³, and Iᵀ is the dominance matrix of the negated rows.
    const points = requirePoints(given);
    const apply = async (v: Dense, part: Run) =>
      times(
        1 / n ** 3,
        await dominanceProduct(
          times(-1, points),
          await dominanceProduct(points, v, part.part(0, 0.5)),
          part.part(0.5, 1),
        ),
      );
    return { apply, ignoresConstants: false, size: 1 / n ** 3 };
  }
  const distances = await fitDistance(
    standardize ? standardisedColumns(requirePoints(given)) : given,
    {},
    run,
  );
  return {
    apply: (v, part) => mddProduct(distances, v, part),
    ignoresConstants: true,
    size: Math.abs(distances.scale) / n,
  };
}

/**
 * The inverse of GᵀWG, where the columns of G are the moments' derivatives and have these sums of squares.
 * A column that W all but removes is as little identified as one that depends on the others.
 */
export function invertCurvature(
  curvature: Dense,
  squares: ArrayLike<number>,
  { size }: Weighting,
  explain: (column: number) => string,
): Dense {
  const symmetric = weightedSum([
    [0.5, curvature],
    [0.5, transpose(curvature)],
  ]);
  for (let k = 0, at = 0; k < symmetric.rows; k++, at += symmetric.rows + 1) {
    if (symmetric.data[at] <= 1e-15 * size * squares[k]) symmetric.data[at] = 0;
  }
  return inverseOrRefuse(symmetric, explain);
}
