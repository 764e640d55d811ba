// What HSIC and distance covariance share. Both are the covariance of two centred matrices, and they differ
// only in how the matrices are made, the scale they are reported on, and their asymptotic null.
import { oneOf } from "../data/options.js";
import { pairedSamples } from "../data/read.js";
import type { Sample, Variable } from "../data/sample.js";
import { isConstant } from "../data/variable.js";
import type { CommonOptions } from "../engine/options.js";
import { associate, type Pairing, pairUp } from "../engine/pair-sums.js";
import { Run } from "../engine/run.js";
import { type Association, association, type Estimator, normaliser } from "../engine/sums.js";
import type { PairMatrix } from "../kernels/pair-matrix.js";
import { FEWEST_ASYMPTOTIC_ROWS } from "../resampling/asymptotic.js";
import { permutePairing } from "../resampling/pairing.js";
import {
  planTest,
  type TestOptions,
  type TestResult,
  testResult,
  type Verdict,
  withoutDraws,
} from "../resampling/test.js";
import { constantWarnings } from "./constant-warnings.js";

export const estimatorRule = /* @__PURE__ */ oneOf<Estimator>("biased", "unbiased");

export interface Covariance<Parameters> {
  estimator: Estimator;
  fit(x: Variable, y: Variable, run: Run): Promise<{ matrices: PairMatrix[]; parameters: Parameters }>;
  /** The statistic on its reported scale. */
  report(found: Association): number;
}

export async function measureCovariance<Parameters>(
  x: Sample,
  y: Sample,
  method: Covariance<Parameters>,
  options: CommonOptions,
): Promise<number> {
  const { estimator } = method;
  const samples = pairedSamples(
    { x, y },
    { missing: options.missing, minRows: estimator === "biased" ? 2 : 4 },
  );
  const run = new Run(options);
  const { matrices } = await method.fit(samples[0], samples[1], run);
  const value = samples.some(isConstant)
    ? 0
    : method.report(await associate(matrices[0], matrices[1], estimator, run));
  run.finish();
  return value;
}

export interface CovarianceTest<Parameters> extends Covariance<Parameters> {
  name: string;
  asymptotic(pairing: Pairing, run: Run): number | Promise<number>;
}

export async function testCovariance<Parameters>(
  x: Sample,
  y: Sample,
  method: CovarianceTest<Parameters>,
  options: TestOptions,
): Promise<TestResult<Parameters>> {
  const { estimator } = method;
  const warnings: string[] = [];
  const minRows = estimator === "unbiased" || options.calibration === "asymptotic" ? 4 : 2;
  const samples = pairedSamples({ x, y }, { missing: options.missing, minRows, warnings });
  const n = samples[0].rows;
  const plan = planTest(options, n, ["permutation", "asymptotic"]);
  const run = new Run(options);
  const { matrices, parameters } = await method.fit(samples[0], samples[1], run);
  const findings = { method: method.name, n, parameters, warnings };

  const constants = constantWarnings(samples);
  warnings.push(...constants);
  if (constants.length > 0) return testResult({ ...findings, statistic: 0 }, withoutDraws(1), plan, run);

  const permuted = plan.calibration === "permutation";
  const purpose = { estimator: permuted ? estimator : "unbiased", permuted } as const;
  const share = permuted ? Math.min(0.5, 10 / plan.resamples) : 1;
  const pairing = await pairUp(matrices[0], matrices[1], purpose, run.part(0, share));
  const found = association(pairing.sums, estimator);
  const conclude = (verdict: Verdict) =>
    testResult({ ...findings, statistic: method.report(found) }, verdict, plan, run);

  if (normaliser(pairing.sums, purpose.estimator) === 0) {
    warnings.push(
      "A centred matrix is zero, so the test cannot see dependence. Check the bandwidth, and for lone values.",
    );
    return conclude(withoutDraws(1));
  }
  if (!permuted) {
    if (n < FEWEST_ASYMPTOTIC_ROWS)
      warnings.push(`With ${n} rows an asymptotic p-value is rough. Use permutations.`);
    return conclude(withoutDraws(await method.asymptotic(pairing, run)));
  }
  const { spread, rootSpread } = found;
  const { pValue, draws } = await permutePairing(pairing, estimator, plan, run.part(share, 1));
  return conclude({
    pValue,
    draws: draws.map((correlation) => method.report({ correlation, spread, rootSpread })),
  });
}
