// The input of a selection: its columns checked, the constant ones set aside, and the way back to their numbers.
import { requireVarying } from "../conditional/kpc/response.js";
import { invalidOption } from "../data/options.js";
import { pairedSamples } from "../data/read.js";
import type { Points, Sample, Variable } from "../data/sample.js";
import { requirePoints, varyingColumns } from "../data/variable.js";
import { plural } from "../data/wording.js";
import type { CommonOptions } from "../engine/options.js";
import type { Run } from "../engine/run.js";
import { CovaryError } from "../errors.js";
import { takeColumns } from "../math/dense.js";
import { range } from "../math/vector.js";
import { type SelectionResult, selectionResult } from "./result.js";

/** The columns that are selected when no `count` is given and the method has no rule of its own. */
const USUAL_COUNT = 10;

export interface Problem {
  /** The columns that vary. */
  x: Points;
  /** For unsupervised selection, x itself. */
  y: Variable;
  /** The number that each column has in the caller's x, which has `width` columns. */
  numbers: Int32Array;
  width: number;
  count: number;
  warnings: string[];
}

export function requireCount(count: number | undefined, width: number, name = "count"): void {
  if (count !== undefined && count > width)
    throw invalidOption(name, `from 1 to ${width}, the number of columns of x`, count);
}

/** The columns that vary; a warning names the others. */
export function usableColumns(x: Points, warnings: string[]): Int32Array {
  const numbers = varyingColumns(x);
  if (numbers.length === 0)
    throw new CovaryError("invalid-data", "Every column of x is constant, so none can be selected.");
  if (numbers.length < x.columns) {
    const constant = without(range(x.columns), numbers);
    const listed = constant.slice(0, 10).join(", ") + (constant.length > 10 ? ", …" : "");
    warnings.push(
      `x has ${plural(constant.length, "constant column")}, ranked last: ${listed} (counting from 0).`,
    );
  }
  return numbers;
}

/** `samples` has x, and y unless the selection is unsupervised. */
export function readProblem(
  samples: { x: Sample; y?: Sample },
  options: CommonOptions & { count?: number },
  minRows: number,
): Problem {
  const warnings: string[] = [];
  const [first, response] = pairedSamples(samples, { missing: options.missing, minRows, warnings });
  const all = requirePoints(first);
  const width = all.columns;
  requireCount(options.count, width);
  if (response) requireVarying(response);
  const numbers = usableColumns(all, warnings);
  const x = numbers.length < width ? { ...all, ...takeColumns(all, numbers) } : all;
  const { count = Math.min(USUAL_COUNT, numbers.length) } = options;
  return { x, y: response ?? x, numbers, width, count, warnings };
}

export function without(all: ArrayLike<number>, some: Iterable<number>): number[] {
  const unwanted = new Set(some);
  return Array.from(all).filter((entry) => !unwanted.has(entry));
}

/** In terms of the columns that vary. */
export interface Ranked {
  ranking: number[];
  scores: ArrayLike<number>;
  seed?: number;
}

/** The result in terms of the caller's columns. Constant ones come last, with a score of 0. */
export function conclude<Parameters>(
  method: string,
  { x, numbers, width, count, warnings }: Problem,
  ranked: Ranked,
  parameters: Parameters,
  run: Run,
): SelectionResult<Parameters> {
  const ranking = [...ranked.ranking.map((j) => numbers[j]), ...without(range(width), numbers)];
  const scores = new Float64Array(width);
  for (const [j, number] of numbers.entries()) scores[number] = ranked.scores[j];
  if (!scores.every(Number.isFinite))
    throw new CovaryError("invalid-data", "The scores overflow. Standardise the data, or rescale it.");
  const selected = ranking.slice(0, count);
  return selectionResult(
    { method, selected, ranking, scores, n: x.rows, seed: ranked.seed, parameters, warnings },
    run,
  );
}
