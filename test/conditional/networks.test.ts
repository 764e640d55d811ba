import { describe, expect, test } from "vitest";
import { assessNetwork, trainNetworks, weightCount } from "../../src/engine/network.js";
import { Run } from "../../src/engine/run.js";
import { fitConditionalGenerator, fitMlpRegressor, restore } from "../../src/index.js";
import { fromRows } from "../../src/math/algebra.js";
import { batchLoss, finiteDifferences, trainByDifferences } from "../oracle/networks.js";
import { total } from "../oracle/pairs.js";
import { expectAllClose, expectClose, expectRefusal, normalRows, normals } from "../support/index.js";

function lessonOf(loss, rows, dropout) {
  const shape = {
    inputs: 2,
    noise: loss === "squared" ? 0 : 2,
    noiseScale: 0.6,
    hidden: 5,
    outputs: 3,
    slope: 0.3,
  };
  const data = { inputs: normalRows(1, rows, 2), targets: normalRows(2, rows, 3) };
  return { shape, loss, ...data, batch: rows, draws: 2, gains: [0.2, 0.4, 0.3, 0.5], seed: 7, dropout };
}

const dense = (lesson) => ({ ...lesson, inputs: fromRows(lesson.inputs), targets: fromRows(lesson.targets) });

describe("backpropagation", () => {
  test.each([
    ["squared", 3, 0],
    ["squared", 131, 0.25],
    ["energy", 3, 0],
    ["energy", 70, 0.25],
    ["moments", 3, 0],
    ["moments", 19, 0.25],
  ])("the %s loss of %i rows with dropout %d matches finite differences", async (loss, rows, dropout) => {
    const lesson = lessonOf(loss, rows, dropout);
    const weights = normals(3, weightCount(lesson.shape)).map((w) => Math.fround(w / 2));
    const network = { ...lesson.shape, weights: Float32Array.from(weights) };
    const found = await assessNetwork(network, dense(lesson), new Run(), dropout);
    expectClose(found.loss, batchLoss(lesson, weights), 1e-5);
    expectAllClose(
      found.gradient,
      finiteDifferences((w) => batchLoss(lesson, w), weights),
      1e-5,
    );
  });

  test.each([
    ["squared", "all"],
    ["energy", "inputs"],
  ])("training on the %s loss follows Adam, with a penalty on %s", async (loss, penalised) => {
    const lesson = {
      ...lessonOf(loss, 12, 0.2),
      rate: 0.05,
      penalty: 0.05,
      penalised,
      decay: 0.02,
      epochs: 5,
    };
    const [start, end] = await trainNetworks([dense({ ...lesson, epochs: 0 }), dense(lesson)], new Run());
    expectAllClose(end.network.weights, trainByDifferences(lesson, Array.from(start.network.weights)), 1e-5);
  });
});

const meanOf = (values) => total(values) / values.length;
const z = normalRows(1, 400, 2);
const x = normals(2, 400).map((e, i) => 100 + 10 * Math.abs(z[i][0]) + 3 * e);

test("the regressor learns a nonlinear mean in the data's units", async () => {
  const regressor = await fitMlpRegressor(z, x, { seed: 1 });
  const fresh = normalRows(3, 200, 2);
  const errors = (await regressor.predict(fresh)).map(
    ([value], i) => (value - 100 - 10 * Math.abs(fresh[i][0])) ** 2,
  );
  // The best straight line leaves 36.
  expect(meanOf(errors)).toBeLessThan(2);
});

test.each([
  { loss: "energy" },
  { loss: "moments", batchSize: 133, batchDraws: 2, epochs: 100, penalty: 0.001 },
])("the generator learns a conditional mean and spread by the $loss loss", async (settings) => {
  const generator = await fitConditionalGenerator(x, { given: z, seed: 1, ...settings });
  const draws = await generator.sample(
    [
      [-1.2, 0],
      [0.5, 1],
    ],
    { draws: 2000, seed: 2 },
  );
  for (const [row, expected] of [112, 105].entries()) {
    const values = draws.map((draw) => draw[row][0]);
    const centre = meanOf(values);
    expect(Math.abs(centre - expected)).toBeLessThan(1.5);
    expect(Math.abs(Math.sqrt(meanOf(values.map((value) => (value - centre) ** 2))) - 3)).toBeLessThan(1);
  }
});

test("the presets have the published sizes", async () => {
  const [given, wide] = [normalRows(1, 20, 25), normalRows(2, 20, 25)];
  const sizes = async (preset) => [
    (await fitConditionalGenerator(wide, { given, preset, epochs: 1 })).toJSON().weights.length,
    (await fitMlpRegressor(given, normals(3, 20), { preset, epochs: 1 })).toJSON().weights.length,
  ];
  expect(await sizes("paper")).toEqual([12_953, 6913]);
  expect(await sizes("small")).toEqual([1241, 433]);
});

test("saved networks open whole, and damaged ones are refused", async () => {
  const regressor = await fitMlpRegressor(z, x, { epochs: 5 });
  const generator = await fitConditionalGenerator(x, { given: z, epochs: 5 });
  const [first, second] = [restore(JSON.stringify(regressor)), restore(generator.toJSON())];
  expect(await first.predict(z)).toEqual(await regressor.predict(z));
  expect(await second.sample(z, { draws: 2, seed: 5 })).toEqual(
    await generator.sample(z, { draws: 2, seed: 5 }),
  );
  expect(second.toJSON()).toEqual(generator.toJSON());
  expect(() => restore(generator.toJSON(), { format: "covary/mlp-regressor" })).toThrow(/its format is/);
  expect(() => restore({ ...regressor.toJSON(), hidden: 3 })).toThrow(/damaged/);
  await expectRefusal(first.predict(x), "size-mismatch", /1 column.*trained on 2/);
});

test("a loss that overflows is an error, and unscaled data under the paper's preset a warning", async () => {
  await expectRefusal(
    fitMlpRegressor(
      z,
      x.map((v) => v * 1e30),
      { standardize: false, epochs: 3 },
    ),
    "not-converged",
  );
  expect((await fitMlpRegressor(z, x, { preset: "paper", epochs: 1 })).warnings).toEqual([
    expect.stringMatching(/^y is far/),
  ]);
});
