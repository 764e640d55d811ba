// The residual bootstrap of two series. Each is drawn and refitted on its own, which makes them independent.

import { readNumeric } from "../../data/numeric.js";
import type { Task } from "../../engine/cpu/session.js";
import { CovaryError, messageOf } from "../../errors.js";
import { type Dense, takeRows } from "../../math/dense.js";
import { rowSpan, standardisedColumns } from "../../math/matrices.js";
import { Random } from "../../math/random.js";
import { sum } from "../../math/vector.js";
import { modelOf } from "./built-in.js";
import type { Estimate, SeriesModel, SettledModel } from "./model.js";

export interface Source {
  model: SettledModel | SeriesModel;
  fit: Estimate;
  /** The residuals to draw from. */
  pool: Dense;
}

export interface Bootstrap {
  sources: Source[];
  seed: number;
  /** The rows of a series, and how many of the last of them have residuals in both. */
  rows: number;
  kept: number;
  burnIn: number;
  oneStep: boolean;
  standardize: boolean;
}

export interface Replicate {
  /** Absent if every attempt failed. */
  residuals?: Dense[];
  /** Why attempts failed. */
  failures: string[];
}

const ATTEMPTS = 10;

/** The residuals as the statistic takes them. */
export function prepareResiduals(
  residuals: Dense,
  { kept, standardize }: Pick<Bootstrap, "kept" | "standardize">,
): Dense {
  const common = rowSpan(residuals, residuals.rows - kept);
  return standardize ? standardisedColumns(common) : common;
}

function checked(result: Dense, name: string, least: number, columns?: number): Dense {
  const matrix =
    result?.data instanceof Float64Array && Number.isFinite(sum(result.data))
      ? result
      : readNumeric(result, name);
  if (matrix.rows >= least && matrix.columns === (columns ?? matrix.columns)) return matrix;
  throw new CovaryError(
    "size-mismatch",
    `${name} came as ${matrix.rows}×${matrix.columns}, which does not fit the data.`,
  );
}

const replicates: Task<Bootstrap, number[], Replicate[]> = (bootstrap) => {
  const { sources, seed, rows, kept, burnIn, oneStep } = bootstrap;
  const models = sources.map(({ model, pool }) => modelOf(model, pool.columns));
  const drawn = new Int32Array(burnIn + rows);
  function redraw(side: number, random: Random): Dense {
    const [model, { fit, pool }] = [models[side], sources[side]];
    for (let t = 0; t < drawn.length; t++) drawn[t] = random.below(pool.rows);
    const innovations = takeRows(pool, drawn);
    const series = rowSpan(
      checked(model.simulate(innovations, fit), "The simulated series", burnIn + rows),
      burnIn,
    );
    const refit = oneStep && model.oneStep ? model.oneStep(series, fit) : model.fit(series, fit);
    return prepareResiduals(
      checked(model.residuals(series, refit), "The residuals", kept, pool.columns),
      bootstrap,
    );
  }
  function replicate(b: number): Replicate {
    const failures: string[] = [];
    while (failures.length < ATTEMPTS) {
      try {
        return {
          residuals: [0, 1].map((side) =>
            redraw(side, new Random(seed, "innovations", b, side, failures.length)),
          ),
          failures,
        };
      } catch (error) {
        failures.push(messageOf(error));
      }
    }
    return { failures };
  }
  return (indices) => indices.map(replicate);
};

export default replicates;
