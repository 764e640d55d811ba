// The linear special case: least-squares residuals, and their correlation.
import { readOptions } from "../../data/options.js";
import type { Sample, Variable } from "../../data/sample.js";
import { isConstant, requirePoints } from "../../data/variable.js";
import { commonRules } from "../../engine/options.js";
import { Run } from "../../engine/run.js";
import { CovaryError } from "../../errors.js";
import { crossProduct, multiply, singularValues } from "../../math/algebra.js";
import { centreColumns, type Dense, takeRows, zeros } from "../../math/dense.js";
import { clamp, combine, dot, range } from "../../math/vector.js";
import { asColumns, sampleRule, sampleScores } from "../columns.js";
import { type PartialOptions, readTriple } from "./samples.js";

/** What least squares on `given` and an intercept leaves of any columns, and its degrees of freedom. */
export function leastSquares(given: Variable | undefined, n: number) {
  const { values, left } = given
    ? singularValues(sampleScores(asColumns(given)))
    : { values: [], left: zeros(0, n) };
  const basis = takeRows(
    left,
    range(left.rows).filter((k) => values[k] > 1e-10 * values[0]),
  );
  const residualsOf = (columns: Dense): Dense => {
    const centred = centreColumns(columns);
    return {
      ...centred,
      data: combine(1, centred.data, -1, crossProduct(basis, multiply(basis, centred)).data),
    };
  };
  return { residualsOf, freedom: n - 1 - basis.rows };
}

export type PartialCorrelationOptions = Omit<PartialOptions, "standardize">;

/** Pearson's partial correlation of two columns. Its square is the limit of `kpcRkhs` with linear kernels and no ridge. */
export async function partialCorrelation(
  x: Sample,
  y: Sample,
  options: PartialCorrelationOptions = {},
): Promise<number> {
  const checked = readOptions<PartialCorrelationOptions>(options, { ...commonRules, given: sampleRule });
  const triple = readTriple(x, y, checked);
  const run = new Run(checked);
  const n = triple.y.rows;
  const { residualsOf } = leastSquares(triple.given, n);
  const [a, b] = [triple.x, triple.y].map((sample) => {
    const points = requirePoints(sample);
    if (points.columns > 1)
      throw new CovaryError("invalid-data", `${sample.name} must be one column, but has ${points.columns}.`);
    const { data } = residualsOf(sampleScores(points));
    if (dot(data, data) > 1e-20 * n || isConstant(sample)) return data;
    throw new CovaryError(
      "singular",
      `${sample.name} is a linear function of given, so the correlation is 0/0.`,
    );
  });
  run.finish();
  return isConstant(triple.x) ? 0 : clamp(dot(a, b) / Math.sqrt(dot(a, a) * dot(b, b)), -1, 1);
}
