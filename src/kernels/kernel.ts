// Kernels and metrics as callers write them, and the rules that check them.
import {
  callback,
  integer,
  invalidOption,
  nonNegative,
  numberRule,
  oneOf,
  positive,
  type Rule,
  type Rules,
  readOptions,
  rule,
} from "../data/options.js";

/** A symmetric function of two rows. It is called for every pair and the n×n result is held in memory. */
export type PairFunction = (a: Float64Array, b: Float64Array) => number;

export type MetricName = "euclidean" | "manhattan" | "chebyshev";

/**
 * `"great-circle"` is the angle between rows. `"positive-definite"` is the affine-invariant distance between
 * matrices, each flattened into a row. Their n×n distances are held in memory.
 */
export type CurvedMetric = "great-circle" | "positive-definite";

export type Metric = MetricName | CurvedMetric | PairFunction;

export type BandwidthRule = "median" | "mean" | "scott" | "silverman";

/** What kernels of a distance d share. Their formulas are in terms of r = d/bandwidth. */
export interface Radial {
  /** A length in the data's units, or a rule that finds one. Default `"median"`: the median pairwise distance. */
  bandwidth?: number | BandwidthRule;
  /** Multiplies the bandwidth. Default 1. */
  factor?: number;
  /** Default `"euclidean"`. */
  metric?: Metric;
}

export type KernelObject =
  /** exp(−r²/2) and exp(−r). */
  | ({ type: "gaussian" | "laplace" } & Radial)
  /** The Matérn kernel of smoothness ν (default 1.5), in s = √(2ν)·r. */
  | ({ type: "matern"; smoothness?: 0.5 | 1.5 | 2.5 } & Radial)
  /** The inverse multiquadric (1 + r^power)^(−exponent), by default with power 2 and exponent ½. */
  | ({ type: "imq"; exponent?: number; power?: 1 | 2 } & Radial)
  /** (scale·⟨a, b⟩ + offset)^degree, by default with degree 2, scale 1 and offset 1. */
  | { type: "polynomial"; degree?: number; scale?: number; offset?: number }
  /** ‖a‖ᵉ + ‖b‖ᵉ − ‖a − b‖ᵉ, under which HSIC is squared distance covariance. */
  | { type: "distance"; exponent?: number; metric?: Metric }
  /** ⟨a, b⟩ */
  | { type: "linear" }
  /** 1 for equal rows, or else 0. */
  | { type: "delta" };

export type Kernel = KernelObject["type"] | KernelObject | PairFunction;

/** A kernel with every value that was chosen for it, as results report it. */
export interface KernelReport {
  type: KernelObject["type"] | "function" | "gram";
  bandwidth?: number;
  metric?: string;
  [parameter: string]: string | number | undefined;
}

const metricName = /* @__PURE__ */ oneOf<MetricName | CurvedMetric>(
  "euclidean",
  "manhattan",
  "chebyshev",
  "great-circle",
  "positive-definite",
);
const ruleName = /* @__PURE__ */ oneOf<BandwidthRule>("median", "mean", "scott", "silverman");

export const metricRule: Rule<Metric> = (value, name) =>
  typeof value === "function" ? callback<PairFunction>()(value, name) : metricName(value, name);

export const exponentRule = /* @__PURE__ */ numberRule(
  "above 0 and at most 2",
  (value) => value > 0 && value <= 2,
);

const radial: Rules<Radial> = {
  bandwidth: (value, name) => (typeof value === "string" ? ruleName(value, name) : positive(value, name)),
  factor: positive,
  metric: metricRule,
};

const PARAMETERS: Record<KernelObject["type"], Record<string, Rule<unknown>>> = {
  gaussian: radial,
  laplace: radial,
  matern: {
    ...radial,
    smoothness: rule("0.5, 1.5 or 2.5", (value) => value === 0.5 || value === 1.5 || value === 2.5),
  },
  imq: { ...radial, power: integer(1, 2), exponent: positive },
  polynomial: { degree: integer(1, 32), scale: positive, offset: nonNegative },
  distance: { exponent: exponentRule, metric: metricRule },
  linear: {},
  delta: {},
};

export const kernelRule: Rule<Kernel> = (value, name) => {
  const type = oneOf(...(Object.keys(PARAMETERS) as KernelObject["type"][]));
  if (typeof value === "function") return value as PairFunction;
  if (typeof value === "string") return type(value, name);
  if (typeof value !== "object" || value === null) {
    throw invalidOption(name, "a kernel's name, an object with a type, or a function", value);
  }
  const parameters = PARAMETERS[type((value as { type?: unknown }).type, `${name}.type`)];
  return readOptions<Record<string, unknown>>(value, { type, ...parameters }, name) as KernelObject;
};

/** The kernels of two paired samples. */
export interface KernelChoices {
  /** The kernel of both samples. Default: Gaussian, with each sample's median pairwise distance as bandwidth. */
  kernel?: Kernel;
  /** The kernel of x alone, which wins over `kernel`. */
  kernelX?: Kernel;
  /** The kernel of y alone, which wins over `kernel`. */
  kernelY?: Kernel;
}

export const kernelRules: Rules<KernelChoices> = {
  kernel: kernelRule,
  kernelX: kernelRule,
  kernelY: kernelRule,
};
