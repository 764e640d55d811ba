import { show } from "../../data/wording.js";
import { ciseCk } from "../../reduction/cubic/cise.js";
import { ckf, ckm } from "../../reduction/cubic/ckm.js";
import { cke, ckq, ckt } from "../../reduction/cubic/ckt.js";
import { mdaCk } from "../../reduction/cubic/mda.js";
import type { Functional } from "../../reduction/efficient/functional.js";
import { see } from "../../reduction/efficient/see.js";
import { lmopg } from "../../reduction/local/lmopg.js";
import { mave, opg } from "../../reduction/local/mave.js";
import { asNumber, asNumberOrWord, type Flags, usageError } from "../flags.js";
import type { ReduceMethod } from "./method.js";

/** One number, several with commas between them, or a word. */
function asNumbersOrWord(text: string, flag: string): number | number[] | string {
  return text.includes(",") ? text.split(",").map((part) => asNumber(part, flag)) : asNumberOrWord(text);
}

function asFunctional(text: string, flag: string): Functional {
  const [type, value, ...more] = text.split(":");
  if (value === undefined && (type === "mean" || type === "variance" || type === "median")) return type;
  if (value !== undefined && more.length === 0) {
    if (type === "moment") return { type, power: asNumber(value, flag) };
    if (type === "quantile") return { type, quantile: asNumber(value, flag) };
  }
  throw usageError(`${flag} needs mean, variance, median, moment:K or quantile:P, but got ${show(text)}.`);
}

const bandwidthFlag: Flags = {
  "bandwidth-factor": { value: "C", parse: asNumber, help: "the constant of the bandwidths (default 1.5)" },
};
const iterationFlags: Flags = {
  "max-iterations": { value: "N", parse: asNumber, help: "the most iterations" },
  tolerance: { value: "X", parse: asNumber, help: "the change below which iteration stops" },
};
const ensembleFlags: Flags = {
  ensemble: { value: "NAME", help: "the transforms of y to fit: fourier or indicator" },
  frequencies: { value: "N", parse: asNumber, help: "the frequencies of the fourier ensemble" },
};
const localFlags: Flags = {
  "no-refine": { help: "keep the weights on all the predictors" },
  ...ensembleFlags,
  ...bandwidthFlag,
  ridge: { value: "R", parse: asNumber, help: "added to each local covariance" },
  ...iterationFlags,
};
const workingFlags: Flags = {
  "working-basis": {
    value: "NAME",
    help: "what finds the working subspace: indicator (default), fourier or ckf",
  },
  "working-dimension": {
    value: "N",
    parse: asNumber,
    help: "the dimension of the working subspace (default 3)",
  },
  ...bandwidthFlag,
};
const cubicFlags: Flags = {
  "unique-columns": { help: "count each distinct column of the third moments once" },
};
const fourierFlags: Flags = {
  ...ensembleFlags,
  "frequency-scale": { value: "X", parse: asNumber, help: "the spread of the frequencies (default 0.1)" },
  center: { help: "take the mean from y first" },
  ...cubicFlags,
};
const levelFlags = (kind: string): Flags => ({
  [kind]: { value: "P", parse: asNumbersOrWord, help: `the ${kind}: one, a list, or deciles (default 0.5)` },
  ridge: { value: "R", parse: asNumberOrWord, help: "the kernel regression's penalty, or cross-validation" },
  ...workingFlags,
});

const method = (title: string, flags: Flags, fit: ReduceMethod["fit"]): ReduceMethod => ({
  title,
  flags,
  fit,
});

export const smoothingReductions: Record<string, ReduceMethod> = {
  opg: method("Outer product of gradients", localFlags, opg),
  mave: method("Minimum average variance estimation", localFlags, mave),
  lmopg: method(
    "Local modal outer product of gradients",
    {
      "bandwidth-x": {
        value: "H",
        parse: asNumber,
        help: "the bandwidth on the whitened predictors (default √p/2)",
      },
      "bandwidth-y": {
        value: "H",
        parse: asNumber,
        help: "the bandwidth on the standardised residuals (default 1)",
      },
      ...iterationFlags,
    },
    lmopg,
  ),
  see: method(
    "Efficient estimation of a functional's subspace",
    {
      functional: {
        value: "NAME",
        parse: asFunctional,
        help: "mean (default), variance, median, moment:K or quantile:P",
      },
      ...workingFlags,
      "working-basis": {
        value: "NAME",
        help: "what finds the working subspace: fourier (default) or indicator",
      },
      "bandwidth-factor": {
        value: "C",
        parse: asNumbersOrWord,
        help: "the constant of the bandwidths (default 1.2), a list to try, or cross-validation",
      },
    },
    see,
  ),
  ckm: method("Cubic moments of the mean", cubicFlags, ckm),
  ckf: method("Cubic moments of the distribution", fourierFlags, ckf),
  ckq: method("Cubic moments of a quantile", { ...levelFlags("quantile"), ...cubicFlags }, ckq),
  cke: method("Cubic moments of an expectile", { ...levelFlags("expectile"), ...cubicFlags }, cke),
  ckt: {
    title: "Cubic moments of a fitted functional",
    flags: { ...workingFlags, ...cubicFlags },
    // In a table, the fitting has been done already: the response column holds the fitted values.
    fit: (x, y, options) => ckt(x, y, { ...options, fitter: (_, fitted) => fitted }),
  },
  "cise-ck": method(
    "Sparse cubic moments",
    {
      base: { value: "NAME", help: "the reduction to make sparse: ckm (default), ckf, ckq or cke" },
      penalty: {
        value: "X",
        parse: asNumber,
        help: "the sparsity penalty (default: the best by --criterion)",
      },
      criterion: { value: "NAME", help: "what chooses the penalty: bic (default) or aic" },
      screening: { value: "NAME", help: "screen the columns first: ms, svs1 or svs2" },
      count: { value: "N", parse: asNumber, help: "the columns that screening keeps" },
      ...fourierFlags,
      ...levelFlags("quantile"),
      ...levelFlags("expectile"),
    },
    ciseCk,
  ),
  "mda-ck": method(
    "Minimum discrepancy on cubic moments",
    {
      weight: { value: "NAME", help: "hermite (default), identity, block or pinv" },
      base: { value: "NAME", help: "the reduction whose response is used: ckm (default), ckq or cke" },
      ...levelFlags("quantile"),
      ...levelFlags("expectile"),
    },
    mdaCk,
  ),
};
