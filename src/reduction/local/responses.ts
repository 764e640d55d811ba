// The columns that stand for a response: itself on a unit scale, or an ensemble of its transforms.
import { show } from "../../data/wording.js";
import { CovaryError } from "../../errors.js";
import { centreColumns, columnOf, type Dense, joinColumns, zeros } from "../../math/dense.js";
import { asColumn, columnMoments, standardisedColumns } from "../../math/matrices.js";
import type { Random } from "../../math/random.js";
import { dot, largestMagnitude, range, scaled } from "../../math/vector.js";

/** `"fourier"` is the sines and cosines of random multiples of y, and `"indicator"` is 1{y ≤ decile}. */
export type Ensemble = "fourier" | "indicator";

export function rootMeanSquare(values: Float64Array): number {
  const unit = largestMagnitude(values) || 1;
  const bounded = scaled(values, 1 / unit);
  return unit * Math.sqrt(dot(bounded, bounded) / values.length);
}

/** The cosine and the sine of each column of angles. */
export function waves({ data, rows, columns }: Dense): Dense {
  const result = zeros(rows, 2 * columns);
  for (let k = 0; k < data.length; k++) {
    result.data[2 * k] = Math.cos(data[k]);
    result.data[2 * k + 1] = Math.sin(data[k]);
  }
  return result;
}

const eachColumn = (y: Dense, transform: (column: Float64Array) => Float64Array[]): Dense =>
  joinColumns(Array.from(range(y.columns), (c) => transform(columnOf(y, c)).map(asColumn)).flat());

/** 1{y ≤ decile} for each column's nine deciles. One at the maximum, which would be constant, moves below it. */
export function decileIndicators(y: Dense): Dense {
  return eachColumn(y, (column) => {
    const sorted = column.slice().sort();
    const last = Math.max(0, sorted.indexOf(sorted[y.rows - 1]) - 1);
    const deciles = Array.from(
      range(9),
      (k) => sorted[Math.min(last, Math.ceil((y.rows * (k + 1)) / 10) - 1)],
    );
    return deciles.map((decile) => column.map((value) => +(value <= decile)));
  });
}

/** The centred responses of ensemble MAVE. The frequencies are uniform on (0, 4), for y standardised. */
export function ensembleOf(y: Dense, ensemble: Ensemble, frequencies: number, random: Random): Dense {
  if (ensemble === "indicator") return centreColumns(decileIndicators(y));
  const multiples = (column: Float64Array) =>
    Array.from(range(frequencies), () => scaled(column, 4 * random.uniform()));
  return centreColumns(waves(eachColumn(standardisedColumns(y), multiples)));
}

/** What a caller's function gave for the rows of y, once it is known to be finite numbers, one a row. */
export function checkedValues(values: unknown, rows: number, source: string): Float64Array {
  const list = values as ArrayLike<number> | undefined;
  if (list?.length !== rows) {
    throw new CovaryError(
      "invalid-option",
      `${source} must give an array of ${rows} numbers, one for each row.`,
    );
  }
  const faulty = range(rows).find((i) => !Number.isFinite(list[i]));
  if (faulty === undefined) return Float64Array.from(list);
  const message = `${source} gave ${show(list[faulty])} for row ${faulty}. It must give finite numbers.`;
  throw new CovaryError("invalid-option", message);
}

export function requireVarying(values: Dense, subject: string): Dense {
  if (columnMoments(values).deviations.some((deviation) => deviation > 0)) return values;
  throw new CovaryError("invalid-data", `${subject} is constant, so no direction can explain it.`);
}

/** A caller's function of each value of y. */
export function transformedResponse(y: Dense, transform: (y: number) => number, source: string): Dense {
  const mapped = eachColumn(y, (column) => [
    checkedValues(
      Array.from(column, (value) => transform(value)),
      y.rows,
      source,
    ),
  ]);
  return requireVarying(mapped, `The result of ${source}`);
}
