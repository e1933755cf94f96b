import { describe, expect, test } from "vitest";
import { Node, parseSync, Selector, SUPPORTED_BACKENDS, stream } from "../../src/index.js";
import { collect, thrownBy, values } from "../support/helpers.js";

/** The character that an error's caret points at, and all after it. */
function pointedAt(error) {
  const [line, caret] = error.message.split("\n").slice(-2);
  expect([error.code, caret.trim()]).toEqual(["ERR_XML_SELECTOR", "^"]);
  return line.slice(caret.length - 1);
}

test.each([
  ["", ""],
  ["a[", ""],
  ["a//", ""],
  ["a b", "b"],
  ["a[@x='1]", "'1]"],
  ["a#b", "#b"],
  ["a/namespace::b", "namespace::b"],
  ["a[id('x')]", "id('x')]"],
  ["a[contains(.)]", "contains(.)]"],
  ["a/count(b)", "count(b)"],
  ["a/ancestor::comment()", "comment()"],
  ["a/text()[2]", "2]"],
  ["a[text()[position() > 1]]", "position() > 1]]"],
  ["a/node()", "node()"],
  ["count(1)", "1)"],
  ["a | 'b'", "'b'"],
])("%j fails when compiled, with a caret", (text, rest) => {
  expect(pointedAt(thrownBy(() => new Selector(text)))).toBe(rest);
});

test.each([
  ["a[last()]", "last()]", "in your loop"],
  ["a[b]/c", "b]/c", "End the pattern at this step"],
  ["a[. = 'x']//c", ". = 'x']//c", "End the pattern at this step"],
  ["a[following-sibling::b]", "following-sibling::b]", "match the parent"],
  ["a[../b]", "b]", "`keep`"],
  ["a[preceding::b]", "preceding::b]", "`keep`"],
  ["a[following::b]", "following::b]", "look ahead"],
  ["a[.. = 'x']", ".. = 'x']", "`keep`"],
  ["a[b/../../c]", "c]", "`keep`"],
  ["a[/r/b]", "/r/b]", "ancestor::"],
  ["a/..", "..", "a[b]"],
  ["a/text()", "text()", "on each record"],
  ["(//a)[1]", "1]", "in your loop"],
  ["a[@x = $x]", "$x]", "in your loop"],
  [".", ".", "name"],
])("the pattern %j says how to rewrite it", (pattern, rest, advice) => {
  const error = thrownBy(() => stream("<r/>", pattern));
  expect(pointedAt(error)).toBe(rest);
  expect(error.message).toContain(advice);
});

test("nesting is limited, and length is not", () => {
  for (const text of [
    `${"(".repeat(1e4)}a${")".repeat(1e4)}`,
    `${"a[".repeat(1e4)}a${"]".repeat(1e4)}`,
    `${"-".repeat(1e4)}1`,
  ]) {
    expect(() => new Selector(text)).toThrow("nested more than 100 deep");
  }
  const root = parseSync("<a><a/></a>");
  expect(root.evaluate(Array(20_000).fill("1").join("+"))).toBe(20_000);
  expect(root.select(Array(20_000).fill("a").join("|"))).toHaveLength(1);
  expect(root.select(`${"a/../".repeat(20_000)}a`)).toHaveLength(1);
  expect(root.select(`${"self::a[".repeat(99)}a${"]".repeat(99)}`)).toHaveLength(1);
});

test("a tree 9,000 levels deep overflows nothing", async () => {
  const xml = `${"<a>".repeat(9000)}<b>x</b>${"</a>".repeat(9000)}`;
  const root = parseSync(xml);
  const b = root.find("//a//b");
  expect([b.depth, b.path.length, b.root, root.textContent, root.descendants.length]).toEqual([
    9000,
    18_002,
    root,
    "x",
    9000,
  ]);
  expect([b.evaluate("count(ancestor::*)"), root.evaluate("count(//a/.. | //a[1]/ancestor::a)")]).toEqual([9000, 9000]);
  expect([root.clone().equals(root), [...root.traverse("post")][0]]).toEqual([true, b]);
  expect(await values(stream(xml, "a//a/b"))).toEqual(["x"]);
});

test("variables stay values", () => {
  const root = parseSync(`<r><a id="it's">1</a><a id="b">2</a></r>`);
  expect(root.select("a[@id = $id]/text()", { id: "it's" })).toEqual(["1"]);
  expect(root.select("a[@id = $id]", { id: "' or '1'='1" })).toEqual([]);
  expect(root.find("//a[$n]/text()", { n: 2 })).toBe("2");
  expect(() => root.select("a[$toString]")).toThrow("$toString needs");
});

test("what goes beyond XPath 1.0, or away from it", () => {
  const root = parseSync('<r xmlns:p="urn:p"><x><c>1</c><p:b>2</p:b><b/><d/></x></r>');
  expect(root.select("x/(b|c)/text()")).toEqual(["1", null]);
  expect(root.select("x/*:b/text()")).toEqual(["2", null]);
  expect([root.evaluate("count(x/*/text())"), root.select("@*"), root.find("@xmlns:p")]).toEqual([2, [], "urn:p"]);
  expect([root.evaluate("string(1000000 * 1000000 * 1000000 * 1000)"), root.evaluate("number('1e3')")]).toEqual([
    "1".padEnd(22, "0"),
    1000,
  ]);
  expect(() => root.select("count(x)")).toThrow("evaluate()");
});

describe.each(SUPPORTED_BACKENDS)("namespaces on %s", (backend) => {
  const senders = [
    '<f xmlns="urn:f"><e><t>1</t></e></f>',
    '<x:f xmlns:x="urn:f" xmlns:a="urn:no"><a:e/><x:e><x:t>1</x:t></x:e></x:f>',
  ];
  const namespaces = { a: "urn:f" };

  test("a default namespace needs no set-up", async () => {
    const [entry] = await collect(stream(senders[0], "/f/e", { backend }));
    expect([entry.find("t/text()"), entry.namespace, entry.prefix]).toEqual(["1", "urn:f", null]);
  });

  test.each(senders)("one selector reads %s", async (xml) => {
    expect(
      await collect(stream(xml, "/a:f/a:e", { backend, namespaces }), (entry) => entry.find("a:t/text()")),
    ).toEqual(["1"]);
    expect(
      await collect(stream(xml, "e", { backend, namespaces: { "": "urn:f" } }), (entry) => entry.find("t/text()")),
    ).toEqual(["1"]);
    expect(new Selector("a:e/a:t/text()", { namespaces }).find(parseSync(xml, { backend }))).toEqual(["1"]);
  });

  test("names have their parts, also after release", () => {
    const [declared, undeclared, none] = parseSync('<r xmlns="urn:d" xmlns:p="urn:p"><p:a/><q:a/><a xmlns=""/></r>', {
      backend,
    }).children;
    declared.release();
    expect([declared.prefix, declared.localName, declared.namespace, undeclared.namespace, none.namespace]).toEqual([
      "p",
      "a",
      "urn:p",
      null,
      null,
    ]);
    expect(new Node("other", null, { "xmlns:p": "urn:other" }).addChild(declared).namespace).toBe("urn:p");
  });

  test("stripNamespaces loses no attribute", async () => {
    const xml =
      '<p:r xmlns:p="urn:p"><p:a xmlns="urn:d" p:id="1" id="2" p:k="3" xml:lang="fi"><p:b p:k="4"/></p:a></p:r>';
    const [a] = await collect(stream(xml, "/r/a[@k]", { backend, stripNamespaces: true }));
    expect([a.find("b/@k"), a.path, a.namespace, { ...a.attributes }]).toEqual([
      "4",
      "/r/a",
      null,
      { "p:id": "1", id: "2", k: "3", "xml:lang": "fi" },
    ]);
  });
});

test("numbers may have exponents, in the document and in the selector", async () => {
  const xml = '<r><t lon="4.1e-05">a</t><t lon="+8.5">b</t><t lon="-INF">c</t><t lon="1e">d</t></r>';
  expect(await values(stream(xml, "t[@lon > -1 and @lon < 1e-3]"))).toEqual(["a"]);
  expect(await values(stream(xml, "t[@lon > 8 or @lon < -1E300]"))).toEqual(["b", "c"]);
});

test("findText and selectText give all the words", () => {
  const root = parseSync('<r><t k="1"/><t k="2">CO<sub>2</sub> by <i>Alga</i> &amp; co</t><t>x</t></r>');
  expect(root.selectText("t")).toEqual(["", "CO2 by Alga & co", "x"]);
  expect([root.findText("t[@k = $k]", { k: 2 }), root.findText("t/@k"), root.findText("u")]).toEqual([
    "CO2 by Alga & co",
    "1",
    null,
  ]);
  expect([root.selectText("t[not(*)]/text()"), root.findText("t[not(*)]/text()")]).toEqual([["x"], "x"]);
  expect(root.find("t[2]").innerXml()).toBe("CO<sub>2</sub> by <i>Alga</i> &amp; co");
  expect(() => root.toObject({ arrays: ["t/sub"] })).toThrow("not paths");
});
