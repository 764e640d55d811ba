// A result for every figure, under column names that can be swapped for awkward ones.
import * as covary from "../../dist/index.js";
import { Random } from "../../dist/math/random.js";
import { runStudy } from "../../dist/study/index.js";

export async function examples(names = ["dose", "age", "weight", "noise", "effect", "arm"]) {
  const random = new Random(1, "plots");
  const normals = (n) => Float64Array.from({ length: n }, () => random.normal());
  const values = [normals(150), normals(150), normals(150), normals(150)];
  const effect = values[0].map((a, i) => a + 0.5 * values[1][i] ** 3 + 0.3 * random.normal());
  const x = values.map((column, c) => ({ name: names[c], values: column }));
  const y = [{ name: names[4], values: effect }];
  const arm = [
    { name: names[5], values: Array.from(effect, (value) => names[value > 0.6 ? 0 : value > -0.6 ? 1 : 2]) },
  ];
  const rows = Array.from(effect, (_, i) => values.map((column) => column[i]));
  const ring = [{ name: names[4], values: values[0].map((a) => a * a + 0.3 * random.normal()) }];
  const stream = [{ name: names[0], values: normals(900).map((value, t) => value + (t >= 512 ? 4 : 0)) }];
  const detector = new covary.Mmdew({ seed: 1 });
  const echo = values[1].map((value, t) => 0.5 * value + (values[0][t - 2] ?? 0) ** 2);
  const seeded = { seed: 1, threads: 1 };
  const reduction = await covary.sir(rows, effect, { ...seeded, order: { type: "ladle", resamples: 20 } });
  const selection = await covary.bahsic(rows, effect, { ...seeded, count: 2 });
  const test = await covary.hsicTest(values[1], effect, { ...seeded, nullDistribution: true });
  const study = {
    methods: ["hsic", "dcov"],
    designs: ["linear", "quadratic"],
    sizes: [10, 20, 40],
    replications: 8,
  };
  const noisy = rows.map((row, i) => [row[2] + row[3] * (2 + row[0]), row[3] * (2 + row[0]), effect[i]]);
  const named = { ...seeded, responseNames: names.slice(1, 4), bands: { resamples: 10 } };
  const spline = await covary.covarianceRegression(values[0], noisy, {
    ...named,
    columnNames: [names[0]],
    starts: 1,
  });
  const widths = { meanBandwidth: 0.5, coefficientBandwidth: 0.5, varianceBandwidth: 0.5 };
  const cholesky = await covary.choleskyCovariance(values[1], noisy, {
    ...named,
    ...widths,
    index: values[0],
    indexName: names[5],
  });
  const linear = await covary.mddLinear(rows, effect, {
    columnNames: names.slice(0, 4),
    responseNames: [names[5]],
  });
  return {
    "correlation-curves": [spline, {}],
    "spread-curves": [cholesky, {}],
    "coefficient-curves": [
      await covary.varyingCoefficient(values[1], effect, { index: values[0], bandwidth: 0.5 }),
      { x: x.slice(1, 2), y },
    ],
    coefficients: [linear, {}],
    residuals: [linear, { x, y }],
    "null-distribution": [test, {}],
    data: [test, { x: x.slice(0, 2), y: arm }],
    "lag-profile": [
      await covary.hsicTimeSeriesTest(values[0], echo, { ...seeded, lags: 4, resamples: 39 }),
      {},
    ],
    "local-gaps": [
      await covary.localDensityGaps(values[0], ring[0].values, seeded),
      { x: x.slice(0, 1), y: ring },
    ],
    "change-points": [
      Array.from(stream[0].values).flatMap((value) => detector.update([value])),
      { x: stream },
    ],
    "heat-map": [
      await covary.dependenceMatrix(
        rows.map((row, i) => [...row, effect[i]]),
        { ...seeded, columnNames: names.slice(0, 5) },
      ),
      {},
    ],
    scores: [selection, { x }],
    "selection-path": [selection, {}],
    directions: [reduction, { x, y }],
    eigenvalues: [reduction, {}],
    ladle: [reduction, {}],
    power: [await runStudy(study, { threads: 1 }), {}],
  };
}
