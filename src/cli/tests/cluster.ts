import { CLUSTER_TESTS, type ClusterTestName, clusterTest } from "../../cluster/test.js";
import { clusterOptions } from "../cluster-flags.js";
import { usageError, type Values } from "../flags.js";
import type { TestMethod } from "./method.js";

/** What stands in for a method's own `test` under `--redis`. */
export function onCluster(values: Values): TestMethod["test"] {
  const name = values.method as ClusterTestName;
  if (!CLUSTER_TESTS.includes(name)) throw usageError(`${name} runs on one machine only. Leave out --redis.`);
  if (values.nullTable !== undefined || values.saveNullTable !== undefined)
    throw usageError("A null table is opened or saved on one machine only. Leave out --redis.");
  return (x, y, options) => clusterTest(name, x, y, { ...options, ...clusterOptions(values) });
}
