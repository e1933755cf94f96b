import fc from "fast-check";
import { expect, test } from "vitest";
import { integer, many, mapping, markup, optional, parseSync, stream } from "../../src/index.js";
import { anyExpression, numberedDocument } from "../support/generators.js";

const pick = fc.constantFrom;
const joined = (...parts) => fc.tuple(...parts).map((all) => all.join(""));
const several = (part, maxLength) => fc.array(part, { maxLength }).map((all) => all.join(""));

const text = pick(
  " ",
  "\n ",
  "1",
  " 2 ",
  "x  y",
  "a long run of text",
  "&lt;é🚲",
  "<![CDATA[ c ]]>",
  "<![CDATA[]]>",
  "<!--n-->",
  "<?p q?>",
);
const attributes = fc
  .tuple(
    pick("", ' k="1"', ' k=" a  b "'),
    pick("", "", ' p:k="2"'),
    pick("", "", "", ' xml:space="preserve"', ' xml:space="default"'),
    pick("", "", "", ' xmlns="urn:p"', ' xmlns:p="urn:q"', ' xmlns=""'),
    pick("", "", "", ' xsi:nil="true"'),
  )
  .map((all) => all.join(""));
const element = (depth) =>
  fc
    .tuple(
      pick("a", "a", "b", "p:a", "__proto__"),
      attributes,
      several(depth ? fc.oneof(text, element(depth - 1)) : text, 4),
    )
    .map(([name, rest, inside]) => `<${name}${rest}>${inside}</${name}>`);
const doctype = pick("", "", '<!DOCTYPE r [<!ATTLIST b k NMTOKENS "9" xml:space CDATA "preserve">]>');
const document = joined(doctype, pick('<r xmlns:p="urn:p">'), element(2), element(2), pick("</r>"));
const options = fc.record(
  {
    whitespace: pick("trim", "preserve", "collapse"),
    stripNamespaces: fc.boolean(),
    comments: fc.boolean(),
    instructions: fc.boolean(),
    namespaces: pick({ "": "" }, { p: "urn:p" }, { "": "urn:p", p: "urn:q" }),
  },
  { requiredKeys: [] },
);

const predicate = pick(
  "",
  "",
  "",
  "[1]",
  "[2]",
  "[@k]",
  "[@k = 1][1]",
  "[b > 1]",
  "[not(a)]",
  "[contains(., 'x')]",
  "[.//@p:k]",
  "[name() = 'a']",
);
const step = joined(pick("a", "b", "*", "p:a", "*:a", "p:*"), predicate);
const path = joined(
  pick("", ".//", "descendant::*/"),
  step,
  several(joined(pick("/", "//"), step), 2),
  pick("", "", "/text()", "//text()", "/@k", "//@k", "/@p:k", "/@*"),
);

const packed = (xml, given) => parseSync(xml, given);
const unpacked = (xml, given) => parseSync(xml, () => {}, given);
const shown = (match) => (match?.position ? match.position.offset : match);

function expectSame(read, xml, given) {
  const [left, right] = [packed(xml, given), unpacked(xml, given)];
  expect([left.pack === null, right.pack]).toEqual([false, null]);
  expect(JSON.stringify(read(left))).toBe(JSON.stringify(read(right)));
}

test("a pack gives what nodes give", () => {
  const forms = [
    (node) => node.toObject({ arrays: ["b"] }),
    (node) => [node.toXml(), node.innerXml(), node.textContent, node.value],
    (node) => node.toXml({ indent: 1 }),
    (node) => node.children.map((child) => [child.toXml(), child.toObject(), child.attr("k")]),
    (node) => node.select("*/*").map((inner) => [inner.clone().toXml(), inner.clone().position]),
    (node) => node.select("*/*").map((inner) => inner.release() ?? inner.select(".//*").map(shown)),
    (node) => [...node.traverse()].map((inner) => [inner.position, inner.value, inner.attributes, inner.namespace]),
  ];
  const agree = (xml, given) => {
    for (const form of forms) expectSame(form, xml, given);
  };
  fc.assert(fc.property(document, options, agree), { seed: 13, numRuns: 300 });
});

test("a downward path gives the same in a pack, in nodes, and the general way", () => {
  const agree = (xml, given, selector) => {
    const answers = (text) => (node) => [
      node.selectText(text),
      node.findText(text),
      node.evaluate(`count(${text})`),
      shown(node.find(text)),
      node.select(text).map(shown),
    ];
    expectSame(answers(selector), xml, given);
    expect(answers(selector)(packed(xml, given))).toEqual(answers(`(${selector})`)(unpacked(xml, given)));
  };
  fc.assert(fc.property(document, options, path, agree), { seed: 14, numRuns: 1500 });
});

test("any expression gives the same in a pack and in nodes", () => {
  const agree = (xml, text) => expectSame((node) => [node.evaluate(text)].flat().map(shown), xml);
  fc.assert(fc.property(numberedDocument, anyExpression, agree), { seed: 15, numRuns: 500 });
});

test("nested mappings give the same rows, and the same errors", () => {
  const agree = (xml, given, selector) => {
    const inner = mapping("*", { own: many(selector), number: optional("b[1]", integer), xml: many("a", markup) });
    const outer = mapping("r", { texts: many(selector), inner: many(".//*", inner) });
    const read = (node) => {
      try {
        return outer.read(node);
      } catch (error) {
        return [error.code, error.message];
      }
    };
    expectSame(read, xml, given);
  };
  fc.assert(fc.property(document, options, path, agree), { seed: 16, numRuns: 500 });
});

test("text, objects and XML come from a record without unpacking it", async () => {
  const Row = mapping("a", { tags: many(".//t[@k = 'x']", mapping("t", { v: optional("@v") })) });
  for await (const record of stream('<r><a><g><t k="x" v="1"/><t k="y"/></g></a></r>', "a[count(g/t) > 1]")) {
    const answers = [
      Row.read(record),
      record.select(".//t[1]/@v"),
      record.toObject().g.t.length,
      record.toXml().length,
    ];
    expect([answers, typeof record.pack]).toEqual([[{ tags: [{ v: "1" }] }, ["1"], 2, 40], "string"]);
  }
  expect.assertions(1);
});

test.each([
  ["deep", `${"<a>".repeat(200)}<b>x</b>${"</a>".repeat(200)}`],
  ["long", `<a>${"<c/>".repeat(9000)}<b>x</b></a>`],
])("an element too %s for one pack is read all the same", (_, xml) => {
  const root = parseSync(xml);
  expect([root.select(".//b/text()"), root.evaluate("count(.//b)"), root.toXml()]).toEqual([["x"], 1, xml]);
});

test.each(["saxes", "sax"])("a pack of %s gives what nodes give", (backend) => {
  const read = (node) => [
    node.toObject(),
    node.toXml(),
    node.selectText(".//*/@*"),
    [...node.traverse()].map(described),
  ];
  const described = (node) => [node.position, node.value, node.attributes, node.namespace];
  const agree = (xml, given) => expectSame(read, xml, { ...given, backend });
  fc.assert(fc.property(document, options, agree), { seed: 16, numRuns: 100 });
});

test.each([
  ["many tokens", "<a/>".repeat(3000)],
  ["too many tokens", "<a/>".repeat(7000)],
  ["too many levels", `${"<a>".repeat(64)}x${"</a>".repeat(64)}`],
])("an event backend reads an element of %s", (_, content) => {
  const xml = `<r>${content}</r>`;
  expect(parseSync(xml, { backend: "saxes" }).toXml()).toBe(xml);
});
