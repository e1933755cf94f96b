import { cpSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { expect, test } from "vitest";
import { runNode, temporaryFile, temporaryFolder } from "../support/helpers.js";

test("a plain file needs only the core, and code that is missing is named", async () => {
  const folder = temporaryFolder();
  cpSync("dist", folder, { recursive: true, filter: (path) => path === "dist" || /\.cjs$/.test(path) });
  for (const file of readdirSync(folder)) if (!/^(index|core|rolldown|chunk)\b/.test(file)) rmSync(join(folder, file));
  const sources = [temporaryFile("<a/>"), "fixtures/compressed/rows.xz", { files: "fixtures" }];
  const script = `(async () => {
    const { parse } = require(${JSON.stringify(join(folder, "index.cjs"))});
    for (const source of ${JSON.stringify(sources)})
      console.log(await parse(source).then(() => "read", ({ code, reason }) => code + " " + reason.split(":")[0]));
  })()`;
  expect((await runNode(["--eval", script])).stdout.trim().split("\n")).toEqual([
    "read",
    "ERR_XML_DEPENDENCY The code for xz could not be loaded",
    "ERR_XML_DEPENDENCY The code for { files } could not be loaded",
  ]);
});

test.each(["index", "cli/main", "parallel/parallel", "parallel/bullmq"])(
  "%s loads none of src/schema",
  async (entry) => {
    const start = `src/${entry}.ts`;
    const options = {
      bundle: true,
      write: false,
      metafile: true,
      platform: "node",
      format: "esm",
      packages: "external",
    };
    const { inputs } = (await build({ entryPoints: [start], ...options })).metafile;
    const loaded = new Set([start]);
    for (const file of loaded)
      for (const { path, kind, external } of inputs[file].imports)
        if (kind === "import-statement" && !external) loaded.add(path);
    expect(loaded).toContain("src/engine/pump/pump.ts");
    expect([...loaded].filter((path) => path.startsWith("src/schema"))).toEqual([]);
  },
);

test.each(["require", "await import"])("a stack trace after %s points at a readable line", async (load) => {
  const script = `(async () => {
    const { parseSync } = ${load}("xml-node-stream");
    try { parseSync(42); } catch (error) { console.log(error.stack); }
  })()`;
  const { stdout } = await runNode(["--eval", script]);
  const [, file, line] = /at originOf \((.*):(\d+):\d+\)/.exec(stdout);
  const lines = readFileSync(file.startsWith("file:") ? new URL(file) : file, "utf8").split("\n");
  expect(lines[line - 1]).toMatch(/^\s+throw badSource\(/);
});

test.each([
  ["{ files }", 'for await (const _ of stream({ files: "examples/books.xml" }, "book"));'],
  ["infer", 'await infer("examples/books.xml")'],
])("%s loads neither the code of convert nor the command", async (_, call) => {
  const script = `(async () => {
    const { infer, stream } = require("xml-node-stream");
    ${call};
    console.log(Object.keys(require.cache).map((file) => require("node:path").basename(file)).join(" "));
  })()`;
  const { stdout } = await runNode(["--eval", script]);
  expect(stdout).toMatch(/\bcore-/);
  expect(stdout).not.toMatch(/\b(convert|command)/);
});
