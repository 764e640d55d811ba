// Forward selection by kernel partial correlation (Huang, Deb and Sen 2022; Azadkia and Chatterjee 2021).
import { sampleScores } from "../conditional/columns.js";
import {
  type GraphChoices,
  GraphMeans,
  type GraphParameters,
  graphRules,
} from "../conditional/kpc/graph-means.js";
import {
  Regression,
  type RegressionChoices,
  type RegressionParameters,
  regressionRules,
} from "../conditional/kpc/regression.js";
import { wholeMean } from "../conditional/kpc/response.js";
import { flag, integer, type Rules, readOptions } from "../data/options.js";
import type { Points, Sample } from "../data/sample.js";
import { type NeighbourMean, sweepNeighbours } from "../engine/neighbours.js";
import { type CommonOptions, commonRules } from "../engine/options.js";
import { Run } from "../engine/run.js";
import { CovaryError } from "../errors.js";
import type { KernelReport } from "../kernels/kernel.js";
import { takeColumns } from "../math/dense.js";
import { drawSeed } from "../math/random.js";
import { accumulate, type Criterion, type Round, rankUpToRounding } from "./greedy.js";
import { conclude, readProblem, requireCount, without } from "./problem.js";
import type { SelectionResult } from "./result.js";

interface ForwardOptions extends CommonOptions {
  /** Selects exactly this many columns. */
  count?: number;
  /** Gives each column of x mean 0 and variance 1 first. Default true. */
  standardize?: boolean;
}

export interface FociOptions extends ForwardOptions, Pick<GraphChoices, "ties"> {
  /** Stops at this many columns, if it has not stopped by itself. */
  maxCount?: number;
}

export interface KfociOptions extends FociOptions, GraphChoices {}
export interface KpcRkhsSelectOptions extends ForwardOptions, RegressionChoices {}

export interface KfociParameters extends GraphParameters {
  standardize: boolean;
  /** Whichever of the two was given. */
  count?: number;
  maxCount?: number;
}

const forwardRules: Rules<ForwardOptions> = { ...commonRules, count: integer(1), standardize: flag };
const fociRules: Rules<FociOptions> = {
  ...forwardRules,
  maxCount: integer(1),
  ties: graphRules.ties,
};

export const usualNeighbours = (n: number): number => Math.min(Math.ceil(n / 20), 20);

/** One value for each candidate, from the set as it is with that column added or removed. */
export async function eachChanged<Value>(
  x: Points,
  { set, candidates, remove }: Omit<Round, "decisive">,
  valueAt: (space: Points, run: Run) => Promise<Value>,
  run: Run,
): Promise<Value[]> {
  const values: Value[] = [];
  for (const [k, j] of candidates.entries()) {
    const part = run.part(k / candidates.length, (k + 1) / candidates.length);
    values.push(await valueAt({ ...x, ...takeColumns(x, remove ? without(set, [j]) : [...set, j]) }, part));
    await part.pause(1);
  }
  return values;
}

/** T for the set with each candidate added or removed. */
export function changedMeans(
  x: Points,
  round: Omit<Round, "decisive">,
  means: GraphMeans,
  run: Run,
): Promise<NeighbourMean[]> {
  if (!means.sweeps) return eachChanged(x, round, (space, part) => means.on(space, part), run);
  const sweep = {
    set: takeColumns(x, round.set),
    candidates: takeColumns(x, round.candidates),
    remove: round.remove,
  };
  return sweepNeighbours(sweep, means.response.matrix, means.rule, run);
}

async function selectByGraph(method: "kfoci" | "foci", x: Sample, y: Sample, options: KfociOptions) {
  const { count, maxCount, standardize = true, seed = drawSeed() } = options;
  if (count !== undefined && maxCount !== undefined)
    throw new CovaryError(
      "invalid-option",
      "count fixes the number of columns, so it cannot go with maxCount.",
    );
  const problem = readProblem({ x, y }, options, 3);
  requireCount(maxCount, problem.width, "maxCount");
  const run = new Run(options);
  const points = standardize ? sampleScores(problem.x) : problem.x;
  const means = await GraphMeans.fit(problem.y, options, usualNeighbours(points.rows), seed, run);
  // KFOCI always takes a first column; FOCI only one that does better than no column at all.
  let reached = method === "foci" ? await wholeMean(means.response.matrix, run) : undefined;
  const criterion: Criterion = async (round, part) => {
    const found = await changedMeans(points, round, means, part);
    const changes = Float64Array.from(found, ({ mean }) => mean);
    const best = means.relyOn(found[rankUpToRounding(changes)[0]]);
    const final = !count && reached !== undefined && best <= reached + 1e-12 * Math.abs(reached);
    reached = best;
    return { value: best, changes, final };
  };
  const found = await accumulate(criterion, points.columns, count ?? maxCount ?? points.columns, 0, run);
  problem.warnings.push(...means.warnings());
  const parameters = {
    ...means.parameters,
    standardize,
    ...(count && { count }),
    ...(maxCount && { maxCount }),
  };
  return conclude(
    method,
    { ...problem, count: count ?? found.rounds.length },
    { ...found, seed },
    parameters,
    run,
  );
}

/**
 * Adds the column that most raises T, the mean of y's kernel over the neighbours in the chosen columns, and stops
 * when none does. A column's score is T with it, in the last round that tried it.
 */
export async function kfoci(
  x: Sample,
  y: Sample,
  options: KfociOptions = {},
): Promise<SelectionResult<KfociParameters>> {
  return selectByGraph("kfoci", x, y, readOptions<KfociOptions>(options, { ...fociRules, ...graphRules }));
}

/** Azadkia and Chatterjee's selection: `kfoci` with the rank kernel and one neighbour. It may select nothing. */
export async function foci(
  x: Sample,
  y: Sample,
  options: FociOptions = {},
): Promise<SelectionResult<KfociParameters>> {
  return selectByGraph("foci", x, y, { ...readOptions(options, fociRules), kernel: "rank", neighbors: 1 });
}

/**
 * Adds, `count` times (by default 10, or all), the column with the highest `kpcRkhs` given those chosen. A column's
 * score is that coefficient, uncapped, in the last round that tried it.
 */
export async function kpcRkhsSelect(
  x: Sample,
  y: Sample,
  options: KpcRkhsSelectOptions = {},
): Promise<SelectionResult<RegressionParameters & { standardize: boolean; kernelX: KernelReport[] }>> {
  const checked = readOptions<KpcRkhsSelectOptions>(options, { ...forwardRules, ...regressionRules });
  const { standardize = true } = checked;
  const problem = readProblem({ x, y }, checked, 3);
  const run = new Run(checked);
  const points = standardize ? sampleScores(problem.x) : problem.x;
  const regression = await Regression.of(problem.y, checked, run);
  const criterion: Criterion = async (round, part) => {
    const known = { ...points, ...takeColumns(points, round.set) };
    const before = known.columns > 0 ? await regression.fit(known, part.part(0, 0)) : regression.unfitted();
    const share = await regression.shareAbove(before, part);
    const changes = await eachChanged(
      points,
      round,
      async (space, one) => share(await regression.fit(space, one)),
      part,
    );
    return { value: 0, changes: Float64Array.from(changes) };
  };
  const found = await accumulate(criterion, points.columns, problem.count, 0, run);
  const kernelX: KernelReport[] = [];
  for (let size = 1; size <= found.rounds.length; size++) {
    const chosen = { ...points, ...takeColumns(points, found.ranking.slice(0, size)) };
    kernelX.push((await regression.fitKernel(chosen, regression.kernel, run)).kernel);
  }
  return conclude("kpc-rkhs", problem, found, { ...regression.parameters, kernelX, standardize }, run);
}
