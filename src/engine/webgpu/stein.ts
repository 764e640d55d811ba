import { CovaryError } from "../../errors.js";
import blockCode from "../../generated/shaders/block.js";
import productCode from "../../generated/shaders/product.js";
import steinCode from "../../generated/shaders/stein.js";
import { type Dense, zeros } from "../../math/dense.js";
import { addInto, largestMagnitude, roundUp } from "../../math/vector.js";
import { allOf, GPU_BLOCK, lengthOf, type Span } from "../plan.js";
import type { Run } from "../run.js";
import { type SteinJob, steinTiles } from "../stein-job.js";
import type { Gpu } from "./device.js";
import { type Dispatch, runShader } from "./jobs.js";
import { blocksIn, tileSideFor } from "./side.js";

/** Some points as shaders/stein.wgsl reads them. */
function packPoints({ data, columns }: Dense, span: Span): Float32Array {
  const d = columns / 2;
  const words = new Float32Array(roundUp(lengthOf(span), 4) * 3 * d);
  for (let k = 0; k < lengthOf(span); k++) {
    const row = (span.start + k) * columns;
    for (let c = 0, at = (k >> 2) * 12 * d + (k & 3); c < d; c++, at += 12) {
      words[at] = data[row + c];
      words[at + 4] = data[row + c] - words[at];
      words[at + 8] = data[row + d + c];
    }
  }
  return words;
}

function packRows({ data, columns }: Dense, span: Span, width: number): Float32Array {
  const words = new Float32Array(lengthOf(span) * width);
  for (let j = span.start; j < span.end; j++)
    words.set(data.subarray(j * columns, (j + 1) * columns), (j - span.start) * width);
  return words;
}

export async function gpuStein(gpu: Gpu, job: SteinJob, run: Run): Promise<Dense> {
  const { own, other, lowerOnly, v, pairCost, work } = job;
  if (largestMagnitude(other.data) > 1e9) {
    const reason =
      "The data or its scores exceed a billion in units of the bandwidth, which is too much for single precision.";
    throw new CovaryError("precision", `${reason} Use device: "cpu".`);
  }
  const d = own.columns / 2;
  const width = roundUp(v.columns, 4);
  // A workgroup walks a whole row of blocks, and llvmpipe ends a shader after 65,535 loop turns.
  const walk = GPU_BLOCK * Math.max(1, Math.floor(40_000 / (80 + d)));
  const side = Math.min(
    walk,
    tileSideFor(gpu, [], pairCost, (rows) => 4 * roundUp(rows, 4) * Math.max(width, 3 * d), run),
  );
  const product = zeros(own.rows, v.columns);

  function* dispatches(): Generator<Dispatch> {
    for (const [{ rows, columns }, share] of steinTiles(job, side)) {
      const reach = lowerOnly ? rows.start - columns.start : side;
      const uniforms = Uint32Array.of(
        0,
        width / 4,
        0,
        width / 4,
        lengthOf(rows),
        lengthOf(columns),
        d,
        reach,
        0,
      );
      new Float32Array(uniforms.buffer)[8] = own.power;
      yield {
        uniforms: uniforms.buffer,
        inputs: [packPoints(own, rows), packPoints(other, columns), undefined, packRows(v, columns, width)],
        outputLength: lengthOf(rows) * width,
        workgroups: [blocksIn(allOf(width)), blocksIn(rows)],
        work: share,
        collect(output) {
          for (let i = rows.start; i < rows.end; i++)
            addInto(product.data, i * v.columns, output, (i - rows.start) * width, v.columns);
        },
      };
    }
  }
  const code = blockCode + steinCode + productCode;
  const shader = { code, constants: { GAUSSIAN: +(own.profile === "gaussian") } };
  await runShader(gpu, { shader, resident: [], work, dispatches: dispatches() }, run);
  return product;
}
