import { inspect } from "node:util";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Node, parseSync } from "../../src/index.js";
import { thrownBy } from "../support/helpers.js";
import { anyTree } from "../support/trees.js";

/** All that must come back, without relying on `equals`. */
const facts = (top) =>
  [...top.traverse()].map((node) => [
    node.name,
    node.namespace,
    Object.entries(node.attributes).filter(([name]) => node !== top || !name.startsWith("xmlns")),
    node.content.map((item) => item.name ?? [item]),
  ]);

test.each([
  ["toXml and simd", (tree) => parseSync(tree.toXml({ declaration: true }), { strict: true })],
  ["toXml and libxml2", (tree) => parseSync(tree.toXml(), { backend: "libxmljs2" })],
  ["JSON", (tree) => Node.fromJSON(JSON.parse(JSON.stringify(tree)))],
])("any tree comes back through %s", (_, roundTrip) => {
  const comesBack = (tree) => {
    expect(facts(roundTrip(tree))).toEqual(facts(tree));
    return roundTrip(tree).equals(tree);
  };
  fc.assert(fc.property(anyTree, comesBack), { seed: 6, numRuns: 500 });
});

test("indenting changes only the layout", () => {
  fc.assert(
    fc.property(anyTree, (tree) => parseSync(tree.toXml({ indent: 2 })).equals(tree)),
    { seed: 7, numRuns: 300 },
  );
  const root = parseSync('<r> <a><b/></a><p>x<i><b/></i></p><s xml:space="preserve"><b/></s><t> </t></r>');
  expect(root.toXml({ indent: 1 })).toBe(
    '<r>\n <a>\n  <b/>\n </a>\n <p>x<i><b/></i></p>\n <s xml:space="preserve"><b/></s>\n <t> </t>\n</r>',
  );
});

test("equals sees what differs", () => {
  const documents = [
    "<a/>",
    "<b/>",
    '<a k="1"/>',
    '<a k="2"/>',
    "<a>x</a>",
    "<a> x</a>",
    "<a><b/>x</a>",
    "<a>x<b/></a>",
    '<a xmlns="urn:a"/>',
    "<a><b/><b/></a>",
  ];
  for (const left of documents)
    expect(documents.filter((right) => parseSync(left).equals(parseSync(right)))).toEqual([left]);
});

test("a value with spaces at its ends, and a moved node's namespace, come back", () => {
  const out = new Node("out", null, { "xmlns:p": "urn:other" }, " x ");
  out.addChild(parseSync('<r xmlns:p="urn:p"><p:a/></r>').firstChild);
  expect(out.toXml()).toBe('<out xmlns:p="urn:other"><![CDATA[ x ]]><p:a xmlns:p="urn:p"/></out>');
});

test.each([["a b"], ["a", { 'x="1" y': "" }], ["a", { k: "\0" }], ["a", {}, "\u000b"], ["a", {}, "\ud800"], [""]])(
  "XML cannot hold %j %j",
  (name, attributes, value) => {
    expect(thrownBy(() => new Node(name, null, attributes, value).toXml()).code).toBe("ERR_XML_MALFORMED");
  },
);

test("the JSON form is stable", () => {
  const json = { name: "p", attributes: { id: "1" }, content: [" a ", { name: "b", attributes: {}, content: [] }] };
  expect(parseSync('<p id="1"> a <b/></p>').toJSON()).toStrictEqual(json);
  expect([Node.fromJSON(json).value, Node.fromJSON(json, { whitespace: "preserve" }).value]).toEqual(["a", " a "]);
  for (const bad of [null, { name: "a" }, { ...json, attributes: { k: 1 } }, { ...json, content: [1] }])
    expect(() => Node.fromJSON(bad)).toThrow("as toJSON gives it");
});

test("toObject is the handy form", () => {
  const root = parseSync('<r id="1">text<a>1</a><b k="v">2</b><a/><c>3</c><__proto__>4</__proto__></r>');
  expect(JSON.stringify(root.toObject({ arrays: ["c"] }))).toBe(
    '{"@id":"1","a":["1",null],"b":{"@k":"v","#text":"2"},"c":["3"],"__proto__":"4","#text":"text"}',
  );
});

test("console.log shows the top of the tree, and no control characters", () => {
  const root = parseSync(`<r k="v">\n<a>\u009b1m</a><b><c><d><e/></d></c></b>${"<z/>".repeat(1000)}</r>`);
  expect(inspect(root)).toBe(
    `<r k="v">\n  <a>\\u009b1m</a>\n  <b>\n    <c>\n      <d>…</d>\n    </c>\n  </b>\n${"  <z/>\n".repeat(18)}  …\n</r>`,
  );
});

test("a tree 9,000 deep takes every form", () => {
  const xml = `${"<a>".repeat(9000)}x${"</a>".repeat(9000)}`;
  expect([Node.fromJSON(parseSync(xml).toJSON()).toXml() === xml, Object.keys(parseSync(xml).toObject())]).toEqual([
    true,
    ["a"],
  ]);
});

test("an inherited xml:space is carried", () => {
  const a = parseSync('<r xml:space="preserve"><a> x </a></r>').firstChild;
  for (const copy of [parseSync(a.toXml()), Node.fromJSON(a.toJSON())])
    expect([copy.value, copy.equals(a)]).toEqual([" x ", true]);
});
