import { describe, expect, test } from "vitest";
import { stream } from "../../src/index.js";
import { BadPath, parseIdentityPath } from "../../src/schema/identity/paths.js";
import { Allowance, Table } from "../../src/schema/identity/table.js";
import { loadSchema, validate } from "../../src/schema/index.js";
import { chunks } from "../support/helpers.js";

const constraint = (kind, name, selector, fields, more = "") =>
  `<xs:${kind} name="${name}" ${more}><xs:selector xpath="${selector}"/>
    ${fields.map((field) => `<xs:field xpath="${field}"/>`).join("")}</xs:${kind}>`;
const key = (selector, ...fields) => constraint("key", "K", selector, fields);
const unique = (selector, ...fields) => constraint("unique", "K", selector, fields);
const keyref = (selector, ...fields) => constraint("keyref", "R", selector, fields, 'refer="K"');

const attributes = { n: "decimal", s: "string", id: "ID", to: "IDREFS", picture: "ENTITY" };
const schemaOf = (ofRoot = "", ofGroup = "") =>
  loadSchema(`<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">
    <xs:complexType name="T">
      <xs:choice minOccurs="0" maxOccurs="unbounded">
        <xs:element ref="g"/><xs:element name="a" type="T"/><xs:element name="b" type="T"/>
        <xs:element name="v" type="xs:int" default="7"/><xs:element name="z" type="xs:int" nillable="true"/>
      </xs:choice>
      ${Object.entries(attributes)
        .map(([name, type]) => `<xs:attribute name="${name}" type="xs:${type}"/>`)
        .join("")}
      <xs:attribute name="d" type="xs:int" default="1"/>
    </xs:complexType>
    <xs:element name="r" type="T">${ofRoot}</xs:element>
    <xs:element name="g" type="T">${ofGroup}</xs:element>
  </xs:schema>`);

const root = (content) => `<r xmlns:i="http://www.w3.org/2001/XMLSchema-instance">\n${content}</r>`;
const reasonsOf = async (...call) => (await validate(...call)).map(({ reason }) => reason);
const saying = (...parts) => parts.map((part) => expect.stringContaining(part));
const many = (count, make) => Array.from({ length: count }, (_, index) => make(index)).join("");
const USED = "is already used";

test.each([
  [key("a", "@n"), '<a n="1"/><a n="1.0"/>', ['The value "1.0" of the key "K" is already used at line 2, column 1']],
  [key("a", "@n|@s"), '<a n="1"/><a s="1"/>', []],
  [key("a", "@n", "@s"), '<a n="1" s="x"/><a n="1" s="y"/><a n="1" s="x"/>', ['("1", "x")']],
  [key("a", "@n"), '<a n="1"/><b><a n="1"/></b>', []],
  [key(".//a", "@n"), '<a n="1"/><b><a n="1"/></b>', [USED]],
  [key("child::a | ./*", "attribute::n | @n"), '<a n="1"/><b n="1"/>', [USED]],
  [key("a/v", "."), "<a><v>07</v><v/></a>", [USED]],
  [key("a", "@d"), '<a d="1"/><a/>', [USED]],
  [key("a", "@n"), "<a/>", ['The field "@n" of the key "K" is missing']],
  [key("a", "@n"), '<a n="x"/>', ["expected a decimal"]],
  [key("a", "z"), "<a><z>1</z></a>", ["nillable"]],
  [unique("a", "z"), '<a/><a/><a><z i:nil="true"/></a><a><z i:nil="true"/></a>', []],
  [unique("a", ".//v"), "<a><v/><b><v/></b></a>", ["more than one"]],
  [unique("a", "b"), "<a><b/></a>", ["no simple type"]],
  [key("a", "@n") + keyref("b", "v"), '<b><v>1</v></b><a n="1"/><b><v>1</v></b><b/>', []],
  [keyref("b", "@n") + key("a", "@n"), '<b n="2"/>', ['"2" of the keyref "R" at line 2, column 1 matches no value of']],
])("constraints %#", async (constraints, content, expected) => {
  const schema = await schemaOf(constraints);
  expect(await reasonsOf(root(content), schema)).toEqual(saying(...expected));
  expect(await reasonsOf(chunks(Buffer.from(root(content)), 3), schema)).toEqual(saying(...expected));
});

describe("a key of an inner element", () => {
  const one = '<g><a n="1"/></g>';
  const larger = '<g><a n="1"/><a n="2"/><a n="3"/></g>';
  test.each([
    [`<a>${one}</a>`, []],
    ['<a n="1"/>', ["matches no value"]],
    [one + one, ["more than one"]],
    [one + one + one, ["more than one"]],
    [one + one + larger, ["more than one"]],
    [`<a>${one}${one}</a>${one}`, []],
    [`<g>${one}${one}<a n="1"/></g>`, []],
  ])("passes up from %s", async (content, expected) => {
    const schema = await schemaOf(keyref("b", "@n"), key("a", "@n"));
    expect(await reasonsOf(root(`<b n="1"/>${content}`), schema)).toEqual(saying(...expected));
  });

  test("does not pass down", async () => {
    const schema = await schemaOf(key("a", "@n"), keyref("b", "@n"));
    expect(await reasonsOf(root('<a n="1"/><g><b n="1"/></g>'), schema)).toEqual(saying("matches no value"));
  });
});

test("IDs are unique, and references find them", async () => {
  const schema = await schemaOf();
  const xml = root('<a to="x y"/>\n<a id="x"/><a id=" x "/>');
  expect(await reasonsOf(xml, schema)).toEqual([
    'The ID "x" is already used at line 3, column 1',
    'The reference "y" at line 2, column 1 matches no ID',
  ]);
  expect(await reasonsOf(xml, schema, { identityConstraints: false, limits: { keys: 1 } })).toEqual([]);
  const dangling = root(many(150, (index) => `<a to="x${index}"/>`));
  expect((await reasonsOf(dangling, schema, { maxErrors: 1000 })).slice(100)).toEqual(saying("50 besides"));
});

test("an ENTITY names an unparsed entity", async () => {
  const doctype = '<!DOCTYPE r [<!NOTATION n SYSTEM "n"><!ENTITY p SYSTEM "p" NDATA n><!ENTITY t "text">]>';
  const xml = doctype + root('<a picture="p"/><a picture="t"/><a picture="u"/>');
  expect(await reasonsOf(xml, await schemaOf())).toEqual(saying('entity "t"', 'entity "u"'));
});

test("limits.keys counts only what must be held", async () => {
  const schema = await schemaOf("", key("a", "@n") + keyref("b", "@n"));
  const options = { limits: { keys: 3 } };
  const group = `<g><b n="1"/><a n="1"/><a n="2"/><a n="3"/>${'<b n="2"/>'.repeat(9)}</g>`;
  expect(await validate(root(group.repeat(50)), schema, options)).toEqual([]);
  const rejected = validate(root(`<a id="x"/>${group}`), schema, options);
  await expect(rejected).rejects.toMatchObject({ code: "ERR_XML_LIMIT", line: 2 });
});

test("what onBroken has read again is no duplicate of itself", async () => {
  const schema = await schemaOf(key(".//a", "@n"));
  const record = (n) => `<a n="${n}" id="x${n}"></a>\n`;
  const xml = root(`${record(1)}<a n="2">\n${record(3)}${record(4)}`);
  const seen = [];
  const options = { schema, onBroken: () => {}, onInvalid: (_, node) => void seen.push(`invalid ${node.attr("n")}`) };
  for await (const node of stream(xml, "a", options)) seen.push(node.attr("n"));
  expect(seen).toEqual(["1", "3", "4"]);
});

test("a table goes on in another Map when one is full", () => {
  const table = new Table(new Allowance({ host: { limits: { keys: 9 } } }), 2);
  for (const name of "abcde") table.add(name, name.toUpperCase());
  table.delete("c");
  expect([..."abcde"].map((name) => table.get(name))).toEqual(["A", "B", undefined, "D", "E"]);
  expect([...table.drain()].join("")).toBe("a,Ab,Bd,De,E");
});

describe("paths", () => {
  const namespaces = { uriOf: (prefix) => ({ "": "urn:default", p: "urn:p" })[prefix] ?? null };

  test("take no default namespace", () => {
    expect(parseIdentityPath(" . // a / p:* / @ p:b", true, namespaces).alternatives).toEqual([
      {
        isAnyDepth: true,
        steps: [
          { uri: "", local: "a" },
          { uri: "urn:p", local: null },
        ],
        attribute: { uri: "urn:p", local: "b" },
      },
    ]);
  });

  test.each(["", "/a", "//a", "a//b", "a/", "a|", "..", "a[1]", "q:a", "p: a", "*:a", "self::a", "@a/b", "@", ".//"])(
    "%j is rejected",
    (text) => expect(() => parseIdentityPath(text, true, namespaces)).toThrow(BadPath),
  );

  test("of selectors take no attribute", () => {
    expect(() => parseIdentityPath("a/@b", false, namespaces)).toThrow("only a field may");
  });
});
