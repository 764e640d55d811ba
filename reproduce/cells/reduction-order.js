import { augmentOrder, directionalRegression, ladle, phd, save, simr, sir } from "../../dist/index.js";
import { studentT } from "../../dist/math/variates.js";
import { rejects, rowsOf } from "../draw.js";
import { axes, regression, traceCorrelation } from "../reduction-designs.js";

const LUO = "Ladle and augmentation estimators (Luo 2014)";
const SIMR = "Sliced inverse moment regression (Ye and Yang 2010)";
const rateError = (rate, count) => Math.sqrt((rate * (1 - rate)) / count);

const ladleCell = (name, method, model, figures, more) => ({
  paper: LUO,
  title: `Table 3.1, share of dimension 2: ${name}, ${method}, n = 500, 40 resamples`,
  figures,
  source: "paper",
  figureError: Object.fromEntries(Object.entries(figures).map(([key, rate]) => [key, rateError(rate, 200)])),
  replications: 40,
  async replicate(random, seed) {
    const [x, y] = regression(random, 500, 10, (row, e) => model(row) + 0.5 * e);
    const { dimension, curve } = await ladle(x, y, { method, resamples: 40, seed, threads: 1 });
    // The ladle's curve holds the variability that Ye and Weiss's rule needs.
    const largest = Math.max(...curve.map((point) => point.eigenvectorPart));
    const stable = curve.findLast((point) => point.eigenvectorPart < 0.4 * largest);
    return { ladle: +(dimension === 2), "Ye–Weiss": +(stable?.dimension === 2) };
  },
  ...more,
});

function boundedRow(random) {
  for (;;) {
    const row = Array.from({ length: 10 }, () => studentT(random, 3));
    if (row.every((value) => Math.abs(value) < 3)) return row;
  }
}

const augmentationCell = (
  name,
  model,
  figure,
  draw = (random) => rowsOf(1, 10, () => random.normal())[0],
) => ({
  paper: LUO,
  title: `Table 4.1, share of dimension 2 by augmentation: ${name}, n = 500`,
  figures: { "2021 form": figure },
  source: "paper",
  bound: "at least",
  note: "The dissertation's own rule falls short of its table, so this is the 2021 form.",
  replications: 60,
  async replicate(random, seed) {
    const x = Array.from({ length: 500 }, () => draw(random));
    const y = x.map((row) => model(row) + 0.5 * random.normal());
    return { "2021 form": +((await augmentOrder(x, y, { seed, threads: 1 })).dimension === 2) };
  },
});

const powerCell = (name, fit, n, figures, replications) => ({
  paper: SIMR,
  title: `Table 1, rejection rates and 1 − r: ${name}, n = ${n}`,
  figures,
  source: "paper",
  figureError: Object.fromEntries(
    Object.entries(figures).map(([key, rate]) => [key, key === "1 − r" ? 0.001 : rateError(rate, 1000)]),
  ),
  replications,
  async replicate(random) {
    const [x, y] = regression(random, n, 4, ([a, b, c], e) => 2 * a * e + b * b + c);
    const result = await fit(x, y, {
      slices: 5,
      dimension: 3,
      order: { type: "asymptotic", exhaustive: true },
      threads: 1,
    });
    const rates = result.order.tests.map((test) => [`k = ${test.dimension}`, rejects(test)]);
    return { ...Object.fromEntries(rates), "1 − r": 1 - (await traceCorrelation(result, axes(4, 3))) };
  },
});

export default [
  ladleCell("x₁/(0.5 + (1.5 + x₂)²)", "sir", ([a, b]) => a / (0.5 + (1.5 + b) ** 2), {
    ladle: 1,
    "Ye–Weiss": 0.98,
  }),
  ladleCell("x₁² + x₂²", "save", ([a, b]) => a * a + b * b, { ladle: 1, "Ye–Weiss": 0.97 }),
  ladleCell("x₁² + x₂", "dr", ([a, b]) => a * a + b, { ladle: 1, "Ye–Weiss": 0.88 }),
  ladleCell("x₁(x₁ + x₂ + 1)", "sir", ([a, b]) => a * (a + b + 1), { ladle: 0.92, "Ye–Weiss": 0.93 }),
  augmentationCell("x₁² + (x₂ + x₃)²", ([a, b, c]) => a * a + (b + c) ** 2, 1),
  augmentationCell("x₁² + x₂²", ([a, b]) => a * a + b * b, 1),
  augmentationCell("x₁ + x₂²", ([a, b]) => a + b * b, 1),
  augmentationCell("x₁² + (x₂ + x₃)² on bounded t₃", ([a, b, c]) => a * a + (b + c) ** 2, 0.99, boundedRow),
  powerCell(
    "SIMR",
    simr,
    200,
    { "k = 0": 1, "k = 1": 0.892, "k = 2": 0.489, "k = 3": 0.032, "1 − r": 0.033 },
    150,
  ),
  powerCell("SIMR", simr, 400, { "k = 1": 1, "k = 2": 0.939, "k = 3": 0.052, "1 − r": 0.009 }, 150),
  powerCell("SAVE", save, 200, { "k = 1": 0.561, "k = 2": 0.061, "k = 3": 0.003, "1 − r": 0.045 }, 1000),
  powerCell("SAVE", save, 400, { "k = 1": 0.983, "k = 2": 0.399, "k = 3": 0.015, "1 − r": 0.016 }, 1000),
  powerCell("SIR", sir, 200, { "k = 0": 0.996, "k = 1": 0.05, "k = 2": 0.004, "1 − r": 0.124 }, 1000),
  {
    paper: "Dimension tests (Li 1991; Cook 1998; Cook and Yin 2001; Shao, Cook and Weisberg 2007)",
    title: "Size at 0.05 of the tests of no dependence: uniform predictors, n = 300, p = 3",
    figures: { SIR: 0.05, SAVE: 0.05, pHd: 0.05, "directional regression": 0.05, permutation: 0.05 },
    source: "theory",
    bound: "at most",
    replications: 400,
    async replicate(random, seed) {
      const [x, y] = [3, 1].map((p) => rowsOf(300, p, () => random.uniform()));
      const general = { type: "asymptotic", predictors: "general", maxDimension: 1 };
      const size = async (fit, options) =>
        (await fit(x, y, { order: general, seed, threads: 1, ...options })).dimension;
      return {
        SIR: await size(sir, { slices: 5 }),
        SAVE: await size(save, { slices: 5 }),
        pHd: await size(phd),
        "directional regression": await size(directionalRegression, { slices: 5 }),
        permutation: await size(sir, { order: { type: "permutation", resamples: 19, maxDimension: 1 } }),
      };
    },
  },
];
