// The ridge fit in the covariance's eigenbasis, with its penalty chosen by GCV.
import { CovaryError } from "../../errors.js";
import { multiply } from "../../math/algebra.js";
import { type Dense, takeColumns, transpose, zeros } from "../../math/dense.js";
import { range } from "../../math/vector.js";
import { scaleColumns } from "../../math/weighting.js";
import type { Convergence } from "../result.js";
import { alternate, type RidgeFit } from "./alternate.js";
import { meansSpectrum } from "./means.js";
import type { RidgeChoices, RidgeProblem } from "./problem.js";

export function requireInvertible({ problem, values }: RidgeProblem, ridges: number[]): void {
  if (values.length === problem.x.columns || !ridges.includes(0)) return;
  const message = `The covariance of x has rank ${values.length} for ${problem.x.columns} columns`;
  throw new CovaryError("singular", `${message}, so ridge must be above 0.`);
}

export interface Tuned {
  /** Aᵀ, in the eigenbasis. */
  basis: Dense;
  ridge: number;
  convergence: Convergence;
  gcv: { ridge: number; score: number }[];
}

/** Fits every ridge from the same start, and keeps the one of least GCV. */
export function tuneRidge(setting: RidgeProblem, options: RidgeChoices): Tuned {
  const { problem, dimension, values, vectors, rotatedMeans, variance, means } = setting;
  const { ridge: asked, start: from = "means", tolerance = 1e-3, maxIterations = 100 } = options;
  const ridges =
    asked === undefined ? [0.01, 0.1, 1, 10, 100].map((factor) => factor * variance) : [asked].flat();
  requireInvertible(setting, ridges);
  const start =
    from === "means"
      ? meansSpectrum(rotatedMeans, dimension).vectors
      : transpose(takeColumns(vectors, range(dimension)));
  const limits = { cells: means.data.length, enough: tolerance * variance, maxIterations };
  const fits = ridges.map((ridge) => alternate(values, rotatedMeans, start, { ...limits, ridge }));
  const { basis, ridge, converged, iterations } = fits.reduce((a: RidgeFit, b) => (b.gcv < a.gcv ? b : a));
  if (ridges.length > 2 && [Math.min(...ridges), Math.max(...ridges)].includes(ridge)) {
    problem.run.note(
      "GCV chose the ridge at one end of its grid, as is usual when the predictors are strongly correlated.",
    );
  }
  return {
    basis,
    ridge,
    convergence: { converged, iterations },
    gcv: fits.map((fit) => ({ ridge: fit.ridge, score: fit.gcv })),
  };
}

/** Directions in the eigenbasis as directions in x. */
export function toPredictors(
  { vectors, factors }: RidgeProblem,
  basis: Dense = zeros(0, vectors.rows),
): Dense {
  return scaleColumns(multiply(basis, vectors), factors);
}
