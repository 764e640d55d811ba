// The options of `screen`, and the checks that they fit the method and the data.
import { sampleRule } from "../../conditional/columns.js";
import {
  callback,
  finite,
  integer,
  invalidOption,
  oneOf,
  positive,
  type Rule,
  type Rules,
} from "../../data/options.js";
import type { Sample } from "../../data/sample.js";
import { type CommonOptions, commonRules } from "../../engine/options.js";
import { CovaryError } from "../../errors.js";
import { sum } from "../../math/vector.js";
import type { MarginalName } from "./marginal.js";

/** The screens with a conditional score beside the marginal one. */
const TWO_SCORES = ["kcsvs", "ksvs", "kucs"] as const;
const PLAIN = ["pearson", "dcor", "hsic", "mdd", "ball"] as const;

export type ScreenMethod = (typeof TWO_SCORES)[number] | "kus" | (typeof PLAIN)[number];

/** A column's score, from a copy of its values and its number. Larger is better. */
export type ScreenScore = (values: Float64Array, column: number) => number | Promise<number>;

export interface ScreenOptions extends CommonOptions {
  /** Default `"dcor"`, or `"kcsvs"` with `given`. */
  method?: ScreenMethod;
  /** The controls of `"kcsvs"` and `"kucs"`. There may be more of them than rows. */
  given?: Sample;
  /**
   * How many columns to keep. A pair takes so many by the marginal score and so many more by the conditional one,
   * and one number is split evenly. Default: n/ln n for each score.
   */
  count?: number | readonly [number, number];
  /** In place of `count`: keeps the columns with a score of at least this. Two scores need a pair. */
  threshold?: number | readonly [number, number];
  /** `"categorical"` takes a column of numbers as class codes. Labels always are. */
  response?: "continuous" | "categorical";
  /** The marginal score of the kernel screens. Default `"kernel-r2"`. */
  marginal?: MarginalName | ScreenScore;
  /** Multiplies each column's median bandwidth in the `"kernel-r2"` and `"hsic"` scores. Default 1. */
  factor?: number;
  /** The bandwidth of the conditional score's kernel, on standardised columns. Default: the median distance. */
  bandwidth?: number;
  /** The smoothers' bandwidth in standard deviations. Default (n(q + 2)/4)^(−1/(q + 4)), for q continuous columns. */
  smoothing?: number;
}

function oneOrTwo(item: Rule<number>): Rule<number | [number, number]> {
  return (value, name) => {
    if (!Array.isArray(value)) return item(value, name);
    if (value.length !== 2) throw invalidOption(name, "one number or a pair", value);
    return [item(value[0], `${name}[0]`), item(value[1], `${name}[1]`)];
  };
}

export const screenRules: Rules<ScreenOptions> = {
  ...commonRules,
  method: oneOf(...TWO_SCORES, "kus", ...PLAIN),
  given: sampleRule,
  count: oneOrTwo(integer(0)),
  threshold: oneOrTwo(finite),
  response: oneOf("continuous", "categorical"),
  marginal: (value, name) =>
    (typeof value === "function" ? callback<ScreenScore>() : oneOf("kernel-r2", ...PLAIN))(value, name),
  factor: positive,
  bandwidth: positive,
  smoothing: positive,
};

const refuse = (message: string) => new CovaryError("invalid-option", message);

export const hasTwoScores = (method: ScreenMethod): boolean => TWO_SCORES.some((name) => name === method);

/** The marginal score that a method uses, after checking that the options all apply to it. */
export function marginalOf(method: ScreenMethod, options: ScreenOptions): MarginalName | ScreenScore {
  const plain = PLAIN.find((name) => name === method);
  const applies = {
    given: method === "kcsvs" || method === "kucs",
    bandwidth: hasTwoScores(method),
    marginal: !plain,
    smoothing: !plain,
  };
  for (const [name, allowed] of Object.entries(applies)) {
    if (!allowed && name in options)
      throw refuse(`${name} does not apply to the method "${method}". It does to "kcsvs" and "kucs".`);
  }
  const marginal = plain ?? options.marginal ?? "kernel-r2";
  if ("factor" in options && marginal !== "kernel-r2" && marginal !== "hsic")
    throw refuse('factor applies only where the marginal score is "kernel-r2" or "hsic".');
  return marginal;
}

/** A count or a threshold for each of the method's scores. */
export function cutoffsOf(method: ScreenMethod, { count, threshold }: ScreenOptions, n: number, p: number) {
  const scores = hasTwoScores(method) ? 2 : 1;
  if (threshold !== undefined) {
    if (count !== undefined) throw refuse("Give count or threshold, but not both.");
    const thresholds = [threshold].flat();
    if (thresholds.length === scores) return { thresholds };
    throw refuse(`The method "${method}" needs ${scores === 2 ? "a pair of thresholds" : "one threshold"}.`);
  }
  const total = count ?? Math.min(p, scores * Math.round(n / Math.log(n)));
  const counts =
    typeof total === "number" && scores === 2
      ? [Math.ceil(total / 2), Math.floor(total / 2)]
      : [total].flat();
  if (counts.length !== scores)
    throw refuse(`The method "${method}" has one score, so count must be one number.`);
  if (sum(counts) > p) throw refuse(`count asks for ${sum(counts)} columns, but x has ${p}.`);
  return { counts };
}
