import { integer, invalidOption, listOf, type Rule, type Rules, readOptions, rule } from "../data/options.js";
import { type CommonOptions, commonRules, type RunReport } from "../engine/options.js";
import { Run } from "../engine/run.js";
import { wantsGpu } from "../engine/schedule.js";
import { clamp } from "../math/vector.js";
import { loadCatalogue, type PluginSource } from "./catalogue.js";
import { runLocally, type StudyJob, workOf } from "./local.js";
import type { Unit } from "./replicate.js";
import { type Plan, pointsOf, readSpec } from "./spec.js";
import { summarise } from "./summary.js";
import type { Replication, StudyPlugin, StudyRow, StudySpec } from "./types.js";

export interface StudyOptions
  extends Pick<CommonOptions, "device" | "threads" | "memoryLimit" | "signal" | "onProgress"> {
  /** A file to which results are appended as they finish. A study that finds it goes on where that one stopped. */
  results?: string;
  /** Plugins, or the paths or URLs of modules that are. Only modules can run on worker threads. */
  plugins?: (StudyPlugin | string | URL)[];
  /** Runs only this share of the data sets; `index` counts from 1. */
  shard?: { index: number; count: number };
}

export interface StudyResult {
  /** The study, with its defaults spelt out. */
  study: Plan;
  rows: StudyRow[];
  /** The data sets that are done, of those in the whole study. */
  finished: number;
  total: number;
  warnings: string[];
  run: RunReport;
}

const path = rule<string>("a path", (value) => typeof value === "string" && value !== "");

const shard: Rule<{ index: number; count: number }> = (value, name) => {
  const { index, count } = readOptions<{ index: number; count: number }>(
    value,
    { index: integer(1), count: integer(1) },
    name,
  );
  if (!(index <= count)) throw invalidOption(`${name}.index`, "from 1 to the number of shards", index);
  return { index, count };
};

export const pluginsRule: Rule<NonNullable<StudyOptions["plugins"]>> = (value, name) =>
  Array.isArray(value) && value.length === 0
    ? []
    : listOf(
        rule<StudyPlugin>(
          "a plugin or its path",
          (item) => Boolean(item) && ["string", "object"].includes(typeof item),
        ),
      )(value, name);

const { device, threads, memoryLimit, signal, onProgress } = commonRules;
export const studyRules: Rules<StudyOptions> = {
  device,
  threads,
  memoryLimit,
  signal,
  onProgress,
  results: path,
  plugins: pluginsRule,
  shard,
};

/** Node's own modules are loaded only for a study that names files. */
export async function resolvePlugins(plugins: StudyOptions["plugins"] = []): Promise<PluginSource[]> {
  const resolve = async (plugin: StudyPlugin | string | URL) => {
    if (plugin instanceof URL) return plugin.href;
    if (typeof plugin !== "string" || /^(file|data|blob|https?):/.test(plugin)) return plugin;
    return (await import("node:url")).pathToFileURL(plugin).href;
  };
  return Promise.all(plugins.map(resolve));
}

/** Nanoseconds in a unit: short on threads, so that they end together, and long enough to fill a GPU's dispatches. */
const [THREAD_UNIT_WORK, GPU_UNIT_WORK] = [5e6, 200e6];

/** Keeps one entry for each data set, however often it is offered. */
class Ledger {
  readonly entries = new Map<number, Replication>();
  private readonly replications: number;

  constructor(plan: Plan) {
    this.replications = plan.replications;
  }

  numberOf(point: number, replication: number): number {
    return point * this.replications + replication;
  }

  /** Returns those that are new. */
  add(entries: Replication[]): Replication[] {
    return entries.filter((entry) => {
      const key = this.numberOf(entry.point, entry.replication);
      return !this.entries.has(key) && this.entries.set(key, entry);
    });
  }
}

/** The data sets still to do, in units of about `unitWork`. Each point's first goes first, so that mistakes show at once. */
function unitsLeft(
  plan: Plan,
  ledger: Ledger,
  { index, count } = { index: 1, count: 1 },
  unitWork: number,
): Unit[] {
  const [firsts, others]: Unit[][] = [[], []];
  for (const [point, { n }] of pointsOf(plan).entries()) {
    const size = clamp(
      Math.floor(unitWork / workOf(plan, n)),
      1,
      Math.min(256, Math.ceil(plan.replications / 16)),
    );
    let unit: Unit | undefined;
    for (let replication = 0; replication < plan.replications; replication++) {
      const number = ledger.numberOf(point, replication);
      if (number % count !== index - 1 || ledger.entries.has(number)) continue;
      if (!unit || unit.replications.length === size) {
        const list = unit ? others : firsts;
        unit = { point, replications: [] };
        list.push(unit);
      }
      unit.replications.push(replication);
    }
  }
  return [...firsts, ...others];
}

function resultOf(plan: Plan, ledger: Ledger, run: Run): StudyResult {
  const { rows, warnings } = summarise(plan, ledger.entries.values());
  const [finished, total] = [ledger.entries.size, pointsOf(plan).length * plan.replications];
  if (finished < total) warnings.push(`These rows rest on ${finished} of the study's ${total} data sets.`);
  return { study: plan, rows, finished, total, warnings, run: run.finish() };
}

/** Runs a study with checked options, wherever `execute` takes its units. */
export async function conduct(
  spec: unknown,
  options: StudyOptions,
  unitWork: number,
  execute: (job: StudyJob, run: Run) => Promise<void>,
): Promise<StudyResult> {
  const plugins = await resolvePlugins(options.plugins);
  const catalogue = await loadCatalogue(plugins);
  const plan = readSpec(spec, catalogue);
  const run = new Run(options);
  const store = options.results ? (await import("./store.js")).openResults(options.results, plan) : undefined;
  const ledger = new Ledger(plan);
  const resumed = ledger.add(store?.done ?? []).length;
  if (resumed > 0) run.note(`${resumed} data sets were already in the results file.`);
  const keep = (entries: Replication[]) => {
    const fresh = ledger.add(entries);
    store?.append(fresh);
  };
  const units = unitsLeft(
    plan,
    ledger,
    options.shard,
    wantsGpu(run) ? Math.max(unitWork, GPU_UNIT_WORK) : unitWork,
  );
  await execute({ plan, catalogue, plugins, units, keep }, run);
  return resultOf(plan, ledger, run);
}

/** Runs every method on every design at every size, and reports power, size, errors and times. */
export async function runStudy(spec: StudySpec, options: StudyOptions = {}): Promise<StudyResult> {
  return conduct(spec, readOptions(options, studyRules), THREAD_UNIT_WORK, runLocally);
}

/** The result of a study from its results files, such as those of its shards. It runs nothing. */
export async function mergeStudy(
  spec: StudySpec,
  files: readonly string[],
  options: Pick<StudyOptions, "plugins"> = {},
): Promise<StudyResult> {
  const { plugins } = readOptions<typeof options>(options, { plugins: pluginsRule });
  const plan = readSpec(spec, await loadCatalogue(await resolvePlugins(plugins)));
  const { readResults } = await import("./store.js");
  const ledger = new Ledger(plan);
  for (const file of listOf(path)(files, "files")) ledger.add(readResults(file, plan).done);
  const run = new Run();
  run.record("cpu", "merge");
  return resultOf(plan, ledger, run);
}
