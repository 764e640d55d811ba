import { integer, oneOf, oneOrMany, positive, type Rules, readOptions } from "../data/options.js";
import type { Sample } from "../data/sample.js";
import { runTask } from "../engine/cpu/jobs.js";
import { fitDistance } from "../engine/fit.js";
import { associate } from "../engine/pair-sums.js";
import { allOf, CPU_TILE_WORK, lengthOf, spans } from "../engine/plan.js";
import type { Run } from "../engine/run.js";
import { CovaryError } from "../errors.js";
import source from "../generated/tasks/expectile-projections.js";
import { fromRows, multiply } from "../math/algebra.js";
import { type Dense, transpose, zeros } from "../math/dense.js";
import { rowSpan, spreadOf, standardised, times } from "../math/matrices.js";
import { addInto } from "../math/vector.js";
import { type Candidate, refitHere } from "./candidate.js";
import task from "./expectile/expectile-projections.task.js";
import { type Assisted, type BaseMethod, marginalMatrix } from "./expectile/projections.js";
import { DECILES, type ExpectileChoices, expectileRules, setUp } from "./expectile/setup.js";
import { fitLevels, type Solver } from "./expectile/solve.js";
import { chooseDimension, settleRule } from "./order/choose.js";
import { readProblem, whiten } from "./problem.js";
import { finishReduction, type Reduction } from "./result.js";
import { type SlicedOptions, slicedRules, slicingOf } from "./sliced.js";
import type { Slicing } from "./slices.js";
import { type Spectrum, spectrumOf } from "./spectrum.js";
import { responseValues, toPredictorScale, type Whitened } from "./whiten.js";

type Combination = "projective" | "marginal";

export interface ExpectileSdrOptions extends SlicedOptions, ExpectileChoices {
  /** What is run on the expectiles. Default `"dr"`. */
  method?: BaseMethod;
  /** `"projective"` (the default) slices random combinations of the levels, and `"marginal"` each level. */
  combine?: Combination;
  /** The form that the order rule is run on. Default: `"marginal"` for permutations, which is far cheaper. */
  orderCombine?: Combination;
  /** The number of random combinations. Default 1,000. */
  projections?: number;
  /** λ, or the values that distance correlation chooses among. Default 0.001, 0.01, 0.1, 1 and 10. */
  ridge?: number | number[];
}

export interface ExpectileSdrParameters extends Slicing, ExpectileChoices {
  method: BaseMethod;
  combine: Combination;
  projections: number;
  ridge: number;
}

export interface ExpectileSdrDetails {
  /** The squared distance correlation of y and the projected x, for each ridge that competed. */
  ridges: { ridge: number; dcorSquared: number }[];
}

async function assistedMatrix(
  assisted: Assisted,
  combine: Combination,
  projections: number,
  run: Run,
): Promise<Dense> {
  if (combine === "marginal") return marginalMatrix(assisted);
  const { rows: n, columns: p } = assisted.z;
  const total = zeros(p, p);
  const each = 2e4 + n * (60 + (assisted.method === "sir" ? 2 : p) * p);
  const steps = Array.from(spans(allOf(projections), Math.ceil(CPU_TILE_WORK / each)), (tile) => ({
    tile,
    work: each * lengthOf(tile),
    collect: ({ data }: Dense) => addInto(total.data, 0, data, 0, p * p),
  }));
  await runTask(
    { title: "The projections", work: each * projections, steps, task, source, input: assisted },
    run,
  );
  return times(1 / projections, total);
}

/** The squared distance correlation of y with the projections on a spectrum's leading directions. */
async function relevance(
  { z, y }: Whitened,
  { vectors }: Spectrum,
  dimension: number,
  run: Run,
): Promise<number> {
  const projected = {
    ...multiply(z, transpose(rowSpan(vectors, 0, dimension))),
    kind: "points",
    name: "x",
  } as const;
  return (
    await associate(
      await fitDistance(projected, {}, run),
      await fitDistance(y, {}, run),
      "biased",
      run.aside(),
    )
  ).correlation;
}

function readChoices(options: ExpectileSdrOptions): ExpectileSdrOptions {
  const combination = oneOf("projective", "marginal");
  const rules: Rules<ExpectileSdrOptions> = {
    ...slicedRules,
    ...expectileRules,
    method: oneOf("sir", "save", "dr"),
    combine: combination,
    orderCombine: combination,
    projections: integer(1, 1e7),
    ridge: oneOrMany(positive),
  };
  return readOptions(options, rules);
}

/** Expectile-assisted inverse regression (Soale and Dong 2021): SIR, SAVE or DR on fitted expectiles of y. */
export async function expectileSdr(
  x: Sample,
  y: Sample,
  options: ExpectileSdrOptions = {},
): Promise<Reduction<ExpectileSdrParameters, ExpectileSdrDetails>> {
  const checked = readChoices(options);
  const { method = "dr", combine = "projective", projections = 1000, expectiles = [...DECILES] } = checked;
  const { standardize = false, approximation } = checked;
  const problem = readProblem("expectileSdr", x, y, checked, "column");
  const { seed, run } = problem;
  const { rows: n, columns: p } = problem.x;
  const slicing = slicingOf(checked, n < 500 ? 5 : 10);
  if (n < 2 * slicing.slices) {
    throw new CovaryError(
      "too-few-rows",
      `${slicing.slices} slices need ${2 * slicing.slices} rows, but x has ${n}. Ask for fewer.`,
    );
  }
  const sample = whiten(problem);
  const { solver, bandwidth } = await setUp(sample.x, checked, run);
  const assist = async (from: Whitened, using: Solver, ridge: number) => {
    const { fits, convergence } = await fitLevels(
      using,
      standardised(responseValues(from)),
      expectiles,
      ridge,
    );
    if (fits.every(({ fitted }) => spreadOf(fitted) < 1e-12)) {
      throw new CovaryError(
        "invalid-option",
        `The fitted expectiles are constant at ridge ${ridge}. Lower it or the bandwidth.`,
      );
    }
    return {
      z: from.z,
      fitted: transpose(fromRows(fits.map(({ fitted }) => fitted))),
      method,
      slicing,
      seed,
      convergence,
    };
  };

  // Falling, so that ties go to the larger ridge.
  const ridges = [checked.ridge ?? [0.001, 0.01, 0.1, 1, 10]].flat().sort((a, b) => b - a);
  const usual = { type: "permutation", resamples: 200 } as const;
  const rule = settleRule(problem, usual);
  const fitting = run.part(0, rule ? 0.1 : 1);
  const trials: {
    ridge: number;
    assisted: Awaited<ReturnType<typeof assist>>;
    matrix: Dense;
    spectrum: Spectrum;
  }[] = [];
  for (const [k, ridge] of ridges.entries()) {
    const assisted = await assist(sample, solver, ridge);
    const matrix = await assistedMatrix(
      assisted,
      combine,
      projections,
      fitting.part(k / ridges.length, (k + 1) / ridges.length),
    );
    trials.push({ ridge, assisted, matrix, spectrum: spectrumOf(matrix) });
  }
  const compete = async (dimension: number) => {
    const scores: number[] = [];
    for (const { spectrum } of trials)
      scores.push(await relevance(sample, spectrum, Math.max(1, dimension), run));
    return { ...trials[scores.indexOf(Math.max(...scores))], scores };
  };
  const chooseOrder = async () => {
    const { ridge, assisted } = await compete(problem.dimension ?? Math.min(2, p));
    const { orderCombine = rule?.type === "permutation" ? "marginal" : combine } = checked;
    // Expectiles are functions of x, so every draw fits its own. Only a widened x gets a new bandwidth.
    const refitter = refitHere(async (drawn, part) => {
      const fresh = await setUp(drawn.x, drawn.x.columns === p ? { ...checked, bandwidth } : checked, part);
      return assistedMatrix(await assist(drawn, fresh.solver, ridge), orderCombine, projections, part);
    });
    const matrix = await assistedMatrix(assisted, orderCombine, projections, fitting);
    const candidate: Candidate = { matrix, refitter, order: usual };
    return (await chooseDimension(problem, sample, candidate, run.part(0.1, 1))).order;
  };

  const order = rule && (await chooseOrder());
  const dimension = problem.dimension ?? order?.dimension ?? 0;
  const { ridge, assisted, matrix, spectrum, scores } = await compete(dimension);
  return finishReduction(problem, {
    directions: toPredictorScale(rowSpan(spectrum.vectors, 0, dimension), sample),
    eigenvalues: spectrum.values,
    mean: sample.mean,
    candidate: matrix,
    order,
    convergence: assisted.convergence,
    parameters: {
      method,
      combine,
      projections,
      ...slicing,
      expectiles,
      ridge,
      bandwidth,
      standardize,
      ...(approximation && { approximation }),
    },
    details: { ridges: ridges.map((value, k) => ({ ridge: value, dcorSquared: scores[k] })) },
  });
}
