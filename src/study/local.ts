// Runs a study's units on this machine: small data sets many at a time, large ones each with the whole machine.
import { runTask } from "../engine/cpu/jobs.js";
import { devices } from "../engine/devices.js";
import { mayHaveGpu } from "../engine/platform.js";
import type { Run } from "../engine/run.js";
import { wantsGpu } from "../engine/schedule.js";
import { MOST_SHARED_ROWS } from "../engine/shared-batch.js";
import type { PluginSource } from "./catalogue.js";
import task, { REPLICATE_URL, Replicator, type Unit } from "./replicate.js";
import { type Catalogue, type Plan, pointsOf } from "./spec.js";
import type { Replication } from "./types.js";

export interface StudyJob {
  plan: Plan;
  catalogue: Catalogue;
  plugins: readonly PluginSource[];
  units: Unit[];
  /** Receives results as they finish. */
  keep(entries: Replication[]): void;
}

/** From this many rows on, one data set is worth a GPU of its own. */
const FEWEST_GPU_ROWS = 1000;

/** A guess at a data set's nanoseconds, which only has to size units and weigh progress. */
export const workOf = (plan: Plan, n: number): number =>
  plan.methods.length * (2e5 + 25 * Math.min(n, 1e4) ** 2);

async function gpuInReach(): Promise<boolean> {
  return (
    (await mayHaveGpu()) &&
    (await devices()).some(({ device, available, software }) => device === "webgpu" && available && !software)
  );
}

export async function runLocally(
  { plan, catalogue, plugins, units, keep }: StudyJob,
  run: Run,
): Promise<void> {
  const points = pointsOf(plan);
  const weigh = (unit: Unit) => unit.replications.length * workOf(plan, points[unit.point].n);
  const total = (some: Unit[]) => some.reduce((work, unit) => work + weigh(unit), 0);
  const { device, threads, memoryLimit, signal } = run.settings;

  // Worker threads load this package's own files, which a page does not have, and they never use a GPU.
  const urls = plugins.filter((plugin) => typeof plugin === "string");
  const canPool =
    !wantsGpu(run) && threads !== 1 && urls.length === plugins.length && REPLICATE_URL.startsWith("file:");
  const large = units.some((unit) => points[unit.point].n >= FEWEST_GPU_ROWS);
  const gpu = wantsGpu(run) || (device !== "cpu" && large && (await gpuInReach()));
  const isPooled = (unit: Unit) =>
    canPool && units.length > 1 && !(gpu && points[unit.point].n >= FEWEST_GPU_ROWS);
  const [pooled, rest] = [units.filter(isPooled), units.filter((unit) => !isPooled(unit))];

  const all = total(units);
  let done = total(pooled);
  if (pooled.length > 0) {
    const steps = pooled.map((unit) => ({ tile: unit, work: weigh(unit), collect: keep }));
    const source = `export { default } from ${JSON.stringify(REPLICATE_URL)};`;
    const job = {
      title: "The study",
      task,
      source,
      input: { plan, plugins: urls, memoryLimit },
      work: done,
      steps,
    };
    await runTask({ ...job, unordered: true }, run.part(0, done / all));
  }
  const replicator = new Replicator(plan, catalogue, { device, threads, memoryLimit, signal });
  for (const unit of rest) {
    const together = wantsGpu(run) && points[unit.point].n <= MOST_SHARED_ROWS;
    keep(await (together ? replicator.sideBySide(unit) : replicator.inTurn(unit)));
    done += weigh(unit);
    await run.pause(done / all);
  }
  run.record(wantsGpu(run) ? (device === "webgl" ? device : "webgpu") : "cpu", "study");
}
