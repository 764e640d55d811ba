// What a method tells the order rules about its candidate matrix.
import { runTask } from "../engine/cpu/jobs.js";
import { allOf, CPU_TILE_WORK, lengthOf, spans } from "../engine/plan.js";
import type { Run } from "../engine/run.js";
import { CovaryError } from "../errors.js";
import {
  type Drawing,
  type Outcome,
  type Refit,
  type RefitTask,
  refitDraw,
  whitenedFitter,
} from "./draws.js";
import type { Asymptotic, Bic, DimensionTest, OrderRule } from "./order/rule.js";
import type { CandidateMatrix, Spectrum } from "./spectrum.js";
import type { Whitened } from "./whiten.js";

/** Makes the candidate matrix of each of `count` draws, and hands them over in order. */
export type Refitter<Fit = Refit> = (
  drawing: Drawing,
  count: number,
  collect: (outcome: Outcome<Fit>) => void,
  run: Run,
) => Promise<void>;

export type Tester = (dimension: number) => DimensionTest | Promise<DimensionTest>;

/** All but the matrix itself, which a method with many columns never forms. */
export interface CandidateTraits {
  /** From `refitHere` or `refitOnPool`. */
  refitter: Refitter<Spectrum>;
  /** The rule for a caller who names none. Its settings are also the defaults of a rule of the same type. */
  order: OrderRule;
  /** The most directions that the matrix can show, where that is below its size. */
  rank?: number;
  /** The defaults of the BIC. */
  bic?: Bic;
  sliceSizes?: number[];
  /** The method's asymptotic tests, by what they assume of the predictors. The first is the default. */
  tests?: Partial<
    Record<"normal" | "general", (spectrum: Spectrum, settings: Asymptotic, run: Run) => Tester>
  >;
  /** Prediction errors for the dimensions 0 to `maxDimension`. */
  crossValidate?(maxDimension: number, run: Run): Promise<number[]>;
}

export interface Candidate extends CandidateTraits {
  matrix: CandidateMatrix;
}

/** Refits one draw after another, for a method whose own steps use the engine. */
export function refitHere(
  estimate: (sample: Whitened, run: Run) => CandidateMatrix | Promise<CandidateMatrix>,
): Refitter {
  return async (drawing, count, collect, run) => {
    for (let index = 0; index < count; index++) {
      const part = run.part(index / count, (index + 1) / count);
      collect(
        await refitDraw(
          drawing,
          index,
          whitenedFitter((sample) => estimate(sample, part)),
        ),
      );
      await part.pause(1);
    }
  };
}

/** Spreads the draws over the threads. `cost` is the nanoseconds of one refit of n rows and p columns. */
export function refitOnPool<Settings, Fit>(
  program: { task: RefitTask<Settings, Fit>; source: string },
  settings: Settings,
  cost: (n: number, p: number) => number,
): Refitter<Fit> {
  return (drawing, count, collect, run) => {
    const { rows, columns, data } = drawing.x;
    const each = 5e4 + cost(rows, columns);
    const steps = Array.from(spans(allOf(count), Math.ceil(CPU_TILE_WORK / each)), (tile) => ({
      tile,
      work: each * lengthOf(tile),
      collect: (outcomes: Outcome<Fit>[]) => outcomes.forEach(collect),
    }));
    const job = { title: "Resampling", work: each * count, scratch: 3 * data.byteLength, steps };
    return runTask({ ...program, ...job, input: { ...drawing, settings } }, run);
  };
}

/** Visits the refits of `count` draws in order, and returns how many singular draws were replaced. */
export async function eachRefit<Fit>(
  refitter: Refitter<Fit>,
  drawing: Drawing,
  count: number,
  visit: (refit: Fit) => void,
  run: Run,
): Promise<number> {
  let [redrawn, affected] = [0, 0];
  const collect = ({ refit, singularTries }: Outcome<Fit>) => {
    redrawn += singularTries;
    affected += Math.min(singularTries, 1);
    if (!refit || (affected > count / 2 && affected > 2)) {
      const advice =
        "x has too few rows, or a column that is nearly constant. Use a rule that does not resample.";
      throw new CovaryError("singular", `Over half of the resamples have a singular covariance: ${advice}`);
    }
    visit(refit);
  };
  await refitter(drawing, count, collect, run);
  return redrawn;
}
