// Finds what a program written for one snapshot would miss in another.
import { alternativesOf, fieldsOf } from "./shapes.js";

// Which way a value goes: to the user, from the user, or either way for a type on its own.
const [OUT, IN, EITHER] = [1, -1, 0];

const isPlain = (alternative) => typeof alternative === "string";
const isLiteral = (word) => /^['\d]/.test(word);
const covers = (words, word) =>
  [word, "any", "unknown", word.startsWith("'") && "string"].some((wide) => words.includes(wide));
const within = (path, sentences) => sentences.map((sentence) => `${path}${sentence}`);

/** A sentence for each removal or narrowing from `before` to `after`. */
export function breaks(before, after) {
  // Each function below gives sentences that lack the start of their path.
  const compared = new Map();

  function ofField(was, is, way) {
    if (!is) return [" is gone"];
    if (way === IN && !is.optional && (!was || was.optional)) return [" is now required"];
    if (way === OUT && is.optional && was && !was.optional) return [" may now be absent"];
    return was ? ofShapes(was.shape, is.shape, way) : [];
  }

  function ofObjects(was, is, way) {
    const [old, now] = [fieldsOf(was, before.types), fieldsOf(is, after.types)];
    return [...new Set([...old.keys(), ...now.keys()])].flatMap((key) =>
      within(
        /^[\w-]+=?$/.test(key) ? `.${key}` : key,
        ofField(old.get(key), now.get(key), key[0] === "(" ? -way : way),
      ),
    );
  }

  function ofAlternatives(old, now, way) {
    const lost = old.flatMap((was) => {
      if (isPlain(was)) return covers(now, was) ? [] : [` has lost ${was}`];
      const attempts = now.filter((is) => !isPlain(is)).map((is) => ofObjects(was, is, way));
      return attempts.sort((a, b) => a.length - b.length)[0] ?? [" is no longer an object"];
    });
    // A result may gain a new name among its names, but not a new kind of value, such as null.
    const gained = way === OUT ? now.filter((is) => isPlain(is) && !isLiteral(is) && !covers(old, is)) : [];
    return [...new Set(lost), ...gained.map((word) => ` may now be ${word}`)];
  }

  function ofShapes(was, is, way) {
    const pair = JSON.stringify([was, is, way]);
    if (!compared.has(pair)) {
      // A recursive type finds this empty answer when it meets itself.
      compared.set(pair, []);
      compared.set(
        pair,
        ofAlternatives(alternativesOf(was, before.types), alternativesOf(is, after.types), way),
      );
    }
    return compared.get(pair);
  }

  return Object.entries({ values: OUT, types: EITHER, commands: EITHER }).flatMap(([part, way]) =>
    Object.entries(before[part])
      .filter(([name]) => !name.startsWith("_"))
      .flatMap(([name, shape]) =>
        within(name, name in after[part] ? ofShapes(shape, after[part][name], way) : [" is gone"]),
      ),
  );
}
