// Candidate matrices from slicing fitted expectiles in place of y.

import type { Span } from "../../engine/plan.js";
import { multiply } from "../../math/algebra.js";
import { columnOf, type Dense, zeros } from "../../math/dense.js";
import { asColumn, weightedSum } from "../../math/matrices.js";
import { Random } from "../../math/random.js";
import { addInto, range } from "../../math/vector.js";
import { directionalMatrix, saveMatrix, sirMatrix } from "../candidates/sliced.js";
import { type Slicing, sliceMoments, sliceValues } from "../slices.js";

export type BaseMethod = "sir" | "save" | "dr";

export interface Assisted {
  z: Dense;
  /** A column for each level. */
  fitted: Dense;
  method: BaseMethod;
  slicing: Slicing;
  seed: number;
}

function baseMatrix({ z, method, slicing }: Assisted, response: Float64Array): Dense {
  const moments = sliceMoments({ x: z, mean: new Float64Array(z.columns) }, sliceValues(response, slicing));
  return { sir: sirMatrix, save: saveMatrix, dr: directionalMatrix }[method](moments);
}

/** The mean of the squares of each level's matrix. */
export function marginalMatrix(assisted: Assisted): Dense {
  const { fitted } = assisted;
  const matrices = Array.from(range(fitted.columns), (level) =>
    baseMatrix(assisted, columnOf(fitted, level)),
  );
  return weightedSum(matrices.map((matrix) => [1 / fitted.columns, multiply(matrix, matrix)]));
}

/** The sum of the matrices of some random combinations of the levels. */
export function projectedSum(assisted: Assisted, { start, end }: Span): Dense {
  const { z, fitted, seed } = assisted;
  const total = zeros(z.columns, z.columns);
  for (let index = start; index < end; index++) {
    const random = new Random(seed, "projection", index);
    const direction = new Float64Array(fitted.columns).map(() => random.normal());
    const { data } = baseMatrix(assisted, multiply(fitted, asColumn(direction)).data);
    addInto(total.data, 0, data, 0, data.length);
  }
  return total;
}
