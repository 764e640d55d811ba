import { didYouMean, show } from "../data/wording.js";
import type { CommonOptions } from "../engine/options.js";
import type { Table } from "../table/table.js";
import { type Flag, type Flags, optionName, usageError, type Values } from "./flags.js";

export interface Trace {
  /** Takes the row that the detector counts as `index`. */
  add(row: ArrayLike<number>, index: number, names: () => string[]): void;
  changes: unknown[];
}

export interface Invocation {
  /** The arguments that are not flags. */
  operands: string[];
  values: Values;
  /** The common flags as library options, with the Ctrl-C signal and the progress bar. */
  common: CommonOptions;
  /** Holds the table once it is read, for the reader's notes and for plots. */
  held?: { table?: Table };
  /** Present when a command that reads a stream should keep what a plot needs. */
  trace?: Trace;
}

export interface Outcome {
  /** What `--json` prints. */
  result: unknown;
  /** The readable report, a line an entry. */
  lines: string[];
}

export interface Command {
  /** What follows `covary` in the help's first line. */
  usage: string;
  /** Beyond the common ones. */
  flags: Flags;
  /** What `--plot` and `--report` draw. A command without it takes neither. */
  pictures?: "result" | "stream";
  /** A command that prints as it goes resolves to nothing. */
  run(invocation: Invocation): Promise<Outcome | undefined>;
}

/** One value of a command's `--method`, with the flags that it takes. */
export interface Method {
  flags: Flags;
}

/** One flag as all the methods take it. Each help is marked with its methods, and the chosen method parses it. */
function sharedFlag(flag: string, methods: Record<string, Method>): Flag {
  const names = Object.keys(methods);
  const takers = names.filter((name) => flag in methods[name].flags);
  const specOf = (name: string) => methods[name].flags[flag];
  const distinct = (part: "help" | "value") => [...new Set(takers.map((name) => specOf(name)[part]))];
  const helps = distinct("help").map((help) => {
    const own = takers.filter((name) => specOf(name).help === help);
    return own.length === names.length ? help : `${help} [${own.join(", ")}]`;
  });
  return {
    value: distinct("value").join("|") || undefined,
    help: helps.join("; "),
    parse(text, shown, method) {
      const { parse } = specOf(takers.find((name) => name === method) ?? takers[0]);
      return parse ? parse(text, shown) : text;
    },
  };
}

/** `--method` and the flags of all the methods. */
export function methodFlags(methods: Record<string, Method>): Flags {
  const [first, ...others] = Object.keys(methods);
  const flags = Object.values(methods).flatMap((method) => Object.keys(method.flags));
  return {
    method: { value: "NAME", help: `${first} (default), ${others.join(", ")}` },
    ...Object.fromEntries(flags.map((flag) => [flag, sharedFlag(flag, methods)])),
  };
}

/** The method that `--method` names, by default the first. Flags of other methods are refused. */
export function chooseMethod<M extends Method>(methods: Record<string, M>, values: Values): M {
  const names = Object.keys(methods);
  const name = String(values.method ?? names[0]);
  if (!names.includes(name)) {
    throw usageError(
      `Unknown method ${show(name)}.${didYouMean(name, names) || ` The methods are ${names.join(", ")}.`}`,
    );
  }
  const taken = Object.keys(methods[name].flags).map(optionName);
  for (const flag of Object.values(methods).flatMap((method) => Object.keys(method.flags))) {
    if (optionName(flag) in values && !taken.includes(optionName(flag)))
      throw usageError(`--${flag} does not apply to ${name}.`);
  }
  return methods[name];
}
