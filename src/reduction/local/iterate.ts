// OPG and MAVE (Xia, Tong, Li and Zhu 2002; Xia 2007): the bandwidths, the rounds and when to stop.
import { inBandwidths } from "../../engine/local/weights.js";
import type { Run } from "../../engine/run.js";
import { multiply, symmetricEigen } from "../../math/algebra.js";
import { type Dense, transpose } from "../../math/dense.js";
import { congruent, rowSpan } from "../../math/matrices.js";
import type { Convergence } from "../result.js";
import { compareSpans } from "../subspace.js";
import { gradientRound, inBasis, type Regression, type Round, varianceRound } from "./rounds.js";
import { bandwidthFor } from "./smoother.js";

export interface Iteration {
  /** The constant c of every bandwidth. */
  factor: number;
  /** Whether the weights follow the basis. */
  refine: boolean;
  maxIterations: number;
  tolerance: number;
}

export const USUAL_ITERATION: Iteration = { factor: 1.5, refine: true, maxIterations: 25, tolerance: 1e-4 };

export interface Start extends Round {
  /** That of the last round. */
  bandwidth: number;
}

export interface Estimate extends Start {
  basis: Dense;
  convergence?: Convergence;
}

export type Estimator = (
  data: Regression,
  start: Start,
  dimension: number,
  settings: Iteration,
  run: Run,
) => Promise<Estimate>;

const leading = (matrix: Dense, count: number): Dense => rowSpan(symmetricEigen(matrix).vectors, 0, count);

/** The same span, turned so that the direction which the matrix weighs most comes first. */
export function strongestFirst(basis: Dense, matrix: Dense): Dense {
  return basis.rows < 2
    ? basis
    : multiply(symmetricEigen(congruent(matrix, transpose(basis))).vectors, basis);
}

/** n^(−1/(q + 6)) with q = max(p, 3). */
const wideRate = ({ rows, columns }: Dense): number => rows ** (-1 / (Math.max(columns, 3) + 6));

/** One pass with weights on all of z. Distances grow as √p, so beyond ten columns the bandwidth does too. */
export async function firstRound(data: Regression, factor: number, run: Run): Promise<Start> {
  const { z } = data;
  const bandwidth = factor * wideRate(z) * Math.sqrt(Math.max(1, z.columns / 10));
  return { ...(await gradientRound(data, inBandwidths(z, bandwidth), run)), bandwidth };
}

/** Repeats a step until the bandwidth is down to `narrowest` and the projection has settled. */
async function settle(
  from: Estimate,
  step: (last: Estimate, run: Run) => Promise<Estimate>,
  narrowest: number,
  { maxIterations, tolerance }: Iteration,
  run: Run,
): Promise<Estimate> {
  let [last, iterations, converged] = [from, 0, false];
  for (; iterations < maxIterations && !converged; iterations++) {
    const next = await step(last, run.part(iterations / maxIterations, (iterations + 1) / maxIterations));
    converged = next.bandwidth === narrowest && compareSpans(last.basis, next.basis) < tolerance;
    last = next;
  }
  return { ...last, convergence: { converged, iterations } };
}

export const outerGradients: Estimator = async (data, start, dimension, settings, run) => {
  const { z } = data;
  const plain = { ...start, basis: leading(start.matrix, dimension) };
  if (!settings.refine) return plain;
  const narrowest = bandwidthFor({ rows: z.rows, columns: dimension }, settings.factor);
  // The cap lets the bandwidth arrive within the allowed rounds when p is large.
  const shrink = Math.min(0.9, Math.sqrt(wideRate(z)));
  const step = async (last: Estimate, part: Run) => {
    const bandwidth = Math.max(narrowest, shrink * Math.min(last.bandwidth, settings.factor * wideRate(z)));
    const round = await gradientRound(data, inBandwidths(inBasis(z, last.basis), bandwidth), part);
    return { ...round, bandwidth, basis: leading(round.matrix, dimension) };
  };
  return settle(plain, step, narrowest, settings, run);
};

export const minimumVariance: Estimator = async (data, start, dimension, settings, run) => {
  const { z } = data;
  const { refine, factor } = settings;
  const from = await outerGradients(data, start, dimension, settings, run.part(0, refine ? 0.5 : 0));
  if (dimension === z.columns) return from;
  const bandwidth = refine ? bandwidthFor({ rows: z.rows, columns: dimension }, factor) : start.bandwidth;
  const step = async ({ basis }: Estimate, part: Run) => {
    const points = inBandwidths(refine ? inBasis(z, basis) : z, bandwidth);
    return { ...(await varianceRound(data, basis, points, part)), bandwidth };
  };
  const found = await settle(from, step, bandwidth, settings, run.part(refine ? 0.5 : 0, 1));
  return { ...found, basis: strongestFirst(found.basis, found.matrix) };
};

/** Refined MAVE from scratch, for the methods that build on it. */
export async function refinedMave(
  data: Regression,
  dimension: number,
  factor: number,
  run: Run,
): Promise<Estimate> {
  const start = await firstRound(data, factor, run.part(0, 0.05));
  return minimumVariance(data, start, dimension, { ...USUAL_ITERATION, factor }, run.part(0.05, 1));
}
