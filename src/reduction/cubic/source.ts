// What the cubic-moment methods share: each only chooses the responses, and the space that they are fitted in.
import { flag, type Rules, readOptions } from "../../data/options.js";
import type { Points } from "../../data/sample.js";
import { plural } from "../../data/wording.js";
import type { Run } from "../../engine/run.js";
import { CovaryError } from "../../errors.js";
import { identity, multiply } from "../../math/algebra.js";
import type { Dense } from "../../math/dense.js";
import { congruent, rowSpan } from "../../math/matrices.js";
import { largestMagnitude } from "../../math/vector.js";
import { type Candidate, refitHere } from "../candidate.js";
import { inBasis } from "../local/rounds.js";
import { chooseDimension } from "../order/choose.js";
import type { OrderReport } from "../order/rule.js";
import {
  type Problem,
  type ReductionOptions,
  type ResponseKind,
  readProblem,
  reductionRules,
  whiten,
} from "../problem.js";
import { finishReduction, type Reduction } from "../result.js";
import { toPredictorScale, type Whitened } from "../whiten.js";
import { cubicMatrix } from "./moments.js";

export interface CubicChoices {
  /** Counts each distinct column of the unfolded third moments once, which depends on the axes. Default false. */
  uniqueColumns?: boolean;
}

export const cubicRules: Rules<CubicChoices> = { uniqueColumns: flag };

export interface Responses<Parameters, Details> {
  /** One a column, on a scale that does not depend on the units of y. */
  values: Dense;
  /** What the values were divided by to that end. */
  unit: number;
  /** Orthonormal rows on the z scale that span the space to search. Default: all of it. */
  within?: Dense;
  /** Default: the ladle. */
  order?: Pick<Candidate, "order" | "bic">;
  parameters: Parameters;
  details: Details;
}

export interface Source<Choices, Parameters, Details = object> {
  method: string;
  response: ResponseKind;
  rules: Rules<Choices>;
  /** The share of the work that making the responses takes. */
  share?: number;
  responses(
    problem: Problem,
    sample: Whitened,
    choices: Choices,
    run: Run,
  ): Promise<Responses<Parameters, Details>>;
}

export interface CubicFit<Parameters, Details> extends Responses<Parameters, Details> {
  sample: Whitened;
  /** The candidate matrix and its kept eigenvectors, on the z scale. */
  matrix: Dense;
  basis: Dense;
  eigenvalues: Float64Array;
  report?: OrderReport;
}

/** The form of the ladle that the dissertation uses. */
export const LADLE = { type: "ladle", variant: "2016" } as const;

/** Beyond this many standard deviations, one row can rule the third moments. */
const OUTLYING = 8;

export function whitenForCubics(problem: Problem): Whitened {
  const { rows: n, columns: p } = problem.x;
  if (n < p + 5) {
    const found = `x has ${plural(n, "row")} of ${plural(p, "column")}, and ${problem.method} needs at least ${p + 5} rows.`;
    throw new CovaryError("too-few-rows", `${found} Use ciseCk, which screens the columns first.`);
  }
  const sample = whiten(problem);
  if (largestMagnitude(sample.z.data) > OUTLYING)
    problem.warnings.push(
      `x has a row over ${OUTLYING} standard deviations out, and third moments are sensitive to outliers.`,
    );
  return sample;
}

/** The coordinates in an orthonormal basis, which are white already. */
function workingSample(sample: Whitened, basis: Dense, y: Points): Whitened {
  const [z, unit] = [inBasis(sample.z, basis), identity(basis.rows)];
  return { x: z, y, z, mean: new Float64Array(basis.rows), covariance: unit, root: unit };
}

export async function fitCubic<Choices, Parameters, Details>(
  problem: Problem,
  source: Source<Choices, Parameters, Details>,
  choices: Choices & CubicChoices,
  run: Run,
): Promise<CubicFit<Parameters, Details>> {
  const sample = whitenForCubics(problem);
  const { share = 0 } = source;
  const responses = await source.responses(problem, sample, choices, run.part(0, share));
  const { values, within } = responses;
  const order = (problem.order?.type !== "ladle" && responses.order) || { order: LADLE };
  const y: Points = { kind: "points", name: "y", ...values };
  const searched = within ? workingSample(sample, within, y) : { ...sample, y };
  const matrixOf = ({ z, y }: Whitened, part: Run) => cubicMatrix(z, y as Points, choices, part);
  const formed = problem.dimension === undefined || problem.order ? share + 0.01 : 1;
  const candidate = {
    matrix: await matrixOf(searched, run.part(share, formed)),
    refitter: refitHere(matrixOf),
    ...order,
  };
  const {
    spectrum,
    dimension,
    order: report,
  } = await chooseDimension(problem, searched, candidate, run.part(formed, 1));
  const kept = rowSpan(spectrum.vectors, 0, dimension);
  return {
    ...responses,
    sample,
    matrix: within ? congruent(candidate.matrix, within) : candidate.matrix,
    basis: within ? multiply(kept, within) : kept,
    eigenvalues: spectrum.values,
    report,
  };
}

export type CubicParameters<Own> = Own & Required<CubicChoices>;

export async function reduceCubic<Choices, Parameters, Details>(
  source: Source<Choices, Parameters, Details>,
  x: unknown,
  y: unknown,
  options: unknown,
): Promise<Reduction<CubicParameters<Parameters>, Details>> {
  type Options = ReductionOptions & CubicChoices & Choices;
  const checked = readOptions(options, {
    ...reductionRules,
    ...cubicRules,
    ...source.rules,
  } as Rules<Options>);
  const problem = readProblem(source.method, x, y, checked, source.response);
  const fit = await fitCubic(problem, source, checked, problem.run);
  return finishReduction(problem, {
    directions: toPredictorScale(fit.basis, fit.sample),
    eigenvalues: fit.eigenvalues,
    mean: fit.sample.mean,
    candidate: fit.matrix,
    order: fit.report,
    parameters: { ...fit.parameters, uniqueColumns: checked.uniqueColumns ?? false },
    details: fit.details,
  });
}
