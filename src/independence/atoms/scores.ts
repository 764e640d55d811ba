// The scores of partitions of the atoms (Heller et al. 2016; Brill, Heller and Heller 2018), over n.
// With p a cell's share of the points and r and c those of its row and column, a partition scores
//
//     likelihood ratio:  Σ p·ln(p/(r·c)) = H(rows) + H(columns) − H(cells)        Pearson:  Σ p²/(r·c) − 1
//
// so the engine need only add one tabulated function of the cells' counts.
import type { CellGrid } from "../../engine/atoms/grid.js";
import { cellSums, nullCellSums } from "../../engine/atoms/operations.js";
import { lengthOf, type Span } from "../../engine/plan.js";
import type { Run } from "../../engine/run.js";
import { multiply } from "../../math/algebra.js";
import { type Dense, rowOf, transpose, zeros } from "../../math/dense.js";
import { dot, largestMagnitude, range, sum, unitNear } from "../../math/vector.js";
import type { HhgScore } from "../hhg.js";
import { type Axis, entropy } from "./axis.js";

/** The scores of one kind of table, as a function of its cell sums. */
export interface Scorer {
  rows: Axis;
  columns: Axis;
  grid: CellGrid;
  finish(sums: Dense): Float64Array;
}

const largestClass = ({ starts }: Axis) =>
  largestMagnitude(starts.subarray(1).map((end, u) => end - starts[u]));

/** A partition scores the sum, over its row intervals, of factor·sums + offset, plus the columns' constant. */
function cellModel(rows: Axis, columns: Axis, score: HhgScore) {
  const n = sum(rows.sizes);
  const [pearson, unit] = [score === "pearson", unitNear(n)];
  const scale = 2 ** 63 / unitNear(largestClass(rows) * largestClass(columns));
  const values = new Uint32Array(2 * (n + 1));
  for (let count = 1; count <= n; count++) {
    const value = Math.round(scale * (pearson ? (count / unit) ** 2 : entropy(count / n)));
    const high = Math.floor(value / 2 ** 32);
    values[2 * count] = value - high * 2 ** 32;
    values[2 * count + 1] = high;
  }
  const weights = transpose(columns.shares);
  for (let k = 0; k < weights.data.length; k++)
    weights.data[k] *= (pearson ? unit / columns.points[Math.floor(k / weights.columns)] : -1) / scale;
  return {
    grid: { rows, columns, values, weights },
    factors: rows.points.map((points) => (pearson ? unit / points : 1)),
    offsets: rows.entropies.map((value) => (pearson ? 0 : value)),
    constants: Float64Array.from(range(weights.columns), (l) =>
      pearson ? -1 : dot(rowOf(columns.shares, l), columns.entropies),
    ),
  };
}

/** The mean score of the partitions of each size, row sizes first. */
export function meanScorer(rows: Axis, columns: Axis, score: HhgScore): Scorer {
  const { grid, factors, offsets, constants } = cellModel(rows, columns, score);
  const weights = {
    ...rows.shares,
    data: rows.shares.data.map((share, k) => share * factors[k % factors.length]),
  };
  const own = Array.from(range(weights.rows), (m) => dot(rowOf(rows.shares, m), offsets));
  const width = constants.length;
  const finish = (sums: Dense) =>
    multiply(weights, sums).data.map((value, k) =>
      Math.max(0, value + own[Math.floor(k / width)] + constants[k % width]),
    );
  return { rows, columns, grid, finish };
}

/** The best score of the partitions of each size, for an `intervalAxis`, and the atoms at which they cut. */
export function bestScorer(rows: Axis, columns: Axis, score: HhgScore, maxParts: number) {
  const { grid, factors, offsets, constants } = cellModel(rows, columns, score);
  const { atoms } = rows;
  function search({ data }: Dense) {
    const gain = data.map((value, u) => factors[u] * value + offsets[u]);
    const scores = new Float64Array(maxParts - 1);
    const lastCuts: Int32Array[] = [];
    let best = new Float64Array(atoms + 1).map((_, end) => (end > 0 ? gain[(end * (end - 1)) / 2] : 0));
    for (let parts = 2; parts <= maxParts; parts++) {
      const [next, lastCut] = [
        new Float64Array(atoms + 1).fill(Number.NEGATIVE_INFINITY),
        new Int32Array(atoms + 1),
      ];
      for (let end = parts; end <= atoms; end++) {
        for (let start = parts - 1, first = (end * (end - 1)) / 2; start < end; start++) {
          if (best[start] + gain[first + start] <= next[end]) continue;
          next[end] = best[start] + gain[first + start];
          lastCut[end] = start;
        }
      }
      best = next;
      lastCuts.push(lastCut);
      scores[parts - 2] = Math.max(0, best[atoms] + constants[0]);
    }
    return { scores, lastCuts };
  }
  function cuts(sums: Dense, parts: number): number[] {
    const { lastCuts } = search(sums);
    const found = [atoms];
    for (let left = parts; left > 1; left--) found.unshift(lastCuts[left - 2][found[0]]);
    return found.slice(0, -1);
  }
  return { rows, columns, grid, finish: (sums: Dense) => search(sums).scores, cuts };
}

/** The cell sums of the points, given the column atom of each in rising order of the row variable. */
export function observedSums(
  { rows, columns, grid }: Scorer,
  columnAtoms: Int32Array,
  run: Run,
): Promise<Dense> {
  const width = columns.atoms + 1;
  const table = new Int32Array((rows.atoms + 1) * width);
  const counts = new Int32Array(columns.atoms);
  for (let a = 0, point = 0; a < rows.atoms; a++) {
    for (const end = point + rows.sizes[a]; point < end; point++) counts[columnAtoms[point]]++;
    for (let c = 0, at = (a + 1) * width; c < columns.atoms; c++)
      table[at + c + 1] = table[at + c] + counts[c];
  }
  return cellSums(grid, table, run);
}

/** The scores of some random pairings, one a row. */
export async function nullScores(
  { rows, columns, grid, finish }: Scorer,
  width: number,
  seed: number,
  tables: Span,
  run: Run,
): Promise<Dense> {
  const scores = zeros(lengthOf(tables), width);
  const draws = { rowSizes: rows.sizes, columnSizes: columns.sizes, seed, tables };
  await nullCellSums(grid, draws, (sums, k) => scores.data.set(finish(sums), k * width), run);
  return scores;
}
