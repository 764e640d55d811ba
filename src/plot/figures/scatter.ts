// The rows themselves: one variable against another, and a response against a reduction's directions.
import { CovaryError } from "../../errors.js";
import { fixedSubset } from "../../math/random.js";
import type { Reduction } from "../../reduction/result.js";
import {
  BLUE,
  type Figure,
  type Kind,
  marginFor,
  PALETTE,
  type Panel,
  type Plot,
  shortName,
  tick,
} from "../figure.js";
import type { Series } from "../series.js";

/** More points than this only thicken the ink and the file. */
const MOST_POINTS = 2000;
const MOST_LEVELS = 30;
const MOST_PANELS = 4;

export function completeRows(columns: readonly Series[]): number[] {
  const isComplete = (row: number) =>
    columns.every(({ values }) => values[row] !== "" && !Number.isNaN(values[row]));
  return Array.from(columns[0].values.keys()).filter(isComplete);
}

/** The rows to draw, and a sentence if they are not all the complete ones. */
export function shownRows(columns: readonly Series[]): { rows: number[]; remark: string } {
  const complete = completeRows(columns);
  const rows = Array.from(fixedSubset(complete.length, MOST_POINTS), (k) => complete[k]);
  return {
    rows,
    remark: rows.length < complete.length ? `${rows.length} of the ${complete.length} rows are shown.` : "",
  };
}

/** A column's place along an axis. Labels are spread out by a fixed jitter, and the rarest of many are merged. */
function axisOf({ name, values, dates }: Series, rows: number[], spin: number) {
  const label = shortName(name, 30);
  if (!Array.isArray(values)) {
    if (dates) return { at: (row: number) => new Date(values[row] * 86_400_000), scale: { label, inset: 6 } };
    return { at: (row: number) => values[row], scale: { label, inset: 6, tickFormat: tick } };
  }
  const counts = new Map<string, number>();
  for (const row of rows) counts.set(values[row], (counts.get(values[row]) ?? 0) + 1);
  const levels = [...counts]
    .sort((a, b) => b[1] - a[1])
    .slice(0, MOST_LEVELS)
    .map(([level]) => level)
    .sort();
  const names = [
    ...levels.map((level) => shortName(level, 14)),
    ...(counts.size > MOST_LEVELS ? ["(others)"] : []),
  ];
  const index = (row: number) => (levels.includes(values[row]) ? levels.indexOf(values[row]) : levels.length);
  return {
    at: (row: number) => index(row) + 0.6 * (((row * spin) % 1) - 0.5),
    scale: {
      label,
      domain: [-0.5, names.length - 0.5],
      ticks: [...names.keys()],
      tickFormat: (k: number) => names[k],
    },
    names,
    index,
  };
}

/** Two irrational steps that fill a square evenly. */
const SPINS = [0.7548776662, 0.5698402909];

export function scatter(
  x: Series,
  y: Series,
  rows: number[],
  Plot: Plot,
  colour?: (row: number) => string,
): Panel {
  const [across, up] = [x, y].map((series, k) => axisOf(series, rows, SPINS[k]));
  const index = up.index ?? across.index;
  const fill = colour ?? (index ? (row: number) => PALETTE[index(row) % PALETTE.length] : BLUE);
  const [r, fillOpacity] = rows.length > 500 ? [1.8, 0.45] : [2.6, 0.7];
  return {
    x: { ...across.scale, ...(across.names && across.names.length > 3 && { tickRotate: -35 }) },
    y: { ...up.scale, reverse: Boolean(up.names) },
    ...(across.names && across.names.length > 3 && { marginBottom: 30 + 0.6 * marginFor(across.names) }),
    ...(up.names && { marginLeft: marginFor(up.names), height: Math.max(220, 70 + 16 * up.names.length) }),
    marks: [Plot.dot(rows, { x: across.at, y: up.at, fill, r, fillOpacity })],
  };
}

export const data: Kind<object> = {
  suits: (result, { x, y }) => x && y && "pValue" in result && !("gaps" in result),
  make(_, { x = [], y = [] }, Plot) {
    const pairs = y
      .slice(0, MOST_PANELS)
      .flatMap((up) => x.slice(0, MOST_PANELS).map((across) => [across, up]))
      .slice(0, MOST_PANELS);
    const { rows, remark } = shownRows([...x, ...y]);
    const all = x.length * y.length;
    return {
      title: "The data",
      caption: `${all > pairs.length ? `The first ${pairs.length} of ${all} pairs of columns. ` : ""}${remark}`,
      panels: pairs.map(([across, up]) => scatter(across, up, rows, Plot)),
    };
  },
};

export const directions: Kind<Reduction> = {
  suits: ({ directions }, { x, y }) => x && y && directions?.length,
  make({ directions, mean }, { x = [], y: [response] = [] }, Plot): Figure {
    if (x.length !== mean.length || x.some(({ values }) => Array.isArray(values)))
      throw new CovaryError(
        "size-mismatch",
        `x must be the ${mean.length} numeric columns that the reduction was fitted on.`,
      );
    const projected = directions.slice(0, MOST_PANELS).map((direction, k) => ({
      name: `direction ${k + 1}`,
      values: new Float64Array(response.values.length).map((_, row) =>
        direction.reduce((total, weight, c) => total + weight * (Number(x[c].values[row]) - mean[c]), 0),
      ),
    }));
    const { rows, remark } = shownRows([...projected, response]);
    const { names, index } = axisOf(response, rows, 0);
    const title = `${shortName(response.name, 40)} against the ${projected.length > 1 ? "directions" : "direction"} found`;
    if (!names || projected.length < 2 || names.length > PALETTE.length)
      return {
        title,
        caption: remark,
        panels: projected.map((series) => scatter(series, response, rows, Plot)),
      };
    return {
      title,
      caption: remark,
      legend: names.map((name, k) => [name, PALETTE[k]]),
      panels: projected
        .slice(1)
        .map((series) => scatter(projected[0], series, rows, Plot, (row) => PALETTE[index(row)])),
    };
  },
};
