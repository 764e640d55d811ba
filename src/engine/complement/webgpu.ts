import code from "../../generated/shaders/complement.js";
import { pairMatrix } from "../../kernels/pair-matrix.js";
import { centreColumns, type Dense } from "../../math/dense.js";
import { addInto, clamp, dot } from "../../math/vector.js";
import { materialise } from "../matrix.js";
import { allOf, areaOf, lengthOf, type Span, spans, type Tile } from "../plan.js";
import type { Run } from "../run.js";
import type { Gpu } from "../webgpu/device.js";
import { type Dispatch, runShader } from "../webgpu/jobs.js";
import { uniforms } from "../webgpu/words.js";
import { type Complement, SUMS } from "./job.js";

function singles({ data, columns: stride }: Dense, rows: Span, columns: Span): Float32Array {
  const words = new Float32Array(areaOf({ rows, columns }));
  for (let i = rows.start; i < rows.end; i++)
    words.set(
      data.subarray(i * stride + columns.start, i * stride + columns.end),
      (i - rows.start) * lengthOf(columns),
    );
  return words;
}

/** Adds rows' plain sums, which stand row after row, to the columns' sums. */
function addRows(sums: Float64Array, rowSums: Float64Array, n: number): void {
  for (let from = 0; from < rowSums.length; from += SUMS) {
    const [a, b, to] = [rowSums[from], rowSums[from + 1], from % sums.length];
    addInto(sums, to, rowSums, from, SUMS);
    sums[to + 2] -= (2 * a * b) / n;
    sums[to + 3] -= (2 * a * a) / n;
    sums[to + 4] -= (2 * b * b) / n;
  }
}

/**
 * Each tile's squared distances come from the matrix operation. Distances over many columns are nearly equal, so a
 * typical one is taken from them all, which keeps their digits and changes no centred sum.
 */
export async function gpuComplementSums(
  gpu: Gpu,
  { x, scored, work }: Complement,
  run: Run,
): Promise<Float64Array> {
  const { rows: n } = x;
  const { bufferBytes, dispatchWork } = gpu.limits(run);
  const centred = centreColumns(x);
  const typical = Float32Array.of(Math.sqrt((2 * dot(centred.data, centred.data)) / n));
  const side = clamp(Math.floor(Math.sqrt(bufferBytes / (4 * SUMS))), 1, run.settings.tileSide ?? 512);
  const height = clamp(Math.floor(bufferBytes / (8 * SUMS * scored)), 1, side);
  const cost = work / (n * n * scored);
  const together = clamp(Math.floor(dispatchWork / (cost * height * side)), Math.min(32, side), side);

  async function addTile(tile: Tile, rowSums: Float64Array, part: Run): Promise<void> {
    const [down, across] = [lengthOf(tile.rows), lengthOf(tile.columns)];
    const squares = Float32Array.from((await materialise(pairMatrix(x, {}), part.part(0, 0.5), tile)).data);
    function* dispatches(): Generator<Dispatch> {
      for (const some of spans(allOf(scored), together)) {
        const line = SUMS * lengthOf(some);
        yield {
          uniforms: uniforms(down, across, lengthOf(some), new Uint32Array(typical.buffer)[0]),
          inputs: [singles(centred, tile.rows, some), singles(centred, tile.columns, some), squares],
          outputLength: down * line,
          workgroups: [Math.ceil(lengthOf(some) / 32), Math.ceil(down / 4)],
          work: areaOf(tile) * lengthOf(some) * cost,
          collect(output) {
            for (let i = 0; i < down; i++)
              addInto(rowSums, SUMS * (i * scored + some.start), output, i * line, line);
          },
        };
      }
    }
    const job = { shader: { code, constants: {} }, resident: [squares], work: areaOf(tile) * scored * cost };
    await runShader(gpu, { ...job, dispatches: dispatches() }, part.part(0.5, 1));
  }

  const sums = new Float64Array(SUMS * scored);
  for (const rows of spans(allOf(n), height)) {
    const band = run.part(rows.start / n, rows.end / n);
    const rowSums = new Float64Array(lengthOf(rows) * sums.length);
    for (const columns of spans(allOf(n), side))
      await addTile({ rows, columns }, rowSums, band.part(columns.start / n, columns.end / n));
    addRows(sums, rowSums, n);
  }
  return sums;
}
