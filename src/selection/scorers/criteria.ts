// Criteria of a set of columns that are HSIC's relatives: kernel alignment, ridge regression and the SVM's margin.

import type { Points } from "../../data/sample.js";
import { choleskyInverse } from "../../engine/cholesky.js";
import { materialise } from "../../engine/matrix.js";
import { matrixProduct, transposed } from "../../engine/matrix-product.js";
import { onCpu } from "../../engine/restrict.js";
import { factorResiduals, ridgeFactor } from "../../engine/ridge.js";
import { rowProducts } from "../../engine/row-products.js";
import type { Run } from "../../engine/run.js";
import { linearKernel } from "../../kernels/formulas.js";
import type { PairMatrix } from "../../kernels/pair-matrix.js";
import type { SetKernel } from "../../kernels/set-kernel.js";
import { crossProduct, multiply } from "../../math/algebra.js";
import { minimiseOnBox } from "../../math/box-quadratic.js";
import { columnMeans, type Dense, takeColumns } from "../../math/dense.js";
import { dot, scaled, sum } from "../../math/vector.js";
import { ones } from "../../math/weighting.js";
import { type FeatureKernelObject, fitFeatureKernel } from "../feature-kernel.js";
import type { Criterion, Round } from "../greedy.js";
import { judgeRound, kernelSum, underPolicy } from "../kernel-sum.js";
import { type Grouping, plainWeights, type Weights } from "../response.js";

/** The kernel whose values are the squares of this one's. */
function squared({ profile, gain = 1, shift, power = 1 }: SetKernel): SetKernel {
  if (profile === "polynomial") return { profile, gain, shift, power: 2 * power };
  return { profile, gain: gain * (profile === "gaussian" ? 2 : 4) };
}

/** tr(KL)/(‖K‖·‖L‖), with neither matrix centred (Cristianini et al. 2002). */
export async function alignment(
  x: Points,
  kernel: FeatureKernelObject,
  response: PairMatrix,
  setup: Run,
): Promise<Criterion> {
  const l = plainWeights(response);
  const norm = Math.sqrt(
    sum(await rowProducts(response, response, setup.aside())) + dot(l.diagonal, l.diagonal),
  );
  const even = plainWeights(linearKernel(ones(x.rows)));
  return underPolicy(x, kernel, (shape, round, run) =>
    onCpu("alignment", run, async (doubles) => {
      const all = { ...round, decisive: round.candidates.length };
      const products = await judgeRound(x, shape, l, all, doubles);
      const squares = await judgeRound(x, squared(shape), even, all, doubles);
      const cosine = (product: number, square: number) =>
        square > 1e-12 * squares.value ? product / (Math.sqrt(square) * norm) : 0;
      const value = cosine(products.value, squares.value);
      const after = (change: number, k: number) =>
        cosine(products.value + change, squares.value + squares.changes[k]);
      return { value, changes: products.changes.map((change, k) => after(change, k) - value) };
    }),
  );
}

/** Σ_i a[i][c]·b[i][c] for each column. */
const columnDots = (a: Dense, b: Dense) =>
  scaled(columnMeans({ ...a, data: a.data.map((value, k) => value * b.data[k]) }), a.rows);

/** Each column's removal costs β²/B⁻¹ at its place, where B = VᵀV + λI and β = B⁻¹Vᵀy. */
async function ridgeLosses(v: Dense, y: Dense, penalty: number, run: Run) {
  const inverse = await choleskyInverse(
    await ridgeFactor(await matrixProduct(transposed(v), v, run), penalty, run),
    run,
  );
  const moments = crossProduct(v, y);
  const beta = multiply(inverse, moments).data;
  return {
    value: dot(beta, moments.data),
    changes: beta.map((b, j) => (-b * b) / inverse.data[j * (v.columns + 1)]),
  };
}

/** yᵀK(K + λI)⁻¹y with K = VVᵀ: how much of a centred y a ridge regression on the set explains. */
export function ridgeFit(x: Dense, y: Dense, penalty: number): Criterion {
  async function judge({ set, candidates, remove }: Round, run: Run) {
    const v = takeColumns(x, set);
    if (remove && v.columns <= v.rows) return ridgeLosses(v, y, penalty, run);
    // With u a candidate and r its residual, the change is ±(rᵀy)²/(λ ± uᵀr), by Sherman and Morrison's formula.
    const u = takeColumns(x, candidates);
    const residuals = await factorResiduals(v, u, penalty, run);
    const lengths = columnDots(u, residuals);
    const sign = remove ? -1 : 1;
    return {
      value: dot(y.data, y.data) - dot(y.data, (await factorResiduals(v, y, penalty, run)).data),
      changes: crossProduct(y, residuals).data.map(
        (moment, k) => (sign * moment * moment) / (penalty + sign * lengths[k]),
      ),
    };
  }
  return (round, run) => onCpu("cholesky", run, (doubles) => judge(round, doubles));
}

/** The squared weight of a ν-SVM with no offset, fitted afresh each round and then held (Guyon et al. 2002). */
export function margin(
  x: Points,
  kernel: FeatureKernelObject,
  { codes }: Grouping,
  nu: number,
  warnings: string[],
): Criterion {
  const n = x.rows;
  const signs = Float64Array.from(codes, (code) => 2 * code - 1);
  const alpha = new Float64Array(n).fill(nu);
  async function fit(matrix: PairMatrix, run: Run): Promise<Weights> {
    const q = await materialise(matrix, run.aside());
    for (let i = 0; i < n; i++) for (let k = 0; k < n; k++) q.data[i * n + k] *= signs[i] * signs[k];
    const warning = "The SVM stopped short of its optimum in a round. A larger nu usually helps.";
    if (!(await minimiseOnBox(q, alpha, () => run.pause())) && !warnings.includes(warning))
      warnings.push(warning);
    return plainWeights(linearKernel({ data: alpha.map((a, i) => a * signs[i]), rows: n, columns: 1 }));
  }
  return async (round, run) => {
    const fitted = await fitFeatureKernel(kernel, { ...x, ...takeColumns(x, round.set) }, run);
    const { bandwidth } = fitted.kernel;
    const held = bandwidth ? ({ type: kernel.type, bandwidth } as FeatureKernelObject) : kernel;
    const criterion = kernelSum(x, held, await fit(fitted.matrix, run));
    return criterion(round, run).finally(criterion.close);
  };
}
