import { describe, expect, test } from "vitest";
import { drawTables } from "../../src/engine/atoms/cpu.js";
import { Run } from "../../src/engine/run.js";
import {
  groupBy,
  hhgIndependenceTest,
  hhgKSampleScores,
  hhgKSampleTest,
  hhgNullTable,
  hhgScores,
  rankIndependenceTest,
  rankKSampleTest,
  rankNullTable,
  restore,
} from "../../src/index.js";
import { chiSquareUpperTail, logGamma } from "../../src/math/gamma.js";
import { Random } from "../../src/math/random.js";
import { total } from "../oracle/pairs.js";
import * as oracle from "../oracle/ranks.js";
import {
  expectAllClose,
  expectClose,
  expectRefusal,
  hasWebGpu,
  normalRows,
  normals,
  reference,
  related,
} from "../support/index.js";

const SCORES = ["likelihood-ratio", "pearson"];
const pair = (seed, n, strength) =>
  Object.values(related(seed, n, 1, 1, strength)).map((rows) => rows.flat());
const withoutRun = ({ run, ...rest }) => rest;

describe("scores", () => {
  test.each([
    ["adp", 60],
    ["adpAtoms", 10],
  ])("%s of R's HHG", async (name, atoms) => {
    const scores = await hhgScores(reference.inputs.u, reference.inputs.v, { atoms, maxParts: 4 });
    expectAllClose(
      scores.map((row, m) => row[m]),
      reference.cases[name].value,
    );
  });

  test("a worked case", async () => {
    const y = [2, 1, 4, 11, 3, 9, 10, 6, 5, 8, 7];
    const expected = [
      0.13682682, 0.26296625, 0.36945766, 0.21114999, 0.40094102, 0.57562133, 0.26359288, 0.49454258,
      0.71535931,
    ];
    expectAllClose(
      await hhgScores(
        y.map((_, i) => i),
        y,
        { atoms: 5, maxParts: 4 },
      ),
      expected,
      1e-8,
    );
  });

  test.each(SCORES)("%s equals the enumeration of all partitions", async (score) => {
    const [x, y] = pair(1, 23, 1);
    const parts = [2, 3, 4, 5, 6];
    const options = { atoms: 6, score };
    expectAllClose(
      await hhgScores(x, y, options),
      parts.map((m) => parts.map((l) => oracle.pairPartitionScore(x, y, 6, m, l, score))),
    );
    const labels = y.map((value) => Math.sign(Math.round(value)));
    const all = parts.map((m) => oracle.groupPartitionScores(x, labels, 6, m, score));
    expectAllClose(
      await hhgKSampleScores(groupBy(x, labels), options),
      all.map((own) => total(own) / own.length),
    );
    expectAllClose(
      await hhgKSampleScores(groupBy(x, labels), { ...options, aggregation: "max" }),
      all.map((own) => Math.max(...own)),
    );
  });

  test("the reported cuts give the winning score", async () => {
    const x = normals(2, 90);
    const labels = x.map((value) => Math.sin(6 * value) > 0);
    const { cuts, scores, parameters } = await hhgKSampleTest(groupBy(x, labels), {
      aggregation: "max",
      atoms: 20,
      seed: 1,
    });
    const parts = x.map((value) => cuts.filter((cut) => value > cut).length);
    expect(parameters.bestParts).toEqual([cuts.length + 1]);
    expect(cuts.length).toBeGreaterThan(1);
    expectClose(oracle.labellingScore(parts, labels, "likelihood-ratio"), scores[cuts.length - 1].statistic);
  });

  test("on a million rows, the finest score is the table's mutual information", async () => {
    const x = Float64Array.from({ length: 1e6 }, (_, i) => i);
    expectClose((await hhgScores(x, x, { atoms: 10 }))[8][8], Math.log(10));
  });
});

describe("null rows", () => {
  const states = (count) =>
    Int32Array.from(Array.from({ length: count }, (_, b) => [...new Random(1, b).state]).flat());

  test("every table with the margins comes at its exact probability", async () => {
    const [rows, columns, count] = [[3, 2, 4], [2, 4, 3], 20_000];
    const tables = await drawTables(
      Int32Array.from(rows),
      Int32Array.from(columns),
      states(count),
      new Run(),
    );
    const seen = new Map();
    for (let at = 0; at < tables.length; at += 16) {
      const cells = [0, 1, 2, 4, 5, 6, 8, 9, 10].map(
        (k) => tables[at + k + 5] - tables[at + k + 4] - tables[at + k + 1] + tables[at + k],
      );
      seen.set(cells.join(), (seen.get(cells.join()) ?? 0) + 1);
    }
    const logFactorials = (counts) => total(counts.map((k) => logGamma(k + 1)));
    const chances = [...seen.keys()].map((key) =>
      Math.exp(logFactorials([...rows, ...columns]) - logFactorials([9, ...key.split(",").map(Number)])),
    );
    expectClose(total(chances), 1);
    const misfit = total(
      [...seen.values()].map((found, k) => (found - count * chances[k]) ** 2 / (count * chances[k])),
    );
    expect(chiSquareUpperTail(misfit, seen.size - 1)).toBeGreaterThan(0.001);
  });

  test.each([1000, 1_000_000])("on %i rows, the mean Pearson score is (m − 1)(l − 1)/(n − 1)", async (n) => {
    const { scores } = await hhgNullTable(n, { atoms: 4, score: "pearson", resamples: 4000, seed: 1 });
    for (const [k, column] of scores.entries()) {
      const degrees = (Math.floor(k / 3) + 1) * ((k % 3) + 1);
      expect(Math.abs(((n - 1) * total(column)) / 4000 - degrees)).toBeLessThan(
        4 * Math.sqrt((2 * degrees) / 4000),
      );
    }
  });

  test.skipIf(!hasWebGpu).each([
    [101, { atoms: 9 }],
    [101, { atoms: 9, score: "pearson", partitions: "square" }],
    [300, { atoms: 52, resamples: 1 }],
    [[30, 50, 21], { atoms: 12, aggregation: "max" }],
  ])("a table for %j with %j has the same bits on both devices", async (size, options) => {
    const make = (device) => hhgNullTable(size, { resamples: 20, ...options, seed: 2, device });
    expect(await make("webgpu")).toEqual(await make("cpu"));
  });

  test("threads and memory change nothing", async () => {
    const make = (options) => hhgNullTable(500, { resamples: 200, seed: 0, ...options });
    expect((await make({ threads: 2 })).checksum).toBe(
      (await make({ threads: 1, memoryLimit: 1e6 })).checksum,
    );
  });
});

describe("tests on a null table", () => {
  const options = { atoms: 6, maxParts: 4, resamples: 99, seed: 3 };
  const [x, y] = pair(4, 12, 0.7);

  test.each([
    ["min-p", (p) => -Math.min(...p)],
    ["fisher", (p) => -total(p.map(Math.log))],
    [(p) => -total([...p]), (p) => -total(p)],
  ])("%s ranks the data as one more row", async (combine, evidence) => {
    const { scores } = await hhgNullTable(12, options);
    const result = await hhgIndependenceTest(x, y, { ...options, combine });
    const columns = scores.map((column, k) => [result.scores[k].statistic, ...column]);
    const pOf = (row) =>
      columns.map((column) => column.filter((value) => value >= column[row] - 1e-11).length / 100);
    const all = columns[0].map((_, row) => evidence(pOf(row)));
    expect(result.scores.map(({ pValue }) => pValue)).toEqual(pOf(0));
    expectClose(Math.abs(result.statistic), Math.abs(all[0]));
    expect(result.pValue).toBe(all.filter((value) => value >= all[0] - 1e-11).length / 100);
    expect(result.parameters.bestParts).toEqual(result.scores[pOf(0).indexOf(Math.min(...pOf(0)))].parts);
  });

  test("a saved table gives what a fresh one does, and lends its settings", async () => {
    const saved = JSON.stringify(await hhgNullTable(12, { ...options, partitions: "square" }));
    const fresh = await hhgIndependenceTest(x, y, { ...options, partitions: "square" });
    expect(fresh.scores.map(({ parts }) => parts.join())).toEqual(["2,2", "3,3", "4,4"]);
    const { settings, ...rest } = JSON.parse(saved);
    const reordered = { ...rest, settings: Object.fromEntries(Object.entries(settings).reverse()) };
    for (const nullTable of [saved, reordered, restore(saved)])
      expect(withoutRun(await hhgIndependenceTest(x, y, { nullTable, seed: 3 }))).toEqual(withoutRun(fresh));
  });

  test("one table serves groups in any order", async () => {
    const [a, b] = [normals(1, 20), normals(2, 31)];
    const nullTable = await hhgNullTable([31, 20], { seed: 1, resamples: 99 });
    expect((await hhgKSampleTest([a, b], { nullTable })).scores).toEqual(
      (await hhgKSampleTest([b, a], { seed: 1, resamples: 99 })).scores,
    );
  });

  test("compression keeps small p-values, and rounds the rest up by at most a thousandth", async () => {
    const settings = { atoms: 8, maxParts: 3, resamples: 10_000, seed: 1 };
    const full = await hhgNullTable(200, settings);
    const small = restore(JSON.stringify(await hhgNullTable(200, { ...settings, compress: true })));
    expect(small.scores[0].length).toBe(1451);
    const seen = [];
    for (const strength of [0, 0.1, 0.2, 0.3, 0.4]) {
      const [exact, rough] = await Promise.all(
        [full, small].map((nullTable) => hhgIndependenceTest(...pair(5, 200, strength), { nullTable })),
      );
      for (const [k, { pValue }] of exact.scores.entries()) {
        seen.push(pValue);
        expect(rough.scores[k].pValue).toBeGreaterThanOrEqual(pValue);
        expect(rough.scores[k].pValue).toBeLessThanOrEqual(pValue + (pValue <= 0.05 ? 0 : 0.001));
      }
      expect(Math.abs(rough.pValue - exact.pValue)).toBeLessThan(0.004);
    }
    expect([seen.some((p) => p < 0.05), seen.some((p) => p > 0.1)]).toEqual([true, true]);
    await expectRefusal(
      hhgIndependenceTest(...pair(5, 200, 0), { nullTable: small, combine: () => 0 }),
      "invalid-option",
      /not compressed/,
    );
  });

  test("a mismatched or damaged table is refused by name", async () => {
    const table = await hhgNullTable(12, options);
    const refuse = (nullTable, code, message, more = {}) =>
      expectRefusal(hhgIndependenceTest(x, y, { nullTable, ...more }), code, message);
    await refuse(table, "invalid-option", /made for atoms 6, but this test has atoms 5/, { atoms: 5 });
    await refuse(table, "invalid-option", /score "likelihood-ratio"/, { score: "pearson" });
    await refuse(table, "invalid-option", /resamples 99/, { resamples: 999 });
    await refuse(await hhgNullTable(13, options), "invalid-option", /sizes \[13\].*sizes \[12\]/);
    await refuse(await hhgNullTable([6, 6], options), "invalid-option", /test "hhg-k-sample"/);
    await refuse({ ...table, version: 2 }, "invalid-file", /version is 2/);
    await refuse(
      { ...table, scores: table.scores.with(3, table.scores[3].with(7, 0.5)) },
      "invalid-file",
      /checksum/,
    );
    await refuse({ ...table, settings: { ...table.settings, atoms: 5 } }, "invalid-file", /checksum/);
    await refuse({ ...table, scores: table.scores.with(0, [1]) }, "invalid-file", /incomplete/);
    await refuse(JSON.stringify(table).slice(0, 500), "invalid-file", /not valid JSON/);
  });

  test("a table saved in version 1 opens", async () => {
    const saved =
      '{"format":"covary/null-table","version":1,"settings":{"test":"hhg-k-sample","sizes":[3,3],"atoms":2,"maxParts":2,"score":"likelihood-ratio","aggregation":"sum"},"resamples":3,"seed":1,"scores":[[0.0566330122651324,0.0566330122651324,0.0566330122651324]],"checksum":722707363}';
    const result = await hhgKSampleTest(
      [
        [1, 2, 3],
        [4, 5, 6],
      ],
      { nullTable: saved },
    );
    expect(result).toMatchObject({ resamples: 3, parameters: { atoms: 2 } });
    expectClose(result.scores[0].statistic, Math.LN2);
  });

  test("ties are broken by the seed, apart for x and y", async () => {
    const coins = Array.from({ length: 200 }, (_, i) => i % 2);
    const other = coins.map((_, i) => (i >> 1) % 2);
    const call = (seed) => hhgIndependenceTest(coins, other, { seed, atoms: 10, resamples: 199 });
    const [first, again, second] = [await call(1), await call(1), await call(2)];
    expect(first.warnings).toEqual([expect.stringMatching(/Ties in x/), expect.stringMatching(/Ties in y/)]);
    expect(again.scores).toEqual(first.scores);
    expect(second.scores).not.toEqual(first.scores);
    expect(Math.max(first.pValue, second.pValue)).toBeGreaterThan(0.05);
    expect(
      await hhgIndependenceTest(
        coins,
        coins.map(() => 1),
      ),
    ).toMatchObject({ pValue: 1, resamples: 0 });
  });

  test("a caller's own statistics get the same machinery", async () => {
    const statistics = {
      rising: (ranks) => total([...ranks].map((rank, i) => rank * (i + 1))),
      first: (ranks) => ranks[0],
    };
    const nullTable = JSON.stringify(await rankNullTable(4, statistics, { resamples: 4999, seed: 1 }));
    const { scores } = await rankIndependenceTest([4, 3, 2, 1], [40, 30, 10, 20], statistics, { nullTable });
    expect(scores.map(({ name, statistic }) => [name, statistic])).toEqual([
      ["first", 2],
      ["rising", 29],
    ]);
    expect(Math.abs(scores[0].pValue - 3 / 4)).toBeLessThan(0.025);
    expect(Math.abs(scores[1].pValue - 4 / 24)).toBeLessThan(0.025);
    await expectRefusal(
      rankIndependenceTest([4, 3, 2, 1], [1, 2, 3, 4], { other: () => 0 }, { nullTable }),
      "invalid-option",
      /statistics \["first","rising"\]/,
    );
    const rankSum = (groups) => total([...groups].map((group, i) => group * (i + 1)));
    const wilcoxon = await rankKSampleTest(
      [
        [1, 2, 4],
        [3, 5, 6],
      ],
      { rankSum },
      { resamples: 4999, seed: 1 },
    );
    expect(wilcoxon.scores[0].statistic).toBe(14);
    expect(Math.abs(wilcoxon.pValue - 2 / 20)).toBeLessThan(0.02);
  });

  test.each([
    [() => hhgIndependenceTest(x, y, { atoms: 13 }), "invalid-option", /atoms must be at most .* 12/],
    [() => hhgIndependenceTest(x, y, { atoms: 4, maxParts: 5 }), "invalid-option", /maxParts/],
    [() => hhgIndependenceTest(x, y, { earlyStop: true }), "unknown-option", /earlyStop/],
    [() => hhgIndependenceTest(x, normalRows(1, 12, 2)), "invalid-data", /y has 2 columns/],
    [() => hhgIndependenceTest(x, y, { resamples: 1e7 }), "memory-limit", /needs 32.4 GB/],
    [() => hhgKSampleTest([[1], [2, 3]]), "too-few-rows", /at least 4/],
    [() => hhgNullTable([12]), "invalid-option", /at least 2/],
    [() => hhgNullTable(12, { aggregation: "max" }), "unknown-option", /aggregation/],
    [
      () => rankIndependenceTest(x, y, { bad: () => Number.NaN }),
      "invalid-option",
      /statistics.bad returned NaN/,
    ],
  ])("refusal %#", (call, code, message) => expectRefusal(call(), code, message));
});
