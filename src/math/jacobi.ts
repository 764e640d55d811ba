import { dot } from "./vector.js";

const MOST_SWEEPS = 50;

/**
 * The singular values of a tiny matrix, given as rows, which it rotates until they are orthogonal (Hestenes 1958).
 * Small values keep their relative accuracy.
 */
export function jacobiSingularValues(rows: Float64Array[]): number[] {
  for (let sweep = 0, turned = true; turned && sweep < MOST_SWEEPS; sweep++) {
    turned = false;
    for (const [p, a] of rows.entries()) {
      for (const b of rows.slice(0, p)) {
        const [aa, bb, ab] = [dot(a, a), dot(b, b), dot(a, b)];
        if (!(Math.abs(ab) > 1e-15 * Math.sqrt(aa) * Math.sqrt(bb))) continue;
        const angle = Math.atan((2 * ab) / (aa - bb)) / 2;
        const [c, s] = [Math.cos(angle), Math.sin(angle)];
        for (const [k, held] of a.entries()) {
          a[k] = c * held + s * b[k];
          b[k] = c * b[k] - s * held;
        }
        turned = true;
      }
    }
  }
  return rows.map((row) => Math.sqrt(dot(row, row)));
}
