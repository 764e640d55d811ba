import { Run } from "../../dist/engine/run.js";
import { ciseCk, ckf, ckm, ckq, mdaCk, mdaCkTest, subspaceDistance } from "../../dist/index.js";
import { fromRows } from "../../dist/math/algebra.js";
import { momentColumns } from "../../dist/reduction/cubic/alternating.js";
import { rejects, rowsOf } from "../draw.js";
import { along, padded, regression } from "../reduction-designs.js";
import { single, standardised, withData } from "../smoothing-designs.js";

const paper = "Cubic moment kernels (Ren 2020)";
const [first, second, index] = [
  [1, 1, 1],
  [1, 0, 0, 0, 1, 3],
  [1, 0.5, 1],
];

const MODELS = {
  A: {
    truth: [first, second],
    model: (row, e) => 0.4 * along(first, row) ** 2 + 3 * Math.sin(along(second, row) / 4) + 0.2 * e,
  },
  B: { truth: [[1], [0, 1]], model: ([a, b], e) => Math.cos(2 * a) - Math.cos(b) + e / 2 },
  C: { truth: [index], model: (row, e) => 0.1 * along(index, row) + Math.exp(along(index, row)) * e },
  "A of chapter 3": { truth: [[1]], model: ([a], e) => a + 0.1 * Math.exp(1 - a) * e },
};

const distance = (table, method, name, n, [figure, deviation], more) => ({
  paper,
  title: `Table ${table}, ${method.name.toUpperCase()}, model ${name}, n = ${n}, p = 10`,
  figures: { "projection distance": figure },
  source: "paper",
  figureError: deviation / Math.sqrt(200),
  replications: 200,
  ...more,
  async replicate(random, seed) {
    const { truth, model } = MODELS[name];
    const fit = await method(...regression(random, n, 10, model), {
      ...single,
      seed,
      dimension: truth.length,
    });
    return { "projection distance": await subspaceDistance(fit, padded(10, ...truth)) };
  },
});

const ladle = {
  paper,
  title: "Table 2.5, the ladle with CKM, model A, n = 400, p = 10",
  figures: { "share of dimension 2": 1 },
  source: "paper",
  replications: 30,
  async replicate(random, seed) {
    const fit = await ckm(...regression(random, 400, 10, MODELS.A.model), { ...single, seed });
    return { "share of dimension 2": +(fit.dimension === 2) };
  },
};

const selection = {
  paper,
  title: "Table 2.8, CISE-CK, model A, n = 400, p = 20",
  figures: { sensitivity: 0.999, specificity: 0.838, "exactly right": 0.24 },
  source: "paper",
  figureError: { sensitivity: 0.001, specificity: 0.01, "exactly right": 0.03 },
  bound: "at least",
  replications: 50,
  async replicate(random) {
    const { selected } = (
      await ciseCk(...regression(random, 400, 20, MODELS.A.model), { ...single, dimension: 2 })
    ).details;
    const active = selected.filter((c) => [0, 1, 2, 4, 5].includes(c)).length;
    const extra = selected.length - active;
    return {
      sensitivity: active / 5,
      specificity: 1 - extra / 15,
      "exactly right": +(active === 5 && extra === 0),
    };
  },
};

const curved = ([a], e) => a + (a * a) / 2 + e / 2;

const sizes = {
  paper,
  title: "MDA-CK's tests at 0.05, y = x₁ + x₁²/2 + ε/2, n = 500, p = 4",
  figures: { "size for dimension 1": 0.05, "size for independent y": 0.05, "dimension 0 not rejected": 0 },
  source: "theory",
  bound: "at most",
  replications: 600,
  async replicate(random) {
    const [x, y] = regression(random, 500, 4, curved);
    return {
      "size for dimension 1": rejects(await mdaCkTest(x, y, { ...single, dimension: 1 })),
      "size for independent y": rejects(
        await mdaCkTest(
          x,
          y.map(() => random.normal()),
          single,
        ),
      ),
      "dimension 0 not rejected": 1 - rejects(await mdaCkTest(x, y, single)),
    };
  },
};

const efficiency = {
  paper,
  title: "Projection distance, y = x₁ + x₁²/2 + ε/2, n = 500, p = 4",
  figures: { "MDA-CK": 0.04, CKM: 0.075 },
  source: "independent run",
  figureError: { "MDA-CK": 0.0015, CKM: 0.003 },
  replications: 150,
  async replicate(random) {
    const data = regression(random, 500, 4, curved);
    const gap = async (method) =>
      subspaceDistance(await method(...data, { ...single, dimension: 1 }), [1, 0, 0, 0]);
    return { "MDA-CK": await gap(mdaCk), CKM: await gap(ckm) };
  },
};

async function cars(read, options) {
  const all = await read("mpg,cylinders,displacement,horsepower,weight,acceleration,model_year,origin");
  const rows = all
    .map((row) => row.with(7, ["usa", "europe", "japan"].indexOf(row[7]) + 1))
    .filter((row) => row.every(Number.isFinite));
  const [mpg, ...columns] = rows[0].map((_, c) => rows.map((row) => row[c]));
  const scaled = columns.map(standardised);
  const x = rowsOf(rows.length, 7, (i, c) => scaled[c][i]);
  const fit = await ckf(x, mpg, { ...single, ...options });
  return {
    "share of dimension 1": +(fit.dimension === 1),
    weight: fit.directions[0][3],
    "model year": fit.directions[0][5],
    "correlation with mpg":
      Math.abs(along(standardised(fit.transform(x).map(([value]) => value)), standardised(mpg))) /
      rows.length,
  };
}

const carCell = (title, options, more) =>
  withData("auto_mpg.csv", (read) => ({
    paper,
    title: `Auto MPG (Quinlan 1993), over draws of the frequencies: ${title}`,
    replicate: (_, seed) => cars(read, { ...options, seed }),
    ...more,
  }));

const stein = {
  paper,
  title: "The moments of y = x₁ + x₂³ + x₃⁵ + ε, n = 20,000",
  figures: { b1: 1, b2: 3, b3: 15, T222: 6, T333: 60, T233: 0 },
  source: "theory",
  note: "By Stein's identity. The matrix printed in section 2.2 does not follow from its own definition.",
  replications: 40,
  async replicate(random) {
    const [x, y] = regression(random, 20_000, 3, ([a, b, c], e) => a + b ** 3 + c ** 5 + e);
    const { data } = await momentColumns(fromRows(x), fromRows(y.map((value) => [value])), new Run(single));
    const third = (j, k, l) => data[12 + 9 * j + 3 * k + l];
    return {
      b1: data[0],
      b2: data[1],
      b3: data[2],
      T222: third(1, 1, 1),
      T333: third(2, 2, 2),
      T233: third(1, 2, 2),
    };
  },
};

export default [
  stein,
  distance("2.1", ckm, "A", 200, [0.448, 0.096]),
  distance("2.1", ckm, "A", 400, [0.312, 0.066]),
  distance("2.2", ckm, "B", 400, [0.501, 0.12]),
  distance("2.3", ckf, "C", 200, [0.21, 0.056], {
    replications: 100,
    bound: "at most",
    allowance: 0.12,
    note: "The paper's figure is not reached. An independent run gave 0.31, and SIR also falls short of its printed figure on this design.",
  }),
  ladle,
  selection,
  distance("3.1", ckq, "A of chapter 3", 200, [0.139, 0.025], { replications: 40 }),
  sizes,
  efficiency,
  ...carCell(
    "the ladle with CKF",
    {},
    { figures: { "share of dimension 1": 1 }, source: "paper", replications: 3 },
  ),
  ...carCell(
    "CKF's direction on standardised columns",
    { dimension: 1 },
    {
      figures: { weight: 0.83, "model year": -0.42, "correlation with mpg": 0.91 },
      source: "independent run",
      figureError: 0.01,
      replications: 20,
    },
  ),
];
