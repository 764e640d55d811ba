import type { DependenceMatrix } from "../../independence/all-pairs/assemble.js";
import { brief, type Kind, marginFor, shortName } from "../figure.js";

/** The side of the smallest cell beside which a name can be read. */
const LEAST_CELL = 13;

export const heatMap: Kind<DependenceMatrix> = {
  suits: ({ values }) => Array.isArray(values?.[0]),
  make({ method, values, columnNames, adjustedPValues }, { width }, Plot) {
    const labels = values.map((_, c) =>
      shortName(columnNames?.[c] ?? `column ${c + 1}`, width < 500 ? 11 : 22),
    );
    const margin = marginFor(labels);
    const room = width - margin - 32;
    const strongest = values.map((row, i) =>
      row.reduce<number>((top, value, j) => (i === j ? top : Math.max(top, Math.abs(value ?? 0))), 0),
    );
    const kept = [...values.keys()]
      .sort((a, b) => strongest[b] - strongest[a])
      .slice(0, Math.floor(room / LEAST_CELL))
      .sort((a, b) => a - b);
    const cells = kept.flatMap((i) =>
      kept.flatMap((j) => {
        const [value, p] = [values[i][j], adjustedPValues?.[i][j] ?? 1];
        return j < i && value !== null ? [{ i, j, value, marked: p <= 0.05 }] : [];
      }),
    );
    const top = Math.max(...strongest) || 1;
    const signed = cells.some(({ value }) => value < -0.2 * top);
    const colour = {
      type: "linear",
      domain: [signed ? -top : 0, top],
      scheme: signed ? "RdBu" : "Blues",
      clamp: true,
    } as const;
    const scale = Plot.scale({ color: { ...colour, domain: [...colour.domain] } });
    const steps = (signed ? [-1, -0.5, 0, 0.5, 1] : [0, 0.25, 0.5, 0.75, 1]).map((share) => share * top);
    const count = kept.length - 1;
    const cell = Math.min(64, Math.floor(room / count));
    const ink = ({ value }: { value: number }) => (Math.abs(value) > 0.6 * top ? "white" : "black");
    const figure = (value: number) => (top > 0.05 && top < 100 ? value.toFixed(2) : value.toExponential(0));
    const roomy = cell >= 38;
    const below = 16 + 0.72 * margin;
    const sentences = [
      adjustedPValues ? `A ${roomy ? "star" : "dot"} marks an adjusted p-value of 0.05 or less.` : "",
      kept.length < values.length
        ? `Of ${values.length} columns, these ${kept.length} have the strongest pairs.`
        : "",
    ];
    return {
      title: `Dependence of each pair, by ${method}`,
      caption: sentences.join(" "),
      legend: steps.map((value) => [brief(Number(value.toPrecision(2))), scale.apply(value)]),
      panels: [
        {
          width: margin + count * cell + 8,
          height: count * cell + below + 4,
          marginLeft: margin,
          marginRight: 8,
          marginTop: 4,
          marginBottom: below,
          padding: 0.04,
          x: { domain: kept.slice(0, -1), tickFormat: (c) => labels[c], tickRotate: -45, label: null },
          y: { domain: kept.slice(1), tickFormat: (c) => labels[c], label: null, grid: false },
          marks: [
            Plot.cell(cells, { x: "j", y: "i", fill: ({ value }) => scale.apply(value) }),
            roomy
              ? Plot.text(cells, {
                  x: "j",
                  y: "i",
                  fill: ink,
                  fontSize: 11,
                  text: ({ value, marked }) => figure(value) + (marked ? "*" : ""),
                })
              : Plot.dot(
                  cells.filter(({ marked }) => marked),
                  { x: "j", y: "i", fill: ink, r: 1.6 },
                ),
          ],
        },
      ],
    };
  },
};
