import { describe, expect, test } from "vitest";
import { cmiTest } from "../../src/index.js";
import { toRows } from "../../src/math/algebra.js";
import { multipliers } from "../../src/resampling/multipliers.js";
import { contrast, entrywise, flip, quadratic, standardise } from "../oracle/conditional.js";
import { inner, kernelFunction, medianDistance, metrics, pairwise, total } from "../oracle/pairs.js";
import {
  DEVICES,
  expectAllClose,
  expectClose,
  expectRefusal,
  normalRows,
  normals,
} from "../support/index.js";

test("a worked example of six rows", async () => {
  const result = await cmiTest([0, 1, 3, 2, 5, 4], [1, 0, 4, 2, 1, 6], {
    given: [0, 1, 2, 0, 2, 3],
    generator: ({ given }) => [-1, 1].map((shift) => given.map(([z]) => z + shift)),
    regressor: ({ given }) => given,
    draws: 2,
    shuffle: false,
    kernel: { type: "laplace", bandwidth: 2 },
  });
  expectAllClose(
    result.parameters.folds.map(({ value }) => value),
    [0.063087110831, -0.315610402036],
    1e-11,
  );
  expectClose(result.statistic, 6 * -0.126261645603, 1e-11);
});

const n = 141;
const [z, x, y] = [normalRows(1, n, 2), normalRows(2, n, 3), normalRows(3, n, 2)];
const made = [4, 5, 6].map((seed) => normalRows(seed, n, 3));
const at = (table, rows) => rows.map((row) => table[row]);
const halved = z.map((row) => row.map((value) => value / 2));
const own = {
  given: z,
  draws: 3,
  seed: 9,
  resamples: 40,
  generator: ({ rows }) => made.map((draw) => at(draw, rows)),
  regressor: ({ rows }) => at(halved, rows),
};

/** The statistic and its draws by the definition. */
function definition(folds, type, metric, prepare = (table) => table) {
  const indices = Array.from({ length: 40 }, (_, b) => b);
  const signs = [x.map(() => 1), ...flip(toRows(multipliers("rademacher", 9, indices, n)))];
  const perFold = folds.map((rows) => {
    const [a, b, c, means, ...draws] = [x, y, z, halved, ...made].map((table) => prepare(at(table, rows)));
    const kernelOf = (table) =>
      kernelFunction({ type, metric, bandwidth: medianDistance(table, metrics[metric]) });
    const residuals = b.map((row, i) => row.map((value, k) => value - means[i][k]));
    const w = entrywise(
      entrywise(contrast(kernelOf(a), a, draws), pairwise(inner, residuals)),
      pairwise(kernelOf(c), c),
    );
    return signs.map((e) => quadratic(w, at(e, rows)) / (rows.length * (rows.length - 1)));
  });
  return flip(perFold).map((values) => (n * total(values)) / folds.length);
}

async function withFolds(options) {
  const folds = [];
  const regressor = (fold) => {
    folds.push(fold.rows);
    expect([...fold.rows, ...fold.training.rows].sort((a, b) => a - b)).toEqual(x.map((_, i) => i));
    expect(fold.training.y).toEqual(at(y, fold.training.rows));
    return own.regressor(fold);
  };
  return { folds, result: await cmiTest(x, y, { ...own, regressor, nullDistribution: true, ...options }) };
}

describe("with the caller's models", () => {
  test.each(DEVICES)(
    "the statistic and draws match the definition on $device",
    async ({ device, tolerance }) => {
      const { folds, result } = await withFolds({ device });
      const [observed, ...draws] = definition(folds, "laplace", "manhattan");
      expect(folds.map((rows) => rows.length)).toEqual([70, 71]);
      expectClose(result.statistic, observed, tolerance);
      expectAllClose(result.nullDistribution, draws, tolerance);
      expect(result.pValue).toBe((1 + draws.filter((draw) => draw >= observed).length) / 41);
      expect(result.run.device).toBe(device);
    },
  );

  test("so do three standardised folds under Gaussian kernels", async () => {
    const { folds, result } = await withFolds({ folds: 3, kernel: "gaussian", standardizeFolds: true });
    expectAllClose(
      [result.statistic, ...result.nullDistribution],
      definition(folds, "gaussian", "euclidean", standardise),
    );
  });

  test("centred residuals are those of a fit whose intercept is right in each fold", async () => {
    const regressor = ({ rows }) => {
      const gaps = [0, 1].map((k) => total(rows.map((i) => y[i][k] - halved[i][k])) / rows.length);
      return at(halved, rows).map((row) => row.map((value, k) => value + gaps[k]));
    };
    const centred = await cmiTest(x, y, { ...own, centerResiduals: true });
    expectClose(centred.statistic, (await cmiTest(x, y, { ...own, regressor })).statistic);
  });

  test("perfect draws or a perfect fit give 0 and p = 1", async () => {
    for (const perfect of [
      { generator: ({ rows }) => made.map(() => at(x, rows)) },
      { regressor: ({ rows }) => at(y, rows) },
    ]) {
      const { statistic, pValue } = await cmiTest(x, y, { ...own, ...perfect });
      expect(Math.abs(statistic)).toBeLessThan(1e-13);
      expect(pValue).toBe(1);
    }
  });

  test("residuals times a, with a function of given added to y and its fit, give a² and the same p", async () => {
    const moved = (table) => table.map((row, i) => row.map((value) => 1e3 * value + Math.sin(z[i][0])));
    const plain = await cmiTest(x, y, own);
    const result = await cmiTest(x, moved(y), { ...own, regressor: ({ rows }) => at(moved(halved), rows) });
    expectClose(result.statistic, 1e6 * plain.statistic);
    expect(result.pValue).toBe(plain.pValue);
  });

  test("rows keep their positions when others are dropped", async () => {
    const { parameters } = await cmiTest(x.with(5, [0, null, 0]), y, {
      ...own,
      missing: "omit",
      regressor: ({ rows }) => at(y, rows),
    });
    expect(parameters.folds.map((fold) => [fold.n, fold.regressorLoss])).toEqual([
      [70, 0],
      [70, 0],
    ]);
  });
});

describe("with trained networks", () => {
  const given = normalRows(1, 400, 3);
  const u = normalRows(2, 400, 2);
  const predictors = given.map(([a, b], i) => [a + u[i][0] / 2, Math.abs(b) + u[i][1] / 2]);
  const response = (effect) =>
    normals(3, 400).map((e, i) => given[i][0] + 2 * Math.abs(given[i][1]) + e / 2 + effect * u[i][0]);

  test("finds an effect of x, and none where given explains the link", async () => {
    const [none, some] = [
      await cmiTest(predictors, response(0), { given, seed: 1 }),
      await cmiTest(predictors, response(0.4), { given, seed: 1 }),
    ];
    expect(none.pValue).toBeGreaterThan(0.01);
    expect(some.pValue).toBe(0.001);
    // The noise alone has variance 0.25, and y has 2.7.
    for (const fold of none.parameters.folds) expect(fold.regressorLoss).toBeLessThan(0.4);
    expect(JSON.parse(JSON.stringify(none))).toEqual(none);
  });

  test("one seed gives one result on any threads, with or without a constant column", async () => {
    const options = { seed: 0, resamples: 99, generator: { hidden: 200, epochs: 150 } };
    const one = await cmiTest(predictors, response(0), { given, ...options, threads: 1 });
    const two = await cmiTest(
      predictors.map((row) => [...row, 1.81]),
      response(0),
      { given: given.map((row) => [7, ...row]), ...options, threads: 2 },
    );
    expect([two.statistic, two.pValue]).toEqual([one.statistic, one.pValue]);
  });

  test("warns of few rows, a discrete x and a constant y", async () => {
    const brief = { given: z, generator: { epochs: 2 }, regressor: { epochs: 2 } };
    const { warnings } = await cmiTest(
      x.map(([a]) => a > 0),
      y,
      brief,
    );
    expect(warnings).toEqual([expect.stringMatching(/141 rows/), expect.stringMatching(/few distinct/)]);
    expect(
      await cmiTest(
        x,
        y.map(() => 1.81),
        brief,
      ),
    ).toMatchObject({ statistic: 0, pValue: 1 });
  });

  test("training can be cancelled", async () => {
    const controller = new AbortController();
    const options = {
      given,
      preset: "paper",
      signal: controller.signal,
      onProgress: () => controller.abort(),
    };
    await expectRefusal(cmiTest(predictors, response(0), options), "aborted");
  });
});

test.each([
  [{ given: undefined }, "invalid-option", /kcmdTest/],
  [{ given: z.map(() => 2) }, "invalid-data", /constant.*kcmdTest/],
  [{ given: z.slice(1) }, "size-mismatch", /140 rows/],
  [{ folds: 1, generator: {} }, "invalid-option", /at least 2/],
  [{ folds: 36, generator: {} }, "too-few-rows", /at least 144/],
  [{ draws: 0 }, "invalid-option", /draws/],
  [{ kernel: "linear" }, "invalid-option", /gaussian, laplace/],
  [{ kernel: { type: "laplace", bandwidth: 0 } }, "invalid-option", /bandwidth/],
  [{ generator: { hiden: 3 } }, "unknown-option", /"hidden"/],
  [{ generator: () => [] }, "size-mismatch", /3 tables/],
  [{ regressor: ({ rows }) => rows }, "size-mismatch", /70 rows of 1 column.*70 rows of 2/],
  [{ regressor: ({ rows }) => rows.map(() => [1, 1 / 0]) }, "invalid-data", /regressor.*Infinity/],
  [{ algorithm: "sorted" }, "invalid-option", /does not apply/],
  [{ draws: 1000, memoryLimit: 1e6 }, "memory-limit", /2 folds of 71 rows/],
])("refuses %o", (options, code, message) =>
  expectRefusal(cmiTest(x, y, { ...own, ...options }), code, message),
);

test("refuses to train on under 40 rows", () =>
  expectRefusal(cmiTest(x.slice(0, 39), y.slice(0, 39), { given: z.slice(0, 39) }), "too-few-rows", /40/));
