// Describes the library's exports as shapes. A named type is written once, and referred to after that.
import { isDeepStrictEqual } from "node:util";
import { SymbolFlags, TypeFlags } from "typescript/sync";
import { isOurs } from "./exports.js";
import { fieldsOf } from "./shapes.js";

/** A type's public fields, without those that it has from the language, such as an array's methods. */
const propertiesOf = (type) =>
  type
    .getProperties()
    .filter((field) => isOurs(field) || field.declarations.length === 0)
    .filter(({ name }) => !/^(#|__|prototype$)/.test(name));

/** Where a field was declared, which inheritance keeps. */
const originOf = ({ declarations: [place] }) => `${place?.path} ${place?.index}`;

function union(shapes) {
  const words = new Set(shapes.filter((shape) => typeof shape === "string"));
  if (words.has("true") && words.delete("false")) words.add("boolean").delete("true");
  const parts = shapes.filter((shape) => typeof shape !== "string");
  if (words.size > 0) parts.unshift([...words].sort().join(" | "));
  return parts.length === 1 ? parts[0] : parts;
}

export function describeLibrary(exports, checker) {
  const declared = exports
    .filter(({ symbol }) => symbol.flags & SymbolFlags.Type)
    .map(({ name, symbol }) => ({ name, type: checker.getDeclaredTypeOfSymbol(symbol) }));
  const exportedNames = new Map(declared.toReversed().map(({ name, type }) => [type.id, name]));
  const bases = declared
    .filter(({ type }) => type.isClassOrInterface())
    .map(({ type }) => ({ type, origins: propertiesOf(type).map(originOf) }))
    .sort((a, b) => b.origins.length - a.origins.length);
  const types = {};
  const names = new Map();

  function named(type, wanted) {
    if (!names.has(type.id)) {
      let name = wanted;
      while (name in types) name = `_${name}`;
      names.set(type.id, name);
      types[name] = {};
      types[name] = structure(type);
    }
    return names.get(type.id);
  }

  function describe(type) {
    if (exportedNames.has(type.id)) return named(type, exportedNames.get(type.id));
    const symbol = type.getAliasSymbol() ?? (type.isClassOrInterface() ? type.getSymbol() : undefined);
    const isNamed = isOurs(symbol) && checker.getDeclaredTypeOfSymbol(symbol).id === type.id;
    return isNamed ? named(type, `_${symbol.name}`) : structure(type);
  }

  function alternatives(type, optional = false) {
    const written = type.getOrigin();
    const members = (written?.isUnionType() ? written : type).getTypes();
    const kept = members.filter((member) => !(optional && member.flags & TypeFlags.Undefined));
    return union(kept.length > 0 ? kept.map(describe) : ["undefined"]);
  }

  function field(name, symbol, optional) {
    const type = checker.getTypeOfSymbol(symbol);
    if (!optional) return [name, describe(type)];
    return [`${name}?`, type.isUnionType() ? alternatives(type, true) : describe(type)];
  }

  function signature(called) {
    const parameters = called.getParameters().map((symbol, k) => {
      const optional = checker.isOptionalParameter(symbol.valueDeclaration.resolve());
      return field(`(${k})`, symbol, optional);
    });
    return { ...Object.fromEntries(parameters), "=>": describe(called.getReturnType()) };
  }

  /** The exported interfaces whose fields `type` has, without any that the larger ones cover. */
  function basesOf(type, properties) {
    const own = new Set(properties.map(originOf));
    const left = new Set(own);
    // Two interfaces with the same fields must not each refer to the other.
    const most = type.isClassOrInterface() ? own.size - 1 : own.size;
    return bases
      .filter(({ origins }) => origins.length <= most && origins.every((origin) => own.has(origin)))
      .filter(({ origins }) => origins.filter((origin) => left.delete(origin)).length > 0)
      .map((base) => describe(base.type));
  }

  function object(type) {
    const properties = propertiesOf(type);
    const spread = basesOf(type, properties);
    const inherited = fieldsOf({ "...": spread }, types);
    const fields = properties.flatMap((symbol) => {
      const optional = Boolean(symbol.flags & SymbolFlags.Optional);
      const [key, shape] = field(symbol.name, symbol, optional);
      return isDeepStrictEqual(inherited.get(symbol.name), { shape, optional }) ? [] : [[key, shape]];
    });
    return Object.fromEntries([
      ...(spread.length > 0 ? [["...", spread]] : []),
      ...type.getConstructSignatures().map((made) => ["new", signature(made)]),
      ...type.getIndexInfos().map(({ valueType }) => ["[]", describe(valueType)]),
      ...fields,
    ]);
  }

  function structure(type) {
    if (type.isUnionType()) return alternatives(type);
    if (type.isStringLiteralType()) return `'${type.value}'`;
    if (type.flags & TypeFlags.Instantiable) {
      const bound = checker.getBaseConstraintOfType(type);
      return bound ? describe(bound) : "unknown";
    }
    if (!(type.flags & TypeFlags.StructuredType)) return checker.typeToString(type);
    const calls = type.getCallSignatures();
    if (calls.length > 0) return union(calls.map(signature));
    if (type.isTupleType()) return { ...checker.getTypeArguments(type).map(describe) };
    const symbol = type.getSymbol();
    if (!symbol || isOurs(symbol) || symbol.name.startsWith("__")) return object(type);
    const [argument] = type.isTypeReference() ? checker.getTypeArguments(type) : [];
    if (!argument || /\dArray$/.test(symbol.name)) return symbol.name;
    const inner = describe(argument);
    if (!checker.isArrayType(type)) return { [`${symbol.name}<>`]: inner };
    return typeof inner === "string" && !inner.includes(" | ") ? `${inner}[]` : { "[]": inner };
  }

  for (const { name, type } of declared) {
    const shape = describe(type);
    // A second name for a type refers to the first.
    types[name] ??= shape;
  }
  const values = exports
    .filter(({ symbol }) => symbol.flags & SymbolFlags.Value)
    .map(({ name, symbol }) => [name, structure(checker.getTypeOfSymbol(symbol))]);
  return { values: Object.fromEntries(values), types };
}
