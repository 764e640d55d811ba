// How unlikely some words are in a language: minus the logarithm of their probability, under a rough model.
import { range } from "../../math/vector.js";
import type { CodePage, Language } from "./code-pages.js";

/** Signs that tables hold in any language, with their costs. */
const SIGNS = new Map([
  ...[..."\u00a0°€£µ"].map((sign) => [sign, 2.5] as const),
  ...[..."²³–—’‘“”„«»±×·¥§№‰…½¼®©™´"].map((sign) => [sign, 5] as const),
]);
const ASCII_LETTER = 3;
/** A letter that an alphabet lacks, and a character of a large script that is not an everyday one. */
const [FOREIGN, OBSCURE] = [9, 15];

const VOWEL = /^[aeiouyæøœı]/i;
const isVowel = (letter: string) => VOWEL.test(letter.normalize("NFD"));
const isLetter = (character = "") => /[\p{L}\p{M}]/u.test(character) && !"µºª".includes(character);
const isLatin = (letter: string) => /[\p{sc=Latin}\p{sc=Inherited}]/u.test(letter);

function everydayCharacters({ everyday = [] }: Language, encoding: string): string[] {
  const codes = everyday.flatMap(([first, last]) => Array.from(range(last - first + 1), (k) => first + k));
  // The second byte of an everyday code is below 0xa1 only in the pages that start a run there.
  const least = Math.min(...everyday.map(([first]) => first & 0xff));
  const bytes = codes.flatMap((code) => ((code & 0xff) < least ? [] : [code >> 8, code & 0xff, 0x20]));
  return [...(bytes.length > 0 ? new TextDecoder(encoding).decode(Uint8Array.from(bytes)) : "")];
}

const tables = new Map<string, Map<string, number>>();

/** The listed letters follow Zipf's law. In a large script they share the probability with the everyday ones. */
function letterCosts(language: Language, encoding: string): Map<string, number> {
  const key = encoding + language.letters;
  const known = tables.get(key);
  if (known) return known;
  const letters = [...language.letters];
  const listed = letters.map((letter, rank): [string, number] => [
    letter,
    Math.log(((rank + 0.5 + letters.length / 4) * Math.log(5)) / (language.everyday ? 0.6 : 1)),
  ]);
  const everyday = everydayCharacters(language, encoding).map((each): [string, number] => [each, 9]);
  tables.set(key, new Map([...everyday, ...listed]));
  return letterCosts(language, encoding);
}

/** What a letter beyond ASCII costs for its neighbour, in any language. */
function clash(before: string, after: string): number {
  if (!isLetter(before) || !isLetter(after)) return 0;
  const capitalAfterSmall = /\p{Ll}/u.test(before) && /\p{Lu}/u.test(after) ? 5 : 0;
  if (isLatin(before) !== isLatin(after)) return capitalAfterSmall + 4;
  if (!isLatin(before)) return capitalAfterSmall;
  const bothMarked = before > "\x7f" && after > "\x7f" ? 1 : 0;
  return capitalAfterSmall + bothMarked + (isVowel(before) === isVowel(after) ? 0.8 : -0.4);
}

/** The part of a word's cost that is the same in every language. */
function shapeCost(word: string): number {
  const characters = [...word];
  const accentsAlone = !/[a-z]/i.test(word);
  return characters.reduce((total, character, k) => {
    const before = characters[k - 1] ?? " ";
    const meeting = character > "\x7f" || before > "\x7f" ? clash(before, character) : 0;
    if (character < "\x80") return total + meeting + ASCII_LETTER;
    if (!isLetter(character)) {
      const inside = isLetter(before) && isLetter(characters[k + 1]) && !"’´–—\u00a0".includes(character);
      return total + (inside ? 4 : 0);
    }
    const capital = /\p{Lu}/u.test(character) ? (k > 0 ? 0.7 : 0.3) : 0;
    return total + meeting + capital + (accentsAlone && isLatin(character) ? 2 : 0);
  }, 0);
}

/** The cost of some words in the likeliest of a page's languages, with the odds against the page itself. */
export function surprise(words: readonly string[], { encoding, rarity, languages }: CodePage): number {
  const characters = [...words.join("")].filter((character) => character > "\x7f");
  const inLanguage = (language: Language) => {
    const costs = letterCosts(language, encoding);
    return characters.reduce((total, character) => {
      const letter = character === "İ" ? "ı" : character.toLowerCase();
      const unlisted = language.everyday || !isLetter(letter) ? OBSCURE : FOREIGN;
      const sign = SIGNS.get(character);
      if (sign) return total + sign + (language.everyday ? 4 : 0);
      return total + (costs.get(character) ?? costs.get(letter) ?? unlisted);
    }, language.rarity ?? 0);
  };
  return (
    words.reduce((total, word) => total + shapeCost(word), rarity) + Math.min(...languages.map(inLanguage))
  );
}

/** The cost of a word's bytes as those of no known page. */
export const noiseCost = (word: Uint8Array): number =>
  word.reduce((total, byte) => total + (byte < 0x80 ? ASCII_LETTER : 6.5), 0);
