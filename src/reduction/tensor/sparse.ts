// Sparse directions: the sparse principal components of Zou, Hastie and Tibshirani (2006), of each mode's matrix.
import { integer, listOf, positive, readOptions } from "../../data/options.js";
import type { Sample } from "../../data/sample.js";
import type { TensorSample, Tensors } from "../../data/tensor.js";
import { Run } from "../../engine/run.js";
import { CovaryError } from "../../errors.js";
import { crossProduct, identity, multiply, singularValues } from "../../math/algebra.js";
import { type Dense, rowOf, zeros } from "../../math/dense.js";
import { orthonormalRows, times, weightedSum } from "../../math/matrices.js";
import { combine, dot, largestMagnitude, range, scaled, sum } from "../../math/vector.js";
import { lassoAt } from "../lasso-path.js";
import { checkPerMode, multiplyModes, orientRows } from "./modes.js";
import { readResponse } from "./response.js";
import { finishTensorReduction, type TensorReduction } from "./result.js";
import {
  denseLoadings,
  type TmddmDetails,
  type TmddmOptions,
  type TmddmParameters,
  tmddmRules,
} from "./tmddm.js";

export interface SparseTmddmOptions extends TmddmOptions {
  /** The most non-zero entries in a direction, for each mode. Default: chosen by BIC. */
  nonzeros?: readonly number[];
  /** The lasso penalty of each mode, in the units of its matrix, in place of `nonzeros`. */
  penalties?: readonly number[];
}

export interface SparseTmddmParameters extends TmddmParameters {
  nonzeros?: number[];
  penalties?: number[];
}

export interface SparseTmddmDetails extends TmddmDetails {
  /** The criterion at each level of sparsity, if it chose one. */
  bic?: { nonzeros: number[]; value: number }[];
}

/** The ridge penalty, as a share of the largest eigenvalue. */
const RIDGE = 1e-6;
const MOST_ROUNDS = 200;

/** Alternates the lasso for β with the rotation α of Mβ, from α = `start`. The matrix has largest eigenvalue 1. */
async function sparseDirections(
  matrix: Dense,
  start: Dense,
  penalty: number,
  most: number,
  mode: number,
  run: Run,
) {
  const gram = weightedSum([
    [1, matrix],
    [RIDGE, identity(matrix.rows)],
  ]);
  let [alpha, beta] = [start, start];
  for (let round = 0; round < MOST_ROUNDS && start.rows > 0; round++) {
    const [targets, next] = [multiply(alpha, matrix), zeros(start.rows, start.columns)];
    for (let l = 0; l < start.rows; l++) {
      const found = lassoAt(gram, rowOf(targets, l), penalty, most);
      if (!(largestMagnitude(found) > 0)) {
        const advice =
          penalty > 0 ? `Lower penalties[${mode}].` : "Lower its dimension, or allow more non-zeros.";
        throw new CovaryError(
          "invalid-option",
          `Direction ${l} of mode ${mode} has no entry left. ${advice}`,
        );
      }
      rowOf(next, l).set(scaled(found, 1 / Math.sqrt(dot(found, found))));
      await run.pause();
    }
    const change = largestMagnitude(combine(1, next.data, -1, beta.data));
    beta = next;
    if (change < 1e-3) return { directions: orientRows(beta), converged: true };
    const { left, right } = singularValues(multiply(beta, matrix));
    alpha = crossProduct(left, right);
  }
  return { directions: orientRows(beta), converged: start.rows === 0 };
}

/** ln(RSS/N) + (non-zeros)·ln N/N, for the N entries of the centred y and their projection on the directions. */
function bic(y: Tensors, loadings: Dense[]): number {
  const [size, whole] = [y.data.length, dot(y.data, y.data)];
  const { data: kept } = multiplyModes(y, loadings.map(orthonormalRows));
  const used = sum(loadings.map(({ data }) => data.filter((value) => value !== 0).length));
  return Math.log(Math.max(whole - dot(kept, kept), 1e-14 * whole) / size) + (used * Math.log(size)) / size;
}

/** `tmddm` with few non-zero entries in each direction, which shows the parts of the response that depend on x. */
export async function sparseTmddm(
  x: Sample,
  y: TensorSample,
  options: SparseTmddmOptions = {},
): Promise<TensorReduction<SparseTmddmParameters, SparseTmddmDetails>> {
  const checked = readOptions<SparseTmddmOptions>(options, {
    ...tmddmRules(),
    nonzeros: listOf(integer(1)),
    penalties: listOf(positive),
  });
  const { nonzeros, penalties } = checked;
  if (nonzeros && penalties) throw new CovaryError("invalid-option", "Give nonzeros or penalties, not both.");
  const response = readResponse(x, y, checked);
  const { shape } = response.y;
  if (nonzeros) checkPerMode(nonzeros, "nonzeros", response.y, 1);
  if (penalties) checkPerMode(penalties, "penalties", response.y, 0, () => Number.POSITIVE_INFINITY);
  const run = new Run(checked);
  const { findings, matrices } = await denseLoadings(response, checked, run.part(0, 0.3));

  const searched = !nonzeros && !penalties;
  const tenths = Array.from(range(10), (k) => shape.map((length) => Math.ceil(((k + 1) * length) / 10)));
  const levels = searched
    ? [...new Map(tenths.map((level) => [level.join(), level])).values()]
    : [[...(nonzeros ?? shape)]];
  const fits = [];
  for (const level of levels) {
    const modes = [];
    for (const [mode, matrix] of matrices.entries()) {
      const top = findings.eigenvalues[mode][0];
      modes.push(
        await sparseDirections(
          times(1 / top, matrix),
          findings.loadings[mode],
          (penalties?.[mode] ?? 0) / top,
          level[mode],
          mode,
          run,
        ),
      );
    }
    const loadings = modes.map(({ directions }) => directions);
    fits.push({
      level,
      loadings,
      converged: modes.every((each) => each.converged),
      value: searched ? bic(response.y, loadings) : 0,
    });
    run.progress(0.3 + (0.7 * fits.length) / levels.length);
  }
  const best = fits.reduce((least, fit) => (fit.value < least.value ? fit : least));
  if (!best.converged)
    findings.warnings.push(`The sparse directions had not settled after ${MOST_ROUNDS} rounds.`);
  const parameters = {
    ...findings.parameters,
    ...(penalties ? { penalties: [...penalties] } : { nonzeros: best.level }),
  };
  const details = {
    ...findings.details,
    ...(searched && { bic: fits.map(({ level, value }) => ({ nonzeros: level, value })) }),
  };
  return finishTensorReduction(
    response.y,
    { ...findings, method: "sparse-tmddm", loadings: best.loadings, parameters, details },
    run,
  );
}
