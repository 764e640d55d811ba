// The response's side of a criterion Σ W[i][k]·K[i][k]: the paper's label kernels, and their centring.

import type { Rule } from "../data/options.js";
import type { Classes, Variable } from "../data/sample.js";
import { withoutConstantColumns } from "../data/variable.js";
import { centredMatrix } from "../engine/centred.js";
import { fitKernel } from "../engine/fit.js";
import { pairUp } from "../engine/pair-sums.js";
import type { Run } from "../engine/run.js";
import { centredNorm, diagonalAfter, type Estimator } from "../engine/sums.js";
import { CovaryError } from "../errors.js";
import { linearKernel } from "../kernels/formulas.js";
import { type Kernel, type KernelReport, kernelRule } from "../kernels/kernel.js";
import type { PairMatrix } from "../kernels/pair-matrix.js";
import { zeros } from "../math/dense.js";
import { standardisedColumns } from "../math/matrices.js";
import { scaled } from "../math/vector.js";

/** What a row of a class of `size` rows, out of n, has on its class's axis. With two classes they share an axis. */
const CLASS_KERNELS = {
  binary: (size: number) => 1 / size,
  signs: () => 1,
  multiclass: (size: number) => 1 / Math.sqrt(size),
  "one-versus-rest": (size: number, n: number) => n / (size * (n - size)),
  "shrunken-centroid": (size: number) => 1 / size,
};

export type ClassKernel = keyof typeof CLASS_KERNELS;
export type ResponseReport = KernelReport | { type: ClassKernel };

const isClassKernel = (value: unknown): value is ClassKernel =>
  typeof value === "string" && Object.hasOwn(CLASS_KERNELS, value);

export const responseKernelRule: Rule<Kernel | ClassKernel> = (value, name) =>
  isClassKernel(value) ? value : kernelRule(value, name);

export interface Grouping extends Pick<Classes, "codes"> {
  /** Rising, so that nothing depends on which class comes first. Of two, the second is the positive class. */
  levels: (string | boolean | number)[];
  sizes: number[];
}

/** Labels, or one column of numbers, as classes. `user` names what needs them. */
export function groupingOf(y: Variable, user: string, exactlyTwo: boolean): Grouping {
  if (y.kind !== "labels" && (y.kind !== "points" || y.columns > 1))
    throw new CovaryError("invalid-data", `${user} needs y to be one column of classes.`);
  const cells: Grouping["levels"] =
    y.kind === "labels" ? Array.from(y.codes, (code) => y.levels[code]) : Array.from(y.data);
  const levels = [...new Set(cells)].sort((a, b) => (a < b ? -1 : 1));
  if (exactlyTwo && levels.length !== 2)
    throw new CovaryError("invalid-data", `${user} needs two classes, but y has ${levels.length}.`);
  if (levels.length === y.rows)
    throw new CovaryError(
      "invalid-data",
      "Every class of y has a single row, so no column can tell classes apart.",
    );
  const codeOf = new Map(levels.map((level, code) => [level, code]));
  const codes = Int32Array.from(cells, (cell) => codeOf.get(cell) as number);
  const sizes = levels.map(() => 0);
  for (const code of codes) sizes[code]++;
  return { codes, levels, sizes };
}

export function classKernel(y: Variable, type: ClassKernel, user = `The "${type}" kernel`): PairMatrix {
  const paired = type === "binary" || type === "signs";
  const { codes, sizes } = groupingOf(y, user, paired);
  const features = zeros(y.rows, paired ? 1 : sizes.length);
  for (const [i, code] of codes.entries()) {
    const length = CLASS_KERNELS[type](sizes[code], y.rows);
    if (paired) features.data[i] = code ? length : -length;
    else features.data[i * sizes.length + code] = length;
  }
  return linearKernel(features);
}

/** By default: "binary" for two labels, "multiclass" for more, and for numbers a Gaussian on their standard scores. */
export async function fitResponse(
  y: Variable,
  choice: Kernel | ClassKernel | undefined,
  run: Run,
): Promise<{ matrix: PairMatrix; kernel: ResponseReport }> {
  const type =
    choice ?? (y.kind === "labels" ? (y.levels.length === 2 ? "binary" : "multiclass") : undefined);
  if (isClassKernel(type)) return { matrix: classKernel(y, type), kernel: { type } };
  if (type !== undefined || y.kind !== "points" || y.curves) return fitKernel(y, type, run);
  const scores = standardisedColumns(withoutConstantColumns(y));
  return fitKernel(scores, { type: "gaussian", bandwidth: Math.sqrt(scores.columns) }, run);
}

/** A symmetric matrix of weights. Its diagonal is kept apart, since the sweep leaves it out. */
export interface Weights {
  matrix: PairMatrix;
  diagonal: Float64Array;
}

/** A kernel as it stands. */
export function plainWeights(matrix: PairMatrix): Weights {
  const { offsets = new Float64Array(matrix.rows), scale } = matrix;
  return { matrix, diagonal: scaled(diagonalAfter(matrix, offsets), scale) };
}

/** The weights whose sum with a kernel K is HSIC(K, L). */
export async function hsicWeightsOf(l: PairMatrix, estimator: Estimator, run: Run): Promise<Weights> {
  const n = l.rows;
  const { x: bare, sums } = await pairUp(l, l, { estimator }, run.aside());
  if (centredNorm(sums.x, estimator) === 0) {
    const message = "The kernel of y is zero after centring, so no column can depend on it.";
    throw new CovaryError("invalid-data", `${message} Check its bandwidth, and for classes of a single row.`);
  }
  const { matrix, diagonal } = centredMatrix(bare, sums.x, estimator);
  const pairs = estimator === "biased" ? n * n : n * (n - 3);
  return { matrix: { ...matrix, scale: matrix.scale / pairs }, diagonal: scaled(diagonal, 1 / pairs) };
}
