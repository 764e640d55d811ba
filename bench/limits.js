// This machine's limit for the pair loop, and how near each CPU kernel comes to it on one thread.
import { fileURLToPath } from "node:url";
import asc from "assemblyscript/asc";
import kernels from "./kernels.js";

/** The loops of limits.as.ts: what a turn does, and the turns that take about a millisecond. */
const LOOPS = {
  multiplyAdd: { each: 24, turns: 4e5, unit: "multiply-adds of doubles" },
  exponential: { each: 1024, turns: 1e3, unit: "exponentials" },
  root: { each: 8, turns: 1e5, unit: "square roots" },
  gather: { each: 1024, turns: 3e3, unit: "gathered singles" },
};

const ROUNDS = 9;

async function compileLoops() {
  let bytes;
  const source = fileURLToPath(new URL("limits.as.ts", import.meta.url));
  const flags = "-O3 --noAssert --runtime stub --enable simd --use abort= --disableWarning 112".split(" ");
  const { error } = await asc.main([source, "--outFile", "limits.wasm", ...flags], {
    writeFile: (_, written) => (bytes = written),
  });
  if (error) throw error;
  return (await WebAssembly.instantiate(bytes)).instance.exports;
}

async function nanoseconds(call) {
  const start = performance.now();
  await call();
  return 1e6 * (performance.now() - start);
}

/** Nanoseconds for one operation of each loop. */
async function measureLimits(loops) {
  const limits = {};
  for (const [name, { each, turns }] of Object.entries(LOOPS))
    limits[name] = (await nanoseconds(() => loops[name](turns, 0.5))) / (each * turns);
  return limits;
}

/** Roots and loads have units of their own, which work beside the arithmetic. */
function leastTime({ arithmetic, exponentials = 0, roots = 0, gathers = 0 }, limits) {
  const shared = (arithmetic / 2) * limits.multiplyAdd + exponentials * limits.exponential;
  return Math.max(shared, roots * limits.root, gathers * limits.gather);
}

const median = (values) => values.sort((a, b) => a - b)[values.length >> 1];

export default async function limitsTable() {
  const loops = await compileLoops();
  const everyLimit = [];
  const lines = [
    "| Kernel | Work for each term | ns a term | Share of the limit |",
    "| --- | --- | --- | --- |",
  ];
  for (const { title, terms, counts, prepare } of kernels) {
    const call = await prepare();
    const [times, shares] = [[], []];
    // A shared machine changes speed, so the limits are measured again beside each call.
    for (let round = 0; round < ROUNDS; round++) {
      everyLimit.push(await measureLimits(loops));
      times.push((await nanoseconds(call)) / terms);
      shares.push(leastTime(counts, everyLimit.at(-1)) / times.at(-1));
    }
    const work = Object.entries(counts).map(([name, count]) => `${name} ${count}`);
    const cells = [
      title,
      work.join(", "),
      median(times).toPrecision(3),
      `${Math.round(100 * median(shares))}%`,
    ];
    lines.push(`| ${cells.join(" | ")} |`);
  }
  const rates = Object.entries(LOOPS).map(
    ([name, { unit }]) => `${(1 / median(everyLimit.map((limits) => limits[name]))).toPrecision(3)} ${unit}`,
  );
  return [`In a nanosecond, one thread does at most ${rates.join(", or ")}.`, "", ...lines].join("\n");
}
