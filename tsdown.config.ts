import { resolve } from "node:path";
import { defineConfig, type Rolldown, type UserConfig } from "tsdown";

/** Each of these folders has a browser.ts that offers what its node.ts does. */
const HAS_TWIN = /[\\/](runtime|input|output|infer|convert)[\\/]node\.ts$/;

const LIBRARY = {
  index: "src/index.ts",
  schema: "src/schema/index.ts",
  parallel: "src/parallel/parallel.ts",
  bullmq: "src/parallel/bullmq.ts",
};
/** These are run, not imported. */
const PROGRAMS = {
  cli: "src/cli/main.ts",
  "convert-worker": "src/convert/worker.ts",
  "parallel-worker": "src/parallel/parallel-worker.ts",
};
/** One file of this name for a module and all that it leads to, unless an earlier group has it. */
const gathered = (
  name: string,
  root: string,
  importsOf = (module: Rolldown.ModuleInfo) => module.importedIds,
): Rolldown.CodeSplittingGroup => ({
  name(id, graph) {
    const needed = new Set([resolve(root)]);
    for (const importer of needed) {
      const module = graph.getModuleInfo(importer);
      for (const next of module ? importsOf(module) : []) needed.add(next);
    }
    // The command waits at its top level, so no file that it goes on to load may import it.
    return needed.has(id) && id !== resolve(PROGRAMS.cli) ? name : null;
  },
});

/** Each further file costs start-up time. */
const core = gathered("core", LIBRARY.index);
/** `convert` needs these too. They stay apart, so that `{ files }` and `infer` do not load all of it. */
const listing = gathered("listing", "src/input/listing.ts");
const spool = gathered("spool", "src/mapping/infer/spool.ts");
const context = gathered("context", "src/mapping/context.ts");
const rescue = gathered("rescue", "src/mapping/rescue.ts");
const converting = gathered("converting", "src/convert/convert.ts");
const command = gathered("command", PROGRAMS.cli);
/** It works alone, and the schema's file imports from it, so that the two have the same classes. */
const browser = gathered("browser", LIBRARY.index, (module) => [
  ...module.importedIds,
  ...module.dynamicallyImportedIds,
]);

/** V8 reads a file of ASCII sooner, and keeps it in half the memory. */
const asciiOnly = {
  name: "ascii-only",
  generateBundle(_options, bundle) {
    const escaped = (unit: string) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;
    for (const file of Object.values(bundle))
      if (file.type === "chunk" && file.fileName.endsWith("js"))
        file.code = file.code.replace(/[\x80-\uffff]/g, escaped);
  },
} satisfies Rolldown.Plugin;

/** Commander loads `child_process`, and with it `net` and `dgram`, for a kind of subcommand that we do not have. */
const withoutChildProcess = {
  name: "without-child-process",
  transform: {
    filter: { id: /node_modules[\\/]commander[\\/]/ },
    handler: (code) => code.replace("require('node:child_process')", "null"),
  },
} satisfies Rolldown.Plugin;

const shared = {
  target: "node20.18",
  // Short names are read sooner. Functions and classes keep theirs for stack traces, and lines stay short,
  // since Node prints the line of an uncaught error.
  minify: { compress: false, mangle: { keepNames: true }, codegen: { removeWhitespace: false } },
  plugins: asciiOnly,
  inputOptions: {
    optimization: { inlineConst: true },
    transform: { inject: { TextDecoder: [resolve("src/util/runtime/globals.ts"), "TextDecoder"] } },
  },
  outputOptions: {
    exports: "named",
    comments: { jsdoc: false },
    codeSplitting: { groups: [core, listing, spool, context, rescue, converting, command] },
  },
} satisfies UserConfig;

export default defineConfig([
  {
    ...shared,
    format: "esm",
    entry: { ...LIBRARY, ...PROGRAMS },
    dts: true,
    // Commander is built into the command, which then starts sooner.
    plugins: [asciiOnly, withoutChildProcess],
    copy: [
      { from: "node_modules/commander/LICENSE", rename: "commander.LICENSE" },
      { from: "node_modules/picomatch/LICENSE", rename: "picomatch.LICENSE" },
      { from: "src/input/codecs/xz.generated.txt", rename: "xz-decompress.LICENSE" },
    ],
  },
  {
    ...shared,
    format: "cjs",
    entry: LIBRARY,
    dts: true,
    copy: ["src/util/runtime/import-outside.cjs", "src/parallel/thread-entry.cjs"],
  },
  {
    entry: { browser: LIBRARY.index, "browser-schema": LIBRARY.schema },
    platform: "browser",
    target: "es2023",
    dts: false,
    // It is downloaded by every visitor. Functions and classes keep their names, for stack traces.
    minify: { compress: false, mangle: { keepNames: true } },
    inputOptions: { preserveEntrySignatures: "allow-extension", optimization: { inlineConst: true } },
    outputOptions: { codeSplitting: { groups: [browser] } },
    plugins: {
      name: "browser-twins",
      async resolveId(source, importer) {
        const resolved = await this.resolve(source, importer);
        return resolved && HAS_TWIN.test(resolved.id) ? resolved.id.replace(/node\.ts$/, "browser.ts") : resolved;
      },
    },
  },
]);
