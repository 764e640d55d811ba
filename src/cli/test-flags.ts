// Flags that several commands' methods share.
import { asJson, asNumber, asNumberOrWord, type Flags, usageError, type Values } from "./flags.js";

export const resamplingFlags: Flags = {
  calibration: { value: "NAME", help: "auto (default), permutation, bootstrap or asymptotic" },
  resamples: { value: "N", parse: asNumber, help: "the number of resamples (default 999)" },
  "early-stop": { help: "stop resampling once the p-value is clearly large" },
  "null-distribution": { help: "add the resampled statistics to the JSON" },
  algorithm: { value: "NAME", help: "auto (default), pairwise, sorted, low-rank or labels" },
};

export const optionsFlag: Flags = {
  options: {
    value: "JSON",
    parse: asJson,
    help: "further options of the library's function, as a JSON object",
  },
};

/** The object that `--options` gave. */
export function furtherOptions({ options = {} }: Values): Values {
  if (typeof options !== "object" || options === null || Array.isArray(options)) {
    throw usageError("--options needs a JSON object.");
  }
  return options as Values;
}

export const estimatorFlag: Flags = { estimator: { value: "NAME", help: "biased (default) or unbiased" } };

export const kernelFlags: Flags = {
  kernel: {
    value: "NAME",
    help: "gaussian (default), laplace, matern, imq, polynomial, linear, distance or delta",
  },
  bandwidth: {
    value: "H",
    parse: asNumberOrWord,
    help: "a length, or median (the usual default), mean, scott or silverman",
  },
};

export const distanceFlags: Flags = {
  metric: {
    value: "NAME",
    help: "euclidean (default), manhattan, chebyshev, great-circle or positive-definite",
  },
  exponent: { value: "E", parse: asNumber, help: "the power of the distances (default 1)" },
};

/** Folds `--bandwidth` into the `kernel` option. */
export function withKernel({ bandwidth, ...options }: Values): Values {
  return bandwidth === undefined
    ? options
    : { ...options, kernel: { type: options.kernel ?? "gaussian", bandwidth } };
}

/** A method that takes it turns the list into a sample with `input.sample`. */
export const givenFlag: Flags = { given: { value: "COLUMNS", help: "the columns to condition on" } };
