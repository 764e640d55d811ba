// Feature selection by maximising HSIC (Song, Smola, Gretton, Bedo and Borgwardt 2012).

import { flag, fraction, integer, type Rules, readOptions } from "../data/options.js";
import type { Sample } from "../data/sample.js";
import { type CommonOptions, commonRules } from "../engine/options.js";
import { Run } from "../engine/run.js";
import { shortcutWanted } from "../engine/shortcuts/choice.js";
import type { Estimator } from "../engine/sums.js";
import { CovaryError } from "../errors.js";
import { estimatorRule } from "../independence/covariance.js";
import type { Kernel } from "../kernels/kernel.js";
import { centreColumns } from "../math/dense.js";
import { standardisedColumns } from "../math/matrices.js";
import {
  completeKernel,
  type FeatureKernel,
  type FeatureKernelObject,
  featureKernelRule,
  fitFeatureKernel,
  warnOfDuplicates,
} from "./feature-kernel.js";
import {
  accumulate,
  type Criterion,
  eliminate,
  rankOnce,
  type Searched,
  type SelectionRound,
} from "./greedy.js";
import { kernelSum } from "./kernel-sum.js";
import { conclude, readProblem } from "./problem.js";
import {
  type ClassKernel,
  fitResponse,
  hsicWeightsOf,
  type ResponseReport,
  responseKernelRule,
} from "./response.js";
import type { SelectionResult } from "./result.js";

export interface FeatureOptions extends CommonOptions {
  /** The number of columns to select. Default 10, or all if there are fewer. */
  count?: number;
  /** The kernel on the columns of x. Default: Gaussian, with the root of their number as bandwidth. */
  kernel?: FeatureKernel;
  /** The same, and it wins over `kernel`. */
  kernelX?: FeatureKernel;
  /** Default: `"binary"` for two labels, `"multiclass"` for more, and a Gaussian on a standardised y for numbers. */
  kernelY?: Kernel | ClassKernel;
  /** Gives each column of x mean 0 and mean square 1 first. Default true. */
  standardize?: boolean;
}

export interface FohsicOptions extends FeatureOptions {
  /** Default `"unbiased"`. `"biased"` is tr(KHLH)/n². */
  estimator?: Estimator;
  /** The share of the candidates that one round moves. Default: 0.1 for `bahsic`, and one column for `fohsic`. */
  fraction?: number;
}

export interface BahsicOptions extends FohsicOptions {
  /** Ranks by the first round alone: by what the full set loses without each column. */
  onePass?: boolean;
}

export interface HsicSelectionParameters {
  kernelX: FeatureKernelObject;
  kernelY: ResponseReport;
  estimator: Estimator;
  standardize: boolean;
  fraction: number;
  onePass: boolean;
}

export interface HsicSelection extends SelectionResult<HsicSelectionParameters> {
  rounds: SelectionRound[];
}

export const featureRules: Rules<FeatureOptions> = {
  ...commonRules,
  count: integer(1),
  kernel: featureKernelRule,
  kernelX: featureKernelRule,
  kernelY: responseKernelRule,
  standardize: flag,
};

const forwardRules: Rules<FohsicOptions> = { ...featureRules, estimator: estimatorRule, fraction };

type Search = (
  criterion: Criterion,
  width: number,
  count: number,
  fraction: number,
  run: Run,
) => Promise<Searched>;

async function selectByHsic(
  method: string,
  search: Search,
  x: Sample,
  y: Sample | null,
  options: BahsicOptions & { fraction: number },
): Promise<HsicSelection> {
  const { estimator = "unbiased", standardize = true, fraction, onePass = false } = options;
  if (y === null && options.kernelY)
    throw new CovaryError("invalid-option", "kernelY needs a response, but y is null.");
  const problem = readProblem(y === null ? { x } : { x, y }, options, 4);
  const run = new Run(options);
  shortcutWanted(undefined, run);
  const kernel = completeKernel(options.kernelX ?? options.kernel);
  const additive = kernel.type === "linear";
  const points = standardize
    ? standardisedColumns(problem.x)
    : { ...problem.x, ...(additive && centreColumns(problem.x)) };
  warnOfDuplicates(kernel, points, problem.warnings);
  const response = await (y === null
    ? fitFeatureKernel(kernel, points, run)
    : fitResponse(problem.y, options.kernelY, run));
  const criterion = kernelSum(points, kernel, await hsicWeightsOf(response.matrix, estimator, run));
  // Under an additive kernel a column's worth is its own, so one sort is the exact optimum.
  const found = await (additive || onePass
    ? rankOnce(criterion, points.columns, problem.count, true, run)
    : search(criterion, points.columns, problem.count, fraction, run));
  const parameters = { kernelX: kernel, kernelY: response.kernel, estimator, standardize, fraction, onePass };
  return { ...conclude(method, problem, found, parameters, run), rounds: found.rounds };
}

/**
 * Backward elimination by HSIC, which finds columns that matter only together. A column's score is what HSIC lost
 * when it was dropped. With `null` as y, it keeps the columns that best stand for all of x.
 */
export async function bahsic(
  x: Sample,
  y: Sample | null,
  options: BahsicOptions = {},
): Promise<HsicSelection> {
  const checked = readOptions<BahsicOptions>(options, { ...forwardRules, onePass: flag });
  return selectByHsic("bahsic", eliminate, x, y, { fraction: 0.1, ...checked });
}

/** Forward selection by HSIC. A column's score is what HSIC gained by it in the last round that tried it. */
export async function fohsic(
  x: Sample,
  y: Sample | null,
  options: FohsicOptions = {},
): Promise<HsicSelection> {
  return selectByHsic("fohsic", accumulate, x, y, { fraction: 0, ...readOptions(options, forwardRules) });
}
