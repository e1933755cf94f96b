import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import Database from "better-sqlite3";
import { expect, test } from "vitest";
import { convert, fixed, integer, many, mapping, one, optional, Selector, stream, tables } from "xml-node-stream";
import { query } from "../support/duckdb.js";
import { chunks, collect, temporaryFolder } from "../support/helpers.js";

const KINDS = {
  book: mapping("book", { price: one("@price", fixed(2)), tags: many("tag") }),
  film: mapping("film", { year: one("@year", integer), shop: optional("../name") }),
};
const RECORDS = '<book price="1.50"><tag>a</tag><tag>b</tag></book><film year="1979"/>';
const XML = `<r><name>N</name>${RECORDS}</r>`;

async function converted(name, options, source = XML) {
  const path = join(temporaryFolder(), name);
  await convert(source, path, { mapping: KINDS, ...options });
  return path;
}

const linesOf = (path) => readFileSync(path, "utf8").split("\n").slice(0, -1).map(JSON.parse);
const named = (pattern) => mapping(pattern, { id: optional("@id") });
const inSpace = (text, namespaces) => named(new Selector(text, { namespaces }));

const MIXED = `<r xmlns:n="urn:n" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <g k="1"><a id="1"><b id="2"/><p>7</p></a><b id="3" xsi:nil="true"/></g>
  <g k="2"><a id="4"><p>2</p></a><n:a id="5"/><c xmlns="urn:c" id="6"/></g><a id="7"/></r>`;

test.each([
  [{ first: named("a"), second: named("a | b") }],
  [{ top: named("/r/a"), inner: named("g/a"), any: named("//g//b") }],
  [{ one: named("g[@k = 1]/*"), two: named("g[@k = 2]/(a | c)") }],
  [{ dear: named("a[p > 5]"), cheap: named("a") }],
  [{ tables: named("a"), kind: named("b"), pattern: named("g"), "": named("c") }],
  [{ x: inSpace("x:a", { x: "urn:n" }), y: inSpace("y:c", { y: "urn:c" }) }],
  [{ x: named("x:a"), y: named("b") }, { namespaces: { x: "urn:n" } }],
  [{ a: mapping("a", { k: optional("../@k") }), b: named("b") }, { backend: "saxes" }],
])("NDJSON has the rows of stream (%#)", async (kinds, options = {}) => {
  const expected = await collect(stream(MIXED, kinds, options));
  expect(new Set(expected.map(({ kind }) => kind))).toEqual(new Set(Object.keys(kinds)));
  expect(linesOf(await converted("o.ndjson", { ...options, mapping: kinds }, MIXED))).toEqual(expected);
});

test("CSV and Parquet have typed columns for each kind", async () => {
  expect(readFileSync(await converted("o.csv"), "utf8")).toBe(
    'kind,book.price,book.tags,film.year,film.shop\nbook,1.50,"[""a"",""b""]",,\nfilm,,,1979,N\n',
  );
  const select = "select kind, book.price::text price, typeof(film.year) t, film is null no_film";
  expect(await query(`${select} from '${await converted("o.parquet")}'`)).toEqual([
    { kind: "book", price: "1.50", t: "BIGINT", no_film: true },
    { kind: "film", price: null, t: "BIGINT", no_film: false },
  ]);
});

test("a key may be any name", async () => {
  const kinds = { kind: named("a"), constructor: named("b") };
  expect(readFileSync(await converted("o.csv", { mapping: kinds }, '<r><a id="1"/><b id="2"/></r>'), "utf8")).toBe(
    "kind,kind_.id,constructor.id\nkind,1,\nconstructor,,2\n",
  );
});

test("each kind is a table", async () => {
  const path = await converted("o.sqlite");
  await convert(XML, path, { mapping: KINDS, replace: true, workers: 2, partBytes: 20 });
  await expect(convert(XML, path, { append: true })).rejects.toThrow("`append` does not go with mappings by key");
  const database = new Database(path);
  const all = (sql) => database.prepare(sql).raw().all().flat();
  expect(all("select price, value from book join tags on _parent_id = book._id")).toEqual([1.5, "a", 1.5, "b"]);
  expect(all("select year, shop from film")).toEqual([1979, "N"]);
  database.close();
  const batches = await collect(tables(XML, { mapping: KINDS }));
  expect(batches.map(({ table, rows }) => `${table} ${rows.length}`)).toEqual(["book 1", "tags 2", "film 1"]);
});

test("a record that does not fit names its kind, or is rejected", async () => {
  const xml = '<r><film year="x"/><film year="1"/></r>';
  await expect(converted("o.csv", {}, xml)).rejects.toThrow('The field "film.year" cannot be "x"');
  const rejects = join(temporaryFolder(), "bad");
  expect(linesOf(await converted("o.ndjson", { rejects }, xml))).toHaveLength(1);
  expect(linesOf(rejects)).toMatchObject([{ text: '<film year="x"/>' }]);
});

test("files of tables are the same when resumed, and in threads", async () => {
  const xml = `<r><name>N</name>${RECORDS.repeat(25_000)}</r>`;
  function* failing() {
    yield* chunks(xml.slice(0, -1000), 10_000);
    throw new Error("The connection is lost");
  }
  const [plain, resumed] = [temporaryFolder(), temporaryFolder()];
  await convert(xml, join(plain, "{table}.csv"), { mapping: KINDS });
  const run = (source, more) =>
    convert(source, join(resumed, "{table}.csv"), { mapping: KINDS, resume: true, ...more });
  await expect(run(failing())).rejects.toThrow("is lost");
  expect(readdirSync(resumed).some((name) => name.endsWith(".checkpoint"))).toBe(true);
  await expect(run(xml, { mapping: { book: KINDS.book, movie: KINDS.film } })).rejects.toThrow();
  await run(chunks(xml, 10_000), { workers: 2, partBytes: 50_000 });
  for (const name of ["book.csv", "tags.csv", "film.csv"])
    expect(readFileSync(join(resumed, name)).equals(readFileSync(join(plain, name)))).toBe(true);
}, 60_000);

test.each([
  [{ rescue: true }, "`rescue` does not go"],
  [{ append: true }, "`append` does not go"],
  [{ mapping: {} }, "object of mappings"],
  [{ mapping: { a: named("a[1]") } }, "by position"],
  [{ mapping: { a: inSpace("x:a", { x: "1" }), b: inSpace("x:b", { x: "2" }) } }, "the same namespaces"],
  [{ mapping: { a: inSpace("a", { "": "1" }), b: named("b") } }, "the same namespaces"],
])("what cannot work is refused (%#)", async (options, message) => {
  const path = join(temporaryFolder(), "o.sqlite");
  await expect(convert(XML, path, { mapping: KINDS, ...options })).rejects.toThrow(message);
  expect(existsSync(path)).toBe(false);
});
