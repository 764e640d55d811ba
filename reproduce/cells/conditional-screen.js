import { minimumModelSize, screen } from "../../dist/index.js";
import { cauchy, randomSign } from "../../dist/math/variates.js";
import { rowsOf } from "../draw.js";

const paper = "Kernel sufficient screening (Ke 2023)";

/** Columns with correlation ½, but for the fifth. The fourth acts on y, yet is independent of it. */
function hidden(random, n, p) {
  const common = rowsOf(n, 1, () => random.normal());
  const x = rowsOf(n, p, (i, c) =>
    c === 4 ? random.normal() : (common[i][0] + random.normal()) / Math.SQRT2,
  );
  return { x, y: x.map((row) => 0.8 * (row[0] + row[1] + row[2] - 1.5 * row[3] + row[4]) + random.normal()) };
}

const without = (x, columns) => x.map((row) => row.filter((_, c) => !columns.includes(c)));

/** Whether each named column was selected. */
const hits = ({ selected }, columns) =>
  Object.fromEntries(Object.entries(columns).map(([name, j]) => [name, +selected.includes(j)]));

const cell = (title, figures, replications, replicate) => ({
  paper,
  title,
  figures,
  source: "paper",
  figureError: Object.fromEntries(
    Object.entries(figures).map(([name, rate]) => [name, Math.sqrt((rate * (1 - rate)) / 200)]),
  ),
  replications,
  replicate,
});

/** Each of the first five columns is bimodal in one class, and all else is Cauchy. */
const fiveClasses = (title, p, replications, options) =>
  cell(
    `Table 2, 6(a): KUS with five classes${title}, n = 300, p = ${p.toLocaleString("en")}`,
    { "model size 5": 1 },
    replications,
    async (random) => {
      const classes = Array.from({ length: 300 }, () => random.below(5));
      const x = rowsOf(300, p, (i, c) =>
        c === classes[i] ? randomSign(random) + 0.2 * random.normal() : cauchy(random),
      );
      const found = await screen(x, classes, {
        method: "kus",
        response: "categorical",
        threads: 1,
        ...options,
      });
      return { "model size 5": +(minimumModelSize(found, [0, 1, 2, 3, 4]) === 5) };
    },
  );

/** A count is the active columns that its score should find, and a share of the paper's other places. */
const FEWER_COLUMNS = [
  cell(
    "Table 6: KSVS, n = 200, p = 200",
    { X1: 0.99, X2: 0.995, X3: 0.995, X4: 1, X5: 0.86 },
    50,
    async (random) => {
      const { x, y } = hidden(random, 200, 200);
      const found = await screen(x, y, { method: "ksvs", count: [4 + 3, 1 + 4], threads: 1 });
      return hits(found, { X1: 0, X2: 1, X3: 2, X4: 3, X5: 4 });
    },
  ),
  cell(
    "Table 5, 1(a): KUCS given X5, n = 200, p = 200",
    { X1: 0.99, X2: 0.995, X3: 0.995, X4: 0.01 },
    40,
    async (random) => {
      const { x, y } = hidden(random, 200, 201);
      const given = x.map((row) => row[4]);
      const found = await screen(without(x, [4]), y, {
        method: "kucs",
        given,
        count: [3 + 4, 4],
        threads: 1,
      });
      return hits(found, { X1: 0, X2: 1, X3: 2, X4: 3 });
    },
  ),
  cell(
    "Table 5, 1(c): KUCS given X1 + X5, n = 200, p = 200",
    { X2: 0.995, X3: 0.995, X4: 1 },
    40,
    async (random) => {
      const { x, y } = hidden(random, 200, 202);
      const given = x.map((row) => row[0] + row[4]);
      const found = await screen(without(x, [0, 4]), y, {
        method: "kucs",
        given,
        count: [2 + 4, 1 + 4],
        threads: 1,
      });
      return hits(found, { X2: 0, X3: 1, X4: 2 });
    },
  ),
  cell("Table 1, 1(a): KCSVS given X5, n = 300, p = 200", { X4: 1 }, 20, async (random) => {
    const { x, y } = hidden(random, 300, 201);
    const given = x.map((row) => row[4]);
    return hits(await screen(without(x, [4]), y, { given, count: [3 + 1, 1 + 1], threads: 1 }), { X4: 3 });
  }),
];

export default [
  cell(
    "Table 6: KSVS, n = 200, p = 2,000",
    { X1: 0.99, X2: 0.995, X3: 0.995, X4: 1, X5: 0.86, "X4 by dCor": 0, "model size ≤ 16": 0.5 },
    8,
    async (random) => {
      const { x, y } = hidden(random, 200, 2000);
      const found = await screen(x, y, { method: "ksvs", threads: 1 });
      return {
        ...hits(found, { X1: 0, X2: 1, X3: 2, X4: 3, X5: 4 }),
        ...hits(await screen(x, y, { count: 76, threads: 1 }), { "X4 by dCor": 3 }),
        "model size ≤ 16": +(minimumModelSize(found, [0, 1, 2, 3, 4]) <= 16),
      };
    },
  ),
  cell(
    "Table 5, 1(a): KUCS given X5, n = 200, p = 2,000",
    { X1: 0.99, X2: 0.995, X3: 0.995, X4: 0.01 },
    3,
    async (random) => {
      const { x, y } = hidden(random, 200, 2001);
      const found = await screen(without(x, [4]), y, {
        method: "kucs",
        given: x.map((row) => row[4]),
        threads: 1,
      });
      return hits(found, { X1: 0, X2: 1, X3: 2, X4: 3 });
    },
  ),
  cell(
    "Table 5, 1(c): KUCS given X1 + X5, n = 200, p = 2,000",
    { X2: 0.995, X3: 0.995, X4: 1 },
    3,
    async (random) => {
      const { x, y } = hidden(random, 200, 2002);
      const found = await screen(without(x, [0, 4]), y, {
        method: "kucs",
        given: x.map((row) => row[0] + row[4]),
        threads: 1,
      });
      return hits(found, { X2: 0, X3: 1, X4: 2 });
    },
  ),
  {
    ...cell(
      "Table 1, 1(a): KCSVS given X5, n = 300, p = 1,000",
      { X4: 1, "X4 by KUS": 0 },
      2,
      async (random) => {
        const { x, y } = hidden(random, 300, 1001);
        const found = await screen(without(x, [4]), y, {
          given: x.map((row) => row[4]),
          count: 11,
          threads: 1,
        });
        return {
          ...hits(found, { X4: 3 }),
          "X4 by KUS": +(found.scores.filter((score) => score > found.scores[3]).length < 11),
        };
      },
    ),
    note: "A tenth of the paper's columns, with a tenth as many kept.",
  },
  ...FEWER_COLUMNS.map((each) => ({
    ...each,
    note: "Fewer inactive columns, and fewer places for them in proportion, so that many more data sets can be run.",
  })),
  {
    ...fiveClasses("", 10_000, 2, {}),
    note: "Missed. At the median bandwidth the active columns score about 0.026 and the others 0.013 ± 0.004, too close among 10,000. A separate NumPy version gives the same.",
  },
  {
    ...fiveClasses(" and a factor of 0.25", 2000, 15, { factor: 0.25 }),
    note: "Not the paper's stated bandwidth: the figure needs a kernel about a third as wide or less.",
  },
];
