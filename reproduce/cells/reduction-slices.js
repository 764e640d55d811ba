import {
  cume,
  kernelSave,
  osir,
  ridgeSir,
  selectionRates,
  sir,
  sparseRidgeSir,
  subspaceDistance,
} from "../../dist/index.js";
import { crossProduct, fromRows, toRows } from "../../dist/math/algebra.js";
import { centreColumns } from "../../dist/math/dense.js";
import { axes, padded, regression, traceCorrelation } from "../reduction-designs.js";

const OSIR = "Overlapping sliced inverse regression (Zhang, Yu and Wu 2019)";
const RIDGE = "Ridge and sparse ridge SIR (Li and Yin 2008)";
const alone = { threads: 1 };

const OSIR_MODELS = {
  6: { n: 100, p: 5, model: ([a, b, c, d], e) => a + b + c + d + e, truth: padded(5, [1, 1, 1, 1]) },
  8: { n: 400, p: 10, model: ([a, b], e) => a * (a + b + 1) + e, truth: axes(10, 2) },
};

function osirCell(name, slices, figures, figureError) {
  const { n, p, model, truth } = OSIR_MODELS[name];
  return {
    paper: OSIR,
    title: `Table 1, squared trace correlation: model ${name}, ${slices} slices`,
    figures,
    figureError,
    source: "paper",
    replications: 500,
    async replicate(random) {
      const [x, y] = regression(random, n, p, model);
      const options = { dimension: truth.length };
      const scores = Object.keys(figures).map(async (key) => {
        const overlap = Number(key.split(" ")[1] ?? 0);
        const fit = key === "CUME" ? cume(x, y, options) : osir(x, y, { ...options, slices, overlap });
        return [key, (await traceCorrelation(await fit, truth)) ** 2];
      });
      return Object.fromEntries(await Promise.all(scores));
    },
  };
}

function osirDimensionCell(name, figures) {
  const { n, p, model, truth } = OSIR_MODELS[name];
  return {
    paper: OSIR,
    title: `Tables 2 and 3, share with the right dimension: model ${name}`,
    figures,
    figureError: 0.005,
    source: "paper",
    replications: 300,
    async replicate(random) {
      const [x, y] = regression(random, n, p, model);
      const right = ({ dimension }) => +(dimension === truth.length);
      return { "overlap 5": right(await osir(x, y)), CUME: right(await cume(x, y, { order: "bic" })) };
    },
  };
}

function kernelCell(name, model, truth, responseScale, median, share) {
  return {
    paper: "Kernel SAVE (Zhu and Zhu 2007)",
    title: `Tables 1 and 2: ${name}, ${responseScale} scale`,
    figures: {
      "share with R² at the paper's median": 0.5,
      ...(share && { "share with the right dimension": share }),
    },
    figureError: 0.02,
    source: "paper",
    bound: "at least",
    note:
      responseScale === "raw"
        ? "The paper does not say what its GCV scores, so the bar is its median less 0.06."
        : "The rank scale is not the paper's.",
    replications: 100,
    async replicate(random) {
      const [x, y] = regression(random, 400, 10, model);
      const fit = await kernelSave(x, y, { ...alone, responseScale, dimension: truth.length, order: "bic" });
      const covariance = toRows(crossProduct(centreColumns(fromRows(x))));
      const squared = (await traceCorrelation(fit, truth, { covariance })) ** 2;
      return {
        "share with R² at the paper's median": +(squared >= median - (responseScale === "raw" ? 0.06 : 0)),
        "share with the right dimension": +(fit.order.dimension === truth.length),
      };
    },
  };
}

const symmetric = ["(x₁ + x₂)² + ε", ([a, b], e) => (a + b) ** 2 + e, padded(10, [1, 1])];
const mixed = ["x₁³ + x₂² + ε", ([a, b], e) => a ** 3 + b * b + e, axes(10, 2)];

const interaction = (random) => regression(random, 100, 200, ([a, b], e) => a + a * b + Math.sqrt(0.1) * e);

function correlated(random, rho) {
  const v = (3 + 4 * rho + 2 * rho * rho) / 3;
  const model = ([a, b, c], e) => {
    const u = (a + b + c) / Math.sqrt(3);
    return 2 * u + u * u + Math.sqrt((4 * v + 2 * v * v) / 20) * e;
  };
  return regression(random, 200, 20, model, rho);
}

export default [
  osirCell(6, 10, { SIR: 0.9855, "overlap 1": 0.9862, "overlap 5": 0.9854, CUME: 0.9844 }, 0.0003),
  osirCell(8, 10, { SIR: 0.7296, "overlap 1": 0.7709, "overlap 5": 0.7894, CUME: 0.7802 }, 0.003),
  osirCell(8, 5, { SIR: 0.7188, "overlap 2": 0.7489 }, 0.003),
  osirDimensionCell(6, { "overlap 5": 0.986 }),
  osirDimensionCell(8, { "overlap 5": 0.975, CUME: 0.001 }),
  kernelCell(...symmetric, "rank", 0.9724, 1),
  kernelCell(...mixed, "rank", 0.9246, 0.885),
  kernelCell(...symmetric, "raw", 0.9724),
  kernelCell(...mixed, "raw", 0.9246),
  {
    paper: RIDGE,
    title: "Table 1, selection rates: n = 100, p = 200, identity start",
    figures: {
      "AIC, x₁": 1,
      "AIC, x₂": 0.89,
      "AIC, others": 0.46,
      "RIC, x₁": 1,
      "RIC, x₂": 0.75,
      "RIC, others": 0.053,
    },
    figureError: { "AIC, x₂": 0.031, "AIC, others": 0.01, "RIC, x₂": 0.043, "RIC, others": 0.003 },
    source: "paper",
    replications: 50,
    async replicate(random) {
      const { choices } = (
        await sparseRidgeSir(...interaction(random), { ...alone, dimension: 2, start: "identity" })
      ).details;
      const rates = async (name, { selected }) => ({
        [`${name}, x₁`]: +selected.includes(0),
        [`${name}, x₂`]: +selected.includes(1),
        [`${name}, others`]: (await selectionRates(selected, [0, 1], 200)).falsePositiveRate,
      });
      return { ...(await rates("AIC", choices.aic)), ...(await rates("RIC", choices.ric)) };
    },
  },
  {
    paper: RIDGE,
    title: "Table 2, shares of each dimension: n = 100, p = 200",
    figures: { 1: 0.06, 2: 0.54, 3: 0.33, 4: 0.07 },
    figureError: { 1: 0.024, 2: 0.05, 3: 0.047, 4: 0.026 },
    source: "paper",
    replications: 100,
    async replicate(random) {
      const { dimension } = await ridgeSir(...interaction(random), alone);
      return Object.fromEntries([1, 2, 3, 4].map((k) => [k, +(dimension === k)]));
    },
  },
  {
    paper: RIDGE,
    title: "Table 2, share of dimension 1: n = 200, p = 20, correlation 0.3",
    figures: { share: 0.99 },
    figureError: 0.01,
    source: "paper",
    replications: 200,
    replicate: async (random) => ({
      share: +((await ridgeSir(...correlated(random, 0.3), alone)).dimension === 1),
    }),
  },
  {
    paper: RIDGE,
    title: "Size at 0.05 of the permutation test of the true dimension: n = 40, p = 60, correlation 0.7",
    figures: { "dimension 0": 0.05, "dimension 1": 0.05 },
    source: "theory",
    bound: "at most",
    replications: 200,
    async replicate(random, seed) {
      const [x, y] = regression(random, 40, 60, ([a, b, c], e) => a + b + c + 0.3 * e, 0.7);
      const order = { type: "permutation", resamples: 19, exhaustive: true };
      const rejected = async (response, k) => {
        const fit = await ridgeSir(x, response, {
          ...alone,
          seed,
          ridge: 1,
          order: { ...order, maxDimension: k + 1 },
        });
        return +(fit.order.tests[k].pValue <= 0.05);
      };
      return {
        "dimension 0": await rejected(
          y.map(() => random.normal()),
          0,
        ),
        "dimension 1": await rejected(y, 1),
      };
    },
  },
  {
    paper: RIDGE,
    title: "Figure 1, vector correlation: n = 200, p = 20, correlation 0.9",
    figures: { SIR: 0.43, ridge: 0.88, "sparse, BIC": 0.69 },
    figureError: 0.02,
    source: "independent run",
    replications: 100,
    async replicate(random) {
      const [x, y] = correlated(random, 0.9);
      const score = async (fit) =>
        subspaceDistance(await fit(x, y, { ...alone, slices: 5, dimension: 1 }), padded(20, [1, 1, 1]), {
          measure: "vector-correlation",
        });
      return {
        SIR: await score(sir),
        ridge: await score(ridgeSir),
        "sparse, BIC": await score(sparseRidgeSir),
      };
    },
  },
];
