import { execFileSync } from "node:child_process";
import { setTimeout } from "node:timers/promises";
import fc from "fast-check";
import * as v from "valibot";
import { expect, test } from "vitest";
import { z } from "zod";
import { boolean, date, decimal, integer, many, mapping, one, optional, parseSync, stream } from "../../src/index.js";
import { collect, drain, rows, thrownBy } from "../support/helpers.js";
import { awkwardText } from "../support/trees.js";

const Image = mapping("image", { url: one("@src") });
const Video = mapping("video", { seconds: one(".", integer) });
const read = (field, xml, options) => mapping("r", { field }).read(parseSync(xml, options)).field;

test("a mapping gives rows", async () => {
  const Product = mapping("product", {
    id: one("@id", integer),
    confirmed: optional("name/@confirmed", boolean),
    name: one("name"),
    tags: many("tags/tag"),
    images: many("images/image", Image),
    shop: one("../@name"),
    children: one("count(*)", integer),
  });
  const xml = `<shop name="s"><product id="1"><name confirmed="1">A <b>bold</b> one</name><tags><tag>x</tag><tag/></tags></product>
    <product id="2"><name/><images><image src="u"/></images></product></shop>`;
  expect(await collect(stream(xml, Product))).toEqual([
    { id: 1, confirmed: true, name: "A bold one", tags: ["x", ""], images: [], shop: "s", children: 2 },
    { id: 2, confirmed: null, name: "", tags: [], images: [{ url: "u" }], shop: "s", children: 2 },
  ]);
});

test("several mappings give kinds", async () => {
  const xml = '<r><video>3</video><image src="u"/></r>';
  const expected = [
    { kind: "film", value: { seconds: 3 } },
    { kind: "still", value: { url: "u" } },
  ];
  const kinds = { still: Image, film: Video };
  expect([await collect(stream(xml, kinds)), read(many("*", kinds), xml)]).toEqual([expected, expected]);
  expect(() => read(many("*", kinds), "<r><sound/></r>")).toThrow('no mapping for the element "sound"');
});

test.each([
  [integer, " +007 ", 7],
  [integer, "-9007199254740991", -Number.MAX_SAFE_INTEGER],
  [decimal, "-.50", -0.5],
  [decimal, "0.30000000000000004000", 0.30000000000000004],
  [boolean, "0", false],
  [date, "2024-02-29", new Date("2024-02-29T00:00:00Z")],
  [date, "0099-12-31T24:00:00", new Date("0100-01-01T00:00:00Z")],
  [date, "2025-04-03T10:00:00.250000-05:30", new Date("2025-04-03T15:30:00.250Z")],
])("converter %# reads %j", (convert, text, value) => {
  expect(convert(text)).toEqual(value);
});

test.each([
  ...["12x", "", "9007199254740993", "1.0", "0x10", "1e3"].map((text) => [text, integer]),
  ...["1,5", "", ".", "NaN", "1e3", "9007199254740993", "0.1234567890123456789"].map((text) => [text, decimal]),
  ...["yes", "TRUE", ""].map((text) => [text, boolean]),
  ...["03/04/2025", "2025-02-30", "2025-13-01", "2025-01-00", "2025-01-01T24:00:01", "2025-01-01+15:00"].map((text) => [
    text,
    date,
  ]),
  ["nobody", z.email()],
  ["nobody", v.pipe(v.string(), v.email())],
])("%j is rejected with the field, the text and the position (%#)", (text, converter) => {
  const error = thrownBy(() =>
    read(one("a", mapping("a", { inner: one("b", converter) })), `<r><a>\n <b>${text}</b></a></r>`),
  );
  expect(error).toMatchObject({ code: "ERR_XML_MAPPING", line: 2, column: 2, offset: 8, path: "/r/a/b" });
  expect(error.message).toContain(`The field "field.inner" cannot be "${text}": `);
});

test("schemas convert, and must not be asynchronous", () => {
  expect(
    [z.coerce.number(), v.pipe(v.string(), v.transform(Number))].map((schema) => read(one(".", schema), "<r>2</r>")),
  ).toEqual([2, 2]);
  expect(() =>
    read(
      one(
        ".",
        z.string().refine(async () => true),
      ),
      "<r/>",
    ),
  ).toThrow("must not be asynchronous");
});

test("the number of matches is checked", () => {
  expect(() => read(one("a"), "<r/>")).toThrow("has no matches");
  expect(() => read(optional("a"), rows(2))).toThrow("has 2 matches");
});

test("fields follow the namespaces option", () => {
  expect(read(one("n:a"), '<r xmlns:p="urn:n"><p:a>1</p:a></r>', { namespaces: { n: "urn:n" } })).toBe("1");
});

test("onInvalid takes records aside, and is waited for", async () => {
  const seen = [];
  const onInvalid = async (error, node) => seen.push(await setTimeout(5, `${error.code} ${node.toXml()}`));
  for await (const row of stream("<r><video>1</video><video>x</video><video>3</video><video/></r>", Video, {
    onInvalid,
  }))
    seen.push(row.seconds);
  expect(seen).toEqual([1, "ERR_XML_MAPPING <video>x</video>", 3, "ERR_XML_MAPPING <video/>"]);
});

test("batches come full, but for the last and the one before an error", async () => {
  const sizes = (batch) => batch.length;
  expect(await collect(stream(rows(6), "a").batches(3), sizes)).toEqual([3, 3]);
  const { items, error } = await drain(stream(rows(7).slice(0, -1), "a").batches(3), sizes);
  expect([items, error.code]).toEqual([[3, 3, 1], "ERR_XML_TRUNCATED"]);
  expect(() => stream(rows(1), "a").batches(0)).toThrow("above 0");
});

test("any value comes back through toNode and read", () => {
  const All = mapping("/shop/all", {
    id: one("@id", integer),
    price: optional("price", decimal),
    name: one("name/text()"),
    confirmed: optional("name/@confirmed", boolean),
    dates: many("log/at", date),
    big: one("log/@big", BigInt),
    ["__proto__"]: many("__proto__"),
    image: optional("image", Image),
    media: many("media/(image|video)", { still: Image, film: Video }),
  });
  const image = fc.record({ url: awkwardText });
  const kind = (name, value) => fc.record({ kind: fc.constant(name), value });
  const row = fc.record({
    id: fc.maxSafeInteger(),
    price: fc.option(fc.double({ noNaN: true, noDefaultInfinity: true })),
    name: awkwardText,
    confirmed: fc.option(fc.boolean()),
    dates: fc.array(fc.date({ noInvalidDate: true, min: new Date(-8e15), max: new Date(8e15) })),
    big: fc.bigInt(),
    ["__proto__"]: fc.array(awkwardText),
    image: fc.option(image),
    media: fc.array(fc.oneof(kind("still", image), kind("film", fc.record({ seconds: fc.nat() })))),
  });
  const comesBack = (value) => {
    const node = All.toNode(value);
    for (const same of [node, parseSync(node.toXml(), { whitespace: "preserve" })])
      expect(Object.entries(All.read(same))).toEqual(Object.entries(value));
  };
  fc.assert(fc.property(row, comesBack), { seed: 8, numRuns: 300 });
});

test.each([
  [{ x: one("../@name") }, { x: "a" }, "not a plain path"],
  [{ x: optional("a[1]") }, { x: null }, "not a plain path"],
  [{ x: one("a") }, {}, "no value"],
  [{ x: one("a"), y: one("a") }, { x: "1", y: "2" }, "another value"],
  [{ x: one("a", (text) => text.split(";")) }, { x: ["1", "2"] }, "another value"],
  [{ x: one("a", integer) }, { x: 1.5 }, "expected an integer"],
])("toNode says what cannot be written back (%#)", (fields, row, message) => {
  expect(() => mapping("r", fields).toNode(row)).toThrow(message);
});

test("the types of rows and selectors are inferred", () => {
  const tsc = ["node_modules/typescript/bin/tsc", "--project", "test/types"];
  expect(execFileSync(process.execPath, tsc, { encoding: "utf8" })).toBe("");
});

test("the mappings of a field are told apart by their whole patterns", () => {
  const kinds = { first: mapping("x/a", {}), second: mapping("/r//a", {}) };
  expect(read(many("*/a", kinds), "<r><y><a/></y><x><a/></x></r>").map(({ kind }) => kind)).toEqual([
    "second",
    "first",
  ]);
  expect(() => read(many("*", { first: mapping("a[1]", {}) }), "<r/>")).toThrow("by position");
});
