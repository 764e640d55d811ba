import { Matrix } from "ml-matrix";
import { expect, test } from "vitest";
import { Run } from "../../src/engine/run.js";
import { eigenDecomposition } from "../../src/engine/spectra.js";
import { fromMatrix, toMatrix } from "../../src/math/algebra.js";
import { normalRows } from "../support/index.js";

const random = (rows, columns) => new Matrix(normalRows(1, rows, columns));
const gram = (factor) => factor.mmul(factor.transpose());
const indefinite = (n) => random(n, n).add(random(n, n).transpose());

test.each([
  ["one entry", new Matrix([[-3]])],
  ["zeros", Matrix.zeros(4, 4)],
  [
    "a zero diagonal",
    new Matrix([
      [0, 1],
      [1, 0],
    ]),
  ],
  ["both signs", indefinite(31)],
  ["low rank", gram(random(40, 3))],
  ["repeated eigenvalues", gram(random(12, 1)).add(Matrix.eye(12))],
  ["graded columns", gram(Matrix.diag(Array.from({ length: 20 }, (_, k) => 10 ** -k)).mmul(random(20, 20)))],
  ["huge entries", indefinite(6).mul(1e250)],
])("the decomposition rebuilds a matrix of %s", async (_, matrix) => {
  const { values, vectors } = await eigenDecomposition(fromMatrix(matrix), new Run({ threads: 1 }));
  const V = toMatrix(vectors);
  expect(values).toEqual(values.toSorted().reverse());
  expect(gram(V).sub(Matrix.eye(V.rows)).abs().max()).toBeLessThan(1e-13);
  const rebuilt = V.transpose()
    .mmul(Matrix.diag(Array.from(values)))
    .mmul(V);
  expect(rebuilt.sub(matrix).abs().max()).toBeLessThanOrEqual(1e-13 * Matrix.abs(matrix).max());
});
