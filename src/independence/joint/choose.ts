import type { Variable } from "../../data/sample.js";
import { type FittedKernel, fitVarying } from "../../engine/fit.js";
import type { Run } from "../../engine/run.js";
import { shortcutWanted } from "../../engine/shortcuts/choice.js";
import { chooseLandmarks } from "../../kernels/approximation.js";
import type { Kernel } from "../../kernels/kernel.js";
import type { PairMatrix } from "../../kernels/pair-matrix.js";
import type { Dense } from "../../math/dense.js";
import { Random } from "../../math/random.js";
import type { JointEstimator } from "./estimator.js";
import { exactEstimator } from "./exact.js";
import { featureEstimator, nystromFeatures, randomFeatures } from "./features.js";
import { nystromEstimator } from "./nystrom.js";
import type { JointApproximation, JointChoices } from "./options.js";

/** The kernel chosen for variable m. */
export function kernelOf({ kernel }: JointChoices, m: number): Kernel | undefined {
  return Array.isArray(kernel) ? kernel[m] : (kernel as Kernel | undefined);
}

export async function fitKernels(variables: Variable[], choices: JointChoices, run: Run) {
  const fitted: FittedKernel[] = [];
  for (const [m, variable] of variables.entries())
    fitted.push(await fitVarying(variable, kernelOf(choices, m), run));
  return { matrices: fitted.map(({ matrix }) => matrix), kernels: fitted.map((each) => each.kernel) };
}

export function withDefaults(asked: JointApproximation, n: number) {
  const root = Math.ceil(Math.sqrt(n));
  if (asked.type === "random-features") return { type: asked.type, features: asked.features ?? root };
  if (asked.type === "nystrom-features") return { type: asked.type, landmarks: asked.landmarks ?? root };
  const { type, landmarks = Math.min(n, Math.ceil(8 * Math.sqrt(n))), ridge = 1e-8 } = asked;
  return { type, landmarks, ridge };
}

export async function estimatorFor(
  matrices: PairMatrix[],
  asked: JointApproximation | undefined,
  seed: number,
  run: Run,
): Promise<JointEstimator> {
  if (!asked) return exactEstimator(matrices, run);
  shortcutWanted(undefined, run);
  const n = matrices[0].rows;
  const chosen = withDefaults(asked, n);
  if (chosen.type === "nystrom") {
    const landmarks = chooseLandmarks(chosen.landmarks, n, new Random(seed, "landmarks"));
    return nystromEstimator(matrices, landmarks, chosen.ridge, run);
  }
  const features: Dense[] = [];
  for (const [m, matrix] of matrices.entries()) {
    const random = new Random(seed, "features", m);
    features.push(
      chosen.type === "random-features"
        ? await randomFeatures(matrix, chosen.features, random, run)
        : await nystromFeatures(matrix, chooseLandmarks(chosen.landmarks, n, random), run),
    );
  }
  return featureEstimator(features);
}
