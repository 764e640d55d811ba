import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import { expect, test } from "vitest";

const METHODS = ["independence", "comparison", "conditional", "selection", "reduction", "models"];

/** A file may import from its own layer and from earlier ones. */
const LAYERS = [
  ["errors", "peer", "generated"],
  ["math"],
  ["data"],
  ["kernels"],
  ["engine"],
  ["resampling"],
  METHODS,
  ["restore"],
  ["index"],
  ["table", "plot", "study", "cluster"],
  ["cli"],
];

const partOf = (path) => path.split(/[/.]/)[0];
const layerOf = (path) => LAYERS.findIndex((parts) => parts.includes(partOf(path)));

const imports = readdirSync("src", { recursive: true })
  .map((file) => file.replaceAll("\\", "/"))
  .filter((file) => file.endsWith(".ts") && partOf(file) !== "generated")
  .flatMap((file) =>
    [...readFileSync(`src/${file}`, "utf8").matchAll(/(?:from |import\()"(\.[^"]+)"/g)].map(([, to]) => [
      file,
      posix.join(posix.dirname(file), to),
    ]),
  );

test("imports run one way", () => {
  expect(imports.length).toBeGreaterThan(1000);
  expect(imports.filter(([file, to]) => layerOf(to) < 0 || layerOf(to) > layerOf(file))).toEqual([]);
});

test("no method reaches into a GPU backend", () => {
  expect(imports.filter(([file, to]) => METHODS.includes(partOf(file)) && /webgpu|webgl/.test(to))).toEqual(
    [],
  );
});
