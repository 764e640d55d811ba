// For each stored format: how a small example is made, and a use of it that gives numbers.
import { readFileSync } from "node:fs";
import * as covary from "covary";
import { mergeStudy, runStudy } from "covary/study";

export const FOLDER = "test/fixtures/saved";

/** What each file's use gave before it was saved, by the file's name. */
export const readAnswers = () => JSON.parse(readFileSync(`${FOLDER}/answers.json`, "utf8"));

// The saved files and their answers rest on these data, so they must stay as they are.
const wave = (i, k) => Math.sin((i + 1) ** 2 * (k + 0.5));
const rows = (n, row) => Array.from({ length: n }, (_, i) => row(i));
const x = rows(40, (i) => [wave(i, 1), wave(i, 2)]);
const y = x.map(([a, b], i) => a + b * b + 0.5 * wave(i, 3));
const pair = y.map((value, i) => [value, 0.5 * value + wave(i, 4)]);
const first = x.map(([a]) => a);
const index = rows(40, (i) => i / 39);
const tensors = x.map(([a, b], i) => [
  [a, a + wave(i, 5)],
  [b, wave(i, 6)],
]);
const at = x.slice(0, 2);
const atIndex = { index: [0.3, 0.6] };
const seed = 1;
const network = { hidden: 3, epochs: 5, seed };
const atoms = { atoms: 5, maxParts: 3 };
const study = { methods: ["dcov"], designs: ["linear"], sizes: [100], replications: 5 };

/** A saved object is used as `restore` gives it. */
export const OBJECTS = {
  "covary/cholesky-covariance": {
    make: () =>
      covary.choleskyCovariance(first, pair, {
        index,
        meanBandwidth: 0.5,
        coefficientBandwidth: 0.5,
        varianceBandwidth: 0.5,
      }),
    use: (model) => model.predict([0, 0.5], atIndex).covariances,
  },
  "covary/conditional-generator": {
    make: () => covary.fitConditionalGenerator(y, { given: x, noise: 2, ...network }),
    use: (generator) => generator.sample(at, { seed }),
  },
  "covary/covariance-regression": {
    make: () => covary.covarianceRegression(first, pair, { basis: "linear", starts: 1, seed }),
    use: (model) => model.predict([0, 0.5]).covariances,
  },
  "covary/expectile-regression": {
    make: () => covary.kernelExpectileRegression(x, y, { approximation: { type: "low-rank", rank: 4 } }),
    use: (model) => model.predict(at),
  },
  "covary/kcmd-regression": {
    make: () => covary.kcmdRegression(x, y),
    use: (model) => [model.intercept, model.coefficients, model.standardErrors],
  },
  "covary/kernel-covariance": {
    make: () => covary.kernelCovariance(index, pair),
    use: (model) => model.predict(atIndex.index).covariances,
  },
  "covary/linear-model": {
    make: () => covary.mddLinear(x, y),
    use: (model) => model.predict(at),
  },
  "covary/mlp-regressor": {
    make: () => covary.fitMlpRegressor(x, y, network),
    use: (regressor) => regressor.predict(at),
  },
  "covary/mmdew": {
    make() {
      const detector = new covary.Mmdew({ warmUp: 10, keepAll: 4, seed });
      detector.updateAll(x.slice(0, 27));
      return detector;
    },
    use(detector) {
      detector.updateAll(x.slice(27));
      return detector.splits.map(({ position, statistic }) => [position, statistic]);
    },
  },
  "covary/moment-model": {
    make: () =>
      covary.mddEstimate(pair, { given: x, moment: ([a, b], [slope]) => b - slope * a, start: [0] }),
    use: (model) => [model.coefficients, model.standardErrors],
  },
  "covary/null-table": {
    make: () => covary.hhgNullTable(40, { ...atoms, resamples: 49, seed }),
    async use(nullTable) {
      const { statistic, pValue } = await covary.hhgIndependenceTest(index, y, { ...atoms, nullTable, seed });
      return [statistic, pValue];
    },
  },
  "covary/reduction": {
    make: () =>
      covary.sir(x, y, { slices: 4, dimension: 1, order: "asymptotic", columnNames: ["a", "b"], seed }),
    use: (reduction) => reduction.transform(at),
  },
  "covary/selection": {
    make: () => covary.bahsic(x, y, { count: 1 }),
    use: (selection) => [selection.selected, selection.ranking, selection.scores],
  },
  "covary/series-model": {
    make: () => covary.fitTimeSeries(pair, { model: { type: "var", order: 1 } }),
    use: (model) => model.residuals(pair).slice(0, 2),
  },
  "covary/tensor-reduction": {
    make: () => covary.tmddm(x, tensors, { dimensions: [1, 1] }),
    use: (reduction) => [...reduction.transform(tensors.slice(0, 2)).data],
  },
  "covary/varying-coefficient": {
    make: () => covary.varyingCoefficient(x, y, { index, bandwidth: 0.5 }),
    use: (model) => model.predict(at, atIndex),
  },
};

const estimates = (result) => result.rows.map((row) => [row.estimate, row.lower, row.replications]);

/** A study's results file is written as it runs, and used by its path. */
export const STUDY = {
  format: "covary/study",
  write: async (path) => estimates(await runStudy(study, { results: path, threads: 1 })),
  use: async (path) => estimates(await mergeStudy(study, [path])),
};

/** Such as "reduction-1". */
export const stemOf = ({ format, version }) => `${format.replace("covary/", "")}-${version}`;
