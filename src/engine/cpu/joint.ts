import JOINT from "../../generated/wasm/joint.js";
import type { PairMatrix } from "../../kernels/pair-matrix.js";
import { rowOf, zeros } from "../../math/dense.js";
import { addInto, clamp, roundUp } from "../../math/vector.js";
import { type JointJob, jointWork, productCost } from "../joint/job.js";
import {
  allOf,
  CPU_BLOCK,
  CPU_TILE_WORK,
  cpuTileSide,
  lengthOf,
  pairsBelow,
  spans,
  triangleTiles,
} from "../plan.js";
import type { Run } from "../run.js";
import { tileArguments } from "./arguments.js";
import { runKernel } from "./jobs.js";
import { listArguments } from "./matrix-list.js";

const title = "The product of the kernels";

/** Nanoseconds for one gathered factor. */
const GATHER_COST = 0.4;

/** In doubles, with nothing stored. */
export async function streamJoint(job: JointJob, run: Run): Promise<Float64Array> {
  const { matrices, picks, count, centre } = job;
  const cost = productCost(matrices);
  const side = cpuTileSide(cost, run.settings.tileSide);
  const totals = new Float64Array(count);
  function* steps() {
    for (const tile of triangleTiles(matrices[0].rows, side)) {
      const together = clamp(Math.floor(CPU_TILE_WORK / (pairsBelow(tile) * cost)), 1, count);
      for (const some of spans(allOf(count), together)) {
        yield {
          tile: [...tileArguments(tile), some.start, some.end],
          work: pairsBelow(tile) * lengthOf(some) * cost,
          collect: (reply: Float64Array) => addInto(totals, some.start, reply, 0, reply.length),
        };
      }
    }
  }
  const input = [...listArguments(matrices), picks, centre, side];
  const kernel = { program: JOINT, prepare: "prepareStream", tile: "streamTile", input };
  await runKernel({ ...kernel, title, work: jointWork(job), steps: steps() }, run);
  return totals;
}

const storedBytes = ({ matrices }: JointJob) =>
  4 * matrices.length * roundUp(matrices[0].rows, CPU_BLOCK) ** 2;

/** The work of gathering, or infinity where the matrices do not fit. */
export function gatherJointWork(job: JointJob, run: Run): number {
  const { matrices, count } = job;
  if (storedBytes(job) > Math.min(run.memoryLimit / 4, 2 ** 28)) return Number.POSITIVE_INFINITY;
  return matrices[0].rows ** 2 * (2 * productCost(matrices) + (count * matrices.length * GATHER_COST) / 2);
}

/** In singles, from stored matrices. */
export async function gatherJoint(job: JointJob, run: Run): Promise<Float64Array> {
  const { matrices, picks, count, centre } = job;
  const n = matrices[0].rows;
  const firstStays = picks.every((row, k) => k % (matrices.length * n) >= n || row === k % n);
  const work = gatherJointWork(job, run);
  const totals = new Float64Array(count);
  const steps = Array.from(
    spans(allOf(count), clamp(Math.floor((CPU_TILE_WORK * count) / work), 4, 64)),
    (some) => ({
      tile: [some.start, some.end],
      work: (work * lengthOf(some)) / count,
      collect: (reply: Float64Array) => totals.set(reply, some.start),
    }),
  );
  const input = [...listArguments(matrices), picks, centre, count, +firstStays];
  const kernel = { program: JOINT, prepare: "prepareGather", tile: "gatherTile", input };
  await runKernel({ ...kernel, title, work, scratch: storedBytes(job), steps }, run);
  return totals;
}

/** The sums of the landmarks' rows, before the scales: in each matrix, and last in their product. */
export async function cpuLandmarkSums(
  matrices: readonly PairMatrix[],
  landmarks: Int32Array,
  run: Run,
): Promise<Float64Array[]> {
  const n = matrices[0].rows;
  const padded = new Int32Array(roundUp(landmarks.length, CPU_BLOCK));
  padded.set(landmarks);
  const sums = zeros(matrices.length + 1, padded.length);
  const cost = padded.length * productCost(matrices);
  const steps = Array.from(spans(allOf(n), roundUp(CPU_TILE_WORK / cost, CPU_BLOCK)), (columns) => ({
    tile: [columns.start, columns.end],
    work: lengthOf(columns) * cost,
    collect: (reply: Float64Array) => addInto(sums.data, 0, reply, 0, reply.length),
  }));
  const input = [...listArguments(matrices), padded, padded.length];
  const kernel = { program: JOINT, prepare: "prepareLandmarks", tile: "landmarkTile", input };
  await runKernel({ ...kernel, title, work: n * cost, steps }, run);
  return Array.from({ length: sums.rows }, (_, m) => rowOf(sums, m).subarray(0, landmarks.length));
}
