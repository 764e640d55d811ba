// Kernel expectile regression as a model of its own, which can predict and be saved.
import { readNumeric } from "../../data/numeric.js";
import { finite, fraction, integer, listOf, positive, type Rules, readOptions } from "../../data/options.js";
import { pairedSamples } from "../../data/read.js";
import type { Numeric, Sample, Variable } from "../../data/sample.js";
import { readStored } from "../../data/stored.js";
import { anyLength, hasShape, reportRule, requireConsistent, text } from "../../data/stored-rules.js";
import { isConstant, requirePoints } from "../../data/variable.js";
import { plural } from "../../data/wording.js";
import { type CommonOptions, commonRules, type RunReport } from "../../engine/options.js";
import { allOf } from "../../engine/plan.js";
import { kernelProduct } from "../../engine/product.js";
import { Run } from "../../engine/run.js";
import { CovaryError } from "../../errors.js";
import { fromRows, toRows } from "../../math/algebra.js";
import { stackRows, takeRows, transpose } from "../../math/dense.js";
import { spreadOf, standardised } from "../../math/matrices.js";
import { mean, scaled } from "../../math/vector.js";
import type { Convergence } from "../result.js";
import { DECILES, type ExpectileChoices, expectileRules, gaussianKernel, setUp } from "./setup.js";
import { asymmetricSquares, fitLevels } from "./solve.js";

const FORMAT = { format: "covary/expectile-regression", version: 1 } as const;

export interface ExpectileRegressionOptions extends ExpectileChoices, CommonOptions {
  /** λ, the penalty beside the sum of the losses. Default 0.1. */
  ridge?: number;
}

interface Fields {
  n: number;
  expectiles: number[];
  ridge: number;
  bandwidth: number;
  /** What the columns are multiplied by before distances are taken. */
  columnFactors: number[];
  /** The rows of x that predictions need. */
  support: number[][];
  /** For each level: its intercept, and its coefficient on each row of `support`. */
  intercepts: number[];
  coefficients: number[][];
  /** A row for each of x's, with a column for each level. */
  fitted: number[][];
  convergence: Convergence;
  warnings: string[];
  run: RunReport;
}

/** `JSON.stringify` saves it, and `restore` opens it again. */
export interface ExpectileRegression extends Fields {
  format: "covary/expectile-regression";
  version: number;
  /** A row for each of x's, with a column for each level. */
  predict(x: Numeric, options?: CommonOptions): Promise<number[][]>;
}

async function predict(model: Fields, input: Numeric, options: CommonOptions = {}): Promise<number[][]> {
  const checked = readOptions(options, commonRules);
  const x = requirePoints(pairedSamples({ x: input }, { minRows: 1, missing: checked.missing })[0]);
  const support = fromRows(model.support);
  if (x.columns !== support.columns) {
    const message = `x has ${plural(x.columns, "column")}, but the model was fitted on ${support.columns}.`;
    throw new CovaryError("size-mismatch", `${message} Give an array of rows, even for one row.`);
  }
  const run = new Run(checked);
  const kernel = gaussianKernel(stackRows([support, x]), model.columnFactors, model.bandwidth);
  const region = { rows: { start: support.rows, end: kernel.rows }, columns: allOf(support.rows) };
  // The coefficients are large and cancel, which singles would not survive.
  const sums = await kernelProduct(kernel, transpose(fromRows(model.coefficients)), run.aside(), region);
  run.finish();
  return toRows(sums).map((row) => row.map((value, k) => value + model.intercepts[k]));
}

function withPredict(fields: Fields): ExpectileRegression {
  const value: ExpectileRegression["predict"] = (x, options) => predict(fields, x, options);
  return Object.defineProperty({ ...FORMAT, ...fields } as ExpectileRegression, "predict", { value });
}

function oneColumn(variable: Variable): Float64Array {
  const { data, columns, name } = requirePoints(variable);
  if (columns > 1) throw new CovaryError("invalid-data", `${name} must be one column, but has ${columns}.`);
  return data;
}

/** Conditional expectiles of y given x, in the space of a Gaussian kernel (Yang, Zhang and Zou 2018). */
export async function kernelExpectileRegression(
  x: Sample,
  y: Sample,
  options: ExpectileRegressionOptions = {},
): Promise<ExpectileRegression> {
  const checked = readOptions<ExpectileRegressionOptions>(options, {
    ...commonRules,
    ...expectileRules,
    ridge: positive,
  });
  const { expectiles = [...DECILES], ridge = 0.1, missing } = checked;
  const warnings: string[] = [];
  const samples = pairedSamples({ x, y }, { missing, warnings });
  const [points, values] = [requirePoints(samples[0]), oneColumn(samples[1])];
  if (isConstant(points)) throw new CovaryError("invalid-data", "Every column of x is constant.");
  const run = new Run(checked);
  const { solver, bandwidth, factors } = await setUp(points, checked, run);
  const { fits, convergence } = await fitLevels(solver, standardised(values), expectiles, ridge);
  if (!convergence.converged)
    warnings.push(`A level had not converged after ${convergence.iterations} iterations.`);
  const [centre, spread] = [mean(values), spreadOf(values)];
  return withPredict({
    n: points.rows,
    expectiles,
    ridge,
    bandwidth,
    columnFactors: factors,
    support: toRows(takeRows(points, solver.support)),
    intercepts: fits.map(({ intercept }) => centre + spread * intercept),
    coefficients: fits.map((fit) => Array.from(scaled(solver.coefficients(fit), spread))),
    fitted: toRows(transpose(fromRows(fits.map(({ fitted }) => scaled(fitted, spread, centre))))),
    convergence,
    warnings,
    run: run.finish(),
  });
}

/** Opens a model that was saved with `JSON.stringify`, from the text or the parsed object. */
export function restoreExpectileRegression(saved: string | object): ExpectileRegression {
  const [numbers, table] = [
    listOf(finite),
    (value: unknown, name: string) => toRows(readNumeric(value, name)),
  ];
  const rules: Rules<Fields> = {
    n: integer(1),
    expectiles: listOf(fraction),
    ridge: positive,
    bandwidth: positive,
    columnFactors: numbers,
    support: table,
    intercepts: numbers,
    coefficients: table,
    fitted: table,
    convergence: reportRule,
    warnings: anyLength(text),
    run: reportRule,
  };
  const fields = readStored(saved, FORMAT, rules);
  const { expectiles, intercepts, coefficients, support, columnFactors } = fields;
  const byLevel =
    hasShape(intercepts, expectiles.length) && hasShape(coefficients, expectiles.length, support.length);
  requireConsistent(FORMAT.format, byLevel && support[0]?.length === columnFactors.length);
  return withPredict(fields);
}

export interface ExpectileLossOptions extends Pick<CommonOptions, "missing"> {
  /** τ. Default 0.5, which gives half the mean squared error. */
  expectile?: number;
}

/** The mean squared error, with weight τ where y is above its prediction and 1 − τ where it is not. */
export async function expectileLoss(
  y: Sample,
  predicted: Sample,
  options: ExpectileLossOptions = {},
): Promise<number> {
  const { expectile = 0.5, missing } = readOptions<ExpectileLossOptions>(options, {
    expectile: fraction,
    missing: commonRules.missing,
  });
  const [actual, fitted] = pairedSamples({ y, predicted }, { minRows: 1, missing }).map(oneColumn);
  return asymmetricSquares(actual, fitted, expectile) / actual.length;
}
