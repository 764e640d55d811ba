import { cmiTest } from "../../dist/index.js";
import { rejects, rowsOf } from "../draw.js";

const paper = "Conditional mean independence with generative networks (Zhang, Huang, Yang and Shao 2025)";

/** The next 25 values of a chain with correlations 0.3^|i − j|. */
function chain(random, before) {
  let value = before;
  return Array.from({ length: 25 }, () => (value = 0.3 * value + Math.sqrt(0.91) * random.normal()));
}

const EFFECTS = {
  null: { weights: [], power: 1 },
  "A1 sparse": { weights: Array(2).fill(0.2 / Math.SQRT2), power: 1 },
  "A2 sparse": { weights: Array(5).fill(1 / Math.sqrt(20)), power: 2 },
};

/** The paper's design, with the true sampler and mean. */
function chained(random, n, effect) {
  const { weights, power } = EFFECTS[effect];
  const index = (row) => weights.reduce((total, weight, l) => total + weight * row[l], 0);
  const given = rowsOf(n, 1, () => chain(random, random.normal())).flat();
  const x = given.map((z) => chain(random, z[24]));
  const y = given.map((z, i) => z[0] + z[1] + index(x[i]) ** power + 0.5 * random.normal());
  const spread = index(
    weights.map((_, i) => index(weights.map((_, j) => 0.3 ** Math.abs(i - j) - 0.3 ** (i + j + 2)))),
  );
  const mean = (z) =>
    z[0] + z[1] + index(weights.map((_, l) => 0.3 ** (l + 1) * z[24])) ** power + (power - 1) * spread;
  const oracle = {
    generator: (fold) =>
      Array.from({ length: fold.draws }, () => fold.given.map((z) => chain(random, z[24]))),
    regressor: (fold) => fold.given.map(mean),
  };
  return { x, y, given, oracle };
}

/** x and y both bend with the condition, so a generator that ignores it fails. */
function bent(random, n, effect) {
  const [given, u] = [rowsOf(n, 3, () => random.normal()), rowsOf(n, 2, () => random.normal())];
  const x = given.map(([a, b], i) => [a + u[i][0] / 2, Math.abs(b) + u[i][1] / 2]);
  return {
    x,
    given,
    y: given.map(([a, b], i) => a + 2 * Math.abs(b) + random.normal() / 2 + effect * u[i][0]),
  };
}

function cell(title, rate, replications, draw, optionsOf, rest) {
  return {
    paper,
    title,
    figures: { rejections: rate },
    replications,
    ...rest,
    async replicate(random, seed) {
      const data = draw(random);
      return {
        rejections: rejects(
          await cmiTest(data.x, data.y, { given: data.given, seed, threads: 1, ...optionsOf(data) }),
        ),
      };
    },
  };
}

const published = (rate) => ({ source: "paper", figureError: Math.sqrt((rate * (1 - rate)) / 500) });

const withOracle = (effect, n, rate, replications) =>
  cell(
    `Table 2, true sampler and mean: ${effect}, n = ${n}`,
    rate,
    replications,
    (random) => chained(random, n, effect),
    ({ oracle }) => oracle,
    {
      ...published(rate),
      note: "With 20 draws for the paper's 100. The paper's power is adjusted for size, and ours is not.",
    },
  );

const small = (title, rate, replications, draw, rest) =>
  cell(`Small preset: ${title}`, rate, replications, draw, () => ({}), rest);

export default [
  withOracle("null", 200, 0.07, 250),
  withOracle("A1 sparse", 200, 0.884, 80),
  withOracle("A2 sparse", 200, 0.368, 120),
  withOracle("A1 sparse", 400, 1, 15),
  cell(
    "Table 2, the paper's networks: A1 sparse, n = 400",
    0.986,
    2,
    (random) => chained(random, 400, "A1 sparse"),
    () => ({ preset: "paper" }),
    {
      ...published(0.986),
      note: "Two data sets only, as each trains four networks for 1,000 epochs.",
    },
  ),
  small("size at 0.05 on the paper's design, n = 400", 0.05, 400, (random) => chained(random, 400, "null"), {
    source: "theory",
  }),
  small(
    "power on A1 sparse, n = 400",
    0.986,
    15,
    (random) => chained(random, 400, "A1 sparse"),
    published(0.986),
  ),
  small("size at 0.05 on a nonlinear design, n = 400", 0.05, 250, (random) => bent(random, 400, 0), {
    source: "theory",
  }),
  small("power on the nonlinear design, n = 400", 1, 30, (random) => bent(random, 400, 0.25), {
    source: "independent run",
    figureError: 0.03,
  }),
];
