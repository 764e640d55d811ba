// The ways to choose a dimension, as plain data, and what each reports.
import {
  flag,
  fraction,
  integer,
  invalidOption,
  nonNegative,
  oneOf,
  type Rule,
  type Rules,
  readOptions,
} from "../../data/options.js";
import type { TailApproximation } from "../../math/weighted-chi-square.js";

interface Search {
  /** The largest dimension to consider. */
  maxDimension?: number;
}

export interface Sequential extends Search {
  /** The first dimension whose p-value is above this is chosen. Default 0.05. */
  level?: number;
  /** Goes on testing after that dimension. */
  exhaustive?: boolean;
}

export interface Asymptotic extends Sequential {
  /** `"normal"` takes the χ² null of normal predictors, and `"general"` a weighted χ². */
  predictors?: "normal" | "general";
  /** For the weighted χ². Default `"satterthwaite"`. */
  approximation?: TailApproximation;
}

export interface Permutation extends Sequential {
  /** Default 499. */
  resamples?: number;
  /** The p-value is the share of shuffles strictly above the statistic, which can be 0. */
  strict?: boolean;
}

export type BicForm = "likelihood" | "threshold" | "squares" | "relative";

export interface Bic extends Search {
  /** Default: the form that the method's authors use. */
  form?: BicForm;
  /** The factor Cₙ of the penalty. */
  penalty?: number;
}

export interface Bootstrap extends Search {
  /** Default: the number of rows, up to 200. */
  resamples?: number;
}

export interface Ladle extends Bootstrap {
  /** `"dissertation"` (the default) is scale-free but never gives 0. `"2016"` is Luo and Li's, which can. */
  variant?: "dissertation" | "2016";
}

export interface YeWeiss extends Bootstrap {
  /** The share of the greatest variability below which a dimension counts as stable. Default 0.4. */
  threshold?: number;
}

export interface Augmentation extends Search {
  /** Default `"2021"`, the cumulative form. */
  variant?: "dissertation" | "2021";
  /** Default ⌈p/5⌉, or p − 1 for the dissertation's form. */
  noiseColumns?: number;
  /** Draws of the noise. Default 10, or 1 for the dissertation's form. */
  draws?: number;
  /** How the noise part of an eigenvector is measured. Default `"euclidean"`. */
  norm?: "euclidean" | "manhattan" | "chebyshev";
}

export interface Share extends Search {
  /** The share of the eigenvalues' sum to keep. Default 0.95. */
  share?: number;
}

export interface OrderSettings {
  asymptotic: Asymptotic;
  permutation: Permutation;
  bic: Bic;
  ladle: Ladle;
  "ye-weiss": YeWeiss;
  augmentation: Augmentation;
  share: Share;
  "cross-validation": Search;
}

export type OrderType = keyof OrderSettings;
export type OrderObject = { [Type in OrderType]: { type: Type } & OrderSettings[Type] }[OrderType];

/** A rule's name, or an object with its name as `type` and its settings. */
export type OrderRule = OrderType | OrderObject;

/** A test of "the dimension is this" against "it is larger". */
export interface DimensionTest {
  dimension: number;
  statistic: number;
  /** Of the χ², or the effective number for a weighted χ². Absent for permutations. */
  degreesOfFreedom?: number;
  pValue: number;
}

export interface CurvePoint {
  dimension: number;
  /** BIC and the share are largest at their best, the others smallest. */
  criterion: number;
  /** The two parts of the ladle's and the augmentation's criterion. */
  eigenvectorPart?: number;
  eigenvaluePart?: number;
}

export interface OrderReport {
  /** The rule, with the settings that it used. */
  rule: OrderObject;
  dimension: number;
  tests?: DimensionTest[];
  curve?: CurvePoint[];
  /** Bootstrap samples that were drawn again because their covariance was singular. */
  redrawn?: number;
}

export function settingRules(): { [Type in OrderType]: Rules<OrderSettings[Type]> } {
  const search = { maxDimension: integer(1) };
  const sequential = { ...search, level: fraction, exhaustive: flag };
  const resamples = integer(1, 1e7);
  return {
    asymptotic: {
      ...sequential,
      predictors: oneOf("normal", "general"),
      approximation: oneOf("satterthwaite", "wood"),
    },
    permutation: { ...sequential, resamples, strict: flag },
    bic: { ...search, form: oneOf("likelihood", "threshold", "squares", "relative"), penalty: nonNegative },
    ladle: { ...search, resamples, variant: oneOf("dissertation", "2016") },
    "ye-weiss": { ...search, resamples, threshold: fraction },
    augmentation: {
      ...search,
      variant: oneOf("dissertation", "2021"),
      noiseColumns: integer(1),
      draws: resamples,
      norm: oneOf("euclidean", "manhattan", "chebyshev"),
    },
    share: { ...search, share: fraction },
    "cross-validation": search,
  };
}

export const orderRule: Rule<OrderObject> = (value, name) => {
  const table = settingRules();
  const type = oneOf(...(Object.keys(table) as OrderType[]));
  if (typeof value === "string") return { type: type(value, name) };
  if (typeof value !== "object" || value === null)
    throw invalidOption(name, "a rule's name or an object", value);
  const rules = table[type((value as OrderObject).type, `${name}.type`)];
  return readOptions<OrderObject>(value, { ...rules, type } as Rules<OrderObject>, name);
};

/** The dimension at a curve's lowest point, or with `sign` −1 its highest. Ties go to the first. */
export function bestDimension(curve: readonly CurvePoint[], sign = 1): number {
  return curve.reduce((best, point) => (sign * point.criterion < sign * best.criterion ? point : best))
    .dimension;
}
