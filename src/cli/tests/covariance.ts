import { dcovTest } from "../../independence/dcov.js";
import { hsicTest } from "../../independence/hsic.js";
import { distanceFlags, estimatorFlag, kernelFlags, withKernel } from "../test-flags.js";
import type { TestMethod } from "./method.js";

export const covarianceTests: Record<string, TestMethod> = {
  hsic: {
    title: "HSIC test of independence",
    flags: {
      ...kernelFlags,
      ...estimatorFlag,
      normalize: { help: "report the statistic on a scale from 0 to 1" },
    },
    options: withKernel,
    test: hsicTest,
  },
  dcov: {
    title: "Distance covariance test of independence",
    flags: { ...distanceFlags, ...estimatorFlag },
    test: dcovTest,
  },
};
