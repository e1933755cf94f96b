import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { mapping, one, optional, parse, route, split, stream } from "../../src/index.js";
import { anyRecordPattern, brokenFeed, salvageProperty } from "../support/broken.js";
import { collect, drain, isolated, temporaryFile, values } from "../support/helpers.js";

const ignored = () => {};

test("every sound record arrives once, and every other byte goes to onBroken", async () => {
  await fc.assert(salvageProperty({ stream }), { seed: 31, numRuns: 1500 });
});

test("so it does over parts, and after any checkpoint", async () => {
  const holds = async ({ xml, sound }, pattern, bytes) => {
    const options = { onBroken: ignored, keep: "head" };
    const read = (item) => item.attr("id") + item.findText("/feed/head");
    const ids = (range) => collect(stream(xml, pattern, { ...options, ...range }), read);
    const expected = sound.map((id) => `${id}h`);
    const parts = await collect(split(xml, pattern, { ...options, bytes }));
    expect((await Promise.all(parts.map(ids))).flat()).toEqual(expected);
    const records = stream(xml, pattern, options);
    for (const [index, from] of (await collect(records, () => records.checkpoint())).entries())
      expect(await ids({ from })).toEqual(expected.slice(index + 1));
  };
  await fc.assert(fc.asyncProperty(brokenFeed, anyRecordPattern, fc.constantFrom(1, 300), holds), {
    seed: 32,
    numRuns: 300,
  });
});

async function salvaged(source, pattern, options) {
  const broken = [];
  const onBroken = (_, bytes) => broken.push(Buffer.from(bytes).toString());
  const { items, error } = await drain(stream(source, pattern, { onBroken, ...options }), (node) => node.textContent);
  return [items.join(), broken, error?.code];
}

test.each([
  ["a fault between records", "<r><a>1</a>&<a>2</a></r>", ["1", [], "ERR_XML_MALFORMED"]],
  ["a fault in another element", "<r><h><i></h><a>2</a></r>", ["", [], "ERR_XML_MALFORMED"]],
  ["an unclosed comment between records", "<r><a>1</a><!-- <a>2</a></r>", ["1", [], "ERR_XML_TRUNCATED"]],
  ["cut input", "<r><a>1</a><a>2", ["1", [], "ERR_XML_TRUNCATED"]],
  ["cut input after a broken record", "<r><a><b></a><a>2</a>", ["2", ["<a><b></a>"], "ERR_XML_TRUNCATED"]],
  ["a passed limit", `<r><a>${"x".repeat(200)}</a><a>2</a></r>`, ["", [], "ERR_XML_LIMIT"]],
  ["records that nest", "<r><a>1<a>2</a>&</a><a>3</a></r>", ["3", ["<a>1<a>2</a>&</a>"], undefined]],
  ["a broken root", "<a><b></a>", ["", ["<a><b></a>"], undefined]],
  ["CDATA that shows a record", "<r><a><![CDATA[</a><a>]]></a></r>", ["</a><a>", [], undefined]],
])("%s", async (_, xml, expected) => {
  expect(await salvaged(xml, "a", { limits: { recordBytes: 100 } })).toEqual(expected);
});

test("bad bytes, other encodings, compression, entities and several roots", async () => {
  const xml = '<!DOCTYPE r [<!ENTITY e "&#233;">]><r><a>\xff</a><a>&e;</a></r>';
  expect((await salvaged(gzipSync(Buffer.from(xml, "latin1")), "a"))[0]).toBe("é");
  expect(await salvaged(Buffer.from("\ufeff<r><ä>&</ä><ä>ü</ä></r>", "utf16le"), "ä")).toEqual([
    "ü",
    ["<ä>&</ä>"],
    undefined,
  ]);
  expect(await salvaged("<a>1</a><a>&</a><a>3</a>", "a", { multiple: true })).toEqual(["1,3", ["<a>&</a>"], undefined]);
});

test("route, mappings and batches pass over broken records too", async () => {
  const xml = "<r><a>1</a><b><i></b><a>&</a><b>2</b></r>";
  const seen = [];
  const onBroken = async (_, bytes) => seen.push(await bytes.length);
  await route(xml, { a: (a) => seen.push(a.value), b: { end: (b) => seen.push(b.value) } }, { onBroken });
  expect(seen).toEqual(["1", 10, 8, "2"]);
  const rows = stream(xml, mapping("a|b", { n: one(".") }), { onBroken: ignored });
  expect(await collect(rows.batches(5))).toEqual([[{ n: "1" }, { n: "2" }]]);
});

test("among many documents, a broken record has its source", async () => {
  const files = [temporaryFile("<r><a>1</a><a>&</a></r>", "a.xml"), temporaryFile("<r><a>2<a>3</a></r>", "b.xml")];
  const sources = [];
  const options = { onBroken: (error) => sources.push(error.source) };
  expect([await values(stream({ files }, "a", options)), sources]).toEqual([["1", "3"], files]);
  const parts = await collect(split({ files }, "/r/a", { ...options, bytes: 1 }));
  const read = (part) => values(stream({ files }, "/r/a", { ...options, ...part }));
  expect(await Promise.all(parts.map(read))).toEqual([["1"], ["3"]]);
});

test("its own error stops the stream, and it refuses where it cannot work", async () => {
  const mine = new Error("mine");
  const onBroken = () => Promise.reject(mine);
  expect((await drain(stream("<r><a>&</a></r>", "a", { onBroken }))).error).toBe(mine);
  expect(() => stream("<r/>", "a", { onBroken, backend: "saxes" })).toThrow('"simd"');
  await expect(parse("<r/>", { onBroken })).rejects.toThrow("only stream, route");
});

test("an error names onBroken only if it would help", async () => {
  const messageOf = async (xml) => (await drain(stream(xml, "a"))).error.message;
  expect(await messageOf("<r><a><b></a></r>")).toContain("onBroken");
  expect(await messageOf("<r><b></c><a/></r>")).not.toContain("onBroken");
  expect(await messageOf("<r><a>")).not.toContain("onBroken");
});

test("lost end tags do not pile up the records after them", async () => {
  const [megabytes, sound, broken] = await isolated(async ({ stream, watched }) => {
    const item = (n) => `<a>${n}${" ".repeat(400)}${n % 1000 === 5 ? "" : "</a>"}`;
    const { source, growth } = watched("<r>", 200_000, item, "</r>");
    let [sound, broken] = [0, 0];
    for await (const _ of stream(source, "a", { onBroken: () => broken++ })) sound++;
    return [growth(), sound, broken];
  });
  expect(megabytes).toBeLessThan(5);
  expect([sound, broken]).toEqual([199_800, 200]);
});

test.each([
  ["records that nest", "<r><a>1</a><a>&</a><a>2<a>3</a><a>4</a></a><a><a>5</a>&</a><a>6<a>7</a></r>"],
  ["records from an entity", '<!DOCTYPE r [<!ENTITY e "<a>1</a><a>2</a>">]><r><a>&</a>&e;<a>&</a>&e;<a>&</a></r>'],
  ["a checkpoint that lacks what a field needs", "<r><h>h</h><a>&</a><a>1</a><a>&</a><a>2</a></r>"],
])("resuming reports just the broken records after the checkpoint: %s", async (_, xml) => {
  async function log(pattern, from) {
    const events = [];
    const records = stream(xml, pattern, { from, onBroken: async ({ offset }) => events.push({ broken: offset }) });
    for await (const _ of records) events.push({ checkpoint: records.checkpoint() });
    return events;
  }
  const kinds = (events) => events.map(({ broken }) => broken ?? "record");
  const all = await log("a");
  for (const [index, { checkpoint }] of all.entries())
    for (const pattern of checkpoint ? ["a", mapping("a", { h: optional("/r/h") })] : [])
      expect(kinds(await log(pattern, checkpoint))).toEqual(kinds(all.slice(index + 1)));
});

test("split passes over the records that stream does, far into a file", async () => {
  const record = (id) => `<a id="${id}"><t>${"x".repeat(60)}</t>${id % 9001 === 7 ? "<q>" : ""}</a>\n`;
  const xml = `<r>${Array.from({ length: 30_000 }, (_, id) => record(id)).join("")}</r>`;
  const brokenIn = async (read) => {
    const broken = [];
    for await (const _ of read(xml, "a", { onBroken: (error, bytes) => broken.push([error.message, bytes.length]) }));
    return broken;
  };
  const broken = await brokenIn(stream);
  expect(broken).toHaveLength(4);
  expect(await brokenIn(split)).toEqual(broken);
});
