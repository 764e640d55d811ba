import { plural } from "../../data/wording.js";
import type { SelectionResult } from "../../selection/result.js";
import type { TableColumn } from "../../table/table.js";
import { type Command, chooseMethod, methodFlags } from "../command.js";
import { optionsFrom, required, usageError, type Values } from "../flags.js";
import { type Input, inputFlags, readInput, toSample } from "../input.js";
import { chosenColumns, columnFlags } from "../numeric-columns.js";
import { alignRows, describeRun, formatNumber, formatValue, remarks } from "../report.js";
import { greedyMethods } from "../select/greedy.js";
import { screenMethods } from "../select/screens.js";
import { furtherOptions, optionsFlag } from "../test-flags.js";

const methods = { ...greedyMethods, ...screenMethods };

/** The flags whose columns have another part to play, and so are never candidates. */
const ROLES = ["y", "given", "knockoffs"];

function candidates(input: Input, values: Values, warnings: string[]): TableColumn[] {
  const taken = ROLES.flatMap((role) => (role in values ? input.columns(String(values[role])) : []));
  const columns = chosenColumns(input, values, taken, warnings).filter((column) => !taken.includes(column));
  if (columns.length === 0) throw usageError("--x names only columns that other flags have taken.");
  return columns;
}

function report(title: string, names: string[], result: SelectionResult<object>): string[] {
  const { selected, scores, n, parameters, run } = result;
  const chosen = selected.map((j, k) => [String(k + 1), names[j], formatNumber(scores[j], 6)]);
  const facts = [
    ["selected", `${selected.length} of ${plural(names.length, "column")}`],
    ["rows", String(n)],
    ...Object.entries(parameters).map(([name, value]) => [name, formatValue(value)]),
    ["run", describeRun(run)],
  ];
  const table = chosen.length > 0 ? alignRows([["rank", "column", "score"], ...chosen]) : ["  None."];
  return [title, "", ...table, "", ...alignRows(facts), ...remarks(result)];
}

export const command: Command = {
  usage: "select FILE --y COLUMNS",
  pictures: "result",
  flags: {
    y: { value: "COLUMNS", help: "the response: names, separated by commas" },
    ...columnFlags,
    ...methodFlags(methods),
    ...optionsFlag,
    ...inputFlags,
  },
  async run(invocation) {
    const { values, common } = invocation;
    const method = chooseMethod(methods, values);
    const y = required(values, "y");
    const options = { ...furtherOptions(values), ...optionsFrom(values, method.flags), ...common };
    const input = await readInput(invocation);
    const warnings: string[] = [];
    const columns = candidates(input, values, warnings);
    const names = columns.map(({ name }) => name);
    const found = await method.select(toSample(columns), input.sample(y), options, input);
    const result = { ...found, warnings: [...warnings, ...found.warnings], names };
    return { result, lines: report(method.title, names, result) };
  },
};
