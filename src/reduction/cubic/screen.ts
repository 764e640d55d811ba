// Screening by distance correlation, marginal and sufficient (Ren 2020, section 2.5).
import { integer, listOf, oneOf, readOptions } from "../../data/options.js";
import type { Points, Sample } from "../../data/sample.js";
import { text } from "../../data/stored-rules.js";
import { plural } from "../../data/wording.js";
import { complementCorrelations } from "../../engine/complement/correlations.js";
import { type CommonOptions, commonRules } from "../../engine/options.js";
import type { Run } from "../../engine/run.js";
import { CovaryError } from "../../errors.js";
import { columnOf, type Dense, joinColumns, takeRows } from "../../math/dense.js";
import { asColumn, standardisedColumns } from "../../math/matrices.js";
import { median } from "../../math/median.js";
import { combine, range } from "../../math/vector.js";
import { rankByScore, type SelectionResult, selectionResult } from "../../selection/result.js";
import { squaredDistanceCorrelation } from "../local/validation.js";
import { constantColumns, nameColumns, type Problem, readProblem } from "../problem.js";

/**
 * `"ms"` ranks by the distance correlation with y. The others give a twentieth of the places to a second score:
 * `"svs1"` the correlation with the other columns and y, and `"svs2"` with the other columns in each half of y.
 */
export type Screening = "ms" | "svs1" | "svs2";

export interface SufficientScreenOptions extends CommonOptions {
  /** Default `"svs1"`. */
  method?: Screening;
  /** The places to fill. Default ⌊n/ln n⌋. */
  count?: number;
  /** The names of x's columns, for messages. */
  columnNames?: readonly string[];
}

export interface SufficientScreenParameters {
  method: Screening;
  count: number;
}

export interface SufficientScreenResult extends SelectionResult<SufficientScreenParameters> {
  /** Each column's second score, where one was needed. */
  secondScores?: number[];
}

export const screeningRule = /* @__PURE__ */ oneOf("ms", "svs1", "svs2");

export const usualCount = (n: number): number => Math.floor(n / Math.log(n));

async function marginalScores(x: Dense, y: Dense, run: Run): Promise<Float64Array> {
  const scores = new Float64Array(x.columns);
  for (let c = 0; c < x.columns; c++) {
    const part = run.part(c / x.columns, (c + 1) / x.columns);
    scores[c] = await squaredDistanceCorrelation(asColumn(columnOf(x, c)), y, part);
    await part.pause(1);
  }
  return scores;
}

/** The rows up to the median of y and those above it; ties at the maximum go above. */
function halves({ data: y }: Dense): Int32Array[] {
  const middle = median(y);
  const tied = y.every((value) => value <= middle);
  const isLow = (i: number) => (tied ? y[i] < middle : y[i] <= middle);
  return [range(y.length).filter(isLow), range(y.length).filter((i) => !isLow(i))];
}

async function secondScores(x: Dense, y: Dense, method: Screening, run: Run): Promise<Float64Array> {
  if (method === "svs1") return complementCorrelations(joinColumns([x, y]), x.columns, run);
  let scores: Float64Array = new Float64Array(x.columns);
  for (const [k, rows] of halves(y).entries()) {
    const within = await complementCorrelations(takeRows(x, rows), x.columns, run.part(k / 2, (k + 1) / 2));
    scores = combine(1, scores, rows.length / x.rows, within);
  }
  return scores;
}

export async function screenColumns(problem: Problem, method: Screening, count: number, run: Run) {
  const [x, y] = [standardisedColumns(problem.x), standardisedColumns(problem.y as Points)];
  if (method === "svs2" && y.columns > 1)
    throw new CovaryError("invalid-data", `svs2 needs one column as y, but y has ${y.columns}. Use svs1.`);
  const constant = constantColumns(problem.x);
  if (constant.length === x.columns)
    throw new CovaryError("invalid-data", "x is constant, so no column can be chosen.");
  if (constant.length > 0)
    problem.warnings.push(`x is constant in ${nameColumns(problem, constant)}, so the score there is 0.`);
  const scores = await marginalScores(x, y, run.part(0, 0.5));
  const marginal = rankByScore(scores);
  const extra = method === "ms" || count >= x.columns ? 0 : Math.floor(count / 20);
  if (extra === 0) return { scores, ranking: marginal, selected: marginal.slice(0, count) };
  const first = marginal.slice(0, Math.floor((19 * count) / 20));
  const second = await secondScores(x, y, method, run.part(0.5, 1));
  const without = (columns: number[], taken: number[]) => columns.filter((c) => !taken.includes(c));
  const selected = [...first, ...without(rankByScore(second), first).slice(0, extra)];
  return { scores, second, ranking: [...selected, ...without(marginal, selected)], selected };
}

/** Keeps the columns most related to y, for data with more columns than a reduction can take. */
export async function sufficientScreen(
  x: Sample,
  y: Sample,
  options: SufficientScreenOptions = {},
): Promise<SufficientScreenResult> {
  const checked = readOptions<SufficientScreenOptions>(options, {
    ...commonRules,
    method: screeningRule,
    count: integer(1),
    columnNames: listOf(text),
  });
  const problem = readProblem("sufficientScreen", x, y, checked, "numbers");
  const { rows: n, columns: p } = problem.x;
  const { method = "svs1", count = Math.min(p, usualCount(n)) } = checked;
  if (count > p)
    throw new CovaryError("invalid-option", `count is ${count}, but x has ${plural(p, "column")}.`);
  const { second, ...found } = await screenColumns(problem, method, count, problem.run);
  const findings = {
    method: "sufficient-screen",
    ...found,
    n,
    parameters: { method, count },
    warnings: problem.warnings,
  };
  return { ...selectionResult(findings, problem.run), ...(second && { secondScores: Array.from(second) }) };
}
