// Describes the commands as shapes, from their help. A flag's shape is the methods that take it.
import { execFileSync } from "node:child_process";

const help = (...args) =>
  execFileSync(process.execPath, ["dist/node/main.js", ...args, "--help"], { encoding: "utf8" });

function describeCommand(name) {
  const flags = [...help(name).matchAll(/^ +(--\S+)( \S+)? {2,}(.*)$/gm)].map(([, flag, value, text]) => {
    const lists =
      flag === "--method"
        ? [text.replace(/ \(.*?\)/g, "")]
        : [...text.matchAll(/\[(.*?)\](?:;|$)/g)].map(([, list]) => list);
    const methods = lists.flatMap((list) => list.split(", "));
    return [value ? `${flag}=` : flag, methods.sort().join(" | ") || "any"];
  });
  return Object.fromEntries(flags);
}

export function describeCommands() {
  const names = [...help().matchAll(/^ +(\w+) {2,}/gm)].map(([, name]) => name);
  return Object.fromEntries(names.map((name) => [`covary ${name}`, describeCommand(name)]));
}
