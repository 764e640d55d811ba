// The methods of `covary select` that judge sets of columns.
import { bahsic, fohsic } from "../../selection/bahsic.js";
import { foci, kfoci, kpcRkhsSelect } from "../../selection/kfoci.js";
import { kpcKnockoffSelect } from "../../selection/knockoffs.js";
import { scoreFeatures } from "../../selection/scorers/score.js";
import { SCORERS } from "../../selection/scorers/table.js";
import { hsicWeighting } from "../../selection/weighting.js";
import { asNumber, asNumberOrWord, type Flags, required } from "../flags.js";
import { graphFlags, regressionFlags, tiesFlag, withLowRank } from "../kpc-flags.js";
import { withKernel } from "../test-flags.js";
import { countFlag, type SelectMethod } from "./method.js";

const rawFlag: Flags = { "no-standardize": { help: "do not standardise the candidates" } };
const kernelFlags: Flags = {
  kernel: { value: "NAME", help: "gaussian (default), laplace, linear, polynomial, distance and others" },
  bandwidth: { value: "H", parse: asNumberOrWord, help: "a length, or the name of a rule" },
};
const stoppingFlags: Flags = {
  ...countFlag,
  "max-count": { value: "N", parse: asNumber, help: "stop at this many columns" },
  ...rawFlag,
};
const responseFlag: Flags = {
  "kernel-y": { value: "NAME", help: "the response's kernel: binary, multiclass, linear and others" },
};
const searchFlags: Flags = {
  ...countFlag,
  ...kernelFlags,
  ...responseFlag,
  fraction: { value: "F", parse: asNumber, help: "the share of the candidates that a round moves" },
  ...rawFlag,
};
const estimatorFlag: Flags = {
  estimator: { value: "NAME", help: "unbiased (default) or biased HSIC" },
};

function method(title: string, flags: Flags, select: SelectMethod["select"]): SelectMethod {
  return {
    title,
    flags,
    select: (x, y, options, input) => select(x, y, withLowRank(withKernel(options)), input),
  };
}

export const greedyMethods: Record<string, SelectMethod> = {
  kfoci: method(
    "Forward selection by kernel partial correlation (KFOCI)",
    { ...stoppingFlags, ...graphFlags, ...kernelFlags },
    kfoci,
  ),
  foci: method("Forward selection by conditional dependence (FOCI)", { ...stoppingFlags, ...tiesFlag }, foci),
  bahsic: method(
    "Backward elimination by HSIC (BAHSIC)",
    { ...searchFlags, ...estimatorFlag, "one-pass": { help: "rank by the first round alone" } },
    bahsic,
  ),
  fohsic: method("Forward selection by HSIC (FOHSIC)", { ...searchFlags, ...estimatorFlag }, fohsic),
  "hsic-weighting": method(
    "Feature weights by HSIC",
    {
      ...countFlag,
      ...responseFlag,
      penalty: { value: "P", parse: asNumber, help: "the penalty on weights (default 0.01)" },
      ...rawFlag,
    },
    hsicWeighting,
  ),
  score: method(
    "Ranking by a named scorer",
    {
      scorer: { value: "NAME", help: Object.keys(SCORERS).join(", ") },
      search: { value: "NAME", help: "marginal, backward or forward" },
      ...searchFlags,
    },
    scoreFeatures,
  ),
  "kpc-rkhs": method(
    "Forward selection by kernel ridge regression",
    { ...countFlag, ...kernelFlags, ...regressionFlags, ...rawFlag },
    kpcRkhsSelect,
  ),
  knockoffs: method(
    "Knockoff selection by kernel partial correlation",
    {
      knockoffs: { value: "COLUMNS", help: "a knockoff for each candidate, in the same order" },
      fdr: { value: "Q", parse: asNumber, help: "the false discovery rate (default 0.1)" },
      estimator: { value: "NAME", help: "graph (default) or rkhs" },
      ...graphFlags,
      ...kernelFlags,
      ...regressionFlags,
      ...rawFlag,
    },
    (x, y, options, input) =>
      kpcKnockoffSelect(x, y, { ...options, knockoffs: input.sample(required(options, "knockoffs")) }),
  ),
};
