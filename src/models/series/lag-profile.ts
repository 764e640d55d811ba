// From the statistics at every lag, in the data and in each replicate, to single-lag and joint tests.
import { range } from "../../math/vector.js";

export type LagDirection = "both" | "x-leads" | "y-leads";

export interface LagTest {
  statistic: number;
  pValue: number;
  /** The upper 5% point of the replicates. */
  criticalValue: number;
}

export interface LagProfile {
  /** One test for each lag from −lags to lags. At a positive lag x leads: x at t meets y at t + lag. */
  profile: ({ lag: number } & LagTest)[];
  /** The tests that sum over lags 0 to `lags`, for every `lags` up to the one asked for. */
  joint: { lags: number; xLeads: LagTest; yLeads: LagTest; both: LagTest }[];
}

/** The lags from one to another, whose statistics a test adds up. */
export type LagRange = [from: number, to: number];

export function rangeOf(direction: LagDirection, lags: number): LagRange {
  return [direction === "x-leads" ? 0 : -lags, direction === "y-leads" ? 0 : lags];
}

/** `values` runs from the most negative lag to the most positive. */
export function sumOver(values: Float64Array, [from, to]: LagRange): number {
  const zero = values.length >> 1;
  let total = 0;
  for (let lag = from; lag <= to; lag++) total += values[zero + lag];
  return total;
}

/** A replicate this little below the observed value, in proportion, differs only by rounding. */
export const TIE = 1e-10;

/** Whether errors of this size at each lag could change the side on which a replicate falls in any test. */
export function isCloseCall(values: Float64Array, observed: Float64Array, error: number): boolean {
  if (error === 0) return false;
  const zero = values.length >> 1;
  const gapAt = (lag: number) => values[zero + lag] - observed[zero + lag];
  const close = (gap: number, terms: number) => Math.abs(gap) <= error * terms;
  for (let m = 0, ahead = 0, behind = 0; m <= zero; m++) {
    ahead += gapAt(m);
    behind += gapAt(-m);
    if (close(gapAt(m), 1) || close(gapAt(-m), 1) || close(ahead, m + 1) || close(behind, m + 1)) return true;
    if (close(ahead + behind - gapAt(0), 2 * m + 1)) return true;
  }
  return false;
}

export function lagProfile(observed: Float64Array, replicates: readonly Float64Array[]): LagProfile {
  const lags = observed.length >> 1;
  function test(over: LagRange): LagTest {
    const statistic = sumOver(observed, over);
    const draws = Float64Array.from(replicates, (values) => sumOver(values, over)).sort();
    const reaching = draws.filter((value) => value >= statistic - TIE * Math.abs(statistic)).length;
    // Above this replicate, and only there, the p-value is at most 0.05.
    const criticalValue = draws[Math.min(draws.length, Math.ceil((19 * (draws.length + 1)) / 20)) - 1];
    return { statistic, pValue: (1 + reaching) / (1 + draws.length), criticalValue };
  }
  return {
    profile: Array.from(observed, (_, k) => ({ lag: k - lags, ...test([k - lags, k - lags]) })),
    joint: Array.from(range(lags + 1), (m) => ({
      lags: m,
      xLeads: test([0, m]),
      yLeads: test([-m, 0]),
      both: test([-m, m]),
    })),
  };
}
