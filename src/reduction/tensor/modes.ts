// Algebra along the modes of tensors that are flattened to rows.
import { showShape, sizeOf, type Tensors } from "../../data/tensor.js";
import { plural } from "../../data/wording.js";
import type { Unfolding } from "../../engine/modes.js";
import type { Run } from "../../engine/run.js";
import { eigenDecomposition } from "../../engine/spectra.js";
import { CovaryError } from "../../errors.js";
import { columnMeans, type Dense, rowOf } from "../../math/dense.js";
import { largestMagnitude } from "../../math/vector.js";

export type Shaped = Dense & { shape: readonly number[] };

/** Tensors as results hold them: row-major, with the number of observations first in `shape`. */
export interface TensorData {
  data: Float64Array;
  shape: number[];
}

export const asTensorData = ({ data, rows, shape }: Shaped): TensorData => ({
  data,
  shape: [rows, ...shape],
});

export const everyMode = (y: Shaped): Unfolding => ({ ...y, modes: y.shape.map((_, mode) => mode) });

/** Y ×_mode M, which replaces each fibre f along the mode by M·f. */
export function modeProduct(y: Shaped, mode: number, matrix: Dense): Shaped {
  const { rows: height, columns: length, data: weights } = matrix;
  const inner = sizeOf(y.shape.slice(mode + 1));
  const outer = y.rows * sizeOf(y.shape.slice(0, mode));
  const [source, data] = [y.data, new Float64Array(outer * height * inner)];
  for (let o = 0; o < outer; o++) {
    for (let a = 0; a < height; a++) {
      const to = (o * height + a) * inner;
      for (let b = 0, from = o * length * inner; b < length; b++, from += inner) {
        const weight = weights[a * length + b];
        for (let i = 0; i < inner; i++) data[to + i] += weight * source[from + i];
      }
    }
  }
  const shape = y.shape.with(mode, height);
  return { data, rows: y.rows, columns: sizeOf(shape), shape };
}

/** A product along every mode that has a matrix. */
export function multiplyModes(y: Shaped, matrices: readonly (Dense | undefined)[]): Shaped {
  return matrices.reduce<Shaped>(
    (product, matrix, mode) => (matrix ? modeProduct(product, mode, matrix) : product),
    y,
  );
}

/** Adds `sign` times the shift to every row. Tensor samples are large, so it works in place. */
export function shiftRows<Rows extends Dense>(matrix: Rows, shift: ArrayLike<number>, sign: 1 | -1): Rows {
  const { data, rows, columns } = matrix;
  for (let i = 0; i < rows; i++) for (let c = 0; c < columns; c++) data[i * columns + c] += sign * shift[c];
  return matrix;
}

/** Centres the library's own copy of a sample, and returns its mean. */
export function centreInPlace(matrix: Dense): Float64Array {
  const mean = columnMeans(matrix);
  shiftRows(matrix, mean, -1);
  return mean;
}

/** Flips each row whose largest entry is negative. */
export function orientRows(matrix: Dense): Dense {
  for (let i = 0; i < matrix.rows; i++) {
    const row = rowOf(matrix, i);
    if (!row.includes(largestMagnitude(row))) row.set(row.map((value) => 0 - value));
  }
  return matrix;
}

/** Each mode's eigenvalues, falling and clipped at 0, and its oriented eigenvectors, one a row. */
export async function modeSpectra(matrices: readonly Dense[], run: Run) {
  const spectra: { values: Float64Array; vectors: Dense }[] = [];
  for (const matrix of matrices) {
    const { values, vectors } = await eigenDecomposition(matrix, run.aside());
    spectra.push({ values: values.map((value) => Math.max(0, value)), vectors: orientRows(vectors) });
  }
  return spectra;
}

/** Checks an option that has one number for each mode, each from `least` to what `most` gives for its length. */
export function checkPerMode(
  values: readonly number[],
  name: string,
  y: Tensors,
  least: number,
  most = (length: number) => length,
): void {
  const shape = `${y.name} has observations of shape ${showShape(y.shape)}`;
  if (values.length !== y.shape.length) {
    const message = `${name} has ${plural(values.length, "number")}, but ${shape}.`;
    throw new CovaryError("size-mismatch", `${message} Give one for each mode.`);
  }
  const mode = values.findIndex((value, k) => value < least || value > most(y.shape[k]));
  if (mode < 0) return;
  const range = `from ${least} to ${most(y.shape[mode])}`;
  throw new CovaryError(
    "invalid-option",
    `${name}[${mode}] must be ${range}, since ${shape}, but is ${values[mode]}.`,
  );
}

export function requireVariation({ name, data, columns }: Tensors): void {
  if (data.some((value, k) => value !== data[k % columns])) return;
  throw new CovaryError("invalid-data", `${name} is constant, so there is nothing to reduce.`);
}

/** The flat indices of each fibre along a mode. */
export function fibresOf(shape: readonly number[], mode: number): number[][] {
  const [length, inner] = [shape[mode], sizeOf(shape.slice(mode + 1))];
  return Array.from({ length: sizeOf(shape) / length }, (_, f) =>
    Array.from({ length }, (_, k) => (Math.floor(f / inner) * length + k) * inner + (f % inner)),
  );
}
