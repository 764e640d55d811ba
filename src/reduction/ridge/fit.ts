// The steps that ridge SIR and its sparse form share.
import { flag, integer, listOf, nonNegative, oneOf, type Rules } from "../../data/options.js";
import { pairedSamples } from "../../data/read.js";
import type { Sample, Variable } from "../../data/sample.js";
import { isConstant } from "../../data/variable.js";
import { CovaryError } from "../../errors.js";
import { crossProduct, multiply, symmetricEigen } from "../../math/algebra.js";
import { type Dense, takeColumns, transpose, zeros } from "../../math/dense.js";
import { orthonormalRows, rowSpan } from "../../math/matrices.js";
import { range } from "../../math/vector.js";
import { scaleColumns } from "../../math/weighting.js";
import { requireRank, settleRule } from "../order/choose.js";
import { bicOrder, shareOrder } from "../order/criteria.js";
import type { OrderReport } from "../order/rule.js";
import { constantColumns, makeProblem, nameColumns, type Problem } from "../problem.js";
import type { Convergence } from "../result.js";
import { checkSlices, type SlicedOptions, slicedRules, slicingOf } from "../sliced.js";
import { type Slices, type Slicing, sliceResponse, sliceValues, subdivide } from "../slices.js";
import { responseValues } from "../whiten.js";
import { alternate, type RidgeFit } from "./alternate.js";
import { type Eigenbasis, eigenbasis, prepare, type Setting } from "./setting.js";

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
  ridge: (value, name) =>
    Array.isArray(value) ? listOf(nonNegative)(value, name) : nonNegative(value, name),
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

/** A censored response is split by its events first, and each part gets half the slices. */
function sliceTimes(problem: Problem, slicing: Slicing, event?: Variable): Slices {
  if (!event) return sliceResponse(problem.y, slicing);
  const groups = sliceValues(eventFlags(event), slicing);
  const slices = Math.ceil(slicing.slices / groups.sizes.length);
  return subdivide(groups, responseValues(problem), { ...slicing, slices });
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

function ridgeOrder(
  problem: Problem,
  { means, variance }: Setting,
  strengths: Float64Array,
): OrderReport | undefined {
  const rule = settleRule(problem, "bic");
  if (!rule) return undefined;
  const { rows: n, columns: p } = problem.x;
  const eigenvalues = {
    strengths,
    n,
    p,
    most: Math.min(strengths.length, rule.maxDimension ?? p),
    slices: means.rows,
  };
  if (rule.type === "share") return shareOrder(eigenvalues, rule);
  if (rule.type !== "bic") {
    const message = `The ${rule.type} rule needs whitened predictors, and ${problem.method} does not whiten.`;
    throw new CovaryError("invalid-option", `${message} Use order: "bic" or "share".`);
  }
  if (variance < 0.5 || variance > 2) {
    const found = `their mean variance is ${variance.toPrecision(3)}`;
    problem.warnings.push(
      `The BIC assumes predictors of variance near 1, but ${found}. Pass standardize: true.`,
    );
  }
  return bicOrder(eigenvalues, rule, { form: "likelihood", penalty: (means.rows * Math.log(n)) / n });
}

export interface RidgeProblem extends Setting, Eigenbasis {
  problem: Problem;
  dimension: number;
  /** Mᵀ in the eigenbasis. */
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
  const slicing = slicingOf(options, 5);
  checkPredictors(problem, slicing);
  const slices = sliceTimes(problem, slicing, samples[2]);
  checkSlices(problem, slices, slicing);
  const { centred, ...setting } = prepare(problem.x, slices, standardize);
  if (!(setting.variance > 1e-100 && setting.variance < 1e100)) {
    throw new CovaryError(
      "invalid-data",
      "The square of x's covariance does not fit in a double. Rescale x.",
    );
  }
  const { means, mean } = setting;
  const spectrum = symmetricEigen(multiply(means, transpose(means))).values.subarray(0, means.rows - 1);
  const eigenvalues = spectrum.filter((value) => value > 1e-13 * spectrum[0]);
  requireRank(problem, eigenvalues.length);
  const order = ridgeOrder(problem, setting, eigenvalues);
  const basis = await eigenbasis(centred, problem.run);
  return {
    ...setting,
    ...basis,
    problem,
    dimension: problem.dimension ?? order?.dimension ?? 0,
    rotatedMeans: transpose(multiply(basis.vectors, transpose(means))),
    findings: { eigenvalues, mean, sliceSizes: slices.sizes, order },
    parameters: { ...slicing, standardize },
  };
}

/** The leading right singular vectors of a matrix with few rows. */
export function leadingRows(matrix: Dense, count: number): Dense {
  const { vectors } = symmetricEigen(crossProduct(transpose(matrix)));
  return orthonormalRows(multiply(rowSpan(vectors, 0, count), matrix));
}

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
      ? leadingRows(rotatedMeans, dimension)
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
