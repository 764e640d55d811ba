import { describe, expect, test } from "vitest";
import { changeMetrics, Mmdew, mmdScan } from "../../src/index.js";
import * as oracle from "../oracle/comparison.js";
import { kernelFunction, medianDistance } from "../oracle/pairs.js";
import {
  DEVICES,
  expectAllClose,
  expectClose,
  expectRefusal,
  normalRows,
  normals,
} from "../support/index.js";

const kernel = { type: "gaussian", bandwidth: 1 };
const shifted = (rows, from) => rows.map((row, t) => row.map((value) => value + (t >= from ? 4 : 0)));
const stream = shifted(normalRows(1, 500, 2), 256);
const splitAt = (rows, t) => [rows.slice(0, t), rows.slice(t)];

function fed(options, rows) {
  const detector = new Mmdew({ seed: 1, ...options });
  return { detector, changes: detector.updateAll(rows) };
}

test("seven observations give the known statistics", () => {
  const { splits } = fed({ kernel }, [0, 1, 2, 3, 4, 5, 6]).detector;
  expect(splits.map(({ position }) => position)).toEqual([4, 6]);
  expectAllClose(
    splits.map(({ statistic }) => statistic),
    [0.993724786879, 1.11600617828],
  );
});

test.each(["gaussian", "laplace", "matern", "imq"])(
  "exact windows give the %s MMD at every split, after a drop too",
  (type) => {
    const chosen = { type, bandwidth: 1.5 };
    const rows = shifted(normalRows(2, 62, 2), 32);
    const detector = new Mmdew({ kernel: chosen, keepAll: Number.POSITIVE_INFINITY, level: 0.9 });
    let start = 0;
    for (const [t, row] of rows.entries()) {
      const [change] = detector.update(row);
      for (const { position, statistic } of t % 6 ? [] : detector.splits)
        expectClose(
          statistic,
          oracle.mmdSquared(
            [rows.slice(start, position), rows.slice(position, t + 1)],
            kernelFunction(chosen),
          ),
        );
      start = change?.position ?? start;
    }
    expect(start).toBe(32);
  },
);

test("subsampled windows have the paper's numbers of terms", () => {
  const detector = new Mmdew({ kernel, keepAll: 1 });
  for (let t = 1; t <= 1024; t++) {
    expect(detector.update(3)).toEqual([]);
    if (t % 31 !== 0 && !Number.isInteger(Math.log2(t))) continue;
    const { windows, splits } = detector.toJSON();
    expect(windows).toHaveLength(t.toString(2).replaceAll("0", "").length);
    expect(splits.every(({ statistic }) => statistic === 0)).toBe(true);
    const l = Math.log2(windows[0].length);
    if (l > 0)
      expect([windows[0].terms, windows[0].points.length]).toEqual([2 ** (l - 1) * (l * l - l + 4), l]);
  }
});

test("a change is reported once, at its place", () => {
  const { changes, detector } = fed({}, stream);
  expect(changes).toEqual([
    { time: expect.any(Number), position: 256, statistic: expect.any(Number), threshold: expect.any(Number) },
  ]);
  expect(changes[0].time).toBeLessThan(320);
  expectClose(detector.parameters.kernel.bandwidth, medianDistance(stream.slice(0, 100)));
  expect(fed({ kernel: detector.parameters.kernel }, stream).changes).toEqual(changes);
});

test("a stream that stops during the warm-up can be flushed", () => {
  const { detector, changes } = fed({ warmUp: 1000 }, stream);
  expect([changes, detector.flush().map(({ position }) => position), detector.count]).toEqual([
    [],
    [256],
    500,
  ]);
});

test("the cool-down, the window cap and the sample size are obeyed", () => {
  const times = (coolDown) =>
    fed({ kernel, threshold: 0.5, coolDown }, stream).changes.map(({ time }) => time);
  const gaps = (list) => list.slice(1).map((time, k) => time - list[k]);
  expect(Math.min(...gaps(times(0)))).toBe(1);
  expect(Math.min(...gaps(times(20)))).toBe(21);
  const windowsAfter = (count, options) =>
    fed({ kernel, ...options }, Array(count).fill(0))
      .detector.toJSON()
      .windows.map(({ length, points }) => [length, points.length]);
  expect(windowsAfter(7, { maxWindows: 2 })).toEqual([
    [2, 2],
    [1, 1],
  ]);
  expect(windowsAfter(28, { keepAll: 4, sampleSize: () => 3 })).toEqual([
    [16, 3],
    [8, 3],
    [4, 4],
  ]);
});

describe("saving", () => {
  test.each([0, 40, 100, 270])("a detector restored after %i observations goes on alike", (t) => {
    const whole = fed({ keepAll: 2, level: 0.2 }, stream);
    let detector = new Mmdew({ seed: 1, keepAll: 2, level: 0.2 });
    const before = stream.slice(0, t).flatMap((row) => detector.update(row));
    detector = Mmdew.fromJSON(JSON.stringify(detector));
    expect([...before, ...detector.updateAll(stream.slice(t))]).toEqual(whole.changes);
    expect(detector.toJSON()).toEqual(whole.detector.toJSON());
  });

  test("functions are given again", () => {
    const own = kernelFunction(kernel);
    const saved = JSON.stringify(fed({ kernel: own }, stream.slice(0, 20)).detector);
    expect(() => Mmdew.fromJSON(saved)).toThrow(/made with: kernel/);
    const detector = Mmdew.fromJSON(saved, { kernel: own });
    detector.update(stream[20]);
    const statistics = ({ splits }) => splits.map(({ statistic }) => statistic);
    expectAllClose(statistics(detector), statistics(fed({ kernel }, stream.slice(0, 21)).detector));
  });

  test.each([
    [{ version: 2 }, /Upgrade/],
    [{ windows: [] }, /damaged/],
    [{ dimension: 3 }, /damaged/],
    [{ windows: [{ length: 1 }] }, /points/],
    [{ random: undefined }, /random/],
  ])("%j is refused", (damage, message) => {
    const saved = fed({}, stream.slice(0, 131)).detector.toJSON();
    expect(() => Mmdew.fromJSON({ ...saved, ...damage })).toThrow(message);
  });
});

test.each([
  ["NaN", {}, (d) => d.update([1, Number.NaN]), /missing value/],
  ["another dimension", {}, (d) => d.update(1), /1 value.*had 2/],
  ["an empty observation", {}, (d) => d.update([]), /no columns/],
  [
    "a late fault in a batch",
    {},
    (d) =>
      d.updateAll([
        [1, 2],
        [3, 1 / 0],
      ]),
    /row 1, column 1/,
  ],
  ["a constant warm-up", { warmUp: 8 }, (d) => d.update([0, 0]), /all equal/],
  [
    "a kernel beyond its bound",
    { kernel: (a, b) => 1 + a[0] * b[0] },
    (d) =>
      d.updateAll([
        [0, 0],
        [1, 1],
      ]),
    /returned 2/,
  ],
  [
    "a sample size of 0",
    { kernel, keepAll: 4, sampleSize: () => 0 },
    (d) => d.update([1, 1]),
    /sampleSize\(8\)/,
  ],
])("%s is refused, and changes nothing", (_, options, call, message) => {
  const { detector } = fed(options, Array(7).fill([0, 0]));
  const before = detector.toJSON();
  expect(() => call(detector)).toThrow(message);
  expect(detector.toJSON()).toEqual(before);
});

test.each([
  { level: 1 },
  { threshold: 0 },
  { level: 0.1, threshold: 1 },
  { maxWindows: 1 },
  { bound: 2 },
  { kernel: "linear" },
  { kernel: { type: "gaussian", bandwidth: 0 } },
])("the options %j are refused", (options) =>
  expect(() => new Mmdew(options)).toThrow(expect.objectContaining({ code: "invalid-option" })),
);

test("a calibrated threshold is reached about once a run length on new data", async () => {
  const options = { runLength: 100, streams: 8, length: 1000, keepAll: 1, seed: 1 };
  const reference = normalRows(3, 1000, 3);
  const calibrated = await Mmdew.calibrate(reference, { ...options, threads: 1 });
  expect(await Mmdew.calibrate(reference, { ...options, threads: 2 })).toEqual(calibrated);
  const detector = new Mmdew({ ...calibrated, threshold: 100, seed: 1 });
  const reached = normalRows(4, 6000, 3).filter((row) => {
    detector.update(row);
    return detector.splits.some(({ statistic }) => statistic >= calibrated.threshold);
  });
  expect(reached.length).toBeGreaterThan(30);
  expect(reached.length).toBeLessThan(120);
  await expectRefusal(
    Mmdew.calibrate(reference, { runLength: 100, length: 99 }),
    "invalid-option",
    /at least the runLength/,
  );
});

test.each(DEVICES)("the scan on $device gives the MMD of every split", async ({ device, tolerance }) => {
  const rows = shifted(normalRows(1, 531, 2), 400);
  const { statistics, position } = await mmdScan(rows, { kernel, device });
  for (const t of [1, 265, 266, 530])
    expectClose(statistics[t - 1], oracle.mmdSquared(splitAt(rows, t), kernelFunction(kernel)), tolerance);
  expect([statistics.length, position]).toEqual([530, 400]);
});

test("the scan by a low-rank factor is the pairwise one", async () => {
  const x = normals(1, 1100);
  const [fast, slow] = [await mmdScan(x), await mmdScan(x, { algorithm: "pairwise" })];
  expect(fast.run.algorithm).toBe("low-rank");
  expectAllClose(fast.statistics, slow.statistics);
});

test("metrics count one timely alarm for each change", async () => {
  expect(
    await changeMetrics([19, 100, { time: 110 }, 260, 309], [100, 200, 300], { length: 400, tolerance: 0.5 }),
  ).toEqual({
    truePositives: 2,
    falsePositives: 3,
    falseNegatives: 1,
    precision: 2 / 5,
    recall: 2 / 3,
    f1: 0.5,
    shareDetected: 5 / 3,
    delay: 5.5,
    runLength: 20,
  });
  expect(await changeMetrics([], [], { length: 9 })).toMatchObject({
    f1: null,
    delay: null,
    runLength: null,
  });
  await expectRefusal(changeMetrics([9], [], { length: 9 }), "invalid-option", /alarms\[0\]/);
});
