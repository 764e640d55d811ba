import { partialDcorTest } from "../../conditional/partial-dcor.js";
import type { Sample } from "../../data/sample.js";
import { jointHsicTest } from "../../independence/joint-hsic.js";
import { asNumber, required, usageError, type Values } from "../flags.js";
import { distanceFlags, givenFlag, kernelFlags, withKernel } from "../test-flags.js";
import type { TestMethod } from "./method.js";
import { mutual, othersFlag, withOthers } from "./others.js";

/** Folds `--landmarks` and `--features` into the `approximation` option. */
function withApproximation({ landmarks, features, ...options }: Values): Values {
  if (landmarks === undefined && features === undefined) return options;
  if (landmarks !== undefined && features !== undefined)
    throw usageError("Give --landmarks or --features, but not both.");
  const { approximation: type = features === undefined ? "nystrom" : "random-features" } = options;
  return { ...options, approximation: features === undefined ? { type, landmarks } : { type, features } };
}

export const jointTests: Record<string, TestMethod> = {
  "joint-hsic": {
    title: "Joint HSIC test of mutual independence",
    flags: {
      ...othersFlag,
      ...kernelFlags,
      approximation: { value: "NAME", help: "nystrom, nystrom-features or random-features" },
      landmarks: { value: "N", parse: asNumber, help: "the rows that a Nyström approximation draws" },
      features: { value: "N", parse: asNumber, help: "the frequencies of random features" },
    },
    options: (values, input) => withOthers(withApproximation(withKernel(values)), input),
    test: mutual(jointHsicTest),
  },
  "partial-dcor": {
    title: "Partial distance correlation test",
    finding: "partial distance correlation",
    flags: { ...givenFlag, ...distanceFlags },
    options: (values, input) => ({ ...values, given: input.sample(required(values, "given")) }),
    test: (x, y, { given, ...options }) => partialDcorTest(x, y, { ...options, given: given as Sample }),
  },
};
