// One change-free stream a tile, drawn from a reference sample.
import type { Task } from "../../engine/cpu/session.js";
import { type Dense, rowOf } from "../../math/dense.js";
import { Random } from "../../math/random.js";
import { Boundaries } from "./boundaries.js";
import { kernelSumOf } from "./kernel.js";
import { type Settings, thinningOf } from "./settings.js";
import { append, merge, type Window } from "./windows.js";

export interface NullStreams {
  reference: Dense;
  settings: Settings;
  /** The observations that only fill the windows, and those that follow. */
  skipped: number;
  length: number;
  /** How many of a stream's largest statistics are wanted. */
  kept: number;
}

const task: Task<NullStreams, number, Float64Array> =
  ({ reference, settings, skipped, length, kept }) =>
  (stream) => {
    const random = new Random(settings.seed, "null stream", stream);
    const kernelSum = kernelSumOf(settings.kernel, settings);
    const thinning = thinningOf(settings, reference.columns, random);
    const windows: Window[] = [];
    const boundaries = new Boundaries();
    const statistics = new Float64Array(length);
    for (let t = -skipped; t < length; t++) {
      append(windows, Array.from(rowOf(reference, random.below(reference.rows))), kernelSum);
      if (t >= 0) {
        boundaries.measure(windows);
        statistics[t] = boundaries.largest();
      }
      merge(windows, thinning);
    }
    return statistics.sort().slice(-kept);
  };

export default task;
