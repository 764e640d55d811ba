import code from "../../generated/shaders/fourier.js";
import { type Dense, joinColumns } from "../../math/dense.js";
import { clamp } from "../../math/vector.js";
import { allOf, lengthOf, spans } from "../plan.js";
import type { Run } from "../run.js";
import type { Gpu } from "../webgpu/device.js";
import { type Dispatch, runShader } from "../webgpu/jobs.js";
import { requireBuffer } from "../webgpu/words.js";
import { type Ascent, stepWork } from "./ascent.js";

const NO_BATCHES = new Int32Array(1);

async function climb(gpu: Gpu, ascent: Ascent, orders: Int32Array, states: Dense, run: Run): Promise<void> {
  const { x, y, steps: total, learningRate, weightDecay, radius, trainsScales, batches } = ascent;
  const [n, size, count] = [x.rows, x.columns + y.columns, orders.length / x.rows];
  const [climbers, length] = [states.rows / count, states.data.length / count];
  requireBuffer(gpu, 4 * Math.max(n * size, orders.length, states.data.length), "The frequency search", run);
  const data = Float32Array.from(joinColumns([x, y]).data);
  const taken = batches ? batches.length / total : n;
  // A thread's loops must stay under the 65,535 turns after which llvmpipe ends a shader.
  const turns = Math.ceil(taken / 128) * ((batches ? 5 : 3) * size + 8) + 2 * size + 128;
  const fitting = Math.min(50_000 / turns, gpu.limits(run).bufferBytes / (4 * taken));
  for (const round of spans(allOf(total), clamp(Math.floor(fitting), 1, total))) {
    const picks = batches?.subarray(round.start * taken, round.end * taken) ?? NO_BATCHES;
    const uniforms = new ArrayBuffer(48);
    new Uint32Array(uniforms).set([n, taken, x.columns, size, climbers, lengthOf(round), +trainsScales]);
    new Float32Array(uniforms, 28).set([
      learningRate,
      weightDecay,
      Math.min(radius, 1e18),
      1 - 0.9 ** round.start,
      1 - 0.999 ** round.start,
    ]);
    const orderWork = climbers * lengthOf(round) * stepWork(ascent);
    const together = Math.ceil(Math.min(gpu.limits(run).dispatchWork / orderWork, 4096 / climbers));
    const dispatches = Array.from(spans(allOf(count), together), (some): Dispatch => {
      const own = states.data.subarray(some.start * length, some.end * length);
      return {
        uniforms,
        inputs: [Float32Array.from(own), orders.subarray(some.start * n, some.end * n), data, picks],
        outputLength: own.length,
        workgroups: [lengthOf(some) * climbers, 1],
        work: lengthOf(some) * orderWork,
        collect: (output) => own.set(output),
      };
    });
    const shader = { code, constants: { BATCHED: batches ? 1 : 0 } };
    const job = { shader, resident: [data, picks], work: count * orderWork, dispatches };
    await runShader(gpu, job, run.part(round.start / total, round.end / total));
  }
}

export async function gpuAscent(
  gpu: Gpu,
  ascent: Ascent,
  orders: Int32Array,
  states: Dense,
  run: Run,
): Promise<void> {
  await climb(gpu, ascent, orders, states, run);
  // On batches only the last frequencies count. One step on all the rows measures them, before it moves.
  if (ascent.batches)
    await climb(gpu, { ...ascent, batches: undefined, steps: 1 }, orders, states, run.part(1, 1));
}
