import { flag, type Rules, readOptions } from "../data/options.js";
import type { Sample } from "../data/sample.js";
import { fitVarying } from "../engine/fit.js";
import { type CommonOptions, commonRules } from "../engine/options.js";
import type { Estimator } from "../engine/sums.js";
import { type KernelChoices, type KernelReport, kernelRules } from "../kernels/kernel.js";
import { gammaPValue } from "../resampling/asymptotic.js";
import { type TestOptions, type TestResult, testRules } from "../resampling/test.js";
import { type Covariance, estimatorRule, measureCovariance, testCovariance } from "./covariance.js";

interface HsicChoices extends KernelChoices {
  /** `"biased"` (the default) is tr(KHLH)/n². `"unbiased"` needs 4 rows and can be negative. */
  estimator?: Estimator;
  /** Divides by √(HSIC(x, x)·HSIC(y, y)), which gives the centred kernel alignment. */
  normalize?: boolean;
}

export interface HsicOptions extends HsicChoices, CommonOptions {}
export interface HsicTestOptions extends HsicChoices, TestOptions {}

export interface HsicParameters {
  kernelX: KernelReport;
  kernelY: KernelReport;
  estimator: Estimator;
  normalize: boolean;
}

const rules: Rules<HsicChoices> = {
  ...kernelRules,
  estimator: estimatorRule,
  normalize: flag,
};

function kernelCovariance(choices: HsicChoices): Covariance<HsicParameters> {
  const { kernel, kernelX = kernel, kernelY = kernel, estimator = "biased", normalize = false } = choices;
  return {
    estimator,
    async fit(x, y, run) {
      const [a, b] = [await fitVarying(x, kernelX, run), await fitVarying(y, kernelY, run)];
      return {
        matrices: [a.matrix, b.matrix],
        parameters: { kernelX: a.kernel, kernelY: b.kernel, estimator, normalize },
      };
    },
    report: ({ correlation, spread }) => (normalize ? correlation : correlation * spread),
  };
}

/** The Hilbert–Schmidt independence criterion of x and y (Gretton et al. 2005; Song et al. 2012). */
export async function hsic(x: Sample, y: Sample, options: HsicOptions = {}): Promise<number> {
  const checked = readOptions<HsicOptions>(options, { ...commonRules, ...rules });
  return measureCovariance(x, y, kernelCovariance(checked), checked);
}

/** Tests the independence of x and y by HSIC, with permutations or a gamma approximation. */
export async function hsicTest(
  x: Sample,
  y: Sample,
  options: HsicTestOptions = {},
): Promise<TestResult<HsicParameters>> {
  const checked = readOptions<HsicTestOptions>(options, { ...testRules, ...rules });
  return testCovariance(
    x,
    y,
    { ...kernelCovariance(checked), name: "hsic", asymptotic: gammaPValue },
    checked,
  );
}
