// The losses of fitted means, quantiles and expectiles.
import { combine, dot } from "../../math/vector.js";

export function squaredError(found: Float64Array, wanted: Float64Array): number {
  const gaps = combine(1, found, -1, wanted);
  return dot(gaps, gaps);
}

export interface AsymmetricLoss {
  kind: "quantile" | "expectile";
  level: number;
}

export const sideOf = (level: number, residual: number) => (residual > 0 ? level : 1 - level);

/** The sum of |τ − 1{r < 0}|·|r| for a quantile, and of |τ − 1{r < 0}|·r² for an expectile. */
export function asymmetricLoss(
  { kind, level }: AsymmetricLoss,
  y: Float64Array,
  fitted: Float64Array,
): number {
  const size = kind === "quantile" ? Math.abs : (r: number) => r * r;
  return combine(1, y, -1, fitted).reduce((total, r) => total + sideOf(level, r) * size(r), 0);
}
