import { describe, expect, test } from "vitest";
import { Run } from "../../src/engine/run.js";
import { assembleMatrix } from "../../src/independence/all-pairs/assemble.js";
import { columnBlocks, scoreBlock } from "../../src/independence/all-pairs/block.js";
import { readMatrixJob } from "../../src/independence/all-pairs/job.js";
import { dcor, dcovTest, dependenceMatrix, hsicTest } from "../../src/index.js";
import { adjustPValues } from "../../src/resampling/adjust.js";
import * as oracle from "../oracle/pairs.js";
import { DEVICES, expectAllClose, expectClose, expectRefusal, normalRows } from "../support/index.js";

/** Normal columns, of which the second depends on the first and the third is tied. */
const table = (n, columns) =>
  normalRows(n, n, columns).map(([a, b, c, ...rest]) => [a, a * a + b, Math.round(c), ...rest]);
const columnsOf = (rows) => rows[0].map((_, c) => rows.map((row) => row[c]));
const allPairs = (items, f) => items.map((a) => items.map((b) => f(a, b)));

const MEASURES = [
  [{}, oracle.distanceMatrix, (a, b) => Math.sqrt(oracle.correlation(a, b))],
  [
    { estimator: "unbiased", exponent: 0.5 },
    (x) => oracle.distanceMatrix(x, 0.5),
    (a, b) => oracle.correlation(a, b, "unbiased"),
  ],
  [{ measure: "hsic" }, oracle.gaussianMatrix, (a, b) => oracle.covariance(a, b)],
  [
    { measure: "hsic", estimator: "unbiased", normalize: true },
    oracle.gaussianMatrix,
    (a, b) => oracle.correlation(a, b, "unbiased"),
  ],
];

describe.each(DEVICES)("on $device", ({ device, tolerance }) => {
  test.each(MEASURES)("%j follows the definition", async (choices, matrixOf, measure) => {
    const x = table(45, 5);
    const { values, run } = await dependenceMatrix(x, { ...choices, device, pValues: false });
    expectAllClose(
      values,
      allPairs(
        columnsOf(x).map((column) => matrixOf(column)),
        measure,
      ),
      tolerance,
    );
    expect(run.device).toBe(device);
  });

  test.each([
    [300, 3],
    [12, 70],
  ])("%i rows by %i columns, which take several tiles, equal the sorted shortcut", async (n, p) => {
    const x = table(n, p);
    const pairwise = await dependenceMatrix(x, { device, algorithm: "pairwise", pValues: false });
    const sorted = await dependenceMatrix(x, { pValues: false });
    expect([pairwise.run.algorithm, sorted.run.algorithm]).toEqual(["pairwise", "sorted"]);
    expectAllClose(pairwise.values, sorted.values, tolerance);
  });

  test.each([
    ["dcor", dcovTest, { resamples: 99 }],
    ["hsic", hsicTest, { resamples: 99, earlyStop: 5 }],
    ["dcor", dcovTest, { calibration: "asymptotic" }],
    ["hsic", hsicTest, { calibration: "asymptotic" }],
  ])("%s gives each pair the p-value of its own test (case %#)", async (measure, single, choices) => {
    const x = table(24, 3).map((row, i) => [...row, i % 2, +(i === 3)]);
    const columns = columnsOf(x);
    const { pValues } = await dependenceMatrix(x, { ...choices, measure, device, seed: 4 });
    for (const [i, a] of columns.entries()) {
      expect(pValues[i][i]).toBeNull();
      for (const [j, b] of [...columns.entries()].slice(i + 1)) {
        const { pValue } = await single(a, b, { ...choices, seed: 4 });
        expectClose(pValues[j][i], pValue, choices.resamples ? 0 : 10 * tolerance);
      }
    }
  });

  test.each(["dcor", "hsic"])("%s has the same bits in any blocks, in any order", async (measure) => {
    const x = table(30, 7);
    x[3][2] = x[4][5] = null;
    const options = { measure, device, seed: 1, resamples: 9, missing: "pairwise" };
    const job = readMatrixJob(x, options);
    const run = new Run(job.settings);
    const blocks = [];
    for (const tile of columnBlocks(7, 3))
      blocks.unshift(JSON.parse(JSON.stringify(await scoreBlock(job, tile, run))));
    expect({ ...assembleMatrix(job, blocks, run), run: 0 }).toEqual({
      ...(await dependenceMatrix(x, options)),
      run: 0,
    });
    expect(() => assembleMatrix(job, blocks.slice(1), run)).toThrow(/every pair/);
  });
});

test("low-rank factors give the pairwise result", async () => {
  const x = table(200, 3);
  const options = { measure: "hsic", seed: 1, resamples: 19 };
  const [fast, slow] = [
    await dependenceMatrix(x, { ...options, algorithm: "low-rank" }),
    await dependenceMatrix(x, options),
  ];
  expect([fast.run.algorithm, slow.run.algorithm, fast.pValues]).toEqual([
    "low-rank",
    "pairwise",
    slow.pValues,
  ]);
  expectAllClose(fast.values, slow.values);
  expectClose(fast.parameters.columns[1].bandwidth, oracle.medianDistance(columnsOf(x)[1]));
});

test("pairwise omission keeps each pair's complete rows", async () => {
  const x = table(20, 4).map((row, i) =>
    row.map((value, c) => ((c < 2 && i % (c + 4) === 0) || (c === 3 && i > 3) ? null : value)),
  );
  const result = await dependenceMatrix(x, { missing: "pairwise", adjust: "holm", seed: 1 });
  const [a, b] = columnsOf(x);
  expectClose(result.values[0][1], await dcor(a, b, { missing: "omit" }));
  expect(result.counts[0]).toEqual([15, 12, 15, 3]);
  expect([result.values[0][3], result.pValues[0][3], result.adjustedPValues[3][0]]).toEqual([
    null,
    null,
    null,
  ]);
  const tested = (matrix) => [matrix[0][1], matrix[0][2], matrix[1][2], matrix[2][3]];
  expect(tested(result.adjustedPValues)).toEqual([...adjustPValues(tested(result.pValues), "holm")]);
  expect(result.warnings).toEqual(["Left out 2 pairs with fewer than 4 complete rows."]);
  expect(JSON.parse(JSON.stringify(result))).toEqual(result);
});

test("a constant column has value 0, p = 1 and a warning", async () => {
  const x = table(20, 3).map(([a, b]) => [a, 1.81, b]);
  const { values, pValues, warnings } = await dependenceMatrix(x, { columnNames: ["a", "flat", "b"] });
  expect([values[1], pValues[1]]).toEqual([
    [0, 0, 0],
    [1, null, 1],
  ]);
  expect(warnings).toEqual(['column "flat" is constant, so it is independent of everything.']);
});

test("a function is a measure", async () => {
  const x = table(15, 3);
  const options = { seed: 2, resamples: 29 };
  const [own, named] = [
    await dependenceMatrix(x, { ...options, measure: (a, b) => dcor(a, b) }),
    await dependenceMatrix(x, options),
  ];
  expectAllClose(own.values, named.values);
  expect(own.pValues).toEqual(named.pValues);
});

test("many pairs get asymptotic p-values unless resamples are asked for", async () => {
  const x = table(40, 30);
  expect(await dependenceMatrix(x)).toMatchObject({ calibration: "asymptotic", resamples: 0, warnings: [] });
  expect((await dependenceMatrix(x, { resamples: 9 })).warnings[0]).toMatch(/9 resamples and 435 pairs/);
});

// From R's p.adjust.
test.each([
  ["bh", [0.05, 0.025, 0.6, 0.025, 0.05]],
  ["by", [0.114166666666667, 0.0570833333333333, 1, 0.0570833333333333, 0.114166666666667]],
  ["holm", [0.12, 0.04, 0.6, 0.025, 0.12]],
])("the %s adjustment equals R's", (method, expected) =>
  expectAllClose(adjustPValues([0.04, 0.01, 0.6, 0.005, 0.04], method), expected),
);

test.each([
  ["one column", [1, 2, 3, 4], {}, "invalid-data", /1 column/],
  ["three rows", table(3, 3), {}, "too-few-rows", /at least 4/],
  ["a gap", [...table(5, 3), [1, null, 2]], {}, "missing-value", /row 5, column 1/],
  ["too few names", table(5, 3), { columnNames: ["a"] }, "size-mismatch", /1 name.*3 columns/],
  ["an unknown measure", table(5, 3), { measure: "mic" }, "invalid-option", /"dcor"/],
  ["another measure's option", table(5, 3), { kernel: "laplace" }, "unknown-option", /kernel/],
  [
    "a kernel that is not radial",
    table(5, 3),
    { measure: "hsic", kernel: "linear" },
    "invalid-option",
    /"gaussian"/,
  ],
  ["a measure that gives NaN", table(5, 3), { measure: () => Number.NaN }, "invalid-option", /NaN/],
])("refuses %s", (_, x, options, code, message) =>
  expectRefusal(dependenceMatrix(x, options), code, message),
);
