// Kernel ANOVA (Ke 2023): how much of y's variation in a kernel's feature space a smoother on x explains.
import { sampleRule, sampleScores } from "../../conditional/columns.js";
import { positive, readOptions } from "../../data/options.js";
import { pairedSamples } from "../../data/read.js";
import type { Sample } from "../../data/sample.js";
import { isConstant, withoutConstantColumns } from "../../data/variable.js";
import { fitKernel } from "../../engine/fit.js";
import { type CommonOptions, commonRules, type RunReport } from "../../engine/options.js";
import { kernelProduct } from "../../engine/product.js";
import { onCpuThroughout } from "../../engine/restrict.js";
import { Run } from "../../engine/run.js";
import { CovaryError } from "../../errors.js";
import { type Kernel, type KernelReport, kernelRule } from "../../kernels/kernel.js";
import { bareDiagonal, type PairMatrix } from "../../kernels/pair-matrix.js";
import { transpose } from "../../math/dense.js";
import { dot, mean, sum } from "../../math/vector.js";
import { ones } from "../../math/weighting.js";
import {
  asRegressor,
  dimensionOf,
  type Regressor,
  referenceSmoothing,
  rowStochastic,
  smootherWeights,
} from "./smoother.js";

export interface KernelR2Options extends CommonOptions {
  /** The kernel on y, after its columns are standardised. Default: Gaussian, with the median distance as bandwidth. */
  kernel?: Kernel;
  /** The smoothers' bandwidth in standard deviations. Default (n(q + 2)/4)^(−1/(q + 4)), for q continuous columns. */
  smoothing?: number;
}

export interface KernelAnovaOptions extends KernelR2Options {
  /** Further regressors, against which x's extra share is measured. */
  given?: Sample;
}

export interface KernelAnova {
  /** SSTO, SSR and SSE, each per row: total = regression + error. The regression is on x and `given` together. */
  total: number;
  regression: number;
  error: number;
  /** regression/total */
  r2: number;
  /** What x adds to the regression on `given` alone. */
  extraRegression: number;
  /** That as a share of what `given` leaves, or null if it leaves nothing. */
  partialR2: number | null;
  n: number;
  parameters: { kernel: KernelReport; smoothing: number; smoothingGiven: number };
  warnings: string[];
  run: RunReport;
}

/** A smaller share of the total than this counts as nothing. */
export const NOTHING_LEFT = 1e-12;

/** tr(S·K·Sᵀ)/n */
async function smoothed(
  kernel: PairMatrix,
  regressors: Regressor[],
  bandwidth: number,
  run: Run,
): Promise<number> {
  const columns = transpose(rowStochastic(await smootherWeights(regressors, kernel.rows, bandwidth, run)));
  return dot((await kernelProduct(kernel, columns, run)).data, columns.data) / kernel.rows;
}

const rules = { ...commonRules, kernel: kernelRule, smoothing: positive };

/** The sums of squares of y on x, and on x beyond `given`. Regressors may be numbers or labels. */
export async function kernelAnova(
  x: Sample,
  y: Sample,
  options: KernelAnovaOptions = {},
): Promise<KernelAnova> {
  const checked = readOptions<KernelAnovaOptions>(options, { ...rules, given: sampleRule });
  const warnings: string[] = [];
  const inputs = checked.given === undefined ? { y, x } : { y, x, given: checked.given };
  const [response, ...others] = pairedSamples(inputs, { missing: checked.missing, minRows: 3, warnings });
  const regressors = others.map(asRegressor);
  const n = response.rows;
  const run = await onCpuThroughout("pairwise", new Run(checked));
  run.requireMemory(32 * n * n, `Kernel ANOVA on ${n} rows`);
  const scaled =
    response.kind === "points" && !response.curves
      ? sampleScores(withoutConstantColumns(response))
      : response;
  const { matrix, kernel } = await fitKernel(scaled, checked.kernel, run);
  const [smoothing, smoothingGiven] = [regressors, regressors.slice(1)].map(
    (some) => checked.smoothing ?? referenceSmoothing(n, dimensionOf(some)),
  );

  const diagonal = matrix.scale * (mean(bareDiagonal(matrix)) - (2 * sum(matrix.offsets ?? [])) / n);
  const grand = mean((await kernelProduct(matrix, ones(n), run.aside())).data) / n;
  const fitted = async (some: Regressor[], bandwidth: number, part: Run) =>
    some.every(isConstant) || isConstant(response) ? grand : smoothed(matrix, some, bandwidth, part);
  const full = await fitted(regressors, smoothing, run.part(0, 0.5));
  const base = await fitted(regressors.slice(1), smoothingGiven, run.part(0.5, 1));
  const total = isConstant(response) ? 0 : diagonal - grand;
  if (total === 0) warnings.push("y is constant, so there is nothing to explain.");
  return {
    total,
    regression: full - grand,
    error: total - (full - grand),
    r2: total && (full - grand) / total,
    extraRegression: full - base,
    partialR2: total && (diagonal - base < NOTHING_LEFT * total ? null : (full - base) / (diagonal - base)),
    n,
    parameters: { kernel, smoothing, smoothingGiven },
    warnings,
    run: run.finish(),
  };
}

/** The share of y's kernel variance that x explains. With labels as x and a linear kernel it is ANOVA's η². */
export async function kernelR2(x: Sample, y: Sample, options: KernelR2Options = {}): Promise<number> {
  return (await kernelAnova(x, y, readOptions<KernelR2Options>(options, rules))).r2;
}

/** The share that x explains of what `given` leaves of y's kernel variance. It can be slightly negative. */
export async function kernelPartialR2(
  x: Sample,
  y: Sample,
  options: KernelAnovaOptions = {},
): Promise<number> {
  const { partialR2 } = await kernelAnova(x, y, options);
  if (partialR2 !== null) return partialR2;
  throw new CovaryError("singular", "given explains all of y, so no partial R² is defined. Raise smoothing.");
}
