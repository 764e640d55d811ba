import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import * as library from "../../dist/index.js";
import { covary, scratch, writeCsv } from "../support/cli.js";
import { normals, related } from "../support/index.js";

const { x: rows, y: responses } = related(1, 60, 2, 1);
const [a, b, y, z] = [rows.map((row) => row[0]), rows.map((row) => row[1]), responses.flat(), normals(9, 60)];
const groups = y.map((value, i) => (value > 1 ? "high" : i % 2 ? "odd" : "even"));
const file = writeCsv(
  "ranks.csv",
  ["a", "b", "y", "z", "g"],
  a.map((_, i) => [a[i], b[i], y[i], z[i], groups[i]]),
);
const options = { resamples: 49, seed: 1 };

function run(command, flags) {
  const { stdout, stderr } = covary([
    command,
    file,
    ...flags.split(" "),
    "--resamples",
    "49",
    "--seed",
    "1",
    "--json",
  ]);
  expect(stderr).toBe("");
  return JSON.parse(stdout);
}
const outcome = ({ statistic, pValue, parameters }) => ({ statistic, pValue, parameters });

test.each([
  [
    "test",
    "--x a,b --y y --method ball --weight chi-square --others z",
    () => library.ballCovarianceTest([rows, y, z], { ...options, weight: "chi-square" }),
  ],
  [
    "test",
    "--x a,b --y y --method hhg --metric manhattan",
    () => library.hhgTest(rows, y, { ...options, metric: "manhattan" }),
  ],
  [
    "test",
    "--x a --y y --method mef --order 2 --bandwidth 0.5",
    () =>
      library.matrixMutualInformationTest(a, y, {
        ...options,
        order: 2,
        kernel: { type: "gaussian", bandwidth: 0.5 },
      }),
  ],
  [
    "test",
    "--x a --y y --method aldg --threshold 0.02",
    () => library.aldgTest(a, y, { ...options, threshold: 0.02 }),
  ],
  [
    "test",
    "--x a,b --y y --method ufdm --mode sup",
    () => library.ufdmTest(rows, y, { ...options, mode: "sup" }),
  ],
  [
    "compare",
    "--group g --x a,b --method ball --aggregation max-sum",
    () => library.ballDivergenceTest(library.groupBy(rows, groups), { ...options, aggregation: "max-sum" }),
  ],
  [
    "compare",
    "--group g --x a --method hhg-atoms --aggregation max",
    () => library.hhgKSampleTest(library.groupBy(a, groups), { ...options, aggregation: "max" }),
  ],
])("%s %s", async (command, flags, call) =>
  expect(outcome(run(command, flags))).toEqual(outcome(await call())),
);

test("compare by HHG is HHG on the labels", async () => {
  expect(run("compare", "--group g --x a,b --method hhg").statistic).toBeCloseTo(
    await library.hhg(rows, groups),
    8,
  );
});

test.each([
  ["ball", () => library.ballCorrelation([a, y]), () => library.ballCovarianceTest([a, y], options)],
  ["hhg", () => library.hhg(a, y), () => library.hhgTest(a, y, options)],
  [
    "hhg-atoms",
    async () => (await library.hhgScores(a, y))[8][8],
    () => library.hhgIndependenceTest(a, y, options),
  ],
  ["aldg", () => library.aldg(a, y, { seed: 1 }), () => library.aldgTest(a, y, options)],
  ["ufdm", () => library.ufdm(a, y), () => library.ufdmTest(a, y, { ...options, mode: "sup" })],
])("pairs by %s gives what the pair gets alone", async (method, measure, alone) => {
  const { values, pValues } = run("pairs", `--x a,z,y --method ${method}`);
  expect([values[2][0], pValues[0][2]]).toEqual([await measure(), (await alone()).pValue]);
});

test("the aLDG matrix applies a cutoff pair by pair", async () => {
  const { values } = await library.dependenceMatrix(
    a.map((_, i) => [a[i], z[i], y[i]]),
    { measure: "aldg", cutoff: -0.5, threshold: 0.01, pValues: false },
  );
  expect(values[0][2]).toBe(await library.aldg(a, y, { cutoff: -0.5, threshold: 0.01 }));
});

test("a null table is saved, used again, checked and never replaced", async () => {
  const path = join(scratch, "null.json");
  const flags = "--x a --y y --method hhg-atoms";
  const expected = outcome(await library.hhgIndependenceTest(a, y, { ...options, atoms: 12 }));
  expect(outcome(run("test", `${flags} --atoms 12 --save-null-table ${path}`))).toEqual(expected);
  expect(outcome(run("test", `${flags} --null-table ${path}`))).toEqual(expected);
  const saved = readFileSync(path, "utf8");
  for (const [more, message] of [
    [["--save-null-table", path], /exists/],
    [["--null-table", path, "--atoms", "11"], /made for atoms 12/],
  ]) {
    const { status, stderr } = covary(["test", file, ...flags.split(" "), ...more]);
    expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
  }
  expect(readFileSync(path, "utf8")).toBe(saved);
});
