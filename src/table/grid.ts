// From rows of cells, as text files and sheets have them, to a table.
import { plural } from "../data/wording.js";
import { sum } from "../math/vector.js";
import { assemble } from "./assemble.js";
import { peek } from "./bytes.js";
import { ColumnBuilder } from "./column.js";
import { findLayout, type Row } from "./layout.js";
import { NumberList } from "./number-list.js";
import { type Reading, setting } from "./options.js";
import { badFile, place, type Table } from "./table.js";

export type Batches = AsyncGenerator<Row[], void>;

/** The rows that the layout is found from. */
const SAMPLE = 200;

const TOTAL = /^(grand )?(totals?|sum|summe|gesamt|somme|totale|totaal|suma|итого|合计|合計):?$/i;

async function* wanted(batches: Batches, reading: Reading): Batches {
  const skipped = new Set(reading.options.skip);
  for await (const rows of batches) {
    reading.options.signal?.throwIfAborted();
    const kept = rows.filter(({ line, cells }) => !skipped.has(line) && cells.some((cell) => cell !== ""));
    if (kept.length > 0) yield kept;
  }
}

/** Drops a last row that is headed "Total" and is the sum of a column. */
function withoutTotals(table: Table, { line, cells }: Row, reading: Reading): Table {
  if (!cells.some((cell) => TOTAL.test(String(cell)))) return table;
  const last = table.rows - 1;
  const adds = table.columns.some(({ values }) => {
    if (Array.isArray(values) || last < 2) return false;
    const total = sum(values.subarray(0, last).filter((value) => !Number.isNaN(value)));
    return total !== 0 && Math.abs(total - values[last]) <= 1e-3 * Math.abs(total);
  });
  const where = place(table.unit, line);
  if (!adds) {
    reading.note(`${where} looks like totals, but was kept. To leave it out, set ${setting("skip")}.`);
    return table;
  }
  reading.note(`${where} holds totals, and was left out.`);
  const columns = table.columns.map(({ fault, values, ...rest }) => ({
    ...rest,
    values: values.slice(0, last),
    ...(fault && !fault.startsWith(`${where} `) && { fault }),
  }));
  return { ...table, rows: last, columns, lines: (table.lines as Float64Array).subarray(0, last) };
}

export async function readGrid(source: Batches, unit: Table["unit"], reading: Reading): Promise<Table> {
  const enough = (taken: Row[][]) =>
    taken.flat().length >= SAMPLE || (taken.length > 20 && taken[taken.length - 1][0].cells.length > 1e4);
  const [first, batches] = await peek(wanted(source, reading), enough);
  const sample = first.flat().slice(0, SAMPLE);
  if (sample.length === 0) throw badFile("The file is empty.");
  reading.checkCells(1, Math.max(...sample.map(({ cells }) => cells.length)));
  const { names, start, rowNames } = findLayout(sample, unit, reading);
  const builders = names.map(
    (name, c) =>
      new ColumnBuilder(
        name || (rowNames && c === 0 ? "rownames" : `V${c + 1 - +rowNames}`),
        reading.options,
      ),
  );
  const needed = names.findLastIndex((name) => name !== "") + 1 || names.length;
  const firstLine = sample[start]?.line ?? Number.POSITIVE_INFINITY;
  const lines = new NumberList();
  let last = sample[0];
  for await (const rows of batches) {
    for (const row of rows) {
      const { line, cells } = row;
      if (line < firstLine) continue;
      if (
        cells.length !== names.length &&
        (cells.length < needed || cells.slice(names.length).some((cell) => cell !== ""))
      ) {
        const found = `${place(unit, line)} has ${plural(cells.length, "field")}, but the table has ${plural(needed, "column")}.`;
        throw badFile(
          `${found} Correct it, leave it out with ${setting("skip")}, or set ${setting("delimiter")}.`,
        );
      }
      for (let c = 0; c < builders.length; c++) builders[c].push(cells[c] ?? "");
      lines.push(line);
      last = row;
    }
    reading.checkCells(lines.length, builders.length);
  }
  const used = builders.filter(({ present, failure }, c) => present > 0 || failure || names[c] !== "");
  const table = withoutTotals(assemble(used, { lines: lines.take(), unit }, reading), last, reading);
  return rowNames ? { ...table, rowNames: table.columns[0], columns: table.columns.slice(1) } : table;
}
