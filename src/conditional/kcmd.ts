// Kernel conditional mean dependence (Lai, Zhang and Wang 2021), and its special case, the martingale
// difference divergence (Shao and Zhang 2014).
import { fraction, readOptions } from "../data/options.js";
import { pairedSamples } from "../data/read.js";
import type { Sample, Variable } from "../data/sample.js";
import { isConstant, requirePoints } from "../data/variable.js";
import { plural } from "../data/wording.js";
import { type CommonOptions, commonRules } from "../engine/options.js";
import { Run } from "../engine/run.js";
import type { Estimator } from "../engine/sums.js";
import { CovaryError } from "../errors.js";
import { estimatorRule } from "../independence/covariance.js";
import { type Kernel, kernelRule } from "../kernels/kernel.js";
import { combine } from "../math/vector.js";
import type { TestResult } from "../resampling/test.js";
import { sampleRule } from "./columns.js";
import { fitPredictor, fitResponse, meanDependence } from "./mean-dependence.js";
import { type KcmdParameters, type MeanTestOptions, meanTestRules, testMean } from "./mean-test.js";

export interface MddOptions extends CommonOptions {
  /** `"unbiased"` (the default) needs 4 rows and can be negative. `"biased"` is the V-statistic. */
  estimator?: Estimator;
}

export interface KcmdOptions extends MddOptions {
  /** The kernel on x. Default: Gaussian, or Laplace for curves, with the median distance as bandwidth. */
  kernel?: Kernel;
}

export interface KcmdTestOptions extends MeanTestOptions {
  /** A model's fitted values. The test is then of the residuals, and its p-value is approximate. */
  fitted?: Sample;
}

export type MddTestOptions = Omit<KcmdTestOptions, "kernel" | "combine">;

export interface KcmdQuantileTestOptions extends MeanTestOptions {
  /** Which quantile of y, between 0 and 1. Default 0.5. */
  quantile?: number;
}

async function measure(x: Sample, y: Sample, options: KcmdOptions): Promise<number> {
  const { kernel, estimator = "unbiased", missing } = options;
  const samples = pairedSamples({ x, y }, { missing, minRows: estimator === "biased" ? 2 : 4 });
  const run = new Run(options);
  const { matrix } = await fitPredictor(samples[0], kernel, run);
  const response = await fitResponse(samples[1], run);
  const value = samples.some(isConstant) ? 0 : (await meanDependence(matrix, response, estimator, run)).value;
  run.finish();
  return value;
}

/** How far x moves the mean of y: E[k(X, X′)·⟨Y − EY, Y′ − EY⟩], which is 0 if E(Y | X) is constant. */
export async function kcmd(x: Sample, y: Sample, options: KcmdOptions = {}): Promise<number> {
  const rules = { ...commonRules, estimator: estimatorRule, kernel: kernelRule };
  return measure(x, y, readOptions<KcmdOptions>(options, rules));
}

/** The squared martingale difference divergence of y given x: `kcmd` with the distance kernel. */
export async function mddSquared(x: Sample, y: Sample, options: MddOptions = {}): Promise<number> {
  const checked = readOptions<MddOptions>(options, { ...commonRules, estimator: estimatorRule });
  return measure(x, y, { ...checked, kernel: "distance" });
}

function residualsOf(y: Variable, fitted: Variable): Variable {
  const [observed, expected] = [requirePoints(y), requirePoints(fitted)];
  if (observed.columns !== expected.columns) {
    const counts = `y has ${plural(observed.columns, "column")} and fitted has ${expected.columns}`;
    throw new CovaryError("size-mismatch", `fitted needs one column for each of y's, but ${counts}.`);
  }
  return { ...observed, name: "y − fitted", data: combine(1, observed.data, -1, expected.data) };
}

function testResiduals(method: string, x: Sample, y: Sample, options: KcmdTestOptions) {
  const { fitted, missing } = options;
  const warnings: string[] = [];
  const inputs = fitted === undefined ? { x, y } : { x, y, fitted };
  const [predictor, response, model] = pairedSamples(inputs, { missing, minRows: 4, warnings });
  if (model) warnings.push("The bootstrap ignores that the model was fitted, so the p-value is approximate.");
  return testMean({ method, warnings }, predictor, model ? residualsOf(response, model) : response, options);
}

/** Tests whether the mean of y depends on x, by a wild bootstrap that lets the variance of y depend on x. */
export async function kcmdTest(
  x: Sample,
  y: Sample,
  options: KcmdTestOptions = {},
): Promise<TestResult<KcmdParameters>> {
  return testResiduals(
    "kcmd",
    x,
    y,
    readOptions<KcmdTestOptions>(options, { ...meanTestRules, fitted: sampleRule }),
  );
}

/** `kcmdTest` with the distance kernel. For curves it is the functional MDD test of Lee, Zhang and Shao (2020). */
export async function mddTest(
  x: Sample,
  y: Sample,
  options: MddTestOptions = {},
): Promise<TestResult<KcmdParameters>> {
  const { kernel: _kernel, combine: _combine, ...rules } = meanTestRules;
  const checked = readOptions<MddTestOptions>(options, { ...rules, fitted: sampleRule });
  return testResiduals("mdd", x, y, { ...checked, kernel: "distance" });
}

/** Tests whether a quantile of y, which is one column, depends on x. */
export async function kcmdQuantileTest(
  x: Sample,
  y: Sample,
  options: KcmdQuantileTestOptions = {},
): Promise<TestResult<KcmdParameters & { quantile: number; threshold: number }>> {
  const checked = readOptions<KcmdQuantileTestOptions>(options, { ...meanTestRules, quantile: fraction });
  const { quantile = 0.5, missing } = checked;
  const warnings: string[] = [];
  const [predictor, variable] = pairedSamples({ x, y }, { missing, minRows: 4, warnings });
  const response = requirePoints(variable);
  if (response.columns > 1)
    throw new CovaryError("invalid-data", `A quantile needs one column, but y has ${response.columns}.`);
  // The slack keeps a product such as 100·0.07 from rounding up past its whole number.
  const threshold = response.data.slice().sort()[Math.max(1, Math.ceil(response.rows * quantile - 1e-9)) - 1];
  const indicator = { ...response, data: response.data.map((value) => quantile - +(value <= threshold)) };
  if (isConstant(indicator) && !isConstant(response)) {
    const message = `No value of y lies above its ${quantile} quantile, ${threshold}, so there is nothing to test.`;
    throw new CovaryError("invalid-data", `${message} Use a lower quantile.`);
  }
  const result = await testMean({ method: "kcmd-quantile", warnings }, predictor, indicator, checked);
  return { ...result, parameters: { ...result.parameters, quantile, threshold } };
}
