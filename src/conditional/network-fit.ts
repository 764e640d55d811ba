// From rows and settings to trained networks that work in the data's own units.
import type { Points } from "../data/sample.js";
import { chooseBandwidth } from "../engine/fit.js";
import { applyNetwork, assessNetwork, type Lesson, type Network, trainNetworks } from "../engine/network.js";
import type { Run } from "../engine/run.js";
import { plainDistances } from "../kernels/formulas.js";
import type { Dense } from "../math/dense.js";
import { columnMoments, type Moments, standardisedColumns } from "../math/matrices.js";
import { scaleColumns } from "../math/weighting.js";
import type { GeneratorSettings, RegressorSettings } from "./network-settings.js";

/** A network, and what takes its inputs from the data's units and its outputs back. */
export interface Fitted {
  network: Network;
  from: Moments;
  to: Moments;
}

/** What one network is to learn. */
export interface Assignment {
  inputs: Points;
  targets: Points;
  settings: RegressorSettings | GeneratorSettings;
  seed: number;
  /** The rows that set the bandwidths of moment matching. Default: those that it trains on. */
  whole?: { inputs: Points; targets: Points };
}

export interface Trained extends Fitted {
  /** The mean loss of the last epoch, with no penalty. */
  trainingLoss: number;
  /** The same loss on other rows, with no dropout. */
  lossOn(inputs: Dense, targets: Dense, run: Run): Promise<number>;
}

function unitsOf(points: Points, standardize: boolean): Moments {
  const none = new Float64Array(points.columns);
  return standardize
    ? columnMoments(points, points.rows - 1)
    : { means: none, deviations: none.map(() => 1) };
}

/** A warning for each sample that a network would meet unstandardised and far from unit scale. */
export function offScale(samples: Points[], { standardize }: RegressorSettings): string[] {
  const far = (points: Points) => {
    const { means, deviations } = columnMoments(points);
    return deviations.some((size, c) => size > 0 && (size < 0.1 || size > 10 || Math.abs(means[c]) > 10));
  };
  const advice =
    "is far from unit scale, which these network settings assume. Rescale it, or set standardize.";
  return standardize ? [] : samples.filter(far).map(({ name }) => `${name} ${advice}`);
}

/** The gains of the Gaussian and the L1 Laplace kernel, at the median distances. */
async function gainsOf(points: Points, run: Run): Promise<number[]> {
  const euclidean = await chooseBandwidth(plainDistances(points), "median", run);
  return [
    0.5 / euclidean ** 2,
    1 / (await chooseBandwidth(plainDistances(points, "manhattan"), "median", run)),
  ];
}

async function prepare(
  { inputs, targets, settings, seed, whole = { inputs, targets } }: Assignment,
  run: Run,
) {
  const { hidden, slope, dropout, epochs, penalty } = settings;
  const plain = { loss: "squared", noise: 0, noiseScale: 1, batchDraws: 1 } as const;
  const { loss, noise, noiseScale, batchDraws } = "loss" in settings ? settings : plain;
  const [from, to] = [inputs, targets].map((points) => unitsOf(points, settings.standardize));
  const batch = Math.min(settings.batchSize, inputs.rows);
  const gains: number[] = [];
  if (loss === "moments") {
    run.requireMemory(8 * batch * batch, `Moment matching on batches of ${batch} rows`);
    gains.push(...(await gainsOf(standardisedColumns(whole.targets, to), run)));
    gains.push(...(await gainsOf(standardisedColumns(whole.inputs, from), run)));
  }
  const lesson: Lesson = {
    shape: { inputs: inputs.columns, noise, noiseScale, hidden, outputs: targets.columns, slope },
    inputs: standardisedColumns(inputs, from),
    targets: standardisedColumns(targets, to),
    draws: batchDraws,
    rate: settings.learningRate,
    penalised: settings.penalized,
    decay: settings.weightDecay,
    loss,
    batch,
    gains,
    seed,
    epochs,
    dropout,
    penalty,
  };
  return { lesson, from, to };
}

/** Trains all the networks side by side. */
export async function fitNetworks(assignments: readonly Assignment[], run: Run): Promise<Trained[]> {
  const prepared: Awaited<ReturnType<typeof prepare>>[] = [];
  for (const assignment of assignments) prepared.push(await prepare(assignment, run));
  const trained = await trainNetworks(
    prepared.map(({ lesson }) => lesson),
    run,
  );
  return prepared.map(({ lesson, from, to }, k) => ({
    network: trained[k].network,
    from,
    to,
    trainingLoss: trained[k].loss,
    async lossOn(inputs, targets, part) {
      const exercise = {
        ...lesson,
        inputs: standardisedColumns(inputs, from),
        targets: standardisedColumns(targets, to),
      };
      return (await assessNetwork(trained[k].network, exercise, part)).loss;
    },
  }));
}

/** The outputs for each row of inputs, once for each draw. */
export async function outputsOf(
  { network, from, to }: Fitted,
  inputs: Dense,
  draws: number,
  seed: number,
  run: Run,
) {
  const outputs = await applyNetwork(network, standardisedColumns(inputs, from), draws, seed, run);
  return outputs.map((output) => scaleColumns(output, to.deviations, to.means));
}
