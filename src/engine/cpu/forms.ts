import FORMS from "../../generated/wasm/forms.js";
import { entryCost, type PairMatrix } from "../../kernels/pair-matrix.js";
import type { Dense } from "../../math/dense.js";
import { addInto } from "../../math/vector.js";
import { cpuTileSide, pairsBelow, triangleTiles } from "../plan.js";
import type { Run } from "../run.js";
import { matrixArguments, tileArguments } from "./arguments.js";
import { runKernel } from "./jobs.js";
import { MULTIPLY_COST } from "./product.js";

/** Nanoseconds for one pair's share of `count` forms. */
export function formCost(a: PairMatrix, b: PairMatrix, count: number): number {
  return entryCost(a) + entryCost(b) + count * MULTIPLY_COST;
}

/** The forms over the pairs below the diagonal, before the scales. */
export async function cpuForms(
  a: PairMatrix,
  b: PairMatrix,
  weights: Dense,
  run: Run,
): Promise<Float64Array> {
  const forms = new Float64Array(weights.columns);
  const cost = formCost(a, b, forms.length);
  const collect = (reply: Float64Array) => addInto(forms, 0, reply, 0, forms.length);
  function* steps() {
    for (const tile of triangleTiles(a.rows, cpuTileSide(cost, run.settings.tileSide)))
      yield { tile: tileArguments(tile), work: pairsBelow(tile) * cost, collect };
  }
  const input = [...matrixArguments(a), ...matrixArguments(b), weights.data, weights.columns];
  const kernel = { program: FORMS, prepare: "prepareForms", tile: "formsTile", input };
  await runKernel({ ...kernel, title: "The bootstrap", work: (a.rows ** 2 / 2) * cost, steps: steps() }, run);
  return forms;
}
