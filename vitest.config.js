import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";
import { softwareGpuEnvironment } from "./scripts/software-gpu.js";

// The test processes inherit this. Set COVARY_OWN_GPU to test the machine's own adapter instead.
if (!process.env.COVARY_OWN_GPU) Object.assign(process.env, softwareGpuEnvironment());

export default defineConfig({
  // Tests name the source, and get its build, which `npm test` makes first.
  resolve: {
    alias: [{ find: /^(\.\.\/)+src\//, replacement: fileURLToPath(new URL("dist/", import.meta.url)) }],
  },
  test: {
    include: ["test/**/*.test.ts"],
    setupFiles: ["test/support/setup.ts"],
    // Dawn is not safe in worker threads.
    pool: "forks",
    maxWorkers: 2,
    testTimeout: 180_000,
    hookTimeout: 180_000,
    // Loading the build natively is far quicker, and keeps Vite's module wrappers out of the hot loops.
    server: { deps: { external: [/\/dist\//] } },
  },
});
