// The memory protocol between a kernel module and its host (src/engine/cpu/session.ts).
// Memory is only ever handed out; `reset` takes all of it back between jobs.

const CHUNK: usize = 1 << 29;

let replyStart: usize = 0;
let replyCapacity = 0;
let replyCount = 0;

/** Zeroed, 16-byte-aligned memory that lasts until the end of the job. */
export function allocate(bytes: usize): usize {
  // One block of the runtime holds under 1 GiB, but consecutive blocks are adjacent.
  const start = heap.alloc(min(bytes, CHUNK));
  for (let taken = CHUNK; taken < bytes; taken += CHUNK) heap.alloc(min(bytes - taken, CHUNK));
  memory.fill(start, 0, bytes);
  return start;
}

export function reset(): void {
  heap.reset();
  replyCapacity = 0;
  replyCount = 0;
}

/** Room for the `count` doubles that a tile returns, zeroed. */
export function reply(count: i32): usize {
  if (count > replyCapacity) {
    replyCapacity = max(count, 2 * replyCapacity);
    replyStart = allocate(usize(replyCapacity) << 3);
  }
  memory.fill(replyStart, 0, usize(count) << 3);
  replyCount = count;
  return replyStart;
}

/** For a tile that learns the length of its reply as it goes. */
export function shortenReply(count: i32): void {
  replyCount = count;
}

export function replyAddress(): usize {
  return replyStart;
}

export function replyLength(): i32 {
  return replyCount;
}
