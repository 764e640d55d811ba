import { curves, kcmdQuantileTest, kcmdRegression, kcmdScreen, kcmdTest, mddTest } from "../../dist/index.js";
import { cauchy } from "../../dist/math/variates.js";
import { rejects, rowsOf } from "../draw.js";

const paper = "KCMD and the MDD test (Lai, Zhang and Wang 2021)";
const normal = (random, n, columns) => rowsOf(n, columns, () => random.normal());
const optionsOf = (seed) => ({ seed, resamples: 500, threads: 1 });

/** Five columns with correlations 0.7^|i − j|. */
function correlated(random, n) {
  const rows = normal(random, n, 5);
  for (const row of rows) for (let c = 1; c < 5; c++) row[c] = 0.7 * row[c - 1] + Math.sqrt(0.51) * row[c];
  return rows;
}

const TESTS = {
  Gaussian: (x, y, options) =>
    kcmdTest(x, y, { ...options, kernel: { type: "gaussian", factor: Math.SQRT1_2 } }),
  Laplace: (x, y, options) => kcmdTest(x, y, { ...options, kernel: "laplace" }),
  MDD: mddTest,
};

function table(title, figures, replications, draw) {
  return {
    paper,
    title,
    figures,
    source: "paper",
    figureError: Object.fromEntries(
      Object.entries(figures).map(([name, rate]) => [name, Math.sqrt((rate * (1 - rate)) / 2000)]),
    ),
    replications,
    async replicate(random, seed) {
      const [x, y] = draw(random);
      const rates = {};
      for (const name of Object.keys(figures))
        rates[name] = rejects(await TESTS[name](x, y, optionsOf(seed)));
      return rates;
    },
  };
}

/** x, and a y made from it coordinate by coordinate. */
const coordinatewise = (drawX, response) => (random) => {
  const x = drawX(random);
  return [x, x.map((row) => row.map((value) => response(value, random.normal(), random)))];
};

const GRID = Array.from({ length: 201 }, (_, t) => t / 200);
const BASIS = rowsOf(
  201,
  100,
  (t, j) => (j + 1) ** -0.55 * (j === 0 ? 1 : Math.SQRT2 * Math.cos(j * Math.PI * GRID[t])),
);

function curveDesign(random) {
  const scores = normal(random, 50, 100);
  const values = scores.map((row) =>
    BASIS.map((weights) => weights.reduce((total, weight, j) => total + weight * row[j], 0)),
  );
  const energy = (row) => row.reduce((total, score, j) => total + score ** 2 * (j + 1) ** -1.1, 0);
  return [curves(values, GRID), scores.map((row) => 0.5 * energy(row) + random.normal())];
}

const squares = (n) =>
  coordinatewise(
    (random) => normal(random, n, 5),
    (x, e) => 0.4 * x * x + x * e,
  );

export default [
  table(
    "Table 1 (ii): size when x moves the variance, n = 50",
    { Gaussian: 0.064, Laplace: 0.065, MDD: 0.061 },
    1000,
    coordinatewise(
      (random) => correlated(random, 50),
      (x, e, random) => random.uniform() + x * e,
    ),
  ),
  table(
    "Table 2 (iii): power against squares, n = 50",
    { Gaussian: 0.344, Laplace: 0.303, MDD: 0.134 },
    300,
    squares(50),
  ),
  table(
    "Table 2 (iii): power against squares, n = 100",
    { Gaussian: 0.781, Laplace: 0.721, MDD: 0.266 },
    150,
    squares(100),
  ),
  table(
    "Table 2 (ii): power against cubes, n = 50",
    { Gaussian: 0.421, Laplace: 0.491, MDD: 0.624 },
    300,
    coordinatewise(
      (random) => correlated(random, 50),
      (x, e) => 0.1 * x ** 3 + e,
    ),
  ),
  table(
    "Table 4 (iv): power with Cauchy x, n = 50",
    { Gaussian: 0.257, Laplace: 0.432, MDD: 0.153 },
    300,
    coordinatewise(
      (random) => rowsOf(50, 5, () => cauchy(random)),
      (x, e) => 5 * Math.cos(x) + e,
    ),
  ),
  table("Table 6 (ii): power with curves as x, n = 50", { Laplace: 0.481, MDD: 0.154 }, 200, curveDesign),
  {
    paper,
    title: "Size at 0.05 after choosing between two bandwidths, n = 50",
    figures: { "min-p": 0.044, "the paper's rule": 0.07 },
    source: "independent run",
    figureError: 0.005,
    replications: 600,
    async replicate(random, seed) {
      const [x, y] = [normal(random, 50, 2), normal(random, 50, 1)];
      const kernel = [0.1, 10].map((width) => ({ type: "gaussian", bandwidth: Math.sqrt(width / 2) }));
      const test = async (combine) => rejects(await kcmdTest(x, y, { ...optionsOf(seed), kernel, combine }));
      return { "min-p": await test("min-p"), "the paper's rule": await test("paper") };
    },
  },
  {
    paper,
    title: "Size at 0.05 of the defaults and the further uses, errors of varying spread, n = 100",
    figures: {
      kcmdTest: 0.05,
      "median test": 0.05,
      "screen, per column": 0.05,
      "model check": 0.05,
      "slope's interval": 0.05,
    },
    source: "theory",
    bound: "at most",
    note: "The model check is conservative, as its bootstrap ignores the fit.",
    replications: 500,
    async replicate(random, seed) {
      const x = normal(random, 100, 2);
      const errors = x.map(([a]) => (0.5 + Math.abs(a)) * random.normal());
      const y = errors.map((e, i) => x[i][0] + e);
      const options = { seed, resamples: 199, threads: 1 };
      const {
        intercept,
        coefficients: [a, b],
        standardErrors,
      } = await kcmdRegression(x, y);
      const fitted = x.map((row) => intercept + a * row[0] + b * row[1]);
      return {
        kcmdTest: rejects(await kcmdTest(x, errors, options)),
        "median test": rejects(await kcmdQuantileTest(x, errors, options)),
        "screen, per column": (await kcmdScreen(x, errors, { ...options, level: 0.05 })).selected.length / 2,
        "model check": rejects(await kcmdTest(x, y, { ...options, fitted })),
        "slope's interval": +(Math.abs(a - 1) > 1.96 * standardErrors[0]),
      };
    },
  },
];
