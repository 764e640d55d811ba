import type { CorrelationBands } from "../models/covariance/bands.js";
import type { Curve } from "../models/covariance/curves.js";
import type { CovariancePrediction } from "../models/covariance/matrices.js";
import { alongIndex, sweepsOver } from "../models/covariance/sweeps.js";
import type { Restored } from "../restore.js";
import { shortName } from "./figure.js";
import type { Series } from "./series.js";

export const FORMATS = [
  "covary/covariance-regression",
  "covary/cholesky-covariance",
  "covary/kernel-covariance",
] as const;
export type Model = Restored<(typeof FORMATS)[number]>;

export type Line = Pick<Curve, "estimates"> & Partial<Curve>;

/** What a model gives at some points. A point has a value for each of `axes`, and then any dummies. */
export interface Survey
  extends Pick<CorrelationBands, "correlations">,
    Partial<Pick<CorrelationBands, "lower" | "upper">> {
  axes: string[];
  points: number[][];
  variances: Line[];
}

/** The points along one axis, in order, at which all else stays the same. */
export interface Path {
  label: string;
  rows: number[];
  places: number[];
  /** The places are days since 1970. */
  dates?: boolean;
}

export function pathsOf({ axes, points }: Survey, columns: Series[] = []): Path[] {
  return axes.flatMap((name, c) => {
    const groups = new Map<string, number[]>();
    for (const [row, point] of points.entries()) {
      const key = point.with(c, 0).join();
      if (!groups.get(key)?.push(row)) groups.set(key, [row]);
    }
    const [longest] = [...groups.values()].sort((a, b) => b.length - a.length);
    const rows = longest.sort((a, b) => points[a][c] - points[b][c]);
    const places = rows.map((row) => points[row][c]);
    const dates = columns.find((column) => column.name === name)?.dates;
    return new Set(places).size > 2 ? { label: shortName(name, 26), rows, places, dates } : [];
  });
}

const pointsOf = ({ x, index, dummies }: Pick<CorrelationBands, "x" | "index" | "dummies">) =>
  x.map((row, k) => [...(index ? [index[k]] : []), ...row, ...(dummies?.[k] ?? [])]);

/** The model's bands if their points lie along an axis, or else its estimates at the default points. */
export function surveyOf(model: Model): Survey {
  const estimated = (
    axes: string[],
    points: number[][],
    { covariances, correlations }: CovariancePrediction,
  ) => ({
    axes,
    points,
    correlations,
    variances: covariances[0].map((_, j) => ({ estimates: covariances.map((matrix) => matrix[j][j]) })),
  });
  if (model.format === "covary/kernel-covariance") {
    const index = alongIndex(model.index);
    return estimated(
      ["index"],
      index.map((value) => [value]),
      model.predict(index),
    );
  }
  const axes = "indexName" in model ? [model.indexName, ...model.columnNames] : model.columnNames;
  const banded = model.bands && { ...model.bands, axes, points: pointsOf(model.bands) };
  if (banded && pathsOf(banded).length > 0) return banded;
  if (model.format === "covary/covariance-regression") {
    const { x, dummies } = sweepsOver(model.ranges, model.dummyLoadings[0].length);
    return estimated(axes, x, model.predict(x, { dummies }));
  }
  const index = alongIndex(model.index);
  const x = index.map(() => model.center);
  return estimated(axes, pointsOf({ x, index }), model.predict(x, { index }));
}
