import { defineConfig } from "tsdown";

/** Each of these folders has a browser.ts that offers what its node.ts does. */
const HAS_TWIN = /[\\/](runtime|source|write)[\\/]node\.ts$/;

const LIBRARY = { index: "src/index.ts", parallel: "src/scale/parallel.ts", bullmq: "src/scale/bullmq.ts" };
/** These are run, not imported. */
const PROGRAMS = {
  cli: "src/cli/main.ts",
  "extract-worker": "src/cli/extract-worker.ts",
  "parallel-worker": "src/scale/parallel-worker.ts",
};
const shared = { target: "node20.18", outputOptions: { exports: "named" } } as const;

export default defineConfig([
  { ...shared, format: "esm", entry: { ...LIBRARY, ...PROGRAMS }, dts: true },
  { ...shared, format: "cjs", entry: LIBRARY, dts: true },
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
