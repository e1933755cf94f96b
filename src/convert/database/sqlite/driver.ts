import { host } from "../../../util/runtime/host.js";
import { requireDriver } from "../connection.js";

export type Value = string | number | bigint | null;

export interface Statement {
  run(...values: Value[]): unknown;
  all(...values: Value[]): unknown[];
  /** Only better-sqlite3 has it, and refuses `all` where it is false. */
  readonly reader?: boolean;
}

/** What `node:sqlite` and better-sqlite3 have in common. */
export interface Sqlite {
  exec(sql: string): unknown;
  prepare(sql: string): Statement;
  close(): unknown;
}

export type Driver = new (path: string) => Sqlite;

/** Some versions of Node warn, as it loads, that the module is experimental. Our user can do nothing about that. */
function builtInDriver(): Driver | undefined {
  const { process } = host();
  const { emitWarning } = process;
  process.emitWarning = () => {};
  try {
    return (process.getBuiltinModule("node:sqlite") as { DatabaseSync: Driver } | undefined)?.DatabaseSync;
  } finally {
    process.emitWarning = emitWarning;
  }
}

export const loadDriver = (): Driver =>
  builtInDriver() ??
  (requireDriver(
    "better-sqlite3",
    "SQLite needs Node 22.13 or later, or else the package better-sqlite3; install it with `npm install better-sqlite3@12`",
  ) as Driver);
