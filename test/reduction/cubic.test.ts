import { Matrix, pseudoInverse } from "ml-matrix";
import { describe, expect, test } from "vitest";
import { Run } from "../../src/engine/run.js";
import { ciseCk, cke, ckf, ckm, ckq, ckt, mdaCk, mdaCkTest, sufficientScreen } from "../../src/index.js";
import { fromRows, identity, toRows } from "../../src/math/algebra.js";
import { chiSquareUpperTail } from "../../src/math/gamma.js";
import { Random } from "../../src/math/random.js";
import { alternate, momentColumns, weightRoot } from "../../src/reduction/cubic/alternating.js";
import { fitAsymmetric, kernelFeatures } from "../../src/reduction/cubic/kernel-regression.js";
import { cubicMatrix } from "../../src/reduction/cubic/moments.js";
import { fitSparse } from "../../src/reduction/cubic/sparse.js";
import * as oracle from "../oracle/smoothing.js";
import {
  DEVICES,
  expectAllClose,
  expectClose,
  expectRefusal,
  hasData,
  normalRows,
  normals,
  readData,
} from "../support/index.js";

const {
  axes,
  cubicMoments,
  dot,
  eigen,
  flip,
  mean,
  minus,
  project,
  spanGap,
  standard,
  sum,
  times,
  whitened,
} = oracle;

const n = 120;
const x = normalRows(1, n, 4).map(([a, b, c, d]) => [a, 3 * b + a, c, d + 7]);
const y = normals(2, n).map((e, i) => 1 + x[i][0] + x[i][0] ** 3 / 3 + x[i][2] ** 2 + 0.3 * e);
const { z, root } = whitened(x);
const t = standard(y);
const pooled = (responses, space = z) =>
  flip(responses.map((each) => cubicMoments(space, each).matrix.flat())).map(sum);
const column = (values) => fromRows(flip([values]));

describe("CKM and CKF", () => {
  test.each(DEVICES)(
    "both routes give the matrix of the definition on $device",
    async ({ device, tolerance }) => {
      const responses = [t, t.map(Math.sin)];
      for (const route of ["tensor", "gram"]) {
        const matrix = await cubicMatrix(
          fromRows(z),
          fromRows(flip(responses)),
          { route },
          new Run({ device }),
        );
        expectAllClose(matrix.data, pooled(responses), tolerance);
      }
    },
  );

  test("the routes agree where the products of pairs are made in bands", async () => {
    const wide = fromRows(normalRows(3, 700, 56));
    const response = column(toRows(wide).map(([a, b]) => a ** 3 + b * b));
    const [tensor, gram] = await Promise.all(
      ["tensor", "gram"].map((route) => cubicMatrix(wide, response, { route }, new Run())),
    );
    expectAllClose(tensor.data, gram.data);
  });

  test("ckm pools standardised responses, their transforms, or distinct columns only", async () => {
    const result = await ckm(x, y, { dimension: 2 });
    expect(
      spanGap(result.directions, times(eigen(cubicMoments(z, t).matrix).vectors.slice(0, 2), root)),
    ).toBeLessThan(1e-10);
    const candidate = async (response, options) =>
      (await ckm(x, response, { dimension: 1, ...options })).candidate;
    expectAllClose(await candidate(y, { uniqueColumns: true }), cubicMoments(z, t, true).matrix);
    expectAllClose(await candidate(y, { transformY: Math.atan }), pooled([standard(y.map(Math.atan))]));
    expectAllClose(await candidate(flip([y, y.map(Math.cos)])), pooled([t, standard(y.map(Math.cos))]));
  });

  test("ckf pools waves at normal frequencies, or indicators at the deciles", async () => {
    const random = new Random(5, "frequencies");
    const squares = y.map((value) => value ** 2).sort((a, b) => a - b);
    const deviation = Math.sqrt((0.1 * Math.PI ** 2) / mean(squares.slice(59, 61)));
    const frequencies = [1, 2, 3].map(() => deviation * random.normal());
    const waves = frequencies.flatMap((w) =>
      [Math.cos, Math.sin].map((wave) => y.map((value) => wave(w * value))),
    );
    expectAllClose((await ckf(x, y, { dimension: 1, frequencies: 3, seed: 5 })).candidate, pooled(waves));
    const sorted = y.toSorted((a, b) => a - b);
    const steps = [1, 2, 3, 4, 5, 6, 7, 8, 9].map((k) => y.map((value) => +(value <= sorted[12 * k - 1])));
    expectAllClose((await ckf(x, y, { dimension: 1, ensemble: "indicator" })).candidate, pooled(steps));
  });

  test("a linear response gives bbᵀ, and an even one on a symmetric design no linear part", async () => {
    const linear = project(x, [[1, 2, 0, -1]]).flat();
    const b = project(flip(z), [standard(linear)]).map(([value]) => [value / n]);
    expectAllClose((await ckm(x, linear, { dimension: 1 })).candidate, project(b, b));
    const mirrored = z.flatMap((row) => [row, row.map((value) => -value)]);
    const even = await ckm(
      mirrored,
      mirrored.map(([a]) => a * a),
      { dimension: 1 },
    );
    expect(spanGap(even.directions, axes(4, 0))).toBeLessThan(0.3);
  });

  test("the ladle finds two directions, and an outlier is warned of", async () => {
    const many = normalRows(3, 500, 5);
    const result = await ckm(
      many,
      normals(4, 500).map((e, i) => many[i][0] + many[i][1] ** 2 + e / 3),
      { seed: 1, order: { type: "ladle", resamples: 30 } },
    );
    expect(result.order).toMatchObject({
      dimension: 2,
      rule: { type: "ladle", variant: "2016", resamples: 30 },
    });
    expect((await ckm([...x, [0, 0, 30, 7]], [...y, 0], { dimension: 1 })).warnings.join()).toMatch(
      /sensitive to outliers/,
    );
  });

  test.skipIf(!hasData)("auto mpg has one direction, led by weight and model year", async () => {
    const data = readData("auto_mpg.csv");
    const origin = data.origin.map((name) => ({ usa: 1, europe: 2, japan: 3 })[name]);
    const numbers = [
      "mpg",
      "cylinders",
      "displacement",
      "horsepower",
      "weight",
      "acceleration",
      "model_year",
    ];
    const [mpg, ...columns] = flip(
      flip([...numbers.map((name) => data[name]), origin]).filter((row) => row.every(Number.isFinite)),
    );
    const predictors = flip(columns.map((values) => standard(values)));
    const result = await ckf(predictors, mpg, { seed: 1, order: { type: "ladle", resamples: 20 } });
    expect([result.n, result.dimension]).toEqual([392, 1]);
    const [direction] = result.directions;
    expect(direction[3]).toBeCloseTo(0.83, 1);
    expect(direction[5]).toBeCloseTo(-0.42, 1);
    expect(Math.abs(dot(standard(result.transform(predictors).flat()), standard(mpg))) / 392).toBeCloseTo(
      0.91,
      1,
    );
  });
});

describe("CKT, CKQ and CKE", () => {
  const workingBasis = axes(4, 0, 1, 2);
  const points = normalRows(3, 60, 2);
  const response = normals(4, 60).map((e, i) => Math.sin(points[i][0]) + e / 2);
  const fit = async (loss, ridge) =>
    fitAsymmetric(
      await kernelFeatures(fromRows(points), new Run()),
      Float64Array.from(response),
      loss,
      ridge,
      new Run(),
    );

  test("CKT is CKM on the whole space, and returns the working subspace at its dimension", async () => {
    const fitter = (_, values) => values;
    expectAllClose(
      (await ckt(x, y, { fitter, workingDimension: 4, dimension: 2 })).candidate,
      cubicMoments(z, t).matrix,
    );
    expect(
      spanGap((await ckt(x, y, { fitter, workingBasis, dimension: 3 })).directions, workingBasis),
    ).toBeLessThan(1e-12);
  });

  test("the BIC counts the original columns", async () => {
    const { order, eigenvalues } = await cke(x, y, { workingBasis, expectile: "deciles" });
    const squares = eigenvalues.map((value) => value ** 2);
    const expected = [1, 2, 3].map(
      (k) => (n * sum(squares.slice(0, k))) / sum(squares) - (((2 * n ** 0.75) / 4) * k * (k + 1)) / 2,
    );
    expectAllClose(
      order.curve.map(({ criterion }) => criterion),
      expected,
    );
  });

  test("the middle expectile is kernel ridge regression, to the rank that is kept", async () => {
    const squares = points.map((a) => points.map((b) => Math.hypot(...minus(a, b)) ** 2));
    const middle = mean(
      squares
        .flatMap((row, i) => row.slice(0, i))
        .sort((a, b) => a - b)
        .slice(884, 886),
    );
    const kernel = squares.map((row) => row.map((square) => Math.exp(-square / middle)));
    const system = [
      ...kernel.map((row, i) => [...row.with(i, row[i] + 1), 1]),
      [...response.map(() => 1), 0],
    ];
    const solution = oracle.leastSquares(system, [...response, 0]);
    const { fitted } = await fit({ kind: "expectile", level: 0.5 }, 1 / 60);
    expectAllClose(
      fitted,
      kernel.map((row) => dot([...row, 1], solution)),
      1e-3,
    );
  });

  test("a heavy penalty leaves the sample quantile or expectile, and a light one splits the residuals at the level", async () => {
    const sorted = response.toSorted((a, b) => a - b);
    expect((await fit({ kind: "quantile", level: 0.775 }, 1e6)).fitted[0]).toBeCloseTo(sorted[46], 2);
    const [expectile] = (await fit({ kind: "expectile", level: 0.8 }, 1e9)).fitted;
    expect(mean(response.map((value) => (value > expectile ? 0.8 : 0.2) * (value - expectile)))).toBeCloseTo(
      0,
      8,
    );
    const { fitted } = await fit({ kind: "quantile", level: 0.75 }, 1 / 60);
    const gaps = minus(response, Array.from(fitted));
    expect(gaps.filter((gap) => gap < -1e-2).length).toBeLessThanOrEqual(45);
    expect(gaps.filter((gap) => gap < 1e-2).length).toBeGreaterThanOrEqual(45);
  });

  test.each([
    [ckq, "quantile"],
    [cke, "expectile"],
  ])("%o keeps its span when y and the %s are mirrored", async (method, kind) => {
    const one = await method(x, y, { workingBasis, [kind]: 0.3, dimension: 1 });
    const other = await method(
      x,
      y.map((value) => -value),
      { workingBasis, [kind]: 0.7, dimension: 1 },
    );
    expect(spanGap(one.directions, other.directions)).toBeLessThan(1e-8);
  });

  test("cross-validation picks a light ridge for a clean signal and a heavy one for noise", async () => {
    const ridgeFor = async (values) =>
      (await cke(x, values, { workingBasis, ridge: "cross-validation", seed: 1 })).parameters.ridges[0];
    expect(await ridgeFor(y)).toBeLessThan(0.2 / n);
    expect(await ridgeFor(normals(9, n))).toBeGreaterThan(0.9 / n);
  });

  test("stacked quantiles find location and spread inside a subspace from CKF", async () => {
    const many = normalRows(5, 400, 5);
    const spread = normals(6, 400).map((e, i) => many[i][0] + 0.5 * Math.exp(many[i][1]) * e);
    const result = await ckq(many, spread, {
      quantile: [0.1, 0.5, 0.9],
      workingBasis: "ckf",
      dimension: 2,
      seed: 1,
    });
    expect(spanGap(result.directions, axes(5, 0, 1))).toBeLessThan(0.5);
  });

  test.each([
    [ckt, {}, "invalid-option", /fitter must be a function/],
    [ckt, { workingBasis, fitter: () => [1] }, "invalid-option", /array of 120 numbers/],
    [
      ckt,
      { workingBasis, fitter: (rows) => rows.map(() => 1) },
      "invalid-data",
      /fitted functional is constant/,
    ],
    [ckq, { quantile: [0.5, 1] }, "invalid-option", /quantile\[1\]/],
    [cke, { ridge: 0 }, "invalid-option", /ridge/],
    [ckf, { frequencyScale: 0 }, "invalid-option", /frequencyScale/],
    [ckf, { ensemble: "indicator", center: true }, "invalid-option", /center applies only/],
  ])("%o refuses %j", (method, options, code, message) =>
    expectRefusal(method(x, y, options), code, message),
  );
});

describe("CISE-CK and screening", () => {
  test("too few rows for a base reduction point to screening", () =>
    expectRefusal(ckm(x.slice(0, 8), y.slice(0, 8)), "too-few-rows", /at least 9 rows\. Use ciseCk/));

  test("no penalty gives the base reduction", async () => {
    for (const [base, method] of Object.entries({ ckm, ckf, cke })) {
      const options = { dimension: 2, seed: 1 };
      const [sparse, plain] = [
        await ciseCk(x, y, { ...options, base, penalty: 0 }),
        await method(x, y, options),
      ];
      expect(spanGap(sparse.directions, plain.directions)).toBeLessThan(1e-8);
    }
  });

  test("the solution keeps its constraint, and no nearby direction has a lower objective", async () => {
    const correlation = oracle.meanOuter(flip(flip(x).map((values) => standard(values))));
    const half = oracle.power(correlation, 0.5);
    const matrix = times(times(half, cubicMoments(z, t).matrix), half);
    const problem = { matrix: fromRows(matrix), correlation: fromRows(correlation), dimension: 1 };
    const [[plain], [found]] = await Promise.all(
      [0, 0.03].map(async (penalty) => toRows((await fitSparse(problem, penalty, new Run())).directions)),
    );
    const form = (a, v) => dot(v, project([v], a)[0]);
    expect(form(correlation, found)).toBeCloseTo(1, 10);
    expect(found).toContain(0);
    const objective = (v) => {
      const unit = v.map((value) => value / Math.sqrt(form(correlation, v)));
      return (
        sum(unit.map((value, c) => (0.03 * Math.abs(value)) / Math.sqrt(Math.abs(plain[c])))) -
        form(matrix, unit)
      );
    };
    for (const nudge of normalRows(3, 200, 4))
      expect(objective(found.map((value, c) => value + 1e-3 * nudge[c]))).toBeGreaterThan(objective(found));
  });

  test("the selection follows the columns when they are reordered", async () => {
    const result = await ciseCk(x, y, { dimension: 2 });
    expect(result.details.selected).toEqual([0, 2]);
    expect(result.directions.map((direction) => [direction[1], direction[3]].map(Math.abs))).toEqual([
      [0, 0],
      [0, 0],
    ]);
    expect(result.details.path.length).toBeGreaterThanOrEqual(21);
    expect(
      (
        await ciseCk(
          x.map((row) => row.toReversed()),
          y,
          { dimension: 2 },
        )
      ).details.selected,
    ).toEqual([1, 3]);
  });

  test("more columns than rows are screened first", async () => {
    const wide = normalRows(3, 100, 150).map((row) => row.with(5, 2));
    const result = await ciseCk(
      wide,
      normals(4, 100).map((e, i) => wide[i][70] - wide[i][140] + e / 5),
      { dimension: 1 },
    );
    expect(result.parameters.screening).toBe("svs1");
    expect(result.details.selected).toEqual([70, 140]);
    expect(result.warnings.join()).toMatch(/constant in column 5/);
    await expectRefusal(
      ciseCk(wide, normals(4, 100), { dimension: 2, count: 2 }),
      "invalid-option",
      /above the dimension 2/,
    );
  });

  test.each(["ms", "svs1", "svs2"])("%s ranks by its definition", async (method) => {
    const wide = normalRows(5, 30, 26).map((row) => row.map((value, c) => value * (c + 1)));
    const response = wide.map((row) => row[3] + row[4]);
    const [rows, target] = [flip(flip(wide).map((values) => standard(values))), standard(response)];
    const columns = wide[0].map((_, c) => c);
    const against = (some, c, others) =>
      oracle.distanceCorrelation(
        some.map((row) => [row[c]]),
        others,
      );
    const rest = (some, c) =>
      against(
        some,
        c,
        some.map((row) => row.toSpliced(c, 1)),
      );
    const low = (i) => target.filter((value) => value <= target[i]).length <= 15;
    const marginal = columns.map((c) => against(rows, c, flip([target])));
    const second = columns.map((c) =>
      method === "svs1"
        ? rest(
            rows.map((row, i) => [...row, target[i]]),
            c,
          )
        : mean(
            [true, false].map((side) =>
              rest(
                rows.filter((_, i) => low(i) === side),
                c,
              ),
            ),
          ),
    );
    const ranked = columns.toSorted((a, b) => marginal[b] - marginal[a]);
    const last = method === "ms" ? ranked[19] : ranked.slice(19).sort((a, b) => second[b] - second[a])[0];
    const result = await sufficientScreen(wide, response, { method, count: 20 });
    expectAllClose(result.scores, marginal);
    if (method !== "ms") expectAllClose(result.secondScores, second);
    expect(result.selected).toEqual([...ranked.slice(0, 19), last]);
    expect(result.ranking.toSorted((a, b) => a - b)).toEqual(columns);
  });
});

describe("MDA-CK", () => {
  const moments = cubicMoments(z, t);
  const xi = [moments.b, ...moments.c, ...flip(moments.a)];
  const startOf = (k) => eigen(moments.matrix).vectors.slice(0, k);

  test.each([0, 1, 2])("the statistic for dimension %i is the least discrepancy", async (dimension) => {
    const discrepancy = oracle.discrepancy(z, t, startOf(dimension));
    const result = await mdaCkTest(x, y, { dimension });
    const basis = dimension
      ? times((await mdaCk(x, y, { dimension })).directions, oracle.power(root, -1))
      : [];
    expectClose(result.statistic, n * discrepancy(basis), 1e-8);
    expect(result.parameters.degreesOfFreedom).toBe([34, 28, 21][dimension]);
    expect(result.pValue).toBe(chiSquareUpperTail(result.statistic, result.parameters.degreesOfFreedom));
    for (let seed = 0; seed < 5 * dimension; seed++) {
      const nudged = oracle
        .orthonormal(basis)
        .map((row, k) => row.map((value, c) => value + 1e-3 * normalRows(seed, 2, 4)[k][c]));
      expect(n * discrepancy(nudged)).toBeGreaterThan(result.statistic);
    }
  });

  test("the tests run in sequence, and an affine map of x and y moves none", async () => {
    const { order, warnings } = await mdaCk(x, y);
    expect(order.dimension).toBe(2);
    expect(warnings.join()).toMatch(/under 340 rows/);
    const moved = await mdaCk(
      times(x, normalRows(3, 4, 4)),
      y.map((value) => 5 - 3 * value),
    );
    const statistics = ({ tests }) => tests.map(({ statistic }) => statistic);
    expectAllClose(statistics(moved.order), statistics(order), 1e-8);
  });

  test("the identity weight gives the leading singular vectors, by either algorithm", async () => {
    const { values, vectors } = eigen(times(flip(xi), xi));
    const result = await mdaCk(x, y, { weight: "identity", dimension: 2 });
    expect(spanGap(result.directions, times(vectors.slice(0, 2), root))).toBeLessThan(1e-10);
    expectClose(result.details.discrepancy, values[2] + values[3]);
    const alternated = await alternate(
      await momentColumns(fromRows(z), column(t), new Run()),
      identity(84),
      fromRows(startOf(2)),
      new Run(),
    );
    expect(alternated.value).toBeCloseTo(values[2] + values[3], 5);
  });

  test.each(["pinv", "block"])(
    "the weight %s is the pseudo-inverse, and no sweep raises the discrepancy",
    async (weight) => {
      const entries = z.map((row, i) =>
        [1, ...row, ...row.flatMap((a) => row.map((b) => a * b))].flatMap((factor) =>
          row.map((value) => t[i] * factor * value),
        ),
      );
      const centre = flip(entries).map(mean);
      const order = (k) => (k < 4 ? 1 : k < 20 ? 2 : 3);
      const covariance = oracle
        .meanOuter(entries.map((row) => minus(row, centre)))
        .map((row, j) => row.map((value, k) => (weight === "pinv" || order(j) === order(k) ? value : 0)));
      const found = await weightRoot(fromRows(z), Float64Array.from(t), weight === "block", new Run());
      expectAllClose(
        times(flip(toRows(found)), toRows(found)),
        pseudoInverse(new Matrix(covariance), 1e-8).to2DArray(),
        1e-8,
      );
      const values = [];
      for (const sweeps of [0, 1, 2, 3, 200])
        values.push((await alternate(fromRows(xi), found, fromRows(startOf(2)), new Run(), sweeps)).value);
      expect(values).toEqual(values.toSorted((a, b) => b - a));
      expect(values[4]).toBeLessThan(0.9 * values[0]);
      expect((await mdaCk(x, y, { weight, dimension: 2 })).details.discrepancy).toBeCloseTo(values[4], 6);
    },
  );

  test("a fitted functional takes the place of y, inside the working subspace", async () => {
    const workingBasis = normalRows(7, 3, 4);
    const fitted = y.map(Math.tanh);
    const result = await mdaCk(x, y, { base: "ckt", workingBasis, fitter: () => fitted, dimension: 1 });
    const inside = await mdaCk(times(x, flip(workingBasis)), fitted, { dimension: 1 });
    expect(spanGap(result.directions, times(inside.directions, workingBasis))).toBeLessThan(1e-6);
    expectClose(result.details.discrepancy, inside.details.discrepancy, 1e-8);
  });

  test("a quantile's direction is found where the mean has none", async () => {
    const wide = normalRows(8, 400, 3);
    const spread = normals(9, 400).map((e, i) => Math.exp(wide[i][1]) * e);
    const result = await mdaCk(wide, spread, { base: "ckq", quantile: 0.9, dimension: 1 });
    expect(Math.abs(result.directions[0][1])).toBeGreaterThan(0.95);
    expect(result.parameters).toMatchObject({ base: "ckq", quantiles: [0.9] });
    await expectRefusal(mdaCk(x, y, { base: "ckq", order: "asymptotic" }), "invalid-option", /no valid test/);
    await expectRefusal(mdaCk(x, y, { base: "ckq", quantile: "deciles" }), "invalid-option", /quantile/);
  });

  test("it refuses what it cannot weigh or test", async () => {
    await expectRefusal(
      mdaCk(x.slice(0, 35), y.slice(0, 35)),
      "too-few-rows",
      /34 cubic moments.*"identity"/,
    );
    await expectRefusal(
      mdaCk(
        x.map((row, i) => row.with(3, i % 2)),
        y,
      ),
      "singular",
      /"identity"/,
    );
    await expectRefusal(
      mdaCk(x, y, { weight: "pinv", order: "asymptotic" }),
      "invalid-option",
      /no valid test/,
    );
    await expectRefusal(mdaCkTest(x, y, { dimension: 4 }), "invalid-option", /below the 4 columns/);
  });
});
