// Faults injected mid-run must end in the right answer or a clear error.
import { Worker } from "node:worker_threads";
import { afterEach, describe, expect, test, vi } from "vitest";
import { findWebGpu } from "../../src/engine/platform.js";
import { speeds } from "../../src/engine/speeds.js";
import { dcovTest, devices, dispose, hsic, hsicTest } from "../../src/index.js";
import { DEVICES, expectClose, expectRefusal, hasWebGpu, related } from "../support/index.js";

const { x, y } = related(1, 270, 4, 4, 0.08);
const options = { seed: 1, resamples: 39 };
const expected = await hsicTest(x, y, { ...options, device: "cpu" });
const large = related(2, 3000, 4, 4, 0.02);

afterEach(async () => {
  vi.restoreAllMocks();
  vi.unstubAllGlobals();
  Object.defineProperty(speeds, "cpu", { value: 1, writable: true });
  await dispose();
});

function slowCpu() {
  Object.defineProperty(speeds, "cpu", { get: () => 1e-6, set: () => {} });
}

/** An onProgress that does something once, partway through. */
function partway(action, after) {
  let fired = false;
  return (fraction) => {
    if (fraction > after && !fired) action();
    fired ||= fraction > after;
  };
}

const FAULTS = {
  "is destroyed": (device) => device.destroy(),
  "refuses an allocation": (device) => {
    const create = device.createBuffer.bind(device);
    device.createBuffer = (descriptor) => create({ ...descriptor, size: 2 ** 40 });
  },
  "drops its submits in silence": (device) => {
    const finish = device.createCommandEncoder.bind(device);
    device.createCommandEncoder = () => Object.assign(finish(), { finish: () => finish().finish() });
  },
};

/** Counting submits, and not time, makes sure that the step in hand has another to come. */
function failAfter(submits, fault, device) {
  const submit = device.queue.submit.bind(device.queue);
  let count = 0;
  device.queue.submit = (commands) => {
    submit(commands);
    if (++count === submits) FAULTS[fault](device);
  };
  return device;
}

/** The statistic takes three submits, and the permutations two. */
const [IN_STATISTIC, IN_PERMUTATIONS] = [1, 4];

describe.runIf(hasWebGpu)("WebGPU", () => {
  const newDevice = async (gpu) => (await gpu.requestAdapter()).requestDevice();

  /** Makes "auto" take the software adapter for a fast hardware one. */
  async function pretendHardware(prepare = (device) => device) {
    const gpu = await findWebGpu();
    const opened = [];
    const requestDevice = async () => opened[opened.push(prepare(await newDevice(gpu))) - 1];
    vi.stubGlobal("navigator", {
      gpu: { requestAdapter: async () => ({ info: { vendor: "test" }, requestDevice }) },
    });
    slowCpu();
    return opened;
  }

  test("a caller's device is used, and survives dispose", async () => {
    const device = await newDevice(await findWebGpu());
    for (let call = 0; call < 2; call++) {
      expect(await hsicTest(x, y, { ...options, device })).toMatchObject({
        pValue: expected.pValue,
        run: { device: "webgpu" },
      });
      await dispose();
    }
  });

  test.each(Object.keys(FAULTS))("a requested device that %s gives an error", async (fault) => {
    const device = failAfter(IN_STATISTIC, fault, await newDevice(await findWebGpu()));
    await expectRefusal(hsicTest(x, y, { ...options, device }), "device-failed", /WebGPU failed/);
  });

  test.each(Object.keys(FAULTS))('under "auto", one that %s costs a retry on the CPU', async (fault) => {
    await pretendHardware((device) => failAfter(IN_PERMUTATIONS, fault, device));
    const result = await hsicTest(x, y, options);
    expect(result).toMatchObject({ pValue: expected.pValue, run: { device: "cpu" } });
    expect(result.run.notes.join()).toMatch(/done again on the CPU/);
    expectClose(result.statistic, expected.statistic, 1e-5);
  });

  test("a lost device is replaced for the next call", async () => {
    const opened = await pretendHardware();
    await hsic(x, y);
    opened[0].destroy();
    await opened[0].lost;
    expect((await hsicTest(x, y, options)).run).toMatchObject({ device: "webgpu", notes: [] });
    expect(opened.length).toBe(2);
  });

  test.skipIf(process.env.COVARY_OWN_GPU)('"auto" never takes a software adapter', async () => {
    slowCpu();
    const { software } = (await devices()).find(({ device }) => device === "webgpu");
    expect((await hsicTest(x, y, options)).run.device).toBe(software ? "cpu" : "webgpu");
  });

  test("what single precision cannot resolve is refused", async () => {
    const outlier = x.map((row, i) => (i === 9 ? row.map((value) => value * 1e9) : row));
    await expectRefusal(
      dcovTest(outlier, y, { device: "webgpu", estimator: "unbiased" }),
      "precision",
      /outlier/,
    );
  });
});

test("without an adapter, a request for one fails with the reason", async () => {
  vi.stubGlobal("navigator", { gpu: { requestAdapter: async () => null } });
  await expectRefusal(hsic(x, y, { device: "webgpu" }), "device-unavailable", /no adapter/);
  expect(await devices()).toContainEqual({
    device: "webgpu",
    available: false,
    reason: expect.stringMatching(/no adapter/),
  });
});

test("killing one of two workers, or both, changes no bit", async () => {
  const settings = { ...options, device: "cpu", threads: 2, nullDistribution: true };
  const calm = await dcovTest(large.x, large.y, settings);
  const sent = vi.spyOn(Worker.prototype, "postMessage");
  for (const count of [1, 2]) {
    sent.mockClear();
    const kill = () => [...new Set(sent.mock.contexts)].slice(0, count).map((worker) => worker.terminate());
    const result = await dcovTest(large.x, large.y, { ...settings, onProgress: partway(kill, 0.4) });
    expect(result.run.notes.join()).toMatch(/worker thread failed/);
    expect({ ...result, run: null }).toEqual({ ...calm, run: null });
  }
});

describe.each(DEVICES)("on $device", ({ device }) => {
  test("concurrent calls do not disturb each other, even when one is cancelled", async () => {
    const size = device === "cpu" ? 2500 : 100;
    const jobs = [1, 2, 3, 4].map((seed) => (extra = {}) => {
      const sample = related(seed, size + seed, 2, 3, 0.1);
      return (seed % 2 ? hsicTest : dcovTest)(sample.x, sample.y, { seed, resamples: 29, device, ...extra });
    });
    const alone = [];
    for (const job of jobs) alone.push(await job());
    const controller = new AbortController();
    const cancelled = expectRefusal(
      jobs[0]({ signal: controller.signal, onProgress: () => controller.abort() }),
      "aborted",
    );
    const together = await Promise.all(jobs.map((job) => job()));
    await cancelled;
    expect(together.map((result) => [result.statistic, result.pValue])).toEqual(
      alone.map((result) => [result.statistic, result.pValue]),
    );
  });

  test("progress rises in steps to 1", async () => {
    const seen = [];
    await hsicTest(x, y, {
      ...options,
      resamples: device === "cpu" ? 4999 : 39,
      device,
      onProgress: (fraction) => seen.push(fraction),
    });
    expect(seen.length).toBeGreaterThan(4);
    expect(seen).toEqual(seen.toSorted((a, b) => a - b));
    expect(seen.at(-1)).toBe(1);
  });

  test.each([1, 2])("a timer can cancel hours of work on %i threads", async (threads) => {
    const signal = AbortSignal.timeout(300);
    await expectRefusal(hsicTest(large.x, large.y, { device, threads, signal, resamples: 1e7 }), "aborted");
  });
});
