// Cubic moments of the response itself (CKM) and of its Fourier transforms (CKF): Ren (2020), chapter 2.

import { callback, flag, integer, oneOf, positive } from "../../data/options.js";
import type { Points, Sample } from "../../data/sample.js";
import { CovaryError } from "../../errors.js";
import { multiply } from "../../math/algebra.js";
import { centreColumns, columnOf, type Dense, zeros } from "../../math/dense.js";
import { spreadOf, standardisedColumns } from "../../math/matrices.js";
import { middleValues } from "../../math/median.js";
import { Random } from "../../math/random.js";
import {
  decileIndicators,
  type Ensemble,
  rootMeanSquare,
  transformedResponse,
  waves,
} from "../local/responses.js";
import type { ReductionOptions } from "../problem.js";
import type { Reduction } from "../result.js";
import { type CubicChoices, type CubicParameters, reduceCubic, type Source } from "./source.js";

export interface MeanChoices {
  /** Targets the conditional mean of this function of y. Default: y itself. */
  transformY?: (y: number) => number;
}

export interface FourierChoices {
  /** Default `"fourier"`. */
  ensemble?: Ensemble;
  /** Default 50. */
  frequencies?: number;
  /** The s in each frequency's variance s·π²/median(y²). Default 0.1. */
  frequencyScale?: number;
  /** Takes the mean from y first, so that a shift of y changes nothing. Default false. */
  center?: boolean;
}

export interface CkmOptions extends MeanChoices, CubicChoices, ReductionOptions {}
export interface CkfOptions extends FourierChoices, CubicChoices, ReductionOptions {}

export type CkmParameters = CubicParameters<{ transformed: boolean }>;
export type CkfParameters = CubicParameters<FourierChoices & { ensemble: Ensemble }>;

export const meanSource: Source<MeanChoices, { transformed: boolean }> = {
  method: "ckm",
  response: "numbers",
  rules: { transformY: /* @__PURE__ */ callback() },
  async responses(_, sample, { transformY }) {
    const y = transformY
      ? transformedResponse(sample.y as Points, transformY, "transformY")
      : (sample.y as Points);
    const unit = y.columns === 1 ? spreadOf(y.data) : 1;
    return {
      values: standardisedColumns(y),
      unit,
      parameters: { transformed: Boolean(transformY) },
      details: {},
    };
  },
};

/** √median(y²), or √mean(y²) where that is 0. */
function typicalSize(values: Float64Array): number {
  return rootMeanSquare(Float64Array.from(middleValues(values.map(Math.abs)))) || rootMeanSquare(values);
}

/** cos ωᵀy and sin ωᵀy for normal frequencies ω. */
export function fourierResponses(y: Dense, count: number, scale: number, seed: number): Dense {
  const random = new Random(seed, "frequencies");
  const frequencies = zeros(y.columns, count);
  for (let c = 0; c < y.columns; c++) {
    const deviation = (Math.PI * Math.sqrt(scale / y.columns)) / (typicalSize(columnOf(y, c)) || 1);
    for (let h = 0; h < count; h++) frequencies.data[c * count + h] = deviation * random.normal();
  }
  return waves(multiply(y, frequencies));
}

export const fourierSource: Source<FourierChoices, FourierChoices & { ensemble: Ensemble }> = {
  method: "ckf",
  response: "numbers",
  rules: {
    ensemble: /* @__PURE__ */ oneOf("fourier", "indicator"),
    frequencies: /* @__PURE__ */ integer(1, 10_000),
    frequencyScale: positive,
    center: flag,
  },
  async responses({ seed, run }, sample, choices) {
    const y = sample.y as Points;
    const { ensemble = "fourier", frequencies = 50, frequencyScale = 0.1, center = false } = choices;
    if (ensemble === "indicator") {
      const stray = ["frequencies", "frequencyScale", "center"].find((name) => name in choices);
      if (stray) throw new CovaryError("invalid-option", `${stray} applies only with ensemble: "fourier".`);
      return { values: decileIndicators(y), unit: 1, parameters: { ensemble }, details: {} };
    }
    run.requireMemory(48 * y.rows * frequencies, `An ensemble of ${frequencies} frequencies`);
    const values = fourierResponses(center ? centreColumns(y) : y, frequencies, frequencyScale, seed);
    return { values, unit: 1, parameters: { ensemble, frequencies, frequencyScale, center }, details: {} };
  },
};

/** The central mean subspace from the linear, quadratic and cubic moments of y (Ren 2020). */
export function ckm(x: Sample, y: Sample, options: CkmOptions = {}): Promise<Reduction<CkmParameters>> {
  return reduceCubic(meanSource, x, y, options);
}

/** The central subspace from the cubic moments of sines and cosines of y, or of its indicators (Ren 2020). */
export function ckf(x: Sample, y: Sample, options: CkfOptions = {}): Promise<Reduction<CkfParameters>> {
  return reduceCubic(fourierSource, x, y, options);
}
