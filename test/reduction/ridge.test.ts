import { inverse, Matrix, solve } from "ml-matrix";
import { describe, expect, test } from "vitest";
import { ridgeSir, selectionRates, sir, sparseRidgeSir, subspaceDistance } from "../../src/index.js";
import { lassoPath } from "../../src/reduction/ridge/lasso-path.js";
import * as oracle from "../oracle/reduction.js";
import { expectAllClose, expectClose, expectRefusal, normalRows, normals } from "../support/index.js";
import { twoDirections } from "./samples.js";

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
