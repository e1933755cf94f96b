import { join } from "node:path";
import { expect, test } from "vitest";
import { convert, infer } from "xml-node-stream";
import { loadSchema } from "xml-node-stream/schema";
import { temporaryFolder } from "../support/helpers.js";
import { ownColumns, shredded } from "../support/tables.js";

const XSI = 'xmlns:i="http://www.w3.org/2001/XMLSchema-instance"';
const xsd = (body, attributes = "") =>
  loadSchema(`<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" ${attributes}>${body}</xs:schema>`);
const struct = (name, content, occurs = "") =>
  `<xs:element name="${name}" ${occurs}><xs:complexType><xs:sequence>${content}</xs:sequence></xs:complexType></xs:element>`;
const value = (name, type = "string", occurs = "") => `<xs:element name="${name}" type="xs:${type}" ${occurs}/>`;
const [OPTIONAL, MANY] = ['minOccurs="0"', 'minOccurs="0" maxOccurs="unbounded"'];
const own = async (xml, options) => ownColumns((await shredded(temporaryFolder(), xml, options)).tables);

const shopWith = (more = "") =>
  xsd(
    struct("shop", `<xs:element ref="order" ${MANY}/>${struct("archive", value("line", "int", MANY), MANY)}`) +
      struct("order", value("id", "int") + value("due", "date", OPTIONAL) + value("line", "string", MANY) + more) +
      value("note"),
    'targetNamespace="urn:shop" xmlns="urn:shop" elementFormDefault="qualified"',
  );

test("columns come from the schema, whatever the prefixes, and only tables with rows are made", async () => {
  const schema = await shopWith();
  const xml = '<s:shop xmlns:s="urn:shop"><s:order><s:id>+07</s:id></s:order></s:shop>';
  const { tables, result } = await shredded(temporaryFolder(), xml, { schema });
  expect(tables).toEqual({
    shop: [{ _id: 0, _source: null }],
    order: [{ _id: 27, _parent_id: 0, id: 7, due: null }],
  });
  expect(result.slowRows).toBe(1);
  expect(await infer("<never-read", null, { tables: true, schema })).toEqual(schema.tables());
  expect(await own(xml, { schema, pattern: "order", text: true })).toEqual({ order: [{ id: "+07", due: null }] });
});

test("on a clash, the outermost element has the plain name", async () => {
  const lines = value("line", "string", MANY);
  const schema = await xsd(
    struct("r", struct("old", lines, MANY) + lines) +
      struct("line", '<xs:element ref="line" minOccurs="0"/>').replaceAll("line", "x"),
  );
  expect(schema.tables().tables.map(({ name }) => name)).toEqual(["r", "old", "old_line", "line", "x"]);
});

test("any global element can be the root", async () => {
  const schema = await shopWith();
  expect(await own('<order xmlns="urn:shop"><id>1</id><line>a</line></order>', { schema })).toEqual({
    order: [{ id: 1, due: null }],
    order_line: [{ value: "a" }],
  });
  const note = '<note xmlns="urn:shop">a</note>';
  expect(await own(note, { schema })).toEqual({ item: [{ kind: "note", xml: note }] });
});

test("an element that holds itself is one table", async () => {
  const part = '<xs:element ref="part" minOccurs="0"/>';
  const schema = await xsd(struct("r", part) + struct("part", value("id", "int") + struct("inner", part, OPTIONAL)));
  const xml = "<r><part><id>1</id><inner><part><id>2</id></part></inner></part></r>";
  const { tables, result } = await shredded(temporaryFolder(), xml, { schema });
  expect(
    ownColumns(tables)
      .part.map(({ id }) => id)
      .sort(),
  ).toEqual([1, 2]);
  expect(result.parents).toEqual({ r: [], part: ["r", "part"] });
});

test("what xsi:type adds is kept", async () => {
  const schema = await xsd(`${struct("r", `<xs:element name="pet" type="Pet"/>${value("size")}`)}
    <xs:complexType name="Pet"/>
    <xs:complexType name="Dog"><xs:complexContent><xs:extension base="Pet">
      <xs:sequence>${value("breed")}</xs:sequence></xs:extension></xs:complexContent></xs:complexType>
    <xs:complexType name="Measure"><xs:simpleContent><xs:extension base="xs:string">
      <xs:attribute name="unit"/></xs:extension></xs:simpleContent></xs:complexType>`);
  const xml = `<r ${XSI}><pet i:type="Dog"><breed>pug</breed></pet><size i:type="Measure" unit="cm">30</size></r>`;
  expect(await own(xml, { schema })).toEqual({
    r: [{ pet_type: "Dog", pet_breed: "pug", size: "30" }],
    size_attribute: [{ kind: "unit", value: "cm" }],
  });
});

test("a declared name that a wildcard takes too is rescued", async () => {
  const schema = await xsd(struct("r", `${value("n", "int")}<xs:any processContents="skip" ${MANY}/>`));
  expect(await own('<r><n>1</n><n a="b">two</n><o>3</o></r>', { schema })).toEqual({
    r: [{ n: 1, _rescued: { n: ["two"], "n/@a": ["b"] } }],
    r_item: [{ kind: "o", xml: "<o>3</o>", _rescued: null }],
  });
});

test("hundreds of substitutes share a table", async () => {
  const facts = Array.from({ length: 300 }, (_, at) => value(`f${at}`, "int", 'substitutionGroup="fact"')).join("");
  const schema = await xsd(
    struct("r", `<xs:element ref="fact" ${MANY}/>`) + value("fact", "int", 'abstract="true"') + facts,
  );
  expect((await own("<r><f7>1</f7><f299>2</f299></r>", { schema })).r_item).toEqual([
    { kind: "f7", value: 1 },
    { kind: "f299", value: 2 },
  ]);
});

test("append widens the stored mapping by a newer schema, and needs none", async () => {
  const database = join(temporaryFolder(), "shop.sqlite");
  const shop = (content) => `<shop xmlns="urn:shop"><order>${content}</order></shop>`;
  const notes = [];
  const append = (xml, schema) =>
    convert(xml, database, { schema, append: true, onWarning: ({ message }) => notes.push(message) });
  await append(shop("<id>1</id>"), await shopWith());
  const { tables } = await append(
    shop("<id>2</id><line>a</line><paid>1</paid>"),
    await shopWith(value("paid", "boolean")),
  );
  expect(tables).toEqual({ shop: 1, order: 1, order_line: 1 });
  expect((await append(shop("<id>3</id><new/>"))).tables).toEqual({ shop: 1, order: 1 });
  expect(notes).toEqual([
    expect.stringContaining('The column "paid" of the table "order" is new'),
    expect.stringContaining("_rescued"),
  ]);
});

test("only an XSD gives tables", async () => {
  const schema = await loadSchema("<!ELEMENT r EMPTY>");
  expect(() => schema.tables()).toThrow("Only an XSD");
});
