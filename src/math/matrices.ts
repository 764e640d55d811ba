// Small matrix expressions that methods are written in.
import { crossProduct, multiply } from "./algebra.js";
import { columnMeans, columnOf, type Dense, rowOf, transpose, zeros } from "./dense.js";
import { combine, dot, largestMagnitude, scaled, unitNear } from "./vector.js";

/** Σ weight·matrix */
export function weightedSum(terms: readonly (readonly [number, Dense])[]): Dense {
  const total = zeros(terms[0][1].rows, terms[0][1].columns);
  for (const [weight, { data }] of terms)
    for (let k = 0; k < data.length; k++) total.data[k] += weight * data[k];
  return total;
}

export const times = (factor: number, matrix: Dense): Dense => weightedSum([[factor, matrix]]);

export const asRow = (data: Float64Array): Dense => ({ data, rows: 1, columns: data.length });
export const asColumn = (data: Float64Array): Dense => ({ data, rows: data.length, columns: 1 });

/** a·bᵀ */
export const outer = (a: Float64Array, b = a): Dense => multiply(asColumn(a), asRow(b));

/** TᵀAT */
export const congruent = (a: Dense, t: Dense): Dense => crossProduct(t, multiply(a, t));

export const diagonalOf = ({ data, rows }: Dense): Float64Array =>
  new Float64Array(rows).map((_, i) => data[i * rows + i]);

export const trace = (matrix: Dense): number => diagonalOf(matrix).reduce((total, value) => total + value, 0);

/** A view of the rows from `start` up to `end`. */
export function rowSpan({ data, rows, columns }: Dense, start: number, end = rows): Dense {
  return { data: data.subarray(start * columns, end * columns), rows: end - start, columns };
}

/** Orthonormal rows with the same span, by Gram–Schmidt done twice. Rows that add nothing are left out. */
export function orthonormalRows(matrix: Dense): Dense {
  const basis = zeros(matrix.rows, matrix.columns);
  let rank = 0;
  for (let i = 0; i < matrix.rows; i++) {
    const row = rowOf(matrix, i).slice();
    const before = Math.sqrt(dot(row, row));
    for (let k = 0; k < 2 * rank; k++) {
      const known = rowOf(basis, k % rank);
      const overlap = dot(row, known);
      for (let c = 0; c < row.length; c++) row[c] -= overlap * known[c];
    }
    const length = Math.sqrt(dot(row, row));
    if (length > 1e-12 * before) rowOf(basis, rank++).set(scaled(row, 1 / length));
  }
  return rowSpan(basis, 0, rank);
}

/** Each column's mean and standard deviation, which is 0 for a constant column. */
export interface Moments {
  means: Float64Array;
  deviations: Float64Array;
}

/** The divisor is n unless another is given. Neither huge nor tiny values lose digits. */
export function columnMoments(matrix: Dense, divisor = matrix.rows): Moments {
  const { data, rows, columns } = matrix;
  const means = columnMeans(matrix);
  const squares = new Float64Array(columns);
  for (let i = 0; i < rows; i++) {
    for (let c = 0; c < columns; c++) squares[c] += (data[i * columns + c] - means[c]) ** 2;
  }
  const deviations = squares.map((total, c) => {
    if (total > 1e-280 && total < 1e280) return Math.sqrt(total / divisor);
    // The squares may have overflowed or vanished, so take them again in a unit near the values.
    const centred = scaled(columnOf(matrix, c), 1, -means[c]);
    const unit = unitNear(largestMagnitude(centred));
    const bounded = scaled(centred, 1 / unit);
    return unit * Math.sqrt(dot(bounded, bounded) / divisor);
  });
  return { means, deviations };
}

/** Standard scores, by the columns' own moments or by given ones. A constant column becomes 0; other fields stay. */
export function standardisedColumns<Matrix extends Dense>(
  matrix: Matrix,
  { means, deviations } = columnMoments(matrix),
): Matrix {
  const { data, rows, columns } = matrix;
  const divisors = deviations.map((deviation) => deviation || Infinity);
  const scores = new Float64Array(rows * columns);
  for (let i = 0; i < rows; i++) {
    for (let c = 0; c < columns; c++)
      scores[i * columns + c] = (data[i * columns + c] - means[c]) / divisors[c];
  }
  return { ...matrix, data: scores };
}

/** The standard deviation of one column, with divisor n. */
export const spreadOf = (values: Float64Array): number => columnMoments(asColumn(values)).deviations[0];

/** The standard scores of one column. */
export const standardised = (values: Float64Array): Float64Array =>
  standardisedColumns(asColumn(values)).data;

/** Square, and equal to its transpose up to rounding. */
export function isSymmetric(matrix: Dense): boolean {
  if (matrix.rows !== matrix.columns) return false;
  const asymmetry = largestMagnitude(combine(1, matrix.data, -1, transpose(matrix).data));
  return asymmetry <= 1e-8 * largestMagnitude(matrix.data);
}
