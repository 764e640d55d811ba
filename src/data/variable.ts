// Questions about, and views of, checked samples.
import { CovaryError } from "../errors.js";
import { columnRanges, stackRows, takeColumns, takeRows } from "../math/dense.js";
import { range } from "../math/vector.js";
import type { Classes, Points, Variable } from "./sample.js";
import { plural } from "./wording.js";

/** Labels with the given codes, keeping only the levels that occur. */
function recode(name: string, codes: Int32Array, levels: readonly (string | boolean)[]): Classes {
  const known = new Map<string | boolean, number>();
  const recoded = codes.map((code) => {
    if (!known.has(levels[code])) known.set(levels[code], known.size);
    return known.get(levels[code]) as number;
  });
  return { kind: "labels", name, rows: codes.length, codes: recoded, levels: [...known.keys()] };
}

export function pickRows<V extends Variable>(variable: V, rows: Int32Array): V {
  if (variable.kind === "labels") {
    return recode(
      variable.name,
      rows.map((row) => variable.codes[row]),
      variable.levels,
    ) as V;
  }
  const picked = takeRows(variable, rows);
  return { ...variable, ...(variable.kind === "points" ? picked : takeColumns(picked, rows)) };
}

/** The columns whose minimum is not their maximum. */
export function varyingColumns(points: Points): Int32Array {
  const { data, rows, columns } = points;
  return range(columns).filter((c) => {
    for (let i = 1; i < rows; i++) if (data[i * columns + c] !== data[c]) return true;
    return false;
  });
}

export function isConstant(variable: Variable): boolean {
  if (variable.kind === "labels") return variable.levels.length < 2;
  if (variable.kind === "points") return varyingColumns(variable).length === 0;
  return variable.data.every((value) => value === variable.data[0]);
}

/** The variable without its constant columns. A wholly constant one is left as it is. */
export function withoutConstantColumns<V extends Variable>(variable: V): V {
  if (variable.kind !== "points") return variable;
  const kept = varyingColumns(variable);
  const whole = kept.length === 0 || kept.length === variable.columns;
  return whole ? variable : { ...variable, ...takeColumns(variable, kept) };
}

/** Half the widest range among the columns. */
export function halfRange(points: Points): number {
  const { lowest, highest } = columnRanges(points);
  return highest.reduce((widest, top, c) => Math.max(widest, top / 2 - lowest[c] / 2), 0);
}

export function requirePoints(variable: Variable): Points {
  if (variable.kind === "points") return variable;
  const found = variable.kind === "labels" ? "labels" : `a ${variable.kind} matrix`;
  throw new CovaryError(
    "invalid-data",
    `${variable.name} must be numbers in rows and columns, but is ${found}.`,
  );
}

/** Samples of one kind and width as a single sample, each below the one before. */
export function pool(variables: readonly Variable[]): Points | Classes {
  const name = variables.map((variable) => variable.name).join(" and ");
  if (variables.every((variable) => variable.kind === "labels")) {
    const levels = variables.flatMap((labels) => Array.from(labels.codes, (code) => labels.levels[code]));
    return recode(name, range(levels.length), levels);
  }
  const parts = variables.map(requirePoints);
  if (parts.some(({ columns }) => columns !== parts[0].columns)) {
    const counts = parts.map((part) => `${part.name} has ${plural(part.columns, "column")}`).join(", ");
    throw new CovaryError("size-mismatch", `The samples need equal column counts, but ${counts}.`);
  }
  return { ...parts[0], name, ...stackRows(parts) };
}
