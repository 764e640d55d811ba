// Matrices whose structure gives their sums without the n² pairs.
import type { PairMatrix } from "../../kernels/pair-matrix.js";
import { argsort, sortWithOrder } from "../../math/sort.js";
import { dot, largestMagnitude, mean, sum } from "../../math/vector.js";
import type { Argument } from "../cpu/session.js";
import type { Margin } from "../sums.js";

/** fallback/shortcuts/cross.ts numbers the kinds in this order. */
export const KINDS = ["sorted", "labels", "low-rank"] as const;
export type Kind = (typeof KINDS)[number];

export interface Structure {
  kind: Kind;
  margin: Margin;
  /** The diagonal that the cross kernel counts, which may differ from the margin's. */
  counted: Float64Array;
  /** The number of classes, or a factor's rank. */
  size: number;
  /** Three arrays for the cross kernel. */
  arrays: Argument[];
}

/** The structure that a matrix may have. A low rank has yet to be confirmed. */
export function kindOf({ base, profile, columns }: PairMatrix): Kind | undefined {
  if (profile === "delta") return "labels";
  if (base === "dot") return profile === "identity" || columns <= 3 ? "low-rank" : undefined;
  if (base !== "euclidean") return undefined;
  if (profile === "root") return columns === 1 ? "sorted" : undefined;
  return (profile === "gaussian" || profile === "multiquadric") && columns <= 3 ? "low-rank" : undefined;
}

/** Σ_j |x_i − x_j| for rising values that sum to about 0, from a compensated running sum, by original row. */
function distanceSums(rising: Float64Array, order: Int32Array): Float64Array {
  const n = rising.length;
  const total = sum(rising);
  const sums = new Float64Array(n);
  let before = 0;
  let lost = 0;
  for (let t = 0; t < n; t++) {
    sums[order[t]] = rising[t] * (2 * t - n) + total - 2 * before;
    const term = rising[t] - lost;
    const next = before + term;
    lost = next - before - term;
    before = next;
  }
  return sums;
}

function subtract(values: Float64Array, amount: number): void {
  for (let i = 0; i < values.length; i++) values[i] -= amount;
}

export function sortedStructure({ data, rows: n, scale }: PairMatrix): Structure {
  const { sorted, order } = sortWithOrder(data);
  const [offsets, diagonal, counted] = [0, 1, 2].map(() => new Float64Array(n));
  // Moving the extremes in to their neighbours is a matter of offsets, and keeps an outlier out of the sums.
  for (const end of n > 2 ? [0, n - 1] : []) {
    const neighbour = sorted[end === 0 ? 1 : n - 2];
    offsets[order[end]] = Math.abs(sorted[end] - neighbour);
    diagonal[order[end]] = -2 * offsets[order[end]];
    sorted[end] = neighbour;
  }
  subtract(sorted, sorted[n >> 1]);
  subtract(sorted, mean(sorted));
  const rowSums = distanceSums(sorted, order);
  const margin = { offsets, diagonal, rowSums, squares: 2 * n * dot(sorted, sorted), noise: 0, scale };
  return { kind: "sorted", margin, counted, size: 0, arrays: [order, 0, sorted] };
}

export function labelStructure({ data, rows: n, scale }: PairMatrix): Structure {
  const codes = Int32Array.from(data);
  const counts = new Float64Array(largestMagnitude(codes) + 1);
  for (let i = 0; i < n; i++) counts[codes[i]]++;
  const rowSums = data.map((code) => counts[code] - 1);
  const diagonal = new Float64Array(n).fill(1);
  const margin = { offsets: new Float64Array(n), diagonal, rowSums, squares: sum(rowSums), noise: 0, scale };
  return {
    kind: "labels",
    margin,
    counted: diagonal,
    size: counts.length,
    arrays: [argsort(data), codes, 0],
  };
}
