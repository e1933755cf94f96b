import { unlessAborted } from "../../../util/abort.js";
import { messageOf, quoted } from "../../../util/errors.js";
import { type Connection, databaseError, type Insertion, type Relation } from "../connection.js";
import { quote } from "../dialect.js";
import type { SqlTable } from "../layout.js";
import { badUrl, clientConfigs } from "./address.js";
import { copy } from "./copy.js";
import { type Client, type ClientConfig, type Driver, loadDriver } from "./driver.js";

export const FOREIGN_KEY = '"_parent_id_fkey"';
/** With the schema's number, it names our advisory lock. It is "xmls" in ASCII. */
const LOCK_CLASS = 0x786d6c73;
/** A time with no zone is in UTC, as for the converter `date`. */
const SETTINGS = "SET client_encoding = 'UTF8'; SET TimeZone = 'UTC'; SET DateStyle = 'ISO, YMD'";
const OUT_OF_MEMORY = "53200";
const NOT_AUTHORIZED = "28000";

/** The server does not offer TLS, or its rules refuse a connection of this kind. */
const isWrongKind = (error: unknown): boolean =>
  (error as { code?: string }).code === NOT_AUTHORIZED || messageOf(error).includes("does not support SSL");

/** Tables go into the first schema of the search path. The lock is an advisory one, which ends with the session. */
export class PostgresConnection implements Connection {
  readonly dialect = "postgres";
  readonly format = "copy";
  /** By default a server has about 6,400 locks for all sessions, and dropping a table takes about 15. */
  readonly tablesPerTransaction = 100;
  private readonly driver: Driver = loadDriver();
  private readonly configs: readonly ClientConfig[];
  private readonly signal: AbortSignal | undefined;
  private client: Client | null = null;
  private schema: { id: number; name: string } | undefined;
  private isConnected = false;
  /** Why the connection has ended. */
  private ended: Error | null = null;

  constructor(url: string, signal: AbortSignal | undefined) {
    this.configs = clientConfigs(url);
    this.signal = signal;
  }

  async tryLock(): Promise<boolean> {
    if (!this.schema) {
      await this.connect();
      await this.query(SETTINGS);
      [this.schema] = await this.query<{ id: number; name: string }>(
        "SELECT oid::int AS id, nspname AS name FROM pg_namespace WHERE nspname = current_schema()",
      );
      if (!this.schema) throw new Error("Cannot write to PostgreSQL: no schema of the search path exists");
    }
    const [{ isLocked }] = await this.query<{ isLocked: boolean }>(
      'SELECT pg_try_advisory_lock($1, $2) AS "isLocked"',
      [LOCK_CLASS, this.schema.id],
    );
    return isLocked;
  }

  qualify(name: string): string {
    return `${quote(this.schema?.name as string)}.${quote(name)}`;
  }

  async query<Row>(sql: string, parameters?: readonly unknown[]): Promise<Row[]> {
    return (await this.use((client) => client.query(sql, parameters), this.signal)).rows as Row[];
  }

  async begin(): Promise<void> {
    await this.query("BEGIN");
  }

  /** It is not aborted halfway, since the outcome would be unknown. */
  async commit(): Promise<void> {
    this.signal?.throwIfAborted();
    await this.use(async (client) => {
      if ((await client.query("COMMIT")).command !== "COMMIT") throw new Error("the transaction was rolled back");
    });
  }

  async insert(insertions: readonly Insertion[]): Promise<void> {
    if (insertions.length > 0) await this.use((client) => copy(client, insertions), this.signal);
  }

  relations(): Promise<Relation[]> {
    return this.query(
      `SELECT relname AS name, relkind IN ('r', 'p') AS "isTable",
         relkind IN ('r', 'p') AND EXISTS (SELECT FROM pg_attribute WHERE attrelid = c.oid AND attname = '_id') AS "hasId"
       FROM pg_class c WHERE relnamespace = $1::int::oid`,
      [this.schema?.id],
    );
  }

  /** What DROP TABLE would refuse for: all that depends on a table or its row type, and is no part of these tables. */
  async dependents(tables: readonly string[]): Promise<string[]> {
    const rows = await this.query<{ kind: string; name: string }>(
      `WITH dropped AS (SELECT oid, reltype FROM pg_class WHERE relnamespace = $1::int::oid AND relname = ANY ($2))
       SELECT DISTINCT object.type AS kind, object.identity AS name
       FROM pg_depend d
         LEFT JOIN pg_rewrite r ON d.classid = 'pg_rewrite'::regclass AND r.oid = d.objid AND r.rulename = '_RETURN',
         pg_identify_object(CASE WHEN r.oid IS NULL THEN d.classid ELSE 'pg_class'::regclass END,
           coalesce(r.ev_class, d.objid), 0) object
       WHERE d.deptype = 'n'
         AND (d.refclassid = 'pg_class'::regclass AND d.refobjid IN (SELECT oid FROM dropped)
           OR d.refclassid = 'pg_type'::regclass AND d.refobjid IN (SELECT reltype FROM dropped))
         AND NOT (d.classid = 'pg_class'::regclass AND d.objid IN (SELECT oid FROM dropped))
         AND NOT EXISTS (
           SELECT FROM pg_depend own
           WHERE own.classid = d.classid AND own.objid = d.objid AND own.deptype IN ('a', 'i')
             AND own.refclassid = 'pg_class'::regclass AND own.refobjid IN (SELECT oid FROM dropped))
       ORDER BY 1, 2`,
      [this.schema?.id, tables],
    );
    return rows.map(({ kind, name }) => `the ${kind} ${quoted(name)}`);
  }

  async drop(tables: readonly string[]): Promise<void> {
    await this.query(`DROP TABLE ${tables.map((name) => this.qualify(name)).join(", ")}`);
  }

  async dropForeignKey({ sqlName }: SqlTable): Promise<void> {
    await this.query(`ALTER TABLE ${this.qualify(sqlName)} DROP CONSTRAINT IF EXISTS ${FOREIGN_KEY}`);
  }

  async close(): Promise<void> {
    const { client } = this;
    this.client = null;
    this.ended ??= new Error("the load was stopped");
    if (this.isConnected) await client?.end().catch(() => {});
    else client?.connection.stream.destroy();
  }

  private async connect(): Promise<void> {
    for (const [at, config] of this.configs.entries()) {
      if (this.ended) throw this.ended;
      const client = this.newClient(config);
      this.client = client;
      client.on("error", (error) => {
        if (this.isConnected && client === this.client) this.ended ??= error;
      });
      try {
        await client.connect();
        this.isConnected = true;
        return;
      } catch (error) {
        client.connection.stream.destroy();
        if (at < this.configs.length - 1 && isWrongKind(error)) continue;
        // Where a name has several addresses, Node's error has no message, but one error for each.
        const cause = (error as AggregateError).errors?.[0] ?? error;
        throw databaseError(`Cannot connect to PostgreSQL at ${quoted(`${client.host}:${client.port}`)}`, cause);
      }
    }
  }

  private newClient(config: ClientConfig): Client {
    try {
      return new this.driver.Client(config);
    } catch {
      throw badUrl();
    }
  }

  private async use<Result>(action: (client: Client) => Promise<Result>, signal?: AbortSignal): Promise<Result> {
    try {
      if (this.ended) throw this.ended;
      return await unlessAborted(action(this.client as Client), signal);
    } catch (error) {
      signal?.throwIfAborted();
      const { code, hint } = error as { code?: string; hint?: string };
      const needsLocks = code === OUT_OF_MEMORY && hint?.includes("max_locks_per_transaction");
      const advice = needsLocks ? "; for this many tables, raise the server's max_locks_per_transaction" : "";
      throw databaseError("Cannot write to PostgreSQL", error, advice);
    }
  }
}
