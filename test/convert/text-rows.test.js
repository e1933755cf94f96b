import { expect, test } from "vitest";
import { columnsOf } from "../../src/convert/columns.js";
import { createEncoder, createFraming } from "../../src/convert/encode/index.js";
import { jsonOfUnknown } from "../../src/convert/json.js";
import { writable } from "../../src/convert/writable.js";
import { many, mapping, one, optional, parseSync } from "../../src/index.js";
import { bigFixed, bigInteger, boolean, date, day, double, fixed, integer } from "../../src/mapping/converters.js";
import { encodeFile, mapLeaves, rowBytes } from "../support/row-bytes.js";

async function written(fields, xml, options) {
  const Row = mapping("r", fields, options);
  const columns = columnsOf(Row);
  const row = writable(Row, "csv").read(parseSync(xml));
  async function textIn(format) {
    const spelled = mapLeaves(columns, row, (value, { type }, isInList) => {
      if (type !== "unknown") return String(value);
      if (format === "ndjson" || isInList) return jsonOfUnknown(value);
      return `\0${typeof value === "string" ? value : jsonOfUnknown(value)}`;
    });
    const encoding = { format, tables: [columns], escapeFormulas: true };
    const batch = rowBytes(columns, [spelled]);
    return String(encodeFile(await createEncoder(encoding), await createFraming(encoding, 0), [batch]).bytes);
  }
  return { json: await textIn("ndjson"), csv: await textIn("csv") };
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
])("converter %# has %j written as %s", async (convert, text, json, csv = json) => {
  expect(await written({ v: optional("@v", convert) }, `<r v="${text}"/>`)).toEqual({
    json: `{"v":${json}}\n`,
    csv: `v\n${csv}\n`,
  });
});

test("CSV has dotted keys for structs, and JSON for lists", async () => {
  const Price = mapping("*", { value: one(".", fixed(2)) });
  const fields = { a: optional("a", Price), "a.value": one("'x'"), b: optional("b", Price), all: many("*", Price) };
  expect(await written(fields, "<r><a>1.50</a></r>")).toEqual({
    json: '{"a":{"value":1.50},"a.value":"x","b":null,"all":[{"value":1.50}]}\n',
    csv: 'a.value,a.value_,b.value,all\n1.50,x,,"[{""value"":1.50}]"\n',
  });
});

test("what the mapping refuses is still refused", async () => {
  await expect(written({ v: one("@v", fixed(1)) }, '<r v="1.25"/>')).rejects.toThrow(/"v" cannot be "1.25"/);
});
