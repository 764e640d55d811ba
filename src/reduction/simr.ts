import { integer, listOf, numberRule, oneOf, type Rules, readOptions } from "../data/options.js";
import type { Sample } from "../data/sample.js";
import { clamp } from "../math/vector.js";
import type { Candidate } from "./candidate.js";
import { blendTest } from "./order/blend-test.js";
import { readProblem } from "./problem.js";
import { reduceBy } from "./reduce.js";
import type { Reduction } from "./result.js";
import { type AlphaSearch, blendOf, chooseAlpha, rankOf } from "./simr-alpha.js";
import { type SlicedOptions, slicedCandidate, slicedRules, sliceProblem } from "./sliced.js";
import type { Slicing } from "./slices.js";

export interface SimrOptions extends SlicedOptions {
  /** The weight of the first moments, from 0 to 1 (SIR), or how to choose it. Default `"p-value"`. */
  alpha?: number | "p-value" | "bootstrap";
  /** The values to choose among. */
  alphas?: number[];
  /** For `alpha: "bootstrap"`. Default 200. */
  alphaResamples?: number;
}

const GRID = [0, 0.01, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.99, 1];

/** Sliced inverse moment regression (Ye and Yang 2010): a blend of first and second moments, with its test. */
export async function simr(
  x: Sample,
  y: Sample,
  options: SimrOptions = {},
): Promise<Reduction<Slicing & { alpha: number }, { search?: AlphaSearch[] }>> {
  const weight = numberRule("from 0 to 1", (value) => value >= 0 && value <= 1);
  const rules: Rules<SimrOptions> = {
    ...slicedRules,
    alpha: (value, name) => (typeof value === "string" ? oneOf("p-value", "bootstrap") : weight)(value, name),
    alphas: listOf(weight),
    alphaResamples: integer(2, 1e6),
  };
  const checked = readOptions(options, rules);
  const { alpha: asked = "p-value", alphas = GRID, alphaResamples = 200 } = checked;
  const problem = readProblem("simr", x, y, checked, "any");
  const n = problem.x.rows;
  const sliced = await sliceProblem(problem, checked, {
    covariances: true,
    usual: clamp(Math.floor(n / 20), 2, 10),
  });
  if (problem.y.kind === "points" && sliced.moments.sizes.length > Math.max(2, n / 20)) {
    problem.warnings.push(
      "The slices hold under 20 rows on average, which is too few for the test. Ask for fewer.",
    );
  }
  const { alpha, ...details } =
    typeof asked === "number"
      ? { alpha: asked }
      : await chooseAlpha(problem, sliced, alphas, asked === "bootstrap" ? alphaResamples : 0);
  const candidate: Candidate = {
    ...slicedCandidate(sliced, { name: "simr", alpha }),
    rank: rankOf(sliced, alpha),
    order: "asymptotic",
    tests: { general: blendTest(sliced, blendOf(alpha)) },
  };
  return reduceBy(problem, sliced.sample, candidate, { parameters: { ...sliced.slicing, alpha }, details });
}
