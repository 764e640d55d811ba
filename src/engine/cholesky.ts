// Positive definite systems too large for src/math/algebra.ts. They need doubles, so they run on the CPU.
import { CovaryError } from "../errors.js";
import ALGEBRA from "../generated/wasm/algebra.js";
import { type Dense, takeColumns, zeros } from "../math/dense.js";
import { range } from "../math/vector.js";
import { type KernelJob, runKernel } from "./cpu/jobs.js";
import { MULTIPLY_COST } from "./cpu/product.js";
import { allOf, CPU_BLOCK, lengthOf, spans } from "./plan.js";
import type { Run } from "./run.js";

/**
 * The lower triangular L with L·Lᵀ = matrix; only the matrix's lower triangle is read. If it is not positive
 * definite, the error has the code "singular" and the given message.
 */
export async function cholesky(
  matrix: Dense,
  run: Run,
  refusal = "A matrix that must be positive definite is not. Use a larger ridge.",
): Promise<Dense> {
  const n = matrix.rows;
  const title = `The Cholesky factor of a ${n}×${n} matrix`;
  run.requireMemory(16 * n * n, title);
  const lower = zeros(n, n);
  const steps = Array.from(spans(allOf(n), CPU_BLOCK), ({ start, end }) => ({
    tile: [start, end, matrix.data.subarray(start * n, end * n)],
    work: ((end ** 3 - start ** 3) / 6) * MULTIPLY_COST,
    collect(rows: Float64Array) {
      lower.data.set(rows, start * n);
      if (Number.isNaN(lower.data[(end - 1) * (n + 1)])) throw new CovaryError("singular", refusal);
    },
  }));
  const kernel = { program: ALGEBRA, prepare: "prepareCholesky", tile: "choleskyTile", input: [n] };
  const work = (n ** 3 / 6) * MULTIPLY_COST;
  await runKernel({ ...kernel, title, work, scratch: 8 * n * n, serial: true, steps }, run);
  return lower;
}

function substitute({ data, rows: n }: Dense, job: Pick<KernelJob, "tile" | "work" | "steps">, run: Run) {
  const kernel = { program: ALGEBRA, prepare: "prepareSolve", input: [data, n], scratch: 8 * n * n };
  return runKernel({ ...kernel, ...job, title: `Solving a ${n}×${n} system` }, run);
}

async function solve(lower: Dense, b: Dense, both: boolean, run: Run): Promise<Dense> {
  const { rows: n, columns } = b;
  const solution = zeros(n, columns);
  const cost = (both ? 1 : 0.5) * n * n * MULTIPLY_COST;
  function* steps() {
    for (const band of spans(allOf(columns), CPU_BLOCK)) {
      const width = lengthOf(band);
      const collect = (reply: Float64Array) => {
        for (let i = 0; i < n; i++)
          for (let c = 0; c < width; c++) solution.data[i * columns + band.start + c] = reply[i * width + c];
      };
      const { data } = takeColumns(b, range(band.end).subarray(band.start));
      yield { tile: [data, width, +both], work: width * cost, collect };
    }
  }
  await substitute(lower, { tile: "solveTile", work: columns * cost, steps: steps() }, run);
  return solution;
}

/** L⁻¹·B */
export function solveLower(lower: Dense, b: Dense, run: Run): Promise<Dense> {
  return solve(lower, b, false, run);
}

/** (L·Lᵀ)⁻¹·B */
export function choleskySolve(lower: Dense, b: Dense, run: Run): Promise<Dense> {
  return solve(lower, b, true, run);
}

/** (L·Lᵀ)⁻¹, for a third of the cost of solving against the identity. */
export async function choleskyInverse(lower: Dense, run: Run): Promise<Dense> {
  const n = lower.rows;
  const { data } = zeros(n, n);
  const steps = Array.from(spans(allOf(n), CPU_BLOCK), ({ start, end }) => ({
    tile: [start, end],
    work: (((n - start) ** 3 - (n - end) ** 3) / 3) * MULTIPLY_COST,
    collect(reply: Float64Array) {
      for (let i = start; i < n; i++) {
        for (let j = start; j < Math.min(end, i + 1); j++)
          data[i * n + j] = data[j * n + i] = reply[(i - start) * (end - start) + j - start];
      }
    },
  }));
  await substitute(lower, { tile: "inverseTile", work: (n ** 3 / 3) * MULTIPLY_COST, steps }, run);
  return { data, rows: n, columns: n };
}
