// Runs the tests of the shaders under Deno, whose WGSL compiler is Firefox's and not Chrome's, and fails if any
// shader was left out. Arguments go to Vitest. The adapter is lavapipe, or the machine's own with COVARY_OWN_GPU=1.
import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";

// npx keeps Deno in npm's cache, so that `npm ci` need not fetch it.
const DENO = "deno@2.9.6";
const DRIVERS = "/usr/share/vulkan/icd.d";

function lavapipe() {
  const driver = existsSync(DRIVERS) && readdirSync(DRIVERS).find((name) => name.startsWith("lvp_icd"));
  if (driver) return { DENO_WEBGPU_BACKEND: "vulkan", VK_ICD_FILENAMES: join(DRIVERS, driver) };
  console.error("lavapipe is not installed. On Debian: apt-get install mesa-vulkan-drivers");
  process.exit(1);
}

const adapter = process.env.COVARY_OWN_GPU ? {} : lavapipe();
const log = mkdtempSync(join(tmpdir(), "covary-shaders-"));
const env = {
  XDG_RUNTIME_DIR: log, // Mesa complains without one
  ...process.env,
  ...adapter,
  COVARY_OWN_GPU: "1",
  COVARY_SHADER_LOG: log,
  DENO_UNSTABLE_WEBGPU: "1",
};
const deno = ["--yes", DENO, "run", "--allow-all", "--no-lock", "--node-modules-dir=manual"];
const vitest = ["node_modules/vitest/vitest.mjs", "run", "--config", "test/support/deno.config.js"];
const chosen = process.argv.slice(2);
const { status } = spawnSync("npx", [...deno, ...vitest, ...chosen], { env, stdio: "inherit" });

const compiled = readdirSync(log);
rmSync(log, { recursive: true });
const shaders = readdirSync("shaders").filter((name) => name.endsWith(".wgsl"));
const missed = shaders.filter((name) => !compiled.includes(basename(name, ".wgsl")));
console.log(`${shaders.length - missed.length} of ${shaders.length} shaders ran.`);
if (missed.length > 0) console.log(`Left out: ${missed.join(", ")}`);
process.exitCode = status !== 0 || (chosen.length === 0 && missed.length > 0) ? 1 : 0;
