// Our shaders against the same sums in gpu.js. A hardware GPU gets more rows, or the calls' overhead would be all
// that is timed.
import { dcovSquared, dcovTest, devices, hsic } from "../../dist/index.js";
import { distanceFormula, gaussianFormula, gpuJsCovariance, gpuJsPermutations } from "../gpu-js.js";
import { gaussian } from "../measure.js";

const hardware = (await devices()).some(
  ({ device, available, software }) => device === "webgpu" && available && !software,
);
const [ROWS, PERMUTED_ROWS] = hardware ? [20_000, 4000] : [4000, 1000];
const [BANDWIDTH, SEED, RESAMPLES] = [3, 1, 99];
const device = "webgpu";

const onSquares = (name, n) => ({
  title: `${name} of a sample and its square, n = ${n.toLocaleString("en")}`,
  gpu: true,
  data() {
    const x = gaussian(1, n, 5);
    return { x, y: { ...x, data: x.data.map((value) => value * value) } };
  },
});

export default [
  {
    ...onSquares("HSIC", ROWS),
    ours: ({ x, y }) => hsic(x, y, { device, kernel: { type: "gaussian", bandwidth: BANDWIDTH } }),
    peers: [gpuJsCovariance(gaussianFormula(BANDWIDTH))],
  },
  {
    ...onSquares("Squared dCov", ROWS),
    ours: ({ x, y }) => dcovSquared(x, y, { device }),
    peers: [gpuJsCovariance(distanceFormula)],
  },
  {
    ...onSquares(`dCov test, ${RESAMPLES} permutations,`, PERMUTED_ROWS),
    async ours({ x, y }) {
      const options = { device, seed: SEED, resamples: RESAMPLES, nullDistribution: true };
      const { nullDistribution } = await dcovTest(x, y, options);
      return nullDistribution.reduce((sum, value) => sum + value * value, 0) / RESAMPLES;
    },
    peers: gpuJsPermutations(distanceFormula, SEED, RESAMPLES),
  },
];
