// Loops over arrays of numbers. Sums are compensated, since statistics are small differences of large ones.

type Numbers = ArrayLike<number>;

/** Terms are added plainly in runs of this length, and the runs with compensation. */
const RUN = 64;

function addRuns(length: number, run: (from: number, to: number) => number): number {
  let total = 0;
  let lost = 0;
  for (let from = 0; from < length; from += RUN) {
    const term = run(from, Math.min(from + RUN, length));
    const next = total + term;
    const taken = next - total;
    lost += total - (next - taken) + (term - taken);
    total = next;
  }
  return total + lost;
}

export function sum(values: Numbers): number {
  return addRuns(values.length, (from, to) => {
    let total = 0;
    for (let i = from; i < to; i++) total += values[i];
    return total;
  });
}

export function dot(a: Numbers, b: Numbers): number {
  return addRuns(a.length, (from, to) => {
    let total = 0;
    for (let i = from; i < to; i++) total += a[i] * b[i];
    return total;
  });
}

export function mean(values: Numbers): number {
  return sum(values) / values.length;
}

export function largestMagnitude(values: Numbers): number {
  let largest = 0;
  for (let i = 0; i < values.length; i++) {
    const magnitude = Math.abs(values[i]);
    if (magnitude > largest) largest = magnitude;
  }
  return largest;
}

/** A power of two near `magnitude` (1 for 0). Dividing by it changes no digits. */
export function unitNear(magnitude: number): number {
  return magnitude > 0 ? 2 ** Math.min(1023, Math.max(-1022, Math.ceil(Math.log2(magnitude)))) : 1;
}

/** a·x + b·y + constant, element by element. */
export function combine(a: number, x: Numbers, b: number, y: Numbers, constant = 0): Float64Array {
  const result = new Float64Array(x.length);
  for (let i = 0; i < result.length; i++) result[i] = a * x[i] + b * y[i] + constant;
  return result;
}

/** factor·x + constant, element by element. */
export function scaled(x: Numbers, factor: number, constant = 0): Float64Array {
  const result = new Float64Array(x.length);
  for (let i = 0; i < result.length; i++) result[i] = factor * x[i] + constant;
  return result;
}

/** Adds `count` entries of `source`, from `from` on, to those of `target` from `to` on. */
export function addInto(
  target: Float64Array,
  to: number,
  source: Numbers,
  from: number,
  count: number,
): void {
  for (let i = 0; i < count; i++) target[to + i] += source[from + i];
}

/** Arrays one after another. */
export function concatenate(parts: readonly ArrayLike<number>[]): Float64Array {
  const joined = new Float64Array(parts.reduce((length, part) => length + part.length, 0));
  let next = 0;
  for (const part of parts) {
    joined.set(part, next);
    next += part.length;
  }
  return joined;
}

/** 0, 1, …, count − 1 */
export function range(count: number): Int32Array {
  const indices = new Int32Array(count);
  for (let i = 0; i < count; i++) indices[i] = i;
  return indices;
}

export function roundUp(value: number, multiple: number): number {
  return Math.ceil(value / multiple) * multiple;
}

export function clamp(value: number, least: number, most: number): number {
  return Math.min(most, Math.max(least, value));
}
