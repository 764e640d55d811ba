// A result in words and one table.
import type { DependenceMatrix, Reduction, RunReport, SelectionResult, TestResult } from "covary";
import { describeRun, formatNumber, formatPValue, remarks, testWording } from "../../src/cli/report.js";
import { plural } from "../../src/data/wording.js";
import type { Summary } from "../protocol.js";
import type { TaskName } from "../tasks.js";

type Findings = Pick<Summary, "verdict" | "facts" | "table">;

interface Names {
  x: string[];
  y: string[];
}

const listed = (names: string[]) =>
  names.length > 4 ? `${names.slice(0, 3).join(", ")} and ${names.length - 3} more` : names.join(", ");

function test(result: TestResult, finding: string): Findings {
  const { method, statistic, pValue, n, seed } = result;
  const { basis, verdict } = testWording(result, finding);
  return {
    verdict,
    facts: [
      ["p-value", formatPValue(pValue)],
      ["Statistic", formatNumber(statistic)],
      ["Calibration", basis],
    ],
    table: {
      header: ["method", "statistic", "p-value", "rows", "seed"],
      rows: [[method, statistic, pValue, n, seed]],
    },
  };
}

function pairs({ values, pValues, adjustedPValues }: DependenceMatrix, { x }: Names): Findings {
  const all = values.flatMap((row, i) =>
    row.slice(0, i).map((value, j) => ({
      i,
      j,
      value,
      p: pValues?.[i][j] ?? null,
      adjusted: adjustedPValues?.[i][j] ?? null,
    })),
  );
  all.sort((a, b) => (b.value ?? -1) - (a.value ?? -1));
  const found = all.filter(({ adjusted }) => adjusted !== null && adjusted <= 0.05).length;
  return {
    verdict: `${found} of ${plural(all.length, "pair")} show dependence, at a false discovery rate of 5%.`,
    facts: [["Strongest", `${x[all[0].j]} and ${x[all[0].i]}`]],
    table: {
      header: ["first", "second", "dependence", "p-value", "adjusted"],
      rows: all.map(({ i, j, value, p, adjusted }) => [x[j], x[i], value, p, adjusted]),
    },
  };
}

function selection({ selected, ranking, scores }: SelectionResult, { x, y }: Names): Findings {
  const best = listed(selected.map((c) => x[c]));
  return {
    verdict:
      selected.length > 0
        ? `For ${y[0]}, the columns that matter most are ${best}.`
        : `No column helps to predict ${y[0]}.`,
    facts: [["Selected", `${selected.length} of ${plural(x.length, "column")}`]],
    table: {
      header: ["rank", "column", "score", "selected"],
      rows: ranking.map((c, k) => [k + 1, x[c], scores[c], selected.includes(c) ? "yes" : "no"]),
    },
  };
}

function reduction({ dimension, directions, order }: Reduction, { x, y }: Names): Findings {
  return {
    verdict: `The ${plural(x.length, "predictor")} of ${y[0]} were reduced to ${plural(dimension, "direction")}.`,
    facts: order ? [["Dimension", `the ${order.rule.type} rule chooses ${order.dimension}`]] : [],
    table: {
      header: ["predictor", ...directions.map((_, k) => `direction ${k + 1}`)],
      rows: x.map((name, c) => [name, ...directions.map((direction) => direction[c])]),
    },
  };
}

const FINDINGS: Record<TaskName, (result: never, names: Names) => Findings> = {
  test: (result, { x, y }) => test(result, `of dependence between ${listed(x)} and ${listed(y)}`),
  compare: (result, { x, y }) => test(result, `that the groups of ${y[0]} differ in ${listed(x)}`),
  pairs,
  select: selection,
  reduce: reduction,
};

export function summarise(task: TaskName, title: string, result: object, names: Names): Summary {
  const { facts, ...findings } = FINDINGS[task](result as never, names);
  const common = result as { n: number; warnings: string[]; run: RunReport };
  return {
    title,
    ...findings,
    facts: [...facts, ["Rows", common.n.toLocaleString("en")], ["Run", describeRun(common.run)]],
    remarks: remarks(common),
  };
}
