// Unbiased HSIC with its variance, a normal interval and a bound that needs no normality (Song et al. 2012).
import { fraction, type Rules, readOptions } from "../data/options.js";
import { pairedSamples } from "../data/read.js";
import type { Sample } from "../data/sample.js";
import { isConstant } from "../data/variable.js";
import {
  approximate,
  type LowRankApproximation,
  lowRankRule,
  withLowRankDefaults,
} from "../engine/approximation.js";
import { centredMatrix } from "../engine/centred.js";
import { fitVarying } from "../engine/fit.js";
import { matrixProduct, transposed } from "../engine/matrix-product.js";
import { type CommonOptions, commonRules, type RunReport } from "../engine/options.js";
import { pairUp } from "../engine/pair-sums.js";
import { onCpu } from "../engine/restrict.js";
import { rowProducts } from "../engine/row-products.js";
import { Run } from "../engine/run.js";
import { association } from "../engine/sums.js";
import { type KernelChoices, type KernelReport, kernelRules } from "../kernels/kernel.js";
import type { PairMatrix } from "../kernels/pair-matrix.js";
import { crossProduct, multiply } from "../math/algebra.js";
import { centreColumns, type Dense, rowOf } from "../math/dense.js";
import { normalQuantile } from "../math/normal-quantile.js";
import { dot, mean, range, scaled, sum } from "../math/vector.js";
import { constantWarnings } from "./constant-warnings.js";

export interface HsicIntervalOptions extends KernelChoices, CommonOptions {
  /** The confidence of the interval and of the bound. Default 0.95. */
  confidence?: number;
  /** Takes time linear in the rows. Its tolerance is 1e-6 by default. */
  approximation?: "low-rank" | LowRankApproximation;
}

export interface HsicInterval {
  /** Unbiased HSIC. */
  estimate: number;
  variance: number;
  standardError: number;
  /** The normal interval. It holds only under dependence, so it is no test of independence. */
  interval: [number, number];
  /** The estimate is this near the truth with probability `confidence`, whatever n; null unless both kernels lie in [−1, 1]. */
  bound: number | null;
  /** The paper's biased estimate, tr(KHLH)/(n − 1)². */
  hsic0: number;
  n: number;
  parameters: { kernelX: KernelReport; kernelY: KernelReport; confidence: number; ranks?: number[] };
  warnings: string[];
  run: RunReport;
}

interface Projections {
  /** For each row, the mean of HSIC's symmetric kernel over the quadruples that hold it. */
  means: Float64Array;
  /** tr(KHLH) */
  trace: number;
  ranks?: number[];
}

/** Once both matrices are U-centred, the paper's h is (n − 2)·((n − 2)·c + Σc) for their row products c. */
async function exactProjections(k: PairMatrix, l: PairMatrix, run: Run): Promise<Projections> {
  const n = k.rows;
  const { x, y, sums } = await pairUp(k, l, { estimator: "biased" }, run.part(0, 0.5));
  const c = await rowProducts(
    centredMatrix(x, sums.x, "unbiased").matrix,
    centredMatrix(y, sums.y, "unbiased").matrix,
    run.part(0.5, 1),
  );
  const { correlation, spread } = association(sums, "biased");
  const divisor = 2 * (n - 1) * (n - 3);
  return { means: scaled(c, (n - 2) / divisor, sum(c) / divisor), trace: n * n * correlation * spread };
}

const rowDots = (a: Dense, b: Dense) =>
  Float64Array.from(range(a.rows), (i) => dot(rowOf(a, i), rowOf(b, i)));

/** The paper's h for K = FFᵀ and L = GGᵀ. With centred factors, the row sums off the diagonal are −u and −v. */
async function factoredProjections(f: Dense, g: Dense, run: Run): Promise<Projections> {
  const n = f.rows;
  const cross = await matrixProduct(transposed(f), g, run);
  const [u, v] = [rowDots(f, f), rowDots(g, g)];
  const through = (factor: Dense, data: Float64Array) =>
    multiply(factor, crossProduct(factor, { data, rows: n, columns: 1 })).data;
  const [kv, lu] = [through(f, v), through(g, u)];
  const c = rowDots(await matrixProduct(f, cross, run), g).map((value, i) => value - u[i] * v[i]);
  const [totalC, totalU, totalV, uv] = [sum(c), sum(u), sum(v), dot(u, v)];
  const h = c.map((own, i) => {
    const paths = totalC + kv[i] + lu[i] - 2 * u[i] * v[i];
    return (n - 2) ** 2 * own + (n - 2) * paths - n * u[i] * v[i] + totalV * u[i] + totalU * v[i] - uv;
  });
  const means = scaled(h, 1 / (2 * (n - 1) * (n - 2) * (n - 3)));
  return { means, trace: dot(cross.data, cross.data), ranks: [f.columns, g.columns] };
}

/** 1 if the kernel lies in [0, 1], 2 if in [−1, 1], and otherwise infinite. */
function spanOf({ base, profile, data, scale }: PairMatrix): number {
  if (base !== "stored") return ["identity", "root", "power", "polynomial"].includes(profile) ? Infinity : 1;
  return data.some((value) => Math.abs(scale * value) > 1)
    ? Infinity
    : data.some((value) => scale * value < 0)
      ? 2
      : 1;
}

/** Unbiased HSIC of x and y, with its standard error and a confidence interval. */
export async function hsicInterval(
  x: Sample,
  y: Sample,
  options: HsicIntervalOptions = {},
): Promise<HsicInterval> {
  const rules: Rules<HsicIntervalOptions> = {
    ...commonRules,
    ...kernelRules,
    confidence: fraction,
    approximation: lowRankRule,
  };
  const checked = readOptions(options, rules);
  const { kernel, kernelX = kernel, kernelY = kernel, confidence = 0.95, approximation, missing } = checked;
  const warnings: string[] = [];
  const samples = pairedSamples({ x, y }, { missing, minRows: 5, warnings });
  const n = samples[0].rows;
  const run = new Run(checked);
  const [k, l] = [await fitVarying(samples[0], kernelX, run), await fitVarying(samples[1], kernelY, run)];
  warnings.push(...constantWarnings(samples));

  async function project(): Promise<Projections> {
    if (samples.some(isConstant)) return { means: new Float64Array(n), trace: 0 };
    if (!approximation) return exactProjections(k.matrix, l.matrix, run);
    return onCpu("low-rank", run, async (doubles) => {
      const factor = async (matrix: PairMatrix) =>
        centreColumns(
          await approximate(matrix, withLowRankDefaults(approximation, { tolerance: 1e-6 }), doubles),
        );
      return factoredProjections(await factor(k.matrix), await factor(l.matrix), doubles);
    });
  }
  const { means, trace, ranks } = await project();
  const estimate = mean(means);
  const deviations = scaled(means, 1, -estimate);
  const variance = (16 * dot(deviations, deviations)) / n ** 2;
  const standardError = Math.sqrt(variance);
  const reach = -normalQuantile((1 - confidence) / 2) * standardError;
  const bound =
    8 * Math.max(spanOf(k.matrix), spanOf(l.matrix)) * Math.sqrt(Math.log(2 / (1 - confidence)) / n);
  return {
    estimate,
    variance,
    standardError,
    interval: [estimate - reach, estimate + reach],
    bound: Number.isFinite(bound) ? bound : null,
    hsic0: trace / (n - 1) ** 2,
    n,
    parameters: { kernelX: k.kernel, kernelY: l.kernel, confidence, ...(ranks && { ranks }) },
    warnings,
    run: run.finish(),
  };
}
