import { createInterface } from "node:readline";
import { Transform } from "node:stream";
import { markedEncoding } from "../../table/text.js";

/** Passes text on as soon as it comes, so its first bytes decide between UTF-8 and UTF-16. */
function decoding(): Transform {
  let decoder: TextDecoder | undefined;
  return new Transform({
    transform(chunk, _, done) {
      decoder ??= new TextDecoder(markedEncoding(chunk));
      done(null, decoder.decode(chunk, { stream: true }));
    },
  });
}

/** The lines of stdin, until it ends or the process is told to stop. */
export async function eachLine(
  take: (text: string, line: number) => void,
  signal?: AbortSignal,
): Promise<void> {
  const lines = createInterface({
    input: process.stdin.pipe(decoding()),
    crlfDelay: Number.POSITIVE_INFINITY,
    signal,
  });
  const terminate = () => {
    process.exitCode = 143;
    lines.close();
  };
  process.once("SIGTERM", terminate);
  try {
    let line = 0;
    for await (const text of lines) take(text, ++line);
  } finally {
    process.off("SIGTERM", terminate);
    process.stdin.destroy();
  }
  signal?.throwIfAborted();
}
