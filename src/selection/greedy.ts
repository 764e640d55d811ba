// Backward elimination and forward selection, for any criterion of a set of columns.
import type { Run } from "../engine/run.js";
import { contenders } from "../engine/sweep.js";
import { range } from "../math/vector.js";
import { type Ranked, without } from "./problem.js";
import { rankByScore } from "./result.js";

export interface Round {
  set: number[];
  /** Each is tried alone: taken from the set if `remove`, or else added to it. */
  candidates: number[];
  remove: boolean;
  /** This many of the highest changes (or of the lowest) decide the round, so they must be in doubles. */
  decisive: number;
  lowest?: boolean;
}

export interface Judgement {
  /** The criterion of the set as it stands. */
  value: number;
  changes: Float64Array;
  bandwidth?: number;
  /** No candidate is worth adding, so a forward search ends without them. */
  final?: boolean;
}

export interface Criterion {
  (round: Round, run: Run): Promise<Judgement>;
  /** Frees what the criterion keeps between the rounds of a backward search. */
  close?(): void;
}

/** The set at the start of one round of a search. */
export interface SelectionRound {
  size: number;
  /** The set's criterion, at this round's bandwidth. */
  value: number;
  bandwidth?: number;
}

export interface Searched extends Ranked {
  rounds: SelectionRound[];
}

/** Scores within this share of each other differ only by rounding. */
const TIE = 1e-10;

/** Positions by falling score, and the lower position first among scores that are equal up to rounding. */
export function rankUpToRounding(scores: ArrayLike<number>): number[] {
  const levels = Float64Array.from(scores);
  const order = rankByScore(scores);
  for (let k = 1; k < order.length; k++) {
    const above = levels[order[k - 1]];
    if (above - levels[order[k]] <= TIE * Math.abs(above)) levels[order[k]] = above;
  }
  return rankByScore(levels);
}

/** The last `count` positions of a ranking by rising change. Only those near that end are sorted. */
function lastOf(changes: Float64Array, count: number): number[] {
  const near = contenders(
    changes,
    changes.map((change) => TIE * Math.abs(change)),
    count,
  );
  return rankUpToRounding(near.map((k) => -changes[k]))
    .slice(-count)
    .map((k) => near[k]);
}

function summary({ set }: Round, { value, bandwidth }: Judgement): SelectionRound {
  return { size: set.length, value: value + 0, ...(bandwidth !== undefined && { bandwidth }) };
}

/** Ranks by one round alone: what the full set loses without each column, or what each column has by itself. */
export async function rankOnce(
  criterion: Criterion,
  width: number,
  count: number,
  remove: boolean,
  run: Run,
): Promise<Searched> {
  const candidates = Array.from(range(width));
  const round = { set: remove ? candidates : [], candidates, remove, decisive: count, lowest: remove };
  const found = await criterion(round, run);
  const scores = remove ? found.changes.map((change) => -change) : found.changes;
  return { ranking: rankUpToRounding(scores), scores, rounds: [summary(round, found)] };
}

/** Drops the columns that the set misses least, a `fraction` of them at a time, and singly from `count` down. */
export async function eliminate(
  criterion: Criterion,
  width: number,
  count: number,
  fraction: number,
  run: Run,
): Promise<Searched> {
  const scores = new Float64Array(width);
  const rounds: SelectionRound[] = [];
  let ranking: number[] = [];
  try {
    for (let set = Array.from(range(width)); set.length > 0; ) {
      const decisive = Math.max(1, Math.min(Math.floor(fraction * set.length) + 1, set.length - count));
      const round = { set, candidates: set, remove: true, decisive };
      const part = run.part(ranking.length / width, (ranking.length + decisive) / width);
      const found = await criterion(round, part);
      const least = lastOf(found.changes, decisive);
      for (const k of least) scores[set[k]] = -found.changes[k];
      const dropped = least.map((k) => set[k]);
      rounds.push(summary(round, found));
      ranking = dropped.concat(ranking);
      set = without(set, dropped);
      await part.pause(1);
    }
  } finally {
    criterion.close?.();
  }
  return { ranking, scores, rounds };
}

/** Adds the columns that the set gains most by, one at a time or a `fraction` of the rest, up to `count`. */
export async function accumulate(
  criterion: Criterion,
  width: number,
  count: number,
  fraction: number,
  run: Run,
): Promise<Searched> {
  const scores = new Float64Array(width);
  const rounds: SelectionRound[] = [];
  const goal = Math.min(count, width);
  let ranking = Array.from(range(width));
  for (let size = 0; size < goal; ) {
    const [set, candidates] = [ranking.slice(0, size), ranking.slice(size).sort((a, b) => a - b)];
    const decisive = Math.min(Math.max(1, Math.ceil(fraction * candidates.length)), goal - size);
    const round = { set, candidates, remove: false, decisive };
    const part = run.part(size / goal, (size + decisive) / goal);
    const found = await criterion(round, part);
    for (const [k, j] of candidates.entries()) scores[j] = found.changes[k];
    ranking = set.concat(rankUpToRounding(found.changes).map((k) => candidates[k]));
    if (found.final) break;
    rounds.push(summary(round, found));
    size += decisive;
    await part.pause(1);
  }
  return { ranking, scores, rounds };
}
