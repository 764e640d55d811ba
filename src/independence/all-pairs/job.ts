// The options of `dependenceMatrix`, and the checked job from which any block of pairs can be computed.
import { flag, listOf, oneOf, type Rules, readOptions, rule } from "../../data/options.js";
import { oneSample, readWithGaps } from "../../data/read.js";
import type { Sample } from "../../data/sample.js";
import { requirePoints } from "../../data/variable.js";
import { plural, show } from "../../data/wording.js";
import type { CommonOptions } from "../../engine/options.js";
import { CovaryError } from "../../errors.js";
import { type Dense, transpose } from "../../math/dense.js";
import { type Adjustment, adjustmentRule } from "../../resampling/adjust.js";
import { planTest, type TestOptions, type TestPlan, testRules } from "../../resampling/test.js";
import { rankMeasures } from "../rank-measures.js";
import { type DcorChoices, dcorMeasure, hsicMeasure } from "./covariance-measures.js";
import { functionMeasure, type MeasureFunction } from "./function-measure.js";
import type { PairMeasure } from "./measure.js";

const measures = () => ({ dcor: dcorMeasure, hsic: hsicMeasure, ...rankMeasures });

type Measures = ReturnType<typeof measures>;
type NamedChoices = {
  [Name in keyof Measures]: { measure: Name } & (Measures[Name] extends PairMeasure<infer Choices>
    ? Choices
    : never);
}[keyof Measures];

interface MatrixOptions extends Omit<TestOptions, "missing" | "nullDistribution"> {
  /** `"omit"` drops every row with a gap. `"pairwise"` keeps, for each pair, the rows in which both have a value. */
  missing?: "error" | "omit" | "pairwise";
  /** `"omit"` gives the pairs of a constant column null, and not 0, and leaves them out of the adjustment. */
  constants?: "zero" | "omit";
  /** `false` leaves out the tests. */
  pValues?: boolean;
  /** Default `"bh"`. */
  adjust?: Adjustment;
  /** One for each column, for the result and its warnings. */
  columnNames?: readonly string[];
}

/** `measure` is `"dcor"` by default. Each measure brings its own options. */
export type DependenceMatrixOptions = MatrixOptions &
  (NamedChoices | ({ measure?: undefined } & DcorChoices) | { measure: MeasureFunction });

export interface MatrixJob {
  /** One variable a row. Under pairwise omission, a gap is NaN. */
  variables: Dense;
  columnNames?: readonly string[];
  method: string;
  measure: PairMeasure;
  choices: object;
  /** Absent when no p-values are wanted. */
  plan?: TestPlan;
  seed: number;
  adjust: Adjustment;
  pairwise: boolean;
  omitConstants: boolean;
  /** What a `Run` of this job takes. */
  settings: CommonOptions;
  warnings: string[];
}

export const columnName = ({ columnNames }: MatrixJob, index: number): string =>
  `column ${columnNames ? show(columnNames[index]) : index}`;

function chooseMeasure(options: unknown): [string, PairMeasure] {
  const { measure = "dcor" } = (options ?? {}) as { measure?: unknown };
  if (typeof measure === "function") return ["function", functionMeasure(measure as MeasureFunction)];
  const known: Record<string, PairMeasure> = measures();
  const name = oneOf(...Object.keys(known))(measure, "measure");
  return [name, known[name]];
}

function readMatrixOptions(options: unknown, measure: PairMeasure): MatrixOptions {
  const { nullDistribution: _, ...shared } = testRules;
  const rules: Rules<MatrixOptions & { measure?: unknown }> = {
    ...shared,
    measure: (value) => value,
    missing: oneOf("error", "omit", "pairwise"),
    constants: oneOf("zero", "omit"),
    pValues: flag,
    adjust: adjustmentRule,
    columnNames: listOf(rule("a string", (value) => typeof value === "string")),
  };
  return readOptions<MatrixOptions>(options, { ...rules, ...measure.rules });
}

/** Checks everything. With a `seed` among the options, the same arguments give the same job on every machine. */
export function readMatrixJob(x: Sample, options: DependenceMatrixOptions): MatrixJob {
  const [method, measure] = chooseMeasure(options);
  const {
    missing,
    constants,
    pValues = true,
    adjust = "bh",
    columnNames,
    ...settings
  } = readMatrixOptions(options, measure);
  const warnings: string[] = [];
  const { minRows } = measure;
  const table = requirePoints(
    missing === "pairwise" ? readWithGaps(x, "x", "omit") : oneSample(x, "x", { missing, minRows, warnings }),
  );
  const { rows, columns } = table;
  if (rows < minRows)
    throw new CovaryError(
      "too-few-rows",
      `Found ${plural(rows, "row")} in x; this needs at least ${minRows}.`,
    );
  if (columns < 2) throw new CovaryError("invalid-data", "x has 1 column, and pairs need at least 2.");
  if (columnNames && columnNames.length !== columns) {
    const message = `columnNames has ${plural(columnNames.length, "name")}, but x has ${plural(columns, "column")}.`;
    throw new CovaryError("size-mismatch", message);
  }
  const plan = planTest(settings, (rows * columns * (columns - 1)) / 2, measure.calibrations);
  return {
    variables: transpose(table),
    columnNames,
    method,
    measure,
    choices: Object.fromEntries(
      Object.entries(settings).filter(([name]) => Object.hasOwn(measure.rules, name)),
    ),
    plan: pValues ? plan : undefined,
    seed: plan.seed,
    adjust,
    pairwise: missing === "pairwise",
    omitConstants: constants === "omit",
    settings,
    warnings,
  };
}
