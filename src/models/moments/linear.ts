import { integer, oneOf, type Rules, readOptions } from "../../data/options.js";
import { oneSample, pairedSamples } from "../../data/read.js";
import type { Numeric, Points, Variable } from "../../data/sample.js";
import { readStored } from "../../data/stored.js";
import { arrayRule, hasShape, requireConsistent, withMethods } from "../../data/stored-rules.js";
import { requirePoints } from "../../data/variable.js";
import { Run } from "../../engine/run.js";
import { CovaryError } from "../../errors.js";
import { fromRows, toRows } from "../../math/algebra.js";
import { columnOf, type Dense, joinColumns, takeColumns } from "../../math/dense.js";
import { columnMoments, rowSpan } from "../../math/matrices.js";
import { dot, range, sum } from "../../math/vector.js";
import {
  type CoefficientTable,
  coefficientTable,
  type Fitted,
  fittedRules,
  lagNames,
  namesFor,
  namesRule,
  tableRules,
} from "../coefficients.js";
import { lagsOf, requireColumns, requireRows } from "../columns.js";
import { sandwich } from "../sandwich.js";
import { readSeries } from "../series/estimate.js";
import { checkRoots, companionRadius } from "../series/stationarity.js";
import { type Equations, solveEquations } from "./equations.js";
import { type Intercepts, interceptFlags, interceptRule } from "./intercepts.js";
import {
  type ConditioningOptions,
  conditioningRules,
  type MomentEstimator,
  weightingOf,
} from "./weighting.js";

const LINEAR_FORMAT = "covary/linear-model";

interface EquationOptions extends ConditioningOptions {
  /** `"mdd"` (the default), Domínguez and Lobato's `"dl"`, or `"least-squares"`. */
  estimator?: MomentEstimator;
  /** Which equations have one: all (the default), none, or those with these indices. */
  intercept?: Intercepts;
}

export interface MddLinearOptions extends EquationOptions {
  /** For the coefficient table. */
  columnNames?: string[];
  responseNames?: string[];
}

export interface MddVarOptions extends Omit<EquationOptions, "given"> {
  /** The number of lags in each equation. Default 1. */
  order?: number;
  /** The number of lags to condition on. Default `order`. */
  givenLags?: number;
  /** For the coefficient table. */
  columnNames?: string[];
}

interface LinearRecord extends Fitted<typeof LINEAR_FORMAT>, CoefficientTable {
  estimator: MomentEstimator;
  columnNames: string[];
  responseNames: string[];
  /** One for each response; 0 where an equation has none. */
  intercepts: number[];
  /** A row for each response and a column for each predictor. */
  slopes: number[][];
  /** The criterion at the estimate. */
  objective: number;
}

export interface LinearModel extends LinearRecord {
  /** The fitted responses at these rows of predictors. */
  predict(x: Numeric): number[][];
}

const estimatorRule = /* @__PURE__ */ oneOf<MomentEstimator>("mdd", "dl", "least-squares");

function revive(record: LinearRecord): LinearModel {
  const { intercepts, slopes } = record;
  return withMethods(record, {
    predict(x: Numeric): number[][] {
      const points = requirePoints(oneSample(x, "x", { minRows: 1 }));
      requireColumns(points, slopes[0].length);
      return toRows(points).map((row) => slopes.map((equation, e) => intercepts[e] + dot(equation, row)));
    },
  });
}

type Problem = Pick<LinearRecord, "columnNames" | "responseNames" | "warnings"> & {
  x: Dense;
  y: Dense;
  given: Variable;
};

async function fitLinear(
  { x, y, given, columnNames, responseNames, warnings }: Problem,
  options: EquationOptions,
): Promise<LinearModel> {
  const { estimator = "mdd", standardize = false } = options;
  const flags = interceptFlags(options.intercept ?? true, y.columns);
  requireRows(x.rows, x.columns + 2, `a model with ${x.columns} slopes`);
  const run = new Run(options);
  run.requireMemory(32 * (y.columns * (x.columns + 1)) ** 2, "The covariance of the coefficients");
  const weighting = await weightingOf(estimator, given, standardize, run);
  const kinds = [...new Set(flags)];
  const solved: Equations[] = [];
  for (const [k, kind] of kinds.entries()) {
    const responses = takeColumns(
      y,
      range(y.columns).filter((e) => flags[e] === kind),
    );
    solved.push(
      await solveEquations(
        x,
        responses,
        kind,
        weighting,
        columnNames,
        run.part(k / kinds.length, (k + 1) / kinds.length),
      ),
    );
  }
  const equations = flags.map((kind, e) => {
    const { coefficients, weights, residuals } = solved[kinds.indexOf(kind)];
    const position = flags.slice(0, e).filter((other) => other === kind).length;
    return {
      weights,
      estimates: Array.from(columnOf(coefficients, position)),
      residuals: takeColumns(residuals, [position]),
    };
  });
  const names = responseNames.flatMap((name, e) =>
    [...(flags[e] ? ["intercept"] : []), ...columnNames].map((term) => `${name}: ${term}`),
  );
  const covariance = sandwich(
    equations.map(({ weights }) => weights),
    joinColumns(equations.map(({ residuals }) => residuals)),
  );
  return revive({
    format: LINEAR_FORMAT,
    version: 1,
    estimator,
    n: x.rows,
    ...coefficientTable(
      names,
      equations.flatMap(({ estimates }) => estimates),
      covariance,
      options.confidence,
    ),
    columnNames,
    responseNames,
    intercepts: equations.map(({ estimates }, e) => (flags[e] ? estimates[0] : 0)),
    slopes: equations.map(({ estimates }, e) => estimates.slice(+flags[e])),
    objective: sum(solved.map(({ objective }) => objective)),
    warnings,
    run: run.finish(),
  });
}

function equationRules(): Rules<EquationOptions> {
  return { ...conditioningRules(), estimator: estimatorRule, intercept: interceptRule };
}

/**
 * Fits y = intercept + slopes·x + ε with E(ε | given) = 0, by minimum martingale difference divergence
 * (Song, Jiang and Zhu 2024). `given` is x by default; instruments go there.
 */
export async function mddLinear(
  x: Numeric,
  y: Numeric,
  options: MddLinearOptions = {},
): Promise<LinearModel> {
  const checked = readOptions<MddLinearOptions>(options, {
    ...equationRules(),
    columnNames: namesRule,
    responseNames: namesRule,
  });
  const { given, missing, estimator } = checked;
  if (given !== undefined && estimator === "least-squares")
    throw new CovaryError(
      "invalid-option",
      'Least squares takes no given. Use the estimator "mdd" for instruments.',
    );
  const warnings: string[] = [];
  const samples = pairedSamples({ x, y, ...(given !== undefined && { given }) }, { missing, warnings });
  const [predictors, responses] = samples.slice(0, 2).map(requirePoints);
  const columnNames = namesFor(checked.columnNames, predictors.columns, "columnNames", "x");
  const responseNames = namesFor(checked.responseNames, responses.columns, "responseNames", "y");
  return fitLinear(
    { x: predictors, y: responses, given: samples[2] ?? predictors, columnNames, responseNames, warnings },
    checked,
  );
}

/** A vector autoregression by `mddLinear`. Its predictors are every column at lag 1, then at lag 2, and so on. */
export async function mddVar(series: Numeric, options: MddVarOptions = {}): Promise<LinearModel> {
  const { given: _, ...shared } = equationRules();
  const checked = readOptions<MddVarOptions>(options, {
    ...shared,
    order: integer(1),
    givenLags: integer(1),
    columnNames: namesRule,
  });
  const { order = 1, givenLags = order } = checked;
  const warnings: string[] = [];
  const [points] = readSeries({ series }, checked, warnings);
  const lost = Math.max(order, givenLags);
  requireRows(points.rows, lost + order * points.columns + 2, `an autoregression of order ${order}`);
  const responseNames = namesFor(checked.columnNames, points.columns, "columnNames", "y");
  const lagged = (lags: number): Points => ({ ...points, ...lagsOf(rowSpan(points, lost - lags), lags) });
  const problem = {
    x: lagged(order),
    y: rowSpan(points, lost),
    given: lagged(givenLags),
    responseNames,
    warnings,
  };
  const model = await fitLinear({ ...problem, columnNames: lagNames(responseNames, order) }, checked);
  warnings.push(
    ...checkRoots(
      "series",
      companionRadius(fromRows(model.slopes), columnMoments(points).deviations),
      model.n,
    ),
  );
  return model;
}

export function restoreLinearModel(saved: unknown): LinearModel {
  const header = { format: LINEAR_FORMAT, version: 1 } as const;
  const fields = readStored<Omit<LinearRecord, keyof typeof header>>(saved, header, {
    ...fittedRules(),
    ...tableRules(),
    estimator: estimatorRule,
    columnNames: namesRule,
    responseNames: namesRule,
    intercepts: arrayRule(1),
    slopes: arrayRule(2),
    objective: arrayRule(0),
  });
  const { slopes, intercepts, columnNames, responseNames } = fields;
  requireConsistent(
    LINEAR_FORMAT,
    hasShape(slopes, responseNames.length, columnNames.length) && intercepts.length === slopes.length,
  );
  return revive({ ...header, ...fields });
}
