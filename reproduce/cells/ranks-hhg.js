import {
  dcovTest,
  energyTest,
  hhgIndependenceTest,
  hhgKSampleTest,
  hhgNullTable,
  hhgTest,
  hsicTest,
  mmdTest,
} from "../../dist/index.js";
import { rejects, rowsOf } from "../draw.js";

const paper = "HHG on atoms (Brill, Heller and Heller 2018)";
const draws = (n, value) => Array.from({ length: n }, value);

const tables = new Map();

/** The data sets of a cell share one table, as the paper's do. */
function sharedTable(size, options) {
  const key = JSON.stringify([size, options]);
  if (!tables.has(key))
    tables.set(key, hhgNullTable(size, { ...options, resamples: 5000, seed: 1, threads: 1 }));
  return tables.get(key);
}

const common = {
  paper,
  source: "paper",
  figureError: 0.005,
  allowance: 0.06,
  note: "The design is that of the authors' script. Their figures rest on one table of 1,000 rows, hence the allowance.",
  replications: 600,
};

const twoSamples = (title, [first, second], powers) => ({
  ...common,
  title: `Power on two samples of 1,000: ${title}`,
  figures: Object.fromEntries([10, 25, 50].map((atoms, k) => [`${atoms} atoms`, powers[k]])),
  async replicate(random) {
    const samples = [first, second].map((draw) => draws(1000, () => draw(random)));
    const found = {};
    for (const atoms of [10, 25, 50])
      found[`${atoms} atoms`] = rejects(
        await hhgKSampleTest(samples, { nullTable: await sharedTable([1000, 1000], { atoms }), seed: 1 }),
      );
    return found;
  },
});

const regression = (title, mean, atoms, [all, square]) => ({
  ...common,
  title: `Power at n = 2,500 with ${atoms} atoms: ${title}`,
  figures: { all, square },
  async replicate(random) {
    const x = draws(2500, () => random.uniform());
    const y = x.map((value) => mean(value) + 5 * random.normal());
    const test = async (partitions) =>
      rejects(
        await hhgIndependenceTest(x, y, {
          nullTable: await sharedTable(2500, { atoms, partitions }),
          seed: 1,
          threads: 1,
        }),
      );
    return { all: await test("all"), square: await test("square") };
  },
});

const mixture = (spread) => (random) => 4 * (random.below(3) - 1) + spread * random.normal();

/** The tests that the paper compares with. Its packages' kernel is exp(−d²/median²), or near it. */
const rivals = (title, figures, test) => ({
  paper,
  source: "paper",
  title: `Power of other tests, with 99 permutations: ${title}`,
  figures,
  figureError: 0.005,
  replications: 150,
  replicate: (random, seed) => test(random, { resamples: 99, seed, threads: 1 }),
});
const kernel = { type: "gaussian", factor: Math.SQRT1_2 };

const sine = (x) => Math.sin(8 * Math.PI * x);

export default [
  twoSamples(
    "a shift of 0.12",
    [(random) => random.normal(), (random) => 0.12 + random.normal()],
    [0.65, 0.7, 0.7],
  ),
  twoSamples("three normals, of sd 1 against 0.8", [mixture(1), mixture(0.8)], [0.86, 0.94, 0.94]),
  regression("y = x + 5ε", (x) => x, 15, [0.605, 0.69]),
  regression("y = sin 8πx + 5ε", sine, 15, [0.919, 0.677]),
  regression("y = sin 8πx + 5ε", sine, 30, [0.952, 0.699]),
  rivals("three normals, two samples of 1,000", { energy: 0.09, MMD: 0.07 }, async (random, options) => {
    const samples = [1, 0.8].map((spread) => draws(1000, () => mixture(spread)(random)));
    return {
      energy: rejects(await energyTest(samples, options)),
      MMD: rejects(await mmdTest(samples, { ...options, kernel })),
    };
  }),
  rivals("y = sin 8πx + 5ε, n = 2,500", { dCov: 0.284, HSIC: 0.107 }, async (random, options) => {
    const x = draws(2500, () => random.uniform());
    const y = x.map((value) => sine(value) + 5 * random.normal());
    return {
      dCov: rejects(await dcovTest(x, y, options)),
      HSIC: rejects(await hsicTest(x, y, { ...options, kernel })),
    };
  }),
  {
    paper,
    title: "Size at 0.05 on tied data, n = 60, 199 fresh resamples",
    figures: { MinP: 0.05, Fisher: 0.05, "K samples, max": 0.05, multivariate: 0.05 },
    source: "theory",
    bound: "at most",
    replications: 1500,
    async replicate(random, seed) {
      const [x, y] = rowsOf(2, 60, () => Math.round(3 * random.normal()));
      const options = { seed, resamples: 199, threads: 1 };
      const coarse = { ...options, atoms: 8, maxParts: 4 };
      return {
        MinP: rejects(await hhgIndependenceTest(x, y, coarse)),
        Fisher: rejects(await hhgIndependenceTest(x, y, { ...coarse, combine: "fisher" })),
        "K samples, max": rejects(
          await hhgKSampleTest([x.slice(0, 25), x.slice(25)], { ...coarse, aggregation: "max" }),
        ),
        multivariate: rejects(await hhgTest(x.slice(0, 30), y.slice(0, 30), options)),
      };
    },
  },
];
