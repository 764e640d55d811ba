// Luo (2014, chapter 4); Luo and Li (2021): eigenvectors beyond the true dimension lean on columns of pure noise.
import { CovaryError } from "../../errors.js";
import { rowOf } from "../../math/dense.js";
import { standardisedColumns } from "../../math/matrices.js";
import { dot, largestMagnitude, range, sum } from "../../math/vector.js";
import { eachRefit } from "../candidate.js";
import type { Spectrum } from "../spectrum.js";
import type { Evidence } from "./evidence.js";
import { type Augmentation, bestDimension, type OrderReport } from "./rule.js";

const NORMS = {
  euclidean: (part: Float64Array) => Math.sqrt(dot(part, part)),
  manhattan: (part: Float64Array) => sum(part.map(Math.abs)),
  chebyshev: largestMagnitude,
};

export async function augmentationOrder(evidence: Evidence, settings: Augmentation): Promise<OrderReport> {
  const { sample, candidate, spectrum, most, seed, run } = evidence;
  const { rows: n, columns: p } = sample.x;
  const { variant = "2021", norm = "euclidean" } = settings;
  const cumulative = variant === "2021";
  const { noiseColumns = cumulative ? Math.ceil(p / 5) : p - 1, draws = cumulative ? 10 : 1 } = settings;
  if ("root" in sample && n <= p + noiseColumns) {
    const message = `Augmentation needs more rows than x's ${p} columns and ${noiseColumns} of noise, but x has ${n}.`;
    throw new CovaryError("too-few-rows", `${message} Lower noiseColumns.`);
  }

  const size = spectrum.values.length;
  // Entry k of `leaning` belongs to eigenvector k, counted from 1, and entry k of `values` to the next one.
  const [leaning, values] = [new Float64Array(size + 1), new Float64Array(size)];
  const visit = ({ vectors, strengths }: Spectrum) => {
    for (let k = 0; k < size; k++) {
      leaning[k + 1] += NORMS[norm](rowOf(vectors, k).subarray(p)) ** (cumulative ? 2 : 1) / draws;
      values[k] += strengths[k] / draws;
    }
  };
  const x = standardisedColumns(sample.x);
  const scheme = { kind: "augmentation", noiseColumns } as const;
  await eachRefit(candidate.refitter, { x, y: sample.y, seed, scheme }, draws, visit, run);

  const curve = Array.from(range(Math.min(most + 1, size)).subarray(cumulative ? 0 : 1), (k) => {
    const eigenvectorPart = cumulative ? sum(leaning.subarray(0, k + 1)) : leaning[k];
    const eigenvaluePart = values[k] / (cumulative ? 1 + sum(values.subarray(0, k + 1)) : sum(values));
    return { dimension: k, criterion: eigenvectorPart + eigenvaluePart, eigenvectorPart, eigenvaluePart };
  });
  const rule = { type: "augmentation", ...settings, variant, noiseColumns, draws, norm } as const;
  return { rule, dimension: bestDimension(curve), curve };
}
