// The package as users get it: packed, away from the checkout, and with no optional package.
import { execFileSync, spawnSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, renameSync, symlinkSync } from "node:fs";
import { join, resolve } from "node:path";
import { build } from "esbuild";
import { publint } from "publint";
import { beforeAll, expect, test } from "vitest";
import { hsicTest } from "../../src/index.js";
import { scratch, writeCsv, writeScratch } from "../support/cli.js";
import { related } from "../support/index.js";

const manifest = JSON.parse(readFileSync("package.json", "utf8"));
const installed = join(scratch, "node_modules/covary");
const node = (...args) => spawnSync(process.execPath, args, { cwd: scratch, encoding: "utf8" });

beforeAll(() => {
  mkdirSync(join(scratch, "node_modules"));
  // Packing a copy without scripts keeps `prepare` from rebuilding dist/ under the other tests.
  mkdirSync(join(scratch, "source"));
  writeScratch("source/package.json", JSON.stringify({ ...manifest, scripts: {} }));
  execFileSync("cp", ["-r", "dist", "README.md", "LICENSE", join(scratch, "source")]);
  execFileSync("npm", ["pack", "--silent", "./source"], { cwd: scratch });
  execFileSync("tar", ["-xzf", readdirSync(scratch).find((name) => name.endsWith(".tgz"))], { cwd: scratch });
  renameSync(join(scratch, "package"), installed);
  for (const name of Object.keys(manifest.dependencies))
    symlinkSync(resolve("node_modules", name), join(scratch, "node_modules", name));
});

test("the command runs a test and a study on its threads, and says what a missing package is", async () => {
  const { x, y } = related(1, 100, 1, 1);
  const file = writeCsv(
    "data.csv",
    ["a", "b"],
    x.map((row, i) => [...row, ...y[i]]),
  );
  const covary = (...args) => node(join(installed, manifest.bin.covary), ...args);
  expect(
    JSON.parse(covary("test", file, "--x", "a", "--y", "b", "--seed", "1", "--json").stdout),
  ).toMatchObject({
    pValue: (await hsicTest(x, y, { seed: 1 })).pValue,
    run: { device: "cpu" },
  });
  const spec = writeScratch(
    "spec.json",
    JSON.stringify({ methods: ["dcov"], designs: ["linear"], sizes: [100], replications: 200 }),
  );
  expect(JSON.parse(covary("study", spec, "--threads", "2", "--json").stdout)).toMatchObject({
    finished: 200,
    run: { notes: [] },
  });
  expect(covary("study", spec, "--redis", "redis://127.0.0.1:1", "--results", "other.jsonl").stderr).toMatch(
    /npm install bullmq ioredis/,
  );
  expect(covary("devices").stdout).toMatch(/webgpu +unavailable/);
});

test("publint finds nothing", async () => {
  expect((await publint({ pkgDir: installed, pack: false, level: "warning" })).messages).toEqual([]);
});

test("a browser bundle of hsicTest holds no other method", async () => {
  const stdin = { contents: 'export { hsicTest } from "covary";', resolveDir: scratch };
  const { metafile } = await build({
    stdin,
    bundle: true,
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
    used.filter((path) => /dist\/(comparison|conditional|selection|reduction|models)\/|gpu\.js\//.test(path)),
  ).toEqual([]);
});
