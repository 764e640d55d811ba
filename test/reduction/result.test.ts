import { describe, expect, test } from "vitest";
import * as covary from "../../src/index.js";
import { average, total } from "../oracle/reduction.js";
import { expectAllClose, expectRefusal } from "../support/index.js";
import { byName, EQUIVARIANT, twoDirections } from "./samples.js";

const { restore, sir } = covary;
const { x, y } = twoDirections(1, 80, 3);
const WHITENING = [...EQUIVARIANT, "expectileSdr"];
const ALL = [...WHITENING, "ridgeSir", "sparseRidgeSir", "driSir", "driSave", "driPhd"];

describe("saved reductions", () => {
  test.each(ALL)("%s reopens whole, and reports its progress", async (name) => {
    const shares = [];
    const options = { columnNames: ["a", "b", "c"], onProgress: (share) => shares.push(share), threads: 1 };
    const cheap = name === "expectileSdr" && { order: "share", projections: 5 };
    const result = await byName[name](Object.freeze(x), Object.freeze(y), { ...options, ...cheap });
    const reopened = restore(JSON.stringify(result));
    expect(JSON.stringify(reopened)).toBe(JSON.stringify(result));
    expect(JSON.stringify(result)).not.toContain("null");
    expect(reopened.transform(x)).toEqual(result.transform(x));
    expect(result.method).toMatch(/^[a-z-]+$/);
    expect(shares.at(-1)).toBe(1);
  });

  test.each([
    [{ version: 2 }, /Upgrade covary/],
    [{ format: "other" }, /format/],
    [{ mean: [1, 2] }, /damaged/],
    [{ directions: undefined }, /directions is missing/],
    [{ directions: [[1, "2", 3]] }, /directions\[0\]\[1\]/],
  ])("%j is refused", async (damage, message) => {
    const saved = { ...(await sir(x, y, { dimension: 1 })), ...damage };
    expect(() => restore(saved)).toThrow(message);
  });
});

test("transform projects the centred rows on unit directions", async () => {
  const result = await sir(x, y, { dimension: 2 });
  const centre = [0, 1, 2].map((c) => average(x.map((row) => row[c])));
  const expected = x.map((row) =>
    result.directions.map((direction) => total(direction.map((value, c) => value * (row[c] - centre[c])))),
  );
  expectAllClose(result.transform(x), expected);
  expectAllClose(
    result.directions.map((direction) => Math.hypot(...direction)),
    [1, 1],
  );
  expect(result.directions.every((direction) => Math.max(...direction) > -Math.min(...direction))).toBe(true);
  expect(() => result.transform([1, 2, 3])).toThrow(/array of rows/);
  expect(() => result.transform([[1, Number.NaN, 3]])).toThrow(/row 0, column 1/);
});

test("a request for a GPU that no step can use is noted", async () => {
  expect((await sir(x, y, { device: "webgpu" })).run).toMatchObject({
    device: "cpu",
    notes: [expect.stringMatching(/ran on the CPU/)],
  });
});

describe("bad input", () => {
  test.each(WHITENING)("%s names the columns at fault and the method that would work", async (name) => {
    const fit = (extra, columnNames) =>
      byName[name](
        x.map((row) => [...row, extra(row)]),
        y,
        { columnNames },
      );
    await expectRefusal(
      fit(() => 1.81),
      "singular",
      /constant in column 3 .*ridgeSir/,
    );
    await expectRefusal(
      fit(([a, , c]) => a - 1e4 * c, [..."abcd"]),
      "singular",
      /columns "a", "c" and "d" are .*ridgeSir/,
    );
    const wide = twoDirections(1, 20, 25);
    await expectRefusal(byName[name](wide.x, wide.y), "too-few-rows", /20 rows of 25 columns.*ridgeSir/);
  });

  const labels = y.map((value) => (value > 1 ? "high" : "low"));
  test.each([
    ["sir", y.map(() => 2), {}, "invalid-data", /y is constant/],
    ["sir", y.slice(1), {}, "size-mismatch", /79/],
    ["sir", y.map((value, i) => (i < 9 ? value - 99 : 0)), { slices: 2 }, "invalid-data", /single slice/],
    ["sir", labels, { dimension: 2 }, "invalid-option", /at most 1/],
    ["sir", y, { dimension: 4 }, "invalid-option", /3 columns/],
    ["sir", y, { slices: 1 }, "invalid-option", /slices/],
    ["sir", y, { columnNames: ["a"] }, "size-mismatch", /columnNames/],
    ["sir", y, { order: { type: "ladle", level: 0.1 } }, "unknown-option", /order.level/],
    ["sir", y, { order: { type: "permutation", resamples: 9 } }, "invalid-option", /at least 19/],
    ["cume", y, { signal: AbortSignal.abort() }, "aborted", /cancelled/],
    ["save", labels.with(0, "rare"), {}, "too-few-rows", /Merge rare labels/],
    ["phd", labels, {}, "invalid-data", /labels/],
    ["phd", x.map(([a, b]) => a - b), {}, "invalid-data", /linear/],
    ["osir", y, { overlap: 10 }, "invalid-option", /overlap/],
    ["osir", y, { slices: 80, overlap: 0 }, "invalid-option", /at least 1/],
    ["simr", y, { alpha: 1.5 }, "invalid-option", /alpha/],
    ["kernelSave", y, { bandwidth: 1e-3 }, "invalid-option", /alone/],
  ])("%s, case %#", (name, response, options, code, message) =>
    expectRefusal(byName[name](x, response, options), code, message),
  );

  test("subspaces must be comparable", async () => {
    await expectRefusal(
      covary.subspaceDistance(
        [
          [1, 2],
          [2, 4],
        ],
        [1, 0],
      ),
      "singular",
      /independent/,
    );
    await expectRefusal(covary.subspaceDistance([1, 2, 3], [1, 0]), "size-mismatch");
  });

  test("a signal stops resampling under way", async () => {
    const controller = new AbortController();
    const options = {
      order: { type: "ladle", resamples: 1e5 },
      signal: controller.signal,
      onProgress: () => controller.abort(),
    };
    await expectRefusal(sir(x, y, options), "aborted");
  });
});
