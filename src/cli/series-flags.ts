// The flags that describe a time-series model, for `covary test` and `covary fit`.
import { asNumber, asNumberOrWord, type Flags, type Values } from "./flags.js";

export const interceptFlag: Flags = { "no-intercept": { help: "fit no intercept, and remove no mean" } };

export const orderFlag: Flags = {
  order: { value: "P", parse: asNumberOrWord, help: "the lags of a VAR (default: by AIC, or 1 for mdd-var)" },
};

export const bekkFlags: Flags = {
  arch: { value: "P", parse: asNumber, help: "the lags of the data in a BEKK model (default 1)" },
  garch: { value: "Q", parse: asNumber, help: "the lags of the covariance in a BEKK model (default 1)" },
};

/** Folds the model's flags into the `model` option. A whole model from `--options` is left as it is. */
export function withModel({ model = "var", order, arch, garch, intercept, ...options }: Values): Values {
  const settings = Object.entries({ order, arch, garch, intercept }).filter(
    ([, value]) => value !== undefined,
  );
  return {
    ...options,
    model: { ...(typeof model === "object" ? model : { type: model }), ...Object.fromEntries(settings) },
  };
}
