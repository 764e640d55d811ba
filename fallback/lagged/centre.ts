import { add, at, get, roundUp, set } from "../lib/arrays";

/** What `covariancesOf` in src/engine/lag-sums.ts makes of a tile's sums. `spare` has room for 2n doubles. */
export function centreLags(sums: usize, spare: usize, n: i32, lags: i32, out: usize): void {
  const rowSums = at(sums, roundUp(2 * lags + 1, 4));
  const edges = at(rowSums, 2 * n);
  for (let leader = 0; leader < 2; leader++) {
    memory.copy(spare, rowSums, usize(2 * n) << 3);
    const early = at(spare, leader * n);
    const late = at(spare, (1 - leader) * n);
    for (let m = 0; m <= lags; m++) {
      const last = at(edges, (2 * lags * (leader + 1) - m) * n);
      const opening = at(edges, (2 * lags * (1 - leader) + m - 1) * n);
      const size = f64(n - m);
      let products = 0.0;
      let first = 0.0;
      let second = 0.0;
      for (let i = 0; i < n - m; i++) {
        if (m > 0) add(early, i, -get(last, i));
        if (m > 0) add(late, i + m, -get(opening, i + m));
        products += get(early, i) * get(late, i + m);
        first += get(early, i);
        second += get(late, i + m);
      }
      const lag = lags + (leader === 0 ? m : -m);
      set(
        out,
        lag,
        (get(sums, lag) + (first * second) / (size * size) - (2 * products) / size) / (size * size),
      );
    }
  }
}
