import { readFileSync, utimesSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { integer, mapping, one, split, stream } from "../../src/index.js";
import { anyPattern, numberedDocument } from "../support/generators.js";
import { chunks, collect, counting, drain, rows, temporaryFile, values } from "../support/helpers.js";
import { anyDocument } from "../support/properties.js";
import { serve, serveRanges } from "../support/servers.js";

const stored = (checkpoint) => JSON.parse(JSON.stringify(checkpoint));

/** All that a handler can see of a record. */
const described = (node) =>
  JSON.stringify([
    node.path,
    node.position,
    node.toXml(),
    node.ancestors.map((one) => [one.attributes, one.position]),
    node
      .select("ancestor::*/c")
      .filter((c) => c !== node && !node.ancestors.includes(c))
      .map((c) => [c.toXml(), c.value, c.position]),
  ]);

const DECOYS = '<!-- <a></a> --><![CDATA[</a><a>]]><?pi <a>?><b k="/a> a>">é🚲</b>';
const documentAndPattern = fc.oneof(
  fc.tuple(
    numberedDocument.map((xml) => xml.replace("</b>", `</b>${DECOYS}`)),
    anyPattern.map((paths) => paths.join("|")),
  ),
  fc.tuple(anyDocument, fc.constantFrom("a", "b", "*", "/*/*[2]", "b[@k] | größe")),
);
const anyOptions = fc.record({ keep: fc.constantFrom(undefined, "c"), stripNamespaces: fc.boolean() });
const anyForm = fc.constantFrom(
  (xml) => xml,
  (xml) => chunks(xml, 5),
  (xml) => Buffer.from(`\ufeff${xml}`, "utf16le"),
);

test("the parts, joined, are one pass", async () => {
  let partCount = 0;
  const agrees = async ([xml, pattern], options, form, bytes) => {
    const joined = [];
    for await (const part of split(form(xml), pattern, { ...options, bytes })) {
      joined.push(...(await collect(stream(form(xml), pattern, { ...options, ...stored(part) }), described)));
      partCount++;
    }
    expect(joined).toEqual(await collect(stream(form(xml), pattern, options), described));
  };
  await fc.assert(fc.asyncProperty(documentAndPattern, anyOptions, anyForm, fc.constantFrom(1, 40, 300), agrees), {
    seed: 12,
    numRuns: 500,
  });
  expect(partCount).toBeGreaterThan(500);
});

test("resuming after any record, and after every one, is one pass", async () => {
  const agrees = async ([xml, pattern], options, form) => {
    const records = stream(form(xml), pattern, options);
    const checkpoints = [stored(records.checkpoint())];
    const all = await collect(records, (node) => checkpoints.push(stored(records.checkpoint())) && described(node));
    let chained = checkpoints[0];
    for (const [index, from] of checkpoints.entries()) {
      expect(await collect(stream(form(xml), pattern, { ...options, from }), described)).toEqual(all.slice(index));
      const step = stream(form(xml), pattern, { ...options, from: chained, to: checkpoints[index + 1] });
      expect(await collect(step, described)).toEqual(all.slice(index, index + 1));
      chained = stored(step.checkpoint());
    }
  };
  await fc.assert(fc.asyncProperty(documentAndPattern, anyOptions, anyForm, agrees), { seed: 13, numRuns: 150 });
});

const BIG = Buffer.from(rows(100_000));

async function checkpointAfter(source, count, options) {
  const records = stream(source, "a", options);
  for await (const node of records) if (Number(node.value) === count - 1) break;
  return stored(records.checkpoint());
}

test("a file and a URL are read from the place, and the rest by reading past", async () => {
  const { origin, starts } = await serveRanges(BIG);
  const ignoring = await serve((_, response) => response.end(BIG));
  const path = temporaryFile(BIG);
  const from = await checkpointAfter(path, 90_000);
  const progress = [];
  for (const source of [path, origin, ignoring, BIG]) {
    const onProgress = ({ bytesRead }) => source === path && progress.push(bytesRead);
    expect(await values(stream(source, "a", { from, onProgress }))).toEqual(counting(100_000).slice(90_000));
  }
  expect([starts, progress.length]).toEqual([[0, from.position.offset - 256], 2]);

  const packed = gzipSync(BIG);
  expect(await values(stream(packed, "a", { from: await checkpointAfter(packed, 99_999) }))).toEqual(["99999"]);
});

test("a checkpoint is after the last batch, whatever has been read since", async () => {
  const Row = mapping("a", { n: one(".", integer) });
  const xml = "<r><a>0</a><a>x</a><a>1</a><a>2</a><a>y</a><g><a>3";
  const seen = [];
  const batches = stream(xml, Row, { onInvalid: () => seen.push(batches.checkpoint()) }).batches(2);
  const { items, error } = await drain(batches, () => batches.checkpoint());
  expect(error.code).toBe("ERR_XML_TRUNCATED");
  const next = async (from) => (await drain(stream(xml, "a", { from }), (node) => node.value)).items.join("");
  expect(await Promise.all([...seen, ...items].map(next))).toEqual(["0x12y", "2y", "2y", ""]);
});

test("with multiple, resuming crosses documents", async () => {
  const xml = '<!DOCTYPE a [<!ENTITY e "1">]><a>0</a><a>&e;</a><?xml version="1.0"?><a>2</a>';
  const from = await checkpointAfter(xml, 1, { multiple: true });
  expect(await values(stream(xml, "a", { from, multiple: true }))).toEqual(["1", "2"]);
});

test("the records before a fault are a part too", async () => {
  const xml = rows(10).slice(0, -2);
  const { items, error } = await drain(split(xml, "a", { bytes: 30 }));
  expect([error.code, (await Promise.all(items.map((part) => values(stream(xml, "a", part))))).flat()]).toEqual([
    "ERR_XML_TRUNCATED",
    counting(10),
  ]);
});

test("a checkpoint of something else is refused, before any record", async () => {
  const path = temporaryFile(BIG);
  const from = await checkpointAfter(path, 50_000);
  const changed = (at) => BIG.with(BIG.indexOf("<a>", at) + 3, 0x78);
  const refusal = async (source, pattern, options) => {
    const { items, error } = await drain(
      (async function* () {
        yield* stream(source, pattern, { from, ...options });
      })(),
    );
    expect([items.length, error?.code]).toEqual([0, "ERR_XML_CHECKPOINT"]);
    return error.message;
  };
  expect(await refusal(rows(10), "a")).toContain("begins differently");
  expect(await refusal(Buffer.from(rows(100_001)), "a")).toContain("bytes");
  expect(await refusal(changed(100), "a")).toContain("begins differently");
  expect(await refusal(changed(from.position.offset - 100), "a")).toContain("just before");
  expect(await refusal(chunks(BIG.subarray(0, 200_000), 50_000), "a")).toContain("ends before");
  expect(await refusal(path, "r/a")).toContain("another pattern");
  expect(await refusal(path, "a", { keep: "h" })).toContain("another pattern");
  expect(await refusal(path, "a", { from: { ...from, version: 2 } })).toContain("version 2");
  expect(await refusal(path, "a", { from: { ...from, skip: 1 } })).toContain("damaged");
  expect(await refusal(path, "a", { from: JSON.stringify(from) })).toContain("no checkpoint");
  expect(await refusal(path, "a", { to: await checkpointAfter(path, 5) })).toContain("comes before");
  writeFileSync(path, changed(300_000));
  utimesSync(path, 1, 1);
  expect(await refusal(path, "a")).toContain("modified");
});

test("other backends say that they need simd", () => {
  expect(() => stream("<a/>", "a", { backend: "saxes" }).checkpoint()).toThrow('"simd"');
  expect(() => split("<a/>", "a", { backend: "saxes" })).toThrow('"simd"');
});

test("what format version 1 wrote is read", async () => {
  const fixture = (name) => JSON.parse(readFileSync(`fixtures/checkpoints/v1-${name}.json`, "utf8"));
  const read = (node) => [
    node.value,
    node.attr("unit"),
    node.namespace,
    node.find("../@id"),
    node.find("/shop/header/date/text()"),
    node.position.line,
  ];
  const resume = (range) =>
    collect(
      stream("fixtures/checkpoints/shop.xml", "group/(x|s:item[position() > 1])", { keep: "header", ...range }),
      read,
    );
  const row = (value) => [value, "kg", "urn:shop", "b", " today ", 6];
  expect(await resume({ from: fixture("checkpoint") })).toEqual([row("5 Köln"), row("6")]);
  expect(await resume(fixture("part"))).toEqual([row("4")]);
});
