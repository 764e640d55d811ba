import { readNumeric } from "../../data/numeric.js";
import { asSample, oneOf, type Rules, readOptions } from "../../data/options.js";
import type { Numeric } from "../../data/sample.js";
import { text } from "../../data/stored-rules.js";
import { type CommonOptions, commonRules } from "../../engine/options.js";
import { Run } from "../../engine/run.js";
import { CovaryError } from "../../errors.js";
import source from "../../generated/tasks/cholesky-refit.js";
import { multiply, toRows } from "../../math/algebra.js";
import { centreColumns, columnMeans, takeColumns } from "../../math/dense.js";
import { asRow, columnMoments } from "../../math/matrices.js";
import { drawSeed } from "../../math/random.js";
import { range } from "../../math/vector.js";
import { ones } from "../../math/weighting.js";
import {
  coefficientTable,
  confidenceRules,
  namesFor,
  namesRule,
  type TableOptions,
} from "../coefficients.js";
import { columnScales, requireFullRank, requireRows, requireVarying, singular } from "../columns.js";
import { sandwich } from "../sandwich.js";
import { bandsRule, type CorrelationBands, correlationBands } from "./bands.js";
import {
  type CholeskyFit,
  choleskyAt,
  chooseCoefficientBandwidths,
  chooseVarianceBandwidths,
  errorsOf,
  fitCholesky,
} from "./cholesky-fit.js";
import { CHOLESKY_FORMAT, type CholeskyCovarianceModel, narrowest, revive } from "./cholesky-model.js";
import task from "./cholesky-refit.task.js";
import {
  type Bandwidths,
  bandwidthsRule,
  readIndexed,
  readPositions,
  spreadBandwidths,
  unitScale,
} from "./indexed.js";
import { checkCovariates, chooseMeanBandwidths, type IndexedRows } from "./local-mean.js";
import { alongIndex } from "./sweeps.js";
import { readNewRows, type TrainingRows } from "./varying.js";

export interface CholeskyCovarianceOptions extends CommonOptions, TableOptions {
  /** The one column along which the model varies smoothly. */
  index: Numeric;
  /** `"varying"` (the default) removes a varying-coefficient mean. `"zero"` takes y as the errors themselves. */
  mean?: "varying" | "zero";
  /** Shares of the index's range, for all responses or for each. Default: by cross-validation. */
  meanBandwidth?: Bandwidths;
  /** The same for every response but the first. */
  coefficientBandwidth?: Bandwidths;
  varianceBandwidth?: Bandwidths;
  /**
   * Asks for bootstrap bands of the correlations and variances: by default along the index, at the mean of x, from
   * 200 resamples.
   */
  bands?: boolean | { index?: Numeric; x?: Numeric; resamples?: number };
  /** For the coefficient table and the plots. */
  indexName?: string;
  columnNames?: string[];
  responseNames?: string[];
}

async function fitWithBandwidths(
  rows: IndexedRows,
  options: CholeskyCovarianceOptions,
  run: Run,
): Promise<CholeskyFit> {
  const m = rows.y.columns;
  if (options.mean === "zero" && options.meanBandwidth)
    throw new CovaryError("invalid-option", 'meanBandwidth does not apply to the mean "zero".');
  const given = {
    mean: options.mean === "zero" ? [] : spreadBandwidths(options.meanBandwidth, m, "meanBandwidth"),
    coefficient: spreadBandwidths(options.coefficientBandwidth, m - 1, "coefficientBandwidth"),
    variance: spreadBandwidths(options.varianceBandwidth, m, "varianceBandwidth"),
  };
  const mean = given.mean ?? (await chooseMeanBandwidths(rows, run.part(0, 0.2)));
  const [errors, scales] = [errorsOf(rows, mean), columnMoments(rows.y).deviations];
  const exact = columnScales(errors).findIndex((scale, k) => scale < 1e-9 * scales[k]);
  if (exact >= 0)
    throw singular(
      `Column ${exact} (counting from 0) of y is an exact function of x and index, so it has no variance. Remove it.`,
    );
  const coefficient =
    given.coefficient ?? (await chooseCoefficientBandwidths(rows, errors, run.part(0.2, 0.9)));
  const fit = fitCholesky(rows, { mean, coefficient, variance: [] }, errors);
  return {
    ...fit,
    bandwidths: {
      mean,
      coefficient,
      variance: given.variance ?? (await chooseVarianceBandwidths(fit, run.part(0.9, 1))),
    },
  };
}

function readBands(
  option: CholeskyCovarianceOptions["bands"],
  training: TrainingRows,
  rows: IndexedRows,
  bandwidth: number,
) {
  const { index = alongIndex(training.index), x, resamples } = typeof option === "object" ? option : {};
  const u = readPositions(index, training.index, bandwidth);
  const at =
    x === undefined
      ? { u, x: multiply(ones(u.length), asRow(columnMeans(rows.x))) }
      : readNewRows(x, { index }, training, bandwidth);
  return { at, resamples, points: { index: Array.from(readNumeric(index, "index").data), x: toRows(at.x) } };
}

function optionRules(): Rules<CholeskyCovarianceOptions> {
  return {
    ...commonRules,
    ...confidenceRules,
    index: asSample,
    mean: oneOf("varying", "zero"),
    meanBandwidth: bandwidthsRule,
    coefficientBandwidth: bandwidthsRule,
    varianceBandwidth: bandwidthsRule,
    bands: bandsRule({ index: asSample, x: asSample }),
    indexName: text,
    columnNames: namesRule,
    responseNames: namesRule,
  };
}

/**
 * The covariance of y as a function of x and an index, from regressions of each response on those before it
 * (Zhang 2013, chapter 4). Every estimate is positive definite, and it depends on the order of the responses.
 */
export async function choleskyCovariance(
  x: Numeric,
  y: Numeric,
  options: CholeskyCovarianceOptions,
): Promise<CholeskyCovarianceModel> {
  const checked = readOptions(options, optionRules());
  const warnings: string[] = [];
  const { index, samples } = readIndexed(checked.index, { x, y }, checked, warnings);
  const [covariates, responses] = samples;
  const [n, d, m] = [index.length, covariates.columns, responses.columns];
  requireRows(n, Math.max(2 * (d + 1), (m - 1) * (d + 2)) + 2, `a model of ${m} responses on ${d} columns`);
  checkCovariates(covariates);
  requireVarying(responses);
  requireFullRank(centreColumns(responses), "y, less its mean,");
  const columnNames = namesFor(checked.columnNames, d, "columnNames", "x");
  const responseNames = namesFor(checked.responseNames, m, "responseNames", "y");
  const training = { index: Array.from(index), x: toRows(covariates), y: toRows(responses) };
  const rows = { u: unitScale(index), x: covariates, y: responses };
  const { bands: asked, confidence, seed = drawSeed() } = checked;
  if (asked) readBands(asked, training, rows, Number.POSITIVE_INFINITY);

  const run = new Run(checked);
  const fit = await fitWithBandwidths(rows, checked, run.part(0, asked ? 0.2 : 1));
  const { bandwidths, profiles, innovations } = fit;
  const names = responseNames.flatMap((name, k) =>
    responseNames
      .slice(0, k)
      .flatMap((earlier) => columnNames.map((column) => `${name} on ${earlier}: ${column}`)),
  );
  const covariance = sandwich(
    profiles.map(({ weights }) => weights),
    takeColumns(innovations, range(m).subarray(1)),
  );
  let bands: CorrelationBands | undefined;
  if (asked) {
    const { at, ...plan } = readBands(asked, training, rows, narrowest(bandwidths));
    const refits = { task, source, input: { rows, bandwidths, at, seed }, work: 100 * n * m ** 2 * (m + d) };
    const covariances = choleskyAt(fit, at.u, at.x).map((found) => found.covariance);
    bands = await correlationBands(refits, { ...plan, covariances, seed, confidence }, run.part(0.2, 1));
  }
  const table = coefficientTable(
    names,
    profiles.flatMap(({ gamma }) => Array.from(gamma.data)),
    covariance,
    confidence,
  );
  const named = { indexName: checked.indexName ?? "index", columnNames, responseNames };
  const found = { ...table, ...named, bandwidths, center: Array.from(fit.centre), ...(bands && { bands }) };
  return revive(
    { format: CHOLESKY_FORMAT, version: 1, n, ...found, ...training, warnings, run: run.finish() },
    rows,
    fit,
  );
}
