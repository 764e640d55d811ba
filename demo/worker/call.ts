// One job as a call of the library, and as the program that makes the same call.
import * as covary from "covary";
import { pickColumns, type Table, type TableOptions, toSample } from "covary/table";
import { MOST_RESAMPLED_ROWS } from "../../src/resampling/test.js";
import { requireComplete } from "../../src/table/pick.js";
import type { Job } from "../protocol.js";
import { type Method, TASKS, type Task } from "../tasks.js";

export interface OpenFile {
  name: string;
  options: TableOptions;
  table: Table;
}

const LIBRARY: Record<string, unknown> = { ...covary };

/** Columns by name, or by position where a name is shared. */
function listOf({ columns }: Table, indices: number[]): string[] {
  const names = columns.map(({ name }) => name);
  return indices.map((c) =>
    names.indexOf(names[c]) === names.lastIndexOf(names[c]) ? names[c] : String(c + 1),
  );
}

/** JSON is JavaScript, so names stay text in the program. */
const literal = (value: unknown) =>
  JSON.stringify(value, null, 1)
    .replace(/\[\n +|\n *\]/g, (edge) => edge.trim())
    .replace(/\n */g, " ");

export function prepare({ name, options: reading, table }: OpenFile, job: Job) {
  const task: Task = TASKS[job.task];
  const method: Method = task.methods[job.method];
  const lists = { x: listOf(table, job.x), ...(task.y && { y: listOf(table, job.y) }) };
  if (lists.x.length === 0 || lists.y?.length === 0) {
    const role = lists.x.length === 0 ? task.x : task.y;
    throw new Error(`Choose a column under “${role?.label}”.`);
  }
  const [x, y] = [pickColumns(table, lists.x), lists.y ? pickColumns(table, lists.y) : []];
  if (job.options.missing !== "omit") requireComplete(table, [...x, ...y], "tick “Drop rows with gaps”");

  const isTest = job.task === "test" || job.task === "compare";
  const names = x.map((column) => column.name);
  const options: Record<string, unknown> = {
    ...method.options,
    ...job.options,
    ...(isTest &&
      (table.rows <= MOST_RESAMPLED_ROWS || "resamples" in job.options) && { nullDistribution: true }),
    ...(job.task === "pairs" && { columnNames: names }),
  };
  const gaps = { missing: job.options.missing as "omit" | undefined };
  function samples(): [values: unknown[], text: string] {
    if (!task.y) return [[toSample(x)], "x"];
    const [first, second] = [toSample(x), toSample(y)];
    if (job.task === "compare")
      return [
        [covary.groupBy(first, y[0].values, gaps)],
        `groupBy(x, y${gaps.missing ? `, ${literal(gaps)}` : ""})`,
      ];
    return method.listed ? [[[first, second]], "[x, y]"] : [[first, second], "x, y"];
  }
  const [values, text] = samples();
  const code = [
    `import { ${job.task === "compare" ? "groupBy, " : ""}${method.call} } from "covary";`,
    'import { pickColumns, readTable, toSample } from "covary/table";',
    "",
    `const table = await readTable(${literal(name)}${Object.keys(reading).length > 0 ? `, ${literal(reading)}` : ""});`,
    ...Object.entries(lists).map(
      ([role, list]) => `const ${role} = toSample(pickColumns(table, ${literal(list)}));`,
    ),
    `const result = await ${method.call}(${text}, ${literal({ ...options, device: options.device === "webgl" ? undefined : options.device })});`,
    "console.log(JSON.stringify(result));",
  ].join("\n");
  const call = LIBRARY[method.call] as (...args: unknown[]) => Promise<object>;
  return {
    x,
    y,
    code,
    title: method.label,
    run: (control: object) => call(...values, { ...options, ...control }),
  };
}
