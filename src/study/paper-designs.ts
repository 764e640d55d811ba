// Designs from the papers. At the default dimension and noise each is the published one.
import { repeat } from "./repeat.js";
import type { Draw, StudyDesign } from "./types.js";

const normalRows = ({ n, random }: Draw, columns: number) =>
  repeat(n, () => repeat(columns, () => random.normal()));

/** y = f(x, ε) for standard normal x and ε ~ N(0, noise²). `leading` holds the directions' first entries. */
function regression(
  dimension: number,
  noise: number,
  leading: number[][],
  f: (x: number[], error: number) => number,
): StudyDesign {
  const leastDimension = Math.max(...leading.map((direction) => direction.length));
  const active = repeat(leastDimension, (c) => c).filter((c) => leading.some((direction) => direction[c]));
  return {
    dimension,
    leastDimension,
    noise,
    generate(draw) {
      const x = normalRows(draw, draw.dimension);
      const directions = leading.map((start) => repeat(draw.dimension, (c) => start[c] ?? 0));
      return { x, y: x.map((row) => [f(row, draw.noise * draw.random.normal())]), directions, active };
    },
  };
}

/** The first `count` coordinate axes. */
const axes = (count: number) => repeat(count, (k) => [...new Array<number>(k).fill(0), 1]);

/** Two groups of equal size; `value` draws one coordinate for the first (0) or the second (1). */
function twoGroups(value: (group: number, draw: Draw) => number, nullHolds = false): StudyDesign {
  return {
    generate(draw) {
      const groups = repeat(draw.n, (i) => i % 2);
      const x = groups.map((group) => repeat(draw.dimension, () => value(group, draw)));
      return { x, y: groups.map((group) => "ab"[group]), nullHolds };
    },
  };
}

/** Rows whose columns i and j have correlation ρ^|i − j|. */
function autoregressive(draw: Draw, columns: number, rho: number): number[][] {
  const rows = normalRows(draw, columns);
  for (const row of rows)
    for (let c = 1; c < columns; c++) row[c] = rho * row[c - 1] + Math.sqrt(1 - rho * rho) * row[c];
  return rows;
}

/** y = z₁ + z₂ + effect(x) + ε, where (z, x) has 2·dimension correlated columns. */
function conditionalMean(effect: (x: number[]) => number, nullHolds = false): StudyDesign {
  return {
    dimension: 25,
    leastDimension: 5,
    noise: 0.5,
    generate(draw) {
      const rows = autoregressive(draw, 2 * draw.dimension, 0.3);
      const [given, x] = [
        rows.map((row) => row.slice(0, draw.dimension)),
        rows.map((row) => row.slice(draw.dimension)),
      ];
      const y = x.map((row, i) => [
        given[i][0] + given[i][1] + effect(row) + draw.noise * draw.random.normal(),
      ]);
      return { x, y, given, nullHolds };
    },
  };
}

/** Each coordinate of y is f(x, ε) of its own coordinate of x. */
function byCoordinate(f: (x: number, error: number) => number, nullHolds = false): StudyDesign {
  return {
    dimension: 5,
    generate(draw) {
      const x = normalRows(draw, draw.dimension);
      return {
        x,
        y: x.map((row) => row.map((value) => f(value, draw.noise * draw.random.normal()))),
        nullHolds,
      };
    },
  };
}

export const PAPER_DESIGNS: Record<string, StudyDesign> = {
  // Brill, Heller and Heller (2018)
  "same-groups": twoGroups((_, { random, noise }) => noise * random.normal(), true),
  "shifted-groups": twoGroups((group, { random, noise }) => 0.12 * group + noise * random.normal()),
  "mixture-groups": twoGroups(
    (group, { random, noise }) => 4 * (random.below(3) - 1) + noise * (1 - 0.2 * group) * random.normal(),
  ),

  // Lai, Zhang and Wang (2021), and a null of the same kind, in which x moves only the spread of y
  "square-mean": byCoordinate((x, error) => 0.4 * x * x + x * error),
  "constant-mean": byCoordinate((x, error) => x * error, true),

  // The generative test of conditional mean independence
  "conditional-null": conditionalMean(() => 0, true),
  "conditional-linear": conditionalMean(([a, b]) => (0.2 * (a + b)) / Math.SQRT2),
  "conditional-square": conditionalMean(([a, b, c, d, e]) => (a + b + c + d + e) ** 2 / 20),

  // Song, Smola, Gretton, Bedo and Borgwardt (2012)
  bump: regression(22, 0.1, axes(2), ([a, b], error) => a * Math.exp(-a * a - b * b) + error),
  xor: {
    dimension: 22,
    leastDimension: 2,
    noise: 0.5,
    generate(draw) {
      const signs = repeat(draw.n, () => [0, 1].map(() => 2 * draw.random.below(2) - 1));
      const x = normalRows(draw, draw.dimension).map((row, i) =>
        row.map((z, c) => (c < 2 ? signs[i][c] + draw.noise * z : z)),
      );
      return { x, y: signs.map(([a, b]) => (a === b ? "same" : "different")), active: [0, 1] };
    },
  },

  // Huang, Deb and Sen (2022)
  "three-linear": regression(10, 1, [[3, 2, -1]], ([a, b, c], error) => 3 * a + 2 * b - c + error),
  "three-additive": regression(
    10,
    1,
    axes(3),
    ([a, b, c], error) => Math.sin(a) + 2 * Math.cos(b) + Math.exp(c) + error,
  ),
  "three-interacting": regression(10, 0, axes(3), ([a, b, c], error) => a * b + Math.sin(a * c) + error),

  // Li (1991), and the papers on inverse regression and local smoothing that follow it
  "single-index": regression(5, 1, [[1, 1, 1, 1]], ([a, b, c, d], error) => a + b + c + d + error),
  product: regression(10, 0.5, axes(2), ([a, b], error) => a * (a + b + 1) + error),
  ratio: regression(10, 0.5, axes(2), ([a, b], error) => a / (0.5 + (b + 1.5) ** 2) + error),
  "symmetric-index": regression(10, 1, [[1, 1]], ([a, b], error) => (a + b) ** 2 + error),
  "cube-and-square": regression(10, 1, axes(2), ([a, b], error) => a ** 3 + b * b + error),
  "mean-and-spread": regression(10, 1, axes(2), ([a, b], error) => a + b * error),
  "three-moments": regression(4, 1, axes(3), ([a, b, c], error) => 2 * a * error + b * b + c),
  "square-and-sine": regression(
    6,
    0.2,
    [
      [1, 1, 1],
      [1, 0, 0, 0, 1, 3],
    ],
    (x, error) => 0.4 * (x[0] + x[1] + x[2]) ** 2 + 3 * Math.sin((x[0] + x[4] + 3 * x[5]) / 4) + error,
  ),
};
