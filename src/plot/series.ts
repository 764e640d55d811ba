import { readWithGaps } from "../data/read.js";
import type { Sample } from "../data/sample.js";
import { requirePoints } from "../data/variable.js";
import { columnOf } from "../math/dense.js";

/** A column of the data behind a result. */
export interface Series {
  name: string;
  values: Float64Array | string[];
  dates?: boolean;
}

const isColumns = (data: unknown): data is Series[] =>
  Array.isArray(data) &&
  data.length > 0 &&
  data.every((item) => typeof item?.name === "string" && item.values?.length >= 0);

/** A table's columns as they are, or a sample's under made-up names. */
export function readSeries(data: unknown, name: string): Series[] {
  if (isColumns(data)) return data;
  const variable = readWithGaps(data as Sample, name, "omit");
  if (variable.kind === "labels")
    return [{ name, values: Array.from(variable.codes, (code) => String(variable.levels[code] ?? "")) }];
  const points = requirePoints(variable);
  return Array.from({ length: points.columns }, (_, c) => ({
    name: points.columns === 1 ? name : `${name}${c + 1}`,
    values: columnOf(points, c),
  }));
}
