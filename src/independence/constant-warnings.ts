import type { Variable } from "../data/sample.js";
import { isConstant } from "../data/variable.js";

/** A sentence for each of the variables that is constant. */
export function constantWarnings(variables: readonly Variable[]): string[] {
  return variables
    .filter(isConstant)
    .map(({ name }) => `${name} is constant, so it is independent of everything.`);
}
