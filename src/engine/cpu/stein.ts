import program from "../../generated/wasm/stein.js";
import { type Dense, zeros } from "../../math/dense.js";
import { addInto, clamp, roundUp } from "../../math/vector.js";
import { CPU_BLOCK, CPU_TILE_WORK } from "../plan.js";
import type { Run } from "../run.js";
import { type SteinJob, steinTiles } from "../stein-job.js";
import { matrixArguments, tileArguments } from "./arguments.js";
import { runKernel } from "./jobs.js";

export async function cpuStein(job: SteinJob, run: Run): Promise<Dense> {
  const { own, other, lowerOnly, v, pairCost, work } = job;
  const { columns } = v;
  const width = roundUp(columns, 4);
  const padded = new Float64Array(roundUp(v.rows, CPU_BLOCK) * width);
  for (let j = 0; j < v.rows; j++) addInto(padded, j * width, v.data, j * columns, columns);
  const product = zeros(own.rows, columns);
  const side = roundUp(
    run.settings.tileSide ?? clamp(Math.sqrt(CPU_TILE_WORK / pairCost), 256, 1024),
    CPU_BLOCK,
  );
  function* steps() {
    for (const [tile, share] of steinTiles(job, side)) {
      const { start, end } = tile.rows;
      const collect = (reply: Float64Array) => {
        for (let i = start; i < end; i++)
          addInto(product.data, i * columns, reply, (i - start) * width, columns);
      };
      yield { tile: tileArguments(tile), work: share, collect };
    }
  }
  const input = [...matrixArguments(own), ...matrixArguments(other), padded, width, +lowerOnly];
  const kernel = { program, prepare: "prepareStein", tile: "steinTile", input };
  await runKernel({ ...kernel, title: "The Stein product", work, steps: steps() }, run);
  return product;
}
