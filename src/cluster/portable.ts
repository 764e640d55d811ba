// Which of a call's arguments go to the workers, and in what form.
import { isDeclared } from "../data/declared.js";
import { readNumeric } from "../data/numeric.js";
import { listOf, type Rule, readOptions } from "../data/options.js";
import { readWithGaps } from "../data/read.js";
import type { Sample } from "../data/sample.js";
import { type ClusterOptions, clusterRules } from "./spread.js";

/** Options that belong to a machine, and not to the problem. */
const LOCAL = ["device", "threads", "memoryLimit", "signal", "onProgress"];

const sampleRule: Rule<Sample> = (value, name) => portable(value as Sample, name);

/** Options that hold samples. */
const SAMPLES = { given: sampleRule, fitted: sampleRule, others: listOf(sampleRule) };

const pick = (options: object, keep: (name: string) => boolean) =>
  Object.fromEntries(Object.entries(options).filter(([name]) => keep(name)));

export const withoutLocalOptions = (options: object): Record<string, unknown> =>
  pick(options, (name) => !LOCAL.includes(name));

export function splitOptions(options: object) {
  const cluster = readOptions<ClusterOptions>(
    pick(options, (name) => name in clusterRules),
    clusterRules,
  );
  const sent = pick(withoutLocalOptions(options), (name) => !(name in clusterRules));
  for (const [name, rule] of Object.entries(SAMPLES))
    if (sent[name] !== undefined) sent[name] = rule(sent[name], name);
  return { cluster, sent, local: pick(options, (name) => LOCAL.includes(name)) };
}

/** The same sample as plain data. Gaps are kept, for the method to deal with as its options say. */
export function portable(sample: Sample, name: string): Sample {
  if (!isDeclared(sample))
    return readWithGaps(sample, name, "omit").kind === "labels" ? sample : readNumeric(sample, name, "omit");
  if (sample.kind !== "curves") return { kind: sample.kind, matrix: readNumeric(sample.matrix, name) };
  return {
    kind: "curves",
    values: readNumeric(sample.values, name, "omit"),
    grid: readNumeric(sample.grid, name).data,
  };
}
