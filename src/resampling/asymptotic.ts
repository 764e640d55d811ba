// Large-sample nulls for the correlation of two U-centred matrices. Under independence, n times it tends to
// a weighted sum of centred chi-squares.
import { materialise } from "../engine/matrix.js";
import type { Pairing } from "../engine/pair-sums.js";
import { kernelProduct } from "../engine/product.js";
import type { Run } from "../engine/run.js";
import { association, centringOffsets } from "../engine/sums.js";
import { storedMatrix } from "../kernels/formulas.js";
import { type PairMatrix, subMatrix } from "../kernels/pair-matrix.js";
import { rowOf } from "../math/dense.js";
import { chiSquareUpperTail, standardGammaUpperTail } from "../math/gamma.js";
import { fixedSubset } from "../math/random.js";
import { clamp, dot, largestMagnitude, scaled, sum, unitNear } from "../math/vector.js";

/** Below this many rows an asymptotic p-value comes with a warning. */
export const FEWEST_ASYMPTOTIC_ROWS = 20;

const SKEWNESS_ROWS = 256;

/** Shen, Panda and Vogelstein (2022): one chi-square has the heaviest upper tail that the sum can have. */
export function chiSquareTail(n: number, correlation: number): number {
  return chiSquareUpperTail(n * correlation + 1, 1);
}

export function chiSquarePValue({ x, sums }: Pairing): number {
  return chiSquareTail(x.rows, association(sums, "unbiased").correlation);
}

export type ThirdMoments = { cycles: number; cubes: number } | undefined;

/** tr(Ã³) and Σ Ã[i][j]³ of a subsample's U-centred matrix, as means over their terms, in units of its spread. */
export async function thirdMoments(matrix: PairMatrix, run: Run): Promise<ThirdMoments> {
  const sample = subMatrix(matrix, fixedSubset(matrix.rows, SKEWNESS_ROWS));
  const a = await materialise({ ...sample, scale: Math.sign(sample.scale) }, run);
  const m = a.rows;
  for (let i = 0; i < m; i++) a.data[i * m + i] = 0;
  // What a very narrow kernel leaves off the diagonal would underflow when cubed.
  a.data.set(scaled(a.data, 1 / unitNear(largestMagnitude(a.data))));
  const bare = dot(a.data, a.data);
  const offsets = centringOffsets(new Float64Array(m).map((_, i) => sum(rowOf(a, i))));
  for (let i = 0; i < m; i++)
    for (let j = 0; j < m; j++) if (i !== j) a.data[i * m + j] -= offsets[i] + offsets[j];
  const squares = dot(a.data, a.data);
  if (squares <= 1e-24 * bare) return undefined;
  const unit = (squares / (m * (m - 1))) ** 1.5;
  const cycles = dot((await kernelProduct(storedMatrix(a), a, run)).data, a.data);
  const cubes = sum(a.data.map((value) => value * value * value));
  return { cycles: cycles / (m * (m - 1) * (m - 2) * unit), cubes: cubes / (m * (m - 1) * unit) };
}

/**
 * A gamma distribution with the null's first three moments. Over all permutations the mean is exactly 0 and the
 * variance 2/(n(n − 3)). Matching the skewness too keeps the upper tail from being too light.
 */
export function gammaTail(n: number, correlation: number, a: ThirdMoments, b: ThirdMoments): number {
  // A subsample that shows nothing gets the skewness of one chi-square, the most that the limit can have.
  const share = a && b ? Math.min(1, a.cycles * b.cycles) + (a.cubes * b.cubes) / (2 * n) : 1;
  const z = correlation * Math.sqrt((n * (n - 3)) / 2);
  return standardGammaUpperTail(z, Math.sqrt(8) * clamp(share, 0.01, 4));
}

export async function gammaPValue({ x, y, sums }: Pairing, run: Run): Promise<number> {
  const [a, b] = [await thirdMoments(x, run.aside()), await thirdMoments(y, run.aside())];
  return gammaTail(x.rows, association(sums, "unbiased").correlation, a, b);
}
