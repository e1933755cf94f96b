import type { Source } from "../input/source.js";
import type { TableMapping } from "../mapping/tables/saved.js";
import type { Destination } from "../output/destination.js";
import { onDemand } from "../util/runtime/on-demand.js";
import type { Converted, ConvertOptions, TableBatch, TablesOptions } from "./options.js";

const load = onDemand("convert", () => import("./convert.js"));
const loadBatches = onDemand("tables", () => import("./tables/batches.js"));
const loadSql = onDemand("mappingToSql", () => import("./tables/sql.js"));
const loadOwnFiles = onDemand("withoutOutput", () => import("./own-files.js"));

/**
 * Writes the records as a typed table, in NDJSON, CSV, TSV or Parquet, or as they are. A file appears only when it is whole.
 * A SQLite file, a PostgreSQL URL or a path with `{table}` in it gets the whole document as related tables.
 * @example
 * const { tables } = await convert("shop.xml", "shop.sqlite");
 * const { rows } = await convert("feed.xml.gz", "feed.parquet");
 */
export async function convert(source: Source, target: Destination, options?: ConvertOptions): Promise<Converted> {
  return (await load()).convert(source, target, options);
}

/**
 * The document as related tables, in batches of rows. A row comes when its element ends, so children come before their parent.
 * @example
 * for await (const { table, rows } of tables("shop.xml")) await database.collection(table).insertMany(rows);
 */
export async function* tables(source: Source, options?: TablesOptions): AsyncGenerator<TableBatch, void, undefined> {
  yield* (await loadBatches()).tables(source, options);
}

/**
 * The `CREATE TABLE` statements for a mapping of related tables.
 * @example
 * console.log(await mappingToSql(await infer("shop.xml", null, { tables: true })));
 */
export async function mappingToSql(
  mapping: TableMapping,
  dialect: "postgres" | "sqlite" = "postgres",
): Promise<string> {
  return (await loadSql()).sqlOf(mapping, dialect);
}

/**
 * The source without the files that `convert` would write for this target and these options, where a folder or a glob
 * takes them in. `onWarning` hears of each. A source that names one is refused.
 */
export async function withoutOutput(source: Source, target: Destination, options?: ConvertOptions): Promise<Source> {
  return (await loadOwnFiles()).withoutOutput(source, target, options);
}
