// One number for each of many varying columns, from a sort of that column. It runs on the CPU's threads.
import program from "../generated/wasm/spreads.js";
import { BANDWIDTH_ROWS } from "../kernels/bandwidth.js";
import { pairMatrix } from "../kernels/pair-matrix.js";
import { type Dense, takeColumns, takeRows } from "../math/dense.js";
import { fixedSubset } from "../math/random.js";
import { range } from "../math/vector.js";
import { runKernel } from "./cpu/jobs.js";
import { chooseBandwidth } from "./fit.js";
import { allOf, CPU_TILE_WORK, lengthOf, spans } from "./plan.js";
import type { Run } from "./run.js";

/** The sort holds row numbers in 16 bits. */
export const MOST_SORTED_ROWS = 65_535;

/** Nanoseconds for each value. */
const COST = 50;

async function overColumns(
  tile: string,
  matrix: Dense,
  columns: Int32Array,
  run: Run,
  response?: Float64Array,
) {
  const found = new Float64Array(columns.length);
  const cost = COST * matrix.rows;
  function* steps() {
    for (const some of spans(allOf(columns.length), Math.ceil(CPU_TILE_WORK / cost))) {
      yield {
        tile: [takeColumns(matrix, columns.subarray(some.start, some.end)).data, lengthOf(some)],
        work: lengthOf(some) * cost,
        collect: (reply: Float64Array) => found.set(reply, some.start),
      };
    }
  }
  const kernel = {
    program,
    prepare: "prepareSpreads",
    tile,
    input: [matrix.rows, response ?? 0],
  };
  await runKernel(
    { ...kernel, title: "Sorting the columns", work: columns.length * cost, steps: steps() },
    run,
  );
  return found;
}

/** What `chooseBandwidth` gives each column by the median rule, without its n² distances. */
export async function medianDistances(matrix: Dense, run: Run): Promise<Float64Array> {
  const sample =
    matrix.rows > BANDWIDTH_ROWS ? takeRows(matrix, fixedSubset(matrix.rows, BANDWIDTH_ROWS)) : matrix;
  const medians = await overColumns("medianDistanceTile", sample, range(matrix.columns), run);
  for (const c of range(matrix.columns).filter((each) => medians[each] === 0))
    medians[c] = await chooseBandwidth(
      pairMatrix(takeColumns(matrix, [c]), { profile: "root" }),
      "median",
      run,
    );
  return medians;
}

/** The norm of each column's doubly centred distances. */
export function distanceNorms(matrix: Dense, run: Run): Promise<Float64Array> {
  return overColumns("distanceNormTile", matrix, range(matrix.columns), run);
}

/** The squared distance correlation of some columns with a response of one column. */
export async function sortedCorrelations(
  matrix: Dense,
  columns: Int32Array,
  response: Float64Array,
  run: Run,
) {
  const squared = await overColumns("correlationTile", matrix, columns, run, response);
  run.record("cpu", "sorted");
  return squared;
}
