// Any order rule with any candidate matrix.
import { CovaryError } from "../../errors.js";
import type { Candidate } from "../candidate.js";
import type { Problem } from "../problem.js";
import { type Spectrum, spectrumOf } from "../spectrum.js";
import type { Whitened } from "../whiten.js";
import { augmentationOrder } from "./augmentation.js";
import { bicOrder, shareOrder } from "./criteria.js";
import type { Evidence } from "./evidence.js";
import { ladleOrder, yeWeissOrder } from "./ladle.js";
import { bestDimension, type OrderObject, type OrderReport, orderRule } from "./rule.js";
import { asymptoticOrder, permutationOrder } from "./sequential.js";

async function crossValidatedOrder(
  { method, candidate, most, run }: Evidence,
  maxDimension = 10,
): Promise<OrderReport> {
  if (!candidate.crossValidate) {
    throw new CovaryError(
      "invalid-option",
      `${method} has no cross-validation. Use order: "ladle" or "permutation".`,
    );
  }
  const last = Math.min(most, maxDimension);
  const curve = (await candidate.crossValidate(last, run)).map((criterion, dimension) => ({
    dimension,
    criterion,
  }));
  return { rule: { type: "cross-validation", maxDimension: last }, dimension: bestDimension(curve), curve };
}

/** The rules that compare eigenvectors end at p − 1, and divide by the eigenvalues' sum. */
function requireEigenvectors({ spectrum: { strengths } }: Evidence, { type }: OrderObject): void {
  if (strengths.length > 1 && strengths[0] > 0) return;
  const fault = strengths.length > 1 ? "a candidate matrix that is not 0" : "at least 2 columns";
  throw new CovaryError("invalid-data", `The ${type} rule needs ${fault}. Use order: "permutation".`);
}

async function applyRule(evidence: Evidence, rule: OrderObject): Promise<OrderReport> {
  const { sample, candidate, spectrum, most } = evidence;
  const { strengths } = spectrum;
  const eigenvalues = {
    strengths,
    n: sample.x.rows,
    p: sample.x.columns,
    most,
    slices: candidate.sliceSizes?.length,
  };
  switch (rule.type) {
    case "asymptotic":
      return asymptoticOrder(evidence, rule);
    case "permutation":
      return permutationOrder(evidence, rule);
    case "bic":
      return bicOrder(eigenvalues, rule, candidate.bic);
    case "share":
      return shareOrder(eigenvalues, rule);
    case "cross-validation":
      return crossValidatedOrder(evidence, rule.maxDimension);
  }
  requireEigenvectors(evidence, rule);
  if (rule.type === "augmentation") return augmentationOrder(evidence, rule);
  return rule.type === "ladle" ? ladleOrder(evidence, rule) : yeWeissOrder(evidence, rule);
}

/** The rule that a call runs: none if the caller gave only a dimension. */
export function settleRule(
  { order, dimension }: Problem,
  fallback: Candidate["order"],
): OrderObject | undefined {
  const usual = orderRule(fallback, "order");
  if (!order) return dimension === undefined ? usual : undefined;
  return order.type === usual.type ? ({ ...usual, ...order } as OrderObject) : order;
}

export function requireRank({ method, dimension = 0 }: Problem, rank: number): void {
  if (dimension <= rank) return;
  const message = `dimension is ${dimension}, but ${method} can find at most ${rank} here.`;
  throw new CovaryError("invalid-option", `${message} Lower it, or use more slices or another method.`);
}

export interface Choice {
  spectrum: Spectrum;
  dimension: number;
  order?: OrderReport;
}

/** Settles the dimension, by the caller's number or by a rule. */
export async function settleDimension(
  problem: Problem,
  found: Pick<Evidence, "sample" | "candidate" | "spectrum">,
  run = problem.run,
): Promise<Choice> {
  const { method, seed, warnings } = problem;
  const { sample, candidate, spectrum } = found;
  const size = sample.x.columns;
  const rank = Math.min(size, candidate.rank ?? size);
  requireRank(problem, rank);
  const rule = settleRule(problem, candidate.order);
  if (!rule) return { spectrum, dimension: problem.dimension as number };
  const most = Math.min(rank, rule.maxDimension ?? rank);
  const order = await applyRule({ ...found, method, most, seed, run }, rule);
  if (order.dimension === rank && rank < size) {
    warnings.push(`The dimension may be above ${rank}, which is the most that ${method} can show here.`);
  }
  return { spectrum, dimension: problem.dimension ?? order.dimension, order };
}

/** Decomposes the candidate matrix of a whitened sample, and settles the dimension. */
export function chooseDimension(
  problem: Problem,
  sample: Whitened,
  candidate: Candidate,
  run = problem.run,
): Promise<Choice> {
  return settleDimension(problem, { sample, candidate, spectrum: spectrumOf(candidate.matrix) }, run);
}
