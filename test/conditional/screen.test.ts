import { describe, expect, test } from "vitest";
import { medianDistances } from "../../src/engine/column-spreads.js";
import { Run } from "../../src/engine/run.js";
import {
  ballCorrelation,
  dcor,
  hsic,
  kernelAnova,
  kernelPartialR2,
  kernelR2,
  minimumModelSize,
  screen,
} from "../../src/index.js";
import { fromRows } from "../../src/math/algebra.js";
import { Random } from "../../src/math/random.js";
import {
  beside,
  flip,
  grandMean,
  marginalScore,
  partialScore,
  smoothed,
  smoother,
  standardise,
} from "../oracle/conditional.js";
import {
  correlation,
  distanceMatrix,
  gaussianMatrix,
  inner,
  medianDistance,
  pairwise,
  total,
} from "../oracle/pairs.js";
import {
  DEVICES,
  expectAllClose,
  expectClose,
  expectRefusal,
  normalRows,
  normals,
} from "../support/index.js";

const n = 67;
const x = normalRows(1, n, 5).map((row) => row.with(4, row[4] ** 3));
const w = normalRows(2, n, 2);
const y = normals(3, n).map((e, i) => x[i][0] ** 2 + x[i][1] + w[i][0] + e / 2);
const classes = y.map((value) => (value > 2 ? "high" : value > 0 ? "middle" : "low"));
const columns = flip(x);

describe("columns with ties, outliers and offsets", () => {
  const random = new Random(1);
  const laws = [
    () => random.normal(),
    () => random.below(4) - 2,
    () => +(random.below(8) === 0),
    () => -(random.uniform() ** -9),
    () => 1e12 + random.below(99),
  ];
  const awkward = (rows) => Array.from({ length: rows }, () => [...laws, ...laws].map((law) => law()));

  test("get the median of all their distances", async () => {
    for (let rows = 2; rows < 40; rows++) {
      const table = awkward(rows);
      expect(Array.from(await medianDistances(fromRows(table), new Run()))).toEqual(
        flip(table).map((column) => medianDistance(column) || 1),
      );
    }
  });

  test.each([50, 1100])("get their own distance correlation at n = %i", async (rows) => {
    const [table, response] = [awkward(rows), normals(1, rows).map((value) => 1e-30 * Math.round(4 * value))];
    const { scores, run } = await screen(table, response);
    expect(run.algorithm).toBe("sorted");
    expectAllClose(
      scores,
      await Promise.all(flip(table).map((column) => dcor(column, response, { algorithm: "pairwise" }))),
    );
  });
});

describe("kernel ANOVA", () => {
  const k = gaussianMatrix(standardise(w));
  const [first, both] = [standardise(columns[0]), standardise(beside(y, columns[0]))];

  test("matches the triple sum, and its parts add up", async () => {
    const s = smoother(first);
    const triple = total(s.flatMap((row) => row.flatMap((a, i) => row.map((b, j) => a * b * k[i][j])))) / n;
    const found = await kernelAnova(columns[0], w);
    expectAllClose(
      [found.total, found.regression, found.error],
      [1 - grandMean(k), triple - grandMean(k), 1 - triple],
    );
    expect(found.partialR2).toBe(found.r2);
  });

  test("partial R² for continuous and categorical regressors", async () => {
    expectClose(
      await kernelPartialR2(y, w, { given: columns[0] }),
      partialScore(k, smoother(both), smoother(first)),
    );
    const found = await kernelAnova(classes, w, { given: columns[0] });
    expectClose(found.extraRegression, smoothed(k, smoother(first, classes)) - smoothed(k, smoother(first)));
  });

  test("with labels and a linear kernel it is η²", async () => {
    const mean = (values) => total(values) / values.length;
    const between = total(
      classes.map((label) => (mean(y.filter((_, i) => classes[i] === label)) - mean(y)) ** 2),
    );
    expectClose(
      await kernelR2(classes, y, { kernel: "linear" }),
      between / total(y.map((value) => (value - mean(y)) ** 2)),
    );
  });

  test("no smoothing explains all, and endless smoothing nothing", async () => {
    expectClose(await kernelR2(x, w, { smoothing: 1e-9 }), 1);
    expect(Math.abs(await kernelR2(x, w, { smoothing: 1e9 }))).toBeLessThan(1e-12);
    await expectRefusal(kernelPartialR2(y, w, { given: x, smoothing: 1e-9 }), "singular", /smoothing/);
    expect(
      await kernelR2(
        x,
        y.map(() => 1.81),
      ),
    ).toBe(0);
  });
});

describe.each(DEVICES)("scores on $device", ({ device, tolerance }) => {
  const [sx, sw] = [standardise(x), standardise(w)];
  const responses = { continuous: y, categorical: classes, "two-column": beside(y, normals(9, n)) };

  test.each([
    ["kcsvs", "continuous"],
    ["kcsvs", "categorical"],
    ["kucs", "two-column"],
  ])("%s with a %s response matches the definition", async (method, kind) => {
    const response = responses[kind];
    const on = (own) =>
      kind === "categorical"
        ? smoother(own, classes)
        : smoother(own ? beside(standardise(response), own) : standardise(response));
    const bandwidth = medianDistance(method === "kucs" ? sw : beside(sx, sw));
    const conditional = columns.map((column, j) => {
      const rest =
        method === "kucs"
          ? sw
          : beside(
              sx.map((row) => row.toSpliced(j, 1)),
              sw,
            );
      return partialScore(
        gaussianMatrix(rest, bandwidth),
        on(standardise(column)),
        smoother(standardise(column)),
      );
    });
    const result = await screen(x, response, { method, given: w, device });
    expectAllClose(
      result.scores,
      columns.map((column) => marginalScore(standardise(column), on())),
      tolerance,
    );
    expectAllClose(result.conditionalScores, conditional, tolerance);
    expect(result.run.device).toBe(device);
  });

  test.each([
    ["pearson", (column) => Math.abs(inner(standardise(column).flat(), standardise(y).flat())) / (n - 1)],
    ["dcor", (column) => Math.sqrt(correlation(distanceMatrix(column), distanceMatrix(y)))],
    ["mdd", (column) => Math.sqrt(-correlation(distanceMatrix(column), pairwise(inner, y)))],
    ["hsic", (column) => hsic(column, y)],
    ["ball", (column) => ballCorrelation([column, y])],
  ])("%s is that measure of each column", async (method, measure) => {
    expectAllClose(
      (await screen(x, y, { method, device })).scores,
      await Promise.all(columns.map(measure)),
      tolerance,
    );
  });
});

test.each([
  ["dcor", { algorithm: "sorted" }],
  ["mdd", { algorithm: "sorted" }],
  ["hsic", { algorithm: "low-rank" }],
])("%s gives the same scores by its shortcut, for numbers and labels", async (method, options) => {
  for (const response of [y, classes]) {
    const result = await screen(x, response, { method, ...options });
    expect(result.run.algorithm).toBe(options.algorithm);
    expectAllClose(result.scores, (await screen(x, response, { method, algorithm: "pairwise" })).scores);
  }
});

test("a factor narrows each column's kernel", async () => {
  const kernel = { type: "gaussian", factor: 0.25 };
  const each = (measure) => Promise.all(columns.map(measure));
  const kus = await screen(x, classes, { method: "kus", factor: 0.25 });
  expectAllClose(kus.scores, await each((column) => kernelR2(classes, column, { kernel })));
  const expected = await each((column) => hsic(column, y, { kernelX: kernel }));
  for (const algorithm of ["pairwise", "low-rank"])
    expectAllClose((await screen(x, y, { method: "hsic", factor: 0.25, algorithm })).scores, expected);
  await expectRefusal(screen(x, y, { factor: 0.25 }), "invalid-option", /factor applies only/);
});

describe("identities", () => {
  test("KCSVS is KSVS on x and the controls together, and a partial R² of the other columns", async () => {
    const [controlled, plain] = [
      await screen(x, y, { given: w }),
      await screen(beside(x, w), y, { method: "ksvs" }),
    ];
    expectAllClose(controlled.conditionalScores, plain.conditionalScores.slice(0, 5));
    expectAllClose(controlled.scores, (await screen(x, y, { method: "kus" })).scores);
    const kernel = { type: "gaussian", bandwidth: controlled.parameters.bandwidth };
    const rest = beside(
      x.map((row) => row.slice(1)),
      w,
    );
    expectClose(
      controlled.conditionalScores[0],
      await kernelPartialR2(y, rest, { given: columns[0], kernel }),
    );
  });

  test("row order, class codes, each column's units and a constant column change nothing", async () => {
    const plain = await screen(x, classes, { given: w });
    const moved = x.map((row) => [1.81, ...row.map((value, c) => [-1e30, 1e-30, 3, -1, 7][c] * (value + c))]);
    const codes = classes.map((label) => label.length);
    const result = await screen(moved.toReversed(), codes.toReversed(), {
      given: w.toReversed(),
      response: "categorical",
    });
    expectAllClose(result.scores, [0, ...plain.scores]);
    expectAllClose(result.conditionalScores.slice(1), plain.conditionalScores);
    expect(result.ranking).toEqual([...plain.ranking.map((j) => j + 1), 0]);
    expect(result.selected).not.toContain(0);
    expect(result.warnings).toEqual([expect.stringMatching(/Constant.*1 column of x \(0,/)]);
    expect(JSON.parse(JSON.stringify(result))).toEqual(result);
  });

  test("threads change no bit, and taking the columns in shares only the last", async () => {
    const wide = normalRows(4, 40, 1500);
    const options = { method: "kucs", given: w.slice(0, 40) };
    const one = await screen(wide, y.slice(0, 40), { ...options, threads: 1 });
    const two = await screen(wide, y.slice(0, 40), { ...options, threads: 2 });
    expect([one.scores, one.conditionalScores]).toEqual([two.scores, two.conditionalScores]);
    const shared = await screen(wide, y.slice(0, 40), { ...options, memoryLimit: 1e6 });
    expectAllClose([shared.scores, shared.conditionalScores], [one.scores, one.conditionalScores], 1e-14);
  });
});

describe("the shortlist", () => {
  // Column 3 is independent of y, yet y cannot do without it.
  const common = normals(5, 200);
  const wide = normalRows(6, 200, 60).map((row, i) => row.map((e) => (common[i] + e) / Math.SQRT2));
  const response = normals(7, 200).map(
    (e, i) => 0.8 * (wide[i][0] + wide[i][1] + wide[i][2] - 1.5 * wide[i][3]) + e,
  );
  const found = screen(wide, response, { method: "ksvs", count: 7 });
  const best = (scores) => scores.map((_, j) => j).sort((a, b) => scores[b] - scores[a]);

  test("the conditional score finds a column that marginal screens miss", async () => {
    expect(best((await found).conditionalScores)[0]).toBe(3);
    const marginal = await screen(wide, response);
    expect(marginal.selected).toHaveLength(38);
    expect(marginal.selected).not.toContain(3);
  });

  test("counts, the joint ranking and the minimum model size follow their rules", async () => {
    const result = await found;
    const [first, second] = [best(result.scores), best(result.conditionalScores)];
    const top = first.slice(0, 4);
    expect(new Set(result.selected)).toEqual(
      new Set([...top, ...second.filter((j) => !top.includes(j)).slice(0, 3)]),
    );
    const key = (j) =>
      100 * Math.min(first.indexOf(j), second.indexOf(j)) + Math.max(first.indexOf(j), second.indexOf(j));
    expect(result.ranking).toEqual(first.toSorted((a, b) => key(a) - key(b) || a - b));
    for (const active of [[3], [0, 1, 2, 3], [0, 3, 17, 40]]) {
      const sizes = Array.from({ length: 61 * 61 }, (_, k) => [k % 61, Math.floor(k / 61)]);
      const covering = sizes.filter(([a, b]) =>
        active.every((j) => first.indexOf(j) < a || second.indexOf(j) < b),
      );
      expect(minimumModelSize(result, active)).toBe(Math.min(...covering.map(total)));
    }
  });

  test("thresholds keep a column that reaches either", async () => {
    const { scores, conditionalScores } = await screen(x, y, { given: w });
    const threshold = [scores[best(scores)[1]], conditionalScores[best(conditionalScores)[0]]];
    const { selected } = await screen(x, y, { given: w, threshold });
    expect(new Set(selected)).toEqual(new Set([...best(scores).slice(0, 2), best(conditionalScores)[0]]));
  });

  test("the marginal score can be swapped, by name or by a function", async () => {
    const named = await screen(x, y, { given: w, marginal: "dcor" });
    const own = await screen(x, y, { given: w, marginal: (values) => dcor(values, y) });
    expectAllClose(own.scores, named.scores);
    expect(own.ranking).toEqual(named.ranking);
  });

  test("a column that alone explains the controls has no conditional score", async () => {
    const coin = columns[2].map((value) => +(value > 0));
    const result = await screen(beside(coin, x), y, { method: "kucs", given: coin, smoothing: 0.2 });
    expect(result.conditionalScores.map((score) => score === null)).toEqual([
      true,
      false,
      false,
      false,
      false,
      false,
    ]);
    expect(result.warnings).toEqual([
      expect.stringMatching(/Few distinct/),
      expect.stringMatching(/No conditional score/),
    ]);
  });
});

test.each([
  [x.slice(0, 9), y.slice(0, 9), { method: "kus" }, "too-few-rows", /10/],
  [x, y.map(() => "same"), {}, "invalid-data", /constant/],
  [x, classes.with(0, "lone"), { method: "kus" }, "invalid-data", /"lone"/],
  [x, y, { method: "kucs" }, "invalid-option", /controls/],
  [columns[0], y, { method: "ksvs" }, "invalid-data", /at least 2/],
  [x, y, { method: "dcor", given: w }, "invalid-option", /given does not apply/],
  [x, y, { given: w, count: [3, 3] }, "invalid-option", /6 columns, but x has 5/],
  [x, y, { count: -1 }, "invalid-option", /count/],
  [x, y, { count: [1, 1] }, "invalid-option", /one number/],
  [x, y, { given: w, threshold: 0.1 }, "invalid-option", /pair/],
  [x, y, { count: 1, threshold: 0.1 }, "invalid-option", /not both/],
  [x, y, { given: w, smoothing: 0 }, "invalid-option", /smoothing/],
  [x, classes, { response: "continuous" }, "invalid-data", /labels/],
  [x, y, { method: "kus", marginal: () => Number.NaN }, "invalid-option", /score of column 0/],
  [normalRows(1, 200, 2), normals(2, 200), { method: "ksvs", memoryLimit: 1e6 }, "memory-limit", /200 rows/],
])("refusal %#", (a, b, options, code, message) => expectRefusal(screen(a, b, options), code, message));
