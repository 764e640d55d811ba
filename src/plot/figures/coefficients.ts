import type { CoefficientTable } from "../../models/coefficients.js";
import {
  BLUE,
  brief,
  GREY,
  type Kind,
  marginFor,
  type Panel,
  type Plot,
  shortName,
  tick,
} from "../figure.js";

interface Term {
  label: string;
  estimate: number;
  interval: number[] | null;
}

const [MOST_PANELS, MOST_TERMS] = [9, 25];

const isClear = ({ interval }: Term) => interval !== null && (interval[0] > 0 || interval[1] < 0);

/** The terms of each equation, where names read "equation: term". Those alone in theirs are pooled by term. */
function equationsOf({ names, coefficients, intervals }: CoefficientTable): [string, Term[]][] {
  const parts = names.map((name) => /^(.+?): (.+)$/s.exec(name)?.slice(1) ?? ["", name]);
  const sizes = new Map<string, number>();
  for (const [equation] of parts) sizes.set(equation, (sizes.get(equation) ?? 0) + 1);
  const equations = new Map<string, Term[]>();
  for (const [k, both] of parts.entries()) {
    const [heading, label] = both[0] && sizes.get(both[0]) === 1 && sizes.size > 1 ? both.toReversed() : both;
    const term = { label, estimate: coefficients[k], interval: intervals[k] };
    if (!equations.get(heading)?.push(term)) equations.set(heading, [term]);
  }
  // An intercept is in other units than the slopes, and would squeeze them.
  return [...equations].map(([heading, terms]) => [
    heading,
    terms.length > 1 ? terms.filter(({ label }) => label !== "intercept") : terms,
  ]);
}

function panelOf(heading: string, terms: Term[], labels: string[], marginLeft: number, Plot: Plot): Panel {
  const colour = (term: Term) => (isClear(term) ? BLUE : GREY);
  const row = (_: Term, k: number) => k;
  return {
    height: 56 + 22 * terms.length,
    marginBottom: 30,
    marginLeft,
    x: { label: null, grid: true, nice: true, tickFormat: tick },
    y: { label: heading, type: "point", domain: terms.map(row), tickFormat: (k) => labels[k], grid: false },
    marks: [
      Plot.ruleX([0]),
      Plot.ruleY(terms, {
        y: row,
        x1: ({ interval }) => interval?.[0],
        x2: ({ interval }) => interval?.[1],
        stroke: colour,
        strokeWidth: 2.5,
      }),
      Plot.dot(terms, { y: row, x: "estimate", fill: colour, r: 4 }),
    ],
  };
}

/** A panel for each equation, on its own scale, since responses differ in their units. */
export const coefficients: Kind<CoefficientTable> = {
  suits: ({ coefficients, intervals }) => coefficients?.length && intervals,
  make(table, { width }, Plot) {
    const equations = equationsOf(table)
      .slice(0, MOST_PANELS)
      .map(([heading, terms]) => ({ heading: shortName(heading, 40), terms: terms.slice(0, MOST_TERMS) }));
    const labels = equations.map(({ terms }) =>
      terms.map(({ label }) => shortName(label, width < 500 ? 16 : 32)),
    );
    const [shown, all] = [labels.flat().length, table.names.length];
    const margin = marginFor(labels.flat());
    const bars = table.intervals.some(Boolean)
      ? `Bars are ${brief(100 * table.confidence)}% intervals.`
      : "This fit has no standard errors.";
    return {
      title: "The coefficients",
      caption: shown < all ? `${bars} These are ${shown} of ${all}, with no intercepts.` : bars,
      legend: table.intervals.some(Boolean)
        ? [
            ["excludes 0", BLUE],
            ["includes 0", GREY],
          ]
        : [],
      narrowest: margin + 220,
      panels: equations.map(({ heading, terms }, e) => panelOf(heading, terms, labels[e], margin, Plot)),
    };
  },
};
