import program from "../../generated/wasm/sweep.js";
import { entryCost, pairMatrix } from "../../kernels/pair-matrix.js";
import { SET_PROFILES, type SetKernel, type Sweep, type SweepSums } from "../../kernels/set-kernel.js";
import { takeColumns, zeros } from "../../math/dense.js";
import { addInto, clamp, range, roundUp } from "../../math/vector.js";
import { allOf, CPU_BLOCK, CPU_TILE_WORK, lengthOf, pairsBelow, spans, triangleTiles } from "../plan.js";
import type { Run } from "../run.js";
import { matrixArguments, tileArguments } from "./arguments.js";
import { runKernel } from "./jobs.js";

/** Rough nanoseconds for one pair of rows and all the candidates. */
export function sweepCost({ profile, gain = 1, set, candidates, weights }: Sweep): number {
  const width = set?.columns ?? 0;
  const series = profile === "slope" || (profile === "gaussian" && gain < 0.01);
  const each = series ? 0.6 : profile === "distance" ? (width > 0 ? 0.8 : 0.2) : 1.5;
  return entryCost(weights) + 2 + 0.15 * width + each * candidates.columns;
}

/** The sums below the diagonal, before the weights' scale. */
export async function cpuSweep(sweep: Sweep, run: Run): Promise<SweepSums> {
  const { rows: n, columns: count } = sweep.candidates;
  // Each thread holds the candidates in hand twice. A share as wide as the set pays for remaking its distances.
  const fitting = Math.floor(Math.min(run.memoryLimit / 8, 2 ** 24) / (8 * n));
  const share = Math.max(clamp(fitting, 16, 4096), sweep.set?.columns ?? 0);
  if (count <= share) return sweepShare(sweep, run);
  const sums = { whole: 0, changes: new Float64Array(count), error: 0 };
  for (const some of spans(allOf(count), share)) {
    const columns = range(lengthOf(some)).map((c) => some.start + c);
    const part = await sweepShare(
      { ...sweep, candidates: takeColumns(sweep.candidates, columns) },
      run.part(some.start / count, some.end / count),
    );
    sums.changes.set(part.changes, some.start);
    sums.whole = part.whole;
  }
  return sums;
}

/** The argument of the SetKernel constructor in fallback/sweep/direct.ts. */
export function kernelSettings(kernel: SetKernel & Pick<Sweep, "remove">, empty = false): Float64Array {
  const { profile, gain = 1, shift = 0, power = 1, remove } = kernel;
  return Float64Array.of(SET_PROFILES.indexOf(profile), gain, shift, power, remove ? -1 : 1, +empty);
}

async function sweepShare(sweep: Sweep, run: Run): Promise<SweepSums> {
  const { profile, candidates, weights } = sweep;
  const { rows: n, columns: count } = candidates;
  const set = pairMatrix(sweep.set?.columns ? sweep.set : zeros(n, 1), {
    base: profile === "polynomial" ? "dot" : "euclidean",
  });
  const totals = new Float64Array(count + 1);
  const cost = sweepCost(sweep);
  const side = roundUp(
    run.settings.tileSide ?? Math.min(Math.sqrt(CPU_TILE_WORK / cost) / 2, 512),
    CPU_BLOCK,
  );
  function* steps() {
    for (const tile of triangleTiles(n, side)) {
      const collect = (reply: Float64Array) => addInto(totals, 0, reply, 0, totals.length);
      yield { tile: tileArguments(tile), work: pairsBelow(tile) * cost, collect };
    }
  }
  const input = [
    kernelSettings(sweep, !sweep.set?.columns),
    count,
    candidates.data === set.data ? 0 : candidates.data,
    ...matrixArguments(set),
    ...matrixArguments(weights),
  ];
  const kernel = { program, prepare: "prepareSweep", tile: "sweepTile", input };
  await runKernel({ ...kernel, title: "The sweep", work: (n * n * cost) / 2, steps: steps() }, run);
  return { whole: totals[0], changes: totals.subarray(1), error: 0 };
}
