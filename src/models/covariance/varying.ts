import { asSample, fraction, listOf, positive, type Rules, readOptions } from "../../data/options.js";
import { pairedSamples } from "../../data/read.js";
import type { Numeric } from "../../data/sample.js";
import { readStored } from "../../data/stored.js";
import { arrayRule, hasShape, requireConsistent, withMethods } from "../../data/stored-rules.js";
import { requirePoints } from "../../data/variable.js";
import { type CommonOptions, commonRules } from "../../engine/options.js";
import { Run } from "../../engine/run.js";
import { fromRows, toRows } from "../../math/algebra.js";
import { confidenceRules, type Fitted, fittedRules, type TableOptions } from "../coefficients.js";
import { requireColumns, requireRows } from "../columns.js";
import type { Curve } from "./curves.js";
import {
  type Bandwidths,
  bandwidthsRule,
  isRising,
  readIndexed,
  readPositions,
  spreadBandwidths,
  unitScale,
} from "./indexed.js";
import {
  checkCovariates,
  chooseMeanBandwidths,
  type IndexedRows,
  meanCurves,
  meansAt,
} from "./local-mean.js";

const VARYING_FORMAT = "covary/varying-coefficient";

export interface VaryingCoefficientOptions extends CommonOptions, TableOptions {
  /** The one column along which the coefficients vary. */
  index: Numeric;
  /** A share of the index's range, for all responses or for each. Default: by cross-validation. */
  bandwidth?: Bandwidths;
}

/** The rows that a local fit is made from, sorted by the index. */
export interface TrainingRows {
  index: number[];
  x: number[][];
  y: number[][];
}

interface VaryingRecord extends Fitted<typeof VARYING_FORMAT>, TrainingRows {
  /** One for each response. */
  bandwidths: number[];
  confidence: number;
}

export interface VaryingCoefficientModel extends VaryingRecord {
  /** The fitted responses at these rows. */
  predict(x: Numeric, options: { index: Numeric }): number[][];
  /** For each response, the curves of its intercept and then of each slope. */
  curves(index: Numeric): Curve[][];
}

export function trainingRules(): Rules<TrainingRows> {
  return { index: arrayRule(1), x: arrayRule(2), y: arrayRule(2) };
}

export function isTraining({ index, x, y }: TrainingRows): boolean {
  return (
    isRising(index) &&
    [x, y].every((rows) => rows[0]?.length > 0 && hasShape(rows, index.length, rows[0].length))
  );
}

export const rowsOf = ({ index, x, y }: TrainingRows): IndexedRows => ({
  u: unitScale(index),
  x: fromRows(x),
  y: fromRows(y),
});

/** New rows of x with their positions along the index. */
export function readNewRows(
  x: Numeric,
  options: { index: Numeric },
  training: TrainingRows,
  bandwidth: number,
  warnings?: string[],
) {
  const { index } = readOptions<typeof options>(options, { index: asSample });
  const points = requirePoints(pairedSamples({ x, index }, { minRows: 1 })[0]);
  requireColumns(points, training.x[0].length);
  return { x: points, u: readPositions(index, training.index, bandwidth, warnings) };
}

function revive(record: VaryingRecord): VaryingCoefficientModel {
  const { bandwidths, confidence } = record;
  const [rows, narrowest] = [rowsOf(record), Math.min(...bandwidths)];
  return withMethods(record, {
    predict(x: Numeric, options: { index: Numeric }) {
      const at = readNewRows(x, options, record, narrowest);
      return toRows(meansAt(rows, bandwidths, at.u, at.x));
    },
    curves: (index: Numeric) =>
      meanCurves(rows, bandwidths, readPositions(index, record.index, narrowest), confidence),
  });
}

/** Linear regression of y on x whose coefficients are smooth functions of an index, by local linear fits. */
export async function varyingCoefficient(
  x: Numeric,
  y: Numeric,
  options: VaryingCoefficientOptions,
): Promise<VaryingCoefficientModel> {
  const checked = readOptions<VaryingCoefficientOptions>(options, {
    ...commonRules,
    ...confidenceRules,
    index: asSample,
    bandwidth: bandwidthsRule,
  });
  const warnings: string[] = [];
  const { index, samples } = readIndexed(checked.index, { x, y }, checked, warnings);
  const [covariates, responses] = samples;
  requireRows(
    index.length,
    2 * covariates.columns + 4,
    `a local linear fit on ${covariates.columns} columns`,
  );
  checkCovariates(covariates);
  const run = new Run(checked);
  const bandwidths =
    spreadBandwidths(checked.bandwidth, responses.columns, "bandwidth") ??
    (await chooseMeanBandwidths({ u: unitScale(index), x: covariates, y: responses }, run));
  const training = { index: Array.from(index), x: toRows(covariates), y: toRows(responses) };
  return revive({
    format: VARYING_FORMAT,
    version: 1,
    n: index.length,
    bandwidths,
    confidence: checked.confidence ?? 0.95,
    ...training,
    warnings,
    run: run.finish(),
  });
}

export function restoreVaryingCoefficient(saved: unknown): VaryingCoefficientModel {
  const header = { format: VARYING_FORMAT, version: 1 } as const;
  const rules = { ...fittedRules(), ...trainingRules(), bandwidths: listOf(positive), confidence: fraction };
  const fields = readStored<Omit<VaryingRecord, keyof typeof header>>(saved, header, rules);
  requireConsistent(VARYING_FORMAT, isTraining(fields) && fields.bandwidths.length === fields.y[0].length);
  return revive({ ...header, ...fields });
}
