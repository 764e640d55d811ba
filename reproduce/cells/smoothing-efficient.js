import { bootstrapError, mave, see, seeLowerBound, subspaceDistance } from "../../dist/index.js";
import { studentT } from "../../dist/math/variates.js";
import { rowsOf } from "../draw.js";
import { axes, padded, regression } from "../reduction-designs.js";
import { single, withData } from "../smoothing-designs.js";

const paper = "Efficient estimation for a functional (Luo 2014)";
const spread = ([, b]) => 1 + Math.abs(b);
const modelOne = () => (row, e) => row[0] + spread(row) * e;

/** `score` gives ω·e·g for a row and its normal noise: the efficient score is that times the row, off the span. */
const DESIGNS = {
  "mean, model I": {
    functional: "mean",
    truth: [[1]],
    model: modelOne,
    score: (row, e) => [e / spread(row)],
  },
  "mean, model II": {
    functional: "mean",
    truth: [[1], [0, 1]],
    model:
      () =>
      ([a, b], e) =>
        a * (a + b + 1) + e / 2,
    score: ([a, b], e) => [2 * e * (2 * a + b + 1), 2 * e * a],
  },
  "variance, model I": {
    functional: "variance",
    truth: [[0, 1]],
    model: modelOne,
    score: (row, e) => [((e * e - 1) * Math.sign(row[1])) / spread(row)],
  },
  "median, model VI": {
    functional: "median",
    truth: [[3 / Math.sqrt(10), 1 / Math.sqrt(10)]],
    model:
      (random) =>
      ([a, b]) =>
        3 * a + b + studentT(random, 3),
    score: (_, e) => [(Math.sign(e) * 4 * Math.sqrt(10 / 3)) / Math.PI],
  },
};

function fitOf(name, random, options) {
  const { functional, truth, model } = DESIGNS[name];
  const [x, y] = regression(random, 200, 10, model(random));
  const settings = { ...single, dimension: truth.length };
  return {
    x,
    y,
    settings,
    truth: padded(10, ...truth),
    fit: see(x, y, { ...settings, functional, ...options }),
  };
}

const known = (name, figure) => ({
  paper,
  title: `Table 5.2, ${name}, n = 200, with the central subspace given`,
  figures: { "spectral distance": figure },
  source: "paper",
  bound: "at most",
  allowance: 0.4 * figure,
  note: "The paper's figure is below the efficiency bound in ten dimensions, so it is compared with the central subspace known, and within 40%.",
  replications: 100,
  async replicate(random) {
    const { fit, truth } = fitOf(name, random, { workingBasis: axes(10, 2) });
    return { "spectral distance": await subspaceDistance(await fit, truth, { measure: "spectral" }) };
  },
});

const estimated = (name, figures) => ({
  paper,
  title: `Projection distance, ${name}, n = 200, with the central subspace estimated`,
  figures,
  source: "independent run",
  figureError: Object.fromEntries(Object.entries(figures).map(([method, figure]) => [method, 0.07 * figure])),
  bound: "at most",
  replications: 20,
  async replicate(random, seed) {
    const { x, y, settings, fit, truth } = fitOf(name, random, { seed });
    const found = { SEE: await subspaceDistance(await fit, truth) };
    return "refined MAVE" in figures
      ? { ...found, "refined MAVE": await subspaceDistance(await mave(x, y, settings), truth) }
      : found;
  },
});

const bound = (name, figure) => ({
  paper,
  title: `Lower bound from the true score in ten dimensions, ${name}, n = 200`,
  figures: { "lower bound": figure },
  source: "independent run",
  allowance: 0.002,
  replications: 4,
  async replicate(random, seed) {
    const { truth, score } = DESIGNS[name];
    const draws = 40_000;
    const information = rowsOf(10 * truth.length, 10 * truth.length, () => 0);
    for (const row of rowsOf(draws, 10, () => random.normal())) {
      const scores = score(row, random.normal()).flatMap((factor) => row.map((value) => factor * value));
      for (const [j, line] of information.entries())
        for (let k = 0; k < line.length; k++) line[k] += (scores[j] * scores[k]) / draws;
    }
    return {
      "lower bound": await seeLowerBound({ directions: padded(10, ...truth), information, n: 200 }, { seed }),
    };
  },
});

/** Each sample's working subspace is the same for the mean and the variance, and is most of the cost. */
const workingBases = new Map();

async function abaloneErrors(read, seed) {
  const all = await read(
    "Type,Rings,LongestShell,Diameter,Height,WholeWeight,ShuckedWeight,VisceraWeight,ShellWeight",
  );
  const rows = all
    .filter(([type]) => type === "M")
    .toSpliced(531, 1)
    .slice(0, 764);
  const data = [rows.map((row) => row.slice(2)), rows.map((row) => row[1])];
  const errorOf = (fit) => bootstrapError(...data, fit, { ...single, seed, resamples: 1 });
  const efficient = (functional) => async (x, y) => {
    const key = y.join();
    if (!workingBases.has(key)) workingBases.set(key, await see(x, y, { ...single, seed: 1, dimension: 3 }));
    return see(x, y, { ...single, functional, workingBasis: workingBases.get(key) });
  };
  return {
    "SEE, mean": await errorOf(efficient("mean")),
    "SEE, variance": await errorOf(efficient("variance")),
    "refined MAVE, mean": await errorOf((x, y) => mave(x, y, { ...single, dimension: 1 })),
  };
}

const abalone = withData("abalone.csv", (read) => ({
  paper,
  title:
    "Table 5.5, bootstrap errors on 764 male abalones (Nash and others 1994), one resample a replication",
  figures: { "SEE, mean": 0.003, "SEE, variance": 0.105, "refined MAVE, mean": 0.145 },
  source: "paper",
  bound: "at most",
  note: "The error for the mean comes from estimating the working subspace in each resample. With that held fixed it is 0.006, as for least squares.",
  replications: 20,
  replicate: (_, seed) => abaloneErrors(read, seed),
}));

export default [
  known("mean, model I", 0.153),
  known("variance, model I", 0.125),
  known("median, model VI", 0.049),
  estimated("mean, model I", { SEE: 0.63, "refined MAVE": 0.58 }),
  estimated("mean, model II", { SEE: 0.6, "refined MAVE": 0.37 }),
  estimated("variance, model I", { SEE: 1.34 }),
  estimated("median, model VI", { SEE: 0.16 }),
  bound("mean, model I", 0.484),
  bound("mean, model II", 0.257),
  bound("variance, model I", 0.321),
  bound("median, model VI", 0.125),
  ...abalone,
];
