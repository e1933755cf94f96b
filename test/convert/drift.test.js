// `rescue` and widening. RUNS and SEED in the environment make a longer search.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { bigInteger, convert, infer, integer, many, mapping, one, optional, parseSync } from "xml-node-stream";
import { loadSchema } from "xml-node-stream/schema";
import { columnsOf, withRescued } from "../../src/convert/columns.ts";
import { rowWriter } from "../../src/convert/rows/index.ts";
import * as source from "../../src/index.ts";
import { folderOf } from "../cli/folder.js";
import { query } from "../support/duckdb.js";
import { chunks, temporaryFolder } from "../support/helpers.js";
import * as records from "../support/records.js";
import { comparePaths } from "../support/two-paths.js";
import { documentPairs, documents, NAMESPACES } from "../support/typed-documents.js";

const { RUNS = 100, SEED = 24 } = process.env;
const check = (...args) => fc.assert(fc.asyncProperty(...args), { seed: +SEED, numRuns: +RUNS, endOnFailure: true });

/** The lines of NDJSON, and the rest of the result. */
async function converted(xml, options) {
  const pieces = [];
  const result = await convert({ xml }, new WritableStream({ write: (bytes) => void pieces.push(bytes) }), options);
  return { ...result, lines: Buffer.concat(pieces).toString().split("\n").slice(0, -1) };
}

const inDocument = (xml) => `<d ${NAMESPACES}>${xml}</d>`;
const rescuedRows = async (xml, mapping, options) =>
  (await converted(inDocument(xml), { mapping, rescue: true, ...options })).lines.map((line) => JSON.parse(line));

async function widened(xml, mapping, options) {
  const changes = { added: [], rescued: [] };
  const onChange = ({ kind, message }) => changes[kind].push(message);
  return { wider: await infer(xml, null, { mapping, onChange, ...options }), ...changes };
}

const OLD = '<r id="1"><qty>2</qty><c><name>A</name></c><n>1</n><n>2</n></r>';
const EMPTY = { id: null, qty: null, c: null, n: [] };
const oldMapping = () => infer(inDocument(OLD), "r");

test.each([
  [OLD, { id: 1, qty: 2, c: { name: "A" }, n: [1, 2] }, null],
  ['<r id="x" new="">own<qty>007</qty></r>', {}, { "@id": ["x"], "@new": [""], ".": ["own"], qty: ["007"] }],
  ["<r><c>t<name>A</name><phone>1</phone><phone/></c></r>", { c: { name: "A" } }, { c: ["t"], "c/phone": ["1", ""] }],
  ['<r><qty unit="cm">1</qty><qty>2</qty><qty/></r>', { qty: 1 }, { "qty/@unit": ["cm"], qty: ["2", ""] }],
  ['<r><c/><c k="v"><name>B</name></c></r>', { c: { name: null } }, { "c/@k": ["v"], "c/name": ["B"] }],
  ['<r><n>1</n><n>x</n><n xsi:nil="true"/><n>4</n></r>', { n: [1, null, null, 4] }, { n: ["x", ""] }],
  ["<r><qty>5<note>3</note></qty></r>", { qty: 5 }, { "qty/note": ["3"] }],
  ["<r><c><name><a>1</a><b>2</b></name></c></r>", { c: { name: null } }, { "c/name/a": ["1"], "c/name/b": ["2"] }],
  ['<r><qty xsi:nil="true"/><__proto__>p</__proto__></r>', {}, JSON.parse('{"__proto__":["p"]}')],
])("%s is rescued", async (xml, row, _rescued) => {
  expect(await rescuedRows(xml, await oldMapping())).toEqual([{ ...EMPTY, ...row, _rescued }]);
});

test("a mapping written by hand is rescued too, and reads its values as before", async () => {
  const fields = {
    _rescued: one("title"),
    n: optional("a/b", integer),
    day: optional("../@day", integer),
    own: optional("@own", (text) => new URL(text).host),
    parts: many("part/*", { x: mapping("x", { v: one("@v") }) }),
  };
  const xml = '<g day="Mon"><r own="?"><a><b>007</b><c/></a><part><x v="1" w="2"/><y>3</y></part></r></g>';
  expect(await rescuedRows(xml, mapping("r", fields))).toEqual([
    {
      ...{ _rescued: null, n: 7, day: null, own: null, parts: [{ kind: "x", value: { v: "1" } }, null] },
      _rescued_: { title: [], "../@day": ["Mon"], "@own": ["?"], "a/c": [""], "part/x/@w": ["2"], "part/y": ["3"] },
    },
  ]);
});

test("records that fit stay on the fast path, and only a rescue is warned of", async () => {
  const warnings = [];
  const options = { mapping: await oldMapping(), rescue: true, onWarning: ({ message }) => warnings.push(message) };
  expect(await converted(inDocument(OLD.repeat(5)), options)).toMatchObject({ rows: 5, slowRows: 0, columns: 5 });
  expect(warnings).toEqual([]);
  expect(await converted(inDocument(`${OLD}<r x="1"/>${OLD}`), options)).toMatchObject({ rows: 3, slowRows: 1 });
  expect(warnings).toEqual([expect.stringContaining("_rescued")]);
});

test.each(["parquet", "csv", "tsv"])("DuckDB reads _rescued from %s as JSON", async (format) => {
  const path = join(temporaryFolder(), `out.${format}`);
  const xml = inDocument('<r n="1"/><r n="2" x="a,&#9;&quot;"/><r n="99999999999999999999"><l>x</l><l>1</l></r>');
  await convert(xml, path, {
    mapping: mapping("r", { n: one("@n", bigInteger), l: many("l", integer) }),
    rescue: true,
  });
  const rows = await query(`select _rescued::json as rescued, to_json(l::int[]) as l from '${path}'`);
  const tooLarge = format === "parquet" && { "@n": ["99999999999999999999"] };
  expect(rows.map(({ rescued }) => JSON.parse(rescued))).toEqual([
    null,
    { "@x": ['a,\t"'] },
    { ...tooLarge, l: ["x"] },
  ]);
  expect(rows[2].l).toBe("[null,1]");
});

test("rescue is part of what tells one resumed job from another, and needs a mapping", async () => {
  const target = join(temporaryFolder(), "out.ndjson");
  function* failing() {
    yield* chunks(`<d>${OLD.repeat(5000)}`, 10_000);
    throw new Error("Lost");
  }
  const options = { mapping: await oldMapping(), resume: true, resumeKey: {} };
  await expect(convert(failing(), target, options)).rejects.toThrow("Lost");
  expect(existsSync(`${target}.checkpoint`)).toBe(true);
  await expect(convert(failing(), target, { ...options, rescue: true })).rejects.toThrow("other fields");
  await expect(converted("<r/>", { pattern: "r", wholeRecords: true, rescue: true })).rejects.toThrow("cannot go with");
});

test("with rescue, the walk gives the slow path's bytes", async () => {
  const paths = records.pick(..."@k text() . a b * a/b a[1] .//a a/@k self::r".split(" "));
  const fields = fc.array(fc.tuple(records.pick(source.many, source.optional, source.one), paths), { maxLength: 5 });
  let taken = 0;
  await check(records.document, fields, fc.boolean(), records.options, async (xml, wanted, exhaustive, options) => {
    const entries = wanted.map(([count, path], index) => [`f${index}`, count(path)]);
    const own = source.mapping("r", Object.fromEntries(entries), { exhaustive });
    const newWriter = () => rowWriter(own, "ndjson", withRescued(columnsOf(own)), true);
    const tally = await comparePaths(xml, newWriter, options);
    expect(tally.errors).toBe(0);
    taken += tally.taken;
  });
  expect(taken).toBeGreaterThan(10);
});

test("rescue changes no row that fits, on either path", () =>
  check(documents, async (xml) => {
    const mapping = await infer({ xml }, "/d/*");
    const expected = (await converted(xml, { mapping })).lines.map((line) => `${line.slice(0, -1)},"_rescued":null}`);
    expect((await converted(xml, { mapping, rescue: true })).lines).toEqual(expected);
    const own = source.mappingFromJSON(mapping.toJSON());
    await comparePaths(xml, () => rowWriter(own, "ndjson", withRescued(columnsOf(own)), true), {});
  }));

/** A typed column accepts these spellings, and writes the same value in another. */
const SPELLINGS = new Map(Object.entries({ ".5": "0.5", "1.": "1", true: "1", false: "0" }));

function squeezed(text) {
  const bare = text.replace(/[ \t\r\n]/g, "");
  return SPELLINGS.get(bare) ?? bare;
}

/** Attribute values, and each element's own text. */
const valuesIn = (record) =>
  [...record.traverse()].flatMap(({ attributes, value }) => [
    ...Object.entries(attributes).flatMap(([name, text]) => (/^(xmlns|xml:space|xsi:nil)/.test(name) ? [] : text)),
    value ?? "",
  ]);

/** The same of a row. A column of markup holds the values of its XML. */
function valuesOfRow(row, { fields }) {
  return fields.flatMap(({ key, type, mapping }) =>
    [row[key]].flat().flatMap((value) => {
      if (value === null) return [];
      if (mapping) return valuesOfRow(value, mapping);
      return /markup/i.test(type) ? valuesIn(parseSync(inDocument(value))) : String(value);
    }),
  );
}

/** With numbers as strings, which keeps their digits. */
const parseRow = (line) =>
  JSON.parse(line.replace(/"(?:[^"\\]|\\.)*"|(-?\d[\d.]*)/gs, (all, digits) => (digits ? `"${digits}"` : all)));

/** Checks that no value is lost, and gives the rescued paths. */
async function rescuedPaths(xml, mapping) {
  const rows = (await converted(xml, { mapping, rescue: true })).lines.map(parseRow);
  for (const [index, record] of parseSync(xml).children.entries()) {
    const row = rows[index];
    const held = [...valuesOfRow(row, mapping.toJSON()), ...Object.values(row._rescued ?? {}).flat()].map(squeezed);
    const take = (value) => held.includes(value) && held.splice(held.indexOf(value), 1);
    expect(valuesIn(record).filter((value) => squeezed(value) !== "" && !take(squeezed(value)))).toEqual([]);
  }
  return new Set(rows.flatMap(({ _rescued }) => Object.keys(_rescued ?? {})));
}

const cutTo = (json, old) => ({
  ...json,
  fields: old.fields.map(({ mapping }, index) => {
    const field = json.fields[index];
    return mapping ? { ...field, mapping: cutTo(field.mapping, mapping) } : field;
  }),
});

test("widening only adds, names what needs rescue, and with that every value is in a column or rescued", async () => {
  const seen = { added: 0, rescued: 0 };
  await check(fc.oneof(documentPairs, fc.tuple(documents, documents)), async ([before, after]) => {
    const old = await infer({ xml: before }, "/d/*");
    const { wider, added, rescued } = await widened({ xml: after }, old);
    expect(cutTo(wider.toJSON(), old.toJSON())).toEqual(old.toJSON());
    const [unfitBefore, unfit] = [await rescuedPaths(after, old), await rescuedPaths(after, wider)];
    expect([...unfit].filter((path) => !unfitBefore.has(path))).toEqual([]);
    if (rescued.length <= 100) expect(new Set(rescued.map((message) => message.split('"')[1]))).toEqual(unfit);
    // Without rescue, it fails just if something was named.
    expect(await converted(after, { mapping: wider }).then(Boolean, () => false)).toBe(unfit.size === 0);
    expect((await rescuedPaths(before, wider)).size).toBe(0);
    expect((await widened({ xml: after }, wider)).added).toEqual([]);
    seen.added += added.length;
    seen.rescued += rescued.length;
  });
  expect(Math.min(seen.added, seen.rescued)).toBeGreaterThan(RUNS / 2);
});

test("DuckDB reads Parquet files of the old and the widened mapping together", async () => {
  const folder = temporaryFolder();
  const xml = inDocument('<r id="2" ID="b"><qty unit="cm">3</qty><c><tel>5</tel></c><n k="x">1</n><x/><y/><x/></r>');
  const old = await oldMapping();
  const { wider, added, rescued } = await widened(chunks(xml, 7), old);
  expect(added.map((message) => message.split('"')[1])).toEqual(["_ID", "children", "qty_unit", "n_k", "c.tel"]);
  expect(rescued).toEqual([]);
  await convert(inDocument(OLD), join(folder, "1.parquet"), { mapping: old });
  await convert(xml, join(folder, "2.parquet"), { mapping: wider });
  const files = `read_parquet('${folder}/*.parquet', union_by_name = true)`;
  expect(await query(`select id, c, qty_unit, n_k, children[2].kind as kind from ${files} order by id`)).toEqual([
    { id: "1", c: { name: "A", tel: null }, qty_unit: null, n_k: null, kind: null },
    { id: "2", c: { name: null, tel: "5" }, qty_unit: "cm", n_k: ["x"], kind: "y" },
  ]);
});

/** New elements, a value that becomes a list, a number that becomes text, and another prefix. */
const FIVE_DAYS = [
  ["a", '<a:item id="1"><a:qty>10</a:qty><a:tag>red</a:tag></a:item>'],
  ["a", '<a:item id="2"><a:qty>20</a:qty><a:tag>tan</a:tag><a:maker><a:city>Oslo</a:city></a:maker></a:item>'],
  ["a", '<a:item id="3"><a:qty>30</a:qty><a:tag>blue</a:tag><a:tag>gray</a:tag><a:price>1.5</a:price></a:item>'],
  ["a", '<a:item id="4"><a:qty>a few</a:qty><a:tag>pink</a:tag><a:price>2.5</a:price></a:item>'],
  [
    "b",
    '<b:item id="5"><b:qty>50</b:qty><b:tag>lime</b:tag><b:tag>gold</b:tag><b:maker><b:city>Bern</b:city><b:zip>3000</b:zip></b:maker></b:item>',
  ],
];

test("five days of a feed that drifts are one table to DuckDB, with every value in a column or rescued", async () => {
  const { cli, cwd } = folderOf(
    Object.fromEntries(
      FIVE_DAYS.map(([prefix, item], day) => [`${day}.xml`, `<feed xmlns:${prefix}="urn:shop">${item}</feed>`]),
    ),
  );
  for (const day of FIVE_DAYS.keys()) {
    const inferred = await cli(`infer ${day}.xml${day === 0 ? "" : ` -m ${day - 1}.json`}`);
    writeFileSync(join(cwd, `${day}.json`), inferred.stdout);
    const written = await cli(`convert ${day}.xml -m ${day}.json --rescue -o ${day}.parquet`);
    expect([inferred.code, written.code]).toEqual([0, 0]);
  }
  const files = `read_parquet('${cwd}/*.parquet', union_by_name = true)`;
  const rows = await query(`select to_json(item) as json from ${files} as item order by id`);
  const nothing = { maker: null, price: null, _rescued: null };
  expect(rows.map(({ json }) => JSON.parse(json))).toEqual([
    { ...nothing, id: 1, qty: 10, tag: "red" },
    { ...nothing, id: 2, qty: 20, tag: "tan", maker: { city: "Oslo", zip: null } },
    { ...nothing, id: 3, qty: 30, tag: "blue", price: 1.5, _rescued: { "a:tag": ["gray"] } },
    { ...nothing, id: 4, qty: null, tag: "pink", price: 2.5, _rescued: { "a:qty": ["a few"] } },
    { ...nothing, id: 5, qty: 50, tag: "lime", maker: { city: "Bern", zip: 3000 }, _rescued: { "b:tag": ["gold"] } },
  ]);
});

test("a schema's mapping is widened whatever the prefixes, and a predicate's name gets no second column", async () => {
  const schema = await loadSchema({
    xml: `<schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace="urn:p" elementFormDefault="qualified">
      <element name="r"><complexType><sequence><element name="a" type="int"/></sequence></complexType></element></schema>`,
  });
  const xml = '<z:r xmlns:z="urn:p"><z:a>01</z:a><z:b>x</z:b></z:r>';
  const { wider } = await widened(xml, schema.mapping());
  expect((await converted(xml, { mapping: wider })).lines).toEqual(['{"a":1,"b":"x"}']);
  const prices = '<r><price in="EUR">1</price><price>2</price></r>';
  expect(await widened(prices, mapping("r", { euros: one('price[@in = "EUR"]') }))).toMatchObject({
    added: ['The column "price_in" is new'],
    rescued: ['The path "price" has no column in 1 record: "2"'],
  });
});

test("elements inside a value get no column, since their text would join that value", async () => {
  const xml = inDocument("<r><qty>1</qty><qty><note>2</note></qty></r><r><qty>5<note>3</note></qty></r>");
  const { added, rescued } = await widened(xml, await oldMapping());
  expect([added, rescued]).toEqual([[], ['The path "qty/note" has no column in 2 records: "2"']]);
});

test("the command widens a mapping, lists the changes, and rescues the rest", async () => {
  const files = { "old.json": JSON.stringify(await oldMapping()), "new.xml": '<d><r id="x"><size>5</size></r></d>' };
  const { cli, cwd } = folderOf(files);
  const { stdout, stderr } = await cli("infer - -m old.json", readFileSync(join(cwd, "new.xml")));
  expect(stderr.split("\n")).toEqual([
    'added: The column "size" is new',
    'needs --rescue: The path "@id" has a value of another type in 1 record: "x"',
    "",
  ]);
  const rescuing = await folderOf({ ...files, "new.json": stdout }).cli("convert new.xml -m new.json --rescue");
  expect(JSON.parse(rescuing.stdout)).toEqual({ ...EMPTY, size: 5, _rescued: { "@id": ["x"] } });
  expect((await cli("infer - -m old.json", "<other/>")).stderr).toContain("Nothing matches the mapping's pattern");
  expect((await cli("infer new.xml -m old.json -r r")).code).toBe(2);
});
