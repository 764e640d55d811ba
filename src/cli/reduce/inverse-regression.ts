import { cume } from "../../reduction/cume.js";
import { directionalRegression } from "../../reduction/directional.js";
import { driPhd, driSave, driSir } from "../../reduction/dri.js";
import type { BaseMethod } from "../../reduction/expectile/projections.js";
import { expectileSdr } from "../../reduction/expectile-sdr.js";
import { kernelSave, kernelSir } from "../../reduction/kernel-save.js";
import { osir } from "../../reduction/osir.js";
import { iht, phd } from "../../reduction/phd.js";
import { ridgeSir } from "../../reduction/ridge-sir.js";
import { save } from "../../reduction/save.js";
import { simr } from "../../reduction/simr.js";
import { sir } from "../../reduction/sir.js";
import { sparseRidgeSir } from "../../reduction/sparse-ridge-sir.js";
import { asNumber, asNumberOrWord, type Flags, type Values } from "../flags.js";
import type { Input } from "../input.js";
import type { ReduceMethod } from "./method.js";

const sliceFlags: Flags = {
  slices: { value: "N", parse: asNumber, help: "how many slices to cut the response into" },
  "slice-rule": { value: "NAME", help: "dr (default) or arc" },
};

const bandwidthFlag: Flags = { bandwidth: { value: "H", parse: asNumber, help: "the smoothing bandwidth" } };

const windowFlags: Flags = {
  ...bandwidthFlag,
  "response-scale": { value: "NAME", help: "rank (default) or raw" },
};

const penaltyFlags: Flags = {
  ...sliceFlags,
  ridge: { value: "R", parse: asNumber, help: "the ridge penalty" },
  standardize: { help: "scale the predictors to unit variance first" },
};

const ridgeFlags: Flags = {
  ...penaltyFlags,
  event: { value: "COLUMN", help: "for a censored response: 1 where the event was seen, and 0 where not" },
};

const withEvents = ({ event, ...options }: Values, input: Input): Values =>
  typeof event === "string" ? { ...options, event: input.sample(event) } : { ...options, event };

const assisted = (method: BaseMethod, title: string): ReduceMethod => ({
  title: `Expectile-assisted ${title}`,
  flags: {
    ...penaltyFlags,
    ...bandwidthFlag,
    combine: { value: "NAME", help: "projective (default) or marginal" },
    projections: {
      value: "N",
      parse: asNumber,
      help: "random combinations of the expectiles (default 1000)",
    },
  },
  fit: (x, y, options) => expectileSdr(x, y, { ...options, method }),
});

export const inverseRegressions: Record<string, ReduceMethod> = {
  sir: { title: "Sliced inverse regression", flags: sliceFlags, fit: sir },
  save: { title: "Sliced average variance estimation", flags: sliceFlags, fit: save },
  dr: { title: "Directional regression", flags: sliceFlags, fit: directionalRegression },
  phd: {
    title: "Principal Hessian directions",
    flags: { "no-residuals": { help: "use the response itself in place of its residuals" } },
    fit: phd,
  },
  iht: { title: "Iterative Hessian transformation", flags: {}, fit: iht },
  cume: { title: "Cumulative mean estimation", flags: {}, fit: cume },
  osir: {
    title: "Overlapping sliced inverse regression",
    flags: {
      ...sliceFlags,
      overlap: { value: "N", parse: asNumber, help: "further slices in each bundle (default: half)" },
    },
    fit: osir,
  },
  simr: {
    title: "Sliced inverse moment regression",
    flags: {
      ...sliceFlags,
      alpha: { value: "A", parse: asNumberOrWord, help: "from 0 to 1, p-value (default) or bootstrap" },
    },
    fit: simr,
  },
  "kernel-sir": { title: "Kernel SIR", flags: windowFlags, fit: kernelSir },
  "kernel-save": { title: "Kernel SAVE", flags: windowFlags, fit: kernelSave },
  "ridge-sir": {
    title: "Ridge SIR",
    flags: ridgeFlags,
    fit: (x, y, options, input) => ridgeSir(x, y, withEvents(options, input)),
  },
  "sparse-ridge-sir": {
    title: "Sparse ridge SIR",
    flags: {
      ...ridgeFlags,
      criterion: { value: "NAME", help: "bic (default), aic or ric" },
      bound: { value: "B", parse: asNumber, help: "a fixed lasso bound, in place of a criterion" },
    },
    fit: (x, y, options, input) => sparseRidgeSir(x, y, withEvents(options, input)),
  },
  "dri-sir": {
    title: "SIR with imputed predictors",
    flags: {
      ...bandwidthFlag,
      "bandwidth-y": { value: "H", parse: asNumber, help: "the bandwidth along the response" },
    },
    acceptsGaps: true,
    fit: driSir,
  },
  "dri-save": {
    title: "SAVE with imputed predictors",
    flags: { ...sliceFlags, ...bandwidthFlag },
    acceptsGaps: true,
    fit: driSave,
  },
  "dri-phd": {
    title: "Principal Hessian directions with imputed predictors",
    flags: bandwidthFlag,
    acceptsGaps: true,
    fit: driPhd,
  },
  "ea-sir": assisted("sir", "SIR"),
  "ea-save": assisted("save", "SAVE"),
  "ea-dr": assisted("dr", "directional regression"),
};
