import type { Pairing } from "../engine/pair-sums.js";
import { exactCorrelations, inDoubles, permutedCorrelations } from "../engine/permutations.js";
import type { Run } from "../engine/run.js";
import { association, type Estimator } from "../engine/sums.js";
import { hooksOf, SHARED_BATCH } from "./hooks.js";
import { permutationsOf, resample } from "./resample.js";
import type { TestPlan, Verdict } from "./test.js";

/** Correlations this close differ only by rounding, whichever algorithm made them. */
const TIE = 1e-11;

/** The permutation test of two centred, non-zero matrices. Its draws are correlations. */
export function permutePairing(
  pairing: Pairing,
  estimator: Estimator,
  plan: TestPlan,
  run: Run,
): Promise<Verdict> {
  const ordersOf = (indices: number[]) => permutationsOf(plan.seed, indices, pairing.x.rows);
  const observed = association(pairing.sums, estimator).correlation;
  const shared = hooksOf(run)[SHARED_BATCH];
  let precise: Pairing | undefined;
  return resample(
    {
      observed,
      tie: TIE,
      async draw(indices, part) {
        const { values, error } = await (shared
          ? shared.correlations(pairing, estimator, ordersOf(indices))
          : permutedCorrelations(pairing, estimator, ordersOf(indices), part));
        // An observed value from a GPU is as uncertain as a draw, and a little more when it is large.
        return { values, error: pairing.sums.single ? 2 * error + 1e-5 * Math.abs(observed) : error };
      },
      async exact(indices, part) {
        precise ??= await inDoubles(pairing, part);
        const values = await exactCorrelations(precise, estimator, ordersOf(indices), part);
        return { observed: association(precise.sums, estimator).correlation, values };
      },
    },
    plan,
    run,
  );
}
