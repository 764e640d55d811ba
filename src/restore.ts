// The one door for saved objects. Each format's reader lives beside the code that writes it.

import type { SavedMmdew } from "./comparison/mmdew/state.js";
import { Mmdew } from "./comparison/mmdew.js";
import { type KcmdRegression, restoreKcmdRegression } from "./conditional/kcmd-regression.js";
import {
  type ConditionalGenerator,
  type MlpRegressor,
  restoreConditionalGenerator,
  restoreMlpRegressor,
} from "./conditional/networks.js";
import { oneOf, readOptions } from "./data/options.js";
import { show } from "./data/wording.js";
import { CovaryError, messageOf } from "./errors.js";
import {
  type CholeskyCovarianceModel,
  restoreCholeskyCovariance,
} from "./models/covariance/cholesky-model.js";
import { type KernelCovarianceModel, restoreKernelCovariance } from "./models/covariance/kernel.js";
import {
  type CovarianceRegressionModel,
  restoreCovarianceRegression,
} from "./models/covariance/regression-model.js";
import { restoreVaryingCoefficient, type VaryingCoefficientModel } from "./models/covariance/varying.js";
import { type MomentModel, restoreMomentModel } from "./models/moments/general.js";
import { type LinearModel, restoreLinearModel } from "./models/moments/linear.js";
import { restoreSeriesModel, type TimeSeriesFit } from "./models/series/fit.js";
import { type ExpectileRegression, restoreExpectileRegression } from "./reduction/expectile/regression.js";
import { type Reduction, restoreReduction } from "./reduction/result.js";
import { restoreTensorReduction, type TensorReduction } from "./reduction/tensor/result.js";
import { type NullTable, restoreNullTable } from "./resampling/null-table/table.js";
import type { SelectionResult } from "./selection/result.js";
import { restoreSelection } from "./selection/saved.js";

/** The type of each format, once it is opened. */
export interface SavedObjects {
  "covary/cholesky-covariance": CholeskyCovarianceModel;
  "covary/conditional-generator": ConditionalGenerator;
  "covary/covariance-regression": CovarianceRegressionModel;
  "covary/expectile-regression": ExpectileRegression;
  "covary/kcmd-regression": KcmdRegression;
  "covary/kernel-covariance": KernelCovarianceModel;
  "covary/linear-model": LinearModel;
  "covary/mlp-regressor": MlpRegressor;
  "covary/mmdew": Mmdew;
  "covary/moment-model": MomentModel;
  "covary/null-table": NullTable;
  "covary/reduction": Reduction;
  "covary/selection": SelectionResult;
  "covary/series-model": TimeSeriesFit;
  "covary/tensor-reduction": TensorReduction;
  "covary/varying-coefficient": VaryingCoefficientModel;
}

/** The `format` field of an object that `restore` opens. */
export type SavedFormat = keyof SavedObjects;

/** What `restore` gives for a format. */
export type Restored<Format extends SavedFormat = SavedFormat> = SavedObjects[Format];

const READERS: { [Format in SavedFormat]: (saved: object) => Restored<Format> } = {
  "covary/cholesky-covariance": restoreCholeskyCovariance,
  "covary/conditional-generator": restoreConditionalGenerator,
  "covary/covariance-regression": restoreCovarianceRegression,
  "covary/expectile-regression": restoreExpectileRegression,
  "covary/kcmd-regression": restoreKcmdRegression,
  "covary/kernel-covariance": restoreKernelCovariance,
  "covary/linear-model": restoreLinearModel,
  "covary/mlp-regressor": restoreMlpRegressor,
  "covary/mmdew": (saved: object) => Mmdew.fromJSON(saved as SavedMmdew),
  "covary/moment-model": restoreMomentModel,
  "covary/null-table": restoreNullTable,
  "covary/reduction": restoreReduction,
  "covary/selection": restoreSelection,
  "covary/series-model": restoreSeriesModel,
  "covary/tensor-reduction": restoreTensorReduction,
  "covary/varying-coefficient": restoreVaryingCoefficient,
};

export interface RestoreOptions<Format extends SavedFormat = SavedFormat> {
  /** Refuses any other format, and so settles the type of the result. */
  format?: Format;
}

function parse(saved: string | object): { format?: SavedFormat } {
  try {
    return (typeof saved === "string" ? JSON.parse(saved) : saved) ?? {};
  } catch (cause) {
    throw new CovaryError("invalid-file", `This is not valid JSON: ${messageOf(cause)}`, { cause });
  }
}

/**
 * Opens a model, reduction, selection, network, null table or detector that was saved with `JSON.stringify`,
 * from the text or the parsed object. Anything foreign, newer or damaged is refused with the cause.
 */
export function restore<Format extends SavedFormat = SavedFormat>(
  saved: string | object,
  options: RestoreOptions<Format> = {},
): Restored<Format> {
  const known = Object.keys(READERS) as SavedFormat[];
  const wanted = readOptions<RestoreOptions>(options, { format: oneOf(...known) }).format;
  const fields = parse(saved);
  const format = wanted ?? known.find((name) => name === fields.format);
  if (format === undefined) {
    const message = `Cannot open this object: its format is ${show(fields.format)}, and the known ones are ${known.join(", ")}.`;
    throw new CovaryError("invalid-file", message);
  }
  return READERS[format](fields) as Restored<Format>;
}
