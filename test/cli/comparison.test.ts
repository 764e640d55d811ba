import { spawn } from "node:child_process";
import { once } from "node:events";
import { openSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import {
  dependenceMatrix,
  energyTest,
  groupBy,
  jointHsicTest,
  Mmdew,
  partialDcorTest,
} from "../../src/index.js";
import { covary, MAIN, scratch, writeCsv } from "../support/cli.js";
import { normalRows } from "../support/index.js";

const rows = normalRows(1, 60, 3).map(([a, b, c]) => [a, a * a + 0.3 * b, c]);
const [a, b, c] = [0, 1, 2].map((k) => rows.map((row) => row[k]));
const groups = a.map((value) => (value > 0 ? "high" : "low"));
const file = writeCsv(
  "groups.csv",
  ["a", "=b", "c", "group"],
  rows.map((row, i) => [...row, groups[i]]),
);
const json = (...args) => JSON.parse(covary([...args, "--seed", "5", "--json"]).stdout);
const withoutRun = ({ run: _, warnings: __, ...result }) => result;

test("compare tests the other columns by group", async () => {
  const expected = await energyTest(groupBy(rows, groups), { seed: 5 });
  expect(json("compare", file, "--group", "group", "--method", "energy")).toMatchObject({
    ...withoutRun(expected),
    groups: [...new Set(groups)],
  });
  expect(covary(["compare", file, "--group", "group", "--x", "a"]).stdout).toMatch(
    /MMD test[\s\S]*there is evidence of a difference/,
  );
  expect(covary(["compare", file, "--group", "c"])).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/60 distinct values/),
  });
});

test("pairs ranks the pairs and writes them all", () => {
  const out = join(scratch, "pairs.csv");
  const { stdout } = covary(["pairs", file, "--out", out, "--top", "1", "--seed", "1"]);
  expect(stdout).toMatch(/a +=b +0\.\d+ +60 +0.001[\s\S]*1 of 3 pairs[\s\S]*Left out 1 column/);
  expect(readFileSync(out, "utf8")).toMatch(/^x,y,value,pValue,adjustedPValue,n\na,'=b,.*\n.*\n.*\n$/);
});

test("pairs omits gaps pair by pair on request", async () => {
  const gapped = rows.with(3, [1, null, 2]);
  const path = writeCsv("gapped.csv", ["a", "b", "c"], gapped);
  const expected = await dependenceMatrix(gapped, {
    measure: "hsic",
    missing: "pairwise",
    adjust: "by",
    seed: 5,
  });
  expect(json("pairs", path, "--method", "hsic", "--missing", "pairwise", "--adjust", "by")).toMatchObject(
    withoutRun(expected),
  );
  expect(covary(["pairs", path])).toMatchObject({ status: 2, stderr: expect.stringMatching(/Line 5/) });
});

test("test offers joint HSIC and partial distance correlation", async () => {
  const common = ["test", file, "--x", "a", "--y", "=b", "--resamples", "19"];
  const options = { seed: 5, resamples: 19 };
  const joint = await jointHsicTest([a, b, c, groups], {
    ...options,
    approximation: { type: "nystrom", landmarks: 20 },
  });
  expect(json(...common, "--method", "joint-hsic", "--others", "c;group", "--landmarks", "20")).toMatchObject(
    withoutRun(joint),
  );
  expect(json(...common, "--method", "partial-dcor", "--given", "c")).toMatchObject(
    withoutRun(await partialDcorTest(a, b, { ...options, given: c })),
  );
});

test("an output is not written over the file on stdin", () => {
  const path = writeCsv("redirected.csv", ["a", "b"], normalRows(1, 9, 2));
  const before = readFileSync(path, "utf8");
  const { status, stderr } = covary(["pairs", "-", "--out", path], {
    stdio: [openSync(path), "pipe", "pipe"],
  });
  expect([status, readFileSync(path, "utf8")]).toEqual([2, before]);
  expect(stderr).toMatch(/it is an input/);
});

describe("watch", () => {
  const stream = normalRows(2, 400, 2).map((row, t) => row.map((value) => value + (t >= 256 ? 4 : 0)));
  const text = (some) => `when,u,v\n${some.map((row) => `noon,${row}\n`).join("")}`;
  const expected = new Mmdew({ seed: 5 }).updateAll(stream);

  test("prints a change while stdin is still open, and saves on Ctrl-C", async () => {
    const state = join(scratch, "interrupted.json");
    const child = spawn(process.execPath, [MAIN, "watch", "--seed", "5", "--state", state]);
    child.stdin.write(text(stream.slice(0, expected[0].time + 1)));
    expect(String(await once(child.stdout, "data"))).toMatch(
      `Row ${expected[0].time + 1}: a change near row 257`,
    );
    child.kill("SIGINT");
    expect((await once(child, "exit"))[0]).toBe(130);
    expect(Mmdew.fromJSON(readFileSync(state, "utf8")).count).toBe(expected[0].time + 1);
  });

  test("reads a spreadsheet's UTF-16, with its hint and its empty rows", () => {
    const saved = `\ufeffsep=,\n${text(stream).replace("\n", "\n,,\n")}`.replaceAll("\n", "\r\n");
    const { stdout } = covary(["watch", "--json", "--seed", "5"], { input: Buffer.from(saved, "utf16le") });
    expect(stdout).toBe(`${JSON.stringify(expected[0])}\n`);
  });

  test("keeps the rows before a bad one, and goes on from them", () => {
    const state = join(scratch, "state.json");
    const watch = (input, ...flags) =>
      covary(["watch", "--json", "--seed", "5", "--state", state, ...flags], { input });
    expect(watch(`${text(stream.slice(0, 150))}noon,1,x\n`)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/Line 152 has "x".*saved/),
    });
    const saved = readFileSync(state, "utf8");
    expect(watch("1,2,3\n").status).toBe(2);
    expect(watch("1,2\n", "--level", "0.2").stderr).toMatch(/another level/);
    expect(readFileSync(state, "utf8")).toBe(saved);
    const rest = stream.slice(150).map((row) => `${row.join(";").replaceAll(".", ",")}\r\n`);
    expect(watch(`NA;1\n${rest.join("")}`, "--missing", "omit").stdout).toBe(
      `${JSON.stringify(expected[0])}\n`,
    );
  });
});
