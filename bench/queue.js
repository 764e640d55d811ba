// The queue's cost for each job, with a worker and a Redis server on this machine and jobs that do nothing.
import { spawn } from "node:child_process";
import { fileURLToPath } from "node:url";
import { Redis } from "ioredis";
import { Spreader } from "../dist/cluster/spread.js";
import { Run } from "../dist/engine/run.js";
import { hasRedis, startRedis, untilPrinted } from "../scripts/local-redis.js";

const JOBS = 3000;
const here = (path) => fileURLToPath(new URL(path, import.meta.url));

// This file is also the worker's plugin.
export const methods = { nothing: () => 0 };

export default async function queueOverhead() {
  if (!hasRedis) return "The queue was not measured: redis-server is not installed.";
  const server = await startRedis("bench");
  const worker = spawn(process.execPath, [
    here("../dist/node/main.js"),
    "worker",
    "--redis",
    server.url,
    "--plugins",
    here("queue.js"),
  ]);
  const monitor = new Redis(server.url);
  const redisSeconds = async () =>
    [...(await monitor.info("cpu")).matchAll(/used_cpu_(?:sys|user):([\d.]+)/g)].reduce(
      (sum, [, s]) => sum + Number(s),
      0,
    );
  try {
    await untilPrinted(worker, "Waiting for jobs");
    const study = { methods: ["nothing"], designs: ["independent"], sizes: [2], replications: JOBS };
    const parts = Array.from({ length: JOBS }, (_, k) => ({ point: 0, replications: [k] }));
    return await Spreader.with({ redis: server.url }, "study", study, async (spreader) => {
      await spreader.spread(parts, () => {}, new Run());
      const [started, own, theirs] = [performance.now(), process.cpuUsage(), await redisSeconds()];
      await spreader.spread(parts, () => {}, new Run());
      const { user, system } = process.cpuUsage(own);
      const each = (milliseconds) => `${(milliseconds / JOBS).toPrecision(2)} ms`;
      const cpu = `${each(1000 * ((await redisSeconds()) - theirs))} of Redis's CPU and ${each((user + system) / 1000)} of the coordinator's`;
      return `An empty job on loopback takes ${each(performance.now() - started)} of a worker's time, ${cpu}.`;
    });
  } finally {
    worker.kill("SIGKILL");
    monitor.disconnect();
    await server.stop();
  }
}
