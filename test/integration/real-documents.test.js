// Needs Debian's kanjidic-xml, shared-mime-info and libxml2-utils.
import { execFileSync } from "node:child_process";
import { createReadStream, readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { parse, SUPPORTED_BACKENDS, stream } from "../../src/index.js";
import { collect, runNode, temporaryFile } from "../support/helpers.js";
import { serveTls } from "../support/servers.js";
import { countByXmllint, KANJIDIC, MIME_TYPES } from "./documents.js";

const kanjidic = gunzipSync(readFileSync(KANJIDIC));

async function countElements(source, options) {
  let count = 0;
  const onNode = (node) => {
    count++;
    node.release();
  };
  await parse(source, onNode, options);
  return count;
}

describe.each(SUPPORTED_BACKENDS)("%s", (backend) => {
  test("counts the MIME database's elements as xmllint does", async () => {
    expect(await countElements(MIME_TYPES, { backend })).toBe(countByXmllint(MIME_TYPES, "//*"));
  });

  test("counts kanjidic2's elements as xmllint does, from a path and over https", async () => {
    const path = temporaryFile(kanjidic);
    const { origin, options } = await serveTls((_, response) => createReadStream(path).pipe(response));
    const counts = [await countElements(path, { backend }), await countElements(origin, { ...options, backend })];
    expect(counts).toEqual(Array(2).fill(countByXmllint(path, "//*")));
  });
});

test("kanjidic2's records are xmllint's", async () => {
  const path = temporaryFile(kanjidic);
  const expected = execFileSync("xmllint", ["--xpath", "//character/literal/text()", path], { encoding: "utf8" });
  expect(await collect(stream(path, "character"), (node) => node.find("literal/text()"))).toEqual(
    expected.trim().split("\n"),
  );
});

test.each([
  [KANJIDIC, "character", "//character"],
  [KANJIDIC, "reading[@r_type = 'pinyin']", "//reading[@r_type = 'pinyin']"],
  [MIME_TYPES, "match", "//*[name() = 'match']"],
])("extract gives xmllint's number of rows: %s %s", async (path, pattern, xpath) => {
  const { stdout } = await runNode(["dist/cli.mjs", "extract", path, pattern]);
  expect(stdout.split("\n").length - 1).toBe(countByXmllint(path, xpath));
});
