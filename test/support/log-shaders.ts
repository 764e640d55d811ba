// Leaves an empty file in the folder COVARY_SHADER_LOG for each shader that goes into a pipeline.
import { readdirSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { Gpu } from "../../src/engine/webgpu/device.js";

const folder = new URL("../../dist/generated/shaders/", import.meta.url);
const sources = new Map();
for (const file of readdirSync(folder).filter((name) => name.endsWith(".js")))
  sources.set(basename(file, ".js"), (await import(new URL(file, folder).href)).default);

const { pipeline } = Gpu.prototype;
Gpu.prototype.pipeline = async function (shader) {
  const compiled = await pipeline.call(this, shader);
  for (const [name, source] of sources)
    if (shader.code.includes(source)) writeFileSync(join(process.env.COVARY_SHADER_LOG, name), "");
  return compiled;
};
