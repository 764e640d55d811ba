import { expect, test } from "vitest";
import { ciseCk, cke, ckf, ckm, ckq, ckt, lmopg, mave, mdaCk, opg, see } from "../../src/index.js";
import { covary, writeCsv } from "../support/cli.js";
import { normalRows, normals } from "../support/index.js";

const x = normalRows(1, 60, 3);
const y = normals(2, 60).map((e, i) => x[i][0] * (x[i][1] + 2) + 0.3 * e);
const file = writeCsv(
  "smooth.csv",
  ["a", "b", "c", "y"],
  x.map((row, i) => [...row, y[i]]),
);
const reduce = (flags) =>
  covary(["reduce", file, "--y", "y", "--dimension", "1", "--seed", "1", "--method", ...flags.split(" ")]);

test.each([
  ["opg --no-refine --bandwidth-factor 2", opg, { refine: false, bandwidthFactor: 2 }],
  ["mave --ensemble fourier --frequencies 3", mave, { ensemble: "fourier", frequencies: 3 }],
  ["lmopg --bandwidth-x 2 --bandwidth-y 0.5", lmopg, { bandwidthX: 2, bandwidthY: 0.5 }],
  ["see --functional quantile:0.7", see, { functional: { type: "quantile", quantile: 0.7 } }],
  ["ckm --unique-columns", ckm, { uniqueColumns: true }],
  ["ckf --center --frequency-scale 0.2", ckf, { center: true, frequencyScale: 0.2 }],
  ["ckq --quantile 0.25,0.75", ckq, { quantile: [0.25, 0.75] }],
  ["cke --expectile 0.8 --ridge cross-validation", cke, { expectile: 0.8, ridge: "cross-validation" }],
  ["ckt --working-dimension 2", ckt, { workingDimension: 2, fitter: (_, values) => values }],
  ["cise-ck --base ckf --screening ms --count 2", ciseCk, { base: "ckf", screening: "ms", count: 2 }],
  [
    "mda-ck --weight block --base cke --expectile 0.7",
    mdaCk,
    { weight: "block", base: "cke", expectile: 0.7 },
  ],
])("--method %s gives the library's directions", async (flags, method, options) => {
  const { stdout, stderr } = reduce(`${flags} --json`);
  expect(stderr).toBe("");
  expect(JSON.parse(stdout).directions).toEqual(
    JSON.parse(JSON.stringify((await method(x, y, { ...options, dimension: 1, seed: 1 })).directions)),
  );
});

test("MDA-CK prints its tests, and a mistyped functional is bad input", () => {
  expect(reduce("mda-ck --order asymptotic").stdout).toMatch(/statistic +df +p-value\n *0 +[\d.]+ +19 /);
  expect(reduce("see --functional quantile")).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/quantile:P/),
  });
});
