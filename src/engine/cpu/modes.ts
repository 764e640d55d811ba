import { sizeOf } from "../../data/tensor.js";
import program from "../../generated/wasm/modes.js";
import { entryCost, type PairMatrix } from "../../kernels/pair-matrix.js";
import { type Dense, zeros } from "../../math/dense.js";
import { roundUp, sum } from "../../math/vector.js";
import { allOf, CPU_BLOCK, CPU_TILE_WORK, lengthOf, type Span, spans } from "../plan.js";
import type { Run } from "../run.js";
import { matrixArguments } from "./arguments.js";
import { runKernel } from "./jobs.js";
import { MULTIPLY_COST } from "./product.js";

/** Flattened tensors, one a row, and the modes that are wanted. */
export interface Unfolding extends Dense {
  shape: readonly number[];
  modes: readonly number[];
  /** The rows sum to 0. */
  centred?: boolean;
}

/**
 * What the two kernels share: their first arguments, their cost a row, and the sum of replies N as N + Nᵀ.
 * With `lower`, N is the lower triangle of a symmetric matrix instead.
 */
function contraction({ shape, modes, columns }: Unfolding, run: Run, lower = false) {
  const padded = modes.map((mode) => roundUp(shape[mode], 4));
  const replyBytes = 8 * sum(padded.map((length) => length * length));
  run.requireMemory(
    3 * replyBytes,
    `The matrix of a mode of length ${Math.max(...modes.map((mode) => shape[mode]))}`,
  );
  const totals = modes.map((mode) => zeros(shape[mode], shape[mode]));
  function collect(reply: Float64Array): void {
    let at = 0;
    for (const [k, { data, rows }] of totals.entries()) {
      const stride = padded[k];
      for (let i = 0; i < rows; i++) {
        for (let j = 0; j <= i; j++) {
          data[i * rows + j] += reply[at + i * stride + j] + (lower ? 0 : reply[at + j * stride + i]);
          data[j * rows + i] = data[i * rows + j];
        }
      }
      at += stride * stride;
    }
  }
  const layout = Int32Array.from(modes.flatMap((mode) => [shape[mode], sizeOf(shape.slice(mode + 1))]));
  const rowCost = columns * sum(padded.map((length) => 2 + length * MULTIPLY_COST));
  // A tile must outweigh the reply that it sends.
  return {
    totals,
    collect,
    input: [layout, modes.length, columns],
    rowCost,
    tileWork: Math.max(CPU_TILE_WORK, 4 * replyBytes),
  };
}

/** Σ_i Y_i·V_iᵀ plus its transpose, for each mode. */
export async function cpuModeProducts(y: Unfolding, v: Dense, run: Run): Promise<Dense[]> {
  const { totals, collect, input, rowCost, tileWork } = contraction(y, run);
  const part = ({ data }: Dense, { start, end }: Span) => data.slice(start * y.columns, end * y.columns);
  function* steps() {
    for (const span of spans(allOf(y.rows), Math.ceil(tileWork / rowCost)))
      yield { tile: [part(y, span), part(v, span), lengthOf(span)], work: lengthOf(span) * rowCost, collect };
  }
  const kernel = { program, prepare: "prepareModes", tile: "modesTile", input };
  await runKernel({ ...kernel, title: "The mode products", work: y.rows * rowCost, steps: steps() }, run);
  return totals;
}

export const kernelModesCost = (matrix: PairMatrix, y: Dense): number =>
  entryCost(matrix) + roundUp(y.columns, 4) * MULTIPLY_COST;

/**
 * Σ_ij K[i][j]·Y_i·Y_jᵀ for each mode, before `scale`, from one triangle of K and with K·Y never stored.
 * With `factor`, the matrix is an upper triangular U, and K is UᵀU.
 */
export async function cpuKernelModes(
  matrix: PairMatrix,
  y: Unfolding,
  run: Run,
  factor = false,
): Promise<Dense[]> {
  const { totals, collect, input, rowCost, tileWork } = contraction(y, run, factor);
  const costAt = (row: number) => rowCost + (y.rows - row) * kernelModesCost(matrix, y);
  const height = roundUp(run.settings.tileSide ?? tileWork / costAt(0), CPU_BLOCK);
  const steps = Array.from(spans(allOf(y.rows), height), (span) => ({
    tile: [span.start, span.end, +factor],
    work: lengthOf(span) * costAt((span.start + span.end) / 2),
    collect,
  }));
  const kernel = { program, prepare: "prepareKernelModes", tile: "kernelModesTile", steps };
  const job = {
    title: "The mode products",
    scratch: 8 * CPU_BLOCK * y.columns,
    work: y.rows * costAt(y.rows / 2),
  };
  await runKernel({ ...kernel, ...job, input: [...input, y.data, ...matrixArguments(matrix)] }, run);
  return totals;
}

/** √(Σ_g ‖a_g − b_g‖) for every pair of rows, whose columns lie in consecutive groups of these sizes. */
export async function cpuGroupedDistances(points: PairMatrix, sizes: Int32Array, run: Run): Promise<Dense> {
  const n = points.rows;
  const result = zeros(n, n);
  const cost = entryCost(points) + sizes.length;
  function* steps() {
    for (const rows of spans(allOf(n), CPU_BLOCK)) {
      for (const columns of spans(allOf(rows.end), roundUp(CPU_TILE_WORK / (CPU_BLOCK * cost), CPU_BLOCK))) {
        const collect = (reply: Float64Array) => {
          for (let j = columns.start; j < columns.end; j++) {
            const column = (j - columns.start - (j % CPU_BLOCK)) * CPU_BLOCK + (j % CPU_BLOCK);
            for (let i = rows.start; i < rows.end; i++)
              result.data[i * n + j] = result.data[j * n + i] = reply[column + (i - rows.start) * CPU_BLOCK];
          }
        };
        yield {
          tile: [rows.start, columns.start, columns.end],
          work: CPU_BLOCK * lengthOf(columns) * cost,
          collect,
        };
      }
    }
  }
  const input = [sizes, sizes.length, ...matrixArguments(points).slice(0, 2)];
  const kernel = { program, prepare: "prepareGroups", tile: "groupsTile", input };
  await runKernel(
    { ...kernel, title: "The grouped distances", work: (n * (n + CPU_BLOCK) * cost) / 2, steps: steps() },
    run,
  );
  return result;
}
