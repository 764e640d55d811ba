import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { CovaryError, messageOf } from "../../errors.js";
import { mergeStudy, runStudy, type StudyOptions, type StudyResult } from "../../study/study.js";
import { studyToCsv } from "../../study/summary.js";
import type { StudySpec } from "../../study/types.js";
import { clusterOptions, pluginFlag, redisFlag } from "../cluster-flags.js";
import type { Command, Invocation } from "../command.js";
import { usageError } from "../flags.js";
import { checkOutput, writeOutput } from "../output.js";
import { alignRows, describeRun, formatNumber, remarks } from "../report.js";

function asShard(text: string): StudyOptions["shard"] {
  const [, index, count] = /^(\d+)\/(\d+)$/.exec(text) ?? [];
  if (!index) throw usageError("--shard needs the form I/N, such as 3/8.");
  return { index: Number(index), count: Number(count) };
}

function readSpecFile(path: string): StudySpec {
  try {
    const bytes = readFileSync(path);
    // Windows PowerShell writes UTF-16. The decoder drops a byte-order mark of either kind.
    return JSON.parse(new TextDecoder(bytes[0] === 0xff ? "utf-16le" : "utf-8").decode(bytes));
  } catch (cause) {
    throw new CovaryError("invalid-file", `Cannot read ${path}: ${messageOf(cause)}`, { cause });
  }
}

function report(result: StudyResult, results?: string): string[] {
  const header = ["design", "dimension", "noise", "n", "method", "metric", "estimate", "95% interval", "ms"];
  const rows = result.rows.map(
    ({ design, dimension, noise, n, method, metric, estimate, lower, upper, milliseconds }) => {
      const [value, low, high, time] = [estimate, lower, upper, milliseconds].map((number) =>
        formatNumber(number, 3),
      );
      return [
        design,
        String(dimension),
        String(noise),
        String(n),
        method,
        metric,
        value,
        `${low} to ${high}`,
        time,
      ];
    },
  );
  const closing = `${result.finished} data sets; ${describeRun(result.run)}.${results ? ` Results are in ${results}.` : ""}`;
  return [...alignRows([header, ...rows]), "", closing, ...remarks(result)];
}

async function execute(
  spec: StudySpec,
  results: string,
  { values, common }: Invocation,
): Promise<StudyResult> {
  const { device, threads, memoryLimit, signal, onProgress } = common;
  const options = {
    device,
    threads,
    memoryLimit,
    signal,
    onProgress,
    results,
    plugins: values.plugins,
    shard: values.shard,
  } as StudyOptions;
  if (values.redis === undefined) return runStudy(spec, options);
  return (await import("../../cluster/study.js")).clusterStudy(spec, {
    ...options,
    ...clusterOptions(values),
  });
}

export const command: Command = {
  usage: "study SPEC.json [--merge RESULTS...]",
  pictures: "result",
  flags: {
    results: {
      value: "FILE",
      help: "where results are appended and resumed from (default SPEC.results.jsonl)",
    },
    out: { value: "FILE", help: "write the rows as CSV" },
    ...pluginFlag,
    shard: { value: "I/N", parse: asShard, help: "run only share I of N, counting from 1" },
    merge: { help: "run nothing, and report on the results files that follow SPEC" },
    ...redisFlag,
  },
  async run(invocation) {
    const { operands, values, common } = invocation;
    const [path, ...files] = operands;
    if (!path || files.length > 0 !== Boolean(values.merge))
      throw usageError("Give one SPEC, and results files only with --merge.");
    const clash = ["results", "shard", "redis"].find((flag) => values.merge && flag in values);
    if (clash) throw usageError(`--merge runs nothing, so --${clash} does not apply.`);
    const spec =
      common.seed === undefined ? readSpecFile(path) : { ...readSpecFile(path), seed: common.seed };
    const { shard, out, plugins = [] } = values as StudyOptions & { out?: string; plugins?: string[] };
    const share = shard ? `.${shard.index}-of-${shard.count}` : "";
    const results = values.merge
      ? undefined
      : String(values.results ?? `${path.replace(/\.json$/i, "")}${share}.results.jsonl`);
    if (results) checkOutput(results, [path, ...plugins]);
    if (out && results && resolve(out) === resolve(results))
      throw usageError("--out would overwrite the results file.");
    if (out) checkOutput(out, [...operands, ...plugins, ...(results ? [results] : [])]);

    const result = results
      ? await execute(spec, results, invocation)
      : await mergeStudy(spec, files, { plugins });
    if (out) writeOutput(out, studyToCsv(result));
    return { result, lines: report(result, results) };
  },
};
