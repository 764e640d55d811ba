import { expect, test } from "vitest";
import { bahsic, kpcKnockoffSelect, kpcTest } from "../../src/index.js";
import { pick } from "../oracle/selection.js";
import { covary, writeCsv } from "../support/cli.js";
import { normalRows } from "../support/index.js";

const x = normalRows(1, 80, 4);
const y = x.map((row) => row[2] + row[1] ** 2);
const header = ["site", "noise", '"dose, mg"', "age", "shoe", "outcome"];
const rows = x.map((row, i) => [`s${i % 3}`, ...row, y[i]]);
const file = writeCsv("trial.csv", header, rows);
const json = (...args) => JSON.parse(covary([...args, "--json"]).stdout);

test("select names the columns that matter, and says what it left out", () => {
  const { status, stdout } = covary(["select", file, "--y", "outcome"]);
  expect(status).toBe(0);
  expect(stdout).toMatch(/^ {2}[12] +dose, mg /m);
  expect(stdout).toMatch(/^ {2}[12] +age /m);
  expect(stdout).toMatch(/2 of 4 columns/);
  expect(stdout).toMatch(/Left out 1 column of labels or dates: "site"/);
});

test("select --json is the library's result with the candidates' names", async () => {
  const found = json(
    "select",
    file,
    "--y",
    "outcome",
    "--method",
    "bahsic",
    "--count",
    "2",
    "--x",
    "!noise,!site",
    "--bandwidth",
    "best",
    "--no-standardize",
  );
  const { selected, scores } = await bahsic(pick(x, [1, 2, 3]), y, {
    count: 2,
    kernel: { type: "gaussian", bandwidth: "best" },
    standardize: false,
  });
  expect(found).toMatchObject({ selected, scores, names: ["dose, mg", "age", "shoe"] });
});

test("knockoff columns are not candidates", async () => {
  const found = json(
    "select",
    file,
    "--y",
    "outcome",
    "--method",
    "knockoffs",
    "--knockoffs",
    "noise,shoe",
    "--seed",
    "1",
  );
  const { scores } = await kpcKnockoffSelect(pick(x, [1, 2]), y, { knockoffs: pick(x, [0, 3]), seed: 1 });
  expect(found).toMatchObject({ scores, names: ["dose, mg", "age"] });
});

test("test --given runs the randomisation test", async () => {
  const found = json(
    "test",
    file,
    "--x",
    "age",
    "--y",
    "outcome",
    "--given",
    "site",
    "--method",
    "kpc-rkhs",
    "--sampler",
    "strata",
    "--resamples",
    "19",
    "--seed",
    "1",
  );
  const options = {
    given: rows.map(([site]) => site),
    estimator: "rkhs",
    sampler: "strata",
    resamples: 19,
    seed: 1,
  };
  const { statistic, pValue } = await kpcTest(pick(x, [2]), y, options);
  expect(found).toMatchObject({ statistic, pValue });
});

test.each([
  [
    ["select", writeCsv("gap.csv", header, rows.with(3, rows[3].with(3, ""))), "--y", "outcome"],
    /Line 5 has no value in column "age"/,
  ],
  [["select", file, "--y", "outcome", "--x", "outcome"], /other flags have taken/],
  [["select", file, "--y", "outcome", "--one-pass"], /does not apply to kfoci/],
  [
    ["test", file, "--x", "age", "--y", "outcome", "--given", "shoe", "--method", "kpc"],
    /--given needs --sampler/,
  ],
])("bad input exits with 2: %#", (args, message) => {
  const { status, stderr } = covary(args);
  expect(status).toBe(2);
  expect(stderr).toMatch(message);
});
