// The reductions that CISE-CK and MDA-CK build on, by name.
import { fourierSource, meanSource } from "./ckm.js";
import { fitterSource, levelSource } from "./ckt.js";
import type { Source } from "./source.js";

export function sourceOf(
  base: "ckm" | "ckf" | "ckq" | "cke" | "ckt",
  options: unknown,
): Source<object, object> {
  if (base === "ckm") return meanSource;
  if (base === "ckf") return fourierSource;
  return base === "ckt" ? fitterSource(options) : levelSource(base === "ckq" ? "quantile" : "expectile");
}
