import source from "../../generated/tasks/inverse-regression.js";
import { type Refitter, refitOnPool } from "../candidate.js";
import task from "./inverse-regression.task.js";
import type { Recipe } from "./recipe.js";

export const recipeRefitter = (recipe: Recipe): Refitter =>
  refitOnPool({ task, source }, recipe, (n, p) => 100 * p ** 3 + n * (100 + 2 * p * p));
