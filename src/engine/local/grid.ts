// K·V in linear time for the kernel exp(−d²/2) on one or two columns. K = S·G·Sᵀ, where S holds B-spline weights
// from the points to a regular grid and G is a filter along each axis. Every entry of K is right to about 1e-12.

import SMOOTHING from "../../generated/wasm/smoothing.js";
import { columnRanges, type Dense, zeros } from "../../math/dense.js";
import { roundUp } from "../../math/vector.js";
import { runKernel } from "../cpu/jobs.js";
import { MULTIPLY_COST } from "../cpu/product.js";
import { allOf, CPU_TILE_WORK, lengthOf, type Span, spans } from "../plan.js";
import type { Run } from "../run.js";
import type { Monomials } from "./monomials.js";

/** As in fallback/smoothing/grid.ts: the nodes that a spline covers, and the taps on each side of the filter's centre. */
const [ORDER, REACH] = [12, 28];

/** The distance between nodes. */
const SPACING = 0.25;

/** A whole product takes milliseconds, so its tiles are shorter than usual, for threads to share them evenly. */
const TILE_WORK = CPU_TILE_WORK / 3;

let filter: Float64Array | undefined;

/** The Gaussian with the blur of the two splines divided out of its spectrum, by the trapezoid rule. */
function gaussianFilter(): Float64Array {
  const step = 0.125;
  return new Float64Array(REACH + 1).map((_, offset) => {
    let total = 1;
    for (let k = step; k < Math.PI / SPACING; k += step) {
      const blur = (Math.sin((k * SPACING) / 2) / ((k * SPACING) / 2)) ** (2 * ORDER);
      total += (2 * Math.exp((-k * k) / 2) * Math.cos(k * offset * SPACING)) / blur;
    }
    return (total * step) / Math.sqrt(2 * Math.PI);
  });
}

export interface Grid {
  points: Dense;
  lowest: Float64Array;
  width: number;
  height: number;
  /** Nanoseconds for one column of V, and the bytes that a thread needs. */
  columnWork: number;
  scratch: number;
}

/** The grid for these points, if it fits in memory and multiplies `columns` columns faster than the pairs do. */
export function planGrid(points: Dense, columns: number, run: Run): Grid | undefined {
  const { rows: n, columns: axes } = points;
  if (axes > 2) return undefined;
  const { lowest, highest } = columnRanges(points);
  const [width, height = 1] = highest.map((top, c) => Math.floor((top - lowest[c]) / SPACING) + ORDER);
  const filtering = width * height * axes * Math.min(2 * REACH, width);
  const columnWork = n * 3 + (2 * n * ORDER ** axes + filtering) * MULTIPLY_COST;
  const scratch = 36 * (width + 8) * (height + 8) + 16 * n * (ORDER + 1);
  const pays = roundUp(columns, 2) * columnWork + 100 * n < n * n * (1 + columns * MULTIPLY_COST);
  return pays && scratch <= Math.min(run.memoryLimit, 2 ** 30)
    ? { points, lowest, width, height, columnWork, scratch }
    : undefined;
}

/** Each point's position across the grid and down it, in nodes. */
function placesOn({ points: { data, rows: n, columns: axes }, lowest }: Grid): Float64Array {
  const places = new Float64Array(2 * n);
  for (let i = 0; i < n; i++)
    for (let c = 0; c < axes; c++) places[2 * i + c] = (data[i * axes + c] - lowest[c]) / SPACING;
  return places;
}

function putSpan({ data, columns }: Dense, { start, end }: Span, values: Float64Array): void {
  for (let row = 0, next = 0; row < data.length; row += columns)
    for (let c = row + start; c < row + end; c++) data[c] = values[next++];
}

/** The columns of V are made as they are spread, so V is never held. */
export async function gridProduct(grid: Grid, { base, left, right }: Monomials, run: Run): Promise<Dense> {
  const { width, height, columnWork, scratch } = grid;
  const product = zeros(base.rows, left.length);
  const steps = Array.from(spans(allOf(left.length), roundUp(TILE_WORK / columnWork, 2)), (some) => ({
    tile: [some.start, some.end],
    work: lengthOf(some) * columnWork,
    collect: (reply: Float64Array) => putSpan(product, some, reply),
  }));
  filter ??= gaussianFilter();
  const input = [placesOn(grid), base.rows, width, height, filter, base.data, base.columns, left, right];
  const kernel = { program: SMOOTHING, prepare: "prepareGrid", tile: "gridTile", input, scratch };
  const work = left.length * columnWork;
  await runKernel({ ...kernel, title: "The kernel product", work, serial: steps.length === 1, steps }, run);
  return product;
}
