// The four rules of recovery, each on the inputs that are most likely to break it.
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { infer, mapping, optional, split, stream } from "../../src/index.js";
import { loadSchema } from "../../src/schema/index.js";
import { chunks, collect, drain } from "../support/helpers.js";

/** Each record's `n`, each broken record's text, and the code of the error that ends it all. */
async function outcome(xml, pattern, options, read = (node) => node.attr("n")) {
  const outcomes = [];
  for (const size of [7, 65_536]) {
    const broken = [];
    const onBroken = (_, bytes) => broken.push(Buffer.from(bytes).toString());
    const { items, error } = await drain(
      stream(chunks(xml, xml.length > 1e5 ? 65_536 : size), pattern, { onBroken, ...options }),
      read,
    );
    outcomes.push([items.join(), broken, ...(error ? [error.code] : [])]);
  }
  expect(outcomes[0]).toEqual(outcomes[1]);
  return outcomes[0];
}

describe("well-formed input is untouched", () => {
  test.each([
    ["a long record that holds its own name", `<a n="2">${`<a n="x">${"x".repeat(5000)}</a>`.repeat(4000)}</a>`],
    ["CDATA that holds its opener", '<a n="2"><![CDATA[<a><![CDATA[x]]]]><![CDATA[></a>]]></a>'],
    ["CDATA that holds an inner end tag and its opener", '<a n="2"><b><![CDATA[</b><![CDATA[]]></b></a>'],
    ["an instruction that holds its opener", '<a n="2"><?php echo "<?xml "; ?></a>'],
    ["a long text between records", `${"x".repeat(6e6)}<!--${"x".repeat(6e6)}--><a n="2"/>`],
  ])("%s", async (_, middle) => {
    const xml = `<r><a n="1"/>${middle}<a n="3"/></r>`;
    expect(await outcome(xml, "/r/a")).toEqual(["1,2,3", []]);
    const plain = await collect(stream(xml, "a"), (node) => node.attr("n"));
    expect(await outcome(xml, "a")).toEqual([plain.join(), []]);
  });
});

describe.each(["a", "/r/a", "/r/*"])("nothing of a broken record is delivered, by the pattern %s", (pattern) => {
  test.each([
    ["a fault before its children", '<a>&<a n="x"/><a n="x"/></a>'],
    ["a fault long after them", `<a><a n="x"/>${"<b>text</b>".repeat(30_000)}&</a>`],
    ["a lost end tag, with children in a wrapper", '<a><list><a n="x"/></list>'],
    ["a lost end tag, with indented children", '<a>\n  <a n="x"/>\n'],
    ["a child's lost end tag", '<a><list><a n="x"/><a></list></a>'],
    ["an undeclared prefix", '<a><a n="x"/><p:b/></a>'],
  ])("%s", async (_, broken) => {
    const xml = `<r><a n="1"/>\n${broken}<a n="3"/></r>`;
    expect(await outcome(xml, pattern, { strictNamespaces: true })).toEqual(["1,3", [broken]]);
  });
});

test("records after a lost end tag have their own parent and namespaces", async () => {
  const xml = '<r xmlns:p="right"><g id="G"><i id="broken" xmlns:p="wrong"><i><p:v/></i></g></r>';
  const read = (node) => [node.path, node.findText("../@id"), node.firstChild.namespace];
  expect((await outcome(xml, "i", {}, read))[0]).toBe("/r/g/i,G,right");
});

test("an end tag that is misspelled as an outer ancestor's costs only its record", async () => {
  const xml = '<trk><seg><a n="1"/><a></trk><a n="3"/></seg></trk>';
  expect(await outcome(xml, "a")).toEqual(["1,3", ["<a></trk>"]]);
});

test("a kept element is not rejected along with a record that has lost its start tag", async () => {
  const Row = mapping("a", { head: optional("../head") });
  const xml = "<r><head>h</head><b/></a><a/></r>";
  expect(await outcome(xml, Row, {}, (row) => row.head)).toEqual(["h", ["<b/></a>"]]);
});

describe.each([
  ["RELAX NG", "element r { element a { attribute n { xsd:int }, element b { text } }*, element b { text }? }"],
  ["a DTD", "<!ELEMENT r (a*, b?)><!ELEMENT a (b)><!ELEMENT b (#PCDATA)><!ATTLIST a n (1|3|4) #REQUIRED>"],
  [
    "an XSD",
    `<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="r"><complexType><sequence>
      <element name="a" minOccurs="0" maxOccurs="unbounded"><complexType><sequence><element name="b"/></sequence>
      <attribute name="n" type="int"/></complexType></element><element name="b" minOccurs="0"/>
    </sequence></complexType></element></schema>`,
  ],
])("under %s", (_, text) => {
  test.each(["<b>2</b></a>", "<c/>words</a>", "<x><b/></a>", '<a n="1"><b/>'])("%s leaves no trace", async (broken) => {
    const [schema, invalid] = [await loadSchema(Buffer.from(text)), new Set()];
    const xml = `<r><a n="1"><b/></a>${broken}<a n="3"><b/></a><a n="bad"><b/></a><a n="4"><b/></a></r>`;
    const onInvalid = (_, node) => invalid.add(node.attr("n"));
    expect(await outcome(xml, "a", { schema, onInvalid })).toEqual(["1,3,4", [broken]]);
    expect([...invalid]).toEqual(["bad"]);
  });

  test.each(['<c/><a n="1"><b/></a>', "<c/>", "<c/><a n=1></a>"])("%s is invalid outside the records", async (rest) => {
    const schema = await loadSchema(Buffer.from(text));
    const xml = `<r><a n="1"><b/></a>${rest}</r>`;
    expect(await outcome(xml, "a", { schema, onInvalid() {} })).toEqual(["1", [], "ERR_XML_INVALID"]);
  });
});

describe.each(["a", "/r/a"])("a passed limit ends the job, by the pattern %s", (pattern) => {
  test.each([
    ["depth", `${"<a>".repeat(30)}${"</a>".repeat(30)}<a/></r>`, { depth: 20 }],
    ["depth, in cut input", "<a>".repeat(20_000), {}],
    ["recordBytes", `<a>${"<a>xxxxxxxxxx</a>".repeat(10_000)}</a><a/></r>`, { recordBytes: 100_000 }],
    ["recordBytes, in a broken record", `<a>&${"x".repeat(200)}</a><a/></r>`, { recordBytes: 100 }],
    ["textBytes", `<a>${"x".repeat(200)}</a><a/></r>`, { textBytes: 100 }],
  ])("%s", async (_, rest, limits) => {
    expect(await outcome(`<r><a n="1"/>${rest}`, pattern, { limits })).toEqual(["1", [], "ERR_XML_LIMIT"]);
  });

  test("in input that never ends", async () => {
    function* endless() {
      for (yield "<r><a>"; ; ) yield "<a>x</a>".repeat(1000);
    }
    const { error } = await drain(stream(endless(), pattern, { onBroken() {}, limits: { recordBytes: 100_000 } }));
    expect(error.code).toBe("ERR_XML_LIMIT");
  });

  test("but not one that only the records after a lost end tag add up to", async () => {
    const xml = `<r>${'<a><a n="1"/>'.repeat(100)}</r>`;
    const [sound, broken] = await outcome(xml, pattern, { limits: { depth: 20, recordBytes: 200 } });
    expect([sound.split(",").length, broken.length]).toEqual([100, 100]);
  });
});

test.each([
  '<r><a n="0"></a><b n="1"><a n="2"><a n="3"></a><b n="4"></b><b n="5"></b></r>',
  '<r><b n="0"></b><a n="1"></a><a n="2"></a><b n="3"><a n="4"></a></r>',
  '<r><a n="0"/><g><x></a><a n="1"/><a n="2"/></g><g><b/></a><a n="3"/><a n="4"/></g></r>',
])("parts of any size give what one pass does: %s", async (xml) => {
  const whole = await outcome(xml, "a|b");
  for (let bytes = 1; bytes < xml.length; bytes++) {
    const parts = await collect(split(xml, "a|b", { bytes, onBroken() {} }));
    const outcomes = await Promise.all(parts.map((part) => outcome(xml, "a|b", part)));
    expect([outcomes.map(([ids]) => ids).join(), outcomes.flatMap(([, broken]) => broken)]).toEqual(whole);
  }
});

test("a stored checkpoint from inside a broken record goes on with the records that had not been handed out", async () => {
  const stored = JSON.parse(readFileSync("fixtures/checkpoints/v1-inside-broken-records.json", "utf8"));
  const expected = [
    { 1: "3,4,6", 3: "4,6", 4: "6", 6: "" },
    { 1: "5,6", 3: "5,6", 4: "5,6", 5: "6", 6: "" },
  ];
  for (const [index, { xml, after }] of stored.entries())
    for (const [value, from] of Object.entries(after))
      expect((await outcome(xml, "a", { from }, (node) => node.value))[0]).toBe(expected[index][value]);
});

describe("the likely records are chosen from the whole document", () => {
  const items = (name, count) => `<${name} id="1"><name>n</name><price>1</price></${name}>`.repeat(count);
  test.each([
    "<item><name>B&B</name></item>",
    "<item><name>n</name>",
    "<item><name>n",
    "<itm><name>n</name></item>",
    "<name>n</name></item>",
    "<item><!-- </item>",
    "<item><![CDATA[</item>",
  ])("when the first is %s", async (broken) => {
    const xml = `<r><head><d>1</d></head><list>${broken}${items("item", 99)}${items("way", 99)}</list></r>`;
    const { pattern } = await infer(xml, null, { onBroken() {} });
    expect(pattern.text).toBeOneOf(["/r/list/(item|way)", "/r/list/*"]);
  });
});
