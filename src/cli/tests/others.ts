// Further variables, for the tests of mutual independence.
import type { Sample } from "../../data/sample.js";
import type { TestResult } from "../../resampling/test.js";
import type { Flags, Values } from "../flags.js";
import type { Input } from "../input.js";
import type { TestMethod } from "./method.js";

export const othersFlag: Flags = {
  others: { value: "COLUMNS", help: "further variables, with semicolons between them, such as 'c;d,e'" },
};

/** Turns `--others` into samples. */
export function withOthers({ others, ...options }: Values, input: Input): Values {
  return others === undefined ? options : { ...options, others: String(others).split(";").map(input.sample) };
}

/** A test of a list of variables, as one of x, y and the option `others`. */
export const mutual =
  (test: (variables: Sample[], options: Values) => Promise<TestResult<object>>): TestMethod["test"] =>
  (x, y, { others = [], ...options }) =>
    test([x, y, ...(others as Sample[])], options);
