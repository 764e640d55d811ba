// How a covariance model's correlations and spreads, or a regression's coefficients, move along a covariate.
import { namesFor } from "../../models/coefficients.js";
import type { CorrelationBands } from "../../models/covariance/bands.js";
import type { Curve } from "../../models/covariance/curves.js";
import type { CovariancePrediction } from "../../models/covariance/matrices.js";
import { alongIndex, sweepsOver } from "../../models/covariance/sweeps.js";
import { type Restored, restore } from "../../restore.js";
import { BLUE, brief, type Figure, type Kind, type Panel, type Plot, shortName, tick } from "../figure.js";
import type { Series } from "../series.js";

const FORMATS = [
  "covary/covariance-regression",
  "covary/cholesky-covariance",
  "covary/kernel-covariance",
] as const;
type Model = Restored<(typeof FORMATS)[number]>;

type Line = Pick<Curve, "estimates"> & Partial<Curve>;

/** What a model gives at some points. A point has a value for each of `axes`, and then any dummies. */
interface Survey
  extends Pick<CorrelationBands, "correlations">,
    Partial<Pick<CorrelationBands, "lower" | "upper">> {
  axes: string[];
  points: number[][];
  variances: Line[];
}

/** The points along one axis, in order, at which all else stays the same. */
interface Path {
  label: string;
  rows: number[];
  places: number[];
  /** The places are days since 1970. */
  dates?: boolean;
}

const [MOST_PATHS, MOST_PANELS] = [4, 15];

function pathsOf({ axes, points }: Survey, columns: Series[] = []): Path[] {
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
function surveyOf(model: Model): Survey {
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

function panelOf(
  { label, rows, places, dates }: Path,
  heading: string,
  line: Line,
  Plot: Plot,
  scale = {},
): Panel {
  const { estimates, lower, upper } = line;
  const x = (_: number, k: number) => (dates ? new Date(places[k] * 86_400_000) : places[k]);
  return {
    height: 190,
    marginLeft: 50,
    x: dates ? { label: null } : { label, tickFormat: tick, tickSpacing: 55 },
    y: { label: heading, nice: true, tickFormat: tick, tickSpacing: 30, ...scale },
    marks: [
      lower &&
        upper &&
        Plot.areaY(rows, {
          x,
          y1: (row) => lower[row],
          y2: (row) => upper[row],
          fill: BLUE,
          fillOpacity: 0.18,
        }),
      Plot.ruleY([0]),
      Plot.line(rows, { x, y: (row) => estimates[row], stroke: BLUE, strokeWidth: 2 }),
    ],
  };
}

const bandsAt = (confidence: number) => `Bands are pointwise, at ${brief(100 * confidence)}%.`;

const limited = (title: string, remarks: string[], panels: (() => Panel)[]): Figure => ({
  title,
  caption: [
    ...remarks,
    panels.length > MOST_PANELS ? `These are ${MOST_PANELS} of ${panels.length}.` : "",
  ].join(" "),
  panels: panels.slice(0, MOST_PANELS).map((make) => make()),
});

/** A figure for each path, from the lines that `linesOf` names. */
function covarianceKind(
  title: string,
  scale: object,
  linesOf: (survey: Survey, names: string[]) => [string, Line][],
): Kind<Model>["make"] {
  return (saved, { x }, Plot) => {
    const model = restore<Model["format"]>(saved);
    const survey = surveyOf(model);
    const names =
      "responseNames" in model ? model.responseNames : namesFor(undefined, model.y[0].length, "", "y");
    const remarks = [
      survey.lower && "confidence" in model ? bandsAt(model.confidence) : "",
      survey.axes.length > 1 || survey.points[0].length > 1 ? "The other covariates are held fixed." : "",
    ];
    return pathsOf(survey, x)
      .slice(0, MOST_PATHS)
      .map((path) =>
        limited(
          `${title} along ${path.label}`,
          remarks,
          linesOf(survey, names).map(
            ([heading, line]) =>
              () =>
                panelOf(path, heading, line, Plot, scale),
          ),
        ),
      );
  };
}

const isCovarianceModel = ({ format }: Partial<Model>) => format && FORMATS.includes(format);

export const correlationCurves: Kind<Model> = {
  suits: (model) =>
    isCovarianceModel(model) &&
    ("y" in model ? model.y?.[0] : (model as { baseline?: unknown[] }).baseline)?.[1] !== undefined,
  make: covarianceKind("Correlations", { domain: [-1, 1] }, ({ correlations, lower, upper }, names) =>
    names.flatMap((first, j) =>
      names.slice(j + 1).map((second, after): [string, Line] => {
        const entry = (matrices: number[][][]) => matrices.map((matrix) => matrix[j][j + 1 + after]);
        const line = {
          estimates: entry(correlations),
          lower: lower && entry(lower),
          upper: upper && entry(upper),
        };
        return [`${shortName(first, 14)} and ${shortName(second, 14)}`, line];
      }),
    ),
  ),
};

export const spreadCurves: Kind<Model> = {
  suits: isCovarianceModel,
  make: covarianceKind("Standard deviations", {}, ({ variances }, names) =>
    variances.map(({ estimates, lower, upper }, j) => [
      shortName(names[j], 30),
      { estimates: estimates.map(Math.sqrt), lower: lower?.map(Math.sqrt), upper: upper?.map(Math.sqrt) },
    ]),
  ),
};

export const coefficientCurves: Kind<Restored<"covary/varying-coefficient">> = {
  suits: ({ format }) => format === "covary/varying-coefficient",
  make(saved, { x, y }, Plot) {
    const model = restore(saved, { format: saved.format });
    const places = alongIndex(model.index);
    const path = { label: "index", rows: [...places.keys()], places };
    const name = (known: string | undefined, prefix: string, k: number) =>
      shortName(known ?? `${prefix}${k}`, 14);
    const panels = model.curves(places).flatMap((curves, j) =>
      curves.map((curve, c) => () => {
        const term = c === 0 ? "intercept" : name(x?.[c - 1]?.name, "x", c - 1);
        return panelOf(path, `${name(y?.[j]?.name, "y", j)}: ${term}`, curve, Plot);
      }),
    );
    return limited("Coefficients along the index", [bandsAt(model.confidence)], panels);
  },
};
