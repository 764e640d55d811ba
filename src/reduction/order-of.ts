// The ladle and the augmentation on their own, for a named candidate matrix or the caller's.
import { readNumeric } from "../data/numeric.js";
import { oneOf, type Rules, readOptions } from "../data/options.js";
import { oneSample } from "../data/read.js";
import type { Numeric, Sample } from "../data/sample.js";
import { type CommonOptions, commonRules, type RunReport } from "../engine/options.js";
import { CovaryError } from "../errors.js";
import { toRows } from "../math/algebra.js";
import type { Dense } from "../math/dense.js";
import { isSymmetric } from "../math/matrices.js";
import { type Candidate, refitHere } from "./candidate.js";
import { followRecipe, type Recipe } from "./candidates/recipe.js";
import { recipeRefitter } from "./candidates/refitter.js";
import { chooseDimension } from "./order/choose.js";
import {
  type Augmentation,
  type Ladle,
  type OrderObject,
  type OrderReport,
  settingRules,
} from "./order/rule.js";
import { makeProblem, type Problem, readProblem, whiten } from "./problem.js";
import { type SliceChoices, slicedCandidate, sliceProblem, sliceRules } from "./sliced.js";
import type { Whitened } from "./whiten.js";

/** Makes a positive semidefinite matrix with a row for each column of x. `z` is x whitened. */
export type CandidateFunction = (sample: {
  x: number[][];
  z: number[][];
  y: number[] | number[][] | (string | boolean)[];
}) => Numeric | Promise<Numeric>;

type Named = "sir" | "save" | "dr" | "phd" | "cume" | "pca";

interface MatrixChoices extends SliceChoices, CommonOptions {
  /** The candidate matrix. Default `"dr"`, with 10 slices. */
  method?: Named | CandidateFunction;
}

export interface LadleOptions extends MatrixChoices, Ladle {}
export interface AugmentOrderOptions extends MatrixChoices, Augmentation {}

export interface OrderResult extends OrderReport {
  n: number;
  eigenvalues: number[];
  seed: number;
  warnings: string[];
  run: RunReport;
}

async function callerMatrix(make: CandidateFunction, { x, y, z }: Whitened): Promise<Dense> {
  const response =
    y.kind === "labels"
      ? Array.from(y.codes, (code) => y.levels[code])
      : y.columns > 1
        ? toRows(y)
        : Array.from(y.data);
  const matrix = readNumeric(await make({ x: toRows(x), z: toRows(z), y: response }), "The result of method");
  if (matrix.rows === x.columns && isSymmetric(matrix)) return matrix;
  const message = `method must return a symmetric ${x.columns}×${x.columns} matrix for an x of ${x.columns} columns.`;
  throw new CovaryError("invalid-option", message);
}

async function describe(
  problem: Problem,
  choices: MatrixChoices,
): Promise<[Whitened, Omit<Candidate, "order">]> {
  const { method = "dr" } = choices;
  if (method === "sir" || method === "save" || method === "dr") {
    const sliced = await sliceProblem(problem, choices, { covariances: method !== "sir", usual: 10 });
    const rank = method === "sir" ? sliced.moments.sizes.length - 1 : undefined;
    return [sliced.sample, { ...slicedCandidate(sliced, { name: method }), rank }];
  }
  const sample = whiten(problem);
  if (typeof method === "function") {
    return [
      sample,
      {
        matrix: await callerMatrix(method, sample),
        refitter: refitHere((drawn) => callerMatrix(method, drawn)),
      },
    ];
  }
  const recipe: Recipe = method === "phd" ? { name: method, residuals: true } : { name: method };
  return [sample, { matrix: followRecipe(sample, recipe), refitter: recipeRefitter(recipe) }];
}

function readChoices(x: Sample, y: Sample | null, choices: MatrixChoices & { order: OrderObject }): Problem {
  const { method = "dr", missing, order } = choices;
  const name = typeof method === "string" ? method : "the candidate matrix";
  if (method === "pca" && order.type === "augmentation") {
    throw new CovaryError(
      "invalid-option",
      "Augmentation cannot serve pca, where noise columns have variance too. Use ladle.",
    );
  }
  if (method !== "pca" && (y !== null || typeof method === "string")) {
    return readProblem(name, x, y, choices, method === "phd" || method === "cume" ? "column" : "any");
  }
  const warnings: string[] = [];
  const points = oneSample(x, "x", { minRows: 3, missing, warnings });
  return makeProblem(name, [points, points], choices, "any", warnings);
}

async function orderOf(
  type: "ladle" | "augmentation",
  x: Sample,
  y: Sample | null,
  options: unknown,
): Promise<OrderResult> {
  const own = settingRules()[type];
  const named = oneOf<Named>("sir", "save", "dr", "phd", "cume", "pca");
  const rules: Rules<MatrixChoices> = {
    ...commonRules,
    ...sliceRules,
    ...own,
    method: (value, name) =>
      typeof value === "function" ? (value as CandidateFunction) : named(value, name),
  };
  const checked = readOptions(options, rules);
  const order = { type, ...Object.fromEntries(Object.entries(checked).filter(([name]) => name in own)) };
  const problem = readChoices(x, y, { ...checked, order });
  const [sample, candidate] = await describe(problem, checked);
  const choice = await chooseDimension(problem, sample, { ...candidate, order });
  const { seed, warnings, run } = problem;
  const eigenvalues = Array.from(choice.spectrum.values);
  return {
    ...(choice.order as OrderReport),
    n: sample.x.rows,
    eigenvalues,
    seed,
    warnings,
    run: run.finish(),
  };
}

/**
 * The ladle estimator of a candidate matrix's rank, with its curves (Luo 2014; Luo and Li 2016).
 * y is null for `"pca"`, and for a function that needs none.
 */
export function ladle(x: Sample, y: Sample | null, options: LadleOptions = {}): Promise<OrderResult> {
  return orderOf("ladle", x, y, options);
}

/** The predictor augmentation estimator of a candidate matrix's rank, with its curves (Luo 2014; Luo and Li 2021). */
export function augmentOrder(x: Sample, y: Sample, options: AugmentOrderOptions = {}): Promise<OrderResult> {
  return orderOf("augmentation", x, y, options);
}
