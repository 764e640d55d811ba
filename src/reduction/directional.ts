import { readOptions } from "../data/options.js";
import type { Sample } from "../data/sample.js";
import { trace } from "../math/matrices.js";
import type { Candidate } from "./candidate.js";
import { sirMatrix } from "./candidates/sliced.js";
import { blendTest } from "./order/blend-test.js";
import { readProblem } from "./problem.js";
import { reduceBy } from "./reduce.js";
import type { Reduction } from "./result.js";
import { type SlicedOptions, slicedCandidate, slicedRules, sliceProblem } from "./sliced.js";
import type { Slicing } from "./slices.js";

/** Directional regression (Li and Wang 2007), which sees both monotone and symmetric links. */
export async function directionalRegression(
  x: Sample,
  y: Sample,
  options: SlicedOptions = {},
): Promise<Reduction<Slicing>> {
  const checked = readOptions(options, slicedRules);
  const problem = readProblem("directionalRegression", x, y, checked, "any");
  const sliced = await sliceProblem(problem, checked, { covariances: true });
  const blend = { second: 2, first: 2 * trace(sirMatrix(sliced.moments)), firstSquared: 2 };
  const candidate: Candidate = {
    ...slicedCandidate(sliced, { name: "dr" }),
    order: "asymptotic",
    tests: { general: blendTest(sliced, blend) },
  };
  return reduceBy(problem, sliced.sample, candidate, { parameters: sliced.slicing, details: {} });
}
