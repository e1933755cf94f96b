import fc from "fast-check";
import { expect, test } from "vitest";
import { many, mapping, one, optional, parseSync, stream } from "../../src/index.js";
import { bigInteger, boolean, date, decimal, double, integer, markup } from "../../src/mapping/converters.js";
import { collect, thrownBy } from "../support/helpers.js";

const XSI = "http://www.w3.org/2001/XMLSchema-instance";
const read = (field, xml, options) => mapping("r", { field }).read(parseSync(xml, options)).field;
const streamed = (field, xml, options) => collect(stream(xml, mapping("t", { field }), options), (row) => row.field);

test.each([
  [double, " 4.1e-05\n", 4.1e-5],
  [double, "48.100000000000001", 48.1],
  [double, "+1.E3", 1000],
  [double, "-0", -0],
  [double, "INF", Infinity],
  [double, " -INF ", -Infinity],
  [double, "NaN", NaN],
  [bigInteger, " +009007199254740993 ", 9007199254740993n],
  [bigInteger, "-1", -1n],
])("converter %# reads %j", (convert, text, value) => {
  expect(convert(text)).toBe(value);
});

test.each([
  ...["", ".", "1e", "e3", "0x10", "1,5", "Infinity", "inf", "-NaN"].map((text) => [text, double]),
  ...["", " ", "1.0", "0x10", "1e3", "1n"].map((text) => [text, bigInteger]),
])("%j is no number (%#)", (text, convert) => {
  expect(() => convert(text)).toThrow(RangeError);
});

test.each([
  "2026-03-03 10:00:00",
  "2026-03-03T10:00Z",
  "2026-03-03t10:00:00z",
  "2026-03-03 11:00:00+01",
  "2026-03-03T11:00:00+0100",
  "2026-03-03 03:00:00 -0700",
  "2026-03-03 10:00:00 UTC",
  "2026-03-03T10:00:00.0009999Z",
  "2026-03-03T10:00:00,0",
  "20260303T153000+0530",
  "\n Tue, 03 Mar 2026 10:00:00 GMT\n",
  "Tuesday, 3 March 2026 5:00 EST",
  "3 mar 26 02:00:00 PST",
  "Mon, 02 Mar 2026 23:00:00 -1100 (SST)",
])("%j is one instant", (text) => {
  expect(date(text).toISOString()).toBe("2026-03-03T10:00:00.000Z");
});

test.each([
  ["03.04.2026", "either way round"],
  ["03-04-26", "expected a date"],
  ["03 Apr 26", "expected a date"],
  ["20122012", "expected a date"],
  ["3 Ju 2026", "expected a date"],
  ["2026-03-03 10:00:00 CST", "expected a date"],
  ["Tue, 03 Mar 2026 10:00:00 IST", "can mean several"],
  ["Wed, 03 Mar 2026 10:00:00 GMT", "day of the week"],
  ["31 Apr 2026 10:00 GMT", "no such day"],
  ["2026-03-03 25:00", "no such time"],
])("%j is rejected as a date", (text, reason) => {
  expect(() => date(text)).toThrow(reason);
});

test("the converter that a rejected date shows reads it", () => {
  const [source] = /\(text\) =>.*/.exec(thrownBy(() => date("3/04/2026")).message);
  expect(new Function("date", `return ${source}`)(date)("3/04/2026")).toEqual(new Date("2026-04-03"));
});

test.each([{}, { stripNamespaces: true }, { whitespace: "preserve" }, { backend: "saxes" }])(
  "nil is no match, with %j",
  async (options) => {
    const xml = `<r xmlns:i="${XSI}"><t><n i:nil="false">4</n></t><t><n i:nil="true" unit="m"/></t>
      <t><n xmlns:x="${XSI}" x:nil=" 1 "> </n></t><t><n i:nil="0"/></t></r>`;
    const values = (field) => streamed(field, xml, options);
    for (const selector of ["n", "n/text()", ".//n", "n[1]/text()"])
      expect(await values(optional(selector))).toEqual(["4", null, null, ""]);
    expect(await values(many("n"))).toEqual([["4"], [], [], [""]]);
    expect(await values(optional("n", markup))).toEqual(["4", null, null, ""]);
    expect(await values(optional("n", mapping("n", {})))).toEqual([{}, null, null, {}]);
    expect((await values(many("*", { n: mapping("n", {}) }))).map((list) => list.length)).toEqual([1, 0, 0, 1]);
    expect(await values(optional("n/@unit"))).toEqual([null, "m", null, null]);
    await expect(values(one("n"))).rejects.toThrow("it is nil");
  },
);

test("only the nil of XML Schema counts, and it drops no content", () => {
  const xml = `<r xmlns:xsi="urn:other" xmlns:i="${XSI}"><n xsi:nil="true"/><n nil="true"/><n i:nil="true">5</n></r>`;
  expect(read(many("n"), xml)).toEqual(["", "", "5"]);
});

test("an error after a nil element has the right position", () => {
  const xml = `<r xmlns:i="${XSI}"><n i:nil="1"/>\n<n>x</n></r>`;
  expect(thrownBy(() => read(many("n", integer), xml)).line).toBe(2);
});

test.each([integer, bigInteger, decimal, double, boolean, date])("empty is null in optional, for %o", (convert) => {
  const xml = '<r k=""><a/><b> </b><c><v is="1"/></c></r>';
  for (const selector of ["a", "b", "a/text()", "@k"])
    expect(read(optional(selector, convert), xml, { whitespace: "preserve" })).toBe(null);
  for (const field of [one("a", convert), many("a", convert), optional("c", convert)])
    expect(() => read(field, xml)).toThrow('cannot be ""');
});

test("a caller's converter gets the empty text", () => {
  expect(read(optional("a", JSON.stringify), "<r><a/></r>")).toBe('""');
});

test("markup is read, and written back", () => {
  const Paper = mapping("paper", { id: one("title/@id"), title: one("title", markup), notes: many("note", markup) });
  const row = {
    id: "1",
    title: ' CO<sub k="v">2</sub> &amp; <i>Alga</i><![CDATA[<]]>',
    notes: ["", "<br/> <br/>", "a<!--b-->c<?d e?>"],
  };
  const xml = Paper.toNode(row).toXml();
  expect(Paper.read(parseSync(xml, { comments: true, instructions: true }))).toEqual(row);
  for (const title of ["<i>", "a & b", "</markup><markup>", 5])
    expect(() => Paper.toNode({ ...row, title })).toThrow('The field "title" cannot be written back');
  expect(() => read(one("@k", markup), '<r k="v"/>')).toThrow("must give elements");
});

test("doubles and big integers come back through toNode", () => {
  const Numbers = mapping("r", { doubles: many("d", double), big: one("@big", bigInteger) });
  const comesBack = (row) => {
    expect(Numbers.read(parseSync(Numbers.toNode(row).toXml()))).toEqual(row);
  };
  comesBack({ doubles: [Infinity, -Infinity, NaN, -0, 1e300], big: -(10n ** 30n) });
  fc.assert(fc.property(fc.record({ doubles: fc.array(fc.double()), big: fc.bigInt() }), comesBack), { seed: 11 });
});

test.each([
  ["a", true],
  ["../@a", true],
  ["a/../b", true],
  ["a/following-sibling::b", true],
  ["../a", false],
  ["/r/a/@b", false],
  ["ancestor::s/a", false],
  ["following-sibling::a", false],
  ["a | ../a", false],
])("whether no match of %s advises optional(): %s", (selector, advises) => {
  expect(thrownBy(() => read(one(selector), "<r/>")).message.includes("optional()")).toBe(advises);
});
