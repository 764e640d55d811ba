import { aldgTest } from "../../independence/aldg.js";
import { ballCovarianceTest } from "../../independence/ball.js";
import { hhgTest } from "../../independence/hhg.js";
import { hhgIndependenceTest } from "../../independence/hhg-atoms.js";
import { matrixMutualInformationTest } from "../../independence/matrix-information.js";
import { ufdmTest } from "../../independence/ufdm.js";
import { arrangePair } from "../../resampling/null-table/arrangement.js";
import { asNumber } from "../flags.js";
import { nullTableFlags, withNullTable } from "../null-table.js";
import {
  aggregationFlag,
  aldgFlags,
  atomFlags,
  metricFlag,
  partitionsFlag,
  scoreFlag,
  ufdmFlags,
  weightFlag,
} from "../rank-flags.js";
import { kernelFlags, withKernel } from "../test-flags.js";
import type { TestMethod } from "./method.js";
import { mutual, othersFlag, withOthers } from "./others.js";

export const rankTests: Record<string, TestMethod> = {
  ball: {
    title: "Ball covariance test of independence",
    flags: { ...metricFlag, ...weightFlag, ...othersFlag },
    options: withOthers,
    test: mutual(ballCovarianceTest),
  },
  hhg: {
    title: "HHG test of independence",
    flags: { ...metricFlag, ...scoreFlag, ...aggregationFlag },
    test: hhgTest,
  },
  "hhg-atoms": {
    title: "Atom-based HHG test of independence",
    flags: { ...atomFlags, ...partitionsFlag, ...nullTableFlags },
    test: (x, y, options) =>
      withNullTable(
        options,
        (own, seed) => arrangePair(x, y, own, seed),
        (own) => hhgIndependenceTest(x, y, own),
      ),
  },
  aldg: { title: "aLDG test of independence", flags: aldgFlags, test: aldgTest },
  ufdm: { title: "UFDM test of independence", flags: ufdmFlags, test: ufdmTest },
  mef: {
    title: "Matrix-based mutual information test of independence",
    flags: {
      ...kernelFlags,
      order: { value: "A", parse: asNumber, help: "the order of Rényi's entropy (default 1.01)" },
    },
    options: withKernel,
    test: matrixMutualInformationTest,
  },
};
