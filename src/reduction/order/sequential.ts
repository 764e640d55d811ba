// Tests of the dimensions 0, 1, … in turn, until one is not rejected.
import { CovaryError } from "../../errors.js";
import { multiply } from "../../math/algebra.js";
import { centreColumns, type Dense, transpose } from "../../math/dense.js";
import { chiSquareUpperTail } from "../../math/gamma.js";
import { rowSpan, weightedSum } from "../../math/matrices.js";
import { effectiveDegrees, type PowerSums, weightedTail } from "../../math/weighted-chi-square.js";
import { eachRefit, type Tester } from "../candidate.js";
import { remainder } from "../spectrum.js";
import { toPredictorScale } from "../whiten.js";
import type { Evidence } from "./evidence.js";
import type { Asymptotic, DimensionTest, OrderReport, Permutation, Sequential } from "./rule.js";

export function chiSquareTest(dimension: number, statistic: number, degreesOfFreedom: number): DimensionTest {
  return { dimension, statistic, degreesOfFreedom, pValue: chiSquareUpperTail(statistic, degreesOfFreedom) };
}

export function weightedTest(
  dimension: number,
  statistic: number,
  sums: PowerSums,
  { approximation = "satterthwaite" }: Asymptotic,
): DimensionTest {
  if (!(sums[1] > 0)) {
    const message = `The test of dimension ${dimension} is degenerate, as its statistic has no variance.`;
    throw new CovaryError("singular", `${message} Use order: "permutation".`);
  }
  const pValue = weightedTail(statistic, sums, approximation);
  return { dimension, statistic, degreesOfFreedom: effectiveDegrees(sums), pValue };
}

export async function testInTurn(test: Tester, most: number, { level = 0.05, exhaustive }: Sequential) {
  const tests: DimensionTest[] = [];
  const accepted = () => tests.find(({ pValue }) => pValue > level);
  for (let k = 0; k < most && (exhaustive || !accepted()); k++) tests.push(await test(k));
  return { dimension: accepted()?.dimension ?? most, tests };
}

export async function asymptoticOrder(evidence: Evidence, settings: Asymptotic): Promise<OrderReport> {
  const { method, candidate, spectrum, most, run } = evidence;
  const [usual] = Object.keys(candidate.tests ?? {}) as Asymptotic["predictors"][];
  const { predictors = usual, level = 0.05 } = settings;
  const prepare = predictors && candidate.tests?.[predictors];
  if (!prepare) {
    const advice = usual
      ? ` for ${predictors} predictors. Use predictors: "${usual}"`
      : '. Use order: "permutation"';
    throw new CovaryError("invalid-option", `${method} has no asymptotic test${advice}.`);
  }
  const rule = { type: "asymptotic", ...settings, predictors, level } as const;
  return { rule, ...(await testInTurn(prepare(spectrum, rule, run), most, rule)) };
}

/** The part of the centred x that its coordinates along these eigenvectors carry, on the scale of x. */
function leadingPart(centred: Dense, vectors: Dense, sample: Evidence["sample"]): Dense {
  if (!("root" in sample)) return multiply(multiply(centred, transpose(vectors)), vectors);
  const directions = toPredictorScale(vectors, sample);
  return multiply(multiply(centred, transpose(directions)), multiply(directions, sample.covariance));
}

/** Cook and Yin (2001): under dimension k, the rows of the other eigen-coordinates can be shuffled. */
export async function permutationOrder(evidence: Evidence, settings: Permutation): Promise<OrderReport> {
  const { sample, candidate, spectrum, most, seed, run } = evidence;
  const { level = 0.05, resamples = 499, strict } = settings;
  if (!strict && 1 / (resamples + 1) > level) {
    const message = `${resamples} resamples can never reject at level ${level}.`;
    throw new CovaryError("invalid-option", `${message} Use at least ${Math.ceil(1 / level - 1)}.`);
  }
  const x = centreColumns(sample.x);
  const slack = 1e-10 * remainder(spectrum, 0, x.rows);
  const test: Tester = async (dimension) => {
    const statistic = remainder(spectrum, dimension, x.rows);
    const bar = statistic + (strict ? slack : -slack);
    const kept = leadingPart(x, rowSpan(spectrum.vectors, 0, dimension), sample);
    const rest = weightedSum([
      [1, x],
      [-1, kept],
    ]);
    let reached = 0;
    await eachRefit(
      candidate.refitter,
      { x: rest, y: sample.y, seed, scheme: { kind: "permutation", kept } },
      resamples,
      (refit) => {
        reached += +(remainder(refit, dimension, x.rows) >= bar);
      },
      run.part(dimension / most, (dimension + 1) / most),
    );
    return {
      dimension,
      statistic,
      pValue: strict ? reached / resamples : (1 + reached) / (1 + resamples),
    };
  };
  const rule = { type: "permutation", ...settings, level, resamples } as const;
  return { rule, ...(await testInTurn(test, most, rule)) };
}
