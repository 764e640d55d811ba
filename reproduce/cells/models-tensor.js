import {
  ctmdd,
  sparseTmddm,
  subspaceDistance,
  tensorMeanIndependenceTest,
  tmddm,
  topup,
} from "../../dist/index.js";
import { crossProduct, fromRows, identity, multiply, toRows } from "../../dist/math/algebra.js";
import { stackRows } from "../../dist/math/dense.js";
import { orthonormalRows } from "../../dist/math/matrices.js";
import { studentT } from "../../dist/math/variates.js";
import { rejects, rowsOf } from "../draw.js";

const threads = 1;

/** `count` directions of this length, whose first `filled` entries are uniform on (−1, 1). */
const uniformDirections = (random, count, length, filled = length) =>
  fromRows(rowsOf(count, length, (_, c) => (c < filled ? 2 * random.uniform() - 1 : 0)));

/** Each core between the two sets of directions, plus normal noise. */
function tensors(random, cores, [left, right], noise) {
  const { data } = stackRows(cores.map((core) => crossProduct(left, multiply(fromRows(core), right))));
  for (let k = 0; k < data.length; k++) data[k] += noise * random.normal();
  return { data, shape: [cores.length, left.columns, right.columns] };
}

/** The mean of the first mode's error, or the share of right dimensions, for each method. */
function seriesCell(title, figures, measure, rest) {
  const weights = [0.3, 0.6, 0.1, 0.4, 0.7, 0.5];
  return {
    paper: "Tensor time series (Lee and Zhang 2024)",
    title: `${title}: all-pass factors, 20×20, n = 50`,
    figures,
    source: "paper",
    replications: 60,
    ...rest,
    async replicate(random) {
      let [z, shocks] = [weights.map(() => 0), weights.map(() => 0)];
      const cores = Array.from({ length: 150 }, () => {
        const earlier = shocks;
        shocks = weights.map(() => studentT(random, 10));
        z = weights.map((phi, k) => phi * z[k] + shocks[k] - earlier[k] / phi);
        return rowsOf(3, 2, (i, j) => z[2 * i + j]);
      });
      const loadings = [uniformDirections(random, 3, 20), uniformDirections(random, 2, 20)];
      const series = tensors(random, cores.slice(100), loadings, 0.5);
      const outcome = {};
      for (const [name, distance] of Object.entries({
        TOPUP: undefined,
        K1: "frobenius",
        K2: "fiber",
        K3: "mahalanobis",
      })) {
        const fit = (options) =>
          distance
            ? ctmdd(series, { ...options, distance, threads })
            : topup(series, { ...options, threads });
        outcome[name] = await measure(fit, loadings[0]);
      }
      return outcome;
    },
  };
}

const MEANS = { linear: (x) => x, "model I": (x) => Math.exp(Math.abs(x)) };

function responses(random, n, length, model, filled) {
  const x = rowsOf(n, 5, () => random.normal());
  const theta = rowsOf(25, 5, () => random.uniform());
  const bases = [0, 1].map(() => orthonormalRows(uniformDirections(random, 5, length, filled)));
  const cores = x.map((row) =>
    rowsOf(5, 5, (i, j) => theta[5 * i + j].reduce((sum, w, k) => sum + w * MEANS[model](row[k]), 0)),
  );
  return { x, y: tensors(random, cores, bases, 0.1), basis: bases[0] };
}

const response = { paper: "Tensor responses (Lee, Zhang and Li)", source: "paper" };
const rate = (name, p) => ({ figures: { [name]: p }, figureError: Math.sqrt((p * (1 - p)) / 1000) });

const accuracy = (model, error, sd) => ({
  ...response,
  title: `Table 1, ${model}: 100×100, n = 50`,
  figures: { D: error },
  figureError: sd / Math.sqrt(1000),
  replications: 25,
  async replicate(random) {
    const { x, y, basis } = responses(random, 50, 100, model);
    return {
      D: await subspaceDistance((await tmddm(x, y, { dimensions: [5, 5], threads })).directions[0], basis),
    };
  },
});

const testing = (title, model, figure, replications, directionsOf) => ({
  ...response,
  title: `Table 5, ${title}: 50×50, n = 50, 199 resamples`,
  ...rate("rejected", figure),
  replications,
  async replicate(random, seed) {
    const { x, y, basis } = responses(random, 50, 50, model);
    const options = { directions: [directionsOf(random, basis), null], resamples: 199, seed, threads };
    return { rejected: rejects(await tensorMeanIndependenceTest(x, y, options)) };
  },
});

const LOADINGS =
  "The paper seems to keep one unpublished draw of the loadings; here they are drawn for each data set, so the figures are bounds.";

export default [
  seriesCell(
    "Table 3, error of mode 1",
    { TOPUP: 0.2745, K1: 0.0902, K2: 0.055, K3: 0.0377 },
    async (fit, truth) => subspaceDistance((await fit({ dimensions: [3, 2] })).directions[0], truth),
    { bound: "at most", note: LOADINGS },
  ),
  seriesCell(
    "Table 4, right dimension of mode 1",
    { TOPUP: 0.16, K1: 0.61, K2: 0.93, K3: 0.99 },
    async (fit) => +((await fit({})).dimensions[0] === 3),
    { bound: "at least", note: LOADINGS },
  ),
  accuracy("linear", 0.335, 0.037),
  accuracy("model I", 0.199, 0.047),
  {
    ...response,
    title: "Table 2, linear: right dimension by the ridge ratio, 100×100, n = 10",
    ...rate("right", 0.771),
    replications: 80,
    async replicate(random) {
      const { x, y } = responses(random, 10, 100, "linear");
      return { right: +((await tmddm(x, y, { threads })).dimensions[0] === 5) };
    },
  },
  {
    ...response,
    title: "Tables 3 and 4, sparse linear: 100×100, n = 50, 50 non-zeros",
    figures: { D: 0.332, TPR: 0.913, FPR: 0.087 },
    note: "An independent implementation gives the same directions, and a TPR of 0.918 ± 0.002 in 80 data sets. The rates, unlike D, move by about 0.004 with the draw of the loadings. The paper seems to keep one draw: its two modes have one law, yet its second always scores higher, here 0.916.",
    replications: 15,
    async replicate(random) {
      const { x, y, basis } = responses(random, 50, 100, "linear", 50);
      const [found] = (await sparseTmddm(x, y, { dimensions: [5, 5], nonzeros: [50, 50], threads }))
        .directions;
      const used = (from) =>
        found.flatMap((direction) => direction.slice(from, from + 50)).filter((value) => value !== 0).length /
        250;
      return { D: await subspaceDistance(found, basis), TPR: used(0), FPR: used(50) };
    },
  },
  testing("size", "linear", 0.073, 200, (_, basis) =>
    toRows(orthonormalRows(stackRows([basis, identity(50)]))).slice(5, 50),
  ),
  testing("power in model I", "model I", 0.818, 100, (random) =>
    orthonormalRows(uniformDirections(random, 3, 50, 25)),
  ),
];
