import { ballCovarianceTest, ballDivergenceTest } from "../../dist/index.js";
import { gamma, randomSign } from "../../dist/math/variates.js";
import { rejects } from "../draw.js";

const paper = "Ball divergence and covariance (Zhu, Pan, Zheng and Wang 2021)";

const unit = (vector) => vector.map((value) => value / Math.hypot(...vector));

/** A von Mises–Fisher direction: its cosine to the mean by Wood's rejection method, and the rest uniform. */
function vonMisesFisher(random, direction, concentration) {
  const [mean, d] = [unit(direction), direction.length - 1];
  const b = d / (2 * concentration + Math.hypot(2 * concentration, d));
  const peak = (1 - b) / (1 + b);
  const logWeight = (w) => concentration * w + d * Math.log(1 - peak * w);
  for (;;) {
    const z = 1 / (1 + gamma(random, d / 2) / gamma(random, d / 2));
    const w = (1 - (1 + b) * z) / (1 - (1 - b) * z);
    if (Math.log(random.uniform()) > logWeight(w) - logWeight(peak)) continue;
    const noise = mean.map(() => random.normal());
    const along = noise.reduce((total, value, c) => total + value * mean[c], 0);
    const across = unit(noise.map((value, c) => value - along * mean[c]));
    return mean.map((value, c) => w * value + Math.sqrt(1 - w * w) * across[c]);
  }
}

const directions = (title, size, groups, [sum, maxSum, max], rest) => ({
  paper,
  title,
  figures: { sum, "max-sum": maxSum, max },
  source: "independent run",
  figureError: 0.03,
  replications: 500,
  ...rest,
  async replicate(random, seed) {
    const samples = groups.map((draw) => Array.from({ length: size }, () => draw(random)));
    const { variants } = await ballDivergenceTest(samples, {
      metric: "great-circle",
      resamples: 99,
      seed,
      threads: 1,
    });
    return Object.fromEntries(Object.entries(variants).map(([name, result]) => [name, rejects(result)]));
  },
});

const around = (mean, concentration) => (random) => vonMisesFisher(random, mean, concentration);
const axial = (mean, concentration) => (random) => {
  const sign = randomSign(random);
  return vonMisesFisher(random, mean, concentration).map((value) => sign * value);
};

export default [
  directions(
    "Size on 4 groups of 30 directions (model 5.1.1)",
    30,
    Array(4).fill(around([1, 0, 0], 30)),
    [0.05, 0.05, 0.05],
    { source: "theory", figureError: 0, replications: 1000 },
  ),
  directions(
    "Power on 4 groups of 10 axes (model 5.1.4)",
    10,
    [axial([1, 0], 30), axial([1, 0], 35), axial([0, 1], 30), axial([0, 1], 35)],
    [0.92, 0.56, 0.83],
  ),
  directions(
    "Power on 10 groups of 20, of which one differs (model 5.1.9)",
    20,
    [...Array(9).fill(around([0, 1, 1, 1, 1], 3)), around([2, 1, 1, 1, 1], 3)],
    [0.35, 0.57, 0.52],
  ),
  {
    paper,
    title: "Three curves that are independent in pairs but not mutually, n = 40 (model 5.2.9)",
    figures: { mutual: 1 },
    source: "independent run",
    replications: 200,
    async replicate(random, seed) {
      const grid = Array.from({ length: 17 }, (_, k) => (k * Math.PI) / 2);
      const [a, b] = [0, 1].map(() => Array.from({ length: 40 }, () => random.below(2)));
      const samples = [a, b, a.map((coin, i) => +(coin === b[i]))].map((coins) =>
        coins.map((coin) => grid.map(coin ? Math.cos : Math.sin)),
      );
      return {
        mutual: rejects(
          await ballCovarianceTest(samples, { metric: "chebyshev", resamples: 99, seed, threads: 1 }),
        ),
      };
    },
  },
];
