// The exports of every entry point, as the TypeScript checker sees them.
import { readFileSync } from "node:fs";
import { posix, resolve } from "node:path";
import { API, SymbolFlags } from "typescript/sync";

export const isOurs = (symbol) =>
  symbol?.declarations.some(({ path }) => !path.includes("/node_modules/")) ?? false;

export const resolved = (checker, symbol) =>
  symbol.flags & SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;

/** Calls `use(exports, checker)`, where each export is `{ name, symbol }`, with a name such as `hsic` or `plot/report`. */
export function withExports(use) {
  const api = new API();
  try {
    const [{ program, checker }] = api
      .createSnapshot({ openProjects: [resolve("tsconfig.json")] })
      .getProjects();
    const manifest = JSON.parse(readFileSync("package.json", "utf8"));
    const exports = Object.entries(manifest.exports)
      .filter(([, target]) => target.types)
      .flatMap(([path, { types }]) => {
        const source = program.getSourceFile(resolve(types.replace("dist", "src").replace(".d.ts", ".ts")));
        return checker.getExportsOfModule(checker.getSymbolAtLocation(source)).map((symbol) => ({
          name: posix.join(path, symbol.name),
          symbol: resolved(checker, symbol),
        }));
      });
    return use(exports, checker);
  } finally {
    api.close();
  }
}
