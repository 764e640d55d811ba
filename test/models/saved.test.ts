// The fixture holds models in version 1 of each format, with what each gave when it was saved. It must never be
// made again: every later release has to open these very records.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { restore } from "../../src/index.js";
import { expectAllClose } from "../support/index.js";

const records = JSON.parse(readFileSync(new URL("../fixtures/saved-models.json", import.meta.url), "utf8"));
const numbersIn = (value) =>
  typeof value === "object"
    ? Object.values(value).flatMap(numbersIn)
    : typeof value === "number"
      ? [value]
      : [];

test.each(records)("$saved.format opens whole", ({ saved, method, args, gives }) => {
  const model = restore(saved);
  expect(model).toEqual(saved);
  if (method) expectAllClose(numbersIn(model[method](...args)), gives);
});
