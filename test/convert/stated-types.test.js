import { readFileSync } from "node:fs";
import { join } from "node:path";
import Database from "better-sqlite3";
import { expect, test } from "vitest";
import { convert, integer, many, mapping, markup, one, optional, tables } from "xml-node-stream";
import { z } from "zod";
import { query } from "../support/duckdb.js";
import { collect, temporaryFolder } from "../support/helpers.js";

async function converted(xml, name, fields, options) {
  const path = join(temporaryFolder(), name);
  await convert(xml, path, { mapping: mapping("i", fields), ...options });
  return path;
}

const textOf = async (...job) => readFileSync(await converted(...job), "utf8");
const MIDNIGHT = new Date("2026-01-02");

// The text "7" suits most types, so a fast path that skipped the converter would show.
test.each([
  [{ type: "text" }, "=x", "VARCHAR", "=x", `"'=x"`, '"=x"'],
  [{ type: "boolean" }, false, "BOOLEAN", "false"],
  [{ type: "integer" }, -3, "BIGINT", "-3"],
  [{ type: "bigInteger" }, 2n ** 62n, "BIGINT", "4611686018427387904"],
  [{ type: "decimal" }, 0.25, "DOUBLE", "0.25"],
  [{ type: "double" }, 1e21, "DOUBLE", "1e+21"],
  [{ type: "double" }, -Infinity, "DOUBLE", "-inf", "-INF", '"-INF"'],
  [{ type: "fixed", scale: 2 }, 1.5, "DECIMAL(18,2)", "1.50", "1.5"],
  [{ type: "bigFixed", scale: 1 }, "12345678901234567890.5", "DECIMAL(38,1)", "12345678901234567890.5"],
  [{ type: "day" }, MIDNIGHT, "DATE", "2026-01-02", "2026-01-02", '"2026-01-02"'],
  [{ type: "localTime" }, MIDNIGHT, "TIMESTAMP", "2026-01-02 00:00:00", "2026-01-02T00:00:00", '"2026-01-02T00:00:00"'],
])("a column of %j", async (column, value, type, shown, cell = shown, json = cell) => {
  const fields = { a: optional("a", () => value, column) };
  const xml = "<r><i><a>7</a></i><i/></r>";
  expect(await query(`select typeof(a) t, a::text a from '${await converted(xml, "o.parquet", fields)}'`)).toEqual([
    { t: type, a: shown },
    { t: type, a: null },
  ]);
  expect(await textOf(xml, "o.csv", fields)).toBe(`a\n${cell}\n\n`);
  expect(await textOf(xml, "o.ndjson", fields)).toBe(`{"a":${json}}\n{"a":null}\n`);
});

const toPrice = (text) => (text === "none" ? undefined : Number(text.replace("$", "")));
const PRICE = { type: "fixed", scale: 2 };
const XML = '<r><i at="0"><p>$1.25</p><p>none</p><p>$2</p></i></r>';
const FIELDS = {
  name: one("name()", (text) => text.toUpperCase(), { type: "text" }),
  inner: one(
    ".",
    mapping("i", {
      at: one(
        "@at",
        z.string().transform((text) => new Date(+text)),
        { type: "date" },
      ),
    }),
  ),
  prices: many("p", toPrice, PRICE),
};

test("in lists and nested mappings", async () => {
  const path = await converted(XML, "o.parquet", FIELDS);
  expect(await query(`select name, typeof("inner".at) t, list_sum(prices)::text s from '${path}'`)).toEqual([
    { name: "I", t: "TIMESTAMP WITH TIME ZONE", s: "3.25" },
  ]);
  expect(await textOf(XML, "o.csv", FIELDS)).toBe('name,inner.at,prices\nI,1970-01-01T00:00:00Z,"[1.25,null,2]"\n');
});

test("in related tables", async () => {
  const database = new Database(await converted(XML, "o.sqlite", FIELDS));
  expect(database.prepare("select value from prices order by _id").pluck().all()).toEqual([1.25, null, 2]);
  database.close();
  const path = await converted(XML, "{table}.parquet", FIELDS);
  expect(await query(`select sum(value)::text s from '${path.replace("{table}", "prices")}'`)).toEqual([{ s: "3.25" }]);
  const [top] = await collect(tables(XML, { mapping: mapping("i", FIELDS) }));
  expect(top.rows).toMatchObject([{ name: "I", inner_at: new Date(0) }]);
});

test.each([
  [PRICE, 0.1 + 0.2],
  [PRICE, "1.5"],
  [PRICE, Number.NaN],
  [PRICE, [1]],
  [{ type: "text" }, 1],
  [{ type: "text" }, "\ud800"],
  [{ type: "boolean" }, 1],
  [{ type: "integer" }, 1.5],
  [{ type: "bigInteger" }, 2 ** 60],
  [{ type: "bigInteger" }, 2n ** 63n],
  [{ type: "double" }, 1n],
  [{ type: "decimal" }, Infinity],
  [{ type: "bigFixed", scale: 2 }, "+1."],
  [{ type: "day" }, new Date(1)],
  [{ type: "date" }, new Date(Number.NaN)],
  [{ type: "date" }, "2026-01-02"],
])("a value that does not fit is an error with its position (%#)", async (column, value) => {
  for (const name of ["o.parquet", "o.csv", "o.ndjson", "o.sqlite"])
    await expect(converted("<r>\n<i>1</i></r>", name, { a: one(".", () => value, column) })).rejects.toMatchObject({
      code: "ERR_XML_MAPPING",
      line: 2,
      message: expect.stringContaining(`does not fit the type ${column.type}`),
    });
});

test("such a value can be rescued", async () => {
  expect(await textOf('<i p="$1.005"/>', "o.ndjson", { p: one("@p", toPrice, PRICE) }, { rescue: true })).toBe(
    '{"p":null,"_rescued":{"@p":["$1.005"]}}\n',
  );
});

test("a stated type does not pass for a built-in converter", () => {
  expect(() => mapping("i", FIELDS).toJSON()).toThrow("converter of your own");
});

test.each([
  [integer, PRICE],
  [markup, PRICE],
  [undefined, PRICE],
  [Number, "double"],
  [Number, {}],
  [Number, { type: "float" }],
  [Number, { type: "fixed" }],
  [Number, { type: "double", scale: 2 }],
])("a wrong statement is refused (%#)", (converter, column) => {
  expect(() => one("a", converter, column)).toThrow(expect.objectContaining({ code: "ERR_XML_OPTION" }));
});
