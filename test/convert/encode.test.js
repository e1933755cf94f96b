import fc from "fast-check";
import { afterEach, expect, test, vi } from "vitest";
import { createEncoder, createFraming } from "../../src/convert/encode/index.js";
import { query } from "../support/duckdb.js";
import * as parts from "../support/encoder-parts.js";
import { encoderProperties } from "../support/encoder-properties.js";
import { temporaryFile } from "../support/helpers.js";
import { column, encodeFile, rowBytes } from "../support/row-bytes.js";

const encodingOf = (format, ...tables) => ({ format, tables, escapeFormulas: true });

async function encoded(format, columns, ...batches) {
  const encoding = encodingOf(format, columns);
  const bytes = batches.map((rows) => rowBytes(columns, rows));
  return encodeFile(await createEncoder(encoding), await createFraming(encoding, 0), bytes);
}

const saved = ({ bytes }) => temporaryFile(bytes, "rows.parquet");
const times = (length, make) => Array.from({ length }, (_, index) => make(index));
const TEXT = [column("v", "text")];

afterEach(() => vi.unstubAllGlobals());

test.each(Object.entries(encoderProperties(parts)))("%s", { timeout: 60_000 }, (_name, property) =>
  fc.assert(property, { seed: 1, numRuns: 100 }),
);

test.each(["ndjson", "csv", "parquet"])("%s is the same without WebAssembly", async (format) => {
  const columns = [...TEXT, column("n", "integer")];
  const rows = times(40_000, (n) => ({ v: `a "word" ${n % 5000}`, n: String(n * 1e6) }));
  const { bytes } = await encoded(format, columns, rows);
  vi.stubGlobal("WebAssembly", undefined);
  vi.resetModules();
  const fresh = await import("../../src/convert/encode/index.js");
  const encoding = encodingOf(format, columns);
  const [encoder, framing] = [await fresh.createEncoder(encoding), await fresh.createFraming(encoding, 0)];
  expect(encodeFile(encoder, framing, [rowBytes(columns, rows)]).bytes.equals(bytes)).toBe(true);
});

test("a header is quoted and escaped like a row, and counts dotted keys", async () => {
  const columns = [
    column("#a", "text"),
    column("@b", "struct", { columns: [column("c", "text"), column("\t", "text")] }),
  ];
  const framing = await createFraming(encodingOf("tsv", [], columns), 1);
  expect(String(framing.header)).toBe(`"#a"\t"'@b.c"\t"'@b.\t"\n`);
  expect([framing.columnCount, framing.headerCaveats.escapedCells]).toEqual([3, 2]);
});

test("a table without columns has something on each line", async () => {
  expect(String((await encoded("csv", [], [{}])).bytes)).toBe('""\n""\n');
  expect(String((await encoded("ndjson", [], [{}])).bytes)).toBe("{}\n");
});

test("of a caller's own values in CSV, only text gets a formula escape", async () => {
  const { bytes } = await encoded("csv", [column("v", "unknown")], [{ v: "\0-INF" }, { v: "\x01-INF" }, { v: "\0" }]);
  expect(String(bytes)).toBe(`v\n"'-INF"\n-INF\n""\n`);
});

test("the first long number is found inside a caller's own JSON, but not in its strings", async () => {
  const v = '{"\\"12345678901234567890":[0.30000000000000004,-9007199254740993,9007199254740995]}';
  expect((await encoded("ndjson", [column("v", "unknown")], [{ v }])).caveats.longNumber).toBe("-9007199254740993");
});

test.each(["csv", "parquet"])("each of many tables gets its own rows in %s", async (format) => {
  const tables = times(2000, (table) => [column(`c${table}`, "text")]);
  const encoding = encodingOf(format, ...tables);
  const encoder = await createEncoder(encoding);
  const rowOf = (table, round) => rowBytes(tables[table], [{ [`c${table}`]: `${table} ${round}` }], table);
  for (const round of [1, 2]) encoder.add(Buffer.concat(times(1999, (table) => rowOf(table, round))));
  for (const table of [1998, 0, 7]) {
    const { bytes } = encodeFile(encoder, await createFraming(encoding, table), [], table);
    const rows = await query(`from '${temporaryFile(bytes, `rows.${format}`)}'`);
    expect(rows).toEqual([1, 2].map((round) => ({ [`c${table}`]: `${table} ${round}` })));
  }
  expect([encoder.take(0), encoder.take(1999), encoder.isFull(1999)]).toEqual([null, null, false]);
});

test("many tables together hold no more than two full row groups", async () => {
  const encoder = await createEncoder(encodingOf("parquet", ...times(200, () => TEXT)));
  const fullTables = () => times(200, (table) => table).filter((table) => encoder.isFull(table));
  const addTo = (table) => encoder.add(rowBytes(TEXT, [{ v: "a".repeat(table === 0 ? 1 : 400_000) }], table));
  times(100, addTo);
  expect(fullTables()).toEqual([]);
  times(50, (table) => addTo(table + 100));
  expect(fullTables()).toEqual(times(149, (table) => table + 1));
});

test("row groups that different encoders made form one file", async () => {
  const encoding = encodingOf("parquet", TEXT);
  const framing = await createFraming(encoding, 0);
  const file = [framing.header];
  for (const v of ["a", "b", "c"]) {
    const encoder = await createEncoder(encoding);
    encoder.add(rowBytes(TEXT, [{ v }]));
    const { bytes, ...rest } = encoder.take(0);
    const block = { ...JSON.parse(JSON.stringify(rest)), bytes: Buffer.from(bytes) };
    framing.add(block);
    file.push(block.bytes);
  }
  const path = saved({ bytes: Buffer.concat([...file, framing.footer()]) });
  expect(await query(`from '${path}'`)).toEqual([{ v: "a" }, { v: "b" }, { v: "c" }]);
});

test("a row group ends at 500,000 rows", async () => {
  const encoding = encodingOf("parquet", []);
  const batches = Array(11).fill(new Uint8Array(4 * 50_000));
  const path = saved(encodeFile(await createEncoder(encoding), await createFraming(encoding, 0), batches));
  const groups = await query(`select row_group_num_rows::int as n from parquet_metadata('${path}')`);
  expect(groups).toEqual([{ n: 500_000 }, { n: 50_000 }]);
});

test("a dictionary gives way to plain pages when values stop repeating", async () => {
  const columns = [...TEXT, column("n", "bigFixed", { scale: 0 })];
  const rows = times(120_000, (n) => String(n < 30_000 ? n % 300 : n)).map((n) => ({ v: n, n }));
  const read = await query(`from '${saved(await encoded("parquet", columns, rows))}'`);
  expect(read.map(({ v, n }) => v + n).join()).toBe(rows.map(({ v, n }) => v + n).join());
});

test.each([
  ["integer", undefined, ["3", "-4294967296", "4294967296"], "-4294967296", "4294967296"],
  ["fixed", 2, ["1.5", "-0.07", "1"], "-0.07", "1.50"],
  ["bigFixed", 2, ["1.28", "-2.56", "2.55", "-0.01"], "-2.56", "2.55"],
  ["day", undefined, ["1970-01-01", "1969-12-31", "2024-02-29"], "1969-12-31", "2024-02-29"],
  ["boolean", undefined, ["true", "false"], "false", "true"],
  ["integer", undefined, [], null, null],
  ["double", undefined, ["1"], null, null],
  ["text", undefined, ["a"], null, null],
])("a chunk of %s has its bounds and its count of nulls (%#)", async (type, scale, values, least, most) => {
  const rows = [null, ...values].map((v) => ({ v }));
  const path = saved(await encoded("parquet", [column("v", type, { scale })], rows));
  const statistics = "stats_min_value as least, stats_max_value as most, stats_null_count::int as nulls";
  expect(await query(`select ${statistics} from parquet_metadata('${path}')`)).toEqual([{ least, most, nulls: 1 }]);
});

test("Parquet takes 255 levels, and refuses more", async () => {
  const nested = (depth) => (depth === 1 ? TEXT : [column("v", "struct", { columns: nested(depth - 1) })]);
  await expect(createEncoder(encodingOf("parquet", nested(255)))).resolves.toBeDefined();
  await expect(createEncoder(encodingOf("parquet", nested(256)))).rejects.toThrow("too deep for Parquet");
});

test("the memory of a huge value is not six times its size, and is given up afterwards", async () => {
  const size = 60 * 2 ** 20;
  const encoder = await createEncoder(encodingOf("ndjson", TEXT));
  encoder.add(rowBytes(TEXT, [{ v: `"${"a".repeat(size)}` }]));
  const { bytes } = encoder.take(0);
  expect(bytes.length).toBe(size + '{"v":"\\""}\n'.length);
  expect(bytes.buffer.byteLength).toBeLessThan(size * 3);
  encoder.add(rowBytes(TEXT, [{ v: "b" }]));
  const next = encoder.take(0).bytes;
  expect(String(next)).toBe('{"v":"b"}\n');
  expect(next.buffer.byteLength).toBeLessThan(size / 4);
});
