import { showBytes } from "../../data/wording.js";
import { CovaryError } from "../../errors.js";
import code from "../../generated/shaders/joint.js";
import type { PairMatrix } from "../../kernels/pair-matrix.js";
import { centreColumns, zeros } from "../../math/dense.js";
import { addInto, clamp, concatenate, roundUp, scaled, sum } from "../../math/vector.js";
import { byFormula, type JointJob, jointWork, productCost } from "../joint/job.js";
import { allOf, GPU_BLOCK, lengthOf, pairsBelow, type Span, spans, triangleTiles } from "../plan.js";
import type { Run } from "../run.js";
import type { Gpu } from "./device.js";
import { type Dispatch, runShader } from "./jobs.js";
import { bindTile, blocksIn, pairShader, residentWords, Side, tileSideFor } from "./side.js";

/** Matrices of one formula as one taller matrix. Their gains go into the coordinates, and zeros pad the narrower. */
function stack(matrices: PairMatrix[]): PairMatrix {
  const [first] = matrices;
  if (matrices.length === 1) return first;
  const n = first.rows;
  const stacked = zeros(n * matrices.length, Math.max(...matrices.map(({ columns }) => columns)));
  for (const [m, matrix] of matrices.entries()) {
    const moved = first.base === "dot" || first.profile === "delta" ? matrix : centreColumns(matrix);
    const values = scaled(moved.data, Math.sqrt(matrix.gain));
    for (let i = 0; i < n; i++)
      addInto(stacked.data, (m * n + i) * stacked.columns, values, i * matrix.columns, matrix.columns);
  }
  const offsets = concatenate(matrices.map((matrix) => matrix.offsets ?? new Float64Array(n)));
  return { ...first, ...stacked, gain: 1, offsets };
}

/** The centre and some resamples' picks, as rows of the stacks and in their order. */
function packPicks(
  { matrices, picks, centre }: JointJob,
  stacks: number[][],
  { start, end }: Span,
): Int32Array {
  const n = matrices[0].rows;
  const words = new Int32Array(1 + (end - start) * matrices.length * n);
  new Float32Array(words.buffer)[0] = centre;
  let next = 1;
  for (let b = start; b < end; b++) {
    for (const [place, m] of stacks.flatMap((members) => [...members.entries()]))
      for (let i = 0; i < n; i++) words[next++] = place * n + picks[(b * matrices.length + m) * n + i];
  }
  return words;
}

/** Each resample's sum. The matrices have at most two formulas. */
export async function gpuJoint(gpu: Gpu, job: JointJob, run: Run): Promise<Float64Array> {
  const { matrices, count } = job;
  const n = matrices[0].rows;
  const { bufferBytes } = gpu.limits(run);
  const stacks = byFormula(matrices);
  const [x, y = x] = stacks.map((members) => new Side(stack(members.map((m) => matrices[m])), bufferBytes));
  const fitting = Math.floor((bufferBytes - 4) / (4 * matrices.length * n));
  if (!x.whole || !y.whole || fitting < 1) {
    const message = `The variables do not fit in a GPU buffer of ${showBytes(bufferBytes)}.`;
    throw new CovaryError("memory-limit", `${message} Raise memoryLimit or use device: "cpu".`);
  }
  const width = sum(matrices.map(({ base, columns }) => (base === "stored" ? 1 : columns + 8)));
  const together = Math.min(count, clamp(Math.floor(10_000 / width), 1, 32));
  const cost = productCost(matrices);
  const outputBytes = (side: number) => 4 * Math.ceil(side / GPU_BLOCK) ** 2 * roundUp(together, 4);
  const side = tileSideFor(gpu, [], cost * together, outputBytes, run);
  const counts = stacks[0].length + 65_536 * (matrices.length - stacks[0].length);
  const totals = new Float64Array(count);

  function* dispatches(held: Span, orders: Int32Array): Generator<Dispatch> {
    for (const tile of triangleTiles(n, side)) {
      for (const some of spans(held, together)) {
        const padded = roundUp(lengthOf(some), 4);
        const own = [1 + (some.start - held.start) * matrices.length * n, n, lengthOf(some), counts];
        const workgroups: [number, number] = [blocksIn(tile.columns), blocksIn(tile.rows)];
        yield {
          ...bindTile(tile, { x, y, orders, own }),
          outputLength: workgroups[0] * workgroups[1] * padded,
          workgroups,
          work: pairsBelow(tile) * lengthOf(some) * cost,
          collect(output) {
            for (let k = 0; k < output.length; k += padded)
              addInto(totals, some.start, output, k, lengthOf(some));
          },
        };
      }
    }
  }
  for (const held of spans(allOf(count), fitting)) {
    const orders = packPicks(job, stacks, held);
    const work = (jointWork(job) * lengthOf(held)) / count;
    const shader = { shader: pairShader(code, x, y), resident: [...residentWords(x, y), orders], work };
    await runShader(
      gpu,
      { ...shader, dispatches: dispatches(held, orders) },
      run.part(held.start / count, held.end / count),
    );
  }
  return totals;
}
