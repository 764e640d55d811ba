// Text that does not say how it is encoded: UTF-8, or else a code page that its words give away.
import { show } from "../../data/wording.js";
import { type Chunks, joined, preceded } from "../bytes.js";
import { type Reading, setting } from "../options.js";
import { badFile } from "../table.js";
import { type Choice, MIXED, READERS, type Reader, Words } from "./choose.js";
import { tryDecode } from "./decoder.js";

/** The bytes that are decoded at once, and those that a code page is chosen from. */
const [PIECE, LOOKAHEAD] = [2 ** 16, 2 ** 20];

/** Pieces of at least `size` bytes that end with a word. A very long word is cut where a UTF-8 character starts. */
async function* pieces(chunks: Chunks, size: number): Chunks {
  let held: Uint8Array[] = [];
  let length = 0;
  for await (const chunk of chunks) {
    held.push(chunk);
    length += chunk.length;
    if (length < size) continue;
    const bytes = joined(held);
    const start = bytes.findLastIndex((byte) => byte >> 6 !== 2);
    const end = bytes.findLastIndex(Words.isBreak) + 1 || Math.max(length - 4, start);
    yield bytes.subarray(0, end);
    [held, length] = [[bytes.subarray(end)], length - end];
  }
  yield joined(held);
}

/** `possible` has the readers that agree with all the text so far. The choice is made again where they part. */
async function* decodeLegacy(
  chunks: Chunks,
  possible: Reader[],
  reading: Reading,
): AsyncGenerator<string, void> {
  const words = new Words();
  let choice: Choice | undefined;
  for await (const bytes of pieces(chunks, LOOKAHEAD)) {
    const texts = new Set(choice && possible.map(({ decode }) => decode(bytes)));
    let [text] = texts;
    if (text === undefined || texts.size > 1) {
      words.add(bytes);
      choice = words.choose();
      const { readers } = choice;
      text = readers[0].decode(bytes);
      possible = possible.filter((reader) => readers.includes(reader) && reader.decode(bytes) === text);
    }
    if (text === undefined || possible.length === 0) {
      const found = "The text seems to change its encoding part of the way through.";
      throw badFile(`${found} Set ${setting("encoding")}, or save the file as UTF-8.`);
    }
    yield text;
  }
  const { readers, example } = choice as Choice;
  reading.note(
    `The text is not UTF-8, and was read as ${readers[0].name}, as in ${show(example)}. If that is wrong, set ${setting("encoding")}.`,
  );
}

export async function* decodeUnmarked(chunks: Chunks, reading: Reading): AsyncGenerator<string, void> {
  const source = pieces(chunks, PIECE);
  let ascii = true;
  for await (const bytes of source) {
    const text = tryDecode("utf-8", bytes);
    if (text === undefined)
      return yield* decodeLegacy(preceded([bytes], source), ascii ? READERS : [MIXED], reading);
    ascii &&= text.length === bytes.length;
    yield text;
  }
}
