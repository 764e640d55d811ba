import { flag, integer, oneOf, type Rules, readOptions } from "../../data/options.js";
import type { Numeric, Points } from "../../data/sample.js";
import { fitKernel } from "../../engine/fit.js";
import { type LagCovariances, laggedCovariances } from "../../engine/lagged.js";
import { allOf, spans } from "../../engine/plan.js";
import { Run } from "../../engine/run.js";
import { type Kernel, type KernelReport, kernelRule } from "../../kernels/kernel.js";
import { centreColumns, type Dense, rowOf, stackRows } from "../../math/dense.js";
import { clamp, scaled } from "../../math/vector.js";
import { resample } from "../../resampling/resample.js";
import { planTest, type TestOptions, type TestResult, testResult, testRules } from "../../resampling/test.js";
import { whiten } from "../columns.js";
import { Replicates } from "./bootstrap.js";
import { modelOf } from "./built-in.js";
import type { FittedSeries } from "./estimate.js";
import { isCloseCall, type LagProfile, lagProfile, sumOver, TIE } from "./lag-profile.js";
import { fitPair, pairRules, type SeriesPairOptions, type SeriesPairParameters } from "./pair.js";
import { prepareResiduals, type Source } from "./replicates.task.js";

export interface HsicTimeSeriesOptions extends SeriesPairOptions, TestOptions {
  /** The kernel of both sets of residuals. Default Gaussian. A bandwidth that is left out is 1. */
  kernel?: Kernel;
  kernelX?: Kernel;
  kernelY?: Kernel;
  /** Gives each residual column mean 0 and variance 1, in the data and in every replicate. Default true. */
  standardize?: boolean;
  /** How a replicate is fitted. `"one-step"` (the default) refits only the models that have no such step. */
  update?: "one-step" | "refit";
  /** The simulated rows that are thrown away before each replicate. Default 50. */
  burnIn?: number;
}

export interface HsicTimeSeriesParameters extends SeriesPairParameters {
  kernelX: KernelReport;
  kernelY: KernelReport;
  standardize: boolean;
  update: "one-step" | "refit";
  burnIn: number;
}

export interface HsicTimeSeriesResult extends TestResult<HsicTimeSeriesParameters>, LagProfile {
  /** The replicates whose fit failed, and which were drawn again. */
  redrawn: number;
}

const asPoints = (matrix: Dense, side: number): Points => ({
  ...matrix,
  kind: "points",
  name: `the residuals of ${"xy"[side]}`,
});

/** The kernel with a fixed bandwidth, which a rule takes from the data's residuals and not from each replicate. */
async function settleKernel(
  choice: Kernel,
  residuals: Points,
  run: Run,
): Promise<{ kernel: Kernel; report: KernelReport }> {
  if (typeof choice === "function") return { kernel: choice, report: { type: "function" } };
  const asked = typeof choice === "string" ? { type: choice } : choice;
  const radial = ["gaussian", "laplace", "matern", "imq"].includes(asked.type);
  const { kernel: report } = await fitKernel(
    residuals,
    (radial ? { bandwidth: 1, ...asked } : asked) as Kernel,
    run,
  );
  return {
    kernel: (radial ? { ...asked, bandwidth: report.bandwidth, factor: 1 } : asked) as Kernel,
    report,
  };
}

const isTabulated = (kernel: Kernel) =>
  typeof kernel === "function" || typeof (kernel as { metric?: unknown }).metric === "function";

/** n·HSIC at every lag, for each pair of residuals. */
async function lagStatistics(
  pairs: Dense[][],
  kernels: Kernel[],
  lags: number,
  run: Run,
  exact = false,
): Promise<LagCovariances> {
  const length = pairs[0][0].rows;
  const stacked = async (side: number) =>
    (await fitKernel(asPoints(stackRows(pairs.map((pair) => pair[side])), side), kernels[side], run)).matrix;
  const { values, error } = await laggedCovariances(
    { x: await stacked(0), y: await stacked(1), length, lags },
    run,
    exact,
  );
  return { values: { ...values, data: scaled(values.data, length) }, error: error * length };
}

function sourceOf({ model, fit, residuals }: FittedSeries): Source {
  if (!("fit" in model) && model.type === "none") return { model, fit, pool: residuals };
  return {
    model,
    fit,
    pool: modelOf(model, residuals.columns).whiten ? whiten(residuals) : centreColumns(residuals),
  };
}

/**
 * Tests whether the innovations of two time series are independent, at one lag or over a range of lags
 * (Wang, Li and Zhu 2021). A residual bootstrap accounts for the fitted models.
 */
export async function hsicTimeSeriesTest(
  x: Numeric,
  y: Numeric,
  options: HsicTimeSeriesOptions = {},
): Promise<HsicTimeSeriesResult> {
  const rules: Rules<HsicTimeSeriesOptions> = {
    ...testRules,
    ...pairRules(),
    kernel: kernelRule,
    kernelX: kernelRule,
    kernelY: kernelRule,
    standardize: flag,
    update: oneOf("one-step", "refit"),
    burnIn: integer(0, 1e6),
  };
  const checked = readOptions(options, rules);
  const {
    kernel = "gaussian",
    kernelX = kernel,
    kernelY = kernel,
    standardize = true,
    burnIn = 50,
  } = checked;
  const plan = planTest(checked, 0, ["bootstrap"]);
  const run = new Run(checked);
  const { fits, rows, kept, lags, parameters, warnings } = await fitPair(x, y, checked, run.part(0, 0.05));
  const oneStep =
    checked.update !== "refit" &&
    fits.some(({ model, residuals }) => modelOf(model, residuals.columns).oneStep);
  const bootstrap = {
    sources: fits.map(sourceOf),
    seed: plan.seed,
    rows,
    kept,
    burnIn,
    oneStep,
    standardize,
  };

  const residuals = fits.map((fit) => prepareResiduals(fit.residuals, bootstrap));
  const settled = [
    await settleKernel(kernelX, asPoints(residuals[0], 0), run),
    await settleKernel(kernelY, asPoints(residuals[1], 1), run),
  ];
  const kernels = settled.map((each) => each.kernel);
  const inDoubles = async (pair: Dense[]) =>
    (await lagStatistics([pair], kernels, lags, run.aside(), true)).values.data;
  const observed = await inDoubles(residuals);
  const statistic = sumOver(observed, parameters.lagRange);

  const replicates = new Replicates(bootstrap, plan.resamples);
  const bytes = 8 * (residuals[0].data.length + residuals[1].data.length);
  const together = kernels.some(isTabulated)
    ? 1
    : clamp(Math.floor(Math.min(run.memoryLimit / 16, 2 ** 23) / bytes), 1, 1024);
  const share = replicates.cost / (replicates.cost + 2 * kept ** 2);
  const profiles: Float64Array[] = [];
  async function draw(indices: number[], part: Run) {
    for (const { start, end } of spans(allOf(indices.length), together)) {
      const batch = part.part(start / indices.length, end / indices.length);
      const pairs = await replicates.draw(indices.slice(start, end), batch.part(0, share));
      const { values, error } = await lagStatistics(pairs, kernels, lags, batch.part(share, 1));
      for (const [k, pair] of pairs.entries())
        profiles.push(
          isCloseCall(rowOf(values, k), observed, error) ? await inDoubles(pair) : rowOf(values, k),
        );
    }
    return { values: Float64Array.from(indices, (b) => sumOver(profiles[b], parameters.lagRange)), error: 0 };
  }
  const verdict = await resample(
    { observed: statistic, tie: TIE * Math.abs(statistic), draw },
    plan,
    run.part(0.05, 1),
  );

  if (replicates.failed > 0)
    warnings.push(`${replicates.failed} of the replicates failed to fit, and were drawn again.`);
  const update = oneStep ? "one-step" : "refit";
  const all = {
    ...parameters,
    kernelX: settled[0].report,
    kernelY: settled[1].report,
    standardize,
    update,
    burnIn,
  } as const;
  return {
    ...testResult(
      { method: "hsic-series", statistic, n: kept, parameters: all, warnings },
      verdict,
      plan,
      run,
    ),
    ...lagProfile(observed, profiles.slice(0, verdict.draws.length)),
    redrawn: replicates.failed,
  };
}
