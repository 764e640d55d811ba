import { Matrix, solve } from "ml-matrix";
import { expect, test } from "vitest";
import { bahsic, scoreFeatures } from "../../src/index.js";
import { fromRows } from "../../src/math/algebra.js";
import { minimiseOnBox } from "../../src/math/box-quadratic.js";
import { digamma, inverseTrigamma, trigamma } from "../../src/math/polygamma.js";
import {
  average,
  backwardRanking,
  forwardOrder,
  gaussianOf,
  gramOf,
  pick,
  standardised,
  total,
  traceOfCentred,
  upTo,
} from "../oracle/selection.js";
import { expectAllClose, expectClose, expectRefusal, normalRows } from "../support/index.js";

const n = 24;
const raw = normalRows(3, n, 6).map((row) => row.map((value, c) => 2 ** c * value + c));
const x = standardised(raw);
const y = x.map((row, i) => row[1] - row[4] + 0.5 * Math.sin(i));
const labels = y.map((value) => value > 0.4);
const signs = labels.map((label) => (label ? 1 : -1));
const inner = (a, b) => total(a.map((value, c) => value * b[c]));
const form = (w, k) =>
  inner(
    w,
    k.map((row) => inner(row, w)),
  );
const scoresOf = async (scorer, options = {}, response = labels) =>
  (await scoreFeatures(raw, response, { scorer, ...options })).scores;

function classesOf(rows, j) {
  return [true, false].map((label) => {
    const values = rows.filter((_, i) => labels[i] === label).map((row) => row[j]);
    const mean = average(values);
    return { m: values.length, mean, variance: average(values.map((value) => (value - mean) ** 2)) };
  });
}
const each = (rows, formula) => upTo(6).map((j) => formula(...classesOf(rows, j)));

test("the polygamma functions have their known values", () => {
  expectClose(digamma(1), -0.5772156649015329, 1e-14);
  expectClose(digamma(0.5), -0.5772156649015329 - 2 * Math.LN2, 1e-14);
  expectClose(trigamma(1), Math.PI ** 2 / 6, 1e-14);
  expectClose(inverseTrigamma(Math.PI ** 2 / 2), 0.5, 1e-14);
  for (const a of [1e-4, 3, 1e6]) expectClose(inverseTrigamma(trigamma(a)), a, 1e-12);
});

test("the scorers of class moments follow their formulas", async () => {
  expectAllClose(
    await scoresOf("centroid"),
    each(x, (a, b) => (a.mean - b.mean) / 2),
  );
  expectAllClose(
    await scoresOf("centroid", { balance: 0.8, standardize: false }),
    each(raw, (a, b) => 0.8 * a.mean - 0.2 * b.mean),
  );
  expectAllClose(
    await scoresOf("t"),
    each(raw, (a, b) => (a.mean - b.mean) / Math.sqrt(a.variance / a.m + b.variance / b.m)),
  );
  expectAllClose(
    await scoresOf("signal-to-noise"),
    each(raw, (a, b) => (a.mean - b.mean) / (a.variance ** 0.5 + b.variance ** 0.5)),
  );
  expectAllClose(
    await scoresOf("shrunken-centroid"),
    each(x, (a, b) => a.mean ** 2 + b.mean ** 2),
  );
  const { ranking, scores } = await scoreFeatures(raw, labels, { scorer: "t" });
  expect(ranking).toEqual(upTo(6).sort((a, b) => Math.abs(scores[b]) - Math.abs(scores[a])));
});

test("the moderated t solves its moment equations, and the B-statistic ranks with it", async () => {
  const { scores, parameters, ranking } = await scoreFeatures(raw, labels, { scorer: "moderated-t" });
  const { priorDegreesOfFreedom: m0, priorVariance } = parameters;
  const errors = each(raw, (a, b) => a.variance / a.m + b.variance / b.m);
  const z = errors.map(Math.log);
  expectClose(trigamma(m0 / 2), average(z.map((value) => (value - average(z)) ** 2)) - trigamma(n / 2));
  expectClose(priorVariance, Math.exp(average(z) - digamma(n / 2) + digamma(m0 / 2) - Math.log(m0 / n)));
  const gaps = each(raw, (a, b) => a.mean - b.mean);
  expectAllClose(
    scores,
    gaps.map((gap, j) => gap / Math.sqrt((n * errors[j] + m0 * priorVariance) / (n + m0))),
  );
  expect((await scoreFeatures(raw, labels, { scorer: "b-statistic" })).ranking).toEqual(ranking);
  const alike = await scoreFeatures(
    raw.map((row) => [row[0], 1.01 * row[0]]),
    labels,
    { scorer: "moderated-t" },
  );
  expect(alike.parameters.priorDegreesOfFreedom).toBeNull();
  expectClose(alike.scores[1], 1.01 * alike.scores[0]);
});

test("linear HSIC is the squared correlation, the squared mean gap and the centroid spread", async () => {
  const linear = async (response, kernelY) =>
    (await bahsic(raw, response, { kernel: "linear", estimator: "biased", kernelY })).scores.map(
      (score) => n * n * score,
    );
  const pearson = await scoresOf("pearson", {}, y);
  expectAllClose(
    await linear(standardised(y.map((value) => [value])), "linear"),
    pearson.map((r) => (n * r) ** 2),
  );
  expectAllClose(
    await linear(labels, "binary"),
    each(x, (a, b) => (a.mean - b.mean) ** 2),
  );
  expectAllClose(await linear(labels, "shrunken-centroid"), await scoresOf("shrunken-centroid"));
});

const gaussianOn = (columns, d) => gramOf(pick(x, columns), gaussianOf(Math.sqrt(d)));
const positives = labels.filter(Boolean).length;
function ridge(rows) {
  const centredY = Matrix.columnVector(y.slice(0, rows.length)).center();
  const k = new Matrix(gramOf(rows, inner));
  return centredY.dot(k.mmul(solve(Matrix.eye(rows.length).mul(2).add(k), centredY)));
}
const CRITERIA = {
  mmd: [
    {},
    labels,
    (columns, d) =>
      form(
        labels.map((label) => (label ? 1 / positives : -1 / (n - positives))),
        gaussianOn(columns, d),
      ),
  ],
  alignment: [
    {},
    labels,
    (columns, d) => form(signs, gaussianOn(columns, d)) / (n * Math.hypot(...gaussianOn(columns, d).flat())),
  ],
  ridge: [{ ridge: 2 }, y, (columns) => ridge(pick(x, columns))],
};

test.each(Object.keys(CRITERIA))("%s follows its definition in each search", async (scorer) => {
  const [options, response, score] = CRITERIA[scorer];
  const search = (name) => scoreFeatures(raw, response, { scorer, search: name, count: 3, ...options });
  expectAllClose(
    (await search("marginal")).scores,
    upTo(6).map((j) => score([j], 1)),
  );
  expect((await search("forward")).selected).toEqual(forwardOrder(6, 3, score));
  const { ranking, scores } = await search("backward");
  expect(ranking).toEqual(backwardRanking(6, 3, score));
  expectClose(scores[ranking[5]], score(upTo(6), 6) - score(ranking.slice(0, 5), 6), 1e-8);
});

test("ridge serves more columns than rows, and alignment the linear kernel", async () => {
  const wide = standardised(normalRows(4, 6, 9));
  const { ranking } = await scoreFeatures(wide, y.slice(0, 6), { scorer: "ridge", ridge: 2, count: 2 });
  expect(ranking).toEqual(backwardRanking(9, 2, (columns) => ridge(pick(wide, columns))));
  const cosines = upTo(6).map((j) => inner(signs, pick(x, [j]).flat()) ** 2 / n ** 2);
  expectAllClose(await scoresOf("alignment", { kernel: "linear" }), cosines);
});

test("quadratic mutual information is HSIC of the convolved windows", async () => {
  const convolved = (rows) =>
    gramOf(rows, ([a], [b]) => Math.exp(-((a - b) ** 2) / (4 * 0.49)) / Math.sqrt(4 * Math.PI * 0.49));
  const nu = convolved(standardised(y.map((value) => [value])));
  expectAllClose(
    await scoresOf("quadratic-mi", { window: 0.7 }, y),
    upTo(6).map((j) => traceOfCentred(convolved(pick(x, [j])), nu) / n ** 2),
  );
});

test("SVM-RFE holds optimal dual weights through each round", async () => {
  const nu = Math.min(positives, n - positives) / n;
  const { ranking, scores } = await scoreFeatures(raw, labels, { scorer: "svm-rfe", count: 2 });
  for (let size = 6; size > 2; size--) {
    const kept = ranking.slice(0, size);
    const q = gaussianOn(kept, size).map((row, i) => row.map((value, k) => value * signs[i] * signs[k]));
    const alpha = new Float64Array(n).fill(nu);
    await minimiseOnBox(fromRows(q), alpha, async () => {});
    // The Karush–Kuhn–Tucker conditions: no mass can move to a place of lower slope.
    const slopes = q.map((row) => inner(row, alpha));
    expectClose(total(Array.from(alpha)), nu * n);
    expect(Math.max(...slopes.filter((_, i) => alpha[i] > 0))).toBeLessThan(
      Math.min(...slopes.filter((_, i) => alpha[i] < 1)) + 1e-7,
    );
    const weight = (columns) =>
      form(
        signs.map((sign, i) => sign * alpha[i]),
        gaussianOn(columns, size),
      );
    const losses = kept.map((j) => weight(kept) - weight(kept.filter((c) => c !== j)));
    expectClose(scores[kept.at(-1)], Math.min(...losses), 1e-5);
  }
});

test("a column that parts the classes exactly comes first, with a score that JSON holds", async () => {
  const found = await scoreFeatures(
    raw.map((row, i) => [...row, signs[i]]),
    labels,
    { scorer: "t" },
  );
  expect(found.ranking[0]).toBe(6);
  expect(JSON.parse(JSON.stringify(found))).toEqual(found);
});

test.each([
  ["invalid-data", /two classes, but y has 24/, { scorer: "t" }, y],
  ["invalid-data", /two classes, but y has 3/, { scorer: "mmd" }, upTo(n).map((i) => "abc"[i % 3])],
  ["invalid-option", /does not take the option kernel/, { scorer: "pearson", kernel: "linear" }, y],
  ["invalid-option", /cannot use "distance"/, { scorer: "alignment", kernel: "distance" }, y],
  ["invalid-option", /ridge/, { scorer: "ridge", ridge: 0 }, y],
])("refuses with %s: %s", (code, message, options, response) =>
  expectRefusal(scoreFeatures(raw, response, options), code, message),
);
