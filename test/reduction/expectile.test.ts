import { Matrix } from "ml-matrix";
import { expect, test } from "vitest";
import * as covary from "../../src/index.js";
import { Random } from "../../src/math/random.js";
import * as oracle from "../oracle/reduction.js";
import { expectAllClose, expectClose, expectRefusal, normalRows } from "../support/index.js";
import { twoDirections } from "./samples.js";

const { expectileSdr, kernelExpectileRegression } = covary;
const { x, y } = twoDirections(1, 60, 3);
const expectiles = [0.05, 0.5, 0.9];
const fresh = normalRows(2, 5, 3);

test.each([0.001, 0.3, 1e4])("the fit at ridge %d meets the conditions for the minimum", async (ridge) => {
  const model = await kernelExpectileRegression(x, y, { expectiles, ridge });
  const distances = x.flatMap((a, i) =>
    x.slice(0, i).map((b) => Math.hypot(...a.map((value, c) => value - b[c]))),
  );
  expectClose(model.bandwidth, oracle.average(distances) / Math.SQRT2);
  expect(model.convergence.converged).toBe(true);
  const predict = (rows) =>
    oracle
      .gaussianGram(rows, x, model.bandwidth)
      .mmul(new Matrix(model.coefficients).transpose())
      .addRowVector(model.intercepts)
      .to2DArray();
  const fitted = predict(x);
  expectAllClose(model.fitted, fitted, 1e-9);
  expectAllClose(await model.predict(fresh), predict(fresh), 1e-9);
  for (const [k, level] of expectiles.entries()) {
    const pulls = y.map((value, i) => (value > fitted[i][k] ? level : 1 - level) * (value - fitted[i][k]));
    expectAllClose(
      model.coefficients[k].map((a) => ridge * a),
      pulls,
      1e-8,
    );
    expect(Math.abs(oracle.total(pulls))).toBeLessThan(1e-8);
  }
});

test("a factor of full rank gives the exact model, which reopens whole", async () => {
  const options = { expectiles, standardize: true };
  const exact = await kernelExpectileRegression(x, y, options);
  const factored = await kernelExpectileRegression(x, y, {
    ...options,
    approximation: { type: "low-rank", rank: 60 },
  });
  expectAllClose(factored.fitted, exact.fitted, 1e-9);
  const short = await kernelExpectileRegression(x, y, {
    ...options,
    approximation: { type: "low-rank", rank: 12 },
  });
  const reopened = covary.restore(JSON.stringify(short));
  expect(reopened).toEqual(short);
  expect(reopened.support).toHaveLength(12);
  expectAllClose(await reopened.predict(x), short.fitted, 1e-9);
  expect(() => covary.restore({ ...short, intercepts: [1] })).toThrow(/damaged/);
});

test.each([
  ["sir", oracle.sirMatrix],
  ["save", oracle.saveMatrix],
  ["dr", oracle.directionalMatrix],
])("both ways to combine the expectiles follow their definitions: %s", async (method, base) => {
  const fitted = new Matrix((await kernelExpectileRegression(x, y, { expectiles })).fitted);
  const matrixOf = (response) => base(oracle.moments(oracle.whiten(x).z, oracle.equalSlices(response, 5)));
  const options = { method, expectiles, ridge: 0.1, dimension: 2, seed: 3 };
  const marginal = oracle.meanOf(expectiles.map((_, k) => oracle.squared(matrixOf(fitted.getColumn(k)))));
  expectAllClose(
    (await expectileSdr(x, y, { ...options, combine: "marginal" })).candidate,
    marginal.to2DArray(),
  );
  const projected = [0, 1, 2, 3].map((index) => {
    const random = new Random(3, "projection", index);
    return matrixOf(fitted.mmul(Matrix.columnVector(expectiles.map(() => random.normal()))).to1DArray());
  });
  expectAllClose(
    (await expectileSdr(x, y, { ...options, projections: 4 })).candidate,
    oracle.meanOf(projected).to2DArray(),
  );
});

test("the ridge with the largest distance correlation wins", async () => {
  const result = await expectileSdr(x, y, { dimension: 1, projections: 20, seed: 1 });
  const [best] = result.details.ridges.toSorted((a, b) => b.dcorSquared - a.dcorSquared);
  expect(result.parameters.ridge).toBe(best.ridge);
  expectClose(best.dcorSquared, await covary.dcorSquared(result.transform(x), y));
});

test("the loss weighs the two sides by the level", async () => {
  expectClose(await covary.expectileLoss([3, 0], [1, 1], { expectile: 0.8 }), (0.8 * 4 + 0.2) / 2);
});

test("bad input", async () => {
  await expectRefusal(expectileSdr(x, y, { expectiles: [0.2, 0.2] }), "invalid-option", /expectiles\[1\]/);
  await expectRefusal(expectileSdr(x, y, { slices: 31 }), "too-few-rows");
  await expectRefusal(expectileSdr(x, y, { ridge: 1e30 }), "invalid-option", /constant/);
  const big = twoDirections(1, 400, 3);
  await expectRefusal(expectileSdr(big.x, big.y, { memoryLimit: 1e6 }), "memory-limit", /low-rank/);
});
