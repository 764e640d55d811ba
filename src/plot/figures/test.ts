import type { LagProfile } from "../../models/series/lag-profile.js";
import type { TestResult } from "../../resampling/test.js";
import { BLUE, brief, GREY, type Kind, RED, tick, wholeAxis } from "../figure.js";

export const nullDistribution: Kind<TestResult> = {
  suits: (result) => result.nullDistribution?.length,
  make({ nullDistribution: draws = [], statistic, pValue, calibration }, { width }, Plot) {
    const [least, most] = draws.reduce(
      ([a, b], draw) => [Math.min(a, draw), Math.max(b, draw)],
      [draws[0], draws[0]],
    );
    const spread = most - least || Math.abs(most) || 1;
    // A statistic far out in the tail would squeeze the histogram into a line, so it is pointed to instead.
    const shown = Math.min(Math.max(statistic, least - 1.5 * spread), most + 1.5 * spread);
    const bins = Math.min(Math.ceil(Math.sqrt(draws.length)), 40, Math.floor(width / 16));
    const counts = new Array<number>(bins).fill(0);
    for (const draw of draws) counts[Math.min(bins - 1, Math.floor((bins * (draw - least)) / spread))]++;
    const edge = (k: number) => least + (k * spread) / bins;
    const onLeft = shown < least + spread / 2;
    const label = `observed ${brief(statistic)}`;
    return {
      title: "The statistic against its null distribution",
      caption: `Bars show ${draws.length} ${calibration} resamples, made as if the null hypothesis held. p = ${brief(pValue)}.`,
      panels: [
        {
          x: { label: "statistic", inset: 8, tickFormat: tick },
          y: { label: "resamples" },
          marks: [
            Plot.rectY(counts, {
              x1: (_, k) => edge(k),
              x2: (_, k) => edge(k + 1),
              y: (count) => count,
              fill: GREY,
              insetLeft: 0.5,
            }),
            Plot.ruleY([0]),
            Plot.ruleX([shown], { stroke: RED, strokeWidth: 2, strokeOpacity: shown === statistic ? 1 : 0 }),
            Plot.text([shown === statistic ? label : onLeft ? `← ${label}` : `${label} →`], {
              x: () => shown,
              frameAnchor: "top",
              textAnchor: onLeft ? "start" : "end",
              dx: onLeft ? 6 : -6,
              fill: RED,
              stroke: "white",
              fontWeight: 600,
            }),
          ],
        },
      ],
    };
  },
};

export const lagProfile: Kind<LagProfile> = {
  suits: ({ profile }) => profile?.[0]?.lag !== undefined,
  make: ({ profile }, _, Plot) => ({
    title: "Dependence at each lag",
    caption: "At a positive lag, x leads y. The dashed line is the upper 5% point under independence.",
    legend: [
      ["p ≤ 0.05", RED],
      ["p > 0.05", BLUE],
    ],
    panels: [
      {
        x: wholeAxis(
          "lag",
          profile.map(({ lag }) => lag),
        ),
        y: { label: "statistic", nice: true, tickFormat: tick },
        marks: [
          Plot.ruleY([0]),
          Plot.line(profile, { x: "lag", y: "criticalValue", strokeDasharray: "4 3", strokeWidth: 1 }),
          Plot.ruleX(profile, {
            x: "lag",
            y: "statistic",
            stroke: ({ pValue }) => (pValue <= 0.05 ? RED : BLUE),
            strokeWidth: 2,
          }),
          Plot.dot(profile, {
            x: "lag",
            y: "statistic",
            fill: ({ pValue }) => (pValue <= 0.05 ? RED : BLUE),
            r: 4,
          }),
        ],
      },
    ],
  }),
};
