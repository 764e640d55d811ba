// Limits that a method can put on its run.
import { Run } from "./run.js";
import { schedule } from "./schedule.js";
import { shortcutWanted } from "./shortcuts/choice.js";

/** Runs work that needs doubles on the CPU, and says so in the report if a GPU was asked for. */
export function onCpu<Result>(
  algorithm: string,
  run: Run,
  work: (run: Run) => Promise<Result>,
): Promise<Result> {
  return schedule({ work: 0, algorithm, cpu: () => work(run.aside()) }, run);
}

/**
 * The run, held to the CPU, for a method that a GPU cannot help or singles would spoil. Unlike `run.aside()` it keeps the progress and
 * the report, which says so if a GPU was asked for.
 */
export function onCpuThroughout(algorithm: string, run: Run): Promise<Run> {
  const cpu = async () => new Run({ ...run.settings, device: "cpu" }, run.ledger);
  return schedule({ work: 0, algorithm, cpu }, run);
}

/** For a method with no shortcut to choose: an `algorithm` that names one is an error. */
export function refuseShortcuts(run: Run): void {
  shortcutWanted(undefined, run);
}
