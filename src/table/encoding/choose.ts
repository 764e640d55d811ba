// Chooses the code page in which a file's words look most like a language.
import { show } from "../../data/wording.js";
import { sum } from "../../math/vector.js";
import { setting } from "../options.js";
import { badFile } from "../table.js";
import { CODE_PAGES, type CodePage } from "./code-pages.js";
import { tryDecode } from "./decoder.js";
import { noiseCost, surprise } from "./surprise.js";

/** The log odds by which a reading must beat every other. */
const MARGIN = 2;
/** The log odds against a code page that is not on the list. */
const UNKNOWN_RARITY = 6;
const UTF8_BYTE = 3;
const ENOUGH_WORDS = 300;

export interface Reader {
  name: string;
  page: CodePage;
  /** Gives nothing for bytes that the page lacks. */
  decode(bytes: Uint8Array): string | undefined;
}

export interface Choice {
  /** The likeliest reader, and then those that read every word as it does. */
  readers: Reader[];
  example: string;
}

/** One character for each byte. */
const spelt = (bytes: Uint8Array) => tryDecode("windows-1252", bytes) as string;

/** For a file that was pasted together from two. */
export const MIXED: Reader = {
  name: "a mix of UTF-8 and windows-1252",
  page: { ...CODE_PAGES[0], rarity: 6 },
  decode: (bytes) =>
    spelt(bytes).replace(/\P{ASCII}+/gu, (run, at) =>
      run.length > 1 ? (tryDecode("utf-8", bytes.subarray(at, at + run.length)) ?? run) : run,
    ),
};

export const READERS: Reader[] = [
  ...CODE_PAGES.map((page) => ({
    name: page.encoding,
    page,
    decode: (bytes: Uint8Array) => tryDecode(page.encoding, bytes),
  })),
  MIXED,
];

const isUtf8 = (word: Uint8Array) => tryDecode("utf-8", word) !== undefined;

/** Few words are valid UTF-8 by chance, so in a mix those cost little, whatever their language. */
function costOf(reader: Reader, words: Uint8Array[], texts: string[]): number {
  if (reader !== MIXED) return surprise(texts, reader.page);
  const others = texts.filter((_, k) => !isUtf8(words[k]));
  return surprise(others, reader.page) + UTF8_BYTE * sum(words.filter(isUtf8).map(({ length }) => length));
}

/** Words with bytes beyond ASCII, by their spelling. Once there are enough, only one with a new byte joins them. */
export class Words {
  private readonly found = new Map<string, Uint8Array>();
  private readonly seen = new Set<number>();

  /** No code page uses a byte below "0", or from ":" to "?", within a character. */
  static isBreak = (byte: number): boolean => byte < 0x30 || (byte > 0x39 && byte < 0x40);

  add(bytes: Uint8Array): void {
    for (const { 0: text, index } of spelt(bytes).matchAll(/[^\0-/:-?]+/g)) {
      if (!/\P{ASCII}/u.test(text) || text.length > 1000) continue;
      const word = bytes.slice(index, index + text.length);
      if (this.found.size >= ENOUGH_WORDS && word.every((byte) => this.seen.has(byte))) continue;
      this.found.set(text, word);
      for (const byte of word) this.seen.add(byte);
    }
  }

  /** Refuses words that have no clear reading. */
  choose(): Choice {
    const words = [...this.found.values()];
    const readings = READERS.flatMap((reader) => {
      const texts = words.map(reader.decode);
      return texts.every((text) => text !== undefined)
        ? { reader, texts, cost: costOf(reader, words, texts) }
        : [];
    }).sort((a, b) => a.cost - b.cost);
    const [best] = readings;
    if (words.length === 0 || best.cost > UNKNOWN_RARITY + sum(words.map(noiseCost))) {
      const found = "The text is neither UTF-8 nor in a code page that can be recognised.";
      throw badFile(`${found} Set ${setting("encoding")}, or save the file as UTF-8.`);
    }
    for (const rival of readings.filter(({ cost }) => cost < best.cost + MARGIN)) {
      const at = rival.texts.findIndex((text, k) => text !== best.texts[k]);
      if (at < 0) continue;
      const both = [best, rival].map(({ reader, texts }) => `${show(texts[at])} in ${reader.name}`);
      throw badFile(
        `The text is not UTF-8, and could hold ${both.join(" or ")}. Set ${setting("encoding")}.`,
      );
    }
    const alike = readings.filter(({ texts }) => texts.every((text, k) => text === best.texts[k]));
    return {
      readers: alike.map(({ reader }) => reader),
      example:
        best.texts[
          Math.max(
            0,
            words.findIndex((word) => !isUtf8(word)),
          )
        ],
    };
  }
}
