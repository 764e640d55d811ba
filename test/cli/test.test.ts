import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { dcovTest, hsicTest } from "../../src/index.js";
import { covary, MAIN, scratch, writeCsv, writeScratch } from "../support/cli.js";
import { normalRows, related } from "../support/index.js";

const { x, y } = related(1, 80, 2, 1);
const groups = y.map(([value]) => (value > 1 ? "high" : "low"));
const file = writeCsv(
  "data.csv",
  ["a", "b", "c", "group"],
  x.map((row, i) => [...row, ...y[i], groups[i]]),
);
const json = (...args) => ({
  ...JSON.parse(covary(["test", file, ...args, "--seed", "5", "--json"]).stdout),
  run: 0,
});

test("--json prints the library's result", async () => {
  const kernel = { type: "laplace", bandwidth: 2 };
  expect(json("--x", "a,b", "--y", "c", "--kernel", "laplace", "--bandwidth", "2")).toEqual({
    ...(await hsicTest(x, y, { seed: 5, kernel })),
    run: 0,
  });
  expect(json("--x", "a,b", "--y", "group", "--method", "dcov", "--resamples", "99")).toEqual({
    ...(await dcovTest(x, groups, { seed: 5, resamples: 99 })),
    run: 0,
  });
});

test("the report is readable, and nothing else is printed", () => {
  const { status, stdout, stderr } = covary(["test", file, "--x", "a,b", "--y", "c", "--seed", "1"]);
  expect([status, stderr]).toEqual([0, ""]);
  expect(stdout).toMatch(
    /HSIC test[\s\S]*rows +80[\s\S]*p-value +0.00\d \(permutation, 999 resamples[\s\S]*there is evidence of dependence/,
  );
});

const gapped = writeScratch("gapped.csv", "a,b\n1,2\n2,\n3,5\n4,1\n");
const stray = writeScratch("stray.csv", "a,b\n1,2\n2,oops\n3,5\n4,1\n");

test.each([
  [[file, "--x", "a"], /--y is required/],
  [[file, "--x", "a", "--y", "grup"], /Did you mean "group"/],
  [[file, "--x", "a,group", "--y", "c"], /"group" holds labels/],
  [[file, "--x", "a", "--y", "c", "--sed", "1"], /Did you mean "--seed"/],
  [[file, "--x", "a", "--y", "c", "--seed", "one"], /--seed needs a number/],
  [
    [file, "--x", "a", "--y", "c", "--method", "dcov", "--kernel", "linear"],
    /--kernel does not apply to dcov/,
  ],
  [[file, "--x", "a", "--y", "c", "--method", "constructor"], /Unknown method/],
  [[`${scratch}/absent.csv`, "--x", "a", "--y", "c"], /absent.csv/],
  [[gapped, "--x", "a", "--y", "b"], /Line 3 .* "b".*--missing omit/],
  [[stray, "--x", "a", "--y", "b"], /Line 3 has "oops"/],
])("bad input %# exits with 2 and the cause", (args, message) => {
  const { status, stdout, stderr } = covary(["test", ...args]);
  expect([status, stdout]).toEqual([2, ""]);
  expect(stderr).toMatch(message);
});

test("--missing omit counts what it drops", () => {
  expect(covary(["test", gapped, "--x", "a", "--y", "b", "--missing", "omit"]).stdout).toMatch(
    /Dropped 1 row/,
  );
});

test("a column's name cannot drive the terminal", () => {
  const name = "a\x1b[2J";
  const { stdout } = covary(["test", writeCsv("escape.csv", [name, "b"], x), "--x", name, "--y", "b"]);
  expect(stdout).toContain("a\\u001b[2J");
});

test("devices, help and version", () => {
  expect(JSON.parse(covary(["devices", "--json"]).stdout)[0]).toMatchObject({
    device: "cpu",
    available: true,
  });
  expect(covary(["devices"]).stdout).toMatch(/webgpu +(un)?available/);
  expect(covary(["test", "--help"]).stdout).toMatch(/--resamples N/);
  expect(covary(["--version"]).stdout).toMatch(/^\d+\.\d+\.\d+\n$/);
});

const hasScript = process.platform === "linux" && spawnSync("script", ["--version"]).status === 0;

test.skipIf(!hasScript)("on a terminal a bar shows progress, and Ctrl-C stops cleanly", async () => {
  const large = writeCsv("large.csv", ["a", "b", "c", "d"], normalRows(1, 4000, 4));
  const line = `exec '${process.execPath}' '${MAIN}' test '${large}' --x a,b --y c,d --method dcov --resamples 10000000`;
  const terminal = spawn("script", ["--quiet", "--return", "--command", line, "/dev/null"]);
  let screen = "";
  terminal.stdout.on("data", (chunk) => {
    if (!screen.includes("%") && String(chunk).includes("%")) terminal.stdin.write("\x03");
    screen += chunk;
  });
  const [status] = await once(terminal, "close");
  expect(status).toBe(130);
  expect(screen).toMatch(/░ \d+%[\s\S]*covary: stopped\./);
});

test("a gzipped German export on stdin gives the clean file's result, with the reader's notes", () => {
  const rows = x.map((row, i) => [...row, ...y[i]].join(";").replaceAll(".", ","));
  const input = gzipSync(["Messwerte;;", "A;B;C", ...rows].join("\r\n"));
  const { stdout, stderr } = covary(["test", "-", "--x", "a:b", "--y", "3", "--seed", "5", "--json"], {
    input,
  });
  expect({ ...JSON.parse(stdout), run: 0 }).toEqual(json("--x", "a,b", "--y", "c"));
  expect(stderr).toMatch(/^Note: The table starts on line 2/);
});

test("the reader's flags settle what it refuses", () => {
  const run = (...flags) => covary(["test", stray, "--x", "a", "--y", "b", ...flags]).stdout;
  expect(run("--skip", "3", "--header", "yes", "--delimiter", ",")).toMatch(/rows +3/);
  expect(run("--na", "oops", "--missing", "omit")).toMatch(/Dropped 1 row/);
});

test("too few resamples are not reported as a lack of evidence", () => {
  const rows = Array.from({ length: 30 }, (_, i) => [i, i * i]);
  const path = writeCsv("squares.csv", ["a", "b"], rows);
  const { stdout } = covary(["test", path, "--x", "a", "--y", "b", "--resamples", "9", "--seed", "1"]);
  expect(stdout).toMatch(/cannot reach the 5% level/);
  expect(stdout).not.toMatch(/no evidence/);
});
