import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, test } from "vitest";
import { FileReader } from "../../src/schema/files.js";
import { compileRelaxNg } from "../../src/schema/relaxng/compile/index.js";
import { rebased } from "../../src/schema/relaxng/spellings.js";
import { temporaryFolder } from "../support/helpers.js";

const RNG = 'xmlns="http://relaxng.org/ns/structure/1.0" xmlns:p="urn:p"';
const XSD = 'datatypeLibrary="http://www.w3.org/2001/XMLSchema-datatypes"';
const DTD = 'datatypeLibrary="http://relaxng.org/ns/compatibility/datatypes/1.0"';

const tag =
  (kind) =>
  (...content) =>
    `<${kind}>${content.join("")}</${kind}>`;
const [group, choice, interleave, oneOrMore, optional, list, except, start, anyName, nsName, name] =
  "group choice interleave oneOrMore optional list except start anyName nsName name".split(" ").map(tag);
const named =
  (kind, usual) =>
  (names, content = usual) =>
    names.startsWith("<") ? `<${kind}>${names}${content}</${kind}>` : `<${kind} name="${names}">${content}</${kind}>`;
const [element, attribute, param] = [named("element", "<empty/>"), named("attribute", ""), named("param", "")];
const define = (name, content, more = "") => `<define name="${name}" ${more}>${content}</define>`;
const ref = (name) => `<ref name="${name}"/>`;
const data = (type, content = "") => `<data type="${type}" ${XSD}>${content}</data>`;
const [TEXT, EMPTY, NEVER, TOKEN] = ["<text/>", "<empty/>", "<notAllowed/>", '<data type="token"/>'];

const root = (content, more = "") => `<element name="r" ${RNG} ${more}>${content}</element>`;
const grammar = (content, more = "") => `<grammar ${RNG} ${more}>${content}</grammar>`;
const using = (content, definitions) => grammar(start(element("r", content)) + definitions);
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index)).join("");

/** Of one text, or of the first of some files. */
async function compile(schema) {
  const files = new FileReader({});
  if (typeof schema === "string") await files.addRoot({ xml: schema });
  else {
    const folder = temporaryFolder();
    for (const [name, text] of Object.entries(schema)) {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      writeFileSync(join(folder, name), text);
    }
    await files.addRoot({ path: join(folder, Object.keys(schema)[0]) });
  }
  return compileRelaxNg(files);
}

function written(term) {
  const { kind } = term;
  if (kind === "name") return term.name.key;
  if (kind === "element") return `<${written(term.names)}>`;
  if (kind === "attribute") return `@${written(term.names)}=${written(term.term)}`;
  const head = term.type ? `${kind}:${term.type.name?.local}` : kind + (term.uri ? `:${term.uri}` : "");
  const parts = term.terms ?? term.choices ?? [term.term ?? term.except].filter(Boolean);
  return parts.length > 0 ? `${head}(${parts.map(written).join(" ")})` : head;
}

const contentOf = async (schema) => written((await compile(schema)).content);
const rejection = (words) => ({ code: "ERR_XML_SCHEMA", reason: expect.stringContaining(words) });
const rejects = (cases) =>
  test.each(cases)("rejects %#: %s", (words, schema) =>
    expect(compile(schema)).rejects.toMatchObject(rejection(words)),
  );
const simplifies = (cases) =>
  test.each(cases)("gives %#: %s", async (expected, schema) => expect(await contentOf(schema)).toBe(expected));

describe("the XML syntax", () => {
  simplifies([
    ["text", root(`<p:note>a <empty/></p:note> <b xmlns=""/>${TEXT}`, 'p:a="1" xml:lang="en"')],
    ["group(<a> <b>)", root(element(" a ") + element(name("\n b ")))],
    ["<é·>", root(element("é·"))],
  ]);
  rejects([
    ["The root of a RELAX NG schema is a pattern", `<define name="a" ${RNG}>${TEXT}</define>`],
    ['The text "x" is not allowed in <element>', root(`x${TEXT}`)],
    ['"constructor" is not allowed here', root("<constructor/>")],
    ['"toString" is not allowed on <text>', root('<text toString=""/>')],
    ['"r:ns" is not allowed', root(TEXT, 'xmlns:r="http://relaxng.org/ns/structure/1.0" r:ns=""')],
    ["<value> can hold only text", root("<value>a<p:b/></value>")],
    ["<element> lacks a pattern", root(element(name("a"), ""))],
    ['"empty" is not allowed here in <attribute>', root(attribute("a", TEXT + EMPTY))],
    ['"param" is not allowed here', root(data("int", except(TOKEN) + param("pattern", "1")))],
    ['"include" is not allowed here', grammar('<include href="a"><div><include href="b"/></div></include>')],
    ['<ref> lacks the attribute "name"', root("<ref/>")],
    ["expected a name with no colon", using(TEXT, define("p:a", TEXT))],
    ["expected a name", root(element("p:\u3005"))],
    ["expected a name", root(element("\u0903a"))],
    ['expected "choice" or "interleave"', using(TEXT, define("a", TEXT, 'combine="group"'))],
    ["an absolute URI", root(TEXT, 'datatypeLibrary="types"')],
    ["no fragment", root('<externalRef href="a#b"/>')],
  ]);

  test("an error has its file and line", async () => {
    const files = { "a.rng": root('<externalRef href="b.rng"/>'), "b.rng": root(`\n\n${list(TEXT)}`) };
    await expect(compile(files)).rejects.toMatchObject({ line: 3, source: expect.stringMatching(/b\.rng$/) });
  });
});

describe("names", () => {
  simplifies([
    ["group(<{u}a> @b=text @{u}c=text)", root(element("a") + attribute("b") + attribute(name("c")), 'ns="u"')],
    ["group(@{v}a=text <{urn:p}b>)", root(`<attribute name="a" ns="v"/>${element("p:b")}`, 'ns="u"')],
    ["@{http://www.w3.org/XML/1998/namespace}lang=text", root(attribute("xml:lang"))],
    ["<anyName(nsName:u({u}a))>", root(element(anyName(`<except ns="u">${nsName(except(name("a")))}</except>`)))],
    ["<xmlns>", root(element("xmlns"))],
  ]);
  rejects([
    ['The prefix of "q:a"', root(element("q:a"))],
    ["<anyName> cannot include <anyName>", root(element(anyName(except(choice(name("a"), anyName())))))],
    ["<nsName> cannot include <nsName>", root(element(nsName(except(nsName()))))],
    ["is no attribute", root(oneOrMore(attribute(anyName(except(name("xmlns"))))))],
    ["is no attribute", root(oneOrMore(attribute('<nsName ns="http://www.w3.org/2000/xmlns"/>')))],
  ]);
});

describe("datatypes", () => {
  simplifies([
    [
      "choice(data:int value:token value:int)",
      root(choice('<data type="int"/><value>a</value><value type="int">1</value>'), XSD),
    ],
    ["@a=data:IDREFS", root(attribute("a", '<data type="IDREFS"/>'), DTD)],
    ["data:int(choice(value:token data:byte))", root(data("int", except("<value>1</value>", data("byte"))))],
  ]);
  rejects([
    ['library "urn:x" is not supported', root('<data type="a" datatypeLibrary="urn:x"/>')],
    ['has no type "int"', root('<data type="int"/>')],
    ['has no type "string"', root('<data type="string"/>', DTD)],
    ['no datatype "anySimpleType"', root(data("anySimpleType"))],
    ["takes parameters only", root(`<data type="string">${param("length", "1")}</data>`)],
    ["use a choice of values", root(data("int", param("enumeration", "1")))],
    ['no parameter "whiteSpace"', root(data("string", param("whiteSpace", "collapse")))],
    ["does not apply", root(data("int", param("length", "1")))],
    ["given twice", root(data("string", param("length", "1").repeat(2)))],
    ["pattern", root(data("string", param("pattern", "(")))],
    ["not of its own type", root('<value type="int">a</value>', XSD)],
    ["not of its own type", root('<value type="QName">q:a</value>', XSD)],
  ]);

  test("all patterns must hold", async () => {
    const params = param("pattern", "a.*") + param("maxLength", "3") + param("pattern", ".*b");
    const { type } = (await compile(root(data("string", params)))).content;
    expect(["axb", "ax", "xb", "axxb"].filter((text) => type.check(text, 0, text.length) === null)).toEqual(["axb"]);
  });

  test("the default namespace of a value is `ns`", async () => {
    const values =
      '<value type="QName" ns="urn:p">a</value><value type="QName">p:a</value><value type="QName">a</value>';
    const [first, second, third] = (await compile(root(choice(values), XSD))).content.terms;
    expect([first.key === second.key, first.key === third.key]).toEqual([true, false]);
  });
});

describe("grammars", () => {
  const inner = (content) => `<grammar>${start(content)}${define("a", element("inner"))}</grammar>`;
  simplifies([
    [
      "choice(<a> <b>)",
      using(ref("a"), `${define("a", element("a"))}<div>${define("a", element("b"), 'combine="choice"')}</div>`),
    ],
    [
      "interleave(<a> <b>)",
      using(ref("a"), define("a", element("a"), 'combine="interleave"') + define("a", element("b"))),
    ],
    ["group(<inner> <outer>)", using(inner(group(ref("a"), '<parentRef name="a"/>')), define("a", element("outer")))],
    ["<a>", using(ref("a"), define("a", element("a", optional(ref("a")))))],
    ["text", using(TEXT, define("loop", ref("loop")) + define("prohibited", list(TEXT)))],
    ["text", using(ref("__proto__"), define("__proto__", TEXT))],
  ]);
  rejects([
    ["has no start", grammar(define("a", TEXT))],
    ["has no start", using(TEXT, define("unused", element("a", "<grammar/>")))],
    ["start is given twice", using(TEXT, start(element("a")))],
    [
      "both by choice and by interleave",
      using(TEXT, define("a", TEXT, 'combine="choice"') + define("a", TEXT, 'combine="interleave"')),
    ],
    ['no definition "b"', using(TEXT, define("unused", element("a", ref("b"))))],
    ['has no type "b"', using(TEXT, define("unused", '<data type="b"/>'))],
    ["There is no grammar", root(ref("a"))],
    ["There is no parent grammar", using('<parentRef name="a"/>', define("a", TEXT))],
    ["refers to itself", using(NEVER + ref("a"), define("a", optional(ref("a"))))],
    ["refers to itself", using(ref("a"), define("a", inner('<parentRef name="a"/>')))],
  ]);
});

describe("notAllowed and empty", () => {
  simplifies([
    ["notAllowed", root(TEXT + oneOrMore(list(NEVER)))],
    ["text", root(choice(attribute("a", NEVER), TEXT))],
    ["data:int", root(data("int", except(NEVER)))],
    ["empty", root(interleave(optional(EMPTY), oneOrMore(EMPTY)))],
    ["text", root(`<mixed>${EMPTY}</mixed>`)],
    ["choice(oneOrMore(group(<a> <b>)) empty)", root(`<zeroOrMore>${element("a")}${element("b")}</zeroOrMore>`)],
    ["empty", root(optional(NEVER, element("gone", list(TEXT))))],
    ["oneOrMore(@a=text)", root(oneOrMore(attribute("a"), EMPTY))],
  ]);
});

describe("other files", () => {
  const base = grammar(start(element("r", ref("a"))) + define("a", element("old")) + define("b", element("b")));
  const including = (overrides, more = "") => grammar(`<include href="b" ${more}>${overrides}</include>`);
  const external = (href, more = "") => `<externalRef href="${href}" ${more}/>`;
  simplifies([
    ["<{u}old>", { a: including("", 'ns="u"'), b: base }],
    ["group(<new> <b>)", { a: including(`<div>${define("a", element("new") + ref("b"))}</div>`), b: base }],
    ["<b>", { a: including(start(element("r", ref("b")))), b: base }],
    ["text", { a: including(define("a", TEXT)), b: grammar('<include href="c"/>'), c: base }],
    ["group(<{u}r> <{v}r>)", { a: root(external("b") + external("b", 'ns="v"'), 'ns="u"'), b: root(TEXT) }],
    ["<own>", { a: using(external("b"), define("a", element("own"))), b: `<ref name="a" ${RNG}/>` }],
    ["<r>", { a: root(`<group xml:base="x/y">${external("b", 'xml:base="z/"')}</group>`), "x/z/b": root(TEXT) }],
    ["<{u}c>", { a: root(external("b"), 'ns="u"'), b: "element c { text }" }],
  ]);
  rejects([
    ["does not exist", { a: root(external("b")) }],
    ["leads back to itself", { a: root(external("")) }],
    ["leads back to itself", { a: including(""), b: grammar('<include href="a" ns="u"/>') }],
    ["must be a grammar", { a: including(""), b: root(TEXT) }],
    ['no definition "c" to override', { a: including(define("c", TEXT)), b: base }],
    ["no start to override", { a: including(start(element("a"))), b: grammar("") }],
    ["given twice", { a: grammar('<include href="b"/>'.repeat(2)), b: base }],
    ['has no type "int"', { a: root(external("b"), XSD), b: `<data type="int" ${RNG}/>` }],
  ]);

  test("a relative base leads where an absolute one would", () => {
    const file = "http://localhost/a/b/c.rng";
    const references = [
      "x",
      "x/",
      "../x",
      "..",
      ".",
      "/x/y",
      "//localhost:1",
      "//localhost:1/x/",
      "x?y/z",
      "https://localhost/x/y",
    ];
    for (const base of references)
      for (const reference of [...references, ""])
        expect(new URL(rebased(reference, base), file).href).toBe(new URL(reference, new URL(base, file)).href);
  });
});

describe("restrictions", () => {
  const PARTS = {
    element: element("a"),
    attribute: attribute("a"),
    text: TEXT,
    list: list(TOKEN),
    data: TOKEN,
    value: "<value/>",
    group: group(TOKEN, TOKEN),
    interleave: interleave(TOKEN, TOKEN),
    oneOrMore: oneOrMore(TOKEN),
    empty: EMPTY,
  };
  test.each([
    ["a list", (part) => root(list(part)), "data value group oneOrMore empty"],
    ["an attribute", (part) => root(attribute("b", part)), "text list data value empty"],
    ["an exception", (part) => root(list(data("int", except(part)))), "data value"],
    ["the start", (part) => grammar(start(part)), "element"],
  ])("what %s can hold", async (_, around, expected) => {
    const held = [];
    for (const [kind, part] of Object.entries(PARTS))
      await compile(around(choice(part, NEVER))).then(
        () => held.push(kind),
        (error) => expect(error.code).toBe("ERR_XML_SCHEMA"),
      );
    expect(held.join(" ")).toBe(expected);
  });

  const others = (names) => oneOrMore(attribute(anyName(except(names))));
  simplifies([
    ["group(@a=text data:token)", root(attribute("a") + TOKEN)],
    ["choice(@a=text @a=empty)", root(choice(attribute("a"), attribute("a", EMPTY)))],
    ["group(@a=text oneOrMore(@anyName(a)=text))", root(attribute("a") + others(name("a")))],
    [
      "group(oneOrMore(@nsName=text) oneOrMore(@anyName(nsName)=text))",
      root(oneOrMore(attribute(nsName())) + others(nsName())),
    ],
    ["interleave(text @a=text <a>)", root(interleave(TEXT, attribute("a"), element("a", TEXT)))],
    ["group(text <a> text <a>)", root((TEXT + element("a")).repeat(2))],
  ]);
  rejects([
    ["cannot be repeated as part of a group", root(oneOrMore(optional(attribute("a"), element("b"))))],
    ["Outside a <list>", root(optional(TOKEN) + element("a"))],
    ["Outside a <list>", root(`<mixed>${list(TOKEN)}</mixed>`)],
    ["must be in <oneOrMore>", root(optional(attribute(choice(name("a"), nsName()))))],
    ['an attribute with the name "a"', using(ref("a") + ref("a"), define("a", optional(attribute("a"))))],
    ['an attribute with the name "a"', root(others(nsName(except(name("a")))) + oneOrMore(attribute(nsName())))],
    ["an attribute with any name", root(others(name("a")) + others(name("b")))],
    ['an element with the name "a"', root(interleave(element("a"), element("b"), oneOrMore(element(anyName()))))],
    ["both allow text", root(`<mixed>${optional(element("a"), TEXT)}</mixed>`)],
  ]);
});

describe("hostile schemas", () => {
  const chain = (count, link, last) =>
    times(count, (at) => define(`d${at}`, link(ref(`d${at + 1}`)))) + define(`d${count}`, last);
  const filesOf = (count, make, last) =>
    Object.fromEntries(
      Array.from({ length: count + 1 }, (_, at) => [`f${at}`, at < count ? make(`f${at + 1}`) : last]),
    );

  test("what doubles at each level stays shared", async () => {
    const doubled = using(
      interleave(ref("d0"), element("b")),
      chain(200, (next) => next + next, element("a")),
    );
    const [first, second] = (await compile(doubled)).content.terms[0].terms;
    expect(first === second).toBe(true);
    const files = filesOf(60, (next) => root(`<externalRef href="${next}"/>`.repeat(2)), root(TEXT));
    expect(await contentOf(files)).toBe("group(<r> <r>)");
  });

  test("elements may lead to each other without end", async () => {
    expect(
      await contentOf(
        using(
          ref("d0"),
          chain(10_000, (next) => element("a", next), TEXT),
        ),
      ),
    ).toBe("<a>");
  });

  const upwards = times(600, (at) => define(`d${at + 1}`, ref(`d${at}`) + TEXT)) + define("d0", TEXT);
  rejects([
    [
      "500 levels",
      using(
        ref("d0"),
        chain(10_000, (next) => next, TEXT),
      ),
    ],
    [
      "500 levels",
      using(
        times(600, (at) => element("a", ref(`d${at}`))),
        upwards,
      ),
    ],
    ["500 levels", filesOf(600, (next) => grammar(`<include href="${next}"/>`), grammar(""))],
    ["more than 1000000 patterns", filesOf(40, (next) => grammar(`<include href="${next}"/>`.repeat(2)), grammar(""))],
    ["steps to check", root(interleave(times(6000, (at) => element(`<nsName ns="u${at}"/>`))))],
    ["100 parameters", root(data("string", param("pattern", "a").repeat(101)))],
  ]);
});
