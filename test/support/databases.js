// A real database for a test: its address, the command's target, and a way to ask it that is not the store's.
import { createRequire } from "node:module";
import { join } from "node:path";
import pg from "pg";
import { temporaryFolder } from "./helpers.js";

const Sqlite =
  process.getBuiltinModule("node:sqlite")?.DatabaseSync ?? createRequire(import.meta.url)("better-sqlite3");

const firsts = (rows) => rows.map(([first]) => first);

/** `query` gives rows as lists of texts and nulls. */
export function sqliteDatabase(path = join(temporaryFolder(), "out.sqlite")) {
  async function using(action) {
    const sqlite = new Sqlite(path);
    try {
      return action(sqlite);
    } finally {
      sqlite.close();
    }
  }
  const query = (sql) =>
    using((sqlite) => {
      const statement = sqlite.prepare(sql);
      if (statement.raw) statement.raw().safeIntegers();
      else {
        statement.setReturnArrays(true);
        statement.setReadBigInts(true);
      }
      return statement.all().map((row) => row.map((cell) => (cell === null ? null : String(cell))));
    });
  const column = async (sql) => firsts(await query(sql));
  return {
    dialect: "sqlite",
    target: path,
    address: { sqlite: path },
    query,
    run: (sql) => using((sqlite) => void sqlite.exec(sql)),
    tables: async () => (await column("SELECT name FROM sqlite_master WHERE type = 'table'")).sort(),
    columns: (table) => column(`SELECT name FROM pragma_table_info('${table}')`),
    keys: async (table) =>
      column(`SELECT 'primary ' || name FROM pragma_table_info('${table}') WHERE pk
        UNION ALL SELECT 'foreign ' || "table" FROM pragma_foreign_key_list('${table}')
        UNION ALL SELECT 'index ' || c.name FROM pragma_index_list('${table}') i, pragma_index_info(i.name) c
        WHERE i.origin <> 'pk' ORDER BY 1`),
  };
}

export function postgresDatabase(url) {
  async function send(text) {
    const types = { getTypeParser: () => String };
    const client = new pg.Client({ connectionString: url, types, options: "-c TimeZone=UTC -c DateStyle=ISO" });
    await client.connect();
    return client.query({ text, rowMode: "array" }).finally(() => client.end());
  }
  const query = async (sql) => (await send(sql)).rows;
  const column = async (sql) => firsts(await query(sql));
  return {
    dialect: "postgres",
    target: url,
    address: { postgres: url },
    query,
    run: async (sql) => void (await send(sql)),
    tables: async () => (await column("SELECT tablename FROM pg_tables WHERE schemaname = current_schema()")).sort(),
    columns: (table) =>
      column(`SELECT attname FROM pg_attribute WHERE attrelid = '"${table}"'::regclass AND attnum > 0 ORDER BY attnum`),
    keys: (table) =>
      column(`SELECT CASE WHEN indisprimary THEN 'primary ' ELSE 'index ' END || pg_get_indexdef(indexrelid, 1, true)
        FROM pg_index WHERE indrelid = '"${table}"'::regclass
        UNION ALL SELECT 'foreign ' || relname FROM pg_constraint JOIN pg_class c ON c.oid = confrelid
        WHERE conrelid = '"${table}"'::regclass AND convalidated ORDER BY 1`),
  };
}

export const quote = (name) => `"${name.replaceAll('"', '""')}"`;

/** The rows of each table that is not bookkeeping, or with `all` of each table. */
export async function dump(database, { all = false } = {}) {
  const tables = {};
  for (const name of await database.tables())
    if (all || !name.startsWith("_xml_"))
      tables[name] = await database.query(`SELECT * FROM ${quote(name)} ORDER BY 1`);
  return tables;
}
