// The semiparametrically efficient estimator of a functional's subspace (Luo 2014, chapter 5).
import { oneOf, oneOrMany, type Rules, readOptions } from "../../data/options.js";
import type { Points, Sample } from "../../data/sample.js";
import type { Run } from "../../engine/run.js";
import { CovaryError } from "../../errors.js";
import { identity, multiply, toRows } from "../../math/algebra.js";
import { type Dense, rowOf, takeRows, zeros } from "../../math/dense.js";
import { asColumn, congruent, orthonormalRows, standardisedColumns, times } from "../../math/matrices.js";
import { dot, scaled } from "../../math/vector.js";
import { refinedMave } from "../local/iterate.js";
import { squaredError } from "../local/losses.js";
import { type Ensemble, requireVarying } from "../local/responses.js";
import { inBasis } from "../local/rounds.js";
import { bandwidthRule, smoothLinear } from "../local/smoother.js";
import { crossValidated, drawFolds, type Fold, squaredDistanceCorrelation } from "../local/validation.js";
import {
  ensembleRegression,
  estimateWorkingBasis,
  knownBasis,
  stepWarnings,
  WORKING_RIDGE,
  type WorkingChoices,
  type WorkingOptions,
  workingRules,
  workingSize,
} from "../local/working.js";
import { type Problem, type ReductionOptions, readProblem, reductionRules, whiten } from "../problem.js";
import { finishReduction, type Reduction } from "../result.js";
import { spectrumOf } from "../spectrum.js";
import { toPredictorScale, type Whitened } from "../whiten.js";
import { describeFunctional, type Functional, type FunctionalReport, functionalRule } from "./functional.js";
import { newtonStep } from "./score.js";
import { type Target, targetOf } from "./targets.js";

interface SeeChoices extends Omit<ReductionOptions, "order"> {
  /** The dimension of the functional's subspace. Default 1. */
  dimension?: number;
  /** The feature of y given x to explain. Default `"mean"`. */
  functional?: Functional;
  /**
   * The constant c in each bandwidth c·n^(−1/(k + 4)). Given a list, each step takes its best by five-fold
   * cross-validation; `"cross-validation"` stands for [0.5, 0.75, 1, 1.5, 2, 3]. Default 1.2.
   */
  bandwidthFactor?: number | readonly number[] | "cross-validation";
}

export interface SeeOptions extends SeeChoices, WorkingOptions<Ensemble> {}

export interface SeeParameters {
  functional: FunctionalReport;
  workingDimension: number;
  /** The constant of each step that ran. */
  bandwidthFactors: { working?: number; proxy?: number; start?: number; score?: number };
}

export interface SeeDetails {
  /** The working subspace, and MAVE's directions before the Newton step, on the scale of x. */
  workingBasis: number[][];
  start: number[][];
  /** The asymptotic covariance of the directions, laid end to end, with the working subspace taken as known. */
  covariance: number[][];
}

type Checked = SeeChoices & WorkingChoices<Ensemble>;

function seeRules(): Rules<Checked> {
  const { order: _, ...common } = reductionRules;
  return {
    ...common,
    ...workingRules("fourier", "indicator"),
    functional: functionalRule,
    bandwidthFactor(value, name) {
      if (typeof value === "string") return oneOf("cross-validation")(value, name);
      return oneOrMany(bandwidthRule)(value, name);
    },
  };
}

const USUAL_FACTOR = 1.2;

type Loss = (factor: number, fold: Fold, run: Run) => Promise<number>;

/** Picks the constant of one step's bandwidths, and records it. A step without a loss has nothing to tune. */
type Tuner = (
  step: keyof SeeParameters["bandwidthFactors"],
  loss: Loss | undefined,
  run: Run,
) => Promise<number>;

const pick = (values: Float64Array, rows: Int32Array) => takeRows(asColumn(values), rows).data;

/** Step 1: ensemble MAVE, tuned by the distance correlation of held-out rows with y. */
async function findWorkingBasis(
  problem: Problem,
  sample: Whitened,
  ensemble: Ensemble,
  size: number,
  tune: Tuner,
  run: Run,
) {
  const data = ensembleRegression(problem, sample, ensemble);
  const loss = async (factor: number, { kept, held }: Fold, part: Run) => {
    const training = { ...data, z: takeRows(data.z, kept), y: takeRows(data.y, kept) };
    const { basis } = await refinedMave(training, size, factor, part);
    const [index, y] = [inBasis(takeRows(data.z, held), basis), takeRows(sample.y as Points, held)];
    return -Math.sqrt(await squaredDistanceCorrelation(index, y, part.aside()));
  };
  return estimateWorkingBasis(problem, data, size, await tune("working", loss, run), run);
}

/** Steps 2 to 4, on the working coordinates x: the proxy, its MAVE directions, and the Newton step. */
async function searchWithin(
  problem: Problem,
  x: Dense,
  target: Target,
  dimension: number,
  tune: Tuner,
  run: Run,
) {
  const { y, proxyLoss } = target;
  const rowsOf = (rows: Int32Array) => ({ x: takeRows(x, rows), y: pick(y, rows) });
  const heldOutLoss: Loss | undefined =
    proxyLoss &&
    ((factor, { kept, held }, part) => proxyLoss({ ...rowsOf(kept), factor, run: part }, rowsOf(held)));
  const proxyFactor = await tune("proxy", heldOutLoss, run.part(0, 0.1));
  const proxy = await target.proxy({ x, y, factor: proxyFactor, run: run.part(0.1, 0.1) });
  const response = standardisedColumns(requireVarying(asColumn(proxy), "The proxy of the functional"));
  const predict = async (basis: Dense, factor: number, { kept, held }: Fold, part: Run) => {
    const [known, places] = [kept, held].map((rows) => inBasis(takeRows(x, rows), basis));
    const smoothing = { factor, ridge: WORKING_RIDGE };
    return (await smoothLinear(known, asColumn(pick(proxy, kept)), smoothing, part, places)).values.data;
  };

  const startLoss = async (factor: number, fold: Fold, part: Run) => {
    const data = { z: takeRows(x, fold.kept), y: takeRows(response, fold.kept), ridge: WORKING_RIDGE };
    const { basis } = await refinedMave(data, dimension, factor, part);
    return squaredError(await predict(basis, factor, fold, part), pick(proxy, fold.held));
  };
  const startFactor = await tune("start", startLoss, run.part(0.1, 0.8));
  const start = await refinedMave(
    { z: x, y: response, ridge: WORKING_RIDGE },
    dimension,
    startFactor,
    run.part(0.1, 0.9),
  );
  problem.warnings.push(...stepWarnings("Starting directions", start));

  const stepLoss = async (factor: number, fold: Fold, part: Run) => {
    const { basis } = await newtonStep(
      target,
      { ...rowsOf(fold.kept), factor, run: part },
      pick(proxy, fold.kept),
      start.basis,
    );
    const fitted = await predict(orthonormalRows(basis), factor, fold, part);
    return target.loss?.(pick(y, fold.held), fitted) ?? squaredError(fitted, pick(proxy, fold.held));
  };
  const factor = await tune("score", stepLoss, run.part(0.9, 0.99));
  const step = await newtonStep(target, { x, y, factor, run: run.part(0.99, 1) }, proxy, start.basis);
  const free = dimension * (x.columns - dimension);
  if (step.rank < free) {
    problem.warnings.push(
      `The information has rank ${step.rank} in place of ${free}, so the dimension may be too large.`,
    );
  }
  const eigenvalues = spectrumOf(start.matrix).values;
  return { ...step, start: start.basis, eigenvalues, convergence: start.convergence };
}

/** Carries the covariance of a basis in working coordinates over to the reported directions. */
function directionCovariance(covariance: Dense, working: Dense, raw: Dense, reported: number[][]): Dense {
  const { rows: d, columns: p } = working;
  const map = zeros(raw.rows * d, raw.rows * p);
  for (const [k, direction] of reported.entries()) {
    const stretch = 1 / dot(direction, rowOf(raw, k));
    for (let r = 0; r < d; r++) rowOf(map, k * d + r).set(scaled(rowOf(working, r), stretch), k * p);
  }
  return congruent(covariance, map);
}

/** The directions that a conditional mean, moment, variance or quantile depends on (Luo, Li and Yin 2014). */
export async function see(
  x: Sample,
  y: Sample,
  options: SeeOptions = {},
): Promise<Reduction<SeeParameters, SeeDetails>> {
  const checked = readOptions<Checked>(options, seeRules());
  const { dimension = 1, functional = "mean", bandwidthFactor = USUAL_FACTOR, workingBasis } = checked;
  const problem = readProblem("see", x, y, checked, "column");
  const { rows: n, columns: p } = problem.x;
  if (n < Math.max(30, 2 * p))
    throw new CovaryError("too-few-rows", `x has ${n} rows, and see needs at least ${Math.max(30, 2 * p)}.`);
  const size = workingSize(problem, checked);
  const target = targetOf(functional, problem.y as Points);
  const sample = whiten(problem);

  const factors =
    bandwidthFactor === "cross-validation" ? [0.5, 0.75, 1, 1.5, 2, 3] : [bandwidthFactor].flat();
  const folds = drawFolds(n, problem.seed);
  const bandwidthFactors: SeeParameters["bandwidthFactors"] = {};
  const tune: Tuner = async (step, loss, run) => {
    if (!loss) return factors.length === 1 ? factors[0] : USUAL_FACTOR;
    bandwidthFactors[step] = await crossValidated(factors, folds, loss, run);
    return bandwidthFactors[step];
  };
  const ensemble = typeof workingBasis === "string" ? workingBasis : "fourier";
  const known = knownBasis(sample, checked, size);
  const basis =
    known ?? (await findWorkingBasis(problem, sample, ensemble, size, tune, problem.run.part(0, 0.8)));
  const whole = identity(size);
  const found =
    dimension < size
      ? await searchWithin(
          problem,
          inBasis(sample.z, basis),
          target,
          dimension,
          tune,
          problem.run.part(known ? 0 : 0.8, 1),
        )
      : {
          basis: whole,
          start: whole,
          inverseInformation: zeros(size ** 2, size ** 2),
          eigenvalues: [],
          convergence: undefined,
        };

  const working = toPredictorScale(basis, sample);
  const directions = multiply(found.basis, working);
  const result = finishReduction<SeeParameters, SeeDetails>(problem, {
    directions,
    eigenvalues: found.eigenvalues,
    mean: sample.mean,
    parameters: { functional: describeFunctional(functional), workingDimension: size, bandwidthFactors },
    details: { workingBasis: toRows(working), start: toRows(multiply(found.start, working)), covariance: [] },
  });
  const covariance = directionCovariance(
    times(1 / n, found.inverseInformation),
    working,
    directions,
    result.directions,
  );
  result.details.covariance = toRows(covariance);
  return Object.assign(result, found.convergence && { convergence: found.convergence });
}
