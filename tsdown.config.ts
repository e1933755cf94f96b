import { resolve } from "node:path";
import { defineConfig, type UserConfig } from "tsdown";

/** Each of these folders has a browser.ts that offers what its node.ts does. */
const HAS_TWIN = /[\\/](runtime|source|write)[\\/]node\.ts$/;

const LIBRARY = { index: "src/index.ts", parallel: "src/scale/parallel.ts", bullmq: "src/scale/bullmq.ts" };
/** These are run, not imported. */
const PROGRAMS = {
  cli: "src/cli/main.ts",
  "extract-worker": "src/cli/extract-worker.ts",
  "parallel-worker": "src/scale/parallel-worker.ts",
};
/** All that the main entry needs goes in one file, since each further one costs start-up time. */
const CORE = /[\\/]src[\\/](?!index|cli|scale[\\/](?!split)|.*bzip2[\\/](?:decoder|\w+\.generated))(?!.*\.d\.[cm]?ts$)/;
const shared = {
  target: "node20.18",
  // Without comments and indentation it loads a third sooner. Names stay, for stack traces.
  minify: { compress: true, mangle: false },
  inputOptions: {
    optimization: { inlineConst: true },
    transform: { inject: { TextDecoder: [resolve("src/runtime/globals.ts"), "TextDecoder"] } },
  },
  outputOptions: { exports: "named", codeSplitting: { groups: [{ name: "core", test: CORE }] } },
} satisfies UserConfig;

export default defineConfig([
  { ...shared, format: "esm", entry: { ...LIBRARY, ...PROGRAMS }, dts: true },
  { ...shared, format: "cjs", entry: LIBRARY, dts: true, copy: "src/runtime/import-outside.cjs" },
  {
    entry: { browser: "src/index.ts" },
    platform: "browser",
    target: "es2023",
    dts: false,
    plugins: {
      name: "browser-twins",
      async resolveId(source, importer) {
        const resolved = await this.resolve(source, importer);
        return resolved && HAS_TWIN.test(resolved.id) ? resolved.id.replace(/node\.ts$/, "browser.ts") : resolved;
      },
    },
  },
]);
