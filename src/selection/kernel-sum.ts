// The criterion Σ W[i][k]·K[i][k], for fixed weights W and the kernel K of a set of columns.
import type { Points } from "../data/sample.js";
import { matrixProduct, transposed } from "../engine/matrix-product.js";
import { kernelProduct } from "../engine/product.js";
import type { Run } from "../engine/run.js";
import { ShrinkingSweep } from "../engine/shrinking.js";
import { contenders, type Sweep, sweepCandidates } from "../engine/sweep.js";
import { bareDiagonal } from "../kernels/pair-matrix.js";
import type { SetKernel } from "../kernels/set-kernel.js";
import { type Dense, rowOf, takeColumns, zeros } from "../math/dense.js";
import { dot, scaled, sum } from "../math/vector.js";
import { bandwidthsFor, type FeatureKernelObject, setKernelOf } from "./feature-kernel.js";
import type { Criterion, Judgement, Round } from "./greedy.js";
import type { Weights } from "./response.js";

/** xᵀWx for each column x, which is all that it adds under the linear kernel. */
async function quadraticForms(x: Dense, { matrix, diagonal }: Weights, run: Run): Promise<Float64Array> {
  const { rows: n, columns, data } = x;
  const { scale, offsets = new Float64Array(n) } = matrix;
  const factored = matrix.base === "dot" && matrix.profile === "identity" && matrix.columns < n;
  const bare = { ...matrix, offsets: undefined, scale: 1 };
  const product = factored
    ? await matrixProduct(bare, await matrixProduct(transposed(bare), x, run.part(0, 0.5)), run.part(0.5, 1))
    : await kernelProduct(bare, x, run);
  const own = bareDiagonal(matrix).map((value, i) => diagonal[i] / scale - value + 2 * offsets[i]);
  const [forms, totals] = [new Float64Array(columns), new Float64Array(columns)];
  for (let k = 0; k < data.length; k++) totals[k % columns] += data[k];
  for (let i = 0; i < n; i++) {
    for (let c = 0, k = i * columns; c < columns; c++, k++)
      forms[c] += data[k] * (product.data[k] + own[i] * data[k] - 2 * offsets[i] * totals[c]);
  }
  return scaled(forms, scale);
}

/** The sweep, with any change that single precision leaves in contention done again in doubles. */
async function settledSweep(sweep: Sweep, { decisive, lowest }: Round, run: Run) {
  const { whole, changes, error } = await sweepCandidates(sweep, run);
  if (error === 0) return { whole, changes };
  const close = contenders(scaled(changes, lowest ? -1 : 1), scaled(changes, 0, error), decisive);
  const candidates = takeColumns(sweep.candidates, close);
  const exact = await sweepCandidates({ ...sweep, candidates }, run.aside());
  for (const [position, k] of close.entries()) changes[k] = exact.changes[position];
  return { whole: exact.whole, changes };
}

/** Adds the terms with i = k. Only a polynomial kernel's diagonal depends on the columns. */
function addDiagonal(found: Judgement, sweep: Sweep & { set: Dense }, diagonal: Float64Array): Judgement {
  const { profile, gain = 1, shift = 0, power = 1, set, candidates, remove } = sweep;
  if (profile !== "polynomial") {
    const atZero = profile === "distance" ? 0 : profile === "inverse" ? 1 / shift : 1;
    return { ...found, value: found.value + atZero * sum(diagonal) };
  }
  for (const [i, weight] of diagonal.entries()) {
    const base = gain * dot(rowOf(set, i), rowOf(set, i)) + shift;
    found.value += weight * base ** power;
    for (const [c, value] of rowOf(candidates, i).entries())
      found.changes[c] +=
        weight * ((base + (remove ? -gain : gain) * value * value) ** power - base ** power);
  }
  return found;
}

/** The sum for a round's set, and each candidate's change in it, at one bandwidth. */
export async function judgeRound(
  x: Dense,
  kernel: SetKernel,
  weights: Weights,
  round: Round,
  run: Run,
): Promise<Judgement> {
  const { remove } = round;
  const set = takeColumns(x, Int32Array.from(round.set));
  const candidates = round.candidates === round.set ? set : takeColumns(x, Int32Array.from(round.candidates));
  // As a kernel, distance counts against likeness.
  const scale = kernel.profile === "distance" ? -weights.matrix.scale : weights.matrix.scale;
  const sweep = { ...kernel, set, candidates, remove, weights: { ...weights.matrix, scale } };
  const { whole, changes } = await settledSweep(sweep, round, run);
  return addDiagonal({ value: whole, changes }, sweep, weights.diagonal);
}

/** Of the bandwidths that the kernel's policy offers for a round, the one that gives its set the highest value. */
async function roundBandwidth(
  x: Points,
  kernel: FeatureKernelObject,
  round: Round,
  valueAt: (bandwidth: number | undefined, alone: Round, run: Run) => Promise<Judgement>,
  run: Run,
): Promise<number | undefined> {
  const fromData =
    "bandwidth" in kernel && typeof kernel.bandwidth === "string" && kernel.bandwidth !== "dimension";
  const set = { ...x, ...(fromData ? takeColumns(x, round.set) : zeros(x.rows, 0)) };
  const offered = await bandwidthsFor(kernel, set, round.set.length + (round.remove ? 0 : 1), run);
  if (offered.length === 1) return offered[0];
  const values: number[] = [];
  for (const bandwidth of offered)
    values.push((await valueAt(bandwidth, { ...round, candidates: [] }, run.aside())).value);
  return offered[values.indexOf(Math.max(...values))];
}

/** A criterion from its form at one bandwidth. */
export function underPolicy(
  x: Points,
  kernel: FeatureKernelObject,
  judge: (kernel: SetKernel, round: Round, run: Run) => Promise<Judgement>,
): Criterion {
  const judgeAt = (bandwidth: number | undefined, round: Round, run: Run) =>
    judge(setKernelOf(kernel, bandwidth), round, run);
  return async (round, run) => {
    const bandwidth = await roundBandwidth(x, kernel, round, judgeAt, run);
    return { ...(await judgeAt(bandwidth, round, run)), bandwidth };
  };
}

export function kernelSum(x: Points, kernel: FeatureKernelObject, weights: Weights): Criterion {
  if (kernel.type === "linear") return additiveSum(x, weights);
  const shrinking = new ShrinkingSweep(x, weights.matrix);
  const criterion = underPolicy(x, kernel, async (shape, round, run) => {
    const { set, candidates, remove, lowest, decisive } = round;
    const { profile, gain = 1 } = shape;
    if (!(remove && !lowest && profile === "gaussian" && shrinking.serves(set.length, gain, run)))
      return judgeRound(x, shape, weights, round, run);
    const { whole, changes } = await shrinking.sweep(set, candidates, gain, decisive, run);
    return { value: whole + sum(weights.diagonal), changes };
  });
  return Object.assign(criterion, { close: () => shrinking.close() });
}

function additiveSum(x: Points, weights: Weights): Criterion {
  let forms: Float64Array | undefined;
  return async ({ set, candidates, remove }, run) => {
    forms ??= await quadraticForms(x, weights, run);
    const of = (columns: number[]) => Float64Array.from(columns, (j) => (forms as Float64Array)[j]);
    return { value: sum(of(set)), changes: scaled(of(candidates), remove ? -1 : 1) };
  };
}
