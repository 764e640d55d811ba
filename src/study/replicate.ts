// Runs every method on some data sets. The same code serves the calling thread, the pool and other machines.
import { show } from "../data/wording.js";
import type { Task } from "../engine/cpu/session.js";
import type { CommonOptions } from "../engine/options.js";
import { SharedBatch } from "../engine/shared-batch.js";
import { CovaryError, type ErrorCode } from "../errors.js";
import { Random } from "../math/random.js";
import { SHARED_BATCH } from "../resampling/hooks.js";
import { loadCatalogue } from "./catalogue.js";
import { METHODS } from "./methods.js";
import { score } from "./score.js";
import { type Catalogue, type Plan, type Point, pointsOf } from "./spec.js";
import type { Dataset, Outcome, Replication } from "./types.js";

/** Some replications at one point of the study. */
export interface Unit {
  point: number;
  replications: number[];
}

/** Errors that one unlucky data set can cause. They count as failures; any other ends the study. */
const UNLUCKY: ErrorCode[] = ["invalid-data", "too-few-rows", "singular", "not-converged"];

/** One data set, with the outcomes of the methods that have met it. */
interface Trial extends Replication {
  data: Dataset;
  seed: number;
}

const recordOf = ({ point, replication, outcomes }: Trial): Replication => ({ point, replication, outcomes });

type PlannedMethod = Plan["methods"][number];

/** The methods whose permutations can share a GPU's dispatches. */
const BATCHED = [METHODS.hsic, METHODS.dcov];

const rounded = (milliseconds: number) => Number(milliseconds.toPrecision(3));

/** Does a study's units. A data set depends only on the seed, its point and its number, and all methods meet it. */
export class Replicator {
  private readonly plan: Plan;
  private readonly catalogue: Catalogue;
  private readonly settings: CommonOptions;
  private readonly points: Point[];

  constructor(plan: Plan, catalogue: Catalogue, settings: CommonOptions) {
    this.plan = plan;
    this.catalogue = catalogue;
    this.settings = settings;
    this.points = pointsOf(plan);
  }

  /** One data set after another. */
  async inTurn({ point, replications }: Unit): Promise<Replication[]> {
    const done: Replication[] = [];
    for (const replication of replications) {
      const trial = this.draw(point, replication);
      for (const method of this.plan.methods) trial.outcomes.push(await this.attempt(method, trial));
      done.push(recordOf(trial));
    }
    return done;
  }

  /** One method after another, on all the data sets, so that their permutations share dispatches on a GPU. */
  async sideBySide({ point, replications }: Unit): Promise<Replication[]> {
    const trials = replications.map((replication) => this.draw(point, replication));
    for (const method of this.plan.methods) {
      if (BATCHED.includes(this.catalogue.methods[method.name])) await this.attemptTogether(method, trials);
      else for (const trial of trials) trial.outcomes.push(await this.attempt(method, trial));
    }
    return trials.map(recordOf);
  }

  private draw(point: number, replication: number): Trial {
    const { design, dimension, noise, n } = this.points[point];
    const random = new Random(this.plan.seed, design, dimension, String(noise), n, replication);
    const seed = random.bits();
    const data = this.catalogue.designs[design].generate({ n, dimension, noise, random });
    return { point, replication, outcomes: [], data, seed };
  }

  private async attempt(method: PlannedMethod, trial: Trial, shared?: object): Promise<Outcome> {
    const { point, replication, data, seed } = trial;
    const options = { ...method.options, ...this.settings, ...shared, seed };
    try {
      const started = performance.now();
      const result = await this.catalogue.methods[method.name](data, options, replication);
      const milliseconds = rounded(performance.now() - started);
      return { metrics: score(result, data, this.plan.level), milliseconds };
    } catch (cause) {
      // A plugin may have loaded its own copy of the library, so the class is known by name.
      const { name, code, message } = cause as CovaryError;
      if (name !== "CovaryError" || code === "aborted") throw cause;
      if (UNLUCKY.includes(code)) return { error: message };
      const place = `${show(method.label)} on ${show(this.points[point].design)}`;
      throw new CovaryError(code, `${place}: ${message}`, { cause });
    }
  }

  /** Each data set is given the batch's mean time. */
  private async attemptTogether(method: PlannedMethod, trials: Trial[]): Promise<void> {
    const started = performance.now();
    const shared = { device: "cpu", algorithm: "pairwise", [SHARED_BATCH]: new SharedBatch(this.settings) };
    const outcomes = await Promise.all(trials.map((trial) => this.attempt(method, trial, shared)));
    const milliseconds = rounded((performance.now() - started) / trials.length);
    for (const [k, outcome] of outcomes.entries())
      trials[k].outcomes.push("metrics" in outcome ? { ...outcome, milliseconds } : outcome);
  }
}

/** The address from which worker threads load this file. */
export const REPLICATE_URL = new URL(/* @vite-ignore */ "./replicate.js", import.meta.url).href;

export interface PoolInput {
  plan: Plan;
  plugins: string[];
  memoryLimit?: number;
}

const task: Task<PoolInput, Unit, Replication[]> = ({ plan, plugins, memoryLimit }) => {
  const settings = { device: "cpu", threads: 1, memoryLimit } as const;
  const replicator = loadCatalogue(plugins).then((catalogue) => new Replicator(plan, catalogue, settings));
  return async (unit) => (await replicator).inTurn(unit);
};

export default task;
