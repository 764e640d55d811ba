// The one door for saved objects. Each format's reader lives beside the code that writes it.

import type { SavedMmdew } from "./comparison/mmdew/state.js";
import { Mmdew } from "./comparison/mmdew.js";
import { restoreKcmdRegression } from "./conditional/kcmd-regression.js";
import { restoreConditionalGenerator, restoreMlpRegressor } from "./conditional/networks.js";
import { oneOf, readOptions } from "./data/options.js";
import { show } from "./data/wording.js";
import { CovaryError, messageOf } from "./errors.js";
import { restoreCholeskyCovariance } from "./models/covariance/cholesky.js";
import { restoreKernelCovariance } from "./models/covariance/kernel.js";
import { restoreCovarianceRegression } from "./models/covariance/regression-model.js";
import { restoreVaryingCoefficient } from "./models/covariance/varying.js";
import { restoreMomentModel } from "./models/moments/general.js";
import { restoreLinearModel } from "./models/moments/linear.js";
import { restoreSeriesModel } from "./models/series/fit.js";
import { restoreExpectileRegression } from "./reduction/expectile/regression.js";
import { restoreReduction } from "./reduction/result.js";
import { restoreTensorReduction } from "./reduction/tensor/result.js";
import { restoreNullTable } from "./resampling/null-table/table.js";
import { restoreSelection } from "./selection/saved.js";

const READERS = {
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
  "covary/reduction": restoreReduction<object, object>,
  "covary/selection": restoreSelection,
  "covary/series-model": restoreSeriesModel,
  "covary/tensor-reduction": restoreTensorReduction<object, object>,
  "covary/varying-coefficient": restoreVaryingCoefficient,
};

/** The `format` field of an object that `restore` opens. */
export type SavedFormat = keyof typeof READERS;

/** What `restore` gives for a format. */
export type Restored<Format extends SavedFormat = SavedFormat> = ReturnType<(typeof READERS)[Format]>;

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
