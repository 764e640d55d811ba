// The options and the kernel that expectile fits share.
import {
  flag,
  fraction,
  integer,
  invalidOption,
  listOf,
  oneOf,
  positive,
  type Rules,
  readOptions,
} from "../../data/options.js";
import { chooseBandwidth } from "../../engine/fit.js";
import type { Run } from "../../engine/run.js";
import { plainDistances, radialKernel } from "../../kernels/formulas.js";
import type { PairMatrix } from "../../kernels/pair-matrix.js";
import type { Dense } from "../../math/dense.js";
import { columnMoments } from "../../math/matrices.js";
import { scaleColumns } from "../../math/weighting.js";
import { exactSolver, lowRankSolver } from "./solve.js";

export interface ExpectileChoices {
  /** The expectile levels τ, each between 0 and 1. Default 0.1, 0.2, …, 0.9. */
  expectiles?: number[];
  /** Of the Gaussian kernel. Default: the mean pairwise distance over √2. */
  bandwidth?: number;
  /** Scales the columns to unit variance before distances are taken. */
  standardize?: boolean;
  /** Replaces the n×n kernel by a factor of at most this rank. */
  approximation?: { type: "low-rank"; rank: number };
}

export const DECILES = [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9];

export const expectileRules: Rules<ExpectileChoices> = {
  expectiles(value, name) {
    const expectiles = listOf(fraction)(value, name);
    const repeated = expectiles.findIndex((level, k) => expectiles.indexOf(level) < k);
    if (repeated >= 0)
      throw invalidOption(`${name}[${repeated}]`, "a level that is not listed before", expectiles[repeated]);
    return expectiles;
  },
  bandwidth: positive,
  standardize: flag,
  approximation(value, name) {
    const rules = { type: oneOf("low-rank"), rank: integer(1) };
    const { type, rank } = readOptions<Partial<{ type: "low-rank"; rank: number }>>(value, rules, name);
    return { type: rules.type(type, `${name}.type`), rank: rules.rank(rank, `${name}.rank`) };
  },
};

const distancesOf = (x: Dense, factors: ArrayLike<number>) =>
  plainDistances({ ...scaleColumns(x, factors), kind: "points", name: "x" });

/** The Gaussian kernel of x with its columns multiplied by `factors`. */
export function gaussianKernel(x: Dense, factors: ArrayLike<number>, bandwidth: number): PairMatrix {
  return radialKernel(distancesOf(x, factors), { type: "gaussian" }, bandwidth);
}

/** The solves are ill-conditioned, so they run in doubles on the CPU. */
export async function setUp(x: Dense, choices: ExpectileChoices, run: Run) {
  const factors = Array.from(columnMoments(x).deviations, (spread) =>
    choices.standardize ? 1 / (spread || 1) : 1,
  );
  const bandwidth =
    choices.bandwidth ?? (await chooseBandwidth(distancesOf(x, factors), "mean", run)) / Math.SQRT2;
  const kernel = gaussianKernel(x, factors, bandwidth);
  const rank = choices.approximation?.rank;
  const solver = await (rank ? lowRankSolver(kernel, rank, run.aside()) : exactSolver(kernel, run.aside()));
  return { solver, bandwidth, factors };
}
