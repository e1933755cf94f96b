import { describe, expect, test } from "vitest";
import { BadDatatype, builtInType, listOf, unionOf } from "../../src/schema/datatypes/index.js";
import { accepted, check, key, restrict, scope } from "../support/datatypes.js";

test.each([
  ["string", { maxLength: 2 }, "|ab|😀😀", "abc|😀😀a| a ", "at most 2 characters"],
  ["string", { minLength: 2 }, "ab|😀a", "a|😀", "at least 2 characters"],
  ["token", { minLength: 2, maxLength: 3 }, " a \n b ", " a |a bc", "2 to 3 characters"],
  ["hexBinary", { length: 1 }, "0F", "|0F0F", "exactly 1 byte"],
  ["base64Binary", { length: 2 }, "QU I=", "QQ==|QUJD", "exactly 2 bytes"],
  ["string", { enumeration: ["EUR", "USD", "GBP"] }, "EUR|GBP", "|eur| EUR|EURO", 'one of "EUR", "USD" or "GBP"'],
  ["string", { enumeration: ["Aa", "BB"] }, "Aa|BB", "C#", 'one of "Aa" or "BB"'],
  ["normalizedString", { enumeration: "a\tb" }, "a b|a\nb", "a  b", '"a b"'],
  ["decimal", { enumeration: "1.0" }, "1|+01.00", "10", '"1.0"'],
  ["QName", { enumeration: "p:a" }, "p:a|q:a", "a|r:a", '"p:a"'],
  ["string", { pattern: ["a+", "b+"] }, "aa|b", "|ab", 'a match for the pattern "a+" or "b+"'],
  ["string", { whiteSpace: "collapse", pattern: "a b" }, " a\n\nb", "ab", 'a match for the pattern "a b"'],
  ["decimal", { totalDigits: 3 }, "-123|0012.300|0.001", "1000|1.234|0.0001", "at most 3 digits"],
  ["decimal", { fractionDigits: 1 }, "10|1.|1.500", "1.05", "at most 1 digit after the point"],
  ["decimal", { fractionDigits: 0 }, "1.0", "1.5", "a whole number"],
  ["decimal", { minExclusive: 0 }, "0.000000000000000000001", "0|-0.0|-1", "more than 0"],
  ["decimal", { maxInclusive: "-1.5" }, "-1.50|-2|-10", "-1.49999999999999999999|0", "at most -1.5"],
  ["float", { maxInclusive: "0.1" }, "0.100000001|-INF", "0.11|INF|NaN", "at most 0.1"],
  ["double", { minInclusive: "INF" }, "INF", "1e308|NaN", "at least INF"],
  ["duration", { maxInclusive: "P1M" }, "P1M|P27D|-P1Y", "P28D|P31D|P1MT0.1S", "at most P1M"],
  ["duration", { minExclusive: "P1Y" }, "P367D|P13M", "P365D|P366D|P12M", "more than P1Y"],
  ["duration", { maxExclusive: "-PT1.5S" }, "-PT1.51S|-P1M", "-PT1.50S|-PT1.4S|PT2S", "less than -PT1.5S"],
  ["date", { minInclusive: "2024-01-31" }, "2024-01-31|2024-02-01Z", "2024-01-30|2024-01-31Z", "2024-01-31 or later"],
  ["time", { maxExclusive: "12:00:00.5Z" }, "13:00:00.49+01:00", "12:00:00.50Z|11:00:00", "earlier than 12:00:00.5Z"],
  [
    "dateTime",
    { minExclusive: "2024-01-01T00:00:00Z" },
    "2024-01-01T14:00:00.1|123456789012-01-01T00:00:00",
    "2024-01-01T14:00:00|-123456789012-01-01T00:00:00",
    "later than 2024-01-01T00:00:00Z",
  ],
])("%s with %j", (base, facets, valid, invalid, expected) => {
  const type = restrict(base, facets);
  for (const text of valid.split("|")) expect(check(type, text), text).toBeNull();
  for (const text of invalid.split("|")) expect(check(type, text), text).toBe(expected);
});

test("the patterns of every step hold", () => {
  const type = restrict(restrict("string", { pattern: "a." }), { pattern: ".b" });
  expect(accepted(type, ["ab", "aa", "bb"])).toEqual(["ab"]);
});

test("the last bound of a side holds, of whichever kind", () => {
  const type = restrict(restrict("byte", { maxExclusive: 10 }), { maxInclusive: 5 });
  expect(accepted(type, ["-129", "-128", "5", "6"])).toEqual(["-128", "5"]);
  expect(accepted(restrict(type, { maxExclusive: 5 }), ["4", "5"])).toEqual(["4"]);
});

test("an enumerated name is not known by its spelling", () => {
  expect(check(restrict("QName", { enumeration: "p:a" }), "p:a", scope({ p: "urn:other" }))).toBe('"p:a"');
});

test("decimals are in the order of the integers that they scale to", () => {
  const wholes = ["", "0", "1", "09", "10", "9007199254740992", "9007199254740993"];
  const texts = ["", "-"].flatMap((sign) =>
    wholes.flatMap((whole) => ["0", "01", "1", "10", "11"].map((fraction) => `${sign}${whole}.${fraction}`)),
  );
  const scaled = (text) => BigInt(text.replace(/\.(\d+)/, (_, fraction) => fraction.padEnd(2, "0")));
  for (const bound of texts) {
    const type = restrict("decimal", { maxInclusive: bound });
    expect(accepted(type, texts)).toEqual(texts.filter((text) => scaled(text) <= scaled(bound)));
  }
});

test("the end of each month is the start of the next, as Date has it", () => {
  const dayOf = (...fields) => new Date(Date.UTC(...fields)).toISOString().slice(0, 10);
  for (let month = 0; month < 12 * 420; month++) {
    const end = `${dayOf(1690, month, 0)}T23:00:00-01:00`;
    expect(check("dateTime", end)).toBeNull();
    expect(key("dateTime", end)).toBe(key("dateTime", `${dayOf(1690, month, 1)}T00:00:00Z`));
  }
});

describe("restrictions", () => {
  const chain = (base, steps) => steps.reduce(restrict, base);

  test.each([
    ["string", [{ maxInclusive: "a" }], "The facet maxInclusive does not apply to string"],
    ["boolean", [{ enumeration: "true" }], "does not apply to boolean"],
    ["float", [{ totalDigits: 1 }], "does not apply to float"],
    ["int", [{ length: 1 }], "does not apply to decimal"],
    ["NMTOKENS", [{ minInclusive: 1 }], "does not apply to a list"],
    ["string", [{ length: [1, 1] }], "The facet length is given twice"],
    ["string", [{ length: -1 }], 'The facet length has the value "-1"; expected an integer of at least 0'],
    ["decimal", [{ totalDigits: 0 }], "expected an integer of at least 1"],
    ["string", [{ whiteSpace: "trim" }], "expected preserve, replace or collapse"],
    ["token", [{ whiteSpace: "replace" }], "would undo"],
    ["int", [{ whiteSpace: "preserve" }], 'The base type fixes whiteSpace "collapse"'],
    ["int", [{ fractionDigits: 1 }], 'The base type fixes fractionDigits "0"'],
    ["int", [{ maxInclusive: { fixed: 5 } }, { maxInclusive: 5 }, { maxInclusive: 4 }], "fixes maxInclusive"],
    ["byte", [{ maxInclusive: 128 }], "expected at most 127"],
    ["date", [{ enumeration: "today" }], "expected a date"],
    ["string", [{ enumeration: "a" }, { enumeration: "b" }], 'expected "a"'],
    ["string", [{ minLength: 2, maxLength: 1 }], 'The facet minLength "2" must be at most the facet maxLength "1"'],
    ["string", [{ maxLength: 1 }, { maxLength: 2 }], `must be at most the base type's maxLength "1"`],
    ["string", [{ length: 1 }, { length: 2 }], "must be the same as"],
    ["string", [{ length: 2, minLength: 1 }], "cannot be given a minLength"],
    ["string", [{ length: 2 }, { maxLength: 3 }], "cannot be given a maxLength"],
    ["NMTOKENS", [{ length: 0 }], `The base type's minLength "1" must be at most the facet length "0"`],
    ["decimal", [{ totalDigits: 2 }, { fractionDigits: 3 }], "must be at most"],
    ["int", [{ minInclusive: 1, minExclusive: 0 }], "cannot have both"],
    ["int", [{ minInclusive: 1, maxExclusive: 1 }], "must be less than"],
    ["byte", [{ minExclusive: 127 }], "must be less than"],
    ["int", [{ maxExclusive: 5 }, { maxInclusive: 5 }], "expected less than 5"],
  ])("%s cannot take %j", (base, steps, reason) => {
    expect(() => chain(base, steps)).toThrow(BadDatatype);
    expect(() => chain(base, steps)).toThrow(reason);
  });

  test.each([
    ["int", [{ maxExclusive: 5 }, { maxExclusive: "05" }], "4"],
    ["int", [{ maxInclusive: { fixed: 5 } }, { maxInclusive: "+5" }], "5"],
    ["string", [{ minLength: 1 }, { length: 2, minLength: 1 }], "ab"],
    ["QName", [{ length: 1 }], "p:long"],
  ])("%s can take %j", (base, steps, value) => expect(check(chain(base, steps), value)).toBeNull());

  test("the error names the facet that is wrong", () => {
    const blaming = (name) => expect.objectContaining({ facet: expect.objectContaining({ name }) });
    expect(() => restrict("string", { length: 1, pattern: "(" })).toThrow(blaming("pattern"));
    expect(() => restrict("NMTOKENS", { maxLength: 0 })).toThrow(blaming("maxLength"));
  });

  test("no list holds lists", () => {
    const list = builtInType("NMTOKENS");
    for (const item of [list, unionOf([builtInType("int"), unionOf([list], null)], null)])
      expect(() => listOf(item, null)).toThrow("The items of a list cannot be lists");
  });
});
