import { dlEstimate, mddEstimate, mddLinear, mddVar } from "../../dist/index.js";

const [N, BURN_IN] = [200, 50];
const threads = 1;

/** N values of a recursion, after the burn-in. */
function recursion(start, next) {
  let value = start;
  const values = Array.from({ length: N + BURN_IN }, () => {
    value = next(value);
    return value;
  });
  return values.slice(BURN_IN);
}

/** `printed` has each estimator's mean standard error and the spread of its estimates. `fit` gives its model. */
function cell(title, truth, position, printed, draw, replications = 500) {
  const each = (make) =>
    Object.fromEntries(
      Object.entries(printed).flatMap(([name, figures]) =>
        Object.entries(make(...figures)).map(([what, value]) => [`${name} ${what}`, value]),
      ),
    );
  return {
    paper: "MDD estimation (Song, Jiang and Zhu 2024)",
    title: `${title}, n = ${N}`,
    figures: each((error, spread) => ({
      "standard error": error,
      "squared error": Number((spread ** 2).toPrecision(3)),
      coverage: 0.95,
    })),
    // The standard errors are printed to three decimals, and the spreads come from 1,000 data sets.
    figureError: each((_, spread) => ({
      "standard error": 0.0005,
      "squared error": spread ** 2 * Math.sqrt(2 / 1000),
    })),
    source: "paper",
    note: "The coverage of the 95% intervals is compared with its nominal level.",
    replications,
    async replicate(random) {
      const [fit, outcome] = [draw(random), {}];
      for (const name of Object.keys(printed)) {
        const { coefficients, standardErrors, intervals } = await fit(name.toLowerCase());
        outcome[`${name} standard error`] = standardErrors[position];
        outcome[`${name} squared error`] = (coefficients[position] - truth) ** 2;
        outcome[`${name} coverage`] = +(intervals[position][0] <= truth && truth <= intervals[position][1]);
      }
      return outcome;
    },
  };
}

const regression = (intercept, nextError) => (random) => {
  const z = recursion(0, (last) => 0.3 * last + random.normal());
  const y = recursion(0, (last) => nextError(last) * random.normal()).map(
    (error, t) => intercept + z[t] + error,
  );
  return (estimator) => mddLinear(z, y, { estimator, intercept: intercept !== 0, threads });
};

function nonlinear(random) {
  const given = recursion(0, () => random.normal());
  const rows = given.map((z) => [z, 1.25 ** 2 * z + 1.25 * z * z + random.normal()]);
  const moment = ([z, y], [theta]) => y - theta * theta * z - theta * z * z;
  return (estimator) =>
    (estimator === "mdd" ? mddEstimate : dlEstimate)(rows, { given, moment, start: [1.25], threads });
}

function autoregression(random) {
  const series = recursion([0, 0], ([a, b]) => [
    0.6 * a + 0.8 * b + random.normal(),
    -0.4 * a + 0.2 * b + random.normal(),
  ]);
  return (estimator) => mddVar(series, { estimator, intercept: false, threads });
}

const [plain, arch] = [() => 1, (last) => Math.sqrt(0.4 + 0.5 * last * last)];

export default [
  cell("Table 1, DGP 1: linear", 1, 0, { MDD: [0.069, 0.072], DL: [0.125, 0.129] }, regression(0, plain)),
  cell("Table 1, DGP 2: ARCH errors", 1, 0, { MDD: [0.061, 0.059], DL: [0.111, 0.11] }, regression(0, arch)),
  {
    ...cell(
      "Table 1, DGP 7: nonlinear",
      1.25,
      0,
      { MDD: [0.029, 0.028], DL: [0.056, 0.057] },
      nonlinear,
      300,
    ),
    note: "The paper's standard errors (0.060, 0.041 and 0.029 at n = 50, 100 and 200) are what its sandwich gives if the weights u are not centred (0.059, 0.042, 0.029), which matters only where the gradient has an even part, as here. Ours centres them, as its theorem does, and equals the spread of the estimates.",
  },
  cell(
    "Table 1, DGP 11: intercept, with the table's two labels swapped",
    0.5,
    0,
    { MDD: [0.07, 0.071], DL: [0.074, 0.076] },
    regression(0.5, plain),
  ),
  cell(
    "Table 1, DGP 11: slope, with the table's two labels swapped",
    1,
    1,
    { MDD: [0.069, 0.072], DL: [0.081, 0.086] },
    regression(0.5, plain),
  ),
  cell(
    "Table 2, DGP 16: entry 0.6 of the transposed VAR matrix",
    0.6,
    0,
    { MDD: [0.045, 0.043], DL: [0.07, 0.068] },
    autoregression,
  ),
  cell(
    "Table 2, DGP 16: entry 0.8 of the transposed VAR matrix",
    0.8,
    1,
    { MDD: [0.059, 0.058], DL: [0.091, 0.093] },
    autoregression,
  ),
];
