// How a covariance model's correlations and spreads, or a regression's coefficients, move along a covariate.
import { namesFor } from "../../models/coefficients.js";
import { alongIndex } from "../../models/covariance/sweeps.js";
import { type Restored, restore } from "../../restore.js";
import { BLUE, brief, type Figure, type Kind, type Panel, type Plot, shortName, tick } from "../figure.js";
import { FORMATS, type Line, type Model, type Path, pathsOf, type Survey, surveyOf } from "../survey.js";

const [MOST_PATHS, MOST_PANELS] = [4, 15];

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
