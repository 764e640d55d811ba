// What ball covariance and the multivariate HHG test share: both count the points that lie in several balls.
import type { Components } from "../engine/balls/batch.js";
import { holdRanks, jointSums, permutedJointSums } from "../engine/balls/operations.js";
import type { Run } from "../engine/run.js";
import { toRows } from "../math/algebra.js";
import { permutationOf } from "../resampling/resample.js";
import type { TestPlan } from "../resampling/test.js";
import { ordersFor, resampleVariants, type VariantVerdict } from "../resampling/variants.js";

/** A statistic's variants, and how they follow from the engine's four sums. */
export interface BallStatistic<Name extends string> {
  names: readonly Name[];
  fromSums(sums: ArrayLike<number>, n: number): number[];
}

/** Every component after the first gets a permutation of its own. */
export async function permuteComponents<Name extends string>(
  given: Components,
  { names, fromSums }: BallStatistic<Name>,
  chosen: Name,
  plan: TestPlan,
  run: Run,
): Promise<VariantVerdict<Name>> {
  const share = Math.min(0.25, 4 / plan.resamples);
  const components = await holdRanks(given, run.part(0, share));
  const [n, others] = [given.distances[0].rows, given.distances.length - 1];
  const observed = fromSums((await jointSums(components, run.part(share, 2 * share))).sums, n);
  const reordering = (b: number) => {
    const orders = new Int32Array(others * n);
    for (let c = 0; c < others; c++) orders.set(permutationOf(plan.seed, b, n, c), c * n);
    return orders;
  };
  async function draw(indices: number[], part: Run) {
    const sums = await permutedJointSums(components, ordersFor(indices, reordering), part);
    return { rows: toRows(sums).map((row) => fromSums(row, n)), error: sums.error };
  }
  return resampleVariants({ names, observed, draw }, chosen, plan, run.part(2 * share, 1));
}
