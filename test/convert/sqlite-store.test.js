import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { createStatements } from "../../src/convert/database/ddl.js";
import { begun, load, opened, roundTrip, SHOP, shopRows, storeTests, table } from "../support/database-store.js";
import { dump, sqliteDatabase } from "../support/databases.js";
import { query } from "../support/duckdb.js";
import { temporaryFolder } from "../support/helpers.js";
import { column } from "../support/row-bytes.js";

const MONDAY = shopRows(0, "Monday");

storeTests(() => sqliteDatabase());

test.each([{}, { job: "a" }])("a first load that fails leaves no file, with %o", async (options) => {
  const database = sqliteDatabase();
  const { store, add } = await begun(database, SHOP, options);
  await add(shopRows(0, "x".repeat(5_000_000)));
  await store.abandon();
  expect(readdirSync(dirname(database.target))).toEqual([]);
});

test("a load that waited for a failed first load has a file of its own", async () => {
  const database = sqliteDatabase();
  const { store } = await opened(database);
  await load(database, SHOP, MONDAY, { onWarning: () => store.abandon() });
  expect(await dump(database)).toEqual(MONDAY);
});

test("a file that is no database stays as it is", async () => {
  const database = sqliteDatabase();
  const text = "notes\n".repeat(100);
  writeFileSync(database.target, text);
  await expect(load(database, SHOP, MONDAY)).rejects.toThrow(/Cannot open ".*out.sqlite": file is not a database/);
  expect(readFileSync(database.target, "utf8")).toBe(text);
  await expect(load(sqliteDatabase(join(temporaryFolder(), "no/out.db")), SHOP, MONDAY)).rejects.toThrow(/Cannot open/);
});

test.each([{}, { job: "a" }])("a view reads the tables that replace its own, with %o", async (options) => {
  const database = sqliteDatabase();
  await load(database, SHOP, MONDAY);
  await database.run("PRAGMA journal_mode = WAL; CREATE VIEW days AS SELECT day FROM shop");
  await load(database, SHOP, shopRows(0, "Tuesday"), { replace: true, ...options });
  expect(await database.query("SELECT * FROM days")).toEqual([["Tuesday"]]);
  expect(await database.query("PRAGMA foreign_key_check")).toEqual([]);
});

test("a table's name is taken in any case, and a view's too", async () => {
  const database = sqliteDatabase();
  await database.run("CREATE TABLE LINE (a); CREATE VIEW other AS SELECT 1");
  await expect(load(database, SHOP, MONDAY)).rejects.toThrow('already has the table "LINE"');
  await expect(load(database, [table("Other")], {}, { replace: true })).rejects.toThrow("a view or an index");
});

test("dates are text that SQLite's functions read", async () => {
  const spellings = [
    "2025-04-03T10:00:00+02:00",
    "Thu, 3 Apr 25 10:00 EST",
    "20250403t100000,1234567z",
    "2025-04-03-05:00",
  ];
  expect(await roundTrip(sqliteDatabase(), "date", spellings, "v, datetime(v)")).toEqual([
    "2025-04-03T10:00:00+02:00 2025-04-03 08:00:00",
    "2025-04-03T15:00:00Z 2025-04-03 15:00:00",
    "2025-04-03T10:00:00.1234567Z 2025-04-03 10:00:00",
    "2025-04-03T05:00:00Z 2025-04-03 05:00:00",
  ]);
});

test("PostgreSQL's statements run in DuckDB, and round nothing there", async () => {
  const types = ["text", "unknown", "boolean", "bigInteger", "decimal", "double", "day", "date", "localTime"];
  const all = table("all", ["shop"], Object.fromEntries(types.map((type) => [type, type])));
  all.columns.push(column("fixed", "fixed", { scale: 5 }));
  await query(createStatements([all, ...SHOP], "postgres"));
  await query('INSERT INTO "all" (_id, "decimal", fixed) VALUES (1, 0.12345, 0.12345)');
  expect(await query('SELECT "decimal", fixed FROM "all"')).toEqual([{ decimal: 0.12345, fixed: "0.12345" }]);
});
