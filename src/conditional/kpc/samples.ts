// The samples of a partial coefficient, and the space in which x joins those that are given.
import { flag, type Rules } from "../../data/options.js";
import { pairedSamples } from "../../data/read.js";
import type { Points, Sample, Square, Variable } from "../../data/sample.js";
import { isConstant } from "../../data/variable.js";
import { fitDistance } from "../../engine/fit.js";
import { materialise } from "../../engine/matrix.js";
import { type CommonOptions, commonRules } from "../../engine/options.js";
import type { Run } from "../../engine/run.js";
import { joinColumns } from "../../math/dense.js";
import { asColumns, sampleRule, sampleScores } from "../columns.js";
import { requireVarying } from "./response.js";

export interface PartialOptions extends CommonOptions {
  /** What is already known. With none, the coefficient measures plain dependence. */
  given?: Sample;
  /** Gives each column of x and `given` mean 0 and variance 1 first. Default false. */
  standardize?: boolean;
}

export const partialRules: Rules<PartialOptions> = { ...commonRules, given: sampleRule, standardize: flag };

export interface Triple {
  x: Variable;
  y: Variable;
  /** Absent if it is constant. */
  given?: Variable;
}

export function readTriple(
  x: Sample,
  y: Sample,
  { given, missing }: PartialOptions,
  warnings: string[] = [],
): Triple {
  const samples = pairedSamples(given === undefined ? { x, y } : { x, y, given }, {
    missing,
    minRows: 3,
    warnings,
  });
  requireVarying(samples[1]);
  const known = samples.length > 2 && !isConstant(samples[2]);
  if (samples.length > 2 && !known) warnings.push("given is constant, so it was left out.");
  return { x: samples[0], y: samples[1], given: known ? samples[2] : undefined };
}

/** Samples side by side, with labels as indicators. If one has no coordinates, their squared distances add. */
export async function jointSpace(
  parts: Variable[],
  standardize: boolean,
  run: Run,
): Promise<Points | Square> {
  const name = parts.map((part) => part.name).join(" and ");
  const spaces = parts.map((part) => {
    if (part.kind === "labels") return asColumns(part);
    return part.kind === "points" && standardize && !part.curves ? sampleScores(part) : part;
  });
  if (spaces.length === 1) return spaces[0];
  if (spaces.every(({ kind }) => kind === "points")) return { kind: "points", name, ...joinColumns(spaces) };
  const doubles = run.aside();
  const [first, second] = await Promise.all(
    spaces.map(async (space) => materialise(await fitDistance(space, {}, doubles), doubles)),
  );
  return {
    kind: "distances",
    name,
    ...first,
    data: first.data.map((distance, k) => Math.hypot(distance, second.data[k])),
  };
}
