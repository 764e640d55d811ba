import COLUMNS from "../../generated/wasm/columns.js";
import { entryCost } from "../../kernels/pair-matrix.js";
import type { Dense } from "../../math/dense.js";
import { addInto, clamp, concatenate, sum } from "../../math/vector.js";
import { emptySums, SHEET_WIDTH, type SheetJob, sheetCost, sheetWork } from "../columns/sheet.js";
import { allOf, CPU_BLOCK, CPU_TILE_WORK, lengthOf, pairsBelow, spans, triangleTiles } from "../plan.js";
import type { Run } from "../run.js";
import type { Structure } from "../shortcuts/structure.js";
import { tileArguments } from "./arguments.js";
import { runKernel } from "./jobs.js";
import { listArguments } from "./matrix-list.js";

/** Fixed, so that a pair's terms are added in the same order whichever other pairs share its sheet. */
const SHEET_SIDE = 4 * CPU_BLOCK;
const MOST_SLOTS = 256;

/** Each sheet's sums. */
export async function cpuSheets(job: SheetJob, run: Run): Promise<Dense[]> {
  const { matrices, orders, count, sheets } = job;
  const sums = sheets.map((sheet) => emptySums(sheet, count));
  function* steps() {
    for (const [k, { left, right }] of sheets.entries()) {
      const { data, rows: slots, columns: width } = sums[k];
      for (const some of spans(allOf(slots), MOST_SLOTS)) {
        for (const tile of triangleTiles(matrices[0].rows, SHEET_SIDE)) {
          yield {
            tile: [...tileArguments(tile), left, left.length, right, some.start, some.end],
            work: pairsBelow(tile) * sheetCost(left.length, lengthOf(some), entryCost(matrices[0])),
            collect: (reply: Float64Array) =>
              addInto(data, some.start * width, reply, 0, lengthOf(some) * width),
          };
        }
      }
    }
  }
  const input = [...listArguments(matrices), orders, count, SHEET_WIDTH];
  const kernel = { program: COLUMNS, prepare: "prepareSheets", tile: "sheetTile", input };
  await runKernel({ ...kernel, title: "The column products", work: sheetWork(job), steps: steps() }, run);
  return sums;
}

/** Σ Ã[i][j]·B̃[π i][π j] of the U-centred distances, for each pair of sorted columns and then each order. */
export async function sortedProducts(
  columns: readonly Structure[],
  pairs: readonly (readonly [number, number])[],
  orders: Int32Array,
  run: Run,
): Promise<Float64Array> {
  const n = columns[0].counted.length;
  const count = orders.length / n;
  const rows = columns.map(({ arrays }) => arrays[0] as Int32Array);
  const totals = columns.map(({ margin }) => sum(margin.rowSums));
  const products = new Float64Array(pairs.length * count);
  const pairAt = (k: number) => pairs[Math.floor(k / count)];
  const cost = n * (5 + 2 * Math.log2(n));
  function* steps() {
    for (const { start, end } of spans(
      allOf(products.length),
      clamp(Math.floor(CPU_TILE_WORK / cost), 1, 4096),
    )) {
      const triples = new Int32Array(3 * (end - start));
      for (let k = start; k < end; k++) triples.set([...pairAt(k), k % count], 3 * (k - start));
      const collect = (reply: Float64Array) => {
        for (let k = start, at = 0; k < end; k++, at += 2) {
          const [x, y] = pairAt(k);
          products[k] =
            reply[at] - (2 * reply[at + 1]) / (n - 2) + (totals[x] * totals[y]) / ((n - 1) * (n - 2));
        }
      };
      yield { tile: [triples, end - start], work: (end - start) * cost, collect };
    }
  }
  const input = [
    n,
    columns.length,
    concatenate(columns.map(({ arrays }) => arrays[2] as Float64Array)),
    concatenate(columns.map(({ margin }, c) => margin.rowSums.map((_, t) => margin.rowSums[rows[c][t]]))),
    Int32Array.from(concatenate(rows)),
    orders,
  ];
  const kernel = { program: COLUMNS, prepare: "prepareSortedPairs", tile: "sortedPairsTile", input };
  await runKernel(
    { ...kernel, title: "The column products", work: products.length * cost, steps: steps() },
    run,
  );
  return products;
}
