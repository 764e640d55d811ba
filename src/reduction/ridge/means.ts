// Ridge SIR's candidate matrix MMᵀ, the covariance of the slice means, which is only ever held as M.
import { multiply, symmetricEigen } from "../../math/algebra.js";
import { columnMeans, columnOf, type Dense, transpose, zeros } from "../../math/dense.js";
import { rowSpan } from "../../math/matrices.js";
import { scaleRows } from "../../math/weighting.js";
import type { Draw } from "../draws.js";
import { centredMeans, type Slices, type Slicing, sliceResponse, sliceValues, subdivide } from "../slices.js";
import type { Spectrum } from "../spectrum.js";
import type { Response } from "../whiten.js";

export interface TimeSlicing extends Slicing {
  /** y has two columns: the time, and 1 where the event was seen. */
  censored: boolean;
}

/** A censored response is split by its events first, and each part gets half the slices. */
export function sliceTimes(y: Response, slicing: TimeSlicing): Slices {
  if (!slicing.censored || y.kind === "labels") return sliceResponse(y, slicing);
  const groups = sliceValues(columnOf(y, 1), slicing);
  const slices = Math.ceil(slicing.slices / groups.sizes.length);
  return subdivide(groups, columnOf(y, 0), { ...slicing, slices });
}

/** Mᵀ: √fₛ·(x̄ₛ − x̄) for each slice, one a row. */
export function weightedMeans(x: Dense, slices: Slices): Dense {
  const weights = slices.sizes.map((size) => Math.sqrt(size / x.rows));
  return scaleRows(centredMeans(x, columnMeans(x), slices), weights);
}

/** The first `size` eigenvalues and eigenvectors of MMᵀ, from MᵀM. Both are 0 beyond its rank. */
export function meansSpectrum(means: Dense, size: number): Spectrum {
  const small = symmetricEigen(multiply(means, transpose(means)));
  const kept = small.values
    .subarray(0, Math.min(size, means.rows - 1))
    .filter((value) => value > 1e-13 * small.values[0]);
  const lengths = kept.map((value) => value ** -0.5);
  const [values, vectors] = [new Float64Array(size), zeros(size, means.columns)];
  values.set(kept);
  vectors.data.set(multiply(scaleRows(rowSpan(small.vectors, 0, kept.length), lengths), means).data);
  return { values, strengths: values, vectors };
}

export function meansFitter({ size, ...slicing }: TimeSlicing & { size: number }) {
  return ({ x, y }: Draw): Spectrum => meansSpectrum(weightedMeans(x, sliceTimes(y, slicing)), size);
}
