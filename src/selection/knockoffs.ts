// Model-X knockoff selection with kernel partial correlation as the statistic (Huang, Deb and Sen 2022).
import { sampleRule, sampleScores } from "../conditional/columns.js";
import { chooseEstimator, type KpcEstimator, kpcEstimatorRule } from "../conditional/kpc/estimators.js";
import {
  type GraphChoices,
  GraphMeans,
  type GraphParameters,
  graphRules,
} from "../conditional/kpc/graph-means.js";
import {
  type PredictorKernel,
  Regression,
  type RegressionChoices,
  type RegressionParameters,
  regressionRules,
} from "../conditional/kpc/regression.js";
import { requireVarying } from "../conditional/kpc/response.js";
import { flag, fraction, readOptions } from "../data/options.js";
import { pairedSamples } from "../data/read.js";
import type { Points, Sample, Variable } from "../data/sample.js";
import { requirePoints } from "../data/variable.js";
import { plural } from "../data/wording.js";
import { type CommonOptions, commonRules } from "../engine/options.js";
import { Run } from "../engine/run.js";
import { CovaryError } from "../errors.js";
import type { KernelReport } from "../kernels/kernel.js";
import { joinColumns, takeColumns } from "../math/dense.js";
import { drawSeed } from "../math/random.js";
import { range } from "../math/vector.js";
import { changedMeans, eachChanged, usualNeighbours } from "./kfoci.js";
import { conclude, usableColumns } from "./problem.js";
import { rankByScore, type SelectionResult } from "./result.js";

export interface KpcKnockoffOptions extends CommonOptions, GraphChoices, RegressionChoices {
  /** A knockoff for each column of x, in the same shape. */
  knockoffs: Sample;
  /** The false discovery rate to keep to. Default 0.1. */
  fdr?: number;
  /** Knockoff+ (the default) controls the rate itself; `false` controls a modified rate, and selects more. */
  plus?: boolean;
  /** Default `"graph"`. */
  estimator?: KpcEstimator;
  /** Gives each column and each knockoff mean 0 and variance 1 first. Default true. */
  standardize?: boolean;
}

type EstimatorParameters = GraphParameters | (RegressionParameters & { kernelX: KernelReport });

export type KpcKnockoffParameters = EstimatorParameters & {
  estimator: KpcEstimator;
  fdr: number;
  plus: boolean;
  standardize: boolean;
  /** The least score that is selected; null if no threshold keeps to the rate. */
  threshold: number | null;
};

/** Each column's coefficient given all the others. */
interface LeftOut {
  coefficients: number[];
  parameters: EstimatorParameters;
  seed?: number;
  warnings: string[];
}

function eachLeftOut({ columns }: Points) {
  const set = Array.from(range(columns));
  return { set, candidates: set, remove: true };
}

async function byGraph(all: Points, y: Variable, options: KpcKnockoffOptions, run: Run): Promise<LeftOut> {
  const { seed = drawSeed() } = options;
  const means = await GraphMeans.fit(y, options, usualNeighbours(y.rows), seed, run);
  const whole = means.relyOn(await means.on(all, run.part(0, 0)));
  const coefficients = (await changedMeans(all, eachLeftOut(all), means, run)).map(({ mean }) =>
    means.shareAbove(mean)(whole),
  );
  return { coefficients, parameters: means.parameters, seed, warnings: means.warnings() };
}

async function byRkhs(all: Points, y: Variable, options: KpcKnockoffOptions, run: Run): Promise<LeftOut> {
  const regression = await Regression.of(y, options, run);
  const whole = await regression.fit(all, run.part(0, 0));
  const kernelX = whole.kernel as KernelReport;
  // Every fit takes the bandwidth of all the columns, so that a swap with a knockoff only changes a sign.
  const chosen = typeof regression.kernel === "object" ? regression.kernel : { type: kernelX.type };
  const kernel = (
    kernelX.bandwidth ? { ...chosen, bandwidth: kernelX.bandwidth, factor: 1 } : regression.kernel
  ) as PredictorKernel;
  const coefficientOf = async (rest: Points, part: Run) =>
    (await regression.shareAbove(await regression.fit(rest, part, kernel), part))(whole);
  const coefficients = await eachChanged(all, eachLeftOut(all), coefficientOf, run);
  return { coefficients, parameters: { ...regression.parameters, kernelX }, warnings: [] };
}

/** The least t among the |W| for which (offset + #{W ≤ −t})/#{W ≥ t} is at most the rate (Barber and Candès 2015). */
function thresholdOf(w: Float64Array, rate: number, offset: number): number | null {
  const falling = w.filter((value) => value !== 0).sort((a, b) => Math.abs(b) - Math.abs(a));
  let [negatives, threshold]: [number, number | null] = [0, null];
  for (const [k, value] of falling.entries()) {
    negatives += +(value < 0);
    const lastOfSize = Math.abs(falling[k + 1]) !== Math.abs(value);
    if (lastOfSize && (offset + negatives) / Math.max(1, k + 1 - negatives) <= rate)
      threshold = Math.abs(value);
  }
  return threshold;
}

/**
 * Selects columns at a chosen false discovery rate. A column's score W is its coefficient given all the other columns
 * and knockoffs, less that of its knockoff.
 */
export async function kpcKnockoffSelect(
  x: Sample,
  y: Sample,
  options: KpcKnockoffOptions,
): Promise<SelectionResult<KpcKnockoffParameters>> {
  const own = {
    knockoffs: sampleRule,
    fdr: fraction,
    plus: flag,
    estimator: kpcEstimatorRule,
    standardize: flag,
  };
  const checked = readOptions<KpcKnockoffOptions>(options ?? {}, {
    ...commonRules,
    ...graphRules,
    ...regressionRules,
    ...own,
  });
  const estimator = chooseEstimator(checked, { graph: graphRules, rkhs: regressionRules });
  const { knockoffs, fdr = 0.1, plus = true, standardize = true, missing } = checked;
  if (knockoffs === undefined)
    throw new CovaryError("invalid-option", "knockoffs is required: give one for each column of x.");
  const warnings: string[] = [];
  const samples = pairedSamples({ x, knockoffs, y }, { missing, minRows: 3, warnings });
  const [real, fake] = samples.slice(0, 2).map(requirePoints);
  if (real.columns !== fake.columns)
    throw new CovaryError(
      "size-mismatch",
      `x has ${plural(real.columns, "column")}, but knockoffs has ${fake.columns}. Give one for each.`,
    );
  requireVarying(samples[2]);
  const numbers = usableColumns(real, warnings);
  const run = new Run(checked);
  const joined = { ...real, ...joinColumns([takeColumns(real, numbers), takeColumns(fake, numbers)]) };
  const found = await (estimator === "graph" ? byGraph : byRkhs)(
    standardize ? sampleScores(joined) : joined,
    samples[2],
    checked,
    run,
  );
  const scores = Float64Array.from(numbers, (_, j) => {
    const w = found.coefficients[j] - found.coefficients[numbers.length + j];
    // A sign that rounding gave would not be a fair coin.
    return Math.abs(w) < 1e-12 ? 0 : w;
  });
  const threshold = thresholdOf(scores, fdr, +plus);
  warnings.push(...found.warnings);
  if (plus && fdr * numbers.length < 1)
    warnings.push(
      `Knockoff+ selects none or at least ${Math.ceil(1 / fdr)} columns, and x has fewer. Raise fdr, or pass plus: false.`,
    );
  const count = threshold === null ? 0 : scores.filter((w) => w >= threshold).length;
  const problem = { x: real, y: samples[2], numbers, width: real.columns, count, warnings };
  const parameters = { estimator, ...found.parameters, fdr, plus, standardize, threshold };
  return conclude(
    "kpc-knockoffs",
    problem,
    { ranking: rankByScore(scores), scores, seed: found.seed },
    parameters,
    run,
  );
}
