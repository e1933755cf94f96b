import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { convert, infer, mappingFromJSON, mappingToSql, tables } from "xml-node-stream";
import { query } from "../support/duckdb.js";
import { chunks, collect, temporaryFile, temporaryFolder } from "../support/helpers.js";
import { ownColumns, shredded } from "../support/tables.js";

const SHOP = `<shop day="Monday">
  <order id="1"><customer><name>Acme</name></customer><line sku="a"/><line sku="b"/><tag>x</tag><tag>y</tag></order>
  <order id="2"><line sku="c"/><due>2025-04-03</due></order>
  <footer count="2"/>
</shop>`;

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index)).join("");
const tablesOf = async (source, options) => (await shredded(temporaryFolder(), source, options)).tables;
const own = async (source, options) => ownColumns(await tablesOf(source, options));
const columnsOf = async (xml) =>
  Object.fromEntries(
    (await infer(xml, null, { tables: true })).tables.map(({ name, columns }) => [
      name,
      columns.map(({ name }) => name),
    ]),
  );

test("the tables hold the whole document, and ids are byte offsets", async () => {
  const path = temporaryFile(SHOP);
  const { tables, result } = await shredded(temporaryFolder(), path);
  const [first, second] = [SHOP.indexOf("<order"), SHOP.lastIndexOf("<order")];
  expect(tables.shop).toEqual([{ _id: 0, _source: path, day: "Monday", footer_count: 2 }]);
  expect(tables.order).toEqual([
    { _id: first, _parent_id: 0, id: 1, customer_name: "Acme", due: null },
    { _id: second, _parent_id: 0, id: 2, customer_name: null, due: "2025-04-03" },
  ]);
  expect(tables.line.map(({ _parent_id }) => _parent_id)).toEqual([first, first, second]);
  expect(result).toMatchObject({ rows: 8, slowRows: 0, tables: { shop: 1, order: 2, line: 3, tag: 2 } });
  expect(result.parents).toEqual({ shop: [], order: ["shop"], line: ["order"], tag: ["order"] });
});

test.each([
  [
    "two lists of one name",
    "<r><a><t/><t/></a><a/><b><t/><t/></b><b/></r>",
    { r: [], a: [], a_t: ["value"], b: [], b_t: ["value"] },
  ],
  ["a recursive element", '<m><i n="1"><i n="2"><i n="3"/></i><i/></i></m>', { m: [], i: ["n"] }],
  ["a name twice by chance", "<r><Id><Other><Id>1</Id></Other></Id></r>", { r: ["Id_Other_Id"] }],
  ["mixed content", "<r><p>a <i>b</i></p><p>c</p><t>d <b/></t></r>", { r: ["t_text", "t_xml"], p: ["text", "xml"] }],
  ["a value with attributes", '<r><price currency="EUR">1</price></r>', { r: ["price", "price_currency"] }],
  [
    "clashing columns",
    '<r a="1" _id="2" xmlns:p="u"><a/><A/><p:a/></r>',
    { r: ["a_attribute", "id", "a", "A_2", "p_a"] },
  ],
  [
    "labels and their values",
    "<d><key/><s/><key/><s/><key/><n/></d>",
    { d: [], key: ["value"], s: ["value"], n: ["value"] },
  ],
  [
    "hundreds of names",
    `<x><c><d/></c>${times(400, (n) => `<f${n} k="1">2</f${n}>`)}</x>`,
    { x: ["c_d"], x_item: ["kind", "k", "value"] },
  ],
  [
    "facts",
    `<x><note/><f0 k="1"/>${times(120, (n) => `<f${n} k="1">2</f${n}>`)}</x>`,
    { x: ["note"], x_item: ["kind", "k", "value"] },
  ],
])("names for %s", async (_, xml, expected) => {
  expect(await columnsOf(xml)).toEqual(expected);
});

test("a stray text goes to the column value, and is no mixed content", async () => {
  const rows = await own(`<r>oops${times(60, (n) => `<a>${n === 3 ? "x <b>3</b> y" : `<b>${n}</b>`}</a>`)}</r>`);
  expect([rows.r, rows.a[2], rows.a[3]]).toEqual([[{ value: "oops" }], { value: null, b: 2 }, { value: "x y", b: 3 }]);
});

test("too many columns and attributes go to tables of their own", async () => {
  const wide = (name) => `<${name}>${times(200, (n) => `<f${n}>${name}${n}</f${n}>`)}</${name}>`;
  const rows = await own(`<r${times(400, (n) => ` k${n}="k${n}"`)}>${wide("a")}${wide("b")}</r>`);
  expect(Object.keys(rows).sort()).toEqual(["a", "b", "r", "r_attribute"]);
  expect(JSON.stringify(rows).match(/:"[abk]\d+"/g).length).toBe(400 + 150 + 400);
  expect(rows.r_attribute[0]).toEqual({ kind: "k250", value: "k250" });
});

test("recursion past the depth that inference looks at loses nothing", async () => {
  const rows = await own(`<r>${times(500, (n) => `<a n="${n < 400 ? n : `x${n}`}">`)}${"</a>".repeat(500)}</r>`);
  expect(rows.a.map(({ n, _rescued }) => n ?? _rescued["@n"][0]).length).toBe(500);
});

test("elements of an entity get ids of their own, also with threads", async () => {
  const xml = `<!DOCTYPE r [<!ENTITY e "${"<b/>".repeat(9)}">]><r>${"<a>&e;</a><a><b/></a>".repeat(3)}</r>`;
  const rows = await tablesOf(xml);
  const ids = [...rows.a, ...rows.b].map(({ _id }) => _id);
  expect(new Set(ids).size).toBe(36);
  expect(rows.a.map(({ _id }) => rows.b.filter((b) => b._parent_id === _id && b._id > _id).length)).toEqual([
    9, 1, 9, 1, 9, 1,
  ]);
  expect(await tablesOf(xml, { workers: 2, partBytes: 1 })).toEqual(rows);
});

test("with a pattern the top tables are its records, and one inside another is written once", async () => {
  const xml = '<r><a n="1"><a n="2"/><a n="3"/></a><x><b n="4"/></x></r>';
  for (const source of [xml, chunks(xml, 3)])
    expect(await own(source, { pattern: "a | b" })).toEqual({ a: [{ n: 2 }, { n: 3 }, { n: 1 }], b: [{ n: 4 }] });
  const { a } = await own("<r><a><k>1</k><a><k>2</k></a></a><a><a><k>3</k></a></a></r>", { pattern: "a[k]" });
  expect(a.map(({ k }) => k)).toEqual([2, 1, 3]);
});

test("limit ends the rows around the last record", async () => {
  expect((await shredded(temporaryFolder(), SHOP, { limit: 1 })).result.tables).toEqual({
    shop: 1,
    order: 1,
    line: 2,
    tag: 2,
  });
});

test("what does not fit is an error with its position, a rejected record, or rescued", async () => {
  const mapping = await infer(SHOP, null, { tables: true });
  const drifted = SHOP.replace('id="2">', 'id="A" new="1"><due>2025-01-01</due><x><y/></x>');
  await expect(tablesOf(drifted, { mapping })).rejects.toMatchObject({
    code: "ERR_XML_MAPPING",
    line: 3,
    message: /rescue/,
  });
  const { result } = await shredded(temporaryFolder(), drifted, { mapping, onInvalid() {} });
  expect(result).toMatchObject({ rejected: 1, tables: { order: 1, line: 2 } });
  const warnings = [];
  const onWarning = ({ message }) => warnings.push(message);
  await own(SHOP, { mapping, rescue: true, onWarning });
  expect(warnings).toEqual([]);
  const { order } = await own(drifted, { mapping, rescue: true, onWarning });
  expect(warnings).toEqual([expect.stringContaining("_rescued")]);
  expect(order.map(({ _rescued }) => _rescued)).toEqual([
    null,
    { "@id": ["A"], "@new": ["1"], due: ["2025-04-03"], "x/y": [""] },
  ]);
});

test.each([
  ["a later version", (json) => ({ ...json, version: 2 }), /later xml-node-stream/],
  [
    "a name that leaves the folder",
    (json) => ({ ...json, tables: [{ ...json.tables[0], name: "../x" }] }),
    /tables\[0\].name/,
  ],
  ["a missing parent", (json) => ({ ...json, tables: json.tables.slice(1) }), /parent "shop" is no table/],
  [
    "two tables of one name",
    (json) => ({ ...json, tables: [json.tables[0], { ...json.tables[1], name: "SHOP" }] }),
    /is taken/,
  ],
])("a saved mapping with %s is refused", async (_, edit, message) => {
  await expect(tablesOf(SHOP, { mapping: edit(await infer(SHOP, null, { tables: true })) })).rejects.toThrow(message);
});

test("a mapping of format version 1 is read", async () => {
  const mapping = JSON.parse(readFileSync("test/mapping/fixtures/tables-version-1.json", "utf8"));
  expect(await own(SHOP, { mapping })).toEqual(await own(SHOP));
  expect(() => mappingFromJSON(mapping)).toThrow("related tables");
  await expect(convert(SHOP, join(temporaryFolder(), "one.csv"), { mapping })).rejects.toThrow("{table}");
});

test("tables gives typed rows in batches, and stops when its caller does", async () => {
  const batches = await collect(tables(SHOP));
  expect(batches.find(({ table }) => table === "order").rows[1]).toMatchObject({ id: 2, due: new Date("2025-04-03") });
  let given = 0;
  function* endless() {
    yield "<r>";
    while (++given) yield "<a>some words</a>".repeat(1000);
  }
  const mapping = await infer("<r><a>x</a><a/></r>", null, { tables: true });
  for await (const { rows } of tables(endless(), { mapping })) if (rows.length > 0) break;
  expect(given).toBeLessThan(100);
  await expect(collect(tables("<r><a/><a></r>", { mapping }))).rejects.toMatchObject({ code: "ERR_XML_MALFORMED" });
});

test("the SQL of a mapping takes its CSV files", async () => {
  const [folder, mapping] = [temporaryFolder(), await infer(SHOP, null, { tables: true })];
  await convert(SHOP, join(folder, "{table}.csv"), { mapping });
  const copies = mapping.tables.map(({ name }) => `copy "${name}" from '${folder}/${name}.csv' (header);`);
  const select = 'select sku from "order" o join line l on l._parent_id = o._id where o.id = 2';
  expect(await query(`${await mappingToSql(mapping)} ${copies.join("")} ${select}`)).toEqual([{ sku: "c" }]);
});

test("a record larger than recordBytes is not held, unless it could be rejected", async () => {
  const xml = `<r>${"<a><b/></a>".repeat(9000)}<a>${"<b>some words</b>".repeat(30_000)}</a></r>`;
  const options = { limits: { recordBytes: 200_000 } };
  for (const pattern of [undefined, "a"])
    expect((await shredded(temporaryFolder(), xml, { ...options, pattern })).result.tables.b).toBe(39_000);
  await expect(tablesOf(xml, { ...options, onInvalid() {} })).rejects.toMatchObject({ code: "ERR_XML_LIMIT" });
});

test("threads that guess their start give the rows of one pass", async () => {
  const record = (n) => `<a n="${n}"><b>${"words ".repeat(40)}</b><c/><c/></a>\n`;
  for (const [groups, size] of [
    [1, 12_000],
    [30, 400],
  ]) {
    const path = temporaryFile(`<r>${times(groups, (g) => `<g><h>${g}</h>${times(size, record)}<f>${g}</f></g>`)}</r>`);
    expect(await tablesOf(path, { workers: 2, partBytes: 200_000 })).toEqual(await tablesOf(path));
  }
});

test("no table's file replaces a source", async () => {
  const folder = temporaryFolder();
  writeFileSync(join(folder, "shop.csv"), SHOP);
  await expect(convert(join(folder, "shop.csv"), join(folder, "{table}.csv"))).rejects.toThrow(
    "would replace the source",
  );
});
