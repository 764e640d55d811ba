// The options, the checked input and the dimension, which ridge SIR and its sparse form share.
import { flag, integer, nonNegative, oneOf, oneOrMany, type Rules } from "../../data/options.js";
import { pairedSamples } from "../../data/read.js";
import type { Sample, Variable } from "../../data/sample.js";
import { isConstant } from "../../data/variable.js";
import { CovaryError } from "../../errors.js";
import source from "../../generated/tasks/slice-means.js";
import { multiply } from "../../math/algebra.js";
import { centreColumns, type Dense, joinColumns, transpose } from "../../math/dense.js";
import { asColumn, columnMoments, standardisedColumns } from "../../math/matrices.js";
import { dot } from "../../math/vector.js";
import { type CandidateTraits, refitOnPool } from "../candidate.js";
import { settleDimension } from "../order/choose.js";
import type { OrderReport } from "../order/rule.js";
import { constantColumns, makeProblem, nameColumns, type Problem } from "../problem.js";
import { checkSlices, type SlicedOptions, slicedRules, slicingOf } from "../sliced.js";
import type { Slicing } from "../slices.js";
import { type Response, responseValues } from "../whiten.js";
import { type Eigenbasis, eigenbasis } from "./eigenbasis.js";
import { meansSpectrum, sliceTimes, weightedMeans } from "./means.js";
import task from "./slice-means.task.js";

export interface RidgeChoices extends SlicedOptions {
  /** τ, or the values that GCV chooses among. Default: 0.01, 0.1, 1, 10 and 100 times the mean variance. */
  ridge?: number | number[];
  /** Scales the columns to unit variance first. */
  standardize?: boolean;
  /** For a censored y: 1 or true where the event was seen, 0 or false where it was not. */
  event?: Sample;
  /** The start: `"means"` (the default), the slice means' leading directions, or `"identity"`, the first columns. */
  start?: "means" | "identity";
  /** Stops once a round lowers the squares by at most this times the mean variance. Default 0.001. */
  tolerance?: number;
  /** Default 100. */
  maxIterations?: number;
}

export interface RidgeParameters extends Slicing {
  standardize: boolean;
  /** Absent where the dimension is 0, so that nothing was fitted. */
  ridge?: number;
}

export const ridgeRules: Rules<RidgeChoices> = {
  ...slicedRules,
  ridge: /* @__PURE__ */ oneOrMany(nonNegative),
  standardize: flag,
  event: (value) => value as Sample,
  start: oneOf("means", "identity"),
  tolerance: nonNegative,
  maxIterations: integer(1),
};

function eventFlags(event: Variable): Float64Array {
  const flags =
    event.kind === "labels" ? Float64Array.from(event.codes, (code) => +event.levels[code]) : event.data;
  const row = flags.findIndex((value) => value !== 0 && value !== 1);
  if (flags.length === event.rows && row < 0) return flags;
  const fault = flags.length === event.rows ? `row ${row} (counting from 0) is neither` : "it has several";
  throw new CovaryError(
    "invalid-data",
    `event must be one column of 0 and 1, or of false and true, but ${fault}.`,
  );
}

/** The events go beside the times, so that a resample keeps them together. */
function withEvents(problem: Problem, event: Variable): Response {
  const columns = [responseValues(problem), eventFlags(event)].map(asColumn);
  return { kind: "points", name: "y", ...joinColumns(columns) };
}

function checkPredictors(problem: Problem, slicing: Slicing): void {
  const { method, x, y, warnings } = problem;
  if (y.kind === "points" && x.rows < 2 * slicing.slices) {
    const message = `${method} needs 2 rows for each of its ${slicing.slices} slices, but x has ${x.rows}.`;
    throw new CovaryError("too-few-rows", `${message} Ask for fewer slices.`);
  }
  if (isConstant(x)) throw new CovaryError("invalid-data", "Every column of x is constant.");
  const constant = constantColumns(x);
  if (constant.length > 0)
    warnings.push(`x is constant in ${nameColumns(problem, constant)}, so the weight there is 0.`);
}

function centrePredictors(x: Dense, standardize: boolean) {
  const moments = columnMoments(x);
  const { means: mean, deviations } = moments;
  const varying = deviations.filter((deviation) => deviation > 0);
  const variance = standardize ? 1 : dot(varying, varying) / varying.length;
  if (!(variance > 1e-100 && variance < 1e100)) {
    throw new CovaryError(
      "invalid-data",
      "The square of x's covariance does not fit in a double. Rescale x.",
    );
  }
  return {
    mean,
    variance,
    factors: deviations.map((deviation) => (deviation === 0 ? 0 : standardize ? 1 / deviation : 1)),
    centred: standardize ? standardisedColumns(x, moments) : centreColumns(x, mean),
  };
}

export interface RidgeProblem extends Eigenbasis {
  /** Its run covers the progress that is left. */
  problem: Problem;
  dimension: number;
  /** What each column was multiplied by: 0 if it is constant. */
  factors: Float64Array;
  /** The mean variance of the columns that vary, after that. */
  variance: number;
  /** Mᵀ, and the same in the eigenbasis. */
  means: Dense;
  rotatedMeans: Dense;
  /** The parts of the result that are known before any fit. */
  findings: { eigenvalues: Float64Array; mean: Float64Array; sliceSizes: number[]; order?: OrderReport };
  parameters: RidgeParameters;
}

export async function readRidgeProblem(
  method: string,
  x: Sample,
  y: Sample,
  options: RidgeChoices,
): Promise<RidgeProblem> {
  const { event, missing, standardize = false } = options;
  const warnings: string[] = [];
  const censored = event !== undefined;
  const samples = pairedSamples({ x, y, ...(censored && { event }) }, { minRows: 4, missing, warnings });
  const problem = makeProblem(method, samples, options, censored ? "column" : "any", warnings);
  const { rows: n, columns: p } = problem.x;
  const slicing = slicingOf(options, 5);
  checkPredictors(problem, slicing);
  const response = censored ? withEvents(problem, samples[2]) : problem.y;
  const slices = sliceTimes(response, { ...slicing, censored });
  checkSlices(problem, slices, slicing);
  const { centred, mean, factors, variance } = centrePredictors(problem.x, standardize);

  const means = weightedMeans(centred, slices);
  const size = Math.min(p, means.rows);
  const spectrum = meansSpectrum(means, size);
  const eigenvalues = spectrum.values.filter((value) => value > 0);
  const candidate: CandidateTraits = {
    refitter: refitOnPool(
      { task, source },
      { ...slicing, censored, size },
      (rows, columns) => rows * (50 + 8 * columns),
    ),
    rank: eigenvalues.length,
    sliceSizes: slices.sizes,
    order: "bic",
    bic: { form: "likelihood", penalty: (means.rows * Math.log(n)) / n },
  };
  const sample = { x: centred, y: response };
  const { dimension, order } = await settleDimension(
    problem,
    { sample, candidate, spectrum },
    problem.run.part(0, 0.5),
  );
  if (order?.rule.type === "bic" && (variance < 0.5 || variance > 2)) {
    const found = `their mean variance is ${variance.toPrecision(3)}`;
    warnings.push(`The BIC assumes predictors of variance near 1, but ${found}. Pass standardize: true.`);
  }

  const basis = await eigenbasis(centred, problem.run);
  return {
    ...basis,
    problem: { ...problem, run: problem.run.part(0.5, 1) },
    dimension,
    factors,
    variance,
    means,
    rotatedMeans: transpose(multiply(basis.vectors, transpose(means))),
    findings: { eigenvalues, mean, sliceSizes: slices.sizes, order },
    parameters: { ...slicing, standardize },
  };
}
