import { resolve } from "node:path";
import { plural, show } from "../../data/wording.js";
import { CovaryError } from "../../errors.js";
import { type Command, chooseMethod, type Invocation, methodFlags, type Outcome } from "../command.js";
import {
  asNumber,
  type Flags,
  optionName,
  optionsFrom,
  required,
  usageError,
  type Values,
} from "../flags.js";
import { type Input, inputFlags, readInput, toSample } from "../input.js";
import { chosenColumns } from "../numeric-columns.js";
import { checkOutput, writeOutput } from "../output.js";
import { inverseRegressions } from "../reduce/inverse-regression.js";
import { projectColumns, projectionCsv, readModel, requireNumbers } from "../reduce/projection.js";
import { reductionReport } from "../reduce/report.js";
import { smoothingReductions } from "../reduce/smoothing.js";
import { furtherOptions, optionsFlag } from "../test-flags.js";

const methods = { ...inverseRegressions, ...smoothingReductions };

const orderSettings: Flags = {
  level: { value: "P", parse: asNumber, help: "the level of the tests of --order (default 0.05)" },
  resamples: { value: "N", parse: asNumber, help: "the resamples of --order permutation, ladle or ye-weiss" },
  "max-dimension": { value: "N", parse: asNumber, help: "the largest dimension that --order considers" },
};

const fittingFlags: Flags = {
  y: { value: "COLUMNS", help: "the response" },
  dimension: {
    value: "N",
    parse: asNumber,
    help: "how many directions to keep (default: what --order chooses)",
  },
  order: {
    value: "RULE",
    help: "asymptotic, permutation, bic, ladle, ye-weiss, augmentation, share or cross-validation",
  },
  ...orderSettings,
  save: { value: "FILE", help: "write the model as JSON" },
  ...methodFlags(methods),
  ...optionsFlag,
};

function orderOption(values: Values): Values {
  const settings = optionsFrom(values, orderSettings);
  if (values.order !== undefined) return { order: { type: values.order, ...settings } };
  const stray = Object.keys(orderSettings).find((flag) => optionName(flag) in settings);
  if (stray) throw usageError(`--${stray} sets up an order rule, so name one with --order.`);
  return {};
}

function checkOutputs({ values, operands }: Invocation): void {
  const { out, save, model } = values as Record<string, string | undefined>;
  if (out && save && resolve(out) === resolve(save)) throw usageError("--out and --save name the same file.");
  for (const path of [out, save])
    if (path !== undefined) checkOutput(path, model ? [...operands, model] : operands);
}

const keptColumns = (input: Input, { keep }: Values) =>
  keep === undefined ? [] : input.columns(String(keep));

/** Exact names, so that one with a comma or a pattern's characters is still itself. */
const namedColumns = (input: Input, names: string[]) => names.flatMap((name) => input.columns(name));

/** The library's advice names a function, so its flag is added. */
function withMethodHint(error: unknown): never {
  if (!(error instanceof CovaryError && /[Uu]se ridgeSir/.test(error.message))) throw error;
  throw new CovaryError(error.code, `${error.message} Here that is --method ridge-sir.`);
}

async function fit(invocation: Invocation): Promise<Outcome> {
  const { values, common } = invocation;
  const method = chooseMethod(methods, values);
  if (values.keep !== undefined && values.out === undefined) throw usageError("--keep needs --out.");
  const responseList = required(values, "y");
  const flagged = optionsFrom(values, { dimension: fittingFlags.dimension, ...method.flags });
  const options = { ...furtherOptions(values), ...flagged, ...orderOption(values), ...common };
  const input = await readInput(
    method.acceptsGaps ? { ...invocation, values: { ...values, missing: "omit" } } : invocation,
  );

  const [response, kept] = [input.columns(responseList), keptColumns(input, values)];
  const events = values.event === undefined ? [] : input.columns(String(values.event));
  const warnings: string[] = [];
  const predictors = requireNumbers(
    chosenColumns(input, values, [...response, ...events, ...kept], warnings),
  );
  const columnNames = predictors.map(({ name }) => name);
  const twice = response.find(({ name }) => columnNames.includes(name));
  if (twice) throw usageError(`Column ${show(twice.name)} is in both --x and --y.`);

  const result = await method
    .fit(toSample(predictors), toSample(response), { ...options, columnNames }, input)
    .catch(withMethodHint);
  result.warnings.unshift(...warnings);
  if (values.save !== undefined) writeOutput(String(values.save), `${JSON.stringify(result)}\n`);
  if (values.out !== undefined)
    writeOutput(String(values.out), projectionCsv(result, projectColumns(result, predictors), kept));
  return {
    result,
    lines: reductionReport(method.title, response.map(({ name }) => name).join(", "), result),
  };
}

async function apply(invocation: Invocation): Promise<Outcome> {
  const { values } = invocation;
  const stray = Object.keys(fittingFlags).find((flag) => optionName(flag) in values);
  if (stray)
    throw usageError(`--${stray} is for fitting, and --model applies a model that is fitted already.`);
  const model = readModel(String(values.model));
  const input = await readInput(invocation);
  const predictors =
    values.x === undefined && model.columnNames
      ? namedColumns(input, model.columnNames)
      : input.columns(required(values, "x"));
  const projected = projectColumns(model, predictors);
  const csv = () => projectionCsv(model, projected, keptColumns(input, values));
  if (values.out !== undefined) writeOutput(String(values.out), csv());
  else if (!values.json) return { result: projected, lines: csv().split("\n").slice(0, -1) };
  return {
    result: projected,
    lines: [`Wrote ${plural(projected.length, "projected row")} to ${values.out}.`],
  };
}

export const command: Command = {
  usage: "reduce FILE --y COLUMNS | reduce FILE --model FILE",
  pictures: "result",
  flags: {
    x: { value: "COLUMNS", help: "the predictors (default: every other numeric column, or the model's)" },
    out: { value: "FILE", help: "write the projected rows as CSV" },
    keep: { value: "COLUMNS", help: "columns to copy beside the projected rows" },
    model: { value: "FILE", help: "apply a saved model in place of fitting one" },
    ...fittingFlags,
    ...inputFlags,
  },
  async run(invocation) {
    checkOutputs(invocation);
    return invocation.values.model === undefined ? fit(invocation) : apply(invocation);
  },
};
