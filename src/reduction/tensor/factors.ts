// Factor models of a tensor time series.
import { integer, listOf, type Rules, readOptions } from "../../data/options.js";
import type { TensorSample } from "../../data/tensor.js";
import { Run } from "../../engine/run.js";
import { CovaryError } from "../../errors.js";
import { centreColumns, columnMeans } from "../../math/dense.js";
import { rowSpan } from "../../math/matrices.js";
import {
  autocovarianceMatrices,
  type CumulativeOptions,
  cumulativeMatrices,
  cumulativeRules,
  type LagOptions,
  lagRules,
  readTensorSeries,
  type TensorSeries,
} from "./cumulative.js";
import { checkPerMode, modeSpectra, multiplyModes } from "./modes.js";
import { ratioOrder } from "./order.js";
import { finishTensorReduction, type TensorReduction } from "./result.js";

interface DimensionChoices {
  /** The number of factors in each mode. Default: where the eigenvalues fall by the largest ratio. */
  dimensions?: readonly number[];
  /** The largest that the ratio may choose in each mode. Default: half the mode's length. */
  maxDimensions?: readonly number[];
}

export interface CtmddOptions extends CumulativeOptions, DimensionChoices {}
export interface TopupOptions extends LagOptions, DimensionChoices {}

export type FactorMethod = "ctmdd" | "topup";

/** `details.factors` is the reduced series, row-major, with time first in its shape. */
export type FactorModel = TensorReduction<
  { lags: number; distance?: string; joint?: boolean },
  { factors: { data: number[]; shape: number[] } }
>;

export function dimensionRules(): Rules<DimensionChoices> {
  return { dimensions: listOf(integer(1)), maxDimensions: listOf(integer(1)) };
}

export async function fitFactors(
  series: TensorSeries,
  method: FactorMethod,
  options: CtmddOptions,
  run: Run,
): Promise<FactorModel> {
  const { x, warnings } = series;
  const { dimensions, maxDimensions, lags = 1, distance = "fiber", groups, joint = false } = options;
  if (dimensions && maxDimensions)
    throw new CovaryError("invalid-option", "Give dimensions or maxDimensions, not both.");
  if (dimensions) checkPerMode(dimensions, "dimensions", x, 1);
  if (maxDimensions) checkPerMode(maxDimensions, "maxDimensions", x, 1, (length) => Math.max(1, length - 1));
  const matrices = await (method === "topup" ? autocovarianceMatrices : cumulativeMatrices)(
    series,
    options,
    run,
  );
  const spectra = await modeSpectra(matrices, run);
  const loadings = spectra.map(({ values, vectors }, mode) => {
    // A short series leaves the matrix short of rank, and that must not be read as a gap.
    const most = Math.min(
      maxDimensions?.[mode] ?? values.length >> 1,
      ((x.rows - 2) * x.columns) / values.length - 1,
    );
    return rowSpan(vectors, 0, dimensions?.[mode] ?? ratioOrder(values, most));
  });
  const { data, shape } = multiplyModes({ ...centreColumns(x), shape: x.shape }, loadings);
  const name = typeof distance === "object" ? "declared" : groups ? "groups" : distance;
  const parameters = method === "topup" ? { lags } : { lags, distance: name, joint };
  const details = { factors: { data: Array.from(data), shape: [x.rows, ...shape] } };
  const eigenvalues = spectra.map(({ values }) => values);
  return finishTensorReduction(
    x,
    { method, loadings, eigenvalues, mean: columnMeans(x), parameters, details, warnings },
    run,
  );
}

/** The loadings and factors that carry all that a tensor series' past says about its mean (Lee and Zhang 2024). */
export async function ctmdd(series: TensorSample, options: CtmddOptions = {}): Promise<FactorModel> {
  const checked = readOptions<CtmddOptions>(options, { ...cumulativeRules(), ...dimensionRules() });
  return fitFactors(readTensorSeries(series, checked), "ctmdd", checked, new Run(checked));
}

/** The linear counterpart of `ctmdd`, from autocovariances (Wang, Liu and Chen 2019; Chen, Yang and Zhang 2022). */
export async function topup(series: TensorSample, options: TopupOptions = {}): Promise<FactorModel> {
  const checked = readOptions<TopupOptions>(options, { ...lagRules, ...dimensionRules() });
  return fitFactors(readTensorSeries(series, checked), "topup", checked, new Run(checked));
}
