// The columns whose local means are wanted, described as products of a few others and made only when needed.
import { type Dense, joinColumns, zeros } from "../../math/dense.js";
import { range } from "../../math/vector.js";

/** Column c is the product of the columns left[c] and right[c] of `base`, whose column 0 is all ones. */
export interface Monomials {
  base: Dense;
  left: Int32Array;
  right: Int32Array;
}

/** A column of ones, the columns of the parts, and the products of some pairs of those, which count from 0. */
export function monomialsOf(parts: Dense[], pairs: readonly [number, number][] = []): Monomials {
  const { rows } = parts[0];
  const base = joinColumns([{ data: new Float64Array(rows).fill(1), rows, columns: 1 }, ...parts]);
  const plain = range(base.columns);
  return {
    base,
    left: Int32Array.from([...plain, ...pairs.map(([a]) => a + 1)]),
    right: Int32Array.from([...plain.map(() => 0), ...pairs.map(([, b]) => b + 1)]),
  };
}

/** Adds `weight` times row i to `target`, from `start` on. */
export function addRow(
  { base, left, right }: Monomials,
  i: number,
  weight: number,
  target: Float64Array,
  start: number,
): void {
  const { data } = base;
  const row = i * base.columns;
  for (let c = 0; c < left.length; c++)
    target[start + c] += weight * data[row + left[c]] * data[row + right[c]];
}

export function expand(monomials: Monomials): Dense {
  const v = zeros(monomials.base.rows, monomials.left.length);
  for (let i = 0; i < v.rows; i++) addRow(monomials, i, 1, v.data, i * v.columns);
  return v;
}
