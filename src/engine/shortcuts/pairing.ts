import type { PairMatrix } from "../../kernels/pair-matrix.js";
import { dot } from "../../math/vector.js";
import { unpermuted } from "../orders.js";
import type { Run } from "../run.js";
import type { PairSums } from "../sums.js";
import { inapplicable, shortcutWanted } from "./choice.js";
import { crossSums } from "./cross.js";
import { type Factor, factorStructures, findFactor } from "./factor.js";
import { kindOf, labelStructure, type Structure, sortedStructure } from "./structure.js";

export interface Shortcut {
  a: Structure;
  b: Structure;
  sums: PairSums;
}

/** Below this many rows, finding a factor costs more than the pairs do. */
const FEWEST_FACTOR_ROWS = 400;

/** The rank at which a factor stops beating the pairwise pass, or the pairwise permutation batch. */
export function mostUsefulRank(n: number, permuted: boolean): number {
  return n < FEWEST_FACTOR_ROWS ? 0 : Math.min(512, Math.floor(Math.sqrt((permuted ? 1.5 : 2.5) * n)));
}

/** The pair sums by an exact shortcut, if both matrices have a structure and the options allow it. */
export async function findShortcut(
  x: PairMatrix,
  y: PairMatrix,
  permuted: boolean,
  run: Run,
): Promise<Shortcut | undefined> {
  const n = x.rows;
  const kinds = [x, y].flatMap((matrix) => kindOf(matrix) ?? []);
  if (!shortcutWanted(kinds.length === 2 ? kinds : undefined, run)) return undefined;
  const { algorithm = "auto" } = run.settings;
  const named = algorithm !== "auto" && algorithm !== "pairwise";

  const factors: Factor[] = [];
  for (const matrix of [x, y].filter((_, k) => kinds[k] === "low-rank")) {
    const factor = await findFactor(matrix, named ? 1024 : mostUsefulRank(n, permuted), run.aside());
    if (!factor && named) throw inapplicable("low-rank");
    if (!factor) return undefined;
    factors.push(factor);
  }
  const factored =
    factors.length > 0 ? await factorStructures(factors, run.part(0, factors.length / 2)) : undefined;
  const [a, b] = [x, y].map((matrix, k) => {
    if (kinds[k] === "low-rank") return factored?.structures.shift() as Structure;
    return kinds[k] === "sorted" ? sortedStructure(matrix) : labelStructure(matrix);
  });
  const all =
    factored && factors.length === 2 ? factored.cross : (await crossSums(a, b, unpermuted(n), run))[0];
  run.record("cpu", named ? algorithm : (kinds.find((kind) => kind !== "labels") ?? "labels"));
  return { a, b, sums: { x: a.margin, y: b.margin, products: all - dot(a.counted, b.counted) } };
}
