// Output files are written whole or not at all, and never over an input.
import { accessSync, constants, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { CovaryError, messageOf } from "../errors.js";

const refusal = (path: string, reason: string) =>
  new CovaryError("invalid-option", `Cannot write ${path}: ${reason}`);

/** Call it before the work, so that a bad path costs nothing. */
export function checkOutput(path: string, inputs: readonly string[]): void {
  try {
    accessSync(dirname(path), constants.W_OK);
  } catch {
    throw refusal(path, "its folder is missing or read-only.");
  }
  const target = statSync(path, { throwIfNoEntry: false });
  if (target && !target.isFile()) throw refusal(path, "it is not a plain file.");
  for (const input of inputs) {
    // Stdin may be a file that the shell has opened.
    const source = statSync(input === "-" ? "/dev/stdin" : input, { throwIfNoEntry: false });
    if (target && source?.ino === target.ino && source.dev === target.dev)
      throw refusal(path, "it is an input. Choose another name.");
  }
}

export function writeOutput(path: string, content: string | Uint8Array): void {
  const partial = `${path}.${process.pid}.part`;
  try {
    writeFileSync(partial, content, { flag: "wx" });
    renameSync(partial, path);
  } catch (error) {
    rmSync(partial, { force: true });
    throw refusal(path, messageOf(error));
  }
}
