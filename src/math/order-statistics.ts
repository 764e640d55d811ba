// A few order statistics of many values, in linear time and with no full sort.
import { countLeading } from "./search.js";
import { spreadSample } from "./sort.js";
import { clamp } from "./vector.js";

/** Buckets hold about this many values, until their counts would crowd the first-level cache. */
const BUCKET = 16;
const MOST_BUCKETS = 1024;

/** Each value's bucket. The buckets evenly divide a sample's range, so that outliers do not stretch them. */
function bucketsOf(values: Float64Array, count: number): Uint16Array {
  const sample = spreadSample(values, Math.min(count, 64)).sort();
  const [least, last] = [sample[0], count - 1];
  const scale = count / (sample[sample.length - 1] - least);
  const keys = new Uint16Array(values.length);
  if (!(scale > 0 && Number.isFinite(scale))) return keys;
  for (let i = 0; i < keys.length; i++) keys[i] = clamp((values[i] - least) * scale, 0, last);
  return keys;
}

/** The values bucket after bucket, and where each bucket starts. */
function deal(values: Float64Array, count: number): { dealt: Float64Array; starts: Int32Array } {
  const keys = bucketsOf(values, count);
  const [dealt, starts] = [new Float64Array(values.length), new Int32Array(count + 1)];
  for (let i = 0; i < keys.length; i++) starts[keys[i]]++;
  for (let key = 1; key <= count; key++) starts[key] += starts[key - 1];
  for (let i = 0; i < keys.length; i++) dealt[--starts[keys[i]]] = values[i];
  return { dealt, starts };
}

export interface OrderStatistic {
  value: number;
  /** How many values are at most this one. */
  reached: number;
}

/** Finds the k-th smallest of some finite values, counting from 1. Only the buckets that are asked for get sorted. */
export function orderStatistics(values: Float64Array): (k: number) => OrderStatistic {
  const count = Math.min(Math.ceil(values.length / BUCKET), MOST_BUCKETS);
  const { dealt, starts } = deal(values, count);
  const sorted: Float64Array[] = [];
  return (k) => {
    const key = countLeading(starts, (start) => start < k) - 1;
    sorted[key] ??= dealt.subarray(starts[key], starts[key + 1]).sort();
    const value = dealt[k - 1];
    return { value, reached: starts[key] + countLeading(sorted[key], (other) => other <= value) };
  };
}

/** For each value, how many of the rising bounds are below it. The search has no branch to mispredict. */
export function countsBelow(values: Float64Array, bounds: readonly number[]): Int32Array {
  const padded = new Float64Array(2 ** (32 - Math.clz32(bounds.length))).fill(Number.POSITIVE_INFINITY);
  padded.set(bounds);
  const counts = new Int32Array(values.length);
  for (let i = 0; i < counts.length; i++) {
    const value = values[i];
    let count = 0;
    for (let step = padded.length >> 1; step > 0; step >>= 1)
      count += step & -(value > padded[count + step - 1]);
    counts[i] = count;
  }
  return counts;
}
