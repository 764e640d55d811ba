// Checks and small matrix steps that the models share.
import type { Points } from "../data/sample.js";
import { varyingColumns } from "../data/variable.js";
import { plural } from "../data/wording.js";
import { CovaryError } from "../errors.js";
import { crossProduct, multiply } from "../math/algebra.js";
import { centreColumns, type Dense, zeros } from "../math/dense.js";
import { tryInverse } from "../math/positive-definite.js";
import { meanOuterProduct } from "../math/scatter.js";
import { symmetricRoots } from "../math/symmetric-root.js";
import { combine, range } from "../math/vector.js";

export const minus = (a: Dense, b: Dense): Dense => ({ ...a, data: combine(1, a.data, -1, b.data) });

/** Each column's root mean square. */
export function columnScales({ data, rows, columns }: Dense): Float64Array {
  const squares = new Float64Array(columns);
  for (let i = 0; i < rows; i++) for (let c = 0; c < columns; c++) squares[c] += data[i * columns + c] ** 2;
  return squares.map((total) => Math.sqrt(total / rows));
}

/** Centred rows times the symmetric inverse root of their covariance. */
export function whiten(matrix: Dense): Dense {
  const centred = centreColumns(matrix);
  const moments = meanOuterProduct(centred);
  return multiply(centred, { ...moments, data: symmetricRoots(moments.rows, true)(moments.data) });
}

/** Row t holds rows t + order − 1, …, t of the series: the lags 1, …, order of row t + order. */
export function lagsOf({ data, rows, columns }: Dense, order: number): Dense {
  const lags = zeros(rows - order, order * columns);
  for (let t = order, next = 0; t < rows; t++) {
    for (let lag = 1; lag <= order; lag++) {
      for (let c = 0; c < columns; c++) lags.data[next++] = data[(t - lag) * columns + c];
    }
  }
  return lags;
}

export const singular = (message: string): CovaryError => new CovaryError("singular", message);

/** Columns closer than this to depending on others, as a share of their sum of squares, count as dependent. */
export const DEPENDENT = 1e-11;

/** The inverse of a matrix of cross products. `explain` says what it means that a column depends on earlier ones. */
export function inverseOrRefuse(matrix: Dense, explain: (column: number) => string): Dense {
  const inverse = tryInverse(matrix, DEPENDENT);
  if (typeof inverse === "number") throw singular(explain(inverse));
  return inverse;
}

export function requireVarying(points: Points): void {
  const varying = varyingColumns(points);
  const constant = range(points.columns).find((column) => !varying.includes(column));
  if (constant === undefined) return;
  throw new CovaryError(
    "invalid-data",
    `Column ${constant} (counting from 0) of ${points.name} is constant. Remove it.`,
  );
}

/** Refuses columns of which one is a linear combination of others. */
export function requireFullRank(matrix: Dense, name: string): void {
  inverseOrRefuse(
    crossProduct(matrix),
    (column) =>
      `Column ${column} (counting from 0) of ${name} is zero or a linear combination of earlier ones. Remove it.`,
  );
}

export function requireRows(rows: number, least: number, purpose: string): void {
  if (rows >= least) return;
  throw new CovaryError(
    "too-few-rows",
    `Found ${plural(rows, "row")}, but ${purpose} needs at least ${least}.`,
  );
}

export function requireColumns({ name, columns }: Points, expected: number): void {
  if (columns === expected) return;
  const message = `${name} has ${plural(columns, "column")}, but the model was fitted to ${expected}.`;
  throw new CovaryError("size-mismatch", `${message} Give one observation a row.`);
}
