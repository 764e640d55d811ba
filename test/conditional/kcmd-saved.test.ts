import { expect, test } from "vitest";
import { kcmdRegression, restore } from "../../src/index.js";
import { related } from "../support/index.js";

test("a saved KCMD regression opens whole, and a damaged one is refused", async () => {
  const { x, y } = related(1, 40, 2, 1);
  const fit = await kcmdRegression(x, y);
  expect(restore(JSON.stringify(fit))).toEqual(fit);
  expect(() => restore({ ...fit, intercept: "0" })).toThrow(/damaged/);
});
