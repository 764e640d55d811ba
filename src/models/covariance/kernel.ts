// The kernel estimator of Yin, Geng, Li and Wang (2010): local means of the residuals' outer products.

import { oneOf, positive, type Rules, readOptions } from "../../data/options.js";
import type { Numeric } from "../../data/sample.js";
import { readStored } from "../../data/stored.js";
import { arrayRule, hasShape, nullable, requireConsistent, withMethods } from "../../data/stored-rules.js";
import { type CommonOptions, commonRules } from "../../engine/options.js";
import { Run } from "../../engine/run.js";
import { CovaryError } from "../../errors.js";
import { fromRows, toRows } from "../../math/algebra.js";
import { centreColumns, type Dense, rowOf, takeRows, zeros } from "../../math/dense.js";
import { standardisedColumns } from "../../math/matrices.js";
import { factorInPlace, logDeterminant, solveLower } from "../../math/positive-definite.js";
import { dot } from "../../math/vector.js";
import { type Fitted, fittedRules } from "../coefficients.js";
import { minus, requireFullRank, requireVarying } from "../columns.js";
import { crossValidate, isRising, readIndexed, readPositions, unitScale } from "./indexed.js";
import { localMeans, normalLayout, rowProducts } from "./local.js";
import { type CovariancePrediction, predictionOf } from "./matrices.js";

const KERNEL_FORMAT = "covary/kernel-covariance";

export interface KernelCovarianceOptions extends CommonOptions {
  /** `"varying"` (the default) removes a Nadaraya–Watson mean. `"zero"` takes y as the errors themselves. */
  mean?: "varying" | "zero";
  /** Shares of the index's range. Default: by cross-validation. */
  meanBandwidth?: number;
  bandwidth?: number;
}

interface KernelRecord extends Fitted<typeof KERNEL_FORMAT> {
  /** Null if the mean is zero. */
  meanBandwidth: number | null;
  bandwidth: number;
  /** The training rows, sorted by the index. */
  index: number[];
  y: number[][];
}

export interface KernelCovarianceModel extends KernelRecord {
  predict(index: Numeric): CovariancePrediction & { means: number[][] };
}

const meansAt = (u: Float64Array, y: Dense, at: Float64Array, bandwidth: number | null): Dense =>
  bandwidth === null ? zeros(at.length, y.columns) : localMeans(u, y, at, bandwidth);

function covariancesAt(u: Float64Array, errors: Dense, at: Float64Array, bandwidth: number): Dense[] {
  const m = errors.columns;
  const [means, layout] = [
    localMeans(u, rowProducts(errors), at, bandwidth, 2 * m + 1),
    normalLayout(m, 0, 0),
  ];
  return Array.from(at, (_, point) => ({
    data: Float64Array.from(layout, (k) => means.data[point * means.columns + k]),
    rows: m,
    columns: m,
  }));
}

/** Σ ln det Σ + eᵀΣ⁻¹e */
function gaussianLoss(covariances: Dense[], errors: Dense): number {
  return covariances.reduce((total, { data: factor, rows: m }, i) => {
    if (factorInPlace(factor, m) >= 0) return Number.POSITIVE_INFINITY;
    const error = rowOf(errors, i);
    solveLower(factor, m, error);
    return total + logDeterminant(factor, m) + dot(error, error);
  }, 0);
}

/** The bandwidth at which a fit to the training rows has the least loss on those held out. */
async function choose(
  u: Float64Array,
  values: Dense,
  loss: (u: Float64Array, values: Dense, at: Float64Array, held: Dense, bandwidth: number) => number,
  run: Run,
) {
  const part = (rows: Int32Array) =>
    [Float64Array.from(rows, (row) => u[row]), takeRows(values, rows)] as const;
  return (
    await crossValidate(
      u.length,
      (training, held, bandwidth) => [loss(...part(training), ...part(held), bandwidth)],
      run,
    )
  )[0];
}

function revive(record: KernelRecord): KernelCovarianceModel {
  const { meanBandwidth, bandwidth } = record;
  const [u, y] = [unitScale(record.index), fromRows(record.y)];
  const errors = minus(y, meansAt(u, y, u, meanBandwidth));
  return withMethods(record, {
    predict(index: Numeric) {
      const warnings: string[] = [];
      const at = readPositions(
        index,
        record.index,
        Math.min(bandwidth, meanBandwidth ?? bandwidth),
        warnings,
      );
      return {
        means: toRows(meansAt(u, y, at, meanBandwidth)),
        ...predictionOf(covariancesAt(u, errors, at, bandwidth), warnings),
      };
    },
  });
}

/** The covariance of y as a smooth function of one index, with no model (Yin, Geng, Li and Wang 2010). */
export async function kernelCovariance(
  index: Numeric,
  y: Numeric,
  options: KernelCovarianceOptions = {},
): Promise<KernelCovarianceModel> {
  const rules: Rules<KernelCovarianceOptions> = {
    ...commonRules,
    mean: oneOf("varying", "zero"),
    meanBandwidth: positive,
    bandwidth: positive,
  };
  const checked = readOptions(options, rules);
  if (checked.mean === "zero" && checked.meanBandwidth)
    throw new CovaryError("invalid-option", 'meanBandwidth does not apply to the mean "zero".');
  const warnings: string[] = [];
  const {
    index: sorted,
    samples: [responses],
  } = readIndexed(index, { y }, checked, warnings);
  requireVarying(responses);
  requireFullRank(centreColumns(responses), "y");
  const [u, run] = [unitScale(sorted), new Run(checked)];
  const chooseForMean = () =>
    choose(
      u,
      standardisedColumns(responses),
      (from, values, at, held, width) => {
        const { data } = minus(held, localMeans(from, values, at, width));
        return dot(data, data);
      },
      run.part(0, 0.3),
    );
  const meanBandwidth = checked.mean === "zero" ? null : (checked.meanBandwidth ?? (await chooseForMean()));
  const errors = minus(responses, meansAt(u, responses, u, meanBandwidth));
  const bandwidth =
    checked.bandwidth ??
    (await choose(
      u,
      errors,
      (from, values, at, held, width) => gaussianLoss(covariancesAt(from, values, at, width), held),
      run.part(0.3, 1),
    ));
  const training = { index: Array.from(sorted), y: toRows(responses) };
  return revive({
    format: KERNEL_FORMAT,
    version: 1,
    n: u.length,
    meanBandwidth,
    bandwidth,
    ...training,
    warnings,
    run: run.finish(),
  });
}

export function restoreKernelCovariance(saved: unknown): KernelCovarianceModel {
  const header = { format: KERNEL_FORMAT, version: 1 } as const;
  const fields = readStored<Omit<KernelRecord, keyof typeof header>>(saved, header, {
    ...fittedRules(),
    meanBandwidth: nullable(positive),
    bandwidth: positive,
    index: arrayRule(1),
    y: arrayRule(2),
  });
  requireConsistent(
    KERNEL_FORMAT,
    isRising(fields.index) && hasShape(fields.y, fields.index.length, fields.y[0]?.length),
  );
  return revive({ ...header, ...fields });
}
