// What a figure is before it is drawn, and the look that all share.
import type * as Observable from "@observablehq/plot";
import { visible } from "./markup.js";
import type { Series } from "./series.js";

export type Plot = typeof Observable;
export type Panel = Observable.PlotOptions;

export interface Figure {
  title: string;
  /** How to read it. */
  caption?: string;
  /** Colours by name. */
  legend?: [label: string, colour: string][];
  /** Laid out in rows, or one below another if `stacked`. */
  panels: Panel[];
  stacked?: boolean;
  /** The least width of a panel that shares its row, in pixels. Default 230. */
  narrowest?: number;
}

export interface Context {
  /** In pixels. */
  width: number;
  x?: Series[];
  y?: Series[];
}

/** One kind of figure: the results that it suits, and how it is made. */
export interface Kind<Result> {
  suits(result: Partial<Result>, context: Context): unknown;
  make(result: Result, context: Context, Plot: Plot): Figure | Figure[];
}

/** Okabe and Ito's colours, which stay apart under colour blindness, and three more. */
export const PALETTE = [
  "#0072b2",
  "#d55e00",
  "#009e73",
  "#cc79a7",
  "#e69f00",
  "#56b4e9",
  "#222222",
  "#7a5195",
  "#8c6d31",
  "#888888",
];
export const [BLUE, RED, GREEN] = PALETTE;
export const GREY = "#a9b1ba";

/** The width of an average character, in pixels. */
export const CHARACTER = 7;

export function shortName(name: string, most = 22): string {
  const characters = [...visible(name)];
  return characters.length > most ? `${characters.slice(0, most - 1).join("")}…` : characters.join("");
}

/** The margin that some names need beside an axis. */
export const marginFor = (names: readonly string[]): number =>
  16 + CHARACTER * names.reduce((longest, name) => Math.max(longest, name.length), 2);

export const brief = (value: number): string => String(Number(value.toPrecision(3)));

/** A tick's number, without the noise of its last bits, and short enough for a margin. */
export function tick(value: number): string {
  const clean = Number(value.toPrecision(12));
  const extreme = clean !== 0 && (Math.abs(clean) < 1e-4 || Math.abs(clean) >= 1e6);
  return (extreme ? clean.toExponential().replace("+", "") : String(clean)).replace(/^-/, "−");
}

/** An axis that marks only whole numbers. */
export function wholeAxis(label: string, values: readonly number[]) {
  const step = Math.ceil(values.length / 12);
  return { label, ticks: values.filter((value) => value % step === 0), tickFormat: "d", inset: 12 };
}
