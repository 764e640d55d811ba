import { determinant, Matrix } from "ml-matrix";
import { describe, expect, test } from "vitest";
import * as covary from "../../src/index.js";
import { Random } from "../../src/math/random.js";
import { settingRules } from "../../src/reduction/order/rule.js";
import * as oracle from "../oracle/reduction.js";
import { expectAllClose, expectClose, expectRefusal, normalRows } from "../support/index.js";
import { byName, field, twoDirections } from "./samples.js";

const { x, y } = twoDirections(4, 100, 4);
const seeded = { seed: 7, threads: 1 };
const criteria = ({ curve }) => curve.map(({ criterion }) => criterion);
const saveSpectrum = (rows) =>
  oracle.eigen(oracle.saveMatrix(oracle.moments(oracle.whiten(rows).z, oracle.equalSlices(y, 4))));

test("the ladle's curves follow from the same bootstrap samples", async () => {
  const spectrum = (rows) =>
    oracle.eigen(
      oracle.cumeMatrix(
        oracle.whiten(rows.map((i) => x[i])).z,
        rows.map((i) => y[i]),
      ),
    );
  const { values, vectors } = spectrum(y.map((_, i) => i));
  const products = [0, 1, 2].map((b) => {
    const random = new Random(7, "bootstrap", b);
    return vectors.transpose().mmul(spectrum(y.map(() => random.below(100))).vectors);
  });
  const f = [
    0,
    ...[0, 1, 2].map((k) =>
      oracle.average(products.map((C) => 1 - Math.abs(determinant(C.subMatrix(0, k, 0, k))))),
    ),
  ];
  const options = { ...seeded, method: "cume", resamples: 3 };
  expectAllClose(
    criteria(await covary.ladle(x, y, options)),
    f.map((part, k) => part + values[k] / oracle.total(values)).slice(1),
  );
  const journal = f.map((part, k) => part / (1 + oracle.total(f)) + values[k] / (1 + oracle.total(values)));
  expectAllClose(criteria(await covary.ladle(x, y, { ...options, variant: "2016" })), journal);
});

test("the augmentation's curves follow from the same noise", async () => {
  const random = new Random(7, "augmentation", 0);
  const spreads = new Matrix(x).standardDeviation("column", { unbiased: false });
  const { values, vectors } = saveSpectrum(
    x.map((row) => [...row.map((value, c) => value / spreads[c]), random.normal(), random.normal()]),
  );
  const noise = (k) => vectors.getColumn(k).slice(4);
  const options = { ...seeded, method: "save", slices: 4, noiseColumns: 2, draws: 1 };
  const leaning = [0, 1, 2].map((k) => Math.hypot(...noise(k)) ** 2);
  const cumulative = [0, 1, 2, 3].map(
    (k) => oracle.total(leaning.slice(0, k)) + values[k] / (1 + oracle.total(values.slice(0, k + 1))),
  );
  expectAllClose(criteria(await covary.augmentOrder(x, y, options)), cumulative);
  const printed = [1, 2, 3].map(
    (k) => oracle.total(noise(k - 1).map(Math.abs)) + values[k] / oracle.total(values.slice(0, 4)),
  );
  expectAllClose(
    criteria(await covary.augmentOrder(x, y, { ...options, variant: "dissertation", norm: "manhattan" })),
    printed,
  );
});

test("permutation p-values follow from the same shuffles", async () => {
  const { values, vectors } = saveSpectrum(x);
  const w = oracle.whiten(x).z.map((row) => vectors.transpose().mmul(row).to1DArray());
  const reached = [0, 1, 2, 3].map((k) => {
    const draws = Array.from({ length: 19 }, (_, b) => {
      const order = new Random(7, "permutation", b).permutation(100);
      return oracle.total(
        saveSpectrum(w.map((row, i) => [...row.slice(0, k), ...w[order[i]].slice(k)])).values.slice(k),
      );
    });
    return draws.filter((draw) => draw > oracle.total(values.slice(k))).length;
  });
  const order = { type: "permutation", resamples: 19, exhaustive: true };
  const pValues = async (rule) =>
    field(await covary.save(x, y, { ...seeded, slices: 4, order: rule }), "pValue");
  expect(await pValues(order)).toEqual(reached.map((count) => (count + 1) / 20));
  expect(await pValues({ ...order, strict: true })).toEqual(reached.map((count) => count / 19));
});

test("the forms of the BIC", async () => {
  const curveOf = async (form) =>
    criteria((await covary.save(x, y, { slices: 4, order: { type: "bic", form } })).order);
  const { values } = saveSpectrum(x);
  const deficits = values.map((value) => Math.log(1 + value) - value);
  const share = (terms, k) => oracle.total(terms.slice(0, k)) / oracle.total(terms);
  const beyond = (k) => 50 * oracle.total(deficits.slice(k));
  const [log, root] = [Math.log(100), Math.cbrt(100)];
  const likelihood = (k) => beyond(k) - (((4 * (0.5 * log + 0.1 * root)) / 200) * k * (9 - k)) / 2;
  expectAllClose(await curveOf("likelihood"), [0, 1, 2, 3].map(likelihood));
  expectAllClose(
    await curveOf(),
    [0, 1, 2, 3].map((k) => beyond(k) + (4 - k) * log),
  );
  const squares = (k) =>
    100 *
      share(
        values.map((value) => value * value),
        k,
      ) -
    (100 ** 0.75 * k * (k + 1)) / 4;
  expectAllClose(await curveOf("squares"), [1, 2, 3, 4].map(squares));
  expectAllClose(
    await curveOf("relative"),
    [1, 2, 3, 4].map((k) => 50 * share(deficits, k) - ((6 * log + 3 * root) * k * (k + 1)) / 4),
  );
});

describe("every rule with every method", () => {
  const rows = normalRows(5, 150, 3);
  const monotone = rows.map(([first]) => Math.exp(first / 2));
  const even = rows.map(([first]) => first * first);
  const gapped = rows.map((row, i) => (i % 9 === 0 ? [row[0], null, row[2]] : row));
  const RULES = [
    { type: "permutation", resamples: 19, maxDimension: 1 },
    { type: "ladle", resamples: 10 },
    { type: "ye-weiss", resamples: 10 },
    { type: "augmentation", draws: 4 },
    { type: "bic", form: "squares" },
    { type: "share", share: 0.6 },
  ];
  // These two need a theory or a predictor of the method's own.
  const OWNERS = {
    asymptotic: ["sir", "save", "directionalRegression", "phd", "simr", "mdaCk"],
    "cross-validation": ["opg", "mave"],
  };
  const each = (names, ...rest) => names.split(" ").map((name) => [name, ...rest]);
  const METHODS = [
    ...each("sir osir cume kernelSir iht directionalRegression ridgeSir sparseRidgeSir", rows, monotone),
    ...each("opg mave lmopg ckm ckf ckq cke mdaCk ciseCk", rows, monotone),
    ...each("save kernelSave phd", rows, even),
    ...each("driSave driPhd", gapped, even),
    ["driSir", gapped, monotone],
    ["simr", rows, even, { alpha: 0.5 }],
    ["expectileSdr", rows, even, { combine: "marginal", expectiles: [0.5], ridge: 0.01 }],
  ];

  test.each(METHODS)("%s finds the one direction", async (name, predictors, response, options) => {
    const fit = (order) => byName[name](predictors, response, { ...seeded, ...options, order });
    const own = Object.keys(OWNERS).filter((type) => OWNERS[type].includes(name));
    for (const order of [...RULES, ...own.map((type) => ({ type }))]) {
      const result = await fit(order);
      expect(result.order).toMatchObject({ rule: order, dimension: 1 });
      expect(result.directions[0][0], order.type).toBeGreaterThan(0.95);
    }
    for (const type of Object.keys(OWNERS).filter((other) => !own.includes(other)))
      await expectRefusal(fit(type), "invalid-option", /has no .*"permutation"/);
  });

  test("no rule is left out", () => {
    const tried = [...RULES.map(({ type }) => type), ...Object.keys(OWNERS)];
    expect(tried.sort()).toEqual(Object.keys(settingRules()).sort());
  });
});

test("worker threads give the same curves as the calling thread", async () => {
  const big = twoDirections(6, 3000, 6);
  const [alone, spread] = [
    await covary.ladle(big.x, big.y, seeded),
    await covary.ladle(big.x, big.y, { seed: 7, threads: 2 }),
  ];
  expect(spread.curve).toEqual(alone.curve);
  expect(spread.run.notes).toEqual([]);
});

test("a caller's matrix gives the curves of the built-in one", async () => {
  const covariance = ({ x: rows }) =>
    oracle.outer(new Matrix(rows).center("column").transpose()).div(rows.length);
  const options = { ...seeded, resamples: 5 };
  const builtIn = await covary.ladle(x, null, { ...options, method: "pca" });
  expectAllClose(
    criteria(await covary.ladle(x, null, { ...options, method: covariance })),
    criteria(builtIn),
  );
  const lopsided = () => normalRows(1, 4, 4);
  await expectRefusal(covary.ladle(x, y, { method: lopsided }), "invalid-option", /symmetric 4×4/);
  await expectRefusal(covary.ladle(x, y, { method: () => Matrix.zeros(4, 4) }), "invalid-data", /not 0/);
  await expectRefusal(covary.augmentOrder(x, y, { method: "pca" }), "invalid-option", /Use ladle/);
});

test("singular bootstrap samples are drawn again, unless most are", async () => {
  const rare = (count) =>
    x.map((row, i) => [...row, ...Array.from({ length: count }, (_, c) => +(i >> 1 === c))]);
  expect(
    (await covary.ladle(rare(1), y, { ...seeded, method: "sir", resamples: 40 })).redrawn,
  ).toBeGreaterThan(0);
  await expectRefusal(
    covary.ladle(rare(15), y, { ...seeded, method: "sir", resamples: 20 }),
    "singular",
    /Over half/,
  );
});

describe("SIMR's α", () => {
  const alphas = [0, 0.5, 0.9];

  test("has the smallest p-value of the last rejected test", async () => {
    const fixed = await Promise.all(alphas.map((alpha) => covary.simr(x, y, { alpha })));
    const dimension = Math.max(...fixed.map((fit) => fit.dimension));
    const last = (fit) => fit.order.tests[dimension - 1].pValue;
    const [best] = fixed.filter((fit) => fit.dimension === dimension).sort((a, b) => last(a) - last(b));
    expect(await covary.simr(x, y, { alphas })).toMatchObject({ dimension, parameters: best.parameters });
  });

  test("or the span that moves least under the bootstrap", async () => {
    const result = await covary.simr(x, y, {
      ...seeded,
      alphas,
      alpha: "bootstrap",
      alphaResamples: 3,
      dimension: 2,
    });
    for (const { alpha, instability } of result.details.search) {
      const fit = (rows) =>
        covary.simr(
          rows.map((i) => x[i]),
          rows.map((i) => y[i]),
          { alpha, dimension: 2 },
        );
      const whole = await fit(y.map((_, i) => i));
      const correlations = [0, 1, 2].map(async (b) => {
        const random = new Random(7, "bootstrap", b);
        return covary.subspaceDistance(whole, await fit(y.map(() => random.below(100))), {
          measure: "trace-correlation",
        });
      });
      expectClose(instability[1], 1 - oracle.average(await Promise.all(correlations)), 1e-9);
    }
    expect(result.parameters.alpha).toBe(
      result.details.search.toSorted((a, b) => a.instability[1] - b.instability[1])[0].alpha,
    );
  });
});
