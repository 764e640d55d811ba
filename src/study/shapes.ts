// The customary shapes for comparing tests of independence. Each lies in the first columns of x and y; the
// other `dimension` − 1 columns of x are unrelated, and `noise` multiplies the shape's own noise level.
import { repeat } from "./repeat.js";
import type { Draw, StudyDesign } from "./types.js";

type Source = Draw["random"];

const signed = (random: Source) => 2 * random.uniform() - 1;
const sign = (random: Source) => (random.uniform() < 0.5 ? -1 : 1);

/** `point` draws (x, y), where `error` draws noise of standard deviation `spread`·noise. */
function shape(
  spread: number,
  point: (random: Source, error: () => number) => number[],
  nullHolds = false,
): StudyDesign {
  return {
    generate({ n, dimension, noise, random }) {
      const error = () => spread * noise * random.normal();
      const points = repeat(n, () => point(random, error));
      const x = points.map((pair) => repeat(dimension, (c) => (c === 0 ? pair[0] : signed(random))));
      return { x, y: points.map((pair) => [pair[1]]), nullHolds, active: [0] };
    },
  };
}

/** y = f(x) + noise, with x uniform on (−1, 1). */
function curve(spread: number, f: (x: number, random: Source) => number): StudyDesign {
  return shape(spread, (random, error) => {
    const x = signed(random);
    return [x, f(x, random) + error()];
  });
}

/** Points at an angle and a radius, blurred in both coordinates. */
function polar(spread: number, turns: number, radius: (share: number) => number): StudyDesign {
  return shape(spread, (random, error) => {
    const share = random.uniform();
    const angle = 2 * Math.PI * turns * share;
    return [radius(share) * Math.cos(angle) + error(), radius(share) * Math.sin(angle) + error()];
  });
}

export const SHAPES: Record<string, StudyDesign> = {
  independent: shape(1, (random) => [signed(random), random.normal()], true),
  linear: curve(2, (x) => x),
  quadratic: curve(0.8, (x) => x * x),
  cubic: curve(1, (x) => 4 * x ** 3 - 3 * x),
  sine: curve(0.8, (x) => Math.sin(4 * Math.PI * x)),
  step: curve(1.5, (x) => +(x > 0)),
  w: curve(0.6, (x) => 4 * (x * x - 0.5) ** 2),
  cross: curve(0.4, (x, random) => sign(random) * x),
  multiplicative: curve(0.4, (x, random) => x * random.normal()),
  circle: polar(0.2, 1, () => 1),
  spiral: polar(0.06, 2, (share) => share),
  diamond: shape(0.1, (random, error) => {
    const [u, v] = [signed(random), signed(random)];
    return [(u + v) / 2 + error(), (u - v) / 2 + error()];
  }),
  // The dark squares of a 4×4 board.
  checkerboard: shape(0.1, (random, error) => {
    const column = random.below(4);
    const row = 2 * random.below(2) + (column % 2);
    return [(column + random.uniform()) / 2 - 1, (row + random.uniform()) / 2 - 1 + error()];
  }),
};
