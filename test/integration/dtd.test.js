// Needs Debian's kanjidic-xml, shared-mime-info and libxml2-utils.
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { validate } from "../../src/schema/index.js";
import { KANJIDIC, MIME_TYPES } from "./documents.js";

const kanjidic = gunzipSync(readFileSync(KANJIDIC)).toString();

test("kanjidic2 is valid against its DOCTYPE, and a changed copy is not", async () => {
  expect(await validate(KANJIDIC, "doctype")).toEqual([]);
  const at = kanjidic.lastIndexOf("<literal>");
  const changed = kanjidic.slice(0, at) + kanjidic.slice(kanjidic.indexOf("</literal>", at) + "</literal>".length);
  const errors = await validate(changed, "doctype");
  expect(errors.map(({ reason }) => reason)).toEqual([
    'The element "codepoint" is not allowed here; expected "literal" or the end of "character"',
  ]);
});

/** Each leaves a line that holds one whole element well-formed. */
const CHANGES = [
  () => "",
  (line) => line + line,
  (line, other) => other + line,
  (line) => `x${line}`,
  (line) => `<![CDATA[ ]]>${line}`,
  (line) => line.replace(/ [\w:]+="[^"]*"/, ""),
  (line) => line.replace(/="[^"]*"/, '="other"'),
  (line) => line.replace(/<[\w-]+/, '$& extra="1"'),
  (line) => line.replace(/<([\w-]+)(.*)\/>/, "<$1$2><!----></$1>"),
];

test.each([
  ["kanjidic2", kanjidic, "</character>", "</kanjidic2>"],
  ["the MIME types", readFileSync(MIME_TYPES, "utf8"), "</mime-type>", "</mime-info>"],
])("changes to %s get the verdicts of xmllint", async (_, whole, recordEnd, rootEnd) => {
  const lines = `${whole.slice(0, whole.indexOf(recordEnd, 30_000))}${recordEnd}${rootEnd}`.split("\n");
  const leaves = [...lines.keys()].filter((index) => /^\s*<\w[^<>]*(\/>|>[^<]*<\/[^<>]*>)$/.test(lines[index]));
  const anyChange = fc.tuple(fc.constantFrom(...CHANGES), fc.constantFrom(...leaves), fc.constantFrom(...leaves));
  const verdicts = new Set();
  for (const [change, at, other] of fc.sample(anyChange, { seed: 16, numRuns: 200 })) {
    const xml = lines.with(at, change(lines[at], lines[other])).join("\n");
    const isValid = spawnSync("xmllint", ["--valid", "--noout", "-"], { input: xml }).status === 0;
    expect((await validate(xml, "doctype")).length === 0, change(lines[at], lines[other])).toBe(isValid);
    verdicts.add(isValid);
  }
  expect(verdicts.size).toBe(2);
});
