import type { Numeric } from "../../data/sample.js";
import { crossCorrelationTest } from "../../models/series/cross-correlation.js";
import { type HsicTimeSeriesResult, hsicTimeSeriesTest } from "../../models/series/hsic-test.js";
import type { TestResult } from "../../resampling/test.js";
import { asNumber, type Flags } from "../flags.js";
import { alignRows, formatNumber, formatPValue } from "../report.js";
import { bekkFlags, interceptFlag, orderFlag, withModel } from "../series-flags.js";
import { kernelFlags, withKernel } from "../test-flags.js";
import type { TestMethod } from "./method.js";

const seriesFlags: Flags = {
  lags: { value: "M", parse: asNumber, help: "the largest lag (default 3)" },
  lag: { value: "M", parse: asNumber, help: "test this lag alone; at a positive lag x leads" },
  direction: { value: "NAME", help: "both (default), x-leads or y-leads" },
  model: { value: "NAME", help: "the model of each series: var (default), ccc-garch, bekk or none" },
  ...orderFlag,
  ...bekkFlags,
  ...interceptFlag,
};

function profileTable(result: TestResult<object>): string[] {
  const rows = (result as HsicTimeSeriesResult).profile.map(({ lag, statistic, criticalValue, pValue }) => [
    String(lag),
    lag === 0 ? "neither" : lag > 0 ? "x" : "y",
    formatNumber(statistic),
    formatNumber(criticalValue),
    formatPValue(pValue),
  ]);
  return alignRows([["lag", "leader", "statistic", "critical value", "p-value"], ...rows]);
}

const hsicSeries = {
  title: "HSIC test of independence between two time series",
  finding: "dependence between the series' innovations",
  flags: {
    ...seriesFlags,
    ...kernelFlags,
    update: { value: "NAME", help: "one-step (default) or refit, for variance models" },
  },
  details: profileTable,
};

export const seriesTests: Record<string, TestMethod> = {
  "hsic-series": {
    ...hsicSeries,
    test: (x, y, options) => hsicTimeSeriesTest(x as Numeric, y as Numeric, withKernel(withModel(options))),
  },
  "cross-correlation": {
    title: "Cross-correlation test between two time series",
    finding: "cross-correlation between the series' innovations",
    flags: { ...seriesFlags, features: { value: "NAME", help: "residuals (default), norms or products" } },
    test: (x, y, options) => crossCorrelationTest(x as Numeric, y as Numeric, withModel(options)),
  },
};
