import { isList, readNumeric } from "../data/numeric.js";
import { readOptions } from "../data/options.js";
import type { Numeric, Sample } from "../data/sample.js";
import { plural } from "../data/wording.js";
import { CovaryError } from "../errors.js";
import type { RadialKernel } from "../kernels/formulas.js";
import { type Dense, rowOf } from "../math/dense.js";
import { Random } from "../math/random.js";
import { mmdThreshold } from "./mmd-bound.js";
import { Boundaries } from "./mmdew/boundaries.js";
import { calibrate, type MmdewCalibrationOptions } from "./mmdew/calibrate.js";
import { kernelSumOf, needsBandwidth, withBandwidth } from "./mmdew/kernel.js";
import { type MmdewOptions, mmdewRules, type Settings, settle, thinningOf } from "./mmdew/settings.js";
import {
  type DetectorFunctions,
  open,
  type SavedMmdew,
  type Split,
  type State,
  save,
} from "./mmdew/state.js";
import { append, dropOldest, type KernelSum, merge } from "./mmdew/windows.js";

/** A reported change. Observations are numbered from 0. */
export interface Change extends Split {
  /** The observation that revealed it. */
  time: number;
  /** What the statistic had to reach. */
  threshold: number;
}

/** What the statistic at boundary b has to reach. */
function thresholdAt(
  { count, olderTerms, newerTerms }: Boundaries,
  b: number,
  { level, threshold, bound }: Settings,
): number {
  if (threshold !== undefined) return threshold;
  // A side with N terms is as informative as √N observations.
  const size = (terms: number) => Math.floor(Math.sqrt(terms));
  return mmdThreshold(size(olderTerms[b]), size(newerTerms[b]), (level as number) / count, bound) ** 2;
}

/**
 * Finds changes in the distribution of a stream, one observation at a time, by MMD on exponential windows
 * (Kalinke et al. 2025). After t observations its memory and its time for each are O(log² t).
 * A call that throws leaves the detector as it was.
 */
export class Mmdew {
  #settings: Settings;
  #state: Omit<State, "random">;
  readonly #random: Random;
  readonly #boundaries = new Boundaries();
  #kernelSum?: KernelSum;

  constructor(options: MmdewOptions = {}) {
    this.#settings = settle(readOptions<MmdewOptions>(options, mmdewRules));
    this.#state = { count: 0, dimension: 0, waiting: [], windows: [], splits: [], quietUntil: 0 };
    this.#random = new Random(this.#settings.seed, "mmdew");
  }

  /** A detector that goes on from a saved one, given as an object or as JSON text. */
  static fromJSON(saved: SavedMmdew | string, functions: DetectorFunctions = {}): Mmdew {
    const detector = new Mmdew();
    const { settings, state } = open(saved, functions);
    detector.#settings = settings;
    detector.#resume(state);
    return detector;
  }

  /** Options for a detector with a fixed threshold, from change-free streams drawn from the rows of `reference`. */
  static calibrate(
    reference: Sample,
    options: MmdewCalibrationOptions,
  ): Promise<MmdewOptions & { threshold: number }> {
    return calibrate(reference, options);
  }

  /** The number of observations taken. */
  get count(): number {
    return this.#state.count;
  }

  /** The options with their defaults, the seed, and the bandwidth once it has been chosen. */
  get parameters(): MmdewOptions {
    const kernel = this.#kernel;
    return { ...this.#settings, kernel: typeof kernel === "function" ? kernel : { ...kernel } };
  }

  /** The splits that the last observation was tested at, oldest first. */
  get splits(): Split[] {
    return this.#state.splits.map((split) => ({ ...split }));
  }

  /** Takes one observation. Returns the changes found: at most one, except when it ends the warm-up. */
  update(observation: number | ArrayLike<number>): Change[] {
    return this.#take(readNumeric([isList(observation) ? observation : [observation]], "The observation"));
  }

  /** Takes one observation for each row. If any is refused, none is taken. */
  updateAll(observations: Numeric): Change[] {
    return this.#take(readNumeric(observations, "observations"));
  }

  /** Ends the warm-up early, for a stream that has stopped short of it, and returns the changes found. */
  flush(): Change[] {
    return this.#state.count > 1 && this.#warming ? this.#guarded(() => this.#replay()) : [];
  }

  /** The whole detector as plain data. */
  toJSON(): SavedMmdew {
    return save(this.#settings, this.#snapshot());
  }

  get #kernel(): Settings["kernel"] {
    const { bandwidth } = this.#state;
    if (bandwidth === undefined) return this.#settings.kernel;
    const { factor: _, ...shape } = this.#settings.kernel as RadialKernel;
    return { ...shape, bandwidth };
  }

  get #warming(): boolean {
    return this.#state.bandwidth === undefined && needsBandwidth(this.#settings.kernel);
  }

  #snapshot(): State {
    const { waiting, windows } = this.#state;
    // A window's points are replaced, but never changed.
    const copies = windows.map((window) => ({
      ...window,
      crossSums: [...window.crossSums],
      crossTerms: [...window.crossTerms],
    }));
    return { ...this.#state, waiting: [...waiting], windows: copies, random: Array.from(this.#random.state) };
  }

  #resume({ random, ...state }: State): void {
    this.#state = state;
    this.#kernelSum = undefined;
    this.#random.state.set(random);
  }

  /** Undoes the work if it fails, as only the warm-up and the caller's functions can. */
  #guarded(work: () => Change[]): Change[] {
    const { sampleSize, kernel } = this.#settings;
    if (!sampleSize && typeof kernel !== "function" && !this.#warming) return work();
    const before = this.#snapshot();
    try {
      return work();
    } catch (error) {
      this.#resume(before);
      throw error;
    }
  }

  #take(rows: Dense): Change[] {
    if (rows.rows === 0) throw new CovaryError("too-few-rows", "observations is empty.");
    const { dimension } = this.#state;
    if (dimension > 0 && rows.columns !== dimension) {
      const message = `An observation has ${plural(rows.columns, "value")}, but the earlier ones had ${dimension}.`;
      throw new CovaryError("size-mismatch", message);
    }
    return this.#guarded(() => {
      const state = this.#state;
      state.dimension = rows.columns;
      const changes: Change[] = [];
      let next = 0;
      for (; next < rows.rows && this.#warming; next++) {
        for (const value of rowOf(rows, next)) state.waiting.push(value);
        if (++state.count >= this.#settings.warmUp) changes.push(...this.#replay());
      }
      return this.#warming ? changes : changes.concat(this.#advance(rows, next));
    });
  }

  /** Chooses the bandwidth from the waiting observations, and then takes them as if they were new. */
  #replay(): Change[] {
    const state = this.#state;
    const rows = { data: Float64Array.from(state.waiting), rows: state.count, columns: state.dimension };
    const { bandwidth } = withBandwidth(this.#settings.kernel as RadialKernel, rows);
    Object.assign(state, { bandwidth, waiting: [], count: 0 });
    return this.#advance(rows, 0);
  }

  #advance({ data, rows, columns }: Dense, first: number): Change[] {
    const state = this.#state;
    this.#kernelSum ??= kernelSumOf(this.#kernel, this.#settings);
    const thinning = thinningOf(this.#settings, columns, this.#random);
    const changes: Change[] = [];
    for (let i = first; i < rows; i++) {
      const x: number[] = [];
      for (let c = 0; c < columns; c++) x.push(data[i * columns + c]);
      append(state.windows, x, this.#kernelSum);
      state.count++;
      this.#boundaries.measure(state.windows);
      if (i === rows - 1) state.splits = this.#splits();
      const change = this.#test();
      if (change && change.time >= state.quietUntil) {
        changes.push(change);
        state.quietUntil = state.count + this.#settings.coolDown;
      }
      merge(state.windows, thinning);
    }
    return changes;
  }

  /** The boundaries as last measured. */
  #splits(): Split[] {
    const { windows, count } = this.#state;
    const { statistics } = this.#boundaries;
    const splits = new Array<Split>(windows.length - 1);
    for (let w = windows.length - 1, position = count; w > 0; w--) {
      position -= windows[w].length;
      splits[w - 1] = { position, statistic: statistics[w - 1] };
    }
    return splits;
  }

  /** Drops what lies before the oldest boundary that reaches its threshold, until none does. Reports the first. */
  #test(): Change | undefined {
    const { windows, count } = this.#state;
    const boundaries = this.#boundaries;
    for (let b = 0; b < boundaries.count; b++) {
      const threshold = thresholdAt(boundaries, b, this.#settings);
      if (boundaries.statistics[b] >= threshold) {
        const change = { time: count - 1, ...this.#splits()[b], threshold };
        dropOldest(windows, b + 1);
        boundaries.measure(windows);
        this.#test();
        return change;
      }
    }
    return undefined;
  }
}
