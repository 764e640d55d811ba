import { redisFlag } from "../cluster-flags.js";
import { type Command, chooseMethod, methodFlags } from "../command.js";
import { optionsFrom, required, type Values } from "../flags.js";
import { inputFlags, readInput } from "../input.js";
import { testReport } from "../report.js";
import { furtherOptions, optionsFlag, resamplingFlags } from "../test-flags.js";
import { covarianceTests } from "../tests/covariance.js";
import { jointTests } from "../tests/joint.js";
import { meanTests } from "../tests/mean.js";
import { partialTests } from "../tests/partial.js";
import { rankTests } from "../tests/ranks.js";
import { seriesTests } from "../tests/series.js";

const methods = {
  ...covarianceTests,
  ...jointTests,
  ...rankTests,
  ...partialTests,
  ...meanTests,
  ...seriesTests,
};

export const command: Command = {
  usage: "test FILE --x COLUMNS --y COLUMNS",
  pictures: "result",
  flags: {
    x: { value: "COLUMNS", help: "names, separated by commas" },
    y: { value: "COLUMNS", help: "the same, for the other variable" },
    ...methodFlags(methods),
    method: { value: "NAME", help: `${Object.keys(methods).join(", ")} (default hsic, or kci with --given)` },
    ...resamplingFlags,
    ...optionsFlag,
    ...redisFlag,
    ...inputFlags,
  },
  async run(invocation) {
    const { common } = invocation;
    const values: Values = { method: "given" in invocation.values ? "kci" : "hsic", ...invocation.values };
    const method = chooseMethod(methods, values);
    const [x, y] = [required(values, "x"), required(values, "y")];
    const flagged = optionsFrom(values, { ...resamplingFlags, ...method.flags });
    const options = { ...furtherOptions(values), ...flagged, ...common };
    const test =
      values.redis === undefined ? method.test : (await import("../tests/cluster.js")).onCluster(values);
    const input = await readInput(invocation);
    const result = await test(input.sample(x), input.sample(y), method.options?.(options, input) ?? options);
    const subject = Object.entries({ x, y, given: values.given }).flatMap(([name, list]) =>
      typeof list === "string"
        ? [
            [
              name,
              input
                .columns(list)
                .map((column) => column.name)
                .join(", "),
            ],
          ]
        : [],
    );
    if (typeof values.others === "string") subject.push(["others", values.others]);
    const lines = testReport(method.title, subject, method.finding ?? "dependence", result);
    return { result, lines: [...lines, ...(method.details?.(result) ?? [])] };
  },
};
