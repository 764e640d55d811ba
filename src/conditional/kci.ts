// The kernel conditional independence test of Zhang, Peters, Janzing and Schölkopf (2011).
import { flag, positive, type Rules, readOptions } from "../data/options.js";
import { pairedSamples } from "../data/read.js";
import type { Points, Sample, Variable } from "../data/sample.js";
import { isConstant, withoutConstantColumns } from "../data/variable.js";
import {
  approximate,
  type LowRankApproximation,
  lowRankRule,
  withLowRankDefaults,
} from "../engine/approximation.js";
import { columnsFor, fitKernel } from "../engine/fit.js";
import { lowRankFactor } from "../engine/low-rank.js";
import { matrixProduct, transposed } from "../engine/matrix-product.js";
import { onCpuThroughout, refuseShortcuts } from "../engine/restrict.js";
import { Run } from "../engine/run.js";
import { type Kernel, type KernelReport, kernelRule } from "../kernels/kernel.js";
import { centreColumns, type Dense, joinColumns } from "../math/dense.js";
import { dot, scaled } from "../math/vector.js";
import { scaleRows } from "../math/weighting.js";
import { resample } from "../resampling/resample.js";
import {
  planTest,
  type TestOptions,
  type TestResult,
  testResult,
  testRules,
  type Verdict,
  withoutDraws,
} from "../resampling/test.js";
import { wildResampler, wildWeights } from "../resampling/wild.js";
import { asColumns, sampleRule, sampleScores } from "./columns.js";
import { kciDraws, kciGammaPValue } from "./kci-null.js";
import { regressOut, unregressed } from "./kci-residuals.js";
import { perColumnKernel, tuneRegression } from "./kci-tuning.js";

export interface KciTestOptions extends TestOptions {
  /** The columns to condition on. Without them it is a test of plain independence. */
  given?: Sample;
  /** The kernel of x and of y, on standardised columns. Default: Gaussian, with the median distance as bandwidth. */
  kernel?: Kernel;
  /** It acts on x and `given` side by side. */
  kernelX?: Kernel;
  kernelY?: Kernel;
  /** The kernel of the regressions on `given`. Default: Gaussian, with a bandwidth learnt for each column. */
  kernelGiven?: Kernel;
  /** What those regressions add to the diagonal of their kernel matrix. Default: learnt. */
  ridge?: number;
  /** Allows for the regressions' shrinking of the residuals. Default `true`; `false` gives the paper's null. */
  leverage?: boolean;
  /** Brings columns to mean 0 and variance 1 first. Default `true`. */
  standardize?: boolean;
  /** Makes time and memory linear in the rows. By default its rank is 200 and its tolerance 1e-4. */
  approximation?: "low-rank" | LowRankApproximation;
}

/** One side of the test: x with `given`, or y. */
export interface KciSide {
  kernel: KernelReport;
  /** The number of its features. */
  rank: number;
  /** Its regression on `given`: a kernel, or learnt bandwidths in standard deviations. */
  regression?: { kernel?: KernelReport; bandwidths?: number[]; ridge: number; rank: number };
}

export interface KciParameters {
  /** Both are absent if x or y is constant. */
  x?: KciSide;
  y?: KciSide;
  leverage: boolean;
  standardize: boolean;
  approximation?: Required<LowRankApproximation>;
}

const rules: Rules<KciTestOptions> = {
  ...testRules,
  given: sampleRule,
  kernel: kernelRule,
  kernelX: kernelRule,
  kernelY: kernelRule,
  kernelGiven: kernelRule,
  ridge: positive,
  leverage: flag,
  standardize: flag,
  approximation: lowRankRule,
};

/** Under the approximation, the null's variance comes from the pairs within groups of about this many rows. */
const GROUP_ROWS = 512;

interface Setting {
  given?: Variable;
  options: KciTestOptions;
  approximation?: Required<LowRankApproximation>;
  warnings: string[];
}

function prepared(variable: Variable, standardize: boolean, kernel?: Kernel): Variable {
  if (variable.kind !== "points" || variable.curves) return variable;
  return standardize ? sampleScores(withoutConstantColumns(variable)) : columnsFor(variable, kernel);
}

/** x and `given` side by side. Halving the second keeps it from crowding x out of the kernel. */
function joined(x: Variable, given: Variable): Points {
  const [first, second] = [asColumns(x), asColumns(given)];
  return {
    kind: "points",
    name: "x and given",
    ...joinColumns([first, { ...second, data: scaled(second.data, 0.5) }]),
  };
}

async function regress(features: Dense, given: Variable, setting: Setting, run: Run) {
  const { options, approximation, warnings } = setting;
  const learnable = given.kind === "points" && !given.curves && options.kernelGiven === undefined;
  const on = learnable ? sampleScores(given) : await fitKernel(given, options.kernelGiven, run);
  const { ridge, bandwidths } = await tuneRegression(
    "matrix" in on ? on.matrix : on,
    options.ridge,
    features,
    run.aside(),
  );
  const [matrix, chosen] =
    "matrix" in on ? [on.matrix, { kernel: on.kernel }] : [perColumnKernel(on, bandwidths), { bandwidths }];
  // What is left out below the ridge would hardly be fitted anyway.
  const limits = approximation ? { mostRank: approximation.rank, tolerance: ridge } : {};
  const z = await lowRankFactor(matrix, limits, run.part(0, 0.4));
  if (z.columns === approximation?.rank && z.residual > 0.01 * z.rows)
    warnings.push(
      `Rank ${z.columns} leaves out over 1% of a kernel on given, so the test may reject too often. Raise approximation.rank.`,
    );
  const residuals = await regressOut(features, centreColumns(z), ridge, run.part(0.4, 1));
  return {
    residuals,
    regression: { ...chosen, ridge, rank: z.columns },
  };
}

async function residualSide(variable: Variable, choice: Kernel | undefined, setting: Setting, run: Run) {
  const { given, approximation, warnings } = setting;
  const { matrix, kernel } = await fitKernel(variable, choice, run);
  const factor = await approximate(matrix, approximation ?? {}, run.part(0, 0.3));
  const features = centreColumns(factor);
  const report: KciSide = { kernel, rank: features.columns };
  const spread = dot(features.data, features.data);
  if (spread <= 1e-20 * dot(factor.data, factor.data)) return { report };
  if (!given) return { report, residuals: unregressed(features) };
  const { residuals, regression } = await regress(features, given, setting, run.part(0.3, 1));
  if (dot(residuals.data, residuals.data) < 1e-4 * spread)
    warnings.push(
      "x or y is nearly a function of given, which leaves little to test. The p-value is unreliable.",
    );
  return { report: { ...report, regression }, residuals };
}

/**
 * Tests whether x and y are independent given `given`. Kernel features of (x, given) and of y are each regressed on
 * `given`, and the statistic is tr(K_{xz|z}·K_{y|z})/n of what is left.
 */
export async function kciTest(
  x: Sample,
  y: Sample,
  options: KciTestOptions = {},
): Promise<TestResult<KciParameters>> {
  const checked = readOptions<KciTestOptions>(options, rules);
  const {
    kernel,
    kernelX = kernel,
    kernelY = kernel,
    leverage = true,
    standardize = true,
    missing,
  } = checked;
  const approximation =
    checked.approximation && withLowRankDefaults(checked.approximation, { rank: 200, tolerance: 1e-4 });
  const warnings: string[] = [];
  const inputs = checked.given === undefined ? { x, y } : { x, y, given: checked.given };
  const [a, b, z] = pairedSamples(inputs, { missing, minRows: 10, warnings }).map((each, k) =>
    prepared(each, standardize, [kernelX, kernelY, checked.kernelGiven][k]),
  );
  const given = z && !isConstant(z) ? z : undefined;
  const first = given ? joined(a, given) : a;
  const n = a.rows;
  const drawn = checked.resamples !== undefined || checked.earlyStop || checked.nullDistribution;
  const plan = planTest(checked, n, drawn ? ["bootstrap", "asymptotic"] : ["asymptotic", "bootstrap"]);
  const run = new Run(checked);
  refuseShortcuts(run);
  const exact = await onCpuThroughout("low-rank", run);
  const conclude = (statistic: number, sides: Pick<KciParameters, "x" | "y">, verdict: Verdict) => {
    const parameters = { ...sides, leverage, standardize, ...(approximation && { approximation }) };
    return testResult(
      { method: "kci", statistic, n, parameters, warnings: [...new Set(warnings)] },
      verdict,
      plan,
      run,
    );
  };
  const constant = [a, b].find(isConstant);
  if (constant) {
    warnings.push(`${constant.name} is constant, so it is independent of everything.`);
    return conclude(0, {}, withoutDraws(1));
  }

  const setting = { given, options: checked, approximation, warnings };
  const { residuals: e, report: onX } = await residualSide(first, kernelX, setting, exact.part(0, 0.5));
  const { residuals: f, report: onY } = await residualSide(b, kernelY, setting, exact.part(0.5, 0.7));
  const sides = { x: onX, y: onY };
  if (!e || !f) {
    warnings.push("A centred matrix is zero, so the test cannot see dependence. Check the bandwidth.");
    return conclude(0, sides, withoutDraws(1));
  }
  const cross = await matrixProduct(transposed(e), f, exact.part(0.7, 0.75));
  const statistic = dot(cross.data, cross.data) / n;

  // Each residual has lost its leverage's share of its variance, and dividing W by the root puts the trace right.
  const restored = leverage
    ? scaleRows(
        e,
        e.kept.map((share, i) => (share * f.kept[i]) ** -0.25),
      )
    : e;
  if (plan.calibration === "asymptotic") {
    const groups = approximation ? Math.ceil(n / GROUP_ROWS) : 1;
    const pValue = await kciGammaPValue(statistic, restored, f, groups, exact.part(0.75, 1));
    run.record("cpu", approximation ? "low-rank" : "pairwise");
    return conclude(statistic, sides, withoutDraws(pValue));
  }
  const resampler = wildResampler(
    await kciDraws(statistic, restored, f, run),
    wildWeights("normal", plan.seed, n, run),
  );
  return conclude(statistic, sides, await resample(resampler, plan, run.part(0.75, 1)));
}
