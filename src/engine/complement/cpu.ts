import SMOOTHING from "../../generated/wasm/smoothing.js";
import { columnOf } from "../../math/dense.js";
import { addInto, clamp, roundUp } from "../../math/vector.js";
import { runKernel } from "../cpu/jobs.js";
import { allOf, CPU_TILE_WORK, lengthOf, spans } from "../plan.js";
import type { Run } from "../run.js";
import { type Complement, SUMS } from "./job.js";

export async function cpuComplementSums({ x, scored, work }: Complement, run: Run): Promise<Float64Array> {
  const stride = roundUp(x.rows, 2);
  const data = new Float64Array(stride * x.columns);
  for (let c = 0; c < x.columns; c++) data.set(columnOf(x, c), c * stride);
  const band = clamp(Math.floor((CPU_TILE_WORK * x.rows) / work), 1, 32);
  const sums = new Float64Array(SUMS * scored);
  const steps = Array.from(spans(allOf(x.rows), band), (rows) => ({
    tile: [rows.start, rows.end, scored],
    work: (work * lengthOf(rows)) / x.rows,
    collect: (reply: Float64Array) => addInto(sums, 0, reply, 0, sums.length),
  }));
  const kernel = { program: SMOOTHING, prepare: "prepareComplement", tile: "complementTile" };
  const input = [data, x.rows, x.columns, band];
  await runKernel(
    { ...kernel, title: "The complement sweep", input, scratch: 8 * band * stride, work, steps },
    run,
  );
  return sums;
}
