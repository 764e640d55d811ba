// What MMD and the energy statistic share. Both add up, over the pairs of samples, the squared distance between
// their means in a kernel's feature space. They differ in the kernel and in the weights of the pairs.
import type { Pooled } from "../data/groups.js";
import { isConstant } from "../data/variable.js";
import { type CentredKernel, centreKernel, type GroupSums, groupSums } from "../engine/group-sums.js";
import { type Orders, unpermuted } from "../engine/orders.js";
import { pairUp } from "../engine/pair-sums.js";
import { needsDoubles } from "../engine/precision.js";
import type { Run } from "../engine/run.js";
import { type Estimator, normaliser } from "../engine/sums.js";
import { CovaryError } from "../errors.js";
import { deltaKernel } from "../kernels/formulas.js";
import type { PairMatrix } from "../kernels/pair-matrix.js";
import { scaled } from "../math/vector.js";
import { FEWEST_ASYMPTOTIC_ROWS, gammaPValue } from "../resampling/asymptotic.js";
import { permutationsOf, resample } from "../resampling/resample.js";
import { type TestPlan, type Verdict, withoutDraws } from "../resampling/test.js";

export interface Discrepancy {
  matrix: PairMatrix;
  groups: Pooled;
  estimator: Estimator;
  /** The weight of two samples of these sizes. */
  weight(m: number, n: number): number;
}

/** Σ over the pairs of samples of their weight times `term`. */
function overPairs(
  { groups: { sizes }, weight }: Discrepancy,
  term: (g: number, h: number) => number,
): number {
  let total = 0;
  for (let g = 1; g < sizes.length; g++)
    for (let h = 0; h < g; h++) total += weight(sizes[g], sizes[h]) * term(g, h);
  return total;
}

function statisticOf(method: Discrepancy, { blocks: { data, rows }, traces }: GroupSums): number {
  const { sizes } = method.groups;
  const biased = method.estimator === "biased";
  const within = sizes.map(
    (n, g) => (data[g * rows + g] - (biased ? 0 : traces[g])) / (n * (biased ? n : n - 1)),
  );
  const total = overPairs(
    method,
    (g, h) => within[g] + within[h] - (2 * data[g * rows + h]) / (sizes[g] * sizes[h]),
  );
  return biased ? Math.max(0, total) : total;
}

function statistics(method: Discrepancy, kernel: CentredKernel, orders: Orders, run: Run) {
  return groupSums(kernel, method.groups, orders, (sums) => statisticOf(method, sums), run);
}

interface Observed {
  kernel: CentredKernel;
  /** The statistic, in units of the matrix's scale. */
  observed: number;
  single: boolean;
  /** What rounding is relative to. Errors in the entries mostly cancel, and shrink with n as the null statistic does. */
  size: number;
}

async function observe(method: Discrepancy, run: Run): Promise<Observed> {
  const kernel = await centreKernel(method.matrix, run.part(0, 0.5));
  const { values, single } = await statistics(
    method,
    kernel,
    unpermuted(method.matrix.rows),
    run.part(0.5, 1),
  );
  const { sizes } = method.groups;
  const size = kernel.magnitude * overPairs(method, (g, h) => 1 / sizes[g] + 1 / sizes[h]);
  if (single && needsDoubles(values[0], 2 ** -24 * size, run)) return observe(method, run.aside());
  return { kernel, observed: values[0], single, size };
}

export async function measureDiscrepancy(method: Discrepancy, run: Run): Promise<number> {
  if (isConstant(method.groups.pooled)) return 0;
  return Math.abs(method.matrix.scale) * (await observe(method, run)).observed;
}

interface Finding extends Verdict {
  statistic: number;
}

async function permuteGroups(method: Discrepancy, plan: TestPlan, run: Run): Promise<Finding> {
  const { matrix } = method;
  const share = Math.min(0.5, 20 / plan.resamples);
  const { kernel, observed, single, size } = await observe(method, run.part(0, share));
  const ordersOf = (indices: number[]) => permutationsOf(plan.seed, indices, matrix.rows);
  let precise: Promise<Observed> | undefined;
  const { pValue, draws } = await resample(
    {
      observed,
      tie: 1e-12 * (size + Math.abs(observed)),
      async draw(indices, part) {
        const found = await statistics(method, kernel, ordersOf(indices), part);
        const error = single || found.single ? 2 ** -16 * size + 1e-5 * Math.abs(observed) : 0;
        return { values: found.values, error };
      },
      async exact(indices, part) {
        precise ??= observe(method, part.aside());
        const { kernel, observed } = await precise;
        return {
          observed,
          values: (await statistics(method, kernel, ordersOf(indices), part.aside())).values,
        };
      },
    },
    plan,
    run.part(share, 1),
  );
  const unit = Math.abs(matrix.scale);
  return { statistic: unit * observed, pValue, draws: scaled(draws, unit) };
}

/** Equal distributions mean that rows are independent of their sample's number, so HSIC's gamma null applies. */
async function asymptoticFinding(method: Discrepancy, run: Run): Promise<Finding> {
  const { matrix, groups } = method;
  const labels = deltaKernel({
    kind: "labels",
    name: "groups",
    rows: matrix.rows,
    codes: groups.codes,
    levels: [],
  });
  const pairing = await pairUp(matrix, labels, { estimator: "unbiased" }, run.part(0, 0.5));
  const pValue = normaliser(pairing.sums, "unbiased") === 0 ? 1 : await gammaPValue(pairing, run);
  return { statistic: await measureDiscrepancy(method, run.part(0.5, 1)), ...withoutDraws(pValue) };
}

/** The statistic with its p-value, by permutations or asymptotically. */
export async function testDiscrepancy(
  method: Discrepancy,
  plan: TestPlan,
  warnings: string[],
  run: Run,
): Promise<Finding> {
  const { pooled, sizes } = method.groups;
  const asymptotic = plan.calibration === "asymptotic";
  if (asymptotic && pooled.rows < 4)
    throw new CovaryError(
      "too-few-rows",
      `Found ${pooled.rows} rows in all; an asymptotic test needs at least 4.`,
    );
  if (isConstant(pooled)) {
    warnings.push("All the rows are equal, so the samples cannot differ.");
    return { statistic: 0, ...withoutDraws(1) };
  }
  if (!asymptotic) return permuteGroups(method, plan, run);
  if (sizes.some((size) => size < FEWEST_ASYMPTOTIC_ROWS))
    warnings.push(
      `With under ${FEWEST_ASYMPTOTIC_ROWS} rows in a sample, an asymptotic p-value is rough. Use permutations.`,
    );
  return asymptoticFinding(method, run);
}
