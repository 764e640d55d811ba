// The options of joint HSIC, and the reading of its variables.
import { sampleList } from "../../data/groups.js";
import { integer, nonNegative, oneOrMany, type Rules } from "../../data/options.js";
import { pairedSamples, type Reading } from "../../data/read.js";
import type { Variable } from "../../data/sample.js";
import { isConstant } from "../../data/variable.js";
import { plural } from "../../data/wording.js";
import { CovaryError } from "../../errors.js";
import { approximationRule, type Landmarks, landmarksRule } from "../../kernels/approximation.js";
import { type Kernel, kernelRule } from "../../kernels/kernel.js";

export type JointApproximation =
  /** For any number of variables. By default ⌈8√n⌉ landmarks and a ridge of 1e-8; a ridge of 0 is the pseudo-inverse. */
  | { type: "nystrom"; landmarks?: Landmarks; ridge?: number }
  /** For two variables, each with its own landmarks: ⌈√n⌉ by default. */
  | { type: "nystrom-features"; landmarks?: Landmarks }
  /** For two variables with Gaussian kernels. By default ⌈√n⌉ frequencies each. */
  | { type: "random-features"; features?: number };

export interface JointChoices {
  /** One kernel for all the variables, or one for each. Default: Gaussian, with each one's median distance. */
  kernel?: Kernel | readonly Kernel[];
  /** Trades accuracy for time. Default: none. */
  approximation?: JointApproximation["type"] | JointApproximation;
}

export const jointRules: Rules<JointChoices> = {
  kernel: /* @__PURE__ */ oneOrMany(kernelRule),
  approximation: /* @__PURE__ */ approximationRule<JointApproximation>({
    nystrom: { landmarks: landmarksRule, ridge: nonNegative },
    "nystrom-features": { landmarks: landmarksRule },
    "random-features": { features: integer(1) },
  }),
};

/** The approximation of options that have passed `jointRules`. */
export const approximationOf = (choices: JointChoices) =>
  choices.approximation as JointApproximation | undefined;

/** Two or more variables on the same rows, none of them constant. They need two rows for each variable. */
export function readVariables(input: unknown, choices: JointChoices, reading: Reading): Variable[] {
  const samples = sampleList(input, "variables");
  const { length } = samples;
  const { kernel } = choices;
  if (Array.isArray(kernel) && kernel.length !== length) {
    const message = `kernel lists ${plural(kernel.length, "kernel")}, but there are ${length} variables.`;
    throw new CovaryError("size-mismatch", message);
  }
  const { type = "nystrom" } = approximationOf(choices) ?? {};
  if (type !== "nystrom" && length > 2) {
    const message = `The approximation "${type}" takes 2 variables, but there are ${length}. Use "nystrom".`;
    throw new CovaryError("invalid-option", message);
  }
  const named = Object.fromEntries(samples.map((sample, m) => [`variables[${m}]`, sample]));
  const variables = pairedSamples(named, { ...reading, minRows: Math.max(2 * length, reading.minRows ?? 0) });
  const constant = variables.find(isConstant);
  if (constant)
    throw new CovaryError(
      "invalid-data",
      `${constant.name} is constant, so it is independent of the rest. Leave it out.`,
    );
  return variables;
}
