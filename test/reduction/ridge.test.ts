import { determinant, inverse, Matrix, solve } from "ml-matrix";
import { describe, expect, test } from "vitest";
import { ridgeSir, selectionRates, sir, sparseRidgeSir, subspaceDistance } from "../../src/index.js";
import { fromMatrix } from "../../src/math/algebra.js";
import { Random } from "../../src/math/random.js";
import { lassoAt, lassoPath } from "../../src/reduction/lasso-path.js";
import * as oracle from "../oracle/reduction.js";
import { expectAllClose, expectClose, expectRefusal, normalRows, normals } from "../support/index.js";
import { field, twoDirections } from "./samples.js";

describe.each([
  ["more rows than columns", 40, 6],
  ["more columns than rows", 16, 20],
])("with %s", (_, n, p) => {
  const { x, y } = twoDirections(1, n, p);
  const given = oracle.ridgeMoments(x, oracle.equalSlices(y, 4));
  const { covariance, M } = given;
  const options = { slices: 4, dimension: 2, ridge: 0.3, maxIterations: 2 };
  const twoRounds = (start) => oracle.ridgeRound(given, oracle.ridgeRound(given, start, 0.3).A, 0.3);
  const leading = oracle.eigen(oracle.outer(M)).vectors.subMatrix(0, p - 1, 0, 1);

  test.each([
    ["means", leading],
    ["identity", Matrix.eye(p, 2)],
  ])("ridge SIR from the %s equals the Kronecker formulas", async (start, basis) => {
    const { A, gcv } = twoRounds(basis);
    const result = await ridgeSir(x, y, { ...options, start });
    expect(await subspaceDistance(result, A.transpose())).toBeLessThan(1e-10);
    expectClose(result.details.gcv[0].score, gcv);
  });

  test("the shifted estimator is SIR with Σ + τI", async () => {
    const root = oracle.inverseRoot(Matrix.eye(p).mul(0.3).add(covariance));
    const expected = root.mmul(oracle.eigen(oracle.outer(root.mmul(M))).vectors.subMatrix(0, p - 1, 0, 1));
    expect(
      await subspaceDistance(
        await ridgeSir(x, y, { ...options, estimator: "shifted" }),
        expected.transpose(),
      ),
    ).toBeLessThan(1e-10);
  });

  test("the sparse step equals coordinate descent on the stacked lasso", async () => {
    const { A } = twoRounds(leading);
    const F = A.mmul(solve(covariance.mmul(A), M));
    const design = Array.from({ length: p }, (_, j) => covariance.getColumnVector(j).mmul(F.getRowVector(j)));
    const penalty = 0.02 * Math.max(...design.map((column) => Math.abs(column.dot(M))));
    const [alpha, residual] = [Array(p).fill(0), M.clone()];
    for (let moved = 1; moved > 1e-13; ) {
      moved = 0;
      for (const [j, column] of design.entries()) {
        const pull = column.dot(residual) + alpha[j] * column.dot(column);
        const next = (Math.sign(pull) * Math.max(0, Math.abs(pull) - penalty)) / column.dot(column);
        residual.sub(Matrix.mul(column, next - alpha[j]));
        moved = Math.max(moved, Math.abs(next - alpha[j]));
        alpha[j] = next;
      }
    }
    const result = await sparseRidgeSir(x, y, { ...options, bound: oracle.total(alpha.map(Math.abs)) });
    expect(result.details.selected).toEqual(alpha.flatMap((value, j) => (value === 0 ? [] : [j])));
    expect(await subspaceDistance(result, Matrix.diag(alpha).mmul(A).transpose())).toBeLessThan(1e-8);
  });

  test("the first knot's criteria follow from its squares", async () => {
    const { A } = twoRounds(leading.subMatrixColumn([0]));
    const F = A.mmul(solve(covariance.mmul(A), M));
    const [{ bound, count, ...scores }] = (await sparseRidgeSir(x, y, { ...options, dimension: 1 })).details
      .path;
    const design = Array.from({ length: p }, (_, j) => covariance.getColumnVector(j).mmul(F.getRowVector(j)));
    const first = design.reduce((a, b) => (Math.abs(b.dot(M)) > Math.abs(a.dot(M)) ? b : a));
    const G = Matrix.sub(M, Matrix.mul(first, bound * Math.sign(first.dot(M)))).norm() ** 2;
    const N = 4 * p;
    expect(count).toBe(1);
    expectAllClose(
      [scores.aic, scores.bic, scores.ric],
      [
        N * Math.log(G / N) + 2,
        N * Math.log(G / N) + Math.log(N),
        (N - 1) * Math.log(G / (N - 1)) + Math.log(N) - 1 + 4 / (N - 3),
      ],
    );
  });
});

test("every knot of the lasso path is optimal, through drops", () => {
  const design = new Matrix(normalRows(3, 15, 25).map((row) => row.map((value) => value + row[0])));
  const response = Matrix.columnVector(normals(4, 15));
  const gram = design.transpose().mmul(design);
  const c = Float64Array.from(design.transpose().mmul(response).to1DArray());
  const knots = [...lassoPath(c, (j) => Float64Array.from(gram.getColumn(j)), 25)];
  expect(knots.length).toBeGreaterThan(15);
  for (const { active, values, gain } of knots.slice(0, -1)) {
    const residual = Matrix.sub(response, design.subMatrixColumn(active).mmul(Matrix.columnVector(values)));
    const correlations = design.transpose().mmul(residual).to1DArray();
    const level = Math.max(...correlations.map(Math.abs));
    expectAllClose(
      active.map((j) => correlations[j]),
      values.map((value) => Math.sign(value) * level),
      1e-8,
    );
    expectClose(gain, response.norm() ** 2 - residual.norm() ** 2);
  }
  expectClose(knots.at(-1).gain, response.norm() ** 2);
});

test("a penalty stops the lasso path where the optimality conditions hold", () => {
  const design = new Matrix(normalRows(7, 14, 12).map((row) => row.map((value) => value + row[0])));
  const [gram, c] = [design.transpose().mmul(design), normals(8, 12)];
  for (const penalty of [20, 2, 0.5, 0.1, 0.02, 0]) {
    const beta = Array.from(lassoAt(fromMatrix(gram), Float64Array.from(c), penalty, 12));
    for (const [j, value] of beta.entries()) {
      const slope = 2 * (c[j] - gram.getRowVector(j).dot(beta));
      expect(
        value === 0 ? Math.abs(slope) - penalty : Math.abs(slope - penalty * Math.sign(value)),
      ).toBeLessThan(1e-9);
    }
  }
});

describe("the order rules equal their definitions on the whole p×p matrix", () => {
  const [n, p] = [24, 30];
  const { x, y } = twoDirections(3, n, p);
  const labels = oracle.equalSlices(y, 4);
  const spectrumOf = (rows, slices = labels) =>
    oracle.eigen(oracle.outer(oracle.ridgeMoments(rows, slices).M));
  const { values, vectors } = spectrumOf(x);
  const run = (order) => ridgeSir(x, labels.map(String), { order, seed: 7, threads: 1 });
  const criteria = async (order) => (await run(order)).order.curve.map(({ criterion }) => criterion);

  test("the BIC", async () => {
    const beyond = (k) => oracle.total(values.slice(k).map((value) => Math.log(1 + value) - value));
    const penalty = (k) => (((4 * Math.log(n)) / n) * k * (2 * p - k + 1)) / 2;
    expectAllClose(
      await criteria("bic"),
      [0, 1, 2, 3].map((k) => (n / 2) * beyond(k) - penalty(k)),
    );
  });

  test("the ladle", async () => {
    const random = new Random(7, "bootstrap", 0);
    const rows = y.map(() => random.below(n));
    const drawn = spectrumOf(
      rows.map((i) => x[i]),
      rows.map((i) => labels[i]),
    );
    const overlap = vectors.transpose().mmul(drawn.vectors);
    const moved = (k) => 1 - Math.abs(determinant(overlap.subMatrix(0, k - 1, 0, k - 1)));
    expectAllClose(
      await criteria({ type: "ladle", resamples: 1 }),
      [1, 2, 3].map((k) => moved(k) + values[k] / oracle.total(values)),
    );
  });

  test("augmentation", async () => {
    const random = new Random(7, "augmentation", 0);
    const spreads = new Matrix(x).standardDeviation("column", { unbiased: false });
    const wider = spectrumOf(x.map((row) => [...row.map((value, c) => value / spreads[c]), random.normal()]));
    const leaning = wider.vectors.getRow(p).map((entry) => entry * entry);
    const next = (k) => wider.values[k] / (1 + oracle.total(wider.values.slice(0, k + 1)));
    expectAllClose(
      await criteria({ type: "augmentation", noiseColumns: 1, draws: 1 }),
      [0, 1, 2, 3].map((k) => oracle.total(leaning.slice(0, k)) + next(k)),
    );
  });

  test("the permutation test", async () => {
    const w = new Matrix(x).mmul(vectors).to2DArray();
    const pValue = (k) => {
      const draws = Array.from({ length: 19 }, (_, b) => {
        const order = new Random(7, "permutation", b).permutation(n);
        const shuffled = w.map((row, i) => [...row.slice(0, k), ...w[order[i]].slice(k)]);
        return oracle.total(spectrumOf(shuffled).values.slice(k));
      });
      return (1 + draws.filter((draw) => draw >= oracle.total(values.slice(k))).length) / 20;
    };
    const result = await run({ type: "permutation", resamples: 19, exhaustive: true, maxDimension: 2 });
    expect(field(result, "pValue")).toEqual([0, 1].map(pValue));
  });
});

test("resampling rules take thousands of columns and a censored y, within a small memory limit", async () => {
  const index = normals(6, 40);
  const wide = normalRows(7, 40, 2000).map((row, i) => row.map((value, c) => value + (c % 2) * index[i]));
  const options = { event: index.map((_, i) => i % 3 > 0), slices: 6, memoryLimit: 8e6, seed: 1, threads: 1 };
  for (const order of [
    { type: "permutation", resamples: 19 },
    { type: "ladle", resamples: 10 },
    { type: "augmentation", draws: 2 },
  ])
    expect((await ridgeSir(wide, index, { ...options, order })).dimension, order.type).toBe(1);
});

describe("ridge SIR", () => {
  const { x, y } = twoDirections(2, 60, 5);

  test("with no ridge is Σ⁻¹ times the means' leading direction, and SIR at full rank", async () => {
    const { covariance, M } = oracle.ridgeMoments(x, oracle.equalSlices(y, 3));
    const expected = inverse(covariance).mmul(oracle.eigen(oracle.outer(M)).vectors.getColumnVector(0));
    const options = { slices: 3, dimension: 2 };
    // The rounds stop when the squares no longer fall, which fixes the direction to half the digits.
    expect(
      await subspaceDistance(
        await ridgeSir(x, y, { slices: 3, ridge: 0, dimension: 1, tolerance: 0 }),
        expected,
      ),
    ).toBeLessThan(Math.sqrt(Number.EPSILON));
    expect(
      await subspaceDistance(await ridgeSir(x, y, { ...options, ridge: 0 }), await sir(x, y, options)),
    ).toBeLessThan(1e-9);
  });

  test("slices a censored response within each status", async () => {
    const event = y.map((_, i) => i < 36);
    const labels = [
      ...oracle.equalSlices(y.slice(0, 36), 3),
      ...oracle.equalSlices(y.slice(36), 3).map((h) => h + 3),
    ];
    const [censored, labelled] = [
      await ridgeSir(x, y, { event, dimension: 1 }),
      await ridgeSir(x, labels.map(String), { dimension: 1 }),
    ];
    expect(censored.sliceSizes).toEqual([8, 8, 8, 12, 12, 12]);
    expectAllClose(censored.directions, labelled.directions);
    await expectRefusal(ridgeSir(x, y, { event: y.map((_, i) => i % 3) }), "invalid-data", /row 2/);
  });

  test.each([ridgeSir, sparseRidgeSir])("takes constant and repeated columns: %#", async (fit) => {
    const awkward = x.map((row) => [...row, 1.81, row[0]]);
    const result = await fit(awkward, y, { dimension: 1, standardize: true });
    expect(Math.abs(result.directions[0][5])).toBe(0);
    expect(result.warnings.join()).toMatch(/constant in column 5/);
    await expectRefusal(fit(awkward, y, { dimension: 1, ridge: 0 }), "singular", /rank 5 for 7/);
  });

  test("reports a fit that stopped at its cap, and fits nothing where it sees nothing", async () => {
    const capped = await ridgeSir(x, y, { dimension: 1, maxIterations: 1 });
    expect(capped.convergence).toEqual({ converged: false, iterations: 1 });
    expect(capped.warnings.join()).toMatch(/not converged/);
    const none = await sparseRidgeSir(x, y, { order: { type: "bic", penalty: 1e3 } });
    expect(none).toMatchObject({ dimension: 0, directions: [], details: { selected: [] } });
  });

  test("selects among many more columns than rows, within a small memory limit", async () => {
    const wide = normalRows(5, 60, 1500);
    const result = await sparseRidgeSir(
      wide,
      wide.map((row) => row[700]),
      { slices: 2, dimension: 1, memoryLimit: 5e6, criterion: "ric" },
    );
    const { truePositiveRate, falsePositiveRate } = await selectionRates(
      result.details.selected,
      [700],
      1500,
    );
    expect(truePositiveRate).toBe(1);
    expect(falsePositiveRate).toBe((result.details.selected.length - 1) / 1499);
    expect(result.details.choices.ric.directions).toEqual(result.directions);
  });
});
