// Nadaraya–Watson regression of the reduced response, mapped back to the whole tensor.
import { positive, readOptions } from "../../data/options.js";
import { oneSample } from "../../data/read.js";
import type { Numeric, Points } from "../../data/sample.js";
import type { TensorSample } from "../../data/tensor.js";
import { pool, requirePoints } from "../../data/variable.js";
import { chooseBandwidth } from "../../engine/fit.js";
import { allOf } from "../../engine/plan.js";
import { kernelProduct } from "../../engine/product.js";
import { Run } from "../../engine/run.js";
import { CovaryError } from "../../errors.js";
import { plainDistances, radialKernel } from "../../kernels/formulas.js";
import { bareValue } from "../../kernels/pair-matrix.js";
import { multiply } from "../../math/algebra.js";
import { type Dense, joinColumns, rowOf, takeColumns } from "../../math/dense.js";
import { asRow, columnMoments, rowSpan, standardisedColumns } from "../../math/matrices.js";
import { combine, dot, range, sum } from "../../math/vector.js";
import { ones, scaleRows } from "../../math/weighting.js";
import { asTensorData, shiftRows, type TensorData } from "./modes.js";
import { readResponse } from "./response.js";
import {
  expand,
  finishTensorReduction,
  reduceCentred,
  requireShape,
  restoreTensorReduction,
  type TensorReduction,
} from "./result.js";
import { denseLoadings, type TmddmOptions, tmddmRules } from "./tmddm.js";

export interface TmddmPredictOptions extends TmddmOptions {
  /** Of the Gaussian weights. Default: the best of 30 by the corrected AIC. */
  bandwidth?: number;
  /** A reduction to use, such as a sparse one. Default: `tmddm` with these options. */
  reduction?: TensorReduction;
}

export interface TensorPrediction {
  /** One tensor for each row of `newX`. */
  predictions: TensorData;
  bandwidth: number;
  /** The criterion at each bandwidth where it is defined, if it chose one. */
  aic: { bandwidth: number; value: number }[];
  reduction: TensorReduction;
}

/** The weighted means of z, which belongs to the first rows of x, at the rows of x from `from` on. */
async function smooth(x: Points, z: Dense, from: number, bandwidth: number, run: Run) {
  const distances = plainDistances(x);
  const kernel = radialKernel(distances, { type: "gaussian" }, bandwidth);
  const sides = joinColumns([z, ones(z.rows)]);
  const sums = await kernelProduct(kernel, sides, run, {
    rows: { start: from, end: x.rows },
    columns: allOf(z.rows),
  });
  const inverses = Float64Array.from(range(sums.rows), (i) => {
    const row = rowOf(sums, i);
    if (row[z.columns] < 1e-6) {
      // Far from all the data the weights underflow, so they are taken relative to the nearest row's.
      const exponents = Float64Array.from(
        range(z.rows),
        (j) => kernel.gain * bareValue(distances, from + i, j) ** 2,
      );
      const nearest = exponents.reduce((least, value) => Math.min(least, value));
      row.set(multiply(asRow(exponents.map((value) => Math.exp(nearest - value))), sides).data);
    }
    return 1 / row[z.columns];
  });
  return { fitted: scaleRows(takeColumns(sums, range(z.columns)), inverses), trace: sum(inverses) };
}

/** The corrected AIC of Hurvich, Simonoff and Tsai (1998), from 0.05 to 5 times the median distance. */
async function aicCurve(x: Points, z: Dense, run: Run): Promise<TensorPrediction["aic"]> {
  const [n, middle] = [x.rows, await chooseBandwidth(plainDistances(x), "median", run)];
  const curve = [];
  for (let k = 0; k < 30; k++) {
    const bandwidth = middle * 0.05 * 100 ** (k / 29);
    const { fitted, trace } = await smooth(x, z, 0, bandwidth, run.part(k / 30, (k + 1) / 30));
    const errors = combine(1, z.data, -1, fitted.data);
    const value =
      Math.log(Math.max(dot(errors, errors), Number.MIN_VALUE * n) / n) +
      1 +
      (2 * (trace + 1)) / (n - trace - 2);
    if (trace < n - 2) curve.push({ bandwidth, value });
  }
  if (curve.length > 0) return curve;
  throw new CovaryError("too-few-rows", `${n} rows are too few to choose a bandwidth. Give one.`);
}

/** Predicts a tensor response at new values of x, by kernel regression within the subspaces that `tmddm` finds. */
export async function tmddmPredict(
  x: Numeric,
  y: TensorSample,
  newX: Numeric,
  options: TmddmPredictOptions = {},
): Promise<TensorPrediction> {
  const rules = {
    ...tmddmRules(),
    bandwidth: positive,
    reduction: (saved: unknown) => restoreTensorReduction(saved as object),
  };
  const checked = readOptions<TmddmPredictOptions>(options, rules);
  const response = readResponse(x, y, { ...checked, standardize: false });
  const { x: predictor, y: tensors, mean } = response;
  const n = tensors.rows;
  let pooled = pool([requirePoints(predictor), oneSample(newX, "newX", { minRows: 1 })]) as Points;
  if (checked.standardize) pooled = standardisedColumns(pooled, columnMoments(requirePoints(predictor)));
  const training = { ...pooled, ...rowSpan(pooled, 0, n) };
  if (checked.reduction) requireShape(tensors, checked.reduction.shape);
  const run = new Run(checked);
  const fitting = run.part(0, 0.3);
  const reduction =
    checked.reduction ??
    finishTensorReduction(
      tensors,
      (await denseLoadings({ ...response, x: training }, checked, fitting)).findings,
      fitting,
    );

  const z = reduceCentred(reduction, shiftRows(tensors, combine(1, mean, -1, reduction.mean), 1));
  const aic = checked.bandwidth ? [] : await aicCurve(training, z, run.part(0.3, 0.9));
  const bandwidth =
    checked.bandwidth ?? aic.reduce((best, point) => (point.value < best.value ? point : best)).bandwidth;
  const { fitted } = await smooth(pooled, z, n, bandwidth, run.part(0.9, 1));
  run.finish();
  return {
    predictions: asTensorData(expand(reduction, { ...fitted, shape: z.shape })),
    bandwidth,
    aic,
    reduction,
  };
}
