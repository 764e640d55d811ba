// Numbers and dates as people write them. Each has two conventions, between which a column must decide.

/** Text is trimmed. */
export type Cell = string | number | Date;

export interface Notation {
  noun: "numeric" | "date";
  option: "decimal" | "dateOrder";
  conventions: readonly [string, string];
  /** The value under a convention (0 or 1), or NaN. */
  read(cell: Cell, convention: number): number;
}

const GAPS = new Set(["", "NA", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "?", "NULL", "null"]);

export const isGap = (cell: Cell): boolean =>
  typeof cell === "string" ? cell.length < 5 && GAPS.has(cell) : Number.isNaN(cell);

/** What a spreadsheet shows where a formula failed. #N/A is a gap. */
export const isFailure = (cell: Cell): boolean =>
  typeof cell === "string" && cell[0] === "#" && /^#(DIV\/0!|NAME\?|[A-Z_]{3,}!|GETTING_DATA)$/.test(cell);

/** Any value from a typed format. */
export function toCell(value: unknown): Cell {
  if (typeof value === "string") return value.trim();
  if (typeof value === "number" || value instanceof Date) return value;
  if (typeof value === "bigint") return Number(value);
  if (typeof value !== "object") return value === undefined ? "" : String(value);
  return value ? JSON.stringify(value, (_, item) => (typeof item === "bigint" ? Number(item) : item)) : "";
}

/** A cell as a label or a name. */
export const textOf = (cell: Cell): string =>
  cell instanceof Date ? (cell.toJSON() ?? "").replace("T00:00:00.000Z", "") : String(cell).normalize("NFC");

/** Digits in groups of three, or in India's of two and three, then the fraction and the exponent. */
const grouped = (group: string, mark: string) =>
  new RegExp(
    `^([+-]?)(\\d*|[1-9]\\d{0,2}(?:(?:${group}\\d{2})*${group}\\d{3}|(?:${group}\\d{3})+))(?:${mark}(\\d*))?([eE][+-]?\\d+)?$`,
  );
const NUMBER_FORMS = [grouped("[,'’\\s]", "\\."), grouped("[.'’\\s]", ",")];

/** A number with thousands separators, a currency or per cent sign, or an accountant's minus. */
function readDressed(text: string, convention: number): number {
  if (text.length > 100 || !/[\d０-９]/.test(text)) return Number.NaN;
  const bare = text
    .replace(/[！-ｅ]/g, (wide) => wide.normalize("NFKC"))
    .replace(/[−–]/g, "-")
    .replace(/^([(+-]?)\p{Sc}\s?|\s?\p{Sc}$/u, "$1")
    .replace(/^\((.+)\)$|^([\d.,]+)-$/, "-$1$2");
  const [, sign, whole, fraction = "", exponent = ""] =
    NUMBER_FORMS[convention].exec(bare.replace(/\s?%$/, "")) ?? [];
  if (!whole && !fraction) return Number.NaN;
  const power = Number(exponent.slice(1)) - (bare.endsWith("%") ? 2 : 0);
  return Number(`${sign}${whole.replace(/\D/g, "")}.${fraction}e${power}`);
}

function readNumber(cell: Cell, convention: number): number {
  let value = typeof cell === "number" ? cell : Number.NaN;
  if (typeof cell === "string") {
    // `Number` also takes 0x1F, 0o17 and 0b11, which are labels here.
    const prefixed = cell[0] === "0" && cell[1] > "9" && cell[1].toLowerCase() !== "e";
    if (convention === 0) value = Number(cell);
    else if (!cell.includes(".")) value = Number(cell.replace(",", "."));
    if (prefixed || Number.isNaN(value)) value = readDressed(cell, convention);
  }
  return Number.isFinite(value) ? value : Number.NaN;
}

const DAY = 86_400_000;
const MONTHS = "january february march april may june july august september october november december".split(
  " ",
);
const TIME =
  /(?:T|,? +)(\d{1,2}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))? ?([ap]m)? ?(?:Z|UTC|GMT|([+-]\d\d):?(\d\d)?)?$/i;

/** The year, month and day of a date without its time. */
function calendarFields(text: string, monthFirst: number): string[] | undefined {
  const month = (word: string) => String(MONTHS.findIndex((name) => name.startsWith(word.toLowerCase())) + 1);
  let match = /^(\d{4})([-/.])(\d\d?)\2(\d\d?)$|^(\d{4})-(\d\d)$/.exec(text);
  if (match) return match[1] ? [match[1], match[3], match[4]] : [match[5], match[6], "1"];
  match = /^(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)$/.exec(text);
  if (match) return monthFirst ? [match[4], match[1], match[3]] : [match[4], match[3], match[1]];
  match = /^(\d\d?)\.?[ -]([a-z]{3,})\.?,?[ -](\d{4}|\d\d)$/i.exec(text);
  if (match) return [match[3], month(match[2]), match[1]];
  match = /^([a-z]{3,})\.? (?:(\d\d?),? )?(\d{4})$/i.exec(text);
  return match ? [match[3], month(match[1]), match[2] ?? "1"] : undefined;
}

/** Days since the start of 1970. A time with no zone is taken as UTC, so the machine's zone never matters. */
function readDate(cell: Cell, convention: number): number {
  if (typeof cell !== "string") return cell instanceof Date ? cell.getTime() / DAY : Number.NaN;
  if (cell.length > 50) return Number.NaN;
  const [time = "", hour = "0", minute = "0", second = "0", half, zone = "0", zoneMinute = "0"] =
    TIME.exec(cell) ?? [];
  const fields = calendarFields(cell.slice(0, cell.length - time.length), convention);
  if (!fields) return Number.NaN;
  const [year, month, day] = fields.map(Number);
  const century = fields[0].length > 2 ? 0 : year < 69 ? 2000 : 1900;
  const date = new Date(0);
  date.setUTCFullYear(century + year, month - 1, day);
  if (date.getUTCMonth() !== month - 1 || Number(hour) > (half ? 12 : 24)) return Number.NaN;
  const hours = half ? (Number(hour) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hour);
  const ahead = 60 * Number(zone) + (zone[0] === "-" ? -1 : 1) * Number(zoneMinute);
  const seconds = 60 * (60 * hours + Number(minute) - ahead) + Number(second.replace(",", "."));
  return (date.getTime() + 1000 * seconds) / DAY;
}

export const NUMBERS: Notation = {
  noun: "numeric",
  option: "decimal",
  conventions: ["point", "comma"],
  read: readNumber,
};

export const DATES: Notation = {
  noun: "date",
  option: "dateOrder",
  conventions: ["dmy", "mdy"],
  read: readDate,
};

export const isWrittenIn = ({ read }: Notation, cell: Cell): boolean =>
  !Number.isNaN(read(cell, 0)) || !Number.isNaN(read(cell, 1));

/** Whether a cell is a number or a date. */
export const isQuantity = (cell: Cell): boolean =>
  !isGap(cell) && (isWrittenIn(NUMBERS, cell) || isWrittenIn(DATES, cell));
