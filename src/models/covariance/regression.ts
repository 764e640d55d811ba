import { readOptions } from "../../data/options.js";
import type { Numeric } from "../../data/sample.js";
import { plural } from "../../data/wording.js";
import { Run } from "../../engine/run.js";
import refitSource from "../../generated/tasks/em-refit.js";
import { symmetricEigen, toRows } from "../../math/algebra.js";
import { centreColumns, type Dense, takeColumns } from "../../math/dense.js";
import { columnMoments } from "../../math/matrices.js";
import { drawSeed } from "../../math/random.js";
import { meanOuterProduct } from "../../math/scatter.js";
import { largestMagnitude, range, sum } from "../../math/vector.js";
import { scaleColumns, scaleRows } from "../../math/weighting.js";
import { coefficientTable, namesFor } from "../coefficients.js";
import { columnScales, requireFullRank, singular } from "../columns.js";
import { lowerPairs } from "../series/recursions.js";
import { type CorrelationBands, correlationBands } from "./bands.js";
import type { EmFit, EmState } from "./em.js";
import refitTask from "./em-refit.task.js";
import { bestFit, fitCost } from "./em-starts.js";
import { inverseInformation } from "./information.js";
import { correlationOf } from "./matrices.js";
import {
  type CovarianceRegressionOptions,
  optionRules,
  readBands,
  readBasis,
  readData,
} from "./regression-input.js";
import {
  type CovarianceRegressionModel,
  REGRESSION_FORMAT,
  type RegressionRecord,
  reviveRegression,
} from "./regression-model.js";
import { type Basis, covariancesAt, removeMean, rootsOf, termCount } from "./spline-model.js";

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
