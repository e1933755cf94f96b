// SQLite and PostgreSQL as stores of related tables. loader.ts says how a load proceeds.

import type { Database, StoreOptions } from "../tables/store.js";
import { PostgresConnection } from "./postgres/connection.js";
import { SqliteConnection } from "./sqlite/connection.js";
import { DatabaseStore } from "./store.js";

export type DatabaseAddress = { readonly sqlite: string } | { readonly postgres: string };

/** Loads the driver. Nothing is opened before the store's `open`. */
export async function openDatabase(address: DatabaseAddress, options: StoreOptions): Promise<Database> {
  const connection =
    "sqlite" in address
      ? new SqliteConnection(address.sqlite, options.job !== undefined)
      : new PostgresConnection(address.postgres, options.signal);
  return new DatabaseStore(connection, options);
}
