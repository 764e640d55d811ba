// Sums over two structured matrices with the second one's rows reordered, in about linear time an order.

import SHORTCUTS from "../../generated/wasm/shortcuts.js";
import { invert } from "../../math/sort.js";
import { clamp, combine, roundUp, sum } from "../../math/vector.js";
import { runKernel } from "../cpu/jobs.js";
import { MULTIPLY_COST } from "../cpu/product.js";
import { type Orders, packOrders } from "../orders.js";
import { allOf, CPU_TILE_WORK, lengthOf, spans } from "../plan.js";
import type { Run } from "../run.js";
import type { Estimator } from "../sums.js";
import { KINDS, type Structure } from "./structure.js";

const featureCount = ({ kind, size }: Structure) => (kind === "low-rank" ? roundUp(size, 4) : 0);

/** Σ_ij A[i][j]·B[π i][π j] + Σ_i ⟨aTerms[i], bTerms[π i]⟩ for each order; the terms have four numbers a row. */
export async function crossSums(
  a: Structure,
  b: Structure,
  orders: Orders,
  run: Run,
  terms: Float64Array[] = [],
): Promise<Float64Array> {
  if (KINDS.indexOf(a.kind) > KINDS.indexOf(b.kind)) {
    const inverses = { count: orders.count, at: (k: number) => invert(orders.at(k)) };
    return crossSums(b, a, inverses, run, [...terms].reverse());
  }
  const n = a.counted.length;
  const [r, s] = [a, b].map(featureCount);
  // Each thread keeps the factors whole when they are small and are used often.
  const cacheBytes = 8 * n * (r + s);
  const cached = orders.count > 2 && cacheBytes <= Math.min(run.memoryLimit / 8, 2 ** 28);
  const making = cached ? r + s : 3 * (r + s) + (r * r + s * s) * MULTIPLY_COST;
  const orderWork = n * (5 + (b.kind === "sorted" ? 2 * Math.log2(n) : 0) + r * s * MULTIPLY_COST + making);
  const results = new Float64Array(orders.count);
  function* steps() {
    for (const some of spans(allOf(orders.count), clamp(Math.floor(CPU_TILE_WORK / orderWork), 1, 256))) {
      yield {
        tile: [packOrders(orders, some, n), lengthOf(some)],
        work: lengthOf(some) * orderWork,
        collect: (reply: Float64Array) => results.set(reply, some.start),
      };
    }
  }
  const input = [a, b].flatMap(({ kind, size, arrays }, k) => [
    KINDS.indexOf(kind),
    kind === "low-rank" ? +cached : size,
    ...arrays,
    terms[k] ?? 0,
  ]);
  const kernel = { program: SHORTCUTS, prepare: "prepareCross", tile: "crossTile", input: [n, ...input] };
  const work = orders.count * orderWork;
  const job = {
    ...kernel,
    title: "The permutation batch",
    work,
    scratch: cached ? cacheBytes : 0,
    steps: steps(),
  };
  await runKernel({ ...job, serial: orders.count === 1 }, run);
  return results;
}

/** The centred products Σ Ã[i][j]·B̃[π i][π j]: the formula of `centredProduct`, split by what moves with π. */
export async function centredCrossSums(
  a: Structure,
  b: Structure,
  estimator: Estimator,
  orders: Orders,
  run: Run,
) {
  const n = a.counted.length;
  const biased = estimator === "biased";
  const rows = [a, b].map(({ margin }) =>
    biased ? combine(1, margin.rowSums, 1, margin.diagonal) : margin.rowSums,
  );
  const terms = [a, b].map(({ margin, counted }, k) => {
    const [sign, weight] = k === 0 ? [-1, -2 / (biased ? n : n - 2)] : [1, 1];
    const packed = new Float64Array(4 * n);
    for (let i = 0; i < n; i++) {
      packed[4 * i] = sign * counted[i];
      packed[4 * i + 1] = biased ? margin.diagonal[i] : 0;
      packed[4 * i + 2] = weight * rows[k][i];
    }
    return packed;
  });
  const constant = (sum(rows[0]) * sum(rows[1])) / (biased ? n * n : (n - 1) * (n - 2));
  return (await crossSums(a, b, orders, run, terms)).map((value) => value + constant);
}
