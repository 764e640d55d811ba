import { show } from "../../data/wording.js";
import type { Run } from "../../engine/run.js";
import { fromRows } from "../../math/algebra.js";
import { columnMeans, type Dense, joinColumns, rowOf, takeColumns } from "../../math/dense.js";
import { type Evaluation, type Minimum, minimiseAsync, type Search } from "../../math/optimise.js";
import { dot, range } from "../../math/vector.js";
import { sumOfInfluences } from "../sandwich.js";
import type { MomentFunction } from "./moment-function.js";
import { invertCurvature, type Weighting } from "./weighting.js";

interface MomentEvaluation extends Evaluation {
  values: Dense;
  slopes: Dense[];
  /** W times each parameter's slopes. */
  instruments: Dense[];
}

async function evaluate(
  h: MomentFunction,
  point: Float64Array,
  weighting: Weighting,
  run: Run,
): Promise<MomentEvaluation> {
  const [values, slopes] = [h.values(point), h.slopes(point)];
  const stacked = joinColumns([values, ...slopes]);
  if (!stacked.data.every(Number.isFinite))
    return { value: Number.POSITIVE_INFINITY, gradient: point, values, slopes, instruments: [] };
  const product = await weighting.apply(stacked, run);
  const [weighted, ...instruments] = [values, ...slopes].map((_, a) =>
    takeColumns(
      product,
      range(h.equations).map((e) => a * h.equations + e),
    ),
  );
  return {
    value: dot(values.data, weighted.data),
    gradient: Float64Array.from(instruments, ({ data }) => 2 * dot(data, values.data)),
    curvature: fromRows(slopes.map((slope) => instruments.map(({ data }) => 2 * dot(data, slope.data)))),
    values,
    slopes,
    instruments,
  };
}

export async function search(
  h: MomentFunction,
  starts: number[][],
  limits: Search,
  weighting: Weighting,
  run: Run,
): Promise<Minimum<MomentEvaluation>> {
  const within = { gradientTolerance: 0, ...limits };
  const minima = [];
  for (const [k, start] of starts.entries()) {
    // The device may work in singles, so it only comes near the minimum, and doubles take the last steps.
    const rough = await minimiseAsync(
      (point) => evaluate(h, point, weighting, run.part(0, 0)),
      Float64Array.from(start),
      { ...within, gainTolerance: 1e-4, stepTolerance: 1e-4 },
    );
    const left = { ...within, maxIterations: (within.maxIterations as number) - rough.iterations };
    const fine = await minimiseAsync(
      (point) => evaluate(h, point, weighting, run.aside()),
      rough.point,
      left,
    );
    minima.push({ ...fine, iterations: rough.iterations + fine.iterations });
    run.progress((k + 1) / starts.length);
  }
  return minima.reduce((best, found) => (found.evaluation.value < best.evaluation.value ? found : best));
}

/** The estimates' covariance, from each row's influence on θ and, through θ and directly, on the intercepts. */
export function inference(
  { values, slopes, instruments, curvature }: MomentEvaluation,
  flags: boolean[],
  weighting: Weighting,
  names: string[],
) {
  const cause =
    "the moments do not change with it, change only by a constant or as they do with other parameters, or given has too few distinct values";
  const squares = slopes.map(({ data }) => dot(data, data));
  const inverse = invertCurvature(
    curvature as Dense,
    squares,
    weighting,
    (a) =>
      `The parameter ${show(names[a])} is not identified: ${cause}. For a constant, use the intercept option of mddEstimate.`,
  );
  const { rows: n, columns: l } = values;
  const means = columnMeans(values).map((mean, e) => (flags[e] ? mean : 0));
  const shifted = Array.from(range(l)).filter((e) => flags[e]);
  const meanSlopes = slopes.map(columnMeans);
  const [count, score] = [slopes.length, new Float64Array(slopes.length)];
  const covariance = sumOfInfluences(n, count + shifted.length, (t, influence) => {
    score.fill(0);
    for (let a = 0; a < count; a++) {
      for (let e = 0; e < l; e++)
        score[a] += 2 * instruments[a].data[t * l + e] * (values.data[t * l + e] - means[e]);
    }
    for (let a = 0; a < count; a++) influence[a] = -dot(rowOf(inverse, a), score);
    for (const [k, e] of shifted.entries())
      influence[count + k] = meanSlopes.reduce(
        (total, slope, a) => total + slope[e] * influence[a],
        (values.data[t * l + e] - means[e]) / n,
      );
  });
  return {
    covariance,
    intercepts: shifted.map((e) => means[e]),
    interceptNames: shifted.map((e) => (l === 1 ? "intercept" : `intercept ${e}`)),
  };
}
