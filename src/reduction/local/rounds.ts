// One round of OPG and one of MAVE. A basis has orthonormal rows on the z scale.
import { type LocalFits, localLinear, planeValues } from "../../engine/local/linear.js";
import { localMoments } from "../../engine/local/moments.js";
import { monomialsOf } from "../../engine/local/monomials.js";
import { matrixProduct, transposed } from "../../engine/matrix-product.js";
import type { Run } from "../../engine/run.js";
import { CovaryError } from "../../errors.js";
import { multiply } from "../../math/algebra.js";
import { type Dense, transpose, zeros } from "../../math/dense.js";
import { congruent, orthonormalRows, times, trace, weightedSum } from "../../math/matrices.js";
import { factorInPlace, solveFactored } from "../../math/positive-definite.js";
import { meanOuterProduct } from "../../math/scatter.js";

/** Whitened predictors and centred responses. */
export interface Regression {
  z: Dense;
  y: Dense;
  ridge: number;
}

export interface Round {
  /** The mean outer product of the gradients, summed over the responses. */
  matrix: Dense;
  fits: LocalFits;
}

/** The coordinates of each row in a basis. */
export const inBasis = (z: Dense, basis: Dense): Dense => multiply(z, transpose(basis));

/** The part of each row that lies outside the span of an orthonormal basis. */
export function offBasis(rows: Dense, basis: Dense): Dense {
  return weightedSum([
    [1, rows],
    [-1, multiply(inBasis(rows, basis), basis)],
  ]);
}

function slopeScatter({ slopes, centres, levels }: LocalFits): Dense {
  const gradients = { data: slopes.data, rows: slopes.rows * levels.columns, columns: centres.columns };
  return times(levels.columns, meanOuterProduct(gradients));
}

/** Local gradients in all of z, with weights on `points`. */
export async function gradientRound({ z, y, ridge }: Regression, points: Dense, run: Run): Promise<Round> {
  const fits = await localLinear({ points }, { x: z, y, ridge }, run);
  return { matrix: slopeScatter(fits), fits };
}

/**
 * What each anchor j sends to its neighbours, over its total weight: the lower triangle of Σₗ bₗbₗᵀ, then Σₗ aₗbₗ,
 * then every bₗ. Here aₗ and bₗ are the value and the slopes of response l.
 */
function messages({ slopes, totals, centres }: LocalFits, values: Dense): Dense {
  const [d, m, b] = [centres.columns, values.columns, slopes.data];
  const sent = zeros(values.rows, (d * (d + 1)) / 2 + d + m * d);
  const out = sent.data;
  for (let j = 0; j < values.rows; j++) {
    for (let l = 0; l < m; l++) {
      const own = (j * m + l) * d;
      let next = j * sent.columns;
      for (let r = 0; r < d; r++)
        for (let s = 0; s <= r; s++) out[next++] += (b[own + r] * b[own + s]) / totals[j];
      for (let r = 0; r < d; r++) out[next++] += (b[own + r] * values.data[j * m + l]) / totals[j];
      for (let r = 0; r < d; r++) out[next + l * d + r] = b[own + r] / totals[j];
    }
  }
  return sent;
}

/**
 * Rows F such that ZᵀF holds MAVE's normal equations: a p×p block for each pair of directions, still to be made
 * symmetric, and then the right side. Expanding (zᵢ − zⱼ)(zᵢ − zⱼ)ᵀ and summing over j before i leaves a few
 * columns to smooth, where the local covariances would take p²/2.
 */
function normalTerms(
  { z, y }: Regression,
  fits: LocalFits,
  values: Dense,
  sent: Dense,
  received: Dense,
): Dense {
  const [p, m, d] = [z.columns, y.columns, fits.centres.columns];
  const pairs = (d * (d + 1)) / 2;
  const terms = zeros(z.rows, pairs * p + d);
  const [out, zs, means, got] = [terms.data, z.data, fits.extras.data, received.data];
  for (let i = 0, next = 0; i < z.rows; i++) {
    const row = i * received.columns + 1;
    const total = fits.totals[i];
    for (let pair = 0; pair < pairs; pair++) {
      const own = total * sent.data[i * sent.columns + pair];
      const both = total * got[row + pair] + own;
      for (let c = i * p; c < (i + 1) * p; c++) out[next++] = both * zs[c] - 2 * own * means[c];
    }
    for (let r = 0; r < d; r++) {
      let side = -total * got[row + pairs + r];
      for (let l = 0, at = i * m; l < m; l++, at++) {
        const shortfall = fits.levels.data[at] - values.data[at];
        side +=
          y.data[at] * total * got[row + pairs + d + l * d + r] - fits.slopes.data[at * d + r] * shortfall;
      }
      out[next++] = side;
    }
  }
  return terms;
}

/** Solves for the basis. A slight pull toward the present one holds a direction along which y is flat. */
function solveBasis({ data: sums, columns: width }: Dense, basis: Dense): Dense {
  const { rows: d, columns: p } = basis;
  const normal = zeros(d * p, d * p);
  const solution = zeros(d, p);
  for (let r = 0, block = 0; r < d; r++) {
    for (let a = 0; a < p; a++) solution.data[r * p + a] = sums[(a + 1) * width - d + r];
    for (let s = 0; s <= r; s++, block += p) {
      for (let a = 0; a < p; a++) {
        for (let b = 0; b < p; b++)
          normal.data[(r * p + a) * d * p + s * p + b] =
            (sums[a * width + block + b] + sums[b * width + block + a]) / 2;
      }
    }
  }
  for (let share = 1e-10; share < 1; share *= 1000) {
    const pull = (share * trace(normal)) / (d * p);
    const factor = normal.data.map((value, k) => (k % (d * p + 1) ? value : value + pull));
    if (factorInPlace(factor, d * p, 0) >= 0) continue;
    const data = solution.data.map((value, k) => value + pull * basis.data[k]);
    solveFactored(factor, d * p, data);
    const next = orthonormalRows({ ...solution, data });
    if (next.rows === d) return next;
  }
  throw new CovaryError(
    "singular",
    "MAVE's local slopes do not determine a basis. Raise bandwidthFactor or lower dimension.",
  );
}

/** Local planes in the basis, with weights on `points`, and then the basis that fits those planes best. */
export async function varianceRound(
  data: Regression,
  basis: Dense,
  points: Dense,
  run: Run,
): Promise<Round & { basis: Dense }> {
  const { z, y, ridge } = data;
  const x = inBasis(z, basis);
  const fits = await localLinear({ points }, { x, y, ridge, extra: z }, run.part(0, 0.6));
  const values = planeValues(fits, x);
  const sent = messages(fits, values);
  const { means: received } = await localMoments({ points }, monomialsOf([sent]), run.part(0.6, 1));
  const sums = await matrixProduct(
    transposed(z),
    normalTerms(data, fits, values, sent, received),
    run.aside(),
  );
  const next = solveBasis(sums, basis);
  return { basis: next, matrix: congruent(slopeScatter(fits), next), fits };
}
