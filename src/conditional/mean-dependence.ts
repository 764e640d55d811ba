// KCMD of two fitted matrices: the covariance of a kernel on x and the linear kernel on y.
import type { Variable } from "../data/sample.js";
import { isConstant, withoutConstantColumns } from "../data/variable.js";
import { fitKernel, fitVarying } from "../engine/fit.js";
import { centredForms } from "../engine/forms.js";
import { associate } from "../engine/pair-sums.js";
import { kernelProduct } from "../engine/product.js";
import type { Run } from "../engine/run.js";
import { wantsGpu } from "../engine/schedule.js";
import type { Estimator } from "../engine/sums.js";
import type { Kernel } from "../kernels/kernel.js";
import type { PairMatrix } from "../kernels/pair-matrix.js";
import { centreColumns, joinColumns } from "../math/dense.js";
import { dot, sum } from "../math/vector.js";
import { ones, rowDots } from "../math/weighting.js";
import { scaledForms, type WildStatistic } from "../resampling/wild.js";

/** The kernel on the predictor: by default Gaussian, or Laplace for curves. */
export function fitPredictor(x: Variable, kernel: Kernel | undefined, run: Run) {
  const usual = x.kind === "points" && x.curves ? "laplace" : "gaussian";
  return fitVarying(x, kernel ?? usual, run);
}

/** ⟨y_i − ȳ, y_j − ȳ⟩. Labels stand for their indicators, and a Gram matrix holds the inner products. */
export async function fitResponse(y: Variable, run: Run): Promise<PairMatrix> {
  const centred = y.kind === "points" ? { ...y, ...centreColumns(withoutConstantColumns(y)) } : y;
  return (await fitKernel(centred, "linear", run)).matrix;
}

/** A value, and the size against which its rounding is judged; that is 0 where a centred matrix is. */
interface Measured {
  value: number;
  size: number;
}

/** From K·[Y, 1] alone, for a K with a unit diagonal and a centred Y, whose rows of inner products sum to 0. */
async function byProduct(
  kernel: PairMatrix,
  y: PairMatrix,
  estimator: Estimator,
  run: Run,
): Promise<Measured> {
  const n = y.rows;
  const sides = joinColumns([y, ones(n)]);
  const product = await kernelProduct(kernel, sides, run);
  const norms = rowDots(y, y);
  const rows = norms.map((_, i) => product.data[(i + 1) * sides.columns - 1] - 1);
  for (let i = 1; i <= n; i++) sides.data[i * sides.columns - 1] = 0;
  const whole = dot(sides.data, product.data);
  const unbiased =
    whole - sum(norms) + (2 * dot(rows, norms)) / (n - 2) - (sum(rows) * sum(norms)) / ((n - 1) * (n - 2));
  const value = estimator === "biased" ? Math.max(0, whole) / (n * n) : unbiased / (n * (n - 3));
  return { value: y.scale * value, size: (y.scale * sum(rows) * sum(norms)) / n ** 3 };
}

export async function meanDependence(kernel: PairMatrix, y: PairMatrix, estimator: Estimator, run: Run) {
  // The Laplace kernel on one column has a linear-time product, but no linear-time pair sums.
  const sorted = kernel.profile === "laplace" && kernel.columns === 1 && y.base === "dot";
  if (sorted && !wantsGpu(run)) return byProduct(kernel, y, estimator, run);
  const { correlation, spread } = await associate(kernel, y, estimator, run);
  return { value: correlation * spread, size: spread };
}

/** The unbiased statistic and its bootstrap, or nothing where a centred matrix is zero. */
export async function meanStatistic(
  kernel: PairMatrix,
  y: PairMatrix,
  run: Run,
): Promise<WildStatistic | undefined> {
  const n = y.rows;
  const { value, size } = await meanDependence(kernel, y, "unbiased", run.aside());
  if (size === 0) return undefined;
  const forms = scaledForms(await centredForms(kernel, y, run), 1 / (n * (n - 3)));
  return { observed: value, tie: 1e-11 * size, forms };
}

/** Why a test of these samples has nothing to find, when `meanStatistic` gives nothing. */
export function nothingToFind(samples: Variable[]): string {
  const constant = samples.find(isConstant);
  return constant
    ? `${constant.name} is constant, so the mean of y cannot depend on ${samples[0].name}.`
    : `A centred matrix is zero, so the test of ${samples[0].name} sees nothing. Check the bandwidth, and for lone values.`;
}

/** The warning for a level that the resamples cannot reach. */
export function unreachable(level: number, resamples: number): string[] {
  return (resamples + 1) * level < 1
    ? [`With ${resamples} resamples no p-value can reach ${level}. Use at least ${Math.ceil(1 / level) - 1}.`]
    : [];
}
