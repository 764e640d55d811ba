import type { PairMatrix } from "../../kernels/pair-matrix.js";
import { concatenate } from "../../math/vector.js";
import { matrixArguments } from "./arguments.js";
import type { Argument } from "./session.js";

/** The five arguments of the MatrixList constructor in fallback/lib/matrix-list.ts. */
export function listArguments(matrices: readonly PairMatrix[]): Argument[] {
  const starts = new Float64Array(matrices.length + 1);
  for (const [m, { data }] of matrices.entries()) starts[m + 1] = starts[m] + data.length;
  return [
    matrices.length,
    concatenate(matrices.map((matrix) => matrixArguments(matrix)[0])),
    concatenate(matrices.map(({ data }) => data)),
    starts,
    concatenate(matrices.map(({ offsets, rows }) => offsets ?? new Float64Array(rows))),
  ];
}
