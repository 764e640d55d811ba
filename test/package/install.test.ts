// The package as users get it: away from the checkout, and with no optional peer.
import { spawnSync } from "node:child_process";
import { mkdtempSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import { publint } from "publint";
import { beforeAll, describe, expect, test } from "vitest";
import * as covary from "../../src/index.js";
import { scratch, writeCsv } from "../support/cli.js";
import { hasWebGpu, related } from "../support/index.js";
import { ROUTES } from "./routes.js";

const ENTRIES = ["covary", "covary/table", "covary/plot", "covary/study", "covary/cluster"];

const { x, y } = related(1, 100, 1, 1);
const file = writeCsv(
  "data.csv",
  ["a", "b"],
  x.map((row, i) => [...row, ...y[i]]),
);
const { statistic, pValue } = await covary.hsicTest(x, y, { seed: 1 });
const EXPECTED = { statistic, pValue, run: { device: "cpu" } };

/** A program's text, given the way in which it loads an entry point. */
const mainJob = (load) => `(async () => {
  const [{ hsicTest }, { readTable }] = [${ENTRIES.map(load)}];
  const [a, b] = (await readTable(${JSON.stringify(file)})).columns;
  console.log(JSON.stringify(await hsicTest(a.values, b.values, { seed: 1 })));
})();`;

// A library that passes on our functions can emit its declarations only if it can name all their types.
const TYPED = `${ENTRIES.map((entry, k) => `import * as entry${k} from "${entry}";`).join("\n")}
export const entries = [${ENTRIES.map((_, k) => `entry${k}`)}].length;
declare function wrap<A extends unknown[], R>(f: (...args: A) => R): (...args: A) => R;
${Object.keys(covary)
  .filter((name) => /^[a-z]/.test(name))
  .map((name) => `export const ${name} = wrap(entry0.${name});`)
  .join("\n")}
export const dimension: number = entry0.restore("", { format: "covary/reduction" }).dimension;
// @ts-expect-error
entry0.hsicTest([1], [1], { kernel: "gausian" });`;

const COMPILERS = [
  { module: "node16", lib: ["es2022"], types: ["node"], typeRoots: [resolve("node_modules/@types")] },
  { module: "preserve", moduleResolution: "bundler", lib: ["es2022", "dom"], types: [] },
];

describe.each(ROUTES)("from $name", ({ install, optional }) => {
  const project = mkdtempSync(join(scratch, "project-"));
  const run = (program, ...args) => spawnSync(program, args, { cwd: project, encoding: "utf8" });
  const command = (...args) => run(join(project, "node_modules/.bin/covary"), ...args);
  function write(name, text) {
    writeFileSync(join(project, name), text);
    return name;
  }

  beforeAll(() => {
    write("package.json", "{}");
    install(project);
  }, 1_200_000);

  test("the library runs a test", () => {
    const { stdout } = run(
      process.execPath,
      write(
        "job.mjs",
        mainJob((entry) => `await import("${entry}")`),
      ),
    );
    expect(JSON.parse(stdout)).toMatchObject(EXPECTED);
  });

  test.skipIf(!process.features.require_module)("require loads every entry point", () => {
    const { stdout } = run(
      process.execPath,
      write(
        "job.cjs",
        mainJob((entry) => `require("${entry}")`),
      ),
    );
    expect(JSON.parse(stdout)).toMatchObject(EXPECTED);
  });

  test("the command runs a test, and has WebGPU only with the optional dependency", () => {
    const args = ["test", file, "--x", "a", "--y", "b", "--seed", "1", "--json"];
    expect(JSON.parse(command(...args).stdout)).toMatchObject(EXPECTED);
    const { stdout, stderr } = command(...args, "--device", "webgpu");
    expect(stderr.includes('optional package "webgpu" did not load')).toBe(!optional);
    if (optional && hasWebGpu)
      expect(JSON.parse(stdout)).toMatchObject({ pValue, run: { device: "webgpu" } });
  });

  test("the command runs a study on its threads, and names a missing peer", () => {
    const spec = write(
      "spec.json",
      JSON.stringify({ methods: ["dcov"], designs: ["linear"], sizes: [100], replications: 200 }),
    );
    expect(JSON.parse(command("study", spec, "--threads", "2", "--json").stdout)).toMatchObject({
      finished: 200,
      run: { notes: [] },
    });
    expect(
      command("study", spec, "--redis", "redis://127.0.0.1:1", "--results", "other.jsonl").stderr,
    ).toMatch(/npm install bullmq ioredis/);
  });

  test.each(COMPILERS)("the types pass strict checks under module $module", (options) => {
    const compilerOptions = {
      ...options,
      target: "es2022",
      strict: true,
      exactOptionalPropertyTypes: true,
      skipLibCheck: false,
      declaration: true,
      noEmit: true,
    };
    write("tsconfig.json", JSON.stringify({ compilerOptions, files: [write("typed.mts", TYPED)] }));
    const { stdout, status } = run(resolve("node_modules/.bin/tsc"));
    expect([stdout, status]).toEqual(["", 0]);
  });

  test("publint finds nothing", async () => {
    const pkgDir = join(project, "node_modules/covary");
    expect((await publint({ pkgDir, pack: false, level: "warning" })).messages).toEqual([]);
  });

  test("a browser bundle of hsicTest holds no other method, and is under 60 kB gzipped", async () => {
    const stdin = { contents: 'export { hsicTest } from "covary";', resolveDir: project };
    const { metafile, outputFiles } = await build({
      stdin,
      bundle: true,
      minify: true,
      format: "esm",
      write: false,
      metafile: true,
      logLevel: "silent",
    });
    const used = Object.entries(Object.values(metafile.outputs)[0].inputs).flatMap(
      ([path, { bytesInOutput }]) => (bytesInOutput > 0 ? [path] : []),
    );
    expect(used.join()).toMatch(/independence\/hsic\.js/);
    expect(
      used.filter((path) =>
        /dist\/(comparison|conditional|selection|reduction|models)\/|gpu\.js\//.test(path),
      ),
    ).toEqual([]);
    expect(gzipSync(outputFiles[0].contents).length).toBeLessThan(60_000);
  });
});
