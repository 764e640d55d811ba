// The exact path of min αᵀΓα − 2cᵀα under a growing bound on Σ|α|: least angle regression with drops
// (Efron, Hastie, Johnstone and Tibshirani 2004).
import { type Dense, rowOf } from "../math/dense.js";
import { dot, largestMagnitude } from "../math/vector.js";
import { mixRows } from "./mix.js";

export interface Knot {
  /** The coefficients that are not 0, and their values. */
  active: number[];
  values: number[];
  /** Σ|α| */
  bound: number;
  /** 2cᵀα − αᵀΓα, by which the squares have fallen. */
  gain: number;
}

export const KNOTS_EACH = 20;

/** The columns of Γ in use, with the Cholesky factor of their block. */
class ActiveSet {
  readonly members: { index: number; column: Float64Array }[] = [];
  private readonly factor: Float64Array[] = [];

  /** Overwrites the start of b with L⁻¹b. */
  private forward(b: Float64Array): Float64Array {
    for (let i = 0; i < this.factor.length; i++) {
      const row = this.factor[i];
      let rest = b[i];
      for (let k = 0; k < i; k++) rest -= row[k] * b[k];
      b[i] = rest / row[i];
    }
    return b;
  }

  /** False if the block would turn singular. */
  add(index: number, column: Float64Array): boolean {
    const size = this.members.length;
    const row = new Float64Array(size + 1);
    for (let i = 0; i < size; i++) row[i] = column[this.members[i].index];
    this.forward(row);
    const rest = column[index] - dot(row, row);
    if (!(rest > 1e-11 * column[index])) return false;
    row[size] = Math.sqrt(rest);
    this.factor.push(row);
    this.members.push({ index, column });
    return true;
  }

  /** Taking a column out only enlarges the later pivots, so adding them back cannot fail. */
  remove(position: number): void {
    const later = this.members.splice(position).slice(1);
    this.factor.length = position;
    for (const { index, column } of later) this.add(index, column);
  }

  solve(b: Float64Array): Float64Array {
    this.forward(b);
    for (let i = b.length - 1; i >= 0; i--) {
      const row = this.factor[i];
      const entry = b[i] / row[i];
      b[i] = entry;
      for (let k = 0; k < i; k++) b[k] -= entry * row[k];
    }
    return b;
  }
}

/**
 * Each knot after 0, until the path reaches `penalty` on Σ|α|, its block turns singular or more than `most` would be
 * in use. It is cut off after `KNOTS_EACH` knots for each of those.
 */
export function* lassoPath(
  c: Float64Array,
  columnOf: (index: number) => Float64Array,
  most: number,
  penalty = 0,
): Generator<Knot> {
  const p = c.length;
  const [alpha, correlations] = [new Float64Array(p), c.slice()];
  const [set, inUse] = [new ActiveSet(), new Uint8Array(p)];
  let level = largestMagnitude(c);
  let entering = c.findIndex((value) => Math.abs(value) === level);
  for (let knots = 0; level > penalty / 2 && knots < KNOTS_EACH * most; knots++) {
    if (entering >= 0 && (set.members.length === most || !set.add(entering, columnOf(entering)))) return;
    if (entering >= 0) inUse[entering] = 1;
    const direction = set.solve(
      Float64Array.from(set.members, ({ index }) => Math.sign(correlations[index])),
    );
    const slopes = mixRows(
      direction,
      set.members.map(({ column }) => column),
    );

    // The step ends where another correlation catches up, a coefficient reaches 0, or the path ends.
    let [step, leaving] = [level - penalty / 2, -1];
    entering = -1;
    for (let j = 0; j < p; j++) {
      for (let sign = -1; sign < 2 && !inUse[j]; sign += 2) {
        const closing = 1 - sign * slopes[j];
        const reach = Math.max(0, level - sign * correlations[j]) / closing;
        if (closing > 1e-10 && reach < step) [step, entering] = [reach, j];
      }
    }
    for (const [k, { index }] of set.members.entries()) {
      const reach = -alpha[index] / direction[k];
      if (reach > 0 && reach < step) [step, entering, leaving] = [reach, -1, k];
    }
    for (const [k, { index }] of set.members.entries()) alpha[index] += step * direction[k];
    for (let j = 0; j < p; j++) correlations[j] -= step * slopes[j];
    level = entering < 0 && leaving < 0 ? penalty / 2 : level - step;
    if (leaving >= 0) {
      const { index } = set.members[leaving];
      alpha[index] = inUse[index] = 0;
      set.remove(leaving);
    }
    const active = set.members.map(({ index }) => index).filter((index) => alpha[index] !== 0);
    const values = active.map((index) => alpha[index]);
    const gain = dot(
      values,
      active.map((index) => c[index] + correlations[index]),
    );
    yield { active, values, bound: dot(values, values.map(Math.sign)), gain };
  }
}

/** All p coefficients at a knot, or at the path's start. */
export function coefficientsAt(knot: Knot | undefined, p: number): Float64Array {
  const alpha = new Float64Array(p);
  knot?.active.forEach((index, k) => {
    alpha[index] = knot.values[k];
  });
  return alpha;
}

/** Where the path ends, for a Γ that is held whole. */
export function lassoAt(gram: Dense, c: Float64Array, penalty: number, most: number): Float64Array {
  return coefficientsAt([...lassoPath(c, (j) => rowOf(gram, j), most, penalty)].at(-1), c.length);
}
