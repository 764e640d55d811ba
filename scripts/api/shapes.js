// The notation of test/fixtures/public-api.json. A shape is
// - a string: a plain type, a 'literal', a name from the snapshot's `types`, or several with " | " between them.
//   Each may end in "[]". A name that starts with "_" is not exported, and only shortens the file;
// - an array of alternatives;
// - an object. Its keys are fields, "(0)" for an argument, "=>" for a result, "new" for a constructor, "[]" for an
//   element and "Promise<>" for a type argument. A key that ends in "?" is optional, and "..." names the types
//   whose fields it also has.

/** The plain types, literals and objects that a shape stands for. */
export function alternativesOf(shape, types) {
  if (Array.isArray(shape)) return shape.flatMap((part) => alternativesOf(part, types));
  if (typeof shape !== "string") return [shape];
  return shape.split(" | ").flatMap((part) => {
    if (part.endsWith("[]")) return [{ "[]": part.slice(0, -2) }];
    return Object.hasOwn(types, part) ? alternativesOf(types[part], types) : [part];
  });
}

/** An object's own and inherited fields, as a map from names to `{ shape, optional }`. */
export function fieldsOf({ "...": bases = [], ...own }, types) {
  return new Map([
    ...bases.flatMap((base) => [...fieldsOf(types[base], types)]),
    ...Object.entries(own).map(([key, shape]) => [
      key.replace(/\?$/, ""),
      { shape, optional: key.endsWith("?") },
    ]),
  ]);
}
