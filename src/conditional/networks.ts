// The two networks of the conditional mean independence test, for use on their own.

import { readNumeric } from "../data/numeric.js";
import { integer, readOptions } from "../data/options.js";
import { pairedSamples } from "../data/read.js";
import type { Numeric, Points } from "../data/sample.js";
import { requirePoints } from "../data/variable.js";
import { plural } from "../data/wording.js";
import { type CommonOptions, commonRules } from "../engine/options.js";
import { onCpuThroughout } from "../engine/restrict.js";
import { Run } from "../engine/run.js";
import { CovaryError } from "../errors.js";
import { toRows } from "../math/algebra.js";
import { drawSeed, Random } from "../math/random.js";
import { sampleRule } from "./columns.js";
import { type Fitted, fitNetworks, offScale, outputsOf } from "./network-fit.js";
import { openNetwork, type SavedNetwork, saveNetwork, type TrainingReport } from "./network-saved.js";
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

interface TrainingOptions extends CommonOptions {
  /** What the other settings start from. Default `"small"`. */
  preset?: NetworkPreset;
}

export interface MlpRegressorOptions extends TrainingOptions, Partial<RegressorSettings> {}

export interface ConditionalGeneratorOptions extends TrainingOptions, Partial<GeneratorSettings> {
  /** The columns to condition on. */
  given: Numeric;
}

/** `JSON.stringify` saves it and `restore` opens it. */
export interface MlpRegressor extends TrainingReport<RegressorSettings> {
  /** The fitted mean for each row of x. */
  predict(x: Numeric, options?: CommonOptions): Promise<number[][]>;
  toJSON(): SavedNetwork<RegressorSettings>;
}

/** `JSON.stringify` saves it and `restore` opens it. */
export interface ConditionalGenerator extends TrainingReport<GeneratorSettings> {
  /** `draws` (default 1) tables, each with one simulated row for each row of `given`. With no seed they are new each time. */
  sample(given: Numeric, options?: CommonOptions & { draws?: number }): Promise<number[][][]>;
  toJSON(): SavedNetwork<GeneratorSettings>;
}

const [REGRESSOR, GENERATOR] = ["covary/mlp-regressor", "covary/conditional-generator"];

async function apply(
  fitted: Fitted,
  input: Numeric,
  name: string,
  options: CommonOptions & { draws?: number },
) {
  const { draws = 1, seed = drawSeed() } = options;
  const inputs = readNumeric(input, name);
  if (inputs.columns !== fitted.network.inputs) {
    const counts = `${plural(inputs.columns, "column")}, but the network was trained on ${fitted.network.inputs}`;
    throw new CovaryError("size-mismatch", `${name} has ${counts}.`);
  }
  const run = await onCpuThroughout("network", new Run(options));
  const outputs = await outputsOf(fitted, inputs, draws, new Random(seed, "draws").bits(), run);
  run.finish();
  return outputs.map(toRows);
}

function regressorOf(fitted: Fitted, report: TrainingReport<RegressorSettings>): MlpRegressor {
  return {
    ...report,
    predict: async (x, options = {}) => (await apply(fitted, x, "x", readOptions(options, commonRules)))[0],
    toJSON: () => saveNetwork(REGRESSOR, fitted, report),
  };
}

function generatorOf(fitted: Fitted, report: TrainingReport<GeneratorSettings>): ConditionalGenerator {
  const rules = { ...commonRules, draws: integer(1) };
  return {
    ...report,
    sample: async (given, options = {}) =>
      apply(fitted, given, "given", readOptions<typeof options>(options, rules)),
    toJSON: () => saveNetwork(GENERATOR, fitted, report),
  };
}

/** `samples` holds the inputs and then the targets. */
async function train<Settings extends RegressorSettings>(
  samples: Record<string, Numeric>,
  options: TrainingOptions & Partial<Settings>,
  presetOf: (preset: NetworkPreset, rows: number, outputs: number) => Settings,
): Promise<[Fitted, TrainingReport<Settings>]> {
  const { preset = "small", seed = drawSeed(), missing } = options;
  const warnings: string[] = [];
  const [inputs, targets]: Points[] = pairedSamples(samples, { missing, minRows: 10, warnings }).map(
    requirePoints,
  );
  const usual = presetOf(preset, inputs.rows, targets.columns);
  const chosen = Object.entries(options).filter(([name]) => name in usual);
  const settings: Settings = { ...usual, ...Object.fromEntries(chosen) };
  warnings.push(...offScale([inputs, targets], settings));
  const run = await onCpuThroughout("network", new Run(options));
  const [trained] = await fitNetworks(
    [{ inputs, targets, settings, seed: new Random(seed, "network").bits() }],
    run,
  );
  const { trainingLoss } = trained;
  return [trained, { n: inputs.rows, seed, trainingLoss, parameters: settings, warnings, run: run.finish() }];
}

/** Trains a perceptron with one hidden layer to give the mean of y from x. */
export async function fitMlpRegressor(
  x: Numeric,
  y: Numeric,
  options: MlpRegressorOptions = {},
): Promise<MlpRegressor> {
  const checked = readOptions<MlpRegressorOptions>(options, {
    ...commonRules,
    ...regressorRules,
    preset: presetRule,
  });
  return regressorOf(...(await train({ x, y }, checked, regressorPreset)));
}

/** Trains a perceptron that turns noise and a row of `given` into a draw of x given that row. */
export async function fitConditionalGenerator(
  x: Numeric,
  options: ConditionalGeneratorOptions,
): Promise<ConditionalGenerator> {
  const rules = { ...commonRules, ...generatorRules, preset: presetRule, given: sampleRule<Numeric> };
  const { given, ...checked } = readOptions<ConditionalGeneratorOptions>(options ?? {}, rules);
  if (given === undefined)
    throw new CovaryError("invalid-option", "given is required: the columns to condition on.");
  return generatorOf(...(await train({ given, x }, checked, generatorPreset)));
}

/** Opens a saved regressor, from its JSON text or the parsed object. */
export function restoreMlpRegressor(saved: unknown): MlpRegressor {
  return regressorOf(...openNetwork<RegressorSettings>(REGRESSOR, saved));
}

/** Opens a saved generator, from its JSON text or the parsed object. */
export function restoreConditionalGenerator(saved: unknown): ConditionalGenerator {
  return generatorOf(...openNetwork<GeneratorSettings>(GENERATOR, saved));
}
