/** Null, undefined and NaN are written as empty fields. */
export type CsvCell = string | number | boolean | null | undefined;

/** Text that a spreadsheet would run as a formula gets a leading apostrophe. */
function field(cell: CsvCell): string {
  if (typeof cell !== "string")
    return cell === null || cell === undefined || Number.isNaN(cell) ? "" : String(cell);
  const text = /^\s*[=+\-@]|^[\t\r]/.test(cell) ? `'${cell}` : cell;
  return /[",;\t\r\n]|^\s|\s$/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** CSV text with one line of names and one for each row. No cell can run as a formula in a spreadsheet. */
export function toCsv(header: readonly string[], rows: Iterable<readonly CsvCell[]>): string {
  return [header, ...rows].map((row) => `${row.map(field).join(",")}\n`).join("");
}
