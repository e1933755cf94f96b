import { rmSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { quoted, quotedName } from "../../../util/errors.js";
import { type Connection, databaseError, type Insertion, type Parameter, type Relation } from "../connection.js";
import { references } from "../ddl.js";
import { foldName, quote } from "../dialect.js";
import type { SqlTable } from "../layout.js";
import { type Driver, loadDriver, type Sqlite } from "./driver.js";
import { Inserter } from "./inserter.js";

// Children's rows come before their parents', and renaming a table must not rewrite what refers to that name.
const SETTINGS = "PRAGMA busy_timeout = 0; PRAGMA foreign_keys = OFF; PRAGMA legacy_alter_table = ON";
/** In KiB. It also bounds the memory for sorting an index. */
const CACHE_SIZE = 4096;
const SQLITE_BUSY = 5;

function isBusy(error: unknown): boolean {
  const { code, errcode = 0 } = error as { code?: unknown; errcode?: number };
  return String(code).startsWith("SQLITE_BUSY") || (errcode & 0xff) === SQLITE_BUSY;
}

/** The lock is SQLite's own on the file, so it ends with the process. */
export class SqliteConnection implements Connection {
  readonly dialect = "sqlite";
  readonly format = "rows";
  readonly tablesPerTransaction = Number.POSITIVE_INFINITY;
  private readonly driver: Driver = loadDriver();
  private readonly shownPath: string;
  private readonly path: string;
  private readonly commitsInBatches: boolean;
  private readonly inserters = new Map<string, Inserter>();
  private sqlite: Sqlite | null = null;
  private isNewFile = false;
  private isInTransaction = false;
  private isClosed = false;

  constructor(path: string, commitsInBatches: boolean) {
    this.shownPath = quotedName(path);
    this.path = resolve(path);
    this.commitsInBatches = commitsInBatches;
  }

  /** Each try opens the file anew, since a first load that fails removes it. */
  async tryLock(): Promise<boolean> {
    let sqlite: Sqlite | undefined;
    try {
      if (this.isClosed) throw new Error("the load was stopped");
      const before = this.stat();
      this.isNewFile ||= !before;
      sqlite = new this.driver(this.path);
      const opened = before ?? this.stat();
      sqlite.exec(SETTINGS);
      sqlite.exec("BEGIN EXCLUSIVE");
      if (this.stat()?.ino !== opened?.ino) {
        sqlite.close();
        return false;
      }
      sqlite.exec(`PRAGMA cache_size = -${CACHE_SIZE}`);
      if (this.commitsInBatches) sqlite.exec("PRAGMA locking_mode = EXCLUSIVE");
    } catch (error) {
      sqlite?.close();
      if (isBusy(error)) return false;
      throw databaseError(`Cannot open ${this.shownPath}`, error);
    }
    this.sqlite = sqlite;
    this.isInTransaction = true;
    return true;
  }

  qualify(name: string): string {
    return quote(name);
  }

  async query<Row>(sql: string, parameters: readonly Parameter[] = []): Promise<Row[]> {
    return this.use((sqlite) => {
      const statement = sqlite.prepare(parameters.length > 0 ? sql.replace(/\$\d+/g, "?") : sql);
      if (statement.reader !== false) return statement.all(...parameters) as Row[];
      statement.run(...parameters);
      return [];
    });
  }

  async begin(): Promise<void> {
    if (!this.isInTransaction) this.use((sqlite) => sqlite.exec("BEGIN EXCLUSIVE"));
    this.isInTransaction = true;
  }

  async commit(): Promise<void> {
    this.use((sqlite) => sqlite.exec("COMMIT"));
    this.isInTransaction = false;
    this.isNewFile = false;
  }

  async insert(insertions: readonly Insertion[]): Promise<void> {
    this.use((sqlite) => {
      for (const insertion of insertions) {
        const inserter = this.inserters.get(insertion.target) ?? new Inserter(sqlite, insertion);
        this.inserters.set(insertion.target, inserter);
        inserter.insert(insertion.blocks);
      }
    });
  }

  async relations(): Promise<Relation[]> {
    // The columns of a virtual table, which has no root page, cannot be read without its extension.
    const rows = await this.query<{ name: string; type: string; hasId: number }>(
      `SELECT name, type, CASE WHEN type = 'table' AND rootpage > 0
         THEN EXISTS (SELECT 1 FROM pragma_table_info(m.name) c WHERE c.name = '_id') END AS hasId
       FROM sqlite_master m WHERE type <> 'trigger'`,
    );
    return rows.map(({ name, type, hasId }) => ({ name, isTable: type === "table", hasId: hasId === 1 }));
  }

  /** Views are not among them: they stay, and read the new tables. */
  async dependents(tables: readonly string[]): Promise<string[]> {
    const names = new Set(tables.map((name) => foldName(name, "sqlite")));
    const isAmong = (name: string) => names.has(foldName(name, "sqlite"));
    const keys = await this.query<{ child: string; parent: string }>(
      `SELECT DISTINCT m.name AS child, k."table" AS parent FROM sqlite_master m, pragma_foreign_key_list(m.name) k
       WHERE m.type = 'table' AND m.name NOT GLOB '_xml_load_*'`,
    );
    return keys
      .filter(({ child, parent }) => isAmong(parent) && !isAmong(child))
      .map(({ child }) => `a foreign key of ${quoted(child)}`);
  }

  async drop(tables: readonly string[]): Promise<void> {
    for (const name of tables) await this.query(`DROP TABLE ${quote(name)}`);
  }

  /** SQLite cannot drop a constraint, so the table is made again: https://sqlite.org/lang_altertable.html#otheralter */
  async dropForeignKey({ sqlName, parent }: SqlTable): Promise<void> {
    const [table, ...indexesAndTriggers] = await this.query<{ sql: string }>(
      "SELECT sql FROM sqlite_master WHERE tbl_name = $1 COLLATE NOCASE AND sql IS NOT NULL ORDER BY type <> 'table'",
      [sqlName],
    );
    const stored = await this.query<{ name: string }>("SELECT name FROM pragma_table_info($1)", [sqlName]);
    const columns = stored.map(({ name }) => quote(name)).join(", ");
    await this.query(`ALTER TABLE ${quote(sqlName)} RENAME TO _xml_rebuilt`);
    await this.query(table.sql.replace(references(parent as string), ""));
    await this.query(`INSERT INTO ${quote(sqlName)} (${columns}) SELECT ${columns} FROM _xml_rebuilt`);
    await this.query("DROP TABLE _xml_rebuilt");
    for (const { sql } of indexesAndTriggers) await this.query(sql);
  }

  async close(): Promise<void> {
    const { sqlite } = this;
    this.isClosed = true;
    this.sqlite = null;
    if (!sqlite) return;
    try {
      sqlite.close();
      if (this.isInTransaction) this.tidyUp();
    } catch {
      // Whoever opens the file next rolls it back.
    }
  }

  /**
   * After a failed write, the file may need its journal played back, which opening it does. A file that we made, and
   * that is still empty, is removed under the lock, so that no other load is writing to it.
   */
  private tidyUp(): void {
    const sqlite = new this.driver(this.path);
    let isEmpty = false;
    try {
      sqlite.exec(`${SETTINGS}; SELECT count(*) FROM sqlite_master`);
      if (!this.isNewFile || this.stat()?.size !== 0) return;
      sqlite.exec("PRAGMA journal_mode = MEMORY; BEGIN EXCLUSIVE");
      isEmpty = this.stat()?.size === 0;
      if (isEmpty && process.platform !== "win32") rmSync(this.path);
    } finally {
      sqlite.close();
    }
    // Windows removes no file that anyone has open.
    if (isEmpty && process.platform === "win32") rmSync(this.path);
  }

  private stat() {
    return statSync(this.path, { throwIfNoEntry: false });
  }

  private use<Result>(action: (sqlite: Sqlite) => Result): Result {
    try {
      if (!this.sqlite) throw new Error("the load was stopped");
      return action(this.sqlite);
    } catch (error) {
      throw databaseError(`Cannot write to ${this.shownPath}`, error);
    }
  }
}
