// The flags that the conditional methods share between `test` and `select`.
import { asNumber, type Flags, type Values } from "./flags.js";

export const tiesFlag: Flags = { ties: { value: "RULE", help: "random (default, by the seed) or average" } };

export const graphFlags: Flags = {
  neighbors: { value: "K", parse: asNumber, help: "the number of nearest rows" },
  graph: { value: "NAME", help: "directed (default), undirected or spanning-tree" },
  ...tiesFlag,
};

export const lowRankFlags: Flags = {
  approximation: { value: "NAME", help: "low-rank, to approximate the kernel matrices for many rows" },
  rank: { value: "N", parse: asNumber, help: "the largest rank of that approximation, which it turns on" },
};

export const regressionFlags: Flags = {
  ridge: { value: "E", parse: asNumber, help: "the ridge of the regressions" },
  ...lowRankFlags,
};

/** Moves `--rank` into the `approximation` option. */
export function withLowRank({ rank, ...options }: Values): Values {
  const { approximation: type = "low-rank" } = options;
  return rank === undefined ? options : { ...options, approximation: { type, rank } };
}
