// Ye and Yang's (2010) weighted χ² test, for any blend of the slices' first and second moments.
//
// The blend is UUᵀ for a matrix U with a block for each slice h. Row i of slice s moves block h by
//
//     second moments:  aₕ·Eᵢ − √fₕ·(mₕzᵢᵀ + zᵢmₕᵀ)      Eᵢ = zᵢzᵢᵀ − Vₛ − I
//     first moments:   aₕ·uᵢ                            uᵢ = zᵢ − mₛ,  aₕ = √fₕ·(1[h = s]/fₕ − 1)
//
// and the weights are the eigenvalues of the Gram matrix of those moves, once the first k singular directions of U
// are taken out on both sides. The sums over h have closed forms, so no move is ever written out.
import { lowRankFactor } from "../../engine/low-rank.js";
import { matrixProduct, transposed } from "../../engine/matrix-product.js";
import type { Run } from "../../engine/run.js";
import { storedMatrix } from "../../kernels/formulas.js";
import { fromRows, identity, multiply } from "../../math/algebra.js";
import { type Dense, joinColumns, rowOf, transpose, zeros } from "../../math/dense.js";
import { asRow, outer, rowSpan, times, trace, weightedSum } from "../../math/matrices.js";
import { combine, range } from "../../math/vector.js";
import type { PowerSums } from "../../math/weighted-chi-square.js";
import { scaleRows } from "../../math/weighting.js";
import type { Tester } from "../candidate.js";
import { sirMatrix } from "../candidates/sliced.js";
import type { Sliced } from "../sliced.js";
import { members, type SliceMoments } from "../slices.js";
import { remainder, type Spectrum } from "../spectrum.js";
import { featureGram, powerSums } from "./fourth-moments.js";
import type { Asymptotic } from "./rule.js";
import { weightedTest } from "./sequential.js";

/** The matrix second·Σ fₕVₕ² + first·M + firstSquared·M², where M is SIR's. */
export interface Blend {
  second: number;
  first: number;
  firstSquared?: number;
}

export interface Influence {
  slice: number;
  z: Dense;
  u: Dense;
  /** E, if the blend has second moments. */
  excess?: Dense;
}

/**
 * The moves are linear in the features (1, z, zzᵀ). So a slice with more rows than features is replaced by a
 * factor of its features' Gram matrix, which gives the same weights at a cost that does not grow with n.
 */
export async function influences(
  { sample: { z }, moments }: Sliced,
  products: boolean,
  run: Run,
): Promise<Influence[]> {
  const p = z.columns;
  const width = 1 + p + (products ? (p * (p + 1)) / 2 : 0);
  const found: Influence[] = [];
  for (const [slice, rows] of members(moments).entries()) {
    const fill = (features: Float64Array, i: number) => {
      features[0] = 1;
      features.set(rowOf(z, rows[i]), 1);
      for (let a = 1, next = 1 + p; next < width; a++)
        for (let b = 1; b <= a; b++) features[next++] = features[a] * features[b];
      return features;
    };
    const table =
      rows.length <= width
        ? fromRows(Array.from(rows, (_, i) => fill(new Float64Array(width), i)))
        : transpose(
            await lowRankFactor(
              storedMatrix(await featureGram(rows.length, width, fill, run)),
              {},
              run.aside(),
            ),
          );
    for (const i of range(table.rows)) {
      const features = rowOf(table, i);
      const [one, point] = [features[0], features.subarray(1, 1 + p)];
      const excess = products ? times(-one, moments.seconds[slice]) : undefined;
      for (let a = 0, next = 1 + p; excess && a < p; a++) {
        for (let b = 0; b <= a; b++)
          excess.data[b * p + a] = excess.data[a * p + b] += features[next++] - one * +(a === b);
      }
      found.push({
        slice,
        z: asRow(point),
        u: asRow(combine(1, point, -one, rowOf(moments.means, slice))),
        excess,
      });
    }
  }
  return found;
}

const flat = ({ data }: Dense) => asRow(data);

/** One row for each influence, of three tables: the Gram matrix is κ∘(own·ownᵀ) + left·rightᵀ, with κ = Σₕ aₕa′ₕ. */
function factorGram(
  rows: Influence[],
  moments: SliceMoments,
  blend: Blend,
  { vectors, values }: Spectrum,
  k: number,
) {
  const { second, first, firstSquared = 0 } = blend;
  const p = vectors.rows;
  const rest = transpose(rowSpan(vectors, k));
  const lengths = values.map((value) => (value > 1e-13 * values[0] ? value ** -0.5 : 0));
  const lead = transpose(scaleRows(rowSpan(vectors, 0, k), lengths));
  const [sir, projector] = [sirMatrix(moments), multiply(rest, rowSpan(vectors, k))];
  const shared = multiply(sir, projector);
  const metric = weightedSum([
    [trace(shared), identity(p)],
    [1, shared],
    [1, transpose(shared)],
    [trace(sir), projector],
  ]);
  const slices = moments.sizes.map((_, h) => {
    const mean = rowSpan(moments.means, h, h + 1);
    const pulled = weightedSum([
      [first, mean],
      [firstSquared, multiply(mean, sir)],
    ]);
    const secondLead = second > 0 ? multiply(moments.seconds[h], lead) : zeros(p, k);
    return { mean, meanRest: multiply(mean, rest), firstLead: multiply(pulled, lead), secondLead };
  });
  // Row c: what z = e_c adds, through every block, to the move along the leading right singular vectors.
  const throughAll = fromRows(
    Array.from(range(p), (c) => {
      const terms = slices.flatMap(({ mean, meanRest, secondLead }, h) => [
        [moments.shares[h], outer(meanRest.data, rowOf(secondLead, c))] as const,
        [moments.shares[h], outer(rowOf(rest, c), multiply(mean, secondLead).data)] as const,
      ]);
      return weightedSum(terms).data;
    }),
  );

  const parts = rows.map(({ slice, z, u, excess }) => {
    const { mean, meanRest, firstLead, secondLead } = slices[slice];
    const uRest = multiply(u, rest);
    const common =
      firstSquared > 0 ? [times(Math.sqrt(firstSquared), flat(outer(uRest.data, mean.data)))] : [];
    const own = [times(Math.sqrt(first), uRest)];
    let leading = flat(outer(uRest.data, firstLead.data));
    if (!excess || second === 0) return [own, [...common, leading], [...common, times(-1, leading)]];
    const excessRest = multiply(rowSpan(vectors, k), excess);
    leading = weightedSum([
      [1, leading],
      [second, multiply(excessRest, secondLead)],
      [-second, multiply(z, throughAll)],
    ]);
    const cross = weightedSum([
      [second, multiply(meanRest, excessRest)],
      [second, multiply(multiply(mean, excess), projector)],
    ]);
    return [
      [...own, times(Math.sqrt(second), flat(excessRest))],
      [
        ...common,
        leading,
        weightedSum([
          [second, multiply(z, metric)],
          [-1, cross],
        ]),
        z,
      ],
      [...common, times(-1, leading), z, times(-1, cross)],
    ];
  });
  return [0, 1, 2].map((table) => fromRows(parts.map((part) => joinColumns(part[table]).data)));
}

/** The power sums of the weights for "the dimension is k". */
export async function blendWeights(
  rows: Influence[],
  moments: SliceMoments,
  [blend, spectrum]: readonly [Blend, Spectrum],
  k: number,
  settings: Asymptotic,
  run: Run,
): Promise<PowerSums> {
  const count = rows.length;
  run.requireMemory(24 * count * count, "The weighted χ² test");
  const [own, left, right] = factorGram(rows, moments, blend, spectrum, k);
  const inner = (await matrixProduct(own, transposed(own), run.aside())).data;
  const gram = await matrixProduct(left, transposed(right), run.aside());
  const [n, sliceOf] = [moments.labels.length, Int32Array.from(rows, ({ slice }) => slice)];
  for (let i = 0, at = 0; i < count; i++) {
    const within = 1 / moments.shares[sliceOf[i]] - 1;
    for (let j = 0; j < count; j++, at++)
      gram.data[at] = (gram.data[at] + (sliceOf[i] === sliceOf[j] ? within : -1) * inner[at]) / n;
  }
  await run.pause();
  return powerSums(gram, settings, run);
}

export function blendTest(sliced: Sliced, blend: Blend) {
  return (spectrum: Spectrum, settings: Asymptotic, run: Run): Tester => {
    let rows: Influence[] | undefined;
    return async (k) => {
      rows ??= await influences(sliced, blend.second > 0, run);
      const sums = await blendWeights(rows, sliced.moments, [blend, spectrum], k, settings, run);
      return weightedTest(k, remainder(spectrum, k, sliced.sample.x.rows), sums, settings);
    };
  };
}
