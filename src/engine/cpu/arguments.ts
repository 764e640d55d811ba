// How the kernels in fallback/ receive a PairMatrix.
import { BASES, type PairMatrix, PROFILES } from "../../kernels/pair-matrix.js";
import type { Tile } from "../plan.js";
import type { Argument } from "./session.js";

/** The three arguments of the PairMatrix constructor in fallback/lib/pair-matrix.ts. `scale` stays on the host. */
export function matrixArguments(matrix: PairMatrix): [Float64Array, Float64Array, Argument] {
  const { base, profile, gain, power, shift, rows, columns, data, offsets } = matrix;
  const codes = [BASES.indexOf(base), Object.keys(PROFILES).indexOf(profile)];
  return [
    Float64Array.of(...codes, gain, power, shift, rows, base === "stored" ? 1 : columns),
    data,
    offsets ?? 0,
  ];
}

export function tileArguments({ rows, columns }: Tile): number[] {
  return [rows.start, rows.end, columns.start, columns.end];
}
