// From a file and lists of column names to the library's samples.
import { addAbortSignal } from "node:stream";
import type { Sample } from "../data/sample.js";
import { columnPicker, requireComplete, toSample } from "../table/pick.js";
import { readTable } from "../table/read.js";
import type { Table, TableColumn } from "../table/table.js";
import type { Invocation } from "./command.js";
import { type Flags, optionsFrom, usageError, type Values } from "./flags.js";
import { tableFlags } from "./table-flags.js";

export { toSample };

/** What every command that reads a table takes. */
export const inputFlags: Flags = {
  missing: { value: "RULE", help: "error (default), or omit to drop rows with gaps" },
  ...tableFlags,
};

export interface Input {
  table: Table;
  /** The columns that a flag's list picks. Gaps in them are an error, unless `--missing omit` was given. */
  columns(list: string): TableColumn[];
  /** The same as one sample: numeric columns, or one column of labels. */
  sample(list: string): Sample;
}

function readOperand({ operands, values, common: { signal } }: Invocation): Promise<Table> {
  if (operands.length !== 1)
    throw usageError(`Give one FILE, or - for stdin; got ${operands.length}. See --help.`);
  if (operands[0] === "-" && signal) addAbortSignal(signal, process.stdin);
  return readTable(operands[0] === "-" ? process.stdin : operands[0], {
    ...optionsFrom(values, tableFlags),
    signal,
  });
}

/** Reads the command's one FILE, once; "-" is stdin. */
export async function readInput(invocation: Invocation): Promise<Input> {
  const { values, held = {} } = invocation;
  held.table ??= await readOperand(invocation);
  const { table } = held;
  const pick = columnPicker(table);
  const columns = (list: string) => {
    const picked = pick(list);
    if (values.missing !== "omit") requireComplete(table, picked, "pass --missing omit to drop such rows");
    return picked;
  };
  return { table, columns, sample: (list) => toSample(columns(list)) };
}

/** The options with one list of columns, if it was given, turned into a sample. */
export function withSample(name: string, options: Values, input: Input): Values {
  return name in options ? { ...options, [name]: input.sample(String(options[name])) } : options;
}
