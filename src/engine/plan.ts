// The scheduler's decisions, as pure functions: sizes and limits in, a plan out.
// Work is counted in estimated nanoseconds on one CPU core.
import { clamp, roundUp } from "../math/vector.js";

/** Rows or columns from `start` up to, but not including, `end`. */
export interface Span {
  start: number;
  end: number;
}

export interface Tile {
  rows: Span;
  columns: Span;
}

export const lengthOf = ({ start, end }: Span): number => end - start;
export const areaOf = ({ rows, columns }: Tile): number => lengthOf(rows) * lengthOf(columns);
export const allOf = (count: number): Span => ({ start: 0, end: count });
export const square = (n: number): Tile => ({ rows: allOf(n), columns: allOf(n) });

export function* spans({ start, end }: Span, step: number): Generator<Span> {
  for (let from = start; from < end; from += step) yield { start: from, end: Math.min(from + step, end) };
}

export function* gridTiles(region: Tile, height: number, width = height): Generator<Tile> {
  for (const rows of spans(region.rows, height)) {
    for (const columns of spans(region.columns, width)) yield { rows, columns };
  }
}

/** The tiles of an n×n matrix on and below its diagonal. */
export function* triangleTiles(n: number, side: number): Generator<Tile> {
  for (const rows of spans(allOf(n), side)) {
    for (const columns of spans(allOf(rows.end), side)) yield { rows, columns };
  }
}

/** The number of a triangle tile's pairs that lie below the diagonal, near enough. */
export function pairsBelow(tile: Tile): number {
  return tile.rows.start === tile.columns.start ? areaOf(tile) / 2 : areaOf(tile);
}

/** The side of a CPU kernel's block. */
export const CPU_BLOCK = 32;

/** The work in a CPU tile: short enough to cancel soon, and for V8 to swap in optimised code. */
export const CPU_TILE_WORK = 3e6;

/** It depends on the job alone, never on the threads, so every thread count adds the same numbers in the same order. */
export function cpuTileSide(pairCost: number, override?: number): number {
  return roundUp(override ?? clamp(Math.sqrt(CPU_TILE_WORK / pairCost), 64, 1024), CPU_BLOCK);
}

/**
 * Bands of a lower triangle's columns, and the most entries in one, which is at most `capacity` if one slice is.
 * A band is made of slices `width` across, each a rectangle from its first column's row down.
 */
export function triangleBands(
  side: number,
  width: number,
  capacity: number,
): { bands: Span[]; most: number } {
  const bands: Span[] = [];
  let used = Number.POSITIVE_INFINITY;
  let most = 0;
  for (const slice of spans(allOf(side), width)) {
    const entries = width * (side - slice.start);
    used += entries;
    if (used <= capacity) bands[bands.length - 1].end = slice.end;
    else {
      bands.push(slice);
      used = entries;
    }
    most = Math.max(most, used);
  }
  return { bands, most };
}

export interface ThreadDemand {
  work: number;
  /** Bytes that each thread holds. */
  bytes: number;
  /** The most threads allowed. */
  limit: number;
  memoryLimit: number;
  /** Whether worker threads are already running. */
  warm: boolean;
}

/** How many workers a job gets; 0 keeps it on the calling thread. */
export function workerCount({ work, bytes, limit, memoryLimit, warm }: ThreadDemand): number {
  // Starting a worker takes tens of milliseconds, and copying its data about a nanosecond a byte.
  const overhead = (warm ? 1.5e6 : 25e6) + bytes / 4;
  const count = Math.min(limit, Math.floor(memoryLimit / bytes), Math.floor(work / overhead));
  return count < 2 ? 0 : count;
}

/** Work done in a nanosecond: by one CPU thread, and by the GPU. Measured tiles keep both up to date. */
export interface Speeds {
  cpu: number;
  gpu: number;
}

/** Moves an estimate toward a measurement, the further the longer that took. */
export function learn(speed: number, work: number, milliseconds: number): number {
  if (milliseconds < 2) return speed;
  const weight = milliseconds / (milliseconds + 50);
  return speed ** (1 - weight) * (work / (milliseconds * 1e6)) ** weight;
}

/** Whether a job should go to a hardware GPU, which may not be `open` yet. */
export function gpuPays(work: number, threads: number, speeds: Speeds, open: boolean): boolean {
  const overhead = open ? 15e6 : 300e6;
  return overhead + work / speeds.gpu < work / (threads * speeds.cpu);
}

/** Whether starting again on the CPU clearly beats finishing on the GPU at the speed that it has shown. */
export function gpuDisappoints(work: number, done: number, threads: number, speeds: Speeds): boolean {
  return (work - done) / speeds.gpu > (2 * work) / (threads * speeds.cpu);
}

/** The side of a workgroup's block. */
export const GPU_BLOCK = 64;

export interface GpuLimits {
  /** The most bytes in one buffer. */
  bufferBytes: number;
  /** The work in one dispatch. Many go into a submit when the device proves fast. */
  dispatchWork: number;
}

export function gpuLimits(bindingBytes: number, memoryLimit: number, software: boolean): GpuLimits {
  return {
    bufferBytes: Math.floor(Math.min(bindingBytes, memoryLimit / 8)),
    dispatchWork: software ? 1e6 : 60e6,
  };
}

/** The side of a GPU tile whose buffers, of `bytes(side)` at most, fit the limits; 0 if none does. */
export function gpuTileSide(
  limits: GpuLimits,
  pairCost: number,
  bytes: (side: number) => number,
  override?: number,
): number {
  let side = roundUp(override ?? clamp(Math.sqrt(limits.dispatchWork / pairCost), 256, 4096), GPU_BLOCK);
  while (side > 0 && bytes(side) > limits.bufferBytes) side -= side > GPU_BLOCK ? GPU_BLOCK : 1;
  return side;
}
