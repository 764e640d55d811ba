// The same sums in gpu.js's WebGPU mode, on the same adapter. Its model is one thread for each output, with no
// memory shared between threads, so a thread takes a row.
import { findWebGpu } from "../dist/engine/platform.js";
import { permutationOf } from "../dist/resampling/resample.js";
import { time } from "./measure.js";
import { Missing } from "./peers.js";

// gpu.js compiles source text, and only a subset of JavaScript. A formula turns a squared distance into an entry,
// less a typical value so that the sums keep their digits in singles.
export const gaussianFormula = (bandwidth) => (u) => `Math.exp(${u} * ${-0.5 / bandwidth ** 2}) - 0.5`;
export const distanceFormula = (u) => `Math.sqrt(${u}) - 3`;

/** Source that sets `name` to the entry of rows i and j of `points`. */
const entry = (name, formula, points, i, j) => `
  let ${name} = 0;
  for (let c = 0; c < this.constants.columns; c++) {
    const gap = ${points}[${i} * this.constants.columns + c] - ${points}[${j} * this.constants.columns + c];
    ${name} += gap * gap;
  }
  ${name} = ${formula(name)};`;

const rowSums = (formula) => `function (x, y) {
  let a = 0; let b = 0; let ab = 0;
  for (let j = 0; j < this.constants.n; j++) {
    ${entry("k", formula, "x", "this.thread.x", "j")}
    ${entry("l", formula, "y", "this.thread.x", "j")}
    a += k; b += l; ab += k * l;
  }
  return [a, b, ab];
}`;

const centredMatrix = (formula) => `function (x, offsets) {
  ${entry("k", formula, "x", "this.thread.y", "this.thread.x")}
  return k - offsets[this.thread.y] - offsets[this.thread.x];
}`;

// Row this.thread.x under order this.thread.y, up to the diagonal, with both entries made as they are needed.
const remadeRow = (formula) => `function (x, y, xOffsets, yOffsets, orders) {
  const i = this.thread.x;
  const order = this.thread.y * this.constants.n;
  const moved = orders[order + i];
  const xOwn = xOffsets[i];
  const yOwn = yOffsets[moved];
  let sum = 0;
  let term = 0;
  for (let j = 0; j <= i; j++) {
    const other = orders[order + j];
    ${entry("k", formula, "x", "i", "j")}
    ${entry("l", formula, "y", "moved", "other")}
    term = (k - xOwn - xOffsets[j]) * (l - yOwn - yOffsets[other]);
    sum += term;
  }
  return 2 * sum - term;
}`;

// The same from stored matrices.
const STORED_ROW = `function (a, b, orders) {
  const i = this.thread.x;
  const order = this.thread.y * this.constants.n;
  const moved = orders[order + i];
  let sum = 0;
  for (let j = 0; j < i; j++) sum += a[j][i] * b[moved][orders[order + j]];
  return 2 * sum + a[i][i] * b[moved][moved];
}`;

const total = (values) => values.reduce((sum, value) => sum + value, 0);

/** A peer whose `prepare(kernel, n)` compiles its kernels and gives the call to time. */
const peer = (name, prepare) => ({
  name,
  target: 1,
  async measure(data) {
    const { GPU } = await import("gpu.js").catch(() => Promise.reject(new Missing("gpu.js")));
    Object.assign(globalThis, (await import("webgpu")).globals);
    // Left to ask for itself, gpu.js might get the weaker of a laptop's two GPUs.
    const webGpu = await findWebGpu();
    const requestAdapter = () => webGpu.requestAdapter({ powerPreference: "high-performance" });
    Object.defineProperty(globalThis, "navigator", {
      value: { gpu: { requestAdapter } },
      configurable: true,
    });
    const gpu = new GPU({ mode: "webgpu" });
    const { rows: n, columns } = data.x;
    const kernel = (source, settings) =>
      gpu.createKernel(source, { constants: { n, columns }, loopMaxIterations: n, ...settings });
    const call = prepare(kernel, n);
    return time(() => call(Float32Array.from(data.x.data), Float32Array.from(data.y.data)));
  },
});

/** The biased covariance: HSIC, or squared dCov. */
export const gpuJsCovariance = (formula) =>
  peer("gpu.js, same adapter", (kernel, n) => {
    const sumRows = kernel(rowSums(formula), { output: [n] });
    return async (x, y) => {
      const rows = Array.from(await sumRows(x, y));
      const [a, b, ab] = [0, 1, 2].map((k) => total(rows.map((row) => row[k])));
      return (ab - (2 * total(rows.map((row) => row[0] * row[1]))) / n + (a * b) / n ** 2) / n ** 2;
    };
  });

/**
 * The mean covariance under the permutations of a seed, in two ways: as covary does it, with nothing of size n² held,
 * and with both centred matrices kept on the device, which takes 8n² bytes.
 */
export function gpuJsPermutations(formula, seed, count) {
  const permuting = (name, prepare) =>
    peer(name, (kernel, n) => {
      const sumRows = kernel(rowSums(formula), { output: [n] });
      const permute = prepare(kernel, n);
      return async (x, y) => {
        const rows = Array.from(await sumRows(x, y));
        const offsets = [0, 1].map((k) => {
          const half = total(rows.map((row) => row[k])) / (2 * n * n);
          return Float32Array.from(rows, (row) => row[k] / n - half);
        });
        const orders = new Float32Array(count * n);
        for (let b = 0; b < count; b++) orders.set(permutationOf(seed, b, n), b * n);
        return total(Array.from(await permute(x, y, ...offsets, orders), total)) / (count * n * n);
      };
    });
  return [
    permuting("gpu.js, same adapter", (kernel, n) => kernel(remadeRow(formula), { output: [n, count] })),
    permuting("gpu.js, both matrices stored", (kernel, n) => {
      const [first, second] = [0, 1].map(() =>
        kernel(centredMatrix(formula), { output: [n, n], pipeline: true }),
      );
      const permute = kernel(STORED_ROW, { output: [n, count] });
      return async (x, y, xOffsets, yOffsets, orders) =>
        permute(await first(x, xOffsets), await second(y, yOffsets), orders);
    }),
  ];
}
