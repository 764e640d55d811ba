// The central mean subspace, or with an ensemble the central subspace, from local linear fits.

import { flag, integer, nonNegative, oneOf, positive, type Rules, readOptions } from "../../data/options.js";
import type { Points, Sample } from "../../data/sample.js";
import type { Run } from "../../engine/run.js";
import { CovaryError } from "../../errors.js";
import { zeros } from "../../math/dense.js";
import { standardisedColumns } from "../../math/matrices.js";
import { Random } from "../../math/random.js";
import { type Candidate, refitHere } from "../candidate.js";
import { chooseDimension } from "../order/choose.js";
import { type ReductionOptions, readProblem, reductionRules, whiten } from "../problem.js";
import { finishReduction, type Reduction } from "../result.js";
import { spectrumOf } from "../spectrum.js";
import { toPredictorScale, type Whitened } from "../whiten.js";
import {
  type Estimate,
  type Estimator,
  firstRound,
  minimumVariance,
  outerGradients,
  USUAL_ITERATION,
} from "./iterate.js";
import { type Ensemble, ensembleOf } from "./responses.js";
import { inBasis } from "./rounds.js";
import { bandwidthRule, thinNeighbourhoods } from "./smoother.js";
import { leaveOneOutError } from "./validation.js";

export interface MaveOptions extends ReductionOptions {
  /** Whether the weights are made again in the subspace found so far. Default true. */
  refine?: boolean;
  /** Fits these transforms of y together, and so finds the central subspace. Default: y itself. */
  ensemble?: Ensemble;
  /** Of the Fourier ensemble. Default 10. */
  frequencies?: number;
  /** The constant c in the bandwidth c·n^(−1/(d + 4)). Default 1.5. */
  bandwidthFactor?: number;
  /** Added to each local covariance of the whitened predictors. Default 1/n², or 0.001 with an ensemble. */
  ridge?: number;
  /** Default 25. */
  maxIterations?: number;
  /** Converged once the projection moves less than this in the Frobenius norm. Default 1e-4. */
  tolerance?: number;
}

export type OpgOptions = MaveOptions;

export interface MaveParameters {
  refine: boolean;
  ensemble?: Ensemble;
  frequencies?: number;
  bandwidthFactor: number;
  /** That of the last round, for whitened predictors. */
  bandwidth: number;
  ridge: number;
}

const rules: Rules<Omit<MaveOptions, keyof ReductionOptions>> = {
  refine: flag,
  ensemble: oneOf("fourier", "indicator"),
  frequencies: integer(1, 1000),
  bandwidthFactor: bandwidthRule,
  ridge: nonNegative,
  maxIterations: integer(1),
  tolerance: positive,
};

async function reduceLocally(
  method: string,
  estimator: Estimator,
  x: Sample,
  y: Sample,
  options: MaveOptions,
) {
  const checked = readOptions<MaveOptions>(options, { ...reductionRules, ...rules });
  if (checked.frequencies && checked.ensemble !== "fourier")
    throw new CovaryError("invalid-option", 'frequencies applies only with ensemble: "fourier".');
  const problem = readProblem(method, x, y, checked, "numbers");
  const { run, seed } = problem;
  const sample = whiten(problem, 2);
  const { ensemble, frequencies = 10, ridge = ensemble ? 1e-3 : sample.x.rows ** -2 } = checked;
  const { bandwidthFactor: factor = USUAL_ITERATION.factor } = checked;
  const settings = { ...USUAL_ITERATION, ...checked, factor };
  const regressionOf = ({ z, y }: Whitened) => ({
    z,
    y: ensemble
      ? ensembleOf(y as Points, ensemble, frequencies, new Random(seed, "frequencies"))
      : standardisedColumns(y as Points),
    ridge,
  });

  const data = regressionOf(sample);
  const searching = problem.dimension === undefined || problem.order !== undefined;
  const [opened, chosen] = searching ? [0.02, 0.9] : settings.refine ? [0.1, 0.1] : [0.5, 0.5];
  const start = await firstRound(data, factor, run.part(0, opened));
  thinNeighbourhoods(start.fits, "bandwidthFactor");
  const estimates = new Map<number, Estimate>([[0, { ...start, basis: zeros(0, data.z.columns) }]]);
  const estimate = async (dimension: number, part: Run) => {
    const found = estimates.get(dimension) ?? (await estimator(data, start, dimension, settings, part));
    estimates.set(dimension, found);
    return found;
  };
  const candidate: Candidate = {
    matrix: start.matrix,
    refitter: refitHere(async (drawn, part) => (await firstRound(regressionOf(drawn), factor, part)).matrix),
    order: "cross-validation",
    async crossValidate(most, whole) {
      const errors: number[] = [];
      for (let k = 0; k <= most; k++) {
        const part = whole.part(k / (most + 1), (k + 1) / (most + 1));
        const { basis } = await estimate(k, part.part(0, 0.9));
        errors.push(await leaveOneOutError(inBasis(data.z, basis), data.y, part.part(0.9, 1)));
      }
      return errors;
    },
  };
  const { dimension, order } = await chooseDimension(problem, sample, candidate, run.part(opened, chosen));
  const { basis, matrix, fits, bandwidth, convergence } = await estimate(dimension, run.part(chosen, 1));
  problem.warnings.push(...thinNeighbourhoods(fits, "bandwidthFactor"));
  const transforms = { ...(ensemble && { ensemble }), ...(ensemble === "fourier" && { frequencies }) };
  return finishReduction<MaveParameters, object>(problem, {
    directions: toPredictorScale(basis, sample),
    eigenvalues: spectrumOf(matrix).values,
    mean: sample.mean,
    candidate: matrix,
    order,
    convergence,
    parameters: { refine: settings.refine, ...transforms, bandwidthFactor: factor, bandwidth, ridge },
    details: {},
  });
}

/** The outer product of gradients (Xia, Tong, Li and Zhu 2002), refined unless `refine` is false. */
export function opg(x: Sample, y: Sample, options: OpgOptions = {}): Promise<Reduction<MaveParameters>> {
  return reduceLocally("opg", outerGradients, x, y, options);
}

/** Minimum average variance estimation (Xia, Tong, Li and Zhu 2002), refined unless `refine` is false. */
export function mave(x: Sample, y: Sample, options: MaveOptions = {}): Promise<Reduction<MaveParameters>> {
  return reduceLocally("mave", minimumVariance, x, y, options);
}
