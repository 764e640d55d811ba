import { groupBy } from "../../data/groups.js";
import { isGap } from "../../data/numeric.js";
import { plural, show } from "../../data/wording.js";
import { type Command, chooseMethod, methodFlags } from "../command.js";
import { discrepancyComparisons } from "../compare/discrepancy.js";
import { rankComparisons } from "../compare/ranks.js";
import { optionsFrom, required, usageError } from "../flags.js";
import { inputFlags, readInput, toSample } from "../input.js";
import { chosenColumns, columnFlags } from "../numeric-columns.js";
import { testReport } from "../report.js";
import { furtherOptions, optionsFlag, resamplingFlags } from "../test-flags.js";

const methods = { ...discrepancyComparisons, ...rankComparisons };

export const command: Command = {
  usage: "compare FILE --group COLUMN",
  pictures: "result",
  flags: {
    group: { value: "COLUMN", help: "the column that gives each row's group" },
    ...columnFlags,
    ...methodFlags(methods),
    ...resamplingFlags,
    calibration: { value: "NAME", help: "auto (default), permutation, asymptotic or, for mmd, bound" },
    ...optionsFlag,
    ...inputFlags,
  },
  async run(invocation) {
    const { values, common } = invocation;
    const method = chooseMethod(methods, values);
    const groupName = required(values, "group");
    const options = {
      ...furtherOptions(values),
      ...optionsFrom(values, { ...resamplingFlags, ...method.flags }),
      ...common,
    };
    const input = await readInput(invocation);
    const [group, ...others] = input.columns(groupName);
    if (others.length > 0) throw usageError(`--group takes one column, but got ${others.length + 1}.`);
    const warnings: string[] = [];
    const columns = chosenColumns(input, values, [group], warnings).filter((column) => column !== group);
    if (columns.length === 0)
      throw usageError(`Column ${show(group.name)} gives the groups, so it cannot be compared too.`);

    const samples = groupBy(toSample(columns), group.values, { missing: common.missing });
    const { labels } = samples;
    const rows = group.values.length;
    if (labels.length < 2 || labels.length === rows) {
      const found = `Column ${show(group.name)} has ${plural(labels.length, "distinct value")} in ${plural(rows, "row")}`;
      throw usageError(`${found}, so it gives no groups to compare.`);
    }
    const unlabelled = Array.from<unknown>(group.values).filter(isGap).length;
    if (unlabelled > 0) warnings.push(`Dropped ${plural(unlabelled, "row")} with no group.`);

    const found = await method.test(samples, options);
    const result = { ...found, warnings: [...warnings, ...found.warnings], groups: labels };
    const subject = [
      ["columns", columns.map(({ name }) => name).join(", ")],
      ["groups", `${group.name}: ${labels.join(", ")}`],
    ];
    return { result, lines: testReport(method.title, subject, "a difference between the groups", result) };
  },
};
