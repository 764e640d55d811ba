// What every selection method returns.
import type { Stored } from "../data/stored.js";
import type { RunReport } from "../engine/options.js";
import type { Run } from "../engine/run.js";

/** Plain data: `JSON.stringify` saves it and `restore` opens it. Columns are counted from 0. */
export interface SelectionResult<Parameters = Record<string, unknown>> extends Stored {
  method: string;
  /** The chosen columns, best first. */
  selected: number[];
  /** Every column, best first. */
  ranking: number[];
  /** `scores[j]` belongs to column j. Its meaning is the method's own. */
  scores: number[];
  /** The number of rows used. */
  n: number;
  /** Only for a method that draws at random. Passing it again repeats the result. */
  seed?: number;
  /** Every value that shaped the result, including those chosen from the data. */
  parameters: Parameters;
  warnings: string[];
  run: RunReport;
}

interface Findings<Parameters> {
  method: string;
  selected: ArrayLike<number>;
  ranking: ArrayLike<number>;
  scores: ArrayLike<number>;
  n: number;
  seed?: number;
  parameters: Parameters;
  warnings: string[];
}

/** Ends a selection's run and assembles its result. */
export function selectionResult<Parameters>(
  findings: Findings<Parameters>,
  run: Run,
): SelectionResult<Parameters> {
  const { method, selected, ranking, scores, n, seed, parameters, warnings } = findings;
  return {
    format: "covary/selection",
    version: 1,
    method,
    selected: Array.from(selected),
    ranking: Array.from(ranking),
    // Adding 0 turns −0, which JSON cannot hold, into 0.
    scores: Array.from(scores, (score) => score + 0),
    n,
    ...(seed !== undefined && { seed }),
    parameters,
    warnings,
    run: run.finish(),
  };
}

/** Positions by falling score; equal scores keep their order. */
export function rankByScore(scores: ArrayLike<number>): number[] {
  return Array.from(scores, (_, j) => j).sort((a, b) => scores[b] - scores[a] || a - b);
}
