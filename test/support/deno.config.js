// The tests that scripts/test-deno.js runs: those that name a GPU or a device, and need no browser or Node process.
import { mergeConfig } from "vitest/config";
import config from "../../vitest.config.js";

export default mergeConfig(config, {
  test: {
    exclude: ["test/{cli,demo,package}/**", "test/engine/webgl.test.ts"],
    testNamePattern: /^(?!.*(webgl|\bcpu\b)).*([gG][pP][uU]|device)/,
    setupFiles: ["test/support/log-shaders.ts"],
  },
});
