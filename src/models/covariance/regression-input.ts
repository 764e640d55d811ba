import { readNumeric } from "../../data/numeric.js";
import { asSample, finite, flag, integer, listOf, oneOf, positive, type Rules } from "../../data/options.js";
import { pairedSamples } from "../../data/read.js";
import type { Numeric, Points } from "../../data/sample.js";
import { requirePoints } from "../../data/variable.js";
import { plural } from "../../data/wording.js";
import { type CommonOptions, commonRules } from "../../engine/options.js";
import { CovaryError } from "../../errors.js";
import { toRows } from "../../math/algebra.js";
import { centreColumns, columnRanges } from "../../math/dense.js";
import { range } from "../../math/vector.js";
import { confidenceRules, namesRule, type TableOptions } from "../coefficients.js";
import { minus, requireFullRank, requireRows, requireVarying } from "../columns.js";
import { bandsRule } from "./bands.js";
import { covariatesOf, readNewCovariates, type Scaling } from "./regression-model.js";
import { type Basis, type MeanRule, rootsOf } from "./spline-model.js";
import { sweepsOver } from "./sweeps.js";

export interface CovarianceRegressionOptions extends CommonOptions, TableOptions {
  /** Columns of 0 and 1, which add C·zzᵀ·Cᵀ to the covariance. */
  dummies?: Numeric;
  /** `"spline"` (the default), or `"linear"` for Hoff and Niu's (2012) model, in which S(x) is the column (1, x). */
  basis?: Basis["basis"];
  /** A number of equally spaced knots (default 5), or the knots themselves, on the scale of x after rescaling. */
  knots?: number | readonly number[];
  /** Maps each column of x from its range to [0, 1]. Default true. */
  rescale?: boolean;
  /** A rule, or the means themselves. Default: `"loess"` for one column and no dummies, or else `"least-squares"`. */
  mean?: MeanRule | Numeric;
  /** The number of random starts. Default 5. */
  starts?: number;
  /** EM stops when a round adds less than this to the log-likelihood of an average row. Default 1e-7. */
  tolerance?: number;
  /** Default 2000. */
  maxIterations?: number;
  /** The step as Zhang (2013) prints it for dummies. It is not EM and may lower the likelihood; for comparison only. */
  blockDiagonal?: boolean;
  /** Asks for bootstrap bands of the correlations and variances: by default along each column, from 200 resamples. */
  bands?: boolean | { x?: Numeric; dummies?: Numeric; resamples?: number };
  /** For the coefficient table. */
  columnNames?: string[];
  dummyNames?: string[];
  responseNames?: string[];
}

export function optionRules(): Rules<CovarianceRegressionOptions> {
  return {
    ...commonRules,
    ...confidenceRules,
    dummies: asSample,
    basis: oneOf("spline", "linear"),
    knots: (value, name) => (Array.isArray(value) ? listOf(finite) : integer(0, 1000))(value, name),
    rescale: flag,
    mean: (value, name) =>
      typeof value === "string" ? oneOf("loess", "least-squares", "zero")(value, name) : asSample(value),
    starts: integer(1, 1e4),
    tolerance: positive,
    maxIterations: integer(1),
    blockDiagonal: flag,
    bands: bandsRule({ x: asSample, dummies: asSample }),
    columnNames: namesRule,
    dummyNames: namesRule,
    responseNames: namesRule,
  };
}

export function readBasis(
  { basis = "spline", knots }: CovarianceRegressionOptions,
  { rescale, ranges }: Scaling,
): Basis {
  if (basis === "linear" && knots !== undefined)
    throw new CovaryError("invalid-option", 'knots does not apply to the basis "linear".');
  if (basis === "linear") return { basis, knots: [] };
  const listed =
    typeof knots === "object"
      ? [...knots]
      : Array.from(range(knots ?? 5), (j) => (j + 1) / ((knots ?? 5) + 1));
  const [lowest, highest] = rescale ? [0, 1] : [Math.min(...ranges.flat()), Math.max(...ranges.flat())];
  if (listed.every((knot, j) => knot > (listed[j - 1] ?? lowest) && knot < highest))
    return { basis, knots: listed };
  throw new CovaryError(
    "invalid-option",
    `knots must rise, and lie between ${lowest} and ${highest}, but are ${listed.join(", ")}.`,
  );
}

export function readData(x: Numeric, y: Numeric, options: CovarianceRegressionOptions, warnings: string[]) {
  const { dummies, mean, missing, rescale = true } = options;
  const inputs = {
    x,
    y,
    ...(dummies !== undefined && { dummies }),
    ...(typeof mean === "object" && { mean }),
  };
  const samples: Partial<Record<string, Points>> = {};
  for (const sample of pairedSamples(inputs, { missing, warnings }))
    samples[sample.name] = requirePoints(sample);
  const [points, responses] = [samples.x, samples.y] as Points[];
  requireRows(
    points.rows,
    responses.columns + points.columns + (samples.dummies?.columns ?? 0) + 1,
    "this covariance regression",
  );
  for (const sample of [points, responses, samples.dummies ?? []].flat()) requireVarying(sample);
  requireFullRank(centreColumns(points), "x, less its mean,");
  const { lowest, highest } = columnRanges(points);
  const scaling = { rescale, ranges: Array.from(lowest, (low, c) => [low, highest[c]]) };
  const covariates = covariatesOf(points, samples.dummies, scaling);
  requireFullRank(covariates.dummies, "dummies");
  if (samples.mean && samples.mean.columns !== responses.columns)
    throw new CovaryError(
      "size-mismatch",
      `mean has ${plural(samples.mean.columns, "column")}, but y has ${responses.columns}.`,
    );
  const single = points.columns === 1 && !samples.dummies;
  if (mean === "loess" && !single)
    throw new CovaryError(
      "invalid-option",
      'The mean "loess" needs one column of x and no dummies. Use "least-squares".',
    );
  const rule: MeanRule = samples.mean
    ? "zero"
    : ((mean as MeanRule | undefined) ?? (single ? "loess" : "least-squares"));
  return { covariates, scaling, rule, y: samples.mean ? minus(responses, samples.mean) : responses };
}

export function readBands(
  option: CovarianceRegressionOptions["bands"],
  count: number,
  scaling: Scaling,
  basis: Basis,
  warnings: string[],
) {
  const { resamples, ...given } = typeof option === "object" ? option : {};
  if (given.dummies && !given.x)
    throw new CovaryError("invalid-option", "bands.dummies needs bands.x beside it.");
  const { x, dummies } = given.x ? given : sweepsOver(scaling.ranges, count);
  const at = rootsOf(readNewCovariates(x, dummies, count, scaling, warnings), basis);
  const points = {
    x: toRows(readNumeric(x, "x")),
    ...(dummies && { dummies: toRows(readNumeric(dummies, "dummies")) }),
  };
  return { at, points, resamples };
}
