import program from "../../generated/wasm/lagged.js";
import { entryCost, type PairMatrix } from "../../kernels/pair-matrix.js";
import { columnRanges } from "../../math/dense.js";
import { addInto, roundUp } from "../../math/vector.js";
import { emptySums, type LaggedSeries, type LagSink, typicalEntry } from "../lag-sums.js";
import { allOf, CPU_TILE_WORK, lengthOf, spans } from "../plan.js";
import type { Run } from "../run.js";
import { matrixArguments } from "./arguments.js";
import { runKernel } from "./jobs.js";

/** Nanoseconds for one pair of times, at every lag. */
export const laggedCost = ({ x, y, lags }: LaggedSeries): number =>
  entryCost(x) + entryCost(y) + 0.6 + 0.2 * lags;

/** Singles serve Gaussian kernels whose data lies within some tens of bandwidths. */
export function suitsSingles({ x, y }: LaggedSeries): boolean {
  return [x, y].every((matrix) => {
    if (matrix.profile !== "gaussian" || matrix.base !== "euclidean") return false;
    const { lowest, highest } = columnRanges(matrix);
    return highest.every((top, c) => (top - lowest[c]) * Math.sqrt(matrix.gain) <= 64);
  });
}

export function cpuLagSums(series: LaggedSeries, singles: boolean, sink: LagSink, run: Run): Promise<void> {
  const { x, y, length: n, lags } = series;
  const cost = laggedCost(series) / (singles ? 3 : 1);
  const [padded, edges] = [roundUp(2 * lags + 1, 4), 2 * lags * n];
  const together = run.settings.tileSide ?? Math.max(32, Math.ceil(CPU_TILE_WORK / (n * cost)));
  const [count, width, whole] = [x.rows / n, 2 * lags + 1, together >= n];
  /** Short series go several to a tile, which finishes them: their sums would be far more to send than to make. */
  function* wholeSteps() {
    for (const pairs of spans(allOf(count), Math.floor((2 * together) / n))) {
      const collect = (reply: Float64Array) => {
        for (let k = 0; k < lengthOf(pairs); k++)
          sink(pairs.start + k, reply.subarray(k * width, (k + 1) * width));
      };
      yield { tile: [pairs.start, pairs.end], work: (lengthOf(pairs) * n * n * cost) / 2, collect };
    }
  }
  function* partSteps() {
    for (let index = 0; index < count; index++) {
      const sums = emptySums(series);
      for (const diagonals of spans(allOf(n), together)) {
        const { start, end } = diagonals;
        const collect = (reply: Float64Array) => {
          addInto(sums.products, 0, reply, 0, sums.products.length);
          for (const [k, margin] of [sums.x, sums.y].entries()) {
            addInto(margin.rowSums, 0, reply, padded + k * n, n);
            if (start === 0) margin.edges = reply.subarray(padded + 2 * n + k * edges);
          }
          if (end === n) sink(index, sums);
        };
        yield {
          tile: [index, start, end],
          work: lengthOf(diagonals) * (n - (start + end) / 2) * cost,
          collect,
        };
      }
    }
  }
  const side = (matrix: PairMatrix) => [...matrixArguments(matrix).slice(0, 2), typicalEntry(matrix, n)];
  return runKernel(
    {
      title: "The lagged sums",
      program,
      prepare: "prepareLagged",
      tile: whole ? "laggedPairs" : "laggedTile",
      input: [n, lags, +singles, ...side(x), ...side(y)],
      scratch: 16 * edges,
      work: (x.rows * n * cost) / 2,
      steps: whole ? wholeSteps() : partSteps(),
    },
    run,
  );
}
