// `npm run api` rewrites the snapshot of the public API from the source and the build.
import { parseArgs } from "node:util";
import { describeCommands } from "./commands.js";
import { withExports } from "./exports.js";
import { describeLibrary } from "./library.js";
import { SNAPSHOT, updateSnapshot } from "./snapshot.js";

const { "allow-breaks": allowBreaks } = parseArgs({
  options: { "allow-breaks": { type: "boolean" } },
}).values;
const broken = updateSnapshot(
  SNAPSHOT,
  { commands: describeCommands(), ...withExports(describeLibrary) },
  allowBreaks,
);
for (const sentence of broken) console.error(sentence);
if (broken.length > 0 && !allowBreaks) {
  console.error(
    `These break programs, so ${SNAPSHOT} is unchanged. To accept them: npm run api -- --allow-breaks`,
  );
  process.exitCode = 1;
}
