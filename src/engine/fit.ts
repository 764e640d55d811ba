// Fits a kernel or a metric to a sample: chooses what was left open, and describes the matrix.
import { checkSquare } from "../data/declared.js";
import type { Points, Square, Variable } from "../data/sample.js";
import { requirePoints, withoutConstantColumns } from "../data/variable.js";
import { show } from "../data/wording.js";
import { CovaryError } from "../errors.js";
import { BANDWIDTH_ROWS, meanDistance, medianDistance, referenceBandwidth } from "../kernels/bandwidth.js";
import {
  deltaKernel,
  discreteMetric,
  distanceKernel,
  linearKernel,
  plainDistances,
  polynomialKernel,
  poweredDistances,
  radialKernel,
  storedMatrix,
} from "../kernels/formulas.js";
import type {
  BandwidthRule,
  CurvedMetric,
  Kernel,
  KernelObject,
  KernelReport,
  Metric,
  MetricName,
  PairFunction,
} from "../kernels/kernel.js";
import { bareValue, type PairMatrix, subMatrix } from "../kernels/pair-matrix.js";
import { affineInvariant } from "../kernels/positive-definite.js";
import { greatCircle } from "../kernels/sphere.js";
import { type Dense, rowOf, zeros } from "../math/dense.js";
import { fixedSubset } from "../math/random.js";
import { range } from "../math/vector.js";
import { lowerTriangle } from "./matrix.js";
import { middleEntries } from "./median.js";
import type { Run } from "./run.js";

export interface FittedKernel {
  matrix: PairMatrix;
  kernel: KernelReport;
}

/** A caller's function on every pair of a row of `left` and a row of `right`. */
export async function tabulate(
  pairFunction: PairFunction,
  left: Points,
  right: Points,
  run: Run,
): Promise<Dense> {
  const what = `A function as the kernel or metric of ${left.name}, which is held as a ${left.rows}×${right.rows} matrix,`;
  run.requireMemory(16 * left.rows * right.rows, what);
  const table = zeros(left.rows, right.rows);
  const others = Array.from(range(right.rows), (j) => rowOf(right, j).slice());
  for (let i = 0; i < left.rows; i++) {
    const row = rowOf(left, i).slice();
    for (let j = 0; j < right.rows; j++) {
      const value = pairFunction(row, others[j]);
      if (!Number.isFinite(value)) {
        const message = `The function returned ${show(value)} for rows ${i} and ${j} of ${left.name}.`;
        throw new CovaryError("invalid-option", `${message} It must return a finite number.`);
      }
      table.data[i * right.rows + j] = value;
    }
    await run.pause();
  }
  return table;
}

async function tabulateSquare(
  pairFunction: PairFunction,
  variable: Variable,
  kind: Square["kind"],
  run: Run,
) {
  const points = requirePoints(variable);
  return checkSquare({ kind, name: points.name, ...(await tabulate(pairFunction, points, points, run)) });
}

async function curvedDistances(points: Points, metric: CurvedMetric, run: Run): Promise<Square> {
  const { name, rows: n } = points;
  run.requireMemory(16 * n * n, `The ${metric} metric of ${name}, which is held as a ${n}×${n} matrix,`);
  const between = metric === "great-circle" ? greatCircle(points) : affineInvariant(points);
  const table = zeros(n, n);
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < i; j++) table.data[i * n + j] = table.data[j * n + i] = between(i, j);
    await run.pause();
  }
  return { kind: "distances", name, ...table };
}

const isCurved = (metric: unknown): metric is CurvedMetric =>
  metric === "great-circle" || metric === "positive-definite";

/** The sample and the built-in metric to use on it. A curved metric or a function becomes declared distances. */
async function measured(
  variable: Points | Square,
  metric: Metric,
  run: Run,
): Promise<[Points | Square, MetricName]> {
  if (variable.kind !== "points") return [variable, "euclidean"];
  if (typeof metric === "function")
    return [await tabulateSquare(metric, variable, "distances", run), "euclidean"];
  if (isCurved(metric)) return [await curvedDistances(variable, metric, run), "euclidean"];
  return [variable, metric];
}

/** Distances to a power. Labels are 0 or 1 apart, and a Gram matrix gives the distances of its feature space. */
export async function fitDistance(
  variable: Variable,
  choice: { metric?: Metric; exponent?: number },
  run: Run,
): Promise<PairMatrix> {
  if (variable.kind === "labels") return discreteMetric(variable);
  const { metric = "euclidean", exponent = 1 } = choice;
  return poweredDistances(plainDistances(...(await measured(variable, metric, run))), exponent);
}

/** The bandwidth that a rule gives for `plainDistances`, in the data's units; 1 if all rows are equal. */
export async function chooseBandwidth(distances: PairMatrix, rule: BandwidthRule, run: Run): Promise<number> {
  const stored = distances.base === "stored";
  if (rule === "scott" || rule === "silverman") {
    if (stored)
      throw new CovaryError(
        "invalid-option",
        `The bandwidth rule "${rule}" needs coordinates. Use "median".`,
      );
    return distances.scale * referenceBandwidth(distances, rule) || 1;
  }
  const summarise = rule === "median" ? medianDistance : meanDistance;
  const sample = subMatrix(
    { ...distances, profile: "identity" },
    fixedSubset(distances.rows, BANDWIDTH_ROWS),
  );
  // The middle pair has the median of all, unless that is 0 and the rule looks further.
  const middle = rule === "median" ? await middleEntries(sample, run.aside()) : undefined;
  const values = middle?.[1] ? Float64Array.from(middle) : await lowerTriangle(sample, run.aside());
  // Where the subsample holds only equal rows, the distances from one of them to all rows decide.
  const fromOne = () => new Float64Array(distances.rows).map((_, i) => bareValue(distances, i, 0) ** 2);
  const length = summarise(stored ? values.map((d) => d * d) : values) || summarise(fromOne());
  return distances.scale * length || 1;
}

/** Labels always get the delta kernel and a Gram matrix is its own kernel, so one choice can serve mixed samples. */
export async function fitKernel(
  variable: Variable,
  choice: Kernel | undefined,
  run: Run,
): Promise<FittedKernel> {
  if (variable.kind === "labels") return { matrix: deltaKernel(variable), kernel: { type: "delta" } };
  if (variable.kind === "gram") return { matrix: storedMatrix(variable), kernel: { type: "gram" } };
  if (typeof choice === "function") {
    return {
      matrix: storedMatrix(await tabulateSquare(choice, variable, "gram", run)),
      kernel: { type: "function" },
    };
  }
  const kernel = (typeof choice === "object" ? choice : { type: choice ?? "gaussian" }) as KernelObject;
  switch (kernel.type) {
    case "delta":
      return { matrix: deltaKernel(variable), kernel: { ...kernel } };
    case "linear":
      return { matrix: linearKernel(requirePoints(variable)), kernel: { ...kernel } };
    case "polynomial": {
      const { type, degree = 2, scale = 1, offset = 1 } = kernel;
      return {
        matrix: polynomialKernel(requirePoints(variable), degree, scale, offset),
        kernel: { type, degree, scale, offset },
      };
    }
  }
  const { metric, ...rest } = kernel;
  const named = metric ? { metric: typeof metric === "function" ? "function" : metric } : {};
  const [sample, builtIn] = await measured(variable, metric ?? "euclidean", run);
  if (rest.type === "distance") {
    const { type, exponent = 1 } = rest;
    return { matrix: distanceKernel(sample, builtIn, exponent), kernel: { type, exponent, ...named } };
  }
  const distances = plainDistances(sample, builtIn);
  const { bandwidth: rule = "median", factor = 1, ...shape } = rest;
  const bandwidth = factor * (typeof rule === "number" ? rule : await chooseBandwidth(distances, rule, run));
  const defaults =
    shape.type === "matern" ? { smoothness: 1.5 } : shape.type === "imq" ? { exponent: 0.5 } : {};
  return {
    matrix: radialKernel(distances, shape, bandwidth),
    kernel: { ...defaults, ...shape, ...named, bandwidth },
  };
}

/** The variable without its constant columns, unless the kernel gives each column a meaning of its own. */
export function columnsFor<V extends Variable>(variable: V, choice: Kernel | undefined): V {
  const formula = typeof choice === "object" && "metric" in choice ? choice.metric : choice;
  return typeof formula === "function" || isCurved(formula) ? variable : withoutConstantColumns(variable);
}

/** `fitKernel` for measuring dependence, to which a constant column must make no difference. */
export function fitVarying(variable: Variable, choice: Kernel | undefined, run: Run): Promise<FittedKernel> {
  return fitKernel(columnsFor(variable, choice), choice, run);
}
