// The mean, the covariance and the class means of a tall matrix, in one pass. They need doubles, so they run on the CPU.
import program from "../generated/wasm/moments.js";
import { columnMeans, type Dense, takeRows, zeros } from "../math/dense.js";
import { fixedSubset } from "../math/random.js";
import { addInto, roundUp } from "../math/vector.js";
import { runKernel } from "./cpu/jobs.js";
import { MULTIPLY_COST } from "./cpu/product.js";
import { allOf, lengthOf, spans } from "./plan.js";
import type { Run } from "./run.js";

export interface ClassMoments {
  mean: Float64Array;
  /** With divisor n. */
  covariance: Dense;
  /** Each class's mean less the overall one, one a row. */
  classMeans: Dense;
}

/** The numbers in a band, which is copied to the kernel and should stay in the second-level cache. */
const BAND = 2 ** 15;

/** `labels` gives each row's class, and `sizes` each class's number of rows. */
export async function classMoments(
  x: Dense,
  labels: Int32Array,
  sizes: readonly number[],
  run: Run,
): Promise<ClassMoments> {
  const { rows: n, columns: p } = x;
  const width = roundUp(p, 4);
  // Sums about a rough mean can be corrected afterwards with no loss of digits.
  const origin = columnMeans(takeRows(x, fixedSubset(n, 128)));
  const totals = new Float64Array((width + sizes.length) * width);
  const cost = width * (2 + (width / 2) * MULTIPLY_COST);
  const steps = Array.from(spans(allOf(n), Math.max(256, Math.ceil(BAND / p))), (band) => ({
    tile: [
      x.data.subarray(band.start * p, band.end * p),
      labels.subarray(band.start, band.end),
      lengthOf(band),
      +(band.end === n),
    ],
    work: cost * lengthOf(band),
    collect: (reply: Float64Array) => addInto(totals, 0, reply, 0, reply.length),
  }));
  const kernel = {
    program,
    prepare: "prepareMoments",
    tile: "momentsTile",
    input: [origin, p, sizes.length],
  };
  // Sending a band to another thread would cost as much as summing it.
  await runKernel(
    {
      ...kernel,
      title: "The covariance",
      work: cost * n,
      scratch: 2 * totals.byteLength,
      serial: true,
      steps,
    },
    run,
  );

  const sumOf = (h: number, c: number) => totals[(width + h) * width + c];
  const shift = origin.map((_, c) => sizes.reduce((total, _, h) => total + sumOf(h, c), 0) / n);
  const [covariance, classMeans] = [zeros(p, p), zeros(sizes.length, p)];
  for (let c = 0; c < p; c++) {
    for (let j = 0; j <= c; j++)
      covariance.data[c * p + j] = covariance.data[j * p + c] =
        totals[c * width + j] / n - shift[c] * shift[j];
    for (let h = 0; h < sizes.length; h++) classMeans.data[h * p + c] = sumOf(h, c) / sizes[h] - shift[c];
  }
  return { mean: origin.map((value, c) => value + shift[c]), covariance, classMeans };
}
