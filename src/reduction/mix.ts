/** Σ weights[k]·rows[k]. Four rows share each pass over the result, which is what the time goes into. */
export function mixRows(weights: ArrayLike<number>, rows: readonly Float64Array[]): Float64Array {
  const mixed = new Float64Array(rows[0].length);
  for (let k = 0; k < rows.length; k += 4) {
    const [a, b = a, c = a, d = a] = rows.slice(k, k + 4);
    const [s, t, u, v] = [0, 1, 2, 3].map((offset) => weights[k + offset] ?? 0);
    for (let j = 0; j < mixed.length; j++) mixed[j] += s * a[j] + t * b[j] + (u * c[j] + v * d[j]);
  }
  return mixed;
}
