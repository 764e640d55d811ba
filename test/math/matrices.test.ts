import { expect, test } from "vitest";
import { columnMoments, standardisedColumns } from "../../src/math/matrices.js";

// The first column has mean 5 and squared deviations that sum to 32; the second is constant.
const table = (unit) => ({
  data: Float64Array.from([2, 4, 4, 4, 5, 5, 7, 9].flatMap((value) => [value * unit, 0.1])),
  rows: 8,
  columns: 2,
});

test.each([1, 2 ** 1000, 2 ** -1000])("standard scores do not depend on the unit, %d", (unit) => {
  const scores = [-1.5, -0.5, -0.5, -0.5, 0, 0, 1, 2].flatMap((score) => [score, 0]);
  expect([...standardisedColumns(table(unit)).data]).toEqual(scores);
  expect([...columnMoments(table(unit), 2).deviations]).toEqual([4 * unit, 0]);
});

test("new rows take the moments that are given", () => {
  const row = { data: Float64Array.of(11, 3), rows: 1, columns: 2 };
  expect([...standardisedColumns(row, columnMoments(table(1))).data]).toEqual([3, 0]);
});
