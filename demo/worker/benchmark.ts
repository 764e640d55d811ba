// Times the HSIC of 5 + 5 columns on each device.
import { type CommonOptions, type DeviceInfo, devices, hsic } from "covary";
import { messageOf } from "../../src/errors.js";
import { Random } from "../../src/math/random.js";
import type { Timing } from "../protocol.js";

const [FEWEST_ROWS, MOST_ROWS] = [500, 64_000];

/** The sample doubles until a call lasts this long, so that slow and fast devices both get a fair size. */
const LONG_ENOUGH = 250;

async function timed(rows: number, options: CommonOptions) {
  const random = new Random(1, "benchmark");
  const x = new Float64Array(5 * rows).map(() => random.normal());
  const y = x.map((value) => value * value + random.normal());
  const [first, second] = [x, y].map((data) => ({ data, rows, columns: 5 }));
  const start = performance.now();
  const value = await hsic(first, second, {
    ...options,
    algorithm: "pairwise",
    kernel: { type: "gaussian", bandwidth: 3 },
  });
  return { value, milliseconds: performance.now() - start };
}

async function measure(options: CommonOptions, exact: number): Promise<Timing["measured"]> {
  // The first call compiles, so it gives the value but not the time.
  const { value } = await timed(FEWEST_ROWS, options);
  let rows = FEWEST_ROWS;
  let { milliseconds } = await timed(rows, options);
  while (milliseconds < LONG_ENOUGH && rows < MOST_ROWS) {
    rows *= 2;
    ({ milliseconds } = await timed(rows, options));
  }
  const pairsPerSecond = (rows * (rows - 1) * 500) / milliseconds;
  return { rows, milliseconds, pairsPerSecond, error: Math.abs(value / exact - 1) };
}

export async function benchmark({ signal, onProgress }: CommonOptions): Promise<Timing[]> {
  const [cpu, webgpu, webgl] = await devices();
  const entries: [string, DeviceInfo, number?][] = [
    ["CPU, one thread", { ...cpu, description: "WASM SIMD" }, 1],
    ["CPU", cpu],
    ["WebGPU", webgpu],
    ["WebGL", webgl],
  ];
  const { value: exact } = await timed(FEWEST_ROWS, { device: "cpu" });
  const timings: Timing[] = [];
  for (const [name, { device, available, description, software, reason }, threads] of entries) {
    try {
      const measured = available ? await measure({ device, threads, signal }, exact) : undefined;
      const about = available
        ? `${description}${software ? " (software, not a real GPU)" : ""}`
        : `Unavailable: ${reason}`;
      timings.push({ name, description: about, measured });
    } catch (error) {
      if (signal?.aborted) throw error;
      timings.push({ name, description: messageOf(error) });
    }
    onProgress?.(timings.length / entries.length);
  }
  return timings;
}
