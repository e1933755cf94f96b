import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import fc from "fast-check";
import { expect, test } from "vitest";
import {
  convert,
  infer,
  integer,
  many,
  mapping,
  mappingFromJSON,
  one,
  optional,
  stream,
  tables,
} from "xml-node-stream";
import { chunks, collect, temporaryFile, temporaryFolder } from "../support/helpers.js";

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index)).join("");

async function converted(source, { target = join(temporaryFolder(), "out.ndjson"), ...options } = {}) {
  const warnings = [];
  const result = await convert(source, target, { onWarning: ({ message }) => warnings.push(message), ...options });
  return { ...result, warnings, lines: readFileSync(target, "utf8").split("\n").slice(0, -1).map(JSON.parse) };
}

const INVOICES = `<invoices sent="Monday">
  <invoice no="7"><seller id="s1"><name>Alfa</name><phone>1</phone><phone>2</phone></seller>
    <line><name>pen</name></line><line><name>ink</name></line><total>3</total></invoice>
  <invoice no="8"><line><name>pad</name></line><total>4</total></invoice>
</invoices>`;
const PARENTS = [
  { invoices: { sent: "Monday" }, invoice: { no: 7, seller: { id: "s1", name: "Alfa" } } },
  { invoices: { sent: "Monday" }, invoice: { no: 7, seller: { id: "s1", name: "Alfa" } } },
  { invoices: { sent: "Monday" }, invoice: { no: 8, seller: null } },
];
const ROWS = ["pen", "ink", "pad"].map((name, index) => ({ name, ...PARENTS[index] }));

test.each([
  ["a pattern", { pattern: "line" }],
  ["an absolute pattern", { pattern: "/invoices/invoice/line" }],
  ["a mapping", { mapping: mapping("line", { name: one("name") }) }],
  ["fields", { pattern: "line", fields: ["name"] }],
  ["rescue", { pattern: "line", rescue: true }],
])("with %s, rows get the single values that precede them, on the fast path", async (_, options) => {
  const { lines, slowRows, outside, warnings } = await converted(INVOICES, { ...options, withParents: true });
  expect(lines).toEqual(ROWS.map((row) => (options.rescue ? { ...row, _rescued: null } : row)));
  expect([slowRows, warnings]).toEqual([0, []]);
  expect(outside).toEqual(options.fields ? {} : { phone: 2, total: 2 });
});

test("a saved mapping holds the parents, and asking again adds nothing", async () => {
  const context = { withParents: true, withSource: true };
  const path = temporaryFile(INVOICES);
  const saved = mappingFromJSON((await infer(path, "line", context)).toJSON());
  const rows = ROWS.map((row) => ({ ...row, _source: path }));
  expect(await collect(stream(path, saved))).toEqual(rows);
  expect((await converted(path, { mapping: saved, ...context })).lines).toEqual(rows);
});

test("a saved mapping gains the parents' values that it lacks, and none changes when the header drifts", async () => {
  const saved = await infer('<r d="1"><h>10</h><i d="1"/></r>', "i", { withParents: true });
  const drifted = '<r d="X" e="2"><h>10<unit>5</unit></h><i d="Y"/><h>late</h></r>';
  const { lines, outside } = await converted(drifted, { mapping: saved, rescue: true });
  expect(lines).toEqual([{ d: null, r: { d: null, h: 10 }, _rescued: { "@d": ["Y"], "ancestor::r[1]/@d": ["X"] } }]);
  expect(outside).toEqual({ unit: 1, h: 1, "r/@e": 1 });
  const wider = await converted('<r d="1" e="2"><i d="1"/></r>', { mapping: saved, withParents: true });
  expect(wider.lines).toEqual([{ d: 1, r: { d: 1, h: null, e: 2 } }]);
});

test("a record's own column keeps its name, and ancestors of one name are counted from the record", async () => {
  const xml = '<g id="a"><g id="b"><i g="1"/></g><i g="2"/></g>';
  expect((await converted(xml, { pattern: "i", withParents: true })).lines).toEqual([
    { g: 1, g_2: { id: "a" }, _g: { id: "b" } },
    { g: 2, g_2: null, _g: { id: "a" } },
  ]);
});

test("a record inside another has that as its parent", async () => {
  const xml = '<r><c id="1"><n>top</n><c id="2"><n>low</n></c></c></r>';
  const { lines } = await converted(xml, { pattern: "c", fields: ["@id"], withParents: true });
  expect(lines).toEqual([
    { id: "2", c: { id: 1, n: "top" } },
    { id: "1", c: null },
  ]);
});

test.each([1, 2])("_source names each document, with %i threads", async (workers) => {
  const input = join(temporaryFolder(), "in");
  mkdirSync(input);
  const sizes = { "a.xml": 2, "b.xml": 3000, "c.xml": 1 };
  for (const [name, size] of Object.entries(sizes))
    writeFileSync(join(input, name), `<r>${times(size, () => `<i>${name}</i>`)}</r>`);
  for (const source of [{ files: input }, join(input, "b.xml")]) {
    const { lines } = await converted(source, { pattern: "i", withSource: true, workers, partBytes: 5000 });
    expect(lines.length).toBe(source.files ? 3003 : 3000);
    expect(lines.filter(({ value, _source }) => _source !== join(input, value))).toEqual([]);
  }
});

test.each(["line", "/r/invoice/line"])("%s has the same parents in threads, and after a resume", async (pattern) => {
  const invoice = (no) =>
    `<invoice no="${no}"><seller><name>s${no}</name></seller>${"<line>1</line>".repeat(no % 90)}</invoice>`;
  const path = temporaryFile(`<r><day>1</day>${times(2000, invoice)}<invoice><line>x</line></invoice></r>`);
  const options = { mapping: mapping(pattern, { n: one(".", integer) }), withParents: true, onInvalid() {} };
  const { lines } = await converted(path, options);
  expect(lines.at(-1)).toEqual({ n: 1, r: { day: 1 }, invoice: { no: 1999, seller: { name: "s1999" } } });
  const isSame = async (more) => isDeepStrictEqual((await converted(path, { ...options, ...more })).lines, lines);
  expect(await isSame({ workers: 2, partBytes: 30_000 })).toBe(true);
  const target = join(temporaryFolder(), "out.ndjson");
  await expect(convert(path, target, { ...options, resume: true, onInvalid: undefined })).rejects.toThrow("integer");
  expect(existsSync(`${target}.checkpoint`)).toBe(true);
  expect(await isSame({ resume: true, target })).toBe(true);
});

test("related tables of records get _source, and parents only by way of a record's mapping", async () => {
  const path = temporaryFile(INVOICES);
  const firstRow = async (options) => (await collect(tables(path, options)))[0].rows[0];
  expect(await firstRow({ pattern: "line", withSource: true })).toMatchObject({ _source: path, name: "pen" });
  const own = { mapping: mapping("line", { name: one("name") }), withParents: true, withSource: true };
  expect(await firstRow(own)).toMatchObject({ name: "pen", invoice_seller_name: "Alfa", _source: path });
  await expect(firstRow({ pattern: "line", withParents: true })).rejects.toThrow("_parent_id");
});

test.each([{ wholeRecords: true }, { fields: ["name"], format: "xml" }])("%j refuses them", (options) =>
  expect(converted(INVOICES, { pattern: "line", withSource: true, ...options })).rejects.toThrow("does not go with"),
);

test("by default, rows get the ancestors' values that tell them apart", async () => {
  const series = (area) => `<s area="${area}" unit="EUR"><t>${area}!</t>${times(50, (n) => `<o v="${n}"/>`)}</s>`;
  const xml = `<data version="1">${["DE", "FR"].map(series).join("")}</data>`;
  const { lines, outside } = await converted(xml);
  expect([lines[0], lines[99]]).toEqual([
    { v: 0, s: { area: "DE", t: "DE!" } },
    { v: 49, s: { area: "FR", t: "FR!" } },
  ]);
  expect(outside).toEqual({ "s/@unit": 2, "data/@version": 1 });
  expect((await converted(xml, { limit: 1 })).lines).toEqual([lines[0]]);
  expect((await converted(xml, { pattern: "o" })).lines[0]).toEqual({ v: 0 });
});

test("the counts of what lies outside are exact, however many names there are", async () => {
  const group = (names) => `<g>${names}<i/></g>`;
  const xml = `<r>${group("<n0/>")}${group(times(30, (n) => `<n${29 - n}/>`)).repeat(2)}</r>`;
  const { outside } = await converted(xml, { pattern: "i" });
  expect(Object.keys(outside).length).toBe(21);
  expect([outside.n0, outside.n29, outside["*"]]).toEqual([3, 2, 20]);
});

const OUTER_FIELDS = {
  id: one("@id"),
  group: optional("../@id"),
  newest: optional("../h[last()]"),
  all: many("../h"),
  top: many("../../h/@id"),
  nearest: optional("ancestor::g[1]", mapping("*", { id: one("@id"), first: optional("h[1]") })),
  earlier: many("../i/@id"),
};

const contents = fc.letrec((tie) => ({
  content: fc.array(fc.oneof({ maxDepth: 3 }, fc.constantFrom("i", "i", "h", "x"), tie("content")), { maxLength: 6 }),
})).content;

test("the fast path gives the values outside a record that a node would see", async () => {
  let fastRows = 0;
  const keys = fc.subarray(Object.keys(OUTER_FIELDS), { minLength: 1 });
  const property = fc.asyncProperty(
    contents,
    keys,
    fc.constantFrom("i", "/g/g/i"),
    async (content, chosen, pattern) => {
      let id = 0;
      const write = (part) =>
        Array.isArray(part)
          ? `<g id="${id++}">${part.map(write).join("")}</g>`
          : `<${part} id="${id++}">${id}</${part}>`;
      const xml = write(content);
      const Row = mapping(pattern, Object.fromEntries(chosen.map((key) => [key, OUTER_FIELDS[key]])));
      const expected = await collect(stream(xml, Row));
      const [whole, cut] = [await converted(xml, { mapping: Row }), await converted(chunks(xml, 23), { mapping: Row })];
      expect([whole.lines, cut.lines, cut.outside]).toEqual([expected, expected, whole.outside]);
      fastRows += whole.rows - whole.slowRows;
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 150 });
  expect(fastRows).toBeGreaterThan(50);
});
