// The exponential windows of MMDEW (Kalinke et al. 2025). They cover a stream, oldest first, with lengths that are
// the binary digits of the number of observations, and hold sums of kernel values with their numbers of terms.
import type { Random } from "../../math/random.js";

export interface Window {
  length: number;
  /** The observations that it still holds, one after another. */
  points: number[];
  /** Of the kernel values within the window. */
  sum: number;
  terms: number;
  /** The same between this window and each older one. */
  crossSums: number[];
  crossTerms: number[];
}

/** Σ k(x, z) over the points z, which stand one after another. */
export type KernelSum = (x: readonly number[], points: readonly number[]) => number;

/** Adds a window of one observation. If the kernel throws, nothing has changed. */
export function append(windows: Window[], x: number[], kernelSum: KernelSum): void {
  windows.push({
    length: 1,
    points: x,
    sum: kernelSum(x, x),
    terms: 1,
    crossSums: windows.map(({ points }) => kernelSum(x, points)),
    crossTerms: windows.map(({ points }) => points.length / x.length),
  });
}

export function dropOldest(windows: Window[], count: number): void {
  windows.splice(0, count);
  for (const { crossSums, crossTerms } of windows) {
    crossSums.splice(0, count);
    crossTerms.splice(0, count);
  }
}

export interface Thinning {
  dimension: number;
  /** How many observations a window of this length holds. */
  sampleSize(length: number): number;
  maxWindows: number;
  random: Random;
}

function thinned(points: number[], length: number, { dimension, sampleSize, random }: Thinning): number[] {
  const held = points.length / dimension;
  const wanted = sampleSize(length);
  if (wanted >= held) return points;
  const kept: number[] = [];
  for (const k of random.subset(held, wanted))
    for (let c = 0; c < dimension; c++) kept.push(points[k * dimension + c]);
  return kept;
}

/** Joins the newest two windows while they are equally long, and then drops the oldest if there are too many. */
export function merge(windows: Window[], thinning: Thinning): void {
  for (let last = windows.length - 1; last > 0 && windows[last - 1].length === windows[last].length; last--) {
    const older = windows[last - 1];
    const newer = windows.pop() as Window;
    older.length *= 2;
    older.points = thinned(older.points.concat(newer.points), older.length, thinning);
    older.sum += newer.sum + 2 * newer.crossSums[last - 1];
    older.terms += newer.terms + 2 * newer.crossTerms[last - 1];
    for (let j = 0; j < last - 1; j++) {
      older.crossSums[j] += newer.crossSums[j];
      older.crossTerms[j] += newer.crossTerms[j];
    }
  }
  if (windows.length > thinning.maxWindows) dropOldest(windows, windows.length - thinning.maxWindows);
}
