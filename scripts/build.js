// Builds dist/: embeds the shaders and CPU kernels, then compiles the TypeScript one module a file, which lets
// bundlers leave out what is not imported. Node loads many files slowly, so it gets dist/node, where the whole
// library is one file.
import { execSync } from "node:child_process";
import { chmodSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { build } from "rolldown";
import "./generate.js";

const ENTRY_POINTS = ["table", "plot", "study", "cluster"];

/** Code of other packages that is copied into dist/node and into the workers' tasks. */
const COPIED = ["ml-matrix", "ml-array-rescale", "ml-array-max", "ml-array-min", "is-any-array"];

const outsideLibrary = new RegExp(`dist[\\\\/](cli|${ENTRY_POINTS.join("|")})[\\\\/]`);

rmSync("dist", { recursive: true, force: true });
execSync("npx tsc", { stdio: "inherit" });
await build({
  input: {
    index: "dist/index.js",
    main: "dist/cli/main.js",
    replicate: "dist/study/replicate.js",
    ...Object.fromEntries(ENTRY_POINTS.map((name) => [name, `dist/${name}/index.js`])),
  },
  platform: "node",
  external: (name, importer, resolved) =>
    importer && !resolved && !name.startsWith(".") && !COPIED.includes(name),
  checks: { ineffectiveDynamicImport: false }, // they are for bundlers, and the library is joined on purpose
  output: {
    dir: "dist/node",
    comments: false,
    minifyInternalExports: false,
    codeSplitting: { groups: [{ name: "library", test: (path) => !outsideLibrary.test(path) }] },
  },
});
chmodSync("dist/node/main.js", 0o755);
const licences = COPIED.map((name) => `${name}\n\n${readFileSync(`node_modules/${name}/LICENSE`, "utf8")}`);
writeFileSync("dist/THIRD-PARTY-LICENSES", licences.join("\n\n"));
