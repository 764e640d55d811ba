// MDA-CK: the subspace that fits the cubic moments best in a weighted norm, and its test (Ren 2020, chapter 4).
import { integer, oneOf, readOptions } from "../../data/options.js";
import type { Points, Sample } from "../../data/sample.js";
import { type CommonOptions, commonRules } from "../../engine/options.js";
import type { Run } from "../../engine/run.js";
import { CovaryError } from "../../errors.js";
import { symmetricEigen } from "../../math/algebra.js";
import { rowSpan, standardisedColumns } from "../../math/matrices.js";
import type { TestResult } from "../../resampling/test.js";
import { type Candidate, refitHere } from "../candidate.js";
import { strongestFirst } from "../local/iterate.js";
import { transformedResponse } from "../local/responses.js";
import { chooseDimension } from "../order/choose.js";
import { chiSquareTest } from "../order/sequential.js";
import { type Problem, type ReductionOptions, readProblem, reductionRules } from "../problem.js";
import { finishReduction, type Reduction } from "../result.js";
import { toPredictorScale, type Whitened } from "../whiten.js";
import { alternate, leadingColumns, momentColumns, weightRoot } from "./alternating.js";
import { type MeanChoices, meanSource } from "./ckm.js";
import { type Discrepancy, discrepancyDegrees, minimiseDiscrepancy } from "./discrepancy.js";
import { termCount } from "./hermite.js";
import { cubicMatrix } from "./moments.js";
import { LADLE, whitenForCubics } from "./source.js";

export type MdaWeight = "hermite" | "identity" | "block" | "pinv";

export interface MdaOptions extends MeanChoices, ReductionOptions {
  /**
   * `"hermite"` (the default) weighs the distinct Hermite moments by their inverse covariance, and alone has a test.
   * The others are the dissertation's, on the moments with their repeats.
   */
  weight?: MdaWeight;
}

export interface MdaTestOptions extends MeanChoices, CommonOptions {
  /** The dimension under the null hypothesis. Default 0. */
  dimension?: number;
}

export interface MdaParameters {
  weight: MdaWeight;
}

export interface MdaDetails {
  /** The least value of the quadratic form, for a standardised response. */
  discrepancy: number;
}

export interface MdaTestParameters {
  dimension: number;
  degreesOfFreedom: number;
}

function checkSize({ x: { rows: n, columns: p }, warnings, run }: Problem, weight: MdaWeight): void {
  if (weight === "identity") return;
  const m = termCount(p);
  const moments = `${p} columns have ${m} cubic moments`;
  if (n <= m + 1)
    throw new CovaryError(
      "too-few-rows",
      `${moments}, whose covariance needs ${m + 2} rows, but x has ${n}. Use weight: "identity".`,
    );
  run.requireMemory(8 * m * (4 * n + 12 * m), `The covariance of ${m} cubic moments`);
  if (n < 10 * m)
    warnings.push(
      `${moments}, and with under ${10 * m} rows their covariance, and so any p-value, is unreliable.`,
    );
}

/** The sample with its standardised response, the CKM matrix, and the fit at any dimension, made once. */
async function prepare(problem: Problem, { transformY }: MeanChoices, weight: MdaWeight) {
  const { run, warnings } = problem;
  const given = problem.y as Points;
  const y = {
    ...given,
    ...standardisedColumns(transformY ? transformedResponse(given, transformY, "transformY") : given),
  };
  checkSize(problem, weight);
  const sample = whitenForCubics({ ...problem, y });
  const { z } = sample;
  const p = z.columns;
  const matrix = await cubicMatrix(z, y, {}, run.part(0, 0.1));
  const { vectors } = symmetricEigen(matrix);
  const minimise = async (dimension: number, doubles: Run): Promise<Discrepancy> => {
    const start = rowSpan(vectors, 0, dimension);
    if (dimension === p) return { basis: start, value: 0, converged: true, iterations: 0 };
    if (weight === "hermite") return minimiseDiscrepancy(z, y.data, start, doubles);
    const xi = await momentColumns(z, y, doubles);
    if (weight === "identity") return leadingColumns(xi, dimension);
    return alternate(xi, await weightRoot(z, y.data, weight === "block", doubles), start, doubles);
  };
  const fits = new Map<number, Discrepancy>();
  const fit = async (dimension: number) => {
    const found = fits.get(dimension) ?? (await minimise(dimension, run.aside()));
    fits.set(dimension, found);
    return found;
  };
  const test = async (dimension: number) => {
    const { value, converged } = await fit(dimension);
    if (!converged)
      warnings.push(`The fit of dimension ${dimension} had not converged, so its p-value may be too small.`);
    return chiSquareTest(dimension, z.rows * value, discrepancyDegrees(p, dimension));
  };
  return { sample, matrix, fit, test };
}

/** The central mean subspace by minimum discrepancy on the cubic moments, with its dimension from χ² tests. */
export async function mdaCk(
  x: Sample,
  y: Sample,
  options: MdaOptions = {},
): Promise<Reduction<MdaParameters, MdaDetails>> {
  const weights = oneOf("hermite", "identity", "block", "pinv");
  const checked = readOptions<MdaOptions>(options, {
    ...reductionRules,
    ...meanSource.rules,
    weight: weights,
  });
  const problem = readProblem("mdaCk", x, y, checked, "column");
  const { weight = "hermite" } = checked;
  if (weight !== "hermite" && problem.order?.type === "asymptotic")
    throw new CovaryError(
      "invalid-option",
      `The weight "${weight}" has no valid test. Use weight: "hermite", or order: "ladle".`,
    );
  const { sample, matrix, fit, test } = await prepare(problem, checked, weight);
  const candidate: Candidate = {
    matrix,
    refitter: refitHere(({ z, y }: Whitened, run) => cubicMatrix(z, y as Points, {}, run)),
    order: weight === "hermite" && problem.order?.type !== "ladle" ? "asymptotic" : LADLE,
    tests: { normal: () => test },
  };
  const { spectrum, dimension, order } = await chooseDimension(
    problem,
    sample,
    candidate,
    problem.run.part(0.1, 0.9),
  );
  const { basis, value, converged, iterations } = await fit(dimension);
  return finishReduction(problem, {
    directions: toPredictorScale(strongestFirst(basis, matrix), sample),
    eigenvalues: spectrum.values,
    mean: sample.mean,
    order,
    convergence: { converged, iterations },
    parameters: { weight },
    details: { discrepancy: value },
  });
}

/** Tests that the mean of y depends on at most `dimension` directions. `mdaCk` runs these tests in sequence. */
export async function mdaCkTest(
  x: Sample,
  y: Sample,
  options: MdaTestOptions = {},
): Promise<TestResult<MdaTestParameters>> {
  const checked = readOptions<MdaTestOptions>(options, {
    ...commonRules,
    ...meanSource.rules,
    dimension: integer(0),
  });
  const problem = readProblem("mdaCkTest", x, y, checked, "column");
  const { dimension = 0, seed, warnings, run } = problem;
  const { rows: n, columns: p } = problem.x;
  if (dimension === p)
    throw new CovaryError(
      "invalid-option",
      `dimension must be below the ${p} columns of x, or nothing is left to test.`,
    );
  const { statistic, pValue } = await (await prepare(problem, checked, "hermite")).test(dimension);
  const parameters = { dimension, degreesOfFreedom: discrepancyDegrees(p, dimension) };
  return {
    method: "mda-ck",
    statistic,
    pValue,
    n,
    calibration: "asymptotic",
    resamples: 0,
    seed,
    parameters,
    warnings,
    run: run.finish(),
  };
}
