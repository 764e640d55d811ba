// The candidate sweep for a backward search under a Gaussian kernel. It keeps the set's distances from round to
// round, estimates every column's change cheaply, and works in doubles only on those that may decide the round.

import type { Points } from "../data/sample.js";
import { halfRange } from "../data/variable.js";
import { CovaryError, messageOf } from "../errors.js";
import type { PairMatrix } from "../kernels/pair-matrix.js";
import { scaled } from "../math/vector.js";
import { columnBytes, openShrinking, type ShrinkingKernel } from "./cpu/shrinking.js";
import type { Run } from "./run.js";
import { wantsGpu } from "./schedule.js";
import { contenders, type SweepSums } from "./sweep.js";

/** The distances are made afresh whenever the set has shrunk by this factor, before subtraction costs digits. */
const REBUILD = 8;
/** The most that gain·distance may reach, so that rounding in the distances stays near 1e-12 of the kernel. */
const LARGEST_EXPONENT = 1e4;
const MOST_BYTES = 2 ** 30;

export class ShrinkingSweep {
  private readonly x: Points;
  private readonly weights: PairMatrix;
  private halfRange?: number;
  private kernel?: ShrinkingKernel;
  private alone = false;
  /** The columns in the distances, and their number when those were last made afresh. */
  private held: number[] = [];
  private builtAt = Infinity;

  /** No column of x may be constant. */
  constructor(x: Points, weights: PairMatrix) {
    this.x = x;
    this.weights = weights;
  }

  /** Whether a round can be done here. Otherwise `sweepCandidates` does it, in memory linear in the data. */
  serves(size: number, gain: number, run: Run): boolean {
    const { x } = this;
    const bytes = 16 * x.rows ** 2 + columnBytes(x);
    if (wantsGpu(run) || bytes > Math.min(run.memoryLimit / 4, MOST_BYTES)) return false;
    this.halfRange ??= halfRange(x);
    return gain * Math.min(x.columns, REBUILD * size) * this.halfRange ** 2 < LARGEST_EXPONENT;
  }

  /**
   * As `sweepCandidates`, for candidates that leave `set`, which must lie within the last call's. The `decisive`
   * highest changes are in doubles, and the others are surely below them.
   */
  async sweep(
    set: number[],
    candidates: number[],
    gain: number,
    decisive: number,
    run: Run,
  ): Promise<Omit<SweepSums, "error">> {
    this.kernel ??= await openShrinking(this.x, this.weights, this.alone, run);
    const { step, onWorkers } = this.kernel;
    // The kernel sums one triangle, before the weights' scale.
    const factor = 2 * this.weights.scale;
    try {
      await this.moveTo(set, this.kernel, run);
      const [[whole]] = await step("weigh", gain, [], run);
      let changes: Float64Array = new Float64Array(candidates.length);
      let close = candidates.map((_, k) => k);
      if (candidates.length > 16 + 2 * decisive) {
        const [estimates, squares] = await step("estimate", gain, candidates, run);
        changes = scaled(estimates, factor);
        close = contenders(
          changes,
          squares.map((square) => Math.abs(factor) * Math.sqrt(square)),
          decisive,
        );
      }
      const [exact] = await step(
        "settle",
        gain,
        close.map((k) => candidates[k]),
        run,
      );
      for (const [position, k] of close.entries()) changes[k] = factor * exact[position];
      run.record("cpu", "pairwise");
      return { whole: factor * whole, changes };
    } catch (error) {
      if (!onWorkers || error instanceof CovaryError) throw error;
      run.note(`A worker thread failed (${messageOf(error)}), so the search went on without workers.`);
      this.close();
      this.alone = true;
      return this.sweep(set, candidates, gain, decisive, run);
    }
  }

  close(): void {
    this.kernel?.close();
    this.kernel = undefined;
    this.builtAt = Infinity;
  }

  private async moveTo(set: number[], { step }: ShrinkingKernel, run: Run): Promise<void> {
    if (REBUILD * set.length < this.builtAt) {
      await step("clear", 0, [], run);
      await step("join", 0, set, run);
      this.builtAt = set.length;
    } else {
      const kept = new Set(set);
      await step(
        "leave",
        0,
        this.held.filter((column) => !kept.has(column)),
        run,
      );
    }
    this.held = set;
  }
}
