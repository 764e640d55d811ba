// `--plot` and `--report`, which are made from a command's result and the table that it read.
import { resolve } from "node:path";
import { plural } from "../data/wording.js";
import { messageOf } from "../errors.js";
import type { AldgParameters } from "../independence/aldg.js";
import { MOST_RESAMPLED_ROWS } from "../resampling/test.js";
import { NumberList } from "../table/number-list.js";
import { asLabels, columnPicker } from "../table/pick.js";
import type { Table, TableColumn } from "../table/table.js";
import type { Command, Invocation, Outcome, Trace } from "./command.js";
import { type Flags, usageError, type Values } from "./flags.js";
import { readInput } from "./input.js";
import { checkOutput, writeOutput } from "./output.js";
import { print } from "./terminal.js";

type Data = { x?: TableColumn[]; y?: TableColumn[] };

const pictureFlags: Flags = {
  plot: { value: "FILE.svg", help: "draw the result" },
  report: {
    value: "FILE.html",
    help: "write one self-contained page with the report, the plots and the JSON",
  },
};

const EXTENSIONS = { plot: /\.svg$/i, report: /\.html?$/i };

/** Any flag that names a file may be an input or another output. */
function checkPaths({ operands, values }: Invocation, flags: Flags): void {
  for (const [flag, extension] of Object.entries(EXTENSIONS)) {
    const path = values[flag];
    if (typeof path !== "string") continue;
    const others = Object.keys(flags).flatMap((name) =>
      name !== flag && flags[name].value?.startsWith("FILE") && typeof values[name] === "string"
        ? values[name]
        : [],
    );
    checkOutput(path, [...operands, ...others]);
    if (others.some((other) => resolve(other) === resolve(path)))
      throw usageError(`--${flag} names a file that another flag names too.`);
    if (!extension.test(path)) throw usageError(`--${flag} needs a name such as ${flags[flag].value}.`);
  }
}

/** Runs a test so that it keeps its resamples, if it draws any: asking for them must not change its calibration. */
async function runKeepingNull(command: Command, invocation: Invocation): Promise<Outcome | undefined> {
  const { values } = invocation;
  if (!("null-distribution" in command.flags) || values.nullDistribution) return command.run(invocation);
  const { table } = await readInput(invocation);
  const asked = { ...Object(values.options), ...values };
  const chosen = asked.resamples || asked.earlyStop || (asked.calibration ?? "auto") !== "auto";
  if (table.rows > MOST_RESAMPLED_ROWS && !chosen) return command.run(invocation);
  return command.run({ ...invocation, values: { ...values, nullDistribution: true } }).catch((error) => {
    if (!messageOf(error).includes("nullDistribution")) throw error;
    return command.run(invocation);
  });
}

/** The columns behind a result, where its figures show rows. */
function dataOf(table: Table | undefined, values: Values, result: object): Data {
  const { columnNames, groups } = result as { columnNames?: string[]; groups?: unknown[] };
  const list = values.y ?? values.group;
  if (!table || typeof list !== "string" || "ranking" in result) return {};
  const pick = columnPicker(table);
  const y = pick(list);
  // A model's own names for its columns may be lags, which the table lacks.
  if ("coefficients" in result) {
    const x = [values.x, values.index].flatMap((given) => (typeof given === "string" ? pick(given) : []));
    return x.length > 0 ? { x, y } : { y };
  }
  const named = columnNames ?? (values.x as string | undefined);
  const x = named
    ? pick(named)
    : table.columns.filter((column) => !y.includes(column) && !Array.isArray(column.values));
  return { x, y: groups ? y.map(asLabels) : y };
}

/** An aLDG test reports its threshold but not the gaps, which its figure needs. */
async function withGaps(result: Values, { x, y }: Data): Promise<object> {
  if (result.method !== "aldg" || !x || !y) return result;
  const { localDensityGaps } = await import("../independence/aldg.js");
  const { threshold, bandwidthX, bandwidthY, cutoff } = result.parameters as AldgParameters;
  if (!bandwidthX) return result;
  const options = { threshold, bandwidthX, bandwidthY, cutoff, missing: "omit" } as const;
  const { gaps, flags } = await localDensityGaps(x[0].values, y[0].values, options);
  return { ...result, gaps, flags };
}

/** Writes the files that were asked for. `lines` is the readable report, which may start with a title. */
async function writePictures(result: object, data: Data, lines: string[], values: Values): Promise<void> {
  const { plot, plotTypes, report } = await import("../plot/index.js");
  if (typeof values.plot === "string") {
    if (plotTypes(result, data).length > 0) writeOutput(values.plot, await plot(result, data));
    else
      print([`covary: this result has nothing to draw, so ${values.plot} was not written.`], process.stderr);
  }
  if (typeof values.report !== "string") return;
  const text = lines[1] === "" ? { title: lines[0], lines: lines.slice(2) } : { lines };
  writeOutput(values.report, await report(result, { ...data, ...text }));
}

/** A stream cannot be read again, so what was seen of it is drawn however it ends. */
async function runStream(command: Command, invocation: Invocation): Promise<undefined> {
  const found = { changes: [] as unknown[], start: 0 };
  let kept: { name: string; list: NumberList }[] = [];
  const add: Trace["add"] = (row, index, names) => {
    if (kept.length === 0) {
      found.start = index;
      kept = names()
        .slice(0, 4)
        .map((name) => ({ name, list: new NumberList() }));
    }
    for (const [c, { list }] of kept.entries()) list.push(row[c]);
  };
  try {
    await command.run({ ...invocation, trace: { add, changes: found.changes } });
  } finally {
    const x = kept.map(({ name, list }) => ({ name, values: list.take() }));
    const lines = [
      "Changes in a stream",
      "",
      `${plural(found.changes.length, "change")} in ${plural(x[0]?.values.length, "row")}.`,
    ];
    if (x.length > 0) await writePictures(found, { x }, lines, invocation.values);
  }
}

/** The command with the two flags. `closing` gives the lines that follow its own. */
export function withPictures(command: Command, closing: () => string[]): Command {
  const flags = { ...command.flags, ...pictureFlags };
  async function run(invocation: Invocation): Promise<Outcome | undefined> {
    const { values, held } = invocation;
    if (values.plot === undefined && values.report === undefined) return command.run(invocation);
    checkPaths(invocation, flags);
    await (await import("../plot/draw.js")).loadTools();
    if (command.pictures === "stream") return runStream(command, invocation);

    const outcome = await runKeepingNull(command, invocation);
    if (!outcome) return undefined;
    const result = outcome.result as Values;
    const data = dataOf(held?.table, values, result);
    await writePictures(await withGaps(result, data), data, [...outcome.lines, ...closing()], values);
    if (!values.nullDistribution && !Object(values.options).nullDistribution) delete result.nullDistribution;
    return outcome;
  }
  return { ...command, flags, run };
}
