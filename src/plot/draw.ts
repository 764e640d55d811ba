// From figures to one standalone SVG. Observable Plot draws the panels; its own titles and legends are HTML,
// so those are set here.
import { missingPeer } from "../peer.js";
import { CHARACTER, type Figure, type Panel, type Plot, shortName } from "./figure.js";
import { escaped, serialise, tag, visible } from "./markup.js";

const PADDING = 12;
const LINE = 17;
const TEXT = { "font-family": "system-ui, sans-serif", "font-size": 12 };

export interface Tools {
  Plot: Plot;
  document: Document;
}

export async function loadTools(): Promise<Tools> {
  const missing = missingPeer("Plotting", "@observablehq/plot linkedom");
  const Plot = await import("@observablehq/plot").catch(missing);
  const document =
    globalThis.document ?? (await import("linkedom").catch(missing)).parseHTML("<html></html>").document;
  return { Plot, document };
}

function wrap(text: string, most: number): string[] {
  return visible(text).match(new RegExp(`\\S.{0,${most - 1}}(?=\\s|$)|\\S{${most}}`, "gu")) ?? [];
}

function drawPanel(panel: Panel, width: number, { Plot, document }: Tools): Element {
  const axis = { labelArrow: "none", tickSize: 4 } as const;
  const svg = Plot.plot({
    height: Math.round(Math.min(300, Math.max(210, 0.7 * width))),
    marginTop: 26,
    marginLeft: 58,
    marginBottom: 42,
    marginRight: 16,
    ...panel,
    x: { ...axis, labelAnchor: "center", tickSpacing: 75, ...panel.x },
    y: { ...axis, labelAnchor: "top", grid: true, ...panel.y },
    width: Math.min(width, panel.width ?? width),
    document,
  });
  for (const [name, value] of Object.entries({ ...TEXT, overflow: "visible", "aria-hidden": true }))
    svg.setAttribute(name, String(value));
  return svg;
}

/** Figures one below another. */
export function draw(figures: Figure[], width: number, tools: Tools): string {
  const inner = width - 2 * PADDING;
  const parts: string[] = [];
  let top = 0;
  const write = (text: string, size: number, style: Record<string, string>) => {
    for (const line of wrap(text, Math.floor(inner / size))) {
      top += LINE;
      parts.push(tag("text", { x: PADDING, y: top, ...style }, escaped(line)));
    }
  };
  for (const { title, caption = "", legend = [], panels, stacked, narrowest = 230 } of figures) {
    top += PADDING;
    write(title, 10, { "font-size": "15", "font-weight": "600" });
    top += 2;
    write(caption, 6.6, { fill: "#555f6b" });
    let left = width;
    for (const [label, fill] of legend) {
      const text = shortName(label, 32);
      const length = 28 + CHARACTER * text.length;
      if (left + length > width) [left, top] = [PADDING, top + LINE + 3];
      parts.push(tag("rect", { x: left, y: top - 10, width: 11, height: 11, rx: 2, fill, stroke: "#0002" }));
      parts.push(tag("text", { x: left + 16, y: top }, escaped(text)));
      left += length;
    }
    const fitting = stacked ? 1 : Math.max(1, Math.floor(inner / narrowest));
    const across = Math.ceil(panels.length / Math.ceil(panels.length / fitting));
    for (let first = 0; first < panels.length; first += across) {
      const step = Math.floor(inner / across);
      const row = panels.slice(first, first + across).map((panel) => drawPanel(panel, step, tools));
      top += 8;
      for (const [k, svg] of row.entries())
        parts.push(tag("g", { transform: `translate(${PADDING + k * step},${top})` }, serialise(svg)));
      top += Math.max(...row.map((svg) => Number(svg.getAttribute("height"))));
    }
  }
  const height = top + PADDING;
  const label = figures.map(({ title, caption = "" }) => `${title}. ${caption}`).join(" ");
  const frame = { width, height, viewBox: `0 0 ${width} ${height}`, color: "#1c232b", fill: "currentColor" };
  return tag(
    "svg",
    { xmlns: "http://www.w3.org/2000/svg", ...frame, ...TEXT, role: "img", "aria-label": label.trim() },
    tag("rect", { width, height, fill: "white" }),
    parts.join(""),
  );
}
