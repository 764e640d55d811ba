import { didYouMean, show } from "../../data/wording.js";
import { CovaryError } from "../../errors.js";
import { missingPeer } from "../../peer.js";
import { type Batches, readGrid } from "../grid.js";
import { toCell } from "../notation.js";
import { type Reading, setting } from "../options.js";
import { badFile, folded, type Table } from "../table.js";

const missing = missingPeer("Reading xlsx", "read-excel-file fflate");

/** The parser holds every sheet as a full rectangle, so its size is checked first. */
function checkSheet(xml: string, reading: Reading): void {
  let [rows, columns] = [0, 0];
  for (const [, letters, row] of xml.matchAll(/\br=["']([A-Z]*)(\d+)["']/g)) {
    const column = [...letters].reduce((total, letter) => 26 * total + letter.charCodeAt(0) - 64, 0);
    [rows, columns] = [Math.max(rows, Number(row)), Math.max(columns, column)];
  }
  reading.checkCells(rows, columns);
}

const ERROR_TYPE = /(<(?:\w+:)?c\s(?:[^<>]*\s)?t=)["']e["']/g;

/** The workbook within its limits, with its error cells retyped as text, since the parser would blank them. */
async function prepared(bytes: Uint8Array, reading: Reading): Promise<ArrayBuffer> {
  const { strFromU8, strToU8, unzipSync, zipSync } = await import("fflate").catch(missing);
  let unpacked = 0;
  const parts = unzipSync(bytes, {
    filter({ name, originalSize }) {
      unpacked += originalSize;
      reading.checkBytes(unpacked, bytes.length);
      return /\.(xml|rels)$/.test(name);
    },
  });
  if (!parts["xl/workbook.xml"])
    throw badFile("The file is a zip archive, but no xlsx workbook. Unpack it, or save it as CSV.");
  for (const name of Object.keys(parts).filter((part) => part.startsWith("xl/worksheets/"))) {
    const xml = strFromU8(parts[name]);
    checkSheet(xml, reading);
    parts[name] = strToU8(xml.replace(ERROR_TYPE, '$1"str"'));
  }
  return zipSync(parts, { level: 0 }).buffer as ArrayBuffer;
}

export async function readXlsx(bytes: Uint8Array<ArrayBuffer>, reading: Reading): Promise<Table> {
  const { default: readWorkbook } = await import("read-excel-file/universal").catch(missing);
  const sheets = await readWorkbook(await prepared(bytes, reading));
  const names = sheets.map(({ sheet }) => sheet);
  const filled = sheets.filter(({ data }) => data.length > 0);
  const { sheet: asked } = reading.options;
  const chosen =
    asked === undefined
      ? (filled.find(({ data }) => data.length > 2 && data[0].length > 1) ?? filled[0])
      : (sheets.find(({ sheet }) => typeof asked === "string" && folded(sheet) === folded(asked)) ??
        sheets[Number(asked) - 1]);
  if (!chosen && asked === undefined) throw badFile("The workbook is empty.");
  if (!chosen) {
    const hint = didYouMean(String(asked), names) || ` The sheets are ${names.map(show).join(", ")}.`;
    throw new CovaryError("invalid-option", `There is no sheet ${show(asked)}.${hint}`);
  }
  if (asked === undefined && filled.length > 1) {
    const others = filled.filter((sheet) => sheet !== chosen).map(({ sheet }) => show(sheet));
    reading.note(
      `The sheet ${show(chosen.sheet)} was read. Set ${setting("sheet")} for ${others.join(" or ")}.`,
    );
  }
  async function* rows(): Batches {
    yield chosen.data.map((cells, k) => ({ line: k + 1, cells: cells.map(toCell) }));
  }
  return readGrid(rows(), "row", reading);
}
