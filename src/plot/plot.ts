import { integer, invalidOption, oneOf, type Rules, readOptions } from "../data/options.js";
import type { Sample } from "../data/sample.js";
import { show } from "../data/wording.js";
import { CovaryError } from "../errors.js";
import { draw, loadTools } from "./draw.js";
import type { Context, Kind } from "./figure.js";
import { changePoints } from "./figures/changes.js";
import { coefficients } from "./figures/coefficients.js";
import { coefficientCurves, correlationCurves, spreadCurves } from "./figures/curves.js";
import { localGaps } from "./figures/gaps.js";
import { heatMap } from "./figures/heat-map.js";
import { eigenvalues, ladle } from "./figures/order.js";
import { powerCurves } from "./figures/power.js";
import { residuals } from "./figures/residuals.js";
import { data, directions } from "./figures/scatter.js";
import { scores, selectionPath } from "./figures/selection.js";
import { lagProfile, nullDistribution } from "./figures/test.js";
import { readSeries, type Series } from "./series.js";

/** The figures that `plot` draws. */
export type PlotType =
  | "lag-profile"
  | "null-distribution"
  | "data"
  | "local-gaps"
  | "change-points"
  | "heat-map"
  | "scores"
  | "selection-path"
  | "directions"
  | "eigenvalues"
  | "ladle"
  | "correlation-curves"
  | "spread-curves"
  | "coefficient-curves"
  | "coefficients"
  | "residuals"
  | "power";

/** In the order in which they are drawn. */
const KINDS: Record<PlotType, Kind<object>> = {
  "lag-profile": lagProfile,
  "null-distribution": nullDistribution,
  data,
  "local-gaps": localGaps,
  "change-points": changePoints,
  "heat-map": heatMap,
  scores,
  "selection-path": selectionPath,
  directions,
  eigenvalues,
  ladle,
  "correlation-curves": correlationCurves,
  "spread-curves": spreadCurves,
  "coefficient-curves": coefficientCurves,
  coefficients,
  residuals,
  power: powerCurves,
};

export interface PlotOptions {
  /** One figure. Default: all that suit the result, one below another. */
  type?: PlotType;
  /** The data behind the result, for figures that show rows: a sample, or columns from `pickColumns`. */
  x?: Sample | readonly Series[];
  y?: Sample | readonly Series[];
  /** In pixels. Default 720. */
  width?: number;
}

const TYPES = Object.keys(KINDS) as PlotType[];

export const plotRules: Rules<PlotOptions> = {
  type: oneOf(...TYPES),
  x: readSeries,
  y: readSeries,
  width: integer(280, 4000),
};

function suiting(result: unknown, options: PlotOptions) {
  if (typeof result !== "object" || result === null)
    throw invalidOption("result", "what a covary function gave", result);
  const { type, width = 720, ...series } = readOptions(options, plotRules);
  const context = { width, ...series } as Context;
  const lengths = new Set([...(context.x ?? []), ...(context.y ?? [])].map(({ values }) => values.length));
  if (lengths.size > 1)
    throw new CovaryError(
      "size-mismatch",
      `x and y need equal row counts, but have ${[...lengths].join(" and ")}.`,
    );
  // A detector gives its changes as a bare list.
  const subject =
    Array.isArray(result) && result.every((item) => item?.time >= 0) ? { changes: result } : result;
  const types = TYPES.filter((name) => KINDS[name].suits(subject, context));
  return { type, types, subject, context };
}

/** The figures that `plot` can draw of a result, with the data given. */
export function plotTypes(result: object, options: PlotOptions = {}): PlotType[] {
  return suiting(result, options).types;
}

/** Draws a result, or its saved JSON once parsed, as the text of a standalone SVG file. */
export async function plot(result: object, options: PlotOptions = {}): Promise<string> {
  const { type, types, subject, context } = suiting(result, options);
  if (type ? !types.includes(type) : types.length === 0) {
    const fault = type
      ? `The figure ${show(type)} does not suit this result.`
      : "This result has nothing to draw.";
    const advice =
      types.length > 0
        ? `These do: ${types.join(", ")}.`
        : "A test needs nullDistribution: true, or x and y.";
    throw new CovaryError("invalid-option", `${fault} ${advice}`);
  }
  const tools = await loadTools();
  const figures = (type ? [type] : types).flatMap((name) => KINDS[name].make(subject, context, tools.Plot));
  return draw(figures, context.width, tools);
}
