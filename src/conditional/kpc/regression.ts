// Kernel ridge regression of a response's features, on which the RKHS estimator stands. It needs doubles throughout.
import { flag, positive, type Rules } from "../../data/options.js";
import type { Points, Square, Variable } from "../../data/sample.js";
import { varyingColumns } from "../../data/variable.js";
import {
  approximate,
  type LowRankApproximation,
  lowRankRule,
  withLowRankDefaults,
} from "../../engine/approximation.js";
import { columnsFor, fitKernel } from "../../engine/fit.js";
import { materialise } from "../../engine/matrix.js";
import { matrixProduct, transposed } from "../../engine/matrix-product.js";
import { onCpu } from "../../engine/restrict.js";
import { factorResiduals, kernelResiduals } from "../../engine/ridge.js";
import type { Run } from "../../engine/run.js";
import { inapplicable } from "../../engine/shortcuts/choice.js";
import { type Kernel, type KernelObject, type KernelReport, kernelRule } from "../../kernels/kernel.js";
import type { PairMatrix } from "../../kernels/pair-matrix.js";
import { identity } from "../../math/algebra.js";
import { centreColumns, columnMeans, type Dense } from "../../math/dense.js";
import { combine, dot, mean } from "../../math/vector.js";
import {
  fitKpcKernel,
  isSpecial,
  type KpcKernel,
  type KpcKernelReport,
  kpcKernelRule,
  type Response,
  requireUnexplained,
} from "./response.js";

/** A kernel, or a radial one whose bandwidth is the root of the number of columns. */
export type PredictorKernel =
  Kernel | { type: "gaussian" | "laplace" | "matern" | "imq"; bandwidth: "dimension"; factor?: number };

export interface RegressionChoices {
  /** Every kernel. Default: Gaussian, each with its own median distance. A special kernel applies to y alone. */
  kernel?: KpcKernel;
  kernelY?: KpcKernel;
  /** The kernel on x and `given` together, or on each set of columns in a selection. */
  kernelX?: PredictorKernel;
  /** ε, for a penalty of nε. Default 0.001. The value moves a lot with it. */
  ridge?: number;
  /** Centres the kernel matrices. Default true; the uncentred form can be inconsistent. */
  center?: boolean;
  /** Takes time and memory linear in the rows. Its tolerance is 1e-5/n by default. */
  approximation?: "low-rank" | LowRankApproximation;
}

export interface RegressionParameters {
  kernelY: KpcKernelReport;
  ridge: number;
  center: boolean;
  approximation?: LowRankApproximation;
}

const byDimension = (kernel: unknown) =>
  (kernel as { bandwidth?: unknown } | null)?.bandwidth === "dimension";

export const regressionRules: Rules<RegressionChoices> = {
  kernel: kpcKernelRule,
  kernelY: kpcKernelRule,
  kernelX(value, name) {
    if (!byDimension(value)) return kernelRule(value, name);
    const checked = kernelRule({ ...(value as object), bandwidth: 1 }, name) as KernelObject;
    return { ...checked, bandwidth: "dimension" } as PredictorKernel;
  },
  ridge: positive,
  center: flag,
  approximation: lowRankRule,
};

/** HKH, in place. */
function centreGram(gram: Dense): Dense {
  const { data, rows: n } = gram;
  const means = columnMeans(gram);
  const overall = mean(means);
  for (let i = 0; i < n; i++) for (let j = 0; j < n; j++) data[i * n + j] -= means[i] + means[j] - overall;
  return gram;
}

/** Centring removes the origin of a linear or distance kernel, so a far one should not cost digits first. */
function nearOrigin<V extends Variable>(sample: V, kernel: KpcKernel | undefined, center: boolean): V {
  const type = typeof kernel === "object" && !("metric" in kernel) ? kernel.type : kernel;
  const movable = center && sample.kind === "points" && (type === "linear" || type === "distance");
  return movable ? { ...sample, ...centreColumns(sample) } : sample;
}

/** What a regression leaves: N·F for a factor F of y's kernel, or N = λ(K + λI)⁻¹ itself where there is no such factor. */
export interface Fit {
  residuals: Dense;
  kernel?: KernelReport;
  rank?: number;
}

export class Regression {
  readonly response: Response;
  readonly parameters: RegressionParameters;
  /** The kernel of the predictors, unless a fit names another. */
  readonly kernel?: PredictorKernel;
  /** A factor of y's kernel, or else the kernel itself. */
  private target!: { factor: Dense; gram?: never } | { gram: Dense; factor?: never };

  private constructor(response: Response, choices: RegressionChoices) {
    const {
      kernel,
      kernelX = isSpecial(kernel) ? undefined : kernel,
      ridge = 1e-3,
      center = true,
      approximation,
    } = choices;
    const tolerance = 1e-5 / response.matrix.rows;
    this.response = response;
    this.kernel = kernelX;
    this.parameters = {
      kernelY: response.kernel,
      ridge,
      center,
      ...(approximation && { approximation: withLowRankDefaults(approximation, { tolerance }) }),
    };
  }

  static async of(y: Variable, choices: RegressionChoices, run: Run): Promise<Regression> {
    const { kernel, kernelY = kernel, center = true, approximation } = choices;
    const { algorithm = "auto" } = run.settings;
    if (algorithm !== "auto" && algorithm !== "pairwise") throw inapplicable(algorithm);
    const n = y.rows;
    if (!approximation)
      run.requireMemory(
        56 * n * n,
        `The exact RKHS estimate on ${n} rows, without approximation: { type: "low-rank" },`,
      );
    const response = await fitKpcKernel(nearOrigin(y, kernelY, center), kernelY, run);
    const regression = new Regression(response, choices);
    regression.target = await regression.inDoubles(run, (doubles) =>
      regression.targetOf(response.matrix, doubles),
    );
    return regression;
  }

  private inDoubles<Result>(run: Run, work: (run: Run) => Promise<Result>): Promise<Result> {
    return onCpu(this.parameters.approximation ? "low-rank" : "cholesky", run, work);
  }

  private async gramOf(matrix: PairMatrix, run: Run): Promise<Dense> {
    const gram = await materialise(matrix, run);
    return this.parameters.center ? centreGram(gram) : gram;
  }

  private async factorOf(
    matrix: PairMatrix,
    limits: Omit<LowRankApproximation, "type">,
    run: Run,
  ): Promise<Dense> {
    const factor = await approximate(matrix, limits, run);
    return this.parameters.center ? centreColumns(factor) : factor;
  }

  /** A factor that is exact to rounding saves most of the work when it is narrow. A stored kernel may have none. */
  private async targetOf(matrix: PairMatrix, run: Run): Promise<Regression["target"]> {
    const { approximation } = this.parameters;
    if (approximation) return { factor: await this.factorOf(matrix, approximation, run) };
    const rank = Math.ceil(matrix.rows / 3);
    const factor = matrix.base === "stored" ? undefined : await this.factorOf(matrix, { rank }, run);
    return factor && factor.columns < rank ? { factor } : { gram: await this.gramOf(matrix, run) };
  }

  /** The fit on nothing. */
  unfitted(): Fit {
    return { residuals: this.target.factor ?? identity(this.response.matrix.rows) };
  }

  async fitKernel(space: Points | Square, choice: PredictorKernel | undefined, run: Run) {
    const bandwidth = Math.sqrt((space.kind === "points" && varyingColumns(space).length) || 1);
    const kernel = (byDimension(choice) ? { ...(choice as object), bandwidth } : choice) as
      | Kernel
      | undefined;
    return fitKernel(nearOrigin(columnsFor(space, kernel), kernel, this.parameters.center), kernel, run);
  }

  async fit(
    space: Points | Square,
    run: Run,
    choice = this.kernel,
    ridge = this.parameters.ridge,
  ): Promise<Fit> {
    const { approximation } = this.parameters;
    const { matrix, kernel } = await this.fitKernel(space, choice, run);
    const { factor: targets } = this.target;
    const penalty = matrix.rows * ridge;
    const fit = await this.inDoubles(run, async (doubles) => {
      if (!approximation || !targets)
        return {
          kernel,
          residuals: await kernelResiduals(await this.gramOf(matrix, doubles), targets, penalty, doubles),
        };
      const factor = await this.factorOf(matrix, approximation, doubles);
      return {
        kernel,
        rank: factor.columns,
        residuals: await factorResiduals(factor, targets, penalty, doubles),
      };
    });
    await run.pause(1);
    return fit;
  }

  /** tr(M·K·M), from M·F or from M. */
  private async size(m: Dense, run: Run): Promise<number> {
    const { gram } = this.target;
    return gram
      ? dot((await matrixProduct(transposed(m), m, run.aside())).data, gram.data)
      : dot(m.data, m.data);
  }

  /** The coefficient as a function of the fit with x, given the fit without it. It can exceed 1. */
  async shareAbove({ residuals: before }: Fit, run: Run): Promise<(after: Fit) => Promise<number>> {
    const n = before.rows;
    const left = n * requireUnexplained((await this.size(before, run)) / n, this.response);
    return async ({ residuals }) =>
      (await this.size({ ...before, data: combine(1, residuals.data, -1, before.data) }, run)) / left;
  }

  /** M², for M = N − I: with nothing given, the coefficient's numerator is its inner product with y's centred kernel. */
  async squaredSmoother(space: Points | Square, run: Run): Promise<Dense> {
    const doubles = run.aside();
    const { matrix } = await this.fitKernel(space, this.kernel, doubles);
    const m = await kernelResiduals(
      await this.gramOf(matrix, doubles),
      undefined,
      matrix.rows * this.parameters.ridge,
      doubles,
    );
    for (let i = 0; i < m.rows; i++) m.data[i * (m.rows + 1)] -= 1;
    return matrixProduct(transposed(m), m, doubles);
  }
}
