import { type Cell, DATES, isFailure, isGap, isWrittenIn, NUMBERS, textOf } from "./notation.js";
import type { TableOptions } from "./options.js";
import { Quantities, type Witness } from "./quantities.js";
import { folded } from "./table.js";

/** A column's kind is judged from this many of its first values. */
const SAMPLE = 200;

/** Takes one column's cells in order, and holds them as numbers, dates or labels. */
export class ColumnBuilder {
  readonly name: string;
  /** The cells that are not gaps. */
  present = 0;
  /** The first cell whose formula failed. Such cells say nothing of the column's kind. */
  failure?: Witness;
  private rows = 0;
  private readonly options: TableOptions;
  private readonly gaps?: Set<string>;
  private readonly forced: boolean;
  /** The cells so far, while the kind is open or once it is labels. */
  private cells: Cell[] = [];
  private quantities?: Quantities;
  private levels?: Map<Cell, string>;

  constructor(name: string, options: TableOptions) {
    this.name = name;
    this.options = options;
    this.gaps = options.na && new Set(options.na);
    this.forced = options.asLabels?.some((label) => folded(label) === folded(name)) ?? false;
  }

  push(cell: Cell): void {
    const row = this.rows++;
    const gap = isGap(cell) || this.gaps?.has(String(cell));
    if (gap || (isFailure(cell) && !this.forced)) {
      if (!gap) this.failure ??= { row, cell };
      if (this.quantities) this.quantities.pushGap();
      else this.cells.push("");
      return;
    }
    this.present++;
    if (this.quantities) this.quantities.push(cell);
    else this.cells.push(this.levels ? this.label(cell, this.levels) : cell);
    if (this.present === SAMPLE) this.judge();
  }

  /** One string for each distinct label. */
  private label(cell: Cell, levels: Map<Cell, string>): string {
    let label = levels.get(cell);
    if (label === undefined) {
      // A slice of text keeps the whole chunk alive, so it is copied.
      const text = ` ${textOf(cell)}`.slice(1).replace(/\0+$/, "");
      label = /^(true|false)$/i.test(text) ? text.toLowerCase() : text;
      if (levels.size < 2 ** 20) levels.set(text, label);
    }
    return label;
  }

  /** A column is numbers, or dates, if half its values are. */
  private judge(): void {
    const notation = (this.forced ? [] : [NUMBERS, DATES]).find((candidate) => {
      const verdicts = new Map<Cell, boolean>([["", false]]);
      let count = 0;
      for (const cell of this.cells) {
        const verdict = verdicts.get(cell) ?? isWrittenIn(candidate, cell);
        if (verdicts.size < 2 ** 12) verdicts.set(cell, verdict);
        count += +verdict;
      }
      return 2 * count >= this.present;
    });
    if (notation) {
      const given = notation.conventions.indexOf(this.options[notation.option] ?? "");
      const quantities = new Quantities(notation, given < 0 ? undefined : given);
      for (const cell of this.cells.splice(0)) cell === "" ? quantities.pushGap() : quantities.push(cell);
      this.quantities = quantities;
    } else if (!this.levels) {
      const levels = new Map<Cell, string>();
      this.cells = this.cells.map((cell) => this.label(cell, levels));
      this.levels = levels;
    }
  }

  /** Labels are judged once more as a whole, in case words came first and numbers after. */
  finish(): Quantities | string[] {
    if (!this.quantities) this.judge();
    return this.quantities ?? (this.cells as string[]);
  }
}
