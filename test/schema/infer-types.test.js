import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { convert, infer, tables } from "../../src/index.js";
import { loadSchema } from "../../src/schema/index.js";
import { query } from "../support/duckdb.js";
import { chunks, collect, temporaryFolder } from "../support/helpers.js";

const schemaFor = (type) =>
  loadSchema(`<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" targetNamespace="urn:t" elementFormDefault="qualified">
    <xs:element name="r"><xs:complexType><xs:sequence>
      <xs:element name="total" type="xs:${type}"/>
      <xs:element name="i" maxOccurs="unbounded"><xs:complexType><xs:sequence>
        <xs:element name="a" type="xs:${type}"/>
        <xs:element name="b" nillable="true"><xs:complexType><xs:simpleContent>
          <xs:extension base="xs:${type}"><xs:attribute name="n" type="xs:${type}"/></xs:extension>
        </xs:simpleContent></xs:complexType></xs:element>
        <xs:element name="c" type="xs:${type}" maxOccurs="2"/>
        <xs:element name="unused" type="xs:${type}" minOccurs="0"/>
      </xs:sequence></xs:complexType></xs:element>
    </xs:sequence></xs:complexType></xs:element>
  </xs:schema>`);

const item = (text) => `<i><a> ${text} </a><b n="${text}">${text}</b><c>${text}</c></i>`;
const root = (total, items) =>
  `<r xmlns="urn:t" xmlns:x="http://www.w3.org/2001/XMLSchema-instance"><total>${total}</total>${items}</r>`;
const documentOf = (texts) => root(texts[0], texts.map(item).join(""));

const typeOf = ({ type = "text", scale }) => (scale === undefined ? type : `${type}(${scale})`);
const leavesOf = ({ fields }) => fields.flatMap((field) => (field.mapping ? leavesOf(field.mapping) : field));
const untyped = (mapping) =>
  JSON.stringify(mapping, (key, value) => (["type", "scale"].includes(key) ? undefined : value));
const columnOf = ({ tables }, table, column) =>
  tables.find(({ name }) => name === table).columns.find(({ name }) => name === column);

test.each([
  ["decimal", ["1.5", "2.50", "+.125", "3"], "fixed(3)"],
  ["decimal", ["1", "2"], "integer"],
  ["decimal", ["1", "2."], "fixed(0)"],
  ["decimal", ["1", "1234567890123456.5"], "bigFixed(1)"],
  ["decimal", ["1", `0.${"1".repeat(40)}`], "text"],
  ["integer", ["1", "-1234567890123456"], "bigInteger"],
  ["positiveInteger", ["1", "9".repeat(19)], "bigFixed(0)"],
  ["integer", ["1", "007"], "text"],
  ["date", ["2026-03-01", "2026-03-02"], "day"],
  ["date", ["2026-03-01", "2026-03-02+01:00"], "text"],
  ["dateTime", ["2026-03-01T10:00:00Z"], "date"],
  ["dateTime", ["2026-03-01T10:00:00.5"], "localTime"],
  ["dateTime", ["2026-03-01T10:00:00", "2026-03-01T10:00:00Z"], "text"],
  ["dateTime", ["2026-03-01T10:00:00.1234Z"], "text"],
  ["string", ["12", "13"], "text"],
  ["gYear", ["2026"], "text"],
])("an xs:%s with the values %j is %s", async (type, texts, wanted) => {
  const [schema, xml] = [await schemaFor(type), documentOf(texts)];
  const options = { schema, inferTypes: true };
  const mapping = (await infer(xml, null, options)).toJSON();
  expect(leavesOf(mapping).map(typeOf)).toEqual([wanted, wanted, wanted, wanted, "text"]);
  expect(untyped(mapping)).toBe(untyped(schema.mapping()));

  for (const source of [xml, chunks(xml, 7)]) {
    const related = await infer(source, null, { ...options, tables: true });
    const columns = ["a", "b", "b_n", "unused"].map((name) => columnOf(related, "i", name));
    expect([columnOf(related, "c", "value"), ...columns].map(typeOf)).toEqual([wanted, wanted, wanted, wanted, "text"]);
    expect(untyped(related)).toBe(untyped(schema.tables()));
  }
  const folder = temporaryFolder();
  expect((await convert(xml, join(folder, "one.parquet"), options)).rows).toBe(texts.length);
  expect((await convert(xml, join(folder, "{table}.parquet"), options)).tables.i).toBe(texts.length);
});

test("a stream is read twice, and its numbers can be summed", async () => {
  const path = join(temporaryFolder(), "rows.parquet");
  await convert(chunks(documentOf(["1.5", "2.25"]), 9), path, { schema: await schemaFor("decimal"), inferTypes: true });
  expect(await query(`select sum(a)::text as total from '${path}'`)).toEqual([{ total: "3.75" }]);
});

test("values outside the records and on nil elements count, and those of rejected records do not", async () => {
  const xml = root("0.5", item("1") + item("many") + item("2").replace('n="2">2', 'n="2.25" x:nil="true">'));
  const folder = temporaryFolder();
  const options = { schema: await schemaFor("decimal"), inferTypes: true, rejects: join(folder, "rejects.ndjson") };
  const batches = await collect(tables(chunks(xml, 11), options));
  const rowsOf = (name) => batches.flatMap(({ table, rows }) => (table === name ? rows : []));
  expect(rowsOf("r")).toMatchObject([{ total: 0.5 }]);
  expect(rowsOf("i")).toMatchObject([{ a: 1 }, { a: 2, b_n: 2.25 }]);
  await convert(xml, join(folder, "rows.ndjson"), options);
  const rows = readFileSync(join(folder, "rows.ndjson"), "utf8").trim().split("\n");
  expect(rows.map((row) => JSON.parse(row))).toMatchObject([{ a: 1 }, { a: 2, b: { n: 2.25 } }]);
});

test.each(["rows.csv", "{table}.csv"])("%s needs an XSD, and no other source of types", async (name) => {
  const [schema, target] = [await schemaFor("decimal"), join(temporaryFolder(), name)];
  const run = (options) => convert(documentOf(["1"]), target, { ...options, inferTypes: true });
  await expect(run({})).rejects.toThrow(/needs an XSD/);
  await expect(run({ schema, text: true })).rejects.toThrow(/cannot go with/);
  await expect(run({ schema, mapping: schema.mapping() })).rejects.toThrow(/cannot go with/);
});

test("the values of parents have the schema's types and whitespace", async () => {
  const schema =
    await loadSchema(`<schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace="urn:t" elementFormDefault="qualified">
    <element name="r"><complexType><sequence>
      <element name="code"><simpleType><restriction base="string"><length value="3"/></restriction></simpleType></element>
      <element name="by"><complexType><sequence><element name="id" type="string"/></sequence></complexType></element>
      <element name="i" maxOccurs="unbounded"><complexType><attribute name="n" type="int"/></complexType></element>
    </sequence><attribute name="sum" type="decimal"/><attribute name="count" type="int"/></complexType></element>
  </schema>`);
  const xml =
    '<p:r xmlns:p="urn:t" sum="1.5" count="07"><p:code> 1 </p:code><p:by><p:id>12</p:id></p:by><p:i n="1"/></p:r>';
  for (const [inferTypes, sum] of [
    [false, "1.5"],
    [true, 1.5],
  ]) {
    const path = join(temporaryFolder(), "rows.ndjson");
    await convert(xml, path, { schema, withParents: true, inferTypes });
    expect(JSON.parse(readFileSync(path, "utf8"))).toEqual({
      n: 1,
      r: { sum, count: 7, code: " 1 ", by: { id: "12" } },
    });
  }
});
