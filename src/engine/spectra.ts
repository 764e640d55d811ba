// Eigenvalues of matrices too large for src/math/algebra.ts. They need doubles, so they run on the CPU.

import program from "../generated/wasm/spectra.js";
import { type Dense, rowOf, takeColumns, takeRows } from "../math/dense.js";
import { argsort } from "../math/sort.js";
import { largestMagnitude, range, roundUp, scaled, unitNear } from "../math/vector.js";
import { runKernel } from "./cpu/jobs.js";
import { type Orders, packOrders } from "./orders.js";
import { allOf, CPU_TILE_WORK, lengthOf, spans } from "./plan.js";
import type { Run } from "./run.js";

/**
 * Summarises the eigenvalues of A∘B/n, or of A/n alone, under each order of B's rows and columns. The matrices are
 * positive semidefinite with ones on the diagonal. The eigenvalues come in no particular order.
 */
export async function summariseSpectra(
  [a, b]: readonly Dense[],
  orders: Orders,
  summarise: (eigenvalues: Float64Array) => number,
  run: Run,
): Promise<Float64Array> {
  const n = a.rows;
  const orderWork = n * n * (30 + 0.25 * n);
  const summaries = new Float64Array(orders.count);
  function* steps() {
    for (const some of spans(allOf(orders.count), Math.ceil(CPU_TILE_WORK / orderWork))) {
      const count = lengthOf(some);
      const collect = (data: Float64Array) => {
        for (let k = 0; k < count; k++)
          summaries[some.start + k] = summarise(rowOf({ data, rows: count, columns: n }, k));
      };
      yield { tile: [packOrders(orders, some, n), count], work: count * orderWork, collect };
    }
  }
  const kernel = {
    program,
    prepare: "prepareSpectra",
    tile: "spectraTile",
    input: [a.data, b?.data ?? 0, n],
  };
  const job = { title: "The spectrum", work: orders.count * orderWork, scratch: 8 * n * n };
  await runKernel({ ...kernel, ...job, serial: orders.count === 1, steps: steps() }, run);
  return summaries;
}

/** A symmetric matrix's eigenvalues, falling, and its unit eigenvectors, one a row. */
export async function eigenDecomposition(
  matrix: Dense,
  run: Run,
): Promise<{ values: Float64Array; vectors: Dense }> {
  const n = matrix.rows;
  const [unit, work] = [unitNear(largestMagnitude(matrix.data)), 2 * n ** 3];
  let table = matrix;
  const collect = (data: Float64Array) => {
    table = takeColumns({ data, rows: n + 1, columns: roundUp(n, 2) }, range(n));
  };
  const kernel = {
    program,
    prepare: "prepareSpectra",
    tile: "decompositionTile",
    input: [matrix.data, 0, n],
  };
  const job = { title: `Decomposing a ${n}×${n} matrix`, work, scratch: 40 * n * n, serial: true };
  await runKernel({ ...kernel, ...job, steps: [{ tile: [unit], work, collect }] }, run);
  const order = argsort(scaled(rowOf(table, 0), -1));
  return {
    values: Float64Array.from(order, (k) => unit * table.data[k]),
    vectors: takeRows(
      table,
      order.map((k) => k + 1),
    ),
  };
}
