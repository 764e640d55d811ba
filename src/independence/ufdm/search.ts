// From UFDM's options and samples to the engine's frequency search (Daniušis et al. 2025).
import { integer, invalidOption, nonNegative, oneOf, positive, type Rules } from "../../data/options.js";
import { type Search, searchFrequencies } from "../../engine/fourier/operations.js";
import type { Run } from "../../engine/run.js";
import type { Dense } from "../../math/dense.js";
import { standardisedColumns } from "../../math/matrices.js";
import { Random } from "../../math/random.js";
import { largestMagnitude, range, scaled, unitNear } from "../../math/vector.js";
import { permutationsOf, resample } from "../../resampling/resample.js";
import type { TestPlan, Verdict } from "../../resampling/test.js";

export interface StepChoices {
  /** The number of AdamW steps. Default 100. */
  steps?: number;
  /** Default 0.025. */
  learningRate?: number;
  /** Default 0 in mode `"sup"`, 3 in mode `"paper"`, and 0.1 for features. */
  weightDecay?: number;
  /** The largest length of the frequencies. Default 25. */
  radius?: number;
}

export interface SearchChoices extends StepChoices {
  /**
   * `"sup"`, the default of the measure, seeks the supremum. `"paper"`, the default of the test, follows the recipe
   * behind the paper's tables, which stays at low frequencies and so has a lower null level.
   */
  mode?: "sup" | "paper";
  /** Where the climb starts: at the leading singular vectors of XᵀY (`"svd"`, the default), or at random. */
  start?: "svd" | "random";
  /** The number of further random starts. Default 0. */
  restarts?: number;
  /** The rows in each step. Default: all. */
  batchSize?: number;
}

export type UfdmParameters = Required<SearchChoices>;

export const stepRules: Rules<StepChoices> = {
  steps: /* @__PURE__ */ integer(1, 1e6),
  learningRate: positive,
  weightDecay: nonNegative,
  radius: positive,
};

export const searchRules: Rules<SearchChoices> = {
  ...stepRules,
  mode: /* @__PURE__ */ oneOf("sup", "paper"),
  start: /* @__PURE__ */ oneOf("svd", "random"),
  restarts: /* @__PURE__ */ integer(0, 10_000),
  batchSize: /* @__PURE__ */ integer(2),
};

export function settleSteps(choices: StepChoices, usualDecay: number): Required<StepChoices> {
  const { steps = 100, learningRate = 0.025, weightDecay = usualDecay, radius = 25 } = choices;
  if (learningRate * weightDecay >= 1)
    throw invalidOption("learningRate times weightDecay", "below 1", learningRate * weightDecay);
  return { steps, learningRate, weightDecay, radius };
}

export function settleSearch(choices: SearchChoices, usualMode: "sup" | "paper", n: number): UfdmParameters {
  const { mode = usualMode, start = "svd", restarts = 0, batchSize = n } = choices;
  if (batchSize > n) throw invalidOption("batchSize", `at most the number of rows, ${n}`, batchSize);
  return { mode, ...settleSteps(choices, mode === "paper" ? 3 : 0), start, restarts, batchSize };
}

/** Neither sample may have a constant column. */
export function searchFor(x: Dense, y: Dense, parameters: UfdmParameters, seed: number, run: Run): Search {
  const { mode, start, restarts, batchSize, ...stepping } = parameters;
  const [a, b] = [standardisedColumns(x), standardisedColumns(y)];
  const drawn = Array.from(range(restarts + +(start === "random")), (k) => {
    const random = new Random(seed, "start", k);
    return new Float64Array(x.columns + y.columns).map(() => 2 * random.uniform() - 1);
  });
  const bounded = (raw: Dense) => ({
    ...raw,
    data: scaled(raw.data, 1 / unitNear(largestMagnitude(raw.data))),
  });
  const intoBall = (frequencies: Float64Array) =>
    scaled(frequencies, Math.min(1, stepping.radius / Math.hypot(...frequencies)));
  // The supremum of Gaussian data lies where the two frequencies work against each other.
  const opposed = (warm: Float64Array) => warm.map((value, c) => (c < x.columns ? value : -value));
  const batched = batchSize < x.rows;
  run.requireMemory(batched ? 4 * stepping.steps * batchSize : 0, "The list of batches");
  const batches = batched ? new Int32Array(stepping.steps * batchSize) : undefined;
  for (let k = 0; batches && k < stepping.steps; k++)
    batches.set(new Random(seed, "batch", k).subset(x.rows, batchSize), k * batchSize);
  return {
    ...stepping,
    x: a,
    y: b,
    batches,
    trainsScales: mode === "paper",
    warmUp: start === "random" ? undefined : mode === "paper" ? [bounded(x), bounded(y)] : [a, b],
    starts: (warm) =>
      [...(warm ? [warm] : []), ...(warm && mode === "sup" ? [opposed(warm)] : []), ...drawn].map(intoBall),
  };
}

/**
 * A climb in singles has no strict error bound, since it may part from the same climb in doubles. Draws within this
 * share of the observed value are made again in doubles.
 */
const SINGLE_MARGIN = 0.05;

/** Every permutation gets its own warm-up and its own climb. */
export function permuteSearch(search: Search, observed: number, plan: TestPlan, run: Run): Promise<Verdict> {
  async function draw(indices: number[], part: Run) {
    const orders = permutationsOf(plan.seed, indices, search.x.rows);
    const { summits, single } = await searchFrequencies(search, orders, part);
    return {
      values: Float64Array.from(summits, ({ value }) => value),
      error: single ? SINGLE_MARGIN * observed + 1e-6 : 0,
    };
  }
  const exact = async (indices: number[], part: Run) => ({
    observed,
    values: (await draw(indices, part.aside())).values,
  });
  return resample({ observed, tie: 1e-9, draw, exact }, plan, run);
}
