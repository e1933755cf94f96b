import { defineConfig } from "vitest/config";

export default defineConfig({
  // Processes, because libxmljs2 loads in only one thread of each.
  test: { pool: "forks", include: ["test/**/*.test.js"], testTimeout: 60_000 },
});
