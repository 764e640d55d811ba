// Prints the benchmark as a Markdown table. Arguments keep the cases whose file or title contains one of them.
//
// A file in cases/ exports a list of { title, data(), ours(data), peers, megabytes, gpu }. `ours` resolves to
// a number, which is compared with each peer's. A peer's `target` is the ratio aimed for.
import { spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { availableParallelism, cpus } from "node:os";
import { fileURLToPath } from "node:url";
import { devices } from "../dist/index.js";
import { hasSoftwareGpu, softwareGpuEnvironment } from "../scripts/software-gpu.js";

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const showTime = (seconds) =>
  seconds < 1 ? `${(seconds * 1000).toPrecision(3)} ms` : `${seconds.toPrecision(3)} s`;
const printRow = (...cells) => console.log(`| ${cells.join(" | ")} |`);
const judge = (target, met) => `${target}: ${met ? "met" : "**missed**"}`;

const adapter = (await devices()).find(({ device }) => device === "webgpu");
const gpuName = adapter.available
  ? `${adapter.description}${adapter.software ? " (software)" : ""}`
  : hasSoftwareGpu && "SwiftShader (software)";
const gpuEnvironment = adapter.available ? {} : softwareGpuEnvironment();

function peerCells(ours, { name, target, seconds, value, missing }) {
  if (missing) return [name, `not installed: ${missing}`, "", ""];
  const ratio = seconds / ours.seconds;
  const differs = typeof value === "number" && !(Math.abs(value - ours.value) <= 1e-4 * Math.abs(value));
  if (differs) process.exitCode = 1;
  const verdict = differs
    ? `**values differ**: ${ours.value} and ${value}`
    : target
      ? judge(`${target}×`, ratio >= target)
      : "";
  return [name, showTime(seconds), `${Number(ratio.toPrecision(3))}×`, verdict];
}

function runCase(file, index, { title, gpu, megabytes }) {
  if (gpu && !gpuName) return printRow(title, "no WebGPU adapter", "", "", "", "", "");
  const env = { ...process.env, ...(gpu && gpuEnvironment) };
  const child = spawnSync(process.execPath, [here("run-case.js"), file, index], { encoding: "utf8", env });
  if (child.status !== 0) throw new Error(`${title} failed:\n${child.stderr}`);
  const ours = JSON.parse(child.stdout.trim().split("\n").at(-1));
  const memory = `${Math.round(ours.megabytes)} MB${megabytes ? ` (${judge(`under ${megabytes}`, ours.megabytes < megabytes)})` : ""}`;
  const lead = [gpu ? `${title}, on ${gpuName}` : title, showTime(ours.seconds), memory];
  if (ours.peers.length === 0) printRow(...lead, "", "", "", "");
  for (const [k, peer] of ours.peers.entries())
    printRow(...(k === 0 ? lead : ["", "", ""]), ...peerCells(ours, peer));
}

console.log(
  `${cpus()[0].model}, ${availableParallelism()} cores, Node ${process.versions.node}. GPU: ${gpuName || "none"}.\n`,
);
printRow("Work", "covary", "Peak memory", "Peer", "Peer's time", "Ratio", "Target");
printRow(...Array(7).fill("---"));
const filters = process.argv.slice(2);
for (const file of readdirSync(here("cases")).sort()) {
  for (const [index, benchCase] of (await import(`./cases/${file}`)).default.entries()) {
    if (filters.length === 0 || filters.some((word) => `${file} ${benchCase.title}`.includes(word)))
      runCase(file, index, benchCase);
  }
}
for (const name of ["limits", "queue"]) {
  if (filters.length === 0 || filters.includes(name))
    console.log(`\n${await (await import(`./${name}.js`)).default()}`);
}
