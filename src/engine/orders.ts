import { range } from "../math/vector.js";
import type { Span } from "./plan.js";

/** Rearrangements of n rows, made on demand: under order π, row i of x meets row π[i] of y. */
export interface Orders {
  count: number;
  /** It may write the order into `room` and return that, which spares an allocation. */
  at(index: number, room?: Int32Array): Int32Array;
}

/** The rows as they stand. */
export const unpermuted = (n: number): Orders => ({ count: 1, at: () => range(n) });

/** Some of the orders, one after another in one array. */
export function packOrders(orders: Orders, { start, end }: Span, n: number): Int32Array {
  if (end - start === 1) return orders.at(start);
  const packed = new Int32Array((end - start) * n);
  const room = new Int32Array(n);
  for (let k = start; k < end; k++) packed.set(orders.at(k, room), (k - start) * n);
  return packed;
}

/** Σ a[i]·b[π i], for the order that stands at `start` among packed ones. */
export function reorderedDot(a: Float64Array, b: Float64Array, orders: Int32Array, start: number): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[orders[start + i]];
  return total;
}
