import { asColumns } from "../../conditional/columns.js";
import { finite, readOptions } from "../../data/options.js";
import { pairedSamples } from "../../data/read.js";
import type { Classes, Numeric, Sample, Variable } from "../../data/sample.js";
import { isConstant, requirePoints, varyingColumns } from "../../data/variable.js";
import { plural, show } from "../../data/wording.js";
import { Run } from "../../engine/run.js";
import { CovaryError } from "../../errors.js";
import { range } from "../../math/vector.js";
import { type SelectionResult, selectionResult } from "../result.js";
import { conditionalScores, requireConditionalMemory } from "./conditional.js";
import { MARGINALS, type MarginalName } from "./marginal.js";
import { cutoffsOf, hasTwoScores, marginalOf, type ScreenOptions, screenRules } from "./options.js";
import { type Candidates, scoreEach } from "./shares.js";
import { jointRanking, orderOf, takeCounts } from "./shortlist.js";

export interface ScreenParameters {
  marginal: MarginalName | "function";
  response: "continuous" | "categorical";
  /** One for each score. A screen has counts or thresholds. */
  counts?: number[];
  thresholds?: number[];
  /** What multiplied the marginal score's bandwidths, if anything did. */
  factor?: number;
  /** The conditional score's kernel bandwidth, and its smoothers' on a column alone and with y. */
  bandwidth?: number;
  smoothing?: number;
  jointSmoothing?: number;
}

/** `scores` are the marginal ones. With two scores, `ranking` goes by the better of a column's two ranks. */
export interface ScreenResult extends SelectionResult<ScreenParameters> {
  /** null where a column is constant, or alone explains all of the others. */
  conditionalScores?: (number | null)[];
}

/** A kernel screen warns of columns with at most this many values. */
const FEW_VALUES = 5;

const invalid = (message: string) => new CovaryError("invalid-data", message);

function asClasses(y: Variable): Classes {
  if (y.kind === "labels") return y;
  const { data, rows, columns, name } = requirePoints(y);
  if (columns > 1) throw invalid(`A categorical y must be one column, but it has ${columns}.`);
  const codes = new Map([...new Set(data)].map((value, code) => [value, code]));
  return {
    kind: "labels",
    name,
    rows,
    codes: Int32Array.from(data, (value) => codes.get(value) as number),
    levels: [...codes.keys()].map(String),
  };
}

function checkClasses({ codes, levels }: Classes): void {
  const sizes = new Int32Array(levels.length);
  for (const code of codes) sizes[code]++;
  if (sizes.includes(1))
    throw invalid(`The class ${show(levels[sizes.indexOf(1)])} of y has one row. Each needs at least 2.`);
}

function hasFewValues({ x }: Candidates, column: number): boolean {
  const seen = new Set<number>();
  for (let i = 0; i < x.rows && seen.size <= FEW_VALUES; i++) seen.add(x.data[i * x.columns + column]);
  return seen.size <= FEW_VALUES;
}

/** A warning about some columns, if there are any. */
function about(columns: ArrayLike<number>, remark: string): string[] {
  const listed = `${Array.from(columns).slice(0, 10).join(", ")}${columns.length > 10 ? ", …" : ""}`;
  return columns.length > 0
    ? [`${remark}: ${plural(columns.length, "column")} of x (${listed}, counting from 0).`]
    : [];
}

/**
 * Shortlists the columns of x that bear on y, for far more columns than rows. The marginal screens score each column
 * alone. The kernel screens of Ke (2023) add a conditional score, which finds columns that matter only jointly.
 */
export async function screen(x: Numeric, y: Sample, options: ScreenOptions = {}): Promise<ScreenResult> {
  const checked = readOptions<ScreenOptions>(options, screenRules);
  const {
    given,
    method = given === undefined ? "dcor" : "kcsvs",
    factor,
    bandwidth,
    smoothing,
    missing,
  } = checked;
  const marginal = marginalOf(method, checked);
  const twoScores = hasTwoScores(method);
  const smooths = twoScores || marginal === "kernel-r2";
  const warnings: string[] = [];
  const inputs = given === undefined ? { x, y } : { x, y, given };
  const [predictors, read, conditions] = pairedSamples(inputs, {
    missing,
    minRows: smooths ? 10 : 4,
    warnings,
  });
  const points = requirePoints(predictors);
  const response = checked.response === "categorical" ? asClasses(read) : read;
  if (checked.response === "continuous" || (smooths && response.kind !== "labels")) requirePoints(response);
  if (isConstant(response)) throw invalid("y is constant, so no column can bear on it.");
  if (smooths && response.kind === "labels") checkClasses(response);
  const controls = conditions && !isConstant(conditions) ? asColumns(conditions) : undefined;
  if (method === "kucs" && !controls)
    throw new CovaryError(
      "invalid-option",
      'The method "kucs" needs controls that vary. Pass given, or use "ksvs".',
    );
  const { rows: n, columns: p } = points;
  const columns = varyingColumns(points);
  const fewest = twoScores && !controls ? 2 : 1;
  if (columns.length < fewest)
    throw invalid(
      `x has ${plural(columns.length, "varying column")}, but "${method}" needs at least ${fewest}.`,
    );
  const cutoffs = cutoffsOf(method, checked, n, checked.count === undefined ? columns.length : p);
  const run = new Run(checked);
  if (twoScores) requireConditionalMemory(n, run);

  const candidates = { x: points, columns };
  const varying = new Set(columns);
  const constants = range(p).filter((j) => !varying.has(j));
  warnings.push(...about(constants, "Constant, and so ranked last"));
  if (smooths)
    warnings.push(
      ...about(
        columns.filter((j) => hasFewValues(candidates, j)),
        "Few distinct values, where the method assumes continuous ones",
      ),
    );

  const first = run.part(0, twoScores ? 0.1 : 1);
  const marginalScores =
    typeof marginal === "function"
      ? await scoreEach(
          candidates,
          async ({ data }, j) => finite(await marginal(data, j), `The score of column ${j}`),
          first,
        )
      : await MARGINALS[marginal](candidates, response, first, { factor, smoothing });
  const conditioning = { controls, others: method !== "kucs", bandwidth, smoothing };
  const conditional = twoScores
    ? await conditionalScores(candidates, response, conditioning, run.part(0.1, 1))
    : undefined;
  const undefinedScores = columns.filter((_, k) => Number.isNaN(conditional?.scores[k] ?? 0));
  warnings.push(...about(undefinedScores, "No conditional score, since nothing is left to explain"));

  const all = conditional ? [marginalScores, conditional.scores] : [marginalScores];
  const orders = all.map(orderOf);
  const taken = cutoffs.counts && takeCounts(orders, cutoffs.counts);
  const kept = (k: number) => taken?.has(k) ?? cutoffs.thresholds?.some((least, s) => all[s][k] >= least);
  const ranking = jointRanking(orders);
  const byColumn = (scores: Float64Array, absent: number) => {
    const placed = new Float64Array(p).fill(absent);
    for (const [k, j] of columns.entries()) placed[j] = scores[k];
    return placed;
  };
  const parameters: ScreenParameters = {
    marginal: typeof marginal === "function" ? "function" : marginal,
    response: response.kind === "labels" ? "categorical" : "continuous",
    ...cutoffs,
    ...(factor && { factor }),
    ...conditional?.parameters,
  };
  const findings = {
    selected: ranking.filter(kept).map((k) => columns[k]),
    ranking: [...ranking.map((k) => columns[k]), ...constants],
    scores: byColumn(marginalScores, 0),
  };
  const result = selectionResult({ method, ...findings, n, parameters, warnings }, run);
  if (!conditional) return result;
  return {
    ...result,
    conditionalScores: Array.from(byColumn(conditional.scores, Number.NaN), (score) =>
      Number.isNaN(score) ? null : score + 0,
    ),
  };
}
