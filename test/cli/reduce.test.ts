import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { driSir, osir, ridgeSir } from "../../src/index.js";
import { twoDirections } from "../reduction/samples.js";
import { covary, scratch, writeCsv, writeScratch } from "../support/cli.js";
import { expectAllClose } from "../support/index.js";

const { x, y } = twoDirections(1, 80, 3);
const file = writeCsv(
  "reduce.csv",
  ["id", "a", "b", "c", "y"],
  x.map((row, i) => [`=row${i}`, ...row, y[i]]),
);
const reduce = (path, flags, ...paths) => covary(["reduce", path, ...flags.split(" "), ...paths]);
const readRows = (text) =>
  text
    .trim()
    .split("\n")
    .map((line) => line.split(","));

test("prints loadings by name, the dimension and its tests", () => {
  const { stdout, status } = reduce(file, "--y y");
  expect(status).toBe(0);
  expect(stdout).toMatch(/dimension +\d\n/);
  expect(stdout).toContain('Left out 1 column of labels or dates: "id"');
  expect(stdout).toMatch(/column +direction1.*\n +a +0\.\d+.*\n +b .*\n +c /);
  expect(stdout).toMatch(/dimension +statistic +df +p-value\n +0 /);
});

test("saves a model that projects a file whose columns are in another order", async () => {
  const [model, out] = [join(scratch, "model.json"), join(scratch, "projected.csv")];
  const fitted = reduce(
    file,
    "--y y --method osir --overlap 2 --dimension 2 --order ladle --resamples 9 --seed 1 --json --keep id --save",
    model,
    "--out",
    out,
  );
  const expected = await osir(x, y, {
    overlap: 2,
    dimension: 2,
    order: { type: "ladle", resamples: 9 },
    seed: 1,
  });
  expect(JSON.parse(fitted.stdout)).toMatchObject({ directions: expected.directions, order: expected.order });
  const [header, ...rows] = readRows(readFileSync(out, "utf8"));
  expect([header, rows[0][0]]).toEqual([["id", "direction1", "direction2"], "'=row0"]);
  expectAllClose(
    rows.map((row) => row.slice(1).map(Number)),
    expected.transform(x),
  );

  const later = writeCsv(
    "later.csv",
    ["c", "a", "b"],
    [
      [3, 1, 2],
      [3, "", 2],
    ],
  );
  expect(readRows(reduce(later, "--missing omit --model", model).stdout).slice(1)).toEqual([
    expected.transform([[1, 2, 3]])[0].map(String),
    ["", ""],
  ]);
  expect(reduce(later, "--model", model)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/3 has no value in column "a"/),
  });
});

test("passes gaps to the imputing methods, and events to ridge SIR", async () => {
  const gapped = x.map((row, i) => (i % 7 === 0 ? row.with(1, null) : row));
  const event = y.map((_, i) => i % 2);
  const path = writeCsv(
    "gaps.csv",
    ["a", "b", "c", "y", "seen"],
    gapped.map((row, i) => [...row, y[i], event[i]]),
  );
  const directions = (flags) =>
    JSON.parse(reduce(path, `--y y --dimension 1 --json ${flags}`).stdout).directions;
  expect(directions("--x a,b,c --method dri-sir")).toEqual(
    (await driSir(gapped, y, { dimension: 1 })).directions,
  );
  const censored = await ridgeSir(gapped, y, { dimension: 1, event, missing: "omit" });
  expect(directions("--method ridge-sir --event seen --missing omit")).toEqual(censored.directions);
});

test("a singular table is refused by column name, and nothing is written", () => {
  const [path, out] = [
    writeCsv(
      "twice.csv",
      ["a", "b", "double", "y"],
      x.map(([a, b], i) => [a, b, 2 * a, y[i]]),
    ),
    join(scratch, "none.csv"),
  ];
  expect(reduce(path, "--y y --out", out)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/"a" and "double".*ridge-sir/),
  });
  expect(existsSync(out)).toBe(false);
});

test.each([
  [["--y y --out", file], /it is an input/],
  [["--y y --level 0.1"], /name one with --order/],
  [["--y y --x a,id"], /"id" holds labels/],
  [["--y y --model", file], /--y is for fitting/],
  [["--model", writeScratch("newer.json", '{"format":"covary/reduction","version":9}')], /Upgrade covary/],
])("misuse %# exits with 2", (args, message) => {
  expect(reduce(file, ...args)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
});
