import { describe, expect, test } from "vitest";
import { loadSchema, validate } from "../../src/schema/index.js";
import { parseCompact } from "../../src/schema/relaxng/compact/index.js";
import { thrownBy } from "../support/helpers.js";

const { raw } = String;
const XSD = "http://www.w3.org/2001/XMLSchema-datatypes";
const XML = "http://www.w3.org/XML/1998/namespace";
const P = 'namespace p = "urn:p" ';

const parsed = (text, inherited = "") => parseCompact({ name: "s.rnc", text }, inherited);

/** Without the attributes that are empty. */
function outline({ kind, attributes, text, children }) {
  const given = Object.entries(attributes).flatMap(([name, value]) => (value ? `${name}=${value}` : []));
  const parts = [...given, ...(text ? [`"${text}"`] : []), ...children.map(outline)];
  return parts.length > 0 ? `${kind}(${parts.join(" ")})` : kind;
}

describe("literals", () => {
  test.each([
    [`"a'#b"`, "a'#b"],
    [`'a"b'`, 'a"b'],
    ['""', ""],
    ['""""a""b"""', '"a""b'],
    ["'''a\r\nb\rc\nd'''", "a\nb\nc\nd"],
    [`"a" ~ 'b' # between\n ~ """c"""`, "abc"],
    [raw`"\x{A}\x{d}\xxx{00041}\x{1F600}"`, "\n\rA😀"],
    [raw`"\x{5C}x{41} \x \n"`, raw`\x{41} \x \n`],
    [raw`\x{22}a\x{22}`, "a"],
    ['\ufeff"a"', "a"],
  ])("%j", (text, value) => expect(parsed(text)).toMatchObject({ kind: "value", text: value }));
});

describe("translation", () => {
  test.each([
    ["empty, text, notAllowed", "group(empty text notAllowed)"],
    ["(empty | text?)+ & text*", "interleave(oneOrMore(choice(empty optional(text))) zeroOrMore(text))"],
    ["list { a } | mixed { parent b }", "choice(list(ref(name=a)) mixed(parentRef(name=b)))"],
    [raw`\element, \xy, a-b.c, é`, "group(ref(name=element) ref(name=xy) ref(name=a-b.c) ref(name=é))"],
    [raw`\x{65}mpty # to an escaped line feed \x{A} | text`, "choice(empty text)"],
    ['"|" | "text"', 'choice(value("|") value("text"))'],
    ["element element { attribute text { text } }", 'element(name("element") attribute(name("text") text))'],
    ['string | token "a"', 'choice(data(type=string) value(type=token "a"))'],
    ['xsd:int { list = "1" }', `data(type=int datatypeLibrary=${XSD} param(name=list "1"))`],
    [
      'datatypes d = "urn:d" d:t {} - ("a" | b)',
      'data(type=t datatypeLibrary=urn:d except(choice(value("a") ref(name=b))))',
    ],
    ['(string - "a")*', 'zeroOrMore(data(type=string except(value("a"))))'],
    [
      `${P}element * - (p:* - p:a) { empty }`,
      'element(anyName(except(nsName(ns=urn:p except(name(ns=urn:p "a"))))) empty)',
    ],
    [
      "attribute xml:lang | (a | *) { text }",
      `attribute(choice(name(ns=${XML} "lang") choice(name("a") anyName)) text)`,
    ],
    ["", "grammar"],
    ["start |= a a &= b", "grammar(start(combine=choice ref(name=a)) define(name=a combine=interleave ref(name=b)))"],
    ["grammar { div { div {} } }", "grammar(div(div))"],
    ['include "a" include "b" { div { start = text } }', "grammar(include(href=a) include(href=b div(start(text))))"],
  ])("%j", (text, expected) => expect(outline(parsed(text))).toBe(expected));

  test.each([
    ["element a { attribute b { text } }", 'element(name(ns=urn:up "a") attribute(name("b") text))'],
    ['default namespace = "" element a { external "x" }', 'element(name("a") externalRef(href=x))'],
    [
      'default namespace d = "urn:d" element a | d:* { text }',
      'element(choice(name(ns=urn:d "a") nsName(ns=urn:d)) text)',
    ],
    ["namespace i = inherit attribute i:a { text }", 'attribute(name(ns=urn:up "a") text)'],
    ['default namespace = inherit external "x"', "externalRef(href=x ns=urn:up)"],
    [`${P}include "x" inherit = p`, "grammar(include(href=x ns=urn:p))"],
    ['string "a"', 'value(type=string ns=urn:up "a")'],
    [`default namespace = "${XML}" element a { text }`, `element(name(ns=${XML} "a") text)`],
  ])("%j with an inherited namespace", (text, expected) => expect(outline(parsed(text, "urn:up"))).toBe(expected));

  test("a value knows the file's prefixes", () => {
    const { namespaces } = parsed(`${P}default namespace = "urn:d" xsd:QName "p:a"`);
    expect(["p", "", "xml", "q"].map((prefix) => namespaces.uriOf(prefix))).toEqual(["urn:p", "urn:d", XML, null]);
  });

  test("annotations of every kind change nothing", () => {
    const annotated = `${P} namespace r = "http://relaxng.org/ns/structure/1.0"
      p:note [ a = "1" p:a = "2" r:a = "3" "text" ~ "more" r:empty [] element [ "x" ] ]
      ## One
      ### Two

      ## Three
      [ p:a = "1" xml:lang = "en" p:b [] text [] ]
      start = [ p:a = "" ] element [ p:a = "" ] * - [ x [] ] a >> x [] {
        ## A group
        (text >> x [] >> p:y [])* >> div [],
        (string { [ x [] ] length = "1" } - [ x [] ] "a" >> x [])
      }
      note []
      div { \\div [] }`;
    const plain = 'start = element * - a { text*, (string { length = "1" } - "a") } div {}';
    expect(outline(parsed(annotated))).toBe(outline(parsed(plain)));
  });

  test("positions count characters as they are written", () => {
    const { children } = parsed(`a,\r\n\t"😀${raw`\x{A}\x{1F600}`}", b,\r'''\n''', c`);
    const positions = children.map(({ position }) => `${position.source}:${position.line}:${position.column}`);
    expect(positions).toEqual(["s.rnc:1:1", "s.rnc:2:2", "s.rnc:2:21", "s.rnc:3:1", "s.rnc:4:6"]);
  });
});

describe("rejections, at the position of ‸", () => {
  test.each([
    [raw`"‸\x{}"`, /hexadecimal/],
    [raw`# ‸\x{4G}`, /hexadecimal/],
    [raw`"‸\x{0}"`, /not a character/],
    [raw`"‸\x{D800}"`, /not a character/],
    [raw`"‸\x{110000}"`, /not a character/],
    ['\n"‸\u0001"', /not allowed in XML/],
    ["a ‸; b", /";" is not allowed/],
    ["p ‸: a", /":" is not allowed/],
    ['‸"a\nb"', /three quotes/],
    ["a |\n‸'''b''", /never closed/],
    ['"a" ~ ‸b', /Expected a literal/],
    ["a, b ‸| c", /Parentheses/],
    ["a & b‸, c", /Parentheses/],
    ['string - "a" ‸| "b"', /Parentheses/],
    ['string - "a"‸*', /Parentheses/],
    ['a | string ‸- "b"', /Parentheses/],
    ['(string) ‸- "b"', /Expected the end/],
    ["element * - a ‸| b { text }", /Parentheses/],
    ["element a | * ‸- b { text }", /Parentheses/],
    ["element a ‸- b { text }", /Expected "{"/],
    ["a*‸?", /Expected the end/],
    ["element a {\n text ‸", /close the "{" of line 1, but found the end of the file/],
    ["element a { ‸}", /Expected a pattern/],
    ["element ‸{ text }", /Expected a name/],
    ["‸text = empty", /backslash/],
    ["parent ‸text", /name of a definition/],
    ["start = a b ‸c", /Expected "=", "\|=" or "&=" after "b"/],
    ["start = a ‸}", /Expected a definition/],
    ['include "a" { div { ‸include "b" } }', /Expected a definition/],
    ['start = a ‸namespace p = "x"', /Expected a definition/],
    ["element ‸q:a { text }", /prefix "q" is not declared/],
    ['external "a" inherit = ‸q', /prefix "q" is not declared/],
    [`${P}‸p:int`, /datatypes prefix "p" is not declared/],
    ['‸namespace xmlns = "urn:x"', /cannot be declared/],
    ["‸namespace xml = inherit", /only with each other/],
    [`‸default namespace x = "${XML}"`, /only with each other/],
    [`${P}‸default ${P}`, /prefix "p" is declared twice/],
    [`default ${P}‸default namespace = ""`, /default namespace is declared twice/],
    ['datatypes ‸xsd = "urn:x"', /can only be/],
    ['datatypes d = ‸"relative"', /absolute URI/],
    ['datatypes d = ‸"urn:d#part"', /absolute URI/],
    ['external ‸"a#part"', /no fragment/],
    ['include ‸"%zz"', /a URI/],
    ["element ‸\u0e35 { text }", /Expected a name/],
    ['datatypes d = "" datatypes ‸d = ""', /declared twice/],
    ['[ ‸a = "1" ] text', /needs a prefix/],
    ['namespace n = "" [ ‸n:a = "1" ] text', /needs a prefix/],
    [`${P}namespace q = "urn:p" [ p:a = "" ‸q:a = "" ] text`, /twice/],
    ['x [ a = "" ‸a = "" ]', /twice/],
    ['x [ ‸xmlns = "" ]', /would declare/],
    ['namespace n = "http://www.w3.org/2000/xmlns" x [ ‸n:a = "" ]', /would declare/],
    ['namespace r = "http://relaxng.org/ns/structure/1.0" ‸r:a []', /own namespace/],
    ["namespace i = inherit x [ ‸i:a [] ]", /"inherit"/],
    ['x [ "text" a ‸= "" ]', /Expected "\["/],
    ['[ ‸"text" ] text', /Expected "]"/],
    ["[] ‸[] text", /Expected a pattern/],
    ["start = text\n[]‸", /Expected a definition/],
    ["element a { text ‸## late\n}", /belongs before/],
    ["‸text >> x []", /whole file/],
    ['## about\n‸"a"', /whole file/],
  ])("%j", (marked, reason) => {
    const lines = marked.split("‸")[0].split("\n");
    expect(thrownBy(() => parsed(marked.replace("‸", "")))).toMatchObject({
      code: "ERR_XML_SCHEMA",
      reason: expect.stringMatching(reason),
      source: "s.rnc",
      line: lines.length,
      column: lines.at(-1).length + 1,
    });
  });
});

describe("with other files", () => {
  const FILES = {
    "item.rnc": "namespace up = inherit element item { attribute up:kind { xsd:QName 'a' }, external 'leaf.rng' }",
    "leaf.rng": '<element name="leaf" xmlns="http://relaxng.org/ns/structure/1.0"><empty/></element>',
    "list.rnc": "start = element list { entry* } entry = notAllowed",
    "broken.rnc": "start =\n  a, b | c",
  };
  const load = (text) => loadSchema(Buffer.from(text), { locate: (location) => Buffer.from(FILES[location]) });

  test("namespaces are inherited through both syntaxes", async () => {
    const schema = await load(`${P}include "list.rnc" { entry = external "item.rnc" inherit = p }`);
    const item = '<item xmlns="urn:p" xmlns:p="urn:p" p:kind="p:a"><leaf/></item>';
    const items = [item, item.replace("p:kind", "kind"), item.replace("<leaf", '<leaf xmlns=""')];
    const errors = await Promise.all(items.map((one) => validate(`<list>${one}</list>`, schema)));
    expect(errors.map((found) => found.length === 0)).toEqual([true, false, false]);
  });

  test("an error has its position in the file that is included", async () => {
    await expect(load('include "broken.rnc"')).rejects.toMatchObject({ code: "ERR_XML_SCHEMA", line: 2, column: 8 });
  });
});

describe("size", () => {
  test.each(["(", "element a {", "element (", "div {", "x [", "string - (", "grammar { start = "])(
    "%j cannot be nested without end",
    (opening) => {
      const text = opening === "element (" ? `element ${"(".repeat(100_000)}` : opening.repeat(100_000);
      expect(() => parsed(text)).toThrow(/more than 200 levels/);
    },
  );

  test("the deepest nesting that is allowed can be used", async () => {
    const schema = await loadSchema(
      Buffer.from(`element a { ${"text, element a { ".repeat(199)}text${" }*".repeat(199)} }`),
    );
    expect(await validate("<a>".repeat(200) + "</a>".repeat(200), schema)).toEqual([]);
  });

  test("long runs need no stack", () => {
    const many = (text) => text.repeat(100_000);
    const { children } = parsed(`${many("# c\n")}${many("## d\n")}${many("a|")}${many(raw`"\x{41}"~`)}""`);
    expect([children.length, children.at(-1).text]).toEqual([100_001, many("A")]);
  });

  test("tokens are limited", () => {
    expect(() => parsed('""~'.repeat(1_000_001))).toThrow(/more than 2000000 tokens/);
  });
});
