#!/usr/bin/env node
// The `covary` command. It exits with 0, 2 for bad input, 130 after Ctrl-C, and 1 otherwise.
import { readFileSync } from "node:fs";
import { didYouMean, show } from "../data/wording.js";
import { dispose } from "../engine/devices.js";
import { CovaryError, type ErrorCode, messageOf } from "../errors.js";
import type { Invocation } from "./command.js";
import { COMMANDS, loadCommand } from "./commands/index.js";
import { commonFlags, type Flags, parseFlags, usageError } from "./flags.js";
import { alignRows } from "./report.js";
import { print, printJson, progressBar } from "./terminal.js";

const NOT_BAD_INPUT: ErrorCode[] = [
  "not-converged",
  "missing-dependency",
  "unavailable",
  "device-unavailable",
  "device-failed",
  "precision",
  "memory-limit",
];

function overview(): string[] {
  const rows = Object.entries(COMMANDS).map(([name, { summary }]) => [name, summary]);
  return [
    "Usage: covary COMMAND [flags]",
    "",
    ...alignRows(rows),
    "",
    "Run covary COMMAND --help for its flags.",
  ];
}

function help(usage: string, summary: string, flags: Flags): string[] {
  const rows = Object.entries(flags).map(([name, flag]) => [`--${name} ${flag.value ?? ""}`, flag.help]);
  return [
    `Usage: covary ${usage} [flags]`,
    "",
    `${summary[0].toUpperCase()}${summary.slice(1)}.`,
    "",
    ...alignRows(rows),
  ];
}

async function main([name, ...args]: string[], signal: AbortSignal): Promise<void> {
  if (name === "help" && args.length > 0) return main([args[0], "--help"], signal);
  if (name === undefined || ["--help", "-h", "help"].includes(name)) return print(overview());
  if (name === "--version") {
    return print([JSON.parse(readFileSync(new URL("../../package.json", import.meta.url), "utf8")).version]);
  }
  if (!Object.hasOwn(COMMANDS, name)) {
    throw usageError(
      `Unknown command ${show(name)}.${didYouMean(name, Object.keys(COMMANDS)) || " See covary --help."}`,
    );
  }
  const held: Invocation["held"] = {};
  const notes = () => held.table?.notes.map((note) => `Note: ${note}`) ?? [];
  const plain = await loadCommand(name);
  const command = plain.pictures ? (await import("./pictures.js")).withPictures(plain, notes) : plain;
  const flags = { ...command.flags, ...commonFlags };
  const { values, operands } = parseFlags(args, flags);
  if (values.help) return print(help(command.usage, COMMANDS[name].summary, flags));

  const bar = progressBar();
  const given = ["seed", "device", "threads", "memoryLimit", "missing"].filter((option) => option in values);
  const common = {
    ...Object.fromEntries(given.map((option) => [option, values[option]])),
    signal,
    onProgress: bar.update,
  };
  const outcome = await command
    .run({ operands, values, common, held })
    .finally(bar.clear)
    .catch((error) => {
      // How the file was read may be why a column is not found.
      if (notes().length > 0) print(notes(), process.stderr);
      throw error;
    });
  if (!outcome) return;
  if (!values.json) return print([...outcome.lines, ...notes()]);
  printJson(outcome.result);
  if (notes().length > 0) print(notes(), process.stderr);
}

const interruption = new AbortController();
// A second Ctrl-C finds no handler, and ends the process at once.
process.once("SIGINT", () => interruption.abort());
process.stdout.on("error", (error: NodeJS.ErrnoException) => process.exit(error.code === "EPIPE" ? 0 : 1));
try {
  await main(process.argv.slice(2), interruption.signal);
} catch (error) {
  const stopped = interruption.signal.aborted;
  print([stopped ? "covary: stopped." : `covary: ${messageOf(error)}`], process.stderr);
  process.exitCode = stopped
    ? 130
    : error instanceof CovaryError && !NOT_BAD_INPUT.includes(error.code)
      ? 2
      : 1;
} finally {
  await dispose();
}
