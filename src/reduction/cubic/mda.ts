// MDA-CK: the subspace that fits the cubic moments best in a weighted norm, and its test (Ren 2020, chapter 4).
import { fraction, integer, oneOf, readOptions } from "../../data/options.js";
import type { Sample } from "../../data/sample.js";
import { type CommonOptions, commonRules } from "../../engine/options.js";
import { CovaryError } from "../../errors.js";
import type { TestResult } from "../../resampling/test.js";
import { strongestFirst } from "../local/iterate.js";
import { type ReductionOptions, readProblem, reductionRules } from "../problem.js";
import { finishReduction, type Reduction } from "../result.js";
import { toPredictorScale } from "../whiten.js";
import { sourceOf } from "./bases.js";
import { type MeanChoices, meanSource } from "./ckm.js";
import type { CkeOptions, CkqOptions, CktOptions } from "./ckt.js";
import { discrepancyDegrees } from "./discrepancy.js";
import { estimateFunctional, estimateMean, type MdaWeight, prepareMean } from "./mda-fit.js";

export type { MdaWeight };

interface WeightChoice extends ReductionOptions {
  /**
   * `"hermite"` (the default) weighs the distinct Hermite moments by their inverse covariance, and alone has a test.
   * The others are the dissertation's, on the moments with their repeats.
   */
  weight?: MdaWeight;
}

/** `base` names the reduction whose response is used: y itself for `"ckm"`, the default, or else its fitted values. */
export type MdaOptions = WeightChoice &
  (
    | ({ base?: "ckm" } & MeanChoices)
    | ({ base: "ckq"; quantile?: number } & Omit<CkqOptions, "quantile" | "uniqueColumns">)
    | ({ base: "cke"; expectile?: number } & Omit<CkeOptions, "expectile" | "uniqueColumns">)
    | ({ base: "ckt" } & Omit<CktOptions, "uniqueColumns">)
  );

export interface MdaTestOptions extends MeanChoices, CommonOptions {
  /** The dimension under the null hypothesis. Default 0. */
  dimension?: number;
}

export interface MdaParameters {
  base: Required<MdaOptions>["base"];
  weight: MdaWeight;
  /** The parameters of the fit, for a base other than `"ckm"`. */
  [name: string]: unknown;
}

export interface MdaDetails {
  /** The least value of the quadratic form, for a standardised response. */
  discrepancy: number;
}

export interface MdaTestParameters {
  dimension: number;
  degreesOfFreedom: number;
}

/** The central mean subspace by minimum discrepancy on the cubic moments, with its dimension from χ² tests. */
export async function mdaCk(
  x: Sample,
  y: Sample,
  options: MdaOptions = {},
): Promise<Reduction<MdaParameters, MdaDetails>> {
  const baseRule = oneOf("ckm", "ckq", "cke", "ckt");
  const base = baseRule(options?.base ?? "ckm", "base");
  const source = sourceOf(base, options);
  const oneLevel = {
    ...(base === "ckq" && { quantile: fraction }),
    ...(base === "cke" && { expectile: fraction }),
  };
  const own = { base: baseRule, weight: oneOf("hermite", "identity", "block", "pinv"), ...oneLevel };
  const rules = { ...reductionRules, ...source.rules, ...own };
  const checked = readOptions<WeightChoice & Pick<MdaOptions, "base">>(options, rules);
  const problem = readProblem("mdaCk", x, y, checked, "column");
  const { weight = "hermite" } = checked;
  if (problem.order?.type === "asymptotic" && (base !== "ckm" || weight !== "hermite")) {
    const subject = base === "ckm" ? `The weight "${weight}" has` : `The fitted values of ${base} have`;
    const advice = base === "ckm" ? 'weight: "hermite", or order: "ladle"' : 'order: "bic" or "ladle"';
    throw new CovaryError("invalid-option", `${subject} no valid test. Use ${advice}.`);
  }
  const { sample, matrix, eigenvalues, report, parameters, least } = await (base === "ckm"
    ? estimateMean(problem, checked as MeanChoices, weight)
    : estimateFunctional(problem, source, checked, weight));
  const { basis, value, converged, iterations } = least;
  return finishReduction(problem, {
    directions: toPredictorScale(strongestFirst(basis, matrix), sample),
    eigenvalues,
    mean: sample.mean,
    order: report,
    convergence: { converged, iterations },
    parameters: { base, weight, ...parameters },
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
  const { statistic, pValue } = await (await prepareMean(problem, checked, "hermite")).test(dimension);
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
