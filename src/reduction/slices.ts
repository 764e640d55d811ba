// Cutting a response into slices, and the moments of the predictors in each.
import { multiply } from "../math/algebra.js";
import { columnOf, type Dense, takeRows, zeros } from "../math/dense.js";
import { asColumn, congruent } from "../math/matrices.js";
import { countsBelow, type OrderStatistic, orderStatistics } from "../math/order-statistics.js";
import { meanOuterProduct } from "../math/scatter.js";
import type { Response } from "./whiten.js";

export type SliceRule = "dr" | "arc";

export interface Slicing {
  slices: number;
  sliceRule: SliceRule;
}

export interface Slices {
  /** The slice that each row is in. */
  labels: Int32Array;
  sizes: number[];
}

/** The largest value of each slice. Equal values always share a slice. */
function sliceEnds(values: Float64Array, { slices, sliceRule }: Slicing): OrderStatistic[] {
  const n = values.length;
  const smallest = orderStatistics(values);
  /** Slices of the given sizes, each extended over its last value's ties, until at most `rest` rows are left. */
  const cut = (size: (slice: number) => number, rest: number, most = n) => {
    const ends: OrderStatistic[] = [];
    for (let end = 0; end < n - rest && ends.length < most; end = ends[ends.length - 1].reached)
      ends.push(smallest(Math.min(n, end + size(ends.length))));
    return ends;
  };
  const distinct = cut(() => 1, 0, slices + 1);
  if (distinct.length <= slices) return distinct;
  const size = Math.floor(n / slices);
  const inner =
    sliceRule === "dr"
      ? cut(() => size, 2).slice(0, -1)
      : cut((slice) => size + +(slice < n % slices), size).filter(({ reached }) => reached < n - 1);
  return [...inner, smallest(n)];
}

export function sliceValues(values: Float64Array, slicing: Slicing): Slices {
  const ends = sliceEnds(values, slicing);
  const tops = ends.map(({ value }) => value);
  return {
    labels: countsBelow(values, tops),
    sizes: ends.map(({ reached }, h) => reached - (ends[h - 1]?.reached ?? 0)),
  };
}

/** The rows of each slice. */
export function members({ labels, sizes }: Slices): Int32Array[] {
  const [rows, filled] = [sizes.map((size) => new Int32Array(size)), new Int32Array(sizes.length)];
  for (let i = 0; i < labels.length; i++) rows[labels[i]][filled[labels[i]]++] = i;
  return rows;
}

/** Cuts every slice again, by other values. */
export function subdivide(outer: Slices, values: Float64Array, slicing: Slicing): Slices {
  const found: Slices = { labels: new Int32Array(values.length), sizes: [] };
  for (const rows of members(outer)) {
    const { labels, sizes } = sliceValues(takeRows(asColumn(values), rows).data, slicing);
    for (let k = 0; k < rows.length; k++) found.labels[rows[k]] = found.sizes.length + labels[k];
    for (const size of sizes) found.sizes.push(size);
  }
  return found;
}

/** Labels are their own slices. Several columns are cut one within another. */
export function sliceResponse(y: Response, slicing: Slicing): Slices {
  if (y.kind === "labels")
    return sliceValues(Float64Array.from(y.codes), { ...slicing, slices: y.levels.length });
  if (y.columns === 1) return sliceValues(y.data, slicing);
  const each = { ...slicing, slices: Math.ceil(slicing.slices ** (1 / y.columns) - 1e-9) };
  let slices = sliceValues(columnOf(y, 0), each);
  for (let c = 1; c < y.columns; c++) slices = subdivide(slices, columnOf(y, c), each);
  return slices;
}

/** The mean of x − centre in each slice, one a row. x is read in its own order, which the cache prefers. */
export function centredMeans({ data, rows, columns: p }: Dense, centre: Float64Array, slices: Slices): Dense {
  const { labels } = slices;
  const sums = zeros(slices.sizes.length, p).data;
  for (let i = 0; i < rows; i++) {
    const at = labels[i] * p;
    for (let c = 0; c < p; c++) sums[at + c] += data[i * p + c] - centre[c];
  }
  return {
    data: sums.map((total, k) => total / slices.sizes[Math.floor(k / p)]),
    rows: slices.sizes.length,
    columns: p,
  };
}

export interface SliceMoments extends Slices {
  /** fₕ, each slice's share of the rows. */
  shares: Float64Array;
  /** mₕ, the mean of z in each slice, one a row. */
  means: Dense;
  /** Vₕ, the mean of zzᵀ − I in each slice, made when first asked for. */
  readonly seconds: Dense[];
}

/** The moments are taken of x and whitened afterwards, so z is never stored. Without a root, x is white already. */
export function sliceMoments(
  { x, mean, root }: { x: Dense; mean: Float64Array; root?: Dense },
  slices: Slices,
  means = centredMeans(x, mean, slices),
): SliceMoments {
  const second = (rows: Int32Array) => {
    const raw = meanOuterProduct(x, { centre: mean, rows });
    const moment = root ? congruent(raw, root) : raw;
    for (let k = 0; k < moment.data.length; k += x.columns + 1) moment.data[k]--;
    return moment;
  };
  let seconds: Dense[] | undefined;
  return {
    labels: slices.labels,
    sizes: slices.sizes,
    shares: new Float64Array(slices.sizes).map((size) => size / x.rows),
    means: root ? multiply(means, root) : means,
    get seconds() {
      seconds ??= members(slices).map(second);
      return seconds;
    },
  };
}
