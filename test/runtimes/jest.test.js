import { expect, test } from "vitest";
import { runNode } from "../support/helpers.js";

test.each(["node", "jsdom"])(
  "the built package works under CommonJS Jest in its %s environment",
  async (environment) => {
    const options = ["--config", "test/runtimes/jest.config.json", "--env", environment, "--runInBand", "--json"];
    const { stdout, stderr } = await runNode(["node_modules/jest/bin/jest.js", ...options]);
    expect(JSON.parse(stdout), stderr).toMatchObject({ success: true, numPassedTestSuites: 2 });
  },
);
