import {
  flag,
  integer,
  invalidOption,
  listOf,
  oneOf,
  type Rules,
  readOptions,
  rule,
} from "../data/options.js";
import { text } from "../data/stored-rules.js";
import { showBytes } from "../data/wording.js";
import { commonRules } from "../engine/options.js";
import type { CovaryError } from "../errors.js";
import { strictDecoder } from "./encoding/decoder.js";
import { badFile } from "./table.js";

export interface TableOptions {
  /** The character between fields; " " stands for any run of spaces. Default: found from the first lines. */
  delimiter?: string;
  /** The decimal mark of numbers written as text. Default: found from the numbers. */
  decimal?: "point" | "comma";
  /** Whether 01/02/2024 has the day or the month first. Default: found from the dates. */
  dateOrder?: "dmy" | "mdy";
  /** Such as "windows-1251" or "gbk". Default: the byte-order mark, or UTF-8, or else found from the words. */
  encoding?: string;
  /** Whether the first line that is not skipped names the columns. Default: found from the first lines. */
  header?: boolean;
  /** Lines of text or rows of a sheet to leave out, counting from 1. */
  skip?: number[];
  /** A workbook's sheet, by name or by number from 1. Default: the first that holds a table. */
  sheet?: string | number;
  /** Further spellings of a missing value, such as "-999". */
  na?: string[];
  /** Names of columns to keep as labels, whatever they look like. */
  asLabels?: string[];
  /** The most rows times columns. Default 100 million. */
  maxCells?: number;
  /** The most characters in a line. Default 20 million. */
  maxLineLength?: number;
  /** The most bytes after decompression. Default 4 GB, or 200 times a compressed file's size if over 100 MB. */
  maxBytes?: number;
  signal?: AbortSignal;
}

function isEncoding(value: unknown): boolean {
  try {
    return typeof value === "string" && Boolean(strictDecoder(value));
  } catch {
    return false;
  }
}

const rules: Rules<TableOptions> = {
  delimiter: rule(
    "a character other than a quote or a line end",
    (value) => typeof value === "string" && /^[^"\r\n]+$/.test(value),
  ),
  decimal: oneOf("point", "comma"),
  dateOrder: oneOf("dmy", "mdy"),
  encoding: rule('the name of an encoding, such as "windows-1252"', isEncoding),
  header: flag,
  skip: listOf(integer(1)),
  sheet: (value, name) => (typeof value === "string" ? value : integer(1)(value, name)),
  na: listOf(text),
  asLabels: listOf(text),
  maxCells: integer(1),
  maxLineLength: integer(1, 4e8),
  maxBytes: integer(1),
  signal: commonRules.signal,
};

/** An option as both programs and the command spell it. */
export const setting = (name: keyof TableOptions): string =>
  `${name} (--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)})`;

const pastLimit = (what: string, name: keyof TableOptions): CovaryError =>
  badFile(`${what}. If that is right, raise ${setting(name)}.`);

/** One file's options, limits and notes. */
export class Reading {
  readonly options: TableOptions;
  readonly notes: string[] = [];
  /** The field separator, once it is known. */
  delimiter?: string;

  constructor(options: unknown) {
    this.options = readOptions(options, rules);
  }

  note(sentence: string): void {
    if (!this.notes.includes(sentence)) this.notes.push(sentence);
  }

  checkCells(rows: number, columns: number): void {
    const { maxCells = 1e8 } = this.options;
    // A column costs as much memory as some hundred cells, however short it is.
    if (Math.max(rows, this.options.maxCells ? 1 : 100) * columns > maxCells)
      throw pastLimit(`The table has more than ${maxCells.toLocaleString("en")} cells`, "maxCells");
  }

  checkLine(length: number, line: number): void {
    const { maxLineLength = 2e7 } = this.options;
    if (length <= maxLineLength) return;
    const what = `Line ${line} is longer than ${maxLineLength.toLocaleString("en")} characters`;
    throw pastLimit(`${what}, or has a quote that never closes`, "maxLineLength");
  }

  /** `packed` is the size that the bytes were decompressed from. */
  checkBytes(bytes: number, packed = bytes): void {
    const { maxBytes = Math.min(4e9, Math.max(1e8, 200 * packed)) } = this.options;
    if (bytes > maxBytes) throw pastLimit(`The content is larger than ${showBytes(maxBytes)}`, "maxBytes");
  }
}

/** The `skip` option from text such as "1-3,250". */
export function lineNumbers(text: string): number[] {
  return text.split(",").flatMap((item) => {
    const [, from, to = from] = /^\s*(\d+)(?:-(\d+))?\s*$/.exec(item) ?? [];
    const length = Number(to) - Number(from) + 1;
    if (!(length > 0 && length <= 1e6)) throw invalidOption(setting("skip"), "lines such as 1-3,250", text);
    return Array.from({ length }, (_, k) => Number(from) + k);
  });
}
