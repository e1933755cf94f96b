import { describe, expect, test } from "vitest";
import { parse, parseSync, SUPPORTED_BACKENDS } from "../../src/index.js";
import { doctype, loadSchema, validate } from "../../src/schema/index.js";
import { chunks, thrownBy } from "../support/helpers.js";

const typed = (subset, body) => `<!DOCTYPE r [${subset}]>${body}`;
const reasonsOf = async (source, options, schema = "doctype") =>
  (await validate(source, schema, options)).map(({ reason }) => reason);

const LEAVES = "<!ELEMENT a EMPTY><!ELEMENT b (#PCDATA)>";
const content = (model, body, entities = "") => typed(`<!ELEMENT r ${model}>${LEAVES}${entities}`, `<r>${body}</r>`);
const attribute = (definition, written, more = "") =>
  typed(`<!ELEMENT r ANY><!ATTLIST r ${definition}>${more}`, `<r ${written}/>`);
const PICTURES = '<!NOTATION png SYSTEM "png"><!ENTITY p SYSTEM "p.png" NDATA png><!ENTITY x SYSTEM "x.xml">';
const SPACES = '<!ENTITY none ""><!ENTITY space "&#32;"><!ENTITY coded "&#38;#32;"><!ENTITY far " &coded;">';
const LINKS = "<!ELEMENT r (a*)><!ELEMENT a EMPTY><!ATTLIST a id ID #IMPLIED to IDREFS #IMPLIED>";

const VALID = [
  content("(a,(b|a)*,b?)+", "\n<a/> <b>x</b><a></a><!--c--><?p?>"),
  content("((a,b)|(a,a))", "<a/><a/>"),
  content("(#PCDATA|a)*", "x<a/><![CDATA[y]]>&#32;"),
  content("ANY", "x<b/><r/>"),
  content("(a|undeclared)", "<a/>"),
  content("(a)", "&space;<a/>&none;", SPACES),
  content("(a,b)", "&both;", '<!ENTITY both " <a/><b>&#38;#32;</b>">'),
  attribute("k NMTOKENS #REQUIRED", 'k="  1\n-  x "'),
  attribute('k (x|y) #FIXED "x"', 'k=" x "'),
  attribute("k CDATA #IMPLIED k ID #REQUIRED", ""),
  attribute("k ENTITIES #IMPLIED n NOTATION (png) #IMPLIED", 'k="p p" n="png"', PICTURES),
  attribute('k IDREF "nowhere" id ID #IMPLIED', 'k="me" id="me"'),
  attribute("xmlns:p CDATA #IMPLIED p:k CDATA #IMPLIED", 'xmlns:p="u" p:k=""'),
  typed(LINKS, '<r><a to="y x"/><a id="x"/><a id=" y"/></r>'),
  typed('<!ENTITY % d "<!ELEMENT r EMPTY>">%d;', "<r/>"),
];

const INVALID = [
  ["<r><a/></r>", "has no DOCTYPE"],
  [typed(LEAVES, "<a/>"), 'expected "r", which the DOCTYPE names'],
  [typed("", "<r><a/></r>"), 'does not declare the element "r"'],
  [content("ANY", "<c/>"), 'does not declare the element "c"'],
  [content("(c)", "<c/>"), 'does not declare the element "c"'],
  [content("(a,b)", "<b/>"), '"b" is not allowed here; expected "a"'],
  [content("(a,b)", "<a/>"), 'ends too soon; expected "b"'],
  [content("(#PCDATA|a)*", "<b/>"), 'expected text, "a" or the end of "r"'],
  [content("(a)", "x<a/>"), 'The text "x" is not allowed'],
  [content("(a)", "<![CDATA[]]><a/>"), "A CDATA section"],
  [content("(a)", "<a/><![CDATA[ ]]>"), "A CDATA section"],
  [content("(a)", "<a/>&#x0A;"), "A character reference"],
  [content("(a)", "&far;<a/>", SPACES), "A character reference"],
  [content("(a)", "&e;", '<!ENTITY e "<a/>&#38;#9;">'), "A character reference"],
  [content("EMPTY", " "), "The text"],
  [content("EMPTY", "<a/>"), 'expected the end of "r"'],
  [content("EMPTY", "<!---->"), "A comment or instruction"],
  [content("(a)", "<a><?p?></a>"), 'not allowed in "a", which is declared EMPTY'],
  [content("EMPTY", "&none;", SPACES), "A reference to an entity"],
  [attribute("k CDATA #IMPLIED", 'xmlns="u"'), 'The attribute "xmlns" is not allowed'],
  [attribute("k CDATA #REQUIRED", ""), 'lacks the attribute "k"'],
  [attribute('k CDATA #FIXED "x"', 'k=" x"'), 'the fixed value "x"'],
  [attribute("k (x|y) #IMPLIED", 'k="z"'), 'one of "x" or "y"'],
  [attribute("k ID #IMPLIED", 'k="1"'), "expected a name"],
  [attribute("k NMTOKEN #IMPLIED", 'k="a b"'), "expected a name token"],
  [attribute("k NMTOKENS #IMPLIED", 'k="a&#9;b"'), "expected name tokens"],
  [attribute("k IDREFS #IMPLIED", 'k=" "'), "expected names"],
  [attribute("k ENTITY #IMPLIED", 'k="x"', PICTURES), 'unparsed entity "x"'],
  [attribute('k ENTITY "q"', "", PICTURES), 'unparsed entity "q"'],
  [attribute('k IDREF "nowhere"', ""), "matches no ID"],
  [typed(LINKS, '<r><a id="x"/><a id="x"/></r>'), "already used"],
  [typed(LINKS, '<r><a id="x" to="x y"/></r>'), 'The reference "y"'],
  [content("EMPTY", "", "<!ELEMENT r ANY>"), "declared twice"],
  [content("(#PCDATA|a|a)*", ""), 'lists "a" twice'],
  [attribute("k (x|x) #IMPLIED", ""), 'lists "x" twice'],
  [attribute("j ID #IMPLIED k ID #IMPLIED", ""), "more than one attribute of the type ID"],
  [attribute('k ID "x"', 'k="y"'), "must be #IMPLIED or #REQUIRED"],
  [attribute('k (x|y) "z"', 'k="x"'), 'has the default "z"'],
  [attribute("k NOTATION (gif) #IMPLIED", ""), 'The notation "gif" is not declared'],
  [attribute("j NOTATION (png) #IMPLIED k NOTATION (png) #IMPLIED", "", PICTURES), "of the type NOTATION"],
  [content("ANY", "", `<!ATTLIST a k NOTATION (png) #IMPLIED>${PICTURES}`), "is EMPTY, and so"],
  [content("ANY", "", '<!ENTITY p SYSTEM "p" NDATA gif>'), 'The notation "gif" is not declared'],
  [content("ANY", "", PICTURES + PICTURES), 'The notation "png" is declared twice'],
  [content("ANY", "", "%none;"), '"%none" is not declared'],
];

const standalone = (body, subset = "") =>
  `<?xml version="1.0" standalone="yes"?><!DOCTYPE r SYSTEM "r.dtd" [${subset}]>${body}`;
const EXTERNAL =
  '<!ELEMENT r (a|b)*><!ELEMENT a ANY><!ATTLIST a k NMTOKEN #IMPLIED><!ELEMENT b ANY><!ATTLIST b k CDATA "x"><!ENTITY e "x">';

describe.each(SUPPORTED_BACKENDS)("on %s", (backend) => {
  const reasonsInAnyChunks = async (xml, options) => {
    const reasons = await reasonsOf(xml, { backend, ...options });
    expect(await reasonsOf(chunks(xml, 1), { backend, ...options })).toEqual(reasons);
    return reasons;
  };

  test.each(VALID)("%s is valid, and gives the same tree as ever", async (xml) => {
    expect(await reasonsInAnyChunks(xml)).toEqual([]);
    const options = { backend, whitespace: "preserve" };
    expect((await parse(xml, { ...options, schema: "doctype" })).toXml()).toBe((await parse(xml, options)).toXml());
  });

  test.each(INVALID)("%s is invalid", async (xml, words) => {
    expect(await reasonsInAnyChunks(xml)).toEqual([expect.stringContaining(words)]);
  });

  test.each([
    [standalone('<r><a k="x"> </a><b k="y"/></r>'), null],
    [standalone("<r><b>&e;</b></r>", '<!ATTLIST b k CDATA "y"><!ENTITY e "y">'), null],
    [standalone("<r> </r>"), "whitespace"],
    [standalone("<r><b/></r>"), 'gives the attribute "k" its value'],
    [standalone('<r><a k=" x"/></r>'), "takes spaces out"],
    [standalone("<r><a>&own;</a></r>", '<!ENTITY own "&e;">'), 'defines the entity "e"'],
    [standalone('<r><a k="&e;"/></r>'), 'defines the entity "e"'],
    [standalone("<r/>", `<!ENTITY % d '<!ATTLIST r k CDATA "x">'>%d;`), 'gives the attribute "k" its value'],
  ])("a standalone document needs no external declaration: %s", async (xml, words) => {
    expect(await reasonsInAnyChunks(xml, { dtd: EXTERNAL })).toEqual(words ? [expect.stringContaining(words)] : []);
    expect(await reasonsOf(xml.replace('"yes"', '"no"'), { backend, dtd: EXTERNAL })).toEqual([]);
  });

  test("each document is checked by its own DOCTYPE, and has its own IDs", async () => {
    const linked = typed(LINKS, '<r><a id="x"/></r>');
    const xml = `${linked}\n${content("(b)", "<b/>")}\n${linked}\n${content("(b)", "<a/><b/>")}\n<?xml version="1.0"?><r/>`;
    const errors = await validate(xml, "doctype", { backend, multiple: true });
    expect(errors.map(({ line, path }) => [line, path])).toEqual([
      [4, "/r/a"],
      [5, "/r"],
    ]);
  });
});

test("an error in a declaration has that declaration's position", async () => {
  const [own, given] = await validate("\n<!DOCTYPE r [\r\n<!ELEMENT r ANY>\r\n  <!ELEMENT r ANY>]><r/>", "doctype", {
    dtd: "\n\n\n\n\n<!ELEMENT r ANY>",
  });
  expect(own).toMatchObject({ code: "ERR_XML_INVALID", line: 4, column: 3 });
  expect(given).toMatchObject({ line: 6, reason: 'In the `dtd` option: The element "r" is declared twice' });
});

test("the internal subset's parameter entities override those of the dtd option", async () => {
  const dtd = `<!ENTITY % model "(a)"><!ELEMENT r %model;>${LEAVES}`;
  expect(await reasonsOf(typed('<!ENTITY % model "(b)">', "<r><b/></r>"), { dtd })).toEqual([]);
  expect(await reasonsOf(typed("", "<r><b/><a/></r>"), { dtd })).toHaveLength(1);
});

test.each([
  ['<!ENTITY % open "(a"><!ELEMENT r %open;)?>', "only one parenthesis"],
  ['<!ENTITY % middle "a?),(a?"><!ELEMENT r ((%middle;))>', "only one parenthesis"],
  ['<!ENTITY % end "ANY>"><!ELEMENT r %end; <!ELEMENT a ANY>', "ends a declaration"],
])("parameter entities must nest: %s", async (dtd, words) => {
  expect(await reasonsOf(typed("", "<r/>"), { dtd })).toEqual([expect.stringContaining(words)]);
  await expect(loadSchema(dtd)).rejects.toMatchObject({ code: "ERR_XML_SCHEMA" });
});

test("a document opens nothing", async () => {
  await expect(validate('<!DOCTYPE r PUBLIC "p" "r[1].dtd"><r/>', "doctype")).rejects.toMatchObject({
    code: "ERR_XML_ENTITY",
    reason: expect.stringMatching(/names "r\[1\].dtd".*`dtd` option/),
  });
  const include = '<!ENTITY % m SYSTEM "package.json">%m;';
  await expect(validate(typed(include, "<r/>"), "doctype")).rejects.toThrow(/"%m" is external/);
  await expect(validate(typed("", "<r/>"), "doctype", { dtd: include })).rejects.toThrow(/"%m" is external/);
});

test("parseSync takes the export, and says so", () => {
  expect(thrownBy(() => parseSync(VALID[0], { schema: "doctype" })).message).toContain("import `doctype`");
  expect(parseSync(VALID[0], { schema: doctype }).name).toBe("r");
  expect(thrownBy(() => parseSync(content("(a)", ""), { schema: doctype })).code).toBe("ERR_XML_INVALID");
});

test("a backend of one's own has no DOCTYPE", async () => {
  const backend = { name: "mine", createParser: () => ({ write() {}, end() {} }) };
  await expect(parse("<r/>", { backend, schema: "doctype" })).rejects.toMatchObject({ code: "ERR_XML_BACKEND" });
});

test("an XSD's ENTITY is an unparsed one", async () => {
  const schema = await loadSchema(
    '<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="r" type="ENTITY"/></schema>',
  );
  expect(await reasonsOf(typed(PICTURES, "<r>p</r>"), {}, schema)).toEqual([]);
  expect(await reasonsOf(typed(PICTURES, "<r>x</r>"), {}, schema)).toHaveLength(1);
});

test("a model that is too deep is rejected, and a wide one works", async () => {
  const deep = content(`${"(".repeat(50_000)}a${")".repeat(50_000)}`, "<a/>");
  await expect(validate(deep, "doctype")).rejects.toMatchObject({ code: "ERR_XML_LIMIT" });
  const names = Array.from({ length: 20_000 }, (_, index) => `n${index}`);
  const declared = names.map((name) => `<!ELEMENT ${name} EMPTY>`).join("");
  expect(await reasonsOf(content(`(${names.join("|")})*`, `<${names.join("/><")}/>`, declared))).toEqual([]);
});

test("a tag that lacks hundreds of attributes gets a few errors", async () => {
  const definitions = Array.from({ length: 600 }, (_, index) => `k${index} CDATA #REQUIRED`).join(" ");
  expect(await reasonsOf(attribute(definitions, ""))).toHaveLength(5);
});
