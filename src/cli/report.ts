// The readable reports.
import type { RunReport } from "../engine/options.js";
import type { TestResult } from "../resampling/test.js";
import { plain } from "./terminal.js";

export function formatNumber(value: number, digits = 4): string {
  if (Number.isInteger(value) && Math.abs(value) < 1e15) return String(value);
  const rounded = Number(value.toPrecision(digits));
  return Math.abs(rounded) < 1e-4 || Math.abs(rounded) >= 1e15 ? rounded.toExponential() : String(rounded);
}

export function formatPValue(p: number): string {
  return p < 1e-300 ? "< 1e-300" : formatNumber(p, 3);
}

/** Any JSON value on one line. */
export function formatValue(value: unknown): string {
  if (typeof value === "number") return formatNumber(value);
  if (Array.isArray(value)) return value.map(formatValue).join(typeof value[0] === "object" ? "; " : ", ");
  if (typeof value !== "object" || value === null) return String(value);
  return Object.entries(value)
    .map(([key, item]) => (key === "type" ? item : `${key} ${formatValue(item)}`))
    .join(", ");
}

/** Rows of cells as indented lines, with the columns lined up. */
export function alignRows(rows: readonly (readonly string[])[]): string[] {
  const cells = rows.map((row) => row.map(plain));
  const widths: number[] = [];
  for (const row of cells)
    for (const [c, cell] of row.entries()) widths[c] = Math.max(widths[c] ?? 0, cell.length);
  return cells.map((row) => `  ${row.map((cell, c) => cell.padEnd(widths[c])).join("  ")}`.trimEnd());
}

export function describeRun({ device, algorithm, milliseconds }: RunReport): string {
  const time =
    milliseconds < 1000 ? `${Math.ceil(milliseconds)} ms` : `${(milliseconds / 1000).toFixed(1)} s`;
  return `${algorithm} on ${device}, ${time}`;
}

/** The warnings and notes that close a report. */
export function remarks({ warnings, run }: { warnings: string[]; run: RunReport }): string[] {
  return [...warnings.map((warning) => `Warning: ${warning}`), ...run.notes.map((note) => `Note: ${note}`)];
}

/** How the p-value was found, and what it says. `finding` follows the word "evidence". */
export function testWording({ pValue, calibration, resamples }: TestResult<object>, finding: string) {
  const floor = resamples > 0 && pValue === 1 / (resamples + 1) ? ", the least they can give" : "";
  return {
    basis: resamples > 0 ? `${calibration}, ${resamples} resamples${floor}` : calibration,
    verdict:
      floor && pValue > 0.05
        ? "So few resamples cannot reach the 5% level. Use at least 19."
        : `At the 5% level there is ${pValue <= 0.05 ? "" : "no "}evidence ${finding}.`,
  };
}

/** `subject` names the columns, and `finding` is what a small p-value is evidence of. */
export function testReport(
  title: string,
  subject: string[][],
  finding: string,
  result: TestResult<object>,
): string[] {
  const { statistic, pValue, n, seed, parameters, run } = result;
  const { basis, verdict } = testWording(result, `of ${finding}`);
  const rows = [
    ...subject,
    ["rows", String(n)],
    ["statistic", formatNumber(statistic, 6)],
    ["p-value", `${formatPValue(pValue)} (${basis})`],
    ...Object.entries(parameters).map(([name, value]) => [name, formatValue(value)]),
    ["seed", String(seed)],
    ["run", describeRun(run)],
  ];
  return [title, "", ...alignRows(rows), "", verdict, ...remarks(result)];
}
