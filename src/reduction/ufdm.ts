// Supervised linear features by UFDM or another measure (Daniušis, Juneja, Kuzma and Marcinkevičius 2025, equation 13).
import { asColumns } from "../conditional/columns.js";
import {
  fraction,
  integer,
  invalidOption,
  nonNegative,
  oneOf,
  oneOrMany,
  readOptions,
} from "../data/options.js";
import type { Classes, Sample } from "../data/sample.js";
import { isConstant } from "../data/variable.js";
import { type CommonOptions, commonRules } from "../engine/options.js";
import { CovaryError } from "../errors.js";
import { type StepChoices, settleSteps, stepRules } from "../independence/ufdm/search.js";
import { multiply, toRows } from "../math/algebra.js";
import { type Dense, takeRows, transpose } from "../math/dense.js";
import { classify, fitLogistic } from "../math/logistic.js";
import { columnMoments, standardisedColumns } from "../math/matrices.js";
import { Random } from "../math/random.js";
import { largestMagnitude, range } from "../math/vector.js";
import { scaleColumns } from "../math/weighting.js";
import { extractByGap, extractByPairs } from "./features/extract.js";
import { pairObjective } from "./features/objectives.js";
import { readProblem, reductionRules } from "./problem.js";
import { finishReduction, type Reduction } from "./result.js";

type Objective = "ufdm" | "dcor" | "hsic" | "mef";

export interface UfdmFeaturesOptions extends StepChoices, CommonOptions {
  /** The measure to maximise: UFDM (the default), unbiased dCor, HSIC, or matrix-based mutual information. */
  objective?: Objective;
  /** The number of features, or those to choose among. Default: from 1 up, in steps of a tenth of x's columns. */
  dimension?: number | number[];
  /** The weight of ‖WWᵀ − I‖², or those to choose among. Default 0.1, 1 and 10. */
  penalty?: number | number[];
  /** The share of each class that is held out to choose on. Default 1/6. */
  holdout?: number;
  /** The names of x's columns, for the saved model. */
  columnNames?: readonly string[];
}

export interface UfdmFeaturesDetails {
  /** The objective's measure of the features and y on the training rows, before the last step. */
  value: number;
  /** W, which acts on standardised columns. `directions` are its rows in x's units, at unit length. */
  weights: number[][];
  /** `transform`'s features times these are those of W, on which the candidates were judged. */
  scales: number[];
  /** Each candidate's accuracy on the held-out rows; empty if there was only one. */
  candidates: { dimension: number; penalty: number; accuracy: number }[];
}

interface UfdmFeaturesParameters extends Required<Omit<StepChoices, "radius">> {
  objective: Objective;
  penalty: number;
  /** Only the objective `"ufdm"` has frequencies to bound. */
  radius?: number;
}

export type UfdmFeatures = Reduction<UfdmFeaturesParameters, UfdmFeaturesDetails>;

/** Holds out a share of each class, but never the whole of one. */
function split({ codes, levels, rows }: Classes, share: number, seed: number) {
  const shuffled = new Random(seed, "validation").permutation(rows);
  const held = new Set(
    levels.flatMap((_, level) => {
      const members = [...shuffled.filter((row) => codes[row] === level)];
      return members.slice(0, Math.min(Math.round(share * members.length), members.length - 1));
    }),
  );
  if (held.size === 0)
    throw new CovaryError(
      "too-few-rows",
      "The classes are too small to hold rows out. Give one dimension and one penalty.",
    );
  return { training: range(rows).filter((row) => !held.has(row)), held: Int32Array.from(held) };
}

/** Linear features of x that depend the most on y. Choices are made by logistic regression on held-out rows. */
export async function ufdmFeatures(
  x: Sample,
  y: Sample,
  options: UfdmFeaturesOptions = {},
): Promise<UfdmFeatures> {
  const own = {
    objective: oneOf<Objective>("ufdm", "dcor", "hsic", "mef"),
    dimension: oneOrMany(integer(1)),
    penalty: oneOrMany(nonNegative),
    holdout: fraction,
    columnNames: reductionRules.columnNames,
  };
  const {
    objective = "ufdm",
    dimension: wanted,
    penalty: penalties = [0.1, 1, 10],
    holdout = 1 / 6,
    ...checked
  } = readOptions<UfdmFeaturesOptions>(options, { ...commonRules, ...stepRules, ...own });
  if (objective !== "ufdm" && checked.radius !== undefined)
    throw new CovaryError(
      "invalid-option",
      `radius bounds UFDM's frequencies, and "${objective}" has none. Leave it out.`,
    );
  const { radius, ...stepping } = settleSteps(checked, 0.1);
  const problem = readProblem("ufdmFeatures", x, y, checked, "any");
  const { x: all, y: response, seed, run } = problem;
  const p = all.columns;
  if (isConstant(all)) throw new CovaryError("invalid-data", "x is constant, so it has no features.");
  const dimensions = [
    wanted ??
      Array.from(range(p), (k) => k + 1).filter((q) => (q - 1) % Math.max(1, Math.floor(p / 10)) === 0),
  ].flat();
  if (Math.max(...dimensions) > p)
    throw invalidOption("dimension", `at most the number of x's columns, ${p}`, Math.max(...dimensions));
  const grid = dimensions.flatMap((dimension) =>
    [penalties].flat().map((penalty) => ({ dimension, penalty })),
  );
  if (grid.length > 1 && response.kind !== "labels")
    throw new CovaryError(
      "invalid-option",
      "Choosing needs labels as y. Give one dimension and one penalty, or pass classes as text.",
    );
  const labels = grid.length > 1 ? (response as Classes) : undefined;
  const { training, held } = labels
    ? split(labels, holdout, seed)
    : { training: range(all.rows), held: range(0) };
  const seen = takeRows(all, training);
  const moments = columnMoments(seen);
  const [z, unseen] = [seen, takeRows(all, held)].map((rows) => standardisedColumns(rows, moments));
  const targets = standardisedColumns(takeRows(asColumns(response), training));

  function accuracyOf({ codes, levels }: Classes, weights: Dense): number {
    const model = fitLogistic(
      multiply(z, transpose(weights)),
      training.map((row) => codes[row]),
      levels.length,
    );
    return (
      classify(multiply(unseen, transpose(weights)), model).filter((code, k) => code === codes[held[k]])
        .length / held.length
    );
  }

  const byPairs = objective === "ufdm" ? undefined : await pairObjective(objective, targets, run);
  const fits = [];
  for (const [k, { dimension, penalty }] of grid.entries()) {
    const extraction = { ...stepping, radius, dimension, penalty, seed };
    const part = run.part(k / grid.length, (k + 1) / grid.length);
    const fit = await (byPairs
      ? extractByPairs(z, byPairs, extraction, part)
      : extractByGap(z, targets, extraction, part));
    fits.push({ ...fit, dimension, penalty, accuracy: labels ? accuracyOf(labels, fit.weights) : 0 });
  }
  const { weights, value, penalty } = fits.reduce((best, fit) => (fit.accuracy > best.accuracy ? fit : best));
  const candidates = labels
    ? fits.map(({ dimension, penalty, accuracy }) => ({ dimension, penalty, accuracy }))
    : [];
  const directions = scaleColumns(
    weights,
    moments.deviations.map((deviation) => deviation && 1 / deviation),
  );
  const scales = toRows(directions).map(
    (row) => Math.hypot(...row) * (row.includes(largestMagnitude(row)) ? 1 : -1),
  );
  return finishReduction(problem, {
    directions,
    eigenvalues: [],
    mean: moments.means,
    parameters: { objective, ...stepping, ...(objective === "ufdm" && { radius }), penalty },
    details: { value, weights: toRows(weights), scales, candidates },
  });
}
