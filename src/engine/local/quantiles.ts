// Kernel quantiles. The local means of a few steps find the stretch of points that holds each anchor's quantile,
// and only that stretch is walked.
import { rowOf, zeros } from "../../math/dense.js";
import type { Run } from "../run.js";
import { localMoments } from "./moments.js";
import { monomialsOf } from "./monomials.js";
import { logWeight, type Neighbourhoods } from "./weights.js";

const MOST_STRETCHES = 32;

/** For each anchor, the first point at which the running sum of weights reaches `level` of their total. */
export async function localQuantiles(around: Neighbourhoods, level: number, run: Run): Promise<Int32Array> {
  const n = around.points.rows;
  const length = Math.ceil(Math.max(Math.sqrt(n), n / MOST_STRETCHES));
  // Monomial k marks the points from stretch k on, so its mean is the share of the weight that is still to come.
  const steps = zeros(n, Math.ceil(n / length) - 1);
  for (let i = 0; i < n; i++) rowOf(steps, i).fill(1, 0, Math.floor(i / length));
  const { means, logTotals } = await localMoments(around, monomialsOf([steps]), run);
  const found = new Int32Array(means.rows);
  for (let j = 0; j < means.rows; j++) {
    const toCome = rowOf(means, j);
    const stretch = Math.max(
      0,
      toCome.findLastIndex((share) => 1 - share < level),
    );
    const last = Math.min(n, (stretch + 1) * length) - 1;
    let [i, passed] = [stretch * length, 1 - toCome[stretch]];
    for (; i < last; i++) {
      passed += Math.exp(logWeight(around, j, i) - logTotals[j]);
      if (passed >= level) break;
    }
    found[j] = i;
    if (j % 256 === 255) await run.pause();
  }
  return found;
}
