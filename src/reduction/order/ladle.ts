// Rules that watch how the leading eigenvectors move under the bootstrap.
import { multiply } from "../../math/algebra.js";
import { type Dense, rowOf, transpose } from "../../math/dense.js";
import { addInto, largestMagnitude, range, scaled, sum } from "../../math/vector.js";
import { eachRefit } from "../candidate.js";
import type { Spectrum } from "../spectrum.js";
import type { Evidence } from "./evidence.js";
import { type Bootstrap, bestDimension, type Ladle, type OrderReport, type YeWeiss } from "./rule.js";

/** |det| of the leading k×k blocks for k = 1…count. Rotations stay accurate where a minor is near 0. Overwrites. */
export function leadingMinors(matrix: Dense, count: number): Float64Array {
  return new Float64Array(count).map((_, k) => {
    const row = rowOf(matrix, k);
    let determinant = 1;
    for (let j = 0; j < k; j++) {
      const above = rowOf(matrix, j);
      const length = Math.hypot(above[j], row[j]);
      determinant *= length;
      if (length === 0) continue;
      const [cos, sin] = [above[j] / length, row[j] / length];
      for (let c = j; c < count; c++) {
        const top = above[c];
        above[c] = cos * top + sin * row[c];
        row[c] = cos * row[c] - sin * top;
      }
    }
    return determinant * Math.abs(row[k]);
  });
}

/** f(k), the bootstrap mean of 1 − |det(BₖᵀBₖ*)|, for k = 0 up to the largest dimension below p. */
async function variability({ sample, candidate, spectrum, most, seed, run }: Evidence, settings: Bootstrap) {
  const { x, y } = sample;
  const { resamples = Math.min(x.rows, 200) } = settings;
  const count = Math.min(most, spectrum.values.length - 1);
  const original = transpose(spectrum.vectors);
  const totals = new Float64Array(count + 1);
  const visit = ({ vectors }: Spectrum) => {
    const moved = leadingMinors(multiply(vectors, original), count).map((minor) => Math.max(0, 1 - minor));
    addInto(totals, 1, moved, 0, count);
  };
  const drawing = { x, y, seed, scheme: { kind: "bootstrap" } } as const;
  const redrawn = await eachRefit(candidate.refitter, drawing, resamples, visit, run);
  return { f: scaled(totals, 1 / resamples), resamples, redrawn };
}

/** Luo (2014, chapter 3); Luo and Li (2016). */
export async function ladleOrder(evidence: Evidence, settings: Ladle): Promise<OrderReport> {
  const { variant = "dissertation", maxDimension = Number.POSITIVE_INFINITY } = settings;
  const { strengths } = evidence.spectrum;
  const { f, resamples, redrawn } = await variability(evidence, settings);
  const [least, vectorUnit, valueUnit] =
    variant === "2016"
      ? [0, 1 + sum(f), 1 + sum(strengths.subarray(0, maxDimension + 1))]
      : [1, 1, sum(strengths)];
  const curve = Array.from(range(f.length).subarray(least), (dimension) => {
    const [eigenvectorPart, eigenvaluePart] = [f[dimension] / vectorUnit, strengths[dimension] / valueUnit];
    return { dimension, criterion: eigenvectorPart + eigenvaluePart, eigenvectorPart, eigenvaluePart };
  });
  return {
    rule: { type: "ladle", ...settings, variant, resamples },
    dimension: bestDimension(curve),
    curve,
    redrawn,
  };
}

/** Ye and Weiss (2003): the largest dimension whose variability is still small. */
export async function yeWeissOrder(evidence: Evidence, settings: YeWeiss): Promise<OrderReport> {
  const { threshold = 0.4 } = settings;
  const { f, resamples, redrawn } = await variability(evidence, settings);
  const curve = Array.from(f.subarray(1), (criterion, k) => ({ dimension: k + 1, criterion }));
  const stable = curve.findLast(({ criterion }) => criterion < threshold * largestMagnitude(f));
  const dimension = stable?.dimension ?? bestDimension(curve);
  return { rule: { type: "ye-weiss", ...settings, threshold, resamples }, dimension, curve, redrawn };
}
