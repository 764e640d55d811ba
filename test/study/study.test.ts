// Worker threads load the built files, so these tests do too.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { appendFileSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { findWebGpu } from "../../dist/engine/platform.js";
import { dcovTest } from "../../dist/index.js";
import { Random } from "../../dist/math/random.js";
import { loadCatalogue } from "../../dist/study/catalogue.js";
import { runStudy } from "../../dist/study/index.js";
import { covary, MAIN, scratch, writeScratch } from "../support/cli.js";
import { expectClose, expectRefusal, hasWebGpu } from "../support/index.js";

const PLUGIN = "test/study/plugin.js";
const plugins = [PLUGIN];
const options = { resamples: 39 };
const tests = {
  methods: [
    { name: "dcov", options },
    { name: "hsic", options },
  ],
  designs: ["independent", { name: "quadratic", noise: [0.1, 1] }],
  sizes: [20, 40],
  replications: 40,
  seed: 3,
};
const plain = { methods: ["first"], designs: ["uniform"], sizes: [2, 3], replications: 30 };
const numbers = ({ rows }) => rows.map((row) => ({ ...row, milliseconds: 0 }));
const lines = (path) => readFileSync(path, "utf8").split("\n").slice(0, -1);

test("power and size are the share of rejections, on data sets that all methods share", async () => {
  const seen = { a: [], b: [] };
  const spy = (name) => async (data, settings) => {
    const result = await dcovTest(data.x, data.y, { ...settings, ...options });
    seen[name].push([data.x[0][0], result.pValue <= 0.1]);
    return result;
  };
  const spec = {
    methods: ["a", "b"],
    designs: ["linear", "independent"],
    sizes: [30],
    replications: 50,
    level: 0.1,
  };
  const { rows } = await runStudy(spec, { plugins: [{ methods: { a: spy("a"), b: spy("b") } }] });
  expect(seen.a).toEqual(seen.b);
  expect(new Set(seen.a.map(([first]) => first)).size).toBe(100);
  expect(rows.map(({ metric }) => metric)).toEqual(["power", "power", "size", "size"]);
  expectClose(50 * (rows[0].estimate + rows[2].estimate), seen.a.filter(([, rejected]) => rejected).length);
});

test("intervals are Wilson's for a rate and normal for a mean, and failures are counted", async () => {
  const methods = { rate: (_data, _options, k) => ({ hit: k < 3 }) };
  const spec = { methods: ["rate", "fragile"], designs: ["uniform"], sizes: [2], replications: 10 };
  const { rows, warnings } = await runStudy(spec, { plugins: [PLUGIN, { methods }] });
  // prop.test(3, 10, correct = FALSE) in R; then the mean of 1, 2, 3, 5, 6, 7 and 9.
  expect([rows[0].lower, rows[0].upper]).toEqual([
    expect.closeTo(0.1077913, 6),
    expect.closeTo(0.6032219, 6),
  ]);
  expect(rows[1]).toMatchObject({
    estimate: 33 / 7,
    standardError: expect.closeTo(Math.sqrt((205 - 33 ** 2 / 7) / (6 * 7)), 12),
    replications: 7,
    failures: 3,
  });
  expect(warnings).toEqual([expect.stringMatching(/fragile failed on 3 of 10 .* No inverse/)]);
});

test("the pool gives the calling thread's numbers", async () => {
  const pooled = await runStudy(tests, { threads: 2 });
  expect(pooled.run.notes).toEqual([]);
  expect(numbers(pooled)).toEqual(numbers(await runStudy(tests, { threads: 1 })));
});

test.runIf(hasWebGpu)("on a GPU many data sets share a dispatch, and give the same p-values", async () => {
  const device = await (await (await findWebGpu()).requestAdapter()).requestDevice();
  const dispatches = vi.spyOn(device, "createBindGroup");
  const methods = [
    { name: "hsic", options },
    { name: "dcov", options: { ...options, estimator: "unbiased" } },
  ];
  const spec = { methods, designs: ["quadratic", "xor"], sizes: [21], replications: 96, level: 0.4 };
  expect(numbers(await runStudy(spec, { device }))).toEqual(numbers(await runStudy(spec, { threads: 1 })));
  expect(dispatches.mock.calls.length).toSatisfy((count) => count > 0 && count < (4 * 96) / 2);
});

test("every design gives finite data of the asked size, and only nulls look independent", async () => {
  const { designs } = await loadCatalogue([]);
  for (const [name, design] of Object.entries(designs)) {
    const dimension = design.dimension ?? 1;
    const { x, y } = design.generate({ n: 500, dimension, noise: 0.1, random: new Random(1, name) });
    expect([x.length, x[0].length, y.length], name).toEqual([500, dimension, 500]);
    const { pValue } = await dcovTest(x, y, { seed: 1, resamples: 99 });
    if (name === "independent" || name === "same-groups") expect(pValue, name).toBeGreaterThan(0.01);
    else if (
      ["linear", "sine", "circle", "spiral", "checkerboard", "multiplicative", "cross", "w"].includes(name)
    )
      expect(pValue, name).toBe(0.01);
  }
});

test("a study resumes from any point of its file, even a torn line, with nothing lost or counted twice", async () => {
  const results = join(scratch, "torn.jsonl");
  const whole = numbers(await runStudy(plain, { plugins, results }));
  const text = readFileSync(results, "utf8");
  for (const cut of [0, 25, text.indexOf("\n") + 1, 1000, text.length - 1, text.length]) {
    writeFileSync(results, text.slice(0, cut));
    expect(numbers(await runStudy(plain, { plugins, results }))).toEqual(whole);
    expect(lines(results).length).toBe(61);
  }
  appendFileSync(results, `${lines(results)[5]}\n`);
  expect(numbers(await runStudy(plain, { plugins, results }))).toEqual(whole);
});

test("a changed study, a damaged line or a foreign file is refused and left as it is", async () => {
  const results = join(scratch, "kept.jsonl");
  await runStudy(plain, { plugins, results });
  const text = readFileSync(results, "utf8");
  const cases = [
    [text, { ...plain, sizes: [2, 4], seed: 1 }, /differs in its sizes and seed/],
    [text.replace('"point":1', '"point":9'), plain, /Line \d+ .* is damaged/],
    [text.replace('"version":1', '"version":2'), plain, /version is 2/],
    ["my notes", plain, /not a results file/],
  ];
  for (const [content, spec, message] of cases) {
    writeFileSync(results, content);
    await expectRefusal(runStudy(spec, { plugins, results }), "invalid-file", message);
    expect(readFileSync(results, "utf8")).toBe(content);
  }
});

test.each([
  [{ methods: ["dcvo"] }, /Did you mean "dcov"/],
  [{ designs: ["constructor"] }, /Unknown design/],
  [{ designs: [{ name: "product", dimension: 1 }] }, /dimension must be .* at least 2/],
  [{ methods: ["dcov", "dcov"] }, /twice/],
  [{ methods: [{ name: "hsic", options: { kernel: () => 1 } }] }, /must be JSON/],
  [{ methods: [{ name: "hsic", options: { seed: 1 } }] }, /set by the study/],
  [{ methods: [{ name: "hsic", options: { kernel: "rbf" } }] }, /"hsic" on "independent": kernel must be/],
  [{ sizes: undefined }, /needs methods, designs, sizes/],
])("a bad study leaves no file (%#)", async (change, message) => {
  const results = join(scratch, "never.jsonl");
  await expectRefusal(runStudy({ ...tests, ...change }, { results }), "invalid-option", message);
  expect(existsSync(results)).toBe(false);
});

test("the command's shards merge into the whole study", async () => {
  const spec = writeScratch("plain.json", JSON.stringify(plain));
  const study = (...args) => covary(["study", spec, "--plugins", PLUGIN, ...args]);
  expect(study("--shard", "1/2").stdout).toMatch(/rest on 30 of the study's 60/);
  study("--shard", "2/2");
  const shards = [1, 2, 2].map((k) => join(scratch, `plain.${k}-of-2.results.jsonl`));
  const merged = JSON.parse(study("--merge", ...shards, "--json", "--out", join(scratch, "rows.csv")).stdout);
  expect(numbers(merged)).toEqual(numbers(await runStudy(plain, { plugins })));
  expect(lines(join(scratch, "rows.csv"))[1]).toMatch(
    new RegExp(`^first,uniform,2,1,1,value,${merged.rows[0].estimate},`),
  );
  expect(study("--out", spec)).toMatchObject({ status: 2, stderr: expect.stringMatching(/is an input/) });
});

test("a killed command goes on where it stopped", async () => {
  const slow = { ...plain, methods: ["slow"] };
  const args = ["study", writeScratch("slow.json", JSON.stringify(slow)), "--plugins", PLUGIN, "--json"];
  const results = join(scratch, "slow.results.jsonl");
  const child = spawn(process.execPath, [MAIN, ...args]);
  await vi.waitUntil(() => existsSync(results) && lines(results).length > 5, {
    timeout: 60_000,
    interval: 5,
  });
  child.kill("SIGKILL");
  await once(child, "close");
  expect(lines(results).length).toBeLessThan(61);
  const resumed = JSON.parse(covary(args).stdout);
  expect(lines(results).length).toBe(61);
  const means = (await runStudy(plain, { plugins })).rows.filter(({ metric }) => metric === "value");
  expect(resumed.rows.map((row) => row.estimate)).toEqual(means.map((row) => row.estimate));
});

test("every built-in method runs, and is scored by its kind", async () => {
  const resampled = (names) => names.map((name) => ({ name, options: { resamples: 19 } }));
  const sized = (names, size) => names.map((name) => ({ name, options: size }));
  const independence = [
    "hsic",
    "dcov",
    "joint-hsic",
    "ball",
    "hhg",
    "hhg-atoms",
    "aldg",
    "ufdm",
    "mef",
    "kcmd",
    "mdd",
  ];
  const reductions = [
    "sir",
    "save",
    "phd",
    "dr",
    "cume",
    "osir",
    "simr",
    "kernel-save",
    "ridge-sir",
    "expectile-sdr",
    "opg",
    "mave",
    "lmopg",
    "ckm",
  ];
  const studies = [
    ["power", { name: "linear", noise: 0.01 }, resampled(independence)],
    [
      "power",
      { name: "shifted-groups", noise: 0.01 },
      resampled(["mmd", "energy", "ball-divergence", "hhg-k-sample"]),
    ],
    ["size", { name: "conditional-null", dimension: 5 }, resampled(["partial-dcor", "kci", "cmi"])],
    [
      "truePositiveRate",
      "three-linear",
      [...sized(["bahsic", "fohsic", "screen"], { count: 3 }), "kfoci", "foci"],
    ],
    ["subspaceError", { name: "single-index", noise: 0.1 }, sized(reductions, { dimension: 1 })],
  ];
  const all = [];
  for (const [metric, design, methods] of studies) {
    const { rows, warnings } = await runStudy({ methods, designs: [design], sizes: [60], replications: 1 });
    expect(warnings).toEqual([]);
    all.push(...rows.filter((row) => row.metric === metric));
  }
  expect(all.map((row) => row.method)).toEqual(
    expect.arrayContaining(Object.keys((await loadCatalogue([])).methods)),
  );
  expect(all.filter((row) => row.metric === "power" && row.estimate < 1)).toEqual([]);
  expect(all.find((row) => row.method === "mave").estimate).toSatisfy((error) => error > 0 && error < 0.1);
  expect(all.find((row) => row.method === "bahsic").estimate).toBeGreaterThan(0.6);
});
