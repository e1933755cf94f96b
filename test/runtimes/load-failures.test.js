import { cpSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { runNode, temporaryFile, temporaryFolder } from "../support/helpers.js";

async function errorsOf(library, paths, flags = []) {
  const script = `(async () => {
    const { parse } = require(${JSON.stringify(library)});
    const errors = [];
    for (const path of ${JSON.stringify(paths)}) await parse(path).catch(({ code, reason }) => errors.push([code, reason]));
    console.log(JSON.stringify(errors));
  })()`;
  return JSON.parse((await runNode([...flags, "--eval", script])).stdout);
}

const archives = (...suffixes) => suffixes.map((suffix) => `fixtures/compressed/rows.${suffix}`);
const failures = (...names) =>
  names.map((name) => ["ERR_XML_DEPENDENCY", expect.stringMatching(`^The package ${name}, .* could not be loaded: `)]);

test("a package that is missing is named, and the data is not blamed", async () => {
  const folder = temporaryFolder();
  cpSync("dist", folder, { recursive: true });
  const korean = temporaryFile('<?xml version="1.0" encoding="euc-kr"?><a/>');
  expect(await errorsOf(join(folder, "index.cjs"), [...archives("zst", "zip"), korean])).toEqual(
    failures("zstddec/stream", "yauzl", "iconv-lite"),
  );
});

test("so is one whose WebAssembly cannot start", async () => {
  expect(await errorsOf("xml-node-stream", archives("xz", "zst"), ["--jitless", "--no-experimental-fetch"])).toEqual(
    failures("xz-decompress", "zstddec/stream"),
  );
});
