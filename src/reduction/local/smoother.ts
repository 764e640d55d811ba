// Kernel averages and local linear values, and the warnings that thin neighbourhoods call for.

import { numberRule } from "../../data/options.js";
import { type LocalFits, localLinear, planeValues } from "../../engine/local/linear.js";
import { localMoments, type Weighing } from "../../engine/local/moments.js";
import { monomialsOf } from "../../engine/local/monomials.js";
import { inBandwidths, type Neighbourhoods } from "../../engine/local/weights.js";
import type { Run } from "../../engine/run.js";
import { CovaryError } from "../../errors.js";
import { type Dense, takeColumns, zeros } from "../../math/dense.js";
import { range, sum } from "../../math/vector.js";

/** A neighbourhood is empty if its weights, but for the anchor's own, add up to less than this. */
const EMPTY = 1e-6;

/** Bandwidths apply to standardised data, where a smaller one leaves every row alone. */
export const bandwidthRule = /* @__PURE__ */ numberRule(
  "a number of at least 0.000001",
  (value) => value >= 1e-6,
);

/** c·n^(−1/(k + 4)), for a kernel on the k columns of `space`. */
export const bandwidthFor = ({ rows, columns }: Pick<Dense, "rows" | "columns">, factor: number): number =>
  factor * rows ** (-1 / (columns + 4));

/** Neighbourhoods at the bandwidth of `bandwidthFor`, around the rows of `space` or around other `places`. */
export function neighbourhoods(
  space: Dense,
  factor: number,
  places?: Dense,
): Required<Pick<Neighbourhoods, "points" | "anchors">> {
  const bandwidth = bandwidthFor(space, factor);
  const points = inBandwidths(space, bandwidth);
  return { points, anchors: places ? inBandwidths(places, bandwidth) : points };
}

/** The Nadaraya–Watson fit of each column. */
export async function kernelAverage(around: Weighing, values: Dense, run: Run): Promise<Dense> {
  const { means } = await localMoments(around, monomialsOf([values]), run);
  return takeColumns(means, range(means.columns).subarray(1));
}

/** The logarithm of each anchor's total weight. */
export async function logTotals(around: Neighbourhoods, run: Run): Promise<Float64Array> {
  return (await localMoments(around, monomialsOf([zeros(around.points.rows, 0)]), run)).logTotals;
}

export interface Smoothing {
  /** The constant c of the bandwidth. */
  factor: number;
  ridge: number;
}

/** The local linear fit of y on x, at the rows of x or at other `places`. */
export async function smoothLinear(
  x: Dense,
  y: Dense,
  { factor, ridge }: Smoothing,
  run: Run,
  places?: Dense,
) {
  const fits = await localLinear(neighbourhoods(x, factor, places), { x, y, ridge }, run);
  return { values: planeValues(fits, places ?? x), slopes: fits.slopes };
}

/** Sentences on the fits that had too little to go on. It is an error if most had nothing. */
export function thinNeighbourhoods(
  { totals, singular }: Pick<LocalFits, "totals" | "singular">,
  option: string,
  ownWeight = 1,
): string[] {
  const empty = totals.filter((total) => total - ownWeight < EMPTY).length;
  const loose = sum(singular.filter((_, j) => totals[j] - ownWeight >= EMPTY));
  const share = (count: number) => `${count} of the ${totals.length}`;
  if (empty > totals.length / 2) {
    throw new CovaryError("singular", `The neighbourhood is empty at ${share(empty)} rows. Raise ${option}.`);
  }
  const advice = `If that is many, raise ${option}.`;
  return [
    ...(empty > 0
      ? [`The neighbourhood is empty at ${share(empty)} rows, which add no slope. ${advice}`]
      : []),
    ...(loose > 0
      ? [`The local fit is singular at ${share(loose)} rows, where the ridge settles it. ${advice}`]
      : []),
  ];
}
