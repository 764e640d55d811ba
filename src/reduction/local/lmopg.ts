// The conditional mode: its local linear fit, and the subspace that it depends on.
import { readNumeric } from "../../data/numeric.js";
import { integer, positive, type Rules, readOptions } from "../../data/options.js";
import type { Numeric, Points, Sample } from "../../data/sample.js";
import { plural } from "../../data/wording.js";
import { type CommonOptions, commonRules, type RunReport } from "../../engine/options.js";
import type { Run } from "../../engine/run.js";
import { CovaryError } from "../../errors.js";
import { multiply, toRows } from "../../math/algebra.js";
import { centreColumns, type Dense } from "../../math/dense.js";
import { columnMoments, rowSpan, standardisedColumns, times } from "../../math/matrices.js";
import { median } from "../../math/median.js";
import { meanOuterProduct } from "../../math/scatter.js";
import { scaled, sum } from "../../math/vector.js";
import { type Candidate, refitHere } from "../candidate.js";
import { chooseDimension } from "../order/choose.js";
import { type Problem, type ReductionOptions, readProblem, reductionRules, whiten } from "../problem.js";
import { type Convergence, finishReduction, type Reduction } from "../result.js";
import { toPredictorScale, type Whitened } from "../whiten.js";
import { fitModes, type ModalSettings, modalSupport } from "./modal.js";
import { bandwidthRule, thinNeighbourhoods } from "./smoother.js";

interface ModalChoices {
  /** The bandwidth on the whitened predictors. Default √p/2. */
  bandwidthX?: number;
  /** The bandwidth on the residuals, in standard deviations of y. Default 1. */
  bandwidthY?: number;
  /** The most EM steps at one point. Default 100. */
  maxIterations?: number;
  /** A point has converged once no coefficient moves by this much. Default 1e-6. */
  tolerance?: number;
}

export interface LmopgOptions extends ModalChoices, ReductionOptions {}

export interface LocalModalOptions extends ModalChoices, CommonOptions {
  /** The points to fit at, one a row. Default: the rows of x. */
  at?: Numeric;
}

export interface ModalParameters {
  bandwidthX: number;
  bandwidthY: number;
}

export interface LmopgDetails {
  /** Each eigenvalue's share of their sum. */
  shares: number[];
  /** The kept eigenvectors, for predictors whitened by the symmetric Σ^(−1/2). */
  whitenedDirections: number[][];
  /** The points at which EM had not converged. */
  unconverged: number;
}

export interface LocalModalResult {
  method: "local-modal-regression";
  n: number;
  /** The conditional mode at each point, and its gradient there, in the units of x and y. */
  modes: number[];
  gradients: number[][];
  /** What EM maximised at each point: the mean over the rows of the product of the two kernels. */
  objectives: number[];
  /** The effective number of rows behind each fit. */
  effectiveSizes: number[];
  convergence: Convergence;
  parameters: ModalParameters;
  warnings: string[];
  run: RunReport;
}

const rules: Rules<ModalChoices> = {
  bandwidthX: bandwidthRule,
  bandwidthY: bandwidthRule,
  maxIterations: integer(1),
  tolerance: positive,
};

function settingsOf({ x }: Problem, choices: ModalChoices): ModalSettings {
  const {
    bandwidthX = Math.sqrt(x.columns) / 2,
    bandwidthY = 1,
    maxIterations = 100,
    tolerance = 1e-6,
  } = choices;
  return { bandwidthX, bandwidthY, maxIterations, tolerance };
}

/** The paper's standardisation divides by n − 1. */
function standardised({ z, y }: Whitened) {
  const shrink = Math.sqrt(1 - 1 / z.rows);
  return { z: times(shrink, z), y: times(shrink, standardisedColumns(y as Points)), shrink };
}

/** Fits the modes, at `places` or else at the sample's rows, and adds the warnings that they call for. */
async function fitWithWarnings(
  problem: Problem,
  sample: Whitened,
  settings: ModalSettings,
  run: Run,
  places?: Dense,
) {
  const { warnings } = problem;
  const { z, y, shrink } = standardised(sample);
  const anchors = places ? times(shrink, multiply(centreColumns(places, sample.mean), sample.root)) : z;
  const fit = await fitModes(z, y, anchors, settings, run.part(0, 0.95));
  warnings.push(...thinNeighbourhoods(fit.start, "bandwidthX", places ? 0 : 1));
  const support = await modalSupport(z, y, anchors, fit, settings, run.part(0.95, 1));
  const size = median(support.sizes);
  if (size < z.columns + 1) {
    const found = `A typical local fit rests on ${size.toFixed(1)} rows, fewer than its ${z.columns + 1} coefficients.`;
    warnings.push(`${found} Raise bandwidthX.`);
  }
  if (fit.unsettled > 0) {
    const steps = plural(fit.iterations, "step");
    warnings.push(`EM had not converged at ${fit.unsettled} of the ${anchors.rows} points after ${steps}.`);
  }
  const distinct = new Set(y.data).size;
  if (distinct < 10)
    warnings.push(`y has only ${distinct} distinct values, and a mode needs a continuous response.`);
  return { ...fit, ...support };
}

/** The conditional mode of y and its gradient at each point, by local linear modal regression. */
export async function localModalRegression(
  x: Sample,
  y: Sample,
  options: LocalModalOptions = {},
): Promise<LocalModalResult> {
  const { at, ...checked } = readOptions<Omit<LocalModalOptions, "at"> & { at?: Dense }>(options, {
    ...commonRules,
    ...rules,
    at: readNumeric,
  });
  const problem = readProblem("localModalRegression", x, y, checked, "column");
  if (at && at.columns !== problem.x.columns) {
    const message = `at has ${plural(at.columns, "column")}, but x has ${problem.x.columns}.`;
    throw new CovaryError("size-mismatch", `${message} Give an array of rows, even for one point.`);
  }
  const sample = whiten(problem, 2);
  const settings = settingsOf(problem, checked);
  const fit = await fitWithWarnings(problem, sample, settings, problem.run, at);
  const n = sample.x.rows;
  const { means, deviations } = columnMoments(sample.y as Points);
  return {
    method: "local-modal-regression",
    n,
    modes: Array.from(scaled(fit.modes, deviations[0] / Math.sqrt(1 - 1 / n), means[0])),
    gradients: toRows(times(deviations[0], toPredictorScale(fit.slopes, sample))),
    objectives: Array.from(fit.objectives),
    effectiveSizes: Array.from(fit.sizes),
    convergence: { converged: fit.unsettled === 0, iterations: fit.iterations },
    parameters: { bandwidthX: settings.bandwidthX, bandwidthY: settings.bandwidthY },
    warnings: problem.warnings,
    run: problem.run.finish(),
  };
}

/** The local modal outer product of gradients (Li, Ding and Gao): the directions that the mode of y depends on. */
export async function lmopg(
  x: Sample,
  y: Sample,
  options: LmopgOptions = {},
): Promise<Reduction<ModalParameters, LmopgDetails>> {
  const checked = readOptions<LmopgOptions>(options, { ...reductionRules, ...rules });
  const problem = readProblem("lmopg", x, y, checked, "column");
  const sample = whiten(problem, 2);
  const settings = settingsOf(problem, checked);
  const fitted = problem.order ? 0.1 : 1;
  const fit = await fitWithWarnings(problem, sample, settings, problem.run.part(0, fitted));
  const candidate: Candidate = {
    matrix: meanOuterProduct(fit.slopes),
    refitter: refitHere(async (drawn, run) => {
      const { z, y } = standardised(drawn);
      return meanOuterProduct((await fitModes(z, y, z, settings, run)).slopes);
    }),
    order: "share",
  };
  const { spectrum, dimension, order } = await chooseDimension(
    problem,
    sample,
    candidate,
    problem.run.part(fitted, 1),
  );
  if (order?.rule.type === "share" && !problem.order)
    problem.warnings.push("The dimension comes from the eigenvalues' shares, which is only a rule of thumb.");
  const basis = rowSpan(spectrum.vectors, 0, dimension);
  const result = finishReduction(problem, {
    directions: toPredictorScale(basis, sample),
    eigenvalues: spectrum.values,
    mean: sample.mean,
    candidate: candidate.matrix,
    order,
    parameters: { bandwidthX: settings.bandwidthX, bandwidthY: settings.bandwidthY },
    details: {
      shares: Array.from(scaled(spectrum.values, 1 / (sum(spectrum.values) || 1))),
      whitenedDirections: toRows(basis),
      unconverged: fit.unsettled,
    },
  });
  // Added afterwards, since the warning above already says at how many points EM fell short.
  return Object.assign(result, {
    convergence: { converged: fit.unsettled === 0, iterations: fit.iterations },
  });
}
