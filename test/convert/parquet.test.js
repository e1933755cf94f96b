import { createHash } from "node:crypto";
import fc from "fast-check";
import { expect, test } from "vitest";
import { columnsOf } from "../../src/convert/columns.js";
import { createEncoder, createFraming } from "../../src/convert/encode/index.js";
import { storerOf } from "../../src/convert/encode/parquet/types.js";
import { jsonOfUnknown } from "../../src/convert/json.js";
import { convert as convertXml, many, mapping, one, optional, parseSync } from "../../src/index.js";
import {
  bigFixed,
  bigInteger,
  boolean,
  date,
  day,
  decimal,
  double,
  fixed,
  integer,
} from "../../src/mapping/converters.js";
import { describeFile, query } from "../support/duckdb.js";
import { temporaryFile } from "../support/helpers.js";
import { encodeFile, mapLeaves, rowBytes } from "../support/row-bytes.js";

function stored(value, column) {
  if (column.type === "text") return value;
  if (column.type === "unknown") return jsonOfUnknown(value);
  const { width, store } = storerOf(column);
  const bytes = Buffer.alloc(width);
  if (column.type === "double" || column.type === "decimal") bytes.writeDoubleLE(store(value));
  else for (let at = 0; at < width; at++) bytes[at] = Number((BigInt(store(value)) >> BigInt(8 * at)) & 255n);
  return width === 16 ? bytes.reverse() : bytes;
}

async function fileOfRows(fields, rows) {
  const columns = columnsOf(mapping("r", fields));
  const encoding = { format: "parquet", tables: [columns], escapeFormulas: true };
  const batches = rows.map((row) => rowBytes(columns, [mapLeaves(columns, row, stored)]));
  const { bytes } = encodeFile(await createEncoder(encoding), await createFraming(encoding, 0), batches);
  return temporaryFile(bytes, "rows.parquet");
}

const fileOf = (fields, ...records) =>
  fileOfRows(
    fields,
    records.map((xml) => mapping("r", fields).read(parseSync(xml))),
  );

const NINES = "9".repeat(36);

test.each([
  ["VARCHAR", undefined, ["a", "é🚲", " "]],
  ["BIGINT", integer, ["0", "-1", "4294967296", "-4294967297", "9007199254740991", "-9007199254740991"]],
  ["BIGINT", bigInteger, ["9223372036854775807", "-9223372036854775808", "1"]],
  ["DECIMAL(18,2)", fixed(2), ["19.99", "-0.07", "1.10", "9999999999999.99", "9000000000000001.00"]],
  ["DECIMAL(18,0)", fixed(0), ["12", "-3"]],
  ["DECIMAL(38,20)", fixed(20), ["0.00000000000000000001", "-12.50000000000000000000"]],
  ["DECIMAL(38,2)", bigFixed(2), [`${NINES}.99`, `-${NINES}.99`, "-0.01", "0.00"]],
  ["DECIMAL(38,2)", bigFixed(2), ["+.5", "007.", "1.2000"], ["0.50", "7.00", "1.20"]],
  ["DOUBLE", decimal, ["0.1", "-19.99"]],
  ["DOUBLE", double, ["0", "-0", "INF", "NaN", "1e-7"], ["0.0", "-0.0", "inf", "nan", "1e-07"]],
  ["BOOLEAN", boolean, ["true", "false", "true", "true", "false", "false", "true", "false", "true"]],
  ["DATE", day, ["2024-02-29", "1969-12-31", "0001-01-01", "9999-12-31"]],
  [
    "TIMESTAMP WITH TIME ZONE",
    date,
    ["2025-04-03T10:00:00.123+02:00", "1901-01-01T00:00:00"],
    ["2025-04-03 08:00:00.123+00", "1901-01-01 00:00:00+00"],
  ],
  [
    "JSON",
    (text) => ({ text, big: 2n ** 70n, set: new Set([1]) }),
    ["a"],
    [`{"text":"a","big":${2n ** 70n},"set":[1]}`],
  ],
])("a column of %s holds its values, and can be searched for each (%#)", async (type, convert, texts, read = texts) => {
  const file = await fileOf({ v: optional("@v", convert) }, "<r/>", ...texts.map((text) => `<r v="${text}"/>`));
  expect(await describeFile(file)).toEqual([`v ${type}`]);
  expect((await query(`select v::varchar as v from '${file}'`)).map(({ v }) => v)).toEqual([null, ...read]);
  for (const text of read) expect(await query(`from '${file}' where v = '${text}'::${type}`)).not.toEqual([]);
});

test("a leading U+FEFF stays", async () => {
  // DuckDB's client would drop it from a string.
  expect(await query(`select hex(v) as v from '${await fileOf({ v: one("@v") }, '<r v="\ufeffb"/>')}'`)).toEqual([
    { v: "EFBBBF62" },
  ]);
});

test("lists and structs nest, and null differs from empty", async () => {
  const leaf = fc.option(fc.constantFrom("", "a", "é"));
  const few = (item) => fc.array(item, { maxLength: 3 });
  const shape = (depth) =>
    fc.record(
      depth === 0
        ? { text: leaf, texts: few(leaf) }
        : { text: leaf, one: fc.option(shape(depth - 1), { freq: 2 }), list: few(fc.option(shape(depth - 1))) },
      { noNullPrototype: true },
    );
  const fields = (depth) => {
    if (depth === 0) return { text: optional("t"), texts: many("t") };
    const inner = mapping("*", fields(depth - 1));
    return { text: optional("t"), one: optional("o", inner), list: many("l", inner) };
  };
  const rows = fc.sample(shape(3), { seed: 1, numRuns: 1500 });
  expect(await query(`from '${await fileOfRows(fields(3), rows)}'`)).toEqual(rows);
});

test("any key can be a column", async () => {
  const keys = ["__proto__", "id", "ID", "id_", "a.b", "", "list"];
  const fields = Object.fromEntries(keys.map((key, index) => [key, one(`'${index}'`)]));
  const file = await fileOf({ ...fields, inner: one(".", mapping("*", fields)) }, "<r/>");
  const json = '"__proto__":"0","id":"1","ID__":"2","id_":"3","a.b":"4","_":"5","list":"6"';
  expect(await query(`select to_json(t) as json from '${file}' t`)).toEqual([{ json: `{${json},"inner":{${json}}}` }]);
});

test("a mapping without fields tells only what is there", async () => {
  const Empty = mapping("*", {});
  const file = await fileOf({ a: optional("a", Empty), b: many("b", Empty) }, "<r><a/><b/><b/></r>", "<r/>");
  expect(await query(`from '${file}'`)).toEqual([
    { a: true, b: [true, true] },
    { a: null, b: [] },
  ]);
  expect(await query(`from '${await fileOf({}, "<r/>")}'`)).toEqual([{ record: true }]);
});

test("mappings of several kinds give the kind and JSON", async () => {
  const kinds = { a: mapping("a", { n: one(".", integer) }), b: mapping("b", {}) };
  expect(
    await query(`unpivot (from '${await fileOf({ all: many("*", kinds) }, "<r><a>1</a><b/></r>")}') on "all"`),
  ).toEqual([
    {
      name: "all",
      value: [
        { kind: "a", value: '{"n":1}' },
        { kind: "b", value: "{}" },
      ],
    },
  ]);
});

test("a file of no rows has its columns", async () => {
  const file = await fileOf({ a: many("a", integer) });
  expect([await describeFile(file), await query(`from '${file}'`)]).toEqual([["a BIGINT[]"], []]);
});

test.each([
  [bigInteger, `${2n ** 63n}`, "64 bits"],
  [bigInteger, `${-(2n ** 63n) - 1n}`, "64 bits"],
  [fixed(2), `${-(10n ** 16n)}`, "16 digits before the point; use bigFixed(2)"],
  [fixed(2), `${10n ** 30n}`, "16 digits"],
  [bigFixed(2), `1${NINES}`, "36 digits"],
])("a value that does not fit is refused, and nothing of its row stays (%#)", async (convert, bad, reason) => {
  const Item = mapping("*", { name: one("@name"), n: one("@n", convert) });
  const Row = mapping("r", { id: one("@id"), items: many("item", Item), last: one("@last") });
  const record = (id, ...numbers) =>
    `<r id="${id}" last="${id}">${numbers.map((n) => `<item name="${id}" n="${n}"/>`).join("")}</r>`;
  const source = temporaryFile(`<all>${record("a", 1)}${record("b", 1, 1, bad)}${record("c")}</all>`);
  const file = temporaryFile("", "rows.parquet");
  const errors = [];
  await convertXml(source, file, { mapping: Row, onInvalid: (error) => errors.push(error) });
  expect(errors.map(({ code }) => code)).toEqual(["ERR_XML_MAPPING"]);
  expect(errors[0].message).toContain('column "items.n"');
  expect(errors[0].message).toContain(reason);
  expect(await query(`select id, [i.name for i in items] as names, last from '${file}'`)).toEqual([
    { id: "a", names: ["a"], last: "a" },
    { id: "c", names: [], last: "c" },
  ]);
});

test("a row group ends by its bytes, and every row is in one", async () => {
  const noise = (n) => createHash("shake256", { outputLength: 3000 }).update(String(n)).digest("base64");
  const rows = Array.from({ length: 9000 }, (_, n) => ({ n, late: n > 5000 ? `v${n % 3}` : null, text: noise(n) }));
  const file = await fileOfRows({ n: one("n", integer), late: optional("late"), text: one("text") }, rows);
  expect(await query(`select num_row_groups::int as n from parquet_file_metadata('${file}')`)).toEqual([{ n: 3 }]);
  expect(await query(`select n::int as n, late, text from '${file}'`)).toEqual(rows);
  expect(await query(`select n::int as n from '${file}' where n in (0, 8999)`)).toEqual([{ n: 0 }, { n: 8999 }]);
});
