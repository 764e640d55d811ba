import { finite, readOptions } from "../data/options.js";
import { pairedSamples } from "../data/read.js";
import type { Numeric } from "../data/sample.js";
import { readStored } from "../data/stored.js";
import { reportRule } from "../data/stored-rules.js";
import { requirePoints } from "../data/variable.js";
import { type CommonOptions, commonRules } from "../engine/options.js";
import { kernelProduct } from "../engine/product.js";
import { onCpuThroughout } from "../engine/restrict.js";
import { Run } from "../engine/run.js";
import { CovaryError } from "../errors.js";
import { type Kernel, type KernelReport, kernelRule } from "../kernels/kernel.js";
import { crossProduct, multiply } from "../math/algebra.js";
import { centreColumns, columnMeans } from "../math/dense.js";
import { tryInverse } from "../math/positive-definite.js";
import { combine, dot, mean, scaled } from "../math/vector.js";
import { scaleRows } from "../math/weighting.js";
import {
  type CoefficientTable,
  coefficientTable,
  confidenceRules,
  type Fitted,
  fittedRules,
  namesFor,
  type TableOptions,
  tableRules,
} from "../models/coefficients.js";
import { fitPredictor } from "./mean-dependence.js";

export interface KcmdRegressionOptions extends CommonOptions, TableOptions {
  /** The kernel on x. Default: Gaussian, with the median distance as bandwidth. */
  kernel?: Kernel;
}

const KCMD_FORMAT = "covary/kcmd-regression";

/** `JSON.stringify` saves it and `restore` opens it. The table holds the slopes. */
export interface KcmdRegression extends Fitted<typeof KCMD_FORMAT>, CoefficientTable {
  /** The mean of y less the slopes' share. */
  intercept: number;
  parameters: { kernel: KernelReport };
}

/**
 * The linear fit of one column y whose residuals have the least biased KCMD on x: β = (XᵀK̃X)⁻¹·XᵀK̃y, where K̃ is
 * the centred kernel matrix. Its sandwich standard errors let the errors' variance depend on x.
 */
export async function kcmdRegression(
  x: Numeric,
  y: Numeric,
  options: KcmdRegressionOptions = {},
): Promise<KcmdRegression> {
  const checked = readOptions<KcmdRegressionOptions>(options, {
    ...commonRules,
    ...confidenceRules,
    kernel: kernelRule,
  });
  const warnings: string[] = [];
  const samples = pairedSamples({ x, y }, { missing: checked.missing, minRows: 4, warnings });
  const [predictors, response] = samples.map(requirePoints);
  if (response.columns > 1) {
    const message = `y must be one column, but has ${response.columns}.`;
    throw new CovaryError(
      "invalid-data",
      `${message} The fit is separate for each, so pass them one at a time.`,
    );
  }
  const run = await onCpuThroughout("regression", new Run(checked));
  const { matrix, kernel } = await fitPredictor(predictors, checked.kernel, run);

  // The columns of K̃X act as instruments.
  const [design, centred] = [centreColumns(predictors), centreColumns(response)];
  const instruments = centreColumns(await kernelProduct({ ...matrix, offsets: undefined }, design, run));
  const inverse = tryInverse(crossProduct(instruments, design));
  if (typeof inverse === "number") {
    const fault = `Column ${inverse} of x (counting from 0) is constant or depends on those before it`;
    throw new CovaryError(
      "singular",
      `${fault}, as the kernel sees them. Drop it, or use a smaller bandwidth.`,
    );
  }
  const influence = multiply(instruments, inverse);
  const slopes = crossProduct(influence, centred);
  const errors = scaleRows(influence, combine(1, centred.data, -1, multiply(design, slopes).data));
  const n = design.rows;
  const sandwich = crossProduct(errors);
  const covariance = { ...sandwich, data: scaled(sandwich.data, n / Math.max(1, n - design.columns - 1)) };
  const names = namesFor(undefined, design.columns, "x", "x");
  return {
    format: KCMD_FORMAT,
    version: 1,
    ...coefficientTable(names, slopes.data, covariance, checked.confidence),
    intercept: mean(response.data) - dot(columnMeans(predictors), slopes.data),
    n,
    parameters: { kernel },
    warnings,
    run: run.finish(),
  };
}

export function restoreKcmdRegression(saved: unknown): KcmdRegression {
  const header = { format: KCMD_FORMAT, version: 1 } as const;
  const rules = { ...fittedRules(), ...tableRules(), intercept: finite, parameters: reportRule };
  return { ...header, ...readStored<Omit<KcmdRegression, keyof typeof header>>(saved, header, rules) };
}
