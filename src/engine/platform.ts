// All that differs between Node and a browser. Node's modules are named through a variable, so that
// bundlers leave them out of a browser build.
import { CovaryError, messageOf } from "../errors.js";

const inNode =
  typeof process === "object" && typeof process.versions?.node === "string" && !("document" in globalThis);

function load<Module>(name: string): Promise<Module> {
  return import(/* @vite-ignore */ /* webpackIgnore: true */ name);
}

let cores: number | undefined;

export async function coreCount(): Promise<number> {
  cores ??= inNode
    ? (await load<typeof import("node:os")>("node:os")).availableParallelism()
    : (globalThis.navigator?.hardwareConcurrency ?? 1);
  return cores;
}

/** Lets timers, signals and input events run. Browsers slow timers down in hidden tabs, but not messages. */
export function breathe(): Promise<void> {
  return new Promise((resolve) => {
    if (typeof setImmediate === "function") return void setImmediate(resolve);
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => resolve(port1.close());
    port2.postMessage(null);
  });
}

export interface Channel {
  send(message: unknown): void;
  /** Whether the thread keeps the process alive. */
  hold(busy: boolean): void;
  stop(): void;
}

/** Starts a thread on a classic script in which `port` is its end of the channel. */
export async function startThread<Reply>(
  script: string,
  onReply: (reply: Reply) => void,
  onDeath: (reason: string) => void,
): Promise<Channel> {
  if (inNode) {
    const { Worker } = await load<typeof import("node:worker_threads")>("node:worker_threads");
    const source = `const port = require("node:worker_threads").parentPort;${script}`;
    // Without an empty execArgv the thread would inherit flags such as --input-type and misread the script.
    const worker = new Worker(source, { eval: true, execArgv: [] });
    worker.on("message", onReply);
    worker.on("error", (error) => onDeath(messageOf(error)));
    worker.on("exit", (code) => onDeath(`it exited with code ${code}`));
    return {
      send: (message) => worker.postMessage(message),
      hold: (busy) => (busy ? worker.ref() : worker.unref()),
      stop: () => void worker.terminate(),
    };
  }
  const url = URL.createObjectURL(new Blob([`const port = self;${script}`], { type: "text/javascript" }));
  const worker = new Worker(url);
  worker.onmessage = (event) => onReply(event.data);
  worker.onerror = (event) => onDeath(event.message ?? "its script was blocked");
  return {
    send: (message) => worker.postMessage(message),
    hold: () => {},
    stop: () => {
      worker.terminate();
      URL.revokeObjectURL(url);
    },
  };
}

/** Dawn then clears workgroup memory itself. SwiftShader takes five times as long to compile the driver's way. */
const DAWN_FLAGS = ["disable-dawn-features=use_vulkan_zero_initialize_workgroup_memory_extension"];

/** Dawn aborts the process if this object is collected while a device lives, so it is kept for good. */
let dawn: Promise<GPU> | undefined;

/** False on a Linux machine with no GPU device file, where "auto" need not load Dawn to find that out. */
export async function mayHaveGpu(): Promise<boolean> {
  if (!inNode || process.platform !== "linux" || globalThis.navigator?.gpu) return true;
  const { existsSync } = await load<typeof import("node:fs")>("node:fs");
  return ["/dev/dri", "/dev/nvidiactl", "/dev/dxg", "/dev/mali0"].some(existsSync);
}

/** Dawn prints a warning when Vulkan's loader is missing, so it is looked for first. */
function lacksVulkan(): boolean {
  try {
    if (process.platform === "linux") process.dlopen({ exports: {} }, "libvulkan.so.1");
    return false;
  } catch (error) {
    // A library that is there fails too, but only for not being a Node addon.
    return /cannot open|no such file/i.test(messageOf(error));
  }
}

export async function findWebGpu(): Promise<GPU> {
  const builtIn = globalThis.navigator?.gpu;
  if (builtIn) return builtIn;
  if (!inNode)
    throw new CovaryError("device-unavailable", "this browser has no WebGPU, or the page is not secure");
  if (!dawn && lacksVulkan()) {
    throw new CovaryError("device-unavailable", "the Vulkan loader (libvulkan.so.1) is not installed");
  }
  dawn ??= load<{ create(flags: string[]): GPU }>("webgpu").then(
    (module) => module.create(DAWN_FLAGS),
    (cause) => {
      const reason = `the optional package "webgpu" did not load (${messageOf(cause).split("\n")[0]})`;
      throw new CovaryError("device-unavailable", reason, { cause });
    },
  );
  return dawn;
}
