import { existsSync, readFileSync } from "node:fs";
import { isDeepStrictEqual } from "node:util";
import type { MmdewOptions } from "../../comparison/mmdew/settings.js";
import { type Change, Mmdew } from "../../comparison/mmdew.js";
import { oneOf } from "../../data/options.js";
import { plural } from "../../data/wording.js";
import { CovaryError, messageOf } from "../../errors.js";
import type { Command, Invocation } from "../command.js";
import { asNumber, commonFlags, type Flags, optionsFrom, usageError } from "../flags.js";
import { checkOutput, writeOutput } from "../output.js";
import { formatNumber } from "../report.js";
import { tableFlags } from "../table-flags.js";
import { print, printJson } from "../terminal.js";
import { furtherOptions, kernelFlags, optionsFlag, withKernel } from "../test-flags.js";
import { eachLine } from "../watch/lines.js";
import { RowReader } from "../watch/rows.js";

const detectorFlags: Flags = {
  level: {
    value: "P",
    parse: asNumber,
    help: "the sensitivity: the level of each step's test (default 0.01)",
  },
  threshold: { value: "B", parse: asNumber, help: "in place of a level, the squared MMD at which to report" },
  ...kernelFlags,
  kernel: { value: "NAME", help: "gaussian (default), laplace, matern or imq" },
  "warm-up": {
    value: "N",
    parse: asNumber,
    help: "the rows from which the bandwidth is chosen (default 100)",
  },
  "cool-down": { value: "N", parse: asNumber, help: "the rows to stay quiet for after a change (default 0)" },
  "keep-all": {
    value: "N",
    parse: asNumber,
    help: "windows up to this length hold all their rows (default 32)",
  },
  "max-windows": { value: "N", parse: asNumber, help: "drop the oldest window beyond this many" },
};

const rowFlags: Flags = {
  x: { value: "COLUMNS", help: "the columns to watch (default: those of numbers)" },
  delimiter: tableFlags.delimiter,
  decimal: tableFlags.decimal,
  header: tableFlags.header,
  missing: { value: "RULE", help: "error (default), or omit to skip rows with gaps" },
};

/** The saved detector if there is one, which flags may repeat but not change; or else a new one. */
function openDetector(options: MmdewOptions, path?: string): Mmdew {
  const fresh = new Mmdew(options);
  if (path === undefined) return fresh;
  checkOutput(path, []);
  if (!existsSync(path)) return fresh;
  const detector = Mmdew.fromJSON(readFileSync(path, "utf8"));
  const [asked, saved]: Record<string, unknown>[] = [fresh, detector].map((each) => each.toJSON().options);
  const changed = Object.keys(options).find((name) => !isDeepStrictEqual(asked[name], saved[name]));
  if (changed)
    throw usageError(`${path} holds a detector with another ${changed}. Leave that out, or use a new file.`);
  return detector;
}

function describe({ time, position, statistic, threshold }: Change): string {
  const evidence = `squared MMD ${formatNumber(statistic)}, threshold ${formatNumber(threshold)}`;
  return `Row ${time + 1}: a change near row ${position + 1} (${evidence}).`;
}

function checkInvocation({ operands, values }: Invocation): void {
  if (operands.some((operand) => operand !== "-"))
    throw usageError("watch reads stdin. Use covary watch < FILE.");
  oneOf("auto", "cpu")(values.device ?? "auto", "For watch, --device");
  oneOf("error", "omit")(values.missing ?? "error", "--missing");
  oneOf("point", "comma")(values.decimal ?? "point", "--decimal");
}

export const command: Command = {
  usage: "watch",
  pictures: "stream",
  flags: {
    ...detectorFlags,
    state: { value: "FILE", help: "go on from the detector saved here, and save it here at the end" },
    ...rowFlags,
    ...optionsFlag,
  },
  async run(invocation) {
    checkInvocation(invocation);
    const { values, common } = invocation;
    const path = values.state as string | undefined;
    const flagged = optionsFrom(values, { ...detectorFlags, seed: commonFlags.seed });
    const detector = openDetector(withKernel({ ...furtherOptions(values), ...flagged }), path);
    const reader = new RowReader(optionsFrom(values, rowFlags));
    const before = detector.count;
    let found = 0;
    const report = (changes: Change[]) => {
      found += changes.length;
      invocation.trace?.changes.push(...changes);
      for (const change of changes) values.json ? printJson(change, 0) : print([describe(change)]);
    };
    const take = (text: string, line: number) => {
      const observation = reader.read(text, line);
      if (observation) invocation.trace?.add(observation, detector.count, () => reader.watched());
      if (observation) report(detector.update(observation));
    };
    const keeps = () => path !== undefined && detector.count > before;
    // A stream cannot be read again, so the rows taken are kept however it ends, even by a closed stdout.
    const save = () => keeps() && writeOutput(path as string, `${JSON.stringify(detector)}\n`);
    process.once("exit", save);
    try {
      await eachLine(take, common.signal);
      if (path === undefined) report(detector.flush());
    } catch (error) {
      if (!(error instanceof CovaryError && keeps())) throw error;
      throw new CovaryError(error.code, `${messageOf(error)} The rows before it are saved in ${path}.`);
    } finally {
      process.off("exit", save);
      save();
    }
    const taken = detector.count - before;
    if (taken === 0 && path === undefined) throw new CovaryError("too-few-rows", "Found no rows on stdin.");
    const skipped = reader.skipped > 0 ? `, after skipping ${reader.skipped} with gaps` : "";
    const subject = taken > 0 ? ` of ${reader.watched().join(", ")}` : "";
    if (!values.json)
      print(
        [`Found ${plural(found, "change")} in ${plural(taken, "row")}${subject}${skipped}.`],
        process.stderr,
      );
    return undefined;
  },
};
