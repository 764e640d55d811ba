// Local linear fits: a weighted least-squares plane around every anchor, from the local means of the monomials.
import { type Dense, rowOf, zeros } from "../../math/dense.js";
import type { Run } from "../run.js";
import { localMoments } from "./moments.js";
import { type Monomials, monomialsOf } from "./monomials.js";
import { type Neighbourhoods, narrowed } from "./weights.js";

/** Responses y to be regressed on x around each anchor. Both should be centred, or the moments lose digits. */
export interface LocalDesign {
  x: Dense;
  y: Dense;
  /** Added to the diagonal of each local covariance. */
  ridge: number;
  /** More columns whose local means are wanted. */
  extra?: Dense;
}

export interface LocalFits {
  /** Each anchor's total weight. */
  totals: Float64Array;
  /** The local means of x and y, through which each plane passes, and those of the extra columns. */
  centres: Dense;
  levels: Dense;
  extras: Dense;
  /** One row an anchor: the slopes of the first response, then those of the second, and so on. */
  slopes: Dense;
  /** 1 where the neighbours vary less than the ridge in some direction, so that the data leave a slope open. */
  singular: Uint8Array;
  /** Differences in the slopes below this are rounding. */
  resolution: number;
}

/** A pivot below this share of its raw moment has too few digits left: in singles, and in doubles. */
const [SINGLE_FLOOR, DOUBLE_FLOOR] = [4e-3, 1e-14];

/** Each row's 1, x, y, extra columns, lower triangle of xxᵀ, and yxᵀ. */
function planeMonomials({ x, y, extra }: LocalDesign): Monomials {
  const p = x.columns;
  const pairs: [number, number][] = [];
  for (let a = 0; a < p; a++) for (let b = 0; b <= a; b++) pairs.push([a, b]);
  for (let l = 0; l < y.columns; l++) for (let a = 0; a < p; a++) pairs.push([p + l, a]);
  return monomialsOf(extra ? [x, y, extra] : [x, y], pairs);
}

/**
 * Solves one anchor's normal equations by Cholesky, from its row of mean monomials, and stores the fit.
 * Returns the least share of a raw moment that its pivot kept.
 */
function solveAnchor(
  moments: Float64Array,
  ridge: number,
  factor: Float64Array,
  fits: LocalFits,
  j: number,
): number {
  const { centres, levels, extras } = fits;
  const p = centres.columns;
  const m = levels.columns;
  const slopes = fits.slopes.data;
  let next = 1;
  for (let a = 0; a < p; a++) centres.data[j * p + a] = moments[next++];
  for (let l = 0; l < m; l++) levels.data[j * m + l] = moments[next++];
  for (let c = 0; c < extras.columns; c++) extras.data[j * extras.columns + c] = moments[next++];

  // The diagonal of `factor` holds reciprocals; a direction lost to rounding gets 0 there, and so a zero slope.
  let kept = 1;
  fits.singular[j] = 0;
  for (let a = 0; a < p; a++) {
    for (let b = 0; b <= a; b++) {
      const raw = moments[next++];
      let entry = raw - moments[1 + a] * moments[1 + b];
      for (let k = 0; k < b; k++) entry -= factor[a * p + k] * factor[b * p + k];
      if (b < a) factor[a * p + b] = entry * factor[b * p + b];
      else {
        const lost = !(entry + ridge > DOUBLE_FLOOR * raw);
        if (lost || entry < ridge) fits.singular[j] = 1;
        if (entry < kept * raw) kept = entry / raw;
        factor[a * p + a] = lost ? 0 : 1 / Math.sqrt(entry + ridge);
      }
    }
  }
  for (let l = 0, out = j * m * p; l < m; l++, out += p) {
    for (let a = 0; a < p; a++) {
      let entry = moments[next++] - moments[1 + p + l] * moments[1 + a];
      for (let k = 0; k < a; k++) entry -= factor[a * p + k] * slopes[out + k];
      slopes[out + a] = entry * factor[a * p + a];
    }
    for (let a = p - 1; a >= 0; a--) {
      let entry = slopes[out + a];
      for (let k = a + 1; k < p; k++) entry -= factor[k * p + a] * slopes[out + k];
      slopes[out + a] = entry * factor[a * p + a];
    }
  }
  return kept;
}

/** Where the moments came in singles, anchors whose covariance cancels too far are done again in doubles. */
export async function localLinear(around: Neighbourhoods, design: LocalDesign, run: Run): Promise<LocalFits> {
  const { x, y, ridge, extra } = design;
  const v = planeMonomials(design);
  const { means, logTotals, singles } = await localMoments(around, v, run);
  const count = means.rows;
  const fits: LocalFits = {
    totals: logTotals.map(Math.exp),
    centres: zeros(count, x.columns),
    levels: zeros(count, y.columns),
    extras: zeros(count, extra?.columns ?? 0),
    slopes: zeros(count, y.columns * x.columns),
    singular: new Uint8Array(count),
    resolution: singles ? 1e-4 : 0,
  };
  const factor = new Float64Array(x.columns ** 2);
  const doubtful: number[] = [];
  for (let j = 0; j < count; j++) {
    if (solveAnchor(rowOf(means, j), ridge, factor, fits, j) < SINGLE_FLOOR && singles) doubtful.push(j);
    if (j % 1024 === 1023) await run.pause();
  }
  if (doubtful.length > 0) {
    const exact = await localMoments(narrowed(around, Int32Array.from(doubtful)), v, run.aside());
    for (const [k, j] of doubtful.entries()) solveAnchor(rowOf(exact.means, k), ridge, factor, fits, j);
  }
  return fits;
}

/** The value of each anchor's planes at its row of `places`. */
export function planeValues({ centres, levels, slopes }: LocalFits, places: Dense): Dense {
  const [p, m] = [centres.columns, levels.columns];
  const values = { ...levels, data: levels.data.slice() };
  for (let j = 0; j < levels.rows; j++) {
    for (let a = 0; a < p; a++) {
      const gap = places.data[j * p + a] - centres.data[j * p + a];
      for (let l = 0; l < m; l++) values.data[j * m + l] += slopes.data[(j * m + l) * p + a] * gap;
    }
  }
  return values;
}
