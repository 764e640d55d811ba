// The pair sums in one pass over the triangle, after a short pass that nearly centres the matrices.
import code from "../../generated/shaders/pair-sums.js";
import { entryCost, type PairMatrix } from "../../kernels/pair-matrix.js";
import { Random } from "../../math/random.js";
import { addInto, clamp, combine, sum } from "../../math/vector.js";
import { allOf, GPU_BLOCK, gridTiles, lengthOf, pairsBelow, type Tile, triangleTiles } from "../plan.js";
import type { Run } from "../run.js";
import { centringOffsets, type Estimator } from "../sums.js";
import type { Gpu } from "./device.js";
import { type Dispatch, runShader } from "./jobs.js";
import { liftOffsets, singleSums } from "./margins.js";
import { bindTile, pairShader, residentWords, Side, tileSideFor } from "./side.js";

/** Offsets taken from this many columns leave about 1/256 of the centred matrix's squared norm in the margins. */
const LANDMARKS = 256;

/**
 * Sums over the pairs j < i, j < `width` of the reordered matrices: Σxy, Σx² and Σy², and each matrix's sums of rows
 * over its first `width` columns.
 */
async function sumBand(
  gpu: Gpu,
  matrices: PairMatrix[],
  width: number,
  order: Int32Array | undefined,
  run: Run,
) {
  const n = matrices[0].rows;
  const wholeBytes = order ? 0 : gpu.limits(run).bufferBytes;
  const [x, y] = matrices.map((matrix) => new Side(matrix, wholeBytes, { centred: true }));
  const cost = sum(matrices.map(entryCost));
  // The blocks along a workgroup's side. Costly pairs get smaller tiles, which must still fill a GPU with workgroups.
  const steps = clamp(Math.floor(Math.sqrt(80 / cost)), 1, 4);
  const groupsAlong = (length: number) => Math.ceil(length / (steps * GPU_BLOCK));
  const layerLength = (groups: number) => 4 * groups * (steps * GPU_BLOCK + 1);
  const bytes = (rows: number) => 4 * groupsAlong(rows) * layerLength(groupsAlong(rows));
  const side = tileSideFor(gpu, [x, y], cost, bytes, run);
  const halves = new Float64Array(3);
  const rowSums = matrices.map(() => new Float64Array(n));

  function collect({ rows, columns }: Tile, padded: number, output: Float32Array): void {
    for (const [m, sums] of rowSums.entries()) {
      addInto(sums, rows.start, output, m * padded, lengthOf(rows));
      if (rows.start < width) addInto(sums, columns.start, output, (2 + m) * padded, lengthOf(columns));
    }
    for (let k = 4 * padded; k < output.length; k += 4) addInto(halves, 0, output, k, 3);
  }
  function* dispatches(tiles: Iterable<Tile>): Generator<Dispatch> {
    for (const tile of tiles) {
      const groups = groupsAlong(Math.max(lengthOf(tile.rows), lengthOf(tile.columns)));
      const [xWindow, yWindow] = [x.window(tile, order), y.window(tile, order)];
      yield {
        ...bindTile(tile, { x, y, xWindow, yWindow, own: [steps] }),
        outputLength: layerLength(groups),
        layers: groups,
        workgroups: [groups, groups],
        work: pairsBelow(tile) * cost,
        collect: (output) => collect(tile, groups * steps * GPU_BLOCK, output),
      };
    }
  }
  const below = { rows: { start: width, end: n }, columns: allOf(width) };
  const tiles = [...triangleTiles(width, side), ...gridTiles(below, side)];
  const job = { shader: pairShader(code, x, y), layered: true, resident: residentWords(x, y) };
  await runShader(gpu, { ...job, work: (n - width / 2) * width * cost, dispatches: dispatches(tiles) }, run);
  return { halves, rowSums };
}

/**
 * The offsets that U-centre the first `count` rows among themselves, and give every other row a sum of 0 over them.
 * Like those of the whole matrix, they remove all that is of the form u[i] + u[j].
 */
function landmarkOffsets(rowSums: Float64Array, count: number, order: Int32Array): Float64Array {
  const own = centringOffsets(rowSums.subarray(0, count));
  const total = sum(own);
  const offsets = new Float64Array(order.length);
  for (let k = 0; k < order.length; k++)
    offsets[order[k]] = k < count ? own[k] : (rowSums[k] - total) / count;
  return offsets;
}

export async function gpuPairSums(gpu: Gpu, a: PairMatrix, b: PairMatrix, estimator: Estimator, run: Run) {
  const n = a.rows;
  const count = Math.min(n, LANDMARKS);
  const order = new Random(0, "landmarks").permutation(n);
  const share = count / (count + n / 2);
  const bare = [a, b].map((matrix) => ({ ...matrix, offsets: liftOffsets(matrix) }));
  const trial = await sumBand(gpu, bare, count, order, run.part(0, share));
  const further = trial.rowSums.map((sums) => landmarkOffsets(sums, count, order));
  const matrices = bare.map((matrix, m) => ({
    ...matrix,
    offsets: combine(1, matrix.offsets, 1, further[m]),
  }));
  const { halves, rowSums } = await sumBand(gpu, matrices, n, undefined, run.part(share, 1));
  const [x, y] = matrices.map((matrix, m) => ({ matrix, further: further[m], rowSums: rowSums[m] }));
  return singleSums(x, y, halves, estimator);
}
