// A test's resamples, spread over machines in ranges. Resample b depends only on the seed and b, so the
// p-value is the one that a single process gives.
import { integer, oneOf, readOptions } from "../data/options.js";
import type { Sample } from "../data/sample.js";
import { lengthOf, type Span, spans } from "../engine/plan.js";
import { Run } from "../engine/run.js";
import { CovaryError } from "../errors.js";
import * as covary from "../index.js";
import { drawSeed } from "../math/random.js";
import { clamp, concatenate } from "../math/vector.js";
import { type Hooks, type Judge, type Judged, RELAY } from "../resampling/hooks.js";
import type { TestOptions, TestResult } from "../resampling/test.js";
import type { JobKind } from "./kind.js";
import { portable, splitOptions, withoutLocalOptions } from "./portable.js";
import { type ClusterOptions, Spreader } from "./spread.js";

// Each function checks its own options, so they are passed on unread.
type Test = (x: Sample, y: Sample, options: never) => Promise<TestResult<object>>;

const mutual =
  (test: (variables: Sample[], options: object) => Promise<TestResult<object>>) =>
  (x: Sample, y: Sample, { others = [], ...options }: { others?: Sample[] }) =>
    test([x, y, ...others], options);

/** The tests whose result needs no more of a resample than its statistics. */
const TESTS = {
  hsic: covary.hsicTest,
  dcov: covary.dcovTest,
  "joint-hsic": mutual(covary.jointHsicTest),
  "partial-dcor": covary.partialDcorTest,
  ball: mutual(covary.ballCovarianceTest),
  hhg: covary.hhgTest,
  "hhg-atoms": covary.hhgIndependenceTest,
  aldg: covary.aldgTest,
  ufdm: covary.ufdmTest,
  mef: covary.matrixMutualInformationTest,
  kpc: covary.kpcTest,
  "kpc-rkhs": (x, y, options: object) => covary.kpcTest(x, y, { estimator: "rkhs", ...options }),
  kcmd: covary.kcmdTest,
  "kcmd-quantile": covary.kcmdQuantileTest,
  mdd: covary.mddTest,
  cmi: covary.cmiTest,
  kci: covary.kciTest,
} satisfies Record<string, Test>;

export type ClusterTestName = keyof typeof TESTS;
export const CLUSTER_TESTS = Object.keys(TESTS) as ClusterTestName[];

export interface ClusterTestOptions extends TestOptions, ClusterOptions {
  /** For `"joint-hsic"` and `"ball"`: the variables beyond x and y. */
  others?: Sample[];
  /** Those of the test itself. */
  [option: string]: unknown;
}

function testNamed(method: unknown) {
  const test: Test = TESTS[oneOf(...CLUSTER_TESTS)(method, "method")];
  return (x: Sample, y: Sample, options: object) => test(x, y, options as never);
}

/** A round is cut into about this many ranges, within these bounds on their length. */
const [RANGES, SHORTEST, LONGEST] = [256, 8, 2 ** 16];

/** A statistic and a verdict for each resample or, for a null table, a row of statistics and no verdict. */
function checkJudged(result: unknown, count: number): Judged {
  const { values, reached } = (result ?? {}) as Judged;
  if (values instanceof Float64Array && values.length > 0 && Array.isArray(reached)) {
    const verdicts = values.length === count && reached.length === count;
    const rows = values.length % count === 0 && reached.length === 0;
    if (verdicts || rows) return { values, reached: reached.map((flag) => flag === true) };
  }
  throw new CovaryError("unavailable", "A worker sent something that is not a result of this test.");
}

/** The indices of a round follow one another. */
async function judgeRemotely(spreader: Spreader, indices: number[], run: Run): Promise<Judged> {
  const round = { start: indices[0], end: indices[0] + indices.length };
  const ranges = [...spans(round, clamp(Math.ceil(indices.length / RANGES), SHORTEST, LONGEST))];
  const pieces: Judged[] = [];
  const collect = (result: unknown, place: number) => {
    pieces[place] = checkJudged(result, lengthOf(ranges[place]));
  };
  await spreader.spread(ranges, collect, run);
  return {
    values: concatenate(pieces.map(({ values }) => values)),
    reached: pieces.flatMap(({ reached }) => reached),
  };
}

/** The named test of x and y, with its resamples drawn by the workers that serve `redis`. */
export async function clusterTest(
  method: ClusterTestName,
  x: Sample,
  y: Sample,
  options: ClusterTestOptions,
): Promise<TestResult<object>> {
  const test = testNamed(method);
  const { cluster, local, sent } = splitOptions({ ...options, seed: options.seed ?? drawSeed() });
  const shared = { method, x: portable(x, "x"), y: portable(y, "y"), options: sent };
  return Spreader.with(cluster, "test", shared, async (spreader) => {
    let used = false;
    const relay: Hooks[typeof RELAY] = (_, indices, run) => {
      used = true;
      return judgeRemotely(spreader, indices, run);
    };
    const result = await test(x, y, { ...sent, ...local, [RELAY]: relay });
    result.run.notes.push(
      used
        ? "The resamples were drawn on the cluster."
        : "The call had no resamples to spread, so the cluster was not used.",
    );
    return result;
  });
}

export const testJob: JobKind = async (shared, { settings }) => {
  const { method, x, y, options } = shared as { method: unknown; x: Sample; y: Sample; options: object };
  const test = testNamed(method);
  // The test is started once and held at its resampling loop, whose judge then serves every range.
  const judge = await new Promise<Judge>((resolve, reject) => {
    const hold: Hooks[typeof RELAY] = (found) => new Promise(() => resolve(found));
    const ended = () => reject(new CovaryError("invalid-option", "This test draws no resamples."));
    test(x, y, { ...withoutLocalOptions(options), ...settings, [RELAY]: hold }).then(ended, reject);
  });
  return async (part) => {
    const range = readOptions<Span>(part, { start: integer(0, 1e8), end: integer(1, 1e8) }, "part");
    const length = integer(1, LONGEST)(lengthOf(range), "The range's length");
    return judge(
      Array.from({ length }, (_, k) => range.start + k),
      new Run(settings),
    );
  };
};
