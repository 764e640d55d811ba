import { execFileSync } from "node:child_process";
import { javascript } from "../measure.js";

const node = (source) => void execFileSync(process.execPath, ["--input-type=module", "--eval", source]);

const FIRST_TEST = `
  import { hsicTest } from "${new URL("../../dist/node/index.js", import.meta.url)}";
  const x = Array.from({ length: 100 }, (_, i) => Math.sin(i));
  await hsicTest(x, x.map((value) => value * value));`;

export default [
  {
    title: "A new process: import, then an HSIC test at n = 100",
    data: () => ({}),
    ours: () => node(FIRST_TEST),
    peers: [{ ...javascript("A bare Node start", () => node("")), target: 0.333 }],
  },
];
