// The built workbench in headless Chromium, used as a visitor would.
import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { tableFromArrays, tableToIPC } from "apache-arrow";
import { parquetWriteBuffer } from "hyparquet-writer";
import { build } from "vite";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { TASKS } from "../../demo/tasks.js";
import { launchChromium } from "../../scripts/software-gpu.js";
import { servePage } from "../support/browser.js";
import { scratch, writeCsv, writeScratch } from "../support/cli.js";
import { expectAllClose, normalRows } from "../support/index.js";
import { workbook } from "../table/workbook.js";

const rows = normalRows(1, 60, 4).map(([a, b, c, e]) => [
  a,
  b,
  c,
  a > 0 ? "up" : "down",
  a + b * b + 0.1 * e,
]);
const HEADER = ["a", "b", "c", "side", "out"];
const file = writeCsv("data.csv", HEADER, rows);

/** The servers without and with cross-origin isolation, and each kind of browser once it has started. */
const servers = [];
const contexts = new Map();

beforeAll(async () => {
  mkdirSync(join(scratch, "node_modules"));
  symlinkSync(process.cwd(), join(scratch, "node_modules/covary"), "junction");
  await build({
    configFile: "demo/vite.config.js",
    logLevel: "error",
    build: { outDir: join(scratch, "dist"), emptyOutDir: true },
  });
  for (const isolated of [false, true]) servers.push(await servePage(scratch, { isolated }));
});
afterAll(async () => {
  for (const context of contexts.values()) await context.browser().close();
  for (const server of servers) await server.close();
});

/** Opens the page, and fails if it raises an error or asks anything of another origin. */
async function visit({ gpu = "none", isolated = false, width = 1200 }, action) {
  // Pages of one context share compiled scripts and shaders.
  if (!contexts.has(gpu)) contexts.set(gpu, await (await launchChromium(gpu)).newContext());
  const [server, page] = [servers[+isolated], await contexts.get(gpu).newPage()];
  // A software GPU also paints the page, which costs more than the statistics unless the window is tiny.
  await page.setViewportSize(gpu === "none" ? { width, height: 800 } : { width: 320, height: 200 });
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("request", (request) => {
    if (request.method() !== "GET" || !request.url().replace("blob:", "").startsWith(server.url))
      faults.push(request.url());
  });
  await page.goto(server.url);
  await action(page).finally(() => page.close());
  expect(faults).toEqual([]);
}

const settled = (page) =>
  page.waitForFunction(() => document.querySelector("#activity").dataset.state !== "busy", null, {
    polling: 20,
    timeout: 150_000,
  });

async function open(page, path) {
  await page.setInputFiles("#file", path);
  await settled(page);
}

async function run(page) {
  await page.getByRole("button", { name: "Run" }).click();
  await settled(page);
  expect(await page.textContent("#problem")).toBe("");
}

async function download(page, name) {
  const [saved] = await Promise.all([
    page.waitForEvent("download"),
    page.getByRole("button", { name, exact: true }).click(),
  ]);
  return readFileSync(await saved.path(), "utf8");
}

/** Runs the page's code in Node, beside the file. */
const repeat = (code) =>
  JSON.parse(
    execFileSync(process.execPath, ["--input-type=module", "-e", code], { cwd: scratch, encoding: "utf8" }),
  );

const essence = (result) => [result.pValue, result.pValues, result.selected, result.dimension];
const FIGURES = {
  test: /null distribution/,
  compare: /null distribution/,
  pairs: /each pair/,
  select: /ranks them/,
  reduce: /ladle/,
};

const BROWSERS = [
  { name: "WebGPU", gpu: "webgpu", device: "webgpu", usable: /CPU, WebGPU.*, WebGL/ },
  { name: "only WebGL2", gpu: "webgl", device: "webgl", usable: /: CPU, WebGL[^,]*$/ },
  { name: "neither", gpu: "none", device: "auto", usable: /: CPU\.$/ },
];

/** What the page's programs gave in Node. */
const repeated = new Map();

describe.each(BROWSERS)("with $name", ({ gpu, device, usable }) => {
  test.each([false, true])(
    "each flow gives what its code gives in Node, with cross-origin isolation %s",
    (isolated) =>
      visit({ gpu, isolated }, async (page) => {
        expect(await page.evaluate(() => crossOriginIsolated)).toBe(isolated);
        await page.getByText("Devices here").waitFor();
        expect(await page.textContent("#devices")).toMatch(usable);
        await open(page, file);
        await page.selectOption("#device", device);
        for (const [task, { label, amount }] of Object.entries(TASKS)) {
          await page.getByRole("radio", { name: label, exact: true }).check();
          await page.fill("#amount", amount.option === "resamples" ? "39" : "2");
          await run(page);
          expect(await page.getByRole("img").getAttribute("aria-label")).toMatch(FIGURES[task]);
          const result = JSON.parse(await download(page, "JSON"));
          const code = (await page.textContent("#code")).replace(', "device": "webgpu"', "");
          if (!repeated.has(code)) repeated.set(code, repeat(code));
          const expected = repeated.get(code);
          expect(essence(result)).toEqual(essence(expected));
          const numbers = ({ statistic, values, scores, directions }) =>
            values ?? scores ?? directions ?? [statistic];
          expectAllClose(numbers(result), numbers(expected), 1e-5);
          if (task === "test")
            expect(await page.textContent("dl")).toContain(`on ${device === "auto" ? "cpu" : device}`);
        }
      }),
  );

  if (gpu === "webgl") return;
  test("the benchmark times each device that there is", () =>
    visit({ gpu }, async (page) => {
      await page.getByRole("link", { name: "Benchmark" }).click();
      await page.getByRole("button", { name: "Time each device" }).click();
      await settled(page);
      const table = await page.$$eval("#timings tbody tr", (lines) =>
        lines.map((line) => [...line.cells].map((cell) => cell.textContent)),
      );
      expect(table.map(([, speed]) => Number(speed) > 0)).toEqual([
        true,
        true,
        gpu === "webgpu",
        gpu === "webgpu",
      ]);
      for (const cells of table) expect(Number(cells[4])).toBeLessThanOrEqual(1e-5);
      if (gpu === "none") expect(table[2][0]).toMatch(/Unavailable/);
    }));
});

describe("the page", () => {
  test("every method on offer runs", () =>
    visit({}, async (page) => {
      await open(page, file);
      for (const { label, amount, methods } of Object.values(TASKS)) {
        await page.getByRole("radio", { name: label, exact: true }).check();
        await page.fill("#amount", amount.option === "resamples" ? "39" : "2");
        for (const method of methods.slice(1)) {
          await page.selectOption("#method", { label: method.label });
          await run(page);
          expect(await page.textContent("#title")).toBe(method.label);
        }
      }
    }));

  test("a sample can be tested by keyboard alone, at phone width", () =>
    visit({ width: 360 }, async (page) => {
      async function tabTo(text) {
        for (
          let presses = 0;
          (await page.evaluate(() => document.activeElement.textContent)) !== text;
          presses++
        ) {
          expect(presses).toBeLessThan(40);
          await page.keyboard.press("Tab");
        }
        await page.keyboard.press("Enter");
        await settled(page);
      }
      await tabTo("Penguins");
      await tabTo("Run");
      expect(await page.textContent("#summary")).toMatch(
        /is evidence of dependence.*Rows342.*Dropped 2 rows/,
      );
      expect(
        await page.evaluate(() => [document.activeElement.id, document.documentElement.scrollWidth]),
      ).toEqual(["title", 360]);
    }));

  test("a long run shows progress, leaves the page free, and stops at Cancel", () =>
    visit({}, async (page) => {
      await open(page, writeCsv("long.csv", ["a", "b"], normalRows(2, 300, 2)));
      await page.fill("#amount", "10000000");
      await page.getByRole("button", { name: "Run" }).click();
      await page.locator("#progress[value]").waitFor();
      await page.getByRole("button", { name: "Cancel" }).click();
      await settled(page);
      expect([await page.textContent("#status"), await page.isVisible("#result")]).toEqual([
        "Cancelled.",
        false,
      ]);
      await page.fill("#amount", "9");
      await run(page);
      expect(await page.isVisible("#result")).toBe(true);
    }));

  test("dropped files of each kind open, and a setting settles a refusal", () =>
    visit({}, async (page) => {
      const columnData = HEADER.map((name, c) => ({ name, data: rows.map((row) => row[c]) }));
      const files = {
        "a.xlsx": workbook({ Data: [HEADER, ...rows] }),
        "a.parquet": new Uint8Array(parquetWriteBuffer({ columnData })),
        "a.arrow": tableToIPC(
          tableFromArrays(Object.fromEntries(columnData.map(({ name, data }) => [name, data]))),
        ),
        "a.csv.gz": gzipSync(readFileSync(file)),
      };
      for (const [name, bytes] of Object.entries(files)) {
        const dataTransfer = await page.evaluateHandle(
          ([title, content]) => {
            const transfer = new DataTransfer();
            transfer.items.add(new File([Uint8Array.from(content)], title));
            return transfer;
          },
          [name, [...bytes]],
        );
        await page.dispatchEvent("body", "drop", { dataTransfer });
        await settled(page);
        expect((await page.textContent("#problem")) + (await page.textContent("#about"))).toBe(
          `${name}: 60 rows, 5 columns`,
        );
      }
      await open(page, writeScratch("years.csv", "land,2019,2020\nPeru,5,3\nChad,4,\nMali,1,2\n"));
      expect(await page.textContent("#problem")).toMatch(/Line 1 could be/);
      await page.selectOption('[name="header"]', "yes");
      await settled(page);
      await page.getByRole("button", { name: "Run" }).click();
      await settled(page);
      expect(await page.textContent("#problem")).toMatch(
        /Line 3 has no value in column "2020".*Drop rows with gaps/,
      );
    }));

  test("names and cells stay text in the page, the code and every download", () =>
    visit({}, async (page) => {
      const names = ["<img src=x id=bad>", "=1+1", "__proto__", "`a'\\\x1b[2J", "</svg><i id=bad>"];
      await open(
        page,
        writeCsv(
          "<i id=bad>.csv",
          names,
          rows.map((row) => row.with(3, `<i id=bad>${row[3]}`)),
        ),
      );
      for (const task of ["Compare", "All pairs"]) {
        await page.getByRole("radio", { name: task, exact: true }).check();
        await run(page);
        expect(await page.getByRole("img").textContent()).toContain(names[0]);
        expect(await page.locator("#bad").count()).toBe(0);
        expect(await page.textContent("body")).not.toContain("\x1b");
        for (const name of ["Report", "SVG"]) expect(await download(page, name)).not.toMatch(/<i |<img/);
      }
      expect(await download(page, "CSV")).toContain("\n'=1+1,__proto__,");
      expect(repeat(await page.textContent("#code")).columnNames).toEqual(names.toSpliced(3, 1));
    }));
});
