// Flags as data. `--some-name` becomes the library option `someName`, and `--no-some-name` sets that to false.
// The library checks the value.
import { parseArgs } from "node:util";
import { didYouMean, show } from "../data/wording.js";
import { CovaryError, messageOf } from "../errors.js";

export interface Flag {
  help: string;
  /** The value's name in the help. A flag without one is a switch. */
  value?: string;
  /** Turns the text into the option's value. Default: the text as it is. `method` is that of `--method`. */
  parse?(text: string, flag: string, method?: string): unknown;
}

export type Flags = Record<string, Flag>;

/** The flags that were given, parsed, under their option names. */
export type Values = Record<string, unknown>;

export function usageError(message: string): CovaryError {
  return new CovaryError("invalid-option", message);
}

export function asNumber(text: string, flag: string): number {
  if (text.trim() === "" || !Number.isFinite(Number(text)))
    throw usageError(`${flag} needs a number, but got ${show(text)}.`);
  return Number(text);
}

/** For options that take a number or the name of a rule. */
export function asNumberOrWord(text: string): number | string {
  return text.trim() !== "" && Number.isFinite(Number(text)) ? Number(text) : text;
}

export function asJson(text: string, flag: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw usageError(`${flag} needs JSON: ${messageOf(error)}`);
  }
}

function asBytes(text: string, flag: string): number {
  const [, amount, unit = "", binary] = /^([\d.e+]+)\s*(?:([kmgt])(i)?)?b?$/i.exec(text) ?? [];
  if (!amount) throw usageError(`${flag} needs a size such as 500MB or 2GiB, but got ${show(text)}.`);
  return asNumber(amount, flag) * (binary ? 1024 : 1000) ** "_kmgt".indexOf(unit.toLowerCase() || "_");
}

/** What every command takes. */
export const commonFlags: Flags = {
  json: { help: "print the library's result as JSON" },
  seed: { value: "N", parse: asNumber, help: "fixes every random step" },
  device: { value: "NAME", help: "auto (default), cpu or webgpu" },
  threads: { value: "N", parse: asNumber, help: "the most CPU threads to use" },
  "memory-limit": {
    value: "SIZE",
    parse: asBytes,
    help: "working memory, such as 500MB (default 2GiB)",
  },
  help: { help: "show this help" },
};

export const optionName = (flag: string): string =>
  flag.replace(/^no-/, "").replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());

/** The given values of some flags, ready to pass to the library. */
export function optionsFrom(values: Values, flags: Flags): Values {
  return Object.fromEntries(
    Object.keys(flags)
      .map(optionName)
      .flatMap((name) => (name in values ? [[name, values[name]]] : [])),
  );
}

export function parseFlags(args: string[], flags: Flags): { values: Values; operands: string[] } {
  const types = Object.entries(flags).map(
    ([name, { value }]) => [name, { type: value ? "string" : "boolean" }] as const,
  );
  const { tokens, positionals } = parseArgs({
    args,
    options: Object.fromEntries(types),
    strict: false,
    tokens: true,
  });
  const given = tokens.filter((token) => token.kind === "option");
  const method = given.find((token) => token.name === "method")?.value;
  const values: Values = {};
  for (const token of given) {
    const name = token.name === "h" ? "help" : token.name;
    if (!Object.hasOwn(flags, name)) {
      const hint =
        didYouMean(
          token.rawName,
          Object.keys(flags).map((known) => `--${known}`),
        ) || " See --help.";
      throw new CovaryError("unknown-option", `Unknown flag ${show(token.rawName)}.${hint}`);
    }
    const { value, parse = (text: string) => text } = flags[name];
    const absent = token.value === undefined || (!token.inlineValue && token.value.startsWith("--"));
    if (value && absent) throw usageError(`--${name} needs a value: --${name} ${value}.`);
    if (!value && !absent) throw usageError(`--${name} takes no value.`);
    if (optionName(name) in values) throw usageError(`--${name} is given twice.`);
    values[optionName(name)] =
      token.value === undefined ? !name.startsWith("no-") : parse(token.value, `--${name}`, method);
  }
  return { values, operands: positionals };
}

export function required(values: Values, flag: string): string {
  const value = values[optionName(flag)];
  if (value === undefined) throw usageError(`--${flag} is required. See --help.`);
  return String(value);
}
