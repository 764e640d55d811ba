// CISE-CK: a cubic-moment reduction whose directions leave out whole predictors (Ren 2020, section 2.5).
import { integer, nonNegative, oneOf, type Rules, readOptions } from "../../data/options.js";
import type { Sample } from "../../data/sample.js";
import { plural } from "../../data/wording.js";
import { CovaryError } from "../../errors.js";
import { multiply } from "../../math/algebra.js";
import { columnMeans, takeColumns, transpose } from "../../math/dense.js";
import { congruent, diagonalOf, times } from "../../math/matrices.js";
import { range } from "../../math/vector.js";
import { scaleColumns, scaleRows } from "../../math/weighting.js";
import {
  constantColumns,
  type Problem,
  type ReductionOptions,
  readProblem,
  reductionRules,
} from "../problem.js";
import { finishReduction, type Reduction } from "../result.js";
import { sourceOf } from "./bases.js";
import type { CkfOptions, CkmOptions } from "./ckm.js";
import type { CkeOptions, CkqOptions, CktOptions } from "./ckt.js";
import { type Screening, screenColumns, screeningRule, usualCount } from "./screen.js";
import { type CubicFit, cubicRules, fitCubic } from "./source.js";
import { fitSparse, type SparseFit, type SparseProblem, sparsePath, widened } from "./sparse.js";

interface SparseChoices {
  /** The penalty θ. Default: the best on a grid by `criterion`. */
  penalty?: number;
  /** Default `"bic"`. */
  criterion?: "bic" | "aic";
  /** Screens the columns first. Default: `"svs1"` if x has under p + 5 rows, and otherwise none. */
  screening?: Screening;
  /** The places that screening fills. Default ⌊n/ln n⌋. */
  count?: number;
}

/** `base` names the reduction to make sparse, whose own options apply too. Default `"ckm"`. */
export type CiseOptions = SparseChoices &
  (
    | ({ base?: "ckm" } & CkmOptions)
    | ({ base: "ckf" } & CkfOptions)
    | ({ base: "ckq" } & CkqOptions)
    | ({ base: "cke" } & CkeOptions)
    | ({ base: "ckt" } & CktOptions)
  );

type Base = Required<CiseOptions>["base"];

export interface CiseParameters {
  base: Base;
  penalty: number;
  criterion: "bic" | "aic";
  screening?: Screening;
  /** The parameters of the base reduction. */
  [name: string]: unknown;
}

export interface CiseDetails {
  /** The columns that the directions use, counted from 0. */
  selected: number[];
  /** The columns that screening kept, if it ran. */
  screened?: number[];
  /** Every penalty that was tried. */
  path: { penalty: number; criterion: number; selected: number[] }[];
}

/** The columns to go on with, in rising order, if screening is asked for or needed. */
async function screened(problem: Problem, choices: SparseChoices) {
  const { x, dimension = 1, run } = problem;
  const {
    screening = x.rows < x.columns + 5 || choices.count ? "svs1" : undefined,
    count = usualCount(x.rows),
  } = choices;
  if (!screening) return undefined;
  if (count <= dimension || count + 5 > x.rows) {
    const bounds = `above the dimension ${dimension} and at least 5 below the ${plural(x.rows, "row")}`;
    throw new CovaryError(
      "invalid-option",
      `Screening would keep ${count} columns, but count must be ${bounds}.`,
    );
  }
  const { selected } = await screenColumns(problem, screening, count, run.part(0, 0.3));
  const constant = constantColumns(x);
  return { screening, columns: Int32Array.from(selected.filter((c) => !constant.includes(c))).sort() };
}

function narrowed(problem: Problem, columns: Int32Array): Problem {
  const { x, columnNames } = problem;
  const names = Array.from(columns, (c) => columnNames?.[c] ?? String(c));
  return { ...problem, x: { ...x, ...takeColumns(x, columns) }, columnNames: names };
}

/** N = R^½·M·R^½ in the units of y, for predictors scaled to unit variance. */
function standardised({ sample, matrix, basis, unit }: CubicFit<object, object>) {
  const factors = diagonalOf(sample.covariance).map((variance) => 1 / Math.sqrt(variance));
  const withZ = multiply(scaleRows(sample.covariance, factors), sample.root);
  const sparse: SparseProblem = {
    matrix: times(unit ** 2, congruent(matrix, transpose(withZ))),
    correlation: scaleColumns(scaleRows(sample.covariance, factors), factors),
    dimension: basis.rows,
  };
  return { sparse, factors };
}

/** A cubic-moment reduction that also selects predictors, with screening first where they outnumber the rows. */
export async function ciseCk(
  x: Sample,
  y: Sample,
  options: CiseOptions = {},
): Promise<Reduction<CiseParameters, CiseDetails>> {
  const baseRule = oneOf("ckm", "ckf", "ckq", "cke", "ckt");
  const base = baseRule(options?.base ?? "ckm", "base");
  const source = sourceOf(base, options);
  const own: Rules<SparseChoices> = {
    penalty: nonNegative,
    criterion: oneOf("bic", "aic"),
    screening: screeningRule,
    count: integer(1),
  };
  const rules = { ...reductionRules, ...cubicRules, ...source.rules, ...own, base: baseRule };
  const checked = readOptions<SparseChoices & ReductionOptions>(options, rules);
  const problem = readProblem("ciseCk", x, y, checked, source.response);
  const { rows: n, columns: p } = problem.x;
  const { screening, columns = range(p) } = (await screened(problem, checked)) ?? {};
  const fit = await fitCubic(
    screening ? narrowed(problem, columns) : problem,
    source,
    checked as object,
    problem.run.part(0.3, 0.6),
  );

  const { sparse, factors } = standardised(fit);
  const { criterion = "bic", penalty } = checked;
  const [d, run] = [sparse.dimension, problem.run.part(0.6, 1)];
  const score = ({ explained, kept }: SparseFit) =>
    ((criterion === "bic" ? Math.log(n) : 2) / n) * d * (kept.length - d) - explained;
  const fixed = d === 0 ? 0 : penalty;
  const path =
    fixed === undefined ? await sparsePath(sparse, score, run) : [await fitSparse(sparse, fixed, run)];
  const best = path.reduce((chosen, next) => (score(next) < score(chosen) ? next : chosen));
  const selectedBy = ({ kept }: SparseFit) => (d === 0 ? [] : Array.from(kept, (c) => columns[c]));
  return finishReduction<CiseParameters, CiseDetails>(problem, {
    directions: widened(scaleColumns(best.directions, factors), columns, p),
    eigenvalues: fit.eigenvalues,
    mean: columnMeans(problem.x),
    order: fit.report,
    convergence: { converged: best.converged, iterations: best.iterations },
    parameters: {
      base,
      ...fit.parameters,
      penalty: best.penalty,
      criterion,
      ...(screening && { screening }),
    },
    details: {
      selected: selectedBy(best),
      ...(screening && { screened: Array.from(columns) }),
      path: path.map((each) => ({
        penalty: each.penalty,
        criterion: score(each),
        selected: selectedBy(each),
      })),
    },
  });
}
