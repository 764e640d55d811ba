// The methods of `covary fit`.
import type { Numeric } from "../../data/sample.js";
import { show } from "../../data/wording.js";
import type { CoefficientTable, Fitted } from "../../models/coefficients.js";
import { choleskyCovariance } from "../../models/covariance/cholesky.js";
import { covarianceRegression } from "../../models/covariance/regression.js";
import { mddLinear, mddVar } from "../../models/moments/linear.js";
import { fitTimeSeries } from "../../models/series/fit.js";
import type { Method } from "../command.js";
import { asNumber, type Flags, required, usageError, type Values } from "../flags.js";
import { type Input, toSample } from "../input.js";
import { bekkFlags, interceptFlag, orderFlag, withModel } from "../series-flags.js";

export type Fit = Fitted<string> & CoefficientTable;

export interface FitMethod extends Method {
  title: string;
  /** The fields of the result that the report shows above the table. */
  facts: string[];
  /** `options` holds the common options and this method's flags, in which columns are still lists of names. */
  fit(y: Columns, options: Values, input: Input): Promise<Fit>;
}

interface Columns {
  sample: Numeric;
  names: string[];
}

export function numericColumns(input: Input, list: string): Columns {
  const columns = input.columns(list);
  const labels = columns.find(({ values }) => Array.isArray(values));
  if (labels)
    throw usageError(
      `Column ${show(labels.name)} holds labels, but a model needs numbers. Code it as columns of 0 and 1.`,
    );
  return { sample: toSample(columns) as Numeric, names: columns.map(({ name }) => name) };
}

/** The predictors, and the other options with both sides' names. */
function regression(y: Columns, options: Values, input: Input): [Numeric, Numeric, Values] {
  const { sample, names } = numericColumns(input, required(options, "x"));
  const twice = names.find((name) => y.names.includes(name));
  if (twice) throw usageError(`Column ${show(twice)} is in both --x and --y.`);
  const { x: _, ...rest } = options;
  return [sample, y.sample, { ...rest, columnNames: names, responseNames: y.names }];
}

const predictorFlag: Flags = { x: { value: "COLUMNS", help: "the predictors" } };

const momentFlags: Flags = {
  estimator: { value: "NAME", help: "mdd (default), dl or least-squares" },
  standardize: { help: "give each conditioning column variance 1" },
  ...interceptFlag,
};

const meanFlag: Flags = {
  mean: { value: "RULE", help: "zero if y holds errors; for covariance, also loess or least-squares" },
};

const bandsFlag: Flags = {
  resamples: {
    value: "B",
    parse: asNumber,
    help: "refits for bands of the curves (default: 200 with --plot or --report, or else 0)",
  },
};

/** Folds `--resamples` into the option `bands`, whose points may come from `--options`. */
function withBands({ resamples, bands, ...options }: Values): Values {
  return {
    ...options,
    bands: resamples === undefined ? bands : resamples !== 0 && { ...Object(bands), resamples },
  };
}

function seriesModel(model: string, title: string, flags: Flags): FitMethod {
  return {
    title,
    flags: { ...flags, ...interceptFlag },
    facts: ["model", "persistence", "logLikelihood"],
    fit: (y, options) =>
      fitTimeSeries(y.sample, { ...withModel({ ...options, model }), columnNames: y.names }),
  };
}

export const fitMethods: Record<string, FitMethod> = {
  mdd: {
    title: "Linear conditional moment model",
    flags: {
      ...predictorFlag,
      given: { value: "COLUMNS", help: "the instruments to condition on (default: --x)" },
      ...momentFlags,
    },
    facts: ["estimator", "objective"],
    fit(y, { given, ...options }, input) {
      const conditioning = given === undefined ? {} : { given: input.sample(String(given)) };
      return mddLinear(...regression(y, { ...options, ...conditioning }, input));
    },
  },
  "mdd-var": {
    title: "Vector autoregression as a conditional moment model",
    flags: { ...orderFlag, ...momentFlags },
    facts: ["estimator", "objective"],
    fit: (y, options) => mddVar(y.sample, { ...options, columnNames: y.names }),
  },
  covariance: {
    title: "Spline covariance regression",
    flags: {
      ...predictorFlag,
      dummies: { value: "COLUMNS", help: "columns of 0 and 1 that also move the covariance" },
      basis: { value: "NAME", help: "spline (default) or linear" },
      knots: { value: "N", parse: asNumber, help: "the number of knots (default 5)" },
      starts: { value: "N", parse: asNumber, help: "the number of random starts (default 5)" },
      ...meanFlag,
      ...bandsFlag,
    },
    facts: ["basis", "mean", "logLikelihood", "iterations", "seed"],
    fit(y, { dummies: list, ...options }, input) {
      const dummies = list === undefined ? undefined : numericColumns(input, String(list));
      return covarianceRegression(
        ...regression(
          y,
          { ...withBands(options), dummies: dummies?.sample, dummyNames: dummies?.names },
          input,
        ),
      );
    },
  },
  cholesky: {
    title: "Modified Cholesky covariance model",
    flags: {
      ...predictorFlag,
      index: { value: "COLUMN", help: "the column along which the model varies smoothly" },
      ...meanFlag,
      ...bandsFlag,
    },
    facts: ["bandwidths"],
    fit(y, options, input) {
      const [predictors, responses, rest] = regression(y, withBands(options), input);
      const index = numericColumns(input, required(options, "index"));
      return choleskyCovariance(predictors, responses, {
        ...rest,
        index: index.sample,
        indexName: index.names[0],
      });
    },
  },
  var: seriesModel("var", "Vector autoregression by least squares", orderFlag),
  "ccc-garch": seriesModel("ccc-garch", "Constant-correlation GARCH(1, 1)", {}),
  bekk: seriesModel("bekk", "Diagonal BEKK", bekkFlags),
};
