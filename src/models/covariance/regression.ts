import { readNumeric } from "../../data/numeric.js";
import {
  finite,
  flag,
  integer,
  listOf,
  oneOf,
  positive,
  type Rules,
  readOptions,
} from "../../data/options.js";
import { pairedSamples } from "../../data/read.js";
import type { Numeric, Points } from "../../data/sample.js";
import { requirePoints } from "../../data/variable.js";
import { plural } from "../../data/wording.js";
import { runTask } from "../../engine/cpu/jobs.js";
import { type CommonOptions, commonRules } from "../../engine/options.js";
import { Run } from "../../engine/run.js";
import { CovaryError } from "../../errors.js";
import refitSource from "../../generated/tasks/em-refit.js";
import startSource from "../../generated/tasks/em-start.js";
import { symmetricEigen, toRows } from "../../math/algebra.js";
import { centreColumns, columnRanges, type Dense, takeColumns, zeros } from "../../math/dense.js";
import { columnMoments, times } from "../../math/matrices.js";
import { drawSeed, Random } from "../../math/random.js";
import { meanOuterProduct } from "../../math/scatter.js";
import { largestMagnitude, range, sum } from "../../math/vector.js";
import { scaleColumns, scaleRows } from "../../math/weighting.js";
import {
  coefficientTable,
  confidenceRules,
  namesFor,
  namesRule,
  type TableOptions,
} from "../coefficients.js";
import { columnScales, minus, requireFullRank, requireRows, requireVarying, singular } from "../columns.js";
import { lowerPairs } from "../series/recursions.js";
import { bandsRule, type CorrelationBands, correlationBands } from "./bands.js";
import type { EmFit, EmState } from "./em.js";
import refitTask from "./em-refit.task.js";
import startTask, { type EmJob } from "./em-start.task.js";
import { inverseInformation } from "./information.js";
import { correlationOf } from "./matrices.js";
import {
  type CovarianceRegressionModel,
  covariatesOf,
  REGRESSION_FORMAT,
  type RegressionRecord,
  readNewCovariates,
  reviveRegression,
  type Scaling,
} from "./regression-model.js";
import { type Basis, covariancesAt, type MeanRule, removeMean, rootsOf, termCount } from "./spline-model.js";
import { sweepsOver } from "./sweeps.js";
import { asSample } from "./varying.js";

export interface CovarianceRegressionOptions extends CommonOptions, TableOptions {
  /** Columns of 0 and 1, which add C·zzᵀ·Cᵀ to the covariance. */
  dummies?: Numeric;
  /** `"spline"` (the default), or `"linear"` for Hoff and Niu's (2012) model, in which S(x) is the column (1, x). */
  basis?: Basis["basis"];
  /** A number of equally spaced knots (default 5), or the knots themselves, on the scale of x after rescaling. */
  knots?: number | readonly number[];
  /** Maps each column of x from its range to [0, 1]. Default true. */
  rescale?: boolean;
  /** A rule, or the means themselves. Default: `"loess"` for one column and no dummies, or else `"least-squares"`. */
  mean?: MeanRule | Numeric;
  /** The number of random starts. Default 5. */
  starts?: number;
  /** EM stops when a round adds less than this to the log-likelihood of an average row. Default 1e-7. */
  tolerance?: number;
  /** Default 2000. */
  maxIterations?: number;
  /** The step as Zhang (2013) prints it for dummies. It is not EM and may lower the likelihood; for comparison only. */
  blockDiagonal?: boolean;
  /** Asks for bootstrap bands of the correlations and variances: by default along each column, from 200 resamples. */
  bands?: boolean | { x?: Numeric; dummies?: Numeric; resamples?: number };
  /** For the coefficient table. */
  columnNames?: string[];
  dummyNames?: string[];
  responseNames?: string[];
}

function optionRules(): Rules<CovarianceRegressionOptions> {
  return {
    ...commonRules,
    ...confidenceRules,
    dummies: asSample,
    basis: oneOf("spline", "linear"),
    knots: (value, name) => (Array.isArray(value) ? listOf(finite) : integer(0, 1000))(value, name),
    rescale: flag,
    mean: (value, name) =>
      typeof value === "string" ? oneOf("loess", "least-squares", "zero")(value, name) : asSample(value),
    starts: integer(1, 1e4),
    tolerance: positive,
    maxIterations: integer(1),
    blockDiagonal: flag,
    bands: bandsRule({ x: asSample, dummies: asSample }),
    columnNames: namesRule,
    dummyNames: namesRule,
    responseNames: namesRule,
  };
}

function readBasis(
  { basis = "spline", knots }: CovarianceRegressionOptions,
  { rescale, ranges }: Scaling,
): Basis {
  if (basis === "linear" && knots !== undefined)
    throw new CovaryError("invalid-option", 'knots does not apply to the basis "linear".');
  if (basis === "linear") return { basis, knots: [] };
  const listed =
    typeof knots === "object"
      ? [...knots]
      : Array.from(range(knots ?? 5), (j) => (j + 1) / ((knots ?? 5) + 1));
  const [lowest, highest] = rescale ? [0, 1] : [Math.min(...ranges.flat()), Math.max(...ranges.flat())];
  if (listed.every((knot, j) => knot > (listed[j - 1] ?? lowest) && knot < highest))
    return { basis, knots: listed };
  throw new CovaryError(
    "invalid-option",
    `knots must rise, and lie between ${lowest} and ${highest}, but are ${listed.join(", ")}.`,
  );
}

function readData(x: Numeric, y: Numeric, options: CovarianceRegressionOptions, warnings: string[]) {
  const { dummies, mean, missing, rescale = true } = options;
  const inputs = {
    x,
    y,
    ...(dummies !== undefined && { dummies }),
    ...(typeof mean === "object" && { mean }),
  };
  const samples: Partial<Record<string, Points>> = {};
  for (const sample of pairedSamples(inputs, { missing, warnings }))
    samples[sample.name] = requirePoints(sample);
  const [points, responses] = [samples.x, samples.y] as Points[];
  requireRows(
    points.rows,
    responses.columns + points.columns + (samples.dummies?.columns ?? 0) + 1,
    "this covariance regression",
  );
  for (const sample of [points, responses, samples.dummies ?? []].flat()) requireVarying(sample);
  requireFullRank(centreColumns(points), "x, less its mean,");
  const { lowest, highest } = columnRanges(points);
  const scaling = { rescale, ranges: Array.from(lowest, (low, c) => [low, highest[c]]) };
  const covariates = covariatesOf(points, samples.dummies, scaling);
  requireFullRank(covariates.dummies, "dummies");
  if (samples.mean && samples.mean.columns !== responses.columns)
    throw new CovaryError(
      "size-mismatch",
      `mean has ${plural(samples.mean.columns, "column")}, but y has ${responses.columns}.`,
    );
  const single = points.columns === 1 && !samples.dummies;
  if (mean === "loess" && !single)
    throw new CovaryError(
      "invalid-option",
      'The mean "loess" needs one column of x and no dummies. Use "least-squares".',
    );
  const rule: MeanRule = samples.mean
    ? "zero"
    : ((mean as MeanRule | undefined) ?? (single ? "loess" : "least-squares"));
  return { covariates, scaling, rule, y: samples.mean ? minus(responses, samples.mean) : responses };
}

function readBands(
  option: CovarianceRegressionOptions["bands"],
  count: number,
  scaling: Scaling,
  basis: Basis,
  warnings: string[],
) {
  const { resamples, ...given } = typeof option === "object" ? option : {};
  if (given.dummies && !given.x)
    throw new CovaryError("invalid-option", "bands.dummies needs bands.x beside it.");
  const { x, dummies } = given.x ? given : sweepsOver(scaling.ranges, count);
  const at = rootsOf(readNewCovariates(x, dummies, count, scaling, warnings), basis);
  const points = {
    x: toRows(readNumeric(x, "x")),
    ...(dummies && { dummies: toRows(readNumeric(dummies, "dummies")) }),
  };
  return { at, points, resamples };
}

/** Rough nanoseconds for one fit, of some hundred steps. */
const fitCost = ({ problem: { errors, roots, terms } }: EmJob) =>
  100 * errors.rows * (100 + 5 * terms * (roots.columns + errors.columns));

/** The fit of the highest likelihood among random starts. The errors have variance 1. */
async function bestFit(job: EmJob, starts: number, seed: number, run: Run): Promise<EmFit> {
  const { errors, terms } = job.problem;
  const baseline = times(0.5, meanOuterProduct(errors));
  const fits: EmFit[] = [];
  const steps = Array.from(range(starts), (k) => {
    const [random, empty] = [new Random(seed, "start", k), zeros(errors.columns, terms)];
    const tile = { baseline, loadings: { ...empty, data: empty.data.map(() => 0.3 * random.normal()) } };
    return { tile, work: fitCost(job), collect: (fit?: EmFit) => void (fit && fits.push(fit)) };
  });
  await runTask(
    {
      title: "The EM fit",
      task: startTask,
      source: startSource,
      input: job,
      work: starts * fitCost(job),
      steps,
    },
    run,
  );
  if (fits.length === 0)
    throw singular(
      "The covariance regression is not identified. Remove columns of x or y that nearly repeat others, or keep rescale on.",
    );
  return fits.reduce((best, fit) =>
    fit.trace[fit.trace.length - 1] > best.trace[best.trace.length - 1] ? fit : best,
  );
}

/** The state in the units of y. B and C each have a free sign, so the largest entry of each is made positive. */
function inUnits({ baseline, loadings }: EmState, scales: Float64Array, blocks: Int32Array[]): EmState {
  const scaled = scaleRows(loadings, scales);
  const signs = blocks.flatMap((block) => {
    const { data } = takeColumns(scaled, block);
    return Array(block.length).fill(data.includes(largestMagnitude(data)) ? 1 : -1);
  });
  return {
    baseline: {
      ...baseline,
      data: baseline.data.map(
        (value, k) => value * (scales[Math.floor(k / scales.length)] * scales[k % scales.length]),
      ),
    },
    loadings: scaleColumns(scaled, signs),
  };
}

type Names = Pick<RegressionRecord, "columnNames" | "dummyNames" | "responseNames">;

function coefficientNames(
  { columnNames, dummyNames, responseNames: responses }: Names,
  { basis }: Basis,
): string[] {
  const terms = [...(basis === "linear" ? ["intercept"] : []), ...columnNames, ...dummyNames];
  return [
    ...lowerPairs(responses.length, true).map(([i, j]) => `${responses[j]}, ${responses[i]}: baseline`),
    ...responses.flatMap((name) => terms.map((term) => `${name}: ${term}`)),
  ];
}

function fitWarnings(fit: EmFit, covariance: Dense | undefined, n: number, parameters: number): string[] {
  const { values } = symmetricEigen(fit.baseline);
  return [
    n < parameters && `There are ${n} rows for ${parameters} parameters, so the fit is unreliable.`,
    !fit.converged && `EM had not converged after ${plural(fit.iterations, "step")}.`,
    values[values.length - 1] < 1e-3 &&
      "The baseline covariance is nearly singular, so the standard errors may not hold.",
    !covariance && "The parameters are not identified at this estimate, so they have no standard errors.",
  ].filter((warning) => warning !== false);
}

/** The covariance of y as A + B·S(x)S(x)ᵀ·Bᵀ + C·zzᵀ·Cᵀ, for a spline basis S and dummies z (Zhang 2013, chapter 3). */
export async function covarianceRegression(
  x: Numeric,
  y: Numeric,
  options: CovarianceRegressionOptions = {},
): Promise<CovarianceRegressionModel> {
  const checked = readOptions(options, optionRules());
  const { starts = 5, tolerance = 1e-7, maxIterations = 2000, seed = drawSeed(), confidence } = checked;
  const warnings: string[] = [];
  const { covariates, scaling, rule, y: responses } = readData(x, y, checked, warnings);
  const basis = readBasis(checked, scaling);
  const [n, p, r, terms] = [
    responses.rows,
    responses.columns,
    covariates.dummies.columns,
    termCount(covariates, basis),
  ];
  const named = {
    columnNames: namesFor(checked.columnNames, covariates.x.columns, "columnNames", "x"),
    dummyNames: namesFor(checked.dummyNames, r, "dummyNames", "z"),
    responseNames: namesFor(checked.responseNames, p, "responseNames", "y"),
  };
  const names = coefficientNames(named, basis);
  const asked = checked.bands ? readBands(checked.bands, r, scaling, basis, warnings) : undefined;
  const run = new Run(checked);
  run.requireMemory(8 * n * terms ** 2 + 32 * names.length ** 2, "The covariance regression");

  const residuals = removeMean(responses, covariates, basis, rule);
  const scales = columnScales(residuals);
  const exact = columnMoments(responses).deviations.findIndex((scale, c) => scales[c] <= 1e-9 * scale);
  if (exact >= 0)
    throw singular(
      `The mean fits column ${exact} (counting from 0) of y exactly, so it has no variance. Remove it, or use more rows.`,
    );
  const standardised = (matrix: Dense) =>
    scaleColumns(
      matrix,
      scales.map((scale) => 1 / scale),
    );
  const problem = {
    errors: standardised(residuals),
    roots: rootsOf(covariates, basis),
    terms,
    splitAt: checked.blockDiagonal ? terms - r : undefined,
  };
  requireFullRank(problem.errors, "the residuals of y");
  const job = { problem, tolerance, maxIterations };
  const share = asked ? 0.1 : 1;
  const fit = await bestFit(job, starts, seed, run.part(0, 0.9 * share));
  const blocks = [range(terms - r), range(terms).subarray(terms - r)];
  const state = inUnits(fit, scales, blocks);
  const covariance = await inverseInformation(state, problem.roots, run.part(0.9 * share, share));
  warnings.push(...fitWarnings(fit, covariance, n, names.length));

  let bands: CorrelationBands | undefined;
  if (asked) {
    const { at } = asked;
    const input = {
      ...job,
      ...covariates,
      ...basis,
      y: standardised(responses),
      mean: rule,
      start: fit,
      at,
      seed,
    };
    const refits = { task: refitTask, source: refitSource, input, work: fitCost(job) };
    const plan = { ...asked, covariances: covariancesAt(state, at), seed, confidence };
    bands = await correlationBands(refits, plan, run.part(share, 1));
  }
  const estimates = [
    ...lowerPairs(p, true).map(([i, j]) => state.baseline.data[i * p + j]),
    ...state.loadings.data,
  ];
  const trace = fit.trace.map((value) => value - n * sum(scales.map(Math.log)));
  return reviveRegression({
    format: REGRESSION_FORMAT,
    version: 1,
    n,
    ...coefficientTable(names, estimates, covariance, confidence),
    ...named,
    ...basis,
    ...scaling,
    mean: typeof checked.mean === "object" ? "given" : rule,
    baseline: toRows(state.baseline),
    loadings: toRows(takeColumns(state.loadings, blocks[0])),
    dummyLoadings: toRows(takeColumns(state.loadings, blocks[1])),
    residualCorrelation: toRows(correlationOf(meanOuterProduct(centreColumns(problem.errors)))),
    logLikelihood: trace[trace.length - 1],
    trace,
    iterations: fit.iterations,
    converged: fit.converged,
    seed,
    ...(bands && { bands }),
    warnings,
    run: run.finish(),
  });
}
