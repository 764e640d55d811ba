// The kernels on a response: the usual ones, and those for ranks, rotations and compositions.
import type { Rule } from "../../data/options.js";
import type { Points, Variable } from "../../data/sample.js";
import { isConstant, requirePoints } from "../../data/variable.js";
import { plural } from "../../data/wording.js";
import { centredMatrix } from "../../engine/centred.js";
import { fitKernel, fitVarying } from "../../engine/fit.js";
import { pairUp } from "../../engine/pair-sums.js";
import type { Run } from "../../engine/run.js";
import { diagonalAfter } from "../../engine/sums.js";
import { CovaryError } from "../../errors.js";
import { distanceKernel } from "../../kernels/formulas.js";
import { type Kernel, type KernelReport, kernelRule, type PairFunction } from "../../kernels/kernel.js";
import type { PairMatrix } from "../../kernels/pair-matrix.js";
import { rowOf } from "../../math/dense.js";
import { sortWithOrder } from "../../math/sort.js";
import { dot, mean, range, sum } from "../../math/vector.js";

/**
 * `"rank"` is min(Rᵢ, Rⱼ)/n. `"so3"` takes a rotation matrix in each row of 9 columns. The last two take
 * compositions: Π 1/(a + b + 1) and exp(−Σ √(a + b)).
 */
export type SpecialKernel = "rank" | "so3" | "composition-inverse" | "composition-exponential";
export type KpcKernel = Kernel | SpecialKernel;
export type KpcKernelReport = KernelReport | { type: SpecialKernel };

export interface Response {
  matrix: PairMatrix;
  kernel: KpcKernelReport;
}

const unfit = (kernel: SpecialKernel, needs: string, fault: string) =>
  new CovaryError("invalid-data", `The "${kernel}" kernel needs ${needs}, but ${fault}.`);

/** min(a, b) = (|a| + |b| − |a − b|)/2, so it is the distance kernel on R/(2n). */
function rankKernel(y: Points): PairMatrix {
  if (y.columns !== 1) throw unfit("rank", "one column", `${y.name} has ${y.columns}`);
  const { sorted, order } = sortWithOrder(y.data);
  const data = new Float64Array(y.rows);
  for (let k = y.rows - 1, rank = y.rows; k >= 0; k--) {
    if (sorted[k] !== sorted[rank - 1]) rank = k + 1;
    data[order[k]] = rank / (2 * y.rows);
  }
  return distanceKernel({ ...y, data }, "euclidean", 1);
}

/** The rows of a rotation are orthonormal, and the third is the cross product of the first two. */
function isRotation(m: Float64Array): boolean {
  const [a, b] = [m.subarray(0, 3), m.subarray(3, 6)];
  const crossGaps = [0, 1, 2].map(
    (k) => a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3] - m[6 + k],
  );
  return [dot(a, a) - 1, dot(b, b) - 1, dot(a, b), ...crossGaps].every((gap) => Math.abs(gap) < 1e-4);
}

/** πθ(π − θ)/(8·sin θ) in the angle between two rotations. The angle stops at π/2, which keeps it positive definite. */
function rotationKernel(y: Points): PairFunction {
  const needs = "a 3×3 rotation matrix in each row";
  if (y.columns !== 9) throw unfit("so3", needs, `${y.name} has ${plural(y.columns, "column")}`);
  const fault = range(y.rows).find((i) => !isRotation(rowOf(y, i)));
  if (fault !== undefined)
    throw unfit("so3", needs, `row ${fault} of ${y.name} (counting from 0) is not one`);
  return (a, b) => {
    let squares = 0;
    for (let c = 0; c < 9; c++) squares += (a[c] - b[c]) ** 2;
    const angle = 2 * Math.asin(Math.sqrt(Math.min(squares / 8, 0.5)));
    return (Math.PI / 8) * (Math.PI - angle) * (angle > 0 ? angle / Math.sin(angle) : 1);
  };
}

function compositionKernel(y: Points, type: SpecialKernel): PairFunction {
  const at = y.data.findIndex((value) => value < 0);
  const place = `row ${Math.floor(at / y.columns)}, column ${at % y.columns} (counting from 0)`;
  if (at >= 0) throw unfit(type, "parts of at least 0", `${y.name} has ${y.data[at]} at ${place}`);
  if (type === "composition-inverse")
    return (a, b) => 1 / a.reduce((product, part, c) => product * (part + b[c] + 1), 1);
  return (a, b) => Math.exp(-a.reduce((total, part, c) => total + Math.sqrt(part + b[c]), 0));
}

export const isSpecial = (value: unknown): value is SpecialKernel =>
  ["rank", "so3", "composition-inverse", "composition-exponential"].includes(value as string);

export const kpcKernelRule: Rule<KpcKernel> = (value, name) =>
  isSpecial(value) ? value : kernelRule(value, name);

export function requireVarying(y: Variable): void {
  if (!isConstant(y)) return;
  const fault = y.kind === "labels" ? "has a single class" : "is constant";
  throw new CovaryError(
    "invalid-data",
    `${y.name} ${fault}, so there is nothing to explain. Give a response that varies.`,
  );
}

export async function fitKpcKernel(y: Variable, choice: KpcKernel | undefined, run: Run): Promise<Response> {
  requireVarying(y);
  if (!isSpecial(choice)) return fitVarying(y, choice, run);
  const points = requirePoints(y);
  const kernel = { type: choice };
  if (choice === "rank") return { matrix: rankKernel(points), kernel };
  const formula = choice === "so3" ? rotationKernel(points) : compositionKernel(points, choice);
  return { matrix: (await fitKernel(points, formula, run)).matrix, kernel };
}

export function diagonalMean(matrix: PairMatrix): number {
  return matrix.scale * mean(diagonalAfter(matrix, matrix.offsets ?? new Float64Array(matrix.rows)));
}

/** The mean over all pairs of different rows, which falls short of the diagonal's by tr(HKH)/(n − 1). */
export async function offDiagonalMean(matrix: PairMatrix, run: Run): Promise<number> {
  const { x, sums } = await pairUp(matrix, matrix, { estimator: "biased" }, run.aside());
  return diagonalMean(matrix) - sum(centredMatrix(x, sums.x, "biased").diagonal) / (matrix.rows - 1);
}

/** The denominator of the coefficient, which must leave something to explain. */
export function requireUnexplained(left: number, { matrix }: Response): number {
  if (left > 1e-12 * Math.abs(diagonalMean(matrix))) return left;
  const message =
    "y is determined by the conditioning columns, or its kernel is flat, so the coefficient is 0/0.";
  throw new CovaryError("singular", `${message} Condition on fewer columns, or check the kernel of y.`);
}

/** The mean over all pairs, each row with itself too. */
export async function wholeMean(matrix: PairMatrix, run: Run): Promise<number> {
  return ((matrix.rows - 1) * (await offDiagonalMean(matrix, run)) + diagonalMean(matrix)) / matrix.rows;
}
