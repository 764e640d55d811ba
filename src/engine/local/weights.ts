// Gaussian weights from anchors to points: as a region of a pair matrix, and one at a time.
import { type PairMatrix, pairMatrix } from "../../kernels/pair-matrix.js";
import { type Dense, rowOf, stackRows, takeRows, zeros } from "../../math/dense.js";
import { dot, scaled } from "../../math/vector.js";
import { allOf, type Tile } from "../plan.js";
import type { Run } from "../run.js";

/** The weight of point i at anchor j is exp(−(‖anchor j − point i‖² + residual²)/2). */
export interface Neighbourhoods {
  points: Dense;
  /** Default: the points. */
  anchors?: Dense;
  /** The residual is the inner product of the anchor's coefficients and the point's terms, which are of order 1. */
  residual?: { coefficients: Dense; terms: Dense };
}

/** Coordinates in units of the bandwidth, as `Neighbourhoods` takes them. */
export function inBandwidths({ data, rows, columns }: Dense, bandwidth: number): Dense {
  return { data: scaled(data, 1 / bandwidth), rows, columns };
}

/** The neighbourhoods of only some of the anchors. */
export function narrowed({ points, anchors = points, residual }: Neighbourhoods, some: Int32Array) {
  return {
    points,
    anchors: takeRows(anchors, some),
    residual: residual && { ...residual, coefficients: takeRows(residual.coefficients, some) },
  };
}

export function logWeight(
  { points, anchors = points, residual }: Neighbourhoods,
  j: number,
  i: number,
): number {
  const p = points.columns;
  let [distance, gap] = [0, 0];
  for (let c = 0; c < p; c++) distance += (anchors.data[j * p + c] - points.data[i * p + c]) ** 2;
  if (residual) {
    const { coefficients, terms } = residual;
    const q = terms.columns;
    for (let c = 0; c < q; c++) gap += coefficients.data[j * q + c] * terms.data[i * q + c];
  }
  return -(distance + gap * gap) / 2;
}

/**
 * Rows (−2a, ‖a‖², 1, φ(coefficients)) for anchors and (x, 1, ‖x‖², φ(terms)) for points, with φ(s)·φ(t) = (s·t)².
 * An anchor's times a point's is the squared distance plus the squared residual. One anchor's times another's is
 * at least −3, so the entries beside the region do not overflow.
 */
function lifted(
  { data: places, rows, columns: p }: Dense,
  { data, columns: q }: Dense,
  anchors: boolean,
): Dense {
  const features = zeros(rows, p + 2 + (q * (q + 1)) / 2);
  const out = features.data;
  for (let i = 0, next = 0; i < rows; i++) {
    let squares = 0;
    for (let c = i * p; c < (i + 1) * p; c++) {
      out[next++] = anchors ? -2 * places[c] : places[c];
      squares += places[c] ** 2;
    }
    out[next++] = anchors ? squares : 1;
    out[next++] = anchors ? 1 : squares;
    for (let a = i * q; a < (i + 1) * q; a++) {
      for (let b = i * q; b < a; b++) out[next++] = Math.SQRT2 * data[a] * data[b];
      out[next++] = data[a] ** 2;
    }
  }
  return features;
}

/** The size of the products that cancel in an anchor's exponents, whose rounding is relative to it. */
export function cancellation({ points, anchors = points, residual }: Neighbourhoods, j: number): number {
  if (!residual) return 0;
  const [anchor, coefficients] = [rowOf(anchors, j), rowOf(residual.coefficients, j)];
  return 4 * dot(anchor, anchor) + coefficients.reduce((total, value) => total + Math.abs(value), 0) ** 2;
}

const GAUSSIAN = { profile: "gaussian", gain: 0.5 } as const;

/** The region has one row an anchor and one column a point. It is absent where the weights are the whole matrix. */
export function weightMatrix(around: Neighbourhoods, run: Run): { matrix: PairMatrix; region?: Tile } {
  const { points, anchors = points, residual } = around;
  const region = {
    rows: allOf(anchors.rows),
    columns: { start: anchors.rows, end: anchors.rows + points.rows },
  };
  if (residual) {
    run.requireMemory(16 * region.columns.end * residual.terms.columns ** 2, "Weighing the residuals");
    const pooled = stackRows([
      lifted(anchors, residual.coefficients, true),
      lifted(points, residual.terms, false),
    ]);
    return { matrix: pairMatrix(pooled, { ...GAUSSIAN, base: "dot" }), region };
  }
  if (anchors === points) return { matrix: pairMatrix(points, GAUSSIAN) };
  return { matrix: pairMatrix(stackRows([anchors, points]), GAUSSIAN), region };
}
