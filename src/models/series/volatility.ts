// Variance models Y_t = V_t^(1/2)·η_t, fitted by Gaussian quasi-likelihood.

import type { Run } from "../../engine/run.js";
import { CovaryError } from "../../errors.js";
import { centreColumns, columnMeans, type Dense, zeros } from "../../math/dense.js";
import {
  differentiate,
  type Evaluation,
  type Minimum,
  minimise,
  minimiseAsync,
} from "../../math/optimise.js";
import {
  factorInPlace,
  invertFactored,
  logDeterminant,
  solveFactored,
} from "../../math/positive-definite.js";
import { meanOuterProduct } from "../../math/scatter.js";
import { symmetricRoots } from "../../math/symmetric-root.js";
import { combine, dot } from "../../math/vector.js";
import type { Estimate, SeriesModel } from "./model.js";
import type { Recursion } from "./recursions.js";

/** The (arch, garch) weights that the search starts from. */
const STARTS = [
  [0.05, 0.9],
  [0.1, 0.6],
  [0.25, 0.2],
];

function outerProduct(data: Float64Array, at: number, d: number, outer: Float64Array): Float64Array {
  for (let i = 0; i < d; i++) for (let j = 0; j < d; j++) outer[i * d + j] = data[at + i] * data[at + j];
  return outer;
}

/** Adds ½·tr(V⁻¹·∂_aV·V⁻¹·∂_bV) to the lower triangle of `information`. */
function addInformation(
  information: Dense,
  inverse: Float64Array,
  slopes: Float64Array,
  scratch: Float64Array,
  d: number,
): void {
  const area = d * d;
  for (let a = 0; a < information.rows; a++) {
    for (let i = 0; i < d; i++) {
      for (let j = 0; j < d; j++) {
        let total = 0;
        for (let c = 0; c < d; c++) total += inverse[i * d + c] * slopes[a * area + c * d + j];
        scratch[a * area + i * d + j] = total;
      }
    }
    for (let b = 0; b <= a; b++) {
      let trace = 0;
      for (let i = 0; i < d; i++) {
        for (let j = 0; j < d; j++) trace += scratch[a * area + i * d + j] * scratch[b * area + j * d + i];
      }
      information.data[a * information.rows + b] += trace / 2;
    }
  }
}

/** What to find beside the value: nothing, the gradient, or the information and each row's gradient too. */
type Detail = "value" | "gradient" | "information";

/** Σ_t ½(ln det V_t + y_tᵀV_t⁻¹y_t) of a series of mean 0. It is infinite if some V_t is singular. */
export function quasiLoss(
  recursion: Recursion,
  series: Dense,
  parameters: Float64Array,
  presample: Float64Array,
  detail: Detail,
) {
  const { data, rows: n, columns: d } = series;
  const [area, count, full] = [d * d, parameters.length, detail === "information"];
  const { covariance, slopes, advance } = recursion.open(parameters, presample, detail !== "value");
  const [factor, inverse, outer, excess] = [0, 1, 2, 3].map(() => new Float64Array(area));
  const [solved, scratch, gradient] = [d, slopes.length, count].map((length) => new Float64Array(length));
  const [information, scores] = [zeros(count, count), zeros(full ? n : 0, count)];
  let value = 0;
  for (let t = 0; t < n; t++) {
    advance(t === 0 ? presample : outerProduct(data, (t - 1) * d, d, outer));
    for (let e = 0; e < area; e++) factor[e] = covariance[e];
    if (factorInPlace(factor, d) >= 0)
      return { value: Number.POSITIVE_INFINITY, gradient, information, scores };
    for (let i = 0; i < d; i++) solved[i] = data[t * d + i];
    solveFactored(factor, d, solved);
    value += logDeterminant(factor, d) / 2;
    for (let i = 0; i < d; i++) value += (solved[i] * data[t * d + i]) / 2;
    if (detail === "value") continue;
    invertFactored(factor, d, inverse);
    outerProduct(solved, 0, d, excess);
    for (let a = 0; a < count; a++) {
      let trace = 0;
      for (let e = 0; e < area; e++) trace += (inverse[e] - excess[e]) * slopes[a * area + e];
      gradient[a] += trace / 2;
      if (full) scores.data[t * count + a] = trace / 2;
    }
    if (full) addInformation(information, inverse, slopes, scratch, d);
  }
  return { value, gradient, information, scores };
}

/** Multiplies each row by V_t^(1/2) to make a series, or by V_t^(−1/2) to find the innovations of one. */
function transform(recursion: Recursion, source: Dense, fit: Estimate, inverse: boolean): Dense {
  const { rows: n, columns: d } = source;
  const presample = fit.presample as Float64Array;
  const { covariance, advance } = recursion.open(fit.parameters, presample, false);
  const [result, outer, rootOf] = [zeros(n, d), new Float64Array(d * d), symmetricRoots(d, inverse)];
  const series = inverse ? source : result;
  for (let t = 0; t < n; t++) {
    advance(t === 0 ? presample : outerProduct(series.data, (t - 1) * d, d, outer));
    const root = rootOf(covariance);
    for (let i = 0; i < d; i++) {
      for (let j = 0; j < d; j++) result.data[t * d + i] += root[i * d + j] * source.data[t * d + j];
    }
  }
  return result;
}

/** The search for the maximum: where to start, the best first, what to minimise, and the estimate that results. */
function likelihoodSearch(recursion: Recursion, series: Dense, presample: Float64Array) {
  const constrain = (free: Float64Array) => recursion.constrain(free, presample);
  const loss = (free: Float64Array, detail: Detail) =>
    quasiLoss(recursion, series, constrain(free), presample, detail);
  function objective(free: Float64Array): Evaluation {
    const { value, gradient } = loss(free, "gradient");
    const chained = Float64Array.from(
      differentiate(constrain, free),
      (column) => dot(column, gradient) / series.rows,
    );
    return { value: value / series.rows, gradient: chained };
  }
  const starts = STARTS.map(([arch, garch]) => recursion.start(arch, garch, presample))
    .map((free) => ({ free, value: loss(free, "value").value }))
    .sort((a, b) => a.value - b.value)
    .map(({ free }) => free);
  function estimateFrom(minima: Minimum<Evaluation>[]): Float64Array {
    const [best] = minima
      .filter(({ converged }) => converged)
      .sort((a, b) => a.evaluation.value - b.evaluation.value);
    if (best) return recursion.admit(constrain(best.point)) ?? constrain(best.point);
    const advice = "Check that the series is stationary, or use a model with fewer parameters.";
    throw new CovaryError(
      "not-converged",
      `The likelihood of the variance model did not converge in 500 steps. ${advice}`,
    );
  }
  return { starts, objective, estimateFrom };
}

/** θ + I⁻¹·score, with the step halved until the model is stationary and fits no worse. */
function scoringStep(
  recursion: Recursion,
  series: Dense,
  presample: Float64Array,
  parameters: Float64Array,
): Float64Array {
  const { value, gradient, information } = quasiLoss(recursion, series, parameters, presample, "information");
  const count = parameters.length;
  // With no ARCH effect the constant and the GARCH weight cannot be told apart, and a slight ridge decides.
  const factor = information.data.map((entry, k) =>
    k % (count + 1) === 0 ? (1 + 1e-8) * entry || 1 : entry,
  );
  if (factorInPlace(factor, count, 0) >= 0) return parameters;
  solveFactored(factor, count, gradient);
  for (let length = 1; length > 1e-6; length /= 2) {
    const trial = recursion.admit(combine(1, parameters, -length, gradient));
    if (!trial || Math.max(...recursion.persistence(trial)) >= 1) continue;
    if (quasiLoss(recursion, series, trial, presample, "value").value <= value) return trial;
  }
  return parameters;
}

function centring(series: Dense, intercept: boolean) {
  const centre = intercept ? columnMeans(series) : new Float64Array(series.columns);
  const centred = centreColumns(series, centre);
  return { centre, centred, presample: meanOuterProduct(centred).data };
}

/** The fit to the data: from every start, with a pause at each step. */
export async function fitVolatility(
  recursion: Recursion,
  intercept: boolean,
  series: Dense,
  run: Run,
): Promise<Estimate> {
  const { centre, centred, presample } = centring(series, intercept);
  const { starts, objective, estimateFrom } = likelihoodSearch(recursion, centred, presample);
  const minima: Minimum<Evaluation>[] = [];
  for (const [k, start] of starts.entries())
    minima.push(
      await minimiseAsync((free) => run.pause(k / starts.length).then(() => objective(free)), start),
    );
  return { centre, presample, parameters: estimateFrom(minima) };
}

/** The model as the bootstrap uses it, whose refits take only the best start. */
export function volatility(recursion: Recursion, intercept: boolean): SeriesModel<Estimate> {
  return {
    whiten: true,
    fit(series) {
      const { centre, centred, presample } = centring(series, intercept);
      const { starts, objective, estimateFrom } = likelihoodSearch(recursion, centred, presample);
      return { centre, presample, parameters: estimateFrom([minimise(objective, starts[0])]) };
    },
    oneStep(series, { parameters }) {
      const { centre, centred, presample } = centring(series, intercept);
      return { centre, presample, parameters: scoringStep(recursion, centred, presample, parameters) };
    },
    residuals: (series, fit) => transform(recursion, centreColumns(series, fit.centre), fit, true),
    simulate: (innovations, fit) =>
      centreColumns(
        transform(recursion, innovations, fit, false),
        fit.centre.map((value) => -value),
      ),
  };
}
