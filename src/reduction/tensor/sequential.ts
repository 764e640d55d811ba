// Dimensions by a sequence of tests, on rows that had no part in the directions.
import { fraction, integer, type Rules, readOptions } from "../../data/options.js";
import type { Sample } from "../../data/sample.js";
import type { TensorSample } from "../../data/tensor.js";
import { pickRows } from "../../data/variable.js";
import { Run } from "../../engine/run.js";
import { CovaryError } from "../../errors.js";
import { rowSpan } from "../../math/matrices.js";
import { Random } from "../../math/random.js";
import { largestMagnitude } from "../../math/vector.js";
import { type Multiplier, multiplierRule } from "../../resampling/multipliers.js";
import { planTest } from "../../resampling/test.js";
import { FEWEST_TEST_ROWS, wildMddTest } from "./mean-test.js";
import { centreInPlace, modeProduct, modeSpectra } from "./modes.js";
import {
  type Response,
  type ResponseOptions,
  readResponse,
  responseMatrices,
  responseRules,
} from "./response.js";

export interface SequentialChoices {
  /** The share of rows that is held out for the tests. Default 0.2. */
  holdout?: number;
  /** The level of each test. Default 0.05. */
  level?: number;
  /** Default 999. */
  resamples?: number;
  /** Default `"mammen"`. */
  multipliers?: Multiplier;
}

export interface SequentialOrderOptions extends ResponseOptions, SequentialChoices {}

export interface SequentialOrder {
  dimensions: number[];
  /** For each mode, the p-values of the dimensions 0, 1, …, up to the first that was not rejected. */
  pValues: number[][];
  seed: number;
}

export function sequentialRules(): Rules<SequentialChoices> {
  return { holdout: fraction, level: fraction, resamples: integer(1, 1e8), multipliers: multiplierRule };
}

export async function sequentialOrder(
  { x, y, warnings }: Response,
  options: SequentialOrderOptions,
  run: Run,
): Promise<SequentialOrder> {
  const { holdout = 0.2, level = 0.05, multipliers = "mammen" } = options;
  const held = Math.round(holdout * y.rows);
  if (held < 4 || y.rows - held < 3) {
    const message = `A holdout of ${holdout} leaves ${held} rows for the tests and ${y.rows - held} for the directions.`;
    throw new CovaryError("too-few-rows", `${message} They need at least 4 and 3.`);
  }
  const plan = planTest(options, held, ["bootstrap"]);
  if ((plan.resamples + 1) * level < 1)
    throw new CovaryError(
      "invalid-option",
      `With ${plan.resamples} resamples no p-value can reach ${level}. Use more.`,
    );
  if (held < FEWEST_TEST_ROWS)
    warnings.push(`With ${held} rows held out the tests reject too often, so dimensions may be too large.`);
  const order = new Random(plan.seed, "holdout").permutation(y.rows);
  const [testing, training] = [order.subarray(0, held), order.subarray(held)].map((rows) => ({
    x: pickRows(x, rows),
    y: pickRows(y, rows),
  }));
  for (const part of [testing, training]) centreInPlace(part.y);
  const matrices = await responseMatrices(training.x, training.y, run.part(0, 0.2));
  const rounding = 1e-12 * largestMagnitude(testing.y.data);

  const pValues: number[][] = [];
  for (const [mode, { vectors }] of (await modeSpectra(matrices, run)).entries()) {
    const found: number[] = [];
    while (found.length < vectors.rows && (found.at(-1) ?? 0) <= level) {
      const rest = modeProduct(testing.y, mode, rowSpan(vectors, found.length));
      const silent = largestMagnitude(rest.data) <= rounding;
      found.push(
        silent ? 1 : (await wildMddTest(testing.x, rest, multipliers, plan, run.part(0, 0))).verdict.pValue,
      );
    }
    pValues.push(found);
    await run.pause(0.2 + (0.8 * (mode + 1)) / matrices.length);
  }
  return {
    dimensions: pValues.map((found) => found.filter((p) => p <= level).length),
    pValues,
    seed: plan.seed,
  };
}

/** Each mode's dimension: the first d at which the directions after the leading d show no dependence in mean. */
export async function tmddmSequentialOrder(
  x: Sample,
  y: TensorSample,
  options: SequentialOrderOptions = {},
): Promise<SequentialOrder & { warnings: string[] }> {
  const checked = readOptions<SequentialOrderOptions>(options, { ...responseRules, ...sequentialRules() });
  const response = readResponse(x, y, checked);
  const run = new Run(checked);
  const order = await sequentialOrder(response, checked, run);
  run.finish();
  return { ...order, warnings: response.warnings };
}
