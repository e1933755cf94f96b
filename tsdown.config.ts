import { defineConfig } from "tsdown";

export default defineConfig({
  entry: ["src/index.ts"],
  format: ["esm", "cjs"],
  target: "node20.18",
  dts: true,
  outputOptions: { exports: "named" },
});
