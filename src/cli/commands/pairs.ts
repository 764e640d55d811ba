import { integer } from "../../data/options.js";
import { show } from "../../data/wording.js";
import type { DependenceMatrixOptions } from "../../independence/all-pairs/job.js";
import { dependenceMatrix } from "../../independence/dependence-matrix.js";
import { clusterOptions, redisFlag } from "../cluster-flags.js";
import { type Command, chooseMethod, methodFlags } from "../command.js";
import { asNumber, type Flags, optionsFrom, usageError, type Values } from "../flags.js";
import { inputFlags, readInput, toSample } from "../input.js";
import { chosenColumns, columnFlags } from "../numeric-columns.js";
import { checkOutput, writeOutput } from "../output.js";
import { covariancePairs } from "../pairs/covariance.js";
import { rankPairs } from "../pairs/ranks.js";
import { pairsCsv, pairsReport } from "../pairs/report.js";
import { furtherOptions, optionsFlag, resamplingFlags } from "../test-flags.js";

const methods = { ...covariancePairs, ...rankPairs };

const { "null-distribution": _, ...resampling } = resamplingFlags;
const testFlags: Flags = {
  ...resampling,
  calibration: { value: "NAME", help: "auto (default), permutation or asymptotic" },
  constants: { value: "RULE", help: "zero (default), or omit to give constant columns no value" },
  "no-p-values": { help: "only measure" },
  adjust: { value: "NAME", help: "bh (default), by, holm or none" },
};

export const command: Command = {
  usage: "pairs FILE",
  pictures: "result",
  flags: {
    ...columnFlags,
    ...methodFlags(methods),
    ...testFlags,
    top: { value: "N", parse: asNumber, help: "the number of pairs to show (default 20)" },
    out: { value: "FILE", help: "write every pair to a CSV file" },
    ...redisFlag,
    ...optionsFlag,
    ...inputFlags,
    missing: { value: "RULE", help: "error (default), omit to drop rows with gaps, or pairwise" },
  },
  async run(invocation) {
    const { values, operands, common } = invocation;
    const method = chooseMethod(methods, values);
    const top = integer(1)(values.top ?? 20, "--top");
    const out = values.out as string | undefined;
    if (out !== undefined) checkOutput(out, operands);
    const flagged = optionsFrom(values, method.flags);
    const options: Values = {
      ...furtherOptions(values),
      ...optionsFrom(values, testFlags),
      ...(method.options?.(flagged) ?? flagged),
      ...common,
      measure: values.method ?? Object.keys(methods)[0],
    };

    const gaps = values.missing === "pairwise" ? { missing: "omit" } : {};
    const input = await readInput({ ...invocation, values: { ...values, ...gaps } });
    const warnings: string[] = [];
    const columns = chosenColumns(input, values, [], warnings);
    const labels = columns.find((column) => Array.isArray(column.values));
    if (labels) throw usageError(`Column ${show(labels.name)} holds labels, and pairs takes only numbers.`);
    if (columns.length < 2)
      throw usageError(`Pairs need at least 2 columns of numbers; found ${columns.length}.`);
    const columnNames = columns.map(({ name }) => name);
    const [x, all] = [toSample(columns), { ...options, columnNames } as DependenceMatrixOptions];
    const found = await (values.redis === undefined
      ? dependenceMatrix(x, all)
      : (await import("../../cluster/pairs.js")).clusterDependenceMatrix(x, {
          ...all,
          ...clusterOptions(values),
        }));
    const result = { ...found, warnings: [...warnings, ...found.warnings] };
    if (out !== undefined) writeOutput(out, pairsCsv(result));
    return { result, lines: pairsReport(method.title, result, top) };
  },
};
