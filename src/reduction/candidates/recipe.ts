// The closed-form candidate matrices by name, so that a worker thread can be told which to make.
import { type SliceMoments, type Slicing, sliceMoments, sliceResponse } from "../slices.js";
import type { CandidateMatrix } from "../spectrum.js";
import { responseValues, type Whitened } from "../whiten.js";
import { cumulativeMatrix } from "./cumulative.js";
import { hessianMatrix, iteratedHessianMatrix } from "./hessian.js";
import { directionalMatrix, overlappingMatrix, saveMatrix, simrMatrix, sirMatrix } from "./sliced.js";
import { orderedSample, type Smoothing, windowMatrix } from "./window.js";

export type SlicedForm =
  { name: "sir" | "save" | "dr" } | { name: "simr"; alpha: number } | { name: "osir"; overlap: number };

export type Recipe =
  | (SlicedForm & { slicing: Slicing })
  | { name: "phd"; residuals: boolean }
  | { name: "cume" }
  | { name: "iht" }
  | { name: "pca" }
  | ({ name: "window" } & Smoothing);

export function slicedMatrix(moments: SliceMoments, form: SlicedForm): CandidateMatrix {
  if (form.name === "simr") return simrMatrix(moments, form.alpha);
  if (form.name === "osir") return overlappingMatrix(moments, form.overlap);
  return { sir: sirMatrix, save: saveMatrix, dr: directionalMatrix }[form.name](moments);
}

export function followRecipe(sample: Whitened, recipe: Recipe): CandidateMatrix {
  switch (recipe.name) {
    case "phd":
      return hessianMatrix(sample.z, responseValues(sample), recipe.residuals);
    case "cume":
      return cumulativeMatrix(sample);
    case "iht":
      return iteratedHessianMatrix(sample.z, responseValues(sample));
    case "pca":
      return sample.covariance;
    case "window":
      return windowMatrix(orderedSample(sample, recipe.responseScale), recipe).matrix;
    default:
      return slicedMatrix(sliceMoments(sample, sliceResponse(sample.y, recipe.slicing)), recipe);
  }
}
