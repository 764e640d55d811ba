// The all-pairs operation: the correlations of many pairs of one-column matrices, under many orders.
// A pair's algorithm, and the order in which its terms are added, depend on its two columns alone.
import { CovaryError } from "../../errors.js";
import { clamp } from "../../math/vector.js";
import { cpuSheets, sortedProducts } from "../cpu/columns.js";
import { type Orders, packOrders, reorderedDot } from "../orders.js";
import { allOf } from "../plan.js";
import type { Run } from "../run.js";
import { schedule } from "../schedule.js";
import { centredCrossSums } from "../shortcuts/cross.js";
import type { Estimator } from "../sums.js";
import type { Centred, CentredMatrix, Column } from "./column.js";
import { laySheets, sheetWork } from "./sheet.js";

export type ColumnPair = readonly [Column, Column];

/** The U-centred products of one pair, one for each order. */
export interface Products {
  x: Centred;
  y: Centred;
  values: Float64Array;
  /** How far a value may be from what doubles would give. */
  error: number;
}

type Algorithm = (
  pairs: readonly ColumnPair[],
  orders: Int32Array,
  count: number,
  run: Run,
) => Promise<Products[]>;

/** The distinct columns, and the pairs as places among them. */
function numbered(pairs: readonly ColumnPair[]) {
  const columns = [...new Set(pairs.flat())];
  const places = new Map(columns.map((column, k) => [column, k]));
  return { columns, indices: pairs.map(([x, y]) => [places.get(x), places.get(y)] as [number, number]) };
}

const shortcutOf = (column: Column) => column.shortcut as NonNullable<Column["shortcut"]>;

const bySorting: Algorithm = async (pairs, orders, count, run) => {
  const { columns, indices } = numbered(pairs);
  const structures = columns.map((column) => shortcutOf(column).structure);
  const products = await sortedProducts(structures, indices, orders, run);
  run.record("cpu", "sorted");
  return pairs.map(([x, y], k) => {
    return {
      x: shortcutOf(x),
      y: shortcutOf(y),
      values: products.subarray(k * count, (k + 1) * count),
      error: 0,
    };
  });
};

const byFactors: Algorithm = async (pairs, orders, count, run) => {
  const n = orders.length / count;
  const unpacked = { count, at: (k: number) => orders.slice(k * n, (k + 1) * n) };
  const found: Products[] = [];
  for (const [k, pair] of pairs.entries()) {
    const [x, y] = pair.map(shortcutOf);
    const part = run.part(k / pairs.length, (k + 1) / pairs.length);
    found.push({
      x,
      y,
      values: await centredCrossSums(x.structure, y.structure, "unbiased", unpacked, part),
      error: 0,
    });
  }
  run.record("cpu", "low-rank");
  return found;
};

/** Sums leave a few roundings of the whole. Errors in entries meet the other matrix at random, and mostly cancel. */
function singlesError(x: CentredMatrix, y: CentredMatrix): number {
  const [a, b] = [x.norms.unbiased, y.norms.unbiased];
  return 2 ** -21 * a * b + 16 * (x.rounding * b + y.rounding * a) * Math.min(1, 32 / x.matrix.rows);
}

function checkPrecision(centred: CentredMatrix[]): void {
  if (centred.every(({ rounding, norms }) => norms.unbiased === 0 || rounding <= 3e-5 * norms.unbiased))
    return;
  const reason = "Centring cancels more of a column's matrix than single precision can bear.";
  throw new CovaryError("precision", `${reason} Use device: "cpu".`);
}

const bySheets: Algorithm = async (pairs, orders, count, run) => {
  const { columns, indices } = numbered(pairs);
  const centred: CentredMatrix[] = [];
  for (const column of columns) centred.push(await column.pairwise());
  const { sheets, places } = laySheets(indices);
  const job = { matrices: centred.map(({ matrix }) => matrix), orders, count, sheets };
  const { sums, single } = await schedule(
    {
      work: sheetWork(job),
      cpu: async () => ({ sums: await cpuSheets(job, run), single: false }),
      async webgpu(gpu) {
        checkPrecision(centred);
        return { sums: await (await import("../webgpu/columns.js")).gpuSheets(gpu, job, run), single: true };
      },
    },
    run,
  );
  return places.map(({ sheet, left, right }, k) => {
    const [x, y] = indices[k].map((place) => centred[place]);
    const { data, columns: width } = sums[sheet];
    const values = new Float64Array(count).map((_, b) => 2 * data[(right * count + b) * width + left]);
    return { x, y, values, error: single ? singlesError(x, y) : 0 };
  });
};

function algorithmFor([x, y]: ColumnPair): Algorithm {
  if (!x.shortcut || !y.shortcut) return bySheets;
  return x.shortcut.structure.kind === "sorted" ? bySorting : byFactors;
}

/** One pair's correlations, one for each order. They are 0 where a centred matrix is. */
export type Correlations = (estimator: Estimator) => { values: Float64Array; error: number };

/** Double centring adds to a U-centred product only terms in the two diagonals. */
function correlationsOf({ x, y, values, error }: Products, orders: Int32Array): Correlations {
  const n = x.diagonal.length;
  const diagonalTerms = (k: number) =>
    (1 - 2 / n) * reorderedDot(x.diagonal, y.diagonal, orders, k * n) + (x.trace * y.trace) / (n * n);
  return (estimator) => {
    const norms = x.norms[estimator] * y.norms[estimator];
    if (norms === 0) return { values: new Float64Array(values.length), error: 0 };
    const vanishes = x.norms.unbiased * y.norms.unbiased === 0;
    const correlation = (value: number, k: number) =>
      estimator === "unbiased"
        ? clamp(value / norms, -1, 1)
        : clamp(((vanishes ? 0 : value) + diagonalTerms(k)) / norms, 0, 1);
    return { values: values.map(correlation), error: vanishes ? 0 : error / norms };
  };
}

/** For each pair, the correlations of its centred matrices with the second one's rows in each order. */
export async function columnCorrelations(
  pairs: readonly ColumnPair[],
  orders: Orders,
  run: Run,
): Promise<Correlations[]> {
  if (pairs.length === 0) return [];
  const packed = packOrders(orders, allOf(orders.count), pairs[0][0].matrix.rows);
  const found = new Array<Correlations>(pairs.length);
  let done = 0;
  for (const algorithm of new Set(pairs.map(algorithmFor))) {
    const taken = [...pairs.keys()].filter((k) => algorithmFor(pairs[k]) === algorithm);
    const part = run.part(done / pairs.length, (done + taken.length) / pairs.length);
    const products = await algorithm(
      taken.map((k) => pairs[k]),
      packed,
      orders.count,
      part,
    );
    for (const [position, k] of taken.entries()) found[k] = correlationsOf(products[position], packed);
    done += taken.length;
  }
  return found;
}
