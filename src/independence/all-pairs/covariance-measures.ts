// Distance correlation and HSIC for `dependenceMatrix`. Each pair gets what `dcovTest` or `hsicTest` would give it.
import { flag } from "../../data/options.js";
import type { Points } from "../../data/sample.js";
import { type Column, prepareColumn, spreadOf } from "../../engine/columns/column.js";
import { type ColumnPair, type Correlations, columnCorrelations } from "../../engine/columns/correlations.js";
import { fitDistance, fitKernel } from "../../engine/fit.js";
import { unpermuted } from "../../engine/orders.js";
import type { Run } from "../../engine/run.js";
import type { Estimator } from "../../engine/sums.js";
import { exponentRule } from "../../kernels/kernel.js";
import type { PairMatrix } from "../../kernels/pair-matrix.js";
import { type RadialChoice, radialRule } from "../../kernels/radial.js";
import { clamp } from "../../math/vector.js";
import { chiSquareTail, gammaTail, type ThirdMoments, thirdMoments } from "../../resampling/asymptotic.js";
import { resampleMany } from "../../resampling/many.js";
import { permutationsOf } from "../../resampling/resample.js";
import type { TestPlan } from "../../resampling/test.js";
import { estimatorRule } from "../covariance.js";
import type { PairBatch, PairMeasure, PairScore } from "./measure.js";

interface Covariance {
  estimator: Estimator;
  fit(column: Points): Promise<{ matrix: PairMatrix; chosen?: Record<string, unknown> }>;
  report(correlation: number, x: Column, y: Column): number | Promise<number>;
  /** The asymptotic p-value of an unbiased correlation. */
  tail(correlation: number, x: Column, y: Column): number | Promise<number>;
}

const rowsIn = ([x]: ColumnPair) => x.matrix.rows;

function permutationPValues(
  pairs: ColumnPair[],
  found: Correlations[],
  estimator: Estimator,
  plan: TestPlan,
  run: Run,
) {
  const n = rowsIn(pairs[0]);
  const observed = found.map((correlations) => correlations(estimator));
  const permuted = (some: ColumnPair[], indices: number[], part: Run) =>
    columnCorrelations(some, permutationsOf(plan.seed, indices, n), part);
  return resampleMany(
    {
      observed: observed.map(({ values }) => values[0]),
      tie: 1e-11,
      together: clamp(Math.floor(Math.min(run.memoryLimit / 32, 2 ** 24) / n), 1, 1024),
      async draw(tests, indices, part) {
        const draws = await permuted(
          tests.map((test) => pairs[test]),
          indices,
          part,
        );
        return draws.map((correlations, k) => {
          const { values, error } = correlations(estimator);
          // An observed value from a GPU is as uncertain as a draw, and a little more when it is large.
          const own = observed[tests[k]];
          return {
            values,
            error: own.error > 0 ? error + own.error + 1e-5 * Math.abs(own.values[0]) : error,
          };
        });
      },
      async exact(test, indices, part) {
        const [precise] = await columnCorrelations([pairs[test]], unpermuted(n), part.aside());
        const [draws] = await permuted([pairs[test]], indices, part.aside());
        return { observed: precise(estimator).values[0], values: draws(estimator).values };
      },
    },
    plan,
    run,
  );
}

async function scoreCovariance(
  batch: PairBatch<unknown>,
  method: Covariance,
  run: Run,
): Promise<PairScore[]> {
  const { pairs, plan } = batch;
  const { estimator } = method;
  const permuted = plan?.calibration === "permutation";
  const share = permuted ? Math.min(0.5, 10 / plan.resamples) : 1;
  const indices = [...new Set(pairs.flat())];
  const columns: Column[] = [];
  const chosen: PairScore["chosen"][] = [];
  for (const [k, index] of indices.entries()) {
    const fitted = await method.fit(batch.column(index));
    columns[index] = await prepareColumn(fitted.matrix, run);
    chosen[index] = fitted.chosen;
    await run.pause((0.2 * share * (k + 1)) / indices.length);
  }

  const distinct = pairs.filter(([i, j]) => i !== j).map(([i, j]): ColumnPair => [columns[i], columns[j]]);
  const n = columns[indices[0]].matrix.rows;
  const found = await columnCorrelations(distinct, unpermuted(n), run.part(0.2 * share, share));
  const pValues =
    permuted && distinct.length > 0
      ? await permutationPValues(distinct, found, estimator, plan, run.part(share, 1))
      : [];

  const scores: PairScore[] = [];
  let next = 0;
  for (const [i, j] of pairs) {
    const [x, y] = [columns[i], columns[j]];
    if (i === j) {
      scores.push({
        value: await method.report(Math.sign(await spreadOf(x, estimator)), x, x),
        chosen: chosen[i],
      });
      continue;
    }
    const correlation = (of: Estimator) => found[next](of).values[0];
    const value = await method.report(correlation(estimator), x, y);
    if (plan?.calibration === "asymptotic") {
      const blind = (await spreadOf(x, "unbiased")) === 0 || (await spreadOf(y, "unbiased")) === 0;
      pValues[next] = blind ? 1 : await method.tail(correlation("unbiased"), x, y);
    }
    scores.push({ value, pValue: pValues[next++] });
    await run.pause();
  }
  return scores;
}

export interface DcorChoices {
  /** The power of the distances, above 0 and at most 2. Default 1. */
  exponent?: number;
  /** `"biased"` (the default) gives `dcor`, and `"unbiased"` the unbiased `dcorSquared`. */
  estimator?: Estimator;
}

export const dcorMeasure: PairMeasure<DcorChoices> = {
  rules: { exponent: exponentRule, estimator: estimatorRule },
  minRows: 4,
  calibrations: ["permutation", "asymptotic"],
  parameters: ({ exponent = 1, estimator = "biased" }) => ({ exponent, estimator }),
  score(batch, run) {
    const { exponent, estimator = "biased" } = batch.choices;
    const method: Covariance = {
      estimator,
      fit: async (column) => ({ matrix: await fitDistance(column, { exponent }, run) }),
      report: (correlation) => (estimator === "biased" ? Math.sqrt(correlation) : correlation),
      tail: (correlation, x) => chiSquareTail(x.matrix.rows, correlation),
    };
    return scoreCovariance(batch, method, run);
  },
};

export interface HsicMatrixChoices {
  /** Default: Gaussian, with each column's median pairwise distance as bandwidth. */
  kernel?: RadialChoice;
  estimator?: Estimator;
  /** Divides by √(HSIC(x, x)·HSIC(y, y)), which makes pairs comparable. */
  normalize?: boolean;
}

export const hsicMeasure: PairMeasure<HsicMatrixChoices> = {
  rules: { kernel: radialRule, estimator: estimatorRule, normalize: flag },
  minRows: 4,
  calibrations: ["permutation", "asymptotic"],
  parameters: ({ estimator = "biased", normalize = false }) => ({ estimator, normalize }),
  score(batch, run) {
    const { kernel, estimator = "biased", normalize } = batch.choices;
    const moments = new Map<Column, ThirdMoments>();
    const momentsOf = async (column: Column) => {
      if (!moments.has(column)) moments.set(column, await thirdMoments(column.matrix, run.aside()));
      return moments.get(column);
    };
    const method: Covariance = {
      estimator,
      async fit(column) {
        const fitted = await fitKernel(column, kernel, run);
        return { matrix: fitted.matrix, chosen: fitted.kernel };
      },
      report: async (correlation, x, y) =>
        normalize
          ? correlation
          : correlation * (await spreadOf(x, estimator)) * (await spreadOf(y, estimator)),
      tail: async (correlation, x, y) =>
        gammaTail(x.matrix.rows, correlation, await momentsOf(x), await momentsOf(y)),
    };
    return scoreCovariance(batch, method, run);
  },
};
