// The flags of the Ball, HHG, aLDG and UFDM methods, which `test`, `compare` and `pairs` share.
import { asNumber, asNumberOrWord, type Flags } from "./flags.js";
import { distanceFlags } from "./test-flags.js";

export const metricFlag: Flags = { metric: distanceFlags.metric };

export const weightFlag: Flags = {
  weight: { value: "NAME", help: "constant (default), probability or chi-square" },
};

export const aggregationFlag: Flags = {
  aggregation: { value: "NAME", help: "sum (default), max or, for ball, max-sum" },
};

export const scoreFlag: Flags = {
  score: { value: "NAME", help: "pearson (the default of hhg) or likelihood-ratio (of hhg-atoms)" },
};

export const atomFlags: Flags = {
  ...scoreFlag,
  atoms: { value: "N", parse: asNumber, help: "the number of atoms (default 40; for groups 50)" },
  "max-parts": { value: "N", parse: asNumber, help: "the most parts on an axis (default 10)" },
  combine: { value: "NAME", help: "min-p (default) or fisher" },
};

export const partitionsFlag: Flags = { partitions: { value: "NAME", help: "all (default) or square" } };

export const aldgFlags: Flags = {
  threshold: {
    value: "T",
    parse: asNumberOrWord,
    help: "a number, or uniform (default), asymptotic, inflection or paper",
  },
  "bandwidth-factor": { value: "F", parse: asNumber, help: "multiplies the windows' width" },
  cutoff: { value: "C", parse: asNumber, help: "use only rows in which both values exceed this" },
};

export const ufdmFlags: Flags = {
  mode: { value: "NAME", help: "paper (the default of test) or sup (of pairs)" },
  steps: { value: "N", parse: asNumber, help: "the number of gradient steps (default 100)" },
  restarts: { value: "N", parse: asNumber, help: "further random starts (default 0)" },
  "batch-size": { value: "N", parse: asNumber, help: "the rows in each step (default all)" },
};
