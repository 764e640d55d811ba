// The conditional mean independence test of Zhang, Huang, Yang and Shao (2025).
import { flag, integer, invalidOption, type Rule, type Rules, readOptions } from "../data/options.js";
import { completeRows, pairedSamples, readWithGaps } from "../data/read.js";
import type { Points, Sample } from "../data/sample.js";
import { isConstant, varyingColumns } from "../data/variable.js";
import { refuseShortcuts } from "../engine/restrict.js";
import { Run } from "../engine/run.js";
import { CovaryError } from "../errors.js";
import type { RadialKernel } from "../kernels/formulas.js";
import { kernelRule } from "../kernels/kernel.js";
import { centreColumns, columnMeans, columnOf } from "../math/dense.js";
import { combine, dot, range } from "../math/vector.js";
import { type Multiplier, multiplierRule } from "../resampling/multipliers.js";
import { resample } from "../resampling/resample.js";
import {
  planTest,
  type TestOptions,
  type TestResult,
  testResult,
  testRules,
  withoutDraws,
} from "../resampling/test.js";
import { wildResampler, wildWeights } from "../resampling/wild.js";
import { type CmiRegressor, type CmiSampler, crossFit, type FittedFold } from "./cmi-folds.js";
import { type CmiFoldReport, cmiStatistic } from "./cmi-statistic.js";
import { asColumns, sampleRule, sampleScores } from "./columns.js";
import { offScale } from "./network-fit.js";
import {
  type GeneratorSettings,
  generatorPreset,
  generatorRules,
  type NetworkPreset,
  presetRule,
  type RegressorSettings,
  regressorPreset,
  regressorRules,
} from "./network-settings.js";

/** A kernel of a distance, by name or as an object. */
export type CmiKernel = RadialKernel["type"] | RadialKernel;

export interface CmiTestOptions extends TestOptions {
  /** The columns to condition on. */
  given: Sample;
  /** The networks' settings. Default `"small"`. */
  preset?: NetworkPreset;
  /** Changes to the preset's generator of x, or your own sampler. */
  generator?: Partial<GeneratorSettings> | CmiSampler;
  /** Changes to the preset's regressor of y, or your own. */
  regressor?: Partial<RegressorSettings> | CmiRegressor;
  /** Default 2. One fold needs your own sampler and regressor. */
  folds?: number;
  /** `false` cuts the folds from the rows as they stand. Default `true`. */
  shuffle?: boolean;
  /** The draws of x for each row. Default 20, or 100 under the paper's preset. */
  draws?: number;
  /** The kernel of x and of `given`. Default: Laplace of the L1 distance, with each fold's median as bandwidth. */
  kernel?: CmiKernel;
  kernelX?: CmiKernel;
  kernelGiven?: CmiKernel;
  /** Default `"rademacher"`. */
  multipliers?: Multiplier;
  /** Standardises the data, the fitted means and each draw within each fold, as the authors' code does. */
  standardizeFolds?: boolean;
  /** Gives y's residuals mean 0 in each fold. Default `true` for the small preset's regressor, and `false` for others. */
  centerResiduals?: boolean;
}

export interface CmiParameters {
  generator: GeneratorSettings | "function";
  regressor: RegressorSettings | "function";
  draws: number;
  multipliers: Multiplier;
  shuffle: boolean;
  standardizeFolds: boolean;
  centerResiduals: boolean;
  folds: CmiFoldReport[];
}

/** With trained networks: the fewest rows allowed, and the fewest that the paper tried. */
const [FEWEST_ROWS, FEWEST_TRIED] = [40, 200];

const METRICS: unknown[] = ["euclidean", "manhattan", "chebyshev"];

const radialRule: Rule<CmiKernel> = (value, name) => {
  const kernel = kernelRule(value, name);
  const { type, metric = "euclidean" } = (
    typeof kernel === "object" ? kernel : { type: kernel }
  ) as RadialKernel;
  if (["gaussian", "laplace", "matern", "imq"].includes(type) && METRICS.includes(metric))
    return kernel as CmiKernel;
  throw invalidOption(
    name,
    "a gaussian, laplace, matern or imq kernel of the euclidean, manhattan or chebyshev metric",
    value,
  );
};

function settingsOr<Settings, Callback>(rules: Rules<Settings>): Rule<Settings | Callback> {
  return (value, name) =>
    typeof value === "function" ? (value as Callback) : readOptions(value, rules, name);
}

const rules: Rules<CmiTestOptions> = {
  ...testRules,
  given: sampleRule,
  preset: presetRule,
  generator: /* @__PURE__ */ settingsOr<Partial<GeneratorSettings>, CmiSampler>(generatorRules),
  regressor: /* @__PURE__ */ settingsOr<Partial<RegressorSettings>, CmiRegressor>(regressorRules),
  folds: integer(1),
  shuffle: flag,
  draws: integer(1, 1e5),
  kernel: radialRule,
  kernelX: radialRule,
  kernelGiven: radialRule,
  multipliers: multiplierRule,
  standardizeFolds: flag,
  centerResiduals: flag,
};

const asObject = (kernel: CmiKernel = { type: "laplace", metric: "manhattan" }) =>
  (typeof kernel === "string" ? { type: kernel } : kernel) as RadialKernel;

function checkFolds(n: number, folds: number, trained: boolean, warnings: string[]): void {
  if (trained && folds < 2)
    throw new CovaryError(
      "invalid-option",
      "Networks train on the other folds, so folds must be at least 2.",
    );
  const least = Math.max(trained ? FEWEST_ROWS : 0, (trained ? 4 : 3) * folds);
  if (n < least) {
    const setting = `${folds} folds${trained ? " with trained networks" : ""}`;
    throw new CovaryError("too-few-rows", `Found ${n} rows; ${setting} need at least ${least}.`);
  }
  if (trained && n < FEWEST_TRIED)
    warnings.push(
      `With ${n} rows the networks fit poorly, and the test may reject too often. It is meant for ${FEWEST_TRIED} or more.`,
    );
}

function discreteness(x: Points): string[] {
  const few = varyingColumns(x).some((c) => new Set(columnOf(x, c)).size <= 10);
  return few
    ? ["x has a column of few distinct values, but the trained generator is continuous. Pass your own."]
    : [];
}

function standardisedFold(fold: FittedFold): FittedFold {
  const [x, y, given] = [fold.x, fold.y, fold.given].map((points) => sampleScores(points));
  return {
    ...fold,
    x,
    y,
    given,
    means: sampleScores(fold.means),
    draws: fold.draws.map((draw) => sampleScores(draw)),
  };
}

/**
 * A regressor's error in its intercept is shared by all of a fold's rows. Times any misfit of the generator it would
 * raise the statistic, unseen by the bootstrap.
 */
function withCentredResiduals(fold: FittedFold): FittedFold {
  const excess = columnMeans({ ...fold.y, data: combine(1, fold.means.data, -1, fold.y.data) });
  return { ...fold, means: centreColumns(fold.means, excess) };
}

function heldOutLosses({ y, means, generatorLoss }: FittedFold) {
  const errors = combine(1, y.data, -1, means.data);
  return {
    regressorLoss: dot(errors, errors) / errors.length,
    ...(generatorLoss !== undefined && { generatorLoss }),
  };
}

/**
 * Tests whether x improves the prediction of y's mean once `given` is used: E(Y | X, Z) = E(Y | Z). It trains a
 * generator of x and a regressor of y on each fold's complement, unless you pass your own.
 */
export async function cmiTest(
  x: Sample,
  y: Sample,
  options: CmiTestOptions,
): Promise<TestResult<CmiParameters>> {
  const checked = readOptions<CmiTestOptions>(options ?? {}, rules);
  const { given, preset = "small", folds = 2, shuffle = true, missing, kernel } = checked;
  const {
    draws = preset === "paper" ? 100 : 20,
    multipliers = "rademacher",
    standardizeFolds = false,
  } = checked;
  const advice = "With nothing to condition on, use kcmdTest.";
  if (given === undefined) throw new CovaryError("invalid-option", `given is required. ${advice}`);
  const warnings: string[] = [];
  const inputs = { x, y, given };
  const [a, b, z] = pairedSamples(inputs, { missing, warnings }).map(asColumns);
  if (isConstant(z)) throw new CovaryError("invalid-data", `given is constant. ${advice}`);
  const n = a.rows;
  const positions =
    missing === "omit"
      ? completeRows(Object.entries(inputs).map(([name, input]) => readWithGaps(input, name, missing)))
      : range(n);

  const training = n - Math.floor(n / folds);
  const [ownGenerator, ownRegressor] = [checked.generator, checked.regressor];
  const generator =
    typeof ownGenerator === "function"
      ? ownGenerator
      : { ...generatorPreset(preset, training, varyingColumns(a).length), ...ownGenerator };
  const regressor =
    typeof ownRegressor === "function"
      ? ownRegressor
      : { ...regressorPreset(preset, training), ...ownRegressor };
  const { centerResiduals = preset === "small" && typeof regressor === "object" } = checked;
  checkFolds(n, folds, typeof generator === "object" || typeof regressor === "object", warnings);
  const cautions = [
    ...(typeof generator === "object" ? [...discreteness(a), ...offScale([a, z], generator)] : []),
    ...(typeof regressor === "object" ? offScale([b, z], regressor) : []),
  ];
  warnings.push(...new Set(cautions));

  const plan = planTest(checked, n, ["bootstrap"]);
  const run = new Run(checked);
  refuseShortcuts(run);
  const size = Math.ceil(n / folds);
  run.requireMemory(
    8 * ((folds + 3) * size * size + 3 * draws * n * a.columns),
    `The test on ${folds} folds of ${size} rows`,
  );
  const conclude = (statistic: number, reports: CmiFoldReport[], verdict = withoutDraws(1)) => {
    const parameters: CmiParameters = {
      generator: typeof generator === "function" ? "function" : generator,
      regressor: typeof regressor === "function" ? "function" : regressor,
      ...{ draws, multipliers, shuffle, standardizeFolds, centerResiduals, folds: reports },
    };
    return testResult({ method: "cmi", statistic, n, parameters, warnings }, verdict, plan, run);
  };
  const constant = [a, b].find(isConstant);
  if (constant) {
    warnings.push(`${constant.name} is constant, so x cannot improve the prediction of y.`);
    return conclude(0, []);
  }

  const fitting = { folds, shuffle, draws, seed: plan.seed, generator, regressor, positions };
  const fitted = await crossFit({ x: a, y: b, given: z }, fitting, run.part(0, 0.8));
  const kernels = {
    kernelX: asObject(checked.kernelX ?? kernel),
    kernelGiven: asObject(checked.kernelGiven ?? kernel),
  };
  const scaled = standardizeFolds ? fitted.map(standardisedFold) : fitted;
  const statistic = await cmiStatistic(
    centerResiduals ? scaled.map(withCentredResiduals) : scaled,
    kernels,
    run.part(0.8, 0.9),
  );
  const resampler = wildResampler(statistic, wildWeights(multipliers, plan.seed, n, run));
  const verdict = await resample(resampler, plan, run.part(0.9, 1));
  return conclude(
    statistic.observed,
    statistic.reports.map((report, s) => ({ ...report, ...heldOutLosses(fitted[s]) })),
    verdict,
  );
}
