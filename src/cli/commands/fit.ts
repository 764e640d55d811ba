import { resolve } from "node:path";
import { toCsv } from "../../table/write.js";
import { type Command, chooseMethod, methodFlags } from "../command.js";
import { type Fit, type FitMethod, fitMethods, numericColumns } from "../fit/methods.js";
import { asNumber, type Flags, optionsFrom, required, usageError } from "../flags.js";
import { inputFlags, readInput } from "../input.js";
import { checkOutput, writeOutput } from "../output.js";
import { alignRows, describeRun, formatNumber, formatPValue, formatValue, remarks } from "../report.js";
import { furtherOptions, optionsFlag } from "../test-flags.js";

const confidenceFlag: Flags = {
  confidence: {
    value: "P",
    parse: asNumber,
    help: "the confidence level of intervals and bands (default 0.95)",
  },
};

const HEADER = ["term", "estimate", "std. error", "z", "p-value", "lower", "upper"];

/** A term's name, and its numbers in the order of HEADER. */
function tableRows({ names, coefficients, standardErrors, zValues, pValues, intervals }: Fit) {
  return names.map((name, k) => ({
    name,
    numbers: [coefficients[k], standardErrors[k], zValues[k], pValues[k], ...(intervals[k] ?? [null, null])],
  }));
}

function fitReport({ title, facts }: FitMethod, fit: Fit): string[] {
  const shown = Object.entries(fit).filter(([name]) => facts.includes(name));
  const summary = [
    ["rows", String(fit.n)],
    ...shown.map(([name, value]) => [name, formatValue(value)]),
    ["run", describeRun(fit.run)],
  ];
  const cell = (value: number | null, column: number) =>
    value === null ? "-" : HEADER[column + 1] === "p-value" ? formatPValue(value) : formatNumber(value);
  const table = alignRows([
    HEADER,
    ...tableRows(fit).map(({ name, numbers }) => [name, ...numbers.map(cell)]),
  ]);
  const intervals = `The intervals are at ${formatNumber(100 * fit.confidence)}%.`;
  const coefficients = fit.names.length > 0 ? ["", ...table, "", intervals] : [];
  return [title, "", ...alignRows(summary), ...coefficients, ...remarks(fit)];
}

export const command: Command = {
  usage: "fit FILE --y COLUMNS --x COLUMNS",
  pictures: "result",
  flags: {
    y: { value: "COLUMNS", help: "the responses, or the time series" },
    ...methodFlags(fitMethods),
    ...confidenceFlag,
    save: { value: "FILE", help: "write the model as JSON" },
    out: { value: "FILE", help: "write the coefficient table as CSV" },
    ...optionsFlag,
    ...inputFlags,
  },
  async run(invocation) {
    const { values, common, operands } = invocation;
    const { save, out } = values as Record<string, string | undefined>;
    const method = chooseMethod(fitMethods, values);
    const responses = required(values, "y");
    for (const flag of ["x", "index"]) if (flag in method.flags) required(values, flag);
    if (save && out && resolve(save) === resolve(out))
      throw usageError("--out and --save name the same file.");
    for (const path of [save, out]) if (path !== undefined) checkOutput(path, operands);
    const drawn = values.plot !== undefined || values.report !== undefined;
    const options = {
      ...(drawn && "resamples" in method.flags && { bands: true }),
      ...furtherOptions(values),
      ...optionsFrom(values, { ...confidenceFlag, ...method.flags }),
      ...common,
    };
    const input = await readInput(invocation);
    const result = await method.fit(numericColumns(input, responses), options, input);
    if (save !== undefined) writeOutput(save, `${JSON.stringify(result)}\n`);
    if (out !== undefined)
      writeOutput(
        out,
        toCsv(
          HEADER,
          tableRows(result).map(({ name, numbers }) => [name, ...numbers]),
        ),
      );
    return { result, lines: fitReport(method, result) };
  },
};
