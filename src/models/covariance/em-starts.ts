import { runTask } from "../../engine/cpu/jobs.js";
import type { Run } from "../../engine/run.js";
import startSource from "../../generated/tasks/em-start.js";
import { zeros } from "../../math/dense.js";
import { times } from "../../math/matrices.js";
import { Random } from "../../math/random.js";
import { meanOuterProduct } from "../../math/scatter.js";
import { range } from "../../math/vector.js";
import { singular } from "../columns.js";
import type { EmFit } from "./em.js";
import startTask, { type EmJob } from "./em-start.task.js";

/** Rough nanoseconds for one fit, of some hundred steps. */
export const fitCost = ({ problem: { errors, roots, terms } }: EmJob) =>
  100 * errors.rows * (100 + 5 * terms * (roots.columns + errors.columns));

/** The fit of the highest likelihood among random starts. The errors have variance 1. */
export async function bestFit(job: EmJob, starts: number, seed: number, run: Run): Promise<EmFit> {
  const { errors, terms } = job.problem;
  const baseline = times(0.5, meanOuterProduct(errors));
  const fits: EmFit[] = [];
  const steps = Array.from(range(starts), (k) => {
    const [random, empty] = [new Random(seed, "start", k), zeros(errors.columns, terms)];
    const tile = { baseline, loadings: { ...empty, data: empty.data.map(() => 0.3 * random.normal()) } };
    return { tile, work: fitCost(job), collect: (fit?: EmFit) => void (fit && fits.push(fit)) };
  });
  await runTask(
    {
      title: "The EM fit",
      task: startTask,
      source: startSource,
      input: job,
      work: starts * fitCost(job),
      steps,
    },
    run,
  );
  if (fits.length === 0)
    throw singular(
      "The covariance regression is not identified. Remove columns of x or y that nearly repeat others, or keep rescale on.",
    );
  return fits.reduce((best, fit) =>
    fit.trace[fit.trace.length - 1] > best.trace[best.trace.length - 1] ? fit : best,
  );
}
