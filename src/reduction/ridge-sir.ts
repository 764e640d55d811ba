import { invalidOption, oneOf, readOptions } from "../data/options.js";
import type { Sample } from "../data/sample.js";
import { scaleColumns } from "../math/weighting.js";
import { finishReduction, type Reduction } from "./result.js";
import { requireInvertible, type Tuned, toPredictors, tuneRidge } from "./ridge/fit.js";
import { meansSpectrum } from "./ridge/means.js";
import {
  type RidgeChoices,
  type RidgeParameters,
  type RidgeProblem,
  readRidgeProblem,
  ridgeRules,
} from "./ridge/problem.js";

export interface RidgeSirOptions extends RidgeChoices {
  /** `"alternating"` (the default) is Li and Yin's. `"shifted"` is SIR with Σ + ridge·I for Σ (Zhong et al. 2005). */
  estimator?: "alternating" | "shifted";
}

function shiftedSir(setting: RidgeProblem, ridge: number): Partial<Tuned> {
  requireInvertible(setting, [ridge]);
  const lengths = setting.values.map((value) => (value + ridge) ** -0.5);
  const { vectors } = meansSpectrum(scaleColumns(setting.rotatedMeans, lengths), setting.dimension);
  return { basis: scaleColumns(vectors, lengths), ridge };
}

/** Ridge SIR (Li and Yin 2008), for more columns than rows or strongly correlated ones. */
export async function ridgeSir(
  x: Sample,
  y: Sample,
  options: RidgeSirOptions = {},
): Promise<
  Reduction<RidgeParameters & Required<Pick<RidgeSirOptions, "estimator">>, Partial<Pick<Tuned, "gcv">>>
> {
  const checked = readOptions<RidgeSirOptions>(options, {
    ...ridgeRules,
    estimator: oneOf("alternating", "shifted"),
  });
  const { estimator = "alternating", ridge: asked } = checked;
  if (estimator === "shifted" && typeof asked !== "number")
    throw invalidOption("ridge", 'one number under estimator: "shifted"', asked);
  const setting = await readRidgeProblem("ridgeSir", x, y, checked);
  const fit = () =>
    estimator === "shifted" ? shiftedSir(setting, asked as number) : tuneRidge(setting, checked);
  const { basis, ridge, convergence, ...details }: Partial<Tuned> = setting.dimension > 0 ? fit() : {};
  return finishReduction(setting.problem, {
    ...setting.findings,
    directions: toPredictors(setting, basis),
    convergence,
    parameters: { ...setting.parameters, estimator, ...(basis && { ridge }) },
    details,
  });
}
