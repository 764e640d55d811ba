// The CPU kernels that limits.js measures. `counts` is what the formula needs for one of the call's `terms`:
// `arithmetic` is additions and multiplications, of which a squared distance in 5 columns takes 14.
import { oneSample } from "../dist/data/read.js";
import { cholesky } from "../dist/engine/cholesky.js";
import { streamPermutations } from "../dist/engine/cpu/permutations.js";
import { fitDistance, fitKernel } from "../dist/engine/fit.js";
import { materialise } from "../dist/engine/matrix.js";
import { matrixProduct } from "../dist/engine/matrix-product.js";
import { neighbourLists } from "../dist/engine/neighbours.js";
import { packOrders } from "../dist/engine/orders.js";
import { associate, pairUp } from "../dist/engine/pair-sums.js";
import { permutedCorrelations } from "../dist/engine/permutations.js";
import { allOf } from "../dist/engine/plan.js";
import { kernelProduct } from "../dist/engine/product.js";
import { Run } from "../dist/engine/run.js";
import { fohsic, jointHsic, ksd } from "../dist/index.js";
import { permutationsOf } from "../dist/resampling/resample.js";
import { gaussian } from "./measure.js";

const options = { device: "cpu", threads: 1, algorithm: "pairwise" };
const run = new Run(options);
const pairs = (n) => (n * (n - 1)) / 2;
const kernelFor = (columns) => ({ type: "gaussian", bandwidth: Math.sqrt(2 * columns) });
const sample = (seed, n, columns) => oneSample(gaussian(seed, n, columns), "x");
const distances = (seed, n, columns = 5) => fitDistance(sample(seed, n, columns), {}, run);
const gram = async (seed, n, columns = 5) =>
  (await fitKernel(sample(seed, n, columns), kernelFor(columns), run)).matrix;
const orders = (count, n) => permutationsOf(1, [...Array(count).keys()], n);

const sums = (title, n, columns, matrix, counts) => ({
  title: `Pair sums, ${title}`,
  terms: pairs(n),
  counts,
  async prepare() {
    const [x, y] = [await matrix(1, n, columns), await matrix(2, n, columns)];
    return () => associate(x, y, "biased", run);
  },
});

const gathered = (n, count) => ({
  title: `Permutation batch, gathered, n = ${n.toLocaleString("en")}`,
  terms: count * pairs(n),
  counts: { arithmetic: 2, gathers: 1 },
  async prepare() {
    const pairing = await pairUp(await distances(1, n), await distances(2, n), { estimator: "biased" }, run);
    return () => permutedCorrelations(pairing, "biased", orders(count, n), run);
  },
});

export default [
  sums("distances, 5 + 5 columns", 5000, 5, distances, { arithmetic: 42, roots: 2 }),
  sums("Gaussian, 5 + 5 columns", 5000, 5, gram, { arithmetic: 38, exponentials: 2 }),
  sums("Gaussian, 500 + 500 columns", 1500, 500, gram, { arithmetic: 2010, exponentials: 2 }),
  gathered(500, 999),
  gathered(2000, 199),
  {
    title: "Permutation batch, made again in doubles",
    terms: 20 * pairs(2000),
    counts: { arithmetic: 18, roots: 1 },
    async prepare() {
      const [x, y] = [await distances(1, 2000), await distances(2, 2000)];
      return () => streamPermutations(x, y, packOrders(orders(20, 2000), allOf(20), 2000), run);
    },
  },
  {
    title: "Kernel times matrix, 32 columns",
    terms: pairs(4000),
    counts: { arithmetic: 142, exponentials: 1 },
    async prepare() {
      const [x, v] = [await gram(1, 4000), gaussian(2, 4000, 32)];
      return () => kernelProduct(x, v, run);
    },
  },
  {
    title: "Matrix, written out to memory",
    terms: pairs(2000),
    counts: { arithmetic: 14, exponentials: 1 },
    async prepare() {
      const x = await gram(1, 2000);
      return () => materialise(x, run);
    },
  },
  {
    title: "Joint sums, 3 variables",
    terms: pairs(4000),
    counts: { arithmetic: 51, exponentials: 3 },
    prepare() {
      const variables = [1, 2, 3].map((seed) => gaussian(seed, 4000, 5));
      return () => jointHsic(variables, { ...options, kernel: kernelFor(5) });
    },
  },
  {
    title: "Stein kernel",
    terms: pairs(4000),
    counts: { arithmetic: 45, exponentials: 1 },
    prepare() {
      const x = gaussian(1, 4000, 5);
      const score = { ...x, data: x.data.map((value) => -value) };
      return () => ksd(x, { ...options, score, kernel: kernelFor(5) });
    },
  },
  {
    title: "Candidate sweep, adding one of 200 columns",
    terms: 200 * pairs(600),
    counts: { arithmetic: 5, exponentials: 1 },
    prepare() {
      const [x, y] = [gaussian(1, 600, 200), gaussian(2, 600, 1)];
      return () => fohsic(x, y, { ...options, count: 1 });
    },
  },
  {
    title: "Neighbours, 20 columns",
    terms: pairs(3000),
    counts: { arithmetic: 61 },
    async prepare() {
      const squared = { ...(await distances(1, 3000, 20)), profile: "identity" };
      return () => neighbourLists(squared, { neighbours: 1, seed: 1 }, run);
    },
  },
  {
    title: "Matrix product, 768 square",
    terms: 768 ** 3,
    counts: { arithmetic: 2 },
    prepare() {
      const [a, b] = [gaussian(1, 768, 768), gaussian(2, 768, 768)];
      return () => matrixProduct(a, b, run);
    },
  },
  {
    title: "Cholesky factor, 1,500 square",
    terms: 1500 ** 3 / 6,
    counts: { arithmetic: 2 },
    async prepare() {
      const matrix = await materialise(await gram(1, 1500, 50), run);
      return () => cholesky(matrix, run, "The matrix is singular.");
    },
  },
];
