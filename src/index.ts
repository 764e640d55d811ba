export {
  type BallDivergenceOptions,
  type BallDivergenceTestOptions,
  type BallDivergenceTestResult,
  ballDivergence,
  ballDivergenceTest,
} from "./comparison/ball-divergence.js";
export {
  type ChangeMetrics,
  type ChangeMetricsOptions,
  changeMetrics,
} from "./comparison/change-metrics.js";
export type { EnergyParameters } from "./comparison/energy.js";
export { type EnergyTestOptions, energyTest } from "./comparison/energy.js";
export {
  type HhgKSampleOptions,
  type HhgKSampleResult,
  type HhgKSampleScoresOptions,
  hhgKSampleScores,
  hhgKSampleTest,
} from "./comparison/hhg-atoms.js";
export type { KsdParameters } from "./comparison/ksd.js";
export { type KsdOptions, type KsdTestOptions, ksd, ksdTest } from "./comparison/ksd.js";
export type { MmdParameters } from "./comparison/mmd.js";
export { type MmdOptions, type MmdTestOptions, mmdSquared, mmdTest } from "./comparison/mmd.js";
export { type MmdScan, type MmdScanOptions, mmdScan } from "./comparison/mmd-scan.js";
export type { MmdewCalibrationOptions } from "./comparison/mmdew/calibrate.js";
export type { MmdewOptions } from "./comparison/mmdew/settings.js";
export type {
  DetectorFunctions as MmdewFunctions,
  SavedMmdew,
  Split as MmdewSplit,
} from "./comparison/mmdew/state.js";
export { type Change, Mmdew } from "./comparison/mmdew.js";
export { type CmiKernel, type CmiParameters, type CmiTestOptions, cmiTest } from "./conditional/cmi.js";
export type { CmiFold, CmiRegressor, CmiSampler } from "./conditional/cmi-folds.js";
export type { CmiFoldReport } from "./conditional/cmi-statistic.js";
export {
  type KciParameters,
  type KciSide,
  type KciTestOptions,
  kciTest,
} from "./conditional/kci.js";
export {
  type KcmdOptions,
  type KcmdQuantileTestOptions,
  type KcmdTestOptions,
  kcmd,
  kcmdQuantileTest,
  kcmdTest,
  type MddOptions,
  type MddTestOptions,
  mddSquared,
  mddTest,
} from "./conditional/kcmd.js";
export {
  type KcmdRegression,
  type KcmdRegressionOptions,
  kcmdRegression,
} from "./conditional/kcmd-regression.js";
export { type KcmdScreenOptions, type KcmdScreenResult, kcmdScreen } from "./conditional/kcmd-screen.js";
export { type CodecOptions, codec, type KpcGraphOptions, kpcGraph } from "./conditional/kpc/graph.js";
export { type PartialCorrelationOptions, partialCorrelation } from "./conditional/kpc/linear.js";
export type { RegressionParameters as KpcRegressionParameters } from "./conditional/kpc/regression.js";
export type { KpcKernel } from "./conditional/kpc/response.js";
export { type KpcRkhsOptions, kpcRkhs } from "./conditional/kpc/rkhs.js";
export type { Sampler as KpcSampler } from "./conditional/kpc/samplers.js";
export type { KpcTestParameters } from "./conditional/kpc/test.js";
export { type KpcTestOptions, kpcTest } from "./conditional/kpc/test.js";
export type { KcmdParameters } from "./conditional/mean-test.js";
export type { SavedNetwork } from "./conditional/network-saved.js";
export type { GeneratorSettings, NetworkPreset, RegressorSettings } from "./conditional/network-settings.js";
export {
  type ConditionalGenerator,
  type ConditionalGeneratorOptions,
  fitConditionalGenerator,
  fitMlpRegressor,
  type MlpRegressor,
  type MlpRegressorOptions,
} from "./conditional/networks.js";
export type { PartialDcorParameters } from "./conditional/partial-dcor.js";
export {
  type PartialDcorOptions,
  type PartialDcorTestOptions,
  partialDcor,
  partialDcorTest,
} from "./conditional/partial-dcor.js";
export { type GroupByOptions, type Groups, groupBy, type Samples } from "./data/groups.js";
export type { Column, Declared, Labels, Numeric } from "./data/sample.js";
export { curves, distances, gram, type Sample } from "./data/sample.js";
export type { TensorSample } from "./data/tensor.js";
export type { LowRankApproximation } from "./engine/approximation.js";
export { type DeviceInfo, devices, dispose } from "./engine/devices.js";
export type { CommonOptions, DeviceName, RunReport } from "./engine/options.js";
export type { Estimator } from "./engine/sums.js";
export { CovaryError, type ErrorCode } from "./errors.js";
export type { AldgParameters } from "./independence/aldg.js";
export {
  type AldgCurveOptions,
  type AldgOptions,
  type AldgTestOptions,
  type AvgCsnOptions,
  aldg,
  aldgCurve,
  aldgTest,
  avgCsn,
  type LocalDensityGaps,
  localDensityGaps,
} from "./independence/aldg.js";
export type { DependenceMatrix } from "./independence/all-pairs/assemble.js";
export type { DependenceMatrixOptions } from "./independence/all-pairs/job.js";
export {
  type BallOptions,
  type BallTestOptions,
  type BallTestResult,
  ballCorrelation,
  ballCorrelationSquared,
  ballCovariance,
  ballCovarianceTest,
} from "./independence/ball.js";
export type { DcovParameters } from "./independence/dcov.js";
export {
  type DcovOptions,
  type DcovSquaredOptions,
  type DcovTestOptions,
  dcor,
  dcorSquared,
  dcov,
  dcovSquared,
  dcovTest,
} from "./independence/dcov.js";
export { dependenceMatrix } from "./independence/dependence-matrix.js";
export {
  type GaussianHsicOptions,
  type GaussianUfdmOptions,
  gaussianHsic,
  gaussianUfdm,
  type HsicLowerBound,
  type HsicLowerBoundOptions,
  hsicLowerBound,
} from "./independence/gaussian.js";
export {
  type HhgOptions,
  type HhgTestOptions,
  type HhgTestResult,
  hhg,
  hhgTest,
} from "./independence/hhg.js";
export {
  type HhgIndependenceOptions,
  type HhgIndependenceResult,
  type HhgNullTableOptions,
  type HhgScoresOptions,
  hhgIndependenceTest,
  hhgNullTable,
  hhgScores,
} from "./independence/hhg-atoms.js";
export type { HsicParameters } from "./independence/hsic.js";
export { type HsicOptions, type HsicTestOptions, hsic, hsicTest } from "./independence/hsic.js";
export { type HsicInterval, type HsicIntervalOptions, hsicInterval } from "./independence/hsic-interval.js";
export {
  type JointHsicOptions,
  type JointHsicResult,
  type JointHsicTestOptions,
  jointHsic,
  jointHsicTest,
} from "./independence/joint-hsic.js";
export {
  type DistanceMatrixOptions,
  distanceMatrix,
  type KernelMatrixOptions,
  kernelMatrix,
} from "./independence/matrices.js";
export {
  type MatrixMutualInformationOptions,
  type MatrixMutualInformationParameters,
  type MatrixMutualInformationTestOptions,
  matrixMutualInformation,
  matrixMutualInformationTest,
} from "./independence/matrix-information.js";
export { type DagRanking, type RankDagsOptions, rankDags } from "./independence/rank-dags.js";
export {
  type RankStatistics,
  type RankTestResult,
  rankIndependenceTest,
  rankKSampleTest,
  rankNullTable,
} from "./independence/rank-statistics.js";
export { type FourierGap, fourierGap } from "./independence/ufdm/gap.js";
export {
  type UfdmFit,
  type UfdmOptions,
  type UfdmTestOptions,
  type UfdmTestResult,
  ufdm,
  ufdmFit,
  ufdmTest,
} from "./independence/ufdm.js";
export type { Kernel, KernelReport, Metric, PairFunction } from "./kernels/kernel.js";
export type { Dense } from "./math/dense.js";
export type { CoefficientTable } from "./models/coefficients.js";
export type { CorrelationBands } from "./models/covariance/bands.js";
export { type CholeskyCovarianceOptions, choleskyCovariance } from "./models/covariance/cholesky.js";
export type { CholeskyCovarianceModel } from "./models/covariance/cholesky-model.js";
export type { Curve } from "./models/covariance/curves.js";
export {
  type KernelCovarianceModel,
  type KernelCovarianceOptions,
  kernelCovariance,
} from "./models/covariance/kernel.js";
export {
  type CovarianceLosses,
  type CovariancePrediction,
  covarianceLosses,
} from "./models/covariance/matrices.js";
export { covarianceRegression } from "./models/covariance/regression.js";
export type { CovarianceRegressionOptions } from "./models/covariance/regression-input.js";
export type { CovarianceRegressionModel } from "./models/covariance/regression-model.js";
export {
  type VaryingCoefficientModel,
  type VaryingCoefficientOptions,
  varyingCoefficient,
} from "./models/covariance/varying.js";
export {
  type DlEstimateOptions,
  dlEstimate,
  type MddEstimateOptions,
  type MddObjectiveOptions,
  type MomentModel,
  mddEstimate,
  mddObjective,
} from "./models/moments/general.js";
export {
  type LinearModel,
  type MddLinearOptions,
  type MddVarOptions,
  mddLinear,
  mddVar,
} from "./models/moments/linear.js";
export type { CrossCorrelationParameters } from "./models/series/cross-correlation.js";
export { type CrossCorrelationOptions, crossCorrelationTest } from "./models/series/cross-correlation.js";
export { fitTimeSeries, type TimeSeriesFit, type TimeSeriesFitOptions } from "./models/series/fit.js";
export {
  type HsicTimeSeriesOptions,
  type HsicTimeSeriesResult,
  hsicTimeSeriesTest,
} from "./models/series/hsic-test.js";
export type { ModelChoice, SeriesModel } from "./models/series/model.js";
export { type CiseDetails, type CiseOptions, type CiseParameters, ciseCk } from "./reduction/cubic/cise.js";
export {
  type CkfOptions,
  type CkfParameters,
  type CkmOptions,
  type CkmParameters,
  ckf,
  ckm,
} from "./reduction/cubic/ckm.js";
export {
  type CkeOptions,
  type CkeParameters,
  type CkqOptions,
  type CkqParameters,
  type CktDetails,
  type CktOptions,
  type CktParameters,
  cke,
  ckq,
  ckt,
} from "./reduction/cubic/ckt.js";
export {
  type MdaDetails,
  type MdaOptions,
  type MdaParameters,
  type MdaTestOptions,
  type MdaTestParameters,
  mdaCk,
  mdaCkTest,
} from "./reduction/cubic/mda.js";
export {
  type SufficientScreenOptions,
  type SufficientScreenParameters,
  type SufficientScreenResult,
  sufficientScreen,
} from "./reduction/cubic/screen.js";
export { cume } from "./reduction/cume.js";
export { directionalRegression } from "./reduction/directional.js";
export type { DriResult } from "./reduction/dri.js";
export {
  type DriMoments,
  type DriMomentsOptions,
  type DriOptions,
  type DriSaveOptions,
  type DriSirOptions,
  driMoments,
  driPhd,
  driSave,
  driSir,
} from "./reduction/dri.js";
export {
  type BootstrapErrorOptions,
  type BoundSource,
  bootstrapError,
  type LowerBoundOptions,
  type ReductionFitter,
  seeLowerBound,
} from "./reduction/efficient/accuracy.js";
export type { CustomFunctional, Functional, FunctionalContext } from "./reduction/efficient/functional.js";
export { type SeeDetails, type SeeOptions, type SeeParameters, see } from "./reduction/efficient/see.js";
export {
  type ExpectileLossOptions,
  type ExpectileRegression,
  type ExpectileRegressionOptions,
  expectileLoss,
  kernelExpectileRegression,
} from "./reduction/expectile/regression.js";
export type { ExpectileSdrDetails, ExpectileSdrParameters } from "./reduction/expectile-sdr.js";
export { type ExpectileSdrOptions, expectileSdr } from "./reduction/expectile-sdr.js";
export type { KernelSaveResult } from "./reduction/kernel-save.js";
export { type KernelSaveOptions, kernelSave, kernelSir } from "./reduction/kernel-save.js";
export {
  type LmopgDetails,
  type LmopgOptions,
  type LocalModalOptions,
  type LocalModalResult,
  lmopg,
  localModalRegression,
  type ModalParameters,
} from "./reduction/local/lmopg.js";
export {
  type MaveOptions,
  type MaveParameters,
  mave,
  type OpgOptions,
  opg,
} from "./reduction/local/mave.js";
export type { CurvePoint, DimensionTest, OrderReport, OrderRule } from "./reduction/order/rule.js";
export {
  type AugmentOrderOptions,
  augmentOrder,
  type CandidateFunction,
  type LadleOptions,
  ladle,
  type OrderResult,
} from "./reduction/order-of.js";
export { type OsirOptions, osir } from "./reduction/osir.js";
export { iht, type PhdOptions, phd } from "./reduction/phd.js";
export type { ReductionOptions } from "./reduction/problem.js";
export type { Reduction } from "./reduction/result.js";
export type { Tuned as RidgeDetails } from "./reduction/ridge/fit.js";
export type { RidgeParameters } from "./reduction/ridge/problem.js";
export { type RidgeSirOptions, ridgeSir } from "./reduction/ridge-sir.js";
export { save } from "./reduction/save.js";
export { type SelectionRates, selectionRates } from "./reduction/selection-rates.js";
export { type SimrOptions, simr } from "./reduction/simr.js";
export type { AlphaSearch } from "./reduction/simr-alpha.js";
export { sir } from "./reduction/sir.js";
export type { SlicedOptions } from "./reduction/sliced.js";
export type { Slicing } from "./reduction/slices.js";
export type { SparseRidgeSirDetails } from "./reduction/sparse-ridge-sir.js";
export { type SparseRidgeSirOptions, sparseRidgeSir } from "./reduction/sparse-ridge-sir.js";
export { type Subspace, type SubspaceDistanceOptions, subspaceDistance } from "./reduction/subspace.js";
export { type WeightedChiSquareOptions, weightedChiSquareTail } from "./reduction/tail.js";
export { type CumulativeOptions, ctmddMatrices } from "./reduction/tensor/cumulative.js";
export {
  type CtmddOptions,
  ctmdd,
  type FactorModel,
  type TopupOptions,
  topup,
} from "./reduction/tensor/factors.js";
export {
  ctmddForecast,
  ctmddRollingErrors,
  type ForecastOptions,
  type RollingErrors,
  type RollingOptions,
} from "./reduction/tensor/forecast.js";
export { type TensorMeanTestOptions, tensorMeanIndependenceTest } from "./reduction/tensor/mean-test.js";
export type { TensorData } from "./reduction/tensor/modes.js";
export { eigenRatioOrder, tdrrOrder } from "./reduction/tensor/order.js";
export {
  type TensorPrediction,
  type TmddmPredictOptions,
  tmddmPredict,
} from "./reduction/tensor/predict.js";
export {
  rankMeanTransforms,
  type TensorMddOptions,
  tensorMddMatrices,
} from "./reduction/tensor/response.js";
export type { TensorReduction } from "./reduction/tensor/result.js";
export {
  type SequentialOrder,
  type SequentialOrderOptions,
  tmddmSequentialOrder,
} from "./reduction/tensor/sequential.js";
export type { SparseTmddmDetails, SparseTmddmParameters } from "./reduction/tensor/sparse.js";
export { type SparseTmddmOptions, sparseTmddm } from "./reduction/tensor/sparse.js";
export type { TmddmDetails, TmddmParameters } from "./reduction/tensor/tmddm.js";
export { type TmddmOptions, tmddm } from "./reduction/tensor/tmddm.js";
export { type UfdmFeatures, type UfdmFeaturesOptions, ufdmFeatures } from "./reduction/ufdm.js";
export type { Adjustment } from "./resampling/adjust.js";
export type { Multiplier } from "./resampling/multipliers.js";
export type { NullTableOptions, RankTestOptions } from "./resampling/null-table/scheme.js";
export type { NullTable } from "./resampling/null-table/table.js";
export type { Calibration, TestOptions, TestResult } from "./resampling/test.js";
export {
  type Restored,
  type RestoreOptions,
  restore,
  type SavedFormat,
  type SavedObjects,
} from "./restore.js";
export {
  type BahsicOptions,
  bahsic,
  type FohsicOptions,
  fohsic,
  type HsicSelection,
} from "./selection/bahsic.js";
export type { FeatureKernel } from "./selection/feature-kernel.js";
export type { KfociParameters } from "./selection/kfoci.js";
export {
  type FociOptions,
  foci,
  type KfociOptions,
  type KpcRkhsSelectOptions,
  kfoci,
  kpcRkhsSelect,
} from "./selection/kfoci.js";
export type { KpcKnockoffParameters } from "./selection/knockoffs.js";
export { type KpcKnockoffOptions, kpcKnockoffSelect } from "./selection/knockoffs.js";
export type { SelectionResult } from "./selection/result.js";
export { type ScoreFeaturesOptions, scoreFeatures } from "./selection/scorers/score.js";
export {
  type KernelAnova,
  type KernelAnovaOptions,
  type KernelR2Options,
  kernelAnova,
  kernelPartialR2,
  kernelR2,
} from "./selection/screens/anova.js";
export type { ScreenMethod, ScreenOptions, ScreenScore } from "./selection/screens/options.js";
export { type ScreenParameters, type ScreenResult, screen } from "./selection/screens/screen.js";
export { minimumModelSize } from "./selection/screens/shortlist.js";
export type { HsicWeightingParameters } from "./selection/weighting.js";
export { type HsicWeightingOptions, hsicWeighting } from "./selection/weighting.js";
