// What the store needs of SQLite and PostgreSQL, beyond the SQL that they share.

import { messageOf, XmlError } from "../../util/errors.js";
import { escapeControls } from "../../util/escape-controls.js";
import { requirePackage } from "../../util/runtime/host.js";
import type { Encoding } from "../encode/encoder.js";
import type { Dialect } from "./dialect.js";
import type { SqlTable } from "./layout.js";

export type Parameter = string | number | null;

/** Anything that has a name among the tables, such as a view or an index. */
export interface Relation {
  readonly name: string;
  readonly isTable: boolean;
  /** It has a column `_id`. One that lacks it is not ours, whatever its name. */
  readonly hasId: boolean;
}

/** Encoded rows of `table`, for the table that is quoted in `target`. */
export interface Insertion {
  readonly target: string;
  readonly table: SqlTable;
  readonly blocks: readonly Buffer[];
}

export interface Connection {
  readonly dialect: Dialect;
  readonly format: Encoding["format"];
  /** How many tables one transaction may give keys to, or drop. */
  readonly tablesPerTransaction: number;
  /** Connects, and takes the lock that keeps other loads out until `close`. False if another has it. */
  tryLock(): Promise<boolean>;
  /** A table's name as statements have it. */
  qualify(name: string): string;
  /** Runs one statement. Its parameters are `$1`, `$2` and so on, each once and in that order. */
  query<Row>(sql: string, parameters?: readonly Parameter[]): Promise<Row[]>;
  begin(): Promise<void>;
  commit(): Promise<void>;
  insert(insertions: readonly Insertion[]): Promise<void>;
  relations(): Promise<Relation[]>;
  /** Describes what else would be lost or broken if these tables were dropped. */
  dependents(tables: readonly string[]): Promise<string[]>;
  drop(tables: readonly string[]): Promise<void>;
  dropForeignKey(table: SqlTable): Promise<void>;
  /** Rolls back what is not committed. It does not throw, and later calls fail. */
  close(): Promise<void>;
}

/** A database's messages may quote the document. */
export const databaseError = (doing: string, cause: unknown, advice = ""): Error =>
  new Error(`${doing}: ${escapeControls(messageOf(cause)).replace(/\p{Cc}/gu, " ")}${advice}`, { cause });

export function requireDriver(name: string, advice: string): unknown {
  try {
    return requirePackage(name);
  } catch (cause) {
    const isMissing = messageOf(cause).includes(`'${name}'`);
    const reason = isMissing ? advice : `The package ${name} could not be loaded: ${messageOf(cause)}`;
    throw new XmlError("ERR_XML_DEPENDENCY", reason, { cause });
  }
}
