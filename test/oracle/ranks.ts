// Ball, HHG, aLDG and UFDM by brute force, on plain arrays. Nothing here uses the library.
import { inner, total } from "./pairs.js";

const indices = (n) => Array.from({ length: n }, (_, i) => i);
const product = (values) => values.reduce((a, b) => a * b, 1);
const count = (n, holds) => indices(n).filter(holds).length;

export const rowRanks = (d) =>
  d.map((row) => row.map((radius) => row.filter((value) => value <= radius).length));

/** Under the constant, probability and chi-square weights. */
export function ballCovariances(matrices) {
  const n = matrices[0].length;
  const sums = [0, 0, 0];
  let kept = 0;
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < n; j++) {
      const shares = matrices.map((d) => count(n, (t) => d[i][t] <= d[i][j]) / n);
      const joint = count(n, (t) => matrices.every((d) => d[i][t] <= d[i][j])) / n;
      const square = (joint - product(shares)) ** 2;
      sums[0] += square;
      sums[1] += square / product(shares);
      if (shares.includes(1)) continue;
      sums[2] += square / product(shares.map((p) => p * (1 - p)));
      kept++;
    }
  }
  return [sums[0] / n ** 2, sums[1] / n ** 2, kept && sums[2] / kept];
}

/** The sum, max-sum and max. */
export function ballDivergences(d, labels) {
  const groups = [...new Set(labels)].map((label) => indices(d.length).filter((i) => labels[i] === label));
  const share = (group, i, j) => group.filter((t) => d[i][t] <= d[i][j]).length / group.length;
  const oneWay = (s, t) =>
    total(s.flatMap((i) => s.map((j) => (share(s, i, j) - share(t, i, j)) ** 2))) / s.length ** 2;
  const table = groups.map((s) => groups.map((t) => oneWay(s, t) + oneWay(t, s)));
  const pairs = table.flatMap((row, s) => row.slice(0, s)).sort((a, b) => b - a);
  return [total(pairs), Math.max(...table.map(total)), total(pairs.slice(0, groups.length - 1))];
}

/** The Pearson and likelihood-ratio scores of a contingency table, and its least expected count. */
export function tableScores(table) {
  const size = total(table.flat());
  const cells = table.flatMap((row) =>
    row.map((found, c) => [found, (total(row) * total(table.map((other) => other[c]))) / size]),
  );
  return {
    pearson: total(cells.map(([found, expected]) => (found - expected) ** 2 / expected)),
    "likelihood-ratio": total(cells.map(([found, expected]) => found && found * Math.log(found / expected))),
    least: Math.min(...cells.map(([, expected]) => expected)),
  };
}

/** The sums, then the maxima, of the two scores. */
export function hhgStatistics(dx, dy) {
  const n = dx.length;
  const found = [0, 0, 0, 0];
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < n; j++) {
      if (i === j) continue;
      const table = [0, 1].map(() => [0, 0]);
      for (let k = 0; k < n; k++)
        if (k !== i && k !== j) table[+(dx[i][k] <= dx[i][j])][+(dy[i][k] <= dy[i][j])]++;
      const scores = tableScores(table);
      if (scores.least === 0) continue;
      for (const [k, score] of [scores.pearson, scores["likelihood-ratio"]].entries()) {
        found[k] += score;
        if (scores.least > 2) found[2 + k] = Math.max(found[2 + k], score);
      }
    }
  }
  return found;
}

/** Every way to cut `atoms` atoms into `parts` runs, as lists of ends. */
function* splits(atoms, parts, from = 0) {
  if (parts === 1) return yield [atoms];
  for (let end = from + 1; end <= atoms - parts + 1; end++)
    for (const rest of splits(atoms, parts - 1, end)) yield [end, ...rest];
}

/** For each split of the atoms of distinct values, the part of each value. */
function partitions(values, atoms, parts) {
  const atomOf = values.map((value) =>
    Math.ceil((values.filter((other) => other <= value).length * atoms) / values.length),
  );
  return Array.from(splits(atoms, parts), (ends) =>
    atomOf.map((atom) => ends.findIndex((end) => atom <= end)),
  );
}

/** The score, over n, of the table of two labellings. */
export function labellingScore(a, b, score) {
  const table = [...new Set(a)].map((row) =>
    [...new Set(b)].map((column) => count(a.length, (i) => a[i] === row && b[i] === column)),
  );
  return tableScores(table)[score] / a.length;
}

export function pairPartitionScore(x, y, atoms, m, l, score) {
  const all = partitions(x, atoms, m).flatMap((a) =>
    partitions(y, atoms, l).map((b) => labellingScore(a, b, score)),
  );
  return total(all) / all.length;
}

export const groupPartitionScores = (x, labels, atoms, m, score) =>
  partitions(x, atoms, m).map((a) => labellingScore(a, labels, score));

export const bandwidth = (v) =>
  Math.sqrt(total(v.map((value) => (value - total(v) / v.length) ** 2)) / (v.length - 1)) *
  v.length ** (-1 / 6);

/** aLDG's T, by the double loop. */
export function densityGaps(x, y, hx = bandwidth(x), hy = bandwidth(y)) {
  const n = x.length;
  return x.map((_, i) => {
    const [nearX, nearY] = [(j) => Math.abs(x[j] - x[i]) <= hx, (j) => Math.abs(y[j] - y[i]) <= hy];
    const [a, b, c] = [count(n, nearX), count(n, nearY), count(n, (j) => nearX(j) && nearY(j))];
    return (c - (a * b) / n) / (2 * Math.sqrt(hx * hy * a * b));
  });
}

/** |Δ| at the frequencies of x's columns followed by y's. */
export function fourierModulus(x, y, frequencies) {
  const mean = (phases) => [Math.cos, Math.sin].map((part) => total(phases.map(part)) / x.length);
  const p = x.map((row) => inner(row, frequencies));
  const q = y.map((row) => inner(row, frequencies.slice(x[0].length)));
  const [[a, b], [c, d], [re, im]] = [p, q, p.map((phase, i) => phase + q[i])].map(mean);
  return Math.hypot(re - (a * c - b * d), im - (a * d + b * c));
}

export function standardised(rows, padding = 0) {
  const columns = rows[0].map((_, c) => rows.map((row) => row[c]));
  const means = columns.map((column) => total(column) / rows.length);
  const spreads = columns.map((column, c) =>
    Math.sqrt(total(column.map((v) => (v - means[c]) ** 2)) / rows.length + padding),
  );
  return rows.map((row) => row.map((value, c) => (value - means[c]) / spreads[c]));
}

/** AdamW up `objective(point, step)`, on central differences. Returns the points before each step, and the last. */
export function adamPath(objective, start, { steps, learningRate, weightDecay }, project = (point) => point) {
  const path = [start];
  let [m, v] = [start.map(() => 0), start.map(() => 0)];
  for (let k = 1; k <= steps; k++) {
    const point = path.at(-1);
    const slope = point.map(
      (value, c) =>
        (objective(point.with(c, value + 1e-5), k - 1) - objective(point.with(c, value - 1e-5), k - 1)) /
        2e-5,
    );
    m = m.map((value, c) => 0.9 * value + 0.1 * slope[c]);
    v = v.map((value, c) => 0.999 * value + 0.001 * slope[c] ** 2);
    const move = (c) => m[c] / (1 - 0.9 ** k) / (Math.sqrt(v[c] / (1 - 0.999 ** k)) + 1e-8);
    path.push(
      project(point.map((value, c) => value * (1 - learningRate * weightDecay) + learningRate * move(c))),
    );
  }
  return path;
}
