import type { Command } from "../command.js";

/** A command's code loads only when it is run. */
export const COMMANDS: Record<string, { summary: string; load(): Promise<{ command: Command }> }> = {
  test: { summary: "test two sets of columns for independence", load: () => import("./test.js") },
  compare: {
    summary: "test whether groups of rows have one distribution",
    load: () => import("./compare.js"),
  },
  pairs: {
    summary: "measure and test the dependence of every pair of columns",
    load: () => import("./pairs.js"),
  },
  select: { summary: "choose the columns that matter for a response", load: () => import("./select.js") },
  reduce: {
    summary: "find the few directions through which a response depends on its predictors",
    load: () => import("./reduce.js"),
  },
  fit: { summary: "fit a conditional moment or covariance model", load: () => import("./fit.js") },
  watch: {
    summary: "read rows from stdin and report changes as they come",
    load: () => import("./watch.js"),
  },
  study: { summary: "run a simulation study", load: () => import("./study.js") },
  worker: { summary: "take jobs from a Redis queue", load: () => import("./worker.js") },
  devices: { summary: "list the devices that can be used", load: () => import("./devices.js") },
};

export async function loadCommand(name: string): Promise<Command> {
  return (await COMMANDS[name].load()).command;
}
