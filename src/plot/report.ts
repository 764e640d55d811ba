import { listOf, type Rules, readOptions } from "../data/options.js";
import { text } from "../data/stored-rules.js";
import { escaped, tag } from "./markup.js";
import { type PlotOptions, plot, plotRules, plotTypes } from "./plot.js";

export interface ReportOptions extends PlotOptions {
  /** Default: the result's method. */
  title?: string;
  /** Plain text to stand above the figures, a line an entry. Default: the result's main fields. */
  lines?: string[];
}

const rules: Rules<ReportOptions> = { ...plotRules, title: text, lines: listOf(text) };

const STYLE = `
body { max-width: 56rem; margin: 2rem auto; padding: 0 1rem; font: 16px/1.5 system-ui, sans-serif; color: #1c232b; background: white }
h1 { font-size: 1.5rem; overflow-wrap: anywhere }
pre { overflow-x: auto; padding: 1rem; border-radius: 6px; background: #f3f5f7; font-size: 13px }
body > svg { max-width: 100%; height: auto }`;

/** The page can run no script and fetch nothing, whatever it holds. */
const POLICY = "default-src 'none'; style-src 'unsafe-inline'";

const preformatted = (lines: string[]) => tag("pre", { tabindex: 0 }, lines.map(escaped).join("\n"));

function mainFields(result: object): string[] {
  const fields = Object.entries(result).filter(
    ([, value]) => typeof value === "string" || typeof value === "number",
  );
  const { warnings = [] } = result as { warnings?: string[] };
  return [...fields.map(([name, value]) => `${name.padEnd(12)} ${value}`), ...warnings];
}

/** One self-contained HTML page with a result's figures, its summary and its JSON. */
export async function report(result: object, options: ReportOptions = {}): Promise<string> {
  const { title, lines, ...drawing } = readOptions(options, rules);
  const figures = drawing.type || plotTypes(result, drawing).length > 0 ? await plot(result, drawing) : "";
  const heading = escaped(title ?? String((result as { method?: string }).method ?? "Result"));
  const lists = (_: string, item: unknown) =>
    ArrayBuffer.isView(item) ? Array.from(item as Float64Array) : item;
  return [
    '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">',
    `<meta http-equiv="Content-Security-Policy" content="${POLICY}">`,
    '<meta name="viewport" content="width=device-width, initial-scale=1">',
    tag("title", {}, heading),
    tag("style", {}, STYLE),
    tag("h1", {}, heading),
    preformatted(lines ?? mainFields(result)),
    figures,
    tag(
      "details",
      {},
      tag("summary", {}, "The result as JSON"),
      preformatted(JSON.stringify(result, lists, 1).split("\n")),
    ),
    "</html>\n",
  ].join("\n");
}
