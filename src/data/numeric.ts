// Reads numbers in any accepted layout into one dense copy. A gap becomes NaN, where gaps are allowed.
import { CovaryError } from "../errors.js";
import { type Dense, zeros } from "../math/dense.js";
import { plural, show } from "./wording.js";

/** What to do about a gap: raise an error that suggests `missing: "omit"`, raise a plain one, or keep it as NaN. */
export type Gaps = "error" | "never" | "omit";

export function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && "length" in value);
}

export function isGap(cell: unknown): boolean {
  return cell === null || cell === undefined || cell === "" || Number.isNaN(cell);
}

export function missingValue(
  name: string,
  row: number,
  column: number,
  cell: unknown,
  gaps: Gaps,
): CovaryError {
  const advice = gaps === "error" ? 'Fill it in, or pass missing: "omit" to drop such rows.' : "Fill it in.";
  const place = `row ${row}, column ${column} (counting from 0)`;
  return new CovaryError(
    "missing-value",
    `${name} has a missing value (${show(cell)}) at ${place}. ${advice}`,
  );
}

function irregular(cell: unknown, name: string, row: number, column: number, gaps: Gaps): number {
  if (typeof cell === "bigint" && Number.isFinite(Number(cell))) return Number(cell);
  if (!isGap(cell)) {
    const place = `row ${row}, column ${column} (counting from 0)`;
    throw new CovaryError(
      "invalid-data",
      `${name} has ${show(cell)} at ${place}, where a finite number belongs.`,
    );
  }
  if (gaps !== "omit") throw missingValue(name, row, column, cell, gaps);
  return Number.NaN;
}

/** Copies `cells` into the matrix from position `start` on. */
function copyCells(
  cells: ArrayLike<unknown>,
  { data, columns }: Dense,
  start: number,
  name: string,
  gaps: Gaps,
) {
  for (let k = 0; k < cells.length; k++) {
    const cell = cells[k];
    const at = start + k;
    const regular = typeof cell === "number" && Number.isFinite(cell);
    data[at] = regular ? cell : irregular(cell, name, Math.floor(at / columns), at % columns, gaps);
  }
}

function fromRows(rows: ArrayLike<unknown>, columns: number, name: string, gaps: Gaps): Dense {
  const matrix = zeros(rows.length, columns);
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i];
    if (!isList(row) || row.length !== columns) {
      const found = isList(row) ? `has ${plural(row.length, "column")}` : `is ${show(row)}`;
      const message = `${name} is ragged: row ${i} ${found}, but row 0 has ${plural(columns, "column")}.`;
      throw new CovaryError("invalid-data", `${message} Give every row the same length.`);
    }
    copyCells(row, matrix, i * columns, name, gaps);
  }
  return matrix;
}

/** A finite sum shows that every value is finite, and is quicker to find than checking each. */
function sumsToFinite(values: Float64Array): boolean {
  const { length } = values;
  let total = 0;
  let k = 0;
  for (; k + 3 < length; k += 4) total += values[k] + values[k + 1] + (values[k + 2] + values[k + 3]);
  for (; k < length; k++) total += values[k];
  return Number.isFinite(total);
}

function fromFlat(cells: ArrayLike<unknown>, rows: number, columns: number, name: string, gaps: Gaps): Dense {
  if (cells.length !== rows * columns) {
    const needed = `${plural(rows, "row")} of ${plural(columns, "column")} need ${rows * columns}`;
    throw new CovaryError(
      "size-mismatch",
      `${name}.data has ${plural(cells.length, "value")}, but ${needed}.`,
    );
  }
  if (cells instanceof Float64Array && sumsToFinite(cells))
    return { data: new Float64Array(cells), rows, columns };
  const matrix = zeros(rows, columns);
  copyCells(cells, matrix, 0, name, gaps);
  return matrix;
}

const isCount = (value: unknown): value is number => Number.isInteger(value) && (value as number) >= 0;

function fromAnyLayout(input: unknown, name: string, gaps: Gaps): Dense {
  if (isList(input)) {
    const first = input[0];
    return isList(first)
      ? fromRows(input, first.length, name, gaps)
      : fromFlat(input, input.length, 1, name, gaps);
  }
  const { data, rows, columns, get } = (input ?? {}) as Record<string, unknown>;
  if (isCount(rows) && isCount(columns) && typeof get === "function") {
    const cell = (_: unknown, k: number): unknown => get.call(input, Math.floor(k / columns), k % columns);
    return fromFlat(Array.from({ length: rows * columns }, cell), rows, columns, name, gaps);
  }
  if (isCount(rows) && isCount(columns) && isList(data)) return fromFlat(data, rows, columns, name, gaps);
  const layouts = "an array of numbers or of rows, a typed array, a Matrix or { data, rows, columns }";
  throw new CovaryError("invalid-data", `${name} must be ${layouts}, but is ${show(input)}.`);
}

export function readNumeric(input: unknown, name: string, gaps: Gaps = "never"): Dense {
  const matrix = fromAnyLayout(input, name, gaps);
  if (matrix.columns === 0) throw new CovaryError("invalid-data", `${name} has no columns.`);
  return matrix;
}
