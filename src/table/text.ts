// From bytes to text in which every line ends with "\n".
import { type Chunks, startsWith } from "./bytes.js";
import { strictDecoder } from "./encoding/decoder.js";
import { decodeUnmarked } from "./encoding/unmarked.js";
import { type Reading, setting } from "./options.js";
import { badFile } from "./table.js";

export type Texts = AsyncGenerator<string, void>;

/** UTF-16 shows by its byte-order mark, or by the zeros beside Latin letters. */
export function markedEncoding(head: Uint8Array): string | undefined {
  const zeros = (first: number) => head.filter((byte, k) => k % 2 === first && byte === 0).length;
  if (startsWith(head, "\xff\xfe") || zeros(1) - zeros(0) > head.length / 4) return "utf-16le";
  if (startsWith(head, "\xfe\xff") || zeros(0) - zeros(1) > head.length / 4) return "utf-16be";
  return undefined;
}

async function* decodeAs(encoding: string, chunks: Chunks): Texts {
  const decoder = strictDecoder(encoding);
  const decode = (chunk?: Uint8Array) => {
    try {
      return decoder.decode(chunk, { stream: chunk !== undefined });
    } catch {
      throw badFile(`The text is not valid ${encoding}. Set ${setting("encoding")} to the right one.`);
    }
  };
  for await (const chunk of chunks) yield decode(chunk);
  yield decode();
}

export async function* readText(head: Uint8Array, chunks: Chunks, reading: Reading): Texts {
  const encoding = reading.options.encoding ?? markedEncoding(head);
  const controls = head.filter((byte) => byte < 9 || (byte > 13 && byte < 27)).length;
  if (!encoding && controls > 8 + head.length / 50)
    throw badFile("The file is not text, Parquet, Arrow or xlsx. Save it as CSV.");
  let previous = "";
  for await (const text of encoding ? decodeAs(encoding, chunks) : decodeUnmarked(chunks, reading)) {
    const repeated = previous === "" ? text[0] === "\ufeff" : previous.endsWith("\r") && text[0] === "\n";
    yield text.slice(+repeated).replace(/\r\n?/g, "\n");
    previous = text || previous;
  }
}
