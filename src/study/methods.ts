// The library's methods as a study calls them.
import type { Samples } from "../data/groups.js";
import { groupBy } from "../data/groups.js";
import type { Sample } from "../data/sample.js";
import { CovaryError } from "../errors.js";
import * as covary from "../index.js";
import type { StudyMethod } from "./types.js";

// Each function checks its own options, so the study passes them on unread.
type Options = never;

const paired =
  (method: (x: number[][], y: Sample, options: Options) => unknown): StudyMethod =>
  ({ x, y }, options) =>
    method(x, y, options as Options);

const listed =
  (method: (samples: Sample[], options: Options) => unknown): StudyMethod =>
  ({ x, y }, options) =>
    method([x, y], options as Options);

const conditional =
  (method: (x: number[][], y: Sample, options: Options) => unknown): StudyMethod =>
  ({ x, y, given }, options) =>
    method(x, y, { ...options, given } as Options);

const grouped =
  (method: (samples: Samples, options: Options) => unknown): StudyMethod =>
  ({ x, y }, options) => {
    if (typeof y[0] !== "string")
      throw new CovaryError("invalid-option", "It compares groups, and this design has none.");
    return method(groupBy(x, y as string[]), options as Options);
  };

export const METHODS: Record<string, StudyMethod> = {
  hsic: paired(covary.hsicTest),
  dcov: paired(covary.dcovTest),
  "joint-hsic": listed(covary.jointHsicTest),
  ball: listed(covary.ballCovarianceTest),
  hhg: paired(covary.hhgTest),
  "hhg-atoms": paired(covary.hhgIndependenceTest),
  aldg: paired(covary.aldgTest),
  ufdm: paired(covary.ufdmTest),
  mef: paired(covary.matrixMutualInformationTest),

  mmd: grouped(covary.mmdTest),
  energy: grouped(covary.energyTest),
  "ball-divergence": grouped(covary.ballDivergenceTest),
  "hhg-k-sample": grouped(covary.hhgKSampleTest),

  kcmd: paired(covary.kcmdTest),
  mdd: paired(covary.mddTest),
  "partial-dcor": conditional(covary.partialDcorTest),
  kci: conditional(covary.kciTest),
  cmi: conditional(covary.cmiTest),

  bahsic: paired(covary.bahsic),
  fohsic: paired(covary.fohsic),
  kfoci: paired(covary.kfoci),
  foci: paired(covary.foci),
  screen: conditional(covary.screen),

  sir: paired(covary.sir),
  save: paired(covary.save),
  phd: paired(covary.phd),
  dr: paired(covary.directionalRegression),
  cume: paired(covary.cume),
  osir: paired(covary.osir),
  simr: paired(covary.simr),
  "kernel-save": paired(covary.kernelSave),
  "ridge-sir": paired(covary.ridgeSir),
  "expectile-sdr": paired(covary.expectileSdr),
  opg: paired(covary.opg),
  mave: paired(covary.mave),
  lmopg: paired(covary.lmopg),
  ckm: paired(covary.ckm),
};
