// A job's life on one thread. The calling thread and the workers run this same code.

type NumberArray = Float64Array | Float32Array | Int32Array | Uint32Array | Uint16Array | Uint8Array;

/** An argument of a CPU kernel. An array is copied into the kernel's memory and passed as its address. */
export type Argument = number | NumberArray;

/** What starts a job on a thread: a WASM module with its two functions, or the source of a task module. */
export type Opening =
  | { module: object; name: string; prepare: string; tile: string; input: Argument[] }
  | { source: string; input: unknown };

/** The default export of a `.task.ts` file: takes the job's input once, then does one tile a call. */
export type Task<Input, Tile, Result> = (input: Input) => (tile: Tile) => Result | Promise<Result>;

export interface Session {
  run(tile: unknown): unknown;
  close(): void;
}

type Kernels = Record<string, (...values: number[]) => number> & { memory: WebAssembly.Memory };

/** One used instance of each module is kept for the next job, unless its memory has grown large. */
const idle = new Map<string, Kernels>();
const KEPT_BYTES = 64 * 2 ** 20;

export async function openSession(opening: Opening): Promise<Session> {
  if ("source" in opening) {
    const url = `data:text/javascript,${encodeURIComponent(opening.source)}`;
    const task = await import(/* @vite-ignore */ /* webpackIgnore: true */ url);
    return { run: task.default(opening.input), close() {} };
  }
  const { module, name, prepare, tile, input } = opening;
  const kept = idle.get(name);
  idle.delete(name);
  const kernels = kept ?? ((await WebAssembly.instantiate(module as WebAssembly.Module)).exports as Kernels);

  /** Arrays go to `slots`, which are reused from tile to tile while they are large enough. */
  const pass = (values: Argument[], slots: { address: number; bytes: number }[]) =>
    values.map((value, k) => {
      if (typeof value === "number") return value;
      const bytes = value.byteLength;
      if (!slots[k] || slots[k].bytes < bytes) slots[k] = { address: kernels.allocate(bytes) >>> 0, bytes };
      new Uint8Array(kernels.memory.buffer, slots[k].address).set(
        new Uint8Array(value.buffer, value.byteOffset, bytes),
      );
      return slots[k].address;
    });

  kernels.reset();
  kernels[prepare](...pass(input, []));
  const slots: { address: number; bytes: number }[] = [];
  return {
    run(values) {
      kernels[tile](...pass(values as Argument[], slots));
      return new Float64Array(
        kernels.memory.buffer,
        kernels.replyAddress() >>> 0,
        kernels.replyLength(),
      ).slice();
    },
    close() {
      if (kernels.memory.buffer.byteLength <= KEPT_BYTES) idle.set(name, kernels);
    },
  };
}

export function dropIdleInstances(): void {
  idle.clear();
}
