import { describe, expect, test } from "vitest";
import { loadSchema } from "../../src/schema/index.js";

const occurs = (range) => {
  const [min, max = min] = range.split("-");
  return range ? ` minOccurs="${min}" maxOccurs="${max === "n" ? "unbounded" : max}"` : "";
};
const el = (name, range = "", rest = "") => `<xs:element name="${name}"${occurs(range)} ${rest}/>`;
const ref = (name, range = "") => `<xs:element ref="${name}"${occurs(range)}/>`;
const any = (range = "", rest = "") => `<xs:any${occurs(range)} ${rest}/>`;
const groupOf =
  (kind) =>
  (range, ...members) =>
    `<xs:${kind}${occurs(range)}>${members.join("")}</xs:${kind}>`;
const [seq, choice, all] = ["sequence", "choice", "all"].map(groupOf);
const attribute = (rest = "") => `<xs:attribute name="x" ${rest}/>`;
const [a, b, c] = ["a", "b", "c"].map((name) => el(name));

const GLOBALS = `<xs:element name="head"/><xs:element name="one" substitutionGroup="head"/>
  <xs:element name="two" substitutionGroup="head" type="xs:int"/>`;

/** The reason why the schema is rejected, or "fine". */
const verdictOn = (body) =>
  loadSchema({ xml: `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">${GLOBALS}\n${body}</xs:schema>` }).then(
    () => "fine",
    (error) => (error.code === "ERR_XML_SCHEMA" ? error.reason : Promise.reject(error)),
  );

const type = (content) => `<xs:complexType name="B">${content}</xs:complexType>`;
const restriction = (base, own) => `${type(base)}<xs:complexType name="R"><xs:complexContent>
  <xs:restriction base="B">${own}</xs:restriction></xs:complexContent></xs:complexType>`;

describe("one content model", () => {
  const TWICE = '"a" could match the element "a" at either of two places';
  test.each([
    ["an exact count before the same name", seq("", el("a", "2"), a), "fine"],
    ["an open count before the same name", seq("", el("a", "1-2"), a), TWICE],
    ["huge exact counts", seq("", seq("1000000", el("a", "1000000")), a), "fine"],
    [
      "rounds that can be miscounted",
      seq("", seq("1000000", el("b", "0-1"), el("a", "999999-1000000")), b),
      "ambiguous",
    ],
    ["rounds that just cannot", seq("", seq("999999", el("b", "0-1"), el("a", "999999-1000000")), b), "fine"],
    ["a name twice in an all group", all("", a, b, a), TWICE],
    ["a head and its member", choice("", ref("head"), ref("one")), '"one" could match either'],
    ["two members", choice("", ref("one"), ref("two")), "fine"],
    ["an element and a wildcard", seq("", el("a", "0-1"), any()), 'the element "a" or the wildcard for any element'],
    ["wildcards apart", choice("", any("", 'namespace="##other"'), any("", 'namespace="##local"')), "fine"],
    ["wildcards that meet", choice("", any("", 'namespace="##other"'), any()), "an element could match either"],
    ["a name with two types", seq("", a, el("a", "", 'type="xs:int"')), '"a" in one content model must have the same'],
    ["a substitute with another type", seq("", ref("head"), el("two")), '"two" in one content model'],
  ])("%s", async (_, content, verdict) => {
    expect(await verdictOn(type(content))).toContain(verdict);
  });

  test("one that would take too long to check is rejected", async () => {
    const members = Array.from({ length: 2500 }, (_, index) => el(`e${index}`) + any());
    expect(await verdictOn(type(seq("", ...members)))).toContain("too intricate");
  });
});

describe("a restriction", () => {
  const typed = (rest) => seq("", el("a", "", rest));
  const anyAttribute = (rest = "") => `<xs:anyAttribute ${rest}/>`;
  test.each([
    ["drops what is optional", seq("", a, el("b", "0-1"), c), seq("", a, c), "fine"],
    ["drops what is required", seq("", a, b, c), seq("", a, b), 'leaves out the element "c"'],
    ["changes the order", seq("", a, b), seq("", b, a), 'the element "b" cannot stand for the element "a"'],
    ["has pointless groups", seq("", a, b, c), choice("", seq("", seq("", a, b), seq(""), choice("", c))), "fine"],
    ["widens a count", seq("", el("a", "0-2"), b), seq("", el("a", "0-3"), b), "0 to 3 times, and in the base 0 to 2"],
    ["narrows a choice", choice("", a, b, c), choice("", a, c), "fine"],
    ["reorders a choice", choice("", a, b, c), choice("", c, a), 'nothing at that place for the element "a"'],
    ["orders an all group", all("", a, b, el("c", "0-1")), seq("", b, a), "fine"],
    ["repeats a member of an all group", all("", a, el("b", "0-1")), seq("", a, a), "nothing at that place"],
    ["spells out a choice", choice("2", a, b), seq("", b, a), "fine"],
    ["spells out too much of a choice", choice("2", a, b), seq("", b, a, b), "3 times, and in the base 2 times"],
    ["makes a choice of a sequence", seq("", a, b), choice("", a, b), "cannot stand for a sequence"],
    ["fills a wildcard", seq("", any("2-3")), seq("", a, el("b", "1-2")), "fine"],
    ["overfills a wildcard", seq("", any("2-3")), seq("2", a, b), "occurs 4 times"],
    ["leaves a wildcard's namespaces", seq("", any("", 'namespace="urn:x"')), seq("", a), "is in no namespace"],
    ["weakens a wildcard", seq("", any()), seq("", any("", 'processContents="lax"')), "weaker"],
    ["picks a substitute", seq("", ref("head"), a), seq("", ref("two"), a), "fine"],
    ["picks substitutes in any order", seq("", ref("head")), choice("", ref("two"), ref("one")), "fine"],
    ["repeats a substitute", seq("", ref("head", "0-n")), seq("", ref("one", "0-n")), "belong on a <choice> around it"],
    ["repeats a choice of a substitute", seq("", ref("head", "0-n")), choice("0-n", ref("one")), "fine"],
    ["puts a head for its member", seq("", ref("one")), seq("", ref("head")), "with its substitutes cannot stand"],
    ["narrows a type", typed('type="xs:decimal"'), typed('type="xs:int"'), "fine"],
    ["widens a type", typed('type="xs:int"'), typed('type="xs:decimal"'), "has a type that is not a restriction"],
    ["writes a fixed value anew", typed('type="xs:decimal" fixed="1.0"'), typed('type="xs:int" fixed="01"'), "fine"],
    ["frees a fixed value", typed('fixed="1"'), typed('default="1"'), 'must keep the fixed value "1"'],
    ["allows nil", typed(""), typed('nillable="true"'), "is nillable"],
    ["blocks less", typed('block="#all"'), typed('block="extension restriction"'), "must block substitution"],
    ["empties what may be empty", choice("", a, el("b", "0-1")), "", "fine"],
    ["empties what may not", seq("", a), "", "the base requires some"],
    ["fills what is empty", "", seq("", el("a", "0-1")), "the base has none"],
    ["adds an attribute", "", attribute(), 'the attribute "x" is not allowed in the base'],
    ["takes an attribute from a wildcard", anyAttribute(), attribute(), "fine"],
    ["frees a required attribute", attribute('use="required"'), attribute(), "must stay so"],
    ["prohibits a required attribute", attribute('use="required"'), attribute('use="prohibited"'), "must stay so"],
    ["adds an attribute wildcard", "", anyAttribute(), "the base has none"],
    ["widens an attribute wildcard", anyAttribute('namespace="##other"'), anyAttribute(), "takes namespaces"],
  ])("that %s", async (_, base, own, verdict) => {
    expect(await verdictOn(restriction(base, own))).toContain(verdict);
  });

  test("of thousands of choices is checked", async () => {
    const members = Array.from({ length: 5000 }, (_, index) => el(`e${index}`));
    expect(await verdictOn(restriction(choice("0-n", ...members), seq("", ...members.toReversed())))).toBe("fine");
  });
});
