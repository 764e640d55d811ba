// Any block of column pairs. A pair's result depends on its two columns and the seed, never on the blocking.
import type { Points } from "../../data/sample.js";
import { isConstant } from "../../data/variable.js";
import { type Tile, triangleTiles } from "../../engine/plan.js";
import type { Run } from "../../engine/run.js";
import { rowOf, takeRows } from "../../math/dense.js";
import { range } from "../../math/vector.js";
import { columnName, type MatrixJob } from "./job.js";
import { oncePerColumn, type Pair, type PairScore } from "./measure.js";

/** The results of a block, as plain data. Each list follows `pairsIn(tile)`. */
export interface PairBlock {
  tile: Tile;
  /** Null where a pair has too few complete rows. */
  values: (number | null)[];
  pValues: (number | null)[];
  /** The rows that each pair used. */
  counts: number[];
  /** What was chosen for each column whose diagonal entry is in the block. */
  chosen: [number, Record<string, unknown>][];
  /** The columns on the block's diagonal that are constant. */
  constants: number[];
}

/** Blocks of at most `side` columns by `side` columns that hold every pair once. */
export function columnBlocks(columns: number, side: number): Tile[] {
  return Array.from(triangleTiles(columns, side), (tile) => ({ rows: tile.columns, columns: tile.rows }));
}

/** The pairs (i, j) of a tile that have i ≤ j, row by row. */
export function* pairsIn({ rows, columns }: Tile): Generator<Pair> {
  for (let i = rows.start; i < rows.end; i++)
    for (let j = Math.max(i, columns.start); j < columns.end; j++) yield [i, j];
}

/** The places in `pairs` of those that have their gaps in the same rows, and so can share their columns' work. */
function byGaps({ variables, pairwise }: MatrixJob, pairs: Pair[]): number[][] {
  if (!pairwise) return [[...pairs.keys()]];
  const patterns = new Map([["", 0]]);
  const patternOf = oncePerColumn((index) => {
    const values = rowOf(variables, index);
    const gaps = range(values.length)
      .filter((row) => Number.isNaN(values[row]))
      .join();
    if (!patterns.has(gaps)) patterns.set(gaps, patterns.size);
    return patterns.get(gaps) as number;
  });
  const groups = new Map<string, number[]>();
  for (const [k, pair] of pairs.entries()) {
    const key = [...new Set(pair.map(patternOf))].filter(Boolean).sort().join();
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key)?.push(k);
  }
  return [...groups.values()];
}

/** Scores pairs that have the same complete rows. A constant column is independent of everything. */
async function scoreGroup(job: MatrixJob, pairs: Pair[], run: Run) {
  const { variables, measure, choices, plan } = job;
  const [a, b] = pairs[0].map((index) => rowOf(variables, index));
  const rows = range(a.length).filter((row) => !Number.isNaN(a[row]) && !Number.isNaN(b[row]));
  if (rows.length < measure.minRows) return { count: rows.length, scores: [], constant: () => false };
  const column = oncePerColumn((index): Points => {
    const whole = { data: rowOf(variables, index), rows: a.length, columns: 1 };
    return { kind: "points", name: columnName(job, index), ...takeRows(whole, rows) };
  });
  const constant = oncePerColumn((index) => isConstant(column(index)));
  const varying = pairs.filter((pair) => !pair.some(constant));
  const found = varying.length > 0 ? await measure.score({ pairs: varying, column, choices, plan }, run) : [];
  let next = 0;
  const scores = pairs.map(
    (pair): PairScore => (pair.some(constant) ? { value: 0, pValue: 1 } : found[next++]),
  );
  return { count: rows.length, scores, constant };
}

/** The pairs of the columns `tile.rows` with the columns `tile.columns`. */
export async function scoreBlock(job: MatrixJob, tile: Tile, run: Run): Promise<PairBlock> {
  const pairs = [...pairsIn(tile)];
  const [values, pValues] = [0, 1].map(() => pairs.map((): number | null => null));
  const block: PairBlock = { tile, values, pValues, counts: pairs.map(() => 0), chosen: [], constants: [] };
  let done = 0;
  for (const group of pairs.length > 0 ? byGaps(job, pairs) : []) {
    const part = run.part(done / pairs.length, (done + group.length) / pairs.length);
    const { count, scores, constant } = await scoreGroup(
      job,
      group.map((k) => pairs[k]),
      part,
    );
    for (const k of group) block.counts[k] = count;
    for (const [position, { value, pValue, chosen }] of scores.entries()) {
      const k = group[position];
      const [i, j] = pairs[k];
      const omitted = job.omitConstants && (constant(i) || constant(j));
      values[k] = omitted ? null : value;
      if (i !== j) pValues[k] = omitted ? null : (pValue ?? null);
      else if (constant(i)) block.constants.push(i);
      else if (chosen) block.chosen.push([i, chosen]);
    }
    done += group.length;
    await part.pause(1);
  }
  return block;
}
