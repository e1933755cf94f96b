import { describe, expect, test } from "vitest";
import { BUILT_IN_TYPES, builtInType, listOf, unionOf } from "../../src/schema/datatypes/index.js";
import { accepted, check, key, NAMESPACES, restrict, scope } from "../support/datatypes.js";

/** For each type its valid texts and its invalid ones, with "|" between. */
const SPELLINGS = {
  boolean: ["true|false|1|0| true\n", "|TRUE|01|tru|truee|2"],
  decimal: ["0|-1.5|+.5|5.|007.700|\t1 ", "|.|-|+.|1e3|1,5|1 0|1.2.3|INF|\u00a01|٣"],
  integer: ["0|-0|+12|00012|123456789012345678901234567890", "|1.0|1.|+|--1|0x10"],
  long: ["9223372036854775807|-9223372036854775808", "9223372036854775808|-9223372036854775809"],
  int: ["2147483647|-2147483648|000000000000001", "2147483648|-2147483649"],
  short: ["32767|-32768", "32768|-32769"],
  byte: ["127|-128", "128|-129"],
  unsignedLong: ["0|18446744073709551615", "-1|18446744073709551616"],
  unsignedInt: ["4294967295", "4294967296"],
  unsignedShort: ["65535", "65536"],
  unsignedByte: ["255", "256|-1"],
  positiveInteger: ["1|+01", "0|-1"],
  negativeInteger: ["-1", "0|-0"],
  nonNegativeInteger: ["0|-0", "-1"],
  nonPositiveInteger: ["0|+0", "1"],
  double: ["1|-1.5E-3|.5e+2|5.e2|INF|-INF|NaN|-0", "|e3|1e|1e1.5|+INF|inf|-NaN|Infinity|0x1|1f"],
  duration: ["P1Y|-P1Y2M3DT4H5M6.7S|PT0S|P400D", "|P|PT|P1YT|P1S|P-1Y|+P1Y|P1M1Y|P1.5Y|PT1.S|P1W"],
  dateTime: [
    "2024-02-29T23:59:59.999999999999Z|2024-01-01T24:00:00.0|-0044-03-15T12:00:00+14:00|12024-01-01T00:00:00",
    "2024-01-01|2024-01-01T24:00:00.1|2024-01-01T00:00|2024-01-01 00:00:00|2024-01-01T00:00:60|2024-01-01T00:00:00.",
  ],
  time: ["00:00:00|24:00:00|13:20:00.5-05:30", "|1:00:00|25:00:00|24:01:00|13:60:00|13:20:00z|13:20:00+0100"],
  date: [
    "2000-02-29|2024-12-31Z|2024-01-31-14:00|10000000000-02-29",
    "|1900-02-29|2024-04-31|2024-13-01|2024-00-01|2024-01-00|0000-01-01|02024-01-01|24-01-01|+2024-01-01|" +
      "2024-01-01+14:01|2024-01-01+01:60|2024-01-01ZZ|10000000100-02-29",
  ],
  gYearMonth: ["2024-02|2024-02-05:00", "2024|2024-13|2024-02-05"],
  gYear: ["2024|-0001|2024-05:00", "|0000|-0000|999|2024-05"],
  gMonthDay: ["--02-29|--12-31Z", "--02-30|--04-31|-02-01|02-01"],
  gDay: ["---31|---01+01:00", "---32|---00|--01|---1"],
  gMonth: ["--12|--01-05:00", "--13|--01--|-01"],
  hexBinary: ["|0fB7", "0|0G|0F B7"],
  base64Binary: ["|QQ==|QUI=|QUJD|Q U\nJ D|QQ= =", "Q|QQ=|QR==|QUJ=|Q===|====|QQ==QUJD|QU-D"],
  anyURI: [
    "|a b|../é#x|http://[::1]:80/a?b[]=1|urn:a:b|a/b:c|%2f|file:///c:/x",
    "%|%2g|a#b#c|:a|1a:b|a:|http://[x]/|http://a/[b]",
  ],
  QName: ["a|p:a| p:é ", "|x:a|p:|:a|p:a:b|1a|p:1"],
  language: ["en|pt-BR|x-1|abcdefgh-12345678", "|en-|-en|en--a|1a|abcdefghi|en-123456789|en_GB"],
  Name: ["a|:a:|_1|é·|𐀀", "|1|-a|a b|·"],
  NCName: ["a.b-c|é", "|a:b|.a"],
  NMTOKEN: ["1|-:.| a ", "|a b|a,"],
  NMTOKENS: ["a| 1\n2 ", "| |a ,"],
  IDREFS: ["a b", "|a 1"],
};

test.each(Object.entries(SPELLINGS))("the spellings of %s", (type, [valid, invalid]) => {
  expect(accepted(type, `${valid}|${invalid}`.split("|"))).toEqual(valid.split("|"));
});

test("the built-in types descend as Part 2 draws them", () => {
  const lineOf = (type) => (type ? [...(type.name ? [type.name.local] : []), ...lineOf(type.base)] : []);
  expect(BUILT_IN_TYPES).toHaveLength(45);
  expect(lineOf(builtInType("byte")).join(" ")).toBe("byte short int long integer decimal anySimpleType");
  expect(lineOf(builtInType("ID")).join(" ")).toBe("ID NCName Name token normalizedString string anySimpleType");
  expect(builtInType("constructor")).toBeNull();
});

test("only types that refuse nothing say so", () => {
  const names = BUILT_IN_TYPES.filter((type) => type.acceptsAll).map((type) => type.name.local);
  expect(names).toEqual(["anySimpleType", "string", "normalizedString", "token"]);
  for (const facets of [{ maxLength: 1 }, { pattern: "a" }, { enumeration: "a" }])
    expect(restrict("token", facets).acceptsAll).toBe(false);
});

describe("keys", () => {
  test.each([
    ["decimal", "1.0", "byte", " +01"],
    ["decimal", "-0.0", "decimal", "0"],
    ["float", "0.1", "float", "0.100000001"],
    ["double", "-0", "double", "0e5"],
    ["double", "NaN", "double", "NaN"],
    ["boolean", "1", "boolean", "true"],
    ["token", " a\n b", "string", "a b"],
    ["normalizedString", "a\t", "anySimpleType", "a "],
    ["QName", "p:a", "QName", "q:a"],
    ["hexBinary", "0f", "hexBinary", "0F"],
    ["base64Binary", "QU\nJD", "base64Binary", "QUJD"],
    ["duration", "P1Y1D", "duration", "P12MT23H60M0.0S"],
    ["duration", "-P0D", "duration", "PT0S"],
    ["time", "24:00:00", "time", "00:00:00.0"],
    ["dateTime", "2023-12-31T24:00:00Z", "dateTime", "2024-01-01T01:00:00+01:00"],
    ["dateTime", "-0001-12-31T24:00:00", "dateTime", "0001-01-01T00:00:00"],
    ["dateTime", "99999999-12-31T24:00:00", "dateTime", "100000000-01-01T00:00:00"],
    ["dateTime", "-100000000-12-31T24:00:00", "dateTime", "-99999999-01-01T00:00:00"],
    ["NMTOKENS", " a  b", "IDREFS", "a b"],
  ])("%s %j equals %s %j", (a, first, b, second) => expect(key(a, first)).toBe(key(b, second)));

  test.each([
    ["decimal", "1", "float", "1"],
    ["float", "1", "double", "1"],
    ["decimal", "10", "decimal", "1.0"],
    ["decimal", "0.10000000000000000001", "decimal", "0.1"],
    ["double", "INF", "double", "-INF"],
    ["string", "a", "anyURI", "a"],
    ["string", "a ", "string", "a"],
    ["QName", "p:a", "QName", "r:a"],
    ["duration", "P1M", "duration", "P30D"],
    ["duration", "PT0.5S", "duration", "-PT0.5S"],
    ["date", "2024-01-01", "date", "2024-01-01Z"],
    ["NMTOKENS", "a b", "string", "a b"],
  ])("%s %j differs from %s %j", (a, first, b, second) => expect(key(a, first)).not.toBe(key(b, second)));

  test("a name with no prefix is in the default namespace", () => {
    expect(key("QName", "a", scope({ "": "urn:a" }))).toBe(key("QName", "p:a"));
  });
});

describe("lists and unions", () => {
  const size = unionOf([builtInType("int"), restrict("token", { enumeration: ["small", "very large"] })], null);

  test("a union says what each member expected, and a list which item is wrong", () => {
    expect(check(size, "big")).toBe('an integer or one of "small" or "very large"');
    expect(check(listOf(builtInType("date"), null), "2024-01-01 x")).toBe(
      'a date such as 2024-01-31 in place of the item "x"',
    );
  });

  test("the first member that takes a value gives it its meaning", () => {
    const [int, string] = ["int", "string"].map(builtInType);
    expect(key(unionOf([int, string], null), "01")).toBe(key(int, "1"));
    expect(key(unionOf([string, int], null), "01")).toBe(key(string, "01"));
  });

  test("atoms carry their members' roles", () => {
    const type = listOf(unionOf([builtInType("int"), builtInType("IDREF")], null), null);
    expect([type.role, type.hasRoles, size.hasRoles]).toEqual([null, true, false]);
    expect(type.atomsOf(" 1\na ", NAMESPACES).map((atom) => `${atom.text} ${atom.type.role}`)).toEqual([
      "1 null",
      "a IDREF",
    ]);
    expect(type.atomsOf(" ", NAMESPACES)).toEqual([]);
  });

  test("a union's facets hold, also where it is a member", () => {
    const some = restrict(size, { enumeration: ["1", "very large"], pattern: "\\d+|\\w+ \\w+" });
    const texts = [" 01 ", "very\n large", "+1", "2", "small"];
    expect(accepted(unionOf([some, builtInType("date")], null), texts)).toEqual(texts.slice(0, 2));
  });

  test("a list's facets are about the whole list", () => {
    const numbers = listOf(builtInType("int"), null);
    expect(accepted(restrict(numbers, { length: 2 }), ["", "1", " 1\n\n2 ", "1 2 3"])).toEqual([" 1\n\n2 "]);
    expect(accepted(restrict(numbers, { enumeration: "1 2" }), ["01  +2", "2 1", "12"])).toEqual(["01  +2"]);
    expect(accepted(restrict(numbers, { pattern: "\\d \\d" }), ["1\t 2", "1"])).toEqual(["1\t 2"]);
  });

  test("a member that is reached in many ways is tried once", () => {
    let type = builtInType("int");
    for (let depth = 0; depth < 100; depth++) type = unionOf([type, type], null);
    expect(check(listOf(type, null), "1 x")).toBe('an integer in place of the item "x"');
  });
});

describe("huge values", () => {
  const digits = "7".repeat(1_000_000);
  test.each([
    ["decimal", { minInclusive: 1, fractionDigits: 1_000_000 }, `${digits}.${digits}`],
    ["double", { minInclusive: 1 }, `0.${digits}e1`],
    ["gYear", { minInclusive: 2024 }, digits],
    ["duration", { minInclusive: "P1D" }, `PT${digits}.${digits}S`],
    ["base64Binary", { length: 3_000_000 }, "QUJD\n".repeat(1_000_000)],
    ["anyURI", { minLength: 1 }, `a:${"%20".repeat(1_000_000)}`],
    ["language", {}, `a${"-b".repeat(1_000_000)}`],
    ["NCName", {}, "é".repeat(5_000_000)],
    ["NMTOKENS", { length: 500_000 }, "a ".repeat(500_000)],
  ])("%s", (base, facets, text) => {
    const type = restrict(base, facets);
    expect(type.check(text, 0, text.length, NAMESPACES)).toBeNull();
    expect(type.check(`${text}%`, 0, text.length + 1, NAMESPACES)).not.toBeNull();
  });
});
