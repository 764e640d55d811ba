// Against a real redis-server and two worker processes.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { inspect } from "node:util";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { clusterDependenceMatrix, clusterStudy, clusterTest } from "../../dist/cluster/index.js";
import { Spreader } from "../../dist/cluster/spread.js";
import { CLUSTER_TESTS } from "../../dist/cluster/test.js";
import { Run } from "../../dist/engine/run.js";
import * as library from "../../dist/index.js";
import { runStudy } from "../../dist/study/index.js";
import { hasRedis, startRedis, untilPrinted } from "../../scripts/local-redis.js";
import { covary, MAIN, writeCsv } from "../support/cli.js";
import { expectAllClose, expectRefusal, related } from "../support/index.js";

const { dcovTest, dependenceMatrix, distanceMatrix, distances, hsicTest } = library;

const PASSWORD = "hush-hush";
const plugins = ["test/study/plugin.js"];
const numbers = ({ rows }) => rows.map((row) => ({ ...row, milliseconds: 0 }));
const slow = { methods: ["slow"], designs: ["uniform"], sizes: [2], replications: 48 };
const { x, y } = related(1, 120, 2, 2, 0.15);

describe.skipIf(!hasRedis && !process.env.CI)("with two workers", () => {
  const cluster = { redis: undefined, workers: [] };

  async function addWorker() {
    const flags = ["--redis", cluster.redis.url, "--plugins", plugins[0], "--lease", "1", "--threads", "1"];
    const worker = { process: spawn(process.execPath, [MAIN, "worker", ...flags]), log: "" };
    worker.process.stdout.on("data", (chunk) => {
      worker.log += chunk;
    });
    cluster.workers.push(worker);
    await untilPrinted(worker.process, "Waiting for jobs");
  }

  beforeAll(async () => {
    cluster.redis = await startRedis(PASSWORD);
    await Promise.all([addWorker(), addWorker()]);
  });
  afterAll(() => {
    for (const worker of cluster.workers) worker.process.kill("SIGKILL");
    return cluster.redis?.stop();
  });

  test("a study gives one process's numbers, and each worker gets the data once", async () => {
    const spec = {
      methods: ["slow", { name: "dcov", options: { resamples: 19 } }],
      designs: ["sine", "linear"],
      sizes: [20],
      replications: 16,
    };
    expect(numbers(await clusterStudy(spec, { redis: cluster.redis.url, plugins }))).toEqual(
      numbers(await runStudy(spec, { plugins, threads: 1 })),
    );
    for (const { log } of cluster.workers) {
      expect(log.match(/Received the data/g).length).toBe(1);
      expect(log.match(/Started/g).length).toBeGreaterThan(1);
    }
  });

  test("a test gives one process's p-value", async () => {
    const redis = cluster.redis.url;
    const labels = y.map(([value], i) => (i ? `class ${Math.round(value)}` : ""));
    const calls = [
      ["hsic", hsicTest, x, labels, { missing: "omit", kernel: "laplace" }],
      ["dcov", dcovTest, distances(await distanceMatrix(x)), y, { earlyStop: 5 }],
    ];
    for (const [name, local, a, b, options] of calls) {
      const { pValue, resamples, seed, run } = await clusterTest(name, a, b, {
        ...options,
        resamples: 199,
        redis,
      });
      expect(await local(a, b, { ...options, resamples: 199, seed })).toMatchObject({ pValue, resamples });
      expect(run.notes.join()).toMatch(/drawn on the cluster/);
    }
  });

  const [a, b, c] = [x.map(([value]) => value), y.map(([value]) => value), x.map(([, value]) => value)].map(
    (column) => column.slice(0, 40),
  );
  const TESTS = {
    hsic: [library.hsicTest],
    dcov: [library.dcovTest],
    "joint-hsic": [
      (u, v, { others, ...rest }) => library.jointHsicTest([u, v, ...others], rest),
      { others: [c] },
    ],
    "partial-dcor": [library.partialDcorTest, { given: c }],
    ball: [(u, v, options) => library.ballCovarianceTest([u, v], options)],
    hhg: [library.hhgTest],
    "hhg-atoms": [library.hhgIndependenceTest, { atoms: 8, combine: "fisher" }],
    aldg: [library.aldgTest, { threshold: 0.01 }],
    ufdm: [library.ufdmTest],
    mef: [library.matrixMutualInformationTest],
    kpc: [library.kpcTest, { given: c, sampler: "gaussian" }],
    "kpc-rkhs": [(u, v, options) => library.kpcTest(u, v, { ...options, estimator: "rkhs" })],
    kcmd: [library.kcmdTest, { fitted: Float32Array.from(c) }],
    "kcmd-quantile": [library.kcmdQuantileTest],
    mdd: [library.mddTest],
    cmi: [library.cmiTest, { given: c, generator: { epochs: 2 }, regressor: { epochs: 2 } }],
    kci: [library.kciTest, { given: c }],
  };

  test.each(CLUSTER_TESTS)("%s gives one process's p-value and resamples", async (name) => {
    const [local, own] = TESTS[name];
    const options = { ...own, seed: 1, resamples: 24, nullDistribution: true };
    const spread = await clusterTest(name, a, b, { ...options, redis: cluster.redis.url });
    const alone = await local(a, b, options);
    expect(spread.pValue).toBe(alone.pValue);
    // A range and a whole round may take different kernels, of which one is in singles.
    expectAllClose(spread.nullDistribution, alone.nullDistribution, 1e-5);
    expect(spread.run.notes.join()).toMatch(/drawn on the cluster/);
  });

  test("all pairs, with gaps, give one process's tables", async () => {
    const table = x.map((row, i) => [...row, ...y[i], i % 9 ? i : null]);
    const options = { measure: "hsic", missing: "pairwise", resamples: 49, seed: 2 };
    const spread = await clusterDependenceMatrix(table, { ...options, redis: cluster.redis.url });
    expect({ ...spread, run: 0 }).toEqual({ ...(await dependenceMatrix(table, options)), run: 0 });
  });

  test("the commands take --redis, with a method's own flags", async () => {
    const columnNames = ["a", "b", "c", "d"];
    const table = x.map((row, i) => [...row, ...y[i]]);
    const file = writeCsv("data.csv", columnNames, table);
    const run = (command, flags) =>
      covary([command, file, ...flags.split(" "), "--seed", "1", "--json", "--redis", cluster.redis.url]);
    const found = (...args) => ({ ...JSON.parse(run(...args).stdout), run: 0 });
    const options = { seed: 1, resamples: 49 };
    const joint = await library.jointHsicTest([x, y.map(([c]) => c), y.map(([, d]) => d)], {
      ...options,
      kernel: { type: "gaussian", bandwidth: 2 },
      approximation: { type: "nystrom", landmarks: 9 },
    });
    expect(
      found(
        "test",
        "--method joint-hsic --x a,b --y c --others d --bandwidth 2 --landmarks 9 --resamples 49",
      ),
    ).toEqual({ ...joint, run: 0 });
    expect(found("pairs", "--resamples 49")).toEqual({
      ...(await dependenceMatrix(table, { ...options, columnNames })),
      run: 0,
    });
    expect(run("test", "--method hsic-series --x a --y c")).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/one machine only/),
    });
  });

  test("workers run no code but their own, and check what they are sent", async () => {
    const options = { redis: cluster.redis.url };
    const own = [{ methods: { mine: () => 1 } }];
    await expectRefusal(
      clusterStudy({ ...slow, methods: ["mine"], designs: ["linear"] }, { ...options, plugins: own }),
      "invalid-option",
      /Unknown method "mine"/,
    );
    await expectRefusal(
      clusterTest("hsic", x, y, { ...options, kernel: () => 1 }),
      "invalid-option",
      /kernel is a function/,
    );
    const send = (kind, shared, part) =>
      Spreader.with(options, kind, shared, (spreader) => spreader.spread([part], () => {}, new Run()));
    await expectRefusal(send("constructor", {}, {}), "invalid-option", /kind must be one of/);
    await expectRefusal(send("study", slow, { point: 7, replications: [0] }), "invalid-option", /part.point/);
    await expectRefusal(
      clusterStudy(slow, { ...options, plugins, signal: AbortSignal.timeout(300) }),
      "aborted",
    );
  });

  test.each(["Redis restarts", "a worker is killed mid-job"])(
    "the numbers stay the same when %s",
    async (fault) => {
      const spec = { ...slow, seed: fault.length };
      const progress = [];
      const running = clusterStudy(spec, {
        redis: cluster.redis.url,
        plugins,
        onProgress: (done) => progress.push(done),
      });
      await vi.waitUntil(() => progress.length > 0, { timeout: 60_000, interval: 5 });
      if (fault === "Redis restarts") {
        await cluster.redis.stop();
        cluster.redis = await startRedis(PASSWORD, cluster.redis.port);
      } else {
        await once(cluster.workers[0].process.stdout, "data");
        cluster.workers[0].process.kill("SIGKILL");
      }
      expect(progress.at(-1)).toBeLessThan(1);
      const [result, alone] = await Promise.all([running, runStudy(spec, { plugins, threads: 1 })]);
      expect(numbers(result)).toEqual(numbers(alone));
    },
  );

  test("a wrong password is refused without being shown", async () => {
    const error = await clusterStudy(slow, {
      redis: cluster.redis.url.replace(PASSWORD, "mistyped"),
      plugins,
    }).catch((reason) => reason);
    expect(error).toMatchObject({ code: "unavailable", message: expect.stringMatching(/WRONGPASS/) });
    expect(inspect(error, { depth: 9 })).not.toContain("mistyped");
  });

  test("a worker stops cleanly when asked", async () => {
    const worker = cluster.workers.at(-1).process;
    worker.kill("SIGTERM");
    expect(await once(worker, "close")).toEqual([0, null]);
  });
});

test("a server that is silent, gone or misnamed gives a clear error without the password", async () => {
  const server = createServer((socket) => socket.resume()).listen(0, "127.0.0.1");
  await once(server, "listening");
  const url = `redis://:${PASSWORD}@127.0.0.1:${server.address().port}`;
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
  server.on("connection", (socket) => socket.once("data", () => vi.advanceTimersByTime(4000)));
  await expectRefusal(
    clusterTest("hsic", x, y, { redis: url }).finally(vi.useRealTimers),
    "unavailable",
    /^Cannot use Redis at redis:\/\/127.0.0.1:\d+: it does not answer$/,
  );
  server.close();
  for (const [given, status, message] of [
    [url, 1, /ECONNREFUSED/],
    [url.replace("redis", "http"), 2, /must be a URL/],
  ]) {
    const result = covary(["worker", "--redis", given]);
    expect(result).toMatchObject({ status, stderr: expect.stringMatching(message) });
    expect(result.stdout + result.stderr).not.toContain(PASSWORD);
  }
});
