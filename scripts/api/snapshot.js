// The file that holds the public API. shapes.js explains its notation.
import { readFileSync, writeFileSync } from "node:fs";
import { breaks } from "./compare.js";

export const SNAPSHOT = "test/fixtures/public-api.json";

export const readSnapshot = (path) => JSON.parse(readFileSync(path, "utf8"));

/** JSON with a line for each entry, so that a diff shows which one changed. */
function format(snapshot) {
  const parts = Object.entries(snapshot).map(([part, entries]) => {
    const lines = Object.keys(entries)
      .sort()
      .map(
        (name) => `    "${name}": ${JSON.stringify(entries[name]).replace(/(["}\]][:,])(?=["{[])/g, "$1 ")}`,
      );
    return `  "${part}": {\n${lines.join(",\n")}\n  }`;
  });
  return `{\n${parts.join(",\n")}\n}\n`;
}

/** Replaces the file, unless that drops a promise without `allowBreaks`. Returns what breaks. */
export function updateSnapshot(path, current, allowBreaks) {
  const broken = breaks(readSnapshot(path), current);
  if (broken.length === 0 || allowBreaks) writeFileSync(path, format(current));
  return broken;
}
