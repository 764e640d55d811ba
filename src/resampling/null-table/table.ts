// Null tables of rank statistics, as users save them.
import {
  finite,
  integer,
  invalidOption,
  listOf,
  type Rule,
  type Rules,
  readOptions,
  rule,
} from "../../data/options.js";
import { readStored } from "../../data/stored.js";
import { CovaryError } from "../../errors.js";

const FORMAT = { format: "covary/null-table", version: 1 } as const;

/** All that a table's null distribution depends on. */
export interface NullSettings {
  readonly test: string;
  /** The number of rows, or that of each group. */
  readonly sizes: readonly number[];
  readonly [setting: string]: string | number | readonly number[] | readonly string[];
}

export interface Compression {
  /** The places, counting from 1 at the largest, of the values that are kept. */
  readonly places: readonly number[];
  /** The null rows' own combinations at those places: minus their least p-value, and Fisher's sum. */
  readonly minP: readonly number[];
  readonly fisher: readonly number[];
}

export interface TableFields {
  readonly settings: NullSettings;
  /** The number of null rows. */
  readonly resamples: number;
  readonly seed: number;
  /** For each statistic, its value in every null row or, if compressed, at the kept places. */
  readonly scores: readonly (readonly number[])[];
  readonly compression?: Compression;
}

/** Frozen plain data. `JSON.stringify` saves it, and the `nullTable` option takes it or its saved text. */
export interface NullTable extends TableFields {
  readonly format: "covary/null-table";
  readonly version: number;
  readonly checksum: number;
}

/** FNV-1a over the words of every number. It does not depend on the order of keys, which tools may change. */
function checksumOf({ settings, resamples, seed, scores, compression }: TableFields): number {
  const text = JSON.stringify(
    Object.keys(settings)
      .sort()
      .map((key) => [key, settings[key]]),
  );
  const extra = compression ? [compression.places, compression.minP, compression.fisher] : [];
  const word = new DataView(new ArrayBuffer(8));
  let hash = 0x811c9dc5;
  const mix = (bits: number) => {
    hash = Math.imul(hash ^ bits, 0x01000193);
    hash ^= hash >>> 15;
  };
  for (const values of [
    Array.from(text, (letter) => letter.codePointAt(0) ?? 0),
    [resamples, seed],
    ...scores,
    ...extra,
  ]) {
    for (const value of values) {
      // Adding 0 turns −0 into 0, as JSON does.
      word.setFloat64(0, value + 0);
      mix(word.getInt32(0));
      mix(word.getInt32(4));
    }
  }
  return hash >>> 0;
}

function frozen<T>(value: T): T {
  if (typeof value !== "object" || value === null) return value;
  if (!Array.isArray(value) || typeof value[0] === "object") Object.values(value).forEach(frozen);
  return Object.freeze(value);
}

/** Tables that this module made or checked, which need no second look. */
const sealed = new WeakSet<object>();

export function sealTable(fields: TableFields): NullTable {
  const table = frozen({ ...FORMAT, ...fields, checksum: checksumOf(fields) });
  sealed.add(table);
  return table;
}

function fieldRules(): Rules<TableFields & { checksum: number }> {
  const numbers = listOf(finite);
  return {
    settings(value, name) {
      const { test, sizes } = (value ?? {}) as Partial<NullSettings>;
      if (typeof test !== "string") throw invalidOption(`${name}.test`, "text", test);
      listOf(integer(1))(sizes, `${name}.sizes`);
      return structuredClone(value) as NullSettings;
    },
    resamples: integer(1),
    seed: rule("a whole number", Number.isSafeInteger),
    scores: listOf(numbers),
    compression: (value, name) =>
      readOptions<Compression>(value, { places: numbers, minP: numbers, fisher: numbers }, name),
    checksum: integer(0),
  };
}

/** Opens a null table that was saved with `JSON.stringify`, from the text or the parsed object. */
export function restoreNullTable(saved: string | object): NullTable {
  if (typeof saved === "object" && sealed.has(saved)) return saved as NullTable;
  const { checksum, ...fields } = readStored(saved, FORMAT, fieldRules(), ["compression"]);
  const refuse = (fault: string) =>
    new CovaryError("invalid-file", `Cannot open this ${FORMAT.format}: it is damaged, as ${fault}.`);
  const { scores, resamples, compression } = fields;
  const lists = compression ? [compression.places, compression.minP, compression.fisher] : [];
  const length = compression ? compression.places?.length : resamples;
  if ([...scores, ...lists].some((values) => !values || values.length !== length))
    throw refuse("its scores are incomplete");
  const table = sealTable(fields);
  if (table.checksum !== checksum) throw refuse("its checksum does not match its contents");
  return table;
}

export const nullTableRule: Rule<NullTable | string> = (value, name) => {
  if (typeof value !== "string" && (typeof value !== "object" || value === null))
    throw invalidOption(name, "a null table or its saved text", value);
  return restoreNullTable(value);
};

/** Refuses a table that was made for other settings, naming the first that differs. */
export function requireSettings(table: NullTable, wanted: Partial<NullSettings>): void {
  const made: Record<string, unknown> = { ...table.settings, resamples: table.resamples };
  for (const [key, value] of Object.entries(wanted)) {
    const [theirs, ours] = [JSON.stringify(made[key]), JSON.stringify(value)];
    if (value === undefined || theirs === ours) continue;
    const message = `nullTable was made for ${key} ${theirs}, but this test has ${key} ${ours}.`;
    throw new CovaryError("invalid-option", `${message} Make a table with the test's settings.`);
  }
}
