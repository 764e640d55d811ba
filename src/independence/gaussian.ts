// What is known exactly of a Gaussian distribution: its HSIC under Gaussian kernels (Kalinke and Szabó 2024), and its
// UFDM (from Property 4 of Daniušis et al. 2025).
import { readNumeric } from "../data/numeric.js";
import { integer, listOf, oneOrMany, positive, type Rules, readOptions } from "../data/options.js";
import type { Numeric } from "../data/sample.js";
import { plural } from "../data/wording.js";
import { CovaryError } from "../errors.js";
import { multiply, singularValues, symmetricEigen, symmetricPower } from "../math/algebra.js";
import { type Dense, takeColumns, takeRows } from "../math/dense.js";
import { range, sum } from "../math/vector.js";

export interface GaussianUfdmOptions {
  /** The number of columns in each variable, in order. Default: each column is a variable. */
  blocks?: readonly number[];
}

export interface GaussianHsicOptions extends GaussianUfdmOptions {
  /** One for all the variables, or one for each. Default 1. */
  bandwidth?: number | readonly number[];
}

const rules: Rules<GaussianHsicOptions> = {
  blocks: /* @__PURE__ */ listOf(/* @__PURE__ */ integer(1)),
  bandwidth: /* @__PURE__ */ oneOrMany(positive),
};

const mapEntries = (matrix: Dense, entry: (value: number, i: number, j: number) => number): Dense => ({
  ...matrix,
  data: matrix.data.map((value, k) => entry(value, Math.floor(k / matrix.rows), k % matrix.rows)),
});

/** It is judged on the scale of correlations, so that no column's units hide a fault in another's. */
function readCovariance(input: unknown, given?: readonly number[]) {
  const matrix = readNumeric(input, "covariance");
  const { data, rows: d, columns } = matrix;
  const refuse = (fault: string) => new CovaryError("invalid-data", `covariance must be ${fault}.`);
  if (d !== columns) throw refuse(`square, but is ${d}×${columns}`);
  const spread = (i: number) => Math.sqrt(Math.abs(data[i * (d + 1)])) || 1;
  const correlations = mapEntries(matrix, (value, i, j) => {
    const unit = spread(i) * spread(j);
    if (Math.abs(value - data[j * d + i]) > 1e-9 * unit)
      throw refuse(`symmetric, but is not at row ${i}, column ${j}`);
    return value / unit;
  });
  if (symmetricEigen(correlations).values[d - 1] < -1e-9)
    throw refuse("positive semidefinite, but has a negative eigenvalue");
  const blocks = given ?? new Array<number>(d).fill(1);
  if (blocks.length < 2)
    throw new CovaryError("invalid-option", "Dependence needs at least 2 variables, but there is 1 block.");
  if (sum(blocks) !== d) {
    const message = `blocks add up to ${sum(blocks)}, but covariance has ${plural(d, "column")}.`;
    throw new CovaryError("size-mismatch", message);
  }
  return { matrix, correlations, blocks };
}

/** The value that `jointHsic` estimates, for a Gaussian distribution with this covariance and Gaussian kernels. */
export async function gaussianHsic(covariance: Numeric, options: GaussianHsicOptions = {}): Promise<number> {
  const { blocks: given, bandwidth = 1 } = readOptions<GaussianHsicOptions>(options, rules);
  const { matrix, blocks } = readCovariance(covariance, given);
  const bandwidths = typeof bandwidth === "number" ? blocks.map(() => bandwidth) : bandwidth;
  if (bandwidths.length !== blocks.length) {
    const message = `bandwidth lists ${plural(bandwidths.length, "value")}, but there are ${blocks.length} blocks.`;
    throw new CovaryError("size-mismatch", message);
  }
  const owner = blocks.flatMap((size, m) => new Array<number>(size).fill(m));
  /** det(I + 2·D + weight·(Σ − D))^(−½), for Σ in units of the bandwidths and its block diagonal D. */
  const term = (weight: number) => {
    const weighted = mapEntries(
      matrix,
      (value, i, j) =>
        ((owner[i] === owner[j] ? 2 : weight) * value) / bandwidths[owner[i]] / bandwidths[owner[j]],
    );
    return Math.exp(-sum(symmetricEigen(weighted).values.map((value) => Math.log1p(Math.max(0, value)))) / 2);
  };
  return Math.max(0, term(2) + term(0) - 2 * term(1));
}

/** The UFDM of two jointly normal variables: ρ·(1 − ρ)^((1 − ρ)/ρ) at their largest canonical correlation ρ. */
export async function gaussianUfdm(covariance: Numeric, options: GaussianUfdmOptions = {}): Promise<number> {
  const checked = readOptions<GaussianUfdmOptions>(options, { blocks: rules.blocks });
  const { correlations, blocks } = readCovariance(covariance, checked.blocks);
  if (blocks.length > 2) {
    const message = `UFDM takes 2 variables, but there are ${blocks.length}. Give their columns as blocks: [p, q].`;
    throw new CovaryError("invalid-option", message);
  }
  const block = (rows: Int32Array, columns: Int32Array) => takeColumns(takeRows(correlations, rows), columns);
  function whitener(own: Int32Array, name: string): Dense {
    if (symmetricEigen(block(own, own)).values[own.length - 1] >= 1e-12)
      return symmetricPower(block(own, own), -0.5);
    const message = `The covariance of ${name} is singular. Drop its constant and dependent columns.`;
    throw new CovaryError("singular", message);
  }
  const [x, y] = [range(blocks[0]), range(correlations.rows).subarray(blocks[0])];
  const [rho] = singularValues(multiply(multiply(whitener(x, "x"), block(x, y)), whitener(y, "y"))).values;
  return rho >= 1 ? 1 : rho && rho * Math.exp(((1 - rho) / rho) * Math.log1p(-rho));
}

export interface HsicLowerBoundOptions {
  /** The number of columns in all the variables together. Default 2. */
  dimension?: number;
  /** Default 1. */
  bandwidth?: number;
}

export interface HsicLowerBound {
  /** The error in the root of HSIC: constant/√n. */
  error: number;
  /** The least chance of an error that large. */
  probability: number;
  constant: number;
}

/** How far every estimator of the root of HSIC from n rows must miss, on some Gaussian distribution. */
export async function hsicLowerBound(
  n: number,
  options: HsicLowerBoundOptions = {},
): Promise<HsicLowerBound> {
  integer(2)(n, "n");
  const { dimension = 2, bandwidth = 1 } = readOptions<HsicLowerBoundOptions>(options, {
    dimension: integer(2),
    bandwidth: positive,
  });
  const gamma = bandwidth ** -2;
  const constant = 1 / (2 * (2 + bandwidth ** 2) * (2 * gamma + 1) ** (dimension / 4));
  return { error: constant / Math.sqrt(n), probability: (1 - Math.sqrt(5 / 8)) / 2, constant };
}
