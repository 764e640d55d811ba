// Scores of each column against the response alone.
import { asColumns, sampleScores } from "../../conditional/columns.js";
import { fitResponse } from "../../conditional/mean-dependence.js";
import type { Points, Variable } from "../../data/sample.js";
import { fitRanked } from "../../engine/balls/distances.js";
import {
  distanceNorms,
  MOST_SORTED_ROWS,
  medianDistances,
  sortedCorrelations,
} from "../../engine/column-spreads.js";
import { fitDistance, fitKernel, fitVarying } from "../../engine/fit.js";
import { matrixProduct, transposed } from "../../engine/matrix-product.js";
import { associate, pairUp } from "../../engine/pair-sums.js";
import { refuseShortcuts } from "../../engine/restrict.js";
import { Run } from "../../engine/run.js";
import { shortcutWanted } from "../../engine/shortcuts/choice.js";
import { kindOf } from "../../engine/shortcuts/structure.js";
import { centredNorm, centring } from "../../engine/sums.js";
import { sweepCandidates } from "../../engine/sweep.js";
import { ballAssociation } from "../../independence/ball.js";
import { plainDistances, storedMatrix } from "../../kernels/formulas.js";
import { type PairMatrix, pairMatrix } from "../../kernels/pair-matrix.js";
import { crossProduct, multiply, symmetricPower } from "../../math/algebra.js";
import { type Dense, zeros } from "../../math/dense.js";
import { clamp, scaled } from "../../math/vector.js";
import { columnDots, scaleColumns } from "../../math/weighting.js";
import { type Candidates, type Scorer, scoreEach, scoreShares } from "./shares.js";
import { asRegressor, dimensionOf, referenceSmoothing, rowStochastic, smootherWeights } from "./smoother.js";

interface Tuning {
  factor?: number;
  smoothing?: number;
}

type Marginal = (candidates: Candidates, y: Variable, run: Run, tuning: Tuning) => Promise<Float64Array>;

/** From this many rows on, one exact shortcut for each column beats a sweep over the pairs. */
const FEWEST_SHORTCUT_ROWS = { sorted: 1500, "low-rank": 3000 };

const asPoints = (values: Dense): Points => ({ kind: "points", name: "x", ...values });
const root = (squared: number) => Math.sqrt(clamp(squared, 0, 1));

function byShortcut(kind: keyof typeof FEWEST_SHORTCUT_ROWS, response: PairMatrix, run: Run): boolean {
  const named = (run.settings.algorithm ?? "auto") !== "auto";
  return shortcutWanted(
    kindOf(response) && (named || response.rows >= FEWEST_SHORTCUT_ROWS[kind]) ? kind : undefined,
    run,
  );
}

/** The matrix doubly centred and scaled to norm 1, and the norm that it had. */
async function normalised(matrix: PairMatrix, run: Run): Promise<{ weights: PairMatrix; norm: number }> {
  const pairwise = new Run({ ...run.aside().settings, algorithm: "pairwise" });
  const { x, sums } = await pairUp(matrix, matrix, { estimator: "biased" }, pairwise);
  const norm = centredNorm(sums.x, "biased");
  const weights = {
    ...x,
    offsets: centring(sums.x, "biased").offsets,
    scale: norm && Math.sign(x.scale) / norm,
  };
  return { weights, norm: norm * Math.abs(x.scale) };
}

/** Σ weights∘(K − 1) for each column's Gaussian kernel K, at a factor times its median bandwidth. */
async function gaussianSweeps(
  share: Dense,
  all: PairMatrix[],
  factor: number,
  run: Run,
): Promise<Float64Array[]> {
  const bandwidths = await medianDistances(share, run.part(0, 0.2));
  const candidates = scaleColumns(
    share,
    bandwidths.map((bandwidth) => 1 / (factor * bandwidth)),
  );
  const found: Float64Array[] = [];
  for (const [k, weights] of all.entries()) {
    const part = run.part(0.2, 1).part(k / all.length, (k + 1) / all.length);
    found.push(
      (await sweepCandidates({ profile: "gaussian", gain: 0.5, candidates, weights }, part)).changes,
    );
  }
  return found;
}

/** The root of the correlation between each column's centred distances and the response's matrix. */
async function distanceScores(candidates: Candidates, response: PairMatrix, run: Run): Promise<Float64Array> {
  const sortable = response.rows <= MOST_SORTED_ROWS;
  if (sortable && kindOf(response) === "sorted" && shortcutWanted("sorted", run))
    return (await sortedCorrelations(candidates.x, candidates.columns, response.data, run)).map(root);
  if (!sortable || byShortcut("sorted", response, run)) {
    const score = async (values: Dense, _: number, part: Run) =>
      root((await associate(plainDistances(asPoints(values)), response, "biased", part)).correlation);
    return scoreEach(candidates, score, run);
  }
  const { weights } = await normalised(response, run);
  const score: Scorer = async (share, part) => {
    const norms = await distanceNorms(share, part.part(0, 0.3));
    const { changes } = await sweepCandidates(
      { profile: "distance", candidates: share, weights },
      part.part(0.3, 1),
    );
    return changes.map((product, c) => root(product / norms[c]));
  };
  return scoreShares(candidates, score, run);
}

/** The absolute correlation. For labels or several columns it is the multiple correlation of each candidate on them. */
const pearson: Marginal = (candidates, y, run) => {
  refuseShortcuts(run);
  const columns = sampleScores(asColumns(y));
  const basis = transposed(multiply(columns, symmetricPower(crossProduct(columns), -0.5, 1e-10)));
  const score: Scorer = async (share, part) => {
    const projections = await matrixProduct(basis, share, part);
    return columnDots(projections, projections).map((squared) => root(squared / (y.rows - 1)));
  };
  return scoreShares(candidates, score, run);
};

const dcor: Marginal = async (candidates, y, run) =>
  distanceScores(candidates, await fitDistance(y, {}, run), run);

/** The martingale difference correlation of Shao and Zhang (2014). */
const mdd: Marginal = async (candidates, y, run) => {
  const inner = await fitResponse(y, run);
  return distanceScores(candidates, { ...inner, scale: -inner.scale }, run);
};

const hsic: Marginal = async (candidates, y, run, { factor = 1 }) => {
  const { matrix } = await fitVarying(y, undefined, run);
  if (byShortcut("low-rank", matrix, run)) {
    const score = async (values: Dense, _: number, part: Run) => {
      const own = await fitKernel(asPoints(values), { type: "gaussian", factor }, part);
      const { correlation, spread } = await associate(own.matrix, matrix, "biased", part);
      return correlation * spread;
    };
    return scoreEach(candidates, score, run);
  }
  const { weights, norm } = await normalised(matrix, run);
  const score: Scorer = async (share, part) =>
    scaled((await gaussianSweeps(share, [weights], factor, part))[0], norm / y.rows ** 2);
  return scoreShares(candidates, score, run);
};

const ball: Marginal = async (candidates, y, run) => {
  const [response] = await fitRanked([y], ["euclidean"], run.aside());
  const score = async (values: Dense, _: number, part: Run) => {
    const [own] = await fitRanked([asPoints(values)], ["euclidean"], part);
    return root((await ballAssociation([own, response], "constant", part)).squaredCorrelation);
  };
  return scoreEach(candidates, score, run);
};

/** R²(x_j | y) = (T − m)/(1 − m), where T = Σ (SᵀS/n)∘K and m is the mean of K. Both sets of weights sum to 1. */
const kernelR2: Marginal = async (candidates, y, run, { factor = 1, smoothing }) => {
  refuseShortcuts(run);
  const n = y.rows;
  run.requireMemory(32 * n * n, `The kernel R² screen of ${n} rows`);
  const response = [asRegressor(y)];
  const smoother = rowStochastic(
    await smootherWeights(response, n, smoothing ?? referenceSmoothing(n, dimensionOf(response)), run),
  );
  const gram = await matrixProduct(transposed(smoother), smoother, run.aside());
  const excess = storedMatrix({ ...gram, data: scaled(gram.data, 1 / n, -1 / n ** 2) });
  const even = pairMatrix(zeros(n, 1), { profile: "gaussian", scale: 1 / n ** 2 });
  const score: Scorer = async (share, part) => {
    const [explained, lowered] = await gaussianSweeps(share, [excess, even], factor, part);
    return explained.map((value, c) => -value / lowered[c]);
  };
  return scoreShares(candidates, score, run);
};

export const MARGINALS = { pearson, dcor, hsic, mdd, ball, "kernel-r2": kernelR2 };
export type MarginalName = keyof typeof MARGINALS;
