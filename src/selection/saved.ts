import { integer } from "../data/options.js";
import { readStored } from "../data/stored.js";
import { anyLength, arrayRule, reportRule, requireConsistent, text } from "../data/stored-rules.js";
import type { SelectionResult } from "./result.js";

const FORMAT = { format: "covary/selection", version: 1 };

/** Checks the fields that every selection has. Those of one method alone are kept as they are. */
export function restoreSelection(saved: object): SelectionResult {
  const selection = structuredClone(saved) as SelectionResult;
  const { format, version, method, selected, ranking, scores, n, parameters, warnings, run } = selection;
  const columns = anyLength(integer(0));
  readStored({ format, version, method, selected, ranking, scores, n, parameters, warnings, run }, FORMAT, {
    method: text,
    selected: columns,
    ranking: columns,
    scores: arrayRule(1),
    n: integer(1),
    parameters: reportRule,
    warnings: anyLength(text),
    run: reportRule,
  });
  const known = [...selected, ...ranking].every((column) => column < scores.length);
  requireConsistent(FORMAT.format, known && ranking.length === scores.length);
  return selection;
}
