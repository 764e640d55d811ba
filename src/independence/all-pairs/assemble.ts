// From blocks of pairs to the result of `dependenceMatrix`.
import { plural } from "../../data/wording.js";
import type { RunReport } from "../../engine/options.js";
import { Run } from "../../engine/run.js";
import { CovaryError } from "../../errors.js";
import { type Adjustment, adjustPValues } from "../../resampling/adjust.js";
import { FEWEST_ASYMPTOTIC_ROWS } from "../../resampling/asymptotic.js";
import type { Calibration } from "../../resampling/test.js";
import { type PairBlock, pairsIn } from "./block.js";
import { columnName, type MatrixJob } from "./job.js";

/** Symmetric, with a row and a column for each column of the data. */
type Table = (number | null)[][];

export interface DependenceMatrix {
  /** The measure's name. */
  method: string;
  columnNames?: string[];
  /** Null where pairwise omission leaves too few rows. */
  values: Table;
  /** Null on the diagonal too. Absent, like the other fields of the tests, under `pValues: false`. */
  pValues?: Table;
  adjustedPValues?: Table;
  adjust?: Adjustment;
  calibration?: Calibration;
  /** The most resamples that a pair had. */
  resamples?: number;
  /** The number of rows. */
  n: number;
  /** Under pairwise omission, the number of rows that each pair used. */
  counts?: number[][];
  seed: number;
  /** The measure's options and, as `columns`, whatever was chosen for each column. */
  parameters: Record<string, unknown>;
  warnings: string[];
  run: RunReport;
}

/** Bytes that the result holds for each entry. */
const ENTRY_BYTES = 80;

/** Starts a job's run, unless its result would not fit. */
export function startMatrix({ settings, variables: { rows: size } }: MatrixJob): Run {
  const run = new Run(settings);
  run.requireMemory(ENTRY_BYTES * size * size, `The result for ${size} columns`);
  return run;
}

function gather<Cell>(
  size: number,
  blocks: readonly PairBlock[],
  cells: (block: PairBlock) => Cell[],
): Cell[][] {
  const table = Array.from({ length: size }, () => new Array<Cell>(size));
  for (const block of blocks) {
    const list = cells(block);
    let k = 0;
    for (const [i, j] of pairsIn(block.tile)) table[i][j] = table[j][i] = list[k++];
  }
  if (table.some((row) => row.includes(undefined as Cell)))
    throw new CovaryError("size-mismatch", "The blocks do not cover every pair of columns.");
  return table;
}

const aboveDiagonal = <Cell>(table: Cell[][]) => table.flatMap((row, i) => row.slice(i + 1));

function adjustTable(pValues: Table, adjust: Adjustment): Table {
  const adjusted = adjustPValues(
    aboveDiagonal(pValues).filter((p) => p !== null),
    adjust,
  );
  const table = pValues.map((row) => [...row]);
  let next = 0;
  for (const [i, row] of table.entries())
    for (let j = i + 1; j < row.length; j++) if (row[j] !== null) row[j] = table[j][i] = adjusted[next++];
  return table;
}

function warningsOf(job: MatrixJob, constants: number[], counts: number[]): string[] {
  const { plan, measure, adjust } = job;
  const warnings = [
    ...job.warnings,
    ...constants.map(
      (index) =>
        `${columnName(job, index)} is constant, so it is ${job.omitConstants ? "left out" : "independent of everything"}.`,
    ),
  ];
  const tested = counts.filter((count) => count >= measure.minRows);
  if (tested.length < counts.length) {
    const lost = plural(counts.length - tested.length, "pair");
    warnings.push(`Left out ${lost} with fewer than ${measure.minRows} complete rows.`);
  }
  if (plan?.calibration === "asymptotic") {
    if (tested.some((count) => count < FEWEST_ASYMPTOTIC_ROWS))
      warnings.push(
        `With under ${FEWEST_ASYMPTOTIC_ROWS} rows an asymptotic p-value is rough. Use permutations.`,
      );
  } else if (plan && adjust !== "none" && tested.length / (plan.resamples + 1) > 0.05) {
    const sizes = `${plural(plan.resamples, "resample")} and ${plural(tested.length, "pair")}`;
    warnings.push(
      `With ${sizes}, a lone dependent pair cannot reach an adjusted p-value of 0.05. Raise resamples.`,
    );
  }
  return warnings;
}

/** Joins blocks that cover every pair, in any order, adjusts their p-values, and ends the run. */
export function assembleMatrix(job: MatrixJob, blocks: readonly PairBlock[], run: Run): DependenceMatrix {
  const { variables, columnNames, method, measure, choices, plan, adjust, seed } = job;
  const size = variables.rows;
  const counts = gather(size, blocks, (block) => block.counts);
  const pValues = plan && gather(size, blocks, (block) => block.pValues);
  const chosen = new Map(blocks.flatMap((block) => block.chosen));
  const constants = blocks.flatMap((block) => block.constants).sort((a, b) => a - b);
  return {
    method,
    ...(columnNames && { columnNames: [...columnNames] }),
    values: gather(size, blocks, (block) => block.values),
    ...(pValues && {
      pValues,
      adjustedPValues: adjustTable(pValues, adjust),
      adjust,
      calibration: plan.calibration,
      resamples: plan.calibration === "asymptotic" ? 0 : plan.resamples,
    }),
    n: variables.columns,
    ...(job.pairwise && { counts }),
    seed,
    parameters: {
      ...measure.parameters(choices),
      ...(chosen.size > 0 && { columns: counts.map((_, index) => chosen.get(index) ?? null) }),
    },
    warnings: warningsOf(job, constants, aboveDiagonal(counts)),
    run: run.finish(),
  };
}
