// Inverse regression with predictors missing at random (Yang and Wang 2018).
import { flag, listOf, positive, type Rules, readOptions } from "../data/options.js";
import type { Sample } from "../data/sample.js";
import { text } from "../data/stored-rules.js";
import { pickRows } from "../data/variable.js";
import { type CommonOptions, commonRules, type RunReport } from "../engine/options.js";
import { square } from "../engine/plan.js";
import type { Run } from "../engine/run.js";
import { CovaryError } from "../errors.js";
import { multiply, toRows } from "../math/algebra.js";
import type { Dense } from "../math/dense.js";
import { asColumn, congruent, spreadOf, standardised, weightedSum } from "../math/matrices.js";
import { meanOuterProduct } from "../math/scatter.js";
import { range, scaled } from "../math/vector.js";
import { type Candidate, refitHere } from "./candidate.js";
import { saveMatrix, sirMatrix } from "./candidates/sliced.js";
import {
  type Imputation,
  type ImputationChoices,
  type Imputed,
  imputeMoments,
  MOST_INNER_DIMENSION,
} from "./missing/impute.js";
import { readGappedProblem } from "./missing/read.js";
import { localMeans } from "./missing/smooth.js";
import { type Problem, type ReductionOptions, reductionRules, singularCovariance } from "./problem.js";
import { reduceBy } from "./reduce.js";
import type { Reduction } from "./result.js";
import { checkSlices, type SliceChoices, sliceRules, slicingOf } from "./sliced.js";
import { members, type Slicing, sliceMoments, sliceResponse } from "./slices.js";
import { type Response, responseValues, tryWhiten, type Whitened } from "./whiten.js";

export interface DriOptions extends ReductionOptions, ImputationChoices {}

export interface DriSirOptions extends DriOptions {
  /** For smoothing along a numeric y, in its units. Default 0.25·sd(y)·n^(−1/5). It affects the dimension chosen. */
  bandwidthY?: number;
}

export interface DriSaveOptions extends DriOptions, SliceChoices {}

export interface DriMomentsOptions
  extends CommonOptions,
    ImputationChoices,
    Pick<ReductionOptions, "columnNames"> {}

export interface DriMoments {
  /** x with its gaps filled in. */
  filled: number[][];
  mean: number[];
  /** With divisor n. It exceeds that of `filled`, as products are imputed too. */
  covariance: number[][];
  imputations: Imputation[];
  warnings: string[];
  run: RunReport;
}

export type DriResult<Parameters = object> = Reduction<
  Parameters & ImputationChoices,
  { imputations: Imputation[] }
>;

const imputationRules: Rules<ImputationChoices> = { bandwidth: positive, repair: flag };

/** Makes a candidate matrix from the filled sample, whitened by the imputed covariance. */
type Estimator = (sample: Whitened, excess: Imputed["excess"], run: Run) => Dense | Promise<Dense>;

function warnOfCap({ warnings }: Problem, { imputations }: Imputed): void {
  const capped = imputations.filter(({ dimension }) => dimension === MOST_INNER_DIMENSION).length;
  if (capped > 0)
    warnings.push(
      `${capped} of the imputations use ${MOST_INNER_DIMENSION} directions, the most allowed, so they may be rough.`,
    );
}

async function reduceGapped<Parameters>(
  problem: Problem,
  { bandwidth, repair = true }: ImputationChoices,
  estimate: Estimator,
  parameters: Parameters,
  shape: Pick<Candidate, "rank" | "sliceSizes"> = {},
): Promise<DriResult<Parameters>> {
  const { x, y, run } = problem;
  const fit = async (gapped: Dense, response: Response, part: Run) => {
    const imputed = await imputeMoments(
      { ...problem, x: gapped, y: response },
      { bandwidth, repair },
      part.part(0, 0.7),
    );
    const sample = tryWhiten(imputed.filled, response, imputed.mean, imputed.covariance);
    if (!sample && !repair) {
      throw new CovaryError(
        "singular",
        "The imputed covariance of x is not positive definite. Leave repair on.",
      );
    }
    if (!sample) throw singularCovariance(problem, imputed.covariance);
    return { imputed, sample, matrix: await estimate(sample, imputed.excess, part.part(0.7, 1)) };
  };
  const { imputed, sample, matrix } = await fit(x, y, run.part(0, 0.5));
  warnOfCap(problem, imputed);

  // Order rules draw from the filled x with row numbers as y, so each draw can get its gaps back and be imputed afresh.
  const numbered = {
    ...sample,
    y: { ...asColumn(Float64Array.from(range(x.rows))), kind: "points", name: "y" },
  } as const;
  const refitter = refitHere(async (drawn, part) => {
    const rows = Int32Array.from(responseValues(drawn));
    const width = drawn.x.columns;
    const isGap = (k: number) =>
      k % width < x.columns && Number.isNaN(x.data[rows[Math.floor(k / width)] * x.columns + (k % width)]);
    const data = drawn.x.data.map((value, k) => (isGap(k) ? Number.NaN : value));
    return (await fit({ ...drawn.x, data }, pickRows(y, rows), part)).matrix;
  });
  const candidate: Candidate = {
    ...shape,
    matrix,
    refitter,
    order: "bic",
    bic: { form: "relative" },
  };
  const own = {
    parameters: { ...parameters, ...(bandwidth && { bandwidth }), repair },
    details: { imputations: imputed.imputations },
  };
  return reduceBy(problem, numbered, candidate, own, run.part(0.5, 1));
}

/** SIR with gaps in x. It smooths along a numeric y, so with no gaps it is kernel inverse regression. */
export async function driSir(
  x: Sample,
  y: Sample,
  options: DriSirOptions = {},
): Promise<DriResult<{ bandwidthY?: number }>> {
  const checked = readOptions<DriSirOptions>(options, {
    ...reductionRules,
    ...imputationRules,
    bandwidthY: positive,
  });
  const problem = readGappedProblem("driSir", x, y, checked, true);
  if (problem.y.kind === "labels") {
    const byLabel: Estimator = (sample) =>
      sirMatrix(sliceMoments(sample, sliceResponse(sample.y, slicingOf({}, 2))));
    return reduceGapped(problem, checked, byLabel, {}, { rank: problem.y.levels.length - 1 });
  }
  const n = problem.x.rows;
  const { bandwidthY = 0.25 * spreadOf(problem.y.data) * n ** -0.2 } = checked;
  const smoothed: Estimator = async (sample, _, run) =>
    meanOuterProduct(
      await localMeans(asColumn(responseValues(sample)), sample.z, bandwidthY, square(n), run),
    );
  return reduceGapped(problem, checked, smoothed, { bandwidthY });
}

/** SAVE with gaps in x, with 10 slices by default. */
export async function driSave(
  x: Sample,
  y: Sample,
  options: DriSaveOptions = {},
): Promise<DriResult<Slicing>> {
  const checked = readOptions<DriSaveOptions>(options, {
    ...reductionRules,
    ...imputationRules,
    ...sliceRules,
  });
  const problem = readGappedProblem("driSave", x, y, checked, true);
  const slicing = slicingOf(checked, 10);
  const slices = sliceResponse(problem.y, slicing);
  checkSlices(problem, slices, slicing, true);
  const estimate: Estimator = (sample, excess) => {
    const moments = sliceMoments(sample, sliceResponse(sample.y, slicing));
    const seconds = members(moments).map((rows, h) => {
      const weights = new Float64Array(sample.x.rows);
      for (const row of rows) weights[row] = 1 / rows.length;
      return weightedSum([
        [1, moments.seconds[h]],
        [1, congruent(excess(weights), sample.root)],
      ]);
    });
    return saveMatrix({ ...moments, seconds });
  };
  return reduceGapped(problem, checked, estimate, slicing, { sliceSizes: slices.sizes });
}

/** Principal Hessian directions of y with gaps in x. The eigenvalues are the squared ones of the standardised y. */
export async function driPhd(x: Sample, y: Sample, options: DriOptions = {}): Promise<DriResult> {
  const checked = readOptions<DriOptions>(options, { ...reductionRules, ...imputationRules });
  const estimate: Estimator = (sample, excess) => {
    const weights = standardised(responseValues(sample));
    const hessian = weightedSum([
      [1, meanOuterProduct(sample.z, { weights })],
      [1, congruent(excess(scaled(weights, 1 / weights.length)), sample.root)],
    ]);
    return multiply(hessian, hessian);
  };
  return reduceGapped(readGappedProblem("driPhd", x, y, checked, false), checked, estimate, {});
}

/** The mean and covariance of an x with gaps, and x filled in, where the gaps depend only on y and the complete columns. */
export async function driMoments(x: Sample, y: Sample, options: DriMomentsOptions = {}): Promise<DriMoments> {
  const checked = readOptions<DriMomentsOptions>(options, {
    ...commonRules,
    ...imputationRules,
    columnNames: listOf(text),
  });
  const problem = readGappedProblem("driMoments", x, y, checked, true);
  const imputed = await imputeMoments(problem, checked, problem.run);
  warnOfCap(problem, imputed);
  const { filled, mean, covariance, imputations } = imputed;
  const moments = { filled: toRows(filled), mean: Array.from(mean), covariance: toRows(covariance) };
  return { ...moments, imputations, warnings: problem.warnings, run: problem.run.finish() };
}
