// The squared MMD across each boundary between two neighbouring windows.
import type { Window } from "./windows.js";

/** The windows' lengths are distinct powers of two, but for the newest. */
const MOST_WINDOWS = 64;

function total(values: readonly number[]): number {
  let sum = 0;
  for (let k = 0; k < values.length; k++) sum += values[k];
  return sum;
}

/** Boundary b follows window b. The lists are reused, as an object for each boundary costs more than its sums. */
export class Boundaries {
  count = 0;
  /** Once windows are subsampled, a statistic can be negative. */
  readonly statistics = new Float64Array(MOST_WINDOWS);
  /** The numbers of kernel values in the sums of the two sides. */
  readonly olderTerms = new Float64Array(MOST_WINDOWS);
  readonly newerTerms = new Float64Array(MOST_WINDOWS);
  private readonly olderSums = new Float64Array(MOST_WINDOWS);

  /** Moving a boundary by one window changes each sum by that window's own entries. */
  measure(windows: readonly Window[]): void {
    this.count = windows.length - 1;
    for (let w = 0, sum = 0, terms = 0; w < this.count; w++) {
      sum += windows[w].sum + 2 * total(windows[w].crossSums);
      terms += windows[w].terms + 2 * total(windows[w].crossTerms);
      this.olderSums[w] = sum;
      this.olderTerms[w] = terms;
    }
    for (let w = this.count, sum = 0, terms = 0, betweenSum = 0, betweenTerms = 0; w > 0; w--) {
      let laterSum = 0;
      let laterTerms = 0;
      for (let v = w + 1; v < windows.length; v++) {
        laterSum += windows[v].crossSums[w];
        laterTerms += windows[v].crossTerms[w];
      }
      sum += windows[w].sum + 2 * laterSum;
      terms += windows[w].terms + 2 * laterTerms;
      betweenSum += total(windows[w].crossSums) - laterSum;
      betweenTerms += total(windows[w].crossTerms) - laterTerms;
      const older = this.olderSums[w - 1] / this.olderTerms[w - 1];
      this.statistics[w - 1] = older + sum / terms - (2 * betweenSum) / betweenTerms;
      this.newerTerms[w - 1] = terms;
    }
  }

  largest(): number {
    let largest = Number.NEGATIVE_INFINITY;
    for (let b = 0; b < this.count; b++) largest = Math.max(largest, this.statistics[b]);
    return largest;
  }
}
