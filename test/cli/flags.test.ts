import { expect, test } from "vitest";
import { chooseMethod, methodFlags } from "../../src/cli/command.js";
import { asNumber, commonFlags, optionsFrom, parseFlags } from "../../src/cli/flags.js";

const methods = {
  first: {
    flags: { size: { value: "N", parse: asNumber, help: "a count" }, "no-refine": { help: "stop early" } },
  },
  second: { flags: { size: { value: "NAME", help: "small or large" } } },
};
const flags = { ...methodFlags(methods), ...commonFlags };
const parse = (...args) => parseFlags(args, flags).values;

test("the chosen method parses a flag that two methods take", () => {
  expect(parse("--size", "3")).toEqual({ size: 3 });
  expect(parse("--size", "large", "--method", "second")).toEqual({ size: "large", method: "second" });
  expect(() => parse("--size", "large")).toThrow(/--size needs a number/);
  expect(flags.size.help).toBe("a count [first]; small or large [second]");
});

test("--no-x sets the option x to false, for the methods that take it", () => {
  expect(optionsFrom(parse("--no-refine"), methods.first.flags)).toEqual({ refine: false });
  expect(() => chooseMethod(methods, parse("--no-refine", "--method=second"))).toThrow(
    "--no-refine does not apply to second.",
  );
});

test.each([
  ["4096", 4096],
  ["500MB", 5e8],
  ["1.5 g", 1.5e9],
  ["2GiB", 2 ** 31],
])("--memory-limit %s is %i bytes", (size, memoryLimit) => {
  expect(parse("--memory-limit", size)).toEqual({ memoryLimit });
});
