import { kcmdScreen } from "../../conditional/kcmd-screen.js";
import type { Numeric } from "../../data/sample.js";
import type { ScreenMethod } from "../../selection/screens/options.js";
import { screen } from "../../selection/screens/screen.js";
import { asNumber, type Flags } from "../flags.js";
import { withSample } from "../input.js";
import { givenFlag, resamplingFlags } from "../test-flags.js";
import { countFlag, type SelectMethod } from "./method.js";

function oneOrTwoNumbers(text: string, flag: string): number | number[] {
  const numbers = text.split(",").map((part) => asNumber(part, flag));
  return numbers.length === 1 ? numbers[0] : numbers;
}

const shared: Flags = {
  ...countFlag,
  threshold: {
    value: "T[,T]",
    parse: oneOrTwoNumbers,
    help: "keep the columns that score at least this; two scores need two",
  },
  response: { value: "TYPE", help: "continuous, or categorical to take numbers as classes" },
};

const factorFlag: Flags = {
  factor: { value: "F", parse: asNumber, help: "multiplies each column's median bandwidth" },
};

const kernelFlags: Flags = {
  ...factorFlag,
  marginal: {
    value: "NAME",
    help: "the marginal score: kernel-r2 (default), pearson, dcor, hsic, mdd or ball",
  },
};

function screening(method: ScreenMethod, title: string, flags: Flags = {}): SelectMethod {
  return {
    title,
    flags: { ...shared, ...flags },
    select: (x, y, options, input) =>
      screen(x as Numeric, y, { ...withSample("given", options, input), method }),
  };
}

const TWO_RANKS = "(ranked by two scores; the marginal one is shown)";

export const screenMethods: Record<string, SelectMethod> = {
  pearson: screening("pearson", "Screening by Pearson correlation"),
  dcor: screening("dcor", "Screening by distance correlation"),
  hsic: screening("hsic", "Screening by HSIC", factorFlag),
  mdd: screening("mdd", "Screening by martingale difference correlation"),
  ball: screening("ball", "Screening by ball correlation"),
  kus: screening("kus", "Screening by kernel R²", kernelFlags),
  ksvs: screening("ksvs", `Kernel sufficient screening ${TWO_RANKS}`, kernelFlags),
  kcsvs: screening("kcsvs", `Kernel sufficient screening with controls ${TWO_RANKS}`, {
    ...kernelFlags,
    ...givenFlag,
  }),
  kucs: screening("kucs", `Kernel screening through the controls ${TWO_RANKS}`, {
    ...kernelFlags,
    ...givenFlag,
  }),
  kcmd: {
    title: "Screening by a KCMD test of each column",
    flags: {
      resamples: resamplingFlags.resamples,
      level: {
        value: "A",
        parse: asNumber,
        help: "keep the columns with a p-value of at most this (default 0.1)",
      },
      adjust: { value: "NAME", help: "none (default), bh, by or holm" },
    },
    select: (x, y, options) => kcmdScreen(x as Numeric, y, options),
  },
};
