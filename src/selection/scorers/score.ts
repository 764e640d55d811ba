import { fraction, numberRule, oneOf, positive, type Rules, readOptions } from "../../data/options.js";
import type { Sample } from "../../data/sample.js";
import { Run } from "../../engine/run.js";
import { shortcutWanted } from "../../engine/shortcuts/choice.js";
import { CovaryError } from "../../errors.js";
import { standardisedColumns } from "../../math/matrices.js";
import { type FeatureOptions, featureRules } from "../bahsic.js";
import { completeKernel, warnOfDuplicates } from "../feature-kernel.js";
import { conclude, readProblem } from "../problem.js";
import type { SelectionResult } from "../result.js";
import { SCORERS, type ScorerChoices, type ScorerName } from "./table.js";

export interface ScoreFeaturesOptions extends FeatureOptions, ScorerChoices {
  /** Default `"pearson"`. */
  scorer?: ScorerName;
}

/** Ranks the columns of x by one of the classical criteria that are special cases of HSIC (Song et al. 2012). */
export async function scoreFeatures(
  x: Sample,
  y: Sample,
  options: ScoreFeaturesOptions = {},
): Promise<SelectionResult> {
  const rules: Rules<ScoreFeaturesOptions> = {
    ...featureRules,
    scorer: oneOf(...(Object.keys(SCORERS) as ScorerName[])),
    search: oneOf("marginal", "backward", "forward"),
    fraction,
    balance: numberRule("from 0 to 1", (value) => value >= 0 && value <= 1),
    ridge: positive,
    window: positive,
    nu: fraction,
  };
  const checked = readOptions(options, rules);
  const { scorer = "pearson" } = checked;
  const { takes, rank } = SCORERS[scorer];
  const user = `The "${scorer}" scorer`;
  const stray = Object.values(SCORERS)
    .flatMap((other) => other.takes)
    .find((name) => name in checked && !takes.includes(name));
  if (stray) throw new CovaryError("invalid-option", `${user} does not take the option ${stray}.`);
  const problem = readProblem({ x, y }, checked, 4);
  const run = new Run(checked);
  shortcutWanted(undefined, run);
  const standardize = takes.includes("standardize") && (checked.standardize ?? true);
  const points = standardize ? standardisedColumns(problem.x) : problem.x;
  warnOfDuplicates(completeKernel(checked.kernelX ?? checked.kernel), points, problem.warnings);
  const found = await rank({ ...checked, ...problem, x: points, user }, run);
  return conclude(scorer, problem, found, { ...found.parameters, standardize }, run);
}
