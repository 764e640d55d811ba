import type { OrderReport } from "../../reduction/order/rule.js";
import type { Reduction } from "../../reduction/result.js";
import { alignRows, describeRun, formatNumber, formatPValue, formatValue, remarks } from "../report.js";

/** The most rows of loadings, and the most eigenvalues, that a report shows. */
const MOST_SHOWN = 40;

export const directionNames = ({ directions }: Reduction): string[] =>
  directions.map((_, k) => `direction${k + 1}`);

function loadings(result: Reduction): string[] {
  const { directions, mean, columnNames } = result;
  if (directions.length === 0) return [];
  const weight = (c: number) => Math.hypot(...directions.map((direction) => direction[c]));
  const all = mean.map((_, c) => c);
  const shown =
    all.length > MOST_SHOWN
      ? all
          .toSorted((a, b) => weight(b) - weight(a))
          .slice(0, MOST_SHOWN)
          .filter(weight)
      : all;
  const signed = (value: number) => `${value < 0 ? "" : " "}${formatNumber(value)}`;
  const rows = shown.map((c) => [
    columnNames?.[c] ?? String(c),
    ...directions.map((direction) => signed(direction[c])),
  ]);
  const heading =
    shown.length < all.length ? `Loadings (the ${shown.length} largest; --json has all)` : "Loadings";
  return ["", heading, ...alignRows([["column", ...directionNames(result)], ...rows])];
}

function orderTable({ tests, curve = [] }: OrderReport): string[] {
  if (!tests) {
    const rows = curve
      .slice(0, MOST_SHOWN)
      .map((point) => [String(point.dimension), formatNumber(point.criterion, 6)]);
    return ["", "Choice of the dimension", ...alignRows([["dimension", "criterion"], ...rows])];
  }
  const rows = tests.map(({ dimension, statistic, degreesOfFreedom, pValue }) => [
    String(dimension),
    formatNumber(statistic, 5),
    degreesOfFreedom === undefined ? "-" : formatNumber(degreesOfFreedom),
    formatPValue(pValue),
  ]);
  const header = ["dimension", "statistic", "df", "p-value"];
  return ["", "Tests of each dimension against a larger one", ...alignRows([header, ...rows])];
}

export function reductionReport(title: string, response: string, result: Reduction): string[] {
  const { n, dimension, eigenvalues, sliceSizes, order, convergence, parameters, seed, run } = result;
  const list = (values: number[]) =>
    formatValue(values.slice(0, MOST_SHOWN)) + (values.length > MOST_SHOWN ? ", …" : "");
  const rows = [
    ["y", response],
    ["rows", String(n)],
    [
      "dimension",
      order && order.dimension !== dimension
        ? `${dimension} (the rule gives ${order.dimension})`
        : String(dimension),
    ],
    order && ["order", formatValue(order.rule)],
    eigenvalues.length > 0 && ["eigenvalues", list(eigenvalues)],
    ...Object.entries(parameters).map(([name, value]) => [name, formatValue(value)]),
    sliceSizes && ["slice sizes", list(sliceSizes)],
    convergence && [
      "iterations",
      `${convergence.iterations} (${convergence.converged ? "" : "not "}converged)`,
    ],
    ["seed", String(seed)],
    ["run", describeRun(run)],
  ].filter(Array.isArray);
  const closing = remarks(result);
  return [
    title,
    "",
    ...alignRows(rows),
    ...loadings(result),
    ...(order ? orderTable(order) : []),
    ...(closing.length > 0 ? ["", ...closing] : []),
  ];
}
