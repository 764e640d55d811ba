// The table of estimates that every fitted model has.
import { fraction, listOf, type Rule, type Rules, rule } from "../data/options.js";
import { anyLength, arrayRule, nullable, reportRule, text } from "../data/stored-rules.js";
import { plural } from "../data/wording.js";
import type { RunReport } from "../engine/options.js";
import { CovaryError } from "../errors.js";
import { toRows } from "../math/algebra.js";
import type { Dense } from "../math/dense.js";
import { normalUpperTail } from "../math/gamma.js";
import { normalQuantile } from "../math/normal-quantile.js";

/** Estimates with normal inference, in the order of `names`. What cannot be found is null. */
export interface CoefficientTable {
  names: string[];
  coefficients: number[];
  standardErrors: (number | null)[];
  zValues: (number | null)[];
  /** Two-sided, against 0. */
  pValues: (number | null)[];
  /** The lower and upper limit of each coefficient, at `confidence`. */
  intervals: (number[] | null)[];
  confidence: number;
  coefficientCovariance: number[][] | null;
}

/** What every fitted model records. `JSON.stringify` saves it, and `restore` opens it. */
export interface Fitted<Format extends string> {
  format: Format;
  version: 1;
  /** The number of rows that the estimates rest on. */
  n: number;
  warnings: string[];
  run: RunReport;
}

export interface TableOptions {
  /** The confidence level of intervals and bands. Default 0.95. */
  confidence?: number;
}

export const confidenceRules: Rules<TableOptions> = { confidence: fraction };
export const namesRule: Rule<string[]> = /* @__PURE__ */ listOf(text);

/** The half-width of an interval, in standard errors. */
export const criticalValue = (confidence = 0.95): number => -normalQuantile((1 - confidence) / 2);

export function coefficientTable(
  names: string[],
  estimates: ArrayLike<number>,
  covariance: Dense | undefined,
  confidence = 0.95,
): CoefficientTable {
  // Adding 0 turns −0 into 0, as JSON would.
  const coefficients = Array.from(estimates, (value) => value + 0);
  const known = covariance?.data.every(Number.isFinite) ? covariance : undefined;
  const errors = coefficients.map((_, k) =>
    known ? Math.sqrt(Math.max(0, known.data[k * (known.rows + 1)])) : null,
  );
  const zValues = errors.map((error, k) => (error ? coefficients[k] / error : null));
  const reach = criticalValue(confidence);
  return {
    names,
    coefficients,
    standardErrors: errors,
    zValues,
    pValues: zValues.map((z) => (z === null ? null : 2 * normalUpperTail(Math.abs(z)))),
    intervals: errors.map((error, k) =>
      error === null ? null : [-reach, reach].map((z) => coefficients[k] + z * error),
    ),
    confidence,
    coefficientCovariance: known ? toRows(known) : null,
  };
}

/** The caller's names for `count` things, or else prefix0, prefix1, … */
export function namesFor(
  given: string[] | undefined,
  count: number,
  option: string,
  prefix: string,
): string[] {
  if (given && given.length !== count) {
    throw new CovaryError(
      "size-mismatch",
      `${option} has ${plural(given.length, "name")}, but needs ${count}.`,
    );
  }
  return given ?? Array.from({ length: count }, (_, k) => (count === 1 ? prefix : `${prefix}${k}`));
}

export function lagNames(names: readonly string[], order: number): string[] {
  return Array.from({ length: order }, (_, k) => names.map((name) => `${name} lag ${k + 1}`)).flat();
}

export function fittedRules(): Rules<Omit<Fitted<string>, "format" | "version">> {
  return { n: rule("a count", Number.isSafeInteger), warnings: anyLength(text), run: reportRule };
}

export function tableRules(): Rules<CoefficientTable> {
  const optionalNumbers = anyLength(nullable(arrayRule<number>(0)));
  return {
    names: anyLength(text),
    coefficients: arrayRule(1),
    standardErrors: optionalNumbers,
    zValues: optionalNumbers,
    pValues: optionalNumbers,
    intervals: anyLength(nullable(arrayRule<number[]>(1))),
    confidence: fraction,
    coefficientCovariance: nullable(arrayRule<number[][]>(2)),
  };
}
