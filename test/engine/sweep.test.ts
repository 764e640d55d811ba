import { describe, expect, test } from "vitest";
import { Run } from "../../src/engine/run.js";
import { sweepCandidates } from "../../src/engine/sweep.js";
import { pairMatrix } from "../../src/kernels/pair-matrix.js";
import { fromRows } from "../../src/math/algebra.js";
import { DEVICES, expectAllClose, expectClose, normalRows, normals } from "../support/index.js";

const PROFILES = {
  gaussian: (t) => Math.exp(-t),
  laplace: (t) => Math.exp(-Math.sqrt(t)),
  distance: Math.sqrt,
  inverse: (t) => 1 / (Math.sqrt(t) + 0.1),
  polynomial: (t) => (t + 0.1) ** 3,
};

const n = 75;
const response = normals(2, n);
const offsets = Float64Array.from(normals(3, n), (value) => 0.3 + value / 10);
const weights = pairMatrix(fromRows(response.map((value) => [value])), {
  profile: "gaussian",
  scale: -3,
  offsets,
});
const weightOf = (i, k) => -3 * (Math.exp(-((response[i] - response[k]) ** 2)) - offsets[i] - offsets[k]);

function definition(x, columns, profile, gain) {
  let total = 0;
  for (let i = 0; i < n; i++) {
    for (let k = 0; k < i; k++) {
      let u = 0;
      for (const c of columns) u += profile === "polynomial" ? x[i][c] * x[k][c] : (x[i][c] - x[k][c]) ** 2;
      total += 2 * weightOf(i, k) * PROFILES[profile](gain * u);
    }
  }
  return total;
}

const upTo = (from, to) => Array.from({ length: to - from }, (_, k) => from + k);
const part = (x, columns) => fromRows(x.map((row) => columns.map((c) => row[c])));

async function compare(x, members, candidates, kernel, settings) {
  const { profile, gain, remove } = kernel;
  const sweep = {
    shift: 0.1,
    power: 3,
    set: part(x, members),
    candidates: part(x, candidates),
    weights,
    ...kernel,
  };
  const found = await sweepCandidates(sweep, new Run(settings));
  const whole = definition(x, members, profile, gain);
  const changed = (c) => (remove ? members.filter((other) => other !== c) : [...members, c]);
  return { found, whole, changes: candidates.map((c) => definition(x, changed(c), profile, gain) - whole) };
}

const furthest = ({ found, changes }) =>
  Math.max(...changes.map((value, c) => Math.abs(value - found.changes[c])));

describe.each(DEVICES)("on $device", ({ device, tolerance }) => {
  const profiles = Object.keys(PROFILES).slice(0, device === "cpu" ? 5 : 3);
  const continuous = normalRows(1, n, 19);
  const shapes = {
    "an empty set": [continuous, [], upTo(0, 19), false],
    "a set that grows": [continuous, [0, 1], upTo(2, 19), false],
    "a set that shrinks": [continuous, upTo(0, 9), upTo(0, 9), true],
    "tied rows that shrink to equal": [
      continuous.map((row) => row.map((v) => Math.round(v) / 3)),
      [0, 1],
      [0, 1],
      true,
    ],
  };
  test.each(profiles.flatMap((profile) => Object.keys(shapes).map((shape) => [profile, shape])))(
    "%s with %s equals the definition",
    async (profile, shape) => {
      const [x, members, candidates, remove] = shapes[shape];
      const outcome = await compare(
        x,
        members,
        candidates,
        { profile, gain: 0.3, remove },
        { device, tileSide: 64 },
      );
      expectClose(outcome.found.whole, outcome.whole, tolerance);
      expectAllClose(outcome.found.changes, outcome.changes, tolerance);
      if (device === "cpu") expect(outcome.found.error).toBe(0);
      else expect(furthest(outcome)).toBeLessThan(outcome.found.error);
    },
  );
});

test.each([1e-4, 1e-3, 4e-3, 0.01, 0.03])("the Gaussian's series serves a gain of %d", async (gain) => {
  const x = normalRows(4, n, 21);
  for (const remove of [false, true]) {
    const kernel = { profile: "gaussian", gain, remove };
    const members = remove ? upTo(0, 21) : [];
    const exact = await compare(x, members, upTo(0, 21), kernel, { device: "cpu" });
    expectAllClose(exact.found.changes, exact.changes);
  }
});

test("threads and a small memory limit change no bit", async () => {
  const candidates = fromRows(normalRows(5, n, 6000));
  const sweep = { profile: "laplace", candidates, weights };
  const one = await sweepCandidates(sweep, new Run({ device: "cpu", threads: 1, tileSide: 32 }));
  for (const settings of [{ threads: 3 }, { memoryLimit: 1e6 }])
    expect(await sweepCandidates(sweep, new Run({ device: "cpu", tileSide: 32, ...settings }))).toEqual(one);
});
