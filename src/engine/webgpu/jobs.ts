// Runs a shader over many tiles, in submits of some tens of milliseconds that overlap with their readback.
import { CovaryError } from "../../errors.js";
import foldCode from "../../generated/shaders/fold.js";
import { roundUp } from "../../math/vector.js";
import { threadLimit } from "../cpu/jobs.js";
import { gpuDisappoints, learn } from "../plan.js";
import type { Run } from "../run.js";
import { speeds } from "../speeds.js";
import { deviceFailure, type Gpu, type Shader } from "./device.js";

export type Words = Float32Array | Int32Array | Uint32Array;

export interface Dispatch {
  /** Binding 0; at most 256 bytes. */
  uniforms: ArrayBuffer;
  /** The number of 32-bit words at binding 1. The shader must write all that `collect` reads. */
  outputLength: number;
  /** In a `layered` job the shader writes this many outputs, one after another, and their sum is read back. */
  layers?: number;
  /** Bindings 2 and up, with a gap for one that the shader does not have. */
  inputs: (Words | undefined)[];
  workgroups: [number, number, number?];
  /** Estimated nanoseconds on one CPU core. */
  work: number;
  /** Called in dispatch order, with a view that lasts only for the call. */
  collect(output: Float32Array): void;
}

export interface ShaderJob {
  shader: Shader;
  /** Whether the dispatches have `layers`. */
  layered?: boolean;
  /** Inputs that many dispatches share, and so are uploaded once. */
  resident: Words[];
  /** The sum of the dispatches' work. */
  work: number;
  dispatches: Iterable<Dispatch>;
}

const ALIGNMENT = 256;
const SUBMIT_MILLISECONDS = 40;
const MOST_DISPATCHES = 512;
/** The workgroup of shaders/fold.wgsl. */
const FOLD_THREADS = 64;

let submits = 0;

function upload(gpu: Gpu, words: Words): GPUBuffer {
  const buffer = gpu.take("storage", words.byteLength);
  gpu.device.queue.writeBuffer(buffer, 0, words.buffer, words.byteOffset, words.byteLength);
  return buffer;
}

const outputBytes = (dispatch: Dispatch) => roundUp(4 * dispatch.outputLength, ALIGNMENT);

const layerBytes = ({ layers = 0, outputLength }: Dispatch) => 4 * layers * outputLength;

function encode(
  device: GPUDevice,
  pass: GPUComputePassEncoder,
  pipeline: GPUComputePipeline,
  resources: (GPUBufferBinding | undefined)[],
  [across, down, deep = 1]: Dispatch["workgroups"],
): void {
  const entries = resources.flatMap((resource, binding) => (resource ? { binding, resource } : []));
  pass.setPipeline(pipeline);
  pass.setBindGroup(0, device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
  pass.dispatchWorkgroups(across, down, deep);
}

/** What a job keeps on the device. */
interface Loaded {
  pipeline: GPUComputePipeline;
  fold?: GPUComputePipeline;
  resident: Map<Words, GPUBuffer>;
}

/** Submits the dispatches together. Resolves to their outputs, each starting on a multiple of ALIGNMENT. */
async function submit(gpu: Gpu, { pipeline, fold, resident }: Loaded, batch: Dispatch[]) {
  const { device } = gpu;
  const bytes = batch.reduce((total, dispatch) => total + outputBytes(dispatch), 0);
  const buffers: GPUBuffer[] = [];
  const hold = (buffer: GPUBuffer) => buffers[buffers.push(buffer) - 1];
  // The stamp comes back behind the outputs, as proof that the commands ran.
  const stamp = Uint32Array.of(++submits);
  let readback!: GPUBuffer;
  try {
    await gpu.guard(() => {
      const stampAt = batch.length * ALIGNMENT;
      const uniforms = hold(gpu.take("uniform", stampAt + 4));
      const output = hold(gpu.take("storage", bytes));
      readback = hold(gpu.take("readback", bytes + 4));
      const settings = new Uint8Array(stampAt + 4);
      settings.set(new Uint8Array(stamp.buffer), stampAt);
      const encoder = device.createCommandEncoder();
      const pass = encoder.beginComputePass();
      const scratch = fold && hold(gpu.take("storage", Math.max(...batch.map(layerBytes))));
      const input = (words?: Words) =>
        words && { buffer: resident.get(words) ?? hold(upload(gpu, words)), size: words.byteLength };
      let offset = 0;
      for (const [k, dispatch] of batch.entries()) {
        settings.set(new Uint8Array(dispatch.uniforms), k * ALIGNMENT);
        const own = { buffer: uniforms, offset: k * ALIGNMENT, size: ALIGNMENT };
        const result = { buffer: output, offset, size: 4 * dispatch.outputLength };
        const layers = scratch && { buffer: scratch, size: layerBytes(dispatch) };
        const resources = [own, layers ?? result, ...dispatch.inputs.map(input)];
        encode(device, pass, pipeline, resources, dispatch.workgroups);
        const folding = Math.ceil(dispatch.outputLength / FOLD_THREADS);
        if (fold) encode(device, pass, fold, [layers, result], [folding, 1]);
        offset += outputBytes(dispatch);
      }
      pass.end();
      encoder.copyBufferToBuffer(output, 0, readback, 0, bytes);
      encoder.copyBufferToBuffer(uniforms, stampAt, readback, bytes, 4);
      device.queue.writeBuffer(uniforms, 0, settings);
      device.queue.submit([encoder.finish()]);
    });
    await readback.mapAsync(1, 0, bytes + 4);
    const results = readback.getMappedRange(0, bytes + 4).slice(0);
    readback.unmap();
    if (gpu.lost !== undefined || new Uint32Array(results, bytes)[0] !== stamp[0])
      throw gpu.lost ?? "a submit did not run";
    gpu.recycle(buffers);
    return results;
  } catch (error) {
    for (const buffer of buffers) buffer.destroy();
    throw deviceFailure(error);
  }
}

/** Groups dispatches up to the work that `target` gives at the time, and up to a size in bytes. */
function* batches(job: ShaderJob, mostBytes: number, target: () => number): Generator<Dispatch[]> {
  let batch: Dispatch[] = [];
  let [work, bytes] = [0, 0];
  for (const dispatch of job.dispatches) {
    const uploads = dispatch.inputs.filter((words) => words && !job.resident.includes(words));
    const size = uploads.reduce((total, words) => total + (words?.byteLength ?? 0), outputBytes(dispatch));
    const full =
      work + dispatch.work > target() || bytes + size > mostBytes || batch.length === MOST_DISPATCHES;
    if (full && batch.length > 0) {
      yield batch;
      [batch, work, bytes] = [[], 0, 0];
    }
    batch.push(dispatch);
    work += dispatch.work;
    bytes += size;
  }
  if (batch.length > 0) yield batch;
}

export async function runShader(gpu: Gpu, job: ShaderJob, run: Run): Promise<void> {
  const pipeline = await gpu.pipeline(job.shader);
  const fold = job.layered ? await gpu.pipeline({ code: foldCode, constants: {} }) : undefined;
  const threads = await threadLimit(run);
  const resident = new Map<Words, GPUBuffer>();
  const flying: { batch: Dispatch[]; results: Promise<ArrayBuffer> }[] = [];
  let [target, done, clock] = [0, 0, performance.now()];
  const started = clock;

  async function land(): Promise<void> {
    const { batch, results } = flying.shift() as (typeof flying)[0];
    const outputs = await results;
    let [offset, work] = [0, 0];
    for (const dispatch of batch) {
      dispatch.collect(new Float32Array(outputs, offset, dispatch.outputLength));
      offset += outputBytes(dispatch);
      work += dispatch.work;
    }
    const elapsed = performance.now() - clock;
    clock += elapsed;
    done += work;
    // Firefox reads back on a 100 ms timer, so a submit only shrinks when it took clearly longer than that.
    if (elapsed < SUBMIT_MILLISECONDS)
      target = Math.max(target, work * Math.min(4, SUBMIT_MILLISECONDS / elapsed));
    else
      target = elapsed > 150 ? work / 2 : Math.max(target, work * (elapsed > 90 && elapsed < 115 ? 1.5 : 1));
    run.progress(done / job.work);
    if (gpu.software) return;
    speeds.gpu = learn(speeds.gpu, work, elapsed);
    const automatic = (run.settings.device ?? "auto") === "auto";
    if (automatic && clock - started > 500 && gpuDisappoints(job.work, done, threads, speeds)) {
      throw new CovaryError("device-failed", "The GPU proved slower than the CPU.");
    }
  }

  try {
    await gpu.guard(() => {
      for (const words of new Set(job.resident)) resident.set(words, upload(gpu, words));
    });
    for (const batch of batches(job, Math.min(gpu.limits(run).bufferBytes, 2 ** 25), () => target)) {
      const results = submit(gpu, { pipeline, fold, resident }, batch);
      results.catch(() => {}); // `land` reports it, unless an earlier failure ends the job first
      if (flying.push({ batch, results }) > 1) await land();
    }
    while (flying.length > 0) await land();
    gpu.recycle([...resident.values()]);
  } catch (error) {
    for (const buffer of resident.values()) buffer.destroy();
    throw error;
  }
}
