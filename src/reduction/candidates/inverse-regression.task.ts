import { refitTask, whitenedFitter } from "../draws.js";
import { followRecipe, type Recipe } from "./recipe.js";

export default /* @__PURE__ */ refitTask((recipe: Recipe) =>
  whitenedFitter((sample) => followRecipe(sample, recipe)),
);
