import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { mapping, one, parse, parseSync, reader, rewrite, route, SUPPORTED_BACKENDS, stream } from "../../src/index.js";
import { loadSchema, validate } from "../../src/schema/index.js";
import { chunks, collect, drain, temporaryFile, thrownBy } from "../support/helpers.js";
import { corner, FLAWED, item, items, SHOP, shelf, shop } from "./shop.js";

const schema = await loadSchema(SHOP);
const idOf = (node) => node.attr("id");
const reasonsOf = async (...call) => (await validate(...call)).map(({ reason }) => reason);
const INVALID = { code: "ERR_XML_INVALID" };

test.each([
  [item(1, "<price>1</price>"), 'The element "price" is not allowed here; expected "name"'],
  [item(1, ""), 'The element "item" ends too soon; expected "name"'],
  [item(1, "<name>a</name><size/>"), 'The element "size" is not allowed here; expected "price" or the end of "item"'],
  [item(1, "on sale<name>a</name>"), 'The text "on sale" is not allowed in "item"; expected "name"'],
  [
    item(1, '<name xmlns="">a</name>'),
    /"name" in no namespace is not allowed here; expected "name" in the namespace "urn:shop"/,
  ],
  [item(1, "<name>a</name><price>1,5</price>"), /^The element "price" has the value "1,5"; expected a decimal/],
  [item("x"), /^The attribute "id" has the value "x"; expected /],
  ["<item><name>a</name></item>", 'The element "item" lacks the attribute "id"'],
  ['<item id="1" ID="1"><name>a</name></item>', 'The attribute "ID" is not allowed on "item"; expected "id"'],
])("%s has one error, which says what was expected", async (record, reason) => {
  const errors = await validate(shop([shelf([item(0), record])]), schema);
  expect(errors).toMatchObject([{ ...INVALID, line: 3, path: expect.stringMatching("^/shop/shelf/item") }]);
  expect(errors[0].reason).toMatch(reason);
});

describe.each(SUPPORTED_BACKENDS)("on %s", (backend) => {
  const options = { schema, backend };

  test("the errors do not depend on where chunks end", async () => {
    const xml = FLAWED.replace("1.50", "1<!-- c -->.<![CDATA[5]]>&#48;");
    const whole = await reasonsOf(xml, schema);
    expect(whole).toHaveLength(2);
    for (const size of [1, 7, 1000]) expect(await reasonsOf(chunks(xml, size), schema, { backend })).toEqual(whole);
  });

  test("stream delivers the records before an invalid one, and stops", async () => {
    const { items, error } = await drain(stream(FLAWED, "item", options), idOf);
    expect(items).toEqual(["0"]);
    expect(error).toMatchObject({ ...INVALID, path: "/shop/shelf/item/name" });
  });

  test.each([1, 1000])("onInvalid takes invalid records, from chunks of %i", async (size) => {
    const rejected = [];
    const onInvalid = async (_, node) => void rejected.push(idOf(node));
    const records = stream(chunks(FLAWED, size), "item", { ...options, onInvalid }).batches(2);
    expect((await collect(records)).flat().map(idOf)).toEqual(["0", "2", "4"]);
    expect(rejected).toEqual(["1", "3"]);
  });

  test("what is skipped is checked too", async () => {
    const { items, error } = await drain(stream(FLAWED, "total", { ...options, onInvalid() {} }));
    expect([items, error]).toMatchObject([[], INVALID]);
  });

  test("no node is changed", async () => {
    const xml = shop([corner(items(2))]);
    expect((await parse(xml, options)).toXml()).toBe((await parse(xml, { backend })).toXml());
  });
});

test("an error after the last record comes after it", async () => {
  const xml = shop([shelf(items(2))], { total: "" });
  const { items: ids, error } = await drain(stream(xml, "item", { schema, onInvalid() {} }), idOf);
  expect(ids).toEqual(["0", "1"]);
  expect(error.reason).toBe('The element "shop" ends too soon; expected "shelf" or "total"');
});

test("an invalid record is reported though a predicate would pass it over", async () => {
  const rejected = [];
  const onInvalid = (_, node) => void rejected.push(idOf(node));
  expect(await collect(stream(FLAWED, "item[price > 1]", { schema, onInvalid }), idOf)).toEqual(["0", "2", "4"]);
  expect(rejected).toEqual(["1", "3"]);
});

test("a mapping reads only valid records, beside what is kept", async () => {
  const Item = mapping("item", { id: one("@id"), day: one("/shop/day") });
  const rows = await collect(stream(gzipSync(FLAWED), Item, { schema, onInvalid() {} }));
  expect(rows).toEqual(["0", "2", "4"].map((id) => ({ id, day: "2024-01-31" })));
});

test("route hands no invalid record to a handler", async () => {
  const seen = [];
  const routes = { item: (node) => void seen.push(idOf(node)) };
  await route(FLAWED, routes, { schema, onInvalid: (_, node) => void seen.push(`not ${idOf(node)}`) });
  expect(seen).toEqual(["0", "not 1", "2", "not 3", "4"]);
  await expect(route(FLAWED, routes, { schema })).rejects.toMatchObject(INVALID);
});

test("the other entry points stop at the first error", async () => {
  expect(thrownBy(() => parseSync(FLAWED, { schema }))).toMatchObject(INVALID);
  const names = [];
  await expect(parse(FLAWED, (node) => void names.push(node.name), { schema })).rejects.toMatchObject(INVALID);
  expect(names).toEqual(["day", "name", "price", "item"]);
  await expect(rewrite(FLAWED, temporaryFile(""), { item() {} }, { schema })).rejects.toMatchObject(INVALID);
  const cursor = reader(FLAWED, { schema });
  await cursor.read();
  await expect(cursor.skip()).rejects.toMatchObject(INVALID);
});

test("entities, defaults and stripped prefixes are seen through", async () => {
  const doctype = `<!DOCTYPE shop [<!ATTLIST item id CDATA "7"><!ENTITY pen "<item><name>pen</name></item>">]>`;
  expect(await reasonsOf(doctype + shop([shelf(["&pen;", "&pen;"])]), schema, { stripNamespaces: true })).toEqual([]);
  expect(await reasonsOf(doctype + shop([shelf(["&pen;"])]), schema)).toHaveLength(1);
});

test("each of several documents is checked by itself", async () => {
  const sound = shop([shelf(items(2))]);
  const files = [sound, FLAWED, sound].map((xml) => temporaryFile(xml));
  expect(await validate({ files }, schema)).toMatchObject([{ source: files[1] }, { source: files[1] }]);
  expect(await validate(sound + FLAWED + sound, schema, { multiple: true })).toHaveLength(2);
});

test.each([
  item(1, "<name>a<price>1</price>"),
  item(1, "<name>a & b</name>"),
  '<item id="1"><name>a</name>',
  "<item id=1><name>a</name></item>",
])("onBroken passes over %s, and the rest is still checked", async (broken) => {
  const seen = [];
  const xml = shop([shelf([item(0), broken, item(2), item(3, ""), item(4)])]);
  const onInvalid = (_, node) => void seen.push(`invalid ${idOf(node)}`);
  const records = stream(xml, "item", { schema, onInvalid, onBroken: () => void seen.push("broken") });
  for await (const node of records) seen.push(idOf(node));
  expect(seen).toEqual(["0", "broken", "2", "invalid 3", "4"]);
});

test("validate stops at maxErrors, and rejects what is not well-formed", async () => {
  const xml = shop([shelf(Array(500).fill(item("x")))]);
  expect(await validate(xml, schema)).toHaveLength(100);
  expect(await validate(xml, schema, { maxErrors: 3 })).toHaveLength(3);
  await expect(validate(FLAWED.slice(0, -3), schema)).rejects.toMatchObject({ code: "ERR_XML_TRUNCATED" });
  await expect(validate("<p:shop/>", schema)).rejects.toMatchObject({ code: "ERR_XML_MALFORMED" });
});

test("a schema's mapping rejects stripNamespaces, with which it would match nothing", () => {
  expect(thrownBy(() => stream(FLAWED, schema.mapping("item"), { stripNamespaces: true })).code).toBe("ERR_XML_OPTION");
});

describe("a name in the wrong namespace", () => {
  const VERSIONED = `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" targetNamespace="urn:v2">
    <xs:import namespace="http://www.w3.org/XML/1998/namespace"/>
    <xs:element name="a"><xs:complexType><xs:attribute name="n"/><xs:attribute ref="xml:lang"/></xs:complexType></xs:element>
  </xs:schema>`;

  test.each([
    [
      '<a xmlns="urn:v1"/>',
      'The element "a" in the namespace "urn:v1" is not allowed here; expected "a" in the namespace "urn:v2"',
    ],
    [
      '<v:a xmlns:v="urn:v2" v:n="1"/>',
      'The attribute "v:n" in the namespace "urn:v2" is not allowed on "v:a"; expected "n" in no namespace or "xml:lang"',
    ],
    ['<a xmlns="urn:v2" lang="en"/>', 'The attribute "lang" is not allowed on "a"; expected "n" or "xml:lang"'],
  ])("%s is told apart from what is expected", async (xml, reason) => {
    expect(await reasonsOf(xml, await loadSchema(VERSIONED))).toEqual([reason]);
  });
});
