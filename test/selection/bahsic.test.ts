import { describe, expect, test } from "vitest";
import { bahsic, fohsic, gram, hsic, hsicWeighting } from "../../src/index.js";
import { Random } from "../../src/math/random.js";
import {
  backwardRanking,
  forwardOrder,
  gaussianOf,
  gramOf,
  hsic1,
  pick,
  squaredDistance,
  standardised,
  total,
  traceOfCentred,
  upTo,
} from "../oracle/selection.js";
import {
  DEVICES,
  expectAllClose,
  expectClose,
  expectRefusal,
  hasData,
  normalRows,
  readData,
  related,
} from "../support/index.js";

const n = 30;
const raw = normalRows(1, n, 12).map((row) => row.map((value, c) => (c + 1) * value + c));
const x = standardised(raw);
const y = x.map((row, i) => row[3] * row[7] + row[5] + 0.1 * Math.sin(i));
const gramY = gramOf(standardised(y.map((value) => [value])), gaussianOf(1));
const classes = y.map((value) => (value < -0.5 ? "low" : value < 0.5 ? "middle" : "high"));
const signs = y.map((value) => value > 0.3);
const inner = (a, b) => total(a.map((value, c) => value * b[c]));
const length = (a, b) => Math.sqrt(squaredDistance(a, b));

/** Each option with the kernel that it means on d columns. */
const KERNELS = [
  ["gaussian", (d) => gaussianOf(Math.sqrt(d))],
  [{ type: "gaussian", bandwidth: 1.3 }, () => gaussianOf(1.3)],
  ["laplace", (d) => (a, b) => Math.exp(-length(a, b) / (2 * d))],
  ["linear", () => inner],
  [{ type: "polynomial", degree: 3, offset: 2 }, () => (a, b) => (inner(a, b) + 2) ** 3],
  ["inverse-distance", () => (a, b) => 1 / (length(a, b) + 1e-3)],
  ["distance", () => (a, b) => -length(a, b)],
];
const ESTIMATORS = { unbiased: hsic1, biased: (k, l) => traceOfCentred(k, l) / n ** 2 };

describe.each(Object.keys(ESTIMATORS))("the %s estimator", (estimator) => {
  test.each(KERNELS)("%j ranks as the definition does", async (kernel, kernelOn) => {
    const score = (columns, d) => ESTIMATORS[estimator](gramOf(pick(x, columns), kernelOn(d)), gramY);
    const backward = await bahsic(raw, y, { count: 3, kernel, estimator });
    expect(backward.ranking).toEqual(backwardRanking(12, 3, score));
    expectClose(backward.rounds[0].value, score(upTo(12), 12), 1e-9);
    const last = backward.ranking[11];
    expectClose(backward.scores[last], score(upTo(12), 12) - score(backward.ranking.slice(0, 11), 12), 1e-8);
    const forward = await fohsic(raw, y, { count: 3, kernel: "laplace", kernelX: kernel, estimator });
    expect(forward.selected).toEqual(forwardOrder(12, 3, score));
    expectClose(forward.scores[forward.selected[0]], score([forward.selected[0]], 1), 1e-9);
  });
});

test("each label kernel is the paper's", async () => {
  const sizeOf = (labels, label) => labels.filter((other) => other === label).length;
  const byClass = (weight) => gramOf(classes, (a, b) => (a === b ? weight(sizeOf(classes, a)) : 0));
  const signed = (weight) =>
    gramOf(signs, (a, b) => (a === b ? 1 : -1) * weight(sizeOf(signs, a)) * weight(sizeOf(signs, b)));
  const cases = [
    [signs, undefined, signed((m) => 1 / m)],
    [signs.map(Number), "binary", signed((m) => 1 / m)],
    [signs, "signs", signed(() => 1)],
    [classes, undefined, byClass((m) => 1 / m)],
    [classes, "one-versus-rest", byClass((m) => (n / (m * (n - m))) ** 2)],
    [classes, "shrunken-centroid", byClass((m) => 1 / m ** 2)],
    [y, "linear", gramOf(y, (a, b) => a * b)],
    [gram(gramY), undefined, gramY],
    [null, undefined, gramOf(x, gaussianOf(Math.sqrt(12)))],
  ];
  for (const [response, kernelY, l] of cases) {
    const { rounds } = await bahsic(raw, response, { kernelY });
    expectClose(rounds[0].value, hsic1(gramOf(x, gaussianOf(Math.sqrt(12))), l));
  }
});

test("the best bandwidth is the grid's highest on the current set", async () => {
  const scoreAt = (columns, bandwidth) => hsic1(gramOf(pick(x, columns), gaussianOf(bandwidth)), gramY);
  const bestFor = (set, d) =>
    set.length === 0
      ? 1
      : upTo(7)
          .map((k) => Math.sqrt(d / 2 ** (k - 3)))
          .sort((a, b) => scoreAt(set, b) - scoreAt(set, a))[0];
  const kernel = { type: "gaussian", bandwidth: "best" };
  const { ranking, rounds } = await bahsic(raw, y, { count: 2, kernel });
  for (const { size, bandwidth } of rounds) expectClose(bandwidth, bestFor(ranking.slice(0, size), size));
  const forward = await fohsic(raw, y, { count: 3, kernel });
  for (const { size, bandwidth } of forward.rounds)
    expectClose(bandwidth, bestFor(forward.ranking.slice(0, size), size + 1));
});

test("a rule's bandwidth is that of hsic on the current set", async () => {
  const { x: many, y: response } = related(5, 600, 3, 1);
  const { rounds } = await bahsic(many, response, {
    kernel: { type: "gaussian", bandwidth: "median" },
    kernelY: "gaussian",
  });
  expectClose(rounds[0].value, await hsic(standardised(many), response, { estimator: "unbiased" }));
});

test("one pass ranks by the first round, and groups move together", async () => {
  const without = (j) =>
    hsic1(
      gramOf(
        pick(
          x,
          upTo(12).filter((c) => c !== j),
        ),
        gaussianOf(Math.sqrt(12)),
      ),
      gramY,
    );
  const scores = upTo(12).map(without);
  expect((await bahsic(raw, y, { onePass: true })).ranking).toEqual(
    upTo(12).sort((a, b) => scores[a] - scores[b]),
  );
  const sizes = ({ rounds }) => rounds.map(({ size }) => size);
  expect(sizes(await bahsic(raw, y, { count: 4, fraction: 0.5 }))).toEqual([12, 5, 4, 3, 2, 1]);
  expect(sizes(await fohsic(raw, y, { count: 7, fraction: 0.25 }))).toEqual([0, 3, 6]);
});

test.each(["dimension", "best", 12, 0.05])(
  "a wide set at bandwidth %s ranks as plain sweeps do",
  async (bandwidth) => {
    const wide = normalRows(2, n, 400);
    const options = { count: 5, kernel: { type: "gaussian", bandwidth }, kernelY: "gaussian" };
    const held = await bahsic(wide, y, options);
    // With no room to hold the distances, every candidate is swept in doubles.
    const plain = await bahsic(wide, y, { ...options, memoryLimit: 1e6 });
    expect(held.ranking).toEqual(plain.ranking);
    expectAllClose(held.scores, plain.scores);
  },
);

test.each(DEVICES)("$device gives one ranking, with ties to the lower column", async ({ device }) => {
  const twins = raw.map((row) => [row[5], row[0], row[5], row[1], row[3]]);
  const score = (columns, d) =>
    hsic1(gramOf(pick(standardised(twins), columns), gaussianOf(Math.sqrt(d))), gramY);
  const backward = await bahsic(twins, y, { count: 1, device });
  expect(backward.selected).toEqual([0]);
  expect(backward.run.device).toBe(device);
  expectClose(backward.scores[0], score([0], 1));
  expect((await fohsic(twins, y, { count: 3, device })).selected).toEqual(forwardOrder(5, 3, score));
});

function xor(seed, rows) {
  const random = new Random(seed, "xor");
  const pairs = upTo(rows).map(() => [random.uniform() < 0.5, random.uniform() < 0.5]);
  const columns = pairs.map((pair) =>
    upTo(22).map((c) => (c < 2 ? 2 * pair[c] - 1 + random.normal() / 2 : random.normal())),
  );
  return [columns, pairs.map(([a, b]) => a === b)];
}

test("weighting leaves just the two columns of an XOR, at a stationary point", async () => {
  const [columns, labels] = xor(1, 100);
  const { selected, scores, parameters } = await hsicWeighting(columns, labels);
  expect([...selected].sort()).toEqual([0, 1]);
  const positives = labels.filter(Boolean).length;
  const w = labels.map((label) => (label ? 1 / positives : -1 / (100 - positives)));
  const hsicAt = (weights) => {
    const k = gramOf(
      standardised(columns).map((row) => row.map((value, c) => value * weights[c])),
      gaussianOf(Math.sqrt(22)),
    );
    return (
      inner(
        w,
        k.map((row) => inner(row, w)),
      ) /
      100 ** 2
    );
  };
  expectClose(parameters.hsic, hsicAt(scores));
  for (const factor of [0.97, 1.03])
    expect(hsicAt(scores.with(0, factor * scores[0]))).toBeLessThan(parameters.hsic);
});

test("constant columns come last, offsets and units change nothing, and JSON holds the result", async () => {
  const plain = await bahsic(raw, y, { count: 3 });
  const padded = await bahsic(
    raw.map((row) => [1.81, ...row.map((value) => 1e-30 * (value + 1e4))]),
    y,
    { count: 3 },
  );
  expect(padded.ranking).toEqual([...plain.ranking.map((j) => j + 1), 0]);
  expect(padded.warnings).toEqual([expect.stringMatching(/1 constant column, ranked last: 0/)]);
  expect(JSON.parse(JSON.stringify(padded))).toEqual(padded);
  const repeated = await bahsic([...raw, raw[0]], [...y, 0], { kernel: "inverse-distance" });
  expect(repeated.warnings).toEqual([expect.stringMatching(/equal rows/)]);
});

test("progress rises to 1, and a signal stops the search", async () => {
  const seen = [];
  await bahsic(raw, y, { onProgress: (share) => seen.push(share) });
  expect(seen).toEqual([...seen].sort((a, b) => a - b));
  expect(seen.at(-1)).toBe(1);
  const controller = new AbortController();
  await expectRefusal(
    fohsic(raw, y, { signal: controller.signal, onProgress: () => controller.abort() }),
    "aborted",
  );
});

test.each([
  ["too-few-rows", /at least 4/, () => bahsic(raw.slice(0, 3), y.slice(0, 3))],
  ["size-mismatch", /30 rows.*29 rows/, () => bahsic(raw, y.slice(1))],
  ["missing-value", /row 2/, () => fohsic(raw, y.with(2, Number.NaN))],
  ["invalid-data", /y must be/, () => bahsic(raw)],
  ["invalid-option", /count must be from 1 to 12/, () => bahsic(raw, y, { count: 13 })],
  ["invalid-option", /count/, () => fohsic(raw, y, { count: 0 })],
  ["invalid-option", /fraction/, () => bahsic(raw, y, { fraction: 1 })],
  [
    "invalid-option",
    /kernel.bandwidth/,
    () => bahsic(raw, y, { kernel: { type: "gaussian", bandwidth: 0 } }),
  ],
  [
    "invalid-option",
    /kernel.offset/,
    () => bahsic(raw, y, { kernel: { type: "inverse-distance", offset: 0 } }),
  ],
  ["invalid-option", /penalty/, () => hsicWeighting(raw, y, { penalty: 0 })],
  [
    "invalid-data",
    /y is constant/,
    () =>
      bahsic(
        raw,
        y.map(() => 2),
      ),
  ],
  [
    "invalid-data",
    /single class/,
    () =>
      bahsic(
        raw,
        y.map(() => "a"),
      ),
  ],
  ["invalid-data", /two classes, but y has 3/, () => bahsic(raw, classes, { kernelY: "binary" })],
  ["invalid-data", /single row/, () => bahsic(raw, y.map(String))],
  [
    "invalid-data",
    /zero after centring/,
    () =>
      bahsic(
        raw,
        y.map((_, i) => i === 0),
      ),
  ],
  ["invalid-data", /not symmetric/, () => bahsic(raw, gram(gramY.with(0, gramY[1])))],
  [
    "invalid-data",
    /Every column/,
    () =>
      bahsic(
        raw.map(() => [1, 2]),
        y,
      ),
  ],
  ["unknown-option", /onePass/, () => fohsic(raw, y, { onePass: true })],
])("refuses with %s: %s", (code, message, call) => expectRefusal(call(), code, message));

test.skipIf(!hasData)("the breast cancer data gives an independent run's five columns", async () => {
  const { ID, Diagnosis, ...features } = readData("wdbc.csv");
  const rows = ID.map((_, i) => Object.values(features).map((column) => column[i]));
  expect((await bahsic(rows, Diagnosis, { count: 5 })).selected.sort((a, b) => a - b)).toEqual([
    2, 7, 20, 22, 27,
  ]);
  expect((await fohsic(rows, Diagnosis, { count: 5 })).selected).toEqual([27, 22, 7, 20, 23]);
});
