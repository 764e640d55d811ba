import fc from "fast-check";
import { Matrix } from "ml-matrix";
import { describe, expect, test } from "vitest";
import * as covary from "../../src/index.js";
import { sliceValues } from "../../src/reduction/slices.js";
import * as oracle from "../oracle/reduction.js";
import { expectAllClose, expectClose, normalRows, normals } from "../support/index.js";
import { byName, EQUIVARIANT, everyTest, field, twoDirections } from "./samples.js";

const { x, y } = twoDirections(1, 120, 3);
const { z } = oracle.whiten(x);
const slices = oracle.moments(z, oracle.equalSlices(y, 6));
const tied = y.map(Math.round);
const one = { dimension: 1 };
const six = { ...one, slices: 6 };

describe("candidate matrices", () => {
  const hessian = oracle.meanOf(z.map((row, i) => oracle.outer(row).mul(y[i] - oracle.average(y))));
  test.each([
    ["sir", y, six, oracle.sirMatrix(slices)],
    ["save", y, six, oracle.saveMatrix(slices)],
    ["directionalRegression", y, six, oracle.directionalMatrix(slices)],
    ["simr", y, { ...six, alpha: 1 }, oracle.sirMatrix(slices)],
    ["osir", y, { ...six, overlap: 0 }, oracle.sirMatrix(slices)],
    ["osir", y, six, oracle.osirMatrix(slices, 3)],
    ["osir", y, { ...six, overlap: 5 }, oracle.osirMatrix(slices, 4).mul(5 / 6)],
    ["cume", tied, one, oracle.cumeMatrix(z, tied)],
    ["phd", y, { ...one, residuals: false }, hessian],
    ["iht", y, one, oracle.ihtMatrix(z, y)],
  ])("%s, case %#", async (name, response, options, expected) => {
    expectAllClose((await byName[name](x, response, options)).candidate, expected.to2DArray());
  });

  test("OSIR with a slice for each row is a weighted CUME", async () => {
    const sorted = z
      .map((row, i) => [y[i], row])
      .sort((a, b) => a[0] - b[0])
      .map(([, row]) => row);
    const terms = sorted
      .slice(1)
      .map((_, k) => oracle.outer(oracle.sumOf(sorted.slice(0, k + 1))).div((k + 1) * (119 - k)));
    const { candidate } = await covary.osir(x, y, { ...one, slices: 120, overlap: 119 });
    expectAllClose(candidate, oracle.sumOf(terms).div(120).to2DArray());
  });
});

describe("slicing", () => {
  const upTo = (n) => Array.from({ length: n }, (_, k) => k + 1);
  test.each([
    [[1, 1, 1, 2, 3, 4, 5, 6, 7, 8, 8, 8], 3, [4, 4, 4], [4, 4, 4]],
    [upTo(10), 4, [2, 2, 2, 4], [3, 3, 2, 2]],
    [upTo(23), 5, [4, 4, 4, 4, 4, 3], [5, 5, 5, 4, 4]],
    [[2, 2, 1, 3, 3, 3, 1, 3], 5, [2, 2, 4], [2, 2, 4]],
  ])("%j into %i", async (values, count, dr, arc) => {
    for (const [sliceRule, sizes] of Object.entries({ dr, arc })) {
      expect(
        (await covary.sir(normals(1, values.length), values, { slices: count, sliceRule })).sliceSizes,
      ).toEqual(sizes);
    }
  });

  test.each([
    ["heavy tails", (value) => Math.exp(8 * value)],
    ["ties", (value) => Math.round(20 * value)],
    ["one common value", (value) => Math.max(value, 1)],
    ["a range beyond a double", (value) => 1.7e308 * Math.tanh(value)],
  ])("of many values with %s equals that of a full sort", (_, shape) => {
    const values = Float64Array.from(normals(2, 3000), shape);
    const sorted = values.toSorted();
    const tops = [];
    for (let end = 0; end < 2998; end = sorted.lastIndexOf(tops.at(-1)) + 1)
      tops.push(sorted[Math.min(end + 428, 3000) - 1]);
    const expected = Array.from(values, (value) => tops.slice(0, -1).filter((top) => top < value).length);
    const { labels, sizes } = sliceValues(values, { slices: 7, sliceRule: "dr" });
    expect(Array.from(labels)).toEqual(expected);
    expect(sizes).toEqual(tops.map((_, h) => expected.filter((label) => label === h).length));
  });

  test("two responses are cut one within the other", async () => {
    const second = normals(2, 120);
    const halves = oracle.equalSlices(y, 2);
    const below = (i) => second.filter((value, j) => halves[j] === halves[i] && value < second[i]).length;
    const labels = y.map((_, i) => 2 * halves[i] + +(below(i) >= 30));
    const { candidate } = await covary.sir(
      x,
      y.map((value, i) => [value, second[i]]),
      { slices: 4 },
    );
    expectAllClose(candidate, oracle.sirMatrix(oracle.moments(z, labels)).to2DArray());
  });
});

describe("smoothing along y", () => {
  const gap = (C) => oracle.squared(Matrix.eye(3).sub(C));
  const midranks = tied.map(
    (at) => oracle.total(tied.map((value) => (value < at ? 1 : value === at ? 0.5 : 0))) / 120,
  );

  test.each([
    ["raw", y.map((value) => 1e9 + value), undefined, 0.7],
    ["raw", tied, undefined, 2],
    ["raw", y, undefined, 500],
    ["rank", tied, midranks, 0.2],
  ])("equals the double loop, case %#", async (responseScale, response, positions, bandwidth) => {
    const local = oracle.windows(z, positions ?? response, bandwidth);
    const options = { ...one, responseScale, bandwidth };
    const [save, sir] = [
      await covary.kernelSave(x, response, options),
      await covary.kernelSir(x, response, options),
    ];
    // The widest window leaves matrices near 1e-9, each the square of a difference of numbers near 1.
    expectAllClose(save.candidate, oracle.meanOf(local.map(({ C }) => gap(C))).to2DArray(), 1e-9);
    expectAllClose(sir.candidate, oracle.meanOf(local.map(({ r }) => oracle.outer(r))).to2DArray(), 1e-9);
  });

  test("undersmooths the bandwidth of least GCV", async () => {
    const { parameters, details } = await covary.kernelSave(x, y, { responseScale: "raw" });
    const best = details.gcv.toSorted((a, b) => a.score - b.score)[0];
    const local = oracle.windows(z, y, best.bandwidth);
    const squares = oracle.average(local.map(({ r }, i) => Matrix.sub(z[i], r).norm() ** 2));
    expectClose(best.score, squares / (1 - oracle.average(local.map(({ own }) => own))) ** 2);
    expectClose(parameters.bandwidth, best.bandwidth * 120 ** (-2 / 15));
  });

  test("narrow windows on a discrete y are slices, across tiles and threads", async () => {
    const big = twoDirections(2, 25_000, 3);
    const levels = big.y.map((value) => Math.round(Math.tanh(value / 3) * 3));
    const sliced = await covary.save(big.x, levels, one);
    const smoothed = await covary.kernelSave(big.x, levels, { ...one, responseScale: "raw", bandwidth: 0.9 });
    expectAllClose(smoothed.candidate, sliced.candidate);
  });
});

describe("the weighted χ² test equals its definition by influence matrices", () => {
  const blend = (alpha) => (second, first) => [
    second.mul(Math.sqrt(1 - alpha)),
    Matrix.mul(first, Math.sqrt(alpha)),
  ];
  const directional = (second, first, U2) =>
    [second, first.mmul(U2.transpose()), Matrix.mul(first, U2.norm())].map((block) => block.mul(Math.SQRT2));

  // Slices of 30 rows are compressed to their features' factor, and slices of 8 are not.
  describe.each([120, 32])("with %i rows", (n) => {
    test.each([
      ["sir", {}, blend(1)],
      ["simr", { alpha: 0 }, blend(0)],
      ["simr", { alpha: 0.3 }, blend(0.3)],
      ["directionalRegression", {}, directional],
    ])("%s %j", async (name, options, join) => {
      const sample = twoDirections(3, n, 3);
      const order = everyTest({ predictors: "general", approximation: "wood" });
      const { tests } = (await byName[name](sample.x, sample.y, { ...options, slices: 4, order })).order;
      expect(tests).toHaveLength(3);
      for (const { dimension, statistic, degreesOfFreedom, pValue } of tests) {
        const expected = oracle.testWeights(
          oracle.whiten(sample.x).z,
          oracle.equalSlices(sample.y, 4),
          dimension,
          join,
        );
        const { weights } = expected;
        expectClose(statistic, expected.statistic);
        expectClose(degreesOfFreedom, oracle.total(weights) ** 2 / oracle.total(weights.map((w) => w * w)));
        expectClose(
          pValue,
          await covary.weightedChiSquareTail(statistic, weights, { approximation: "wood" }),
          1e-9,
        );
      }
    });
  });
});

describe("affine equivariance", () => {
  test.each([...EQUIVARIANT, "driSir"])("%s", async (name) => {
    const options = { dimension: 2, seed: 1, ...(name === "simr" && { alpha: 0.5 }) };
    const tested = ["sir", "save", "directionalRegression", "phd", "simr"].includes(name);
    if (tested) options.order = everyTest({ predictors: "general" });
    const before = await byName[name](x, y, options);
    const scales = fc.array(fc.constantFrom(1e-30, 1e-4, 1, 1e4, 1e30), { minLength: 3, maxLength: 3 });
    const property = fc.asyncProperty(fc.nat(), scales, async (seed, units) => {
      const mix = new Matrix(normalRows(seed, 3, 3)).add(Matrix.eye(3).mul(6)).mmul(Matrix.diag(units));
      const moved = new Matrix(x).addRowVector([100, -7, 3]).mmul(mix).to2DArray();
      const after = await byName[name](moved.toReversed(), y.toReversed(), options);
      expectAllClose(after.eigenvalues, before.eigenvalues, 1e-9);
      const back = after.directions.map((direction) => mix.mmul(Matrix.columnVector(direction)).to1DArray());
      expect(await covary.subspaceDistance(back, before)).toBeLessThan(1e-8);
      if (tested)
        expectAllClose(field(after, "pValue").map(Math.log), field(before, "pValue").map(Math.log), 1e-8);
    });
    await fc.assert(property, { numRuns: 8, seed: 1 });
  });

  test.each(["sir", "save", "cume", "osir", "kernelSave", "ridgeSir"])(
    "%s ignores a rising transform of y",
    async (name) => {
      expect((await byName[name](x, y.map(Math.exp), one)).directions).toEqual(
        (await byName[name](x, y, one)).directions,
      );
    },
  );
});

describe("subspaceDistance", () => {
  const [a, b] = [0.3, 1.1];
  const plane = [
    [2, 0, 0, 0],
    [1, 1, 0, 0],
  ];
  const turned = [
    [Math.cos(a), 0, Math.sin(a), 0],
    [0, Math.cos(b), 0, Math.sin(b)],
  ];

  test.each([
    ["projection", Math.SQRT2 * Math.hypot(Math.sin(a), Math.sin(b))],
    ["spectral", Math.sin(b)],
    ["trace-correlation", Math.hypot(Math.cos(a), Math.cos(b)) / Math.SQRT2],
    ["vector-correlation", Math.cos(a) * Math.cos(b)],
    ["angle", Math.acos(Math.cos(a) * Math.cos(b))],
  ])("%s, from known principal angles", async (measure, expected) => {
    expectClose(await covary.subspaceDistance(plane, turned, { measure }), expected);
  });

  test("keeps its digits near 0, and takes unequal dimensions and a covariance", async () => {
    expectClose(await covary.subspaceDistance([1, 0], [1, 1e-12], { measure: "angle" }), 1e-12);
    expectClose(await covary.subspaceDistance(plane, [0, 1, 0, 0]), 1);
    expect(await covary.subspaceDistance(plane, [0, 1, 0, 0], { measure: "spectral" })).toBe(1);
    expectClose(await covary.subspaceDistance(plane, []), Math.SQRT2);
    const options = {
      measure: "trace-correlation",
      covariance: [
        [4, 1.2],
        [1.2, 1],
      ],
    };
    expectClose(await covary.subspaceDistance([1, 0], [0, 1], options), 0.6);
  });
});

test("weighted χ² tails", async () => {
  const wood = { approximation: "wood" };
  expectClose(await covary.weightedChiSquareTail(900, [3, 3]), Math.exp(-150));
  expectClose(await covary.weightedChiSquareTail(9, [3, 3], wood), Math.exp(-1.5));
  // The sum of two exponentials of means 2 and 6 has this tail, which the third moment brings closer.
  const exact = 1.5 * Math.exp(-30 / 6) - 0.5 * Math.exp(-30 / 2);
  const error = async (options) =>
    Math.abs((await covary.weightedChiSquareTail(30, [1, 1, 3, 3], options)) - exact);
  expect(await error(wood)).toBeLessThan((await error()) / 2);
});
