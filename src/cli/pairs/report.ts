// The all-pairs result as a ranked list, for the report and for a file.
import { plural } from "../../data/wording.js";
import type { DependenceMatrix } from "../../independence/all-pairs/assemble.js";
import { toCsv } from "../../table/write.js";
import { alignRows, describeRun, formatNumber, formatPValue, formatValue, remarks } from "../report.js";

const ADJUSTMENTS = { bh: "Benjamini–Hochberg", by: "Benjamini–Yekutieli", holm: "Holm", none: "none" };

/** Every pair, the strongest evidence first. */
function rankedPairs({ columnNames = [], values, pValues, adjustedPValues, counts, n }: DependenceMatrix) {
  const pairs = columnNames.flatMap((x, i) =>
    columnNames.slice(i + 1).map((y, offset) => {
      const j = i + 1 + offset;
      return {
        x,
        y,
        value: values[i][j],
        p: pValues?.[i][j],
        adjusted: adjustedPValues?.[i][j],
        rows: counts?.[i][j] ?? n,
      };
    }),
  );
  return pairs.sort((a, b) => (a.p ?? 2) - (b.p ?? 2) || (b.value ?? -1) - (a.value ?? -1));
}

export function pairsCsv(result: DependenceMatrix): string {
  const rows = rankedPairs(result).map(({ x, y, value, p, adjusted, rows }) => [
    x,
    y,
    value,
    p,
    adjusted,
    rows,
  ]);
  return toCsv(["x", "y", "value", "pValue", "adjustedPValue", "n"], rows);
}

export function pairsReport(title: string, result: DependenceMatrix, top: number): string[] {
  const { adjust, calibration, resamples, n, seed, run } = result;
  const pairs = rankedPairs(result);
  const header = ["x", "y", "value", "rows", ...(adjust ? ["p-value", "adjusted"] : [])];
  const shown = pairs
    .slice(0, top)
    .map(({ x, y, value, p, adjusted, rows }) => [
      x,
      y,
      value === null ? "" : formatNumber(value),
      String(rows),
      ...[p, adjusted].flatMap((each) => (typeof each === "number" ? [formatPValue(each)] : [])),
    ]);
  const { columns: _, ...parameters } = result.parameters;
  const basis = resamples ? `${calibration}, ${resamples} resamples` : calibration;
  const facts = [
    ["shown", `${shown.length} of ${plural(pairs.length, "pair")}`],
    ["rows", String(n)],
    ...(adjust
      ? [
          ["p-values", `${basis}`],
          ["adjustment", ADJUSTMENTS[adjust]],
        ]
      : []),
    ...Object.entries(parameters).map(([name, value]) => [name, formatValue(value)]),
    ["seed", String(seed)],
    ["run", describeRun(run)],
  ];
  const found = pairs.filter(({ adjusted }) => (adjusted ?? 1) <= 0.05).length;
  const verdict = adjust
    ? [`At the 5% level there is evidence of dependence in ${plural(found, "pair")}.`]
    : [];
  const heading = `${title} of every pair of columns`;
  return [
    heading,
    "",
    ...alignRows([header, ...shown]),
    "",
    ...alignRows(facts),
    "",
    ...verdict,
    ...remarks(result),
  ];
}
