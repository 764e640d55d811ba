// Any source of a file, as chunks of decompressed bytes.
import { show } from "../data/wording.js";
import { CovaryError } from "../errors.js";
import type { Reading } from "./options.js";

/** A path (in Node), a `File` or `Blob`, bytes, or a stream of bytes. */
export type TableSource =
  string | Blob | ArrayBuffer | Uint8Array | ReadableStream<Uint8Array> | AsyncIterable<Uint8Array>;

export type Chunks = AsyncGenerator<Uint8Array, void>;

/** Small enough that what is parsed from one chunk dies young. */
const CHUNK = 2 ** 16;

/** Not every browser can iterate a stream. */
async function* drain(stream: ReadableStream<Uint8Array>): Chunks {
  const reader = stream.getReader();
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
  } finally {
    await reader.cancel().catch(() => {});
  }
}

async function open(source: TableSource): Promise<AsyncIterable<Uint8Array> | Uint8Array[]> {
  if (typeof source === "string") {
    // Named through a variable, so that bundlers leave it out of a browser build.
    const name = "node:fs";
    const fs: typeof import("node:fs") = await import(/* @vite-ignore */ /* webpackIgnore: true */ name);
    return fs.createReadStream(source);
  }
  if (source instanceof ArrayBuffer) return [new Uint8Array(source)];
  if (source instanceof Uint8Array) return [source];
  if (source instanceof Blob) return drain(source.stream());
  if (source instanceof ReadableStream) return drain(source);
  if (Symbol.asyncIterator in Object(source)) return source;
  const message = `The source must be a path, a File, bytes or a stream, but is ${show(source)}.`;
  throw new CovaryError("invalid-data", message);
}

async function* sliced(parts: AsyncIterable<Uint8Array | string> | Uint8Array[], size: number): Chunks {
  for await (const part of parts) {
    const bytes = typeof part === "string" ? new TextEncoder().encode(part) : part;
    for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
  }
}

export function joined(parts: readonly Uint8Array[]): Uint8Array<ArrayBuffer> {
  const whole = new Uint8Array(parts.reduce((length, part) => length + part.length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

export async function collect<Item>(items: AsyncIterable<Item>): Promise<Item[]> {
  const all: Item[] = [];
  for await (const item of items) all.push(item);
  return all;
}

export async function* preceded<Item>(first: Item[], rest: AsyncIterable<Item>): AsyncGenerator<Item, void> {
  yield* first;
  yield* rest;
}

/** Takes items until `enough`, and gives them with a stream that starts again from the first. */
export async function peek<Item>(
  items: AsyncGenerator<Item, void>,
  enough: (taken: Item[]) => boolean,
): Promise<[Item[], AsyncGenerator<Item, void>]> {
  const taken: Item[] = [];
  while (!enough(taken)) {
    const next = await items.next();
    if (next.done) break;
    taken.push(next.value);
  }
  return [taken, preceded(taken, items)];
}

async function withHead(chunks: Chunks): Promise<{ head: Uint8Array; chunks: Chunks }> {
  const [first, all] = await peek(chunks, (taken) => joined(taken).length >= 512);
  return { head: joined(first).subarray(0, 512), chunks: all };
}

export const startsWith = (bytes: Uint8Array, signature: string): boolean =>
  [...signature].every((character, k) => bytes[k] === character.charCodeAt(0));

/** Feeds a little at a time, since a decompressor may expand all that it has been given at once. */
async function* gunzipped(chunks: Chunks, reading: Reading): Chunks {
  const { readable, writable } = new DecompressionStream("gzip");
  const writer = writable.getWriter();
  let [packed, bytes] = [0, 0];
  const feed = async () => {
    for await (const chunk of sliced(chunks, 2 ** 14)) {
      packed += chunk.length;
      await writer.write(chunk as Uint8Array<ArrayBuffer>);
    }
    await writer.close();
  };
  // The failure reaches the loop below, through the stream.
  feed().catch((error) => writer.abort(error).catch(() => {}));
  for await (const chunk of sliced(drain(readable), CHUNK)) {
    bytes += chunk.length;
    reading.checkBytes(bytes, packed);
    yield chunk;
  }
}

async function* watched(chunks: Chunks, reading: Reading): Chunks {
  let bytes = 0;
  for await (const chunk of chunks) {
    reading.options.signal?.throwIfAborted();
    bytes += chunk.length;
    reading.checkBytes(bytes);
    yield chunk;
  }
}

/** Passes the content and its first bytes to `use`, and closes the source afterwards. */
export async function withBytes<Result>(
  source: TableSource,
  reading: Reading,
  use: (head: Uint8Array, chunks: Chunks) => Promise<Result>,
): Promise<Result> {
  const raw = watched(sliced(await open(source), CHUNK), reading);
  try {
    let content = await withHead(raw);
    if (startsWith(content.head, "\x1f\x8b")) content = await withHead(gunzipped(content.chunks, reading));
    return await use(content.head, content.chunks);
  } finally {
    raw.return().catch(() => {});
  }
}
