// Lines of delimited text as observations. A stream cannot be looked through first, so its first lines decide.
import Papa from "papaparse";
import { plural, show } from "../../data/wording.js";
import { CovaryError } from "../../errors.js";
import { isGap, isQuantity, NUMBERS } from "../../table/notation.js";
import { pickColumns } from "../../table/pick.js";
import { badFile, type Table } from "../../table/table.js";

export interface RowOptions {
  /** The list of columns to watch. Default: those that are not text in the first row. */
  x?: string;
  delimiter?: string;
  decimal?: string;
  header?: boolean;
  missing?: string;
}

function split(line: string, delimiter: string): string[] {
  const fields = line.includes('"')
    ? Papa.parse<string[]>(line, { delimiter }).data[0]
    : line.split(delimiter);
  return fields.map((field) => field.trim()).filter((field) => delimiter !== " " || field !== "");
}

/** A comment, a spreadsheet's hint at its separator, or nothing but separators. */
const IDLE = /^\s*#|^sep=.$|^[\s,;|]*$/;

export class RowReader {
  /** The rows left out for their gaps. */
  skipped = 0;
  private readonly options: RowOptions;
  private delimiter?: string;
  private names?: string[];
  private picked?: number[];

  constructor(options: RowOptions) {
    this.options = options;
  }

  /** A line's observation, or nothing for a header, a blank line, a comment or a row that is left out. */
  read(text: string, line: number): number[] | undefined {
    if (IDLE.test(text)) return undefined;
    this.delimiter ??= this.options.delimiter ?? [..."\t;|, "].find((mark) => text.includes(mark)) ?? "\t";
    const cells = split(text, this.delimiter);
    if (!this.names) {
      const { header = !cells.some(isQuantity) && !cells.every(isGap) } = this.options;
      this.names = header ? cells : cells.map((_, c) => `V${c + 1}`);
      if (header) return undefined;
    }
    const { names } = this;
    if (cells.length !== names.length)
      throw badFile(`Line ${line} has ${plural(cells.length, "field")}, but the first has ${names.length}.`);
    this.picked ??= this.pick(names, cells, line);
    const values = this.picked.map((c) => this.number(cells[c]));
    const faults = this.picked.filter((_, k) => Number.isNaN(values[k]));
    if (faults.length === 0) return values;
    const word = faults.find((c) => !isGap(cells[c]));
    if (word !== undefined)
      throw badFile(
        `Line ${line} has ${show(cells[word])} in column ${show(names[word])}, where a number belongs.`,
      );
    if (this.options.missing !== "omit") {
      const found = `Line ${line} has no value in column ${show(names[faults[0]])}.`;
      throw new CovaryError("missing-value", `${found} Pass --missing omit to skip such rows.`);
    }
    this.skipped++;
    return undefined;
  }

  /** Files with semicolons between their fields often have decimal commas. */
  private number(cell: string): number {
    const {
      decimal = this.delimiter === ";" && cell.lastIndexOf(",") > cell.lastIndexOf(".") ? "comma" : "point",
    } = this.options;
    return isGap(cell) ? Number.NaN : NUMBERS.read(cell, +(decimal === "comma"));
  }

  private pick(names: string[], cells: string[], line: number): number[] {
    if (this.options.x !== undefined) {
      const columns = names.map((name) => ({ name, values: [] }));
      const table: Table = { rows: 0, columns, lines: [], unit: "line", notes: [] };
      return pickColumns(table, this.options.x).map((column) => table.columns.indexOf(column));
    }
    const numeric = [...cells.keys()].filter((c) => isGap(cells[c]) || !Number.isNaN(this.number(cells[c])));
    if (numeric.length === 0) throw badFile(`Line ${line} has no number to watch.`);
    return numeric;
  }

  /** The names of the columns that are watched. */
  watched(): string[] {
    const { names = [], picked = [] } = this;
    return picked.map((c) => names[c]);
  }
}
