import { integer, oneOf, positive, readOptions } from "../data/options.js";
import type { Sample } from "../data/sample.js";
import { CovaryError } from "../errors.js";
import { crossProduct, multiply } from "../math/algebra.js";
import { columnOf, type Dense, rowOf } from "../math/dense.js";
import { orthonormalRows } from "../math/matrices.js";
import { combine, dot, range } from "../math/vector.js";
import { scaleColumns } from "../math/weighting.js";
import { coefficientsAt, KNOTS_EACH, type Knot, lassoPath } from "./lasso-path.js";
import { mixRows } from "./mix.js";
import { finishReduction, type Reduction, unitRows } from "./result.js";
import { coordinates } from "./ridge/alternate.js";
import { type Tuned, toPredictors, tuneRidge } from "./ridge/fit.js";
import {
  type RidgeChoices,
  type RidgeParameters,
  type RidgeProblem,
  readRidgeProblem,
  ridgeRules,
} from "./ridge/problem.js";

type Criterion = "aic" | "bic" | "ric";

export interface SparseRidgeSirOptions extends RidgeChoices {
  /** What chooses the bound. Default `"bic"`. Only `"ric"` depends on the units of x. */
  criterion?: Criterion;
  /** A fixed bound on the sum of the shrinkage factors' sizes, in place of a criterion. */
  bound?: number;
  /** The most columns on the path. Default: p, up to 1.5 times the rows. */
  maxCount?: number;
}

export interface SparseChoice {
  bound: number;
  /** Column indices from 0, rising. */
  selected: number[];
  directions: number[][];
}

export interface SparseRidgeSirDetails extends Partial<Pick<Tuned, "gcv">> {
  selected: number[];
  /** What each criterion chooses. */
  choices?: Record<Criterion, SparseChoice>;
  /** The knots of the lasso path that could be scored. */
  path: ({ bound: number; count: number } & Record<Criterion, number>)[];
}

/** The knots of ‖M − Σ·diag(α)·F‖² with F = AC, whose Gram matrix Σ²∘FFᵀ is made a column at a time. */
async function shrinkagePath(setting: RidgeProblem, basis: Dense, maxCount: number): Promise<Knot[]> {
  const { values, vectors, rotatedMeans, factors, problem } = setting;
  const p = vectors.columns;
  problem.run.requireMemory(8 * p * maxCount, "The lasso path");
  const varying = factors.map(Math.sign);
  const fitted = scaleColumns(
    multiply(crossProduct(coordinates(values, rotatedMeans, basis), basis), vectors),
    varying,
  );
  const pulled = multiply(scaleColumns(rotatedMeans, values), vectors);
  const c = Float64Array.from(range(p), (j) => dot(columnOf(pulled, j), columnOf(fitted, j)));
  const [eigenvectors, fittedRows] = [vectors, fitted].map((matrix) =>
    Array.from(range(matrix.rows), (i) => rowOf(matrix, i)),
  );
  const gramColumn = (j: number) => {
    const column = mixRows(
      values.map((value, i) => value * value * eigenvectors[i][j]),
      eigenvectors,
    );
    const shared = mixRows(columnOf(fitted, j), fittedRows);
    for (let k = 0; k < p; k++) column[k] *= shared[k];
    return column;
  };
  const knots: Knot[] = [];
  for (const knot of lassoPath(c, gramColumn, maxCount)) {
    knots.push(knot);
    await problem.run.pause(knot.active.length / maxCount);
  }
  if (knots.length === KNOTS_EACH * maxCount)
    problem.warnings.push(`The lasso path was cut short after ${knots.length} knots.`);
  return knots;
}

function score({ active, bound, gain }: Knot, { data }: Dense) {
  const [cells, count, total] = [data.length, active.length, dot(data, data)];
  const squares = Math.max(total - gain, Number.EPSILON * total);
  const [fit, spare] = [cells * Math.log(squares / cells), cells - count];
  const ric = spare * Math.log(squares / spare) + count * (Math.log(cells) - 1) + 4 / (spare - 2);
  return { bound, count, aic: fit + 2 * count, bic: fit + count * Math.log(cells), ric };
}

/** α at a bound. The path is linear between its knots, and stays at the last. */
function shrinkageAt(knots: Knot[], bound: number, p: number): Float64Array {
  const next = knots.findIndex((knot) => knot.bound >= bound);
  if (next < 0) return coefficientsAt(knots.at(-1), p);
  const from = knots[next - 1]?.bound ?? 0;
  const share = (bound - from) / (knots[next].bound - from);
  return combine(1 - share, coefficientsAt(knots[next - 1], p), share, coefficientsAt(knots[next], p));
}

/** Sparse ridge SIR (Li and Yin 2008): ridge SIR that also selects columns, for all directions at once. */
export async function sparseRidgeSir(
  x: Sample,
  y: Sample,
  options: SparseRidgeSirOptions = {},
): Promise<
  Reduction<RidgeParameters & Pick<SparseRidgeSirOptions, "criterion" | "bound">, SparseRidgeSirDetails>
> {
  const rules = {
    ...ridgeRules,
    criterion: oneOf("aic", "bic", "ric"),
    bound: positive,
    maxCount: integer(1),
  };
  const checked = readOptions<SparseRidgeSirOptions>(options, rules);
  if (checked.criterion && checked.bound)
    throw new CovaryError("invalid-option", "Give criterion or bound, not both.");
  const setting = await readRidgeProblem("sparseRidgeSir", x, y, checked);
  const { problem, dimension, means, findings, parameters } = setting;
  if (dimension === 0) {
    return finishReduction(problem, {
      ...findings,
      directions: toPredictors(setting),
      parameters,
      details: { selected: [], path: [] },
    });
  }

  const { rows: n, columns: p } = problem.x;
  const { criterion = "bic", maxCount = Math.floor(1.5 * n) } = checked;
  const { basis, ridge, convergence, gcv } = tuneRidge(setting, checked);
  const knots = await shrinkagePath(setting, basis, Math.min(p, maxCount));
  const path = knots
    .filter(({ active }) => active.length >= dimension && means.data.length - active.length > 2)
    .map((knot) => score(knot, means));
  if (path.length === 0 && !checked.bound) {
    const message = `The lasso path has no knot with ${dimension} or more columns that can be scored.`;
    throw new CovaryError("invalid-option", `${message} Raise maxCount or slices, or give bound.`);
  }
  const whole = toPredictors(setting, basis);
  const shrink = (bound: number) => {
    const alpha = shrinkageAt(knots, bound, p);
    return {
      bound,
      selected: Array.from(range(p)).filter((j) => alpha[j] !== 0),
      directions: scaleColumns(whole, alpha),
    };
  };
  const best = (name: Criterion) => shrink(path.reduce((a, b) => (b[name] < a[name] ? b : a)).bound);
  const listed = (name: Criterion) => ({ ...best(name), directions: unitRows(best(name).directions) });
  const { bound, selected, directions } = checked.bound ? shrink(checked.bound) : best(criterion);
  const rank = orthonormalRows(directions).rows;
  if (rank < dimension)
    problem.warnings.push(`The ${dimension} sparse directions span only ${rank}. Raise the bound.`);
  const choices = path.length > 0 && {
    choices: { aic: listed("aic"), bic: listed("bic"), ric: listed("ric") },
  };
  return finishReduction(problem, {
    ...findings,
    directions,
    convergence,
    parameters: { ...parameters, ridge, ...(!checked.bound && { criterion }), bound },
    details: { selected, ...choices, path, gcv },
  });
}
