// Options are checked by rules: one small function an option, gathered in a table for each function.
import { CovaryError } from "../errors.js";
import type { Numeric } from "./sample.js";
import { didYouMean, show } from "./wording.js";

/** Returns a valid value, or throws an error that names the option. */
export type Rule<T> = (value: unknown, name: string) => T;

/** A rule for every option of a function. */
export type Rules<Options> = { [Name in keyof Options]-?: Rule<Exclude<Options[Name], undefined>> };

export function invalidOption(name: string, expected: string, value: unknown): CovaryError {
  return new CovaryError("invalid-option", `${name} must be ${expected}, but is ${show(value)}.`);
}

export function rule<T>(expected: string, accepts: (value: unknown) => boolean): Rule<T> {
  return (value, name) => {
    if (!accepts(value)) throw invalidOption(name, expected, value);
    return value as T;
  };
}

export function numberRule(expected: string, accepts: (value: number) => boolean): Rule<number> {
  return rule(expected, (value) => typeof value === "number" && Number.isFinite(value) && accepts(value));
}

export const finite = /* @__PURE__ */ numberRule("a finite number", () => true);
export const positive = /* @__PURE__ */ numberRule("a positive number", (value) => value > 0);
export const nonNegative = /* @__PURE__ */ numberRule("a number of at least 0", (value) => value >= 0);
export const fraction = /* @__PURE__ */ numberRule("between 0 and 1", (value) => value > 0 && value < 1);
export const flag = /* @__PURE__ */ rule<boolean>("true or false", (value) => typeof value === "boolean");

export function integer(least: number, most = Number.MAX_SAFE_INTEGER): Rule<number> {
  const range = most === Number.MAX_SAFE_INTEGER ? `of at least ${least}` : `from ${least} to ${most}`;
  return numberRule(
    `a whole number ${range}`,
    (value) => Number.isInteger(value) && value >= least && value <= most,
  );
}

export function oneOf<const T extends string>(...choices: T[]): Rule<T> {
  return rule(`one of ${choices.map(show).join(", ")}`, (value) => choices.includes(value as T));
}

export function callback<T>(): Rule<T> {
  return rule("a function", (value) => typeof value === "function");
}

export function listOf<T>(item: Rule<T>): Rule<T[]> {
  return (value, name) => {
    if (!Array.isArray(value) || value.length === 0) throw invalidOption(name, "a non-empty array", value);
    return Array.from(value, (entry, index) => item(entry, `${name}[${index}]`));
  };
}

export function oneOrMany<T>(item: Rule<T>): Rule<T | T[]> {
  return (value, name) => (Array.isArray(value) ? listOf(item) : item)(value, name);
}

/** A sample is checked when it is read. */
export const asSample = (value: unknown): Numeric => value as Numeric;

/** A checked copy of `options`, without those that are undefined. `parent` names an enclosing option. */
export function readOptions<Options>(options: unknown, rules: Rules<Options>, parent?: string): Options {
  if (
    typeof options !== "object" ||
    options === null ||
    Array.isArray(options) ||
    ArrayBuffer.isView(options)
  ) {
    throw invalidOption(parent ?? "The options", "an object", options);
  }
  const known: Record<string, Rule<unknown>> = rules;
  const checked: Record<string | symbol, unknown> = {};
  for (const hook of Object.getOwnPropertySymbols(options)) checked[hook] = (options as typeof checked)[hook];
  for (const [key, value] of Object.entries(options)) {
    const name = parent ? `${parent}.${key}` : key;
    if (!Object.hasOwn(known, key)) {
      const names = Object.keys(known);
      const hint = didYouMean(key, names) || ` The options here are ${names.join(", ")}.`;
      throw new CovaryError("unknown-option", `Unknown option ${show(name)}.${hint}`);
    }
    if (value !== undefined) checked[key] = known[key](value, name);
  }
  return checked as Options;
}
