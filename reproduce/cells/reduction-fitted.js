import {
  directionalRegression,
  driSir,
  expectileLoss,
  expectileSdr,
  kernelExpectileRegression,
  save,
  sir,
  subspaceDistance,
} from "../../dist/index.js";
import { fromRows, toRows } from "../../dist/math/algebra.js";
import { transpose } from "../../dist/math/dense.js";
import { spreadOf, standardised } from "../../dist/math/matrices.js";
import { mean, sum } from "../../dist/math/vector.js";
import { along, padded, regression, traceCorrelation } from "../reduction-designs.js";
import { withData } from "../smoothing-designs.js";

const EXPECTILE = "Expectile-assisted inverse regression (Soale and Dong 2021)";
const repeat = (count, value) => Array(count).fill(value);

function missingCell(mechanism, gapped, intercept, median, share) {
  const q = 16 - gapped;
  const first = [...repeat(gapped - 1, 0.5), ...repeat(13 - gapped, 0), 0.5, -1, -1];
  const second = [...repeat(gapped - 1, 0), 0.5, -0.5, -0.5, 0.5, 0.5, 0.5, ...repeat(10 - gapped, 0)];
  const logOdds = {
    linear: (v) => along([-1, -1, -1, ...repeat(q - 6, 0), 0.5, 0.5, 0.25], v),
    quadratic: (v) =>
      along([0.5, ...repeat(q - 3, 0), -1, 0.25], v) ** 2 + along([0, ...repeat(q - 3, 1)], v),
  }[mechanism];
  return {
    paper: "SIR with predictors missing at random (Yang and Wang 2018)",
    title: `Tables 1 to 4: ${mechanism} missingness in ${gapped} columns, intercept ${intercept}`,
    figures: { "share at the paper's median trace correlation": 0.5, "share of dimension 2": share },
    figureError: {
      "share at the paper's median trace correlation": 0.022,
      "share of dimension 2": Math.sqrt((share * (1 - share)) / 500),
    },
    source: "paper",
    bound: "at least",
    replications: gapped < 10 ? 60 : 30,
    async replicate(random) {
      const model = (row, e) => along(first, row) * (along(first, row) + along(second, row) + 3) + 0.5 * e;
      const [whole, y] = regression(random, 400, 15, model, 0.3);
      const x = whole.map((row, i) => {
        const seen = 1 / (1 + Math.exp(-intercept - logOdds([...row.slice(gapped), y[i]])));
        return row.map((value, c) => (c < gapped && random.uniform() > seen ? null : value));
      });
      const fit = await driSir(x, y, { dimension: 2, order: "bic", threads: 1 });
      return {
        "share at the paper's median trace correlation": +(
          (await traceCorrelation(fit, [first, second])) >= median
        ),
        "share of dimension 2": +(fit.order.dimension === 2),
      };
    },
  };
}

const [U, V] = [
  [1, 1, 1],
  [1, 0, 0, 0, 1, 3],
];
const MODELS = {
  I: (row, e) => 0.4 * along(U, row) ** 2 + 3 * Math.sin(along(V, row) / 4) + 0.2 * e,
  IV: (row, e) => 3 * Math.sin(along(V, row) / 4) + 0.2 * (1 + along(U, row) ** 2) * e,
};

const assisted = (method, more) => (x, y, options) =>
  expectileSdr(x, y, { ...options, method, projections: 100, ...more });
const FITS = {
  SIR: sir,
  SAVE: save,
  DR: directionalRegression,
  "EA-SIR": assisted("sir"),
  "EA-SAVE": assisted("save"),
  "EA-DR": assisted("dr"),
  "mEA-SIR": assisted("sir", { combine: "marginal" }),
  "mEA-SAVE": assisted("save", { combine: "marginal" }),
  "mEA-DR": assisted("dr", { combine: "marginal" }),
  ...Object.fromEntries([0.001, 0.1, 10].map((ridge) => [`EA-DR, λ = ${ridge}`, assisted("dr", { ridge })])),
};

/** `printed` holds each method's figure and standard error. */
function expectileCell(table, model, printed, { n = 100, p = 6, replications = 40 } = {}) {
  const part = (k) => Object.fromEntries(Object.entries(printed).map(([name, pair]) => [name, pair[k]]));
  return {
    paper: EXPECTILE,
    title: `Table ${table}, squared projection distance: model ${model}, n = ${n}, p = ${p}`,
    figures: part(0),
    figureError: part(1),
    source: "paper",
    note: "The tables hold the square of the distance that the text defines. We use 100 projections, not 1,000.",
    replications,
    async replicate(random, seed) {
      const [x, y] = regression(random, n, p, MODELS[model]);
      const found = {};
      for (const name of Object.keys(printed)) {
        const fit = await FITS[name](x, y, { slices: n < 500 ? 5 : 10, dimension: 2, seed, threads: 1 });
        found[name] = (await subspaceDistance(fit, padded(p, U, V))) ** 2;
      }
      return found;
    },
  };
}

const dimensionCell = (name, share, replications, fit) => ({
  paper: EXPECTILE,
  title: `Table 10, share of dimension 2 at level 0.1: ${name}, model I, n = 300`,
  figures: { share },
  figureError: Math.sqrt((share * (1 - share)) / 100),
  source: "paper",
  replications,
  async replicate(random, seed) {
    const { dimension } = await fit(...regression(random, 300, 6, MODELS.I), { slices: 5, seed, threads: 1 });
    return { share: +(dimension === 2) };
  },
});

/** The Box–Cox transform of greatest likelihood, among the powers from −2 to 2. */
function boxCox(values) {
  const unit = Math.exp(mean(values.map(Math.log)));
  const transformed = Array.from({ length: 401 }, (_, k) => k / 100 - 2).map((power) =>
    Float64Array.from(values, (value) =>
      power ? ((value / unit) ** power - 1) / power : Math.log(value / unit),
    ),
  );
  return standardised(transformed.reduce((best, next) => (spreadOf(next) < spreadOf(best) ? next : best)));
}

/** The leave-one-out loss of kernel expectile regression on one direction, summed over three expectiles. */
async function heldOutLoss(x, y, reduce) {
  const expectiles = [0.2, 0.5, 0.8];
  const losses = [];
  for (const [i, row] of x.entries()) {
    const [rows, responses] = [x.toSpliced(i, 1), y.toSpliced(i, 1)];
    const { transform } = await reduce(rows, responses);
    const model = await kernelExpectileRegression(transform(rows), responses, { expectiles, threads: 1 });
    const [predicted] = await model.predict(transform([row]));
    for (const [k, expectile] of expectiles.entries())
      losses.push(await expectileLoss([y[i]], [predicted[k]], { expectile }));
  }
  return sum(losses) / x.length;
}

const BIG_MAC = "BigMac Bread BusFare EngSal EngTax Service TeachSal TeachTax VacDays WorkHrs".split(" ");

const bigMacCell = (read) => ({
  paper: EXPECTILE,
  title: "Table 4, leave-one-out loss over that of the plain method: Big Mac (Enz 1991)",
  figures: { "EA-SIR, 2 slices": 1, "EA-SIR, 4 slices": 1, "EA-DR, 2 slices": 1, "EA-DR, 4 slices": 1 },
  source: "paper",
  bound: "at most",
  note: "The paper finds a gain in all four; here only SIR with 2 slices gains. It gives neither its Box–Cox powers nor its tuning, and its plain methods lose far more than ours, which leaves them more to gain.",
  replications: 4,
  async replicate(_, seed) {
    const [y, ...columns] = toRows(transpose(fromRows(await read(BIG_MAC))));
    const x = toRows(transpose(fromRows(columns.map(boxCox))));
    const found = {};
    for (const name of ["SIR", "DR"]) {
      for (const slices of [2, 4]) {
        const options = { slices, dimension: 1, seed, threads: 1 };
        const loss = (fit) => heldOutLoss(x, y, (rows, responses) => fit(rows, responses, options));
        found[`EA-${name}, ${slices} slices`] = (await loss(FITS[`EA-${name}`])) / (await loss(FITS[name]));
      }
    }
    return found;
  },
});

export default [
  missingCell("linear", 3, 1.7, 0.947, 1),
  missingCell("linear", 3, -0.7, 0.9242, 0.998),
  missingCell("linear", 5, 0.3, 0.9266, 1),
  missingCell("linear", 10, -1, 0.838, 0.906),
  missingCell("quadratic", 3, -0.9, 0.9454, 1),
  expectileCell(1, "I", {
    "EA-SIR": [1.343, 0.058],
    "EA-SAVE": [0.554, 0.05],
    "EA-DR": [0.345, 0.029],
    SIR: [1.648, 0.043],
    SAVE: [0.626, 0.059],
    DR: [0.384, 0.041],
  }),
  expectileCell(1, "IV", {
    "EA-SIR": [1.396, 0.054],
    "EA-SAVE": [1.247, 0.056],
    "EA-DR": [1.177, 0.056],
    SIR: [1.7, 0.034],
    SAVE: [1.598, 0.046],
    DR: [1.557, 0.046],
  }),
  expectileCell(3, "I", { "mEA-SIR": [1.302, 0.059], "mEA-SAVE": [0.678, 0.061], "mEA-DR": [0.368, 0.032] }),
  expectileCell(9, "I", {
    "EA-DR, λ = 0.001": [0.357, 0.033],
    "EA-DR, λ = 0.1": [0.486, 0.041],
    "EA-DR, λ = 10": [1.114, 0.06],
  }),
  expectileCell(
    2,
    "I",
    { "EA-SAVE": [0.454, 0.017], SAVE: [1.114, 0.061], "EA-DR": [0.265, 0.009], DR: [0.245, 0.007] },
    { n: 500, p: 20, replications: 6 },
  ),
  ...withData("big_mac_1991.csv", bigMacCell),
  dimensionCell("DR's asymptotic test", 0.96, 200, (x, y, options) =>
    directionalRegression(x, y, { ...options, order: { type: "asymptotic", level: 0.1 } }),
  ),
  dimensionCell("mEA-DR with 9 permutations", 0.89, 12, (x, y, options) =>
    expectileSdr(x, y, {
      ...options,
      combine: "marginal",
      order: { type: "permutation", level: 0.1, resamples: 9 },
    }),
  ),
];
