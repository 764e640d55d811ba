// The named scorers: which options each takes, and how it ranks the columns.

import type { Points, Variable } from "../../data/sample.js";
import { withoutConstantColumns } from "../../data/variable.js";
import { fitKernel } from "../../engine/fit.js";
import type { Run } from "../../engine/run.js";
import { CovaryError } from "../../errors.js";
import { centreColumns } from "../../math/dense.js";
import { standardisedColumns } from "../../math/matrices.js";
import { combine, scaled } from "../../math/vector.js";
import type { FeatureOptions } from "../bahsic.js";
import { completeKernel, type FeatureKernelObject } from "../feature-kernel.js";
import { accumulate, type Criterion, eliminate, rankOnce, rankUpToRounding } from "../greedy.js";
import { kernelSum } from "../kernel-sum.js";
import type { Ranked } from "../problem.js";
import { classKernel, fitResponse, groupingOf, hsicWeightsOf, plainWeights } from "../response.js";
import { alignment, margin, ridgeFit } from "./criteria.js";
import {
  centroidSpread,
  classMoments,
  correlations,
  moderatedT,
  numericResponse,
  signalToNoise,
  tStatistics,
} from "./moments.js";

export type ScorerName =
  | "pearson"
  | "centroid"
  | "t"
  | "signal-to-noise"
  | "moderated-t"
  | "b-statistic"
  | "shrunken-centroid"
  | "mmd"
  | "alignment"
  | "ridge"
  | "quadratic-mi"
  | "svm-rfe";

export interface ScorerChoices
  extends Pick<FeatureOptions, "kernel" | "kernelX" | "kernelY" | "standardize"> {
  /** Scores each column alone (`"marginal"`, the default except for `"ridge"`), or sets of them as `bahsic` and `fohsic` do. */
  search?: "marginal" | "backward" | "forward";
  /** The share of the candidates that one round of a search moves. Default: 0.1 backward, and one column forward. */
  fraction?: number;
  /** `"centroid"`: the weight λ in λ·(positive mean) − (1 − λ)·(negative mean). Default ½. */
  balance?: number;
  /** `"ridge"`: λ in K(K + λI)⁻¹. Default 1. */
  ridge?: number;
  /** `"quadratic-mi"`: the standard deviation of the Parzen window. Default 1. */
  window?: number;
  /** `"svm-rfe"`: the mean of the dual weights. Default: the smaller class's share of the rows. */
  nu?: number;
}

interface Task extends ScorerChoices {
  /** Standardised, if the scorer takes that option and it is on. */
  x: Points;
  y: Variable;
  count: number;
  /** The scorer, as the subject of a sentence. */
  user: string;
  warnings: string[];
}

interface Scorer {
  takes: (keyof ScorerChoices)[];
  rank(task: Task, run: Run): Promise<Ranked & { parameters?: object }>;
}

const byMagnitude = (scores: Float64Array) => ({ ranking: rankUpToRounding(scores.map(Math.abs)), scores });

/** A scorer of the two classes' means and variances. */
function twoClass(
  score: (classes: ReturnType<typeof classMoments>, task: Task) => { scores: Float64Array },
  takes: Scorer["takes"] = [],
): Scorer {
  return {
    takes,
    async rank(task) {
      const grouping = groupingOf(task.y, task.user, true);
      const { scores, ...found } = score(classMoments(task.x, grouping), task);
      return { ...byMagnitude(scores), parameters: { positive: grouping.levels[1], ...found } };
    },
  };
}

async function searchBy(criterion: Criterion, task: Task, parameters: object, run: Run) {
  const { x, count, search = "marginal", fraction = search === "backward" ? 0.1 : 0 } = task;
  if (search === "marginal") {
    const { ranking, scores, rounds } = await rankOnce(criterion, x.columns, count, false, run);
    return { ranking, scores: scaled(scores, 1, rounds[0].value), parameters: { ...parameters, search } };
  }
  const found = await (search === "backward" ? eliminate : accumulate)(
    criterion,
    x.columns,
    count,
    fraction,
    run,
  );
  return { ...found, parameters: { ...parameters, search, fraction } };
}

function kernelExcept(task: Task, ...unfit: string[]): FeatureKernelObject {
  const kernel = completeKernel(task.kernelX ?? task.kernel);
  const fault = [kernel.type, "bandwidth" in kernel && kernel.bandwidth].find((part) =>
    unfit.includes(String(part)),
  );
  if (fault)
    throw new CovaryError(
      "invalid-option",
      `${task.user} cannot use "${fault}" in its kernel. Use "gaussian".`,
    );
  return kernel;
}

const moderated = /* @__PURE__ */ twoClass(moderatedT);

export const SCORERS: Record<ScorerName, Scorer> = {
  pearson: {
    takes: [],
    rank: async ({ x, y, user }) => byMagnitude(correlations(x, numericResponse(y, user))),
  },
  centroid: twoClass(
    ([negative, positive], { balance = 0.5 }) => ({
      scores: combine(balance, positive.means, balance - 1, negative.means),
      balance,
    }),
    ["standardize", "balance"],
  ),
  t: twoClass((classes) => ({ scores: tStatistics(classes) })),
  "signal-to-noise": twoClass((classes) => ({ scores: signalToNoise(classes) })),
  "moderated-t": moderated,
  "b-statistic": moderated,
  "shrunken-centroid": {
    takes: ["standardize"],
    rank: async ({ x, y, user }) => byMagnitude(centroidSpread(x, groupingOf(y, user, false))),
  },
  mmd: {
    takes: ["standardize", "kernel", "kernelX", "search", "fraction"],
    async rank(task, run) {
      const kernel = kernelExcept(task);
      const x = kernel.type === "linear" ? { ...task.x, ...centreColumns(task.x) } : task.x;
      return searchBy(
        kernelSum(x, kernel, plainWeights(classKernel(task.y, "binary", task.user))),
        task,
        { kernelX: kernel },
        run,
      );
    },
  },
  alignment: {
    takes: ["standardize", "kernel", "kernelX", "kernelY", "search", "fraction"],
    async rank(task, run) {
      const {
        x,
        y,
        kernelY = y.kind === "labels" ? (y.levels.length === 2 ? "signs" : "delta") : undefined,
      } = task;
      const kernel = kernelExcept(task, "distance", "inverse-distance");
      const response = await fitResponse(y, kernelY, run);
      const criterion = await alignment(x, kernel, response.matrix, run);
      return searchBy(criterion, task, { kernelX: kernel, kernelY: response.kernel }, run);
    },
  },
  ridge: {
    takes: ["standardize", "ridge", "search", "fraction"],
    async rank(task, run) {
      const { x, y, user, ridge = 1, search = "backward" } = task;
      return searchBy(
        ridgeFit(x, centreColumns(numericResponse(y, user)), ridge),
        { ...task, search },
        { ridge },
        run,
      );
    },
  },
  "quadratic-mi": {
    takes: ["standardize", "window"],
    async rank(task, run) {
      const { x, window = 1, standardize = true } = task;
      const varying = withoutConstantColumns(task.y);
      const y = standardize && varying.kind === "points" ? standardisedColumns(varying) : varying;
      // Two windows convolve to a Gaussian of bandwidth √2·window, with this height in each dimension.
      const kernel = { type: "gaussian", bandwidth: Math.SQRT2 * window } as const;
      const height = (4 * Math.PI * window ** 2) ** -((y.kind === "points" ? y.columns + 1 : 1) / 2);
      const { matrix } = await fitKernel(y, kernel, run);
      const weights = await hsicWeightsOf({ ...matrix, scale: height * matrix.scale }, "biased", run);
      return searchBy(kernelSum(x, kernel, weights), task, { window }, run);
    },
  },
  "svm-rfe": {
    takes: ["standardize", "kernel", "kernelX", "nu", "fraction"],
    async rank(task, run) {
      const grouping = groupingOf(task.y, task.user, true);
      const { x, warnings, nu = Math.min(...grouping.sizes) / x.rows } = task;
      const kernel = kernelExcept(task, "distance", "best");
      return searchBy(
        margin(x, kernel, grouping, nu, warnings),
        { ...task, search: "backward" },
        { kernelX: kernel, nu },
        run,
      );
    },
  },
};
