// What the models along an index share: their training rows, which a saved model keeps, and the choice of bandwidths.
import { invalidOption, oneOrMany, positive, type Rule } from "../../data/options.js";
import { oneSample, pairedSamples } from "../../data/read.js";
import type { Numeric, Points } from "../../data/sample.js";
import { requirePoints } from "../../data/variable.js";
import { plural } from "../../data/wording.js";
import type { CommonOptions } from "../../engine/options.js";
import type { Run } from "../../engine/run.js";
import { CovaryError } from "../../errors.js";
import { takeRows } from "../../math/dense.js";
import { sortWithOrder } from "../../math/sort.js";
import { range } from "../../math/vector.js";
import { reachOf } from "../../math/window-sums.js";

function requireOneColumn(index: Points): Float64Array {
  if (index.columns === 1) return index.data;
  throw new CovaryError("size-mismatch", `index must be one column, but has ${index.columns}.`);
}

/** The index in rising order, and the other samples with their rows in that order. */
export function readIndexed(
  index: Numeric | undefined,
  others: Record<string, unknown>,
  { missing }: CommonOptions,
  warnings: string[],
) {
  if (index === undefined) throw invalidOption("index", "a column of numbers", index);
  const [first, ...rest] = pairedSamples({ index, ...others }, { missing, warnings }).map(requirePoints);
  const { sorted, order } = sortWithOrder(requireOneColumn(first));
  const distinct = sorted.filter((value, k) => value !== sorted[k - 1]).length;
  if (distinct < 10)
    throw new CovaryError(
      "invalid-data",
      `index has ${plural(distinct, "distinct value")}, and smoothing along it needs at least 10.`,
    );
  return {
    index: sorted,
    samples: rest.map((sample): Points => ({ ...sample, ...takeRows(sample, order) })),
  };
}

/** Values of the index on the scale of bandwidths, where the sorted training values run from 0 to 1. */
export function unitScale(training: ArrayLike<number>, values: ArrayLike<number> = training): Float64Array {
  const [lowest, highest] = [training[0], training[training.length - 1]];
  return Float64Array.from(values, (value) => (value - lowest) / (highest - lowest));
}

export function isRising(index: readonly number[]): boolean {
  return index.every((value, k) => k === 0 || value >= index[k - 1]) && index[0] < index[index.length - 1];
}

/** New values of the index on that scale. One that lies a bandwidth or more beyond the data is refused. */
export function readPositions(
  index: unknown,
  training: readonly number[],
  bandwidth: number,
  warnings: string[] = [],
): Float64Array {
  const values = requireOneColumn(requirePoints(oneSample(index, "index", { minRows: 1 })));
  const positions = unitScale(training, values);
  const span = `the training values, which run from ${training[0]} to ${training.at(-1)}`;
  const far = positions.findIndex((position) => position <= -bandwidth || position >= 1 + bandwidth);
  if (far >= 0)
    throw new CovaryError(
      "invalid-data",
      `index is ${values[far]} at row ${far}, so its window holds none of ${span}.`,
    );
  const u = unitScale(training);
  if (positions.some((position) => position < 0 || position > 1))
    warnings.push(`Some values of index lie outside ${span}.`);
  if (positions.some((position) => reachOf(u, position, 1) >= bandwidth))
    warnings.push("Some values of index lie in a gap in the data, so their windows were widened.");
  return positions;
}

/** One bandwidth for all, or one for each. */
export type Bandwidths = number | readonly number[];

export const bandwidthsRule: Rule<Bandwidths> = /* @__PURE__ */ oneOrMany(positive);

export function spreadBandwidths(
  given: Bandwidths | undefined,
  count: number,
  name: string,
): number[] | undefined {
  if (typeof given === "number") return Array(count).fill(given);
  if (given === undefined || given.length === count) return given && [...given];
  throw new CovaryError(
    "size-mismatch",
    `${name} has ${plural(given.length, "number")}, but needs one, or ${count}.`,
  );
}

const FOLDS = 5;
const CANDIDATES = 10;

/** The losses of one or more fits on the rows held out. */
export type FoldLoss = (training: Int32Array, held: Int32Array, bandwidth: number) => ArrayLike<number>;

/** For each loss, the best of ten bandwidths from 0.05 to 1. A fold is every fifth row along the index. */
export async function crossValidate(n: number, loss: FoldLoss, run: Run): Promise<number[]> {
  const folds = Array.from(range(FOLDS), (fold) =>
    [false, true].map((held) => range(n).filter((row) => (row % FOLDS === fold) === held)),
  );
  const best: { bandwidth: number; total: number }[] = [];
  for (let k = 0; k < CANDIDATES; k++) {
    const bandwidth = 20 ** (-k / (CANDIDATES - 1));
    const totals: number[] = [];
    for (const [fold, [training, held]] of folds.entries()) {
      for (const [c, value] of Array.from(loss(training, held, bandwidth)).entries())
        totals[c] = (totals[c] ?? 0) + value;
      await run.pause((k + (fold + 1) / FOLDS) / CANDIDATES);
    }
    for (const [c, total] of totals.entries())
      if (k === 0 || total < best[c].total) best[c] = { bandwidth, total };
  }
  return best.map(({ bandwidth }) => bandwidth);
}
