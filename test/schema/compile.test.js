import { describe, expect, test } from "vitest";
import { loadSchema, validate } from "../../src/schema/index.js";

const xsd = (body, settings = "") => ({
  xml: `<x:schema xmlns:x="http://www.w3.org/2001/XMLSchema" ${settings}>${body.replace(/<(\/?)(?=\w)/g, "<$1x:")}</x:schema>`,
});
const load = (body, settings) => loadSchema(xsd(body, settings));
const XSI = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"';

/** Those of the documents that are valid. */
async function validOf(loading, ...documents) {
  const schema = await loading;
  const errors = await Promise.all(documents.map((xml) => validate({ xml }, schema)));
  return documents.filter((_, index) => errors[index].length === 0);
}
const expectVerdicts = async (loading, valid, invalid) =>
  expect(await validOf(loading, ...valid, ...invalid)).toEqual(valid);
const expectRejection = (loading, words) =>
  expect(loading).rejects.toMatchObject({ code: "ERR_XML_SCHEMA", line: 1, reason: expect.stringContaining(words) });

const times = (count, write) => Array.from({ length: count }, (_, index) => write(index));
const sequence = (...names) => `<sequence>${names.map((name) => `<element name="${name}"/>`).join("")}</sequence>`;
const simple = (name, base, facets = "", more = "") =>
  `<simpleType name="${name}" ${more}><restriction base="${base}">${facets}</restriction></simpleType>`;
const complex = (name, body = "", more = "") => `<complexType name="${name}" ${more}>${body}</complexType>`;
const derived = (content, method) => (name, base, body, more) =>
  complex(name, `<${content}><${method} base="${base}">${body ?? ""}</${method}></${content}>`, more);
const extension = derived("complexContent", "extension");
const restriction = derived("complexContent", "restriction");
const textExtension = derived("simpleContent", "extension");
const textRestriction = derived("simpleContent", "restriction");
const group = (name, body) => `<group name="${name}"><sequence>${body}</sequence></group>`;
const attributeGroup = (name, body) => `<attributeGroup name="${name}">${body}</attributeGroup>`;
const identity = (kind, more, fields = 1) =>
  `<${kind} ${more}><selector xpath="a"/>${'<field xpath="@b"/>'.repeat(fields)}</${kind}>`;
const ROOT = '<element name="r" type="T"/>';
const ALL = '<group name="g"><all><element name="a"/></all></group>';

test.each([
  ['<element name="a" type="T"/>', 'does not define the type "T"'],
  [group("g", '<element ref="a" minOccurs="0" maxOccurs="0"/>'), 'does not define the global element "a"'],
  [attributeGroup("g", '<attribute ref="a"/>'), 'does not define the global attribute "a"'],
  [`${complex("T")}<attribute name="a" type="T"/>`, "is complex; expected a simple type"],
  [simple("A", "x:anySimpleType"), "cannot restrict"],
  [simple("A", "x:int", "", 'final="restriction"') + simple("B", "A"), "is final"],
  [`${simple("A", "x:int", "", 'final="#all"')}<simpleType name="B"><list itemType="A"/></simpleType>`, "by list"],
  [complex("A", "", 'final="extension"') + extension("B", "A"), "by extension"],
  [simple("A", "B") + simple("B", "A"), 'The type "A" is derived from itself'],
  ['<simpleType name="A"><union memberTypes="x:int A"/></simpleType>', "derived from itself"],
  [extension("A", "B") + restriction("B", "A"), "derived from itself"],
  [group("g", '<group ref="h"/>') + group("h", '<group ref="g" minOccurs="0"/>'), 'The group "g" contains itself'],
  [attributeGroup("g", '<attributeGroup ref="g"/>'), "contains itself"],
  ['<element name="a" substitutionGroup="b"/><element name="b" substitutionGroup="a"/>', "its own substitution group"],
  ['<attribute name="a" type="x:NOTATION"/>', "enumerates notations"],
  [simple("A", "x:NOTATION", '<enumeration value="png"/>'), 'does not define the notation "png"'],
  [extension("A", "x:int"), "use simpleContent"],
  [complex("A") + textExtension("B", "A"), "no simple content to extend"],
  [textRestriction("A", "x:int"), "can only extend it"],
  [textRestriction("A", "x:anyType"), "needs a simpleType"],
  [textExtension("A", "x:int") + extension("B", "A", sequence("a")), "has simple content, and so must"],
  [complex("A", sequence("a"), 'mixed="true"') + extension("B", "A", sequence("b")), "has mixed content"],
  [ALL + complex("A", '<choice><group ref="g"/></choice>'), "whole content"],
  [ALL + complex("A", '<group ref="g" maxOccurs="2"/>'), "cannot repeat"],
  [ALL + complex("A", '<group ref="g"/>') + extension("B", "A", sequence("b")), "whole content"],
  [complex("A", '<attribute name="a"/>') + extension("B", "A", '<attribute name="a"/>'), "declared twice"],
  [attributeGroup("g", '<attribute name="a" type="x:ID"/><attribute name="b" type="x:ID"/>'), "only one"],
  ['<attribute name="a" type="x:int" default="one"/>', 'The default "one" is not valid'],
  ['<element name="a" type="x:ID" fixed="b"/>', "is an ID cannot have a fixed value"],
  [`<attribute name="a" fixed="1"/>${complex("A", '<attribute ref="a" default="1"/>')}`, 'the fixed value "1"'],
  [`${complex("T", sequence("a"), 'mixed="true"')}<element name="a" type="T" default=""/>`, "allows text alone"],
  ['<element name="a" type="x:int"/><element name="b" type="x:long" substitutionGroup="a"/>', "is not derived"],
  ['<element name="a" type="x:long" final="#all"/><element name="b" type="x:int" substitutionGroup="a"/>', "is final"],
  [`<element name="a">${identity("key", 'name="k"')}${identity("unique", 'name="k"')}</element>`, "defined twice"],
  [`<element name="a">${identity("keyref", 'name="r" refer="k"')}</element>`, "does not define the key"],
  [`<element name="a">${identity("keyref", 'name="r" refer="r"')}</element>`, "is a keyref"],
  [
    `<element name="a">${identity("key", 'name="k"', 2)}${identity("keyref", 'name="r" refer="k"')}</element>`,
    "2, not 1",
  ],
])("rejects %s", (body, words) => expectRejection(load(body), words));

test("a bad facet is reported at its own line", () =>
  expect(load(simple("A", "x:int", '\n<minInclusive value="1"/>\n<maxInclusive value="z"/>'))).rejects.toMatchObject({
    line: 3,
  }));

test("a missing component says why its file was not read", async () => {
  const body = '<import namespace="urn:b" schemaLocation="b.xsd"/><element name="a" type="b:T"/>';
  await expect(load(body, 'xmlns:b="urn:b"')).rejects.toThrow(/the type "T" in the namespace "urn:b": .*b\.xsd/);
});

describe("complex types", () => {
  test("an extension adds content, attributes and namespaces to its base's", () => {
    const any = (uri) => `<anyAttribute namespace="${uri}" processContents="skip"/>`;
    const base = complex("B", `${sequence("a")}<attribute name="m" use="required"/>${any("urn:p")}`);
    return expectVerdicts(
      load(ROOT + extension("T", "B", `${sequence("b")}<attribute name="n"/>${any("urn:q")}`) + base),
      ['<r m="" n="" xmlns:p="urn:p" xmlns:q="urn:q" p:z="" q:z=""><a/><b/></r>'],
      ["<r><a/><b/></r>", '<r m=""><b/></r>', '<r m="" z=""><a/><b/></r>'],
    );
  });

  test("a restriction inherits attributes, but neither prohibited ones nor the wildcard", () => {
    const base = complex("B", '<attribute name="a"/><attribute name="b"/><anyAttribute processContents="skip"/>');
    return expectVerdicts(
      load(ROOT + base + restriction("T", "B", '<attribute name="b" use="prohibited"/>')),
      ['<r a=""/>'],
      ['<r b=""/>', '<r c=""/>'],
    );
  });

  test("the wildcards of attribute groups narrow the type's own", () => {
    const others = attributeGroup("g", '<anyAttribute namespace="##local urn:p"/>');
    const type = complex("T", '<attributeGroup ref="g"/><anyAttribute namespace="##other" processContents="lax"/>');
    return expectVerdicts(
      load(ROOT + others + type),
      ['<r xmlns:p="urn:p" p:a=""/>'],
      ['<r a=""/>', '<r xmlns:p="urn:q" p:a=""/>'],
    );
  });

  test("simple content is narrowed by facets", () => {
    const base = textExtension("B", "x:int", '<attribute name="a"/>');
    return expectVerdicts(
      load(ROOT + base + textRestriction("T", "B", '<maxInclusive value="5"/>')),
      ['<r a="">5</r>'],
      ["<r>6</r>", "<r><a/></r>"],
    );
  });

  test("an empty sequence is empty content, unless the type is mixed", async () => {
    await expectVerdicts(load(ROOT + complex("T", "<sequence/>")), ["<r/>"], ["<r> </r>"]);
    await expectVerdicts(load(ROOT + complex("T", "<sequence/>", 'mixed="1"')), ["<r>a</r>"], ["<r><a/></r>"]);
  });

  test("a type may hold an element of a type that is derived from it", () => {
    const type = complex("T", '<sequence><element name="a" type="U" minOccurs="0"/></sequence>');
    return expectVerdicts(
      load(ROOT + type + extension("U", "T", sequence("b"))),
      ["<r><a><a><b/></a><b/></a></r>"],
      ["<r><a/></r>"],
    );
  });

  test("forms decide the namespace of local names", () => {
    const body = '<sequence><element name="a"/><element name="b" form="unqualified"/></sequence><attribute name="c"/>';
    return expectVerdicts(
      load(ROOT + complex("T", body), 'xmlns="urn:t" targetNamespace="urn:t" elementFormDefault="qualified"'),
      ['<t:r xmlns:t="urn:t" c=""><t:a/><b/></t:r>'],
      ['<r xmlns="urn:t"><a/><b/></r>', '<t:r xmlns:t="urn:t" t:c=""><t:a/><b/></t:r>'],
    );
  });
});

describe("substitution groups", () => {
  const family = (onHead = "", onMiddleType = "") =>
    load(`${ROOT}${complex("T", '<sequence><element ref="a"/></sequence>')}
      <element name="d" substitutionGroup="c"/><element name="c" type="C" substitutionGroup="b"/>
      <element name="b" type="B" substitutionGroup="a" abstract="true"/><element name="a" type="A" ${onHead}/>
      <element name="e" substitutionGroup="a"/>
      ${complex("A")}${restriction("B", "A", "", onMiddleType)}${extension("C", "B")}`);

  test.each([
    ["", "", "acde"],
    ['block="substitution"', "", "a"],
    ['block="extension"', "", "ae"],
    ["", 'block="extension"', "ae"],
  ])("with %j on the head and %j on a type between, %s may stand for it", async (onHead, onType, names) => {
    const documents = (letters) => [...letters].map((name) => `<r><${name}/></r>`);
    expect(await validOf(family(onHead, onType), ...documents("abcde"))).toEqual(documents(names));
  });

  test("a type derived from a member of a union may stand for the union", () => {
    const union = (name, members) => `<simpleType name="${name}"><union memberTypes="${members}"/></simpleType>`;
    const typed = (type) => `<r ${XSI} xsi:type="${type}">1</r>`;
    return expectVerdicts(
      load(ROOT + union("T", "x:date U") + union("U", "x:int") + simple("A", "x:short") + simple("B", "x:long")),
      [typed("U"), typed("A")],
      [typed("B")],
    );
  });

  test("blockDefault holds for xsi:type", () =>
    expectVerdicts(
      load(ROOT + complex("T") + extension("E", "T") + restriction("R", "T"), 'blockDefault="extension"'),
      [`<r ${XSI} xsi:type="R"/>`],
      [`<r ${XSI} xsi:type="E"/>`],
    ));
});

describe("redefinitions", () => {
  const redefine = (body, files) =>
    loadSchema(xsd(`<redefine schemaLocation="old">${body}</redefine>`), { locate: (name) => xsd(files[name]) });

  test("a type builds on the one it replaces, while its elements have the new one", () => {
    const inner = '<sequence><element name="r" type="T" minOccurs="0"/></sequence><attribute name="n" use="required"/>';
    return expectVerdicts(
      redefine(extension("T", "T", inner), { old: ROOT + complex("T", sequence("a")) }),
      ['<r n=""><a/><r n=""><a/></r></r>'],
      ['<r n=""><a/><r><a/></r></r>', '<r n=""/>'],
    );
  });

  test("a redefinition may be redefined", () => {
    const adding = (name) => group("g", `<group ref="g"/><element name="${name}"/>`);
    const old = `<redefine schemaLocation="oldest">${adding("b")}</redefine>`;
    const oldest = ROOT + complex("T", '<group ref="g"/>') + group("g", '<element name="a"/>');
    return expectVerdicts(redefine(adding("c"), { old, oldest }), ["<r><a/><b/><c/></r>"], ["<r><a/><c/></r>"]);
  });

  test.each([
    [group, "element"],
    [attributeGroup, "attribute"],
  ])("a group that does not use the old one must restrict it (%#)", (write, kind) => {
    const holding = (name) => write("g", `<${kind} name="${name}"/>`);
    return expectRejection(redefine(holding("b"), { old: holding("a") }), "not a restriction");
  });
});

describe("hostile schemas", () => {
  const links = {
    "simple types": [simple("n0", "x:int"), (name, next) => simple(name, next)],
    "complex types": [complex("n0"), (name, next) => extension(name, next)],
    groups: [group("n0", ""), (name, next) => group(name, `<group ref="${next}"/>`)],
    "attribute groups": [
      attributeGroup("n0", ""),
      (name, next) => attributeGroup(name, `<attributeGroup ref="${next}"/>`),
    ],
    heads: ['<element name="n0"/>', (name, next) => `<element name="${name}" substitutionGroup="${next}"/>`],
  };
  const chain = (length, first, link) => [first, ...times(length, (index) => link(`n${index + 1}`, `n${index}`))];

  test.each(Object.keys(links))("a chain of %s may be long, but not endless, in either order", async (kind) => {
    await load(
      chain(150, ...links[kind])
        .reverse()
        .join(""),
    );
    const endless = chain(5000, ...links[kind]);
    await expectRejection(load(endless.join("")), "deep");
    await expectRejection(load(endless.reverse().join("")), "deep");
  });

  test("groups that double at each level are rejected", () => {
    const double = (name, next) => group(name, `<group ref="${next}"/>`.repeat(2));
    return expectRejection(load(chain(60, group("n0", "<any/>"), double).join("")), "more than 100000 particles");
  });

  test("unions that double at each level are rejected", () => {
    const double = (name, next) => `<simpleType name="${name}"><union memberTypes="${next} ${next}"/></simpleType>`;
    return expectRejection(load(chain(60, simple("n0", "x:int"), double).join("")), "members");
  });

  test("attribute groups that double at each level are shared", () => {
    const double = (name, next) => attributeGroup(name, `<attributeGroup ref="${next}"/>`.repeat(2));
    const groups = chain(60, attributeGroup("n0", '<attribute name="a"/>'), double).join("");
    return expectVerdicts(
      load(ROOT + groups + complex("T", '<attributeGroup ref="n60"/>')),
      ['<r a=""/>'],
      ['<r b=""/>'],
    );
  });

  test("many uses of one large group are rejected", () => {
    const double = (name, next) => group(name, `<group ref="${next}"/>`.repeat(2));
    const users = times(200, (index) => complex(`T${index}`, '<group ref="n14"/>'));
    return expectRejection(load([...chain(14, group("n0", "<any/>"), double), ...users].join("")), "parts");
  });

  test("many members under a long chain of heads are rejected", () => {
    const heads = chain(400, '<element name="n0" type="n0"/>', links.heads[1]);
    const members = times(100, (index) => `<element name="m${index}" type="n400" substitutionGroup="n400"/>`);
    return expectRejection(load([...chain(400, ...links["complex types"]), ...heads, ...members].join("")), "parts");
  });

  test("huge counts are not written out", () => {
    const body = `<sequence maxOccurs="${"9".repeat(400)}"><element name="a" minOccurs="2" maxOccurs="4000000000"/></sequence>`;
    return expectVerdicts(load(ROOT + complex("T", body)), ["<r><a/><a/><a/></r>"], ["<r><a/></r>"]);
  });
});
