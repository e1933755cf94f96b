import { badOption } from "../../util/errors.js";
import type { Database, StoreOptions } from "../tables/store.js";

export type DatabaseAddress = { readonly sqlite: string } | { readonly postgres: string };

/** Loads the driver. Nothing is opened before the store's `open`. */
export async function openDatabase(_address: DatabaseAddress, _options: StoreOptions): Promise<Database> {
  throw badOption("Databases are not supported yet");
}
