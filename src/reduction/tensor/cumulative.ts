// The matrices of a tensor time series: how the mean of each time depends on earlier ones, summed over lags.
import { isDeclared } from "../../data/declared.js";
import { flag, integer, listOf, oneOf, type Rules, readOptions } from "../../data/options.js";
import type { Sample, Square } from "../../data/sample.js";
import { type TensorSample, type Tensors, tensorSample } from "../../data/tensor.js";
import { materialise } from "../../engine/matrix.js";
import { mddMatrices } from "../../engine/mdd.js";
import { groupedDistances, kernelModeProducts, modeProducts } from "../../engine/modes.js";
import { type CommonOptions, commonRules } from "../../engine/options.js";
import { Run } from "../../engine/run.js";
import { CovaryError } from "../../errors.js";
import { linearKernel, plainDistances, storedMatrix } from "../../kernels/formulas.js";
import { type PairMatrix, subMatrix } from "../../kernels/pair-matrix.js";
import { symmetricEigen, symmetricPower, toRows } from "../../math/algebra.js";
import { centreColumns, type Dense, zeros } from "../../math/dense.js";
import { rowSpan, times, weightedSum } from "../../math/matrices.js";
import { range } from "../../math/vector.js";
import { GAP_WARNING } from "../../models/series/estimate.js";
import { everyMode, fibresOf, multiplyModes, requireVariation } from "./modes.js";

type DistanceName = "fiber" | "frobenius" | "mahalanobis";

export interface LagOptions extends CommonOptions {
  /** The number of lags to sum over. Default 1. */
  lags?: number;
}

export interface CumulativeOptions extends LagOptions {
  /** Between two times: `"fiber"` (the default), `"frobenius"`, `"mahalanobis"`, or your own `distances(matrix)`. */
  distance?: DistanceName | Sample;
  /** For `"fiber"`, a partition of an observation's flat indices to use in place of each mode's fibres. */
  groups?: readonly (readonly number[])[];
  /** Conditions on all the lags at once, in place of a sum over them. */
  joint?: boolean;
}

export const lagRules: Rules<LagOptions> = { ...commonRules, lags: /* @__PURE__ */ integer(1) };

export function cumulativeRules(): Rules<CumulativeOptions> {
  const named = oneOf("fiber", "frobenius", "mahalanobis");
  return {
    ...lagRules,
    distance: (value, name) => (isDeclared(value) && value.kind === "distances" ? value : named(value, name)),
    groups: listOf(listOf(integer(0))),
    joint: flag,
  };
}

export interface TensorSeries {
  x: Tensors;
  /** The caller's distances between all times. */
  declared?: Square;
  warnings: string[];
}

function checkGroups({ groups, distance = "fiber" }: CumulativeOptions, size: number): void {
  if (!groups) return;
  if (distance !== "fiber")
    throw new CovaryError("invalid-option", 'groups applies only to the distance "fiber".');
  const sorted = Int32Array.from(groups.flat()).sort();
  const wrong = range(Math.max(size, sorted.length)).find((k) => k >= size || sorted[k] !== k);
  if (wrong === undefined) return;
  const fault =
    sorted[wrong] < wrong
      ? `${sorted[wrong]} comes twice`
      : wrong < size
        ? `${wrong} is missing`
        : `${sorted[wrong]} is out of range`;
  throw new CovaryError(
    "invalid-option",
    `groups must hold each index from 0 to ${size - 1} once, but ${fault}.`,
  );
}

export function readTensorSeries(series: TensorSample, options: CumulativeOptions): TensorSeries {
  const { missing, lags = 1, distance } = options;
  const warnings: string[] = [];
  const paired = typeof distance === "object" ? { distance } : {};
  const [x, declared] = tensorSample(series, "series", { missing, minRows: lags + 3, warnings }, paired);
  if (warnings.length > 0) warnings.push(GAP_WARNING);
  requireVariation(x);
  checkGroups(options, x.columns);
  return { x, declared: declared as Square | undefined, warnings };
}

/** The series with each mode whitened by that mode's covariance. */
async function whitened(x: Tensors, run: Run): Promise<Tensors> {
  const centred = everyMode({ ...x, ...centreColumns(x) });
  const roots = (await modeProducts(centred, centred, run)).map((scatter, mode) => {
    const { values } = symmetricEigen(scatter);
    if (values[values.length - 1] > 1e-13 * values[0])
      return symmetricPower(times(1 / x.rows, scatter), -0.5);
    const message = `The covariance of mode ${mode} of series is singular, so the Mahalanobis distance is not defined.`;
    throw new CovaryError("singular", `${message} Use the distance "fiber".`);
  });
  return { ...x, data: multiplyModes(centred, roots).data };
}

/** The distances between all times that serve these modes. */
async function distancesFor(
  { x, declared }: TensorSeries,
  modes: number[],
  options: CumulativeOptions,
  run: Run,
): Promise<PairMatrix> {
  const { distance = "fiber", groups, lags = 1 } = options;
  if (declared) return plainDistances(declared);
  if (distance === "fiber")
    return groupedDistances(x, groups?.map((group) => [...group]) ?? fibresOf(x.shape, modes[0]), run);
  const distances = plainDistances(distance === "mahalanobis" ? await whitened(x, run.part(0, 0)) : x);
  // Wide rows cost more to compare again at each lag than to look up.
  const keep = lags > 1 && x.columns > 16 && 32 * x.rows ** 2 < run.memoryLimit;
  return keep ? storedMatrix(await materialise(distances, run)) : distances;
}

/** √(Σ_h D(s − h, t − h)²) between the times from `lags` on. */
async function stackedDistances(distances: PairMatrix, lags: number, run: Run): Promise<PairMatrix> {
  run.requireMemory(32 * distances.rows ** 2, "The matrix of joint distances");
  const { data, rows: n } = await materialise(distances, run);
  const stacked = zeros(n - lags, n - lags);
  for (let s = 0; s < n - lags; s++) {
    for (let t = 0; t < n - lags; t++) {
      let squares = 0;
      for (let h = 0; h < lags; h++) squares += data[(s + h) * n + t + h] ** 2;
      stacked.data[s * (n - lags) + t] = Math.sqrt(squares);
    }
    await run.pause();
  }
  return storedMatrix(stacked);
}

async function sumOverLags(
  lags: number,
  term: (lag: number, run: Run) => Promise<Dense[]>,
  run: Run,
): Promise<Dense[]> {
  const terms: Dense[][] = [];
  for (let lag = 1; lag <= lags; lag++) terms.push(await term(lag, run.part((lag - 1) / lags, lag / lags)));
  return terms[0].map((_, mode) => weightedSum(terms.map((matrices) => [1, matrices[mode]])));
}

/** The cumulative MDD matrix of each mode. Each lag centres the times that it uses. */
export async function cumulativeMatrices(
  series: TensorSeries,
  options: CumulativeOptions,
  run: Run,
): Promise<Dense[]> {
  const { x } = series;
  const { lags = 1, distance = "fiber", groups, joint } = options;
  const all = x.shape.map((_, mode) => mode);
  const sets = distance === "fiber" && !groups ? all.map((mode) => [mode]) : [all];
  const matrices: Dense[] = [];
  for (const [k, modes] of sets.entries()) {
    const share = run.part(k / sets.length, (k + 1) / sets.length);
    const [before, after] = [share.part(0, 0.3), share.part(0.3, 1)];
    const distances = await distancesFor(series, modes, options, before);
    const later = (lag: number) => ({
      ...centreColumns(rowSpan(x, lag)),
      shape: x.shape,
      modes,
      centred: true,
    });
    const term = (lag: number, part: Run) =>
      mddMatrices(subMatrix(distances, range(x.rows - lag)), later(lag), part);
    const found = joint
      ? mddMatrices(await stackedDistances(distances, lags, before), later(lags), after)
      : sumOverLags(lags, term, after);
    matrices.push(...(await found));
  }
  return matrices;
}

/** Σ_h (n − h)⁻² Σ_st ⟨X_{s−h}, X_{t−h}⟩·X_s·X_tᵀ for each mode, of the series less its mean. */
export function autocovarianceMatrices(
  { x }: TensorSeries,
  { lags = 1 }: LagOptions,
  run: Run,
): Promise<Dense[]> {
  const centred = centreColumns(x);
  function term(lag: number, part: Run): Promise<Dense[]> {
    const inner = linearKernel(rowSpan(centred, 0, x.rows - lag));
    return kernelModeProducts(
      { ...inner, scale: inner.scale / inner.rows ** 2 },
      everyMode({ ...rowSpan(centred, lag), shape: x.shape }),
      part,
    );
  }
  return sumOverLags(lags, term, run);
}

/** The cumulative martingale difference divergence matrix of each mode of a series (Lee and Zhang 2024). */
export async function ctmddMatrices(
  series: TensorSample,
  options: CumulativeOptions = {},
): Promise<number[][][]> {
  const checked = readOptions(options, cumulativeRules());
  const read = readTensorSeries(series, checked);
  const run = new Run(checked);
  const matrices = await cumulativeMatrices(read, checked, run);
  run.finish();
  return matrices.map(toRows);
}
