// What both databases must do as a store of related tables.
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { createStatements } from "../../src/convert/database/ddl.js";
import { openDatabase } from "../../src/convert/database/index.js";
import { createEncoder } from "../../src/convert/encode/index.js";
import { dump, quote } from "./databases.js";
import { column, rowBytes } from "./row-bytes.js";

/** `types` has the type of each column after the keys. */
export const table = (name, parents = [], types = {}) => ({
  name,
  parents,
  columns: [
    column("_id", "integer"),
    ...(parents.length > 0 ? [column("_parent_id", "integer")] : []),
    ...Object.entries(types).map(([key, type]) => column(key, type)),
  ],
});

export const SHOP = [
  table("shop", [], { day: "text" }),
  table("order", ["shop"], { total: "decimal" }),
  table("line", ["order"], { sku: "text" }),
];

/** One document's rows, children first, with ids from `id`. */
export const shopRows = (id, day) => ({
  line: [[`${id + 2}`, `${id + 1}`, `for ${day}`]],
  order: [[`${id + 1}`, `${id}`, "3.25"]],
  shop: [[`${id}`, day]],
});
const MONDAY = shopRows(0, "Monday");
const TUESDAY = shopRows(10, "Tuesday");
const BOTH = Object.fromEntries(Object.keys(MONDAY).map((name) => [name, [...MONDAY[name], ...TUESDAY[name]]]));
const BOOKKEEPING = ["_xml_datasets", "_xml_documents", "_xml_loads", "_xml_version"];

export async function opened(database, options = {}) {
  const store = await openDatabase(database.address, options);
  onTestFinished(() => store.abandon());
  database.stores?.push(store);
  return { store, state: await store.open() };
}

/** `add` takes, for each table's name, rows as lists of spellings. */
export async function begun(database, tables, options = {}, load = {}) {
  const { store, state } = await opened(database, options);
  await store.begin({ tables, isSparse: false, mapping: { of: "test" }, isResumed: state !== null, ...load });
  const encoder = await createEncoder({ ...store.encoding, tables: tables.map(({ columns }) => columns) });
  async function add(rowsByTable) {
    for (const [name, rows] of Object.entries(rowsByTable)) {
      const index = tables.findIndex((table) => table.name === name);
      const { columns } = tables[index];
      const objects = rows.map((row) => Object.fromEntries(columns.map(({ key }, at) => [key, row[at]])));
      encoder.add(rowBytes(columns, objects, index));
      store.addBlock(index, encoder.take(index));
      if (store.isFull) await store.flush();
    }
  }
  return { store, state, add };
}

/** As a job does it: whatever fails, the store is abandoned. */
export async function load(database, tables, rows, options = {}, more = {}) {
  const stores = [];
  try {
    const { store, add } = await begun({ ...database, stores }, tables, options, more);
    await add(rows);
    store.addDocuments(more.documents ?? []);
    await store.commit();
  } finally {
    for (const store of stores) await store.abandon();
  }
}

/** A run that saves these rows, and stops. */
async function stopAfter(database, rows, options) {
  const { store, add } = await begun(database, SHOP, options);
  await add(rows);
  await store.save({ at: 1 });
  await store.abandon();
}

async function ask(database, question) {
  const { store } = await opened(database);
  return question(store).finally(() => store.abandon());
}

/** The spellings as the database gives them back. */
export async function roundTrip(database, type, spellings, selected = "v") {
  const rows = spellings.map((value, id) => [`${id}`, value]);
  await load(database, [table("t", [], { v: type })], { t: rows }, { replace: true });
  return (await database.query(`SELECT ${selected} FROM t ORDER BY _id`)).map((row) => row.join(" "));
}

const digest = (letter) => letter.repeat(64);
const documentOf = (letter) => ({ digest: digest(letter), source: `${letter}'.xml` });
const WAYS = [
  ["in one transaction", {}],
  ["as a job", { job: "a" }],
];

/** `create` gives an empty database. */
export function storeTests(create) {
  test.each(WAYS)("tables get their rows and keys, %s", async (_, way) => {
    const database = await create();
    const tables = [...SHOP, table("tag", ["order", "line"]), table("part", ["part"])];
    await load(database, tables, MONDAY, way);
    expect(await dump(database)).toEqual({ ...MONDAY, tag: [], part: [] });
    expect(await database.tables()).toEqual([...BOOKKEEPING, "line", "order", "part", "shop", "tag"]);
    expect(await database.keys("shop")).toEqual(["primary _id"]);
    expect(await database.keys("line")).toEqual(["foreign order", "index _parent_id", "primary _id"]);
    expect(await database.keys("part")).toEqual(["foreign part", "index _parent_id", "primary _id"]);
    expect(await database.keys("tag")).toEqual(["index _parent_id", "primary _id"]);
  });

  test("a load of no tables changes nothing", async () => {
    const database = await create();
    await load(database, [], {}, { replace: true });
    expect(await database.tables()).toEqual([]);
  });

  test("a table that exists is refused, with both ways on", async () => {
    const database = await create();
    await database.run("CREATE TABLE line AS SELECT 'mine' AS note");
    const error = await load(database, SHOP, MONDAY).catch((error) => error);
    expect(error.message).toContain('"line"');
    expect(error.hints.map(({ name }) => name)).toEqual(["replace", "append"]);
    await expect(load(database, SHOP, MONDAY, { append: true })).rejects.toThrow(/no load of "shop" made.*"line"/);
    expect(await dump(database, { all: true })).toEqual({ line: [["mine"]] });
  });

  test.each(WAYS)("replace drops the dataset's old tables and documents, and no others, %s", async (_, way) => {
    const database = await create();
    await load(
      database,
      [...SHOP, table("old", ["shop"]), table("reused", ["shop"])],
      MONDAY,
      {},
      { documents: [documentOf("a")] },
    );
    await database.run("DROP TABLE reused; CREATE TABLE reused AS SELECT 'mine' AS note");
    await load(database, SHOP, TUESDAY, { replace: true, ...way }, { documents: [documentOf("b")] });
    expect(await dump(database)).toEqual({ ...TUESDAY, reused: [["mine"]] });
    expect(await database.tables()).toEqual([...BOOKKEEPING, "line", "order", "reused", "shop"]);
    expect(await database.keys("line")).toEqual(["foreign order", "index _parent_id", "primary _id"]);
    const loaded = await ask(database, (store) => store.loadedAmong("shop", [digest("a"), digest("b")]));
    expect([...loaded]).toEqual([digest("b")]);
  });

  test.each(WAYS)("replace refuses to break the user's foreign key, %s", async (_, way) => {
    const database = await create();
    await load(database, SHOP, MONDAY);
    await database.run("CREATE TABLE review (line bigint REFERENCES line (_id))");
    await expect(load(database, SHOP, TUESDAY, { replace: true, ...way })).rejects.toThrow(/depend on them.*review/);
    expect(await dump(database)).toEqual({ ...MONDAY, review: [] });
  });

  test("replace says when it takes another dataset's table", async () => {
    const database = await create();
    await load(database, SHOP, MONDAY);
    const warnings = [];
    const onWarning = ({ message }) => warnings.push(message);
    await load(database, [table("poem"), table("line", ["poem"])], {}, { replace: true, onWarning });
    expect(warnings).toEqual([expect.stringMatching(/"line".*"shop"/)]);
    await expect(load(database, SHOP, TUESDAY, { append: true })).rejects.toThrow(/no load of "shop" made/);
  });

  test.each(WAYS)("append creates the dataset, and then widens it, %s", async (_, way) => {
    const database = await create();
    await load(database, SHOP, MONDAY, { append: true, ...way }, { documents: [documentOf("a")] });
    await database.run("CREATE INDEX mine ON line (sku); CREATE VIEW skus AS SELECT sku FROM line");
    const wider = [
      table("shop", [], { city: "text", day: "text" }),
      table("gift", ["shop"]),
      table("line", ["order", "gift"], { sku: "text" }),
      SHOP[1],
    ];
    const rows = { line: [["12", "11", "x"]], gift: [["11", "10"]], shop: [["10", "Oslo", "Tuesday"]] };
    const more = { mapping: { is: "wider" }, documents: [documentOf("b")] };
    await load(database, wider, rows, { append: true, ...way }, more);
    expect(await dump(database)).toEqual({
      shop: [
        ["0", "Monday", null],
        ["10", "Tuesday", "Oslo"],
      ],
      order: MONDAY.order,
      gift: rows.gift,
      line: [...MONDAY.line, ...rows.line],
    });
    expect(await database.tables()).toEqual([...BOOKKEEPING, "gift", "line", "order", "shop"]);
    expect(await database.keys("gift")).toEqual(["foreign shop", "index _parent_id", "primary _id"]);
    expect(await database.keys("line")).toEqual(["index _parent_id", "index sku", "primary _id"]);
    expect(await database.query("SELECT count(*) FROM skus")).toEqual([["2"]]);
    await ask(database, async (store) => {
      expect(await store.datasets()).toEqual([{ name: "shop", mapping: { is: "wider" } }]);
      expect([await store.nextId("shop"), await store.nextId("other")]).toEqual([13, 0]);
      expect((await store.loadedAmong("shop", ["a", "b", "c"].map(digest))).size).toBe(2);
    });
  });

  test("append refuses a column of another type", async () => {
    const database = await create();
    await load(database, SHOP, MONDAY);
    const tables = [SHOP[0], table("order", ["shop"], { total: "text" })];
    await expect(load(database, tables, {}, { append: true })).rejects.toThrow(/"total" of "order" has the type/);
  });

  test("a dataset whose tables were dropped is forgotten", async () => {
    const database = await create();
    const documents = Array.from({ length: 1200 }, (_, index) => ({ digest: `${index}`, source: null }));
    const digests = documents.map(({ digest }) => digest);
    const countLoaded = async () => (await ask(database, (store) => store.loadedAmong("shop", digests))).size;
    await load(database, SHOP, MONDAY, {}, { documents });
    expect(await countLoaded()).toBe(1200);
    await database.run('DROP TABLE line; DROP TABLE "order"; DROP TABLE shop');
    expect([await ask(database, (store) => store.datasets()), await countLoaded()]).toEqual([[], 0]);
    await load(database, SHOP, TUESDAY, { append: true });
    expect(await countLoaded()).toBe(0);
  });

  test.each(WAYS)("of a schema's tables, only those with rows are created or replaced, %s", async (_, way) => {
    const database = await create();
    await database.run("CREATE TABLE note AS SELECT 'mine' AS note");
    const tables = [...SHOP, table("note", ["shop"]), table("gift", ["shop"])];
    const sparse = (rows, options) => load(database, tables, rows, { ...options, ...way }, { isSparse: true });
    await expect(sparse({ ...MONDAY, note: [["5", "0"]] })).rejects.toThrow(/already has the table "note"/);
    await sparse(MONDAY, { replace: true });
    expect(await dump(database)).toEqual({ ...MONDAY, note: [["mine"]] });
    await sparse({ ...TUESDAY, gift: [["15", "10"]] }, { append: true });
    expect(await dump(database)).toEqual({ ...BOTH, note: [["mine"]], gift: [["15", "10"]] });
    await sparse({ ...MONDAY, note: [["5", "0"]] }, { replace: true });
    expect(await dump(database)).toEqual({ ...MONDAY, note: [["5", "0"]] });
  });

  test.each(["replace", "append"])("an abandoned %s changes nothing", async (mode) => {
    const database = await create();
    await load(database, SHOP, MONDAY);
    const before = await dump(database, { all: true });
    const { store, add } = await begun(database, [...SHOP, table("gift", ["shop"])], { [mode]: true });
    await add(TUESDAY);
    await store.flush();
    await store.abandon();
    await expect(store.commit()).rejects.toThrow();
    expect(await dump(database, { all: true })).toEqual(before);
  });

  test.each([
    ["replace", TUESDAY],
    ["append", BOTH],
  ])("a job's %s keeps the old rows until it ends, and resumes from its last save", async (mode, result) => {
    const database = await create();
    await load(database, SHOP, MONDAY);
    const options = { [mode]: true, job: "a" };
    const first = await begun(database, SHOP, options);
    await first.store.save({ at: "the start" });
    await first.add({ line: TUESDAY.line });
    await first.store.save({ at: "é\0" });
    await first.add({ order: TUESDAY.order });
    await first.store.flush();
    await first.store.abandon();
    expect(await dump(database)).toEqual(MONDAY);

    const second = await begun(database, SHOP, options);
    expect(second.state).toEqual({ at: "é\0" });
    await second.add({ order: TUESDAY.order, shop: TUESDAY.shop });
    await second.store.commit();
    expect(await dump(database)).toEqual(result);
    expect(await database.tables()).toEqual([...BOOKKEEPING, "line", "order", "shop"]);
    expect((await opened(database, options)).state).toBe(null);
  });

  test("a job that starts over drops what it had saved", async () => {
    const database = await create();
    await stopAfter(database, MONDAY, { job: "a" });
    await load(database, SHOP, TUESDAY, { job: "a" }, { isResumed: false });
    expect(await dump(database)).toEqual(TUESDAY);
    expect(await database.tables()).toEqual([...BOOKKEEPING, "line", "order", "shop"]);
  });

  test("a job does not resume without its saved rows", async () => {
    const database = await create();
    await stopAfter(database, MONDAY, { job: "a" });
    await database.run("DROP TABLE _xml_load_1_2");
    await expect(load(database, SHOP, TUESDAY, { job: "a" })).rejects.toMatchObject({ code: "ERR_XML_CHECKPOINT" });
  });

  test("an unfinished load keeps others from its tables, until replace clears it", async () => {
    const database = await create();
    await stopAfter(database, MONDAY, { job: "a" });
    await load(database, [table("other")], {});
    for (const options of [{}, { job: "b" }, { append: true }])
      await expect(load(database, SHOP, TUESDAY, options)).rejects.toThrow(/has not finished.*`resume`.*`replace`/);
    expect(await database.query("SELECT count(*) FROM _xml_load_1_2")).toEqual([["1"]]);
    await load(database, SHOP, TUESDAY, { replace: true });
    expect(await database.tables()).toEqual([...BOOKKEEPING, "line", "order", "other", "shop"]);
    expect((await opened(database, { job: "a" })).state).toBe(null);
  });

  test("a second load waits for the first, also across saves, and can be aborted", async () => {
    const database = await create();
    const first = await begun(database, SHOP, { job: "a" });
    await first.add(MONDAY);
    await first.store.save({});

    const controller = new AbortController();
    const abort = () => controller.abort(new Error("enough"));
    await expect(opened(database, { signal: controller.signal, onWarning: abort })).rejects.toThrow("enough");

    const warnings = [];
    const second = opened(database, { onWarning: ({ message }) => warnings.push(message) });
    await expect.poll(() => warnings).toHaveLength(1);
    await first.store.save({});
    await new Promise((resolve) => setTimeout(resolve, 250));
    await first.store.commit();
    expect(await (await second).store.nextId("shop")).toBe(3);
    expect(warnings).toEqual([expect.stringContaining("Waiting")]);
  });

  test.each(WAYS)(
    "names that the database would refuse or cut stay apart, also after an append, %s",
    async (_, way) => {
      const database = await create();
      const long = "é".repeat(40);
      const names = ["select", 'a"; --', "$1?", "sqlite_x", "x_sqlite_x", "_xml_loads", "pg_x", "_select_parent_id"];
      names.push(`${long}1${long}`, `${long}2${long}`, "xmin", "xmin_", "ctid", "rowid");
      const keys = (list) => Object.fromEntries(list.map((name) => [name, "text"]));
      const tablesOf = (list) => [
        table("Root", [], keys(list)),
        ...list.map((name) => table(name, ["Root"], { v: "text" })),
      ];
      const rowsOf = (list, id) => ({
        Root: [[`${id}`, ...list]],
        ...Object.fromEntries(list.map((name, at) => [name, [[`${id + 1 + at}`, `${id}`, name]]])),
      });
      const earlier = names.filter((name) => !["x_sqlite_x", "xmin_"].includes(name));
      const later = [...names].reverse();
      await load(database, tablesOf(earlier), rowsOf(earlier, 0), way);
      await load(database, tablesOf(later), rowsOf(later, 100), { append: true, ...way });

      const { Root, ...others } = await dump(database);
      expect(Root).toEqual([
        ["0", ...earlier, null, null],
        ["100", ...earlier, "xmin_", "x_sqlite_x"],
      ]);
      const values = Object.values(others).map((rows) => rows.map((row) => row[2]));
      expect(values.sort()).toEqual(names.map((name) => (earlier.includes(name) ? [name, name] : [name])).sort());
      expect(await database.query(`SELECT v FROM ${quote('a"; --')} LIMIT 1`)).toEqual([['a"; --']]);
    },
  );

  test("text comes back exactly", async () => {
    const database = await create();
    const odd = [
      "",
      " ",
      "\\N",
      "\\.",
      "\n\\.\n",
      "a\r\nb\r",
      "\t",
      "'\"\\",
      "007",
      "1.10",
      "1e5",
      "NULL",
      "\ufeffé😀",
    ];
    const unit = fc.constantFrom(..."a0.\\N\t\n\r'\",é😀");
    const texts = [...odd, "é\\".repeat(600_000), ...fc.sample(fc.string({ unit }), { seed: 1, numRuns: 500 })];
    expect(await roundTrip(database, "text", texts)).toEqual(texts);
    expect(await roundTrip(database, "text", [null, ""], "CAST(v IS NULL AS integer)")).toEqual(["1", "0"]);
    const json = ['"7"', "7", '{"a\\u0000":["\\n",1.10]}'];
    expect(await roundTrip(database, "unknown", json)).toEqual(json);
  });

  test("numbers come back exactly", async () => {
    const database = await create();
    for (const [type, ...spellings] of [
      ["integer", "0", "-1", "9007199254740991", "-9007199254740991"],
      ["bigInteger", "9223372036854775807", "-9223372036854775808", "9223372036854775808", "1".repeat(50)],
      ["decimal", "0.1", "-1234.5", "0.30000000000000004"],
      ["bigFixed", "12.5", "12345678901234567890.12", "9007199254740993", `0.${"1".repeat(38)}`],
      ["double", "1.5", "NaN", "5e-324", "1.7976931348623157e+308"],
    ])
      expect(await roundTrip(database, type, spellings)).toEqual(spellings);
    const rounded = await roundTrip(database, "double", ["INF", "-INF", "+INF", "1e999", "1e-999"]);
    expect(rounded).toEqual(["Infinity", "-Infinity", "Infinity", "Infinity", "0"]);
    expect(await roundTrip(database, "bigFixed", ["9.50", "100.00"], "CAST(v > 10 AS integer)")).toEqual(["0", "1"]);
    expect(await roundTrip(database, "boolean", ["true", "false"], "CAST(v AS integer)")).toEqual(["1", "0"]);
  });

  test("rows of many batches all arrive", async () => {
    const database = await create();
    const { store, add } = await begun(database, SHOP, { job: "a" });
    for (let id = 0; id < 30_000; id += 10) await add(shopRows(id, `${id}`.padEnd(999, "x")));
    await store.commit();
    const joined = `SELECT count(*) FROM shop s JOIN "order" o ON o._parent_id = s._id JOIN line l ON l._parent_id = o._id
      WHERE sku = 'for ' || day AND rtrim(day, 'x') = CAST(s._id AS text)`;
    expect(await database.query(joined)).toEqual([["3000"]]);
    expect(await database.keys("line")).toEqual(["foreign order", "index _parent_id", "primary _id"]);
  });

  test("2,000 tables can be loaded, appended to and replaced", { timeout: 300_000 }, async () => {
    const database = await create();
    const children = Array.from({ length: 1999 }, (_, index) => table(`t${index}`, ["root"], { v: "text" }));
    const rowsFrom = (id) => ({
      ...Object.fromEntries(children.map(({ name }, at) => [name, [[`${id + 1 + at}`, `${id}`, name]]])),
      root: [[`${id}`]],
    });
    const tables = [table("root"), ...children];
    await load(database, tables, rowsFrom(0));
    await load(database, tables, rowsFrom(2000), { append: true });
    expect(await database.query("SELECT _id FROM t1998 ORDER BY 1")).toEqual([["1999"], ["3999"]]);
    await load(database, tables, rowsFrom(4000), { replace: true, job: "a" });
    expect(await database.query("SELECT _id FROM t1998")).toEqual([["5999"]]);
    expect(await database.keys("t1998")).toEqual(["foreign root", "index _parent_id", "primary _id"]);
    expect(await database.tables()).toHaveLength(2000 + BOOKKEEPING.length);
  });

  test("bookkeeping of version 1 is read, and a later one refused", async () => {
    const database = await create();
    await database.run(readFileSync("fixtures/databases/version-1.sql", "utf8"));
    await ask(database, async (store) => {
      expect(await store.datasets()).toEqual([{ name: "shop", mapping: { of: "test" } }]);
      expect((await store.loadedAmong("shop", [digest("a")])).size).toBe(1);
    });
    const tables = [table("shop", [], { day: "text" })];
    const { store, state, add } = await begun(database, tables, { append: true, job: "a" });
    await add({ shop: [["20", "Wednesday"]] });
    await store.commit();
    expect(state).toEqual({ at: 1 });
    expect(await database.query("SELECT old_name FROM shop ORDER BY _id")).toEqual([
      ["Monday"],
      ["Tuesday"],
      ["Wednesday"],
    ]);

    await database.run("UPDATE _xml_version SET version = 2");
    await expect(opened(database)).rejects.toThrow(/later version/);
  });

  test("the printed statements run, whatever the order of the tables", async () => {
    const database = await create();
    const ring = [table("a", ["b"], { n: "bigFixed", at: "date" }), table("b", ["a"], { json: "unknown" })];
    await database.run(createStatements([...[...SHOP].reverse(), ...ring], "postgres"));
    expect(await database.tables()).toEqual(["a", "b", "line", "order", "shop"]);
    expect(await database.keys("line")).toEqual(["foreign order", "index _parent_id", "primary _id"]);
  });
}
