// The cases without a test runner, for Bun and Deno.

import { createRequire } from "node:module";
import process from "node:process";
import * as library from "xml-node-stream";
import * as schemas from "xml-node-stream/schema";

const cases = createRequire(import.meta.url)("./cases.cjs");
for (const [name, run] of Object.entries(cases)) {
  try {
    await run(library, schemas);
    console.log(`ok: ${name}`);
  } catch (error) {
    console.error(`FAILED: ${name}`, error);
    process.exitCode = 1;
  }
}
