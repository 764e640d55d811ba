// The altered samples that order rules refit. Draw b depends only on the seed and b, on any thread.
import { pickRows } from "../data/variable.js";
import type { Task } from "../engine/cpu/session.js";
import type { Span } from "../engine/plan.js";
import { type Dense, joinColumns, takeRows, zeros } from "../math/dense.js";
import { Random } from "../math/random.js";
import { addInto } from "../math/vector.js";
import { type CandidateMatrix, type Spectrum, spectrumOf } from "./spectrum.js";
import { type Response, tryWhiten, type Whitened } from "./whiten.js";

export interface Draw {
  x: Dense;
  y: Response;
}

export type Scheme =
  | { kind: "bootstrap" }
  /** Shuffles the rows of x, and then adds `kept`, which stays in step with y. */
  | { kind: "permutation"; kept: Dense }
  | { kind: "augmentation"; noiseColumns: number };

export interface Drawing extends Draw {
  scheme: Scheme;
  seed: number;
}

/** The candidate matrix of a whitened draw. */
export interface Refit extends Spectrum {
  matrix: CandidateMatrix;
  root: Dense;
}

export interface Outcome<Fit = Refit> {
  /** Absent if every try was singular. */
  refit?: Fit;
  singularTries: number;
}

const MOST_TRIES = 30;

function drawOnce({ x, y, scheme }: Drawing, random: Random): Draw {
  if (scheme.kind === "bootstrap") {
    const rows = new Int32Array(x.rows).map(() => random.below(x.rows));
    return { x: takeRows(x, rows), y: pickRows(y, rows) };
  }
  if (scheme.kind === "permutation") {
    const shuffled = takeRows(x, random.permutation(x.rows));
    addInto(shuffled.data, 0, scheme.kept.data, 0, shuffled.data.length);
    return { x: shuffled, y };
  }
  const noise = zeros(x.rows, scheme.noiseColumns);
  for (let k = 0; k < noise.data.length; k++) noise.data[k] = random.normal();
  return { x: joinColumns([x, noise]), y };
}

/** Gives nothing for a draw that is singular. */
type Fitter<Fit> = (draw: Draw) => Fit | Promise<Fit | undefined>;

/** Whitens a draw, and decomposes the matrix that `estimate` makes of it. */
export function whitenedFitter(
  estimate: (sample: Whitened) => CandidateMatrix | Promise<CandidateMatrix>,
): Fitter<Refit> {
  return async ({ x, y }) => {
    const sample = tryWhiten(x, y);
    if (!sample) return undefined;
    const matrix = await estimate(sample);
    return { ...spectrumOf(matrix), matrix, root: sample.root };
  };
}

/** Makes draw number `index`, again if it is singular, and fits it. */
export async function refitDraw<Fit>(
  drawing: Drawing,
  index: number,
  fit: Fitter<Fit>,
): Promise<Outcome<Fit>> {
  const random = new Random(drawing.seed, drawing.scheme.kind, index);
  for (let singularTries = 0; singularTries < MOST_TRIES; singularTries++) {
    const refit = await fit(drawOnce(drawing, random));
    if (refit) return { refit, singularTries };
  }
  return { singularTries: MOST_TRIES };
}

export type RefitTask<Settings, Fit> = Task<Drawing & { settings: Settings }, Span, Outcome<Fit>[]>;

/** The default export of a `.task.ts` file that lets worker threads refit a candidate matrix. */
export function refitTask<Settings, Fit>(
  fitterFor: (settings: Settings) => Fitter<Fit>,
): RefitTask<Settings, Fit> {
  return (input) =>
    async ({ start, end }) => {
      const outcomes: Outcome<Fit>[] = [];
      for (let index = start; index < end; index++)
        outcomes.push(await refitDraw(input, index, fitterFor(input.settings)));
      return outcomes;
    };
}
