// Every export, option, result field, command and flag is a promise. `npm run api` records new ones.
import { readFileSync } from "node:fs";
import { SymbolFlags } from "typescript/sync";
import { describe, expect, test } from "vitest";
import { describeCommands } from "../../scripts/api/commands.js";
import { breaks } from "../../scripts/api/compare.js";
import { isOurs, resolved, withExports } from "../../scripts/api/exports.js";
import { describeLibrary } from "../../scripts/api/library.js";
import { readSnapshot, SNAPSHOT, updateSnapshot } from "../../scripts/api/snapshot.js";
import { writeScratch } from "../support/cli.js";

/** The exported functions and classes, and the classes' public methods. */
function callables(exports, checker) {
  return exports
    .filter(({ symbol }) => symbol.flags & SymbolFlags.Value)
    .flatMap(({ symbol }) => {
      if (!(symbol.flags & SymbolFlags.Class)) return [symbol];
      const members = [checker.getTypeOfSymbol(symbol), checker.getDeclaredTypeOfSymbol(symbol)]
        .flatMap((type) => type.getProperties())
        .filter((member) => member.flags & (SymbolFlags.Method | SymbolFlags.Accessor));
      return [symbol, ...members.filter((member) => isOurs(member) && !member.name.includes("#"))];
    });
}

/** The project's own types that are named in the arguments or the result of a function. */
function typesNamedBy(symbol, checker) {
  const found = [];
  const visit = (node) => {
    if (node.typeName) found.push(resolved(checker, checker.getSymbolAtLocation(node.typeName)));
    node.forEachChild(visit);
  };
  for (const declaration of symbol.declarations) {
    const { parameters = [], type } = declaration.resolve();
    for (const node of [...parameters, type]) if (node) visit(node);
  }
  return found.filter((type) => isOurs(type) && !(type.flags & SymbolFlags.TypeParameter));
}

const promised = readSnapshot(SNAPSHOT);
const { library, documented, mentioned } = withExports((exports, checker) => {
  const symbols = callables(exports, checker);
  const exported = new Set(exports.map(({ symbol }) => symbol));
  return {
    library: describeLibrary(exports, checker),
    documented: symbols.map((symbol) => [symbol.name, symbol.getDocumentationComment(checker) !== ""]),
    mentioned: symbols.flatMap((symbol) =>
      typesNamedBy(symbol, checker).map((type) => [`${type.name} in ${symbol.name}`, exported.has(type)]),
    ),
  };
});
const current = { commands: describeCommands(), ...library };
const failing = (checks) => checks.filter(([, passed]) => !passed).map(([name]) => name);

test("nothing promised has been removed or narrowed", () => {
  expect(breaks(promised, current)).toEqual([]);
});

test("the snapshot holds everything that is public", () => {
  expect(breaks(current, promised), "Run npm run api").toEqual([]);
});

test("every public function, class and method has TSDoc", () => {
  expect(documented.map(([name]) => name)).toEqual(expect.arrayContaining(["hsic", "Mmdew", "update"]));
  expect(failing(documented)).toEqual([]);
});

test("every type that a signature names is exported", () => {
  expect(mentioned).toContainEqual(["HsicParameters in hsicTest", true]);
  expect(failing(mentioned)).toEqual([]);
});

describe("the comparison", () => {
  function changed(change) {
    const copy = structuredClone(current);
    change(copy);
    return copy;
  }
  const rename = (object, from, to) => {
    object[to] = object[from];
    delete object[from];
  };

  test.each([
    ["plot/report is gone", ({ values }) => delete values["plot/report"]],
    ["OsirOptions is gone", ({ types }) => delete types.OsirOptions],
    ["Mmdew.new=>.flush is gone", ({ types }) => delete types.Mmdew.flush],
    ["dcor(2) is now required", ({ values }) => rename(values.dcor, "(2)?", "(2)")],
    ["hsicTest(2).normalize is gone", ({ types }) => delete types.HsicOptions["normalize?"]],
    ["hsic(2).kernel is now required", ({ types }) => rename(types.HsicOptions, "kernel?", "kernel")],
    ["hsic(2).size is now required", ({ types }) => (types.HsicOptions.size = "number")],
    ["hsic(2).estimator has lost 'unbiased'", ({ types }) => (types.Estimator = "'biased'")],
    ["sir=>Promise<>.eigenvalues is gone", ({ types }) => delete types.Reduction.eigenvalues],
    ["mmdTest=>Promise<>.seed may now be absent", ({ types }) => rename(types.TestResult, "seed", "seed?")],
    ["mmdTest=>Promise<>.pValue may now be null", ({ types }) => (types.TestResult.pValue += " | null")],
    ["covary watch is gone", ({ commands }) => delete commands["covary watch"]],
    ["covary pairs.--top= is gone", ({ commands }) => delete commands["covary pairs"]["--top="]],
    [
      "covary test.--method= has lost dcov",
      ({ commands }) => (commands["covary test"]["--method="] = "hsic"),
    ],
    ["covary test.--kernel= has lost kci", ({ commands }) => (commands["covary test"]["--kernel="] = "hsic")],
  ])("finds that %s", (sentence, change) => {
    expect(breaks(current, changed(change))).toContain(sentence);
  });

  test("lets options, values and fields be added", () => {
    const wider = changed(({ types }) => {
      types.HsicOptions["size?"] = "number";
      types.Estimator += " | 'jackknife'";
      types.TestResult.power = "number";
    });
    expect(breaks(current, wider)).toEqual([]);
  });

  test("keeps an update from dropping anything, unless that is allowed", () => {
    const text = JSON.stringify(current);
    const path = writeScratch("api.json", text);
    const smaller = changed(({ values }) => delete values.dcor);
    expect(updateSnapshot(path, smaller, false)).toEqual(["dcor is gone"]);
    expect(readFileSync(path, "utf8")).toBe(text);
    updateSnapshot(path, smaller, true);
    expect(readSnapshot(path)).toEqual(smaller);
  });
});
