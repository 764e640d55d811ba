// Legacy code pages. The words are the runtime's own names of countries, which the detector knows nothing of.
import { expect, test } from "vitest";
import { readTable } from "../../src/table/index.js";
import { expectRefusal } from "../support/index.js";

const encoders = new Map();

/** Each character's bytes, found by decoding every code of one or two. */
function encoderOf(encoding) {
  const codes = new Map();
  const decoder = new TextDecoder(encoding);
  const add = (...bytes) => {
    const text = decoder.decode(Uint8Array.from(bytes), { stream: true }) + decoder.decode();
    if (text.length === 1 && !codes.has(text)) codes.set(text, bytes);
  };
  for (let byte = 0; byte < 256; byte++) add(byte);
  if (/jis|gbk|big5|euc/.test(encoding))
    for (let code = 0x8140; code < 0xfa00; code++) add(code >> 8, code & 255);
  return codes;
}

function encode(text, encoding) {
  if (!encoders.has(encoding)) encoders.set(encoding, encoderOf(encoding));
  const bytes = [...text].map((character) => encoders.get(encoding).get(character));
  return bytes.includes(undefined) ? undefined : Buffer.from(bytes.flat());
}

const COUNTRIES =
  "AT AU AZ BE BR BY CH CN CZ DE DK EG ES FI FR GB GE GR HR HU IE IN IS IT JP KR LT LV MA MX NO NZ PE PL RO RU SA SE SK TH TR UA US VN ZA";
const fileOf = (labels, separator = ",") =>
  ["id", "place"].join(separator) + labels.map((label, i) => `\n${i}${separator}${label}`).join("");
const read = (bytes, options?) => readTable(new Blob([bytes]), options);
const labelsIn = async (bytes, options?) => (await read(bytes, options)).columns[1].values;

test.each(
  Object.entries({
    "windows-1252": "fr de es pt sv is",
    "windows-1250": "pl cs hu hr",
    "windows-1251": "ru uk bg",
    "windows-1253": "el",
    "windows-1254": "tr",
    "windows-1255": "he",
    "windows-1256": "ar",
    "windows-1257": "lt lv",
    "windows-874": "th",
    shift_jis: "ja",
    "euc-jp": "ja",
    gbk: "zh",
    big5: "zh-TW",
    "euc-kr": "ko",
    macintosh: "fr",
    ibm866: "ru",
    "koi8-r": "ru",
  }).flatMap(([encoding, languages]) => languages.split(" ").map((language) => [language, encoding])),
)("%s in %s gives the clean labels, with a note", async (language, encoding) => {
  const names = new Intl.DisplayNames(language, { type: "region" });
  const labels = COUNTRIES.split(" ")
    .map((code) => names.of(code))
    .filter((label) => encode(label, encoding));
  expect(labels.length).toBeGreaterThan(30);
  const { columns, notes } = await read(encode(fileOf(labels), encoding));
  expect(columns[1].values).toEqual(labels);
  expect(notes.join()).toMatch(/was read as .*--encoding/);
});

test.each([
  ["a second byte that is a bar or a backslash", ["ポイント", "表示", "ソース"], "shift_jis", "|"],
  ["a word that happens to be valid UTF-8", ["女", "男", "女"], "gbk", ","],
  ["signs alone", ["in °C", "in µm", "in €"], "windows-1252", ";"],
])("%s", async (_, labels, encoding, separator) =>
  expect(await labelsIn(encode(fileOf(labels, separator), encoding))).toEqual(labels),
);

test("the DOS page, which TextDecoder lacks", async () => {
  const bytes = Buffer.from(fileOf(["M\x81nchen", "K\x94ln", "Gie\xe1en", "Orl\x82ans"]), "latin1");
  for (const options of [{}, { encoding: "cp850" }])
    expect(await labelsIn(bytes, options)).toEqual(["München", "Köln", "Gießen", "Orléans"]);
});

test("words that come late decide between pages that agreed so far", async () => {
  const labels = [...Array(6000).fill("Kraków".padEnd(200, "a")), "Łódź", "Gdańsk", "Białystok"];
  expect((await labelsIn(encode(fileOf(labels), "windows-1250"))).slice(-4)).toEqual(labels.slice(-4));
});

test("a file pasted together from UTF-8 and Windows-1252 keeps one label", async () => {
  const parts = [Buffer.from(fileOf(["Zürich", "Genève"])), Buffer.from("\n2,Zürich", "latin1")];
  expect(await labelsIn(Buffer.concat(parts))).toEqual(["Zürich", "Genève", "Zürich"]);
});

test.each(["ru", "zh", "el"])(
  "one stray byte leaves the rest of a UTF-8 file in %s as it is",
  async (language) => {
    const names = new Intl.DisplayNames(language, { type: "region" });
    const labels = COUNTRIES.split(" ").map((code) => names.of(code));
    const { columns, notes } = await read(
      Buffer.concat([Buffer.from(fileOf(labels)), Buffer.from("\n9,caf\xe9", "latin1")]),
    );
    expect(columns[1].values).toEqual([...labels, "café"]);
    expect(notes.join()).toMatch(/a mix of UTF-8.*"café"/);
  },
);

test("what cannot be told is refused, until the option settles it", async () => {
  const doubtful = encode(fileOf(["Română", "other"]), "windows-1250");
  await expectRefusal(
    read(doubtful),
    "invalid-file",
    /(?=.*"Română" in windows-1250)(?=.*"Românã").*--encoding/,
  );
  expect(await labelsIn(doubtful, { encoding: "windows-1250" })).toEqual(["Română", "other"]);
  await expectRefusal(read(doubtful, { encoding: "utf-8" }), "invalid-file", /not valid utf-8/);

  const late = encode(fileOf([...Array(20_000).fill("女"), "男"]), "gbk");
  await expectRefusal(read(late), "invalid-file", /--encoding/);
  const noise = Array.from(
    { length: 60 },
    (_, k) => `a${String.fromCharCode(128 + ((37 * k) % 128))}\xf7\x98`,
  );
  await expectRefusal(read(Buffer.from(fileOf(noise), "latin1")), "invalid-file", /neither UTF-8 nor/);
});
