// From filled columns to a table: conventions are settled across the file, and faults get their words.
import { didYouMean, show } from "../data/wording.js";
import { CovaryError } from "../errors.js";
import type { ColumnBuilder } from "./column.js";
import { DATES, isWrittenIn, NUMBERS, textOf } from "./notation.js";
import { type Reading, setting } from "./options.js";
import { Quantities } from "./quantities.js";
import { badFile, folded, place, type Table, type TableColumn } from "./table.js";

/** A column whose cells all read both ways follows the other columns, or else the custom for such cells. */
function settleConventions(columns: Quantities[], { delimiter }: Reading): void {
  for (const notation of [NUMBERS, DATES]) {
    const alike = columns.filter((column) => column.notation === notation);
    const shown = new Set(alike.flatMap(({ convention }) => convention ?? []));
    for (const column of alike) {
      if (!column.ambiguous) continue;
      const dotted = String(column.ambiguous.cell).includes(".");
      // 1.234 has a decimal point unless semicolons hint at a decimal comma, and 01.02.2024 starts with the day.
      const customary = dotted && (notation === DATES || (shown.size === 0 && delimiter !== ";"));
      if (shown.size === 1) column.settle([...shown][0]);
      else if (customary) column.settle(0);
    }
  }
}

function faultOf(name: string, { notation, stray, ambiguous }: Quantities, where: (row: number) => string) {
  const witness = stray ?? ambiguous;
  if (!witness) return undefined;
  const found = `${where(witness.row)} has ${show(textOf(witness.cell))} in the ${notation.noun} column ${show(name)}`;
  const choose = `${setting(notation.option)} to ${notation.conventions.map(show).join(" or ")}`;
  if (!stray) return `${found}, which can be read in two ways. Set ${choose}.`;
  if (isWrittenIn(notation, stray.cell))
    return `${found}, which is written otherwise than the rest. Correct it, or check that you set ${choose}.`;
  const remedies = `list it in ${setting("na")} if it means missing, leave the line out with ${setting("skip")}`;
  return `${found}. Correct it, ${remedies}, or name the column in ${setting("asLabels")}.`;
}

function failureIn({ name, failure }: ColumnBuilder, where: (row: number) => string) {
  if (!failure) return undefined;
  const found = `${where(failure.row)} has the spreadsheet error ${failure.cell} in column ${show(name)}`;
  return `${found}. Correct it, list it in ${setting("na")} if it means missing, or leave the line out with ${setting("skip")}.`;
}

/** Notes labels that are probably not what the writer meant. */
function reviewLabels(name: string, labels: string[], reading: Reading): void {
  const levels = [...new Set(labels.slice(0, 1e5))].filter((label) => label !== "");
  const measures = levels.filter((label) => /^[+-]?[\d.,]+ ?[^\d\s]{1,8}$/.test(label));
  if (measures.length > 10 && measures.length > 0.9 * levels.length)
    reading.note(
      `Column ${show(name)} was read as labels, since it has values such as ${show(measures[0])}.`,
    );
  const seen = new Map<string, string>();
  for (const label of levels.length < 100 ? levels : []) {
    const key = label
      .normalize("NFKC")
      .toLowerCase()
      .replace(/\p{Cc}\[[\d;]*m|[\p{C}\s]|\.$/gu, "");
    const twin = seen.get(key);
    if (twin) {
      reading.note(
        `Column ${show(name)} has both ${show(twin)} and ${show(label)}, which count as two labels.`,
      );
      return;
    }
    seen.set(key, label);
  }
}

export function assemble(
  builders: ColumnBuilder[],
  { lines, unit }: Pick<Table, "lines" | "unit">,
  reading: Reading,
): Table {
  if (lines.length === 0 || builders.length === 0) throw badFile("The file has no rows of data.");
  const names = builders.map(({ name }) => name);
  for (const name of reading.options.asLabels ?? []) {
    if (names.some((known) => folded(known) === folded(name))) continue;
    const message = `There is no column ${show(name)} to keep as labels.${didYouMean(name, names)}`;
    throw new CovaryError("invalid-option", message);
  }
  const contents = builders.map((builder) => builder.finish());
  settleConventions(
    contents.filter((content) => content instanceof Quantities),
    reading,
  );
  const where = (row: number) => place(unit, lines[row]);
  const columns = contents.map((content, c): TableColumn => {
    const labels = Array.isArray(content);
    const fault = failureIn(builders[c], where) ?? (labels ? undefined : faultOf(names[c], content, where));
    if (labels) {
      reviewLabels(names[c], content, reading);
      return { name: names[c], values: content, ...(fault && { fault }) };
    }
    const dates = content.notation === DATES;
    return { name: names[c], values: content.take(), ...(dates && { dates }), ...(fault && { fault }) };
  });
  return { rows: lines.length, columns, lines, unit, notes: reading.notes };
}
