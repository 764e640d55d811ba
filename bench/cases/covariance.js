import { dcor, dcovTest, hsic, hsicTest } from "../../dist/index.js";
import { gaussian, javascript } from "../measure.js";
import { python, r } from "../peers.js";

const pair = (n, columns) => () => ({ x: gaussian(1, n, columns), y: gaussian(2, n, columns) });
const cpu = { device: "cpu" };
const BANDWIDTH = 3;
const kernel = { type: "gaussian", bandwidth: BANDWIDTH };

const DENSE = `
from scipy.spatial.distance import pdist, squareform
def centred(a):
    means = a.mean(axis=0)
    a -= means
    a -= (means - means.mean())[:, None]
    return a
`;

const denseDcor = python(
  "SciPy pdist + NumPy",
  `${DENSE}
def run():
    a, b = centred(squareform(pdist(x))), centred(squareform(pdist(y)))
    return np.sqrt(np.vdot(a, b) / np.sqrt(np.vdot(a, a) * np.vdot(b, b)))`,
);

const denseHsic = python(
  "SciPy pdist + NumPy",
  `${DENSE}
def gram(z):
    k = squareform(np.exp(pdist(z, "sqeuclidean") / ${-2 * BANDWIDTH ** 2}))
    np.fill_diagonal(k, 1)
    return k
def run():
    return np.vdot(centred(gram(x)), gram(y)) / len(x) ** 2`,
);

const WIDE_BANDWIDTH = 30;

const productHsic = python(
  "NumPy on OpenBLAS, by matrix products",
  `${DENSE}
def gram(z):
    z = z / ${WIDE_BANDWIDTH}
    k = z @ z.T
    halves = k.diagonal() / 2
    k -= halves
    k -= halves[:, None]
    return np.exp(k, out=k)
def run():
    return np.vdot(centred(gram(x)), gram(y)) / len(x) ** 2`,
);

const onTwoThreads = (title, data, call) => ({
  title: `${title}, on two threads`,
  data,
  ours: (samples) => call(samples, { ...cpu, threads: 2 }),
  peers: [
    { ...javascript("covary on one", (samples) => call(samples, { ...cpu, threads: 1 })), target: 1.8 },
  ],
});

const firstTenth = ({ data, rows }) => data.subarray(0, rows / 10);

/** A million rows may take 15 times as long as the first 100,000: a ratio of 1/15. */
const million = (name, test) => {
  const run = async (x, y) => void (await test(x, y, { ...cpu, calibration: "asymptotic" }));
  return {
    title: `${name} test, one column each, n = 1,000,000, asymptotic`,
    data: pair(1e6, 1),
    ours: ({ x, y }) => run(x, y),
    peers: [
      {
        ...javascript("covary at n = 100,000", ({ x, y }) => run(firstTenth(x), firstTenth(y))),
        target: 0.0667,
      },
    ],
    megabytes: 1000,
  };
};

export default [
  {
    title: "dCov test, n = 2,000, 199 permutations",
    data: pair(2000, 5),
    ours: async ({ x, y }) => (await dcovTest(x, y, { ...cpu, resamples: 199, seed: 1 })).statistic,
    peers: [{ ...r("energy::dcov.test", "energy", "dcov.test(x, y, R = 199)$estimate"), target: 15 }],
  },
  {
    title: "dCor, n = 10,000",
    data: pair(10_000, 5),
    ours: ({ x, y }) => dcor(x, y, cpu),
    peers: [{ ...denseDcor, target: 15 }, r("energy::dcor", "energy", "dcor(x, y)")],
  },
  {
    title: "HSIC, n = 10,000, given bandwidth",
    data: pair(10_000, 5),
    ours: ({ x, y }) => hsic(x, y, { ...cpu, kernel }),
    peers: [
      { ...denseHsic, target: 15 },
      r(
        "dHSIC::dhsic",
        "dHSIC",
        `dhsic(list(x, y), kernel = "gaussian.fixed", bandwidth = ${BANDWIDTH})$dHSIC`,
      ),
    ],
  },
  { title: "HSIC, n = 10,000, median bandwidth", data: pair(10_000, 5), ours: ({ x, y }) => hsic(x, y, cpu) },
  {
    title: "HSIC, n = 5,000, 500 + 500 columns",
    data: pair(5000, 500),
    ours: ({ x, y }) => hsic(x, y, { ...cpu, kernel: { type: "gaussian", bandwidth: WIDE_BANDWIDTH } }),
    peers: [{ ...productHsic, target: 1 }],
  },
  onTwoThreads("HSIC, n = 20,000", pair(20_000, 5), ({ x, y }, options) =>
    hsic(x, y, { ...options, kernel }),
  ),
  onTwoThreads(
    "dCov test, n = 2,000, 999 permutations",
    pair(2000, 5),
    async ({ x, y }, options) => (await dcovTest(x, y, { ...options, seed: 1 })).pValue,
  ),
  {
    title: "dCor, one column each, n = 100,000",
    data: pair(100_000, 1),
    ours: ({ x, y }) => dcor(x, y, cpu),
    peers: [{ ...r("energy::dcor2d", "energy", "sqrt(dcor2d(x[, 1], y[, 1]))"), target: 10 }],
  },
  { title: "HSIC, n = 100,000", data: pair(100_000, 5), ours: ({ x, y }) => hsic(x, y, cpu), megabytes: 400 },
  million("HSIC", hsicTest),
  million("dCov", dcovTest),
];
