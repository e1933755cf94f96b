import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { describe, expect, test } from "vitest";
import { convert, mappingFromJSON, Selector, stream } from "../../src/index.js";
import { typeScriptOf } from "../../src/mapping/typescript.js";
import { loadSchema } from "../../src/schema/index.js";
import { query } from "../support/duckdb.js";
import { collect, temporaryFile, temporaryFolder, thrownBy } from "../support/helpers.js";

const XSI = 'xmlns:i="http://www.w3.org/2001/XMLSchema-instance"';
const QUALIFIED = 'targetNamespace="urn:t" xmlns="urn:t" elementFormDefault="qualified"';
const MANY = 'minOccurs="0" maxOccurs="unbounded"';

const load = (body, more = "") =>
  loadSchema(`<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" ${more}>${body}</xs:schema>`);
const leaf = (name, type = "xs:string", more = "") => `<xs:element name="${name}" type="${type}" ${more}/>`;
const sequence = (...parts) => `<xs:sequence>${parts.join("")}</xs:sequence>`;
const parent = (name, content, more = "") =>
  `<xs:element name="${name}" ${more}><xs:complexType>${content}</xs:complexType></xs:element>`;
const extension = (name, kind, base, content) =>
  `<xs:complexType name="${name}"><xs:${kind}><xs:extension base="${base}">${content}</xs:extension></xs:${kind}></xs:complexType>`;

/** The schema also sees to it that the document is valid. */
const rowsOf = (xml, schema, pattern, options) => collect(stream(xml, schema.mapping(pattern, options), { schema }));
const rowOf = async (xml, ...schema) => (await rowsOf(xml, await load(...schema), "/r"))[0];

describe("types", () => {
  const restricted = (base, facets) =>
    `<xs:restriction base="xs:${base}">${Object.entries(facets)
      .map(([name, value]) => `<xs:${name} value="${value}"/>`)
      .join("")}</xs:restriction>`;

  test.each([
    ["int", {}, "+007", 7, "7"],
    ["long", {}, "-9223372036854775808", -(2n ** 63n)],
    ["unsignedLong", {}, "18446744073709551615", "18446744073709551615"],
    ["integer", {}, "1".repeat(50), "1".repeat(50)],
    ["integer", { totalDigits: 15 }, "999999999999999", 999999999999999],
    ["integer", { totalDigits: 16 }, "9999999999999999", 9999999999999999n],
    ["positiveInteger", { maxExclusive: 100 }, "099", 99, "99"],
    ["decimal", {}, "0.1000000000000000000001", "0.1000000000000000000001"],
    ["decimal", { fractionDigits: 2 }, `${"9".repeat(40)}.50`, `${"9".repeat(40)}.50`],
    ["decimal", { totalDigits: 5, fractionDigits: 2 }, "+99999.000", 99999, "99999.00"],
    ["decimal", { totalDigits: 3, fractionDigits: 0 }, "5.0", 5, "5"],
    ["decimal", { totalDigits: 4 }, "0.1234", 0.1234],
    ["decimal", { totalDigits: 18, fractionDigits: 5 }, "9".repeat(18), "9".repeat(18), `${"9".repeat(18)}.00000`],
    ["decimal", { minInclusive: -90, maxInclusive: 90, fractionDigits: 6 }, "-.5", -0.5, "-0.500000"],
    ["double", {}, "0.10000000000000000555", 0.1, "0.1"],
    ["float", {}, "-INF", -Infinity, "-inf"],
    ["boolean", {}, "1", true, "true"],
    ["date", {}, "2024-02-29+01:00", "2024-02-29+01:00"],
    ["dateTime", {}, "2024-02-29T10:00:00.123456789", "2024-02-29T10:00:00.123456789"],
  ])("%s with %j keeps %s", async (base, facets, text, value, stored = text) => {
    const schema = await load(
      `<xs:simpleType name="T">${restricted(base, facets)}</xs:simpleType>${parent("r", sequence(leaf("v", "T")))}`,
    );
    const xml = `<r><v>${text}</v></r>`;
    expect(await rowsOf(xml, schema)).toEqual([{ v: value }]);
    expect(await rowsOf(xml, schema, null, { text: true })).toEqual([{ v: text }]);
    const path = join(temporaryFolder(), "rows.parquet");
    await convert(xml, path, { mapping: schema.mapping() });
    expect(await query(`select v::varchar v from '${path}'`)).toEqual([{ v: stored }]);
  });

  test("a union has a type only if its members share one, and a list is text", async () => {
    const types = `<xs:simpleType name="N"><xs:union memberTypes="xs:byte xs:long"/></xs:simpleType>
      <xs:simpleType name="U"><xs:union memberTypes="xs:int xs:boolean"/></xs:simpleType>
      <xs:simpleType name="L"><xs:list itemType="xs:int"/></xs:simpleType>`;
    const body = types + parent("r", sequence(leaf("n", "N"), leaf("u", "U"), leaf("l", "L")));
    expect(await rowOf("<r><n>1</n><u>1</u><l>1 2</l></r>", body)).toEqual({ n: 1n, u: "1", l: "1 2" });
  });
});

describe("columns", () => {
  test("counts come from the schema", async () => {
    const choice = `<xs:choice>${leaf("c")}${leaf("d")}</xs:choice>`;
    const content = `${sequence(leaf("a"), leaf("b", "xs:int", MANY), choice)}<xs:attribute name="a" use="required"/>`;
    const { fields } = (await load(parent("r", content))).mapping("r").toJSON();
    expect(fields.map(({ key, count }) => `${count} ${key}`).join()).toBe("one _a,one a,many b,optional c,optional d");
  });

  test("siblings whose order says something share a list", async () => {
    const body = parent("r", sequence(leaf("h"), `<xs:choice ${MANY}>${leaf("a")}${leaf("b")}</xs:choice>`));
    expect(await rowOf("<r><h>0</h><b>1</b><a>2</a></r>", body)).toEqual({
      h: "0",
      children: [
        { kind: "b", value: "1" },
        { kind: "a", value: "2" },
      ],
    });
    const again = parent("r", sequence(leaf("a", "xs:string", MANY), leaf("b"), leaf("a", "xs:string", MANY)));
    expect((await rowOf("<r><b/><a/></r>", again)).children.map(({ kind }) => kind)).toEqual(["b", "a"]);
  });

  test("a substitution group is a choice", async () => {
    const group = `${leaf("h", "xs:int", 'abstract="true"')}${leaf("a", "xs:int", 'substitutionGroup="h"')}${leaf("b", "xs:byte", 'substitutionGroup="h"')}`;
    expect(await rowOf("<r><b>1</b></r>", group + parent("r", sequence('<xs:element ref="h"/>')))).toEqual({
      a: null,
      b: 1,
    });
  });

  test("derived types add their columns", async () => {
    const body = `<xs:complexType name="B">${sequence(leaf("a"))}</xs:complexType>
      ${extension("D", "complexContent", "B", `${sequence(leaf("b", "xs:int"))}<xs:attribute name="type"/>`)}${leaf("r", "B")}`;
    expect(await rowOf(`<r ${XSI} i:type="D" type="t"><a>1</a><b>2</b></r>`, body)).toEqual({
      xsi_type: "D",
      type: "t",
      a: "1",
      b: 2,
    });
  });

  test("attributes that have no column bring the element's XML", async () => {
    const body =
      extension("D", "simpleContent", "xs:int", '<xs:attribute name="unit"/>') +
      parent("r", `${sequence(leaf("a", "xs:int"))}<xs:anyAttribute processContents="skip"/>`);
    expect(await rowOf(`<r ${XSI} i:noNamespaceSchemaLocation="r.xsd"><a>1</a></r>`, body)).toEqual({
      a: 1,
      wholeXml: null,
    });
    for (const xml of ['<r z="1"><a>1</a></r>', `<r ${XSI}><a i:type="D" unit="m">1</a></r>`])
      expect(await rowOf(xml, body)).toEqual({ a: 1, wholeXml: xml });
  });

  test("nil is null, and defaults are not filled in", async () => {
    const content = sequence(
      parent("a", sequence(leaf("x")), 'nillable="true"'),
      leaf("b", "xs:int", `nillable="true" ${MANY}`),
      leaf("c", "xs:int", 'default="3"'),
    );
    const body = parent("r", `${content}<xs:attribute name="d" default="4"/>`);
    expect(await rowOf(`<r ${XSI}><a i:nil="true"/><b i:nil="1"/><b>2</b><c/></r>`, body)).toEqual({
      d: null,
      a: null,
      b: [{ value: null }, { value: 2 }],
      c: null,
    });
  });

  test.each([
    ["##other", '<a xmlns="urn:o">x</a>'],
    ["##any", "<a>x</a>"],
  ])("what the wildcard %s takes is XML", async (namespace, other) => {
    const any = `<xs:any namespace="${namespace}" processContents="skip" ${MANY}/>`;
    const row = await rowOf(`<r><a>1</a>${other}</r>`, parent("r", sequence(leaf("a", "xs:int"), any)));
    expect(row).toEqual({ a: 1, any: [other] });
  });

  test("mixed content is its words and its markup", async () => {
    const body = `<xs:element name="r"><xs:complexType mixed="true">${sequence(leaf("i"))}</xs:complexType></xs:element>`;
    expect(await rowOf("<r>a <i>b</i> c</r>", body)).toEqual({ text: "a b c", xml: "a <i>b</i> c" });
  });

  test("a recursive type ends in XML", async () => {
    const body = parent("r", sequence('<xs:element ref="r" minOccurs="0"/>'));
    let row = await rowOf(`${"<r>".repeat(11)}<r/>${"</r>".repeat(11)}`, body);
    for (let level = 1; level < 10; level++) row = row.r;
    expect(row).toEqual({ xml: "<r><r><r/></r></r>" });
  });

  test("where columns run out, what is required has them", async () => {
    const wide = `<xs:complexType name="W">${sequence(...Array.from({ length: 200 }, (_, at) => leaf(`n${at}`, "xs:int", 'minOccurs="0"')))}</xs:complexType>`;
    const children = [..."abcde"].map((name) => leaf(name, "W", 'minOccurs="0"'));
    const row = await rowOf(
      "<r><e><n1>1</n1></e><z><n1>2</n1></z></r>",
      wide + parent("r", sequence(...children, leaf("z", "W"))),
    );
    expect(row).toMatchObject({ e: { xml: "<e><n1>1</n1></e>" }, z: { n1: 2 } });
  });

  test("one local name in two namespaces has two columns", async () => {
    const body = parent("r", sequence(leaf("a", "xs:int"), leaf("a", "xs:string", 'form="unqualified"')));
    for (const xml of [
      '<r xmlns="urn:t"><a>1</a><a xmlns="">2</a></r>',
      '<p:r xmlns:p="urn:t"><p:a>1</p:a><a>2</a></p:r>',
    ])
      expect(await rowOf(xml, body, QUALIFIED)).toEqual({ a: 1, _a: "2" });
  });
});

describe("patterns", async () => {
  const item = (type) => parent("item", sequence(leaf("n", type, 'form="unqualified"')), MANY);
  const lists = sequence(
    leaf("day"),
    parent("new", sequence(item("xs:int"))),
    parent("old", sequence(item("xs:string"))),
  );
  const schema = await load(parent("shop", lists), QUALIFIED);
  const xml = `<s:shop xmlns:s="urn:t"><s:day>d</s:day><s:new><s:item><n>1</n></s:item><s:item><n>2</n></s:item></s:new>
    <s:old><s:item><n>x</n></s:item></s:old></s:shop>`;
  const namespaces = { t: "urn:t" };

  test.each([
    [null, ["1", "2", "x"]],
    ["item", ["1", "2", "x"]],
    ["new/item", [1, 2]],
    ["/shop//new/*[n > 1]", [2]],
    ["new/item[1] | old/child::item", ["1", "x"]],
    ["any:old/any:item", ["x"]],
    [new Selector("t:new/t:item", { namespaces }), [1, 2]],
  ])("%s", async (pattern, values) => {
    expect((await rowsOf(xml, schema, pattern)).map(({ n }) => n)).toEqual(values);
  });

  test.each([
    ["Item", /no element "Item"; it has "item"/],
    ["item[m]", /no element "m"/],
    ["/shop/item", /no element "item" at this place; there it has "day", "new" or "old"/],
    ["t:n", /it is in no namespace/],
    ["item/@n", /A pattern matches elements/],
  ])("%s is rejected", (pattern, reason) => {
    const error = thrownBy(() => schema.mapping(pattern, { namespaces }));
    expect(error).toMatchObject({ code: "ERR_XML_SELECTOR", message: expect.stringMatching(reason) });
  });

  test("an element with many fields beside its lists is one record", async () => {
    const fields = [..."abcdefg"].map((name) => leaf(name));
    expect((await load(parent("r", sequence(...fields, item("xs:int"))))).mapping().pattern.text).toBe("/r");
  });

  test("the root is in the file that was asked for, not in a larger one that it imports", async () => {
    const library = `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" ${QUALIFIED}>${parent("shop", lists)}</xs:schema>`;
    const main = `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">
      <xs:import namespace="urn:t" schemaLocation="${pathToFileURL(temporaryFile(library))}"/>${parent("r", sequence(leaf("a")))}</xs:schema>`;
    expect(await rowsOf("<r><a>1</a></r>", await loadSchema(temporaryFile(main)))).toEqual([{ a: "1" }]);
  });

  test("the mapping can be saved, and written as a module", async () => {
    const saved = JSON.parse(JSON.stringify(schema.mapping("new/item")));
    expect(await collect(stream(xml.replace(">1<", ">+01<"), mappingFromJSON(saved)))).toEqual([{ n: 1 }, { n: 2 }]);
    expect(typeScriptOf(saved)).toContain('{ exhaustive: "values" }');
  });

  test("what the schema does not allow is rejected even without validation", async () => {
    const rows = collect(stream(xml.replace("<n>2", '<n z="1">2'), schema.mapping("item")));
    await expect(rows).rejects.toMatchObject({ code: "ERR_XML_MAPPING" });
  });
});

test.each([
  ["ndjson", '{"n":7}\n{"n":8}\n'],
  ["csv", "n\n7\n8\n"],
])("any spelling of a number is written as %s", async (format, text) => {
  const schema = await load(parent("r", sequence(parent("a", sequence(leaf("n", "xs:int")), MANY))));
  const path = join(temporaryFolder(), `rows.${format}`);
  await convert("<r><a><n>+07</n></a><a><n>8</n></a></r>", path, { mapping: schema.mapping() });
  expect(readFileSync(path, "utf8").replaceAll("\r", "")).toBe(text);
});
