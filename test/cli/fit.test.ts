import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import {
  choleskyCovariance,
  covarianceRegression,
  fitTimeSeries,
  hsicTimeSeriesTest,
  mddLinear,
  mddVar,
  restore,
} from "../../src/index.js";
import { covary, scratch, writeCsv } from "../support/cli.js";
import { normalRows } from "../support/index.js";

const rows = normalRows(1, 80, 5).map(([a, b, c, d, e], t) => [
  a + e / 2,
  b,
  2 * a + c,
  d * (1 + Math.abs(a)),
  t,
  t % 2,
  1.1 ** t + e,
]);
const file = writeCsv("models.csv", ["a", "b", "=c", "d", "time", "odd", "boom"], rows);
const pick = (...columns) => rows.map((row) => columns.map((c) => row[c]));
const json = (...args) => JSON.parse(covary([...args, "--json"]).stdout);

test("fit prints a coefficient table, and writes it and the model", async () => {
  const [save, out] = [join(scratch, "model.json"), join(scratch, "table.csv")];
  const { stdout } = covary([
    "fit",
    file,
    "--y",
    "=c",
    "--x",
    "a",
    "--given",
    "a,b",
    "--save",
    save,
    "--out",
    out,
  ]);
  const expected = await mddLinear(pick(0), pick(2), { given: pick(0, 1) });
  expect(stdout).toMatch(/term +estimate +std\. error +z +p-value +lower +upper/);
  expect(stdout).toContain(` ${Number(expected.coefficients[1].toPrecision(4))} `);
  expect(restore(readFileSync(save, "utf8")).predict([1])).toEqual(expected.predict([1]));
  expect(readFileSync(out, "utf8")).toContain(`\n'=c: a,${expected.coefficients[1]},`);
});

test.each([
  [["mdd-var", "--order", "2", "--no-intercept"], () => mddVar(pick(2, 3), { order: 2, intercept: false })],
  [
    ["covariance", "--x", "a", "--dummies", "odd", "--seed", "1"],
    () => covarianceRegression(pick(0), pick(2, 3), { dummies: pick(5), seed: 1 }),
  ],
  [
    ["cholesky", "--x", "a", "--index", "time"],
    () => choleskyCovariance(pick(0), pick(2, 3), { index: pick(4) }),
  ],
  [["bekk", "--garch", "0"], () => fitTimeSeries(pick(2, 3), { model: { type: "bekk", garch: 0 } })],
])("fit --method %j gives the library's coefficients", async (flags, fit) => {
  expect(json("fit", file, "--y", "=c,d", "--method", ...flags).coefficients).toEqual(
    (await fit()).coefficients,
  );
});

test("test --method hsic-series gives the library's profile", async () => {
  const result = json(
    "test",
    file,
    "--x",
    "a,b",
    "--y",
    "d",
    ..."--method hsic-series --lags 2 --order 1 --resamples 49 --seed 3".split(" "),
  );
  const options = { lags: 2, model: { type: "var", order: 1 }, resamples: 49, seed: 3 };
  expect(result.profile).toEqual((await hsicTimeSeriesTest(pick(0, 1), pick(3), options)).profile);
});

test("its report ends with the lag profile", () => {
  const { stdout } = covary([
    "test",
    file,
    ..."--x a --y d --method hsic-series --lags 1 --resamples 19".split(" "),
  ]);
  expect(stdout).toMatch(
    /lag +leader +statistic +critical value +p-value\n +-1 +y .*\n +0 +neither .*\n +1 +x /,
  );
});

test.each([
  [
    ["fit", file, "--y", "d", "--x", "a,b", "--given", "odd", "--save", join(scratch, "none.json")],
    /"b" is not identified/,
  ],
  [["fit", file, "--y", "d", "--x", "a", "--save", file], /it is an input/],
  [["test", file, "--x", "boom", "--y", "a", "--method", "hsic-series"], /x is not stationary/],
])("bad input exits with 2 and names the cause (%#)", (args, message) => {
  expect(covary(args)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
  expect(existsSync(join(scratch, "none.json"))).toBe(false);
});
