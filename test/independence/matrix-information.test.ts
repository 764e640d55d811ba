import { EigenvalueDecomposition } from "ml-matrix";
import { describe, expect, test } from "vitest";
import { Run } from "../../src/engine/run.js";
import {
  matrixMutualInformation,
  matrixMutualInformationTest,
} from "../../src/independence/matrix-information.js";
import { fromRows, toRows } from "../../src/math/algebra.js";
import { Random } from "../../src/math/random.js";
import { pairObjective } from "../../src/reduction/features/objectives.js";
import { ufdmFeatures } from "../../src/reduction/ufdm.js";
import { permutationOf } from "../../src/resampling/resample.js";
import { restore } from "../../src/restore.js";
import {
  correlation,
  covariance,
  distanceMatrix,
  gaussianMatrix,
  inner,
  labelMatrix,
  medianDistance,
  reorder,
  total,
} from "../oracle/pairs.js";
import { adamPath, standardised } from "../oracle/ranks.js";
import {
  expectAllClose,
  expectClose,
  expectRefusal,
  normalRows,
  normals,
  related,
} from "../support/index.js";

function entropy(matrix, order) {
  const { realEigenvalues } = new EigenvalueDecomposition(matrix, { assumeSymmetric: true });
  const shares = realEigenvalues.map((value) => Math.max(0, value) / matrix.length);
  return Math.log2(total(shares.map((share) => share ** order))) / (1 - order);
}

function information(k, l, order = 1.01) {
  const both = k.map((row, i) => row.map((value, j) => value * l[i][j]));
  return entropy(k, order) + entropy(l, order) - entropy(both, order);
}

describe("matrix-based mutual information", () => {
  test.each([
    [2, 1, 1.01],
    [31, 5, 1.01],
    [30, 4, 0.5],
    [40, 2, 2],
    [33, 3, 60],
    [90, 1, 1.01],
  ])("%i rows of %i columns at order %f follow the definition", async (n, columns, order) => {
    const { x, y } = related(1, n, columns, columns);
    const expected = information(gaussianMatrix(x), gaussianMatrix(y), order);
    expectClose(await matrixMutualInformation(x, y, { order }), expected, 1e-9);
  });

  test("labels at order 1 give the mutual information of their table", async () => {
    const [x, y] = ["aaaabbbb", "uuuvuvvv"].map((text) => [...text]);
    const expected = 0.75 * Math.log2(1.5) + 0.25 * Math.log2(0.5);
    expectClose(await matrixMutualInformation(x, y, { order: 1 }), expected);
    expectClose(await matrixMutualInformation(x, y, { order: 1 + 1e-12 }), expected);
  });

  test("a narrow kernel tells all rows apart", async () => {
    const kernel = { type: "gaussian", bandwidth: 1e-9 };
    expectClose(await matrixMutualInformation(normals(1, 16), normals(2, 16), { kernel }), 4);
  });

  test("the test permutes y", async () => {
    const x = normalRows(2, 21, 2);
    const y = x.map((_, i) => "abc"[i % 3]);
    const [k, l] = [gaussianMatrix(x), labelMatrix(y)];
    const draws = Array.from({ length: 19 }, (_, b) => information(k, reorder(l, permutationOf(5, b, 21))));
    const result = await matrixMutualInformationTest(x, y, {
      resamples: 19,
      seed: 5,
      nullDistribution: true,
    });
    expectClose(result.statistic, information(k, l), 1e-9);
    expectAllClose(result.nullDistribution, draws, 1e-9);
    expect(result.pValue).toBe((1 + draws.filter((draw) => draw >= information(k, l)).length) / 20);
  });

  test("a constant sample is independent, and equal draws tie", async () => {
    const x = normals(3, 12);
    const constant = await matrixMutualInformationTest(x, Array(12).fill(7));
    expect(constant).toMatchObject({
      statistic: 0,
      pValue: 1,
      warnings: [expect.stringMatching(/y is const/)],
    });
    expect((await matrixMutualInformationTest(x, x.map(String), { resamples: 19 })).pValue).toBe(1);
  });

  const [x, many] = [normals(4, 20), normals(4, 7328)];
  const box = ([a], [b]) => +(Math.abs(a - b) < 1);
  const single = { dimension: 1, penalty: 1 };
  const some = many.slice(0, 1001);
  test.each([
    [() => matrixMutualInformationTest(many, many), "memory-limit", /7328×7328/],
    [() => matrixMutualInformation(x, x, { order: 0 }), "invalid-option", /order/],
    [() => matrixMutualInformation(x, x, { kernelY: "linear" }), "invalid-data", /of y .* diagonal/],
    [() => matrixMutualInformation(x, x, { kernel: box }), "invalid-data", /semidefinite/],
    [() => ufdmFeatures(x, x, { objective: "mi" }), "invalid-option", /objective/],
    [() => ufdmFeatures(x, x, { objective: "hsic", radius: 3 }), "invalid-option", /radius/],
    [() => ufdmFeatures(some, some, { ...single, objective: "mef" }), "invalid-option", /at most 1000/],
    [() => ufdmFeatures(many, many, { ...single, objective: "hsic" }), "memory-limit", /"hsic"/],
    [
      () => ufdmFeatures([1, 2, 4], [1, 3, 2], { ...single, objective: "dcor" }),
      "too-few-rows",
      /at least 4/,
    ],
  ])("refusal %#", (call, code, message) => expectRefusal(call(), code, message));
});

const definitions = {
  dcor: (z, y) => correlation(distanceMatrix(z), distanceMatrix(y), "unbiased"),
  hsic: (z, y, bandwidth) =>
    covariance(gaussianMatrix(z, bandwidth), gaussianMatrix(y)) * (z.length / (z.length - 1)) ** 2,
  mef: (z, y, bandwidth) => information(gaussianMatrix(z, bandwidth), gaussianMatrix(y)),
};

describe.each(Object.entries(definitions))("features by %s", (objective, definition) => {
  test.each([
    [10, 2],
    [24, 1],
  ])("the value and gradient on %i rows of %i columns, two of them equal", async (n, columns) => {
    const { x, y } = related(7, n, columns, 1);
    const z = x.with(1, x[0]);
    const { value, gradient } = await (await pairObjective(objective, fromRows(y), new Run()))(fromRows(z));
    const bandwidth = medianDistance(z);
    const moved = (i, c, step) => definition(z.with(i, z[i].with(c, z[i][c] + step)), y, bandwidth);
    const slopes = z
      .slice(0, 5)
      .map((row, i) => row.map((_, c) => (moved(i, c, 1e-5) - moved(i, c, -1e-5)) / 2e-5));
    expectClose(value, definition(z, y, bandwidth), 1e-9);
    expectAllClose(toRows(gradient).slice(0, 5), slopes, 1e-5);
  });

  test("the weights follow AdamW on the penalised measure", async () => {
    const { x, y } = related(6, 10, 2, 1);
    const [a, b] = [standardised(x), standardised(y)];
    const project = (w) => a.map((row) => [inner(w, row)]);
    const random = new Random(1, "features", 1);
    const start = [0, 1].map(() => (2 * random.uniform() - 1) / Math.SQRT2);
    const stepping = { steps: 4, learningRate: 0.025, weightDecay: 0.1 };
    let path = [start];
    // A step's bandwidth is that of the point before it, so the path grows one step at a time.
    const penalised = (w, k) =>
      definition(project(w), b, medianDistance(project(path[k]))) - 0.1 * (inner(w, w) - 1) ** 2;
    for (let steps = 1; steps <= 4; steps++) path = adamPath(penalised, start, { ...stepping, steps });
    const fit = await ufdmFeatures(x, y, { objective, dimension: 1, penalty: 0.1, steps: 4, seed: 1 });
    expectAllClose(fit.details.weights, path[4], 1e-6);
    expectClose(fit.details.value, definition(project(path[3]), b), 1e-6);
    expect(fit.parameters).toEqual({ objective, penalty: 0.1, ...stepping });
  });

  test("the column that sets the class is found, and the model is saved", async () => {
    const x = normalRows(8, 48, 3);
    const classes = x.map((row) => row[2] > 0);
    const fit = await ufdmFeatures(x, classes, { objective, dimension: 1, penalty: 0.1, seed: 1 });
    expect(Math.abs(fit.directions[0][2])).toBeGreaterThan(0.95);
    expect(restore(JSON.parse(JSON.stringify(fit))).transform(x)).toEqual(fit.transform(x));
  });
});
