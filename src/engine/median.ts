// The median of a matrix's entries below the diagonal, without holding them all.
import { bareValue, type PairMatrix } from "../kernels/pair-matrix.js";
import { select } from "../math/median.js";
import { Random } from "../math/random.js";
import { cpuBracket } from "./cpu/matrix.js";
import type { Run } from "./run.js";

/** A sample of this many entries puts the median between two of them, this many places to each side of its own. */
const [SAMPLED, MARGIN] = [4096, 128];

/** The two middle entries, before `scale`. Undefined for a small matrix, or once in 15,000 when the sample misleads. */
export async function middleEntries(matrix: PairMatrix, run: Run): Promise<number[] | undefined> {
  const n = matrix.rows;
  const count = (n * (n - 1)) / 2;
  if (count < 4 * SAMPLED) return undefined;
  const random = new Random(0, "median");
  const sample = new Float64Array(SAMPLED).map(() => {
    const i = random.below(n);
    return bareValue(matrix, i, (i + 1 + random.below(n - 1)) % n);
  });
  const [least, most] = [-MARGIN, MARGIN].map((step) => select(sample, SAMPLED / 2 + step));
  const { below, kept } = await cpuBracket(matrix, least, most, run);
  const places = [Math.floor((count - 1) / 2) - below, Math.floor(count / 2) - below];
  return places[0] >= 0 && places[1] < kept.length ? places.map((place) => select(kept, place)) : undefined;
}
