// A screen takes the candidates a share at a time, so that it needs little memory beyond the data.
import { sampleScores } from "../../conditional/columns.js";
import { allOf, spans } from "../../engine/plan.js";
import type { Run } from "../../engine/run.js";
import { type Dense, takeColumns } from "../../math/dense.js";
import { clamp } from "../../math/vector.js";

/** The columns of x that vary. */
export interface Candidates {
  x: Dense;
  columns: Int32Array;
}

export async function eachShare(
  { x, columns }: Candidates,
  visit: (share: Dense, first: number, run: Run) => Promise<void>,
  run: Run,
): Promise<void> {
  const width = clamp(Math.floor(Math.min(run.memoryLimit / 16, 2 ** 24) / (8 * x.rows)), 1, 4096);
  for (const { start, end } of spans(allOf(columns.length), width)) {
    const part = run.part(start / columns.length, end / columns.length);
    await visit(sampleScores(takeColumns(x, columns.subarray(start, end))), start, part);
    await part.pause(1);
  }
}

/** Gives a score for each of some standardised columns. */
export type Scorer = (share: Dense, run: Run) => Promise<Float64Array>;

export async function scoreShares(candidates: Candidates, score: Scorer, run: Run): Promise<Float64Array> {
  const scores = new Float64Array(candidates.columns.length);
  await eachShare(candidates, async (share, first, part) => scores.set(await score(share, part), first), run);
  return scores;
}

/** Scores the candidates one at a time, as they stand. */
export async function scoreEach(
  { x, columns }: Candidates,
  score: (values: Dense, column: number, run: Run) => number | Promise<number>,
  run: Run,
): Promise<Float64Array> {
  const scores = new Float64Array(columns.length);
  for (const [k, column] of columns.entries()) {
    const part = run.part(k / columns.length, (k + 1) / columns.length);
    scores[k] = await score(takeColumns(x, [column]), column, part);
    await part.pause(1);
  }
  return scores;
}
