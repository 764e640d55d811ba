import {
  callback,
  finite,
  flag,
  integer,
  invalidOption,
  listOf,
  oneOf,
  type Rules,
  readOptions,
  rule,
} from "../../data/options.js";
import { pairedSamples } from "../../data/read.js";
import type { Numeric, Sample } from "../../data/sample.js";
import { readStored } from "../../data/stored.js";
import { arrayRule, requireConsistent } from "../../data/stored-rules.js";
import { requirePoints } from "../../data/variable.js";
import { plural, show } from "../../data/wording.js";
import { Run } from "../../engine/run.js";
import { CovaryError } from "../../errors.js";
import { dot } from "../../math/vector.js";
import {
  type CoefficientTable,
  coefficientTable,
  type Fitted,
  fittedRules,
  namesFor,
  namesRule,
  tableRules,
} from "../coefficients.js";
import { requireRows } from "../columns.js";
import { inference, search } from "./criterion.js";
import { type Intercepts, interceptFlags, interceptRule } from "./intercepts.js";
import { type Jacobian, type Moment, momentFunction, requireFinite } from "./moment-function.js";
import { type ConditioningOptions, conditioningRules, weightingOf } from "./weighting.js";

const MOMENT_FORMAT = "covary/moment-model";

export interface MddObjectiveOptions extends Omit<ConditioningOptions, "confidence"> {
  given: Sample;
  /** h(row of data, θ), whose mean given the conditioning variables is 0 at the true θ. */
  moment: Moment;
}

export interface DlEstimateOptions extends ConditioningOptions, MddObjectiveOptions {
  given: Sample;
  /** Where the search begins. Given several, it keeps the lowest minimum. */
  start: readonly number[] | readonly (readonly number[])[];
  /** Default: central differences. */
  jacobian?: Jacobian;
  /** Bounds on each parameter, which may be infinite. */
  lower?: readonly number[];
  upper?: readonly number[];
  /** Default 200. */
  maxIterations?: number;
  /** For the coefficient table. */
  parameterNames?: string[];
}

export interface MddEstimateOptions extends DlEstimateOptions {
  /** The equations whose moment may have a constant mean, estimated in a second step. Default false. */
  intercept?: Intercepts;
}

/** The coefficients are θ, followed by any intercepts. */
export interface MomentModel extends Fitted<typeof MOMENT_FORMAT>, CoefficientTable {
  estimator: "mdd" | "dl";
  /** The criterion at the estimate. */
  objective: number;
  iterations: number;
  converged: boolean;
  /** Some parameter lies on a bound, where the standard errors do not hold. */
  onBoundary: boolean;
}

function readProblem(data: Numeric, { given, moment, missing }: MddObjectiveOptions, warnings?: string[]) {
  if (moment === undefined) throw invalidOption("moment", "a function", moment);
  if (given === undefined) throw invalidOption("given", "the sample to condition on", given);
  const [rows, conditioning] = pairedSamples({ data, given }, { missing, warnings });
  return { rows: requirePoints(rows), conditioning };
}

function readStarts({ start, lower, upper }: DlEstimateOptions): number[][] {
  if (start === undefined) throw invalidOption("start", "an array of numbers", start);
  const starts = (Array.isArray(start[0]) ? start : [start]) as number[][];
  const count = starts[0].length;
  if ([...starts, lower ?? starts[0], upper ?? starts[0]].some(({ length }) => length !== count))
    throw new CovaryError(
      "size-mismatch",
      `The first start has ${plural(count, "parameter")}, and so must every other start, lower and upper.`,
    );
  for (const point of starts) {
    const a = point.findIndex(
      (value, k) =>
        value < (lower?.[k] ?? value) || value > (upper?.[k] ?? value) || (lower && lower[k] === upper?.[k]),
    );
    if (a >= 0)
      throw new CovaryError(
        "invalid-option",
        `start[${a}] is ${point[a]}, but must lie between lower[${a}] and upper[${a}], which must differ.`,
      );
  }
  return starts;
}

async function estimate(
  estimator: "mdd" | "dl",
  data: Numeric,
  options: MddEstimateOptions,
): Promise<MomentModel> {
  const {
    moment,
    jacobian,
    lower,
    upper,
    maxIterations = 200,
    standardize = false,
    intercept = false,
  } = options;
  const warnings: string[] = [];
  const { rows, conditioning } = readProblem(data, options, warnings);
  const starts = readStarts(options);
  const names = namesFor(options.parameterNames, starts[0].length, "parameterNames", "theta");
  requireRows(rows.rows, names.length + 2, `a model with ${plural(names.length, "parameter")}`);
  const h = momentFunction(rows, moment, starts[0], jacobian, { lower, upper });
  for (const start of starts) {
    requireFinite(h.values(Float64Array.from(start)), "moment", start);
    for (const slope of h.slopes(Float64Array.from(start)))
      requireFinite(slope, "The moment's derivative", start);
  }
  const flags = interceptFlags(intercept, h.equations);
  const run = new Run(options);
  const weighting = await weightingOf(estimator, conditioning, standardize, run);
  const { point, evaluation, iterations, converged } = await search(
    h,
    starts,
    { lower, upper, maxIterations },
    weighting,
    run,
  );
  const { covariance, intercepts, interceptNames } = inference(evaluation, flags, weighting, names);
  const bound = point.findIndex((value, a) => value === lower?.[a] || value === upper?.[a]);
  if (bound >= 0)
    warnings.push(`The parameter ${show(names[bound])} lies on a bound, so the standard errors do not hold.`);
  if (!converged)
    warnings.push(
      `The search had not converged after ${plural(iterations, "iteration")}, so the standard errors do not hold. Try other starts.`,
    );
  return {
    format: MOMENT_FORMAT,
    version: 1,
    estimator,
    n: rows.rows,
    ...coefficientTable(
      [...names, ...interceptNames],
      [...point, ...intercepts],
      covariance,
      options.confidence,
    ),
    objective: Math.max(0, evaluation.value),
    iterations,
    converged,
    onBoundary: bound >= 0,
    warnings,
    run: run.finish(),
  };
}

function searchRules(): Rules<DlEstimateOptions> {
  const bounds = listOf(
    rule<number>("a number", (value) => typeof value === "number" && !Number.isNaN(value)),
  );
  const point = listOf(finite);
  return {
    ...conditioningRules(),
    moment: callback(),
    jacobian: callback(),
    start: (value, name) =>
      (Array.isArray(value) && Array.isArray(value[0]) ? listOf(point) : point)(value, name),
    lower: bounds,
    upper: bounds,
    maxIterations: integer(1),
    parameterNames: namesRule,
  };
}

/** Estimates θ in E(h(row, θ) | given) = 0 by minimum martingale difference divergence (Song, Jiang and Zhu 2024). */
export async function mddEstimate(data: Numeric, options: MddEstimateOptions): Promise<MomentModel> {
  return estimate(
    "mdd",
    data,
    readOptions<MddEstimateOptions>(options, { ...searchRules(), intercept: interceptRule }),
  );
}

/** The same model by Domínguez and Lobato's (2004) estimator, for which an intercept is a parameter like any other. */
export async function dlEstimate(data: Numeric, options: DlEstimateOptions): Promise<MomentModel> {
  return estimate("dl", data, readOptions(options, searchRules()));
}

/** The criterion that `mddEstimate` minimises, at these parameters. */
export async function mddObjective(
  data: Numeric,
  parameters: readonly number[],
  options: MddObjectiveOptions,
): Promise<number> {
  const { confidence: _, ...shared } = conditioningRules();
  const checked = readOptions<MddObjectiveOptions>(options, { ...shared, moment: callback() });
  const point = listOf(finite)(parameters, "parameters");
  const { rows, conditioning } = readProblem(data, checked);
  const values = momentFunction(rows, checked.moment, point).values(Float64Array.from(point));
  requireFinite(values, "moment", point);
  const run = new Run(checked);
  const weighted = await (await weightingOf("mdd", conditioning, checked.standardize ?? false, run)).apply(
    values,
    run,
  );
  run.finish();
  return Math.max(0, dot(values.data, weighted.data));
}

export function restoreMomentModel(saved: unknown): MomentModel {
  const header = { format: MOMENT_FORMAT, version: 1 } as const;
  const fields = readStored<Omit<MomentModel, keyof typeof header>>(saved, header, {
    ...fittedRules(),
    ...tableRules(),
    estimator: oneOf("mdd", "dl"),
    objective: arrayRule(0),
    iterations: integer(0),
    converged: flag,
    onBoundary: flag,
  });
  requireConsistent(MOMENT_FORMAT, fields.names.length === fields.coefficients.length);
  return { ...header, ...fields };
}
