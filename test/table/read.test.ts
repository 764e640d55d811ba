// A file as people save it gives the clean file's table.
import { Readable } from "node:stream";
import { gzipSync } from "node:zlib";
import * as arrow from "apache-arrow";
import { parse } from "csv-parse/sync";
import fc from "fast-check";
import { parquetWriteBuffer } from "hyparquet-writer";
import lz4 from "lz4js";
import { describe, expect, test } from "vitest";
import { pickColumns, readTable, toCsv, toSample } from "../../src/table/index.js";
import { expectRefusal } from "../support/index.js";
import { workbook } from "./workbook.js";

const read = (content, options?) => readTable(new Blob([content]), options);
const valuesOf = (table) =>
  Object.fromEntries(pickColumns(table, "*").map(({ name, values }) => [name, Array.from(values)]));
const column = async (content, options?) =>
  Array.from(pickColumns(await read(content, options), "*").at(-1).values);
const columnOf = (cells, options?) =>
  column(`id\tv\n${cells.map((cell, i) => `${i}\t${cell}`).join("\n")}`, options);
const refusal = (content, message, options?) =>
  expectRefusal(read(content, options).then(valuesOf), "invalid-file", message);

const HEADER = ["name", "day", "size", "price €"];
const ROWS = [
  ["Zoë", "1970-01-02", 1.5, 1200],
  ["Bob", "1970-02-13", -2.25, 34000.5],
  ["Ann Lee", "1971-01-01", 0.125, 5],
];
const CLEAN = {
  name: ["Zoë", "Bob", "Ann Lee"],
  day: [1, 43, 365],
  size: [1.5, -2.25, 0.125],
  "price €": [1200, 34000.5, 5],
};
const lines = (separator = ",", rows = [HEADER, ...ROWS]) =>
  rows.map((row) => `${row.join(separator)}\n`).join("");
const csv = lines();
const records = ROWS.map((row) => Object.fromEntries(HEADER.map((name, c) => [name, row[c]])));
const columns = Object.fromEntries(HEADER.map((name, c) => [name, ROWS.map((row) => row[c])]));
const typed = { ...columns, day: columns.day.map((day) => new Date(day)) };
const sheet = [HEADER, ...ROWS.map(([name, day, ...rest]) => [name, new Date(day), ...rest])];
const quoted = [HEADER, ...ROWS].map((row) => row.map((cell) => `"${cell}"`));

function compressedArrow() {
  const { LZ4_FRAME } = arrow.CompressionType;
  arrow.compressionRegistry.set(LZ4_FRAME, { encode: (data) => lz4.compress(data) });
  const padded = { ...typed, name: typed.name.map((name) => name.padEnd(500)) };
  const bytes = arrow.tableToIPC(arrow.tableFromArrays(padded), "file", LZ4_FRAME);
  arrow.compressionRegistry.set(LZ4_FRAME, {});
  expect(bytes.length).toBeLessThan(arrow.tableToIPC(arrow.tableFromArrays(padded), "file").length - 1000);
  return bytes;
}

const FORMS = {
  CSV: csv,
  TSV: lines("\t"),
  pipes: lines("|"),
  gzip: gzipSync(csv),
  "a byte-order mark": `\ufeff${csv}`,
  "UTF-16": Buffer.from(`\ufeff${lines("\t")}`, "utf16le"),
  "big-endian UTF-16 with no mark": Buffer.from(csv, "utf16le").swap16(),
  "Windows-1252": Buffer.from(csv.replace("€", "\x80"), "latin1"),
  "accents apart": csv.normalize("NFD"),
  CRLF: csv.replaceAll("\n", "\r\n"),
  CR: csv.replaceAll("\n", "\r"),
  "mixed line ends and no last one": csv.replace("\n", "\r\n").trimEnd(),
  "semicolons and decimal commas": lines(";").replaceAll(".", ","),
  "thousands points": lines(";").replaceAll(".", ",").replace("1200", "1.200").replace("34000", "34.000"),
  "thousands commas": csv.replace("1200", '"1,200"').replace("34000.5", '"34,000.5"'),
  "thousands spaces": lines(";").replace("34000.5", "34\u202f000,5"),
  "title rows": `Sales,,,\nExported,1970-03-01,,\n\n${csv}`,
  "comments and a sep line": `sep=;\n# made by a logger, v2\n${lines(";")}`,
  "group names": `Who,,What,\n${csv}`,
  "blank rows": `${csv.replace("Bob", "\n  \n,,,\nBob")},,,\n\n`,
  "stray spaces": lines(" , "),
  "quotes after spaces": lines(", ", quoted),
  "a trailing separator": csv.replaceAll("\n", ",\n"),
  "R's row names": lines(",", [['""', ...HEADER], ...ROWS.map((row, i) => [`"${i + 1}"`, ...row])]),
  "R's write.table": lines(
    " ",
    quoted.map((row, i) => (i ? [`"${i}"`, ...row] : row)),
  ),
  totals: `${csv}Total,,-0.625,35205.5\n`,
  "JSON records": JSON.stringify(records, null, 1),
  "JSON in a wrapper": JSON.stringify({ count: 3, data: records }),
  "JSON columns": JSON.stringify(columns),
  "JSON rows": JSON.stringify([HEADER, ...ROWS]),
  "pandas' split JSON": JSON.stringify({ columns: HEADER, index: [0, 1, 2], data: ROWS }),
  "JSON Lines": records.map((record) => JSON.stringify(record)).join("\r\n"),
  Parquet: parquetWriteBuffer({
    columnData: Object.entries(typed).map(([name, data]) => ({ name, data })),
    rowGroupSize: 2,
  }),
  "an Arrow file": arrow.tableToIPC(arrow.tableFromArrays(typed), "file"),
  "an Arrow stream": arrow.tableToIPC(arrow.tableFromArrays(typed), "stream"),
  xlsx: workbook({ Notes: [["See the next sheet"]], Data: [["Sales"], [], ...sheet] }),
};

describe.each(Object.entries(FORMS))("%s", (_, content) => {
  test("gives the clean table, however the bytes are cut", async () => {
    expect(valuesOf(await read(content))).toEqual(CLEAN);
    const bytes = Array.from(Buffer.from(content), (byte) => Uint8Array.of(byte));
    expect(valuesOf(await readTable(Readable.from(bytes)))).toEqual(CLEAN);
  });
});

test("compressed Arrow", async () => expect(valuesOf(await read(compressedArrow()))).toEqual(CLEAN));

test("quoted fields and line numbers agree with another parser", () => {
  const text = fc.string({ unit: fc.constantFrom("a", "é", "語", ",", '"', "\n", " "), maxLength: 8 });
  const rows = fc.array(
    fc.tuple(
      text.map((inner) => `k${inner}z`),
      fc.double({ noNaN: true, noDefaultInfinity: true }),
    ),
    { minLength: 1 },
  );
  return fc.assert(
    fc.asyncProperty(rows, async (body) => {
      const file = toCsv(["label", "value"], body);
      const expected = parse(file, { from_line: 2, info: true });
      const table = await read(file);
      expect(valuesOf(table)).toEqual({
        label: expected.map(({ record }) => record[0]),
        value: expected.map(({ record }) => Number(record[1])),
      });
      expect(Array.from(table.lines)).toEqual([
        2,
        ...expected.slice(0, -1).map(({ info }) => info.lines + 1),
      ]);
    }),
    { seed: 1 },
  );
});

test("a long file keeps every value across blocks and chunks", async () => {
  const values = Array.from({ length: 70_000 }, (_, i) => (i < 69_999 ? 1000 + (i % 999) : 0.5));
  const cells = values.map((value) => value.toLocaleString("de"));
  expect(await columnOf(cells)).toEqual(values);
});

test.each([
  [
    ["1", "NA", "NaN", "?", "n/a", "2"],
    [1, NaN, NaN, NaN, NaN, 2],
  ],
  [
    ["(1.5)", "2-", "−3", "$4", "5 €", "1.1%", "７", "1e3", "12,34,567.5"],
    [-1.5, -2, -3, 4, 5, 0.011, 7, 1000, 1234567.5],
  ],
  [
    ["1.234", "2.500"],
    [1.234, 2.5],
  ],
  [
    ["1.234", "2.500,5"],
    [1234, 2500.5],
  ],
  [
    ["0x10", "0b1", "a"],
    ["0x10", "0b1", "a"],
  ],
  [
    ["up\0\0", "up"],
    ["up", "up"],
  ],
  [
    ["TRUE", "false", "True", ""],
    ["true", "false", "true", ""],
  ],
  [
    ["02/01/1970", "31/01/1970"],
    [1, 30],
  ],
  [
    ["02/01/1970", "01/31/70"],
    [31, 30],
  ],
  [
    ["02.01.1970", "2 Jan 1970", "January 2, 1970", "1970/1/2", "1970-02"],
    [1, 1, 1, 1, 31],
  ],
  [
    ["1970-01-02T12:00:00Z", "1970-01-02 13:30+01:30", "1970-01-02 12:00 AM"],
    [1.5, 1.5, 1],
  ],
])("the cells %j", async (cells, expected) => expect(await columnOf(cells)).toEqual(expected));

test.each([
  [["1,234", "5"], /Line 2 has "1,234".*two ways.*--decimal/, { decimal: "point" }, [1234, 5]],
  [["01/02/1970", "01/03/1970"], /Line 2 .*two ways.*--date-order/, { dateOrder: "mdy" }, [1, 2]],
  [["1", "oops", "3"], /Line 3 has "oops" in the numeric column "v"/, { na: ["oops"] }, [1, NaN, 3]],
  [["kg", "2", "3"], /Line 2 has "kg".*--skip/, { skip: [2] }, [2, 3]],
  [["007", "8", "x"], /Line 4 has "x".*--as-labels/, { asLabels: ["V"] }, ["007", "8", "x"]],
  [["1.5", "2,5", "3"], /Line 3 has "2,5".*otherwise/, { skip: [3] }, [1.5, 3]],
  [["1", "1e999", "3"], /Line 3 has "1e999"/, { skip: [3] }, [1, 3]],
  [["1970-01-02", "1970-02-30"], /Line 3 .* date column/, { skip: [3] }, [1]],
])("the cells %j are refused until an option settles them", async (cells, message, options, expected) => {
  await expectRefusal(columnOf(cells), "invalid-file", message);
  expect(await columnOf(cells, options)).toEqual(expected);
});

test("words never turn a numeric column into labels, however early or late they come", async () => {
  const numbers = Array.from({ length: 1000 }, (_, i) => i);
  await expectRefusal(columnOf([...numbers, "late"]), "invalid-file", /Line 1002 has "late"/);
  await expectRefusal(
    columnOf([...Array(300).fill("n.d."), ...numbers]),
    "invalid-file",
    /Line 2 has "n.d."/,
  );
  const table = await read("a,b\n1,2\n2,oops\n3,4\n");
  expect(toSample(pickColumns(table, "a"))).toEqual(Float64Array.of(1, 2, 3));
  expect(() => toSample(table.columns)).toThrow(/oops/);
});

test("with no header the columns are numbered; a doubtful one is asked about", async () => {
  const bare = await read(lines(",", ROWS));
  expect(Object.values(valuesOf(bare))).toEqual(Object.values(CLEAN));
  expect(bare.notes.join()).toMatch(/No header.*V1/);
  expect(valuesOf(await read("  1.5   2\n -3    4.5\n"))).toEqual({ V1: [1.5, -3], V2: [2, 4.5] });
  expect(valuesOf(await read("a,x\nb,x\na,y\n"))).toEqual({ V1: ["a", "b", "a"], V2: ["x", "x", "y"] });
  const years = "land,2019,2020\nPeru,5,3\nChad,4,7\n";
  await refusal(years, /Line 1 could be.*--header/);
  expect(await column(years, { header: true })).toEqual([3, 7]);
  expect(await column(years, { header: false })).toEqual([2020, 3, 7]);
});

test("one column is not split at its decimal commas or spaces", async () => {
  expect(valuesOf(await read("x\n1,5\n2,25\n3,5\n"))).toEqual({ x: [1.5, 2.25, 3.5] });
  expect(valuesOf(await read("full name\nAnn Lee\nBo Li\n"))).toEqual({ "full name": ["Ann Lee", "Bo Li"] });
});

test.each(["#DIV/0!", "#NAME?", "#VALUE!"])(
  "the spreadsheet error %s is never a gap or a label",
  async (code) => {
    const cell = (row, value) =>
      `<row r="${row}"><c r="A${row}"${value[0] === "#" ? ' t="e"' : ""}><v>${value}</v></c></row>`;
    const book = workbook({ S: ["1", "#N/A", code, "4"].map((value, k) => cell(k + 1, value)).join("") });
    await refusal(book, `Row 3 has the spreadsheet error ${code} in column "V1"`, { header: false });
    expect(await column(book, { header: false, na: [code] })).toEqual([1, NaN, NaN, 4]);
    for (const cells of [
      ["up", code, "down"],
      ["1", code, code, code],
    ])
      await expectRefusal(columnOf(cells), "invalid-file", /Line 3 has the spreadsheet error/);
  },
);

test("labels that differ only in what cannot be seen are noted", async () => {
  for (const twin of ["\x1b[31mred\x1b[0m", "r\u200bed", "Red"])
    expect((await read(`id,v\n1,red\n2,${twin}\n`)).notes.join()).toMatch(/count as two labels/);
});

test("sheets, nested JSON and Python's NaN", async () => {
  const book = workbook({ First: sheet, Second: [["z"], [1], [2]] });
  expect((await read(book)).notes.join()).toMatch(/"First" was read.*"Second"/);
  for (const name of ["second", 2]) expect(await column(book, { sheet: name })).toEqual([1, 2]);
  await expectRefusal(read(book, { sheet: "Secnd" }), "invalid-option", /Did you mean "Second"/);
  expect(valuesOf(await read('[{"a":{"b":1},"c":"xNaN"},{"a":{"b":NaN},"d":2}]'))).toEqual({
    "a.b": [1, NaN],
    c: ["xNaN", ""],
    d: [NaN, 2],
  });
});

test.each([
  ["", /empty/],
  ["a,b\n", /no rows/],
  ["a,b\n1,5,2\n2,5,3\n", /Line 2 has 3 fields/],
  ["a,b\n1,2\n3\n4,5\n6,7\n", /Line 3 has 1 field/],
  ["a,b\n1,2\n3,4,5\n6,7\n8,9\n", /Line 3 has 3 fields/],
  ['a,b\n1,2\n3,4\n"5,6\n7,8\n', /Line 4 has a quote/],
  ['{"a":1}\n{"a":2,}\n', /Line 2 is not valid JSON/],
  ['// note\n[{"a":1}]', /not valid JSON/],
  ['{"a":[1,2],"b":[1]}', /differ in length/],
  [gzipSync(csv).subarray(0, 50), /damaged/],
  [FORMS.Parquet.slice(0, 100), /damaged/],
  [Buffer.from("d0cf11e0a1b11ae1", "hex"), /old or password-protected/],
  [Uint8Array.from({ length: 600 }, (_, k) => k % 7), /not text/],
])("bad file %# is refused with its cause", (content, message) => refusal(content, message));

describe("limits", () => {
  /** A source with no end, so that only a prompt refusal lets the test finish. */
  async function* endless(first, rest) {
    yield Buffer.from(first);
    for (const chunk = Buffer.from(rest.repeat(20_000)); ; ) yield chunk;
  }
  test.each([
    ["a,b\n", "1,2\n", { maxCells: 1e5 }, /more than 100,000 cells.*--max-cells/],
    ["a,b\n1,", "2", {}, /Line 2 is longer than 20,000,000.*--max-line-length/],
    ['a,b\n1,2\n1,"', "2\n", { maxLineLength: 1e5 }, /Line 3 .*quote that never closes/],
    ["a,b\n", "\n", { maxBytes: 2e6 }, /larger than 2 MB.*--max-bytes/],
    ["", '{"a":1}\n', { maxCells: 1000 }, /cells/],
  ])("an endless %j, %j", (first, rest, options, message) =>
    expectRefusal(readTable(endless(first, rest), options), "invalid-file", message),
  );

  test("content that expands, in gzip, xlsx, Parquet and Arrow", async () => {
    await refusal(gzipSync(`a\n${`${" ".repeat(999)}\n`.repeat(5000)}`), /larger than 2 MB/, {
      maxBytes: 2e6,
    });
    await refusal(workbook({ S: [["a".repeat(1e5)]] }), /larger than/, { maxBytes: 1e4 });
    await refusal(workbook({ S: '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>' }), /cells/);
    for (const form of ["Parquet", "an Arrow file"]) await refusal(FORMS[form], /cells/, { maxCells: 11 });
  });

  test("cancelling", () =>
    expectRefusal(readTable(endless("a\n", "1\n"), { signal: AbortSignal.abort() }), "aborted"));
});

describe("picking columns", async () => {
  const table = await read(',x1,x2,X2,Body Mass,"a,b",__proto__\nr1,1,2,3,4,5,6\n');
  const names = (list) => pickColumns(table, list).map(({ name }) => name);
  test.each([
    ["X1, x2,X2", ["x1", "x2", "X2"]],
    ["body_mass", ["Body Mass"]],
    ["a,b", ["a,b"]],
    ['"a,b",1', ["a,b", "x1"]],
    [
      ["a,b", "__proto__"],
      ["a,b", "__proto__"],
    ],
    ["x2:body mass", ["x2", "X2", "Body Mass"]],
    ["1-2,6:", ["x1", "x2", "__proto__"]],
    ["x?,!x2", ["x1", "X2"]],
    ["!x*,!5:", ["Body Mass"]],
    ["rownames", ["rownames"]],
  ])("%j", (list, expected) => expect(names(list)).toEqual(expected));

  test.each([
    ["body mas", /Did you mean "Body Mass"/],
    ["constructor", /no column "constructor"/],
    ["z*", /No column matches/],
    ["3:1", /backwards/],
    ["!*", /picks no column/],
  ])("%j is refused", (list, message) => expect(() => names(list)).toThrow(message));

  test("twins are told apart by position", async () => {
    const twins = await read("a,a\n1,2\n");
    expect(() => pickColumns(twins, "a")).toThrow(/position: 1 or 2/);
    expect(pickColumns(twins, "2")[0].values[0]).toBe(2);
  });
});

test("written CSV is never a formula", () => {
  expect(
    toCsv(
      ["=1+1", "__proto__"],
      [
        ["@x", -1],
        ['a"b', null],
      ],
    ),
  ).toBe(`'=1+1,__proto__\n'@x,-1\n"a""b",\n`);
});
