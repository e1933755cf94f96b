import { describe, expect, test } from "vitest";
import { FileReader } from "../../src/schema/files.js";
import { readDefinitions } from "../../src/schema/xsd/documents/index.js";

const XSD = "http://www.w3.org/2001/XMLSchema";
const VC = 'xmlns:vc="http://www.w3.org/2007/XMLSchema-versioning"';

const xsd = (content, attributes = "") => `<x:schema xmlns:x="${XSD}" ${attributes}>${content}</x:schema>`;
const inNamespace = (uri, content) => xsd(content, `targetNamespace="${uri}" xmlns="${uri}"`);
const inType = (content) => `<x:complexType name="T">${content}</x:complexType>`;
const inSequence = (content) => inType(`<x:sequence>${content}</x:sequence>`);
const inSimple = (content) => `<x:simpleType name="S">${content}</x:simpleType>`;
const element = (name) => `<x:element name="${name}"/>`;
const include = (file) => `<x:include schemaLocation="${file}"/>`;
const redefine = (file, content) => `<x:redefine schemaLocation="${file}">${content}</x:redefine>`;
const OWN_TYPE = '<x:simpleType><x:restriction base="x:int"/></x:simpleType>';

async function read(roots, others = {}) {
  const files = new FileReader({ locate: (location) => others[location] });
  for (const root of [roots].flat()) await files.addRoot(root);
  return readDefinitions(files);
}

const rejection = (words) => ({ code: "ERR_XML_SCHEMA", reason: expect.stringContaining(words) });
const keysOf = (definitions) => [...definitions.keys()].sort();

describe("one file", () => {
  test("gives its elements without annotations, and with normalized attributes", async () => {
    const { named } = await read(
      xsd(`<x:annotation><x:appinfo>any <b c="d"/> thing</x:appinfo></x:annotation>
        <x:element name=" a " default=" b  c " xmlns:o="urn:o" o:note="1"><x:annotation/>${OWN_TYPE}</x:element>`),
    );
    const a = named.element.get("a");
    expect(Object.fromEntries(a.attributes)).toEqual({ name: "a", default: " b  c " });
    expect(a.children.map(({ kind }) => kind)).toEqual(["simpleType"]);
    expect([a.position.line, a.children[0].namespaces.uriOf("o")]).toEqual([2, "urn:o"]);
  });

  test.each([
    inSequence('<x:any minOccurs="0" maxOccurs="0" namespace=""/>'),
    inSequence('<x:element ref="a" minOccurs="+007" maxOccurs="99999999999999999999999"/>'),
    inType('<x:all minOccurs="0"><x:element ref="a" minOccurs="0" maxOccurs="01"/></x:all>'),
    inType(`<x:simpleContent><x:restriction base="B">${OWN_TYPE}</x:restriction></x:simpleContent>`),
    `<x:element name="T" block="" final="#all"/>${inType("")}<x:annotation/><x:notation name="T" system="t"/>`,
    `<x:element name="a" ${VC} vc:minVersion="1.0" vc:maxVersion="1.1" vc:typeAvailable="x:int"/>`,
  ])("may hold %s", async (content) => {
    await expect(read(xsd(content))).resolves.toHaveProperty("named");
  });

  test.each([
    ["<x:element/>", '"name" is missing from a top-level <element>'],
    ['<x:element name="a" minOccurs="1"/>', '"minOccurs" is not allowed on a top-level <element>'],
    ['<x:element name="a:b"/>', '"name" of <element> is "a:b"'],
    ['<x:element name="a" type="p:b"/>', '"type" of <element> is "p:b"'],
    ['<x:element name="a" final="substitution"/>', 'a list of "extension" or "restriction"'],
    ['<x:element name="a" x:type="b"/>', "have no prefix"],
    ['<x:annotation><x:documentation xml:lang="not one"/></x:annotation>', '"xml:lang"'],
    ['<x:element name="a" id="i"/><x:element name="b" id="i"/>', 'id "i" is used twice'],
    ['<x:element name="a">words</x:element>', 'cannot hold text, but has "words"'],
    ['<x:element name="a" default="1" fixed="1"/>', 'both "default" and "fixed"'],
    [`<x:element name="a" type="b">${OWN_TYPE}</x:element>`, 'both "type" and a type inside'],
    ['<x:element name="a"><x:key name="k"><x:selector xpath="."/></x:key></x:element>', "<field> is missing"],
    ['<element name="a"/>', '"element" in no namespace is not allowed'],
    [element("a") + include("b"), '"include" is not allowed here'],
    [element("a") + element("a"), 'element "a" is already defined at line 1'],
    [`${inType("")}<x:simpleType name="T"><x:list itemType="a"/></x:simpleType>`, 'type "T" is already defined'],
    ["<x:annotation><x:annotation/></x:annotation>", "expected <appinfo> or <documentation>"],
    ['<x:attribute name="xmlns"/>', 'cannot be named "xmlns"'],
    ['<x:notation name="n"/>', 'needs "public" or "system"'],
    ['<x:group name="g"><x:choice minOccurs="0"/></x:group>', "the <choice> of a named group"],
    ["<x:import/>", '<import> needs "namespace"'],
    [inType("<x:annotation/><x:annotation/>"), '"annotation" is not allowed here'],
    [inType("<x:anyAttribute/><x:sequence/>"), "expected nothing more"],
    [inType('<x:attribute name="a" default="1" use="required"/>'), "must be optional"],
    [inType('<x:attribute ref="a" type="b"/>'), 'not allowed on <attribute> with "ref"'],
    [inType('<x:simpleContent><x:extension base="b"/></x:simpleContent><x:anyAttribute/>'), "cannot follow"],
    [inType('<x:all maxOccurs="2"/>'), "expected 1"],
    [inType('<x:all><x:element name="a" maxOccurs="2"/></x:all>'), "expected 0 or 1"],
    [inSequence("<x:all/>"), '"all" is not allowed here'],
    [inSequence('<x:any namespace="##any ##local"/>'), '"namespace" of <any>'],
    [inSequence('<x:any maxOccurs="0"/>'), "minOccurs is 1, which is more than maxOccurs, 0"],
    [inSequence('<x:any minOccurs="9007199254740993" maxOccurs="9007199254740992"/>'), "more than maxOccurs"],
    [inSimple(""), "<restriction>, <list> or <union> is missing"],
    [inSimple("<x:list/>"), 'needs "itemType"'],
    [inSimple('<x:union memberTypes=" "/>'), 'needs "memberTypes"'],
    [inSimple(`<x:restriction base="b">${OWN_TYPE}</x:restriction>`), 'both "base" and a type inside'],
  ])("may not hold %s", async (content, words) => {
    await expect(read(xsd(content))).rejects.toMatchObject({ ...rejection(words), line: 1 });
  });

  test.each([
    ["<schema/>", 'not "schema" in no namespace'],
    [xsd("", 'targetNamespace=""'), "leave the attribute out"],
    [inNamespace("urn:a", '<x:import namespace="urn:a"/>'), "its own target namespace"],
    [inNamespace("http://www.w3.org/2001/XMLSchema-instance", '<x:attribute name="a"/>'), "No attribute can be"],
    [xsd(inType("<x:choice>".repeat(50_000) + "</x:choice>".repeat(50_000))), "500"],
  ])("is rejected as a whole, case %#", async (text, words) => {
    await expect(read(text)).rejects.toMatchObject(rejection(words));
  });

  test("refers only to namespaces that it imports", async () => {
    const text = xsd(`<x:import namespace="urn:b"/>${element("a")}`, 'xmlns:b="urn:b" xmlns:c="urn:c"');
    const a = (await read(text)).named.element.get("a");
    expect(["t", "b:t", "x:int"].map((name) => a.reference(name).uri)).toEqual(["", "urn:b", XSD]);
    expect(() => a.reference("c:t")).toThrow('"urn:c", for which this file has no <import>');
    expect(() => a.reference("x:dateTimeStamp")).toThrow('"x:dateTimeStamp" belongs to XSD 1.1');
  });

  test.each([
    [inType('<x:assert test="a"/>'), "<assert>"],
    [inType("<x:openContent/>"), "<openContent>"],
    ['<x:override schemaLocation="a"/>', "<override>"],
    ['<x:element name="a"><x:alternative/></x:element>', "<alternative>"],
    [inSimple('<x:restriction base="x:date"><x:explicitTimezone/></x:restriction>'), "<explicitTimezone>"],
    [inSequence('<x:any notNamespace="urn:a"/>'), '"notNamespace" of <any>'],
    [`<x:element name="a" ${VC} vc:minVersion="1.1"/>`, 'vc:minVersion="1.1"'],
    [`<x:element name="a" ${VC} vc:facetAvailable="x:assertion"/>`, 'vc:facetAvailable="x:assertion"'],
  ])("names what is of XSD 1.1 in %s", async (content, name) => {
    await expect(read(xsd(content))).rejects.toMatchObject(rejection(`${name} belongs to XSD 1.1`));
  });
});

describe("several files", () => {
  test("are each read once, in circles and diamonds", async () => {
    const files = {
      a: xsd(include("b") + include("c") + element("a")),
      b: xsd(include("d") + element("b")),
      c: xsd(include("d") + element("c")),
      d: xsd(include("a") + include("d") + element("d")),
    };
    expect(keysOf((await read([files.a, files.c], files)).named.element)).toEqual(["a", "b", "c", "d"]);
  });

  test("may make a long chain", async () => {
    const link = (index) => xsd(include(index + 1) + element(`e${index}`));
    const files = Array.from({ length: 1500 }, (_, index) => link(index));
    expect((await read(files[0], files)).named.element.size).toBe(1500);
  });

  test("give a file with no namespace that of each that includes it", async () => {
    const roots = ["urn:a", "urn:b"].map((uri) => inNamespace(uri, include("common")));
    const { named } = await read(roots, { common: xsd(element("e")) });
    expect(keysOf(named.element)).toEqual(["{urn:a}e", "{urn:b}e"]);
    expect(named.element.get("{urn:b}e").reference("T").key).toBe("{urn:b}T");
  });

  test("cannot multiply such a file without end", async () => {
    const roots = Array.from({ length: 100 }, (_, index) => inNamespace(`urn:${index}`, include("common")));
    const common = xsd(`<!--${" ".repeat(2 ** 20)}-->`);
    await expect(read(roots, { common })).rejects.toMatchObject(rejection("With its includes written out"));
  });

  test.each([include("b"), redefine("b", ""), '<x:import namespace="urn:c" schemaLocation="b"/>'])(
    "must have the namespace that %s expects",
    async (content) => {
      const reading = read(inNamespace("urn:a", content), { b: inNamespace("urn:b", "") });
      await expect(reading).rejects.toMatchObject(rejection('is for the namespace "urn:b"'));
    },
  );

  test("may be missing, which is noted", async () => {
    const { failures } = await read(xsd(`${include("gone")}<x:import namespace="urn:b"/>`));
    expect(Object.fromEntries(failures)).toEqual({
      "": expect.objectContaining({ reason: expect.stringContaining('"gone" is not opened') }),
      "urn:b": "no location is given",
    });
  });

  test("have the xml namespace built in, unless one of them gives it", async () => {
    const uri = "http://www.w3.org/XML/1998/namespace";
    const text = xsd(`<x:import namespace="${uri}" schemaLocation="xml.xsd"/>`);
    const namesWith = async (files) =>
      keysOf((await read(text, files)).named.attribute).map((key) => key.split("}")[1]);
    expect(await namesWith({})).toEqual(["base", "id", "lang", "space"]);
    expect(await namesWith({ "xml.xsd": xsd('<x:attribute name="lang"/>', `targetNamespace="${uri}"`) })).toEqual([
      "lang",
    ]);
  });
});

describe("redefine", () => {
  const restricting = (base) => inSimple(`<x:restriction base="${base}"/>`);
  const group = (content) => `<x:group name="g"><x:sequence>${content}</x:sequence></x:group>`;
  const files = {
    first: xsd(restricting("x:int") + group("")),
    second: xsd(redefine("first", restricting("S")), 'id="second"'),
  };

  test("puts each definition in the place of the one before", async () => {
    const { named, originals } = await read(xsd(redefine("second", restricting("S")), 'id="third"'), files);
    const third = named.type.get("S");
    const chain = [third, originals.get(third), originals.get(originals.get(third))];
    expect(chain.map(({ document }) => document.root.attributes.get("id"))).toEqual(["third", "second", undefined]);
  });

  test.each([
    [redefine("gone", restricting("S")), "<redefine> needs its file"],
    [redefine("first", restricting("x:int")), "must have itself as its base"],
    [redefine("first", inType("")), 'has no <complexType> named "T"'],
    [redefine("first", inType("")) + inType(""), 'has no <complexType> named "T"'],
    [redefine("first", restricting("S").repeat(2)), "is already redefined"],
    [include("second") + redefine("first", restricting("S")), "is already redefined"],
    [redefine("first", group('<x:group ref="g"/>'.repeat(2))), "only once"],
    [redefine("first", group('<x:group ref="g" minOccurs="0"/>')), "minOccurs and maxOccurs of 1"],
  ])("rejects %s", async (content, words) => {
    await expect(read(xsd(content), files)).rejects.toMatchObject(rejection(words));
  });
});
