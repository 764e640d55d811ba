import { describe, expect, test } from "vitest";
import { complementCorrelations } from "../../src/engine/complement/correlations.js";
import { localLinear, planeValues } from "../../src/engine/local/linear.js";
import { localMoments } from "../../src/engine/local/moments.js";
import { monomialsOf } from "../../src/engine/local/monomials.js";
import { localQuantiles } from "../../src/engine/local/quantiles.js";
import { inBandwidths } from "../../src/engine/local/weights.js";
import { Run } from "../../src/engine/run.js";
import { fromRows, toRows } from "../../src/math/algebra.js";
import { rowOf } from "../../src/math/dense.js";
import { range } from "../../src/math/vector.js";
import {
  distanceCorrelation,
  dot,
  flip,
  kernelQuantile,
  minus,
  plane,
  weightsAround,
} from "../oracle/smoothing.js";
import { DEVICES, expectAllClose, normalRows } from "../support/index.js";

const closeness = (a, b) => -(Math.hypot(...minus(a, b)) ** 2) / 2;
const meansOf = (rows) => monomialsOf([fromRows(rows)]);

/** Compares with the means of 1 and v's columns, under one row of log weights an anchor. */
function expectMoments({ means, logTotals }, logWeights, v, tolerance) {
  const columns = flip(v.map((row) => [1, ...row]));
  for (const [j, logs] of logWeights.entries()) {
    const top = Math.max(...logs);
    const weights = logs.map((value) => Math.exp(value - top));
    const sums = columns.map((column) => dot(weights, column));
    expectAllClose(
      rowOf(means, j),
      sums.map((value) => value / sums[0]),
      tolerance,
    );
    expectAllClose([logTotals[j], 1], [top + Math.log(sums[0]), 1], tolerance);
  }
}

describe.each(DEVICES)("on $device", ({ device, tolerance }) => {
  test.each([
    [33, 31, 5],
    [17, 65, 70],
  ])(
    "the moments at %i anchors, of %i points and %i columns, follow their definition",
    async (m, n, width) => {
      // The last anchor is so far away that its weights underflow.
      const anchors = [...normalRows(1, m - 1, 3), [60, 0, 0]];
      const [points, v] = [normalRows(2, n, 3), normalRows(3, n, width)];
      const around = { anchors: fromRows(anchors), points: fromRows(points) };
      const logs = anchors.map((anchor) => points.map((point) => closeness(anchor, point)));
      expectMoments(await localMoments(around, meansOf(v), new Run({ device })), logs, v, tolerance);

      // The first anchor's residuals are small differences of large products.
      const coefficients = [[1e4, -1e4], ...normalRows(4, m - 1, 2)];
      const terms = normalRows(5, n, 2).map(([a, b], i) => [a, i % 2 ? b : a + b / 1e4]);
      const residual = { coefficients: fromRows(coefficients), terms: fromRows(terms) };
      expectMoments(
        await localMoments({ ...around, residual }, meansOf(v), new Run({ device })),
        logs.map((row, j) => row.map((value, i) => value - dot(coefficients[j], terms[i]) ** 2 / 2)),
        v,
        tolerance,
      );
    },
  );

  test("leaving each row out of its own neighbourhood keeps the digits of isolated rows", async () => {
    const points = [...normalRows(1, 50, 2), [7, 0], [0, 90]];
    const v = normalRows(2, 52, 2);
    const logs = points.map((a) => points.map((b) => (a === b ? Number.NEGATIVE_INFINITY : closeness(a, b))));
    const around = { points: fromRows(points), leaveOut: true };
    expectMoments(await localMoments(around, meansOf(v), new Run({ device })), logs, v, tolerance);
  });

  test.each([0.01, 0.3, 0.99])(
    "quantiles are the first points at which the weight reaches %f",
    async (level) => {
      const [anchors, points] = [[...normalRows(1, 40, 2), [20, 0]], normalRows(2, 70, 2)];
      const run = new Run({ device });
      const found = await localQuantiles(
        { anchors: fromRows(anchors), points: fromRows(points) },
        level,
        run,
      );
      expect(run.finish().device).toBe(device);
      expect(Array.from(found)).toEqual(
        anchors.map((anchor) => kernelQuantile(weightsAround(anchor, points, 1), [...range(70)], level)),
      );
    },
  );

  test.each([
    [40, 6, undefined],
    [41, 150, 32],
  ])(
    "the complement sweep on %i rows and %i columns matches a distance correlation for each",
    async (n, p, tileSide) => {
      const x = normalRows(1, n, p - 1).map((row) => [...row, row[0] ** 2]);
      const scored = Math.min(p - 1, 35);
      const expected = Array.from(range(scored), (c) =>
        distanceCorrelation(
          x.map((row) => [row[c]]),
          x.map((row) => row.toSpliced(c, 1)),
        ),
      );
      const run = new Run({ device, tileSide });
      expectAllClose(await complementCorrelations(fromRows(x), scored, run), expected, tolerance);
      expect(run.finish().device).toBe(device);
    },
  );

  test("one product gives the planes of separate weighted regressions, at an isolated row too", async () => {
    const x = [...normalRows(1, 69, 3), [5, 0, 1]];
    const y = x.map(([a, b, c]) => [a * b, Math.sin(c)]);
    const design = { x: fromRows(x), y: fromRows(y), ridge: 1e-6 };
    const fits = await localLinear({ points: inBandwidths(design.x, 0.7) }, design, new Run({ device }));
    const planes = x.map((anchor) =>
      flip(y).map((column) => plane(anchor, x, column, weightsAround(anchor, x, 0.7), 1e-6)),
    );
    const allowed = device === "cpu" ? 1e-8 : fits.resolution;
    expectAllClose(
      planeValues(fits, design.x).data,
      planes.map((each) => each.map(([value]) => value)),
      allowed,
    );
    expectAllClose(
      fits.slopes.data,
      planes.map((each) => each.flatMap((theta) => theta.slice(1))),
      allowed,
    );
    expect(fits.singular[69]).toBe(1);
    expect(fits.singular.filter(Boolean).length).toBeLessThan(5);
  });
});

describe("the grid", () => {
  test.each([1, 2])("gives each entry of the kernel on %i columns to 1e-11", async (columns) => {
    const points = normalRows(1, 1500, columns).map((row) => row.map((value) => 1e3 + 2 * value));
    const picked = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 1499];
    const v = meansOf(points.map((_, i) => picked.map((j) => +(i === j))));
    const run = new Run({ device: "cpu" });
    const { means, logTotals } = await localMoments({ points: fromRows(points) }, v, run);
    expect(run.finish().algorithm).toBe("low-rank");
    expectAllClose(
      toRows(means).map(([, ...row], i) => row.map((share) => share * Math.exp(logTotals[i]))),
      points.map((point) => picked.map((j) => Math.exp(closeness(point, points[j])))),
      1e-11,
    );
  });

  test("gives way to the pairs when an outlier stretches it, or when asked to", async () => {
    const points = normalRows(1, 1000, 2);
    for (const [rows, algorithm] of [
      [[...points, [1e4, 1e4]], "auto"],
      [points, "pairwise"],
    ]) {
      const run = new Run({ device: "cpu", algorithm });
      await localMoments({ points: fromRows(rows) }, meansOf(rows), run);
      expect(run.finish().algorithm).toBe("pairwise");
    }
  });

  test("gives the same bits on any number of threads", async () => {
    const [points, v] = [fromRows(normalRows(1, 6000, 2)), meansOf(normalRows(2, 6000, 200))];
    const [one, two] = await Promise.all(
      [1, 2].map((threads) => localMoments({ points }, v, new Run({ device: "cpu", threads }))),
    );
    expect(one.means.data.every((value, k) => value === two.means.data[k])).toBe(true);
  });
});
