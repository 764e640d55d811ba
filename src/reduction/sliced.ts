// What the methods that slice the response have in common.
import { integer, oneOf, type Rules } from "../data/options.js";
import { plural } from "../data/wording.js";
import { classMoments } from "../engine/class-moments.js";
import { CovaryError } from "../errors.js";
import type { Candidate } from "./candidate.js";
import { type SlicedForm, slicedMatrix } from "./candidates/recipe.js";
import { recipeRefitter } from "./candidates/refitter.js";
import {
  type Problem,
  type ReductionOptions,
  reductionRules,
  requireWhitenable,
  whitenBy,
} from "./problem.js";
import {
  type SliceMoments,
  type SliceRule,
  type Slices,
  type Slicing,
  sliceMoments,
  sliceResponse,
} from "./slices.js";
import type { Whitened } from "./whiten.js";

export interface SliceChoices {
  /** How many slices to ask for. Ties can change the number, and labels are their own slices. */
  slices?: number;
  /** `"dr"` (the default) and `"arc"` are the two rules of R's dr package. */
  sliceRule?: SliceRule;
}

export interface SlicedOptions extends ReductionOptions, SliceChoices {}

export const sliceRules: Rules<SliceChoices> = { slices: integer(2), sliceRule: oneOf("dr", "arc") };
export const slicedRules: Rules<SlicedOptions> = { ...reductionRules, ...sliceRules };

export function slicingOf({ slices, sliceRule = "dr" }: SliceChoices, usual: number): Slicing {
  return { slices: slices ?? usual, sliceRule };
}

/** Refuses slices that cannot serve, and warns of doubtful ones. `covariances`: each slice needs its own. */
export function checkSlices(
  { method, x, y, warnings }: Problem,
  { sizes }: Slices,
  slicing: Slicing,
  covariances = false,
): void {
  if (sizes.length < 2) {
    throw new CovaryError(
      "invalid-data",
      "y has so many ties that it forms a single slice. Ask for more slices.",
    );
  }
  const smallest = sizes.reduce((least, size) => Math.min(least, size));
  const advice = y.kind === "labels" ? "Merge rare labels, or use sir." : "Ask for fewer slices, or use sir.";
  if (covariances && smallest < 2) {
    throw new CovaryError("too-few-rows", `A slice holds 1 row, and ${method} needs 2 in each. ${advice}`);
  }
  if (covariances && smallest <= x.columns) {
    warnings.push(`A slice holds only ${smallest} rows for ${plural(x.columns, "column")}. ${advice}`);
  }
  if (y.kind === "points" && y.columns === 1 && sizes.length < Math.min(slicing.slices, x.rows)) {
    warnings.push(
      `y gave ${sizes.length} slices in place of ${slicing.slices}, as equal values share a slice.`,
    );
  }
}

export interface Sliced {
  sample: Whitened;
  slicing: Slicing;
  moments: SliceMoments;
}

/** Whitens and slices. The default number of slices is that of R's dr package. */
export async function sliceProblem(
  problem: Problem,
  choices: SliceChoices,
  { covariances = false, usual = Math.max(8, problem.x.columns + 3) } = {},
): Promise<Sliced> {
  const slicing = slicingOf(choices, usual);
  const slices = sliceResponse(problem.y, slicing);
  requireWhitenable(problem);
  checkSlices(problem, slices, slicing, covariances);
  if (covariances)
    problem.run.requireMemory(
      24 * slices.sizes.length * problem.x.columns ** 2,
      "A covariance for each slice",
    );
  const { mean, covariance, classMeans } = await classMoments(
    problem.x,
    slices.labels,
    slices.sizes,
    problem.run.aside(),
  );
  const sample = whitenBy(problem, mean, covariance);
  return { sample, slicing, moments: sliceMoments(sample, slices, classMeans) };
}

export function slicedCandidate({ slicing, moments }: Sliced, form: SlicedForm): Omit<Candidate, "order"> {
  return {
    matrix: slicedMatrix(moments, form),
    refitter: recipeRefitter({ ...form, slicing }),
    sliceSizes: moments.sizes,
  };
}
