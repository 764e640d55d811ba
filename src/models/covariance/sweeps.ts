// The points at which curves are found when the caller names none.

const POINTS = 25;

function evenlyOver(lowest: number, highest: number): number[] {
  return Array.from({ length: POINTS }, (_, k) =>
    Math.min(highest, lowest + ((highest - lowest) * k) / (POINTS - 1)),
  );
}

export const alongIndex = (sorted: ArrayLike<number>): number[] =>
  evenlyOver(sorted[0], sorted[sorted.length - 1]);

/** Each column in turn runs over its range, while the others stay at the middle of theirs and the dummies at 0. */
export function sweepsOver(ranges: number[][], dummies: number): { x: number[][]; dummies?: number[][] } {
  const middle = ranges.map(([lowest, highest]) => lowest + (highest - lowest) / 2);
  const x = ranges.flatMap(([lowest, highest], c) =>
    evenlyOver(lowest, highest).map((value) => middle.with(c, value)),
  );
  return { x, ...(dummies > 0 && { dummies: x.map(() => Array(dummies).fill(0)) }) };
}
