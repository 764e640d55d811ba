import { spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect, test } from "vitest";
import { covary, scratch, writeCsv, writeScratch } from "../support/cli.js";
import { normalRows } from "../support/index.js";

const rows = normalRows(1, 60, 3).map(([a, b, e]) => [a, b, a + 0.3 * e, a > 0 ? 1 : 2]);
const file = writeCsv("data.csv", ["a", "<i>b", "y", "group"], rows);
const spec = writeScratch(
  "spec.json",
  JSON.stringify({ methods: ["dcov"], designs: ["linear"], sizes: [10, 20], replications: 2 }),
);
const [svg, html] = ["out.svg", "out.html"].map((name) => join(scratch, name));
const read = (path) => readFileSync(path, "utf8");

test.each([
  [["test", file, "--x", "a,2", "--y", "y"], /null distribution.*The data/],
  [["test", file, "--x", "a", "--y", "y", "--calibration", "asymptotic"], /aria-label="The data/],
  [
    ["test", file, "--x", "a", "--y", "y", "--method", "aldg", "--resamples", "19"],
    /Where the dependence lies/,
  ],
  [["compare", file, "--group", "group"], /null distribution.*&#60;i&#62;b/],
  [["pairs", file], /each pair.*&#60;i&#62;b/],
  [["select", file, "--y", "y", "--count", "2"], /ranks them.*path of the search/],
  [["reduce", file, "--y", "y", "--order", "ladle", "--resamples", "9"], /y against the direction.*ladle/],
  [["fit", file, "--y", "y", "--x", "a,2"], /coefficients.*residuals.*&#60;i&#62;b/],
  [["fit", file, "--y", "a,2", "--method", "var"], /coefficients.*innovations.*&#60;i&#62;b lag 1/],
  [["fit", file, "--y", "y,2", "--x", "a", "--method", "covariance"], /Correlations along a. Bands/],
  [["study", spec, "--threads", "1"], /Power against n/],
])("%j draws its result", (args, figures) => {
  const { status, stdout, stderr } = covary([...args, "--seed", "1", "--plot", svg, "--report", html]);
  expect([status, stderr]).toEqual([0, ""]);
  expect(read(svg)).toMatch(figures);
  expect(read(html)).toContain(read(svg));
  expect(read(html)).toContain(stdout.split("\n")[0]);
  expect(read(html)).not.toContain("<i>");
});

test("drawing changes no result, also where a large sample is tested without resamples", () => {
  const large = writeCsv("large.csv", ["a", "y"], normalRows(2, 10_001, 2));
  for (const input of [read(file), read(large)]) {
    const json = (...flags) => ({
      ...JSON.parse(
        covary(["test", "-", "--x", "a", "--y", "y", "--seed", "1", "--json", ...flags], { input }).stdout,
      ),
      run: 0,
    });
    expect(json("--plot", svg)).toEqual(json());
  }
});

test("a bad path is refused before the work, and failed work leaves the old file", () => {
  const input = writeScratch("input.svg", read(file));
  const old = writeScratch("old.svg", "old");
  symlinkSync(input, join(scratch, "link.svg"));
  const before = readdirSync(scratch);
  for (const [flags, message] of [
    [["--plot", join(scratch, "link.svg")], /is an input/],
    [["--plot", join(scratch, "absent/a.svg")], /folder is missing/],
    [["--plot", join(scratch, "a.png")], /FILE.svg/],
    [["--plot", join(scratch, "new.svg"), "--out", join(scratch, "new.svg")], /another flag/],
    [["--plot", old, "--x", "a,absent"], /no column/],
  ]) {
    const { status, stderr } = covary(["pairs", input, ...flags]);
    expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
  }
  expect([read(input), read(old), readdirSync(scratch)]).toEqual([read(file), "old", before]);
});

test("without the optional packages CSV works, and the rest says what to install", () => {
  const root = join(scratch, "bare");
  mkdirSync(join(root, "node_modules"), { recursive: true });
  for (const name of ["dist", "package.json"]) cpSync(name, join(root, name), { recursive: true });
  for (const name of Object.keys(JSON.parse(read("package.json")).dependencies)) {
    mkdirSync(join(root, "node_modules", name, ".."), { recursive: true });
    symlinkSync(resolve("node_modules", name), join(root, "node_modules", name), "junction");
  }
  const bare = (...args) =>
    spawnSync(process.execPath, [join(root, "dist/node/main.js"), "pairs", ...args], { encoding: "utf8" });
  expect(bare(file).status).toBe(0);
  expect(bare(file, "--plot", join(root, "a.svg"))).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("npm install @observablehq/plot linkedom"),
  });
  expect(existsSync(join(root, "a.svg"))).toBe(false);
  expect(bare(writeScratch("a.parquet", "PAR1\x15")).stderr).toContain("npm install hyparquet");
});

test("a refusal comes with the notes on how the file was read", () => {
  const input = Buffer.from("größe,b\n1,2\n3,5\n4,4\n", "latin1");
  const { stderr } = covary(["fit", "-", "--y", "height", "--x", "b"], { input });
  expect(stderr).toMatch(/read as windows-1252.*\n.*no column "height"/);
});

test("watch draws its stream and the change in it", () => {
  const input = `level\n${normalRows(3, 900, 1)
    .map(([value], t) => value + (t < 512 ? 0 : 4))
    .join("\n")}`;
  expect(covary(["watch", "--seed", "1", "--plot", svg], { input }).stdout).toMatch(/a change near row 513/);
  expect(read(svg)).toMatch(/1 change found.*level/);
});
