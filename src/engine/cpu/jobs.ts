// Runs a job's tiles on the calling thread or the pool, and hands their results back in tile order.
import { showBytes } from "../../data/wording.js";
import { CovaryError, messageOf } from "../../errors.js";
import { learn, workerCount } from "../plan.js";
import { coreCount } from "../platform.js";
import type { Run } from "../run.js";
import { speeds } from "../speeds.js";
import { runningThreads, takeThreads } from "./pool.js";
import { type Argument, type Opening, openSession, type Session, type Task } from "./session.js";

export interface Step<Tile, Result> {
  tile: Tile;
  /** Estimated nanoseconds on one core. */
  work: number;
  /** Called once, after that of every earlier step unless the job is unordered. */
  collect(result: Result): void;
}

interface Job<Tile, Result> {
  /** What the job computes, as the subject of a sentence. */
  title: string;
  /** The sum of the steps' work. */
  work: number;
  /** Bytes that a thread allocates beyond its copy of the input. */
  scratch?: number;
  /** The job has one step, so more threads would only copy its input in vain. */
  serial?: boolean;
  /** Results are collected as they finish, for jobs that add nothing up. */
  unordered?: boolean;
  steps: Iterable<Step<Tile, Result>>;
}

/** A module in fallback/, by name, with its bytes in hexadecimal, which a server's gzip packs better than base64. */
export interface Program {
  name: string;
  hex: string;
}

export interface KernelJob extends Job<Argument[], Float64Array> {
  program: Program;
  /** The exported function that takes `input`, once on each thread. */
  prepare: string;
  input: Argument[];
  /** The exported function that takes a step's tile and fills the reply. */
  tile: string;
}

export interface TaskJob<Input, Tile, Result> extends Job<Tile, Result> {
  /** A `.task.ts` file's default export, and the source that the build makes of that file. */
  task: Task<Input, Tile, Result>;
  source: string;
  /** Copied to each worker, so it must be plain data. */
  input: Input;
}

/** A WASM memory ends at 4 GiB. */
const ADDRESSABLE = 4e9;

const modules = new Map<string, Promise<WebAssembly.Module>>();

export function compile({ name, hex }: Program): Promise<object> {
  if (!modules.has(name)) {
    const digit = (at: number) => (hex.charCodeAt(at) & 15) + (hex[at] > "9" ? 9 : 0);
    const bytes = new Uint8Array(hex.length / 2).map((_, k) => 16 * digit(2 * k) + digit(2 * k + 1));
    modules.set(name, WebAssembly.compile(bytes));
  }
  return (modules.get(name) as Promise<WebAssembly.Module>).catch((cause) => {
    const advice = "They need WASM SIMD, and 'wasm-unsafe-eval' under a content security policy.";
    throw new CovaryError(
      "device-unavailable",
      `The CPU kernels did not load (${messageOf(cause)}). ${advice}`,
      { cause },
    );
  });
}

export async function threadLimit(run: Run): Promise<number> {
  return run.settings.threads ?? coreCount();
}

export async function runKernel(job: KernelJob, run: Run): Promise<void> {
  const { program, prepare, tile, input, scratch = 0 } = job;
  const copied = input.reduce<number>(
    (bytes, value) => bytes + (typeof value === "number" ? 0 : value.byteLength),
    0,
  );
  run.requireMemory(scratch, job.title);
  if (copied + scratch > ADDRESSABLE) {
    const message = `${job.title} needs ${showBytes(copied + scratch)} in one thread, and WebAssembly can address 4 GB.`;
    throw new CovaryError("memory-limit", `${message} Use fewer rows or columns.`);
  }
  const opening = { module: await compile(program), name: program.name, prepare, tile, input };
  await runJob(job, copied + scratch, opening, () => openSession(opening), run).catch((cause) => {
    if (!(cause instanceof WebAssembly.RuntimeError)) throw cause;
    const message = `${job.title} failed on the CPU (${cause.message}), most likely for want of memory.`;
    throw new CovaryError("device-failed", `${message} Lower memoryLimit or threads.`, { cause });
  });
}

/** Spreads work written in TypeScript over the pool, for loops of many small independent problems. */
export function runTask<Input, Tile, Result>(job: TaskJob<Input, Tile, Result>, run: Run): Promise<void> {
  const { task, source, input, scratch = 0 } = job;
  run.requireMemory(scratch, job.title);
  return runJob(
    job,
    scratch,
    { source, input },
    async () => ({ run: task(input), close() {} }) as Session,
    run,
  );
}

/** Hands out numbered steps, takes back those whose thread died, and collects results in order. */
class Queue<Tile, Result> {
  readonly returned: { index: number; step: Step<Tile, Result> }[] = [];
  private readonly steps: Iterator<Step<Tile, Result>>;
  private readonly finished = new Map<number, () => void>();
  private readonly unordered: boolean;
  private issued = 0;
  private collected = 0;
  done = 0;

  constructor({ steps, unordered = false }: Job<Tile, Result>) {
    this.unordered = unordered;
    this.steps = steps[Symbol.iterator]();
  }

  take() {
    if (this.returned.length > 0) return this.returned.shift();
    const next = this.steps.next();
    return next.done ? undefined : { index: this.issued++, step: next.value };
  }

  finish(index: number, step: Step<Tile, Result>, result: Result): void {
    this.done += step.work;
    this.finished.set(this.unordered ? this.collected : index, () => step.collect(result));
    for (let next = this.finished.get(this.collected); next; next = this.finished.get(this.collected)) {
      this.finished.delete(this.collected++);
      next();
    }
  }
}

/** The work of all jobs so far that running workers would have helped. Many short ones also pay for starting them. */
let shareable = 0;
const WORTH_A_POOL = 100e6;

async function runJob<Tile, Result>(
  job: Job<Tile, Result>,
  bytes: number,
  opening: Opening,
  openHere: () => Promise<Session>,
  run: Run,
): Promise<void> {
  const { work } = job;
  const limit = job.serial ? 1 : await threadLimit(run);
  const demand = { work, bytes, limit, memoryLimit: run.memoryLimit };
  if (workerCount({ ...demand, warm: true }) > 0) shareable += work;
  const workers = workerCount({ ...demand, warm: runningThreads() > 0 || shareable > WORTH_A_POOL });
  const queue = new Queue(job);
  const started = performance.now();
  run.checkSignal();
  if (workers > 0)
    await runOnPool(
      queue,
      takeThreads(workers).map((thread) => thread.open(opening)),
      work,
      run,
    );

  // Small jobs run here, and so does whatever dead workers left undone.
  let session: Session | undefined;
  try {
    for (let next = queue.take(); next; next = queue.take()) {
      session ??= await openHere();
      queue.finish(next.index, next.step, (await session.run(next.step.tile)) as Result);
      await run.pause(queue.done / work);
    }
  } finally {
    session?.close();
  }
  if ("module" in opening)
    speeds.cpu = learn(speeds.cpu, work / Math.max(workers, 1), performance.now() - started);
}

async function runOnPool<Tile, Result>(
  queue: Queue<Tile, Result>,
  sessions: Session[],
  work: number,
  run: Run,
) {
  let stopped = false;
  async function feed(session: Session): Promise<void> {
    for (let next = queue.take(); next; next = queue.take()) {
      let result: Result;
      try {
        result = (await session.run(next.step.tile)) as Result;
      } catch (error) {
        queue.returned.push(next);
        return run.note(
          `A worker thread failed (${messageOf(error)}), so its tiles were done again on another.`,
        );
      }
      if (stopped) return;
      queue.finish(next.index, next.step, result);
      run.progress(queue.done / work);
    }
  }
  try {
    // Two tiles wait on each worker, so that it never idles while a message travels.
    await Promise.all([...sessions, ...sessions].map(feed));
  } finally {
    stopped = true;
    for (const session of sessions) session.close();
  }
}
