// Dimensions from the eigenvalues of a mode's matrix.
import { readNumeric } from "../../data/numeric.js";
import { fraction, integer, readOptions } from "../../data/options.js";
import { CovaryError } from "../../errors.js";
import { median } from "../../math/median.js";

/** The j up to `most` with the least λ_{j+1}/λ_j; the smallest on ties. */
export function ratioOrder(values: Float64Array, most = values.length >> 1): number {
  const floored = values.map((value) => Math.max(value, 1e-12 * values[0]));
  const ratios = floored.subarray(1, most + 1).map((value, j) => value / floored[j]);
  return Math.max(1, 1 + ratios.indexOf(Math.min(...ratios)));
}

const firstRidge = (n: number) => (0.1 * Math.log(n)) / Math.sqrt(n);

/** The thresholded double ridge ratio of Zhu, Guo, Wang and Zhu (2020). */
export function ridgeRatioOrder(values: Float64Array, n: number, threshold = 0.8): number {
  const ridge = firstRidge(n);
  const squashed = values.map((value) => (value / (1 + value)) ** 2 + ridge);
  const drops = squashed.subarray(1).map((next, j) => squashed[j] / next - 1 + 2 * ridge);
  return 1 + drops.subarray(1).findLastIndex((next, j) => next / drops[j] <= threshold);
}

/** The ridge ratio depends on units, and fails when they put the eigenvalues far from 1. */
export function unitsWarning(values: Float64Array, n: number, mode: number): string[] {
  const size = median(values) > 1 ? "large" : values[0] ** 2 < firstRidge(n) ? "small" : undefined;
  if (!size) return [];
  return [
    `The eigenvalues of mode ${mode} are too ${size} for the ridge ratio, which depends on units. Rescale the data, or use order "eigen-ratio" or "sequential".`,
  ];
}

function readEigenvalues(eigenvalues: ArrayLike<number>, least: number): Float64Array {
  const { data, columns } = readNumeric(eigenvalues, "eigenvalues");
  if (columns > 1 || data.length < least)
    throw new CovaryError(
      "invalid-data",
      `eigenvalues must be one list of at least ${least} numbers for this rule.`,
    );
  return data
    .map((value) => Math.max(0, value))
    .sort()
    .reverse();
}

/** The dimension at which eigenvalues fall by the largest ratio, up to `maxDimension` (default: half their number). */
export async function eigenRatioOrder(
  eigenvalues: ArrayLike<number>,
  options: { maxDimension?: number } = {},
): Promise<number> {
  const values = readEigenvalues(eigenvalues, 1);
  const { maxDimension } = readOptions<typeof options>(options, {
    maxDimension: integer(1, Math.max(1, values.length - 1)),
  });
  return ratioOrder(values, maxDimension);
}

/** The dimension by the thresholded double ridge ratio, for eigenvalues from n rows. `threshold` is 0.8 by default. */
export async function tdrrOrder(
  eigenvalues: ArrayLike<number>,
  n: number,
  options: { threshold?: number } = {},
): Promise<number> {
  const { threshold } = readOptions<typeof options>(options, { threshold: fraction });
  return ridgeRatioOrder(readEigenvalues(eigenvalues, 3), integer(2)(n, "n"), threshold);
}
