import { expect, test } from "vitest";
import { asWritten } from "../../src/convert/as-written.js";
import { columnsOf } from "../../src/convert/columns.js";
import { csvHeader, csvOfRow, jsonOfRow } from "../../src/convert/text-rows.js";
import { many, mapping, one, optional, parseSync } from "../../src/index.js";
import { bigFixed, bigInteger, boolean, date, day, double, fixed, integer } from "../../src/mapping/converters.js";

function written(fields, xml, options) {
  const Row = mapping("r", fields, options);
  const columns = columnsOf(Row);
  const row = asWritten(Row).read(parseSync(xml));
  return { json: jsonOfRow(columns)(row), csv: csvHeader(columns, true) + csvOfRow(columns, true)(row) };
}

test.each([
  [fixed(2), " 1.10 ", "1.10"],
  [bigFixed(2), "-.50", "-0.50"],
  [integer, "+007", "7"],
  [integer, "000", "0"],
  [integer, " ", "null", ""],
  [bigInteger, "9007199254740993", "9007199254740993"],
  [double, "+1.E-03", "1E-03"],
  [double, "INF", '"INF"', "INF"],
  [boolean, "1", "true"],
  [day, "2025-04-03", '"2025-04-03"', "2025-04-03"],
  [date, " 2025-04-03T10:00:00+02:00", '"2025-04-03T10:00:00+02:00"', "2025-04-03T10:00:00+02:00"],
  [undefined, "=1\u009b", '"=1\\u009b"', `"'=1\u009b"`],
  [(text) => text, "a", '"a"', "a"],
  [(text) => new Map([[text, 1n]]), "a", '[["a",1]]', '"[[""a"",1]]"'],
  [() => undefined, "a", "null", ""],
])("converter %# has %j written as %s", (convert, text, json, csv = json) => {
  expect(written({ v: optional("@v", convert) }, `<r v="${text}"/>`)).toEqual({
    json: `{"v":${json}}\n`,
    csv: `v\n${csv}\n`,
  });
});

test("CSV has dotted keys for structs, and JSON for lists", () => {
  const Price = mapping("*", { value: one(".", fixed(2)) });
  const fields = { a: optional("a", Price), "a.value": one("'x'"), b: optional("b", Price), all: many("*", Price) };
  expect(written(fields, "<r><a>1.50</a></r>")).toEqual({
    json: '{"a":{"value":1.50},"a.value":"x","b":null,"all":[{"value":1.50}]}\n',
    csv: 'a.value,a.value_,b.value,all\n1.50,x,,"[{""value"":1.50}]"\n',
  });
});

test("what the mapping refuses is still refused", () => {
  expect(() => written({ v: one("@v", fixed(1)) }, '<r v="1.25"/>')).toThrow(/"v" cannot be "1.25"/);
});
