// Cubic moments of a fitted functional inside a working subspace: Ren (2020), chapter 3.
import {
  callback,
  fraction,
  invalidOption,
  oneOf,
  oneOrMany,
  positive,
  type Rule,
  type Rules,
} from "../../data/options.js";
import type { Points, Sample } from "../../data/sample.js";
import type { Run } from "../../engine/run.js";
import { symmetricEigen, toRows } from "../../math/algebra.js";
import { type Dense, joinColumns, takeRows } from "../../math/dense.js";
import { asColumn, columnMoments, rowSpan, spreadOf, times } from "../../math/matrices.js";
import { median } from "../../math/median.js";
import { range, scaled } from "../../math/vector.js";
import { USUAL_ITERATION } from "../local/iterate.js";
import { type AsymmetricLoss, asymmetricLoss } from "../local/losses.js";
import { checkedValues, type Ensemble, requireVarying, rootMeanSquare } from "../local/responses.js";
import { inBasis } from "../local/rounds.js";
import { bandwidthRule } from "../local/smoother.js";
import { crossValidated, drawFolds, type Fold } from "../local/validation.js";
import {
  ensembleRegression,
  estimateWorkingBasis,
  knownBasis,
  type WorkingChoices,
  type WorkingOptions,
  workingRules,
  workingSize,
} from "../local/working.js";
import type { Problem, ReductionOptions } from "../problem.js";
import type { Reduction } from "../result.js";
import { toPredictorScale, type Whitened } from "../whiten.js";
import { fourierResponses } from "./ckm.js";
import { fitAsymmetric, kernelFeatures, predict } from "./kernel-regression.js";
import { cubicMatrix } from "./moments.js";
import { type CubicChoices, type CubicParameters, reduceCubic, type Source } from "./source.js";

/** MAVE on an ensemble, of which `"indicator"` is sliced regression, or CKF. */
export type WorkingMethod = Ensemble | "ckf";

interface BandwidthChoice {
  /** The constant c in the bandwidth of the MAVE that finds the working subspace. Default 1.5. */
  bandwidthFactor?: number;
}

interface FitterChoice {
  /** The functional's value at each row, from y and the whitened working coordinates. */
  fitter: (x: number[][], y: number[]) => ArrayLike<number> | Promise<ArrayLike<number>>;
}

type Levels = number | readonly number[] | "deciles";

interface RidgeChoice {
  /** The penalty λ of the kernel regression, for y on a unit scale. Default 1/n. */
  ridge?: number | "cross-validation";
}

interface WorkingFit extends BandwidthChoice, WorkingOptions<WorkingMethod>, CubicChoices, ReductionOptions {}
export interface CktOptions extends FitterChoice, WorkingFit {}

export interface CkqOptions extends RidgeChoice, WorkingFit {
  /** Between 0 and 1. Several are stacked, and `"deciles"` stands for 0.1, …, 0.9. Default 0.5. */
  quantile?: Levels;
}

export interface CkeOptions extends RidgeChoice, WorkingFit {
  /** Between 0 and 1. Several are stacked, and `"deciles"` stands for 0.1, …, 0.9. Default 0.5. */
  expectile?: Levels;
}

type Kind = AsymmetricLoss["kind"];
type LevelChoices<Name extends Kind> = RidgeChoice & { [_ in Name]?: Levels };

interface WorkingReport {
  workingBasis: WorkingMethod | "given" | "whole";
  workingDimension: number;
}

/** The quantiles or expectiles that were fitted, and the ridge of each. */
type LevelReport<Name extends Kind> = Record<`${Name}s` | "ridges", number[]>;

export type CktParameters = CubicParameters<WorkingReport>;
export type CkqParameters = CubicParameters<WorkingReport & LevelReport<"quantile">>;
export type CkeParameters = CubicParameters<WorkingReport & LevelReport<"expectile">>;

export interface CktDetails {
  /** The working subspace, on the scale of x. */
  workingBasis: number[][];
}

type Working = BandwidthChoice & WorkingChoices<WorkingMethod>;

/** Fitted values in the units of y, one column a functional. */
type Fitter<Choices, Report> = (
  problem: Problem,
  x: Dense,
  choices: Choices,
  run: Run,
) => Promise<{ fitted: Dense; report: Report }>;

async function estimateSpace(
  problem: Problem,
  sample: Whitened,
  method: WorkingMethod,
  size: number,
  factor: number,
  run: Run,
) {
  if (method !== "ckf")
    return estimateWorkingBasis(problem, ensembleRegression(problem, sample, method), size, factor, run);
  const matrix = await cubicMatrix(
    sample.z,
    fourierResponses(sample.y as Points, 50, 0.1, problem.seed),
    {},
    run,
  );
  return rowSpan(symmetricEigen(matrix).vectors, 0, size);
}

function functionalSource<Choices, Report>(
  method: string,
  rules: Rules<Choices>,
  fit: Fitter<Choices, Report>,
): Source<Choices & Working, WorkingReport & Report, CktDetails> {
  return {
    method,
    response: "column",
    rules: {
      ...rules,
      ...workingRules("indicator", "fourier", "ckf"),
      bandwidthFactor: bandwidthRule,
    } as Rules<Choices & Working>,
    share: 0.9,
    async responses(problem, sample, choices, run) {
      const { workingBasis = "indicator", bandwidthFactor = USUAL_ITERATION.factor }: Working = choices;
      const size = workingSize(problem, choices);
      const known = knownBasis(sample, choices, size);
      const within =
        known ??
        (await estimateSpace(
          problem,
          sample,
          workingBasis as WorkingMethod,
          size,
          bandwidthFactor,
          run.part(0, 0.7),
        ));
      const { fitted, report } = await fit(problem, inBasis(sample.z, within), choices, run.part(0.7, 1));
      const unit = rootMeanSquare(columnMoments(requireVarying(fitted, "The fitted functional")).deviations);
      const origin = typeof workingBasis === "object" ? "given" : known ? "whole" : workingBasis;
      const { rows: n, columns: p } = sample.x;
      return {
        values: times(1 / unit, fitted),
        unit,
        within,
        order: { order: "bic", bic: { form: "squares", penalty: (2 * n ** 0.75) / p } },
        parameters: { workingBasis: origin, workingDimension: size, ...report },
        details: { workingBasis: toRows(toPredictorScale(within, sample)) },
      };
    },
  };
}

export function fitterSource(options: unknown) {
  if (!(options as Partial<FitterChoice> | null)?.fitter)
    throw invalidOption("fitter", "a function", undefined);
  return functionalSource<FitterChoice, object>(
    "ckt",
    { fitter: callback() },
    async ({ y }, x, { fitter }) => {
      const values = await fitter(toRows(x), Array.from((y as Points).data));
      return { fitted: asColumn(checkedValues(values, x.rows, "fitter")), report: {} };
    },
  );
}

/** y less its median, over 1.4826·MAD, or over its standard deviation where the MAD is 0. */
function robustlyScaled(y: Points): { values: Float64Array; unit: number } {
  const centred = scaled(y.data, 1, -median(y.data));
  const unit = 1.4826 * median(centred.map(Math.abs)) || spreadOf(y.data);
  return { values: scaled(centred, 1 / unit), unit };
}

function levelFitter<Name extends Kind>(kind: Name): Fitter<LevelChoices<Name>, LevelReport<Name>> {
  return async ({ y, seed, warnings }, x, given, run) => {
    const level: Levels = given[kind] ?? 0.5;
    const { ridge = 1 / x.rows }: RidgeChoice = given;
    const levels = level === "deciles" ? Array.from(range(9), (k) => (k + 1) / 10) : [level].flat();
    const choices =
      ridge === "cross-validation" ? [0.01, 0.03, 0.1, 0.3, 1, 3, 10].map((c) => c / x.rows) : [ridge];
    const { values, unit } = robustlyScaled(y as Points);
    const features = await kernelFeatures(x, run.aside());
    const [columns, ridges]: [Dense[], number[]] = [[], []];
    for (const each of levels) {
      const loss = { kind, level: each };
      const part = run.part(ridges.length / levels.length, (ridges.length + 1) / levels.length);
      const heldOutLoss = async (penalty: number, { kept, held }: Fold, within: Run) => {
        const [known, wanted] = [kept, held].map((rows) => takeRows(asColumn(values), rows).data);
        const { coefficients } = await fitAsymmetric(takeRows(features, kept), known, loss, penalty, within);
        return asymmetricLoss(loss, wanted, predict(takeRows(features, held), coefficients));
      };
      const chosen = await crossValidated(choices, drawFolds(x.rows, seed), heldOutLoss, part.part(0, 0.9));
      const { fitted, converged } = await fitAsymmetric(features, values, loss, chosen, part.part(0.9, 1));
      if (!converged) warnings.push(`The fit of the ${each} ${kind} had not converged.`);
      columns.push(asColumn(scaled(fitted, unit)));
      ridges.push(chosen);
    }
    return { fitted: joinColumns(columns), report: { [`${kind}s`]: levels, ridges } as LevelReport<Name> };
  };
}

export function levelSource<Name extends Kind>(kind: Name) {
  const level: Rule<Levels> = (value, name) => {
    if (typeof value === "string") return oneOf("deciles")(value, name);
    return oneOrMany(fraction)(value, name);
  };
  const ridge: Rule<Required<RidgeChoice>["ridge"]> = (value, name) =>
    (typeof value === "string" ? oneOf("cross-validation") : positive)(value, name);
  return functionalSource(
    kind === "quantile" ? "ckq" : "cke",
    { [kind]: level, ridge } as Rules<LevelChoices<Name>>,
    levelFitter(kind),
  );
}

/** The directions that any conditional functional depends on, given a way to fit it (Ren 2020). */
export async function ckt(
  x: Sample,
  y: Sample,
  options: CktOptions,
): Promise<Reduction<CktParameters, CktDetails>> {
  return reduceCubic(fitterSource(options), x, y, options);
}

/** The directions that a conditional quantile depends on, or several of them together (Ren 2020). */
export function ckq(
  x: Sample,
  y: Sample,
  options: CkqOptions = {},
): Promise<Reduction<CkqParameters, CktDetails>> {
  return reduceCubic(levelSource("quantile"), x, y, options);
}

/** The directions that a conditional expectile depends on, or several of them together (Ren 2020). */
export function cke(
  x: Sample,
  y: Sample,
  options: CkeOptions = {},
): Promise<Reduction<CkeParameters, CktDetails>> {
  return reduceCubic(levelSource("expectile"), x, y, options);
}
