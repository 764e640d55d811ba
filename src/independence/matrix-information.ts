// Mutual information from the matrix-based Rényi entropy functional, MEF (Daniušis et al. 2025, equation 10):
// S(K) + S(L) − S(K∘L), where S is the entropy of a kernel matrix's eigenvalues.
import { positive, type Rules, readOptions } from "../data/options.js";
import { pairedSamples } from "../data/read.js";
import type { Sample, Variable } from "../data/sample.js";
import { isConstant } from "../data/variable.js";
import { fitVarying } from "../engine/fit.js";
import { materialise } from "../engine/matrix.js";
import { type CommonOptions, commonRules } from "../engine/options.js";
import { type Orders, unpermuted } from "../engine/orders.js";
import { Run } from "../engine/run.js";
import { shortcutWanted } from "../engine/shortcuts/choice.js";
import { summariseSpectra } from "../engine/spectra.js";
import { CovaryError } from "../errors.js";
import { type Kernel, type KernelChoices, type KernelReport, kernelRules } from "../kernels/kernel.js";
import { renyiEntropy } from "../math/renyi.js";
import { range, scaled } from "../math/vector.js";
import { permutationsOf, resample } from "../resampling/resample.js";
import { planTest, type TestOptions, type TestResult, testResult, testRules } from "../resampling/test.js";
import { constantWarnings } from "./constant-warnings.js";

interface InformationChoices extends KernelChoices {
  /** The order of Rényi's entropy. Default 1.01; 1 gives Shannon's. */
  order?: number;
}

export interface MatrixMutualInformationOptions extends InformationChoices, CommonOptions {}
export interface MatrixMutualInformationTestOptions extends InformationChoices, TestOptions {}

export interface MatrixMutualInformationParameters {
  kernelX: KernelReport;
  kernelY: KernelReport;
  order: number;
}

const rules: Rules<InformationChoices> = {
  ...kernelRules,
  order: positive,
};

export const USUAL_ORDER = 1.01;

/** How far a caller's rounded kernel values may stray from an even diagonal, and their eigenvalues below 0. */
const SLACK = 1e-6;

/** The eigenvalues' rounding, in bits. Low orders magnify it, since they weigh the smallest eigenvalues up. */
const roundingAt = (order: number) => Math.max(1e-10, 1e-13 ** Math.max(order, 0.5));

/** A sample's kernel matrix, with ones on the diagonal, and its entropy. */
async function marginOf(sample: Variable, choice: Kernel | undefined, order: number, run: Run) {
  const refusal = (fault: string) =>
    new CovaryError("invalid-data", `The kernel matrix of ${sample.name} ${fault}. Use a Gaussian kernel.`);
  const { matrix, kernel } = await fitVarying(sample, choice, run.aside());
  const { data, rows: n } = await materialise(matrix, run.aside());
  if (!(data[0] > 0) || range(n).some((i) => Math.abs(data[i * (n + 1)] / data[0] - 1) > SLACK))
    throw refusal("needs one positive value all along its diagonal");
  const held = { data: data[0] === 1 ? data : scaled(data, 1 / data[0]), rows: n, columns: n };
  function entropyOf(eigenvalues: Float64Array): number {
    if (eigenvalues.some((value) => value < -SLACK)) throw refusal("is not positive semidefinite");
    return renyiEntropy(eigenvalues, order);
  }
  const [entropy] = await summariseSpectra([held], unpermuted(n), entropyOf, run);
  return { held, kernel, entropy };
}

async function estimate(samples: Variable[], choices: InformationChoices, run: Run) {
  const { kernel, kernelX = kernel, kernelY = kernel, order = USUAL_ORDER } = choices;
  const n = samples[0].rows;
  shortcutWanted(undefined, run);
  run.requireMemory(40 * n * n, `Matrix-based mutual information, which holds five ${n}×${n} matrices,`);
  const a = await marginOf(samples[0], kernelX, order, run.part(0, 1 / 3));
  const b = await marginOf(samples[1], kernelY, order, run.part(1 / 3, 2 / 3));
  const information = (joint: Float64Array) => a.entropy + b.entropy - renyiEntropy(joint, order);
  const under = async (orders: Orders, part: Run) =>
    samples.some(isConstant)
      ? new Float64Array(orders.count)
      : summariseSpectra([a.held, b.held], orders, information, part);
  const [value] = await under(unpermuted(n), run.part(2 / 3, 1));
  return { value, under, parameters: { kernelX: a.kernel, kernelY: b.kernel, order } };
}

/** The mutual information of x and y in bits, from the Rényi entropies of their kernel matrices' eigenvalues (MEF). */
export async function matrixMutualInformation(
  x: Sample,
  y: Sample,
  options: MatrixMutualInformationOptions = {},
): Promise<number> {
  const checked = readOptions<MatrixMutualInformationOptions>(options, { ...commonRules, ...rules });
  const samples = pairedSamples({ x, y }, { missing: checked.missing, minRows: 2 });
  const run = new Run(checked);
  const { value } = await estimate(samples, checked, run);
  run.finish();
  return value;
}

/** Tests the independence of x and y by `matrixMutualInformation`, with permutations. */
export async function matrixMutualInformationTest(
  x: Sample,
  y: Sample,
  options: MatrixMutualInformationTestOptions = {},
): Promise<TestResult<MatrixMutualInformationParameters>> {
  const checked = readOptions<MatrixMutualInformationTestOptions>(options, { ...testRules, ...rules });
  const warnings: string[] = [];
  const samples = pairedSamples({ x, y }, { missing: checked.missing, minRows: 4, warnings });
  warnings.push(...constantWarnings(samples));
  const n = samples[0].rows;
  const plan = planTest(checked, n, ["permutation"]);
  const run = new Run(checked);
  const share = 3 / (3 + plan.resamples);
  const { value, under, parameters } = await estimate(samples, checked, run.part(0, share));
  const draw = async (indices: number[], part: Run) => ({
    values: await under(permutationsOf(plan.seed, indices, n), part),
    error: 0,
  });
  const tie = roundingAt(parameters.order);
  const verdict = await resample({ observed: value, tie, draw }, plan, run.part(share, 1));
  const findings = { method: "matrix-mutual-information", statistic: value, n, parameters, warnings };
  return testResult(findings, verdict, plan, run);
}
