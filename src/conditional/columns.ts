// Samples as plain columns of numbers, for methods that regress on them.
import type { Points, Sample, Variable } from "../data/sample.js";
import { requirePoints } from "../data/variable.js";
import { type Dense, zeros } from "../math/dense.js";
import { columnMoments, standardisedColumns } from "../math/matrices.js";

/** For an option that is a sample, which is checked when it is read with the others. */
export const sampleRule = <Kind = Sample>(value: unknown): Kind => value as Kind;

/** Numbers as they are, and labels as one indicator for each level. */
export function asColumns(variable: Variable): Points {
  if (variable.kind !== "labels") return requirePoints(variable);
  const { name, rows, codes, levels } = variable;
  const indicators = zeros(rows, levels.length);
  for (let i = 0; i < rows; i++) indicators.data[i * levels.length + codes[i]] = 1;
  return { kind: "points", name, ...indicators };
}

/** Standard scores with divisor n − 1, as R's `scale` gives and these methods' papers use. */
export const sampleScores = <Matrix extends Dense>(matrix: Matrix): Matrix =>
  standardisedColumns(matrix, columnMoments(matrix, matrix.rows - 1));
