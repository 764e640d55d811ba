import { Matrix, SingularValueDecomposition } from "ml-matrix";
import { describe, expect, test } from "vitest";
import { fourierGap, gaussianUfdm, restore, ufdm, ufdmFeatures, ufdmFit, ufdmTest } from "../../src/index.js";
import { fromRows, toRows } from "../../src/math/algebra.js";
import { fitLogistic } from "../../src/math/logistic.js";
import { Random } from "../../src/math/random.js";
import { permutationOf } from "../../src/resampling/resample.js";
import { inner, total } from "../oracle/pairs.js";
import { adamPath, fourierModulus, standardised } from "../oracle/ranks.js";
import {
  expectAllClose,
  expectClose,
  expectRefusal,
  hasWebGpu,
  normalRows,
  normals,
  related,
} from "../support/index.js";

function leading(x, y) {
  const svd = new SingularValueDecomposition(new Matrix(x).transpose().mmul(new Matrix(y)), {
    autoTranspose: true,
  });
  return [...svd.leftSingularVectors.getColumn(0), ...svd.rightSingularVectors.getColumn(0)];
}
const intoBall = (radius) => (point) =>
  point.map((value) => value * Math.min(1, radius / Math.hypot(...point)));

describe("the gap", () => {
  test("a worked case", async () => {
    const { real, imaginary, modulus, gradient } = await fourierGap([0, 1, 2, 4], [1, 0, 3, 2], [0.5], [-1]);
    const expected = [0.2199446807, -0.0998447464, 0.2415463433, 0.1839647082, -0.0772747734];
    expectAllClose(
      [real, imaginary, modulus, ...gradient.frequencyX, ...gradient.frequencyY],
      expected,
      1e-9,
    );
  });

  test.each([7, 8, 41])("on %i rows it is the definition's, at low and high frequencies", async (n) => {
    const { x, y } = related(n, n, 3, 2);
    for (const scale of [0.5, 300]) {
      const at = normals(1, 5).map((value) => scale * value);
      const { modulus, gradient } = await fourierGap(x, y, at.slice(0, 3), at.slice(3));
      expectClose(modulus, fourierModulus(x, y, at));
      const slopes = at.map(
        (value, c) =>
          (fourierModulus(x, y, at.with(c, value + 1e-5)) - fourierModulus(x, y, at.with(c, value - 1e-5))) /
          2e-5,
      );
      expectAllClose([...gradient.frequencyX, ...gradient.frequencyY], slopes, 1e-6);
    }
    expect((await fourierGap(x, y, [0, 0, 0], [1, 2])).gradient).toEqual({
      frequencyX: [0, 0, 0],
      frequencyY: [0, 0],
    });
  });
});

describe("the estimate", () => {
  const { x, y } = related(1, 45, 3, 2);
  const [a, b] = [standardised(x), standardised(y)];
  const gap = (point) => fourierModulus(a, b, point);
  const stepping = { steps: 25, learningRate: 0.025, weightDecay: 0 };
  const best = (objective, ...paths) =>
    Math.max(...paths.flatMap((path) => path.slice(0, -1).map(objective)));
  const paperValue = (rows) => {
    const scaled = (point) =>
      fourierModulus(
        a,
        standardised(rows),
        point.slice(0, 5).map((value, c) => value * point[5 + c]),
      );
    return best(
      scaled,
      adamPath(scaled, [...leading(x, rows), 1, 1, 1, 1, 1], { ...stepping, weightDecay: 3 }),
    );
  };

  // The oracle's slopes are central differences, good to about 10⁻⁹, and the warm start is good to about 10⁻⁷.
  test("mode sup climbs from both signs, inside the ball", async () => {
    const warm = leading(a, b);
    const starts = [warm, warm.map((value, c) => (c < 3 ? value : -value))].map(intoBall(1.2));
    const fit = await ufdmFit(x, y, { steps: 25, radius: 1.2 });
    expectClose(
      fit.value,
      best(gap, ...starts.map((start) => adamPath(gap, start, stepping, intoBall(1.2)))),
      1e-6,
    );
    expectClose(fourierModulus(x, y, [...fit.frequencyX, ...fit.frequencyY]), fit.value);
  });

  test("mode paper trains scales, and every permutation starts afresh", async () => {
    const result = await ufdmTest(x, y, { steps: 25, resamples: 3, seed: 4, nullDistribution: true });
    const permuted = [0, 1, 2].map((k) => Array.from(permutationOf(4, k, 45), (row) => y[row]));
    expectAllClose([result.statistic, ...result.nullDistribution], [y, ...permuted].map(paperValue), 1e-6);
    expect(result.statistic).toBe(await ufdm(x, y, { steps: 25, mode: "paper" }));
  });

  test("batches are standardised, and the last frequencies are measured on all rows", async () => {
    const random = new Random(2, "start", 0);
    const start = Array.from({ length: 5 }, () => 2 * random.uniform() - 1);
    const onBatch = (point, step) => {
      const rows = [...new Random(2, "batch", step).subset(45, 13)];
      return fourierModulus(
        ...[a, b].map((sample) =>
          standardised(
            rows.map((row) => sample[row]),
            1e-5,
          ),
        ),
        point,
      );
    };
    const found = await ufdm(x, y, { steps: 25, batchSize: 13, start: "random", seed: 2 });
    expectClose(found, gap(adamPath(onBatch, start, stepping).at(-1)), 1e-6);
  });

  test("units, offsets and constant columns change nothing", async () => {
    const fit = await ufdmFit(
      x.map((row) => [7, ...row.map((value) => 1e-30 * value)]),
      y.map((row) => row.map((value) => 1e30 * (value + 9))),
    );
    expectClose(fit.value, await ufdm(x, y), 1e-9);
    expect([fit.frequencyX[0], fit.warnings]).toEqual([0, ["Left out 1 constant column of x."]]);
    expect(
      await ufdmTest(
        x,
        y.map(() => 1),
      ),
    ).toMatchObject({ statistic: 0, pValue: 1 });
    expect((await ufdmFit(normalRows(1, 45, 4), y)).warnings).toEqual([
      expect.stringMatching(/little power/),
    ]);
  });

  test("it nears the Gaussian closed form", async () => {
    const [u, noise] = [normals(1, 20_000), normals(2, 20_000)];
    const v = u.map((value, i) => 0.5 * value + Math.sqrt(0.75) * noise[i]);
    expectClose(
      await gaussianUfdm([
        [4, 3],
        [3, 9],
      ]),
      0.25,
    );
    expect(Math.abs((await ufdm(u, v)) - 0.25)).toBeLessThan(0.01);
    expect(Math.abs((await ufdm(u, v, { mode: "paper", weightDecay: 0 })) - 0.5 * 1.5 ** -3)).toBeLessThan(
      0.01,
    );
    expectClose(
      await gaussianUfdm(
        [
          [1, 0, 0.3],
          [0, 1, 0.4],
          [0.3, 0.4, 1],
        ],
        { blocks: [2, 1] },
      ),
      0.25,
    );
    expect([
      await gaussianUfdm([
        [1, 0],
        [0, 1],
      ]),
      await gaussianUfdm([
        [1, 1],
        [1, 1],
      ]),
    ]).toEqual([0, 1]);
  });

  test.skipIf(!hasWebGpu).each([
    ["paper", 150, 3, 30],
    ["sup", 40, 2, 30, 25],
    ["sup", 40, 2, 30],
    ["paper", 30, 200, 50],
  ])(
    "in mode %s, on %i rows of %i columns, both devices give one p-value",
    async (mode, n, columns, steps, batchSize) => {
      const data = related(3, n, columns, columns, 0.2);
      const call = (device) =>
        ufdmTest(data.x, data.y, {
          mode,
          steps,
          batchSize,
          device,
          resamples: 5,
          seed: 1,
          nullDistribution: true,
        });
      const [gpu, cpu] = [await call("webgpu"), await call("cpu")];
      expect([gpu.run.device, gpu.statistic, gpu.pValue]).toEqual(["webgpu", cpu.statistic, cpu.pValue]);
      expectAllClose(gpu.nullDistribution, cpu.nullDistribution, 1e-5);
    },
  );

  test("threads change nothing", async () => {
    const data = related(5, 400, 2, 2, 0);
    const call = async (threads) =>
      (await ufdmTest(data.x, data.y, { threads, resamples: 199, seed: 0, nullDistribution: true }))
        .nullDistribution;
    expect(await call(2)).toEqual(await call(1));
  });

  test.each([
    [() => ufdm(x, y, { learningRate: 0.5, weightDecay: 2 }), "invalid-option", /below 1/],
    [() => ufdm(x, y, { batchSize: 46 }), "invalid-option", /at most the number of rows, 45/],
    [() => fourierGap(x, y, [1], [1, 1]), "size-mismatch", /frequencyX has 1 value/],
    [
      () =>
        gaussianUfdm(
          [
            [1, 1, 0],
            [1, 1, 0],
            [0, 0, 1],
          ],
          { blocks: [2, 1] },
        ),
      "singular",
      /covariance of x/,
    ],
    [
      () => gaussianUfdm({ data: [1, 0, 0, 0, 1, 0, 0, 0, 1], rows: 3, columns: 3 }),
      "invalid-option",
      /blocks: \[p, q\]/,
    ],
    [
      () =>
        gaussianUfdm([
          [1, 2],
          [2, 1],
        ]),
      "invalid-data",
      /positive semidefinite/,
    ],
    [() => ufdmFeatures(x, y), "invalid-option", /needs labels/],
    [() => ufdmFeatures(x, y, { dimension: 4, penalty: 1 }), "invalid-option", /dimension must be at most/],
  ])("refusal %#", (call, code, message) => expectRefusal(call(), code, message));
});

describe("features", () => {
  test("the weights follow AdamW on the penalised gap", async () => {
    const { x, y } = related(6, 40, 3, 2);
    const [a, b] = [standardised(x), standardised(y)];
    const rowsOf = (point) => [point.slice(0, 3), point.slice(3, 6)];
    const project = (point) => a.map((row) => rowsOf(point).map((w) => inner(w, row)));
    const objective = (point) => {
      const misfit = total(
        rowsOf(point).flatMap((u, i) => rowsOf(point).map((v, j) => (inner(u, v) - +(i === j)) ** 2)),
      );
      return fourierModulus(project(point), b, point.slice(6)) - 0.3 * misfit;
    };
    const random = new Random(1, "features", 2);
    const start = Array.from({ length: 6 }, () => (2 * random.uniform() - 1) / Math.sqrt(3));
    const path = adamPath(objective, [...start, ...leading(project(start), b)], {
      steps: 30,
      learningRate: 0.025,
      weightDecay: 0.1,
    });
    const { details, transform } = await ufdmFeatures(x, y, {
      dimension: 2,
      penalty: 0.3,
      steps: 30,
      seed: 1,
    });
    expectAllClose(details.weights, rowsOf(path.at(-1)), 1e-6);
    expectAllClose(
      transform(x).map((row) => row.map((value, k) => value * details.scales[k])),
      project(details.weights.flat()),
    );
  });

  test("the classifier meets its first-order conditions", () => {
    const x = normalRows(7, 60, 2);
    const codes = Int32Array.from(x, ([u, v]) => +(u > 0) + +(v > 0.5));
    const weights = toRows(fitLogistic(fromRows(x), codes, 3));
    const loss = (w) =>
      total(
        x.map((row, i) => {
          const scores = [0, 1, 2].map((k) => row[0] * w[k] + row[1] * w[3 + k] + w[6 + k]);
          return Math.log(total(scores.map(Math.exp))) - scores[codes[i]];
        }),
      ) +
      inner(w.slice(0, 6), w) / 2;
    const w = weights.flat();
    for (const k of w.keys())
      expect(Math.abs(loss(w.with(k, w[k] + 1e-5)) - loss(w.with(k, w[k] - 1e-5))) / 2e-5).toBeLessThan(1e-3);
  });

  test("it finds the column that carries the classes, and is saved like any reduction", async () => {
    const x = normalRows(8, 300, 4).map((row) => row.with(1, 1000 * row[1]));
    const fit = await ufdmFeatures(
      x,
      x.map((row) => row[2] > 0),
      { dimension: 1, seed: 1 },
    );
    expect(Math.abs(fit.directions[0][2])).toBeGreaterThan(0.95);
    expect(fit.details.candidates.map(({ penalty }) => penalty)).toEqual([0.1, 1, 10]);
    const top = Math.max(...fit.details.candidates.map(({ accuracy }) => accuracy));
    expect(fit.parameters.penalty).toBe(
      fit.details.candidates.find(({ accuracy }) => accuracy === top).penalty,
    );
    expect(restore(JSON.stringify(fit)).transform(x)).toEqual(fit.transform(x));
  });
});
