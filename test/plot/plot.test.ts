import { readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { afterAll, describe, expect, test } from "vitest";
import { covarianceRegression, hsicTest, kernelCovariance, mmdScan } from "../../dist/index.js";
import { plot, plotTypes, report } from "../../dist/plot/index.js";
import { launchChromium } from "../../scripts/software-gpu.js";
import { writeScratch } from "../support/cli.js";
import { expectRefusal, normalRows, normals } from "../support/index.js";
import { examples } from "./examples.js";

const NAMES = [
  "<b id=bad>&amp;",
  "=1+1",
  "__proto__",
  "a\x1b[2J\0\ud800",
  "]]></svg>\"'",
  "\u202ea long name ".repeat(9),
];
const results = await examples(NAMES);
const browser = await launchChromium();
const page = await browser.newPage();
afterAll(() => browser.close());

/** Opens the figure as a file, which a browser parses as strict XML. */
async function open(type, width = 720) {
  const [result, data] = results[type];
  const svg = await plot(JSON.parse(JSON.stringify(result)), { ...data, type, width });
  await page.goto(pathToFileURL(writeScratch(`${type}.svg`, svg)).href);
  return svg;
}
const attributes = (selector, name) =>
  page.$$eval(selector, (nodes, key) => nodes.map((node) => Number(node.getAttribute(key))), name);

/** Checks that places on an axis are a linear function of the values. */
function expectPlaced(places, values) {
  expect(places.length).toBe(values.length);
  const [low, high] = [Math.min(...values), Math.max(...values)].map((value) => values.indexOf(value));
  const slope = (places[high] - places[low]) / (values[high] - values[low]);
  expect(Math.abs(places[high] - places[low])).toBeGreaterThan(20);
  for (const [k, value] of values.entries())
    expect(places[k]).toBeCloseTo(places[low] + slope * (value - values[low]), 1);
}

test.each(Object.keys(results).flatMap((type) => [320, 720].map((width) => [type, width])))(
  "%s at width %i is well formed, keeps names as text, and fits its frame",
  async (type, width) => {
    expect(await open(type, width)).not.toMatch(/NaN|undefined|Infinity|[\p{Cc}\u202e]/u);
    expect(await page.locator("parsererror, #bad").count()).toBe(0);
    const outside = await page.$$eval("text", (texts) => {
      const frame = document.documentElement.getBoundingClientRect();
      const sticksOut = ({ left, right, bottom }) =>
        left < frame.left || right > frame.right || bottom > frame.bottom;
      return texts.filter((text) => sticksOut(text.getBoundingClientRect())).map((text) => text.textContent);
    });
    expect(outside).toEqual([]);
  },
);

describe("the marks stand where the result says", () => {
  const DOTS = '[aria-label="dot"] circle';
  test.each([
    ["eigenvalues", DOTS, "cy", ({ eigenvalues }) => eigenvalues],
    ["coefficients", DOTS, "cx", ({ slopes }) => slopes[0]],
    [
      "coefficients",
      '[aria-label="rule"][stroke-width] line',
      "x2",
      ({ intervals }) => intervals.slice(1).map(([, upper]) => upper),
    ],
    [
      "residuals",
      DOTS,
      "cy",
      ({ slopes }, { x, y }) =>
        Array.from(y[0].values, (value, i) =>
          x.reduce((rest, { values }, c) => rest - slopes[0][c] * values[i], value),
        ),
    ],
    ["lag-profile", DOTS, "cy", ({ profile }) => profile.map(({ statistic }) => statistic)],
    ["selection-path", DOTS, "cy", ({ rounds }) => rounds.map(({ value }) => value)],
    [
      "ladle",
      '[aria-label="dot"][fill="#0072b2"] circle',
      "cy",
      ({ order }) => order.curve.map(({ criterion }) => criterion),
    ],
    [
      "scores",
      '[aria-label="bar"] rect',
      "width",
      ({ ranking, scores }) => ranking.map((c) => Math.abs(scores[c])),
    ],
    [
      "power",
      DOTS,
      "cy",
      ({ rows }) =>
        rows
          .toSorted((a, b) => a.design.localeCompare(b.design) || b.method.localeCompare(a.method))
          .map(({ estimate }) => estimate),
    ],
    [
      "directions",
      DOTS,
      "cx",
      (result, { x }) =>
        result.transform(Array.from(x[0].values, (_, i) => x.map(({ values }) => values[i]))).flat(),
    ],
  ])("%s", async (type, selector, name, values) => {
    await open(type);
    expectPlaced(await attributes(selector, name), values(...results[type]));
  });

  test.each([
    [
      "correlation-curves",
      ({ bands }) =>
        [bands.correlations, bands.upper, bands.lower].map((each) => each.map((matrix) => matrix[0][1])),
    ],
    [
      "spread-curves",
      ({
        bands: {
          variances: [first],
        },
      }) => [first.estimates, first.upper, first.lower].map((each) => each.map(Math.sqrt)),
    ],
  ])("%s", async (type, curves) => {
    await open(type);
    const heights = async (mark) =>
      [...(await page.getAttribute(`[aria-label="${mark}"] path`, "d")).matchAll(/,([\d.-]+)/g)].map(
        ([, y]) => Number(y),
      );
    const [line, upper, lower] = curves(results[type][0]);
    expectPlaced(
      [...(await heights("line")), ...(await heights("area"))],
      [...line, ...upper, ...lower.reverse()],
    );
  });

  test("null-distribution", async () => {
    await open("null-distribution");
    const [{ nullDistribution: draws }] = results["null-distribution"];
    const heights = await attributes('[aria-label="rect"] rect', "height");
    const [least, most] = [Math.min(...draws), Math.max(...draws)];
    const upTo = (k) =>
      draws.filter((draw) => k === heights.length || draw < least + (k * (most - least)) / heights.length)
        .length;
    expectPlaced(
      heights,
      heights.map((_, k) => upTo(k + 1) - upTo(k)),
    );
  });

  test("heat-map", async () => {
    await open("heat-map");
    const [{ values, adjustedPValues }] = results["heat-map"];
    expect(await page.locator('[aria-label="text"] text').allTextContents()).toEqual(
      values.flatMap((row, i) =>
        row.slice(0, i).map((value, j) => value.toFixed(2) + (adjustedPValues[i][j] <= 0.05 ? "*" : "")),
      ),
    );
    expect(await page.locator('[aria-label="x-axis tick label"] text').allTextContents()).toEqual([
      ...NAMES.slice(0, 3),
      "a\\u001b[2J\\u0000\\ud800",
    ]);
  });

  test("local-gaps", async () => {
    await open("local-gaps");
    const [{ flags, gaps }] = results["local-gaps"];
    expect(await page.locator('circle[fill="#d55e00"]').count()).toBe(2 * flags.filter(Boolean).length);
    expectPlaced((await attributes(DOTS, "cy")).slice(gaps.length), gaps);
  });

  test("change-points", async () => {
    await open("change-points");
    const [[{ position, time }]] = results["change-points"];
    const ticks = await page.$$eval('[aria-label="x-axis tick label"] text', (texts) =>
      texts.map((text) => [text.transform.baseVal[0].matrix.e, Number(text.textContent)]),
    );
    const rules = await attributes('[aria-label="rule"] line', "x1");
    expectPlaced(
      [...ticks.map(([place]) => place), ...rules],
      [...ticks.map(([, row]) => row), time + 1, position + 1],
    );
    const scan = await mmdScan(normals(1, 60).map((value, t) => value + (t < 40 ? 0 : 9)));
    expect(await plot(scan)).toContain("The likeliest change is at row 41");
  });
});

test("a covariance model without bands is drawn along each of its columns", async () => {
  const [x, y] = [normalRows(1, 60, 2), normalRows(2, 60, 2)];
  const dummies = x.map((_, i) => i % 2);
  const svg = await plot(await covarianceRegression(x, y, { dummies, seed: 1, starts: 1, threads: 1 }));
  expect(svg).toMatch(/Correlations along x0.*Correlations along x1.*deviations along x0/);
  expect(svg).not.toMatch(/NaN|"area"/);
  const [index, single] = [normals(3, 60), normals(4, 60)];
  expect(await plot(await kernelCovariance(index, y))).toContain("y0 and y1");
  expect(plotTypes(await kernelCovariance(index, single))).toEqual(["spread-curves"]);
});

test("a report is one page that fetches nothing and keeps its text as text", async () => {
  const [result, data] = results.directions;
  const path = writeScratch(
    "report.html",
    await report(result, { ...data, title: NAMES[0], lines: ["</pre><i id=bad>", "b"] }),
  );
  await page.goto(pathToFileURL(path).href);
  expect([await page.title(), await page.textContent("pre")]).toEqual([NAMES[0], "</pre><i id=bad>\nb"]);
  expect(await page.locator("#bad, script, link, [src], [href]").count()).toBe(0);
  expect(JSON.parse(await page.textContent("details pre"))).toEqual({ ...result });
  expect(readFileSync(path, "utf8")).toContain("The ladle criterion");
});

test("constant data, gaps and plain samples are drawn; what cannot be is refused", async () => {
  const [x, y] = [[1, 2, 3, Number.NaN, 5], Array(5).fill(7)];
  const flat = await hsicTest(x, y, { missing: "omit", nullDistribution: true });
  expect(await plot(flat, { x, y })).not.toMatch(/NaN/);
  expect(plotTypes(...results.directions)).toEqual(["directions", "eigenvalues", "ladle"]);
  await expectRefusal(plot(await hsicTest(y, y)), "invalid-option", /nullDistribution: true/);
  await expectRefusal(plot(flat, { type: "ladle", x, y }), "invalid-option", /These do: .*data/);
  await expectRefusal(plot(flat, { x, y: [1, 2] }), "size-mismatch", /5 and 2/);
  await expectRefusal(plot(flat, { widht: 300 }), "unknown-option", /"width"/);
  await expectRefusal(plot(results.ladle[0], { x, y }), "size-mismatch", /4 numeric columns/);
});
