// Files that earlier releases saved must keep opening. scripts/save-fixtures.js adds those of a new format.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { restore } from "covary";
import { describe, expect, test } from "vitest";
import { scratch } from "../support/cli.js";
import { expectAllClose } from "../support/index.js";
import { FOLDER, OBJECTS, readAnswers, STUDY, stemOf } from "../support/stored.js";

const read = (path) => readFileSync(path, "utf8");
const headerOf = (path) => JSON.parse(read(path).split("\n")[0]);
const answers = readAnswers();
const files = Object.keys(answers).map((name) => ({
  name,
  path: join(FOLDER, name),
  ...headerOf(join(FOLDER, name)),
}));

test.each(files)("$name opens, and gives what it gave when it was saved", async ({ name, path, format }) => {
  const answer = format === STUDY.format ? STUDY.use(path) : OBJECTS[format].use(restore(read(path)));
  expectAllClose((await answer).flat(Infinity), answers[name]);
});

test("every format in the source has a file, and a row in the manual", () => {
  const entries = Object.keys(JSON.parse(read("package.json")).exports).map((path) =>
    path.replace(".", "covary"),
  );
  const named = readdirSync("src", { recursive: true })
    .filter((file) => file.endsWith(".ts") && !file.startsWith("generated"))
    .flatMap((file) => read(join("src", file)).match(/(?<=")covary\/[\w-]+(?=")/g) ?? []);
  // The study's format is also the name of its entry point.
  const formats = new Set(named.filter((name) => name === STUDY.format || !entries.includes(name)));
  expect(new Set(files.map(({ format }) => format))).toEqual(formats);
  expect(new Set(read("docs/saved-files.md").match(/(?<=^\| `)covary\/[\w-]+/gm))).toEqual(formats);
});

describe("what is saved today", () => {
  const stems = files.map(stemOf);

  test.each(Object.entries(OBJECTS))(
    "as %s has a file of its version, and opens whole",
    async (format, { make }) => {
      const text = JSON.stringify(await make());
      expect(stems).toContain(stemOf(JSON.parse(text)));
      expect(JSON.parse(JSON.stringify(restore(text, { format })))).toEqual(JSON.parse(text));
    },
  );

  test("by a study has a file of its version", async () => {
    await STUDY.write(join(scratch, "results.jsonl"));
    expect(stems).toContain(stemOf(headerOf(join(scratch, "results.jsonl"))));
  });
});

describe("restore refuses", () => {
  const refusal = (message) =>
    expect.objectContaining({ code: "invalid-file", message: expect.stringMatching(message) });
  const saved = (stem) => JSON.parse(read(join(FOLDER, `${stem}.json`)));

  test.each(files.filter(({ format }) => format in OBJECTS))(
    "$name from a later release, or gutted",
    ({ path, format, version }) => {
      expect(() => restore({ ...JSON.parse(read(path)), version: 99 })).toThrow(refusal(/Upgrade covary/));
      expect(() => restore({ format, version })).toThrow(refusal(/damaged/));
    },
  );

  test.each([
    ["text that is cut short", '{"format":', /not valid JSON/],
    ["null", "null", /its format is undefined/],
    ["a foreign format", { format: "constructor" }, /"constructor", and the known ones are covary/],
    [
      "a selection of a column that it lacks",
      { ...saved("selection-1"), selected: [2] },
      /do not fit together/,
    ],
  ])("%s", (_, value, message) => {
    expect(() => restore(value)).toThrow(refusal(message));
  });

  test("another format than the one asked for", () => {
    const options = { format: "covary/reduction" };
    expect(() => restore(saved("selection-1"), options)).toThrow(
      refusal(/its format is "covary\/selection"/),
    );
    expect(() => restore(saved("reduction-1"), { format: "reduction" })).toThrow(/format must be one of/);
  });
});
