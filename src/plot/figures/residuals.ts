// What a fitted model leaves unexplained.
import { CovaryError } from "../../errors.js";
import { type Restored, restore } from "../../restore.js";
import { type Kind, shortName } from "../figure.js";
import type { Series } from "../series.js";
import { completeRows, scatter, shownRows } from "./scatter.js";

type Model = Restored<"covary/linear-model" | "covary/series-model">;

const MOST_PANELS = 4;

/** For each response, what goes along the axis and the residuals. */
function residualsOf(model: Model, x: Series[], y: Series[]): { along: Series; values: Float64Array }[] {
  const rows = completeRows([...x, ...y]);
  const numbers = (columns: Series[], name: string, count: number) => {
    if (columns.length === count && columns.every(({ values }) => !Array.isArray(values)))
      return rows.map((row) => columns.map(({ values }) => values[row] as number));
    throw new CovaryError(
      "size-mismatch",
      `${name} must be the ${count} numeric columns that the model was fitted on.`,
    );
  };
  const column = (matrix: number[][], c: number) => Float64Array.from(matrix, (row) => row[c]);
  if (model.format === "covary/series-model") {
    const innovations = model.residuals(numbers(y, "y", model.center.length));
    const along = {
      name: "row",
      values: Float64Array.from(rows.slice(-innovations.length), (row) => row + 1),
    };
    return y.map((_, c) => ({ along, values: column(innovations, c) }));
  }
  const observed = numbers(y, "y", model.slopes.length);
  const fitted = model.predict(numbers(x, "x", model.slopes[0].length));
  return y.map((_, c) => {
    const along = { name: "fitted value", values: column(fitted, c) };
    return { along, values: along.values.map((value, row) => observed[row][c] - value) };
  });
}

export const residuals: Kind<Model> = {
  suits: ({ format }, { x, y }) =>
    y && (format === "covary/series-model" || (format === "covary/linear-model" && x)),
  make(saved, { x = [], y = [] }, Plot) {
    const model = restore<Model["format"]>(saved);
    const inTime = model.format === "covary/series-model";
    const found = residualsOf(model, inTime ? [] : x, y).slice(0, MOST_PANELS);
    const { rows, remark } = shownRows([found[0].along]);
    return {
      title: inTime ? "The innovations over time" : "The residuals against the fit",
      caption: `If the model holds, ${inTime ? "they show no trend and no pattern" : "they have mean 0 everywhere"}. ${remark}`,
      narrowest: 330,
      panels: found.map(({ along, values }, c) => {
        const panel = scatter(along, { name: shortName(y[c].name), values }, rows, Plot);
        return { ...panel, height: 220, marks: [panel.marks, Plot.ruleY([0])] };
      }),
    };
  },
};
