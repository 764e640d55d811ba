import { describe, expect, test } from "vitest";
import { directionalRegression, driSir, kernelSave, ladle, phd, save, simr, sir } from "../../src/index.js";
import { average, eigen, equalSlices, moments, saveMatrix, total, whiten } from "../oracle/reduction.js";
import { expectAllClose, hasData, readData, reference } from "../support/index.js";
import { everyTest, expectDirections, expectPrinted, field, rowsFrom } from "./samples.js";

describe("R's dr package", () => {
  const { w, r } = reference.inputs;
  const three = (settings) => ({ dimension: 2, order: everyTest({ maxDimension: 3, ...settings }) });

  test.each([
    ["sir", (options) => sir(w, r, { slices: 5, ...options }), "df", "p.value"],
    ["save", (options) => save(w, r, { slices: 5, ...options }), "df(Nor)", "p.value(Nor)", "p.value(Gen)"],
    ["phdres", (options) => phd(w, r, options), "df", "Normal theory", "General theory"],
  ])("%s", async (name, fit, degrees, normal, general) => {
    const { eigenvalues, directions, sliceSizes, dimensionTests } = reference.cases[name].value;
    const result = await fit(three());
    expectAllClose(result.eigenvalues, eigenvalues);
    expectDirections(result.directions, directions, 1e-10);
    expect(result.sliceSizes ?? []).toEqual(sliceSizes);
    expectAllClose(field(result, "statistic"), dimensionTests.Stat);
    expect(field(result, "degreesOfFreedom")).toEqual(dimensionTests[degrees]);
    expectAllClose(field(result, "pValue"), dimensionTests[normal]);
    if (general)
      expectAllClose(field(await fit(three({ predictors: "general" })), "pValue"), dimensionTests[general]);
  });
});

describe.skipIf(!hasData)("printed results", () => {
  function athletes() {
    const data = readData("ais.csv");
    const names = ["SSF", "Wt", "Hg", "Ht", "WCC", "RCC", "Hc", "Ferr"];
    return [rowsFrom(names.map((name) => data[name].map(Math.log))), data.LBM];
  }
  const arc = { slices: 8, sliceRule: "arc", dimension: 1, order: everyTest() };

  test("athletes: SIR", async () => {
    const result = await sir(...athletes(), arc);
    expect(result.sliceSizes).toEqual([26, 26, 25, 25, 25, 27, 30, 18]);
    expectPrinted(result.eigenvalues, "0.9380 0.2046 0.0929 0.06665");
    expectPrinted(field(result, "statistic"), "269.50 80.02 38.69 19.93");
    expectPrinted(field(result, "pValue"), "0.0000000 0.0003665 0.1327694 0.4624789");
    const printed = [0.158016, -0.970701, -0.139764, -0.087587, 0.006682, -0.010892, 0.073437, -0.003117];
    expectDirections(result.directions, [printed], 5e-7);
    expect((await sir(...athletes(), { slices: 8 })).sliceSizes).toEqual([25, 25, 25, 25, 27, 27, 30, 18]);
  });

  test("athletes: SAVE and directional regression", async () => {
    const result = await save(...athletes(), arc);
    expectPrinted(result.eigenvalues, "0.9175 0.4866 0.4328 0.3691");
    expectPrinted(field(result, "statistic"), "309.36 213.27 132.72 82.29");
    expectPrinted(field(result, "pValue"), "0.007916 0.189074 0.794519 0.950530");
    const printed = [0.150208, -0.974926, -0.071376, 0.069427, 0.022249, 0.055098, -0.116228, 0.001187];
    expectDirections(result.directions, [printed], 5e-7);
    const general = await save(...athletes(), { ...arc, order: everyTest({ predictors: "general" }) });
    expectPrinted(field(general, "pValue"), "0.05538 0.39975 0.82988 0.94676");
    const directional = await directionalRegression(...athletes(), { ...arc, order: undefined });
    expectPrinted(directional.eigenvalues, "7.49033 1.87676 1.17530 0.97115");
  });

  test("athletes: pHd", async () => {
    const result = await phd(...athletes(), { order: everyTest() });
    expectPrinted(result.eigenvalues, "2.8583 -1.4478 0.9612 -0.5621");
    expectPrinted(field(result, "statistic"), "223.67 69.64 30.12 12.70");
    expectPrinted(field(result, "pValue"), "0.0000 0.00002091 0.0897 0.6257");
    const general = await phd(...athletes(), {
      order: everyTest({ predictors: "general", approximation: "wood" }),
    });
    expectPrinted(field(general, "pValue"), "0.002078 0.010936 0.211565 0.253438");
  });

  function ozone() {
    const { vdht, hmdt, ibtp, sbtp, upo3 } = readData("ozone.csv");
    return [
      upo3.map((_, i) => [vdht[i], hmdt[i] ** 1.68, (32 + 0.18 * ibtp[i]) ** 1.25, sbtp[i] ** 1.11]),
      upo3,
    ];
  }

  test.each([
    [
      "SIMR at 0",
      simr,
      { alpha: 0, slices: 8 },
      "0.652 -0.025 -0.662 -0.369; 0.169 -0.032 -0.803 -0.571; 0.092 0.015 -0.645 0.758; 0.125 0.026 0.137 -0.982",
    ],
    [
      "SIMR at 0.2",
      simr,
      { alpha: 0.2, slices: 8 },
      "0.685 -0.024 -0.653 -0.322; -0.204 0.031 0.708 0.676; 0.092 0.015 -0.653 0.751; -0.125 -0.026 -0.141 0.982",
    ],
    [
      "SAVE",
      save,
      { slices: 8 },
      "0.635 -0.026 -0.665 -0.392; 0.126 -0.031 -0.621 -0.773; 0.096 0.015 -0.664 0.741; -0.124 -0.026 -0.143 0.981",
    ],
    [
      "pHd",
      phd,
      {},
      "-0.113 -0.049 0.826 -0.551; 0.333 0.084 0.939 -0.031; 0.183 -0.018 -0.642 0.745; -0.194 -0.012 -0.030 0.981",
    ],
  ])("ozone directions: %s", async (_, fit, options, printed) => {
    const { directions } = await fit(...ozone(), { ...options, dimension: 4 });
    expectDirections(
      directions,
      printed.split("; ").map((row) => row.split(" ").map(Number)),
      5e-4,
    );
  });

  test("ozone dimensions", async () => {
    expect((await sir(...ozone(), { slices: 8 })).dimension).toBe(1);
    expect((await phd(...ozone())).dimension).toBe(2);
    const chosen = await simr(...ozone(), { slices: 8 });
    expect(chosen).toMatchObject({
      dimension: 3,
      parameters: { alpha: 0 },
      sliceSizes: [67, 46, 50, 50, 41, 45, 31],
    });
    const rounded = (result) => field(result, "pValue").map((p) => Number(p.toPrecision(3)));
    expect(rounded(chosen)).toEqual([7.4e-12, 6.86e-8, 0.0212, 0.729]);
    expect(rounded(await simr(...ozone(), { slices: 8, alpha: 0.2 }))).toEqual([
      1.49e-13, 6.29e-11, 0.0291, 0.77,
    ]);
  });

  const standardise = (column) => {
    const seen = column.filter(Number.isFinite);
    const centre = average(seen);
    const spread = Math.sqrt(average(seen.map((value) => (value - centre) ** 2)));
    return column.map((value) => (value - centre) / spread);
  };

  test("wine: the ladle gives 2, and Ye and Weiss's rules 2, 5 and 6", async () => {
    const { Type, ...data } = readData("wine.csv");
    for (const name of ["Malic", "Color", "Proline"]) data[name] = data[name].map(Math.log);
    data.Magnesium = data.Magnesium.map((value) => 1 / value);
    const x = rowsFrom(Object.values(data).map(standardise));
    const result = await ladle(x, Type.map(String), { seed: 1, threads: 1 });
    expectPrinted(result.eigenvalues, "7.1727 5.5004 1.8488 1.7563 1.4201");
    expect(result).toMatchObject({ dimension: 2, rule: { resamples: 178 } });
    for (const [threshold, dimension] of [
      [0.2, 2],
      [0.4, 5],
      [0.6, 6],
    ]) {
      const order = { type: "ye-weiss", threshold };
      expect((await directionalRegression(x, Type, { order, seed: 1, threads: 1 })).dimension).toBe(
        dimension,
      );
    }
  });

  test("automobiles, with 35 gaps", async () => {
    const all = Object.values(readData("automobile_imports85.csv"));
    const rows = rowsFrom([2, 10, 11, 12, 13, 14, 17, 19, 20, 21, 22, 23, 24, 25, 26].map((c) => all[c - 1]));
    const kept = rows.filter((row) => row.slice(1).every(Number.isFinite));
    const x = rowsFrom(rowsFrom(kept).slice(0, 14).map(standardise));
    const result = await driSir(
      x,
      kept.map((row) => Math.log(row[14])),
      { bandwidthY: 195 ** -0.2 },
    );
    expect(result).toMatchObject({ n: 195, dimension: 1 });
    // The paper prints the sixth entry as positive, but that index is unrelated to the price.
    const printed = [
      0.0598, -0.1448, 0.2465, -0.2284, -0.0745, -0.5577, -0.0483, 0.0229, 0.1325, -0.1851, -0.5381, -0.0739,
      0.3152, -0.3112,
    ];
    const dot = (a, b) => total(a.map((value, k) => value * b[k]));
    expect(Math.abs(dot(printed, result.directions[0])) / Math.hypot(...printed)).toBeGreaterThan(0.95);
    const complete = x.filter((row) => row.every(Number.isFinite));
    const [theirs, ours] = [complete.map((row) => dot(row, printed)), result.transform(complete).flat()].map(
      standardise,
    );
    expect(Math.abs(dot(theirs, ours)) / 160).toBeGreaterThan(0.97);
  });

  test("wheat protein", async () => {
    const { L1, L2, L3, L4, L5, L6, protein } = readData("wheat_protein.csv");
    // Cases 24 and 47 are counted from 0: those two have the greatest leverage.
    const keep = (_, i) => i !== 24 && i !== 47;
    const x = protein.map((_, i) => [L1[i], L2[i], 0.856 * L3[i] - 0.517 * L4[i], L5[i], L6[i]]).filter(keep);
    const y = protein.filter(keep);
    const found = [(await kernelSave(x, y, { responseScale: "raw", bandwidth: 1.187 })).dimension];
    const sliced = (slices) => save(x, y, { slices, order: "bic" });
    for (const slices of [24, 16, 4]) found.push((await sliced(slices)).dimension);
    expect(found).toEqual([1, 4, 4, 1]);

    // The paper prints 1 for 12 and 8 slices too, which its own definitions rule out.
    for (const slices of [12, 8]) {
      const { values } = eigen(saveMatrix(moments(whiten(x).z, equalSlices(y, slices))));
      const large = values.filter((value) => 24 * (value - Math.log(1 + value)) > Math.log(48)).length;
      expect(large).toBeGreaterThan(2);
      expect((await sliced(slices)).dimension).toBe(Math.min(large, 4));
    }
  });
});
