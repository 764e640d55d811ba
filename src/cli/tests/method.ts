import type { Sample } from "../../data/sample.js";
import type { TestResult } from "../../resampling/test.js";
import type { Method } from "../command.js";
import type { Values } from "../flags.js";
import type { Input } from "../input.js";

/** One `--method` of `covary test`. */
export interface TestMethod extends Method {
  title: string;
  /** What a small p-value is evidence of. Default "dependence". */
  finding?: string;
  /** Lines that follow the usual report. */
  details?(result: TestResult<object>): string[];
  /** Turns the flags into the library's options, with `input` for any further columns that they name. */
  options?(values: Values, input: Input): Values;
  /** Under `--redis`, the cluster's test of the same name gets these arguments instead. */
  test(x: Sample, y: Sample, options: Values): Promise<TestResult<object>>;
}
