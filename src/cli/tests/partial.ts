import type { KpcEstimator } from "../../conditional/kpc/estimators.js";
import { kpcTest } from "../../conditional/kpc/test.js";
import { type Flags, usageError } from "../flags.js";
import { graphFlags, regressionFlags, withLowRank } from "../kpc-flags.js";
import { givenFlag, kernelFlags, withKernel } from "../test-flags.js";
import type { TestMethod } from "./method.js";

function kpcMethod(estimator: KpcEstimator, title: string, flags: Flags): TestMethod {
  return {
    title,
    finding: "dependence beyond what is given",
    flags: {
      ...givenFlag,
      sampler: { value: "NAME", help: "how x is drawn afresh under --given: gaussian or strata" },
      ...kernelFlags,
      ...flags,
      standardize: { help: "give the columns of --x and --given variance 1" },
    },
    options({ given, ...options }, input) {
      if (given !== undefined && options.sampler === undefined) {
        const choices = "gaussian if x is linear in them with normal errors, or strata if they are discrete";
        throw usageError(`--given needs --sampler, to say how x depends on those columns: ${choices}.`);
      }
      const known = typeof given === "string" ? input.sample(given) : undefined;
      return { ...withLowRank(withKernel(options)), given: known, estimator };
    },
    test: kpcTest,
  };
}

export const partialTests: Record<string, TestMethod> = {
  kpc: kpcMethod("graph", "Kernel partial correlation test, by a neighbour graph", graphFlags),
  "kpc-rkhs": kpcMethod(
    "rkhs",
    "Kernel partial correlation test, by kernel ridge regression",
    regressionFlags,
  ),
};
