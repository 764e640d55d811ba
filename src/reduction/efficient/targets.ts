// What SEE needs of each functional: a proxy response, and the residuals and weights of its efficient score.
import { localQuantiles } from "../../engine/local/quantiles.js";
import { inBandwidths } from "../../engine/local/weights.js";
import type { Run } from "../../engine/run.js";
import { CovaryError } from "../../errors.js";
import { toRows } from "../../math/algebra.js";
import { type Dense, joinColumns, takeRows } from "../../math/dense.js";
import { asColumn, standardisedColumns } from "../../math/matrices.js";
import { sortWithOrder } from "../../math/sort.js";
import { combine, mean } from "../../math/vector.js";
import { asymmetricLoss, squaredError } from "../local/losses.js";
import { checkedValues, transformedResponse } from "../local/responses.js";
import { bandwidthFor, kernelAverage, logTotals, neighbourhoods, smoothLinear } from "../local/smoother.js";
import { WORKING_RIDGE } from "../local/working.js";
import type { CustomFunctional, Functional } from "./functional.js";

/** Working coordinates and a target's response, with the constant of the bandwidths. */
export interface Setting {
  x: Dense;
  y: Float64Array;
  factor: number;
  run: Run;
}

export interface Target {
  /** The response on the scale that the other members take. */
  y: Float64Array;
  proxy(setting: Setting): Promise<Float64Array>;
  /** The loss, at held-out rows, of the smoother behind the proxy. Absent where it has none. */
  proxyLoss?(setting: Setting, held: Pick<Setting, "x" | "y">): Promise<number>;
  influence(
    setting: Setting,
    proxy: Float64Array,
    fitted: Float64Array,
  ): Promise<Record<"residuals" | "weights", Float64Array>>;
  /** The loss of fitted values of the functional. Default: their squared error against the proxy. */
  loss?(y: Float64Array, fitted: Float64Array): number;
}

/** No value below 5% of the mean, since each becomes a divisor. */
function floored(values: Float64Array): Float64Array {
  const floor = Math.max(0.05 * mean(values), 1e-30);
  return values.map((value) => Math.max(value, floor));
}

async function average({ x, factor, run }: Setting, values: Float64Array): Promise<Float64Array> {
  return (await kernelAverage(neighbourhoods(x, factor), asColumn(values), run)).data;
}

const meanInfluence: Target["influence"] = async (setting, proxy, fitted) => {
  const residuals = combine(1, proxy, -1, fitted);
  const variances = await average(
    setting,
    residuals.map((residual) => residual * residual),
  );
  return { residuals, weights: floored(variances).map((variance) => 1 / variance) };
};

const meanTarget = (y: Dense): Target => ({
  y: standardisedColumns(y).data,
  proxy: async (setting) => setting.y,
  influence: meanInfluence,
});

function varianceTarget(response: Dense): Target {
  const meanAt = async ({ x, y, factor, run }: Setting, places?: Dense) =>
    (await smoothLinear(x, asColumn(y), { factor, ridge: WORKING_RIDGE }, run, places)).values.data;
  return {
    y: standardisedColumns(response).data,
    proxy: async (setting) => (await meanAt(setting)).map((fitted, i) => (setting.y[i] - fitted) ** 2),
    proxyLoss: async (setting, held) => squaredError(await meanAt(setting, held.x), held.y),
    influence: meanInfluence,
  };
}

/** The kernel estimate of the density of y, given each row of x, at that row's entry of `at`. */
async function conditionalDensity({ x, y, factor, run }: Setting, at: Float64Array): Promise<Float64Array> {
  const bandwidth = bandwidthFor(asColumn(y), factor);
  const { points } = neighbourhoods(x, factor);
  const beside = (values: Float64Array) => joinColumns([points, inBandwidths(asColumn(values), bandwidth)]);
  const marginal = await logTotals({ points }, run);
  const joint = await logTotals({ points: beside(y), anchors: beside(at) }, run);
  const unit = bandwidth * Math.sqrt(2 * Math.PI);
  return joint.map((logTotal, i) => Math.exp(logTotal - marginal[i]) / unit);
}

function quantileTarget(response: Dense, level: number): Target {
  const distinct = new Set(response.data).size;
  if (distinct < 10) {
    const message = `A quantile needs a continuous response, but y has only ${distinct} distinct values.`;
    throw new CovaryError("invalid-data", message);
  }
  const loss = (y: Float64Array, fitted: Float64Array) =>
    asymmetricLoss({ kind: "quantile", level }, y, fitted);
  const quantileAt = async ({ x, y, factor, run }: Setting, places = x) => {
    const { sorted, order } = sortWithOrder(y);
    const found = await localQuantiles(neighbourhoods(takeRows(x, order), factor, places), level, run);
    return Float64Array.from(found, (position) => sorted[position]);
  };
  return {
    y: standardisedColumns(response).data,
    proxy: (setting) => quantileAt(setting),
    proxyLoss: async (setting, held) => loss(held.y, await quantileAt(setting, held.x)),
    async influence(setting, _, fitted) {
      const densities = floored(await conditionalDensity(setting, fitted));
      return {
        residuals: densities.map((density, i) => (level - +(setting.y[i] < fitted[i])) / density),
        weights: densities.map((density) => density ** 2 / (level * (1 - level))),
      };
    },
    loss,
  };
}

function customTarget(response: Dense, custom: CustomFunctional): Target {
  const contextOf = (setting: Setting) => ({
    x: toRows(setting.x),
    y: Array.from(setting.y),
    smooth: async (values: ArrayLike<number>) =>
      Array.from(await average(setting, checkedValues(values, setting.y.length, "The caller of smooth"))),
  });
  return {
    y: response.data,
    proxy: async (setting) =>
      checkedValues(await custom.proxy(contextOf(setting)), setting.y.length, "functional.proxy"),
    async influence(setting, proxy, fitted) {
      const found = await custom.influence({
        ...contextOf(setting),
        proxy: Array.from(proxy),
        fitted: Array.from(fitted),
      });
      const residuals = checkedValues(found?.residuals, proxy.length, "functional.influence, in residuals,");
      const weights = checkedValues(found?.weights, proxy.length, "functional.influence, in weights,");
      if (weights.every((weight) => weight > 0)) return { residuals, weights };
      throw new CovaryError("invalid-option", "functional.influence must give positive weights.");
    },
  };
}

export function targetOf(functional: Functional, y: Dense): Target {
  if (typeof functional === "function") return meanTarget(transformedResponse(y, functional, "functional"));
  if (functional === "mean") return meanTarget(y);
  if (functional === "variance") return varianceTarget(y);
  if (functional === "median") return quantileTarget(y, 0.5);
  if (functional.type === "quantile") return quantileTarget(y, functional.quantile);
  if (functional.type === "custom") return customTarget(y, functional);
  return meanTarget(
    transformedResponse(y, (value) => value ** functional.power, `y to the power ${functional.power}`),
  );
}
