import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { bigInteger, convert, day, fixed, integer, many, mapping, one, optional, tables } from "xml-node-stream";
import { dump, sqliteDatabase } from "../support/databases.js";
import { query } from "../support/duckdb.js";
import { collect, temporaryFile, temporaryFolder } from "../support/helpers.js";
import { ownColumns, shredded } from "../support/tables.js";

const tablesOf = async (source, options) => (await shredded(temporaryFolder(), source, options)).tables;
const own = async (source, options) => ownColumns(await tablesOf(source, options));
const idsOf = (all) => Object.values(all).flatMap((rows) => rows.map(({ _id }) => _id));

const SHOP = `<shop day="Monday"><owner>Ann</owner>
  <product id="1"><seller><name>Acme</name><phone>5</phone></seller><offer price="1.50"><tag>a</tag><tag>b</tag></offer></product>
  <product id="2"><offer price="2"/></product>
</shop>`;
const Product = mapping("product", {
  id: one("@id", integer),
  seller: optional("seller", mapping("seller", { name: one("name"), phones: many("phone") })),
  offers: many("offer", mapping("offer", { price: one("@price", fixed(2)), tags: many("tag") })),
});

test("nested mappings are columns, and lists are tables", async () => {
  const [first, second] = [SHOP.indexOf("<product"), SHOP.lastIndexOf("<product")];
  const expected = {
    product: [
      { _id: first, id: 1, seller_name: "Acme" },
      { _id: second, id: 2, seller_name: null },
    ],
    phones: [{ _id: first + 1, _parent_id: first, value: "5" }],
    offers: [
      { _id: first + 2, _parent_id: first, price: 1.5 },
      { _id: second + 1, _parent_id: second, price: 2 },
    ],
    tags: [
      { _id: first + 3, _parent_id: first + 2, value: "a" },
      { _id: first + 4, _parent_id: first + 2, value: "b" },
    ],
  };
  expect(await tablesOf(SHOP, { mapping: Product })).toEqual(expected);
  const batches = await collect(tables(SHOP, { mapping: Product }));
  expect(Object.fromEntries(batches.map(({ table, rows }) => [table, rows]))).toEqual(expected);
});

test("kinds are tables in a list and columns otherwise, and your own converter gives JSON", async () => {
  const kinds = { book: mapping("book", { due: one("@due", day) }), film: mapping("film", { title: one(".") }) };
  const fields = { first: one("*[1]", kinds), items: many("*", kinds), parts: one("@n", (text) => text.split("-")) };
  const options = { mapping: mapping("a | b", fields) };
  const xml = '<a n="1-2"><book due="2025-04-03"/><film>Up</film></a>';
  expect(await own(xml, options)).toEqual({
    record: [{ first_kind: "book", first_book_due: "2025-04-03", first_film_title: null, parts: ["1", "2"] }],
    book: [{ due: "2025-04-03" }],
    film: [{ title: "Up" }],
  });
  const folder = temporaryFolder();
  await convert(xml, join(folder, "{table}.parquet"), options);
  expect(await query(`SELECT typeof(due) AS type, due::text AS due FROM '${join(folder, "book.parquet")}'`)).toEqual([
    { type: "DATE", due: "2025-04-03" },
  ]);
});

test("fields give tables, and names that clash or are unfit are changed", async () => {
  const warnings = [];
  const fields = ["_id=@id", "ID=@id", "id=@none", "_product[]=offer/@price", "day=../@day", "owner=../owner"];
  const onWarning = ({ message }) => warnings.push(message);
  const { product, product__product, ...rest } = await own(SHOP, { pattern: "product", fields, onWarning });
  expect(product[1]).toEqual({ _id_2: "2", ID: "2", id_2: null, day: "Monday", owner: "Ann" });
  expect([product__product, rest]).toEqual([[{ value: "1.50" }, { value: "2" }], {}]);
  expect(warnings).toEqual([expect.stringContaining('"id"')]);
});

test("keep and keepLast work with a record's mapping only", async () => {
  const Item = mapping("i", { group: one("../g") });
  const xml = "<r><g>a</g><i/><g>b</g><i/></r>";
  expect(await own(xml, { mapping: Item, keepLast: "g" })).toEqual({ i: [{ group: "a" }, { group: "b" }] });
  await expect(own(xml, { keepLast: "g" })).rejects.toThrow("does not go with related tables");
});

test("a wide table is split", async () => {
  const keys = Array.from({ length: 650 }, (_, at) => `c${at}`);
  const Wide = mapping("r", Object.fromEntries(keys.map((key) => [key, one(`concat(@n, "${key}")`)])));
  const { r, r_part2, r_part3 } = await tablesOf('<r n="x"/>', { mapping: Wide });
  expect([r_part2[0]._parent_id, r_part3[0]._parent_id]).toEqual([r[0]._id, r[0]._id]);
  const { _id, _parent_id, ...cells } = { ...r[0], ...r_part2[0], ...r_part3[0] };
  expect(cells).toEqual(Object.fromEntries(keys.map((key) => [key, `x${key}`])));
});

test.each([
  ["more rows than bytes", `<t><h>${"<v/>".repeat(9)}</h>${"<r/>".repeat(40)}</t>`, 400],
  ["records in records", `<t>${"<r><r><v/></r><h><v/><v/><v/><v/></h></r>".repeat(20)}</t>`, 120],
  ["records from an entity", `<!DOCTYPE t [<!ENTITY e "<r/><r/><r/><r/><r/>">]><t>${"&e;<r/>".repeat(10)}</t>`, 60],
])("ids are unique, and the same in threads, with %s", async (_, xml, count) => {
  const options = { mapping: mapping("r", { values: many("../h/v | h/v") }) };
  const files = { files: [temporaryFile(xml), temporaryFile(xml)] };
  const all = await tablesOf(files, options);
  expect(new Set(idsOf(all)).size).toBe(2 * count);
  expect(await tablesOf(files, { ...options, workers: 2, partBytes: 50 })).toEqual(all);
});

test("a record that does not fit leaves no row, or is rescued", async () => {
  const Numbers = mapping("r", { id: one("@id"), numbers: many("n", bigInteger) });
  const xml = `<t><r id="a"><n>1</n><n>${"9".repeat(30)}</n></r><r id="b"><n>2</n></r></t>`;
  const rejects = join(temporaryFolder(), "bad.ndjson");
  expect(await own(xml, { mapping: Numbers, rejects })).toEqual({ r: [{ id: "b" }], numbers: [{ value: 2 }] });
  expect(JSON.parse(readFileSync(rejects, "utf8")).code).toBe("ERR_XML_MAPPING");
  const warnings = [];
  const onWarning = ({ message }) => warnings.push(message);
  expect(await own(xml, { mapping: Numbers, rescue: true, workers: 2, onWarning })).toEqual({
    r: [
      { id: "a", _rescued: { n: ["9".repeat(30)] } },
      { id: "b", _rescued: null },
    ],
    numbers: [{ value: 1 }, { value: null }, { value: 2 }],
  });
  expect(warnings).toEqual([expect.stringContaining("_rescued")]);
});

const shopOf = (id) => `<shop><product id="${id}"><offer price="1"/></product></shop>`;

test("append takes the same mapping, or the stored one, and refuses another type or kind", async () => {
  const database = sqliteDatabase();
  const append = (xml, options) => convert(xml, database.target, { append: true, ...options });
  await convert(shopOf(1), database.target, { mapping: Product });
  await append(shopOf(2), { mapping: Product });
  await append(shopOf(3));
  await append(shopOf(3));
  const joined = "SELECT p.id FROM product p JOIN offers o ON o._parent_id = p._id ORDER BY o._id";
  expect(await database.query(joined)).toEqual([["1"], ["2"], ["3"]]);
  const before = await dump(database);
  await expect(append(shopOf(4), { pattern: "product", fields: ["@id"] })).rejects.toThrow('"id"');
  await expect(append(shopOf(4), { pattern: "product" })).rejects.toThrow("another kind of mapping");
  expect(await dump(database)).toEqual(before);
});

test("append needs a mapping that could not be stored", async () => {
  const database = sqliteDatabase();
  const Own = mapping("product", { id: one("@id", (text) => ({ text })) });
  for (const id of [1, 2]) await convert(shopOf(id), database.target, { mapping: Own, append: true });
  await expect(convert(shopOf(3), database.target, { append: true })).rejects.toThrow("is not stored");
  expect(await database.query("SELECT id FROM product")).toEqual([['{"text":"1"}'], ['{"text":"2"}']]);
});
