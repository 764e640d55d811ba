// The conditional scores of Ke (2023): R²(U | y; x_j), where U is the controls, with or without the other candidates.
import { sampleScores } from "../../conditional/columns.js";
import type { Points, Variable } from "../../data/sample.js";
import { materialise } from "../../engine/matrix.js";
import type { Run } from "../../engine/run.js";
import { smoothingBytes, smoothingErrors } from "../../engine/smoothers/errors.js";
import { medianDistance } from "../../kernels/bandwidth.js";
import { pairMatrix } from "../../kernels/pair-matrix.js";
import { columnOf, type Dense, takeColumns, takeRows, zeros } from "../../math/dense.js";
import { argsort } from "../../math/sort.js";
import { addInto, scaled } from "../../math/vector.js";
import { NOTHING_LEFT } from "./anova.js";
import { type Candidates, eachShare, type Scorer, scoreShares } from "./shares.js";
import { asRegressor, dimensionOf, gainOf, referenceSmoothing, smootherWeights } from "./smoother.js";

export interface Conditioning {
  controls?: Points;
  /** Whether the other candidates are part of U. */
  others: boolean;
  bandwidth?: number;
  smoothing?: number;
}

/** Refuses at once what the conditional scores cannot fit in. */
export function requireConditionalMemory(n: number, run: Run): void {
  run.requireMemory(smoothingBytes(n) + 48 * n * n, `The conditional screen of ${n} rows`);
}

async function squaredDistances(
  candidates: Candidates,
  { controls, others }: Conditioning,
  run: Run,
): Promise<Dense> {
  const n = candidates.x.rows;
  const total = zeros(n, n);
  const add = async (columns: Dense) =>
    addInto(total.data, 0, (await materialise(pairMatrix(columns, {}), run.aside())).data, 0, n * n);
  if (controls) await add(sampleScores(controls));
  if (others) await eachShare(candidates, add, run);
  return total;
}

/** A score is NaN where the candidate alone explains all of U. */
export async function conditionalScores(
  candidates: Candidates,
  y: Variable,
  conditioning: Conditioning,
  run: Run,
) {
  const n = y.rows;
  const response = asRegressor(y);
  const distances = await squaredDistances(candidates, conditioning, run.part(0, 0.02));
  const bandwidth =
    conditioning.bandwidth ?? medianDistance(distances.data.filter((_, k) => k % n < Math.floor(k / n)));
  const [lone, joint] = [1, 1 + dimensionOf([response])].map(
    (q) => conditioning.smoothing ?? referenceSmoothing(n, q),
  );

  // Sorting the rows gathers the joint smoother's weight near its diagonal.
  const order = argsort(
    response.kind === "labels" ? Float64Array.from(response.codes) : columnOf(response, 0),
  );
  const sorted = (matrix: Dense) => takeColumns(takeRows(matrix, order), order);
  const shared = {
    exponents: sorted({ ...distances, data: scaled(distances.data, gainOf(bandwidth)) }),
    removal: conditioning.others ? gainOf(bandwidth) : 0,
    loneGain: gainOf(lone),
    response: sorted(await smootherWeights([response], n, joint, run)),
    jointGain: gainOf(joint),
  };
  const score: Scorer = async (share, part) => {
    const errors = await smoothingErrors(shared, takeRows(share, order), part);
    return new Float64Array(share.columns).map((_, c) =>
      errors[2 * c] < NOTHING_LEFT ? Number.NaN : 1 - errors[2 * c + 1] / errors[2 * c],
    );
  };
  const scores = await scoreShares(candidates, score, run.part(0.02, 1));
  return { scores, parameters: { bandwidth, smoothing: lone, jointSmoothing: joint } };
}
