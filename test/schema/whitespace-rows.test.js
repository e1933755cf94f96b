import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { convert, mappingFromJSON, mappingToTypeScript, stream, tables } from "../../src/index.js";
import { loadSchema } from "../../src/schema/index.js";
import { collect, temporaryFolder } from "../support/helpers.js";

const type = (name, base, facet = "") =>
  `<xs:simpleType name="${name}"><xs:restriction base="${base}">${facet}</xs:restriction></xs:simpleType>`;

const schemaFor = (name) =>
  loadSchema(`<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">
    ${type("four", "xs:string", '<xs:length value="4"/>')}
    ${type("least", "xs:string", '<xs:minLength value="1"/>')}
    ${type("most", "xs:normalizedString", '<xs:maxLength value="9"/>')}
    ${type("kept", "xs:string", '<xs:whiteSpace value="preserve"/>')}
    ${type("heir", "kept")}
    ${type("plain", "xs:string", '<xs:pattern value=".*"/>')}
    ${type("token", "xs:token", '<xs:maxLength value="9"/>')}
    <xs:simpleType name="either"><xs:union memberTypes="xs:int four"/></xs:simpleType>
    <xs:element name="r"><xs:complexType><xs:sequence><xs:element name="i" maxOccurs="unbounded"><xs:complexType><xs:sequence>
      <xs:element name="a" type="${name}"/>
      <xs:element name="b"><xs:complexType><xs:simpleContent>
        <xs:extension base="${name}"><xs:attribute name="n"/></xs:extension>
      </xs:simpleContent></xs:complexType></xs:element>
      <xs:element name="c" type="${name}" maxOccurs="2"/>
    </xs:sequence></xs:complexType></xs:element></xs:sequence></xs:complexType></xs:element>
  </xs:schema>`);

const documentOf = (text) => `<r><i>\n <a>${text}</a>\n <b n="1">${text}</b> <c>${text}</c></i></r>`;
const saved = (mapping) => JSON.parse(JSON.stringify(mapping));

async function converted(xml, options) {
  const path = join(temporaryFolder(), "rows.ndjson");
  const { slowRows } = await convert(xml, path, options);
  return { slowRows, row: JSON.parse(readFileSync(path, "utf8")) };
}

test.each([
  ["four", " ab ", " ab "],
  ["four", "    ", "    "],
  ["four", " <![CDATA[a]]><!-- -->b ", " ab "],
  ["least", " ", " "],
  ["most", "a  ", "a  "],
  ["kept", "\n a\t", "\n a\t"],
  ["kept", "", ""],
  ["heir", " a", " a"],
  ["either", " ab ", " ab "],
  ["plain", " a ", "a"],
  ["token", " a ", "a"],
  ["xs:string", " a ", "a"],
  ["xs:string", "<![CDATA[ a ]]>", " a "],
  ["xs:string", "<![CDATA[ ]]>", " "],
])("in the type %s, %j is %j", async (name, text, value) => {
  const [schema, xml] = [await schemaFor(name), documentOf(text)];
  const row = { a: value, b: { n: "1", value }, c: [value] };
  const mapping = mappingFromJSON(saved(schema.mapping()));
  expect(await collect(stream(xml, mapping, { schema }))).toEqual([row]);
  expect(await converted(xml, { schema, text: true })).toEqual({ slowRows: 0, row });
  const drifted = xml.replace("</i>", "<z>1</z></i>");
  expect((await converted(drifted, { mapping, rescue: true })).row).toMatchObject(row);

  for (const source of [xml, drifted]) {
    const batches = await collect(tables(source, { mapping: saved(schema.tables()), rescue: true }));
    const rows = Object.fromEntries(batches.map(({ table, rows }) => [table, rows[0]]));
    expect(rows).toMatchObject({ i: { a: value, b: value }, c: { value } });
  }
});

test("xml:space protects a plain string", async () => {
  const mapping = (await schemaFor("xs:string")).mapping();
  const xml = documentOf(" a ").replace("<i>", '<i xml:space="preserve">');
  expect((await converted(xml, { mapping })).row).toMatchObject({ a: " a ", b: { value: " a " }, c: [" a "] });
});

test("a module keeps whitespace too, and a mapping that does not ask for it trims", async () => {
  const mapping = (await schemaFor("four")).mapping();
  expect(await mappingToTypeScript(mapping)).toContain('a: one("a", verbatim)');
  const json = saved(mapping);
  delete json.fields[0].whitespace;
  expect(await collect(stream(documentOf(" ab "), mappingFromJSON(json)))).toMatchObject([{ a: "ab" }]);
});
