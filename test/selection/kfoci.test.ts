import { describe, expect, test } from "vitest";
import { codec, foci, kfoci, kpcGraph, kpcKnockoffSelect, kpcRkhs, kpcRkhsSelect } from "../../src/index.js";
import {
  beside,
  directedMean,
  forwardOrder,
  gaussianOf,
  gramOf,
  pick,
  rkhsKpc,
  spanningMean,
  standardised,
  undirectedMean,
  upTo,
} from "../oracle/selection.js";
import { electionData } from "../support/election.js";
import {
  DEVICES,
  expectAllClose,
  expectClose,
  expectRefusal,
  hasData,
  normalRows,
  normals,
  readData,
} from "../support/index.js";

const n = 60;
const raw = normalRows(1, n, 6).map((row) => row.map((value, c) => (c + 1) * value));
const x = standardised(raw, n - 1);
const y = normals(2, n).map((e, i) => [x[i][4] + x[i][1] ** 2 + 0.1 * e]);
const kernelY = { type: "gaussian", bandwidth: 1 };
const k = gramOf(y, gaussianOf(1));

const GRAPHS = [
  ...DEVICES.map(({ device }) => [{ device }, (rows) => directedMean(rows, k, 3)]),
  [{ algorithm: "sorted", neighbors: 1 }, (rows) => directedMean(rows, k, 1)],
  [{ graph: "undirected" }, (rows) => undirectedMean(rows, k, 3)],
  [{ graph: "spanning-tree" }, (rows) => spanningMean(rows, k)],
];

test.each(GRAPHS)("KFOCI with %j follows the definition and stops when T falls", async (options, meanOn) => {
  const order = forwardOrder(6, 6, (columns) => meanOn(pick(x, columns)));
  const path = order.map((_, size) => meanOn(pick(x, order.slice(0, size + 1))));
  const stop = path.findIndex((mean, size) => mean <= path[size - 1]);
  const found = await kfoci(raw, y, { kernelY, ...options });
  expect(found.selected).toEqual(order.slice(0, stop));
  expect([...found.selected].sort()).toEqual([1, 4]);
  expectAllClose(
    found.ranking.slice(0, stop + 1).map((j) => found.scores[j]),
    path.slice(0, stop + 1),
  );
  expect((await kfoci(raw, y, { kernelY, count: 4, ...options })).selected).toEqual(order.slice(0, 4));
  expect(JSON.parse(JSON.stringify(found))).toEqual(found);
});

test("a cap, a fixed count, twins and constants", async () => {
  expect((await kfoci(raw, y, { maxCount: 1 })).selected).toHaveLength(1);
  expect((await kfoci(raw, y, { count: 5 })).selected).toHaveLength(5);
  const twins = await kfoci(
    x.map((row) => [2, row[4], row[4]]),
    pick(x, [4]),
  );
  expect(twins).toMatchObject({
    selected: [1],
    ranking: [1, 2, 0],
    warnings: [expect.stringMatching(/constant/)],
  });
});

test("the reported seed repeats a selection on tied columns", async () => {
  const tied = x.map((row) => row.map(Math.round));
  const first = await kfoci(tied, y);
  expect(first.warnings).toEqual([expect.stringMatching(/Ties decided/)]);
  expect((await kfoci(tied, y, { seed: first.seed })).scores).toEqual(first.scores);
});

test("FOCI adds the column of highest CODEC while that is positive", async () => {
  const { selected } = await foci(raw, y);
  for (let size = 0; size <= selected.length; size++) {
    const set = selected.slice(0, size);
    const rest = upTo(6).filter((j) => !set.includes(j));
    const values = await Promise.all(
      rest.map((j) => codec(pick(x, [j]), y, { given: size ? pick(x, set) : undefined })),
    );
    const best = Math.max(...values);
    expect(best > 0 ? rest[values.indexOf(best)] : undefined).toBe(selected[size]);
  }
  const zigzag = upTo(20).map((i) => (i % 2 ? i : -i));
  expect(
    (
      await foci(
        upTo(20).map((i) => i * i),
        zigzag,
      )
    ).selected,
  ).toEqual([]);
});

test("RKHS selection adds the column of highest coefficient", async () => {
  const gramOn = (columns) => gramOf(pick(x, columns), gaussianOf(Math.sqrt(columns.length / 2)));
  const score = (columns, _, set) =>
    rkhsKpc(k, gramOn(columns), set.length ? gramOn(set) : undefined, [1e-3, 1e-3]);
  const kernelX = { type: "gaussian", bandwidth: "dimension", factor: Math.SQRT1_2 };
  const { selected, scores } = await kpcRkhsSelect(raw, y, { count: 3, kernelX, kernelY });
  expect(selected).toEqual(forwardOrder(6, 3, score));
  expectClose(scores[selected[2]], score(selected, 3, selected.slice(0, 2)));
  const usual = await kpcRkhsSelect(raw, y, { count: 2 });
  const [first, second] = usual.selected;
  expectClose(usual.scores[second], await kpcRkhs(pick(x, [second]), y, { given: pick(x, [first]) }));
});

describe.each([
  [
    { estimator: "graph", neighbors: 2 },
    () => (column, given) => kpcGraph(column, y, { given, neighbors: 2 }),
  ],
  [
    { graph: "spanning-tree" },
    () => (column, given) => kpcGraph(column, y, { given, graph: "spanning-tree" }),
  ],
  [
    { estimator: "rkhs" },
    ({ kernelX }) =>
      (column, given) =>
        kpcRkhs(column, y, { given, kernelX, kernelGiven: kernelX }),
  ],
])("knockoffs with %j", (options, measureFor) => {
  const knockoffs = standardised(normalRows(3, n, 6), n - 1);
  test("W is the difference of two coefficients, and a swap changes its sign alone", async () => {
    const { scores, parameters } = await kpcKnockoffSelect(x, y, { knockoffs, ...options });
    const all = beside(x, knockoffs);
    const of = (j) =>
      measureFor(parameters)(
        pick(all, [j]),
        pick(
          all,
          upTo(12).filter((c) => c !== j),
        ),
      );
    expectAllClose(scores, await Promise.all(upTo(6).map(async (j) => (await of(j)) - (await of(j + 6)))));
    const swapped = (a, b) => a.map((row, i) => row.with(4, b[i][4]));
    const other = await kpcKnockoffSelect(swapped(x, knockoffs), y, {
      knockoffs: swapped(knockoffs, x),
      ...options,
    });
    expectAllClose(other.scores, scores.with(4, -scores[4]));
  });

  test("the threshold is the least that keeps to the rate", async () => {
    for (const [fdr, plus] of [
      [0.1, true],
      [0.5, true],
      [0.1, false],
      [0.7, false],
    ]) {
      const {
        scores: w,
        selected,
        parameters,
      } = await kpcKnockoffSelect(x, y, { knockoffs, fdr, plus, ...options });
      const rate = (t) =>
        (plus + w.filter((value) => value <= -t).length) /
        Math.max(1, w.filter((value) => value >= t).length);
      const threshold = Math.min(...w.map(Math.abs).filter((t) => t > 0 && rate(t) <= fdr));
      expect(parameters.threshold ?? Infinity).toBe(threshold);
      expect([...selected].sort()).toEqual(upTo(6).filter((j) => w[j] >= threshold));
    }
  });
});

test.each([
  ["invalid-option", /count must be from 1 to 6/, () => kpcRkhsSelect(x, y, { count: 7 })],
  ["invalid-option", /maxCount must be from 1 to 6/, () => kfoci(x, y, { maxCount: 7 })],
  ["invalid-option", /cannot go with/, () => kfoci(x, y, { count: 2, maxCount: 3 })],
  ["invalid-data", /one column/, () => foci(x, x)],
  ["invalid-option", /knockoffs is required/, () => kpcKnockoffSelect(x, y)],
  ["size-mismatch", /6 columns, but knockoffs has 1/, () => kpcKnockoffSelect(x, y, { knockoffs: y })],
  ["invalid-option", /fdr/, () => kpcKnockoffSelect(x, y, { knockoffs: x, fdr: 1 })],
])("refuses with %s: %s", (code, message, call) => expectRefusal(call(), code, message));

describe.skipIf(!hasData)("the paper's data", () => {
  test("the election data gives Table 8", async () => {
    const { predictors, shares } = electionData();
    const orders = async (kernel) => {
      const found = await Promise.all(
        upTo(5).map((j) => kfoci(predictors, shares, { kernel, neighbors: j + 1, ties: "average" })),
      );
      return found.map(({ selected }) => selected.map((j) => j + 1).join(""));
    };
    expect(await orders("gaussian")).toEqual(["1234", "1243", "1243", "124", "124"]);
    expect(await orders("composition-inverse")).toEqual(["12", "12", "1243", "1243", "124"]);
  });

  test("the surgical data gives Table 6", async () => {
    const { y: time, ...columns } = readData("surgical.csv");
    const rows = time.map((_, i) => Object.values(columns).map((column) => column[i]));
    const names = async (response, neighbors) =>
      (await kfoci(rows, response, { neighbors, ties: "average" })).selected.map(
        (j) => Object.keys(columns)[j],
      );
    for (const neighbors of [1, 2, 3]) {
      expect(await names(time, neighbors)).toEqual(["enzyme_test", "pindex", "liver_test", "alc_heavy"]);
      const middle = neighbors > 1 ? ["liver_test", "pindex"] : ["pindex", "liver_test"];
      expect(await names(time.map(Math.log), neighbors)).toEqual(["enzyme_test", ...middle, "alc_heavy"]);
    }
  });
});
