// The features of the conditional law that SEE can target, as callers name them.
import {
  callback,
  fraction,
  integer,
  invalidOption,
  oneOf,
  type Rule,
  readOptions,
} from "../../data/options.js";

/** What a custom functional is told. */
export interface FunctionalContext {
  /** The whitened predictors inside the working subspace, one array a row. */
  x: number[][];
  y: number[];
  /** The kernel average of one value a row, given x. */
  smooth(values: ArrayLike<number>): Promise<number[]>;
}

export interface Influence {
  /** The influence of each row on the functional, with conditional mean 0. */
  residuals: ArrayLike<number>;
  /** The reciprocal of that residual's conditional variance. */
  weights: ArrayLike<number>;
}

export interface CustomFunctional {
  type: "custom";
  /** One number a row whose conditional mean is near the functional. */
  proxy(context: FunctionalContext): ArrayLike<number> | Promise<ArrayLike<number>>;
  /** `fitted` is the functional's estimate at each row. */
  influence(
    context: FunctionalContext & { proxy: number[]; fitted: number[] },
  ): Influence | Promise<Influence>;
}

/** A function f stands for the conditional mean of f(y). */
export type Functional =
  | "mean"
  | "variance"
  | "median"
  | { type: "moment"; power: number }
  | { type: "quantile"; quantile: number }
  | ((y: number) => number)
  | CustomFunctional;

export const functionalRule: Rule<Functional> = (value, name) => {
  if (typeof value === "function") return value as Functional;
  if (typeof value === "string") return oneOf("mean", "variance", "median")(value, name);
  if (typeof value !== "object" || value === null)
    throw invalidOption(name, "a name, an object or a function", value);
  const given = value as Record<string, unknown>;
  const type = oneOf("moment", "quantile", "custom");
  const fields: Record<string, Rule<unknown>> = {
    moment: { power: integer(1, 100) },
    quantile: { quantile: fraction },
    custom: { proxy: callback(), influence: callback() },
  }[type(given.type, `${name}.type`)] as object as Record<string, Rule<unknown>>;
  for (const [field, check] of Object.entries(fields)) check(given[field], `${name}.${field}`);
  return readOptions<Record<string, unknown>>(value, { ...fields, type }, name) as Functional;
};

export type FunctionalReport =
  Exclude<Functional, CustomFunctional | ((y: number) => number)> | "function" | "custom";

export function describeFunctional(functional: Functional): FunctionalReport {
  if (typeof functional === "function") return "function";
  return typeof functional === "object" && functional.type === "custom" ? "custom" : functional;
}
