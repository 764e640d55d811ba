// MDA-CK's estimates, for the mean of y and for a functional that is fitted first.
import type { Points } from "../../data/sample.js";
import type { Run } from "../../engine/run.js";
import { CovaryError } from "../../errors.js";
import { multiply, symmetricEigen } from "../../math/algebra.js";
import type { Dense } from "../../math/dense.js";
import { rowSpan, standardisedColumns } from "../../math/matrices.js";
import { type Candidate, refitHere } from "../candidate.js";
import { transformedResponse } from "../local/responses.js";
import { inBasis } from "../local/rounds.js";
import { workingSize } from "../local/working.js";
import { chooseDimension } from "../order/choose.js";
import { chiSquareTest } from "../order/sequential.js";
import type { Problem } from "../problem.js";
import type { Whitened } from "../whiten.js";
import { alternate, leadingColumns, momentColumns, weightRoot } from "./alternating.js";
import type { MeanChoices } from "./ckm.js";
import { type Discrepancy, discrepancyDegrees, minimiseDiscrepancy } from "./discrepancy.js";
import { termCount } from "./hermite.js";
import { cubicMatrix } from "./moments.js";
import { fitCubic, LADLE, type Source, whitenForCubics } from "./source.js";

export type MdaWeight = "hermite" | "identity" | "block" | "pinv";

function checkSize({ x: { rows: n }, warnings, run }: Problem, p: number, weight: MdaWeight): void {
  if (weight === "identity") return;
  const m = termCount(p);
  const moments = `${p} columns have ${m} cubic moments`;
  if (n <= m + 1)
    throw new CovaryError(
      "too-few-rows",
      `${moments}, whose covariance needs ${m + 2} rows, but x has ${n}. Use weight: "identity".`,
    );
  run.requireMemory(8 * m * (4 * n + 12 * m), `The covariance of ${m} cubic moments`);
  if (n < 10 * m)
    warnings.push(
      `${moments}, and with under ${10 * m} rows their covariance, and so any p-value, is unreliable.`,
    );
}

/** The least discrepancy from a start, for a standardised response t. The inverse weights need doubles. */
async function minimise(z: Dense, t: Dense, start: Dense, weight: MdaWeight, run: Run): Promise<Discrepancy> {
  const doubles = run.aside();
  if (start.rows === z.columns) return { basis: start, value: 0, converged: true, iterations: 0 };
  if (weight === "hermite") return minimiseDiscrepancy(z, t.data, start, doubles);
  const xi = await momentColumns(z, t, doubles);
  if (weight === "identity") return leadingColumns(xi, start.rows);
  return alternate(xi, await weightRoot(z, t.data, weight === "block", doubles), start, doubles);
}

/** The sample with its standardised response, the CKM matrix, and the fit at any dimension, made once. */
export async function prepareMean(problem: Problem, { transformY }: MeanChoices, weight: MdaWeight) {
  const { run, warnings } = problem;
  const given = problem.y as Points;
  const y = {
    ...given,
    ...standardisedColumns(transformY ? transformedResponse(given, transformY, "transformY") : given),
  };
  checkSize(problem, problem.x.columns, weight);
  const sample = whitenForCubics({ ...problem, y });
  const { z } = sample;
  const p = z.columns;
  const matrix = await cubicMatrix(z, y, {}, run.part(0, 0.1));
  const { vectors } = symmetricEigen(matrix);
  const fits = new Map<number, Discrepancy>();
  const fit = async (dimension: number) => {
    const found = fits.get(dimension) ?? (await minimise(z, y, rowSpan(vectors, 0, dimension), weight, run));
    fits.set(dimension, found);
    return found;
  };
  const test = async (dimension: number) => {
    const { value, converged } = await fit(dimension);
    if (!converged)
      warnings.push(`The fit of dimension ${dimension} had not converged, so its p-value may be too small.`);
    return chiSquareTest(dimension, z.rows * value, discrepancyDegrees(p, dimension));
  };
  return { sample, matrix, fit, test };
}

export async function estimateMean(problem: Problem, choices: MeanChoices, weight: MdaWeight) {
  const { sample, matrix, fit, test } = await prepareMean(problem, choices, weight);
  const candidate: Candidate = {
    matrix,
    refitter: refitHere(({ z, y }: Whitened, run) => cubicMatrix(z, y as Points, {}, run)),
    order: weight === "hermite" && problem.order?.type !== "ladle" ? "asymptotic" : LADLE,
    tests: { normal: () => test },
  };
  const { spectrum, dimension, order } = await chooseDimension(
    problem,
    sample,
    candidate,
    problem.run.part(0.1, 0.9),
  );
  return {
    sample,
    matrix,
    eigenvalues: spectrum.values,
    report: order,
    parameters: {},
    least: await fit(dimension),
  };
}

/** The base reduction gives the fitted values, the dimension and the start, all inside its working subspace. */
export async function estimateFunctional(
  problem: Problem,
  source: Source<object, object>,
  choices: object,
  weight: MdaWeight,
) {
  checkSize(problem, workingSize(problem, choices), weight);
  const fit = await fitCubic(problem, source, choices, problem.run.part(0, 0.9));
  const within = fit.within as Dense;
  const [z, start] = [fit.sample.z, fit.basis].map((rows) => inBasis(rows, within));
  const least = await minimise(z, standardisedColumns(fit.values), start, weight, problem.run);
  return { ...fit, least: { ...least, basis: multiply(least.basis, within) } };
}
