// Local linear modal regression by EM (Li, Ding and Gao, "A local modal outer-product-gradient estimator").
import { type LocalFits, localLinear, planeValues } from "../../engine/local/linear.js";
import { inBandwidths, type Neighbourhoods } from "../../engine/local/weights.js";
import type { Run } from "../../engine/run.js";
import { type Dense, joinColumns, rowOf, takeRows, zeros } from "../../math/dense.js";
import { times } from "../../math/matrices.js";
import { dot, range } from "../../math/vector.js";
import { ones } from "../../math/weighting.js";
import { logTotals } from "./smoother.js";

export interface ModalSettings {
  /** For whitened predictors, and for the residuals of a standardised response. */
  bandwidthX: number;
  bandwidthY: number;
  maxIterations: number;
  tolerance: number;
}

export interface ModalFit {
  /** One row an anchor. */
  modes: Float64Array;
  slopes: Dense;
  /** The fits of the mean that the steps started from. */
  start: LocalFits;
  /** The anchors that were still moving at the last step. */
  unsettled: number;
  iterations: number;
}

const RIDGE = 1e-10;

/** Weights by distance and by the residual from each anchor's plane, for some of the anchors. */
function modalWeights(z: Dense, y: Dense, anchors: Dense, settings: ModalSettings) {
  const points = inBandwidths(z, settings.bandwidthX);
  const terms = joinColumns([z, ones(z.rows), times(-1, y)]);
  return ({ modes, slopes }: Pick<ModalFit, "modes" | "slopes">, some: Int32Array) => {
    const coefficients = zeros(some.length, terms.columns);
    for (const [k, j] of some.entries()) {
      const row = rowOf(coefficients, k);
      row.set(rowOf(slopes, j));
      row.set([modes[j] - dot(rowOf(slopes, j), rowOf(anchors, j)), 1], z.columns);
    }
    return {
      points,
      anchors: inBandwidths(takeRows(anchors, some), settings.bandwidthX),
      residual: { coefficients: inBandwidths(coefficients, settings.bandwidthY), terms },
    } satisfies Neighbourhoods;
  };
}

/** The plane of highest kernel density around each anchor. An anchor that has settled takes no more steps. */
export async function fitModes(
  z: Dense,
  y: Dense,
  anchors: Dense,
  settings: ModalSettings,
  run: Run,
): Promise<ModalFit> {
  const { bandwidthX, maxIterations, tolerance } = settings;
  const design = { x: z, y, ridge: RIDGE };
  const stretch = (step: number) => run.part(1 - 0.9 ** step, 1 - 0.9 ** (step + 1));
  const around = {
    points: inBandwidths(z, bandwidthX),
    ...(anchors !== z && { anchors: inBandwidths(anchors, bandwidthX) }),
  };
  const start = await localLinear(around, design, stretch(0));
  const modes = planeValues(start, anchors).data;
  const slopes = { ...start.slopes, data: start.slopes.data.slice() };
  const weightsOf = modalWeights(z, y, anchors, settings);
  const lastChanges = new Float64Array(anchors.rows).fill(Number.POSITIVE_INFINITY);
  let [moving, iterations] = [range(anchors.rows), 0];
  while (moving.length > 0 && iterations < maxIterations) {
    const fits = await localLinear(weightsOf({ modes, slopes }, moving), design, stretch(++iterations));
    const values = planeValues(fits, takeRows(anchors, moving)).data;
    moving = moving.filter((j, k) => {
      const [before, after] = [rowOf(slopes, j), rowOf(fits.slopes, k)];
      let change = Math.abs(values[k] - modes[j]);
      for (let c = 0; c < after.length; c++) change = Math.max(change, Math.abs(after[c] - before[c]));
      modes[j] = values[k];
      before.set(after);
      // EM creeps, so a small change is only put down to rounding once it has stopped shrinking.
      const rounding = change < fits.resolution && change >= lastChanges[j];
      lastChanges[j] = change;
      return change >= tolerance && !rounding;
    });
  }
  return { modes, slopes, start, unsettled: moving.length, iterations };
}

/** At each anchor's fit: the objective, which is the mean weight, and the effective number of rows (Σw)²/Σw². */
export async function modalSupport(
  z: Dense,
  y: Dense,
  anchors: Dense,
  fit: ModalFit,
  settings: ModalSettings,
  run: Run,
) {
  const logTotalsAt = (narrowing: number) => {
    const [bandwidthX, bandwidthY] = [settings.bandwidthX / narrowing, settings.bandwidthY / narrowing];
    const around = modalWeights(z, y, anchors, { ...settings, bandwidthX, bandwidthY })(
      fit,
      range(anchors.rows),
    );
    return logTotals(around, run);
  };
  const [logSums, logSquares] = [await logTotalsAt(1), await logTotalsAt(Math.SQRT2)];
  return {
    objectives: logSums.map((logTotal) => Math.exp(logTotal) / z.rows),
    sizes: logSums.map((logTotal, j) => Math.exp(2 * logTotal - logSquares[j])),
  };
}
