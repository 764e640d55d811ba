// The classical scores of one column at a time. Each is HSIC with a linear kernel, after its own scaling.

import type { Points, Variable } from "../../data/sample.js";
import { CovaryError } from "../../errors.js";
import { crossProduct } from "../../math/algebra.js";
import { centreColumns, columnMeans, type Dense, takeRows } from "../../math/dense.js";
import { standardisedColumns } from "../../math/matrices.js";
import { digamma, inverseTrigamma, trigamma } from "../../math/polygamma.js";
import { clamp, combine, dot, mean, range, scaled } from "../../math/vector.js";
import { type Grouping, groupingOf } from "../response.js";

interface Moments {
  size: number;
  means: Float64Array;
  /** With the class's size as divisor. */
  variances: Float64Array;
}

export function classMoments(x: Dense, { codes, sizes }: Grouping): Moments[] {
  return sizes.map((size, code) => {
    const rows = takeRows(
      x,
      range(x.rows).filter((i) => codes[i] === code),
    );
    const means = columnMeans(rows);
    const { data } = centreColumns(rows, means);
    return { size, means, variances: columnMeans({ ...rows, data: data.map((value) => value * value) }) };
  });
}

/** y as one column of numbers; of two labels, the second in order is 1 and the first 0. */
export function numericResponse(y: Variable, user: string): Points {
  if (y.kind === "points" && y.columns === 1) return y;
  if (y.kind !== "labels") throw new CovaryError("invalid-data", `${user} needs y to be one column.`);
  return {
    kind: "points",
    name: y.name,
    rows: y.rows,
    columns: 1,
    data: Float64Array.from(groupingOf(y, user, true).codes),
  };
}

export function correlations(x: Points, y: Points): Float64Array {
  return crossProduct(standardisedColumns(y), standardisedColumns(x)).data.map((total) =>
    clamp(total / x.rows, -1, 1),
  );
}

/** The gap between the class means over a spread. A column that parts the classes exactly gets the largest number. */
function gapsOver([negative, positive]: Moments[], spreads: Float64Array): Float64Array {
  return spreads.map((spread, j) =>
    clamp((positive.means[j] - negative.means[j]) / spread, -Number.MAX_VALUE, Number.MAX_VALUE),
  );
}

const squaredErrors = ([a, b]: Moments[]) => combine(1 / a.size, a.variances, 1 / b.size, b.variances);

export const tStatistics = (classes: Moments[]): Float64Array =>
  gapsOver(classes, squaredErrors(classes).map(Math.sqrt));

export function signalToNoise(classes: Moments[]): Float64Array {
  return gapsOver(
    classes,
    combine(1, classes[0].variances.map(Math.sqrt), 1, classes[1].variances.map(Math.sqrt)),
  );
}

/** t with each squared error drawn toward a prior that all the columns inform (Smyth 2004). */
export function moderatedT(classes: Moments[]) {
  const m = classes[0].size + classes[1].size;
  const errors = squaredErrors(classes);
  const logs = errors.filter((error) => error > 0).map(Math.log);
  if (logs.length === 0) return { scores: tStatistics(classes), priorDegreesOfFreedom: 0, priorVariance: 0 };
  const deviations = scaled(logs, 1, -mean(logs));
  const excess = dot(deviations, deviations) / logs.length - trigamma(m / 2);
  // Where the errors vary no more than chance would have them, the prior has infinite degrees of freedom.
  const degrees = excess > 0 ? 2 * inverseTrigamma(excess) : undefined;
  const bias = (k: number) => digamma(k / 2) - Math.log(k / 2);
  const priorVariance = Math.exp(mean(logs) - bias(m) + (degrees ? bias(degrees) : 0));
  const own = degrees ? m / (m + degrees) : 0;
  const spreads = scaled(errors, own, (1 - own) * priorVariance).map(Math.sqrt);
  return { scores: gapsOver(classes, spreads), priorDegreesOfFreedom: degrees ?? null, priorVariance };
}

/** Σ over the classes of (class mean − overall mean)². */
export function centroidSpread(x: Dense, grouping: Grouping): Float64Array {
  const totals = new Float64Array(x.columns);
  for (const { means } of classMoments(centreColumns(x), grouping))
    for (const [j, gap] of means.entries()) totals[j] += gap * gap;
  return totals;
}
