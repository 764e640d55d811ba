import { cmiTest } from "../../conditional/cmi.js";
import { kciTest } from "../../conditional/kci.js";
import { kcmdQuantileTest, kcmdTest, mddTest } from "../../conditional/kcmd.js";
import type { Sample } from "../../data/sample.js";
import { asNumber, type Flags, required } from "../flags.js";
import { withSample } from "../input.js";
import { lowRankFlags, withLowRank } from "../kpc-flags.js";
import { givenFlag, kernelFlags, withKernel } from "../test-flags.js";
import type { TestMethod } from "./method.js";

const multipliersFlag: Flags = {
  multipliers: { value: "NAME", help: "the bootstrap's weights: mammen, rademacher or normal" },
};

const fittedFlag: Flags = {
  fitted: { value: "COLUMNS", help: "a model's fitted values, to test its residuals" },
};

export const meanTests: Record<string, TestMethod> = {
  kcmd: {
    title: "KCMD test of conditional mean independence",
    finding: "an effect of x on the mean of y",
    flags: { ...kernelFlags, ...multipliersFlag, ...fittedFlag },
    options: (values, input) => withKernel(withSample("fitted", values, input)),
    test: kcmdTest,
  },
  "kcmd-quantile": {
    title: "KCMD test of conditional quantile independence",
    finding: "an effect of x on this quantile of y",
    flags: {
      ...kernelFlags,
      ...multipliersFlag,
      quantile: { value: "Q", parse: asNumber, help: "which quantile of y (default 0.5)" },
    },
    options: withKernel,
    test: kcmdQuantileTest,
  },
  mdd: {
    title: "Martingale difference divergence test",
    finding: "an effect of x on the mean of y",
    flags: { ...multipliersFlag, ...fittedFlag },
    options: (values, input) => withSample("fitted", values, input),
    test: mddTest,
  },
  cmi: {
    title: "Conditional mean independence test with generative networks",
    finding: "an effect of x on the mean of y, beyond that of the given columns",
    flags: {
      ...givenFlag,
      ...multipliersFlag,
      preset: { value: "NAME", help: "the networks: small (default) or paper" },
      folds: { value: "N", parse: asNumber, help: "the number of folds (default 2)" },
      draws: { value: "N", parse: asNumber, help: "the simulated values for each row" },
    },
    options: (values, input) => ({ ...values, given: input.sample(required(values, "given")) }),
    test: (x, y, { given, ...options }) => cmiTest(x, y, { ...options, given: given as Sample }),
  },
  kci: {
    title: "Kernel conditional independence test",
    finding: "dependence beyond what the given columns explain",
    flags: {
      ...givenFlag,
      ...kernelFlags,
      ridge: { value: "R", parse: asNumber, help: "the ridge of the regressions on the given columns" },
      ...lowRankFlags,
    },
    options: (values, input) => withLowRank(withKernel(withSample("given", values, input))),
    test: kciTest,
  },
};
