// The affine-invariant metric between positive definite matrices, each flattened into a row.
import type { Points } from "../data/sample.js";
import { plural } from "../data/wording.js";
import { CovaryError } from "../errors.js";
import { rowOf, transpose } from "../math/dense.js";
import { jacobiSingularValues } from "../math/jacobi.js";
import { factorInPlace, solveLower } from "../math/positive-definite.js";
import { combine, largestMagnitude, range } from "../math/vector.js";

const refuse = (fault: string) =>
  new CovaryError("invalid-data", `The positive-definite metric needs one such matrix a row, but ${fault}.`);

/** The Cholesky factor of row i's matrix, in its lower triangle. */
function factorOf(points: Points, i: number, size: number): Float64Array {
  const given = { data: rowOf(points, i), rows: size, columns: size };
  const mirrored = transpose(given).data;
  const place = `row ${i} of ${points.name} (counting from 0)`;
  if (largestMagnitude(combine(1, given.data, -1, mirrored)) > 1e-6 * largestMagnitude(mirrored))
    throw refuse(`${place} is not symmetric`);
  const factor = combine(0.5, given.data, 0.5, mirrored);
  if (factorInPlace(factor, size, size * Number.EPSILON) >= 0)
    throw refuse(`${place} is singular or indefinite`);
  return factor;
}

/** √Σ ln²λ over the eigenvalues λ of A⁻¹B. */
export function affineInvariant(points: Points): (i: number, j: number) => number {
  const size = Math.sqrt(points.columns);
  if (!Number.isInteger(size))
    throw refuse(`${points.name} has ${plural(points.columns, "column")}, which is not a square number`);
  const all = Array.from(range(points.rows), (i) => factorOf(points, i, size));
  return (i, j) => {
    const [a, b] = [rowOf(points, i), rowOf(points, j)];
    const differing = a.findIndex((value, c) => value !== b[c]);
    if (differing < 0) return 0;
    // Equal pairs of matrices must round alike, whichever comes first, or their ties would break.
    const [first, second] = a[differing] < b[differing] ? [all[i], all[j]] : [all[j], all[i]];
    // The eigenvalues are the squared singular values of one factor's inverse times the other.
    const columns = Array.from(range(size), (c) => {
      const column = new Float64Array(size).map((_, r) => (r < c ? 0 : second[r * size + c]));
      solveLower(first, size, column);
      return column;
    });
    return 2 * Math.hypot(...jacobiSingularValues(columns).map(Math.log));
  };
}
