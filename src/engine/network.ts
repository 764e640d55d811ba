// Trains and applies perceptrons with one hidden layer. Their steps are small and must follow one another, so a
// GPU cannot help: each network runs on one thread, and several run side by side.
import { CovaryError } from "../errors.js";
import program from "../generated/wasm/network.js";
import { type Dense, zeros } from "../math/dense.js";
import { Random } from "../math/random.js";
import { roundUp, sum } from "../math/vector.js";
import { runKernel, type Step } from "./cpu/jobs.js";
import type { Argument } from "./cpu/session.js";
import { allOf, CPU_TILE_WORK, lengthOf, spans } from "./plan.js";
import type { Run } from "./run.js";

/** fallback/network/lesson.ts numbers them in this order. */
export const LOSSES = ["squared", "energy", "moments"] as const;

export interface Shape {
  inputs: number;
  /** The number of normal inputs that follow the given ones, and their standard deviation. */
  noise: number;
  noiseScale: number;
  hidden: number;
  outputs: number;
  /** The slope of the hidden units below 0. */
  slope: number;
}

/** The weights are the first layer's, a unit at a time, then the second's. Each unit's last weight is its bias. */
export interface Network extends Shape {
  weights: Float32Array;
}

/** Rows, and how outputs are scored against them. */
export interface Exercise {
  inputs: Dense;
  targets: Dense;
  loss: (typeof LOSSES)[number];
  batch: number;
  /** For "moments": the draws for each row, and the gains of the Gaussian and Laplace kernels on targets, then inputs. */
  draws: number;
  gains: readonly number[];
  seed: number;
}

export interface Lesson extends Exercise {
  shape: Shape;
  epochs: number;
  rate: number;
  dropout: number;
  /** The weight of an L1 penalty on all weights, or on those that leave the given inputs. */
  penalty: number;
  penalised: "all" | "inputs";
  decay: number;
}

/** Nanoseconds for a multiply-add in singles. */
const SINGLE_COST = 0.07;

/** The work that the slowest network does between two looks at the signal. */
const ROUND_WORK = 1e8;

export function weightCount({ inputs, noise, hidden, outputs }: Shape): number {
  return hidden * (inputs + noise + 1) + outputs * (hidden + 1);
}

function describe({ inputs, noise, hidden, outputs, slope, noiseScale }: Shape): Float64Array {
  return Float64Array.of(inputs, noise, hidden, outputs, slope, noiseScale);
}

function lessonArguments({ inputs, targets, loss, batch, draws, gains }: Exercise) {
  const plan = Float64Array.of(
    LOSSES.indexOf(loss),
    inputs.rows,
    Math.min(batch, inputs.rows),
    draws,
    ...gains,
  );
  return [plan, new Float32Array(inputs.data), new Float32Array(targets.data)];
}

function epochWork(shape: Shape, { inputs, loss, batch, draws }: Exercise): number {
  const passes = { squared: 1, energy: 2, moments: draws }[loss];
  const pairs = loss === "moments" ? Math.min(batch, inputs.rows) * (12 * shape.outputs + 40) : 0;
  return inputs.rows * passes * (3 * weightCount(shape) + pairs + 200) * SINGLE_COST;
}

function runNetworks(tile: string, steps: Step<Argument[], Float64Array>[], run: Run): Promise<void> {
  const kernel = { program, prepare: "prepareNetworks", tile, input: [] };
  const work = sum(steps.map((step) => step.work));
  return runKernel({ ...kernel, title: "The network", work, steps, serial: steps.length === 1 }, run);
}

/** Weights uniform on ±1/√(the layer's inputs), then room for Adam's two moments. */
function initialState({ shape, seed }: Lesson): Float32Array {
  const { inputs, noise, hidden } = shape;
  const random = new Random(seed, "weights");
  const state = new Float32Array(3 * roundUp(weightCount(shape), 4));
  for (let k = 0; k < weightCount(shape); k++)
    state[k] =
      (2 * random.uniform() - 1) / Math.sqrt(k < hidden * (inputs + noise + 1) ? inputs + noise : hidden);
  return state;
}

/** Trains by Adam with β = (0.5, 0.999), on gradients that are clipped to length 0.5 before the weight decay. */
export async function trainNetworks(
  lessons: readonly Lesson[],
  run: Run,
): Promise<{ network: Network; loss: number }[]> {
  const pupils = lessons.map((lesson) => {
    const { shape, rate, dropout, penalty, penalised, decay } = lesson;
    run.requireMemory(64 * weightCount(shape), `A network of ${weightCount(shape)} weights`);
    const pace = Float64Array.of(rate, dropout, penalty, +(penalised === "inputs"), decay);
    const fixed = [...lessonArguments(lesson), pace, lesson.seed | 0];
    return { lesson, fixed, work: epochWork(shape, lesson), state: initialState(lesson), loss: 0 };
  });
  const rounds = Math.ceil(Math.max(...pupils.map(({ lesson, work }) => lesson.epochs * work)) / ROUND_WORK);
  for (let round = 0; round < rounds; round++) {
    const steps = pupils.flatMap((pupil) => {
      const [from, to] = [round, round + 1].map((done) => Math.floor((pupil.lesson.epochs * done) / rounds));
      const collect = (reply: Float64Array) => {
        if (!reply.every(Number.isFinite)) {
          const message = "A network's training loss is not finite. Lower learningRate, or set standardize.";
          throw new CovaryError("not-converged", message);
        }
        [pupil.loss, pupil.state] = [reply[0], new Float32Array(reply.subarray(1))];
      };
      const tile = [describe(pupil.lesson.shape), pupil.state, ...pupil.fixed, from, to];
      return from < to ? [{ tile, work: (to - from) * pupil.work, collect }] : [];
    });
    steps.sort((a, b) => b.work - a.work);
    if (steps.length > 0)
      await runNetworks("trainTile", steps, run.part(round / rounds, (round + 1) / rounds));
  }
  return pupils.map(({ lesson: { shape }, state, loss }) => ({
    network: { ...shape, weights: state.slice(0, weightCount(shape)) },
    loss,
  }));
}

/** The mean loss of the exercise's batches, with no penalty, and the gradient of the last. */
export async function assessNetwork(network: Network, exercise: Exercise, run: Run, dropout = 0) {
  let found!: Float64Array;
  const tile = [describe(network), network.weights, ...lessonArguments(exercise), exercise.seed | 0, dropout];
  const collect = (reply: Float64Array) => {
    found = reply;
  };
  await runNetworks("assessTile", [{ tile, work: epochWork(network, exercise), collect }], run);
  return { loss: found[0], gradient: found.subarray(1) };
}

/** The outputs for every row, once for each draw of the noise. */
export async function applyNetwork(
  network: Network,
  inputs: Dense,
  draws: number,
  seed: number,
  run: Run,
): Promise<Dense[]> {
  const { rows, columns } = inputs;
  run.requireMemory(8 * draws * rows * network.outputs, `${draws} draws for each of ${rows} rows`);
  const outputs = Array.from({ length: draws }, () => zeros(rows, network.outputs));
  const cost = draws * (weightCount(network) + 200) * SINGLE_COST;
  // Each tile sets up a network of its own, so there are only a few of them.
  const height = Math.ceil(Math.max(CPU_TILE_WORK / cost, rows / 64));
  const steps = Array.from(spans(allOf(rows), height), (span) => {
    const some = new Float32Array(inputs.data.subarray(span.start * columns, span.end * columns));
    const size = lengthOf(span) * network.outputs;
    return {
      tile: [describe(network), network.weights, some, span.start, lengthOf(span), draws, seed | 0],
      work: lengthOf(span) * cost,
      collect(reply: Float64Array) {
        for (const [m, { data }] of outputs.entries())
          data.set(reply.subarray(m * size, (m + 1) * size), span.start * network.outputs);
      },
    };
  });
  await runNetworks("applyTile", steps, run);
  return outputs;
}
