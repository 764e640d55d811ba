import { describe, expect, test } from "vitest";
import { fitKernel } from "../../src/engine/fit.js";
import { laggedCovariances } from "../../src/engine/lagged.js";
import { Run } from "../../src/engine/run.js";
import {
  crossCorrelationTest,
  dcovSquared,
  fitTimeSeries,
  hsic,
  hsicTimeSeriesTest,
} from "../../src/index.js";
import { fromRows, symmetricPower, toRows } from "../../src/math/algebra.js";
import { differentiate } from "../../src/math/optimise.js";
import { symmetricRoots } from "../../src/math/symmetric-root.js";
import { modelOf } from "../../src/models/series/built-in.js";
import { constantCorrelation, diagonalBekk } from "../../src/models/series/recursions.js";
import { quasiLoss } from "../../src/models/series/volatility.js";
import { centred, inverted, laggedHsic, leastSquares, subtract, transposed } from "../oracle/models.js";
import { kernelFunction, multiply, total } from "../oracle/pairs.js";
import {
  DEVICES,
  expectAllClose,
  expectClose,
  expectRefusal,
  hasWebGpu,
  normalRows,
  normals,
} from "../support/index.js";

const raw = { model: "none", standardize: false, resamples: 9, seed: 1 };

function autoregressive(
  innovations,
  matrices = [
    [
      [0.4, 0.1],
      [-1, 0.5],
    ],
  ],
) {
  const rows = [];
  for (const shock of innovations) {
    const carried = (e) =>
      total(matrices.map((a, l) => total(a[e].map((w, c) => w * (rows.at(-1 - l)?.[c] ?? 0)))));
    rows.push(shock.map((value, e) => 1 + value + carried(e)));
  }
  return rows;
}

/** A bivariate variance model, by its definition. `next` maps the latest outer product and covariance to a covariance. */
function heteroskedastic(innovations, next) {
  let [v, y] = [
    [
      [1, 0],
      [0, 1],
    ],
    [0, 0],
  ];
  return innovations.map((shock) => {
    v = next(
      y.map((a) => y.map((b) => a * b)),
      v,
    );
    const root = Math.sqrt(v[0][0] * v[1][1] - v[0][1] ** 2);
    const norm = Math.sqrt(v[0][0] + v[1][1] + 2 * root);
    y = v.map((row, i) => (row[0] * shock[0] + row[1] * shock[1] + root * shock[i]) / norm);
    return y;
  });
}

const CCC = [0.2, 0.15, 0.7, 0.1, 0.1, 0.8, 0.5];
function ccc(outer, v) {
  const [a, b] = [0, 1].map((i) => CCC[3 * i] + CCC[3 * i + 1] * outer[i][i] + CCC[3 * i + 2] * v[i][i]);
  const across = CCC[6] * Math.sqrt(a * b);
  return [
    [a, across],
    [across, b],
  ];
}

const BEKK = [0.4, 0.15, 0.3, 0.35, 0.3, 0.85, 0.9];
const ROOT = [
  [0.4, 0],
  [0.15, 0.3],
];
const bekk = (outer, v) =>
  multiply(ROOT, transposed(ROOT)).map((row, i) =>
    row.map(
      (value, j) => value + BEKK[3 + i] * BEKK[3 + j] * outer[i][j] + BEKK[5 + i] * BEKK[5 + j] * v[i][j],
    ),
  );

describe.each(DEVICES)("lagged sums on $device", ({ device, tolerance }) => {
  const gaussian = { type: "gaussian", bandwidth: 1 };
  const others = [{ type: "laplace", bandwidth: 2, metric: "manhattan" }, { type: "polynomial" }];
  const rest = [
    { type: "imq", bandwidth: 1, metric: "chebyshev" },
    { type: "distance", exponent: 0.6 },
  ];
  test.each([
    [gaussian, 7, 3, 3],
    [gaussian, 70, 7, 1, 32],
    [gaussian, 131, 0, 2],
    ...[...others, ...(device === "cpu" ? rest : [])].map((kernel) => [kernel, 33, 2, 3]),
  ])("%o at n = %i with %i lags", async (kernel, n, lags, columns, tileSide) => {
    const [x, y] = [normalRows(1, 2 * n, columns), normalRows(2, 2 * n, 2)];
    const run = new Run({ device, tileSide });
    const matrix = async (rows) =>
      (await fitKernel({ kind: "points", name: "x", ...fromRows(rows) }, kernel, run)).matrix;
    const { values } = await laggedCovariances(
      { x: await matrix(x), y: await matrix(y), length: n, lags },
      run,
      true,
    );
    const rough = await laggedCovariances({ x: await matrix(x), y: await matrix(y), length: n, lags }, run);
    const expected = [0, n].flatMap((from) =>
      Array.from({ length: 2 * lags + 1 }, (_, k) =>
        laggedHsic(kernelFunction(kernel), x.slice(from, from + n), y.slice(from, from + n), k - lags),
      ),
    );
    expectAllClose(values.data, expected, tolerance);
    // Singles must stay well inside the error that they report.
    expectAllClose(rough.values.data, expected, rough.error / 4 / Math.max(...expected) || tolerance);
  });
});

describe("hsicTimeSeriesTest", () => {
  const [x, y] = [autoregressive(normalRows(1, 120, 2)), autoregressive(normalRows(2, 120, 2))];

  test("matches a worked example", async () => {
    const { profile, joint, statistic } = await hsicTimeSeriesTest(
      [0, 1, -1, 2, 0.5, -0.5],
      [1, 0, 1.5, -1, 2, 0],
      { ...raw, lags: 1 },
    );
    const [yLeads, zero, xLeads] = [0.0279658578, 0.0371742417, 0.0912298376].map((value) => 6 * value);
    expectAllClose(
      profile.map((each) => each.statistic),
      [yLeads, zero, xLeads],
      1e-9,
    );
    expectAllClose(
      [joint[1].xLeads.statistic, joint[1].yLeads.statistic, statistic],
      [zero + xLeads, zero + yLeads, zero + xLeads + yLeads],
      1e-9,
    );
  });

  test("at lag 0 is HSIC, or squared distance covariance, and takes a function as its kernel", async () => {
    const at = async (kernel, lag = 0) =>
      (await hsicTimeSeriesTest(x, y, { ...raw, resamples: 2, lag, kernel })).statistic / 120;
    expectClose(await at({ type: "gaussian", bandwidth: "median" }), await hsic(x, y));
    expectClose(await at("distance"), await dcovSquared(x, y));
    const printed = (a, b) => 1 / (1 + Math.hypot(a[0] - b[0], a[1] - b[1]));
    expectClose(await at(printed, -2), laggedHsic(printed, x, y, -2));
  });

  test("finds the lag and direction of a link that cross-correlation misses", async () => {
    const driver = normals(3, 302);
    const follower = normals(4, 300).map((e, t) => e * Math.abs(driver[t]));
    const result = await hsicTimeSeriesTest(driver.slice(2), follower, { seed: 1, resamples: 199 });
    expect(result.profile.filter(({ pValue }) => pValue === 0.005).map(({ lag }) => lag)).toEqual([2]);
    expect(result.joint[3].xLeads.pValue).toBe(0.005);
    expect(result.joint[3].both).toMatchObject({ statistic: result.statistic, pValue: result.pValue });
    for (const { statistic, criticalValue, pValue } of result.profile)
      expect(statistic > criticalValue).toBe(pValue <= 0.05);
    expect((await crossCorrelationTest(driver.slice(2), follower)).pValue).toBeGreaterThan(0.05);
  });

  test("does not depend on units, threads, batches or the device", async () => {
    const run = (options, a = x) =>
      hsicTimeSeriesTest(a, y, { seed: 0, resamples: 20, threads: 1, ...options });
    const pValues = ({ profile, pValue }) => [pValue, ...profile.map((each) => each.pValue)];
    const expected = pValues(await run({}));
    expect(pValues(await run({ memoryLimit: 1e6 }))).toEqual(expected);
    expect(
      pValues(
        await run(
          {},
          x.map(([a, b]) => [1e30 * a, 1e-30 * b]),
        ),
      ),
    ).toEqual(expected);
    if (hasWebGpu) expect(pValues(await run({ device: "webgpu" }))).toEqual(expected);
    const refit = { model: "ccc-garch", update: "refit", nullDistribution: true };
    expect((await run({ ...refit, threads: 2 })).nullDistribution).toEqual(
      (await run(refit)).nullDistribution,
    );
  });

  test("takes the caller's own model, and redraws its failures up to a tenth", async () => {
    const inner = modelOf({ type: "var", order: 1, intercept: true }, 2);
    const options = { seed: 2, resamples: 40, model: { type: "var", order: 1 } };
    const own = await hsicTimeSeriesTest(x, y, { ...options, modelX: inner });
    expect(own.profile).toEqual((await hsicTimeSeriesTest(x, y, options)).profile);
    const failing = (period, calls = 0) => ({
      ...inner,
      fit(series) {
        if (++calls % period === 0) throw new Error("no fit today");
        return inner.fit(series);
      },
    });
    expect((await hsicTimeSeriesTest(x, y, { ...options, modelX: failing(15) })).redrawn).toBe(2);
    await expectRefusal(
      hsicTimeSeriesTest(x, y, { ...options, modelX: failing(3) }),
      "not-converged",
      /no fit today/,
    );
  });

  const explosive = normals(5, 120).map((e, t) => 1.05 ** t + e);
  test.each([
    [explosive, {}, "invalid-data", /fitted to x is not stationary.*Difference/],
    [x.slice(1), {}, "size-mismatch", /119 rows/],
    [x, { lags: 117 }, "too-few-rows", /lag 117/],
    [x, { lags: 1.5 }, "invalid-option", /lags/],
    [x, { lags: 2, lag: 3 }, "invalid-option", /within lags/],
    [x, { model: { type: "var", order: 50 } }, "too-few-rows", /var model of x/],
    [x, { model: "garch" }, "invalid-option", /ccc-garch/],
    [x, { model: { fit() {} } }, "invalid-option", /model.residuals/],
    [x, { calibration: "permutation" }, "invalid-option", /bootstrap/],
    [x.map(([a]) => [a, 1.81]), {}, "invalid-data", /Column 1.*constant/],
    [x.map(([a]) => [a, 2 * a]), {}, "singular", /Column 1.*linear combination/],
  ])("refuses bad input (%#)", (series, options, code, message) =>
    expectRefusal(hsicTimeSeriesTest(series, y, options), code, message),
  );
});

describe("fitTimeSeries", () => {
  test("a VAR is least squares with White's errors, and AIC finds its order", async () => {
    const series = autoregressive(normalRows(6, 600, 2), [
      [
        [0.4, 0.1],
        [0, 0.3],
      ],
      [
        [-0.4, 0],
        [0.3, 0.2],
      ],
    ]);
    const fit = await fitTimeSeries(series);
    expect(fit.model).toEqual({ type: "var", order: 2, intercept: true });
    const design = series.slice(2).map((_, t) => [1, ...series[t + 1], ...series[t]]);
    const coefficients = leastSquares(design, series.slice(2));
    const residuals = subtract(series.slice(2), multiply(design, coefficients));
    const weights = multiply(inverted(multiply(transposed(design), design)), transposed(design));
    const errors = [0, 1].flatMap((e) =>
      weights.map((row) => Math.hypot(...row.map((w, t) => w * residuals[t][e]))),
    );
    expectAllClose(fit.coefficients, transposed(coefficients));
    expectAllClose(fit.standardErrors, errors);
    expectAllClose(fit.residuals(series), residuals);
    expect(fit.names[4]).toBe("y0: y1 lag 2");
  });

  test.each([
    ["ccc-garch", ccc, CCC],
    ["bekk", bekk, BEKK],
  ])(
    "%s recovers its parameters from a long series, and inverts its own simulation",
    async (model, next, truth) => {
      const fit = await fitTimeSeries(heteroskedastic(normalRows(7, 20_000, 2), next), { model });
      for (const [k, value] of truth.entries()) {
        expect(fit.standardErrors[k]).toBeLessThan(0.025);
        expect(Math.abs(fit.coefficients[k] - value)).toBeLessThan(3 * fit.standardErrors[k]);
      }
      const innovations = normalRows(8, 50, 2);
      expectAllClose(fit.residuals(fit.simulate(innovations)), innovations);
    },
  );

  test.each([constantCorrelation(3), diagonalBekk(3, 2, 2), diagonalBekk(3, 1, 0)])(
    "the likelihood's gradient matches differences (%#)",
    (recursion) => {
      const [series, presample] = [
        fromRows(normalRows(9, 40, 3)),
        Float64Array.of(1, 0.3, 0.2, 0.3, 2, 0.1, 0.2, 0.1, 1),
      ];
      const free = recursion.start(0.2, 0.5, presample).map((value, k) => value + 0.1 * Math.sin(k));
      const parameters = recursion.constrain(free, presample);
      const loss = (point, detail) => quasiLoss(recursion, series, point, presample, detail);
      const slopes = differentiate((point) => Float64Array.of(loss(point, "value").value), parameters);
      expectAllClose(
        loss(parameters, "gradient").gradient,
        slopes.map(([slope]) => slope),
        1e-7,
      );
      expectClose(
        loss(
          recursion.admit(
            parameters.map((v, k) => (recursion.names(["a", "b", "c"])[k].endsWith("arch 1") ? -v : v)),
          ),
          "value",
        ).value,
        loss(parameters, "value").value,
      );
    },
  );

  test("one step from the truth covers most of the way to the refit", () => {
    const series = fromRows(heteroskedastic(normalRows(10, 5000, 2), ccc));
    const model = modelOf({ type: "ccc-garch", intercept: false }, 2);
    const refit = model.fit(series);
    const gap = (parameters) => Math.hypot(...refit.parameters.map((value, k) => value - parameters[k]));
    expect(
      gap(model.oneStep(series, { ...refit, parameters: Float64Array.from(CCC) }).parameters),
    ).toBeLessThan(gap(CCC) / 3);
  });

  test.each([
    (series, options) => fitTimeSeries(series, options),
    (series, options) => hsicTimeSeriesTest(series, series, options),
    (series, options) => crossCorrelationTest(series, series, options),
  ])("a variance model's search lets a signal in (%#)", async (call) => {
    const [controller, progress] = [new AbortController(), []];
    const options = { model: "bekk", signal: controller.signal, onProgress: (done) => progress.push(done) };
    const pending = call(normalRows(12, 20_000, 3), options);
    setTimeout(() => controller.abort());
    await expectRefusal(pending, "aborted");
    // The first start's search had not ended.
    expect(progress).toEqual([]);
  });

  test("warns of a near unit root and of a variance that does not settle", async () => {
    let level = 0;
    const walk = normals(11, 400).map((step) => (level += step));
    expect((await fitTimeSeries(walk)).warnings.join()).toMatch(/may not be stationary/);
    const growing = normals(12, 400).map((e, t) => e * 1.02 ** t);
    expect((await fitTimeSeries(growing, { model: "ccc-garch" })).warnings.join()).toMatch(
      /does not look stationary/,
    );
  });

  test("the small symmetric root agrees with the eigendecomposition", () => {
    const rows = normalRows(13, 9, 4);
    const matrix = fromRows(multiply(transposed(rows), rows));
    expectAllClose(symmetricRoots(4, true)(matrix.data), toRows(symmetricPower(matrix, -0.5)));
  });
});

describe("crossCorrelationTest", () => {
  const [x, y, n] = [normalRows(14, 40, 2), normalRows(15, 40, 3), 40];
  function z(u, v, m) {
    if (m < 0) return z(v, u, -m);
    const [a, b] = [centred(u), centred(v)];
    const c = multiply(transposed(a.slice(0, n - m)), b.slice(m));
    const [p, q] = [a, b].map((rows) => inverted(multiply(transposed(rows), rows)));
    return n * total(multiply(multiply(transposed(c), p), multiply(c, q)).map((row, i) => row[i]));
  }
  const FEATURES = {
    residuals: (row) => row,
    norms: (row) => [total(row.map((value) => value ** 2))],
    products: (row) => row.flatMap((a, i) => row.slice(i).map((b) => a * b)),
  };

  test.each(Object.keys(FEATURES))("on %s follows its definition", async (features) => {
    const [u, v] = [x.map(FEATURES[features]), y.map(FEATURES[features])];
    for (const corrected of [false, true]) {
      const { statistic, parameters } = await crossCorrelationTest(x, y, {
        model: "none",
        lags: 1,
        features,
        corrected,
      });
      expectClose(statistic, z(u, v, 0) + (z(u, v, 1) + z(u, v, -1)) * (corrected ? n / (n - 1) : 1));
      expect(parameters.degreesOfFreedom).toBe(3 * u[0].length * v[0].length);
    }
  });

  test("with Daniell weights follows its definition", async () => {
    const lags = Array.from({ length: 2 * n - 1 }, (_, k) => k + 1 - n);
    const k2 = (m) => (m === 0 ? 1 : (Math.sin((Math.PI * m) / 5) / ((Math.PI * m) / 5)) ** 2);
    const left = (m) => 1 - Math.abs(m) / n;
    const [sum, a, b] = [
      (m) => k2(m) * z(x, y, m),
      (m) => left(m) * k2(m),
      (m) => left(m) * (left(m) - 1 / n) * k2(m) ** 2,
    ].map((term) => total(lags.map(term)));
    const statistic = async (corrected) =>
      (await crossCorrelationTest(x, y, { model: "none", weight: "daniell", bandwidth: 5, corrected }))
        .statistic;
    expectClose(await statistic(true), (sum - 6 * a) / Math.sqrt(12 * b));
    expectClose(await statistic(false), (sum - 30) / Math.sqrt(40));
  });
});
